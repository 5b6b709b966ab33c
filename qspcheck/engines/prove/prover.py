"""Decides a claim for all real costs: first with A unknown, then one size of A after another.

docs/internals/proofs.md says why each step is sound.
"""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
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
_LONG_LISTS = 1_400
_BELOW_A_WITNESS = {"unknown A": 1_500, "up to order": 2_500, "every order": 5_000}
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
        self._purses = {name: self._effort * k for name, k in _BELOW_A_WITNESS.items()}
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

    def _is_decided(
        self, size: Size, up_to_order: bool = False, along: Iterable[Size] = ()
    ) -> Task[bool]:
        if size[0] <= self._any_rows and size[1]:
            return True
        # What fails on one matrix of each shape fails on all of them.
        gap = self._gaps.get((size, True))
        if gap is None and (size, up_to_order) not in self._gaps:
            try:
                gap = yield from self._listing.decide(size, self._share, up_to_order, along)
            except OutOfWork:
                gap = f"the budget ran out at {size_in_words(size)}, {self._paths.hardship()}"
        gap = self._gaps.setdefault((size, up_to_order), gap)
        if gap is None and not up_to_order:
            self.done.add(size)
        if not up_to_order:
            self.proof.stopped = self.proof.stopped or gap
        yield gap is None
        return gap is None

    def _try(self, size: Size, up_to_order: bool) -> Task[bool]:
        """Whether it is decided, with the part of the budget that it may have.

        A size adds to the evidence only with those between it and the square, which are no cheaper.
        """
        n, m = size
        kept = max(0, self._meter.left) * (1 - 1 / max(1, abs(n - m) if m else 1))
        self._meter.left -= kept
        is_decided = yield from self._is_decided(size, up_to_order)
        self._meter.left += kept
        return is_decided

    def _decide_all(self, sizes: Iterable[Size], up_to_order: bool = False) -> Task[None]:
        """As far as the first that is not decided."""
        for size in sizes:
            if not (yield from self._try(size, up_to_order)):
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
            is_decided = yield from self._try(size, up_to_order=True)
            if max(size) <= 3 and self.proof.stopped is None:
                yield from self._try(size, up_to_order=False)
            if not is_decided:
                break
        if self.proof.stopped is None and self._listing.is_reduced(4):
            yield from self._decide_all(size for size in sizes if size[0] <= 4)
        # At default effort these get only a glance, so more effort goes mostly to them.
        self._allow(_LONG_LISTS * max(1, self._effort / 10))
        yield from self._with_any_rows()
        yield from self._decide_all(sizes, up_to_order=True)
        # Short of a larger corner, more sizes in every order would add nothing to the evidence.
        n, m = max(
            (k for k in sizes if self._is_corner(k)), key=lambda k: (min(k), k), default=(0, 0)
        )
        yield from self._decide_all(size for size in sizes if size[0] <= n and size[1] <= m)
        yield from self._with_any_rows()
        self.proof.stopped = self.proof.stopped or next(filter(None, self._gaps.values()), None)

    def _is_corner(self, corner: Size) -> bool:
        """Whether all sizes up to this one are decided, at least up to order."""
        within = (k for k in sizes_of(self._domain) if k[0] <= corner[0] and k[1] <= corner[1])
        return all(k in self.done or self._gaps.get((k, True), "") is None for k in within)

    def _with_any_rows(self) -> Task[None]:
        """At a width that is decided for `max_rows`, few regions are left."""
        with suppress(OutOfWork):
            while (n := self._any_rows + 1, self._domain.max_rows) in self.done:
                if not (yield from self._listing.decide_any_rows(n, self._share)):
                    break
                self._any_rows = n

    @contextmanager
    def _purse(self, name: str) -> Iterator[None]:
        self._meter.left = self._purses[name]
        yield
        self._purses[name] = self._meter.left

    def _exclude(self) -> Task[None]:
        """Its order and budgets do not hang on the witness, so a later run ends as this does."""
        sizes = list(self._goal.sizes)
        for size in sizes:
            if size[1] and size[0] == self._any_rows + 1 and self._purses["unknown A"] > 0:
                # A witness on an unknown A may have too many rows to be of use.
                with self._purse("unknown A"), suppress(Refuted):
                    yield from self._with_unknown_A(size[0])
                if self._any_rows < size[0]:
                    self._purses["unknown A"] = 0
                yield 0
            # One matrix of each shape is the quickest way to a smaller witness.
            with self._purse("up to order" if size[1] else "every order"):
                yield from self._is_decided(size, up_to_order=True)
        if not any(self._gaps.get((size, True)) for size in sizes):
            with self._purse("every order"):
                for k, size in enumerate(sizes, 1):
                    if not (yield from self._is_decided(size, along=sizes[k:])):
                        break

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
