"""No verdict rests on a number that was rounded, and ordinary code does not drown in errors."""

import enum
import functools
import json
import math
import operator
import statistics
from collections import defaultdict
from dataclasses import dataclass
from fractions import Fraction
from typing import ClassVar, NamedTuple

import numpy as np
import pytest
import scipy.optimize
from hypothesis import assume

from qspcheck import Case, Instance
from qspcheck.predicate.judge import FAILS, HOLDS, UNMET, Judge
from strategies import covering
from tests.claiming import claim_of, verdict_of

BIG = 2**60 + 1
P = Instance("cover", [[1, 1, 0], [0, 1, 1]], [BIG, 3, "1/3"], [[2, -1, 0], [-1, 2, 0], [0, 0, 0]])
SMALL = P.replace(c=[7, 3, "1/4"])
WEIGHTS = [0.1, 0.2, 0.3]
TABLE = {"rates": (0.1, [0.7]), 0.3: 0.6}
ARRAY = np.array([0.1, 0.2, 0.3])
KEEP = 1 - 1 / 3
ALMOST_FIVE = 5 + 1e-20
ROOT = math.sqrt(2)
HARMONIC = [sum(1 / k for k in range(1, d + 1)) for d in range(40)]
TENTH_OF = functools.partial(operator.mul, 0.1)


def at_import(number):
    return math.cos(number)


OPAQUE = at_import(0.7)


@dataclass(frozen=True)
class Rates:
    low: float = 0.1
    SHARED: ClassVar[float] = 0.7

    @staticmethod
    def third(number):
        return number / 3


class MoreRates(Rates):
    pass


class Pair(NamedTuple):
    first: float
    second: float = 0.2


RATES, PAIR = Rates(0.3), Pair(0.1)


@functools.cache
def share(k):
    return 1 / k


share(49)


def in_a_closure(rate=0.1):
    return lambda p: rate * 30 == p.c[1]


def accumulates_in_places(p):
    held, sums = {"total": 0.0}, defaultdict(float)
    for _ in range(10):
        held["total"] += 0.1
        sums[0] += 1 / 10
    square = [3]
    square[0] **= -2
    return held["total"] == sums[0] == 1 and square[0] * 9 == 1


def updates_an_array(p):
    c, same = np.array(p.c), np.zeros(3)
    view = same[:2]
    c[1:] /= 3
    same += c
    same[2] = 0.1
    return list(same * 10) == [10 * BIG, 10, 1] and view[1] == 1


def greedy_with_numpy(p):
    counts = np.array([2, 0, 1])
    prices = np.where(counts > 0, np.array(p.c) / counts, np.inf)
    order = np.argsort(prices)
    return np.array(p.c)[order][0] == p.c[2] and p.c[np.argmin(prices)] == prices.min().item()


def changes_arrays_in_place(p):
    load, x = np.zeros(3), np.array([0.9, 0.2, 0.0])
    np.add(load, np.array(p.A).sum(axis=0) * 0.6, load)
    np.rint(x, out=x)
    x[np.flatnonzero(p.A[1])] = 0.3
    return list(load) == [0.6, 1.2, 0.6] and list(x) == [1, 0.3, 0.3]


def writes_through_asarray(p):
    x = np.zeros(2, dtype=int)
    np.asarray(x, dtype=int)[0] = 1
    return x.tolist() == [1, 0]


def writes_through_a_float_array(p):
    x = np.zeros(1)
    np.asarray(x, dtype=float)[0] = 1
    return x[0] > 0


def indexes_by_stored_bools(p):
    side = np.zeros(2, dtype=int)
    side[:] = np.array([1, 0]) > 0
    return np.array([5, 6])[side].tolist() == [6, 5]


def meets_nan(p):
    shares = np.array([2, 0]) / np.array([3, 0])
    return np.where(np.isnan(shares), 0, shares).tolist() == [2 / 3, 0]


class Weight(float, enum.Enum):
    LOW = 0.5


GRID = [k / 10 for k in range(11) if k * 0.1 <= 0.3]
WHOLE_STEPS = int(0.3 / 0.1)
THIRD = Fraction(1 / 3)
STEPPED = np.arange(0.1, 0.4, 0.1)


