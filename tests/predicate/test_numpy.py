"""Claims that use numpy get the verdict that real numpy gives them."""

import itertools
import math
import numbers
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
import pytest

from qspcheck import Case, Instance, Model, solve_lp, worst_case
from qspcheck.engines.prove.merging.merger import Merger
from qspcheck.predicate.judge import HOLDS, Judge
from strategies import covering, unconstrained
from tests.claiming import CASES, claim_of, claims_of, imported, judge_of, verdict_of, verdict_on

WRONG = CASES / "wrong_verdicts.py"
SMALL = covering("positive", "zero", max_rows=2, max_columns=2)
P = Instance("cover", [[1, 1, 0], [0, 1, 1]], [7, 3, 5], [[2, -1, 0], [-1, 2, 0], [0, 0, 0]])
MASK = np.array([True, False])
COUNT = np.int64(2)


def judged(predicate, p=P):
    judge = judge_of(predicate, covering())
    return judge.session(lambda: judge.run(Case(p)).outcome), judge.floats is None


@pytest.mark.parametrize(
    "name", ["busiest_column_is_never_very_dear", "maximum_of_masks", "cast_like_A"]
)
def test_a_false_claim_about_the_kind_of_an_entry_is_refuted(name):
    found = verdict_on(claims_of(WRONG)[name], ["prove"])
    assert (found.verdict, found.exact) == ("refuted", True), found.error
    assert not getattr(imported(WRONG), name).predicate(found.witness.case[0])


@pytest.mark.parametrize(
    ("name", "exact"),
    [
        ("positive_part_is_no_smaller", False),
        ("some_cost_reaches_the_mean", True),
        ("total_is_the_sum", True),
    ],
)
def test_a_true_claim_holds(name, exact):
    found = verdict_on(claims_of(WRONG)[name], ["sweep", "prove"], examples=50)
    assert (found.verdict, found.exact) == ("holds", exact), found.error


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_a_positional_out_is_written_to():
    judge = Judge(claims_of(WRONG)["capped_cost"], 10)
    dear = Case(Instance("cover", [], [10**9]))
    assert judge.session(lambda: judge.run(dear).value) == 10**7


def through_views(p):
    A = np.array(p.A)
    row, column, flat = A[0], A.T[1], A.ravel()
    row += 1
    column *= 2
    flat[-1] = 9
    return A.tolist()


def through_a_view_of_real_numpys(p):
    c = np.array(p.c)
    first, _ = np.split(c, [1])
    first += 1
    np.moveaxis(c, 0, 0)[2] = 0
    c[0] *= 2
    return c.tolist(), first.tolist()


def through_flat(p):
    D = np.array(p.D)
    D.flat[::4] = 1
    return D.tolist(), list(D.flat), D.flat[1], np.sum(D.flat)


def stores_in_ints(p):
    c, mask = np.array(p.c), np.zeros(2, dtype=bool)
    c[0], mask[0] = -2.5, 7
    c[1:] = np.array([0.5, 1.5])
    return c.tolist(), mask.tolist(), np.full_like(c, 0.75).tolist()


def adds_an_array_to_a_list(p):
    costs = list(p.c)
    costs += np.array(p.c)
    return list(costs)


def repeats_a_list_in_place(p):
    costs = same = list(p.c)
    costs *= np.sum(p.A[0])
    return same


def repeats_an_index(p):
    load = np.zeros(2)
    load[[0, 0, 1]] += 1
    np.add.at(load, [0, 0], 0.5)
    return load.tolist()


def clips_in_place(p):
    c = np.array(p.c) / 4
    np.clip(c, None, 1.5, c)
    np.round(c, out=c, decimals=1)
    return c.tolist()


def shuffles_rows(p):
    D = np.array(p.D)
    np.random.default_rng(1).shuffle(D)
    return D.tolist()


def writes_to_a_tuple_of_outs(p):
    c = np.zeros(3)
    np.add(p.c, 1, out=(c,))
    np.add(c, 1, out=c, where=np.array(p.c) > 4)
    return c.tolist()


