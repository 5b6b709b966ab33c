"""Matrices without idle rows. Every A has the region, and so the solutions, of one of them.

A row is idle if it repeats another, if in a cover it contains another, or if in a pack it lies
within another. A cover that is then left with an empty column gets one row of ones, which is idle
too, and takes the place of a row that was dropped. So the reduced matrix never has more rows.
"""

from collections.abc import Iterator
from functools import reduce
from itertools import count, takewhile
from operator import or_

from qspcheck.engines import work
from qspcheck.engines.prove.budget import Meter
from qspcheck.problem.constraints import Constraints, codes, points
from qspcheck.problem.orders import canonical_form

# Each row as the binary number that its entries spell.
Rows = tuple[int, ...]


class ReducedMatrices:
    def __init__(self, kind: str, meter: Meter) -> None:
        self._kind, self._meter = kind, meter
        self._row_sets: dict[tuple[int, int, bool], list[Rows]] = {}
        self._matrices: dict[tuple[int, int, bool], list[Constraints]] = {}

    def _matrix(self, n: int, rows: Rows) -> Constraints:
        return Constraints(self._kind, tuple([points(n)[row] for row in rows]))

    def _extensions(self, n: int, rows: Rows, up_to_order: bool) -> Iterator[Rows]:
        self._meter.spend(work.CANDIDATE_ROW * 2**n)
        for new in range(1 if up_to_order or not rows else rows[-1] + 1, 2**n):
            if self._kind == "partition":
                self._meter.spend(work.MATRIX)
                fits = new not in rows and self._matrix(n, (*rows, new)).solution_set != 0
            else:
                fits = all(row & new not in (row, new) for row in rows)
            if fits and up_to_order:
                self._meter.spend(work.CANONICAL_FORM)
                canonical = canonical_form(tuple([points(n)[row] for row in (*rows, new)]))
                yield tuple([codes(n)[row] for row in canonical])
            elif fits:
                yield (*rows, new)

    def _sets(self, n: int, m: int, up_to_order: bool) -> list[Rows]:
        """Every set of m rows of which none is idle. Columns may be empty."""
        if m == 0:
            return [()]
        if (key := (n, m, up_to_order)) not in self._row_sets:
            shorter = self._sets(n, m - 1, up_to_order)
            grown = (new for rows in shorter for new in self._extensions(n, rows, up_to_order))
            self._row_sets[key] = list(dict.fromkeys(grown))
        return self._row_sets[key]

    def _of_size(self, n: int, m: int, up_to_order: bool) -> list[Constraints]:
        if (key := (n, m, up_to_order)) not in self._matrices:
            full = 2**n - 1
            found = [rows for rows in self._sets(n, m, up_to_order) if reduce(or_, rows) == full]
            if self._kind == "cover" and m > 1:
                shorter = self._sets(n, m - 1, up_to_order)
                found += [(*rows, full) for rows in shorter if reduce(or_, rows) != full]
            self._meter.spend(work.MATRIX * len(found))
            self._matrices[key] = [self._matrix(n, rows) for rows in found]
        return self._matrices[key]

    def padded(self, n: int, m: int, up_to_order: bool) -> Iterator[Constraints]:
        """Those with at most m rows, brought to m by repeating the last."""
        for rows in range(m, 0, -1):
            for A in self._of_size(n, rows, up_to_order):
                yield A if rows == m else Constraints(self._kind, A.A + A.A[-1:] * (m - rows))

    def levels(self, n: int) -> Iterator[list[Constraints]]:
        """All of one width, by their number of rows."""
        heights = takewhile(lambda m: self._sets(n, m - 1, False), count(1))
        return (self._of_size(n, m, False) for m in heights)
