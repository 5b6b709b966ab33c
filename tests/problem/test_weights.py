"""Instances with weights in A, or with a right-hand side."""

import pickle
from fractions import Fraction

import pytest

from qspcheck import Case, Instance, Model, saxena_arora, solve_lp
from qspcheck.errors import InputError
from qspcheck.problem.instance import constraints_of
from strategies import covering, packing
from tests.support import (
    KINDS,
    inner,
    meets,
    naive_solutions,
    naive_value,
    naive_vertices,
    weighted_instances,
)

KNAPSACK = Instance("pack", [[3, 2, "1/2"]], [6, 3, 0], b=[4])


@pytest.mark.parametrize("kind", KINDS)
def test_solutions_primes_and_vertices_match_the_definitions(kind):
    pick, spare = (min, 1) if kind == "cover" else (max, 0)
    for p in weighted_instances(80, kind, columns=4):
        solutions = naive_solutions(p)
        assert list(p.solutions()) == solutions
        for x in solutions:
            moves = [(*x[:j], 1 - spare, *x[j + 1 :]) for j in range(p.n) if x[j] == spare]
            assert (x in p.primes()) == set(moves).isdisjoint(solutions)
        if solutions:
            assert p.optimum() == pick(naive_value(p, x) for x in solutions)
        assert list(p.vertices()) == naive_vertices(kind, p.A, p.b)
        for x in p.vertices():
            for y in (x, [2 * v for v in x], [Fraction(v, 2) for v in x]):
                assert (constraints_of(p).violation(y) is None) == meets(kind, p.A, y, p.b)


@pytest.mark.parametrize("kind", KINDS)
def test_a_relaxations_multipliers_are_those_of_the_rows_as_written(kind):
    sign, solved = 1 if kind == "cover" else -1, 0
    for quadratic in weighted_instances(80, kind, convex=True):
        for p in (quadratic, Instance(kind, quadratic.A, quadratic.c, b=quadratic.b)):
            if (r := p.relaxation()).status == "optimal":
                g, y, solved = p.gradient(r.x), r.multipliers, solved + 1
                assert meets(kind, p.A, r.x, p.b) and r.value == naive_value(p, r.x)
                assert inner(g, r.x) == inner(p.b, y) and (kind == "partition" or min(y) >= 0)
                assert all(sign * (a - inner(column, y)) >= 0 for a, column in zip(g, zip(*p.A)))
    assert solved > 40


@pytest.mark.parametrize("kind", KINDS)
def test_the_box_keeps_b(kind):
    sign = 1 if kind == "cover" else -1
    for p in weighted_instances(40, kind):
        boxed = Instance(kind, p.A, p.c, b=p.b).relaxation(box=True)
        rows = [[-sign * a for a in row] for row in p.A], [-sign * bound for bound in p.b]
        rows = (None, None, *rows) if kind == "partition" else rows
        direct = solve_lp([sign * cost for cost in p.c], *rows, bounds=(0, 1))
        assert (boxed.status, boxed.x) == (direct.status, direct.x)
        assert boxed.x == min(
            p.vertices(box=True), key=lambda x: sign * inner(p.c, x), default=None
        )


def test_b_is_part_of_an_instance():
    p, case = KNAPSACK, Case(KNAPSACK)
    copies = [pickle.loads(pickle.dumps(p)), eval(repr(p)), p.replace(c=p.c), p.replace(A=p.A)]
    assert {*copies, case.rebuilt().p, Case.from_json(case.to_json()).p} == {p}
    assert p != p.replace(b=[5]) and p.replace(b=[5]).optimum() == 9 != p.optimum()
    assert (case.to_json()["A"], case.to_json()["b"]) == ([[3, 2, "1/2"]], [4])
    with pytest.raises(InputError, match="b needs an entry for each row"):
        p.replace(A=p.A * 2)


def test_a_b_of_ones_goes_without_saying():
    p = Instance("cover", [[1, 1]], [1, 2], b=["2/2"])
    assert p == Instance("cover", p.A, p.c) and constraints_of(p).is_unit
    assert "b" not in Case(p).to_json() and "b=" not in repr(p)
    assert p.replace(A=p.A * 2).b == (1, 1)


@pytest.mark.parametrize("change", [{"b": [2]}, {"A": [[1, 2]]}, {"A": [[1, "1/2"]]}])
def test_what_is_defined_for_unit_instances_refuses_others(change):
    p = Instance("cover", [[1, 1]], [1, 2]).replace(**change)
    assert p not in covering() and p.replace(kind="pack") not in packing()
    with pytest.raises(InputError, match="the paper defines"):
        saxena_arora(p, (1, 1))


def test_a_model_says_what_to_write_for_a_whole_variable():
    for make in (Model().variable, lambda **options: Model().variables("xy", **options)):
        with pytest.raises(InputError, match=r"not offered.*p\.optimum\(\)"):
            make(integer=True)
