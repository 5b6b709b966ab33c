"""Goes through every A of a size, running only those that the function could tell apart.

Each run notes what it read of A. If that is nothing but the 0-1 solutions, it stands for every A
with the same solutions. If it is only the relaxation's region, it stands for every A with the same
region. If it read m, it does so only among matrices with as many rows.
"""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import chain

from qspcheck.domain import Domain, Size, matrix_count
from qspcheck.engines import work
from qspcheck.engines.prove.budget import Meter, OutOfWork, Task
from qspcheck.engines.prove.explorer import Exploration
from qspcheck.engines.prove.logic.systems import System, scopes_of
from qspcheck.engines.prove.reduced import ReducedMatrices
from qspcheck.evidence.roll import ANY_ROWS, Roll, add_up, digest
from qspcheck.problem.constraints import Constraints
from qspcheck.problem.numbers import Matrix
from qspcheck.settings import Share

_SEES_MORE = "the predicate tells apart matrices that have the same region"
MISSING = "the matrices that were decided do not add up to the whole list"


def _is_owned(A: Constraints, share: Share) -> bool:
    """Matrices that may stand for each other go to one share. The prime scatters their sets."""
    return share.owns(A.solution_set % 1_000_003)


def _region(A: Constraints, is_open: bool) -> object:
    """Equal only for equal regions. If some bounds may be larger than A's, they are many."""
    return tuple(sorted(zip(A.A, A.b))) if is_open else A.vertices


def _is_hopeless(spent: float, whole: float) -> bool:
    """A part of the budget is `spent`, and the list is `whole` times as long as what is done.

    The less there is to judge by, the further beyond the budget the list must be set to end.
    """
    return spent > 0 and spent * whole > max(2, 1 / (4 * spent))


class Listing:
    def __init__(
        self,
        domain: Domain,
        meter: Meter,
        explore: Callable[[Constraints | System], Task[Exploration]],
        rolls: list[Roll],
    ) -> None:
        """A roll is added to `rolls` for each list of which the share has decided its part."""
        self._domain, self._meter, self._explore = domain, meter, explore
        self._reduced = ReducedMatrices(domain.kind, meter)
        self._settled: set[tuple[object, ...]] = set()
        self.reads: dict[int, set[str]] = {}
        """All that was read at each width."""
        self._rolls = rolls

    def _views(self, A: Constraints, is_open: bool = False) -> Iterator[tuple[object, ...]]:
        """What a run may have seen of A, other than A itself."""
        yield from ((A.n, A.solution_set, m) for m in (None, A.m))
        if "region" in self.reads.get(A.n, ()):
            self._meter.spend(work.REGION)
            yield from ((_region(A, is_open), m) for m in (None, A.m))

    def _stands_for_others(self, A: Constraints, is_open: bool = False) -> bool:
        return not self._settled.isdisjoint(self._views(A, is_open))

    def settle(self, pattern: Constraints) -> Task[str | None]:
        """Why this 0-1 matrix is not decided, with all weights and b; None if it is."""
        for scope in scopes_of(pattern, *self._domain.blocks[-2:]):
            self._meter.spend(work.MATRIX)
            is_open = isinstance(scope, System)
            A = (scope.least or pattern) if isinstance(scope, System) else scope
            if (A.n, A.A, A.b) in self._settled or self._stands_for_others(A, is_open):
                continue
            gap, reads = yield from self._explore(scope)
            self.reads.setdefault(A.n, set()).update(reads)
            if gap is not None:
                return gap
            seen = (_region(A, is_open),) if "region" in reads else (A.n, A.solution_set)
            self._settled.add(
                (A.n, A.A, A.b) if "A" in reads else (*seen, A.m if "m" in reads else None)
            )
        return None

    def _call_roll(
        self,
        heading: tuple[int, int, bool, bool],
        matrices: Iterable[Constraints],
        share: Share,
        decide: Callable[[Constraints], Task[str | None]],
        length: int = 0,
    ) -> Task[str | None]:
        """Decide this share's part of a list, and note both it and the whole."""
        listed, decided, allowed = list[Matrix](), list[Matrix](), max(1, self._meter.left)
        for A in matrices:
            if listed and _is_hopeless(1 - self._meter.left / allowed, length / len(listed)):
                raise OutOfWork
            listed.append(A.A)
            # All shares run the first, and so learn alike what the function reads.
            is_owned = _is_owned(A, share)
            if (is_owned or len(listed) == 1) and (gap := (yield from decide(A))):
                return gap
            decided += [A.A] * is_owned
        n, m, up_to_order, is_reduced = heading
        is_counted = not (up_to_order or is_reduced or self._domain.restricts_A)
        if is_counted and self._domain.kind != "partition" and len({*listed}) != matrix_count(n, m):
            return MISSING
        self._rolls.append(roll := Roll(*heading, digest(listed), digest(decided)))
        return None if share.total > 1 or add_up([roll]) else MISSING

    def _settle_with_others(self, A: Constraints) -> Task[str | None]:
        gap = yield from self.settle(A)
        return gap or (None if self._stands_for_others(A) else _SEES_MORE)

    def is_reduced(self, n: int) -> bool:
        """Whether matrices with idle rows can be left out, as far as is known."""
        is_closed = not self._domain.restricts_A and not self._domain.is_weighted
        return is_closed and "A" not in self.reads.get(n, ())

    def decide(
        self, size: Size, share: Share, up_to_order: bool = False, along: Iterable[Size] = ()
    ) -> Task[str | None]:
        """Why this share of the size is not decided; None if it is.

        It is given up early if the budget will not reach for it, `along` with some other sizes.
        """
        domain, (n, m), pay = self._domain, size, self._meter.spend
        if self.is_reduced(n):
            few = list(self._reduced.padded(n, m, up_to_order))
            heading = n, m, up_to_order, True
            gap = yield from self._call_roll(
                heading, few, share, self._settle_with_others, len(few)
            )
            if gap != _SEES_MORE:
                return gap
        matrices: Iterable[Constraints]
        if up_to_order:
            classes = domain.matrices_up_to_order(n, m, partial(pay, work.CANONICAL_FORM))
            matrices = few = [Constraints(domain.kind, A, n) for A in classes]
            length = len(few)
        else:
            matrices = domain.all_matrices(n, m, partial(pay, work.MATRIX / 4))
            is_counted = not domain.restricts_A and domain.kind != "partition"
            length = sum(matrix_count(*k) for k in (size, *along)) if is_counted else 0
        heading = n, m, up_to_order, False
        return (yield from self._call_roll(heading, matrices, share, self.settle, length))

    def decide_any_rows(self, n: int, share: Share) -> Task[bool]:
        """Whether this share of the width is decided for every number of rows."""

        def sees_more() -> str | None:
            return _SEES_MORE if self.reads.get(n, set()) & {"A", "m"} else None

        def decide(A: Constraints) -> Task[str | None]:
            return (yield from self.settle(A)) or sees_more()

        if not self.is_reduced(n) or sees_more():
            return False
        matrices, heading = chain.from_iterable(self._reduced.levels(n)), (n, ANY_ROWS, False, True)
        return not (yield from self._call_roll(heading, matrices, share, decide))
