"""An Instance whose costs are unknown."""

import sys
from collections.abc import Iterable
from fractions import Fraction
from itertools import chain
from typing import Any, NoReturn

from qspcheck.engines import work
from qspcheck.engines.prove.logic.forms import Form, scaled
from qspcheck.engines.prove.logic.formulas import Formula, comparison, every, some
from qspcheck.engines.prove.logic.objective import Objective
from qspcheck.engines.prove.logic.systems import System
from qspcheck.engines.prove.symbolic.convex import ConvexRelaxation
from qspcheck.engines.prove.symbolic.linear import LinearRelaxation
from qspcheck.engines.prove.symbolic.matrix import Family, KnownMatrix, Matrix, guarded
from qspcheck.engines.prove.symbolic.parametric import ParametricMatrix, ParametricRelaxation
from qspcheck.engines.prove.symbolic.path import Path
from qspcheck.engines.prove.symbolic.replay import PivotedRelaxation
from qspcheck.engines.prove.symbolic.symbol import Symbol, form_of, number, numbers, plain_or_symbol
from qspcheck.errors import InputError
from qspcheck.predicate.exact.arrays import unwrapped
from qspcheck.problem.constraints import require_enumerable
from qspcheck.problem.instance import Instance, assemble, constraints_of
from qspcheck.problem.numbers import IntMatrix, Vector, exact, listed

_KNOWN = frozenset((int, Fraction))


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
        self._D = ()
        self._optimum: Form | None = None
        self._relaxations: dict[bool, Any] = {}

    @property
    def kind(self) -> str:
        return self._matrix.kind

    @property
    def n(self) -> int:
        return self._matrix.n

    @property
    def D(self) -> Any:
        """Most functions never read it."""
        self._D = self._D or tuple([numbers(self._path, row) for row in self._objective.D])
        return self._D

    @property
    def A(self) -> IntMatrix:
        return self._matrix.A()  # type: ignore[no-any-return]

    @property
    def b(self) -> Vector:
        return self._matrix.b()  # type: ignore[no-any-return]

    @property
    def m(self) -> int:
        return self._matrix.m()

    def solutions(self) -> Any:
        return self._matrix.solutions()

    def primes(self) -> Any:
        return self._matrix.primes()

    def vertices(self, box: bool = False) -> Any:
        require_enumerable(self.n)
        return (self._matrix.boxed() if box else self._matrix).vertices()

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
        if box not in self._relaxations:
            path, objective = self._path, self._objective
            matrix = self._matrix.boxed() if box else self._matrix
            if objective.is_known and not objective.is_linear and type(matrix) is KnownMatrix:
                return assemble(self._matrix.read("A"), self.c, self.D).relaxation(box=box)
            if path.follows_pivots and (type(matrix) is not KnownMatrix or not objective.is_linear):
                return PivotedRelaxation(path, matrix.for_pivots(), objective)
            if not objective.is_linear:
                self._relaxations[box] = ConvexRelaxation(path, matrix, objective)
            elif isinstance(matrix, ParametricMatrix):
                self._relaxations[box] = ParametricRelaxation(path, matrix, objective.c)
            else:
                self._relaxations[box] = LinearRelaxation(path, matrix, objective.c)
        return self._relaxations[box]

    def replace(
        self, *, kind: Any = None, A: Any = None, c: Any = None, D: Any = None, b: Any = None
    ) -> Instance:
        c = self.c if c is None else listed(c, "c", "a list of numbers")
        # As for numbers, a D that is zero follows a change of width, and a b of ones one of height.
        if D is None and (len(c) == self.n or any(map(any, self.D))):
            D = self.D
        # With no rows, c alone says how wide it is.
        if A is b is None and kind in (None, self.kind) and len(c) == self.n:
            return SymbolicInstance(self._path, self._matrix, _objective(self._path, self.n, c, D))
        A = self.A if A is None else listed(A, "A", "a list of rows")
        if b is None and self._matrix.has_b:
            is_kept = len(A) == self.m or any(bound != 1 for bound in self.b)
            b = self.b if is_kept else None
        return build(self._path, self.kind if kind is None else kind, A, c, D, b)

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


def _matrix(path: Path, kind: str, A: object, width: int, b: object) -> Matrix:
    """What the function builds came from what it read, so no more is noted of it."""

    def read(given: object, name: str) -> list[Any]:
        return [exact_or_symbol(entry, name) for entry in listed(given, name, "a list of numbers")]

    def masked(entries: list[Any]) -> list[Any]:
        return [1 if type(entry) is Symbol else entry for entry in entries]

    rows = [read(row, "a row of A") for row in listed(A, "A", "a list of rows")]
    bounds = [1] * len(rows) if b is None else read(b, "b")
    n = len(rows[0]) if rows else width
    checked = Instance(kind, list(map(masked, rows)), [0] * n, b=masked(bounds))
    if Symbol not in map(type, chain(bounds, *rows)):
        return KnownMatrix(constraints_of(checked), reads=set())
    h, *G = ([form_of(path, entry) for entry in row] for row in (bounds, *rows))
    signs = [comparison(scaled(-1, weight), "<=") for weight in chain(*G)]
    if not path.decide(every([*signs, *(comparison(scaled(-1, bound), "<") for bound in h)])):
        raise InputError("a weight is negative, or an entry of b is not positive")
    return ParametricMatrix(path, System(kind, n, G, h), reads=set())


def build(
    path: Path, kind: str, A: object, c: object, D: object = None, b: object = None
) -> Instance:
    """`Instance(kind, A, c, D, b)` in a predicate."""
    c = listed(c, "c", "a list of numbers")
    matrix = _matrix(path, kind, A, len(c), b)
    p = SymbolicInstance(path, matrix, objective := _objective(path, matrix.n, c, D))
    is_known = objective.is_known and isinstance(matrix, KnownMatrix)
    return assemble(matrix.read("A"), p.c, p.D) if is_known else p
