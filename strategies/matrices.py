"""Constraint matrices: feasible, with no zero row and no zero column.

Inside this module a row is its code: the binary number that its entries spell.
"""

from collections.abc import Callable, Collection, Iterator, Sequence
from functools import reduce
from itertools import chain, zip_longest
from math import comb
from operator import lt, or_
from random import Random

import numpy as np
from numpy.typing import NDArray

from qspcheck.problem.constraints import Constraints, points
from qspcheck.problem.neighbours import altered, shuffled
from qspcheck.problem.numbers import IntMatrix, Point

from .matrix_classes import A_CLASSES, MatrixClass, with_columns_in

_CHUNK = 128
_TRIES_A_ROW = 12
_TRIES_A_MATRIX = 40


def _matrix(n: int, rows: Sequence[int]) -> IntMatrix:
    return tuple(map(points(n).__getitem__, rows))


def flaw(constraints: Constraints) -> str | None:
    """Why A belongs to no domain that has constraints, or None."""
    if not constraints.m:
        return "A has no rows"
    for line, lines in (("row", constraints.A), ("column", zip(*constraints.A))):
        for place, entries in enumerate(lines, 1):
            if not any(entries):
                return f"{line} {place} of A is zero"
    if constraints.kind == "partition" and not constraints.solution_set:
        return "no partition exists"
    if constraints.kind == "cover" and any(map(lt, map(sum, constraints.A), constraints.b)):
        return "no cover exists"
    return None


def repaired(kind: str, n: int, rows: Sequence[int]) -> Constraints:
    """A valid matrix near the given one, and that very one if it is valid."""
    first = 1 << (n - 1)
    rows = [row or first for row in rows]
    rows[0] |= (2**n - 1) & ~reduce(or_, rows)
    constraints = Constraints(kind, _matrix(n, rows))
    if kind != "partition" or constraints.solution_set:
        return constraints
    # Pack columns greedily, then give the rows that are left to the first.
    chosen = 0
    for column in (first >> j for j in range(n)):
        if not any(row & column and row & chosen for row in rows):
            chosen |= column
    return Constraints(kind, _matrix(n, [row if row & chosen else row | first for row in rows]))


def _random_entries(kind: str, n: int, m: int, rng: np.random.Generator) -> NDArray[np.bool_]:
    noise = rng.random((_CHUNK, m, n))
    entries = noise < rng.uniform(0.15, 0.85, (_CHUNK, 1, 1))
    # Rows of one weight, such as the edges of a graph, are where fractional vertices live.
    of_one_weight = noise.argsort(axis=2) < rng.integers(min(2, n), max(n, 3), (_CHUNK, 1, 1))
    entries = np.where(rng.random((_CHUNK, 1, 1)) < 0.35, of_one_weight, entries)
    if kind == "partition":
        planted = rng.random((_CHUNK, 1, n)) < 0.4
        owner = (rng.random(noise.shape) + planted).argmax(axis=2)[:, :, None] == np.arange(n)
        entries = (entries & ~planted) | owner
    return entries


def random_matrices(kind: str, n: int, m: int, rng: np.random.Generator) -> Iterator[Constraints]:
    while True:
        for rows in (_random_entries(kind, n, m, rng) @ (1 << np.arange(n))).tolist():
            yield repaired(kind, n, rows)


def row_counts(wanted: MatrixClass, kind: str, n: int, limit: int) -> range:
    """The numbers of rows, up to the limit, that a member with n columns can have."""
    if wanted.weight is None:
        return range(1, 1 + (min(limit, n) if wanted.is_disjoint else limit))
    # A graph has a partition only if it is bipartite.
    has_triangles = kind != "partition" and wanted.holds(((1, 1, 0), (1, 0, 1), (0, 1, 1)))
    return range((n + 1) // 2, min(limit, comb(n, 2) if has_triangles else n * n // 4) + 1)


def _random_row(wanted: MatrixClass, n: int, density: float, rng: Random) -> Point:
    if wanted.reorder:
        first, last = sorted(rng.choices(range(n), k=2))
        ones: Collection[int] = range(first, last + 1)
    else:
        weight = wanted.weight or sum(rng.random() < density for _ in range(n)) or 1
        ones = rng.sample(range(n), weight)
    return tuple([int(j in ones) for j in range(n)])


def _grown(wanted: MatrixClass, kind: str, n: int, m: int, rng: Random) -> IntMatrix | None:
    """Random rows, each kept if it stays in the class and leaves the unused columns a chance."""
    A: IntMatrix = ()
    density = rng.uniform(0.15, 0.85)
    for _ in range(_TRIES_A_ROW * m):
        grown = (*A, _random_row(wanted, n, density, rng))
        unused = n - sum(map(any, zip(*grown)))
        if unused > (wanted.weight or n) * (m - len(grown)) or not wanted.holds(grown):
            continue
        if kind != "partition" or Constraints(kind, grown).solution_set:
            A = grown
            if len(A) == m:
                return tuple(rng.sample(A, m))
    return None


def random_members(
    wanted: MatrixClass, kind: str, n: int, m: int, rng: np.random.Generator
) -> Iterator[Constraints]:
    """Of a named class. The stream ends once many tries in a row have failed."""
    chance = Random(int(rng.integers(2**62)))
    if wanted.is_slow_at(n, m):
        # Testing each new row would take seconds, so these come from two classes that lie inside.
        inside = (random_members(A_CLASSES[k], kind, n, m, rng) for k in ("interval", "bipartite"))
        for A in filter(None, chain.from_iterable(zip_longest(*inside))):
            yield Constraints(kind, shuffled(A.A, chance))
        return
    while m in row_counts(wanted, kind, n, m):
        tries = (_grown(wanted, kind, n, m, chance) for _ in range(_TRIES_A_MATRIX))
        if (A := next(filter(None, tries), None)) is None:
            return
        yield Constraints(kind, A)


def random_disjoint(kind: str, n: int, m: int, rng: np.random.Generator) -> Iterator[Constraints]:
    """Each row gets one column, and the other columns go to any rows."""
    chance = Random(int(rng.integers(2**62)))
    while m <= n:
        homes = chance.sample([*range(m), *chance.choices(range(m), k=n - m)], n)
        yield Constraints(kind, with_columns_in(homes))


def random_accepted(
    accepts: Callable[[Constraints], bool], kind: str, n: int, m: int, rng: np.random.Generator
) -> Iterator[Constraints]:
    """Those that a user's function accepts, among random matrices and neighbours of the last."""
    chance, last, misses = Random(int(rng.integers(2**62))), None, 0
    shapes = [random_members(A_CLASSES[name], kind, n, m, rng) for name in ("graph", "interval")]
    for turn, drawn in enumerate(random_matrices(kind, n, m, rng)):
        if turn % 2 and last is not None:
            drawn = Constraints(kind, altered(last, chance))
        elif turn % 8 == 2:
            drawn = next(chance.choice(shapes), drawn)
        if accepts(drawn):
            last, misses = drawn.A, 0
            yield drawn
        elif (misses := misses + 1) > _CHUNK * (1 if last is None else 8):
            return
