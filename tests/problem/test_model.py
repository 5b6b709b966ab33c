import operator
import random
from collections import Counter
from fractions import Fraction

import numpy as np
import pytest
from scipy.optimize import linprog

from qspcheck import Case, Instance, Model
from qspcheck.errors import InputError
from qspcheck.evidence.certificate import certify
from qspcheck.evidence.checker import check_lp
from qspcheck.problem.general_lp import Solved
from tests.support import inner

RELATIONS = (operator.le, operator.ge, operator.eq)
BOUNDS = [(0, None), (0, None), (0, 1), (None, None), (None, 2), (-1, 3)]


def random_programs(count):
    rng = random.Random(0)
    for _ in range(count):
        n = rng.randint(1, 4)
        c, *A = ([rng.randint(-3, 3) for _ in range(n)] for _ in range(rng.randint(1, 4)))
        rows = [(a, rng.choice(RELATIONS), rng.randint(-3, 3)) for a in A]
        yield rng.choice((1, -1)), c, rows, rng.choices(BOUNDS, k=n)


def by_scipy(c, rows, bounds):
    signs = {operator.le: (1,), operator.ge: (-1,), operator.eq: (1, -1)}
    G = np.array(
        [[0] * (len(c) + 1)] + [[s * k for k in (*a, b)] for a, r, b in rows for s in signs[r]]
    )
    # Apart, since HiGHS may not tell an unbounded LP from an infeasible one.
    if linprog([0] * len(c), G[:, :-1], G[:, -1], bounds=bounds).status:
        return "infeasible", None
    result = linprog(c, G[:, :-1], G[:, -1], bounds=bounds)
    return ("unbounded", None) if result.status else ("optimal", result.fun)


def test_answers_are_scipys_and_the_multipliers_prove_them():
    statuses = Counter()
    for sign, c, rows, bounds in random_programs(120):
        lp = Model()
        x = [lp.variable(*ends) for ends in bounds]
        added = [lp.add(relation(inner(a, x), b)) for a, relation, b in rows]
        result = (lp.minimise if sign > 0 else lp.maximise)(inner(c, x) + 5)
        status, least = by_scipy([sign * k for k in c], rows, bounds)
        assert result.status == status
        statuses[status] += 1
        solved = Solved("lp", sign, result._solved, ["x"] * len(c), result._program, 5)
        [proof] = certify(Case(Instance("cover", [], [0])), lps=[solved])["lps"]
        assert check_lp(proof).endswith(status)
        if status != "optimal":
            assert result.value is None
            continue
        at = result[x]
        assert result.value == inner(c, at) + 5 == pytest.approx(sign * least + 5)
        assert all(relation(inner(a, at), b) for a, relation, b in rows)
        # With each row priced into the objective, the bounds alone give the same value.
        free = Model()
        z = [free.variable(*ends) for ends in bounds]
        priced = sign * inner(c, z)
        for row, (a, relation, b) in zip(added, rows):
            y = result.multiplier(row)
            assert y >= 0 or relation is operator.eq
            side = {operator.le: 1, operator.ge: -1, operator.eq: -sign}[relation]
            priced += side * y * (inner(a, z) - b)
        assert free.minimise(priced).value == sign * (result.value - 5)
    assert len(statuses) == 3 and min(statuses.values()) > 10


def test_keys_fractions_arrays_and_solving_again():
    lp = Model()
    x = lp.variables(["a", (1, 2), None], high=1)
    t = lp.variable(low=None)
    pairs = np.array([[1, 1, 0], [1, 0, 1], [0, 1, 1]]) @ np.array([*x.values()])
    rows = lp.add(pair >= 1 for pair in pairs)
    lp.add(sum(x.values()) / 3 == -t)
    first = lp.maximize(t)
    assert (first.value, first[t], first[2 * t + 1]) == (Fraction(-1, 2), Fraction(-1, 2), 0)
    assert first[x] == dict.fromkeys(x, Fraction(1, 2))
    assert [first.multiplier(row) for row in rows] == [Fraction(1, 6)] * 3
    lp.add(x["a"] <= 0)
    assert (lp.minimize(-3 * t).value, first.value) == (2, Fraction(-1, 2))


def test_an_empty_sum_is_a_constraint_too():
    lp = Model()
    lp.add(sum([]) <= 1)
    assert lp.minimise(3).value == 3
    lp.add(sum([]) >= 1)
    assert lp.minimise(3).status == "infeasible"


@pytest.mark.parametrize(
    ("slip", "advice"),
    [
        (lambda lp, x, z: x[0] * x[1], "Give the product a variable of its own"),
        (lambda lp, x, z: x[0] ** 2, "Give the product a variable of its own"),
        (lambda lp, x, z: 1 / x[0], "multiply it out"),
        (lambda lp, x, z: abs(x[0]), "t >= x and t >= -x"),
        (lambda lp, x, z: x[0] < 1, "no strict inequality.*write <= or >="),
        (lambda lp, x, z: max(x[0], x[1]), "no max"),
        (lambda lp, x, z: x[0] != 1, "has no !="),
        (lambda lp, x, z: lp.add(0 <= x[0] <= 1), r"chained.*lp.add\(a <= x\) and then"),
        (lambda lp, x, z: lp.add(np.array([*x.values()]) >= 1), "For an array"),
        (lambda lp, x, z: x[0] + z, "another Model"),
        (lambda lp, x, z: lp.add(z >= 1), "another Model"),
        (lambda lp, x, z: lp.minimise(z), "another Model"),
        (lambda lp, x, z: lp.minimise(0)[z], "another Model"),
        (lambda lp, x, z: lp.add(x[0]), "add takes comparisons"),
        (lambda lp, x, z: lp.minimise(x[0] >= 1), "the objective is a constraint"),
        (lambda lp, x, z: 0.5 * x[0], "not exact"),
        (lambda lp, x, z: lp.variables(3), "takes keys"),
        (lambda lp, x, z: lp.maximise(x[0])[x[0]], "unbounded, so it has no optimal point"),
        (lambda lp, x, z: lp.minimise(0)[lp.variable()], "solve it again"),
        (lambda lp, x, z: lp.minimise(0).multiplier(x[0] >= 0), "what add returned"),
    ],
)
def test_a_slip_is_told_what_to_write(slip, advice):
    lp = Model()
    with pytest.raises(InputError, match=advice):
        slip(lp, lp.variables(range(2)), Model().variable())
