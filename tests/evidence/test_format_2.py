"""Files whose instance has weights or a right-hand side."""

import json
import runpy
from pathlib import Path

import pytest

from qspcheck import Case, Instance
from qspcheck.evidence import checker
from qspcheck.evidence.certificate import certify
from tests.support import KINDS, weighted_instances

RELEASED = sorted((Path(__file__).parents[1] / "release" / "fixtures").rglob("checker.py"))
# It is not convex, so only its solutions depend on the capacity, and 9/2 would give the same.
KNAPSACK = Instance("pack", [[3, 2]], [1, 1], [[0, 1], [0, 0]], b=[4])
MULTICOVER = Instance("cover", [[1, 1]], [1, 2], b=[2])


def document_of(case, **parts):
    instance = case.to_json()
    stored = {"instance": instance, "certificate": certify(case)}
    return {"format": checker.format_of(instance), **stored, **parts}


def accepts(document):
    try:
        return bool(checker.check(document))
    except checker.Wrong:
        return False


@pytest.mark.parametrize("kind", KINDS)
def test_what_we_write_is_accepted_until_b_is_altered(kind):
    instances = weighted_instances(60, kind, convex=True, columns=4)
    valid = [p for p in instances if p.solutions() and all(map(any, [*p.A, *zip(*p.A)]))]
    assert len(valid) > 10
    for p in valid:
        document = document_of(Case(p, p.solutions()[0]))
        assert accepts(document)
        document["instance"]["b"] = [str(bound + (i == 0)) for i, bound in enumerate(p.b)]
        assert not accepts(document)


@pytest.mark.parametrize("b", [["9/2"], [5], [1], [0], [4, 4], None])
def test_an_altered_b_is_rejected_even_where_the_solutions_stay(b):
    document = document_of(Case(KNAPSACK))
    assert not accepts(document | {"instance": document["instance"] | {"b": b}})


def test_the_facts_are_checked_against_b():
    document = document_of(Case(MULTICOVER))
    document["instance"]["b"] = document["certificate"]["b"] = ["3/2"]
    with pytest.raises(checker.Wrong, match="relaxed optimum is not proved"):
        checker.check(document)
    assert not accepts(document_of(Case(MULTICOVER, (1, 0))))


def test_the_format_is_the_one_that_the_instance_calls_for():
    unit = MULTICOVER.replace(b=[1])
    for p, needed in ((unit, 1), (MULTICOVER, 2), (unit.replace(A=[[1, 2]]), 2)):
        assert checker.format_of({"results": [{"witness": Case(p).to_json()}, None]}) == needed
        assert [k for k in checker.FORMATS if accepts(document_of(Case(p), format=k))] == [needed]


@pytest.mark.parametrize("released", RELEASED, ids=lambda path: path.parent.name)
def test_a_released_checker_refuses_it(released, tmp_path):
    (path := tmp_path / "witness.json").write_text(json.dumps(document_of(Case(MULTICOVER))))
    assert checker.verify(str(path))["status"] == "verified"
    assert runpy.run_path(str(released))["main"]([str(path)]) == 2


@pytest.mark.parametrize(
    ("p", "inside", "outside"),
    [
        (MULTICOVER, 'covering(b="integer", c="any")', 'covering(c="any")'),
        (MULTICOVER.replace(b=["3/2"]), 'covering(b="positive")', 'covering(b="integer")'),
        (KNAPSACK, 'packing(A="integer", b="integer")', 'packing(b="integer")'),
        (KNAPSACK, 'knapsack(c="any", integer=True)', 'packing(A="nonnegative")'),
        (KNAPSACK.replace(A=[[3, "1/2"]]), "knapsack()", "knapsack(integer=True)"),
        (KNAPSACK.replace(b=["1/2"]), "knapsack()", "knapsack(integer=True)"),
        (MULTICOVER, 'covering(A="integer", b="integer")', "knapsack()"),
    ],
)
def test_the_domain_says_which_weights_and_b_are_allowed(p, inside, outside):
    assert accepts(document_of(Case(p), domain=inside))
    assert not accepts(document_of(Case(p), domain=outside))


@pytest.mark.parametrize(("k", "is_whole"), [(2, True), ("3/2", False)])
def test_a_whole_variable_is_whole_and_says_nothing_of_the_weights(k, is_whole):
    case = Case(KNAPSACK.replace(b=["9/2"]), forall={"k": k})
    domain = 'knapsack(), forall={"k": number(low=0, high=3, integer=True)}'
    assert accepts(document_of(case, domain=domain)) == is_whole


@pytest.mark.parametrize(("b", "is_right"), [(["t"], True), (["1 + t"], False)])
def test_a_family_may_move_b_through_one(b, is_right):
    document = document_of(Case(MULTICOVER.replace(b=[1])), format=2)
    family = document["instance"] | {"b": b, "t": 1, "from": 1}
    document["worst_case"] = {"cases": [document | {"attained": False, "family": family}]}
    assert accepts(document) == is_right
