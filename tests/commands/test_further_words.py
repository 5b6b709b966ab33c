"""Further variables, no rows, LPs by name and the grade, from the store to each command."""

import json
import runpy
import shutil
import subprocess
import sys
from functools import reduce
from operator import getitem
from pathlib import Path

import pytest

from qspcheck.evidence import checker
from tests.claiming import run_claims

MODULE = """
from hypothesis import assume
from qspcheck import Model, claim, saxena_arora, solve_lp
from qspcheck.strategies import covering, matrix, number, unconstrained, vector

TINY = covering(D="zero", max_rows=1, max_columns=2)
RANGES = {"t": number(0, "3/4"), "u": vector(low=-1), "Q": matrix("psd")}

@claim(unconstrained("zero", "zero", max_columns=2), forall=RANGES, expect="refuted")
def three(p, t, u, Q):
    assume(p.n == 2 and 2 * t == 1 and Q[0][1] == -1)
    return u[1] >= 0

@claim(TINY, expect="refuted")
def two_models(p):
    primal, dual = Model("the primal"), Model()
    x, price = primal.variables(range(p.n)), dual.variable()
    primal.add(sum(x.values()) >= 1)
    dual.add(price <= cost for cost in p.c)
    costs = sum(p.c[j] * x[j] for j in x)
    return primal.minimise(costs).status == dual.maximise(price).status

@claim(TINY, expect="refuted")
def halves(p):
    lp = Model()
    y = lp.variables(["a"], high=1)
    lp.add(2 * y["a"] >= 1)
    return lp.minimise(y["a"] + 3).value == 4

@claim(covering("unit", "zero", start=True, max_rows=1, max_columns=1), expect="refuted")
def other_lps(p, start):
    q = p.replace(c=[-1])
    assume(solve_lp([2], bounds=(3, 4)).value == 6)
    return saxena_arora(p, start).ended == saxena_arora(q, start).ended

@claim(TINY, expect="refuted")
def in_floats(p):
    from scipy.linalg import norm
    return norm([3.0, 4.0]) < p.optimum()
"""


