"""The sweep: many instances of every size, a batch of costs on one matrix at a time."""

from collections import deque
from collections.abc import Iterator, Sequence
from functools import cache
from heapq import heappop, heappush
from itertools import chain, cycle, islice
from math import ceil, factorial, isqrt

from qspcheck.domain import Size, matrix_count, sizes_of
from qspcheck.engines import work
from qspcheck.engines.goal import Goal, Stage, Steps
from qspcheck.engines.search.sampling import ReadyCost, Sampler, listed_costs, relax_together
from qspcheck.evidence.tally import key_but_for_costs, key_of
from qspcheck.problem.constraints import Constraints
from qspcheck.problem.instance import Case, assemble
from qspcheck.problem.layout import layout_of
from qspcheck.problem.neighbours import shuffled
from qspcheck.settings import SWEPT_INSTANCES

_WORK = 9_000_000
# This much of each instance's work is not counted, so a quick function gets all of its instances.
_FREE = 80
# A slow one gets at least this many, unless even that takes more than the most work.
_LEAST_INSTANCES, _MOST_WORK = 4_000, 16_000_000
# Where the other ways have good cases to start from, the sweep has this part of its effort.
_LATER = 1 / 8
_FEW = 4
# Making a cost takes longer than a quick run, so it is used until about this much was spent on it.
_WORK_A_COST = 600
_MAX_BATCH = 1024
# The enumeration lists larger ones.
_MAX_LISTED_ENTRIES, _MAX_ENTRIES_IN_EVERY_ORDER = 16, 9
# A size has little left to offer after this many visits in a row with nothing new.
_STALL = 200
# A proved size keeps this part of its instances, as a check on the prover.
_SAMPLE = 32
# With `--claims-examples`, this many tries for each instance that is asked for.
_PATIENCE = 3
# Work that met no premise counts this many times, so that other sizes get more.
_BARREN = 4

# Twice as quick as calling the class.
_new = tuple.__new__


