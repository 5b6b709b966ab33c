"""A run of the user's function on traced numbers, and what it has to steer by."""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property, partial
from math import inf, log
from typing import Any, Literal, NamedTuple

from more_itertools import map_reduce

from qspcheck.engines import work
from qspcheck.engines.search.concolic.instance import versions
from qspcheck.engines.search.concolic.space import Space
from qspcheck.engines.search.concolic.traced import (
    EXACT,
    TRACED,
    Note,
    Notes,
    Site,
    is_win,
    nearness,
    untraced,
)
from qspcheck.predicate.judge import HOLDS, UNMET, Judge, Run
from qspcheck.predicate.profiling import Prices
from qspcheck.predicate.rewriting.recipe import Recipe
from qspcheck.predicate.run import FAR, Runner, score_of
from qspcheck.problem.instance import Case
from qspcheck.watchdog import Hang


class Aim(NamedTuple):
    """What a walk tries to raise."""

    kind: Literal["score", "rivals", "tries", "guard", "count"]
    site: Site = -1


SCORE, RIVALS, TRIES = Aim("score"), Aim("rivals"), Aim("tries")


def _are_proportional(a: Any, b: Any) -> bool:
    if type(a) not in TRACED or type(b) not in TRACED:
        return False
    u, v = a.slope, b.slope
    return bool(0 < (u @ u) * (v @ v) <= (u @ v) ** 2 * (1 + 1e-12))


@dataclass
class Trace:
    case: Case
    space: Space
    notes: list[Note]
    score: float | None
    """Higher is nearer to what is sought. None if the premises are not met."""
    goal: Any = None
    """A traced number that rises with the score, if there is one."""
    sides: tuple[Any, Any] = (None, None)
    """Of the comparison that gave the score."""

    def by_site(self, places: Sequence[int]) -> dict[Site, list[int]]:
        """These places of notes, in the opposite order."""
        return map_reduce(reversed(places), lambda place: self.notes[place][0])

    @cached_property
    def places(self) -> dict[Site, list[int]]:
        """The notes of each site, the last first. The site that was passed last comes first."""
        return self.by_site(range(len(self.notes)))

    @cached_property
    def deciding(self) -> int:
        """The place of the comparison that gave the score, or else of the last."""
        a, b = self.sides
        for place in reversed(range(len(self.notes))):
            _, low, high, _, _ = self.notes[place]
            if (low is a and high is b) or (low is b and high is a):
                return place
        return len(self.notes) - 1

    @cached_property
    def winning(self) -> list[int]:
        """The places at which a side of the last comparison was found the least or greatest."""
        sides = set(map(id, self.notes[-1][1:3]))
        wins = (k for site, places in self.places.items() if is_win(site) for k in places)
        return [k for k in wins if id(self.notes[k][1]) in sides or id(self.notes[k][2]) in sides]

    def nearness(self, place: int) -> float:
        """From -1 up to 0, where the comparison turns. Most ties cannot be broken, so are far."""
        _, low, high, _, is_tied = self.notes[place]
        if is_tied:
            return -1
        a, b = low.numerator * high.denominator, high.numerator * low.denominator
        return float((a - b) / (abs(a) + abs(b)))

    @cached_property
    def rivals(self) -> list[range]:
        """If no numbers of this cell can turn the last comparison: each number that holds it so.

        Those are its sides and all that tied with them, as when several tries of a heuristic
        reach the optimum. A rival is given as the places of the comparisons that led to it.
        """
        if not self.notes or not _are_proportional(*self.notes[-1][1:3]):
            return []
        _, low, high, _, _ = last = self.notes[-1]
        # A side may be a multiple of what tied, as in `best >= 9 / 10 * optimum`.
        values = (low.as_integer_ratio(), high.as_integer_ratio())
        ties = [
            k
            for k in self.notes
            if k[4] and (k[1].as_integer_ratio() in values or _are_proportional(k[1], low))
        ] + [last]
        compared = (self.notes[k] for site in {k[0] for k in ties} for k in self.places[site])
        births = sorted({0, *(getattr(side, "born", 0) for k in compared for side in k[1:3])})
        tied = {id(side): getattr(side, "born", 0) for k in ties for side in k[1:3]}
        return [range(births[max(bisect_left(births, k) - 1, 0)], k) for k in tied.values()]

    @property
    def tries(self) -> list[int]:
        """Where the last comparison came out otherwise, as in a loop that it went on to end."""
        return self.places.get(self.notes[-1][0] ^ 1, []) if self.notes else []

    def measure(self, aim: Aim) -> float:
        """Higher is nearer to the aim. It is -inf if this run tells nothing of it."""
        if self.score is None:
            return -inf
        if aim == SCORE:
            return -inf if self.score == FAR else self.score
        if aim == RIVALS:
            return -log(len(self.rivals)) if self.rivals else -inf
        if not (places := self.tries if aim == TRIES else self.places.get(aim.site)):
            return -inf
        return max(map(self.nearness, places)) if aim.kind == "guard" else log(len(places))


class Tracer:
    def __init__(self, judge: Judge) -> None:
        self._judge, self._domain = judge, judge.claim.domain
        self._notes, self._has_hung = Notes(), False
        self._prices = Prices(self._run, judge.inspection.needs_watching)
        self.space = cache(partial(Space, self._domain.blocks))

    @property
    def can_trace(self) -> bool:
        """Floats have no slopes, and may not be given the large numbers that an LP finds.

        Code that cannot be read has no private copy, so it might keep a traced number.
        """
        judge = self._judge
        has_numbers = self.space(1, min(1, self._domain.max_rows)).size > 0
        return has_numbers and not (judge.floats or judge.inspection.unread or self._has_hung)

    @cached_property
    def _runner(self) -> Runner:
        return self._judge.runner(Recipe("deciding"), {}, versions(self._notes), number_of=untraced)

    def _run(self, case: Case) -> Run:
        self._notes.clear()
        run = self._runner.run(self.space(*case.size).arguments(case, self._notes))
        self._has_hung |= isinstance(run.error, Hang)
        return run

    def __call__(self, case: Case) -> tuple[Trace, bool, float]:
        """As far as the run could be followed; whether it seemed to pass; and its work."""
        run, claim = self._run(case), self._judge.claim
        trace = Trace(case, self.space(*case.size), self._notes.copy(), None, None, run.sides)
        goal = run.target
        if run.outcome is not HOLDS:
            pass
        elif not claim.sense:
            trace.score = run.margin
            kinds = set(map(type, run.sides))
            if goal is None and run.margin and kinds <= EXACT and not kinds.isdisjoint(TRACED):
                goal = nearness(*sorted(run.sides, key=untraced))
        elif type(run.value) in EXACT:
            goal = run.value if claim.sign > 0 else -run.value
            trace.score = score_of(untraced(goal))
        trace.goal = goal if type(goal) in TRACED else None
        price = 0 if self._has_hung else self._prices.of(case, trace.score is not None)
        has_passed = run.outcome is UNMET or trace.score is not None
        return trace, has_passed, work.TRACE + work.NOTE * len(trace.notes) + price
