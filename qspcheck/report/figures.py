"""What the report's figures show. The template lays them out as SVG. Floats only draw.

A point is a complex number. As in SVG, its imaginary part goes down the page.
"""

from cmath import phase, rect
from collections.abc import Sequence
from fractions import Fraction
from itertools import chain, compress, pairwise
from math import tau
from operator import itemgetter
from typing import Any, NamedTuple

import numpy as np

from qspcheck.domain import Size
from qspcheck.evidence.proof import Proved
from qspcheck.evidence.witness import Witness
from qspcheck.evidence.worst import UNBOUNDED, Entry
from qspcheck.problem.instance import Instance
from qspcheck.problem.numbers import Number, from_json, magnitude
from qspcheck.report.account import own_relaxation

SIDE = 260
_LEVELS = np.linspace(0.02, 0.95, 9)
_FARTHEST = 10**6
_MAX_SIDE = 300


class Picture(NamedTuple):
    """Of a two-column witness, in pixels from the origin."""

    region: list[complex]
    contours: str
    ticks: dict[int, complex]
    solutions: list[tuple[complex, dict[str, Any]]]
    relaxed: complex | None
    path: list[complex]
    """The points that the algorithm visits."""
    arrows: list[tuple[complex, complex]]
    ray: complex | None
    """From the last of them."""


def _pixel(x: Sequence[Number], reach: Number) -> complex:
    """The picture's sides end at `reach`."""
    return SIDE * complex(x[0] / reach, -x[1] / reach)


def _region(p: Instance, reach: Fraction) -> list[complex]:
    """Shrunk by `reach`, the part of the feasible region that is in view lies in the unit box."""
    shrunk = p.replace(b=[bound / reach for bound in p.b])
    corners = [_pixel(x, 1 if p.m else reach) for x in shrunk.vertices(box=True)]
    return sorted(corners, key=lambda corner: phase(corner - np.mean(corners)))


def _contours(p: Instance, reach: Fraction) -> str:
    """An SVG path of dots, where f crosses levels that cut the square into parts of equal area."""
    costs = np.array([p.c, *p.D], object)
    c, *D = (costs / Fraction(max(map(magnitude, costs.flat)) or 1)).astype(float)
    grid = np.indices((SIDE, SIDE)).transpose(1, 2, 0) * float(reach / SIDE)
    f = np.vecdot(grid @ D + c, grid).round(9)
    band = np.digitize(f, np.quantile(f, _LEVELS))
    dots = np.argwhere(np.diff(band, axis=0)[:, 1:] | np.diff(band, axis=1)[1:])
    return "".join(f"m{across} {-up}h0" for across, up in np.diff(dots, axis=0, prepend=0))


def picture(witness: Witness) -> Picture | None:
    p, runs = witness.case.p, witness.certificate["runs"]
    relaxed = from_json(own_relaxation(witness).get("x", ()))
    steps = [{"x": runs[0]["start"]}, *runs[0]["steps"], *runs[0]["cuts"]] if runs else [{}]
    visited = [from_json(step["x"]) for step in steps if "x" in step]
    farthest = max(chain([1], relaxed, *visited))
    if p.n != 2 or farthest > _FARTHEST:
        return None
    reach, ray = Fraction(29, 20) * farthest, from_json(steps[-1].get("ray"))
    path = [_pixel(x, reach) for x in visited]
    return Picture(
        region=_region(p, reach),
        contours=_contours(p, reach),
        ticks={k: _pixel((k, k), reach) for k in (0, 1, int(farthest))},
        solutions=[(_pixel(row["x"], reach), row) for row in witness.certificate["solutions"]],
        relaxed=_pixel(relaxed, reach) if relaxed else None,
        path=path,
        arrows=[(u, v) for u, v in dict.fromkeys(pairwise(path)) if u != v],
        ray=ray and _pixel(ray, 4 * max(ray)),
    )


def graph(A: list[list[object]]) -> tuple[list[complex], list[list[complex]]] | None:
    """The columns as vertices on the unit circle, and the rows as edges, if each is two ones."""
    if not A or (n := len(A[0])) < 3 or any(list(filter(None, row)) != [1, 1] for row in A):
        return None
    vertices = [rect(1, tau * (j / n - 1 / 4)) for j in range(n)]
    return vertices, [list(compress(vertices, row)) for row in A]


def heights(entries: Sequence[Entry]) -> dict[object, int]:
    """The y of each finite value of a worst case. The edges are left to unbounded ones."""
    values = {k["value"]: from_json(k["value"]) for k in entries if k["value"] != UNBOUNDED}
    low, high = min(values.values(), default=0), max(values.values(), default=0)
    return {k: 114 - 66 * (value - low) // (high - low or 1) for k, value in values.items()}


def coverage(result: dict[str, Any]) -> list[list[tuple[str, int]]]:
    """For each number of rows, a style and a count of instances for each number of columns.

    The last line is for any more rows. Where the domain has no rows, it is the only one.
    """
    size_of, any_rows = itemgetter("columns", "rows"), result.get("proved_any_rows") or 0
    counts = {size_of(size): size["count"] for size in result["sizes"]}
    proved, ordered = (
        size_of(result[key]) if result.get(key) else (0, 0)
        for key in ("proved", "proved_up_to_order")
    )
    width, height = map(max, zip(*counts, proved, ordered, (any_rows, min(any_rows, 1))))

    def cell(at: Size) -> tuple[str, int]:
        count = counts.get(at, 0)
        if Proved(proved, any_rows).covers(at):
            return "all", count
        return "order" if Proved(ordered).covers(at) else "found" if count else "none", count

    heights = range(1, height + 2)[:_MAX_SIDE] if height else [0]
    return [[cell((n + 1, m)) for n in range(width)[:_MAX_SIDE]] for m in heights]
