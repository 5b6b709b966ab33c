"""Domains with weights or a right-hand side, and whole variables."""

from fractions import Fraction
from itertools import islice, product
from random import Random

import numpy as np
import pytest
from hypothesis import find, settings

from qspcheck import Case, Instance
from qspcheck.errors import InputError
from qspcheck.problem.variables import flattened
from strategies import covering, knapsack, number, packing, partitioning, unconstrained, vector
from tests.strategies.test_drawing import drawn
from tests.strategies.test_variables import values_by_both_generators
from tests.support import inner

SIGNS = {"cover": (0, 1), "pack": (-1, 0), "partition": (0,)}
WEIGHTED = [
    maker("zero", "zero", A=A, b=b, start=True, max_rows=3, max_columns=4)
    for maker in (covering, packing, partitioning)
    for A, b in product(("any", "integer", "nonnegative"), ("unit", "integer", "positive"))
    if (A, b) != ("any", "unit")
]


def is_feasible(p, x):
    gaps = [inner(row, x) - bound for row, bound in zip(p.A, p.b)]
    return min(x) >= 0 and all((gap > 0) - (gap < 0) in SIGNS[p.kind] for gap in gaps)


def is_member(domain, p):
    """By the definition, and with none of the domain's code."""
    weights = flattened(p.A)
    return (
        (domain.A != "any" or set(weights) <= {0, 1})
        and (domain.A != "integer" or all(type(k) is int for k in weights))
        and (domain.b != "unit" or set(p.b) == {1})
        and (domain.b != "integer" or all(type(k) is int for k in p.b))
        and min(weights) >= 0 < min(p.b)
        and all(map(any, (*p.A, *zip(*p.A))))
        and any(is_feasible(p, x) for x in product((0, 1), repeat=p.n))
    )


def sampled(domain, n, m, count, constants=()):
    rng, patterns = Random(0), domain.random_matrices(n, m, np.random.default_rng(0))
    made = [domain.with_weights(pattern, rng, constants) for pattern in islice(patterns, count)]
    return [Instance(domain.kind, k.A, [0] * n, b=k.b) for k in made]


@pytest.mark.parametrize("domain", WEIGHTED, ids=repr)
def test_both_generators_give_members_with_feasible_starts(domain):
    draw, [start] = domain.random_values(np.random.default_rng(0), ()), domain.variables
    cases = [(p, draw(start, p)) for p in sampled(domain, 4, 2, 60)]
    for p, x in [*cases, *drawn(domain, 12)]:
        assert is_member(domain, p) and is_feasible(p, x) and (p, x) in domain
    assert domain.b == "unit" or any(max(p.b) > 1 for p, _ in cases)
    assert domain.A == "any" or any(set(flattened(p.A)) - {0, 1} for p, _ in cases)


@pytest.mark.parametrize("domain", WEIGHTED, ids=repr)
def test_membership_is_the_definition(domain):
    half = Fraction(1, 2)
    for u, v, b in product((0, half, 1, 2), (half, 1, 3), (half, 1, 2, 4)):
        p = Instance(domain.kind, [[u, v]], [0, 0], b=[b])
        assert (p in domain) == is_member(domain, p)


@pytest.mark.parametrize("integer", [False, True])
def test_a_knapsack_meets_exact_fits_and_near_misses(integer):
    domain = knapsack(integer=integer)
    ps = sampled(domain, 3, 1, 300, [777])
    assert all(p in domain and p.m == 1 for p in [*ps, *drawn(domain, 30)])
    large = [p for p in ps if min(p.A[0]) > 100]
    slacks = {p.b[0] - inner(p.A[0], x) for p in large for x in product((0, 1), repeat=3)}
    assert slacks >= {-1, 0, 1}
    assert any(max(p.A[0]) > p.b[0] for p in ps) and any(777 in p.A[0] for p in ps)
    assert any(type(k) is Fraction for p in ps for k in (*p.A[0], *p.b)) != integer


def test_a_knapsack_has_one_row_of_positive_weights():
    def pack(A, b):
        return Instance("pack", A, [1, 1], b=b)

    assert pack([[3, 9]], [4]) in knapsack(integer=True)
    assert pack([[3, "1/2"]], [4]) in knapsack()
    assert pack([[3, "1/2"]], [4]) not in knapsack(integer=True)
    assert pack([[3, 2]], ["9/2"]) not in knapsack(integer=True)
    assert pack([[3, 0]], [4]) not in knapsack()
    assert pack([[3, 2], [1, 1]], [4, 1]) not in knapsack()
    assert pack([[1, 1]], [2]) not in packing()


def test_a_weighted_draw_shrinks():
    quietly = settings(database=None, derandomize=True)
    p = find(knapsack(integer=True).strategy(), lambda p: sum(p.A[0]) > p.b[0], settings=quietly)
    assert p.n == 1 or (p.A, p.b) == (((1, 1),), (1,))
    assert not any(flattened((p.c, p.D)))


def test_whole_variables_are_ints_and_reach_their_bounds():
    ranges = {
        "k": number("1/2", 3.5, integer=True),
        "u": vector(high=-0.5, integer=True),
        "v": vector("rows", integer=True),
    }
    domain = packing(D="zero", max_rows=3, max_columns=3).quantified(ranges)
    for generator, cases in values_by_both_generators(domain, 60):
        k, u, v = ([x for case in cases for x in flattened(case.forall[name])] for name in ranges)
        assert set(map(type, k + u + v)) == {int}, generator
        assert set(k) == {1, 2, 3} and max(u) == -1 and min(v) < 0 < max(v), generator
    assert Case(cases[0].p, forall={"k": 2}) in domain
    assert Case(cases[0].p, forall={"k": "3/2"}) not in domain


@pytest.mark.parametrize(
    "text",
    [
        'covering(c="any", D="zero", b="integer")',
        'packing(A="nonnegative", c="any", D="any", b="positive", start=True, max_rows=2)',
        'partitioning(A="integer", c="unit", D="psd", max_rows=1, max_columns=8)',
        'knapsack(c="any", D="any")',
        'knapsack(c="positive", D="zero", integer=True, max_columns=4)',
        'unconstrained(c="any", D="any", max_columns=4)',
        "number(low=1, high=3, integer=True)",
        'vector("rows", low=0, integer=True)',
    ],
)
def test_repr_is_what_was_written(text):
    makers = covering, packing, partitioning, knapsack, unconstrained, number, vector
    names = "covering", "packing", "partitioning", "knapsack", "unconstrained", "number", "vector"
    assert repr(eval(text, dict(zip(names, makers)))) == text


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: number("1/3", "2/3", integer=True), "no whole number lies between low, 1/3"),
        (lambda: vector(low=-0.7, high=-0.2, integer=True), "no whole number lies between"),
        (lambda: number(integer="yes"), "integer is 'yes'; it must be True or False"),
        (lambda: knapsack(integer=1), "integer is 1; it must be True or False"),
        (lambda: knapsack(max_columns=0), "max_columns is 0"),
        (lambda: covering(b="whole"), "The classes are: unit, integer, positive"),
        (lambda: covering(b=[1, 2]), "is not a class of b"),
        (lambda: covering(A="integers"), 'Did you mean "integer"'),
        (lambda: Instance("pack", [[1, -2]], [1, 1]), "negative"),
        (lambda: Instance("pack", [[1, 2]], [1, 1], b=[0]), "positive"),
        (lambda: Instance("pack", [[1, 2]], [1, 1], b=[1, 1]), "b needs an entry for each row"),
    ],
)
def test_bad_input_is_named(make, cause):
    with pytest.raises(InputError, match=cause):
        make()
