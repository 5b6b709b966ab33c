"""`qspcheck map` on some of the classes, and what it says as it goes."""

import json
from pathlib import Path

import pytest

from qspcheck import Case, Instance
from qspcheck.engines import premise_map
from qspcheck.evidence.finding import Finding
from strategies import covering
from tests.claiming import claim_of, settings_of, witness_of

MODULE = """
from qspcheck import claim
from strategies import covering

@claim(covering(max_rows=1, max_columns=2))
def mine(p):
    return p.optimum() >= 0
"""


@pytest.fixture(autouse=True)
def own_claim(cli):
    Path("mine.py").write_text(MODULE)


def test_the_named_classes_are_tried_and_each_cell_is_counted(cli):
    code, out, err = cli("map", "mine", "--c", "any,unit", "--D", "zero", "--json")
    assert err.splitlines() == ["[1/2] c unit, D zero: holds", "[2/2] c any, D zero: refuted"]
    assert (code, json.loads(out)["widest"]) == (0, [{"c": "unit", "D": "zero"}])


@pytest.mark.parametrize("given", ["PSD", ","])
def test_a_wrong_class_is_told_the_right_ones(cli, given):
    code, _, err = cli("map", "mine", "--D", given)
    assert code == 2 and "--D" in err and "nonnegative_psd" in err


def test_a_later_witness_refutes_a_cell_that_has_passed(monkeypatch):
    def false(p):
        return p.n > 1

    domain = covering(max_rows=1, max_columns=1)
    witness = witness_of(false, domain, Case(Instance("cover", [[1]], [1], [[0]])))

    def weak_search(claim, settings, stored, show_progress):
        found = witness if claim.domain.c == "any" else stored.get(claim.name)
        return Finding(complete=True, witness=found)

    monkeypatch.setattr(premise_map, "examine", weak_search)
    cells = [("any", "zero"), ("zero", "zero"), ("unit", "zero")]
    ended = premise_map.premise_map(claim_of(false, domain), cells, settings_of(), [], print)
    refuted = [(c, verdict.verdict == "refuted") for (c, _), verdict in ended]
    assert refuted == [("unit", False), ("zero", False), ("any", True), ("unit", True)]
