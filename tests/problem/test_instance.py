import pickle
from fractions import Fraction

import numpy as np
import pytest

from qspcheck import Instance
from qspcheck.errors import InputError
from qspcheck.problem.instance import Case, constraints_of
from qspcheck.problem.numbers import dot, exact, magnitude, rows_of, to_json, written
from tests.support import KINDS, meets, naive_solutions, naive_value, random_instances

ZERO = [[0, 0], [0, 0]]


@pytest.mark.parametrize("kind", KINDS)
def test_solutions_primes_and_optima_match_the_definitions(kind):
    pick, spare = (min, 1) if kind == "cover" else (max, 0)
    for p in random_instances(150, kind):
        solutions = naive_solutions(p)
        primes = [
            x
            for x in solutions
            if not any(
                x[j] == spare and (*x[:j], 1 - spare, *x[j + 1 :]) in solutions for j in range(p.n)
            )
        ]
        assert (list(p.primes()), list(p.solutions())) == (primes, solutions)
        if solutions:
            values = [naive_value(p, x) for x in solutions]
            assert [p.value(x) for x in solutions] == values
            assert p.optimum() == p.best(solutions) == pick(values)
            assert p.best(p.primes()) == pick(naive_value(p, x) for x in primes)
            assert [p.value(x) for x in solutions] == values, "now read from the table"
        for x in solutions:
            prime = constraints_of(p).to_prime(x)
            assert prime in primes
            assert all(a in (b, spare) for a, b in zip(x, prime))


@pytest.mark.parametrize("kind", KINDS)
def test_value_gradient_and_feasibility_at_fractional_points(kind):
    for k, p in enumerate(random_instances(150, kind)):
        x = tuple(Fraction((k + j * j) % 5 - (k % 7 == 0), 1 + k % 4) for j in range(p.n))
        assert p.value(x) == naive_value(p, x)
        assert p.gradient(x) == tuple(
            p.c[j] + sum((p.D[i][j] + p.D[j][i]) * x[i] for i in range(p.n)) for j in range(p.n)
        )
        assert (constraints_of(p).violation(x) is None) == meets(kind, p.A, x)


def test_numbers_come_back_as_int_or_fraction():
    p = Instance("cover", np.ones((1, 2)), ["3/4", Fraction(4, 2)], np.array([[1, 2], [3, 4]]))
    assert (p.A, p.c, p.D, p.m, p.n) == (((1, 1),), (Fraction(3, 4), 2), ((1, 2), (3, 4)), 1, 2)
    assert {type(v) for v in (p.A[0][0], p.c[1], p.D[0][0], p.value([0, 1]), p.best([(0, 1)]))} == {
        int
    }
    assert p.optimum() == Fraction(7, 4)


def test_large_numpy_entries_do_not_wrap():
    p = Instance("pack", [[1, 0], [0, 1]], np.array([2**62] * 2), np.full((2, 2), 2**62))
    assert p.optimum() == 6 * 2**62


def test_immutable_hashable_and_picklable():
    p = Instance("cover", [[1, 1]], ["1/2", 1], ZERO)
    same = Instance("cover", ((1, 1),), (Fraction(1, 2), "1"), np.zeros((2, 2)))
    assert len({p, same, pickle.loads(pickle.dumps(p)), eval(repr(p))}) == 1
    for other in (
        Instance("pack", p.A, p.c, p.D),
        Instance("cover", [[1, 0]], p.c, p.D),
        Instance("cover", p.A, [0, 1], p.D),
        Instance("cover", p.A, p.c, [[0, 1], [0, 0]]),
        None,
    ):
        assert p != other
    with pytest.raises(AttributeError):
        p.c = (0, 0)


