"""Claims in the further words go through each engine as any other does."""

from dataclasses import replace
from fractions import Fraction
from itertools import combinations

import pytest
from hypothesis import assume

from qspcheck import Case, Instance, check, claim, worst_case
from qspcheck.engines.simplifier import shorten
from qspcheck.predicate.judge import Judge
from qspcheck.strategies import covering, matrix, number, unconstrained, vector
from tests.claiming import CASES, claims_of, simplified, verdict_on

CLAIMS = claims_of(CASES / "further_words.py")
TRUE = [name for name, made in CLAIMS.items() if made.expect == "holds"]
SMALLEST = {
    "any_prices_give_a_bound": (2, 3),
    "the_third_price_is_idle": (1, 3),
    "a_shift_keeps_the_relaxation": (2, 1),
    "the_optimum_scales_by_any_number": (2, 1),
    "a_needle_between_the_bounds": (1, 1),
    "the_high_end_is_left_out": (1, 1),
    "the_algorithm_ignores_a_shift": (2, 1),
    "a_concave_term_keeps_primes_best": (2, 1),
    "psd_is_told_by_short_vectors": (2, 0),
    "small_minors_make_psd": (3, 0),
    "something_is_always_chosen": (1, 0),
    "a_local_optimum_is_global": (2, 0),
    "seven_columns_are_too_many": (7, 0),
    "mccormick_is_tight": (3, 0),
    "the_dual_is_feasible": (1, 1),
    "the_plain_lp_is_tight": (3, 3),
    "every_facet_is_a_row_or_a_bound": (3, 3),
    "the_boxed_vertices_are_whole": (3, 3),
    "each_row_takes_its_best_whatever_d": (2, 2),
    "five_rows_of_six_columns_differ": (6, 5),
    "no_point_of_the_box_is_better": (1, 0),
    "nonnegative_forms_are_nonnegative": (2, 0),
    "variables_are_the_costs_of_their_name": (1, 1),
    "prices_do_not_follow_the_rows": (2, 2),
    "a_right_side_misses_one_value": (1, 1),
    "a_row_that_is_seldom_added_is_idle": (1, 0),
}
PLAINEST = {
    "the_third_price_is_idle": {"u": [0, 1, 12345]},
    "the_optimum_scales_by_any_number": {"t": -1},
    "a_needle_between_the_bounds": {"t": "401/1009"},
    "psd_is_told_by_short_vectors": {"Q": [[49, 21], [21, 9]]},
    "no_point_of_the_box_is_better": {"x": ["1/2"]},
    "prices_do_not_follow_the_rows": {"u": [147, 14]},
}


def within(made, columns, rows):
    limits = {"max_columns": columns, "max_rows": min(rows, made.domain.max_rows)}
    return replace(made, domain=replace(made.domain, has_own_width=True, **limits))


@pytest.mark.parametrize("name", [name for name in CLAIMS if name not in TRUE])
def test_a_false_claim_gets_its_smallest_witness(name):
    # That one needs a single order of rows and columns, at the largest sizes.
    effort = "default" if name == "five_rows_of_six_columns_differ" else "quick"
    verdict = verdict_on(CLAIMS[name], effort=effort)
    assert verdict.verdict == "refuted", verdict.error or verdict.evidence
    assert (verdict.witness.case.size, verdict.exact) == (SMALLEST[name], True)
    if name in PLAINEST:
        assert verdict.witness.instance["forall"] == PLAINEST[name]


@pytest.mark.parametrize("name", TRUE)
def test_a_true_claim_is_proved(name):
    made = within(CLAIMS[name], 2, 1)
    verdict = verdict_on(made, ["prove"])
    assert verdict.verdict == "holds", verdict.error or verdict.evidence
    assert verdict.proof.covers((2, made.domain.max_rows)), verdict.evidence


@pytest.mark.parametrize("engine", ["search", "sweep"])
@pytest.mark.parametrize("name", ["the_high_end_is_left_out", "no_point_of_the_box_is_better"])
def test_each_search_alone_moves_the_variables(name, engine):
    assert verdict_on(CLAIMS[name], [engine]).witness.found_by == engine


