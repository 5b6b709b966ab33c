"""Dantzig's bound for the knapsack problem, and the approximation that follows from it.

Take the items in order of profit for each unit of weight, until one does not fit. With the part of
that item that fills the knapsack, this solves the LP. If each item fits by itself, the whole items
or the best single one are worth at least half of that. So the LP is at most twice the optimum. Two
equal items that just fail to fit together come as near to 2 as one likes, and nothing reaches it.

G. B. Dantzig, "Discrete-variable extremum problems", Operations Research 5 (1957), 266-288.
"""

from fractions import Fraction

from hypothesis import assume

from qspcheck import Instance, claim, worst_case
from qspcheck.problem.numbers import Number
from qspcheck.strategies import knapsack


def greedy(p: Instance) -> tuple[Number, Number]:
    """The profit of the whole items, and that of the part of the next one."""
    weights, room = p.A[0], p.b[0]
    profit: Number = 0
    for j in sorted(range(p.n), key=lambda j: -Fraction(p.c[j], weights[j])):
        if weights[j] > room:
            return profit, Fraction(p.c[j] * room, weights[j])
        profit, room = profit + p.c[j], room - weights[j]
    return profit, 0


@claim(knapsack(c="positive", D="zero"), source="Dantzig (1957)")
def dantzig_bound_is_the_lp_value(p: Instance) -> bool:
    """Greedy with a part of the first item that does not fit gives the LP's value."""
    return p.optimum() <= sum(greedy(p)) == p.relaxation(box=True).value


@claim(knapsack(c="positive", D="zero"))
def greedy_or_best_item_gets_half(p: Instance) -> bool:
    """If each item fits, greedy's whole items or the best single one get half of the optimum."""
    assume(max(p.A[0]) <= p.b[0])
    profit, _ = greedy(p)
    return 2 * max(profit, *p.c) >= p.optimum()


@worst_case(knapsack(c="positive", D="zero", max_columns=3))
def knapsack_gap(p: Instance) -> Fraction:
    """The LP's value over the optimum, when each item fits."""
    assume(max(p.A[0]) <= p.b[0])
    return Fraction(p.relaxation(box=True).value or 0, p.optimum())
