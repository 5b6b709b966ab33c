"""Random steps from a case to its neighbours: in one block of its numbers, or in its shape."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import cache, partial
from operator import mul

from qspcheck.engines.search.sampling import Sampler
from qspcheck.predicate.judge import Judge
from qspcheck.problem.instance import Case, constraints_of
from qspcheck.problem.layout import parts_of, restricted, trimmed, with_part, with_parts
from qspcheck.problem.neighbours import altered
from qspcheck.problem.numbers import Matrix, Number, Vector, magnitude, plain
from qspcheck.problem.variables import START, Free, flattened

_LARGEST = 10**12
_A, _B = -2, -1

Move = Callable[[Case], Case]


def _apart(D: Matrix, twin: int) -> Matrix:
    """With one more column, which has its twin's diagonal entry and no other."""
    return (*[(*row, 0) for row in D], (*[0] * len(D), D[twin][twin]))


class Moves(Sampler):
    def __init__(self, judge: Judge, seed: str) -> None:
        super().__init__(judge, seed)
        self._blocks = blocks = self._domain.blocks
        self._free = cache(lambda k, n, m: list(blocks[k].free(n, m)))
        self.in_numbers: list[Move] = []
        for k, block in enumerate(blocks):
            if block.is_start:
                self.in_numbers += [partial(self._redraw, k)] * 3
            elif self._free(k, 2, 1):
                self.in_numbers += [partial(self._step, k)] * 5 + [partial(self._redraw, k)]
            if block.axes == ("columns", "columns") and not block.wanted.zero:
                self.in_numbers += [partial(self._add_square, k)] * 2
        if self._domain.is_weighted:
            self.in_numbers += [self._fit] * 3
        self._moves = [self.add_column, self._drop_column, self._reorder, *self.in_numbers]
        if self._domain.max_rows:
            self._moves += [self.alter_A] * 3 + [self.add_row, self.drop_row]

    def __call__(self, case: Case, among: Sequence[Move] = ()) -> Case | None:
        """A neighbour within the domain, or None if this step left it."""
        moved = self.rng.choice(among or self._moves)(case)
        constraints = constraints_of(moved.p)
        if moved.start is not None and constraints.violation(moved.start):
            if not self._domain.admits(constraints):
                return None
            moved = moved.with_start(self.value(START, moved.p))
        return None if self._domain.why_not(moved) else moved

    # Steps in the numbers

    def _length(self, entries: Vector) -> int:
        """From 1 up to the size of the entries, with each number of digits as likely."""
        size = min(2 + int(max(map(magnitude, entries))), _LARGEST)
        return self.rng.choice((-1, 1)) * int(size ** self.rng.random())

    def _step(self, k: int, case: Case) -> Case:
        """One free number, two or all of them move by the same amount."""
        rng, frees = self.rng, self._free(k, *case.size)
        entries, free = flattened(parts_of(case)[k]), rng.choice(frees)
        step: Number = self._length(entries)
        if free.low is not None and free.high is not None:
            step = (free.high - free.low) * Fraction(rng.choice((-1, 1)), 2 ** rng.randrange(8))
        elif rng.random() < 0.1:
            step = -entries[free.places[0]] or step
        elif k > 1 and rng.random() < 0.2:
            # Costs can be scaled to whole numbers, and others may have to lie between them.
            to_a_cost = rng.choice(case.p.c) - entries[free.places[0]]
            step = rng.choice((Fraction(step, 2), Fraction(step, 4), to_a_cost))
        moving: list[Free] = rng.choice([[free], [free], [free], [free, rng.choice(frees)], frees])
        moved = list(entries)
        for free in moving:
            for place in free.places:
                moved[place] = free.clipped(entries[place] + step)
        return with_part(case, k, self._blocks[k].shaped(moved, case.p.n))

    def _add_square(self, k: int, case: Case) -> Case:
        """A term vv' can keep a matrix definite."""
        D = parts_of(case)[k]
        step, v = self._length(flattened(D)), self.rng.choices((-1, 0, 0, 1), k=case.p.n)
        rows = [tuple([d + step * a * b for d, b in zip(row, v)]) for row, a in zip(D, v)]
        return with_part(case, k, tuple(rows))

    def _redraw(self, k: int, case: Case) -> Case:
        """Premises that bind some blocks often leave others free."""
        if k < 2:
            return with_part(case, k, next(self.costs(case.p.n))[k])
        if k < len(self._blocks) + _A:
            return with_part(case, k, self.value(self._blocks[k], case.p))
        other = self.weighted(constraints_of(case.p))
        return with_parts(case, [*parts_of(case)[:_A], other.A, other.b])

    def _fit(self, case: Case) -> Case:
        """Some columns fill one row exactly, or just miss."""
        p, i, x = case.p, self.rng.randrange(case.p.m), self.rng.choices((0, 1), k=case.p.n)
        load = sum(map(mul, p.A[i], x)) + self.rng.choice((0, 0, 1, -1))
        return with_part(case, _B, (*p.b[:i], self._blocks[_B].clipped(plain(load)), *p.b[i + 1 :]))

    # Steps in the shape

    def alter_A(self, case: Case) -> Case:
        return with_part(case, _A, altered(case.p.A, self.rng))

    def _like(self, lines: Matrix) -> list[Number]:
        """A new row or column: one of the old in another order, or with one entry changed."""
        line, way = list(self.rng.choice(lines)), self.rng.random()
        if way < 0.7:
            self.rng.shuffle(line)
        if way > 0.5:
            place = self.rng.randrange(len(line))
            line[place] = int(not line[place])
        return line

    def add_row(self, case: Case) -> Case:
        (n, m), A, i = case.size, case.p.A, self.rng.randint(0, case.p.m)
        taller = restricted(case, [*range(i), i % m, *range(i, m)], range(n), self._blocks)
        return with_part(taller, _A, (*A[:i], tuple(self._like(A)), *A[i:]))

    def replace_row(self, case: Case) -> Case:
        return self.add_row(self.drop_row(case))

    def drop_row(self, case: Case) -> Case:
        rows = self.rng.sample(range(case.p.m), max(1, case.p.m - 1))
        return trimmed(case, sorted(rows), range(case.p.n), self._blocks) or case

    def add_column(self, case: Case) -> Case:
        """It has the numbers of an old one. It joins some rows, or comes with rows of its own."""
        p, rng = case.p, self.rng
        twin, way = rng.randrange(p.n), rng.randrange(4) if p.m < self._domain.max_rows else 0
        column = self._like(tuple(zip(*p.A))) if way == 0 and p.m else [0] * p.m
        rows = [(*row, entry) for row, entry in zip(p.A, column)]
        copies = [(*row[:twin], 0, *row[twin + 1 :], row[twin]) for row in p.A if row[twin]]
        pair = tuple(int(j in (twin, p.n)) for j in range(p.n + 1))
        rows += (copies if way > 1 else []) + ([pair] if way % 2 else [])
        wider = restricted(
            case, [i % p.m for i in range(len(rows))], [*range(p.n), twin], self._blocks
        )
        for k, (block, part) in enumerate(zip(self._blocks, parts_of(case))):
            has_no_twins = block.wanted.diagonal or block.wanted.strict
            if block.axes == ("columns", "columns") and (has_no_twins or rng.random() < 0.5):
                wider = with_part(wider, k, _apart(part, twin))
        return with_part(wider, _A, tuple(rows))

    def _drop_column(self, case: Case) -> Case:
        p, dropped = case.p, self.rng.randrange(case.p.n)
        with_its_rows = self.rng.random() < 0.5
        rows = [
            i
            for i, row in enumerate(p.A)
            if not row[dropped] or (sum(row) > row[dropped] and not with_its_rows)
        ]
        return trimmed(case, rows, (j for j in range(p.n) if j != dropped), self._blocks) or case

    def _reorder(self, case: Case) -> Case:
        """Ties are broken by order."""
        (n, m), rng = case.size, self.rng
        return restricted(case, rng.sample(range(m), m), rng.sample(range(n), n), self._blocks)
