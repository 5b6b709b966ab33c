"""The concolic search: traced runs, turned comparisons, what it finds and when it stops."""

import json
from fractions import Fraction
from itertools import product
from random import Random

import numpy as np
import pytest
from hypothesis import assume

from qspcheck import Case, Instance, claim, saxena_arora, solve_lp, worst_case
from qspcheck.engines.driver import WAYS
from qspcheck.engines.refutation import Refutation
from qspcheck.engines.search.concolic.cell import Cell
from qspcheck.engines.search.concolic.nearest import Rows, nearest
from qspcheck.engines.search.concolic.search import cell_of, concolic_search
from qspcheck.engines.search.concolic.trace import Tracer
from qspcheck.engines.search.concolic.traced import AT_MOST, BELOW, EQUAL
from qspcheck.engines.search.concolic.turning import Keeping
from qspcheck.predicate.judge import FAILS, Judge
from qspcheck.predicate.run import score_of
from qspcheck.settings import Settings
from strategies import covering, knapsack, unconstrained, vector
from tests.claiming import CASES, claim_of, claims_of, looked, verdict_of

RARE = claims_of(CASES / "rare_costs.py")
KNOWN = json.loads((CASES / "rare_costs.json").read_text())
[DEFAULT] = [way for way in WAYS if way.look is concolic_search]
TRIANGLE = [[1, 1, 0], [0, 1, 1], [1, 0, 1]]


def walked(made, sizes=None, seed=0, budget=2 * DEFAULT.budget):
    """The witness that this search alone gives, whether it was cut off, and its work."""
    goal = Refutation(Judge(made, 10), Settings())
    return *looked(goal, concolic_search, sizes, seed, budget, DEFAULT.ceiling), goal.work


def traced(function, domain, case, decorator=claim):
    judge = Judge(claim_of(function, domain, decorator), 10)
    return judge.session(lambda: Tracer(judge)(case)[0])


def rows_of(*rows):
    return Rows.of([(np.array(a, float), b, how) for a, b, how in rows], len(rows[0][0]))


def test_the_nearest_point_meets_every_condition_exactly():
    rng = np.random.default_rng(0)
    for _ in range(50):
        inside, slopes = rng.integers(-9, 10, 4), rng.integers(-5, 6, (12, 4))
        how = [EQUAL, *rng.choice([BELOW, AT_MOST], 11)]
        constants = (np.array(how) != EQUAL) - slopes @ inside
        point = nearest(rows_of(*zip(slopes, constants, how)), np.zeros(4), np.zeros(12)).point
        for a, b, kind in zip(slopes.tolist(), constants.tolist(), how):
            gap = sum(u * v for u, v in zip(a, point)) + b
            assert {EQUAL: gap == 0, BELOW: gap > 0, AT_MOST: gap >= 0}[kind]


def test_conditions_that_conflict_are_named_and_a_forced_tie_is_met():
    other = ([0, 0, 1], -5, BELOW)
    for how, expected in ((BELOW, None), (AT_MOST, 0)):
        rows = rows_of(([1, -1, 0], 0, how), other, ([-1, 1, 0], 0, AT_MOST))
        point, conflict, _ = nearest(rows, np.array([9.0, 2, 0]), np.zeros(3))
        assert (point and point[0] - point[1]) == expected
        assert sorted(conflict) == ([] if point else [0, 2])