def matches(p):
    match np.array(p.c):
        case np.ndarray():
            return 1
    return 0


AS_IN_NUMPY = [
    lambda p: (list(p.c) == np.max(p.c)).tolist(),
    lambda p: (np.sum(p.A) != (4, 5)).tolist(),
    lambda p: (np.array(p.c)[0] + [1, 2]).tolist(),
    lambda p: np.sum(p.A[0]) * [1, 2],
    lambda p: [[4]].count(np.sum(p.A)) + (COUNT in [[2]]),
    lambda p: (np.array(p.c)[0] > 1) + (np.array(p.c)[1] > 9) + (np.array(p.c)[2] > 1),
    lambda p: (np.array(p.c)[0] > 1) is True,
    lambda p: (~(np.array(p.c)[0] > 9), ~np.array(p.c)[0], ~np.all(p.A), ~np.any(p.A)),
    lambda p: (~np.where(MASK, MASK, False)).tolist() + (~np.where(MASK, MASK, 0)).tolist(),
    lambda p: (~np.concatenate([MASK, [True]])).tolist() + (~np.append(MASK, 1)).tolist(),
    lambda p: ((np.array(p.A) > 0) @ (np.array(p.A) > 0).T).tolist(),
    lambda p: (np.diff(MASK).tolist(), np.cumsum(MASK).tolist(), (MASK + MASK).sum()),
    lambda p: (np.sum(np.array(p.c) / 2, dtype=int), np.array(p.c).cumsum(dtype=bool).tolist()),
    lambda p: np.array(p.c)[np.array(p.A[0])].tolist(),
    lambda p: np.array(p.c)[np.array(p.A[0], dtype=bool)].tolist(),
    lambda p: (np.array(p.c) / 2).astype(np.array(p.A).dtype).tolist(),
    lambda p: np.zeros(1, dtype=(np.array(p.c) > 0).dtype).tolist(),
    lambda p: np.issubdtype(np.array([math.fabs(p.c[0])]).dtype, np.integer),
    lambda p: (np.array(p.c, dtype=np.int8) * 50).tolist(),
    lambda p: (np.array(p.A, dtype=np.uint8) - 1).tolist(),
    lambda p: (np.array(p.c)[0] / 0, np.array(p.c)[0] // 0, np.array(p.c)[0] % 0),
    lambda p: [isinstance(np.sum(p.c), k) for k in (int, np.integer, numbers.Integral, float)],
    lambda p: [isinstance(np.mean(p.c), k) for k in (int, np.floating, float)],
    lambda p: (isinstance(np.array(p.c), np.ndarray), isinstance(np.array(p.c), list)),
    lambda p: np.vectorize(lambda k: k / 2 if k < 7 else k)(p.c).tolist(),
    lambda p: np.reciprocal(np.array(p.c)).tolist(),
    lambda p: np.r_[np.array(p.c), 0.5].tolist(),
    lambda p: np.max(p.c, where=[False, True, True], initial=0),
    lambda p: list(itertools.accumulate(MASK[[0, 0]])),
    lambda p: {np.int64(1): "a"}[1] + "xy"[np.argmin(p.c)] + f"{np.mean(p.c):.1f} {np.sum(p.c)}",
    through_views,
    through_a_view_of_real_numpys,
    through_flat,
    stores_in_ints,
    adds_an_array_to_a_list,
    repeats_a_list_in_place,
    repeats_an_index,
    clips_in_place,
    shuffles_rows,
    writes_to_a_tuple_of_outs,
    matches,
]


@pytest.mark.parametrize("function", AS_IN_NUMPY)
@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_a_value_is_that_of_real_numpy(function):
    expected = function(P)
    assert judged(lambda p: function(p) == expected)[0] is HOLDS
    assert judged(lambda p: function(p) != expected)[0] is not HOLDS


def halves_in_place(p):
    c = np.array(p.c)
    c /= 2
    return True


@pytest.mark.parametrize(
    ("refused", "message"),
    [
        (halves_in_place, "Cannot cast ufunc"),
        (lambda p: (np.array(p.c) ** -1).any(), "negative integer powers"),
        (lambda p: (MASK - MASK).any(), "boolean subtract"),
        (lambda p: np.array(p.c) > 0, "not True or False"),
        (lambda p: bool(np.array(p.c) > 0), "ambiguous"),
        (lambda p: p.c[np.mean(p.A[0]) * 0] > 0, "integer"),
    ],
)
def test_what_numpy_refuses_is_an_error(refused, message):
    found = verdict_of(refused, SMALL, ["sweep", "prove"], examples=50)
    assert found.verdict == "error" and message in found.error


def is_needle(p):
    return p.n == 2 and p.c[1] == 7 * p.c[0] + 1013


def cheapest_or_none(p):
    c, best = np.array(p.c), 0
    if c[0] < c[-1]:
        best = c[0]
    return best


@pytest.mark.parametrize(
    "false",
    [
        lambda p: not (is_needle(p) and ~(np.array(p.c)[0] > 0) == 0),
        lambda p: not (is_needle(p) and (np.array(p.c)[0] > 0) is not True),
        lambda p: not (is_needle(p) and (np.sum(p.c) > 0) + (np.sum(p.c) > 0) == 1),
        lambda p: not (is_needle(p) and ~(min(np.array(p.c)) > 0) == 0),
        lambda p: not (is_needle(p) and ~(cheapest_or_none(p) > 0) == 0),
        lambda p: not (is_needle(p) and ~(max(0, np.array(p.c)[0]) > 0) == 0),
        lambda p: not (is_needle(p) and ~(sum(k for k in np.array(p.c) if k > 1) > 0) == 0),
        lambda p: not (is_needle(p) and ~((np.sum(p.c) > 0) & (p.c[0] > 0)) == 0),
        lambda p: not (is_needle(p) and isinstance(np.array(p.c), np.ndarray)),
        lambda p: not (is_needle(p) and np.array(p.c)[0] / 0 > 0),
    ],
)
@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_the_prover_keeps_numpys_scalars_apart_from_pythons(false):
    found = verdict_of(false, SMALL, ["prove"])
    assert (found.verdict, found.exact) == ("refuted", True), found.error or found.evidence


def stores_half(p):
    c = np.array(p.c)
    c[0] = c[0] / 2
    return 2 * c[0] == p.c[0] or not is_needle(p)


def changes_what_may_be_a_copy(p):
    c = np.array(p.c)
    np.asarray(c, dtype=float)[0] = 0
    return c[0] == 0 or not is_needle(p)


@pytest.mark.parametrize(
    "false",
    [
        stores_half,
        changes_what_may_be_a_copy,
        lambda p: 2 * (np.array(p.c) / 2).astype(np.array(p.c).dtype)[0] == p.c[0] or p.c[0] < 4711,
        lambda p: 2 * np.full_like(p.c, 0.5)[0] == 1 or not is_needle(p),
        lambda p: not isinstance(np.sum(p.c), np.integer) or not is_needle(p),
    ],
)
def test_nothing_is_proved_where_whole_costs_would_make_an_array_of_ints(false):
    found = verdict_of(false, SMALL, ["prove"])
    assert found.verdict == "refuted" or not found.proof


def value_of(p, x):
    c, D, x = np.array(p.c), np.array(p.D), np.array(x)
    return c @ x + x @ D @ x


def negative_part(p):
    c, total = np.array(p.c), 0
    for j in range(p.n):
        if c[j] < 0:
            total += c[j]
    return total == sum(min(0, cost) for cost in c) <= 0


@dataclass
class Cover:
    x: np.ndarray
    cost: float


def keeps_records(p):
    covers = [Cover(np.array(x), value_of(p, x)) for x in p.solutions()]
    return min(covers, key=lambda cover: cover.cost).cost == p.optimum()


def as_a_model(p):
    lp = Model()
    x = np.array([lp.variable() for _ in range(p.n)])
    for row, least in zip(np.array(p.A), np.ones(p.m)):
        lp.add(row @ x >= least)
    return lp.minimize(np.array(p.c)[0] * x[0]).value >= 0


@pytest.mark.parametrize(
    "true",
    [
        lambda p: min(value_of(p, x) for x in p.solutions()) == p.optimum(),
        lambda p: all((np.array(p.A) @ x >= 1).all() for x in p.solutions()),
        lambda p: (np.array(p.c) > 0).min(),
        lambda p: p.replace(c=list(np.array(p.c) * 1), D=np.array(p.D).T).optimum() == p.optimum(),
        lambda p: all(p.value(np.array(x)) == p.value(list(np.array(x))) for x in p.primes()),
        lambda p: all(tuple(np.array(x)) in p.solutions() for x in p.primes()),
        lambda p: (
            Fraction(np.sum(p.c)) / p.n == float(np.mean(p.c)) == math.fsum(np.array(p.c)) / p.n
        ),
        lambda p: solve_lp(np.array(p.c), -np.array(p.A), -np.ones(p.m)).value > 0,
        lambda p: np.asarray(p.c, dtype=float).min() > 0,
        lambda p: isinstance(np.array(p.c), np.ndarray),
        negative_part,
        keeps_records,
        as_a_model,
    ],
)
def test_plain_numpy_is_exact_and_proved(true):
    found = verdict_of(true, covering("positive", max_rows=2, max_columns=2), ["prove"])
    assert (found.verdict, found.exact) == ("holds", True), found.error
    assert found.proof.is_full, found.evidence


def sums_under_conditions(p):
    c = np.array(p.c)
    return sum(min(0, cost) for cost in c) == sum(cost for cost in c if cost < 0)


@pytest.mark.parametrize("true", [negative_part, sums_under_conditions])
def test_branches_on_numpys_scalars_are_merged(true, monkeypatch):
    runs, begin = [], Merger.begin
    monkeypatch.setattr(Merger, "begin", lambda *given: runs.append(begin(*given)))
    assert verdict_of(true, unconstrained(D="zero", max_columns=6), ["prove"]).proof.is_full
    assert len(runs) < 2**5


def test_the_search_follows_an_array_of_floats():
    def false(p):
        return np.array(p.c, dtype=float)[-1].item() != 7 * p.c[0] + 1013

    assert verdict_of(false, SMALL, ["search"]).verdict == "refuted"


def test_a_worst_case_may_return_a_scalar():
    judge = Judge(claim_of(lambda p: np.max(p.c) / np.sum(p.c), covering(), worst_case), 10)
    assert judge.session(lambda: judge.run(Case(P)).value) == Fraction(7, 15)


@pytest.mark.parametrize(
    "other",
    [
        lambda p: np.nansum(p.c) > 0,
        lambda p: np.sum(p.c, where=True) > 0,
        lambda p: np.array(p.c, dtype=np.float32)[0] > 0,
        lambda p: np.array(p.c).view()[0] > 0,
    ],
)
def test_any_other_function_or_argument_is_floating_point(other):
    assert judged(other) == (HOLDS, False)


def test_the_prover_follows_a_loop_over_ndindex():
    def least_of(p, first):
        points = list(np.ndindex(*[2] * p.n))[first:]
        return min(np.dot(p.c, x) for x in points if x in p.solutions() or x == points[-1])

    with_all = verdict_of(lambda p: least_of(p, 0) == p.optimum(), SMALL, ["prove"])
    assert with_all.proof.size == (2, 2)
    without_one = verdict_of(lambda p: least_of(p, p.n) == p.optimum(), SMALL, ["prove"])
    assert without_one.witness.case.size == (2, 1)
    on_a_cost = verdict_of(lambda p: len(list(np.ndindex(p.c[0] // 99))) < 9, SMALL, ["prove"])
    assert on_a_cost.proof.size is None
