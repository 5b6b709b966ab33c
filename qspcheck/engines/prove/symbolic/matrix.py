"""A as a symbolic run sees it: a known matrix that notes what is read, or an unknown one."""

from collections.abc import Iterator
from functools import cached_property
from types import SimpleNamespace
from typing import Any, NoReturn

from qspcheck.engines.prove.logic.families import Families, Members
from qspcheck.engines.prove.logic.formulas import Formula
from qspcheck.engines.prove.symbolic.path import Path
from qspcheck.engines.prove.symbolic.stand_in import SequenceStandIn
from qspcheck.problem.constraints import Constraints


class Matrix:
    """The constraints of a symbolic instance."""

    kind: str
    n: int
    has_b: bool
    """Whether b may be other than all ones."""
    solutions: Any
    """With `all` and `primes`."""

    def read(self, what: str) -> Constraints:
        """For a caller that uses no more than "A" with b, "m", or the relaxation's "region"."""
        raise NotImplementedError

    def boxed(self) -> "Matrix":
        raise NotImplementedError

    def m(self) -> int:
        return self.read("m").m

    def A(self) -> Any:
        return self.read("A").A

    def b(self) -> Any:
        return self.read("A" if self.has_b else "m").b

    def for_pivots(self) -> Constraints:
        return self.read("A")

    def vertices(self) -> Any:
        return self.read("region").vertices


class KnownMatrix(Matrix):
    def __init__(self, constraints: Constraints, reads: set[str], has_b: bool = False) -> None:
        self._constraints, self._reads = constraints, reads
        self.kind, self.n = constraints.kind, constraints.n
        self.has_b = has_b or not constraints.is_unit

    def read(self, what: str) -> Constraints:
        self._reads.add(what)
        return self._constraints

    def boxed(self) -> Matrix:
        return KnownMatrix(self._constraints.boxed, self._reads)

    @cached_property
    def solutions(self) -> Any:
        return self._constraints.solutions


class Family(SequenceStandIn):
    """In place of the tuple of solutions, or of primes, when A is unknown. It is never empty."""

    _stands_for = "the solutions"

    def __init__(self, path: Path, members: Members) -> None:
        self._path, self._members = path, members


def guarded(items: Any) -> Iterator[tuple[Formula, Any]]:
    """Each item, with the condition under which it is one."""
    if type(items) is Family:
        return ((guard, x) for x, guard in items._members.items() if guard is not False)
    return ((True, item) for item in items)


class UnknownMatrix(Matrix):
    """Any A of one width, with any number of rows."""

    has_b = False

    def __init__(self, families: Families, path: Path) -> None:
        self.kind, self.n, self._path = families.kind, families.n, path
        self.solutions = SimpleNamespace(
            all=Family(path, families.solutions), primes=Family(path, families.primes)
        )
        path.conditions += families.conditions

    def read(self, what: str) -> NoReturn:
        self._path.abandon("the predicate sees more of A than its solutions")

    def boxed(self) -> NoReturn:
        self.read("region")
