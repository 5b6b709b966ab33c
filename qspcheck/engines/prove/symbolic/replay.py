"""Runs the concrete solvers' own code on unknown entries, so that each tie goes as it does there.

Those solvers only add, multiply, compare, and divide where nothing is left over.
"""

from collections.abc import Callable, Iterable
from typing import Any

from qspcheck.engines import work
from qspcheck.engines.prove.logic.forms import Form, exact_quotient, minus, plus, product, scaled
from qspcheck.engines.prove.logic.formulas import comparison
from qspcheck.engines.prove.logic.objective import Objective
from qspcheck.engines.prove.symbolic.path import Path
from qspcheck.engines.prove.symbolic.stand_in import StandIn
from qspcheck.engines.prove.symbolic.symbol import form_of, number
from qspcheck.problem.constraints import Constraints
from qspcheck.problem.costs import Costs
from qspcheck.problem.definite import rank_of_rows
from qspcheck.problem.relaxation import solve_relaxation


def _arithmetic(operation: Callable[[Form, Form], Form], swapped: bool = False) -> Any:
    def method(self: "Entry", other: Any) -> "Entry":
        theirs = self.form_of(other)
        self.path.spend(work.ARITHMETIC + work.TERM * len(self.form) * len(theirs))
        forms = (theirs, self.form) if swapped else (self.form, theirs)
        return Entry(self.path, operation(*forms))

    return method


def _test(relation: str, sign: int) -> Any:
    def method(self: "Entry", other: Any) -> bool:
        difference = scaled(sign, minus(self.form, self.form_of(other)))
        return self.path.decide(comparison(difference, relation))

    return method


def _divided(form: Form, divisor: Form) -> Form:
    if (quotient := exact_quotient(form, divisor)) is None:
        raise ArithmeticError("a pivot left a remainder")
    return quotient


class Entry:
    """A form that passes for a whole number of a tableau."""

    def __init__(self, path: Path, form: Form) -> None:
        self.path, self.form = path, form

    def form_of(self, other: Any) -> Form:
        return other.form if type(other) is Entry else form_of(self.path, other)

    __add__ = __radd__ = _arithmetic(plus)
    __sub__, __rsub__ = _arithmetic(minus), _arithmetic(minus, swapped=True)
    __mul__ = __rmul__ = _arithmetic(product)
    __floordiv__, __rfloordiv__ = _arithmetic(_divided), _arithmetic(_divided, swapped=True)
    __lt__, __le__, __eq__ = _test("<", 1), _test("<=", 1), _test("=", 1)
    __gt__, __ge__ = _test("<", -1), _test("<=", -1)

    def __neg__(self) -> "Entry":
        return Entry(self.path, scaled(-1, self.form))

    def __pow__(self, exponent: int) -> Any:
        return self * self ** (exponent - 1) if exponent else 1

    def __bool__(self) -> bool:
        return bool(self != 0)

    # A solver's last step is `ratio`, by a denominator that is positive.
    def __divmod__(self, other: Any) -> tuple[Any, int]:
        return number(self.path, self.form, self.form_of(other)), 0

    def __rdivmod__(self, other: Any) -> tuple[Any, int]:
        return number(self.path, self.form_of(other), self.form), 0


def entries(path: Path, forms: Iterable[Form]) -> list[Any]:
    return [Entry(path, form) for form in forms]


def for_predicate(answer: Any) -> Any:
    """A solver's number or vector, with Symbols in place of Entries."""
    if type(answer) is tuple:
        return tuple(map(for_predicate, answer))
    return number(answer.path, answer.form) if type(answer) is Entry else answer


class PivotedRelaxation(StandIn):
    """The real solver first scales the costs to integers, by a factor that is not known here.

    That changes its pivots, so only the answers that do not depend on them are given.
    """

    _stands_for = "the relaxation"

    def __init__(self, path: Path, A: Constraints, objective: Objective, box: bool) -> None:
        self._path = path
        self._costs = Costs(entries(path, objective.c), [entries(path, k) for k in objective.Q], 1)
        self._solved = solve_relaxation(A, self._costs, box)

    @property
    def status(self) -> str:
        return self._solved.status

    @property
    def value(self) -> Any:
        return for_predicate(self._solved.value)

    @property
    def x(self) -> Any:
        """Two optima agree in cx and in Qx, which may leave room for only one."""
        c, Q, _ = self._costs
        if self._solved.x and rank_of_rows([[*row, 0] for row in (c, *Q)]) < len(c):
            self._refuse()
        return for_predicate(self._solved.x)

    multipliers = property(lambda self: self._solved.multipliers and self._refuse())
    ray = property(lambda self: self._solved.ray and self._refuse())
