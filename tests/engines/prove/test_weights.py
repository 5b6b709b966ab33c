"""Proofs for all weights and b, and for whole variables. Each false claim has a rare witness."""

from fractions import Fraction
from itertools import product

import pytest
from hypothesis import assume

from qspcheck import Instance, saxena_arora
from qspcheck.engines.prove.logic.forms import matrix_at, vector_at
from qspcheck.engines.prove.logic.formulas import every, holds
from qspcheck.engines.prove.logic.systems import System, scopes_of
from qspcheck.predicate.judge import BrokenClaim
from qspcheck.problem.numbers import dot
from qspcheck.strategies import covering, knapsack, number, packing, partitioning, vector
from tests.claiming import verdict_of
from tests.engines.prove.proving import assert_proved, bare_proof, proved, witness_size

LINEAR = {"c": "positive", "D": "zero"}
SMALL = {"max_rows": 2, "max_columns": 2, **LINEAR}
THREE = {"max_rows": 3, "max_columns": 3, "b": "integer", "D": "zero"}
PACKS = packing(b="integer", **SMALL)
ONE = covering(max_rows=1, max_columns=2, **LINEAR)


def some_prime_is_optimal(p):
    return max(map(p.value, sorted(p.primes()))) == p.optimum()


def strong_duality(p):
    lp = p.relaxation()
    return dot(lp.multipliers, p.b) == lp.value == dot(lp.x, p.c)


def more_room_is_no_worse(p):
    return p.replace(b=[bound + 1 for bound in p.b]).optimum() >= p.optimum()


@pytest.mark.parametrize(
    ("true", "domain"),
    [
        (some_prime_is_optimal, knapsack("nonnegative", "nonnegative", max_columns=4)),
        (some_prime_is_optimal, knapsack(integer=True, max_columns=3, **LINEAR)),
        (lambda p: all(dot(p.A[0], x) <= p.b[0] for x in p.primes()), knapsack(max_columns=3)),
        (lambda p: p.relaxation(box=True).value <= p.optimum(), covering(**THREE)),
        (lambda p: p.relaxation().value >= p.optimum(), packing(**THREE)),
        (lambda p: p.relaxation().value >= p.optimum(), partitioning(**THREE)),
        (lambda p: p.relaxation().value >= p.relaxation(box=True).value, PACKS),
        (lambda p: p.relaxation().value <= p.optimum(), covering(b="positive", **SMALL)),
        (lambda p: all(min(x) >= 0 for x in p.vertices()), PACKS),
        (lambda p: len(p.solutions()) > 0, partitioning(A="nonnegative", **SMALL)),
        (lambda p: Instance(p.kind, p.A, p.c, b=p.b) == p, PACKS),
        (lambda p: Instance(p.kind, p.A, p.c, b=p.b) == p, ONE),
        (lambda p, x: dot(p.A[0], x) <= p.b[0], packing(b="integer", start=True, **SMALL)),
        (lambda p: p.b[0] <= 1 or p.b[0] >= 2, knapsack(integer=True, max_columns=2)),
        (strong_duality, PACKS),
        (strong_duality, covering(b="integer", **SMALL)),
        (more_room_is_no_worse, PACKS),
        (more_room_is_no_worse, knapsack(max_columns=2)),
    ],
)
def test_true_claims_are_proved(true, domain):
    assert_proved(true, domain)


@pytest.mark.parametrize(
    ("false", "domain", "size"),
    [
        (lambda p: p.b[0] != 1013, PACKS, (1, 1)),
        (lambda p: p.relaxation().x[0] != 1013, PACKS, (1, 1)),
        (lambda p: (1013, 7) not in p.vertices(), PACKS, (2, 2)),
        (lambda p: p.relaxation().value <= 1013, packing("unit", "zero", b="integer"), (1, 1)),
        (lambda p: p.b != (2, 1) or p.c[0] != 1013, covering(b="integer", **SMALL), (2, 2)),
        (lambda p: 1013 * p.b[0] != 7, covering(b="positive", **SMALL), (1, 1)),
        (lambda p: p.A[0][0] != 7 * p.b[0] + 1013, knapsack(integer=True), (1, 1)),
        (lambda p: p.primes() != ((0, 1, 1, 1), (1, 0, 0, 1)), knapsack(), (4, 1)),
        (lambda p: p.A[-1][0] != 1013, covering(A="integer", **SMALL), (1, 1)),
        (lambda p: p.solutions() != ((1, 1),) or p.m > 1, partitioning(A="nonnegative"), (2, 1)),
    ],
)
def test_false_claims_are_refuted(false, domain, size):
    assert witness_size(false, domain) == size


