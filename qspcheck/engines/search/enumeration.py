"""Goes through the matrices that can be listed, and tries each with the plainest costs."""

from collections import deque
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from math import inf

from qspcheck.domain import Size, growing
from qspcheck.engines import work
from qspcheck.engines.goal import Goal, Stage, Steps
from qspcheck.engines.pool import GAIN
from qspcheck.engines.search.sampling import Sampler, listed_costs
from qspcheck.problem.constraints import Constraints
from qspcheck.problem.instance import assemble
from qspcheck.problem.numbers import Matrix

# A list is left once it has gone this long without a member.
_BARREN = 300_000


class _Barren(Exception):
    pass


class _Enumeration:
    def __init__(self, goal: Goal, stage: Stage) -> None:
        self._goal, self._domain = goal, goal.domain
        self._sampler = Sampler(goal.judge, stage.seed)
        self._seen: set[tuple[int, Matrix]] = set()
        self._ones: set[int] = set()
        """The numbers of ones in the rows of the matrices that met the premises."""
        self._patience, self._since_a_member = _BARREN * max(1, stage.effort), 0.0
        self._best = -inf

    def _pay(self, n: int, m: int, _: Matrix) -> None:
        price = work.LISTED_ENTRY * n * m + self._domain.test_cost(n, m)
        self._goal.work += price
        self._since_a_member += price
        if self._since_a_member > self._patience:
            self._since_a_member = 0
            raise _Barren

    def _visit(self, n: int, A: Matrix, is_special: bool) -> float:
        """A matrix that beats all before it earns as much work again as was done."""
        goal, sampler, self._since_a_member = self._goal, self._sampler, 0
        if (n, A) in self._seen:
            return 0
        self._seen.add((n, A))
        constraints = sampler.weighted(Constraints(self._domain.kind, A, n))
        plain = assemble(constraints, *listed_costs(self._domain, n)[0][:3])
        scores = [goal.score(sampler.beside(plain), is_special)]
        if not goal.is_ruled_out(constraints):
            self._ones.update(int(sum(row)) for row in A)
            # Even if these costs miss a premise, others may meet it.
            goal.offer(drawn := sampler.on(constraints), -inf, is_special)
            if drawn.p != plain:
                scores.append(goal.score(drawn, is_special))
        best = max(filter(None, scores), default=-inf)
        before, self._best = self._best, max(best, self._best)
        return goal.work if best > before + GAIN else 0

    def _open(self, n: int) -> Iterator[Size]:
        return (
            size for size in list(self._goal.sizes) if size[0] == n and size in self._goal.sizes
        )

    def structured(self, n: int) -> Steps:
        for A in self._domain.structured_matrices(n):
            if (n, len(A)) in self._goal.sizes:
                yield self._visit(n, A, is_special=True)

    def irredundant(self, n: int) -> Steps:
        """No row contains another. Where a premise has fixed the ones in a row, just those."""
        ones = frozenset(self._ones if len(self._ones) == 1 else range(2, n + 1))
        for size in self._open(n):
            for A in self._domain.irredundant_matrices(*size, ones, partial(self._pay, *size)):
                yield self._visit(n, A, is_special=True)

    def every_shape(self) -> Steps:
        for size in growing(self._goal.sizes):
            for A in self._domain.matrices_up_to_order(*size, partial(self._pay, *size)):
                if size not in self._goal.sizes:
                    break
                yield self._visit(size[0], A, is_special=False)
            else:
                self._goal.tally.listed.add(size)


def enumeration(goal: Goal, stage: Stage) -> Steps:
    """The structured matrices are few, and are seen whole. Then the other lists take turns."""
    if stage.share.number > 0:
        return
    lists, widths = _Enumeration(goal, stage), sorted({n for n, _ in goal.sizes})
    for n in widths:
        yield from lists.structured(n)
    turns = deque([lists.every_shape(), *map(lists.irredundant, widths)])
    while turns and goal.sizes:
        steps = turns.popleft()
        with suppress(StopIteration, _Barren):
            yield next(steps)
            turns.append(steps)