class Leftover:
    slack = 1 - 0.7 - 0.3
    past_seven = 7 + 1e-20


def halvings(count):
    return sum(1 / 2**k for k in range(count))


ALMOST_ELEVEN = halvings(80) + 9
SUMS = []
TOTAL = 0
for _ in range(30):
    TOTAL += 0.7
    SUMS.append(TOTAL)
LONG_SUM = sum(1 / k for k in range(1, 200_000))
NOTES = []


def noted(number):
    NOTES.append(number)
    return number / 4


QUARTER = noted(1)


def made_by_a_factory():
    rest = 1 - 1 / 7 - 1 / 7
    return lambda p: rest * 7 == 5


def judged(predicate, p):
    judge = Judge(claim_of(predicate, covering()), 10)
    return judge.session(lambda: judge.run(Case(p)).outcome), judge


def outcome(predicate, p=SMALL):
    result, judge = judged(predicate, p)
    return result, judge.doubt


EXACTLY_TRUE = [
    lambda p: sum(WEIGHTS) == 0.6 == sum(ARRAY) == TABLE[0.3],
    lambda p: TABLE["rates"][0] + TABLE["rates"][1][0] == 0.8,
    lambda p: KEEP * 3 == 2 and ALMOST_FIVE > 5 and TENTH_OF(3) == 0.3,
    lambda p: HARMONIC[39] == sum(Fraction(1, k) for k in range(1, 40)),
    lambda p, keep=1 - 1 / 3, *, rate=0.1: keep * 3 + rate * 3 == 2.3,
    lambda p: RATES.low + Rates().low + Rates.SHARED == 1.1 and sum(PAIR) == 0.3,
    lambda p: MoreRates.third(p.c[0]) * 3 == p.c[0],
    lambda p: share(49) * 49 == 1,
    lambda p: 1.00000000000000000001 > 1,
    in_a_closure(),
    made_by_a_factory(),
    lambda p: Leftover.slack == 0 and Leftover.past_seven > 7,
    lambda p: ALMOST_ELEVEN < 11 and TOTAL == 21 and SUMS[12] == 9.1,
    lambda p: QUARTER == 1 / 4 and NOTES == [1],
    accumulates_in_places,
    updates_an_array,
    greedy_with_numpy,
    changes_arrays_in_place,
    writes_through_asarray,
    writes_through_a_float_array,
    indexes_by_stored_bools,
    meets_nan,
    lambda p: (np.linalg.norm(p.c[1:], 1), np.linalg.norm(p.c, np.inf)) == (10 / 3, BIG),
    lambda p: [np.linalg.norm([[1, -2], [3, 1 / 3]], k) for k in (1, np.inf)] == [4, 10 / 3],
    lambda p: (len(GRID), WHOLE_STEPS, THIRD * 3, len(STEPPED)) == (4, 3, 1, 3),
    lambda p: Pair(0.1).second == 0.2 and (np.array(p.A) > 0).mean() == 2 / 3,
    lambda p: np.delete(np.array(p.c) / 3, np.flatnonzero(p.A[0])).sum() == 1 / 9,
    lambda p: np.linalg.det([[1, 2, 3], [4, 5, 6], [7, 8, 10]]) == -3,
    lambda p: float(p.c[0]) == p.c[0] and sum(map(float, p.c)) == math.fsum(p.c) == sum(p.c),
    lambda p: math.sqrt(p.c[0]) ** 2 == (p.c[0] ** 0.5) ** 2 == p.c[0] and ROOT * ROOT == 2,
    lambda p: math.sqrt(2) * math.sqrt(8) == 4 == 64 ** (1 / 3) == math.hypot(2.4, 3.2),
    lambda p: 1 + math.log(1) == math.exp(0) and math.ceil(math.log(125, 5)) == math.log2(8),
    lambda p: operator.truediv(p.c[0], 3) * 3 == p.c[0] == pow(p.c[0], -1) ** -1,
    lambda p: statistics.mean([p.c[0], 0, 0]) * 3 == p.c[0] == statistics.fmean([BIG] * 3),
    lambda p: np.mean([BIG, -BIG + 1]) == 0.5 and np.array(p.c).mean() * 3 == sum(p.c),
    lambda p: np.array(p.c[:2], dtype=int)[0] ** 3 == np.prod([BIG] * 3) == BIG**3,
    lambda p: np.square(2**40) == np.dot([2**40], [2**40]) == 2**80,
    lambda p: (np.array(p.A, dtype=float) @ np.array(p.c).astype(float) / 3)[1] == 10 / 9,
    lambda p: np.linalg.det(np.array(p.D)[:2, :2] / 3) == 1 / 3,
    lambda p: np.linalg.matrix_rank([[BIG, 1], [BIG - 1, 1]]) == 2,
    lambda p: np.linalg.norm([3, 4]) == 5 and (np.sqrt(np.array([2, 9])) ** 2 == [2, 9]).all(),
    lambda p: np.linspace(0, 1, 11)[1] + np.full(2, 0.2)[0] + np.eye(2)[0, 0] == 1.3,
    lambda p: np.round(np.array([0.26, 2.5]), 1).tolist() == [0.3, 2.5],
    lambda p: ~(np.array(p.c)[1] == 4) and not ~(np.array(p.c)[1] == 3),
    lambda p: np.array(p.c)[np.logical_and(p.A[0], p.A[1])].sum() == 3,
    lambda p: np.bincount(np.array(p.A).sum(axis=0)).tolist() == [0, 2, 1],
    lambda p: (p.n / 3).is_integer() and not (p.n / 2).is_integer(),
    lambda p: f"{p.c[2]:.2f}" == f"{1 / 3:.2f}" == "%.2f" % p.c[2] == "0.33",  # noqa: UP031
]
CLEARLY_TRUE = [
    lambda p: max(math.log(6), math.log(2) + math.log(3)) > 1,
    lambda p: 1.41 < ROOT < math.log(p.c[0]) < 42 and math.pi < 22 / 7 and OPAQUE < 0.8,
    lambda p: math.log(6) <= math.log(2) + math.log(3) + 1e-30,
    lambda p: np.linalg.eigvalsh(np.array(p.D, dtype=float)).max() < 3.1,
    lambda p: np.allclose(np.linalg.inv(np.array(p.D)[:2, :2]) * 3, [[2, 1], [1, 2]], atol=0.1),
    lambda p: math.isclose(math.sin(1) ** 2 + math.cos(1) ** 2, 1, rel_tol=0.1),
    lambda p: math.sqrt(3) + 1 == pytest.approx(2.7320508),
    lambda p: scipy.optimize.linprog([1, 2], [[-1, -1]], [-1]).fun < 1.5,
    lambda p: round(np.linalg.eigvalsh(p.D)[-1]) == 3,
    lambda p: Weight.LOW * p.n > 1 and json.dumps([p.n / 2]) == "[1.5]",
    lambda p: p.c[1] == pytest.approx(3, abs=1e-9),
    lambda p: p.value([math.sqrt(2), 0, 0]) > 13,
    lambda p: 0.63 < 1 - 1 / math.e < 0.64 and p.value([math.pi, 0, 0]) > 41,
    lambda p: 12.7 < LONG_SUM < 12.8,
    # Which of two equal numbers is taken first does not matter.
    lambda p: sorted([math.log(4), 2 * math.log(2)])[0] > 1,
]
TOO_CLOSE = [
    lambda p: math.log(6) <= math.log(2) + math.log(3),
    lambda p: math.log(6) < math.log(2) + math.log(3),
    lambda p: math.cos(0.7) > OPAQUE,
    lambda p: math.sin(math.pi) > 0,
    lambda p: LONG_SUM + 1e-14 > LONG_SUM,
    lambda p: np.linalg.eigvalsh([[1, 1 / 3], [1 / 3, 1 / 9]]).min() >= 0,
    lambda p: int(np.linalg.eigvalsh(p.D)[-1]) == 2,
    lambda p: Fraction(math.sqrt(2)) ** 2 == 2,
    lambda p: scipy.optimize.linprog([1, 2], [[-1, -1]], [-1]).fun > 1 + 1e-8,
]


