"""Families that lead away from one instance. They reach limits that are no linear program's."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import islice, permutations, product

from qspcheck.engines.prove.logic.unknowns import short_vectors
from qspcheck.engines.worst.record import MILLION, Record
from qspcheck.evidence.family import Family
from qspcheck.problem.instance import Case
from qspcheck.problem.layout import Layout, entries_of, layout_of
from qspcheck.problem.numbers import Vector, magnitude, plain

_COARSENESS = (1, 2, 3, 4, 6)


def _steps(entries: Vector, layout: Layout) -> Iterator[Vector]:
    """One free number, a term vv' of D, all of c, or all of D."""
    n, places, (c, D, *_) = layout.n, range(layout.length), layout.places
    yield from (tuple(int(k in free.places) for k in places) for free in layout.free)
    # A term that is zero at no 0-1 point can part the relaxation from the optimum.
    uneven = [
        [1 if j == a else -2 * (j == b) for j in range(n)] for a, b in permutations(range(n), 2)
    ]
    for v in (*short_vectors(n, most_nonzero=2)[n:], *uneven) if layout.free_in[1] else ():
        square = dict(zip(D, [a * b for a, b in product(v, v)]))
        yield tuple(square.get(k, 0) for k in places)
    for part in (c, D):
        yield tuple(entries[k] if k in part else 0 for k in places)


def _coarsened(entries: Vector, part: range) -> Iterator[Vector]:
    """These entries, rounded to the plain proportions that they are near. Small ones become 0."""
    largest = max(magnitude(entries[k]) for k in part) or 1
    for unit in (Fraction(largest, k) for k in _COARSENESS):
        rounded = {k: plain(unit * round(entries[k] / unit)) for k in part}
        yield tuple(rounded.get(k, 0) for k in range(len(entries)))


def _families(case: Case, layout: Layout) -> Iterator[Family]:
    entries = entries_of(case)
    for step in _steps(entries, layout):
        yield from (Family(case, tuple(sign * entry for entry in step)) for sign in (1, -1))
    # Or all costs grow, but for some that stay behind.
    for step in _steps(entries, layout):
        moved = (v if k in layout.costs and not step[k] else 0 for k, v in enumerate(entries))
        yield Family(case, tuple(moved))
    if any(layout.free_in[-2:]):
        # Large weights grow, alone or with the large costs. An exact fit or a near miss stays one.
        costs = [(0,) * len(entries), *islice(_coarsened(entries, layout.costs), 2)]
        for steps in product(_coarsened(entries, layout.constraints), costs):
            yield Family(case, tuple(map(sum, zip(*steps))))


def try_directions(record: Record, case: Case) -> None:
    """Follow each family on which a far member is worse than all that is known, or huge."""
    far = MILLION * max(MILLION, *map(round, map(magnitude, entries_of(case))))
    for family in _families(case, layout_of(record.domain.blocks, *case.size)):
        if record.is_unbounded(case.p.n):
            return
        record.meter.spend(0)
        score = record.score(family.at(far)) if any(family.step) else None
        known = record.worst(case.p.n)
        if score is not None and (known is None or score > min(known.score, MILLION)):
            record.offer(record.followed(family))
