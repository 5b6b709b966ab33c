"""Every form states the problem with its weights and its right-hand side."""

import json
from pathlib import Path

import pytest

from qspcheck import Case, Instance
from qspcheck.evidence import checker
from qspcheck.evidence.certificate import certify
from qspcheck.evidence.store import Store
from qspcheck.evidence.verdict import Verdict
from qspcheck.evidence.witness import Description, Witness
from qspcheck.report import account, html, latex
from qspcheck.report.figures import picture
from qspcheck.report.terminal import plain_text


def witness_of(p):
    return Witness(Case(p).to_json(), certify(Case(p)), "It is false.")


KNAPSACK = witness_of(Instance("pack", [[3, 2]], [5, 3], b=[4]))
VERDICT = Verdict(Description("greedy"), "refuted", witness=KNAPSACK)
STATED = "subject to 3x₁ + 2x₂ <= 4"


@pytest.mark.parametrize(
    ("instance", "rows"),
    [
        ({"kind": "cover", "A": [[1, 1]]}, "Ax >= 1"),
        ({"kind": "cover", "A": [[11, 0], ["1/2", 1]]}, "11x₁ >= 1, (1/2)x₁ + x₂ >= 1"),
        ({"kind": "partition", "A": [[1, 1]], "b": [2]}, "x₁ + x₂ = 2"),
        ({"kind": "pack", "A": [[1, "1 + t"]], "b": ["2*t"]}, "x₁ + (1 + t)x₂ <= 2*t"),
        ({"kind": "pack", "A": [[1, 1]] * 5, "b": [2] * 5}, "Ax <= b"),
    ],
)
def test_the_rows_are_written_out_where_they_are_few_and_have_weights(instance, rows):
    assert plain_text([account.problem(instance)]).endswith(f"subject to {rows}")
    assert ("b = [" in plain_text(account.instance_blocks(instance))) == ("b" in instance)


def test_it_is_stored_in_format_2_and_every_command_states_it(cli):
    store = Store(Path("counterexamples"))
    assert store.update(VERDICT)
    path = store.path("greedy")
    assert json.loads(path.read_text())["format"] == 2
    assert checker.verify(str(path))["status"] == "verified"
    assert store.read("greedy").witness == KNAPSACK
    forms = {
        "text": STATED,
        "markdown": STATED.replace("<", "&lt;"),
        "latex": r"subject to $3x_{1} + 2x_{2} \le 4$",
        "lp": "row1: + 3 x1 + 2 x2 <= 4",
    }
    for form, stated in forms.items():
        assert stated in cli("show", "greedy", "--format", form)[1]
    assert STATED in cli("check", path)[1]
    results = {"format": 2, "claims": [VERDICT.to_json()]}
    Path("results.json").write_text(json.dumps(results))
    assert cli("report", "--results", "results.json")[0] == 0
    assert STATED.replace("<", "&lt;") in Path("qspcheck-report.html").read_text(encoding="utf-8")


def test_a_notebook_and_a_failed_test_state_it():
    assert STATED.replace("<", "&lt;") in html.fragment(account.verdict_blocks(VERDICT))
    assert STATED in account.failure_text(VERDICT) and '"b": [4]' in account.failure_text(VERDICT)


def test_a_family_in_latex_has_its_weights_as_formulas():
    family = {"kind": "pack", "A": [["1/2", "1 + 1/t"]], "b": ["3/2"]}
    stated = r"(\frac{1}{2})x_{1} + (1 + \frac{1}{t})x_{2} \le \frac{3}{2}$"
    assert stated in latex.latex([account.problem(family)])


def test_the_picture_has_the_region_of_the_real_row():
    drawn = picture(KNAPSACK)
    unit = drawn.ticks[1].real
    corners = {(round(at.real / unit, 1), round(-at.imag / unit, 1)) for at in drawn.region}
    assert corners == {(0, 0), (1.3, 0), (0, 1.9)}  # The view ends just short of (0, 2).
