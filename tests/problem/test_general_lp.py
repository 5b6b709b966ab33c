import random
from collections import Counter
from fractions import Fraction

import numpy as np
import pytest
from scipy.optimize import linprog

from qspcheck.errors import InputError
from qspcheck.problem.general_lp import solve_lp
from strategies import covering
from tests.claiming import verdict_of
from tests.support import inner

BOUNDS = [(0, None), (0, None), (None, None), (-1, 2), (None, 1), (Fraction(1, 2), None), (1, 1)]


def random_programs(count):
    rng = random.Random(0)
    for _ in range(count):
        n, unit = rng.randint(1, 4), Fraction(1, rng.choice([1, 1, 2, 4]))
        ub, eq = (
            [[rng.randint(-2, 2) * unit for _ in range(n + 1)] for _ in range(rng.randint(0, most))]
            for most in (4, 2)
        )
        yield [rng.randint(-2, 2) * unit for _ in range(n)], ub, eq, rng.choices(BOUNDS, k=n)


def split(rows):
    return ([row[:-1] for row in rows], [row[-1] for row in rows]) if rows else (None, None)


def test_it_agrees_with_scipy_and_proves_its_answers():
    statuses = Counter()
    for c, ub, eq, bounds in random_programs(400):
        ours = solve_lp(c, *split(ub), *split(eq), bounds)
        statuses[ours.status] += 1
        rows = (*split(ub), *split(eq))
        theirs = linprog(c, *rows, bounds, options={"presolve": False})
        assert (ours.status == "optimal") == (theirs.status == 0)
        assert (ours.status == "infeasible") == (linprog([0] * len(c), *rows, bounds).status == 2)
        if ours.status == "unbounded":
            assert inner(c, ours.ray) < 0 and all(inner(row[:-1], ours.ray) <= 0 for row in ub)
            assert not any(inner(row[:-1], ours.ray) for row in eq)
        if ours.status != "optimal":
            continue
        x, y = ours.x, ours.multipliers
        assert ours.value == inner(c, x) == pytest.approx(theirs.fun)
        slacks = [row[-1] - inner(row[:-1], x) for row in ub + eq]
        assert min([0, *slacks, *y[: len(ub)]]) == 0 == inner(slacks, y)
        assert not any(slacks[len(ub) :])
        for j, (low, high) in enumerate(bounds):
            reduced = c[j] + inner([row[j] for row in ub + eq], y)
            assert reduced == 0 or x[j] == (low if reduced > 0 else high)
            assert (low is None or low <= x[j]) and (high is None or x[j] <= high)
    assert min(statuses[s] for s in ("optimal", "infeasible", "unbounded")) > 40


def test_arrays_infinities_and_one_pair_of_bounds():
    assert solve_lp(np.array([1.0, -1.0]), np.eye(2), np.ones(2), bounds=(0, np.inf)).x == (0, 1)
    assert solve_lp([-1, -1], [[3, 3]], 1, bounds=[(0, 1)]).value == Fraction(-1, 3)
    assert solve_lp([1], bounds=None).value == 0
    assert solve_lp([1], bounds=(2, 1)).status == "infeasible"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"c": []}, "c is empty"),
        ({"c": [0.1]}, "not exact"),
        ({"c": [1], "A_ub": [[1]]}, "b_ub has 0 entries"),
        ({"c": [1], "A_eq": [[1, 2]], "b_eq": [1]}, "row 1 of A_eq has 2 entries"),
        ({"c": [1, 1, 1], "bounds": [(0, 1), (0, 1)]}, "or 3 such pairs"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(InputError, match=message):
        solve_lp(**arguments)


def test_an_infinite_scalar_of_numpys_is_no_bound():
    def bounded_by_the_row(p):
        return solve_lp([-1], [[1]], [2], bounds=(0, np.full(p.n, np.inf)[0])).value == -2

    domain = covering(c="zero", D="zero", max_rows=1, max_columns=1)
    assert verdict_of(bounded_by_the_row, domain).verdict == "holds"
