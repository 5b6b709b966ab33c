"""Makes a worst instance, or a family, as plain as it can be while it stays as bad."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from itertools import product
from operator import add

from qspcheck.engines.prove.budget import OutOfWork
from qspcheck.engines.simplifier import Simplifier, magnitudes
from qspcheck.engines.worst.record import FAMILY_WORK, Extreme, Record
from qspcheck.evidence.family import Family
from qspcheck.problem.layout import Layout, entries_of, layout_of, restricted, with_entries
from qspcheck.problem.numbers import Number, magnitude, plain, to_integers

Entries = Sequence[Number]


def _complexity(family: Family) -> tuple[int, ...]:
    entries = (*entries_of(family.base), *family.step)
    sizes = sum(abs(v.numerator) + 2 * v.denominator for v in entries)
    return family.base.p.m, sum(map(bool, family.step)), sizes


def _resized(entries: Entries, layout: Layout) -> Iterator[Entries]:
    """The costs, the entries of one size, or one free number become 0, 1, 2 or 3 with that sign."""
    costs = set(layout.costs)
    tied = [
        {k for k, v in enumerate(entries) if magnitude(v) == size} for size in magnitudes(entries)
    ]
    groups = [costs, *tied, *map(costs.intersection, tied), *(free.places for free in layout.free)]
    for group, size in product(groups, range(4)):
        yield [size * ((v > 0) - (v < 0)) if k in group else v for k, v in enumerate(entries)]


def _other_numbers(base: Entries, step: Entries, layout: Layout) -> Iterator[tuple[Entries, ...]]:
    # The same line, with t scaled or moved along.
    for size in magnitudes(step):
        yield base, [Fraction(v, size) for v in step]
    costs = layout.costs.stop
    yield [*to_integers(base[:costs])[0], *base[costs:]], step
    for shift in sorted({Fraction(a, b) for a, b in zip(base, step) if b}):
        yield [a - shift * b for a, b in zip(base, step)], step
    # The costs stay as they are at t = 1.
    yield [*map(add, base, step[:costs]), *base[costs:]], [*[0] * costs, *step[costs:]]
    yield from product(_resized(base, layout), [step])
    yield from product([base], _resized(step, layout))


def _variations(family: Family, layout: Layout) -> Iterator[Family]:
    case, step, is_reciprocal = family
    for dropped in range(layout.m):
        kept = [i for i in range(layout.m) if i != dropped], range(layout.n), layout.blocks
        steps = entries_of(restricted(with_entries(case, step), *kept))
        yield Family(restricted(case, *kept), steps, is_reciprocal)
    for x in case.p.solutions() if case.start else ():
        yield Family(case.with_start(x), step, is_reciprocal)
    for base, other in _other_numbers(entries_of(case), step, layout):
        yield Family(with_entries(case, base), tuple(map(plain, other)), is_reciprocal)


def plainest(record: Record, extreme: Extreme) -> Extreme:
    record.meter.left = FAMILY_WORK
    with suppress(OutOfWork):
        while family := extreme.family:
            varied = _variations(family, layout_of(record.domain.blocks, *family.base.size))
            simpler = (other for other in varied if _complexity(other) < _complexity(family))
            as_bad = (k for k in map(record.followed, simpler) if k and k.rank >= extreme.rank)
            if (found := next(as_bad, None)) is None:
                break
            extreme = found
    if extreme.family:
        return extreme
    simplifier = Simplifier(record.domain, lambda k: record.score(k) == extreme.score, extreme.case)
    return record.confirmed(simplifier.simpler()) or extreme
