"""The knapsack's dynamic programme is only a heuristic once pairs of items have profits.

It keeps the best set of items for each total weight, and offers each new item to those sets. With
linear profits that is exact. With quadratic ones, a set that was dropped may be the one that goes
well with a later item. Three items are enough to show it.

F. Djeumou Fomeni and A. N. Letchford, "A dynamic programming heuristic for the quadratic knapsack
problem", INFORMS Journal on Computing 26 (2014), 173-182.
"""

from qspcheck import Instance, claim
from qspcheck.problem.numbers import Number, dot
from qspcheck.strategies import knapsack


def dynamic_programme(p: Instance) -> Number:
    weights, kept = p.A[0], [(0,) * p.n]
    for j in range(p.n):
        grown = [(*x[:j], 1, *x[j + 1 :]) for x in kept]
        for x in [x for x in grown if dot(weights, x) <= p.b[0]]:
            as_heavy = [y for y in kept if dot(weights, y) == dot(weights, x)]
            kept = [y for y in kept if y not in as_heavy] + [max([*as_heavy, x], key=p.value)]
    return p.best(kept)


@claim(knapsack(c="nonnegative", D="zero", integer=True))
def dynamic_programme_solves_linear_knapsacks(p: Instance) -> bool:
    """With linear profits, the dynamic programme finds the optimum."""
    return dynamic_programme(p) == p.optimum()


@claim(
    knapsack(c="nonnegative", D="nonnegative", integer=True),
    expect="refuted",
    source="Djeumou Fomeni and Letchford (2014)",
)
def dynamic_programme_solves_quadratic_knapsacks(p: Instance) -> bool:
    """With quadratic profits, the dynamic programme finds the optimum."""
    return dynamic_programme(p) == p.optimum()