@pytest.mark.parametrize("true", EXACTLY_TRUE)
def test_what_is_exact_counts_both_ways_on_any_numbers(true):
    for predicate, expected in ((true, HOLDS), (lambda p: not true(p), FAILS)):
        result, judge = judged(predicate, P)
        assert (result, judge.doubt, judge.floats) == (expected, None, None)


@pytest.mark.parametrize("true", CLEARLY_TRUE)
def test_what_is_far_from_the_rounding_counts_both_ways(true):
    assert outcome(true) == (HOLDS, None)
    assert outcome(lambda p: not true(p)) == (FAILS, None)


@pytest.mark.parametrize("close", TOO_CLOSE)
def test_what_hangs_on_rounding_is_neither_pass_nor_witness(close):
    result, doubt = outcome(close)
    assert result is UNMET
    assert f"{__file__}:{close.__code__.co_firstlineno}: " in str(doubt)


def test_a_premise_that_hangs_on_rounding_only_leaves_the_instance_out():
    assert outcome(lambda p: assume(math.log(6) <= math.log(2) + math.log(3))) == (UNMET, None)


def test_a_doubt_is_an_error_unless_a_clean_witness_settles_the_claim():
    def at_ties(p):
        return math.log(6) * p.n < (math.log(2) + math.log(3)) * 2

    verdict = verdict_of(at_ties, covering(max_rows=1, max_columns=2))
    assert (verdict.verdict, verdict.proof.size) == ("error", None) and "Fractions" in verdict.error
    assert verdict_of(at_ties, covering(max_rows=1)).witness.case.size == (3, 1)


