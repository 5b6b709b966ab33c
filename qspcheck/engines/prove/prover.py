"""Decides a claim for all real costs, at one width with A unknown or at one size of A.

docs/internals/proofs.md says why each step is sound, and agenda.py which steps are taken.
"""

from collections.abc import Iterable
from contextlib import suppress
from functools import cached_property

import numpy as np

from qspcheck.domain import Size, sizes_of
from qspcheck.engines.goal import Goal
from qspcheck.engines.prove.budget import Meter, OutOfWork, Task
from qspcheck.engines.prove.listing import Listing
from qspcheck.engines.prove.logic.families import Families
from qspcheck.engines.prove.paths import PathJudge
from qspcheck.evidence.phrases import size_in_words
from qspcheck.evidence.proof import Proof
from qspcheck.evidence.roll import ANY_ROWS
from qspcheck.settings import WHOLE, Share


class Prover:
    """One share of one proof. On a witness it raises Refuted, and the goal has the witness."""

    def __init__(self, goal: Goal, share: Share = WHOLE) -> None:
        self.goal, self.domain, self.share = goal, goal.domain, share
        self.meter, self.proof = Meter(), Proof()
        self.done: set[Size] = set()
        """The sizes of which this share has decided its part. It steers, and proves nothing."""
        self.any_rows = 0
        self.gaps: dict[tuple[Size, bool], str | None] = {}
        """For each size that was tried, in all orders or up to order, why it is not decided."""

    @cached_property
    def _paths(self) -> PathJudge:
        return PathJudge(self.goal, self.meter, self.proof)

    @cached_property
    def listing(self) -> Listing:
        return Listing(self.domain, self.meter, self._paths.explore, self.proof.rolls)

    def with_unknown_A(self, n: int) -> Task[bool]:
        """Whether the width is decided for every number of rows."""
        if self.domain.is_weighted or not self.domain.max_rows:
            return False
        try:
            if (yield from self._paths.explore(Families(self.domain.kind, n, self.meter))).gap:
                return False
        except OutOfWork:
            return False
        self.any_rows = n
        self.done.update(sizes := [size for size in sizes_of(self.domain) if size[0] == n])
        self.proof.with_unknown_A += [(n, ANY_ROWS), *sizes]
        self.proof.unseen += self._unseen(n)
        yield 1
        return True

    def _unseen(self, n: int) -> list[Size]:
        """An unknown A stands for more than the domain, which may have nothing of some sizes."""
        domain, rng = self.domain, np.random.default_rng(n)
        if not domain.restricts_A:
            return []
        heights = sorted({*domain.row_counts, n})
        unseen = [(n, m) for m in heights if not next(domain.random_matrices(n, m, rng), None)]
        return [*unseen, (n, ANY_ROWS)] if len(unseen) == len(heights) else unseen

    def decide(
        self, size: Size, up_to_order: bool = False, along: Iterable[Size] = ()
    ) -> Task[bool]:
        """Whether the size is decided. A list that was given up is not started again."""
        if size[0] <= self.any_rows and size[1]:
            return True
        # What fails on one matrix of each shape fails on all of them.
        gap = self.gaps.get((size, True))
        if gap is None and (size, up_to_order) not in self.gaps:
            try:
                gap = yield from self.listing.decide(size, self.share, up_to_order, along)
            except OutOfWork:
                gap = f"the budget ran out at {size_in_words(size)}, {self._paths.hardship()}"
        gap = self.gaps.setdefault((size, up_to_order), gap)
        if gap is None and not up_to_order:
            self.done.add(size)
        if not up_to_order:
            self.proof.stopped = self.proof.stopped or gap
        yield gap is None
        return gap is None

    def with_any_rows(self) -> Task[None]:
        """At a width that is decided for `max_rows`, few regions are left."""
        with suppress(OutOfWork):
            while (n := self.any_rows + 1, self.domain.max_rows) in self.done:
                if not (yield from self.listing.decide_any_rows(n, self.share)):
                    break
                self.any_rows = n
