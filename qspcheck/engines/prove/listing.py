"""Goes through every A of a size, running only those that the function could tell apart.

Each run notes what it read of A. If that is nothing but the 0-1 solutions, it stands for every A
with the same solutions. If it is only the relaxation's region, it stands for every A with the same
region. If it read m, it does so only among matrices with as many rows.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable
from functools import cache

from qspcheck.domain import Domain, Size, matrix_count
from qspcheck.engines import work
from qspcheck.engines.prove.budget import Meter, Task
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


def _view(A: Constraints, reads: frozenset[str], is_open: bool) -> object:
    """What a run that read so much has seen. If `is_open`, some bounds may be larger than A's."""
    if "A" in reads:
        return A.A, A.b
    m = A.m if "m" in reads else None
    if "region" in reads:
        return tuple(sorted(zip(A.A, A.b))) if is_open else A.vertices, m
    return A.solution_set, m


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
        self._reduced = cache(lambda n: ReducedMatrices(domain.kind, n, meter))
        self._views: defaultdict[int, dict[frozenset[str], set[object]]] = defaultdict(dict)
        """At each width, those on which the function is decided, by what it read."""
        self._reads: defaultdict[int, set[str]] = defaultdict(set)
        """All that was read at each width."""
        self._is_counted = not domain.restricts_A and domain.kind != "partition"
        """Whether a formula gives the length of a full list."""
        self._rolls = rolls

    def settle(self, pattern: Constraints) -> Task[str | None]:
        """Why this 0-1 matrix is not decided, with all weights and b; None if it is."""
        views = self._views[pattern.n]
        for scope in scopes_of(pattern, *self._domain.blocks[-2:]):
            self._meter.spend(work.MATRIX + work.REGION * ("region" in self._reads[pattern.n]))
            is_open = isinstance(scope, System)
            A = (scope.least or pattern) if isinstance(scope, System) else scope
            if any(_view(A, reads, is_open) in seen for reads, seen in views.items()):
                continue
            gap, reads = yield from self._explore(scope)
            self._reads[A.n] |= reads
            if gap is not None:
                return gap
            views.setdefault(reads, set()).add(_view(A, reads, is_open))
        return None

    def _call_roll(
        self,
        heading: tuple[int, int, bool, bool],
        matrices: Iterable[Constraints],
        share: Share,
        length: int = 0,
    ) -> Task[str | None]:
        """Decide this share's part of a list, and note both it and the whole."""
        n, m, up_to_order, is_reduced = heading
        listed, decided, allowed = list[Matrix](), list[Matrix](), self._meter.left
        for A in matrices:
            if listed:
                self._meter.give_up_if_hopeless(allowed, length / len(listed))
            listed.append(A.A)
            # All shares run the first, and so learn alike what the function reads.
            is_owned = _is_owned(A, share)
            if (is_owned or len(listed) == 1) and (gap := (yield from self.settle(A))):
                return gap
            if is_reduced and not self.is_reduced(n, m):
                return _SEES_MORE
            decided += [A.A] * is_owned
        is_counted = self._is_counted and not (up_to_order or is_reduced)
        if is_counted and len({*listed}) != matrix_count(n, m):
            return MISSING
        self._rolls.append(roll := Roll(*heading, digest(listed), digest(decided)))
        return None if share.total > 1 or add_up([roll]) else MISSING

    def is_reduced(self, n: int, m: int = 1) -> bool:
        """Whether matrices with idle rows can be left out, as far as is known."""
        is_closed = not self._domain.restricts_A and not self._domain.is_weighted
        return is_closed and self._reads[n].isdisjoint({"A", "m"} if m == ANY_ROWS else {"A"})

    def decide(
        self, size: Size, share: Share, up_to_order: bool = False, along: Iterable[Size] = ()
    ) -> Task[str | None]:
        """Why this share of the size is not decided; None if it is.

        It is given up early if the budget will not reach for it, `along` with some other sizes.
        """
        domain, (n, m), pay = self._domain, size, self._meter.spend
        if self.is_reduced(n):
            few = list(self._reduced(n).up_to(m, up_to_order))
            gap = yield from self._call_roll((n, m, up_to_order, True), few, share, len(few))
            if gap != _SEES_MORE:
                return gap
        matrices: Iterable[Constraints]
        if up_to_order:
            classes = domain.matrices_up_to_order(n, m, lambda _: pay(work.CANONICAL_FORM))
            matrices = few = [Constraints(domain.kind, A, n) for A in classes]
            length = len(few)
        else:
            matrices = domain.all_matrices(n, m, lambda _: pay(work.MATRIX / 4))
            length = sum(matrix_count(*k) for k in (size, *along)) if self._is_counted else 0
        return (yield from self._call_roll((n, m, up_to_order, False), matrices, share, length))

    def decide_any_rows(self, n: int, share: Share) -> Task[bool]:
        """Whether this share of the width is decided for every number of rows."""
        if not self.is_reduced(n, ANY_ROWS):
            return False
        heading = n, ANY_ROWS, False, True
        return not (yield from self._call_roll(heading, self._reduced(n).every(), share))
