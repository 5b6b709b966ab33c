"""Further variables, `unconstrained` and disjoint rows: each stays in its class and reaches it."""

from fractions import Fraction
from itertools import islice, product

import numpy as np
import pytest
from hypothesis import find, settings

from qspcheck import Case, Instance, claim, worst_case
from qspcheck.errors import InputError
from qspcheck.problem.classes import D_CLASSES
from qspcheck.problem.variables import flattened
from qspcheck.strategies import covering, matrix, number, packing, unconstrained, vector
from tests.strategies.test_drawing import drawn

P = Instance("cover", [[1, 1]], [1, 2])
RANGES = {
    "a": number(),
    "b": number("1/3", 0.5),
    "c": vector(low=-2),
    "d": vector("rows", high=0),
    "e": vector("rows", -7, 7),
}


def takes_u(p, u):
    return True


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: number(2, 1), "low is 2, which is above high, 1"),
        (lambda: vector(low="x"), "low is 'x', which is not a number"),
        (lambda: number(high=float("nan")), "high is the float nan"),
        (lambda: vector(3), 'must be "columns" or "rows"'),
        (lambda: matrix("spd"), 'Did you mean "psd"'),
        (lambda: unconstrained(max_columns=13), "from 1 to 12"),
    ],
)
def test_a_bad_argument_is_named(make, cause):
    with pytest.raises(InputError, match=cause):
        make()


@pytest.mark.parametrize("decorator", [claim, worst_case])
@pytest.mark.parametrize(
    ("domain", "arguments", "cause"),
    [
        (covering(), {"forall": [vector()]}, "must map names to variables"),
        (covering(), {"forall": {"u": vector}}, r"must be a number\(\), a vector\(\)"),
        (covering(), {"forall": {"y": vector()}}, r"must take \(p, y\).* unexpected .*.y."),
        (covering(), {"forall": {"p": vector()}}, "multiple values for argument 'p'"),
        (covering(), {"forall": {"start": vector()}}, "give the domain start=True"),
        (covering(start=True), {"forall": {"u": vector()}}, r"must take \(p, start, u\)"),
        (unconstrained(), {"forall": {"u": vector("rows")}}, "has no rows"),
        (covering(), {"forall": {"u": vector()}, "example": Case(P)}, "takes a variable u"),
        (covering(), {"example": Case(P, forall={"u": 1})}, "takes no variable u"),
        (
            covering(),
            {"forall": {"u": vector("rows")}, "example": Case(P, forall={"u": [1, 2]})},
            "one number for each row",
        ),
    ],
)
def test_a_bad_decorator_fails_at_once(decorator, domain, arguments, cause):
    with pytest.raises(InputError, match=cause):
        decorator(domain, **arguments)(takes_u)


def values_by_both_generators(domain, count):
    cases = drawn(domain, count)
    yield "Hypothesis", cases
    draw = domain.random_values(np.random.default_rng(0), (17,))
    yield "the sweep", [Case.of(k.p, {v.name: draw(v, k.p) for v in domain.forall}) for k in cases]


def test_numbers_and_vectors_keep_their_bounds_and_reach_them():
    domain = packing(D="zero", max_rows=4, max_columns=3).quantified(RANGES)
    for generator, cases in values_by_both_generators(domain, 100):
        assert all(len(k.forall["c"]) == k.p.n and len(k.forall["e"]) == k.p.m for k in cases)
        a, b, c, d, e = ({x for k in cases for x in flattened(k.forall[name])} for name in RANGES)
        ends = min(b), max(b), min(c), max(d), min(e), max(e)
        assert ends == (Fraction(1, 3), Fraction(1, 2), -2, 0, -7, 7), generator
        assert min(a) < 0 < max(a) and min(max(c), -min(d)) > 1000, generator
        assert all(any(x.denominator > 6 for x in entries) for entries in (a, b, c, d, e))


def test_a_matrix_stays_in_each_class():
    domain = unconstrained("zero", "zero", max_columns=3)
    for _, cases in values_by_both_generators(
        domain.quantified({k: matrix(k) for k in D_CLASSES}), 20
    ):
        for kind in D_CLASSES:
            as_D = {k.p.replace(D=k.forall[kind]) for k in cases}
            assert all(q in unconstrained(D=kind) for q in as_D)
            assert len(as_D) > 3 or kind == "zero"


def test_a_variable_shrinks_with_its_column():
    domain = covering("zero", "zero").quantified({"u": vector(), "Q": matrix()})
    case = find(
        domain.strategy(),
        lambda k: any(u >= 2 and k.forall["Q"][j][j] for j, u in enumerate(k.forall["u"])),
        settings=settings(database=None, derandomize=True),
    )
    assert (case.size, case.forall) == ((1, 1), {"Q": ((1,),), "u": (2,)})


def test_unconstrained_has_the_covers_with_no_rows():
    domain = unconstrained("nonnegative", "psd", max_columns=4)
    instances = drawn(domain, 30)
    assert all(p in domain and p.A == () and len(p.solutions()) == 2**p.n for p in instances)
    assert {p.n for p in instances} == {1, 2, 3, 4}
    assert P not in domain and P.replace(A=[]) in domain and P.replace(A=[]) not in covering()


@pytest.mark.parametrize(("n", "m"), [(1, 1), (3, 2), (4, 3), (2, 3)])
def test_disjoint_rows_are_listed_and_drawn_in_full(n, m):
    domain = covering(A="disjoint")
    rows = [row for row in product((0, 1), repeat=n) if any(row)]
    every = {A for A in product(rows, repeat=m) if set(map(sum, zip(*A))) == {1}}
    assert sorted(k.A for k in domain.all_matrices(n, m)) == sorted(every)
    stream = domain.random_matrices(n, m, np.random.default_rng(0))
    assert {k.A for k in islice(stream, 600)} == every
    shapes = [sorted(map(sum, A)) for A in domain.matrices_up_to_order(n, m)]
    assert sorted(shapes) == sorted(map(list, {tuple(sorted(map(sum, A))) for A in every}))


def test_hypothesis_draws_disjoint_rows():
    instances = drawn(packing(A="disjoint", D="zero"), 40)
    assert all(set(map(sum, zip(*p.A))) == {1} and all(map(any, p.A)) for p in instances)
    assert {p.m for p in instances} >= {1, 2, 3}
