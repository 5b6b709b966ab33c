"""Chooses the walks: at which width, towards which aim, from where, and what each earns."""

from collections import defaultdict
from collections.abc import Container, Iterator
from dataclasses import dataclass, field
from itertools import chain, combinations
from math import inf
from random import Random

from qspcheck.domain import Size
from qspcheck.engines import work
from qspcheck.engines.goal import Goal, Stage, Steps
from qspcheck.engines.pool import GAIN, TIGHT
from qspcheck.engines.search.climbing import hill_climbing
from qspcheck.engines.search.concolic.cell import Cell
from qspcheck.engines.search.concolic.trace import RIVALS, SCORE, TRIES, Aim, Trace, Tracer
from qspcheck.engines.search.concolic.traced import Site, is_users
from qspcheck.engines.search.concolic.turning import Keeping
from qspcheck.engines.search.concolic.walk import Walker
from qspcheck.engines.search.moves import Moves
from qspcheck.predicate.judge import Judge
from qspcheck.problem.constraints import Constraints
from qspcheck.problem.instance import Case

# The most ones in a row of a walk's first matrix. With 0 it is any of the domain's.
_DENSITIES = (*[2] * 6, 3, 0)
_SPARSE_TRIES = 8
_FROM_THE_POOL = 0.15
# The share of the work that each kind of aim gets, before it is known which of them gain.
_SHARES = {"score": 12, "rivals": 12, "tries": 8, "guard": 1, "count": 1}
# A margin that moves with the numbers is climbed quickly, so its search ends with this much work.
_WITH_ROOM, _WHEN_TIGHT = 45_000_000, 15_000_000
_MAX_SITES = 6
_MAX_REPAIRS = 30
# However slow the function is, it gets this many runs before the search may give up.
_LEAST_RUNS = 150
# A walk that climbs buys this many times the work that its climb took,
_EARNING = 30
# until this many in a row have not passed the best, which is then taken for the top. The coarser a
# measure is, the more likely it is that a higher one lies beyond.
_FRUITLESS = {"score": 6, "rivals": 40, "tries": 12, "guard": 0, "count": 0}
_FRUITLESS_ON_A_COUNT = 20
_LEAST_EARNING = 3
"""What a walk buys for the aims that buy only by passing the best."""


@dataclass
class _Best:
    value: float
    trace: Trace
    walks: int = 0
    """Towards this aim, since the last gain."""


@dataclass
class _Effort:
    work: float = 0
    walks: int = 0
    climbs: int = 0

    def load(self, share: float) -> float:
        """A kind of aim whose walks seldom climb gets less than its share."""
        return (1 + self.work) / share * (2 + self.walks) / (1 + self.climbs)


@dataclass
class _Width:
    bests: dict[Aim, _Best] = field(default_factory=dict)
    sites: set[Site] = field(default_factory=set)
    """Each outcome of a comparison that has been seen."""
    work: float = 0
    efforts: defaultdict[str, _Effort] = field(default_factory=lambda: defaultdict(_Effort))
    """For each kind of aim."""

    def is_guard(self, site: Site) -> bool:
        """Whether it has never turned. What lies behind it may be a `return False`."""
        return is_users(site) and site ^ 1 not in self.sites

    def is_led_by(self, trace: Trace) -> bool:
        """It is kept for each aim that it comes nearest to. True if that is news."""
        self.sites.update(trace.places)
        is_news = False
        for aim in self._aims(trace):
            value, best = trace.measure(aim), self.bests.get(aim)
            if value > (best.value + GAIN if best else -inf):
                self.bests[aim], is_news = _Best(value, trace), True
            elif best and value >= best.value:
                is_news |= aim == SCORE and value > best.value
                best.value, best.trace = value, trace
        return is_news

    def _aims(self, trace: Trace) -> Iterator[Aim]:
        yield from (SCORE, RIVALS, TRIES)
        for site in list(trace.places)[:_MAX_SITES]:
            if self.is_guard(site):
                yield Aim("guard", site)
            if len(trace.places[site]) > 1:
                yield Aim("count", site)


