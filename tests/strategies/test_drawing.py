"""Each Hypothesis strategy stays in its class and reaches its corners."""

from fractions import Fraction
from functools import cache
from itertools import cycle
from math import isqrt

import pytest
from hypothesis import HealthCheck, given, seed, settings

from qspcheck.problem.classes import C_CLASSES, D_CLASSES
from qspcheck.problem.definite import is_psd, is_symmetric, rank
from strategies import covering, packing, partitioning
from tests.support import inner, meets, naive_solutions


@cache
def drawn(domain, count):
    found = []

    @seed(0)
    @settings(
        max_examples=count, database=None, deadline=None, suppress_health_check=list(HealthCheck)
    )
    @given(domain.strategy())
    def collect(item):
        found.append(item)

    collect()
    return found


@pytest.mark.parametrize("maker", [covering, packing, partitioning])
def test_every_draw_is_in_its_domain(maker):
    for c, D in zip(cycle(C_CLASSES), D_CLASSES):
        domain = maker(c, D, start=True, max_rows=4, max_columns=5)
        for p, start in drawn(domain, 12):
            assert p in domain and (p, start) in domain
            assert p.m <= 4 and p.n <= 5
            assert naive_solutions(p) and meets(p.kind, p.A, start)


@pytest.mark.parametrize(("D", "sign"), [("psd", 1), ("nsd", -1), ("nonnegative_psd", 1)])
def test_definite_matrices_come_in_every_rank_and_are_not_only_squares(D, sign):
    ps = drawn(covering(D=D, max_columns=3), 400)
    assert {(p.n, rank(p.D)) for p in ps} == {(n, r) for n in (1, 2, 3) for r in range(n + 1)}
    signs = {p.D[0][1] > 0 for p in ps if p.n > 1 and p.D[0][1]}
    assert signs == ({True} if D == "nonnegative_psd" else {True, False})
    scalars = [sign * p.D[0][0] for p in ps if p.n == 1 and isinstance(p.D[0][0], int)]
    assert any(isqrt(d) ** 2 != d for d in scalars)


def test_all_sizes_fractions_and_huge_entries_occur():
    ps = drawn(covering(), 400)
    assert {p.n for p in ps} == {p.m for p in ps} == set(range(1, 7))
    entries = [entry for p in ps for entry in p.c]
    assert min(entries) < -(10**6) and max(entries) > 10**6
    assert any(isinstance(entry, Fraction) for entry in entries)
    assert any(len(set(p.A)) < p.m for p in ps)


def test_wide_classes_are_not_drawn_from_narrow_ones():
    assert not all(is_symmetric(p.D) for p in drawn(covering(D="nonnegative"), 60))
    assert not all(is_psd(p.D) for p in drawn(covering(D="symmetric"), 60))


@pytest.mark.parametrize("maker", [covering, packing, partitioning])
def test_starts_are_binary_fractional_and_interior(maker):
    cases = drawn(maker(c="zero", D="zero", start=True, max_columns=3), 200)
    assert any(set(start) <= {0, 1} for _, start in cases)
    assert any(p.n > 1 and all(0 < x < 1 for x in start) for p, start in cases)
    if maker is not partitioning:
        assert any(min(x) > 0 and all(inner(row, x) != 1 for row in p.A) for p, x in cases)
