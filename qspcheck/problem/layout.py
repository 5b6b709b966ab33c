"""The one description of a case's numbers, which all that generates, moves or proves reads.

A case is a list of blocks: c, D, the start if there is one, the variables of `forall` by name, A
and b. Its entries are those of the blocks in one row, a matrix row by row.
"""

from collections.abc import Iterable, Sequence
from functools import lru_cache

from qspcheck.problem.constraints import Constraints
from qspcheck.problem.instance import Case, assemble, constraints_of
from qspcheck.problem.numbers import Number, Vector, plain
from qspcheck.problem.variables import PATTERN as PATTERN
from qspcheck.problem.variables import Free, Value, Variable, flattened, shaped_like

Blocks = tuple[Variable, ...]


def parts_of(case: Case) -> tuple[Value, ...]:
    """The value of each block."""
    p = case.p
    return p.c, p.D, *case.variables.values(), p.A, p.b


def with_parts(case: Case, parts: Sequence[Value]) -> Case:
    """The inverse of `parts_of`. The result may be outside the domain."""
    c, D, *values, A, b = parts
    constraints = constraints_of(case.p)
    # The old constraints know their solutions already.
    if (len(c), A, b) != (constraints.n, constraints.A, constraints.b):
        constraints = Constraints(constraints.kind, A, len(c), b)
    return Case.of(assemble(constraints, c, D), dict(zip(case.variables, values)))


def with_part(case: Case, k: int, value: Value) -> Case:
    """With another value for the k-th block."""
    parts = list(parts_of(case))
    parts[k] = value
    return with_parts(case, parts)


def entries_of(case: Case) -> Vector:
    return flattened(parts_of(case))


def with_entries(case: Case, entries: Sequence[Number]) -> Case:
    """The inverse of `entries_of`."""
    return with_parts(case, shaped_like(parts_of(case), map(plain, entries)))


def restricted(case: Case, rows: Sequence[int], columns: Sequence[int], blocks: Blocks) -> Case:
    """The case on these rows and columns, in this order. Any may be repeated."""
    pairs = zip(blocks, parts_of(case), strict=True)
    return with_parts(case, [block.restricted(part, rows, columns) for block, part in pairs])


def trimmed(case: Case, rows: Sequence[int], columns: Iterable[int], blocks: Blocks) -> Case | None:
    """As `restricted`, but without the columns that are left empty. None if all of them are."""
    A = case.p.A
    used = [j for j in columns if not A or any(A[i][j] for i in rows)]
    return restricted(case, rows, used, blocks) if used else None


class Layout:
    """Where the numbers of each block lie among the entries, at one size."""

    def __init__(self, blocks: Blocks, n: int, m: int) -> None:
        self.blocks, self.n, self.m = blocks, n, m
        self.places: list[range] = []
        """For each block, its entries."""
        self.free_in: list[list[Free]] = []
        """For each block, its free numbers."""
        first = 0
        for block in blocks:
            self.free_in.append(list(block.free(n, m, first)))
            self.places.append(range(first, first := first + block.count(n, m)))
        self.free = [free for of_block in self.free_in for free in of_block]
        self.length = first
        self.costs = range(self.places[1].stop)
        """The entries of c and D."""
        self.constraints = range(self.places[-2].start, first)
        """The entries of A and b."""

    def numbers(self, case: Case) -> list[Number]:
        """The value of each free number."""
        entries = entries_of(case)
        return [entries[free.places[0]] for free in self.free]

    def with_numbers(self, case: Case, numbers: Sequence[Number]) -> Case:
        """The inverse of `numbers`."""
        entries = list(entries_of(case))
        for free, number in zip(self.free, numbers):
            for place in free.places:
                entries[place] = number
        return with_entries(case, entries)


layout_of = lru_cache(maxsize=1024)(Layout)
