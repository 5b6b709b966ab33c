"""Choosing exactly k columns: a partition with one row of ones, and k as its right-hand side.

With profits for pairs, this is the heaviest k-subgraph problem. A chosen column has just
k - 1 partners, so it earns at most its own profit and half of that of its k - 1 best pairs. The k
largest of these numbers bound the optimum. This is an upper plane in the sense of:

G. Gallo, P. L. Hammer and B. Simeone, "Quadratic knapsack problems", Mathematical Programming
Study 12 (1980), 132-149.
"""

from collections.abc import Iterable

from hypothesis import assume

from qspcheck import Instance, claim
from qspcheck.problem.numbers import Number
from qspcheck.strategies import partitioning


def sum_of_largest(values: Iterable[Number], count: Number) -> Number:
    return sum(value for place, value in enumerate(sorted(values, reverse=True)) if place < count)


@claim(partitioning(b="integer", max_rows=1), source="Gallo, Hammer and Simeone (1980)")
def best_partners_give_an_upper_bound(p: Instance) -> bool:
    """No k columns are worth more than the k that earn most with their k - 1 best partners."""
    assume(p.m == 1)
    k, doubled = p.b[0], []
    for j in range(p.n):
        pairs = [p.D[i][j] + p.D[j][i] for i in range(p.n) if i != j]
        doubled.append(2 * (p.c[j] + p.D[j][j]) + sum_of_largest(pairs, k - 1))
    return 2 * p.optimum() <= sum_of_largest(doubled, k)
