"""An Instance whose costs are unknown."""

import sys
from collections.abc import Iterable
from fractions import Fraction
from typing import Any, NoReturn

from qspcheck.engines import work
from qspcheck.engines.prove.logic.forms import Form, scaled
from qspcheck.engines.prove.logic.formulas import Formula, some
from qspcheck.engines.prove.logic.objective import Objective
from qspcheck.engines.prove.symbolic.convex import ConvexRelaxation
from qspcheck.engines.prove.symbolic.linear import LinearRelaxation
from qspcheck.engines.prove.symbolic.matrix import Family, KnownMatrix, Matrix, guarded
from qspcheck.engines.prove.symbolic.path import Path
from qspcheck.engines.prove.symbolic.replay import PivotedRelaxation
from qspcheck.engines.prove.symbolic.symbol import Symbol, form_of, number, numbers, quotient_of
from qspcheck.errors import InputError
from qspcheck.predicate.exact.arrays import unwrapped
from qspcheck.problem.constraints import require_enumerable
from qspcheck.problem.instance import Instance, assemble, constraints_of
from qspcheck.problem.numbers import IntMatrix, Vector, exact, listed, plain

_KNOWN = frozenset((int, Fraction))


def plain_or_symbol(value: Any) -> Any:
    """As `plain`: a whole number is an int, however it was reached."""
    if type(value) is Symbol:
        return number(value._path, *quotient_of(value._path, value))
    return plain(value)


def exact_or_symbol(entry: object, place: str) -> Any:
    entry = unwrapped(entry)
    return plain_or_symbol(entry) if type(entry) is Symbol else exact(entry, place)


def exact_entries(entries: object, name: str, length: int) -> tuple[Any, ...]:
    """As `exact_vector`, but Symbols pass."""
    items = listed(entries, name, "a list of numbers")
    if len(items) != length:
        raise InputError(f"{name} has {len(items)} entries, but {length} are needed")
    return tuple([v if type(v) is int else exact_or_symbol(v, name) for v in items])


class SymbolicInstance(Instance):
    # `_constraints` stays unset, so that any code that would go behind these methods is caught.
    __slots__ = ("_matrix", "_objective", "_optimum", "_path", "_relaxations")

    def __init__(self, path: Path, matrix: Matrix, objective: Objective) -> None:
        self._path, self._matrix, self._objective = path, matrix, objective
        self._c = numbers(path, objective.c)
        self._D = tuple([numbers(path, row) for row in objective.D])
        self._optimum: Form | None = None
        self._relaxations: dict[bool, Any] = {}

    @property
    def kind(self) -> str:
        return self._matrix.kind

    @property
    def n(self) -> int:
        return self._matrix.n

    @property
    def A(self) -> IntMatrix:
        return self._matrix.read("A").A

    @property
    def m(self) -> int:
        return self._matrix.read("m").m

    def solutions(self) -> Any:
        return self._matrix.solutions()

    def primes(self) -> Any:
        return self._matrix.primes()

    def vertices(self, box: bool = False) -> tuple[Vector, ...]:
        require_enumerable(self.n)
        return (self._matrix.boxed() if box else self._matrix).read("region").vertices

    def _forms(self, x: object) -> list[Form]:
        self._path.spend(work.ENTRY * self.n**2)
        return [form_of(self._path, entry) for entry in exact_entries(x, "x", self.n)]

    def _value(self, x: Any) -> Form:
        self._path.spend(work.ARITHMETIC * self.n)
        if type(x) in (tuple, list) and len(x) == self.n and _KNOWN.issuperset(map(type, x)):
            return self._objective.value_at(tuple(x))
        return self._objective.value(self._forms(x))

    def value(self, x: Iterable[object]) -> Any:
        return number(self._path, self._value(x))

    def gradient(self, x: Iterable[object]) -> tuple[Any, ...]:
        return numbers(self._path, self._objective.gradient(self._forms(x)))

    def best(self, xs: Iterable[Iterable[object]]) -> Any:
        return best_among(self, guarded(xs), is_never_empty=type(xs) is Family)

    def optimum(self) -> Any:
        # Kept as a form, which means the same on whatever part of the path it is asked for.
        if self._optimum is None:
            self._optimum = form_of(self._path, self.best(self.solutions()))
        return number(self._path, self._optimum)

    def relaxation(self, box: bool = False) -> Any:
        if self._objective.is_known and not self._objective.is_linear:
            return assemble(self._matrix.read("A"), self.c, self.D).relaxation(box=box)
        if self._path.follows_pivots and not self._objective.is_linear:
            return PivotedRelaxation(self._path, self._matrix.read("A"), self._objective, box)
        if box not in self._relaxations:
            path, objective = self._path, self._objective
            matrix = self._matrix.boxed() if box else self._matrix
            self._relaxations[box] = (
                LinearRelaxation(path, matrix, objective.c)
                if objective.is_linear
                else ConvexRelaxation(path, matrix, objective)
            )
        return self._relaxations[box]

    def replace(self, *, kind: Any = None, A: Any = None, c: Any = None, D: Any = None) -> Instance:
        c = self.c if c is None else listed(c, "c", "a list of numbers")
        # As for numbers, a D that is zero follows a change of width.
        if D is None and (len(c) == self.n or any(map(any, self.D))):
            D = self.D
        # With no rows, c alone says how wide it is.
        if A is None and kind in (None, self.kind) and len(c) == self.n:
            return SymbolicInstance(self._path, self._matrix, _objective(self._path, self.n, c, D))
        kind = self.kind if kind is None else kind
        return build(self._path, kind, self.A if A is None else A, c, D)

    def __getattr__(self, name: str) -> NoReturn:
        if name == "_constraints":
            # Past `constraints_of`, the frame is that of the function that needs plain numbers.
            self._path.abandon(f"the predicate calls {sys._getframe(2).f_code.co_name}()")
        self._path.abandon(f"the predicate uses p.{name}")


def best_among(
    p: SymbolicInstance, points: Iterable[tuple[Formula, Any]], is_never_empty: bool = False
) -> Any:
    """`best`, of points that each take part under a condition."""
    sign = 1 if p.kind == "cover" else -1
    options = [(guard, scaled(sign, p._value(x))) for guard, x in points]
    if not is_never_empty and not p._path.decide(some(guard for guard, _ in options)):
        raise InputError("there is no best value among no points")
    return number(p._path, scaled(sign, p._path.theory.least(options)))


def _objective(path: Path, n: int, c: object, D: object) -> Objective:
    rows = [[0] * n] * n if D is None else listed(D, "D", "a list of rows")
    if len(rows) != n:
        raise InputError(f"the number of rows of D is {len(rows)}, but must be {n}")
    path.spend(work.ENTRY * n**2)
    linear, *quadratic = (
        [form_of(path, entry) for entry in exact_entries(row, "a cost", n)] for row in (c, *rows)
    )
    return Objective(linear, quadratic)


def build(path: Path, kind: str, A: object, c: object, D: object = None) -> Instance:
    """`Instance(kind, A, c, D)` in a predicate. Its A is known, so it came from what was read."""
    rows = [listed(row, "a row", "a list") for row in listed(A, "A", "a list of rows")]
    c = listed(c, "c", "a list of numbers")
    constraints = constraints_of(Instance(kind, rows, [0] * len(rows[0] if rows else c)))
    objective = _objective(path, constraints.n, c, D)
    p = SymbolicInstance(path, KnownMatrix(constraints, reads=set()), objective)
    return assemble(constraints, p.c, p.D) if objective.is_known else p
