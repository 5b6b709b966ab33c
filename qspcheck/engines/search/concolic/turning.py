"""One search for numbers that meet a wanted condition, and as many of a cell's own as is asked."""

from enum import Enum
from fractions import Fraction
from random import Random
from typing import Any

import numpy as np

from qspcheck.engines.search.concolic.nearest import NOISE, Answer, Rows, nearest
from qspcheck.engines.search.concolic.space import Space
from qspcheck.engines.search.concolic.traced import BELOW, Floats
from qspcheck.problem.numbers import Number, plain

_CONFLICTS = 5
_CUTTING_ROUNDS = 8
_LARGEST = 1e7
# Powers of ten. A point that is not shaken would only cross one wall back and forth.
_SHAKING = (-1.5, -0.5)


class Keeping(Enum):
    """Which comparisons must come out as they did. The first three are of those before the turn."""

    ALL = "all"
    MOST = "all but one of each conflict"
    LATEST = "as many of the last as can be, since those led to it"
    WINNERS = "those that chose the sides of the last, though a short step keeps many more"


def _distinct(rows: Rows) -> Rows:
    """The last of each that are alike."""
    table = np.column_stack([rows.slopes, rows.constants])
    mixed = table @ np.cos(np.arange(table.shape[1]) ** 2)
    keys = (mixed / abs(table).max(axis=1, initial=0)).round(10) + 1000 * rows.how
    return rows.at(sorted({key: place for place, key in enumerate(keys.tolist())}.values()))


class Turning:
    """Only the numbers that are `moving` change. They are counted in their steps."""

    def __init__(self, space: Space, numbers: list[Number], moving: Any, rng: Random) -> None:
        self._space, self._numbers, self._moving, self._rng = space, numbers, moving, rng
        self._steps = np.array(space.steps)[moving]
        self._point = self._centre = np.array(numbers, dtype=float)[moving] * self._steps
        self._beyond = 0.0
        """By how much the wanted condition is to be met, so that the next step does not undo it."""
        self.work = 0.0

    def _restricted(self, rows: Rows) -> Rows:
        slopes = rows.slopes[:, self._moving] / self._steps
        constants = rows.constants - slopes @ self._point
        constants[abs(constants) <= NOISE * (abs(slopes) @ abs(self._point))] = 0
        return Rows(slopes, constants, rows.how).at(slopes.any(axis=1))

    def _shaken(self, can_scale: bool) -> Floats:
        """Where to stay near. Where the scale is free, it is one that leaves room for rounding."""
        rng, largest = self._rng, abs(self._point).max() or 1.0
        scale = 10 ** rng.uniform(2.5, 4) if can_scale else min(largest, _LARGEST)
        noise = np.array([rng.gauss(0, 1) for _ in self._point]) * 10 ** rng.uniform(*_SHAKING)
        point: Floats = self._point / largest
        return scale * (point + noise * (abs(point) + 0.05))  # type: ignore[no-any-return]

    def _full(self, point: list[Number]) -> list[Number]:
        numbers = list(self._numbers)
        for k, step, value in zip(self._moving.nonzero()[0], self._steps.tolist(), point):
            numbers[k] = value if step == 1 else plain(Fraction(value, step))
        return numbers

    def _cuts(self, numbers: list[Number]) -> list[tuple[Floats, float, int]]:
        """Conditions v'Dv >= 0 that these numbers break, with their values here."""
        cuts = []
        for sign, of_entries in self._space.definite:
            slopes, n = sign * of_entries, self._space.n
            values, vectors = np.linalg.eigh(
                (slopes @ np.array(numbers, dtype=float)).reshape(n, n)
            )
            for value, v in zip(values, vectors.T):
                if value < -NOISE * abs(values).max():
                    cuts.append((np.outer(v, v).ravel() @ slopes, float(value), BELOW))
        return cuts

    def _attempt(self, hard: Rows, kept: Rows) -> Answer:
        """Its conflict is among `kept`. Each cut leaves some room, or they would be many."""
        rows = kept.beside(hard)
        extra = np.zeros(len(rows.how))
        extra[len(kept.how)] = self._beyond
        for _ in range(_CUTTING_ROUNDS):
            point, conflict, work = nearest(rows, self._centre, extra)
            self.work += work
            if point is None:
                return Answer(None, conflict[conflict < len(kept.how)], 0)
            if not (cuts := self._cuts(numbers := self._full(point))):
                return Answer(numbers, conflict, 0)
            new = Rows.of(cuts, self._space.size)
            extra = np.append(extra, -new.constants / 2)
            rows = rows.beside(Rows(new.slopes[:, self._moving], 0 * new.constants, new.how))
        return Answer(None, conflict, 0)

    def _with_most(self, hard: Rows, kept: Rows) -> list[Number] | None:
        for _ in range(_CONFLICTS):
            point, conflict, _ = self._attempt(hard, kept)
            if point is not None or not conflict.size:
                break
            kept = kept.at(np.arange(len(kept.how)) != self._rng.choice(conflict.tolist()))
        return point

    def _with_the_latest(self, hard: Rows, kept: Rows) -> list[Number] | None:
        """By bisection for the first that is kept."""
        first, low, high, best = 0, 0, len(kept.how), None
        while low <= high:
            point, conflict, _ = self._attempt(hard, kept.at(slice(first, None)))
            if point is not None:
                best, high = point, first - 1
            else:
                low = first + 1 + (int(conflict.min()) if conflict.size else 0)
            first = (low + high) // 2
        return best

    def solved(
        self, wanted: Rows, asked: Rows, kept: Rows, keeping: Keeping, can_scale: bool
    ) -> list[Number] | None:
        """`asked` is what the domain asks."""
        hard = self._restricted(wanted.beside(asked))
        self._centre = self._shaken(can_scale and not hard.constants.any())
        if keeping is Keeping.WINNERS:
            self._beyond = 0.1 * self._rng.random() * abs(hard.slopes[0]) @ abs(self._centre)
        kept = _distinct(self._restricted(kept))
        if keeping in (Keeping.ALL, Keeping.WINNERS):
            return self._attempt(hard, kept).point
        return (self._with_most if keeping is Keeping.MOST else self._with_the_latest)(hard, kept)
