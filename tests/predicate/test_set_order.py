"""Every copy sees a set in Python's own order, and a verdict that may hang on it says so."""

import random

import pytest

from qspcheck import Instance
from qspcheck.predicate.judge import Judge
from qspcheck.predicate.rewriting.recipe import Recipe
from strategies import covering
from tests.claiming import CASES, claim_of, imported, value_of, verdict_of, verdict_on

SMALL = covering(c="positive", D="zero", max_rows=2, max_columns=2)
SEEN = {0}


def test_a_tie_in_a_modules_set_is_broken_as_python_breaks_it():
    wrong = imported(CASES / "wrong_verdicts.py")
    is_true = wrong.tie_in_a_module_set(wrong.WITNESSES["tie_in_a_module_set"])
    verdict = verdict_on(wrong.tie_in_a_module_set, ["prove"])
    assert verdict.verdict == ("holds" if is_true else "refuted")
    assert "order" in verdict.evidence


@pytest.mark.parametrize("kind", [set, frozenset])
def test_a_private_copy_has_the_same_order(kind):
    rng = random.Random(0)
    held = [kind((rng.randrange(99), k) for k in range(size)) for size in range(40)]
    judge = Judge(claim_of(lambda p: [list(k) for k in held], SMALL), 10)
    assert judge.runner(Recipe()).run([None]).value == [list(k) for k in held]


def test_a_private_run_leaves_nothing_in_a_set():
    runner = Judge(claim_of(lambda p: SEEN.add(p), SMALL), 10).runner(Recipe())
    assert "keeps something" in runner.run(["a stand-in"]).doubt and list(SEEN) == [0]


def greedy(p):
    left = set(range(p.m))
    while left:
        j = max(range(p.n), key=lambda j: sum(p.A[i][j] for i in left))
        left -= {i for i in left if p.A[i][j]}
    return not left


def pops(p):
    left = set(p.solutions())
    return p.value(left.pop()) > 0


def loops(p):
    for x in set(p.solutions()) | set(p.primes()):
        return p.value(x) > 0


@pytest.mark.parametrize(
    ("predicate", "says_so"),
    [
        (greedy, True),
        (lambda p: set(p.primes()) <= set(p.solutions()) and p.kind in {"cover", "pack"}, False),
        (lambda p: sorted({1, p.n} | set(p.A[0]) - {0})[0] == len({0}), False),
        (lambda p: sorted(set(p.solutions()), key=p.value) != [], True),
        (lambda p: len(set(p.solutions()).pop()) > 0, True),
        (pops, True),
        (loops, True),
        (lambda p: min(set(p.solutions()), key=p.value) in p.solutions(), True),
        (lambda p: next(iter({p.n, 9})) > 0, True),
        (lambda p: [k for k in {p.n: 0}.keys() - {9}] != [], True),  # noqa: C416
        (lambda p: all(list(k) for k in map(frozenset, p.A)), True),
    ],
)
def test_the_evidence_says_when_an_order_may_matter(predicate, says_so):
    assert ("order" in verdict_of(predicate, SMALL, ["sweep"], examples=5).evidence) is says_so


def test_nothing_is_proved_through_a_set_of_strings():
    verdict = verdict_of(lambda p: min({"a", "b"}, key=lambda _: p.c[0]) != "c", SMALL, ["prove"])
    assert not verdict.proof and "order may differ" in verdict.evidence


def test_a_set_of_constants_has_the_order_that_the_imported_function_has():
    def listed(p):
        return sum(k * 100**place for place, k in enumerate(k for k in {0, 8, 16}))

    # As from a .pyc file, which may fill the set in another order than the compiler did.
    values = set()
    for order in (0, 8, 16), (16, 8, 0):
        constants = listed.__code__.co_consts
        constants = [frozenset(order) if type(k) is frozenset else k for k in constants]
        listed.__code__ = listed.__code__.replace(co_consts=tuple(constants))
        assert value_of(listed, Instance("cover", [[1]], [1])) == listed(None)
        values.add(listed(None))
    assert len(values) == 2
