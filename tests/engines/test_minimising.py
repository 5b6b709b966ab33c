import json
from fractions import Fraction

import pytest

from qspcheck import Case, Instance, saxena_arora
from qspcheck.engines.driver import WAYS
from qspcheck.engines.scheduler import schedule
from qspcheck.paper.examples import WRONG_STEP_5
from strategies import covering
from tests.claiming import (
    CASES,
    claims_of,
    goal_of,
    judge_of,
    simplified,
    verdict_of,
    verdict_on,
    witness_of,
)

PSD = covering(c="nonnegative", D="psd")
BIG = Instance(
    "cover", [[1, 1, 0], [1, 0, 1]], [0, "1/3", 0], [[20, -10, -10], [-10, 10, 0], [-10, 0, 10]]
)


def prime_is_optimal(p):
    return p.best(p.primes()) == p.optimum()


def minimised(predicate, domain, case, **settings):
    goal = goal_of(predicate, domain, **settings)
    goal.judge.session(lambda: [schedule(goal, stage, WAYS) for stage in goal.minimising(case)])
    return goal.witness, goal.finding.smallest


def test_reaches_the_simplest_witness_and_knows_that_it_is_smallest():
    witness, smallest = minimised(prime_is_optimal, PSD, Case(BIG))
    assert witness.p == Instance("cover", [[1, 1]], [0, 0], [[1, -1], [-1, 1]])
    assert smallest
    assert minimised(prime_is_optimal, PSD, witness) == (witness, True)


def test_smallest_is_not_claimed_without_the_prover_or_past_what_it_follows():
    assert not minimised(prime_is_optimal, PSD, Case(BIG), engines=["sweep"])[1]
    # One column is decided, but two columns with one row are not.
    assert not minimised(lambda p: p.n < 2 or (p.m < 2 and int(p.c[0]) >= 0), PSD, Case(BIG))[1]


def test_fewer_columns_come_before_fewer_rows():
    def false(p):
        return p.n < 3 and not (p.n == 1 and p.m == 6 and 7 * p.c[0] == 11 * p.D[0][0] + 30011)

    witness, smallest = minimised(false, PSD, Case(BIG))
    assert (witness.size, smallest) == ((1, 6), True)


def test_the_same_costs_are_tried_on_matrices_with_fewer_rows():
    def false(p):
        return str((p.c, p.D)) != str((BIG.c, BIG.D))

    assert minimised(false, PSD, Case(BIG))[0].size == (3, 1)


def test_large_entries_come_down_to_the_threshold():
    def false(p):
        return p.optimum() <= 0 or p.best(p.primes()) <= 1000 * p.optimum()

    D = [[10**12 + 7, -(10**12)], [-(10**12), 10**12 + 5]]
    witness, _ = minimised(false, PSD, Case(Instance("cover", [[1, 1]], [3, 1], D)))
    assert max(map(max, witness.p.D)) <= 1002


def test_starts_are_simplified_and_order_is_canonical():
    def false(p, start):
        run = saxena_arora(p, start)
        return run.tied or p.value(run.x) == p.optimum()

    domain = covering("nonnegative", "nonnegative_psd", start=True)
    witness, _ = minimised(
        false, domain, Case(WRONG_STEP_5, (Fraction(101, 100), Fraction(1, 2), 0, 0))
    )
    assert (witness.size, sorted(witness.start)) == ((2, 1), [0, 1])

    judge = judge_of(lambda p: len(p.primes()) != 2 or len(p.solutions()) != 5, covering())
    scrambled = Case(Instance("cover", [[0, 1, 1], [1, 0, 1]], [5, 6, 7], BIG.D))
    simple = simplified(judge, scrambled)
    assert simple.p == Instance("cover", BIG.A, [0] * 3, [[0] * 3] * 3)


def test_a_stored_witness_refutes_even_if_the_engines_find_none():
    def false(p):
        return str(p.c) != "(90210,)"

    stored = witness_of(false, PSD, Case(Instance("cover", [[1]], [90210], [[0]])))
    assert verdict_of(false, PSD, ["search"], stored=stored).witness.instance == stored.instance
    assert verdict_of(false, PSD, ["search"], stored=stored, shares=2).verdict == "refuted"


@pytest.mark.parametrize(
    ("predicate", "domain", "reason"),
    [
        (lambda p: True, covering(max_rows=1), "the statement is true"),
        (lambda p: True, covering(D="zero", max_rows=1), "D is not zero"),
        (lambda p, start: True, covering(start=True, max_rows=1), "takes a start"),
    ],
)
def test_a_stored_witness_is_not_trusted(predicate, domain, reason):
    stored = witness_of(prime_is_optimal, PSD, Case(BIG))
    verdict = verdict_of(predicate, domain, ["search"], stored=stored)
    assert verdict.verdict == "holds"
    assert reason in verdict.stale


def test_hypothesis_alone_finds_and_shrinks():
    verdict = verdict_of(prime_is_optimal, PSD, ["search"])
    assert (verdict.witness.found_by, verdict.witness.case.size) == ("search", (2, 1))


def test_the_four_hard_claims_are_refuted_at_the_known_sizes():
    known = json.loads((CASES / "hard.json").read_text())
    claims = claims_of(CASES / "hard.py").items()
    sizes = {name: verdict_on(made, effort="default").witness.case.size for name, made in claims}
    assert sizes == {name: Case.from_json(data).size for name, data in known.items()}
