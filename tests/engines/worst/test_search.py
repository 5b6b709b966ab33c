"""Worst cases that need the search over cells, or a start from the store."""

from fractions import Fraction
from itertools import product

import pytest
from hypothesis import assume

from qspcheck import Case, Instance, check, claim, worst_case
from strategies import covering, knapsack, packing
from tests.engines.worst.measuring import measured


def one_flip_ratio(p):
    assume(all(p.D[i][j] <= 0 for i in range(p.n) for j in range(p.n) if i != j))
    f = {x: p.value(x) for x in product((0, 1), repeat=p.n)}
    assume(all(v >= 0 for v in f.values()) and max(f.values()) > 0)
    local = [x for x in f if all(f[x] >= f[*x[:j], 1 - x[j], *x[j + 1 :]] for j in range(p.n))]
    return min(max(f[x], f[tuple(1 - v for v in x)]) for x in local) / max(f.values())


def test_one_flip_local_search_gets_only_a_third_at_four_columns():
    domain = packing(max_columns=4, max_rows=1)
    assert measured(one_flip_ratio, domain, "min").entries[-1]["value"] == "1/3"


def test_the_search_alone_comes_close_to_that():
    domain = packing(max_columns=4, max_rows=1)
    verdict = measured(one_flip_ratio, domain, "min", engines=["search"])
    assert Fraction(1, 3) <= Fraction(verdict.entries[-1]["value"]) < Fraction(2, 5)


@pytest.mark.parametrize("D", [None, [[1] * 3] * 3])
def test_a_worst_case_starts_from_the_witness_of_another_claim(tmp_path, D):
    rare = Instance("cover", [[1, 1, 0], [0, 1, 1]], [90210, 31337, 4711], D)

    @claim(covering(max_columns=1, max_rows=1), expect="refuted", example=Case(rare))
    def is_not_that(p):
        return hash(p) != hash(rare)

    @worst_case(covering("positive", "zero", max_columns=3, max_rows=2))
    def gap(p):
        return 2 if hash((p.A, p.c)) == hash((rare.A, rare.c)) else Fraction(3, 2)

    def worst():
        return check(gap, effort="quick", engines="search", store=tmp_path).sizes[-1]["value"]

    assert worst() == "3/2"
    assert check(is_not_that, effort="quick", engines="sweep", store=tmp_path).verdict == "refuted"
    assert worst() == 2


def greedy_by_density(p):
    x, load = [0] * p.n, 0
    for j in sorted(range(p.n), key=lambda j: -p.c[j] / p.A[0][j]):
        if load + p.A[0][j] <= p.b[0]:
            x[j], load = 1, load + p.A[0][j]
    return x


def optimum_over_greedy(p):
    assume(max(p.A[0]) <= p.b[0])
    return p.optimum() / p.value(greedy_by_density(p))


def test_a_family_in_which_weights_and_costs_grow_together_is_found():
    domain = knapsack(c="positive", D="zero", max_columns=2)
    entry = measured(optimum_over_greedy, domain).entries[-1]
    assert entry["value"] == "unbounded"
    assert max(map(Fraction, entry["instance"]["A"][0])) < 10**9