def test_with_no_rows_a_proof_goes_further_and_speaks_of_columns_alone():
    verdict = verdict_on(CLAIMS["nothing_is_best"])
    assert verdict.proof.size[0] > 6 and {rows for _, rows in verdict.sizes} == {0}
    assert not any(word in verdict.evidence for word in ("x0", "row", "matri"))


def test_variables_lose_the_rows_and_columns_that_the_witness_loses():
    @claim(covering(), forall={"u": vector("rows"), "v": vector(), "Q": matrix()})
    def false(p, u, v, Q):
        ones = [(i, j) for i in range(p.m) for j in range(p.n) if p.A[i][j]]
        return all((u[i], v[j], Q[j][j]) != (72, 83, 99) for i, j in ones)

    p = Instance("cover", [[1, 1, 0], [0, 1, 1], [1, 0, 1]], [4, 5, 6])
    Q = [[91, 92, 93], [94, 95, 96], [97, 98, 99]]
    found = simplified(
        Judge(false, 10), Case(p, forall={"u": [71, 72, 73], "v": [81, 82, 83], "Q": Q})
    )
    assert (found.size, found.forall) == ((1, 1), {"Q": ((99,),), "u": (72,), "v": (83,)})


def test_huge_entries_and_long_fractions_become_plain():
    @claim(unconstrained("zero", "zero"), forall={"t": number(), "x": vector()})
    def false(p, t, x):
        assume(p.n == 2 and 1000 < 1000 * t < 1001)
        return x[0] ** 2 + 3 * x[0] * x[1] + x[1] ** 2 >= 0

    values = {"t": "1048577/1048576", "x": [189618315758, -348455988489]}
    found = simplified(Judge(false, 10), Case(Instance("cover", [], [0, 0]), forall=values))
    assert (found.forall["t"], sorted(found.forall["x"])) == (Fraction(1002, 1001), [-1, 1])


@pytest.mark.parametrize("sign", [1, -1])
def test_the_simplest_fraction_of_an_interval_is_offered(sign):
    fractions = sorted({Fraction(a, b) for b in range(1, 8) for a in range(1, 2 * b)})
    for low, high in combinations(fractions, 2):
        offered = [x := low + (high - low) * Fraction(382, 1009)]

        def accepts(k, low=low, high=high, offered=offered):
            offered.append(sign * k)
            return low < sign * k < high

        shorten(sign * x, accepts)
        least = next(b for b in range(1, 15) if (low * b // 1 + 1) < high * b)
        assert min(k.denominator for k in offered if low < k < high) == least


def test_a_worst_case_ranges_over_its_variables():
    small = covering("positive", "zero", max_rows=1, max_columns=2)

    @worst_case(small, forall={"w": vector(low=1, high="7/3")})
    def reweighted(p, w):
        return p.replace(c=[a * b for a, b in zip(p.c, w)]).optimum() / p.optimum()

    sizes = check(reweighted, effort="quick").sizes
    assert [(k["value"], k["proof"]) for k in sizes] == [("7/3", "all")] * 2
    assert sizes[0]["instance"]["forall"] == {"w": ["7/3"]}


def test_a_worst_case_is_never_better_than_its_example():
    K5 = [[int(j in edge) for j in range(5)] for edge in combinations(range(5), 2)]
    small = covering("unit", "zero", max_rows=2, max_columns=2)

    def gap(p):
        return p.optimum() / p.relaxation().value

    made = worst_case(small, example=Case(Instance("cover", K5, [1] * 5)))(gap)
    last = check(made, effort="quick").sizes[-1]
    assert (last["columns"], last["value"], last["proof"]) == (5, "8/5", None)
    outside = check(worst_case(small, example=Case(Instance("cover", [[1]], [2])))(gap))
    assert outside.verdict == "error" and "its example has no value" in outside.error
