"""An Instance whose costs are unknown."""

import sys
from collections.abc import Iterable
from fractions import Fraction
from itertools import chain
from typing import Any, NoReturn

from qspcheck.engines import work
from qspcheck.engines.prove.logic.forms import UNIT, ZERO, Form, is_constant, scaled
from qspcheck.engines.prove.logic.formulas import comparison, every
from qspcheck.engines.prove.logic.objective import Objective
from qspcheck.engines.prove.logic.systems import System
from qspcheck.engines.prove.symbolic.convex import ConvexQP
from qspcheck.engines.prove.symbolic.linear import VertexLP
from qspcheck.engines.prove.symbolic.matrix import KnownMatrix, Matrix, guarded
from qspcheck.engines.prove.symbolic.parametric import ParametricLP, ParametricMatrix
from qspcheck.engines.prove.symbolic.path import Path
from qspcheck.engines.prove.symbolic.replay import pivoted_relaxation
from qspcheck.engines.prove.symbolic.solved import SolvedRelaxation
from qspcheck.engines.prove.symbolic.symbol import form_of, forms_of, number, numbers, rows_of_forms
from qspcheck.errors import InputError
from qspcheck.problem.constraints import KINDS, SIGN, require_enumerable
from qspcheck.problem.instance import Instance, assemble
from qspcheck.problem.numbers import IntMatrix, Vector, listed

_KNOWN = frozenset((int, Fraction))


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
        return self._matrix.solutions.all

    def primes(self) -> Any:
        return self._matrix.solutions.primes

    def vertices(self, box: bool = False) -> Any:
        require_enumerable(self.n)
        return (self._matrix.boxed() if box else self._matrix).vertices()

    def _forms(self, x: object) -> list[Form]:
        self._path.spend(work.ENTRY * self.n**2)
        return forms_of(self._path, x, self.n)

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
        path, sign = self._path, SIGN[self.kind]
        options = [(guard, scaled(sign, self._value(x))) for guard, x in guarded(xs)]
        # Only in a Family has a point a condition, and that is never empty.
        if not options:
            raise InputError("there is no best value among no points")
        return number(path, scaled(sign, path.theory.least(options)))

    def optimum(self) -> Any:
        # Kept as a form, which means the same on whatever part of the path it is asked for.
        if self._optimum is None:
            self._optimum = form_of(self._path, self.best(self.solutions()))
        return number(self._path, self._optimum)

    def relaxation(self, box: bool = False) -> Any:
        objective, matrix = self._objective, self._matrix.boxed() if box else self._matrix
        if objective.is_known and not objective.is_linear and type(matrix) is KnownMatrix:
            return assemble(self._matrix.read("A"), self.c, self.D).relaxation(box=box)
        if box not in self._relaxations:
            self._relaxations[box] = SolvedRelaxation(self._path, self._solver(matrix))
        return self._relaxations[box]

    def _solver(self, matrix: Matrix) -> object:
        path, objective = self._path, self._objective
        if path.follows_pivots and (type(matrix) is not KnownMatrix or not objective.is_linear):
            return pivoted_relaxation(path, matrix.for_pivots(), objective)
        if not objective.is_linear:
            return ConvexQP(path, matrix, objective)
        if isinstance(matrix, ParametricMatrix):
            return ParametricLP(path, matrix, objective.c)
        return VertexLP(path, matrix, objective.c)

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


def _objective(path: Path, n: int, c: object, D: object) -> Objective:
    path.spend(work.ENTRY * n**2)
    rows = rows_of_forms(path, [[0] * n] * n if D is None else D, n)
    if len(rows) != n:
        raise InputError("D needs a row for each column")
    return Objective(forms_of(path, c, n), rows)


def build(
    path: Path, kind: str, A: object, c: object, D: object = None, b: object = None
) -> Instance:
    """`Instance(kind, A, c, D, b)`. It is made of what was read, so no more is noted of it."""
    n = len(c := listed(c, "c", "a list of numbers"))
    G = rows_of_forms(path, A, n)
    h = [UNIT] * len(G) if b is None else forms_of(path, b, len(G))
    signs = [comparison(ZERO, "<=", weight) for weight in chain(*G)]
    signs += [comparison(ZERO, "<", bound) for bound in h]
    if kind not in KINDS or not n or not path.decide(every(signs)):
        raise InputError("these are not the constraints of an instance")
    system, objective = System(kind, n, G, h), _objective(path, n, c, D)
    if not all(map(is_constant, chain(h, *G))):
        return SymbolicInstance(path, ParametricMatrix(path, system, reads=set()), objective)
    if objective.is_known:
        return objective.instance(system.matrix({}), {})
    return SymbolicInstance(path, KnownMatrix(system.matrix({}), reads=set()), objective)
