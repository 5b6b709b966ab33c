"""Families that lead away from one instance. They reach limits that are no linear program's."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import islice, permutations, product

from qspcheck.engines.simplifier import changed
from qspcheck.engines.worst.record import MILLION, Record
from qspcheck.evidence.family import Family
from qspcheck.problem.instance import Case
from qspcheck.problem.layout import Layout, entries_of, layout_of
from qspcheck.problem.numbers import Number, Vector, magnitude, plain

Step = dict[int, Number]
"""How far some of the entries move, by their places."""

_COARSENESS = (1, 2, 3, 4, 6)


def _steps(entries: Vector, layout: Layout) -> Iterator[Step]:
    """One free number, a term vv' of D, all of c, all of D, or all costs."""
    n, (c, D, *_) = layout.n, layout.places
    for free in layout.free:
        yield dict.fromkeys(free.places, 1)
    # With -2 the term is zero at no 0-1 point, and so can part the relaxation from the optimum.
    for k, (i, j) in product((1, -1, -2), permutations(range(n), 2)):
        if layout.free_in[1] and (i < j or k == -2):
            yield {D[n * i + i]: 1, D[n * i + j]: k, D[n * j + i]: k, D[n * j + j]: k * k}
    for part in (c, D, layout.costs):
        yield {k: entries[k] for k in part}


def _coarsened(entries: Vector, part: range) -> Iterator[Step]:
    """These entries, rounded to the plain proportions that they are near. Small ones become 0."""
    largest = max(magnitude(entries[k]) for k in part) or 1
    for unit in (Fraction(largest, k) for k in _COARSENESS):
        yield {k: plain(unit * round(entries[k] / unit)) for k in part}


def _families(case: Case, layout: Layout) -> Iterator[Family]:
    entries = entries_of(case)

    def along(step: Step, sign: int = 1) -> Family:
        return Family(case, tuple([sign * step.get(k, 0) for k in range(layout.length)]))

    for step, sign in product(_steps(entries, layout), (1, -1)):
        yield along(step, sign)
    if any(layout.free_in[-2:]):
        # Large weights grow, alone or with the large costs. An exact fit or a near miss stays one.
        of_costs = [{}, *islice(_coarsened(entries, layout.costs), 2)]
        for weights, costs in product(_coarsened(entries, layout.constraints), of_costs):
            yield along(weights | costs)
    # Or some entries shrink towards zero.
    for step in _steps(entries, layout):
        rest = changed(case, step, lambda _: 0)
        yield Family(rest, along({k: entries[k] for k in step}).step, is_reciprocal=True)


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