@cache
def _weight(n: int, m: int) -> int:
    """Sizes with more shapes of A get more of the work, up to a point."""
    return 1 + min(n, 3) + min(isqrt(matrix_count(n, m) // (factorial(n) * factorial(m))), 14)


class _SizeSweep:
    def __init__(self, goal: Goal, sampler: Sampler, size: Size, drawn: deque[ReadyCost]) -> None:
        """`drawn` has the latest random costs, which all sizes of a width share."""
        self._goal, self._domain, self._sampler, self.size = goal, goal.domain, sampler, size
        self._matrices = self._in_turn()
        self._listed_costs = listed_costs(goal.domain, size[0])
        self._tiny = cycle(self._listed_costs)
        self._has_costs = any(layout_of(goal.domain.blocks, *size).free_in[:2])
        self._drawn, self._uses = drawn, 1.0
        self._seen: set[int] = set()
        self._idle = 0
        self.most = float(_FEW)
        """The costs for one matrix. They are few until the listed matrices have been seen."""

    def _in_turn(self) -> Iterator[Constraints]:
        """Structured matrices, every small shape, other orders of them, and then random ones."""
        domain, sampler, (n, m) = self._domain, self._sampler, self.size
        is_small = n * m <= _MAX_LISTED_ENTRIES and not domain.restricts_A
        shapes = list(domain.matrices_up_to_order(n, m)) if is_small else []
        for A in chain(domain.structured_matrices(n, m), shapes):
            yield sampler.weighted(Constraints(domain.kind, A, n))
        if is_small:
            self._goal.tally.listed.add(self.size)
        others = (Constraints(domain.kind, shuffled(A, sampler.rng), n) for A in shapes)
        is_tiny = is_small and n * m <= _MAX_ENTRIES_IN_EVERY_ORDER
        yield from map(sampler.weighted, domain.all_matrices(n, m) if is_tiny else others)
        for constraints in sampler.matrices(n, m):
            self.most += self._uses / _FEW
            yield constraints

    def _costs(self, count: int) -> Sequence[ReadyCost]:
        """The plainest, some with tiny entries, and the latest random ones."""
        if not self._has_costs:
            return self._listed_costs * (count if self._domain.variables else 1)
        tiny = ceil(count / (3 if self.size[0] <= 3 else 8))
        wanted = max(1, count - tiny - 1)
        self._drawn.extendleft(islice(self._sampler.costs(self.size[0]), ceil(wanted / self._uses)))
        drawn = islice(self._drawn, wanted)
        return [self._listed_costs[0], *islice(self._tiny, tiny), *drawn][-count:]

    def _new_cases(self, constraints: Constraints, count: int) -> dict[int, Case]:
        """By fingerprint."""
        costs, domain = self._costs(count), self._domain
        made = ((assemble(constraints, c, D, table), key) for c, D, table, key in costs)
        if domain.variables:
            drawn = ((self._sampler.beside(p), key) for p, key in made)
            cases = {key_but_for_costs(case) ^ key: case for case, key in drawn}
        else:
            rest = hash((constraints.A, constraints.b, key_of(())))
            cases = {rest ^ key: _new(Case, (p, None)) for p, key in made}
        self._goal.work += len(costs) * (work.SWEPT + work.VARIABLE * len(domain.variables))
        for repeat in self._seen.intersection(cases):
            del cases[repeat]
        self._seen.update(cases)
        if domain.D_class.zero and self._goal.judge.inspection.solves_lps:
            relax_together(constraints, [case.p for case in cases.values()])
        return cases

    def visit(self, count: int) -> tuple[int, int] | None:
        """How many were tried, and how many met the premises. None if the size is used up."""
        goal, self._idle = self._goal, self._idle + 1
        if self._idle > _STALL or (constraints := next(self._matrices, None)) is None:
            return None
        goal.work += work.SWEPT_MATRIX + work.TESTS_A_MATRIX * self._domain.test_cost(*self.size)
        # Once a premise has been missed, it may be one on A alone.
        if goal.is_ruled_out(constraints, ask=goal.tally.unmet > 0):
            goal.tally.unmet, self._idle = goal.tally.unmet + 1, 0
            return 1, 0
        if not (cases := self._new_cases(constraints, count)):
            return 0, 0
        before = goal.work
        met, self._idle = goal.run_all(cases), 0
        self._uses = max(1, _WORK_A_COST * len(cases) / (goal.work - before))
        return len(cases), met


def sweep(goal: Goal, stage: Stage) -> Steps:
    """It ends with its instances or its work, whichever is used up first.

    A number that the user asked for is checked whatever that costs, if enough meet the premises.
    """
    asked = goal.settings.examples if stage.is_first else None
    sizes = sizes_of(goal.domain) if stage.is_first else goal.sizes
    number, shares = stage.share.number, min(stage.share.total, len(sizes))
    if number >= shares:
        return
    effort = stage.effort * (1 if stage.is_first else _LATER)
    total = len(range(number, asked, shares)) if asked else SWEPT_INSTANCES * effort
    effort, sampler = effort * goal.pace, Sampler(goal.judge, stage.seed)
    own = sorted(sizes, key=lambda size: _weight(*size))[number::shares]
    drawn = {n: deque[ReadyCost](maxlen=_MAX_BATCH) for n, _ in own}
    queue = [(0.0, size, _SizeSweep(goal, sampler, size, drawn[size[0]])) for size in sorted(own)]
    found, used = 0, 0.0
    while queue and used < 1 and found < total:
        load, size, at_size = heappop(queue)
        factor, before = 1 if size in goal.sizes else _SAMPLE, goal.work
        if (counts := at_size.visit(ceil(min(at_size.most, total - found)))) is not None:
            (tried, met), spent = counts, goal.work - before
            load += spent * factor * (1 if met else _BARREN) / _weight(*size)
            heappush(queue, (load, size, at_size))
            found += met
            if asked:
                used += tried / (_PATIENCE * total)
            else:
                counted = (spent - _FREE * tried) / goal.pace
                usual = min(counted / _WORK, max(1, tried) / _LEAST_INSTANCES)
                used += factor * max(usual / effort, spent / _MOST_WORK / effort, tried / total)
        yield 0
