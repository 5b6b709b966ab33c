"""What the prover tries, in which order, and on which budget. No verdict's soundness rests here."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from math import factorial

from qspcheck.domain import Size, growing, sizes_of
from qspcheck.engines import work
from qspcheck.engines.goal import Goal, Steps
from qspcheck.engines.prove.budget import Meter, Task
from qspcheck.engines.prove.paths import Refuted
from qspcheck.engines.prove.prover import Prover
from qspcheck.evidence.proof import corner_of
from qspcheck.settings import WHOLE, Share

# Budgets at default effort.
_UNKNOWN_A = 6_500
_SHORT_LISTS = 30_000
"""For 3x3 in every order, 4x4 up to order, and 4 columns by regions."""
_LONG_LISTS = 1_600
_BELOW_A_WITNESS = {"unknown A": _UNKNOWN_A, "short": 20_000, "long": 4_000}
# From one width to the next, the work of a proof that succeeds grows by a factor between these.
_LEAST_GROWTH, _MOST_GROWTH = 2, 6
# One more order of a matrix takes at least this part of the work of the first.
_AN_ORDER = 1 / 4
_COLUMNS = {"quick": 5, "default": 8, "deep": 9}


def as_steps(task: Task[object], meter: Meter, goal: Goal) -> Steps:
    """The task as a way of looking. It ends at a witness, and proves nothing in floating point."""
    before = meter.spent
    with suppress(Refuted):
        for earned in () if goal.judge.floats else task:
            goal.work += (meter.spent - before) * work.CALLS_A_UNIT
            # Other tasks may use the meter meanwhile.
            left = meter.left
            yield earned
            meter.left, before = left, meter.spent


class Agenda(Prover):
    def __init__(self, goal: Goal, share: Share = WHOLE) -> None:
        super().__init__(goal, share)
        self._effort = goal.settings.scale
        self._purses = {name: self._effort * k for name, k in _BELOW_A_WITNESS.items()}

    def prove(self) -> Steps:
        """As far as the budgets go. `proof` says what was decided."""
        return as_steps(self._prove(), self.meter, self.goal)

    def exclude(self) -> Steps:
        """Decide the goal's sizes, smallest first."""
        return as_steps(self._exclude(), self.meter, self.goal)

    def _allow(self, budget: float) -> None:
        self.meter.left = budget * self._effort / self.share.total

    def _within(self, part: float, task: Task[bool]) -> Task[bool]:
        """The task may have only this part of the work that is left."""
        kept = max(0, self.meter.left) * (1 - part)
        self.meter.left -= kept
        is_decided = yield from task
        self.meter.left += kept
        return is_decided

    def _decide_all(self, sizes: Iterable[Size], up_to_order: bool = False) -> Task[bool]:
        """As far as the first that is not decided."""
        for n, m in sizes:
            # It adds to the evidence only with the sizes up to its square, which are no cheaper.
            part = 1 / max(1, (n - m) ** 2)
            if not (yield from self._within(part, self.decide((n, m), up_to_order))):
                return False
        return True

    def _widen(
        self, budget: float, columns: int, decide: Callable[[int], Task[bool]]
    ) -> Task[None]:
        """One width after another. They go past the limit, unless the user has set it."""
        meter, limit, last, growth = self.meter, self.domain.max_columns, 0.0, 0.0
        for n in range(1, 1 + (limit if self.domain.has_own_width else columns)):
            before, left = meter.spent, budget * self._effort - meter.spent
            needed = _LEAST_GROWTH * last
            if n > limit:
                # A column that the user has not asked for is not worth a leap in cost.
                left = min(left, _MOST_GROWTH * max(meter.spent, left / 20))
                needed = (growth + 1) * last
            meter.left = left if left > needed else 0
            if not (yield from decide(n)):
                return
            growth, last = (meter.spent - before) / max(1, last), meter.spent - before

    def _prove(self) -> Task[None]:
        domain, columns = self.domain, _COLUMNS[self.goal.settings.effort]
        if not domain.max_rows:
            # Each width has one matrix, so all of the work goes into more columns.
            budget = _UNKNOWN_A + _SHORT_LISTS / 2
            return (yield from self._widen(budget, columns + 2, lambda n: self.decide((n, 0))))
        yield from self._widen(_UNKNOWN_A, columns, self.with_unknown_A)
        sizes = growing(sizes_of(domain))
        yield from self._short_lists(sizes)
        yield from self._long_lists(sizes)
        self.proof.stopped = self.proof.stopped or next(filter(None, self.gaps.values()), None)

    def _short_lists(self, sizes: list[Size]) -> Task[None]:
        self._allow(_SHORT_LISTS)
        for size in [size for size in sizes if max(size) <= 3]:
            (n, m), before = size, self.meter.spent
            is_decided = yield from self._decide_all([size], up_to_order=True)
            # If the orders of what that took are out of reach, the work is kept for larger sizes.
            orders = factorial(n) * (1 if self.listing.is_reduced(n) else factorial(m))
            is_in_reach = (self.meter.spent - before) * orders * _AN_ORDER < self.meter.left
            if self.proof.stopped is None:
                yield from self._within(1 if is_in_reach else 0, self._decide_all([size]))
            if not is_decided:
                break
        yield from self._decide_all((size for size in sizes if max(size) <= 4), up_to_order=True)
        if self.proof.stopped is None and self.listing.is_reduced(4):
            yield from self._decide_all(size for size in sizes if size[0] <= 4)

    def _long_lists(self, sizes: list[Size]) -> Task[None]:
        # At default effort these get only a glance, so more effort goes mostly to them.
        self._allow(_LONG_LISTS * max(1, self._effort / 10))
        yield from self._within(1 / 2, self._in_all_orders(sizes))
        yield from self._decide_all(sizes, up_to_order=True)
        yield from self._in_all_orders(sizes)

    def _in_all_orders(self, sizes: list[Size]) -> Task[bool]:
        """Outside the corner that is decided up to order, that would add nothing."""
        shapes = self.done | {size for (size, _), gap in self.gaps.items() if gap is None}
        n, m = corner_of(shapes, sizes, set()) or (0, 0)
        is_decided = yield from self._decide_all(k for k in sizes if k[0] <= n and k[1] <= m)
        yield from self.with_any_rows()
        return is_decided

    def _paid_from(self, purse: str, part: float, task: Task[bool]) -> Task[bool]:
        self.meter.left = self._purses[purse]
        is_decided = yield from self._within(part, task)
        self._purses[purse] = self.meter.left
        return is_decided

    def _exclude(self) -> Task[None]:
        """Its order and budgets do not hang on the witness, so a later run ends as this does."""
        sizes = list(self.goal.sizes)
        # Below a smaller witness there is less to decide, so more may now be in reach.
        self.gaps = {key: gap for key, gap in self.gaps.items() if gap is None}
        for k, (n, m) in enumerate(sizes, 1):
            part = 1 / _LEAST_GROWTH ** min(3, sizes[-1][0] - n)
            if m == 1 and n == self.any_rows + 1 and (n, self.domain.max_rows) in sizes:
                # A witness on an unknown A may have too many rows to be of use.
                with suppress(Refuted):
                    yield from self._paid_from("unknown A", part, self.with_unknown_A(n))
                yield 0
            is_short = not m or max(n, m) <= 3 or (n <= 4 and self.listing.is_reduced(n))
            deciding = self.decide((n, m), along=sizes[k:])
            if not (yield from self._paid_from("short" if is_short else "long", part, deciding)):
                break
