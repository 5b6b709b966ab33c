"""Formulas in a statement become maths in LaTeX, and all else stays text."""

import random
import re
import shutil
import subprocess
from itertools import islice

import pytest

import qspcheck
from qspcheck.predicate.docstrings import docstring_warnings
from qspcheck.report import maths
from qspcheck.report.latex import prose
from qspcheck.report.maths import safe_formula
from qspcheck.running.discovery import is_claim_module
from strategies import covering

TINY = covering(c="unit", D="zero", max_rows=1, max_columns=1)


@pytest.mark.parametrize(
    "formula",
    [
        r"\frac{1}{2}",
        r"x^T D x \le \sum_{j=1}^n c_j x_j",
        r"\left\lceil \sqrt{n} \right\rceil",
        r"x'Dx \in \{0, 1\}^n",
        r"\alpha x + \hat{y}_1^2",
    ],
)
def test_ordinary_maths_passes_as_it_is(formula):
    assert prose(f"50% of ${formula}$, a_b") == rf"50\% of ${formula}$, a\_b"


@pytest.mark.parametrize(
    ("statement", "latex"),
    [
        (r"\(x \in \mathbb{R}\)", r"$x \in \mathbf{R}$"),
        (r"$$\tfrac12 \text{ if } λx ≤ 1$$", r"$\frac12 \mbox{ if } \lambda x \le 1$"),
        (r"$\sqrt[3]{x''} + y^\mathrm{T}$", r"$\sqrt[{3}]{x''} + y^{\mathrm{T}}$"),
        ("costs $5 or $6", r"costs \$5 or \$6"),
        ("`$x$` is code", r"\texttt{\$x\$} is code"),
    ],
)
def test_other_spellings_need_no_package_and_other_dollars_stay_text(statement, latex):
    assert prose(statement) == latex


@pytest.mark.parametrize(
    "formula",
    [
        *(r"\input{a}", r"\def\x{1}", r"\text{\input{a}}", "^^5cinput", r"\csname a\endcsname"),
        *("x % y", "a & b", "#1", "x}", "{x", r"\frac{1}", "x_1_2", "x^", r"\left( x", r"a \\ b"),
        *(r"\right)", "{" * 5000 + "}" * 5000, r"\sqrt" * 5000 + "2", "x^2'"),
    ],
    ids=lambda formula: formula[:20],
)
def test_a_formula_that_is_unsafe_or_would_not_compile_stays_text(formula):
    assert safe_formula(formula) is None
    assert "$" not in prose(f"${formula}$").replace(r"\$", "")


def test_no_joining_of_safe_pieces_spells_another_command():
    pieces = [r"\in", "put", "∈", " ", *"{}^_'x2", r"\frac", r"\sqrt", "[", "]", r"\le", "t", "\\"]
    rng, passed = random.Random(0), 0
    for _ in range(3000):
        if latex := safe_formula("".join(rng.choices(pieces, k=rng.randint(1, 7)))):
            passed += 1
            assert set(re.findall(r"\\([A-Za-z]+)", latex)) <= {"in", "int", "frac", "sqrt", "le"}
            assert "^^" not in latex and safe_formula(latex)
    assert passed > 300


def garbled(p):
    """At most $\frac{1}{2} \times \nu$ of it, and \\le all."""
    return True


def raw(p):
    r"""At most $\frac{1}{2} \times \nu$."""


def meant(p):
    "One line.\nAnother,\tand $\\frac{1}{2}$."


def test_a_docstring_that_python_has_garbled_gets_a_warning():
    [warning] = qspcheck.check(qspcheck.claim(TINY)(garbled), effort="quick").notes
    assert r"\frac, \times, \nu as" in warning and 'r"""' in warning
    assert not any(docstring_warnings(qspcheck.claim(TINY)(f)) for f in (raw, meant))


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_whatever_passes_compiles_with_no_package(tmp_path):
    known = sorted({*maths._SYMBOLS, *maths._ARGUMENTS, *maths._PLAINER})
    signs = [*"{}^_'x2 ([])", r"\left", r"\right", r"\sqrt", r"\frac", r"\text{a}"]
    rng, formulas = random.Random(0), [f"x^{k} xy_{{{k} xy}} {k} xy" for k in known]
    for _ in range(12_000):
        pieces = (rng.choice(known if rng.random() < 0.3 else signs) for _ in range(9))
        formulas.append("".join(islice(pieces, rng.randint(1, 9))))
    body = [f"${latex}$\n" for latex in map(safe_formula, formulas) if latex]
    assert len(body) > 2000
    page = "\n".join([r"\documentclass{article}\begin{document}", *body, r"\end{document}"])
    (tmp_path / "a.tex").write_text(page)
    command = ["pdflatex", "-draftmode", "-interaction=nonstopmode", "-no-shell-escape", "a.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, re.findall(r"^!.*|^l\.\d+.*", done.stdout, re.MULTILINE)[:20]


def test_looking_for_claims_does_not_repeat_pythons_warning_of_an_escape(tmp_path, recwarn):
    (path := tmp_path / "mine.py").write_text('"$\\le$"\nfrom qspcheck import claim\n')
    assert is_claim_module(path) and not recwarn.list
