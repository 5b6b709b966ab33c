"""Makes a worst instance, or a family, as plain as it can be while it stays as bad."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import product
from typing import Any

from qspcheck.engines.simplifier import Simplifier
from qspcheck.engines.worst.record import Extreme, Record
from qspcheck.evidence.family import Family
from qspcheck.problem.layout import Layout, entries_of, layout_of, restricted, with_entries
from qspcheck.problem.numbers import Number, magnitude, plain, to_integers


def _complexity(family: Family) -> tuple[Any, ...]:
    entries = (*entries_of(family.base), *family.step)
    sizes = sum(abs(v.numerator) + 2 * v.denominator for v in entries)
    return family.base.size, family.is_reciprocal, sum(map(bool, family.step)), sizes


def _with_parts(family: Family, base: list[Number], step: list[Number]) -> Family:
    return family._replace(base=with_entries(family.base, base), step=tuple(map(plain, step)))


def _variations(family: Family, layout: Layout) -> Iterator[Family]:
    base, step, (n, m) = list(entries_of(family.base)), list(family.step), family.base.size
    for dropped in range(m if m > 1 else 0):
        rows = [i for i in range(m) if i != dropped]
        parts = (family.base, with_entries(family.base, step))
        shorter, steps = (restricted(part, rows, range(n), layout.blocks) for part in parts)
        yield family._replace(base=shorter, step=entries_of(steps))
    costs = layout.costs.stop
    if family.is_reciprocal and not any(step[costs:]):
        # All costs times t.
        swapped = _with_parts(family, step[:costs] + base[costs:], base[:costs] + step[costs:])
        yield swapped._replace(is_reciprocal=False)
    for size in sorted({magnitude(v) for v in step if v}):
        yield _with_parts(family, base, [Fraction(v) / size for v in step])
    yield _with_parts(family, base, list(to_integers(step)[0]))
    yield _with_parts(family, [*to_integers(base[:costs])[0], *base[costs:]], step)
    # Moving t along.
    for shift in sorted({Fraction(a) / b for a, b in zip(base, step) if a and b}):
        yield _with_parts(family, [a - shift * b for a, b in zip(base, step)], step)
    for x in family.base.p.solutions() if family.base.start else ():
        yield _with_parts(
            family,
            [*base[:costs], *x, *base[costs + n :]],
            [*step[:costs], *[0] * n, *step[costs + n :]],
        )
    free = [set(free.places) for free in layout.free]
    for part, other in ((base, step), (step, base)):
        sizes = sorted({magnitude(v) for v in part} - {0})
        tied = [{k for k, v in enumerate(part) if magnitude(v) == size} for size in sizes]
        tied += [group & set(range(costs)) for group in tied]
        groups = [set(range(costs)), *tied, *free]
        for group, size in product(groups, (0, 1, 2, 3)):
            moved = [size * ((v > 0) - (v < 0)) if k in group else v for k, v in enumerate(part)]
            yield _with_parts(family, *((moved, other) if part is base else (other, moved)))


def plainer_families(record: Record, extreme: Extreme) -> Iterator[Extreme]:
    """Ever plainer ones, each of them as bad."""
    while family := extreme.family:
        varied = _variations(family, layout_of(record.domain.blocks, *family.base.size))
        simpler = (other for other in varied if _complexity(other) < _complexity(family))
        as_bad = (k for k in map(record.followed, simpler) if k and k.rank >= extreme.rank)
        if (found := next(as_bad, None)) is None:
            return
        yield (extreme := found)


def plainest_instance(record: Record, extreme: Extreme) -> Extreme:
    simplifier = Simplifier(record.domain, lambda k: record.score(k) == extreme.score, extreme.case)
    return record.confirmed(simplifier.simpler()) or extreme
