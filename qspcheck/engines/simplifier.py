"""Local steps that make a witness simpler. They use no chance, and end where none of them helps."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from itertools import combinations, islice, permutations, product

from qspcheck.domain import Domain
from qspcheck.evidence.order import simplicity
from qspcheck.problem.constraints import points
from qspcheck.problem.instance import Case
from qspcheck.problem.layout import (
    PATTERN,
    Layout,
    entries_of,
    layout_of,
    parts_of,
    restricted,
    trimmed,
    with_entries,
    with_part,
)
from qspcheck.problem.numbers import Number, magnitude, plain, to_integers
from qspcheck.problem.variables import Variable, flattened

Group = frozenset[int]
"""Places among the entries of a case."""

_MAX_CANDIDATES = 30_000
_MAX_FULLY_PERMUTED = 5
_STARTS_TRIED = 32
_MATRICES_TRIED = 300
# A bisection finds only this many leading bits of a very long number.
_BITS = 64


def changed(case: Case, group: Iterable[int], change: Callable[[Number], Number]) -> Case:
    entries = list(entries_of(case))
    for place in group:
        entries[place] = change(entries[place])
    return with_entries(case, entries)


def magnitudes(entries: Iterable[Number]) -> list[Number]:
    """Each once, the least first, and without zero."""
    return sorted({magnitude(entry) for entry in entries if entry})


def _with_any_start(case: Case) -> Iterator[Case]:
    yield case
    if case.start is not None:
        yield from (case.with_start(x) for x in case.p.solutions()[:_STARTS_TRIED])


def deletions(case: Case, layout: Layout) -> Iterator[Case]:
    A, rows, columns = case.p.A, range(case.p.m), range(case.p.n)
    pieces = []
    for count in (1, 2):
        for dropped in combinations(columns, count):
            kept = [j for j in columns if j not in dropped]
            pieces.append(([i for i in rows if any(A[i][j] for j in kept)], kept))
            pieces.append(([i for i in rows if not any(A[i][j] for j in dropped)], kept))
    pieces += [([i for i in rows if i != dropped], list(columns)) for dropped in rows]
    for piece in pieces:
        if smaller := trimmed(case, *piece, layout.blocks):
            yield from _with_any_start(smaller)


def _scalable(layout: Layout) -> list[Group]:
    """The free entries of each block. A start is tied to A, and has none."""
    return [
        frozenset(place for free in frees for place in free.places if not block.is_start)
        for block, frees in zip(layout.blocks, layout.free_in)
    ]


def _rescalings(case: Case, layout: Layout) -> Iterator[Case]:
    """Scale one block, or several, so that some entry becomes small, and round."""
    entries, (c, D, *further, A, b) = entries_of(case), _scalable(layout)
    whole = c.union(D, *further)
    # A variable may be measured in costs, or be a pure number.
    together = [whole, c | D, *(whole - k for k in further), A | b]
    for group in dict.fromkeys(filter(None, (*together, c, D, *further))):
        _, factor = to_integers([entries[k] for k in group])
        yield changed(case, group, lambda v: v * factor)  # noqa: B023
        sizes = magnitudes(entries[k] for k in group)
        # Entries that a premise ties to the smallest stay tied when that one becomes whole.
        for size in dict.fromkeys(sizes[-1:] + sizes[:2]):
            for target in (*range(6), 10, 100, 10**4, size // 10, size // 2, size * 9 // 10):
                scale = Fraction(target) / size
                if scale < 1 or size.denominator > 1:
                    yield changed(case, group, lambda v: round(v * scale))  # noqa: B023


def _groups(case: Case, layout: Layout) -> list[Group]:
    """Entries that may have to move together: to keep a tie, a fit, or a matrix definite."""
    entries, n = entries_of(case), case.p.n
    nonzero = frozenset(k for group in _scalable(layout) for k in group if entries[k])
    units = [unit for free in layout.free if (unit := nonzero.intersection(free.places))]
    groups = [*units, nonzero]
    for size in magnitudes(entries[k] for k in nonzero):
        groups.append(frozenset(k for k in nonzero if magnitude(entries[k]) == size))
    for block, places in zip(layout.blocks, layout.places):
        for count in range(2, min(n, 4) + 1) if block.axes == ("columns", "columns") else ():
            for chosen in combinations(range(n), count):
                groups.append(nonzero & {places[n * i + j] for i in chosen for j in chosen})
    groups += [u | v for u, v in combinations(units, 2)]
    return list(dict.fromkeys(filter(None, groups)))


def _plainer_entries(block: Variable, entries: Sequence[Number]) -> Iterator[Sequence[Number]]:
    for denominator in (1, 2, 3, 4, 10):
        yield [Fraction(1, denominator)] * len(entries)
        yield [Fraction(round(x * denominator), denominator) for x in entries]
        yield [Fraction(x).limit_denominator(denominator) for x in entries]
    ends = [end for end in (block.low, block.high) if end]
    for j, x in enumerate(entries):
        for entry in (0, 1, 2, x // 2, x // 1, -(-x // 1), *ends):
            yield (*entries[:j], entry, *entries[j + 1 :])


def _plainer_blocks(case: Case, layout: Layout) -> Iterator[Case]:
    """Other values for each block past the costs."""
    yield from _with_any_start(case)
    for k, (block, value) in enumerate(zip(layout.blocks, parts_of(case))):
        if k >= 2 and layout.free_in[k]:
            yield with_part(case, k, block.plainest(*case.size))
            for entries in _plainer_entries(block, flattened(value)):
                yield with_part(case, k, block.shaped(list(map(plain, entries)), case.p.n))


def _sign_changes(case: Case, layout: Layout) -> Iterator[Case]:
    for group in _groups(case, layout):
        yield changed(case, group, magnitude)


def _matrix_changes(case: Case, layout: Layout) -> Iterator[Case]:
    p, rows, columns = case.p, list(range(case.p.m)), list(range(case.p.n))
    for place, entry in zip(layout.places[-2], flattened(p.A)):
        if entry:
            yield changed(case, [place], lambda _: 0)
    for order in permutations(columns) if p.n <= _MAX_FULLY_PERMUTED else _swaps(columns):
        by_entries = sorted((tuple(-p.A[i][j] for j in order), i) for i in rows)
        yield restricted(case, [i for _, i in by_entries], order, layout.blocks)
    yield from (restricted(case, order, columns, layout.blocks) for order in _swaps(rows))


def _swaps(places: list[int]) -> Iterator[list[int]]:
    yield places
    for a, b in combinations(places, 2):
        yield [b if k == a else a if k == b else k for k in places]


def _on_fewer_rows(case: Case, layout: Layout) -> Iterator[Case]:
    """The same costs on other matrices."""
    for m in range(1, min(case.p.m, 4)) if PATTERN in layout.blocks else ():
        shorter = restricted(case, range(m), range(case.p.n), layout.blocks)
        for A in islice(product(points(case.p.n)[1:], repeat=m), _MATRICES_TRIED):
            yield with_part(shorter, -2, A)


def shorten(x: Number, accepts: Callable[[Number], bool]) -> None:
    """Offer fractions near x. If those that will do make an interval, its simplest is offered.

    That one has the continued fraction of x, cut off at some term, and with that term changed.
    """
    (a, b), (c, d), left = (0, 1), (1, 0), abs(Fraction(x))

    def is_taken(term: int) -> bool:
        fraction = Fraction(a + term * c, b + term * d)
        return fraction == abs(x) or accepts(plain(fraction if x > 0 else -fraction))

    while not is_taken(term := left // 1):
        (a, b), (c, d), left = (c, d), (a + term * c, b + term * d), 1 / (left - term)
    refused = 0
    while term - refused > max(1, term >> _BITS):
        middle = (refused + term) // 2
        refused, term = (refused, middle) if is_taken(middle) else (middle, term)


class _Spent(Exception):
    pass


class Simplifier:
    def __init__(
        self, domain: Domain, is_witness: Callable[[Case], bool], witness: Case, tries: float = 1e9
    ) -> None:
        """`is_witness` is asked at most `tries` times, and only of cases of the domain."""
        self._domain, self._is_witness, self.best = domain, is_witness, witness
        self._key, self._tries_left = simplicity(witness), tries
        self._seen: set[Case] = set()

    @property
    def _layout(self) -> Layout:
        return layout_of(self._domain.blocks, *self.best.size)

    def _accepts(self, case: Case) -> bool:
        if self._tries_left <= 0 or len(self._seen) > _MAX_CANDIDATES:
            raise _Spent
        if case in self._seen:
            return False
        self._seen.add(case)
        if (key := simplicity(case)) >= self._key or self._domain.why_not(case):
            return False
        self._tries_left -= 1
        if is_better := self._is_witness(case):
            self.best, self._key = case, key
        return is_better

    def _repeat(self, *steps: Callable[[Case, Layout], Iterable[Case]]) -> None:
        for step in steps:
            while any(map(self._accepts, step(self.best, self._layout))):
                pass

    def _listed(self, case: Case, layout: Layout) -> Iterator[Case]:
        """The domain's tiny costs on the same matrix, which local steps may not reach."""
        rows, entries = self._domain.listed_costs(case.p.n).rows, entries_of(case)
        sums = abs(rows).sum(axis=1)
        within = sum(abs(entries[k].numerator) + entries[k].denominator - 1 for k in layout.costs)
        for k in sums.argsort(kind="stable")[: int((sums <= within).sum())]:
            yield with_entries(case, [*rows[k].tolist(), *entries[layout.costs.stop :]])

    def _descend(self, group: Group) -> None:
        """Move the group towards zero, by as long a step as still gives a witness."""

        def is_taken(step: Number) -> bool:
            def moved(entry: Number) -> Number:
                return max(0, magnitude(entry) - step) * (1 if entry > 0 else -1)

            return self._accepts(changed(self.best, group, moved))

        entries = entries_of(self.best)
        if is_taken(max(magnitude(entries[k]) for k in group)):
            return
        step = 1
        while is_taken(step):
            step *= 2
        while step := step // 2:
            is_taken(step)

    def _shorten(self, group: Group) -> None:
        case, entry = self.best, entries_of(self.best)[min(group)]
        if entry.denominator > 1:
            shorten(entry, lambda short: self._accepts(changed(case, group, lambda _: short)))

    def smaller(self) -> Case:
        """Delete rows and columns."""
        with suppress(_Spent):
            self._repeat(deletions, _on_fewer_rows)
        return self.best

    def simpler(self) -> Case:
        """Take every step, until a whole round changes nothing."""
        before = None
        with suppress(_Spent):
            while before is not self.best:
                before = self.best
                self._repeat(deletions, _rescalings, _plainer_blocks, self._listed)
                for group in _groups(self.best, self._layout):
                    self._descend(group)
                self._repeat(_sign_changes)
                for free in self._layout.free:
                    self._shorten(frozenset(free.places))
                self._repeat(_matrix_changes)
        return self.best
