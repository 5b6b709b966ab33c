"""The report's figures, as shapes that the template turns into SVG. Floats only draw."""

from collections.abc import Sequence
from fractions import Fraction
from itertools import chain, pairwise
from math import atan2, cos, dist, pi, sin
from operator import add, itemgetter
from typing import Any, NamedTuple

import numpy as np

from qspcheck.domain import Size
from qspcheck.evidence.proof import Proved
from qspcheck.evidence.witness import Witness
from qspcheck.evidence.worst import UNBOUNDED, Entry
from qspcheck.problem.instance import Instance
from qspcheck.problem.numbers import from_json, magnitude
from qspcheck.report.account import own_relaxation

Pixel = tuple[float, float]

SIDE, MARGIN = 260, 34
GRAPH_SIDE = 220
PLOT_WIDTH, PLOT_HEIGHT = 320, 170
_LEVELS = np.linspace(0.02, 0.95, 9)
_MAX_LABEL = 9
_FARTHEST = 10**6
_MAX_SIDE = 300


class Picture(NamedTuple):
    """Of a two-column witness."""

    region: list[Pixel]
    contours: str
    """SVG path data, as the arrows and the ray are."""
    ticks: list[tuple[int, Pixel]]
    solutions: list[dict[str, Any]]
    relaxed: Pixel | None
    start: Pixel | None
    arrows: list[str]
    ray: str | None


def _on_page(across: float, up: float) -> Pixel:
    """From the unit square."""
    return round(MARGIN + SIDE * across, 1), round(MARGIN / 2 + SIDE * (1 - up), 1)


def _region(p: Instance, reach: Fraction) -> list[Pixel]:
    """Shrunk by `reach`, the part of the feasible region that is in view lies in the unit box."""
    shrunk = p.replace(b=[bound / reach for bound in p.b])
    corners = np.array(shrunk.vertices(box=True), float) / (1 if p.m else float(reach))
    middle = corners.mean(axis=0)
    return [_on_page(*x) for x in sorted(corners, key=lambda x: atan2(*(x - middle)))]


def _contours(p: Instance, reach: Fraction) -> str:
    """The pixels at which f crosses a level. The levels cut the square into parts of equal area."""
    costs = np.array([p.c, *p.D], object)
    c, *D = (costs / Fraction(max(map(magnitude, costs.flat)) or 1)).astype(float)
    grid = np.indices((SIDE, SIDE)).transpose(1, 2, 0) * float(reach / SIDE)
    f = ((grid @ D + c) * grid).sum(axis=2).round(9)
    band = np.digitize(f, np.quantile(f, _LEVELS))
    dots = np.argwhere((band[1:, 1:] != band[:-1, 1:]) | (band[1:, 1:] != band[1:, :-1]))
    return "".join("M{:g} {:g}h0".format(*_on_page(*x)) for x in dots / SIDE)


def _arrow(u: Pixel, v: Pixel, radius: float) -> str:
    """An arc, so that a step and its way back both show. With no radius it is straight."""
    return "M{0} {1}A{4:g} {4:g} 0 0 1 {2} {3}".format(*u, *v, radius)


def picture(witness: Witness) -> Picture | None:
    p, runs = witness.case.p, witness.certificate["runs"]
    relaxed = own_relaxation(witness).get("x")
    steps = [{"x": runs[0]["start"]}, *runs[0]["steps"], *runs[0]["cuts"]] if runs else []
    path = [step["x"] for step in steps if "x" in step]
    farthest = max(from_json(list(chain([1], relaxed or [], *path))))
    if p.n != 2 or farthest > _FARTHEST:
        return None
    reach = Fraction(29, 20) * farthest

    def pixel(x: list[Any]) -> Pixel:
        return _on_page(*(float(entry / reach) for entry in from_json(x)))

    visited, ray = list(map(pixel, path)), None
    if steps and (along := from_json(steps[-1].get("ray"))):
        step = [entry * reach / (4 * max(along)) for entry in along]
        ray = _arrow(visited[-1], pixel(list(map(add, from_json(path[-1]), step))), 0)
    return Picture(
        region=_region(p, reach),
        contours=_contours(p, reach),
        ticks=[(k, pixel([k, k])) for k in {0, 1, int(farthest)}],
        solutions=[{**row, "at": pixel(row["x"])} for row in witness.certificate["solutions"]],
        relaxed=relaxed and pixel(relaxed),
        start=visited[0] if visited else None,
        arrows=[
            _arrow(u, v, 1.5 * dist(u, v)) for u, v in dict.fromkeys(pairwise(visited)) if u != v
        ],
        ray=ray,
    )


def _short(number: object) -> str:
    return text if len(text := str(number)) <= _MAX_LABEL else text[: _MAX_LABEL - 1] + "…"


class Graph(NamedTuple):
    vertices: list[tuple[Pixel, Pixel, str]]
    """Each with the place and the text of its cost."""
    edges: list[list[Pixel]]


def graph(instance: dict[str, Any]) -> Graph | None:
    """A's columns on a circle, and its rows as edges. None unless each row is two ones."""
    A, n = instance["A"], len(instance["c"])
    if n < 3 or not A or any(list(filter(None, row)) != [1, 1] for row in A):
        return None

    def around(j: int, radius: float) -> Pixel:
        angle, middle = 2 * pi * j / n, GRAPH_SIDE / 2
        return round(middle + radius * sin(angle), 1), round(middle - radius * cos(angle), 1)

    return Graph(
        [(around(j, 66), around(j, 94), _short(cost)) for j, cost in enumerate(instance["c"])],
        [[around(j, 66) for j in range(n) if row[j]] for row in A],
    )


def plot(entries: Sequence[Entry], sense: str | None) -> list[Entry]:
    """Each entry with the place and label of its mark. An unbounded one stands at the edge."""
    values = [from_json(entry["value"]) for entry in entries]
    finite = [value for value in values if value != UNBOUNDED]
    low, high = min(finite, default=0), max(finite, default=0)
    edge, infinity = (0, "−∞") if sense == "min" else (1, "∞")  # noqa: RUF001
    marks = []
    for k, (entry, value) in enumerate(zip(entries, values)):
        height, label = float(edge), infinity
        if value != UNBOUNDED:
            # Finite values keep clear of the edges.
            height = 0.2 + 0.6 * float((value - low) / (high - low or 1))
            label = _short(entry["value"])
        x = MARGIN + (PLOT_WIDTH - 2 * MARGIN) * (k + 0.5) / len(entries)
        marks.append({**entry, "x": round(x), "y": round(136 - 110 * height), "label": label})
    return marks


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