class _Search:
    def __init__(self, goal: Goal, stage: Stage, tracer: Tracer) -> None:
        self._goal, self._domain, self._tracer = goal, goal.domain, tracer
        self._moves, self._effort = Moves(goal.judge, stage.seed), stage.effort
        self._walker, self._rng = Walker(goal, self._moves, self._visit), self._moves.rng
        self._widths: defaultdict[int, _Width] = defaultdict(_Width)
        self._runs = 0

    def _visit(self, case: Case | None) -> Trace | None:
        """A case that leads, or that may have failed, is run plainly too."""
        goal = self._goal
        if case is None or goal.is_met or not (goal.is_open(case) and self._tracer.can_trace):
            return None
        trace, has_passed, spent = self._tracer(case)
        goal.work, self._runs = goal.work + spent, self._runs + 1
        if not has_passed or self._widths[case.p.n].is_led_by(trace):
            goal.score(case)
        return trace if has_passed else None

    def _past_the_premises(self, trace: Trace | None) -> Trace | None:
        """Turn the comparison at which the run ended, for as long as that leads further."""
        for _ in range(_MAX_REPAIRS):
            if trace is None or trace.score is not None:
                return trace
            cell, places = Cell(trace, self._rng), range(len(trace.notes))
            case = self._walker.turned(cell, places[-1:], Keeping.ALL)
            if (case := case or self._walker.turned(cell, places[-4:], Keeping.MOST)) is None:
                # A plain run notices a premise on A alone.
                self._goal.score(trace.case)
            trace = self._visit(case)
        return None

    def _first_matrix(self, size: Size) -> Constraints | None:
        """Most have few ones in a row, as then the costs decide more."""
        (n, m), rng = size, self._rng
        counts = range(1, rng.choice(_DENSITIES) + 1)
        supports = [ones for count in counts for ones in combinations(range(n), count)]
        for _ in range(_SPARSE_TRIES if 0 < m <= len(supports) else 0):
            A = tuple(tuple(int(j in ones) for j in range(n)) for ones in rng.sample(supports, m))
            if self._domain.admits(pattern := Constraints(self._domain.kind, A)):
                return self._moves.weighted(pattern)
        return next(self._moves.matrices(n, m), None)

    def _fresh(self, n: int) -> Trace | None:
        """On a new matrix, or from one of the pool's cases, of this width or the one before."""
        rng, goal = self._rng, self._goal
        if rng.random() < _FROM_THE_POOL:
            lead = goal.pool.pick(rng.choice((n, n - 1)), rng)
            case = lead.case if lead else None
            if case and case.p.n < n:
                case = self._moves(case, [self._moves.add_column])
            return self._past_the_premises(self._visit(case))
        size = max(rng.choices([k for k in goal.sizes if k[0] == n], k=5))
        goal.work += work.RANDOM_MATRIX + self._domain.test_cost(*size)
        if (constraints := self._first_matrix(size)) is None:
            return None
        case = self._moves.on(constraints)
        ordinary = self._tracer.space(*size).ordinary(case, rng)
        is_ordinary = rng.random() < 0.75 and not self._domain.why_not(ordinary)
        return self._past_the_premises(self._visit(ordinary if is_ordinary else case))

    def _turn_guards(self, trace: Trace, width: _Width) -> None:
        cell = Cell(trace, self._rng)
        for site in filter(width.is_guard, list(trace.places)[:_MAX_SITES]):
            self._visit(self._walker.turned(cell, trace.places[site], Keeping.LATEST))

    def _aim(self, width: _Width) -> Aim | None:
        aims = [k for k in width.bests if k.kind != "guard" or width.is_guard(k.site)]
        if not aims:
            return None
        kind = min((k.kind for k in aims), key=lambda k: width.efforts[k].load(_SHARES[k]))
        odds = [(k.kind == kind) / (1 + width.bests[k].walks) for k in aims]
        return self._rng.choices(aims, odds)[0]

    def _weight(self, n: int) -> float:
        """A witness is easier to find among more columns, and is made smaller afterwards."""
        return (n / self._goal.sizes[-1][0]) ** 4

    def _most_earned(self, aim: Aim, width: _Width) -> float:
        margin = width.bests.get(SCORE)
        is_tight = margin is not None and margin.value > TIGHT
        if aim == SCORE and is_tight:
            return 0  # It is at its limit, and has nothing left to gain.
        if margin is None or margin.trace.goal is None:
            return inf
        enough = (_WHEN_TIGHT if is_tight else _WITH_ROOM) * max(1, self._effort)
        return max(0, enough - self._goal.work)

    def _walk(self, n: int, aim: Aim | None) -> Steps:
        width = self._widths[n]
        # The longer a best has stood, the more often the walk starts afresh.
        is_fresh = aim is None or self._rng.random() > 2 / (2 + width.bests[aim].walks) ** 2
        is_fresh |= not width.work
        if is_fresh and (fresh := self._fresh(n)):
            self._turn_guards(fresh, width)
        if aim is None:
            return
        best = width.bests[aim]
        trace = fresh if is_fresh else best.trace
        best.walks += 1
        earning = (_EARNING if _FRUITLESS[aim.kind] else _LEAST_EARNING) * self._weight(n)
        is_count = aim == SCORE and best.trace.goal is None
        patience, has_climbed = _FRUITLESS_ON_A_COUNT if is_count else _FRUITLESS[aim.kind], False
        if trace is not None and trace.measure(aim) > -inf:
            for climb in self._walker.walk(trace, aim):
                has_climbed |= climb > 0
                is_fruitful = width.bests[aim].walks <= patience
                yield min(earning * climb, self._most_earned(aim, width)) if is_fruitful else 0
        width.efforts[aim.kind].climbs += has_climbed

    def steps(self) -> Steps:
        goal, widths = self._goal, self._widths
        while goal.sizes and self._tracer.can_trace:
            n = min(
                {n for n, _ in goal.sizes}, key=lambda n: (widths[n].work / self._weight(n), -n)
            )
            before, aim = goal.work, self._aim(widths[n])
            goal.work += work.STEP
            for earned in chain(self._walk(n, aim), [0]):
                yield earned or 0 < self._runs < _LEAST_RUNS
            effort = widths[n].efforts[aim.kind if aim else ""]
            widths[n].work += goal.work - before
            effort.work, effort.walks = effort.work + goal.work - before, effort.walks + 1


def concolic_search(goal: Goal, stage: Stage) -> Steps:
    """What cannot be traced is climbed."""
    yield from _Search(goal, stage, Tracer(goal.judge)).steps()
    yield from hill_climbing(goal, stage._replace(seed=f"{stage.seed}/again"))


def cell_of(judge: Judge, witness: Case) -> Container[Case]:
    """The cases that seem to fail just as this one does. Only a run can confirm that."""
    tracer = Tracer(judge)
    trace = tracer(witness)[0] if tracer.can_trace else None
    return Cell(trace, Random(0)) if trace and trace.notes else ()