@pytest.fixture(scope="module")
def ran(tmp_path_factory):
    folder = tmp_path_factory.mktemp("ran")
    (folder / "claims").mkdir()
    (folder / "claims" / "further.py").write_text(MODULE)
    options = ["-q", "claims/further.py", "--claims-effort=quick", "--claims-json=results.json"]
    done = subprocess.run(
        [sys.executable, "-m", "pytest", *options], cwd=folder, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout
    return folder


@pytest.fixture
def said(ran, cli):
    """What a command prints, on one line, in a copy of that folder."""
    shutil.copytree(ran, Path.cwd(), dirs_exist_ok=True)

    def run(*arguments):
        code, out, err = cli(*arguments)
        assert code == 0, err
        return " ".join(out.split())

    return run


def stored(ran, name):
    return json.loads((ran / "counterexamples" / f"{name}.json").read_text())


def test_the_variables_are_stored_shown_and_exported(ran, said):
    forall = {"Q": [[1, -1], [-1, 1]], "t": "1/2", "u": [0, -1]}
    instance = {"kind": "cover", "A": [], "c": [0, 0], "D": [[0, 0], [0, 0]], "forall": forall}
    assert stored(ran, "three")["instance"] == instance
    assert "| unconstrained | 2 columns |" in (ran / "counterexamples/README.md").read_text()
    shown = said("show", "three")
    assert "counterexample: 2 columns Unconstrained" in shown and "A =" not in shown
    assert "Q = [ 1 -1] t = [1/2] u = [0 -1]" in shown
    assert "u = [0 -1]" in said("show", "three", "--format", "markdown")
    assert r"\textit{u} $= \left(\begin{array}{rr} 0 & -1 \end" in said(
        "show", "three", "--format", "latex"
    )
    assert "u = (0, -1)" in said("show", "three", "--format", "lp")
    said("show", "three", "--format", "python", "-o", "again.py")
    with pytest.raises(SystemExit) as ending:
        runpy.run_path("again.py", run_name="__main__")
    assert not ending.value.code


def test_show_tells_of_the_lps_that_the_claim_solved(ran, said):
    shown = said("show", "two_models")
    assert "Minimised: the primal, which is unbounded along x[0] = 1." in shown
    assert "Maximised: dual in two_models, which is infeasible." in shown
    assert "relaxation" not in shown
    assert (
        "which has optimum 7/2, at `y[a] = 1/2`" in (ran / "counterexamples/halves.md").read_text()
    )
    shown = said("show", "other_lps")
    assert "solve_lp in other_lps, which has optimum 6, at (3)." in shown
    assert "the algorithm's LP 1 on q, which is unbounded along (1)." in shown
    assert "but the algorithm's ending on q is unbounded" in shown
    [lp] = json.loads(said("show", "halves", "--json"))["lps"]
    assert (lp["variables"], lp["x"], lp["value"]) == (["y[a]"], ["1/2"], "7/2")


def test_the_grade_is_told_in_words(said):
    assert "Arithmetic: exact." in said("show", "halves")
    for form in ("text", "markdown", "latex", "python", "lp"):
        assert "floating point (scipy" in said("show", "in_floats", "--format", form)
    said("report", "--results", "results.json")
    page = Path("qspcheck-report.html").read_text(encoding="utf-8")
    assert "1 verdict is in floating point" in page
    assert page.count("Arithmetic:</strong> exact.") == 4
    assert page.count("Arithmetic:</strong> floating point.") == 1
    assert "<i>Q</i>" in page and "<code>y[a] = 1/2</code>" in page and "2x0" not in page


@pytest.mark.parametrize(
    ("name", "place", "wrong", "complaint"),
    [
        ("three", ("instance", "forall", "t"), "4/5", "t is out of its bounds"),
        ("three", ("instance", "forall", "u", 1), -2, "u is out of its bounds"),
        ("three", ("instance", "forall", "u"), [0], "wrong length"),
        ("three", ("instance", "forall", "Q", 1, 1), 0, "does not multiply out"),
        ("three", ("instance", "forall", "v"), 0, "not the domain's"),
        ("three", ("certificate", "forall", "Q", "definite"), [], "Q is not in its domain's class"),
        ("three", ("instance", "A"), [[1, 1]], "A is not its domain's"),
        ("halves", ("instance", "A"), [], "A is not its domain's"),
        ("halves", ("certificate", "lps", 0, "value"), 4, "not proved"),
        ("halves", ("certificate", "lps", 0, "x"), [1], "not proved"),
        ("halves", ("certificate", "lps", 0, "sense"), "max", "not proved"),
        ("halves", ("certificate", "lps", 0, "status"), "infeasible", "not proved"),
        ("two_models", ("certificate", "lps", 0, "ray"), [0], "not proved"),
        ("two_models", ("certificate", "lps", 0, "x"), [0], "not proved"),
        ("two_models", ("certificate", "lps", 1, "multipliers"), [0, 0], "not proved"),
    ],
)
def test_the_checker_sees_a_wrong_variable_or_lp(ran, name, place, wrong, complaint):
    checker.check(document := stored(ran, name))
    reduce(getitem, place[:-1], document)[place[-1]] = wrong
    with pytest.raises(checker.Wrong, match=complaint):
        checker.check(document)


@pytest.mark.parametrize(
    ("forall", "result", "reason"),
    [
        ({"t": "1/2", "u": [3, 4], "Q": [[1, -1], [-1, 2]]}, "satisfied", ""),
        ({"t": "1/2", "Q": [[1, -1], [-1, 2]]}, "violated", "With u = "),
        ({"t": 1}, "not applicable", "t is above 3/4"),
        ({"u": [1]}, "not applicable", "one number for each column"),
    ],
)
def test_check_takes_the_variables_given_and_tries_the_rest(said, forall, result, reason):
    instance = {"kind": "cover", "A": [], "c": [0, 0], "forall": forall}
    Path("mine.json").write_text(json.dumps(instance))
    claims = json.loads(said("check", "mine.json", "--json"))["claims"]
    [entry] = [entry for entry in claims if entry["name"] == "three"]
    assert entry["result"] == result and reason in entry["reason"]


def test_map_keeps_the_variables_in_every_cell(cli):
    Path("claims").mkdir()
    Path("claims/mapped.py").write_text(
        "from qspcheck import claim\nfrom qspcheck.strategies import number, unconstrained\n"
        "@claim(unconstrained(max_columns=1), forall={'t': number(2, 3)})\n"
        "def mapped(p, t): return t > 2"
    )
    cells = json.loads(cli("map", "mapped", "--effort", "quick", "--json")[1])["cells"]
    assert [cell["counterexample"]["forall"] for cell in cells] == [{"t": 2}] * 55


def test_a_witness_whose_variable_has_left_its_range_is_replaced(ran, pytester):
    shutil.copytree(ran / "counterexamples", pytester.path / "counterexamples")
    pytester.makepyfile(narrower=MODULE.replace("low=-1", 'low="-1/2"'))
    result, claims = run_claims(pytester, "narrower.py::three")
    assert (result.ret, claims["three"]["counterexample"]["forall"]["u"]) == (0, [0, "-1/2"])
    assert checker.verify("counterexamples/three.json")["status"] == "verified"


def test_an_argument_that_nothing_supplies_points_to_forall(pytester):
    pytester.makepyfile(forgot=MODULE + "@claim(TINY)\ndef forgot(p, y): return True")
    result, claims = run_claims(pytester, "forgot.py::forgot")
    assert result.ret == 1 and 'forall={"y": number()}' in claims["forgot"]["error"]
