"""Decides a claim for all real costs: first with A unknown, then one size of A after another.

docs/internals/proofs.md says why each step is sound.
"""

from collections.abc import Iterable
from contextlib import suppress
from functools import cached_property

import numpy as np

from qspcheck.domain import Size, growing, sizes_of
from qspcheck.engines import work
from qspcheck.engines.goal import Goal, Steps
from qspcheck.engines.prove.budget import Meter, OutOfWork, Task
from qspcheck.engines.prove.listing import Listing
from qspcheck.engines.prove.logic.families import Families
from qspcheck.engines.prove.paths import PathJudge, Refuted
from qspcheck.evidence.phrases import size_in_words
from qspcheck.evidence.proof import Proof
from qspcheck.evidence.roll import ANY_ROWS
from qspcheck.settings import EFFORTS, WHOLE, Share

# Budgets at default effort.
_UNKNOWN_A = 5_000
_SHORT_LISTS = 30_000
"""For 3x3 in every order, 4x4 up to order, and 4 columns by regions."""
_LONG_LISTS = 700
_BELOW_A_WITNESS = 6_000
# An unknown A is cheap, so it goes past the limit on columns, unless the user has set one.
_COLUMNS = {"quick": 5, "default": 8, "deep": 9}


def as_steps(task: Task[object], meter: Meter, goal: Goal) -> Steps:
    """The task as a way of looking."""
    before = meter.spent
    for earned in task:
        goal.work += (meter.spent - before) * work.CALLS_A_UNIT
        yield earned
        before = meter.spent


class Prover:
    """One share of one proof. A witness that it meets goes to the goal."""

    def __init__(self, goal: Goal, share: Share = WHOLE) -> None:
        self._goal, self._domain, self._share = goal, goal.domain, share
        self._effort, self._meter = EFFORTS[goal.settings.effort], Meter()
        self.proof = Proof()
        self.done: set[Size] = set()
        """The sizes of which this share has decided its part. It steers, and proves nothing."""
        self._any_rows = 0
        self._gaps: dict[tuple[Size, bool], str | None] = {}
        """For each list that was tried, why it is not decided. None is tried twice."""

    @cached_property
    def _paths(self) -> PathJudge:
        return PathJudge(self._goal, self._meter, self.proof)

    @cached_property
    def _listing(self) -> Listing:
        return Listing(self._domain, self._meter, self._paths.explore, self.proof.rolls)

    def _allow(self, budget: float) -> None:
        self._meter.left = budget * self._effort / self._share.total

    def _with_unknown_A(self, n: int) -> Task[bool]:
        """Whether the width is decided for every number of rows."""
        if self._domain.is_weighted:
            return False
        try:
            if (yield from self._paths.explore(Families(self._domain.kind, n, self._meter))).gap:
                return False
        except OutOfWork:
            return False
        self._any_rows = n
        self.done.update(sizes := [size for size in sizes_of(self._domain) if size[0] == n])
        self.proof.with_unknown_A += [(n, ANY_ROWS), *sizes]
        self.proof.unseen += self._unseen(n)
        yield 1
        return True

    def _unseen(self, n: int) -> list[Size]:
        """An unknown A stands for more than the domain, which may have nothing of some sizes."""
        domain, rng = self._domain, np.random.default_rng(n)
        if not domain.restricts_A:
            return []
        heights = sorted({*domain.row_counts, n})
        unseen = [(n, m) for m in heights if not next(domain.random_matrices(n, m, rng), None)]
        return [*unseen, (n, ANY_ROWS)] if len(unseen) == len(heights) else unseen

    def _is_decided(self, size: Size, up_to_order: bool = False) -> Task[bool]:
        if size[0] <= self._any_rows and size[1]:
            return True
        # What fails on one matrix of each shape fails on all of them.
        gap = self._gaps.get((size, True))
        if gap is None and (size, up_to_order) not in self._gaps:
            try:
                gap = yield from self._listing.decide(size, self._share, up_to_order)
            except OutOfWork:
                gap = f"the budget ran out at {size_in_words(size)}, {self._paths.hardship()}"
        gap = self._gaps.setdefault((size, up_to_order), gap)
        if gap is None and not up_to_order:
            self.done.add(size)
        if not up_to_order:
            self.proof.stopped = self.proof.stopped or gap
        yield gap is None
        return gap is None

    def _decide_all(self, sizes: Iterable[Size], up_to_order: bool = False) -> Task[None]:
        """As far as the first that is not decided."""
        for size in sizes:
            if not (yield from self._is_decided(size, up_to_order)):
                return

    def _prove(self) -> Task[None]:
        domain, sizes = self._domain, growing(sizes_of(self._domain))
        columns = _COLUMNS[self._goal.settings.effort] + (0 if domain.max_rows else 2)
        widths = range(1, 1 + (domain.max_columns if domain.has_own_width else columns))
        if not domain.max_rows:
            # Each width has one matrix, so all of the work goes into more columns.
            self._allow(_UNKNOWN_A + _SHORT_LISTS / 2)
            return (yield from self._decide_all((n, 0) for n in widths))
        self._meter.left = _UNKNOWN_A * self._effort
        for n in widths:
            if not (yield from self._with_unknown_A(n)):
                break
        self._allow(_SHORT_LISTS)
        for size in sizes:
            if max(size) > 4:
                break
            is_decided = yield from self._is_decided(size, up_to_order=True)
            if max(size) <= 3 and self.proof.stopped is None:
                yield from self._is_decided(size)
            if not is_decided:
                break
        if self.proof.stopped is None and self._listing.is_reduced(4):
            yield from self._decide_all(size for size in sizes if size[0] <= 4)
        self._allow(_LONG_LISTS)
        yield from self._decide_all(sizes)
        self._allow(_LONG_LISTS)
        with suppress(OutOfWork):
            # At a width that is decided for `max_rows`, few regions are left.
            while (n := self._any_rows + 1, domain.max_rows) in self.done:
                if not (yield from self._listing.decide_any_rows(n, self._share)):
                    break
                self._any_rows = n
        yield from self._decide_all(sizes, up_to_order=True)

    def _exclude(self) -> Task[None]:
        """The order of its work does not hang on the witness, so a later run ends as this does."""
        goal, budget = self._goal, _BELOW_A_WITNESS * self._effort
        for_unknown_A, left = budget / 4, budget
        for size in list(goal.sizes):
            if size in goal.sizes and size[1] and size[0] == self._any_rows + 1 and for_unknown_A:
                self._meter.left, for_unknown_A = for_unknown_A, 0
                # A witness on an unknown A may have too many rows to be of use.
                with suppress(Refuted):
                    if (yield from self._with_unknown_A(size[0])):
                        for_unknown_A = self._meter.left
                yield 0
            if size in goal.sizes:
                # Past a gap the witness cannot be called smallest, but a smaller one may be found.
                self._meter.left = allowed = left if self.proof.stopped is None else left / 2
                is_decided = yield from self._is_decided(size)
                left -= allowed - self._meter.left
                left = left if is_decided else min(left, budget / 16)

    def _steps(self, task: Task[None]) -> Steps:
        if not self._goal.judge.floats:
            with suppress(Refuted):
                yield from as_steps(task, self._meter, self._goal)

    def prove(self) -> Steps:
        """As far as the budget goes. `proof` says what was decided."""
        return self._steps(self._prove())

    def exclude(self) -> Steps:
        """Decide the goal's sizes, smallest first."""
        return self._steps(self._exclude())
