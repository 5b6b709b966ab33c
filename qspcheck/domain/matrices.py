"""Constraint matrices: feasible, with no zero row and no zero column.

Inside this module a row is its code: the binary number that its entries spell.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import reduce
from math import comb
from operator import lt, or_
from random import Random

import numpy as np
from more_itertools import roundrobin

from qspcheck.domain.matrix_classes import (
    ANY,
    BIPARTITE,
    GRAPH,
    INTERVAL,
    MatrixClass,
    with_columns_in,
)
from qspcheck.problem.constraints import Constraints, points
from qspcheck.problem.neighbours import altered, shuffled
from qspcheck.problem.numbers import IntMatrix

_CHUNK = 128
_TRIES_A_ROW = 12
_TRIES_A_MATRIX = 40


def _matrix(n: int, rows: Sequence[int]) -> IntMatrix:
    return tuple(map(points(n).__getitem__, rows))


def is_feasible(kind: str, A: IntMatrix) -> bool:
    """For a 0-1 matrix with no zero row, and a unit b."""
    return kind != "partition" or bool(Constraints(kind, A).solution_set)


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


def repaired(kind: str, n: int, rows: Sequence[int]) -> IntMatrix:
    """A valid matrix near the given one, and that very one if it is valid."""
    first = 1 << (n - 1)
    rows = [row or first for row in rows]
    rows[0] |= (2**n - 1) & ~reduce(or_, rows)
    if is_feasible(kind, A := _matrix(n, rows)):
        return A
    # Pack columns greedily, then give the rows that are left to the first.
    chosen = 0
    for column in (first >> j for j in range(n)):
        if not any(row & column and row & chosen for row in rows):
            chosen |= column
    return _matrix(n, [row if row & chosen else row | first for row in rows])


def _any_matrices(kind: str, n: int, m: int, rng: np.random.Generator) -> Iterator[IntMatrix]:
    each = _CHUNK, 1, 1
    while True:
        noise = rng.random((_CHUNK, m, n))
        entries = noise < rng.uniform(0.15, 0.85, each)
        # Rows of one weight, such as the edges of a graph, are where fractional vertices live.
        of_one_weight = noise.argsort() < rng.integers(min(2, n), max(n, 3), each)
        entries = np.where(rng.random(each) < 0.35, of_one_weight, entries)
        if kind == "partition":
            planted = rng.random((_CHUNK, 1, n)) < 0.4
            owners = (rng.random(noise.shape) + planted).argmax(axis=2, keepdims=True)
            entries = (entries & ~planted) | (owners == np.arange(n))
        for rows in (entries @ 2 ** np.arange(n)).tolist():
            yield repaired(kind, n, rows)


def _can_have(wanted: MatrixClass, kind: str, n: int, m: int) -> bool:
    """Whether the class has a member of this size."""
    if wanted.weight is None:
        return m <= n or not wanted.is_disjoint
    # A graph has a partition only if it is bipartite.
    has_triangles = kind != "partition" and wanted.holds(((1, 1, 0), (1, 0, 1), (0, 1, 1)))
    return n / 2 <= m <= (comb(n, 2) if has_triangles else n * n // 4)


def _grown(wanted: MatrixClass, kind: str, n: int, m: int, rng: Random) -> IntMatrix | None:
    """Random rows, each kept if it stays in the class and leaves the unused columns a chance."""
    if wanted.is_disjoint:
        return with_columns_in(rng.sample([*range(m), *rng.choices(range(m), k=n - m)], n))
    A: IntMatrix = ()
    # Each row is the lightest or the heaviest of a few, so that densities differ.
    rows, pick, few = wanted.rows(n), rng.choice((min, min, max)), rng.choice((1, 1, 2, n, 3 * n))
    for _ in range(_TRIES_A_ROW * m):
        grown = (*A, pick(rng.choices(rows, k=1 if wanted.weight else few), key=sum))
        unused = n - sum(map(any, zip(*grown)))
        can_fill = unused <= (wanted.weight or n) * (m - len(grown))
        if can_fill and wanted.holds(grown) and is_feasible(kind, grown):
            A = grown
            if len(A) == m:
                return tuple(rng.sample(A, m))
    return None


def random_members(
    wanted: MatrixClass, kind: str, n: int, m: int, rng: np.random.Generator
) -> Iterator[IntMatrix]:
    """Of a named class. The stream ends once many tries in a row have failed."""
    if wanted is ANY:
        yield from _any_matrices(kind, n, m, rng)
    chance = Random(rng.random())
    if not wanted.is_quick(n, m):
        # Testing each new row would take seconds, so these come from two classes that lie inside.
        inside = (random_members(k, kind, n, m, rng) for k in (INTERVAL, BIPARTITE))
        yield from (shuffled(A, chance) for A in roundrobin(*inside))
        return
    misses = 0
    while _can_have(wanted, kind, n, m) and (misses := misses + 1) <= _TRIES_A_MATRIX:
        if A := _grown(wanted, kind, n, m, chance):
            misses = 0
            yield A


def random_accepted(
    accepts: Callable[[IntMatrix], bool], kind: str, n: int, m: int, rng: np.random.Generator
) -> Iterator[IntMatrix]:
    """Those that a user's function accepts, among random matrices and neighbours of the last."""
    chance, last, misses = Random(rng.random()), None, 0
    shapes = [random_members(k, kind, n, m, rng) for k in (GRAPH, INTERVAL)]
    for turn, A in enumerate(_any_matrices(kind, n, m, rng)):
        if turn % 2 and last is not None:
            A = altered(last, chance)
        elif turn % 8 == 2:
            A = next(chance.choice(shapes), A)
        if accepts(A):
            last, misses = A, 0
            yield A
        elif (misses := misses + 1) > _CHUNK * (1 if last is None else 8):
            return
