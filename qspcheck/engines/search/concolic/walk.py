"""One walk from cell to cell towards an aim. It learns which kinds of step pay."""

from collections import defaultdict, deque
from collections.abc import Callable, Hashable, Iterator, Sequence
from math import inf, log
from operator import le
from random import Random
from statistics import median
from typing import TypeVar

import numpy as np

from qspcheck.engines import work
from qspcheck.engines.goal import Goal
from qspcheck.engines.pool import GAIN
from qspcheck.engines.search.concolic.cell import Cell
from qspcheck.engines.search.concolic.trace import RIVALS, SCORE, TRIES, Aim, Trace
from qspcheck.engines.search.concolic.turning import Keeping
from qspcheck.engines.search.moves import Moves
from qspcheck.problem.instance import Case
from qspcheck.problem.numbers import Matrix

T = TypeVar("T", bound=Hashable)

# Steps of a walk on which the measure never changes, and of any other.
_FLAT, _PATIENCE = 25.0, 150.0
# A walk that has gained goes on for longer, in proportion to its way so far.
_GROWTH = 1.5
# A loss of this part of the median one is accepted once in e times.
_HEAT = 0.25
_LOSSES = 400
_NEW_BEHAVIOUR = 0.3
_ROW_TRIES = 8
# The odds go as this power of the rate of gain.
_KEENNESS = 2
# Every try counts as this much of a gain, so that no option dies out.
_FLOOR = 0.02


class Odds:
    """Picks among the ways to take a step, by what each has gained for its work."""

    def __init__(self, rng: Random) -> None:
        self._rng = rng
        self._accounts: dict[Hashable, tuple[float, float]] = {}
        """Gain and work."""
        self._picked: list[Hashable] = []
        self._work, self._steps = 1.0, 1

    def pick(self, options: Sequence[T], under: Hashable = None) -> T:
        """`under` is the earlier pick that this one refines."""
        # Each starts as if it had gained once in three steps of the mean price.
        prior = 3 * self._work / self._steps
        accounts = (self._accounts.get((under, option), (0, 0)) for option in options)
        rates = [((1 + gain) / (prior + work)) ** _KEENNESS for gain, work in accounts]
        [option] = self._rng.choices(options, rates)
        self._picked.append((under, option))
        return option

    def settle(self, gain: float, work: float) -> None:
        """What came of all picks since the last time."""
        for key in self._picked:
            gains, works = self._accounts.get(key, (0, 0))
            self._accounts[key] = gains + gain + _FLOOR, works + work
        self._picked.clear()
        self._work, self._steps = self._work + work, self._steps + 1


def _density(A: Matrix) -> tuple[int, bool]:
    """The most entries in a row, and whether a row is repeated."""
    return max(2, *(len(row) - row.count(0) for row in A)), len(set(A)) < len(A)


