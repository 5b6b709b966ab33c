"""Costs worth trying on every A: symmetric patterns first, then all those with tiny entries."""

from collections.abc import Iterator
from functools import cache
from itertools import combinations, islice, product

import numpy as np

from qspcheck.domain.random_costs import CostBatch
from qspcheck.problem.numbers import Number, axes, rows_of
from qspcheck.problem.variables import Variable, flattened

_MAX_TINY = 2000


def _patterns(n: int) -> Iterator[tuple[int, ...]]:
    """c all equal, and D with one value on the diagonal and one off it."""
    shapes = [(0, 0), (1, 0), (1, 1), (n - 1, -1), (n, -1), (0, 1), (2, 1), (1, -1)]
    for (on, off), sign, cost in product(shapes, (1, -1), (1, 0, -1)):
        yield (*[cost] * n, *[sign * (on if k else off) for k in flattened(axes(n))])


def _tiny(n: int, c: Variable, D: Variable) -> Iterator[tuple[Number, ...]]:
    """Every choice among three values for each free number, the sparsest first."""
    # Where zero is outside the class, they are added to its simplest member.
    base = flattened((c.plainest(n, 0), D.plainest(n, 0)))
    free = [
        (k.places, (1, 2) if k.low == 0 else (-1, -2) if k.high == 0 else (1, -1))
        for k in (*c.free(n, 0), *D.free(n, 0, first=n))
    ]
    for count in range(len(free) + 1):
        for chosen in combinations(free, count):
            for values in product(*[options for _, options in chosen]):
                entries = list(base)
                for (places, _), value in zip(chosen, values):
                    for k in places:
                        entries[k] += value
                yield tuple(entries)


@cache
def listed_costs(n: int, c: Variable, D: Variable) -> CostBatch:
    # Wider matrices are too many for each to get more than the first few costs.
    tiny = islice(_tiny(n, c, D), _MAX_TINY if n <= 3 else _MAX_TINY // 10)
    rows = dict.fromkeys([*_patterns(n), *tiny])
    inside = [row for row in rows if not (c.why_not(row[:n]) or D.why_not(rows_of(row[n:], n)))]
    return CostBatch(np.array(inside))
