import random

import pytest
from scipy.optimize import linprog

from qspcheck.problem.algorithm import _fractional_row, gomory_cuts
from qspcheck.problem.constraints import Constraints
from qspcheck.problem.instance import constraints_of, costs_of
from qspcheck.problem.pivoting import Tableau
from qspcheck.problem.relaxation import LinearProgram
from tests.support import KINDS, inner, meets, naive_vertices, random_instances


def programs(count, kind, columns=5):
    for p in random_instances(count, kind, columns=columns):
        yield p, LinearProgram(constraints_of(p), costs_of(p).c, costs_of(p).scale)


@pytest.mark.parametrize("kind", KINDS)
def test_agrees_with_highs(kind):
    for p, lp in programs(150, kind):
        sign = 1 if kind == "cover" else -1
        side = {"A_ub": [[-sign * a for a in row] for row in p.A], "b_ub": [-sign] * p.m}
        if kind == "partition":
            side = {"A_eq": p.A, "b_eq": [1] * p.m}
        answer = linprog([float(sign * c) for c in p.c], options={"presolve": False}, **side)
        if answer.status == 4:
            continue  # An older HiGHS gives up on a few, which is no answer.
        assert lp.status == {0: "optimal", 2: "infeasible", 3: "unbounded"}[answer.status]
        if lp.status == "optimal":
            assert float(inner(p.c, lp.x)) == pytest.approx(sign * answer.fun, abs=1e-7)


@pytest.mark.parametrize("kind", KINDS)
def test_vertex_tie_dual_and_ray_agree_with_enumeration(kind):
    sign = 1 if kind == "cover" else -1
    for p, lp in programs(300, kind, columns=4):
        assert lp.gradient == p.c
        endless = [j for j in range(p.n) if kind == "cover" or not any(row[j] for row in p.A)]
        if lp.status == "unbounded":
            assert min(lp.ray) >= 0 > sign * inner(p.c, lp.ray)
            assert all(j in endless for j in range(p.n) if lp.ray[j])
        if lp.status != "optimal":
            assert (lp.x, lp.dual, lp.tied) == (None, None, False)
            continue
        vertices = naive_vertices(kind, p.A)
        best = min(sign * inner(p.c, x) for x in vertices)
        optimal = [x for x in vertices if sign * inner(p.c, x) == best]
        assert lp.x == optimal[0]
        assert lp.tied == (len(optimal) > 1 or any(p.c[j] == 0 for j in endless))
        assert sum(lp.dual) == inner(p.c, lp.x)
        assert all(sign * (c - inner(a, lp.dual)) >= 0 for c, a in zip(p.c, zip(*p.A)))
        assert kind == "partition" or min(lp.dual) >= 0


def test_beales_cycling_example_ends():
    G = [[-1, 32, 4, -36], [-1, 24, 1, -6], [0, 0, -1, 0]]
    tableau = Tableau([-3, 80, -2, 24], G, [0, 0, -1])
    assert tableau.vertex == (1, 0, 1, 0)


@pytest.mark.parametrize("from_x_alone", [0, 50])
@pytest.mark.parametrize("kind", KINDS)
def test_cuts_are_valid_and_end_at_the_least_integer_optimum(kind, from_x_alone):
    rng, needed = random.Random(2), 0
    sign = 1 if kind == "cover" else -1
    while needed < 60:
        n = rng.randint(3, 7)
        chosen = [rng.sample(range(n), rng.choice([2, 2, 3])) for _ in range(rng.randint(3, 7))]
        constraints = Constraints(kind, tuple(tuple(int(j in r) for j in range(n)) for r in chosen))
        g = [rng.randint(2, 4) for _ in range(n)]
        lp = LinearProgram(constraints, g)
        cuts = gomory_cuts(lp, from_x_alone) if lp.status == "optimal" else ()
        if not cuts:
            continue
        needed += 1
        solutions, x = constraints.solutions.all, lp.x
        for k, cut in enumerate(cuts, 1):
            assert inner(cut.coefficients, x) < cut.bound
            assert {type(a) for a in (*cut.coefficients, cut.bound)} == {int}
            assert all(inner(cut.coefficients, y) >= cut.bound for y in solutions)
            x = cut.x
            if x is not None:
                y, z = cut.dual[: constraints.m], cut.dual[constraints.m :]
                assert meets(kind, constraints.A, x)
                assert min(z) >= 0
                assert sign * (inner(g, x) - sum(y)) == inner(z, [c.bound for c in cuts[:k]])
        assert x == min(solutions, key=lambda y: (sign * inner(g, y), y), default=None)


def test_a_cut_is_found_when_only_the_last_variables_are_fractional():
    tableau = Tableau([1, 1, 1], [[0, 0, 2]], [1])
    assert _fractional_row(tableau, 1) == 3
    assert _fractional_row(tableau, 0) == 0