class Walker:
    def __init__(
        self, goal: Goal, moves: Moves, visit: Callable[[Case | None], Trace | None]
    ) -> None:
        self._goal, self._moves, self._visit, self._rng = goal, moves, visit, moves.rng
        self._odds: defaultdict[str, Odds] = defaultdict(lambda: Odds(moves.rng))
        """For each kind of aim."""
        self._losses: defaultdict[Aim, deque[float]] = defaultdict(lambda: deque(maxlen=_LOSSES))
        """They span several walks, since those near a top are large and would heat it."""

    def _ways(self, trace: Trace, aim: Aim) -> Iterator[str]:
        """Each as often as it is to be taken before anything is known of it."""
        yield "numbers"
        if self._goal.domain.max_rows > 1:
            yield from ["rows"] * 4
        if trace.notes:
            yield from ("near", "late", *["aimed"] * 4)
        if aim == SCORE and trace.goal is not None:
            yield from ["raise"] * 2

    def _aimed(self, trace: Trace, aim: Aim) -> Sequence[int]:
        """The comparisons that bear most directly on the aim."""
        if aim == RIVALS:
            led = [k for k in trace.rivals if k and k[-1] not in trace.winning]
            return self._rng.choice(led) if led else ()
        if aim == SCORE:
            return [trace.deciding]
        if aim == TRIES:
            return range(trace.tries[0] + 1, len(trace.notes))
        # A loop runs longer if the comparison that ended it turns.
        return trace.places.get(aim.site ^ (aim.kind == "count"), ())

    def _with_other_rows(self, case: Case, first: Matrix) -> Case | None:
        """A walk that began on a sparse matrix stays on sparse ones."""
        moves = self._moves
        # A witness is easier to find among more rows, and is made smaller afterwards.
        among = [*[moves.alter_A, *[moves.replace_row, moves.add_row] * 2] * 5, moves.drop_row]
        for _ in range(_ROW_TRIES):
            moved = moves(case, among)
            is_new = moved and self._goal.is_open(moved) and sorted(moved.p.A) != sorted(case.p.A)
            if moved and is_new and all(map(le, _density(moved.p.A), _density(first))):
                return moved
        return None

    def _step(self, cell: Cell, aim: Aim, first: Matrix, odds: Odds) -> Case | None:
        trace, moves = cell.trace, self._moves
        if (way := odds.pick(list(self._ways(trace, aim)))) == "numbers":
            return moves(trace.case, moves.in_numbers)
        if way == "rows":
            return self._with_other_rows(trace.case, first)
        keeping = odds.pick(list(Keeping), way)
        if way == "raise":
            return self.turned(cell, None, keeping)
        by_site = trace.by_site(self._aimed(trace, aim)) if way == "aimed" else trace.places
        places = by_site[odds.pick(list(by_site), way)] if by_site else []
        if way == "late":
            # Counted from the last, with each number of digits as likely.
            places = [places[int((len(places) + 1) ** self._rng.random()) - 1]]
        return self.turned(cell, places, keeping)

    def turned(self, cell: Cell, places: Sequence[int] | None, keeping: Keeping) -> Case | None:
        """A case of the domain on which one of these comparisons turns, or else the goal rises."""
        try:
            with np.errstate(all="ignore"):
                if places is None:
                    case = cell.raised(keeping)
                else:
                    place = cell.near(places, keeping)
                    case = None if place is None else cell.turned(place, keeping)
        except (OverflowError, ValueError):
            case = None  # The numbers are past what floats can hold.
        self._goal.work, cell.work = self._goal.work + cell.work, 0
        return None if case is None or self._goal.domain.why_not(case) else case

    def walk(self, trace: Trace, aim: Aim) -> Iterator[float]:
        """It takes each step that loses nothing, and some that do, as in annealing.

        After a step to a new height it yields the work of the walk so far, and else 0.
        """
        rng, goal, odds, losses = self._rng, self._goal, self._odds[aim.kind], self._losses[aim]
        cell, first, value = Cell(trace, rng), trace.case.p.A, trace.measure(aim)
        height, began, steps, patience = value, goal.work, 0, _FLAT
        while (steps := steps + 1) <= patience:
            trace, before, gain = cell.trace, goal.work, 0.0
            goal.work += work.STEP + goal.domain.test_cost(*trace.case.size)
            new = self._visit(self._step(cell, aim, first, odds))
            if aim == RIVALS and new and new.measure(SCORE) > trace.measure(SCORE) + GAIN:
                # It has left the plateau that the rivals made.
                yield goal.work - began
                yield from (0 for _ in self.walk(new, SCORE))
                return
            measure = new.measure(aim) if new else -inf
            if -inf < measure < value:
                patience = max(patience, _PATIENCE)
                losses.append(value - measure)
                is_taken = value - measure < -_HEAT * median(losses) * log(1 - rng.random())
            else:
                is_taken = measure >= value
            if new and is_taken:
                is_new = len(new.notes) != len(trace.notes)
                gain = 1 if measure > value else _NEW_BEHAVIOUR * is_new
                cell, value = Cell(new, rng), measure
            odds.settle(gain, goal.work - before)
            if is_higher := measure > height + GAIN:
                height, patience = measure, _PATIENCE + _GROWTH * steps
            yield goal.work - began if is_higher else 0