def test_a_product_of_a_weight_and_a_cost_is_only_searched():
    result = proved(lambda p: p.c[0] * p.A[0][0] > 0, knapsack(**LINEAR))
    assert not result and "only searched" in result.stopped


def test_the_algorithm_refuses_a_b_on_symbols_too():
    def runs(p):
        return saxena_arora(p, p.solutions()[0]).ended != "unbounded"

    with pytest.raises(BrokenClaim, match="b all ones"):
        bare_proof(runs, partitioning(b="integer", **SMALL))


@pytest.mark.parametrize("maker", [covering, packing, partitioning])
@pytest.mark.parametrize("classes", [{"b": "integer"}, {"b": "positive"}, {"A": "nonnegative"}])
def test_each_member_of_a_domain_is_in_one_scope(maker, classes):
    domain, half, members = maker(D="zero", **classes), Fraction(1, 2), 0
    patterns = {A.A: A for A in domain.all_matrices(2, 2)}
    for *entries, b0, b1 in product(*[(0, half, 1)] * 4, *[(half, 1, 2, 5)] * 2):
        p = Instance(domain.kind, [entries[:2], entries[2:]], [0, 0], b=[b0, b1])

        def has_it(scope, p=p):
            if not isinstance(scope, System):
                return (scope.A, scope.b) == (p.A, p.b)
            model = scope.model(p)
            is_it = (matrix_at(scope.A, model), vector_at(scope.b, model)) == (p.A, p.b)
            return is_it and holds(every(scope.conditions), model) and min(model.values()) >= 0

        if p in domain:
            pattern = patterns[tuple(tuple(int(a > 0) for a in row) for row in p.A)]
            assert sum(map(has_it, scopes_of(pattern, *domain.blocks[-2:]))) == 1
            members += 1
    assert members > 10


def takes_the_first(p, k):
    assume(k <= p.n)
    return sum(p.c[:k]) > 0


@pytest.mark.parametrize(
    ("true", "variable"),
    [
        (lambda p, k: k <= 0 or k >= 1, number(integer=True)),
        (lambda p, k: 2 * k[0] != 4 * k[-1] + 1, vector("columns", integer=True)),
        (lambda p, k: k <= 0 or k + p.c[0] > 1, number(integer=True)),
        (
            lambda p, k: not 0 < p.value(k) < min(p.c),
            vector("columns", 0, 1, integer=True),
        ),
        (takes_the_first, number(1, 3, integer=True)),
    ],
)
def test_a_proof_may_use_that_variables_are_whole(true, variable):
    assert_proved(true, ONE.quantified({"k": variable}))


@pytest.mark.parametrize(
    ("false", "variable"),
    [
        (lambda p, k: not 3000 < 7 * k < 3010, number(integer=True)),
        (lambda p, k: k % 17 != 13 or p.c[0] != 1013, number(0, 20, integer=True)),
    ],
)
def test_a_witness_is_whole(false, variable):
    _, witness = bare_proof(false, ONE.quantified({"k": variable}))
    assert type(witness.forall["k"]) is int


@pytest.mark.parametrize(
    "true",
    [
        lambda p: sum(p.A[0]) <= p.b[0] or sum(p.A[0]) >= p.b[0] + 1,
        lambda p: p.A[0][0] == p.b[0] or not -1 < p.A[0][0] - p.b[0] < 1,
        lambda p: not 1 <= 3 * (p.A[0][0] - p.b[0]) <= 2,
    ],
)
def test_no_whole_number_lies_between_two_neighbours(true):
    assert verdict_of(true, knapsack(integer=True, max_columns=2), ["prove"]).proof.is_full


@pytest.mark.parametrize("step", [1, 3, -3])
@pytest.mark.parametrize("gap", [-1013, 1013])
def test_rounding_a_bound_loses_no_whole_number(step, gap):
    def false(p):
        return not step * gap - 1 < step * (p.A[0][0] - p.b[0]) <= step * gap

    found = verdict_of(false, knapsack(integer=True, max_columns=1), ["prove"])
    assert found.witness.case.p.A[0][0] - found.witness.case.p.b[0] == gap
