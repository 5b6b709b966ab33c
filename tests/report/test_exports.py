"""What `show --format` writes is accepted by the tools that it is meant for."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from qspcheck.evidence.store import Store
from qspcheck.evidence.witness import Description
from qspcheck.problem.instance import Instance, costs_of
from qspcheck.report import latex, lp_file, markdown, terminal
from qspcheck.report.account import remarks, stored_account, witness_blocks
from tests.claiming import ROOT, STORED, STORED_WORST
from tests.report.test_weights import KNAPSACK
from tests.support import KINDS, random_instances

SHIPPED = Store(ROOT / "counterexamples").readable()
NASTY = Description(
    "caf\u00e9_\u03bb__x__",
    "<script>alert(1)</script> [a](http://b) [bold red]\\input{x} } $ & # ^ ~ % | \x1b[31m"
    " `<b>|{\\%}` \u2264 \u4e2d\n\n# heading",
    "*source* ![i](x)",
)


LETTERS = "".join(map(chr, range(0xC0, 0x180))).translate(dict.fromkeys(map(ord, "ĦĸŦŧ")))
SIGNS = "“”‘’„«»–—…§°±×÷½²₁∈∉⊆∪∩∅∑≤≥≠→∞αλΩℝ⊄≰ươễș"  # noqa: RUF001


def test_latin_letters_and_common_signs_are_typeset_and_any_other_is_named():
    assert latex.prose("Gießen, Łódź, Tromsø, Plzeň, Besançon: “x ∈ S”") == (
        r"Gie\ss{}en, \L{}\'{o}d\'{z}, Troms\o{}, Plze\v{n}, Besan\c{c}on: "
        r"\textquotedblleft{}x \ensuremath{\in} S\textquotedblright{}"
    )
    assert [k for k in LETTERS + SIGNS if "[U+" in latex.prose(k)] == []
    assert latex.prose("\u4e2d") == "[U+4E2D]"


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_the_latex_compiles_and_a_statement_stays_text(tmp_path):
    witness = SHIPPED["step_6_is_optimal"].witness
    paragraphs = [
        latex.latex(stored_account(*stored, None))
        for stored in [*SHIPPED.values(), (NASTY, witness)]
    ]
    every_sign = " ".join(map(chr, [*range(0xA0, 0x500), *range(0x1E00, 0x2300)]))
    paragraphs += [
        latex.prose(f"{every_sign} `{LETTERS} {SIGNS}`"),
        latex.latex(witness_blocks(KNAPSACK)),
    ]
    body = "\n".join(paragraphs)
    (tmp_path / "a.tex").write_text(
        f"\\documentclass{{article}}\\begin{{document}}\n{body}\\end{{document}}"
    )
    command = [
        "pdflatex",
        "-halt-on-error",
        "-interaction=nonstopmode",
        "-no-shell-escape",
        "a.tex",
    ]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, errors="replace")
    assert done.returncode == 0, done.stdout[-1500:]
    assert "\\input" not in body


def test_a_statement_stays_text_in_markdown_and_on_the_terminal():
    from markdown_it import MarkdownIt

    blocks = list(stored_account(NASTY, SHIPPED["step_6_is_optimal"].witness, None))
    html = MarkdownIt().enable("table").render(markdown.markdown(blocks[:2]))
    assert set(re.findall(r"<(\w+)", html)) == {"p", "strong"}
    assert "[a](http://b)" in html and "&lt;script&gt;" in html
    text = terminal.plain_text(blocks)
    assert "[bold red]" in text and "\x1b" not in text


def scip_optimum(path):
    model = pytest.importorskip("pyscipopt").Model()
    model.hideOutput()
    model.readProblem(str(path))
    model.optimize()
    return model.getObjVal()


def cplex_optimum(path):
    model = pytest.importorskip("cplex").Cplex()
    model.set_results_stream(None)
    model.read(str(path))
    model.solve()
    return model.solution.get_objective_value()


@pytest.mark.parametrize("optimum", [scip_optimum, cplex_optimum])
def test_a_solver_reads_the_lp_file_and_finds_the_same_optimum(tmp_path, optimum):
    drawn = [
        p for kind in KINDS for p in random_instances(12, kind, columns=8) if all(map(any, p.A))
    ]
    drawn += [KNAPSACK.case.p, Instance("cover", [["1/2", 2], [1, 1]], [1, 3], b=["7/3", 1])]
    for p in [stored.witness.case.p for stored in SHIPPED.values()] + drawn:
        if p.solutions():
            (tmp_path / "a.lp").write_text(
                lp_file.model(remarks(NASTY, SHIPPED["step_6_is_optimal"].witness), p)
            )
            expected = float(p.optimum() * costs_of(p).scale)
            assert optimum(tmp_path / "a.lp") == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize(
    "name", ["gupta_saxena_theorem_2_as_printed", "packing_algorithm_is_optimal"]
)
def test_the_script_reproduces_the_violation_and_can_fail(cli, name):
    script = cli("show", name, "--format=python")[1]

    def run(text):
        Path("script.py").write_text(text)
        return subprocess.run([sys.executable, "script.py"], capture_output=True, text=True)

    done = run(script)
    assert done.returncode == 0 and "is violated" in done.stdout
    assert run(script.replace("== p.optimum()", "<= p.optimum()")).returncode == 1


def test_every_stored_file_has_its_page():
    assert [path.stem for path in sorted(STORED + STORED_WORST)] == list(SHIPPED)
    assert all(path.with_suffix(".md").exists() for path in STORED)