def test_a_case_survives_json():
    case = Case(Instance("pack", [[1, 1]], ["1/2", 1], ZERO), (Fraction(1, 3), 0))
    assert case.to_json() == {
        "kind": "pack", "A": [[1, 1]], "c": ["1/2", 1], "D": ZERO, "start": ["1/3", 0]
    }  # fmt: skip
    assert Case.from_json(case.to_json()) == case
    assert case.size == (2, 1)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"kind": "covering"}, "kind is 'covering'"),
        ({"A": [], "c": []}, "A is empty"),
        ({"A": [[]]}, "A is empty"),
        ({"A": [[1, 1], [1]]}, "row 2 of A has 1 entries, but 2"),
        ({"A": [[1, "-1/2"]]}, "row 1 of A, entry 2 is -1/2; a weight cannot be negative"),
        ({"b": [0]}, "b, entry 1 is 0; it must be positive"),
        ({"b": [1, 1]}, "b needs an entry for each row of A, so 1, but it has 2"),
        ({"b": []}, "so 1, but it has 0"),
        ({"b": 2}, "b must be a list"),
        ({"b": [0.1]}, "b, entry 1 is the float 0.1"),
        ({"A": [1, 1]}, "row 1 of A must be a list"),
        ({"c": [1]}, "c has 1 entries"),
        ({"c": "12"}, "c must be a list"),
        ({"c": [0.1, 1]}, "c, entry 1 is the float 0.1"),
        ({"c": [1e23, 1]}, "not exact"),
        ({"c": [1, float("nan")]}, "c, entry 2 is the float nan"),
        ({"c": [1, "1/0"]}, "divides by zero"),
        ({"c": [1, "one"]}, "not a number"),
        ({"c": [1, None]}, "not a number"),
        ({"c": [1, "1e999999999"]}, "limit of 100 digits"),
        ({"c": [1, "9" * 101]}, "limit of 100 digits"),
        ({"D": [[0, 0]]}, "D needs a row for each column, so 2, but it has 1"),
        ({"D": [[0], [0]]}, "row 1 of D has 1 entries"),
    ],
)
def test_bad_data_is_refused_with_its_place(change, message):
    with pytest.raises(InputError, match=message):
        Instance(**{"kind": "cover", "A": [[1, 1]], "c": [0, 0], "D": ZERO, **change})


def test_an_infeasible_instance_has_no_optimum():
    with pytest.raises(InputError, match="infeasible"):
        Instance("cover", [[0, 0]], [0, 0], ZERO).optimum()


def test_wide_instances_are_not_enumerated():
    p = Instance("cover", [[1] * 17], [1] * 17, np.eye(17))
    assert p.best([(1,) * 17]) == 34
    with pytest.raises(InputError, match="17 columns, past the limit of 16"):
        p.optimum()
    assert len(Instance("pack", [[1] * 16], [1] * 16, np.eye(16)).solutions()) == 17


@pytest.mark.parametrize("tabulated", [False, True])
@pytest.mark.parametrize("x", [(1,), [1, 1, 1], (1, "a"), [[1], [1]], (0.1, 1)])
def test_a_point_of_the_wrong_form_is_refused(x, tabulated):
    p = Instance("cover", [[1, 1]], [1, 1], ZERO)
    assert not tabulated or p.optimum() == 1
    for function in (p.value, p.gradient):
        with pytest.raises(InputError, match=r"^x"):
            function(x)


def test_a_stored_case_is_read_whatever_its_digits_but_not_with_a_wrong_start():
    case = Case(Instance("pack", [[1]], [Fraction(1, 10**200)], [["0.5"]]))
    assert Case.from_json(case.to_json()) == case
    assert "start" not in case.to_json()
    with pytest.raises(InputError, match="start has 2 entries"):
        Case.from_json({**case.to_json(), "start": [0, 0]})


def test_small_helpers_for_numbers():
    half = Fraction(1, 2)
    assert (
        repr((dot((half, half), (1, 3)), to_json(Fraction(2)), magnitude(-half)))
        == "(2, 2, Fraction(1, 2))"
    )
    assert [magnitude(k) for k in (-1, 0, 1)] == [1, 0, 1]
    assert rows_of([1, 2, 3, 4], 2) == ((1, 2), (3, 4))
    assert written([(half, 0), {2, 1}, "a"]) == "((1/2, 0), {1, 2}, 'a')"
    assert exact("\u22121_0 / 4", "it") == -5 * half


def test_magnitudes_of_proper_fractions():
    half = Fraction(1, 2)
    assert (magnitude(half), magnitude(-half)) == (half, half)


def test_the_stated_limits_are_themselves_allowed():
    p = Instance("partition", [[1] * 16], ["9" * 100, "1e100", *[0] * 14], [[0] * 16] * 16)
    assert (len(p.solutions()), p.optimum()) == (16, 10**100)


def test_whole_floats_are_taken_while_they_are_exact():
    assert Instance("cover", [[1]], [2.0**53], [[0]]).c == (2**53,)
    with pytest.raises(ValueError, match="c, entry 1"):
        Instance("cover", [[1]], [2.0**53 + 2], [[0]])


def test_without_rows_new_costs_may_change_the_width():
    wider = Instance("cover", [], [1, 2]).replace(c=[-1, 2, -3])
    assert (wider.n, wider.optimum(), len(wider.solutions())) == (3, -4, 8)
