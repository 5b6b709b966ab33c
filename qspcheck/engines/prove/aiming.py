"""The prover as a way to search: it solves for costs on single matrices from the pool.

That proves nothing, but it finds what needs both a rare matrix and rare costs.
"""

from collections.abc import Collection, Iterator
from contextlib import suppress
from itertools import chain, islice

from more_itertools import roundrobin

from qspcheck.domain import Size
from qspcheck.engines.goal import Goal
from qspcheck.engines.prove.budget import Meter, OutOfWork, Task
from qspcheck.engines.prove.listing import Listing
from qspcheck.problem.constraints import Constraints
from qspcheck.problem.instance import constraints_of

_A_MATRIX = 400
_EARNING = 1_500_000
_MAX_REGIONS = 500
# The lists of the proof take up to this many rows and columns, as far as their first gap.
_LISTED_SIDE = 4


def _promising(goal: Goal, gaps: Collection[Size]) -> Iterator[Constraints]:
    """Those with few entries first, since they are cheap, and leave the most to the costs."""
    cases = (lead.case for leads in goal.pool.leads.values() for lead in leads.values())
    matrices = {case.p.A: constraints_of(case.p) for case in cases}
    by_entries = sorted(matrices.values(), key=lambda A: sum(map(bool, chain(*A.A))))
    small_gaps = [size for size in gaps if max(size) <= _LISTED_SIDE]
    sizes = [k for k in goal.sizes if max(k) > _LISTED_SIDE or any(k >= gap for gap in small_gaps)]
    sparse = [A for A in by_entries if (A.n, A.m) in sizes]
    # Only where a vertex is fractional can an LP's answer differ from the 0-1 problem's.
    looked_at = islice(sparse, _MAX_REGIONS if goal.judge.inspection.solves_lps else 0)
    fractional = (A for A in looked_at if A.region.denominator > 1)
    return roundrobin(sparse, fractional, fractional)


def aiming(goal: Goal, meter: Meter, listing: Listing, gaps: Collection[Size] = ()) -> Task[None]:
    """`gaps` are the sizes at which the proof has failed so far."""
    for A in _promising(goal, gaps):
        meter.left = _A_MATRIX
        with suppress(OutOfWork):
            yield from listing.settle(A)
            # A bound with room to spare so far may yet be passed, where a tight one seldom is.
            yield 0 if goal.pool.is_tight else _EARNING
        yield 0