def test_a_memo_cannot_keep_a_guess():
    memo = {}

    def at_most(p):
        if p.n not in memo:
            memo[p.n] = math.exp(math.log(p.n + 1)) <= p.n + 1
        return memo[p.n]

    assert "rounded" in verdict_of(at_most, covering(max_rows=1)).error


def test_a_decimal_does_not_excuse_every_difference_from_the_code_as_written():
    found = verdict_of(lambda p: (type(np.sum(p.A)) is np.int64) * 0.6 > 0.5, covering(max_rows=1))
    assert "as written it gives" in found.error


def test_nothing_is_proved_where_a_fraction_is_stored_in_an_array_of_ints():
    def stores(p):
        y = np.zeros(1, dtype=int)
        y[0] = 0.9
        return y[0] == 0

    verdict = verdict_of(stores, covering(max_rows=1, max_columns=2))
    assert (verdict.verdict, verdict.exact, bool(verdict.proof)) == ("holds", True, False)


def test_pythons_own_division_by_zero_is_an_error_beside_numpy_too():
    verdict = verdict_of(lambda p: np.sum(p.A) >= 1 / (p.n - 1), covering(max_rows=1))
    assert "ZeroDivisionError" in verdict.error


def test_no_proof_goes_through_a_rounded_number():
    domain = covering("positive", "zero", max_rows=1, max_columns=2)
    verdict = verdict_of(lambda p: p.optimum() < math.log(3) * sum(p.c), domain)
    assert verdict.verdict == "holds" and not verdict.proof and "rounded" in verdict.evidence


def test_held_floats_are_left_as_they_were():
    verdict_of(lambda p: EXACTLY_TRUE[0](p) and RATES.low > Rates.SHARED, covering(max_rows=1))
    assert {type(k) for k in (*WEIGHTS, *list(TABLE)[1:], RATES.low, Rates.SHARED)} == {float}
    assert ARRAY.dtype == float


@pytest.mark.parametrize(
    ("source", "expected"),
    [("p.c[0] / 49 * 49 == p.c[0]", "error"), ("p.c[0] / 2 < 5", "refuted"), ("p.n > 0", "holds")],
)
def test_code_without_source_is_never_proved_and_says_so(source, expected):
    verdict = verdict_of(eval(f"lambda p: {source}"), covering(max_rows=1, max_columns=1))
    assert (verdict.verdict, verdict.proof.size) == (expected, None)
    assert "could not be read" in (verdict.error or verdict.evidence)
