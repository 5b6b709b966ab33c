"""Vertices from inequalities and facets from points, by the double description method."""

from collections.abc import Sequence
from functools import lru_cache
from itertools import islice
from math import gcd, lcm
from operator import le, mul, neg
from typing import NamedTuple

from qspcheck.errors import InputError
from qspcheck.problem.numbers import (
    IntMatrix,
    Matrix,
    Point,
    Vector,
    axes,
    exact_matrix,
    listed,
    ratios,
    to_integers,
)

MAX_POINTS = 1024
MAX_COORDINATES = 16
MAX_FACETS = 3000
MAX_PAIRS = 20_000_000
"""Of facets that are compared, on the way from one hull to the next."""

Pair = tuple[Point, int]
# An extreme ray of a cone, and one bit for each of the cone's planes that it lies on.
_Ray = tuple[Point, int]


class HullTooLarge(InputError):
    """The points are past what `facets` takes."""


class Hull(NamedTuple):
    """Each pair (a, b) has coprime integers, and both lists are sorted."""

    inequalities: tuple[Pair, ...]
    """The facets, as ax <= b. A coordinate that the earlier ones determine has no part in them."""
    equations: tuple[Pair, ...]
    """The affine hull, as ax = b. The first nonzero entry of a is positive."""
    dimension: int


class Region(NamedTuple):
    """Both lists are in lexicographic order, and both are empty if the region is."""

    vertices: tuple[Vector, ...]
    rays: IntMatrix
    numerators: IntMatrix
    """The vertices again, over one `denominator`."""
    denominator: int


def _on_plane(v: Point, slack: int, u: Point, above: int) -> Point:
    """v, moved along u until its slack is zero, in coprime integers. u's slack is `above`."""
    point = [above * b - slack * a for a, b in zip(u, v)]
    common = gcd(*point)
    return tuple([entry // common for entry in point])


def _cut(cone: list[_Ray], plane: Sequence[int], bit: int, dimension: int) -> list[_Ray]:
    """The part of a pointed cone on the plane's nonnegative side. `bit` stands for the plane."""
    every = [(u, tight, sum(map(mul, plane, u))) for u, tight in cone]
    kept = [(u, tight if slack else tight | bit) for u, tight, slack in every if slack >= 0]
    for v, tight_v, slack in every:
        if slack < 0:
            # No other ray lies on enough of v's planes to matter.
            near = [k for k in every if (k[1] & tight_v).bit_count() >= dimension - 2]
            for u, tight_u, above in near:
                shared = tight_u & tight_v
                # They span an edge just when no third ray lies on every plane that both do.
                if above > 0 and [tight & shared for _, tight, _ in near].count(shared) == 2:
                    kept.append((_on_plane(v, slack, u, above), shared | bit))
    return kept


def region_of(G: IntMatrix, h: Point) -> Region:
    """That of Gx >= h, x >= 0. Only the rows that matter are used, so many systems share one."""
    planes: list[Point] = []
    for plane in sorted(zip(*zip(*G), map(neg, h))):
        for other in planes:
            if all(map(le, other, plane)):
                break
        else:
            planes.append(plane)
    return _region(*planes)


@lru_cache(maxsize=512)
def _region(*planes: Point) -> Region:
    """From the extreme rays (x, t) of the cone Gx >= ht."""
    size = len(planes[0])
    cone = [(axis, (2**size - 1) ^ 1 << j) for j, axis in enumerate(axes(size))]
    for place, plane in enumerate(planes, size):
        cone = _cut(cone, plane, 1 << place, size)
    corners = [point for point, _ in cone if point[-1]]
    denominator = lcm(*[point[-1] for point in corners])
    numerators = sorted([tuple([a * (denominator // t) for a in x]) for *x, t in corners])
    rays = sorted(point[:-1] for point, _ in cone if corners and not point[-1])
    vertices = tuple([ratios(x, denominator) for x in numerators])
    return Region(vertices, tuple(rays), tuple(numerators), denominator)


def _too_large(what: str) -> HullTooLarge:
    return HullTooLarge(
        f"facets was given {what}; it takes up to {MAX_POINTS:,} points of {MAX_COORDINATES} "
        f"coordinates, as long as no hull on the way has more than {MAX_FACETS:,} facets, "
        f"and it has to compare no more than {MAX_PAIRS:,} pairs of them"
    )


@lru_cache(maxsize=1024)
def _hull(points: Matrix) -> Hull:
    """The (b, a) with b + ax >= 0 at every point form a cone, whose lines are the equations."""
    size = len(points[0]) + 1
    lines, cone, pairs = list(axes(size)), list[_Ray](), 0
    for k, x in enumerate(points):
        plane, _ = to_integers((1, *x))
        slacks = [sum(map(mul, plane, line)) for line in lines]
        of_rays = [sum(map(mul, plane, ray)) for ray, _ in cone]
        if any(slacks):
            # The point raises the dimension. The first line that it cuts becomes a ray, and all
            # else slides along that onto the plane. So each line ends at a coordinate of its own.
            j = next(j for j, slack in enumerate(slacks) if slack)
            u, above = lines.pop(j), slacks.pop(j)
            if above < 0:
                u, above = tuple(map(neg, u)), -above
            lines = [_on_plane(line, slack, u, above) for line, slack in zip(lines, slacks)]
            cone = [
                (_on_plane(ray, slack, u, above), tight | 1 << k)
                for (ray, tight), slack in zip(cone, of_rays)
            ]
            cone.append((u, 2**k - 1))
            continue
        pairs += len(cone) * sum(slack < 0 for slack in of_rays)
        if (
            pairs > MAX_PAIRS
            or len(cone := _cut(cone, plane, 1 << k, size - len(lines))) > MAX_FACETS
        ):
            raise _too_large("points whose hull has too many facets")
    inequalities = [(tuple(map(neg, a)), b) for (b, *a), _ in cone if any(a)]
    # Of a line's two directions, the greater has a positive first entry.
    equations = [max((tuple(a), -b), (tuple(map(neg, a)), b)) for b, *a in lines]
    return Hull(tuple(sorted(inequalities)), tuple(sorted(equations)), size - 1 - len(lines))


def facets(points: object) -> Hull:
    """The facets and the affine hull of the convex hull of the points."""
    # An endless or a huge stream is not read to its end.
    few = islice(points, MAX_POINTS + 1) if hasattr(type(points), "__next__") else points  # type: ignore[call-overload]
    if len(given := listed(few, "points", "a list of points")) > MAX_POINTS:
        raise _too_large("too many points")
    rows = exact_matrix(given, "points")
    if not rows or not rows[0]:
        raise InputError("facets needs at least one point, with at least one coordinate")
    if len(rows[0]) > MAX_COORDINATES:
        raise _too_large(f"points of {len(rows[0])} coordinates")
    return _hull(tuple(sorted(set(rows))))
