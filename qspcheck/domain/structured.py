"""Matrices with much symmetry, where extreme ratios tend to be, and which chance never draws."""

from collections.abc import Iterable, Iterator
from functools import cache
from itertools import combinations, combinations_with_replacement, product
from operator import add

from qspcheck.problem.constraints import points
from qspcheck.problem.numbers import IntMatrix, Point, axes
from qspcheck.problem.orders import canonical_form

MAX_SIDE = 30
# Past this width, the orbits are too many to take in pairs.
_MAX_PAIRED = 8
_MAX_PART = 5


def _orbits(rows: list[Point], size: int) -> list[IntMatrix]:
    """The rows, grouped by turning the first columns round. If that is all, they are circulants."""
    turned = ({row[k:size] + row[:k] + row[size:] for k in range(size)} for row in rows)
    return list(dict.fromkeys(tuple(sorted(orbit)) for orbit in turned))


def _seeds(n: int) -> Iterator[IntMatrix]:
    for weight in range(1, n + 1):
        rows = [row for row in reversed(points(n)) if sum(row) == weight]
        yield tuple(rows)
        for size in (n, n - 1) if 3 < n <= _MAX_PAIRED else (n,):
            orbits = _orbits(rows, size)
            yield from orbits
            if n <= _MAX_PAIRED and (size == n or weight <= 3):
                yield from (a + b for a, b in combinations(orbits, 2))
    yield tuple(tuple(int(j <= i) for j in range(n)) for i in range(n))
    if n & (n + 1) == 0 or n & (n - 1) == 0:
        # The hyperplanes of a projective or an affine space over two elements.
        labels = range(n % 2, n + n % 2)
        odd = tuple(tuple((a & b).bit_count() % 2 for b in labels) for a in labels if a)
        yield from (odd, odd + _complement(odd))


def _complement(A: IntMatrix) -> IntMatrix:
    return tuple(tuple(1 - entry for entry in row) for row in A)


def _others(A: IntMatrix) -> IntMatrix:
    """The rows of the same weight that A lacks: for a graph, its complement."""
    return tuple(row for row in points(len(A[0])) if sum(row) == sum(A[0]) and row not in A)


def _union(A: IntMatrix, B: IntMatrix) -> IntMatrix:
    return (*(row + (0,) * len(B[0]) for row in A), *((0,) * len(A[0]) + row for row in B))


def _with_singletons(A: IntMatrix) -> IntMatrix:
    """A further column for each row alone."""
    return tuple(map(add, A, axes(len(A))))


def _distinct(found: Iterable[IntMatrix]) -> tuple[IntMatrix, ...]:
    valid = [A for A in found if 0 < len(A) <= MAX_SIDE and all(map(any, (*A, *zip(*A))))]
    return tuple(sorted(dict.fromkeys(map(canonical_form, dict.fromkeys(valid))), key=len))


@cache
def _regular(n: int) -> tuple[IntMatrix, ...]:
    return _distinct(_seeds(n))


@cache
def structured(n: int) -> tuple[IntMatrix, ...]:
    """Those with n columns, up to order, the fewest rows first."""
    found = list(_regular(n))
    for k in range(1, min(n, _MAX_PAIRED) + 1):
        found += [tuple(zip(*A)) for A in _regular(k) if len(A) == n]
        found += [_with_singletons(A) for A in _regular(k) if k + len(A) == n]
    found += [_with_singletons(((1,),) * (n - 1))] if n > 1 else []
    for a, b in combinations_with_replacement(range(1, _MAX_PART + 1), 2):
        found += [_union(*pair) for pair in product(_regular(a), _regular(b)) if a + b == n]
    graphs = [A for A in found if set(map(sum, A)) == {2}]
    return _distinct([*found, *map(_complement, _regular(n)), *map(_others, graphs)])
