"""Matrices without idle rows. Every A has the region, and so the solutions, of one of them.

A row is idle if it repeats another, if in a cover it contains another, or if in a pack it lies
within another. A cover that is then left with an empty column gets one row of ones, which is idle
too, and takes the place of a row that was dropped. So the reduced matrix never has more rows.
"""

from collections.abc import Iterator
from itertools import count, takewhile

from qspcheck.domain.listing import column_orders, is_last_nested
from qspcheck.domain.matrices import is_feasible
from qspcheck.engines import work
from qspcheck.engines.prove.budget import Meter
from qspcheck.problem.constraints import Constraints, points
from qspcheck.problem.numbers import IntMatrix
from qspcheck.problem.orders import Classes


class ReducedMatrices:
    """Those of one width."""

    def __init__(self, kind: str, n: int, meter: Meter) -> None:
        self._kind, self._n, self._meter = kind, n, meter
        self._classes = Classes(n, points(n)[1:], self._has_no_idle_row)

    def _has_no_idle_row(self, A: IntMatrix) -> bool:
        """Only the last is new. Columns may be empty."""
        self._meter.spend(work.CANONICAL_FORM)
        if self._kind == "partition":
            return A[-1] not in A[:-1] and is_feasible(self._kind, A)
        return not is_last_nested(A)

    def up_to(self, m: int, up_to_order: bool) -> Iterator[Constraints]:
        """Those with at most m rows, brought to m by repeating the last."""
        for height in range(m, 0, -1):
            for rows in self._classes.with_rows(height):
                is_full = all(map(any, zip(*rows)))
                if is_full or (self._kind == "cover" and height < m):
                    # The order of the rows does not change the region.
                    for A in [rows] if up_to_order else column_orders(rows):
                        self._meter.spend(work.ORDER)
                        last = A[-1] if is_full else (1,) * self._n
                        yield Constraints(self._kind, A + (last,) * (m - height))

    def every(self) -> Iterator[Constraints]:
        """In every order, and with more rows than any of them needs."""
        heights = takewhile(lambda m: any(self._classes.with_rows(m)), count(1))
        return self.up_to(max(heights) + 1, up_to_order=False)
