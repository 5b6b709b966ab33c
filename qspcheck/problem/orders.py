"""Matrices up to the order of their rows and columns: one name for each class, and lists of them.

The canonical form is found by colour refinement and individualisation, as in nauty. It is written
here since the libraries that offer it (igraph, pynauty) are under the GPL.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import cache, lru_cache
from itertools import chain, compress, count

import numpy as np
from more_itertools import unique_everseen

from qspcheck.problem.constraints import points
from qspcheck.problem.numbers import IntMatrix, Point

Ones = list[tuple[int, ...]]
"""For each row, the columns in which it has a one."""

_MIXER = 2**61 - 1


@lru_cache(maxsize=8192)
def _ones(row: Point) -> tuple[int, ...]:
    return tuple(compress(count(), row))


def _refined(rows: Ones, colours: list[int]) -> list[int]:
    """Split cells by what their columns meet. A clash of hashes would only split less.

    A colouring gives each column the place at which its cell begins.
    """
    cells = len(set(colours))
    while cells < len(colours):
        weight, marks = [1 << 4 * colour for colour in colours].__getitem__, [0] * len(colours)
        for row in rows:
            mark = (sum(map(weight, row)) + 1_234_567_891) ** 5 % _MIXER
            for j in row:
                marks[j] += mark
        keys = list(zip(colours, marks))
        colours = list(map(sorted(keys).index, keys))
        if cells == (cells := len(set(colours))):
            break
    return colours


def _leaves(rows: Ones, colours: list[int]) -> Iterator[tuple[int, ...]]:
    """The rows' codes under each order of columns that the search reaches, less some repeats."""
    colours, n = _refined(rows, colours), len(colours)
    if len(set(colours)) == n:
        bit = [1 << (n - 1 - place) for place in colours].__getitem__
        yield tuple(sorted([sum(map(bit, row)) for row in rows], reverse=True))
        return
    first = min(colour for colour in colours if colours.count(colour) > 1)
    seen = set()
    for chosen in [j for j, colour in enumerate(colours) if colour == first]:
        below = _leaves(rows, [k + (k == first and j != chosen) for j, k in enumerate(colours)])
        # One shared leaf shows a symmetry, which maps this whole branch to an earlier one.
        if (leading := next(below)) not in seen:
            for leaf in chain([leading], below):
                seen.add(leaf)
                yield leaf


def canonical_form(A: IntMatrix) -> IntMatrix:
    """A with its rows and columns reordered, in a way that is the same for all its orders."""
    n = len(A[0])
    return tuple([points(n)[code] for code in max(_leaves(list(map(_ones, A)), [0] * n))])


class Classes:
    """The matrices made of `rows` that `keeps` accepts, up to order, and found as they are needed.

    The list is complete if reordering columns leaves `rows` the same set, and if `keeps` ignores
    order and still accepts a matrix that has lost a row. Zero columns are allowed.
    """

    def __init__(self, n: int, rows: Sequence[Point], keeps: Callable[[IntMatrix], bool]) -> None:
        self._rows, self._array, self._keeps = rows, np.array(rows, int).reshape(-1, n), keeps
        self._children = cache(self._with_one_more_row)

    def _with_one_more_row(self, parent: IntMatrix) -> list[IntMatrix]:
        """It must be the heaviest of its matrix, by a weight that ignores order.

        Every matrix has a heaviest row, so each class still comes from the class without it.
        """
        new = self._array
        old = np.array(parent, int).reshape(-1, new.shape[1])
        loads = (old.sum(axis=0) + new) ** 2 + 1
        wanted = (loads * new).sum(axis=1) >= (loads @ old.T).max(axis=1, initial=0)
        # Columns that are equal so far can be swapped, so one order of their new entries will do.
        twins = (old[:, 1:] == old[:, :-1]).all(axis=0)
        wanted &= ~((new[:, 1:] > new[:, :-1]) & twins).any(axis=1)
        grown = [(*parent, row) for row in compress(self._rows, wanted.tolist())]
        return list(map(canonical_form, filter(self._keeps, grown)))

    def with_rows(self, m: int) -> Iterator[IntMatrix]:
        if m == 0:
            return iter([()])
        return unique_everseen(chain.from_iterable(map(self._children, self.with_rows(m - 1))))