@pytest.mark.parametrize(
    "function",
    [
        lambda p: p.optimum() - 3 * p.c[0] / 7 + abs(p.D[0][1] - p.c[2]),
        lambda p: max(p.gradient((1, 0, 1))) - min(p.c, key=lambda k: -k),
        lambda p: p.replace(D=[[0] * 3] * 3).relaxation().value,
        lambda p: solve_lp(p.c, [[-1, -1, -9]], [-4]).value,
        lambda p: p.value(saxena_arora(p, (1, 1, 1)).x) + sorted(p.c)[1],
        lambda p: p.c[0] if -float("inf") < p.c[1] < float("inf") else 0,
        lambda p: (np.array(p.c) @ np.array([1, 2, 3])) * int(p.c[0] > np.int64(2)),
    ],
)
def test_a_traced_value_is_right_and_its_slope_holds_across_the_cell(function):
    domain, rng = covering("positive", "nonnegative"), Random(0)
    judge = Judge(claim_of(function, domain, worst_case), 10)
    D = [[20, 11, 3], [7, 35, 2], [1, 16, 48]]
    case = Case(Instance("cover", TRIANGLE, [310, 420, 530], D))
    trace = traced(function, domain, case, worst_case)
    value = judge.session(lambda: judge.run(case).value)
    assert trace.score == score_of(value)
    numbers, cell, inside = trace.space.numbers(case), Cell(trace, rng), 0
    for _ in range(40):
        step = [rng.randint(0, 12 * k) // 10 for k in numbers]
        if (
            moved := trace.space.with_numbers(case, [a + b for a, b in zip(numbers, step)])
        ) in cell:
            inside += 1
            rise = judge.session(lambda: judge.run(moved).value) - value
            assert float(rise) == pytest.approx(trace.goal.slope @ step)
    assert inside


def test_a_turn_changes_one_comparison_and_keeps_those_before_it():
    def answers(p):
        return [p.c[0] < p.c[1], p.c[1] < p.c[2], 7 * p.c[0] == 2 * p.c[2] + 1, p.c[2] < p.c[0]]

    case = Case(Instance("cover", TRIANGLE, [1, 2, 8]))
    trace = traced(lambda p: bool(answers(p)), covering("positive", "zero"), case)
    cell = Cell(trace, Random(0))
    assert answers(cell.turned(2, Keeping.ALL).p)[:3] == [True, True, True]
    assert cell.turned(3, Keeping.ALL) is None
    assert answers(cell.turned(3, Keeping.LATEST).p)[1::2] == [True, True]


def test_each_try_that_reaches_the_optimum_is_a_rival():
    def some_try_is_optimal(p):
        return min(p.value(x) for x in [(1, 1, 0), (0, 1, 1), (1, 1, 0), (1, 1, 0)]) == p.optimum()

    case = Case(Instance("cover", TRIANGLE, [1, 2, 8]))
    assert len(traced(some_try_is_optimal, covering("positive", "zero"), case).rivals) == 3 + 1


@pytest.mark.parametrize(
    ("name", "seed"),
    [
        *product(["two_flip_minimum_reaches_the_mean"], range(3)),
        ("four_flip_minimum_reaches_the_mean", 0),
        ("steepest_descent_needs_at_most_2n_flips", 0),
    ],
)
def test_claims_that_need_rare_costs_are_refuted_at_the_known_sizes(name, seed):
    size = Case.from_json(KNOWN[name]).size
    assert walked(RARE[name], [size], seed)[0].size == size


def test_a_greedy_rule_is_made_to_fail_from_every_start():
    def greedy(p, chosen):
        while left := [row for row in p.A if not any(row[j] for j in chosen)]:
            useful = [j for j in range(p.n) if any(row[j] for row in left)]
            chosen.append(min(useful, key=lambda j: p.c[j] / sum(row[j] for row in left)))
        return sum(p.c[j] for j in chosen)

    def some_start_is_optimal(p):
        return min(greedy(p, [j]) for j in range(p.n)) == p.optimum()

    made = claim_of(some_start_is_optimal, covering("positive", "zero"))
    assert walked(made, [(5, 6)])[0].size == (5, 6)


def test_further_variables_move_too_and_premises_are_solved_for():
    @claim(unconstrained(D="psd"), forall={"u": vector(low=0)})
    def outside_a_needle(p, u):
        assume(u[0] == 3 * p.c[1] + 1009)
        assume(5 * u[1] == u[0] + p.D[0][1])
        return not 1000 * u[1] < p.c[2] + u[2] < 1001 * u[1]

    assert walked(outside_a_needle, [(3, 0)])[0].size == (3, 0)


def test_the_cell_of_a_witness_holds_only_witnesses():
    made = RARE["steepest_descent_needs_at_most_2n_flips"]
    judge, witness, rng = Judge(made, 10), Case.from_json(KNOWN[made.name]), Random(0)
    cell = judge.session(lambda: cell_of(judge, witness))
    near = [
        [k + rng.randint(-1, 1) * Fraction(1, 2) ** (t % 4) for k in witness.p.c] for t in range(40)
    ]
    cases = [Case(witness.p.replace(c=c)) for c in near]
    inside = [case for case in cases if case in cell]
    assert 0 < len(inside) < len(cases)
    assert judge.session(lambda: {judge.run(case).outcome for case in inside}) == {FAILS}


def test_floating_point_is_given_only_small_numbers():
    def small(p):
        from scipy.linalg import norm

        length = norm([float(k) for k in p.c])
        return length < 10**7 and p.c[0] < 10**7

    made = claim_of(small, covering("positive", "zero"))
    witness, is_cut_off, _ = walked(made, [(2, 1)], budget=200_000)
    assert witness is None and not is_cut_off


def test_a_search_that_gains_nothing_stops_at_once():
    flat = claim_of(lambda p: p.optimum() in [p.value(x) for x in p.solutions()][:99], covering())
    witness, is_cut_off, work = walked(flat, [(3, 1)], budget=100_000)
    assert witness is None and not is_cut_off
    assert work < DEFAULT.ceiling / 10


def within_a_long_descent(p):
    x, steps = (0,) * p.n, 0
    while True:
        y = min(((*x[:j], 1 - x[j], *x[j + 1 :]) for j in range(p.n)), key=p.value)
        if p.value(y) >= p.value(x):
            return steps < 2**p.n
        x, steps = y, steps + 1


def test_a_search_that_is_cut_off_while_it_gains_says_so():
    verdict = verdict_of(within_a_long_descent, unconstrained(max_columns=6), ["search"])
    assert verdict.verdict == "holds"
    assert verdict.evidence.endswith("while it still gained, so try --claims-effort default")


def test_a_seed_repeats_a_search():
    made = RARE["steepest_descent_needs_at_most_2n_flips"]
    first, again, other = (walked(made, [(6, 1)], seed)[0] for seed in (0, 0, 1))
    assert first == again != other


def test_other_names_in_the_claims_module_do_not_change_a_search(monkeypatch):
    def no_prime_beats_the_optimum(p):
        return p.best(p.primes()) >= p.optimum()

    made = claim_of(no_prime_beats_the_optimum, covering())
    walked(made, [(3, 3)], budget=50_000)  # Filling a cache counts as work too.
    before = walked(made, [(3, 3)], budget=50_000)
    for k in range(1000):
        monkeypatch.setitem(globals(), f"unrelated_{k}", k)
    assert walked(made, [(3, 3)], budget=50_000) == before


def test_the_rivals_of_a_scaled_comparison_are_counted_too():
    def some_try_is_nearly_optimal(p):
        return 9 * min(p.value(x) for x in [(1, 1, 0), (0, 1, 1), (1, 1, 0)]) <= 10 * p.optimum()

    case = Case(Instance("cover", TRIANGLE, [1, 2, 8]))
    assert len(traced(some_try_is_nearly_optimal, covering("positive", "zero"), case).rivals) > 2


def test_weights_and_b_are_solved_for_like_costs():
    def outside_a_needle(p):
        (u, v), [b] = p.A[0][:2], p.b
        return not (u == 3 * v + 1009 and u + v == b + 1 and len(p.solutions()) == 3)

    made = claim_of(outside_a_needle, knapsack("zero", "zero", integer=True))
    assert walked(made, [(2, 1)])[0].size == (2, 1)
