"""Matrices up to the order of their rows and columns: one name for each class, and lists of them.

The canonical form is found by colour refinement and individualisation, as in nauty. It is written
here since the libraries that offer it (igraph, pynauty) are under the GPL.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from itertools import compress, count

import numpy as np

from qspcheck.problem.constraints import points
from qspcheck.problem.numbers import IntMatrix, Point

_MIXER = 2**61 - 1


@lru_cache(maxsize=8192)
def _ones(row: Point) -> tuple[int, ...]:
    return tuple(compress(count(), row))


class _Labelling:
    """A colouring gives each column the place at which its cell begins."""

    def __init__(self, A: IntMatrix) -> None:
        self.n, self.rows = len(A[0]), list(map(_ones, A))

    def _refined(self, colours: list[int]) -> list[int]:
        """Split cells by what their columns meet. A clash of hashes would only split less."""
        cells = len(set(colours))
        while cells < self.n:
            weight, marks = [1 << 4 * colour for colour in colours].__getitem__, [0] * self.n
            for row in self.rows:
                mark = (sum(map(weight, row)) + 1_234_567_891) ** 5 % _MIXER
                for j in row:
                    marks[j] += mark
            keys = list(zip(colours, marks))
            colours = list(map(sorted(keys).index, keys))
            if cells == (cells := len(set(colours))):
                break
        return colours

    def _codes(self, places: Sequence[int]) -> tuple[int, ...]:
        bit = [1 << (self.n - 1 - place) for place in places].__getitem__
        return tuple(sorted([sum(map(bit, row)) for row in self.rows], reverse=True))

    def leaves(self, colours: list[int]) -> Iterator[tuple[int, ...]]:
        """The rows under each order of columns that the search reaches, less some repeats."""
        colours = self._refined(colours)
        if len(set(colours)) == self.n:
            yield self._codes(colours)
            return
        first = min(colour for colour in colours if colours.count(colour) > 1)
        seen: set[tuple[int, ...]] = set()
        for chosen in [j for j, colour in enumerate(colours) if colour == first]:
            split = [k + (k == first and j != chosen) for j, k in enumerate(colours)]
            below = self.leaves(split)
            # One shared leaf shows a symmetry, which maps this whole branch to an earlier one.
            if (leaf := next(below)) not in seen:
                seen.add(leaf)
                yield leaf
                for leaf in below:
                    seen.add(leaf)
                    yield leaf


def canonical_form(A: IntMatrix) -> IntMatrix:
    """A with its rows and columns reordered, in a way that is the same for all its orders."""
    n = len(A[0])
    return tuple([points(n)[code] for code in max(_Labelling(A).leaves([0] * n))])


class Classes:
    """The matrices made of `rows` that `keeps` accepts, up to order, and found as they are needed.

    The list is complete if reordering columns leaves `rows` the same set, and if `keeps` ignores
    order and still accepts a matrix that has lost a row. Zero columns are allowed.
    """

    def __init__(self, rows: Sequence[Point], keeps: Callable[[IntMatrix], bool]) -> None:
        self._rows, self._array, self._keeps = rows, np.array(rows, dtype=np.int64), keeps
        self._found: dict[int, list[IntMatrix]] = {0: [()]}
        self._known: set[IntMatrix] = set()
        self._parents_done: dict[int, int] = {}

    def _additions(self, parent: IntMatrix) -> list[int]:
        """The rows that would be the heaviest of their matrix, by a weight that ignores order.

        Every matrix has a heaviest row, so each class still comes from the class without it.
        """
        new = self._array
        old = np.array(parent, dtype=np.int64).reshape(len(parent), new.shape[1])
        sums = old.sum(axis=0) + new
        loads = sums * sums + 1
        wanted = (loads * new).sum(axis=1) >= (loads @ old.T).max(axis=1, initial=0)
        # Columns that are equal so far can be swapped, so one order of their new entries will do.
        twins = (old[:, 1:] == old[:, :-1]).all(axis=0)
        wanted &= ~((new[:, 1:] > new[:, :-1]) & twins).any(axis=1)
        return list(np.flatnonzero(wanted).tolist())

    def _member(self, m: int, index: int) -> IntMatrix | None:
        found = self._found.setdefault(m, [])
        while len(found) <= index:
            done = self._parents_done.get(m, 0)
            if m == 0 or not self._rows or (parent := self._member(m - 1, done)) is None:
                return None
            grown = ((*parent, self._rows[k]) for k in self._additions(parent))
            forms = dict.fromkeys(map(canonical_form, filter(self._keeps, grown)))
            # In this order, so that an interrupt may repeat a class but cannot lose one.
            found += [A for A in forms if A not in self._known]
            self._known.update(forms)
            self._parents_done[m] = done + 1
        return found[index]

    def with_rows(self, m: int) -> Iterator[IntMatrix]:
        for index in count():
            if (A := self._member(m, index)) is None:
                return
            yield A
