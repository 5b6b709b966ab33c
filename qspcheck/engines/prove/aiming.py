"""The prover as a way to search: it solves for costs on single matrices from the pool.

That proves nothing, but it finds what needs both a rare matrix and rare costs.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import chain, islice, zip_longest

from qspcheck.engines.goal import Goal
from qspcheck.engines.prove.budget import Meter, OutOfWork, Task
from qspcheck.problem.constraints import Constraints
from qspcheck.problem.instance import constraints_of

_A_MATRIX = 400
_EARNING = 1_500_000
_MAX_REGIONS = 500
# The lists of the proof take up to this many rows and columns.
_LISTED_SIDE = 4


def _promising(goal: Goal) -> Iterator[Constraints]:
    """Those with few entries first, since they are cheap, and leave the most to the costs."""
    cases = (lead.case for leads in goal.pool.leads.values() for lead in leads.values())
    matrices = {k.p.A: constraints_of(k.p) for k in cases if max(k.size) > _LISTED_SIDE}
    by_entries = sorted(matrices.values(), key=lambda A: sum(map(bool, chain(*A.A))))
    sparse = [A for A in by_entries if (A.n, A.m) in goal.sizes]
    # Only where a vertex is fractional can an LP's answer differ from the 0-1 problem's.
    looked_at = islice(sparse, _MAX_REGIONS if goal.judge.inspection.solves_lps else 0)
    fractional = (A for A in looked_at if A.region.denominator > 1)
    return filter(None, chain.from_iterable(zip_longest(sparse, fractional, fractional)))


def aiming(goal: Goal, meter: Meter, settle: Callable[[Constraints], Task[object]]) -> Task[None]:
    for A in _promising(goal):
        meter.left = _A_MATRIX
        with suppress(OutOfWork):
            yield from settle(A)
            # A bound with room to spare so far may yet be passed, where a tight one seldom is.
            yield 0 if goal.pool.is_tight else _EARNING
        yield 0
