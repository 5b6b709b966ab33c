"""The named classes of A. Each still holds a matrix that has lost a row."""

from collections.abc import Callable, Sequence
from functools import cache, lru_cache, reduce
from itertools import product
from operator import and_
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from qspcheck.errors import InputError
from qspcheck.problem.constraints import points
from qspcheck.problem.numbers import IntMatrix, Point

_MAX_SIGNED_SIDE = 13
_MAX_QUICK_SIDE = 8


def _is_graph(A: IntMatrix) -> bool:
    return set(map(sum, A)) == {2} and len(set(A)) == len(A)


def _is_bipartite(A: IntMatrix) -> bool:
    if not _is_graph(A):
        return False
    # Each vertex has its component's number, signed by the side that it is on.
    sides = list(range(1, len(A[0]) + 1))
    for row in A:
        u, v = (side for side, entry in zip(sides, row) if entry)
        if u == v:
            return False
        sides = [-u if side == v else u if side == -v else side for side in sides]
    return True


def _is_disjoint(A: IntMatrix) -> bool:
    """That no column is zero is asked of every class."""
    return max(map(sum, zip(*A))) <= 1


def with_columns_in(homes: Sequence[int]) -> IntMatrix:
    """The matrix in which each column is in the one row that is named. Empty rows are left out."""
    return tuple([tuple([int(home == i) for home in homes]) for i in sorted(set(homes))])


def _is_interval(A: IntMatrix) -> bool:
    return all(0 not in bytes(row).strip(b"\0") for row in A)


def _as_intervals(A: IntMatrix) -> IntMatrix | None:
    """A with its columns in an order that makes each row's ones consecutive, if there is one."""
    n, rows = len(A[0]), {sum(entry << j for j, entry in enumerate(row)) for row in A}

    @cache
    def rest(placed: int) -> list[int] | None:
        if placed == 2**n - 1:
            return []
        # The next column must go on with each row that is begun and not ended.
        allowed = reduce(and_, [row for row in rows if row & placed and row & ~placed], ~placed)
        for j in range(n):
            if allowed >> j & 1 and (order := rest(placed | 1 << j)) is not None:
                return [j, *order]
        return None

    order = rest(0)
    return tuple(tuple(row[j] for j in order) for row in A) if order else None


@cache
def _signings(n: int) -> tuple[NDArray[np.int8], NDArray[Any]]:
    """Each set of columns with signs, its first positive; and the code of the set."""
    signs = np.array([s for s in product((0, 1, -1), repeat=n) if s >= (0,) * n], dtype=np.int8)
    return signs, abs(signs) @ 2 ** np.arange(n)


@lru_cache(maxsize=512)
def _splitting(row: Point, evenly: bool) -> NDArray[np.bool_]:
    """The signings that split the row's ones evenly, or else do not leave two or more alike."""
    signs = _signings(len(row))[0][:, np.flatnonzero(row)]
    excess, ones = abs(signs.sum(axis=1)), abs(signs).sum(axis=1)
    return np.asarray(excess <= 1 if evenly else (excess <= 1) | (excess < ones))


def _always_splits(A: IntMatrix, evenly: bool) -> bool:
    """Ghouila-Houri's test of total unimodularity, or Berge's of balance."""
    rows = {row for row in A if sum(row) > 1}
    columns = {column for column in zip(*rows) if sum(column) > 1}
    if (side := min(len(rows), len(columns))) < 3:
        return True
    # Both properties are those of the transpose too.
    lines = columns if len(rows) < len(columns) else set(zip(*columns))
    if side > _MAX_SIGNED_SIDE:
        raise InputError(f"this class is tested only up to {_MAX_SIGNED_SIDE} rows or columns")
    splits = np.logical_and.reduce([_splitting(line, evenly) for line in lines])
    return bool(np.bincount(_signings(side)[1], splits).all())


class MatrixClass(NamedTuple):
    holds: Callable[[IntMatrix], bool]
    complaint: str = ""
    weight: int | None = None
    """The number of ones in every row, if the class fixes it."""
    reorder: Callable[[IntMatrix], IntMatrix | None] | None = None
    """For a class that depends on order: finds an order that is in it."""
    is_signed: bool = False
    """Whether its test tries every signing of the shorter side."""
    is_disjoint: bool = False
    """Whether a member is a choice of one row for each column."""

    @cache  # noqa: B019 - the classes last as long as the process
    def rows(self, n: int) -> list[Point]:
        """Those that a member may have."""
        return [row for row in points(n)[1:] if self.holds((row,))]

    def is_quick(self, n: int, m: int) -> bool:
        return not self.is_signed or min(n, m) <= _MAX_QUICK_SIDE

    def cost(self, n: int, m: int) -> int:
        if self.is_disjoint:
            return n
        return 10 * m * bool(self.complaint) + self.is_signed * m * int(3 ** min(n, m)) // 100

    def arranged(self, A: IntMatrix) -> IntMatrix | None:
        """An order of A that is in the class, if there is one."""
        return A if self.holds(A) else self.reorder and self.reorder(A)


ANY = MatrixClass(lambda _: True)
GRAPH = MatrixClass(_is_graph, "a graph: two ones in each row, and no row twice", 2)
BIPARTITE = MatrixClass(_is_bipartite, "a bipartite graph", 2)
INTERVAL = MatrixClass(_is_interval, "an interval matrix", reorder=_as_intervals)
A_CLASSES: dict[object, MatrixClass] = {
    "any": ANY,
    "graph": GRAPH,
    "bipartite": BIPARTITE,
    "interval": INTERVAL,
    "disjoint": MatrixClass(_is_disjoint, "disjoint: each column in one row", is_disjoint=True),
    "balanced": MatrixClass(lambda A: _always_splits(A, evenly=False), "balanced", is_signed=True),
    "totally_unimodular": MatrixClass(
        lambda A: _always_splits(A, evenly=True), "totally unimodular", is_signed=True
    ),
}
