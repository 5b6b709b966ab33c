"""The comparisons of one run as linear conditions, and cases that break one of them on purpose.

A comparison that is not linear is replaced by its tangent, so turning it may take several steps.
"""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cached_property
from math import floor
from random import Random
from typing import Any

import numpy as np

from qspcheck.engines import work as weights
from qspcheck.engines.search.concolic.nearest import NOISE, Places, Rows
from qspcheck.engines.search.concolic.trace import Trace
from qspcheck.engines.search.concolic.traced import (
    AT_MOST,
    BELOW,
    EQUAL,
    UNEQUAL,
    Floats,
    Quotient,
    is_win,
    untraced,
    without_quotients,
)
from qspcheck.engines.search.concolic.turning import Keeping, Turning
from qspcheck.problem.instance import Case, constraints_of

# Of a longer run, only this many comparisons before the one that is turned are kept.
_MAX_KEPT = 2_000
_MAX_LOSERS = 4
_CONTENDERS = 4

Comparison = tuple[Any, Any, int]


class Cell:
    def __init__(self, trace: Trace, rng: Random) -> None:
        self.trace, self._space, self._rng = trace, trace.space, rng
        self.work = 0.0
        """What it has cost, since its user last took it."""
        self._numbers = self._space.numbers(trace.case)
        self._tried: set[tuple[int, Keeping]] = set()

    @cached_property
    def _point(self) -> Floats:
        return np.array(self._numbers, dtype=float)

    @cached_property
    def _all(self) -> Rows:
        self.work += weights.ROW * len(self.trace.notes)
        return self._rows([note[1:4] for note in self.trace.notes])

    @cached_property
    def _asked(self) -> Rows:
        asked = self._space.rows(constraints_of(self.trace.case.p))
        return asked._replace(constants=asked.constants + asked.slopes @ self._point)

    @cached_property
    def _is_cone(self) -> bool:
        """Whether the costs can be scaled without leaving the cell."""
        slopes, point = self._all.slopes[:, self._space.is_cost], self._point[self._space.is_cost]
        is_level = abs(self._all.constants - slopes @ point) <= NOISE * (abs(slopes) @ abs(point))
        return bool((is_level | ~slopes.any(axis=1)).all())

    @cached_property
    def _distances(self) -> list[float]:
        """For each comparison, by what part of their sizes the numbers must move to turn it."""
        rows = self._all
        reach = abs(rows.slopes) @ (abs(self._point) + 1)
        return np.where(reach > 0, rows.constants / reach, np.inf).tolist()  # type: ignore[no-any-return]

    def _rows(self, comparisons: list[Comparison]) -> Rows:
        """Their constants are their values at this case."""
        flat, lows, highs, gaps = np.zeros(self._space.size), [], [], []
        for low, high, _ in comparisons:
            if type(low) is Quotient or type(high) is Quotient:
                low, high = without_quotients(low, high)
            lows.append(getattr(low, "slope", flat))
            highs.append(getattr(high, "slope", flat))
            (a, b), (c, d) = low.as_integer_ratio(), high.as_integer_ratio()
            gaps.append((c * b - a * d) / (b * d))
        above, below = (np.reshape(k, (-1, len(flat))) for k in (highs, lows))
        slopes = np.where(abs(above - below) > NOISE * abs(above), above - below, 0)
        how = np.array([BELOW if k == UNEQUAL else k for _, _, k in comparisons], int)
        return Rows(slopes, np.array(gaps), how)

    def __contains__(self, case: Any) -> bool:
        """Whether a run would seem to make the same comparisons. It is far quicker than a run."""
        if case.p.A != self.trace.case.p.A or case.size != self.trace.case.size:
            return False
        try:
            step, rows = np.array(self._space.numbers(case), dtype=float) - self._point, self._all
        except OverflowError:
            return False
        gaps = rows.constants + rows.slopes @ step
        signs = np.sign(gaps) * (abs(gaps) > NOISE * abs(rows.constants))
        return bool(((signs >= (rows.how == BELOW)) & (signs <= (rows.how != EQUAL))).all())

    def near(self, places: Sequence[int], keeping: Keeping) -> int | None:
        """One of these that can still be turned, and most likely a near one."""
        drawn = self._rng.choices(places, k=_CONTENDERS) if places else []
        new = [k for k in drawn if (k, keeping) not in self._tried and self._distances[k] < np.inf]
        return min(new, key=self._distances.__getitem__, default=None)

    def _through_losers(
        self, place: int, low: Any, high: Any
    ) -> Iterator[tuple[Any, Any, list[int]]]:
        """A least falls below a bound when any of the rest does. Each, with what that gives up."""
        notes = self.trace.notes
        for side, end in ((high, 1), (low, 2)):
            slope, won = getattr(side, "slope", self), list[int]()
            for k in reversed(range(place)):
                if getattr(notes[k][end], "slope", None) is slope and is_win(notes[k][0]):
                    won.append(k)
                elif won:
                    break
            for k in self._rng.sample(won, min(len(won), _MAX_LOSERS)):
                yield (low, notes[k][2], won) if end == 1 else (notes[k][1], high, won)

    def _kept(self, place: int, keeping: Keeping) -> Places:
        """The comparisons that are to stay as they are, when the one at this place turns."""
        if keeping is Keeping.WINNERS and self.trace.notes:
            return np.array([k for k in self.trace.winning if k != place], int)
        return np.arange(max(0, place - _MAX_KEPT), place)

    def turned(self, place: int, keeping: Keeping) -> Case | None:
        """A case on which this comparison comes out otherwise."""
        self._tried.add((place, keeping))
        site, low, high, how, _ = self.trace.notes[place]
        if how == EQUAL and self._rng.random() < 0.5:
            low, high = high, low
        opposite = {BELOW: AT_MOST, UNEQUAL: EQUAL}.get(how, BELOW)
        before = self._kept(place, keeping)
        is_plain = is_win(site) or keeping is not Keeping.ALL
        ways = [] if is_plain else list(self._through_losers(place, low, high))
        ways.insert(self._rng.randint(0, len(ways)), (low, high, []))
        for a, b, given_up in ways:
            kept = np.setdiff1d(before, given_up, assume_unique=True) if given_up else before
            if case := self._meeting(b, a, opposite, kept, keeping):
                return case
        return None

    def raised(self, keeping: Keeping) -> Case | None:
        """A case at which the goal is a plain fraction above what it is here."""
        value = Fraction(untraced(self.trace.goal))
        step = Fraction(1 + floor(abs(value)), int(300 ** self._rng.random()))
        kept = self._kept(len(self.trace.notes), keeping)
        return self._meeting(
            step * (floor(value / step) + 1), self.trace.goal, AT_MOST, kept, keeping
        )

    def _meeting(
        self, low: Any, high: Any, how: int, kept: Places, keeping: Keeping
    ) -> Case | None:
        self.work += weights.TURN
        space, rng = self._space, self._rng
        divisors = [(0, k.parts[1], BELOW) for k in (low, high) if type(k) is Quotient]
        wanted = self._rows([(low, high, how), *divisors])
        # A product of a cost and another variable is linear while one of the two stands still.
        choices = [space.is_cost, ~space.is_cost, np.ones(space.size, bool)]
        if not (choices := [k for k in choices if wanted.slopes[0, k].any()]):
            return None
        moving = rng.choice(choices)
        can_scale = self._is_cone and not (moving & ~space.is_cost).any()
        turning = Turning(space, self._numbers, moving, rng)
        numbers = turning.solved(wanted, self._asked, self._all.at(kept), keeping, can_scale)
        self.work += turning.work
        return None if numbers is None else space.with_numbers(self.trace.case, numbers)
