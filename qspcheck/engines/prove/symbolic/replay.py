"""Runs the concrete solvers' own code on unknown entries, so that each tie goes as it does there.

Those solvers only add, multiply, compare, and divide where nothing is left over.
"""

import operator
from collections.abc import Callable, Iterable
from math import prod
from typing import Any

from qspcheck.engines import work
from qspcheck.engines.prove.logic.forms import Form, exact_quotient, minus, plus, product, scaled
from qspcheck.engines.prove.logic.objective import Objective
from qspcheck.engines.prove.symbolic.path import Path
from qspcheck.engines.prove.symbolic.stand_in import StandIn
from qspcheck.engines.prove.symbolic.symbol import Symbol, form_of, number
from qspcheck.predicate.exact.stand_in import Operation, Operators
from qspcheck.problem.constraints import Constraints
from qspcheck.problem.costs import Costs
from qspcheck.problem.definite import rank_of_rows
from qspcheck.problem.relaxation import solve_relaxation

_ON_FORMS: dict[Operation, Callable[[Form, Form], Form | None]] = {
    operator.add: plus,
    operator.sub: minus,
    operator.mul: product,
    operator.floordiv: exact_quotient,
}


class Entry(Operators):
    """A form that passes for a whole number of a tableau."""

    def __init__(self, path: Path, form: Form) -> None:
        self.path, self.form = path, form

    def _form_of(self, value: Any) -> Form:
        return value.form if type(value) is Entry else form_of(self.path, value)

    def _calculate(self, operation: Operation, left: Any, right: Any) -> Any:
        if operation is operator.pow:
            return prod([self] * right)
        first, second = self._form_of(left), self._form_of(right)
        # A solver's last step is `ratio`, by a denominator that is positive.
        if operation is divmod:
            return number(self.path, first, second), 0
        self.path.spend(work.ARITHMETIC + work.TERM * len(first) * len(second))
        if (form := _ON_FORMS[operation](first, second)) is None:
            raise ArithmeticError("a pivot left a remainder")
        return Entry(self.path, form)

    def _compare(self, relation: Operation, other: Any) -> Any:
        return relation(Symbol(self.path, self.form), Symbol(self.path, self._form_of(other)))

    __hash__ = None  # type: ignore[assignment]

    def __neg__(self) -> "Entry":
        return Entry(self.path, scaled(-1, self.form))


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

    def __init__(self, path: Path, A: Constraints, objective: Objective) -> None:
        self._path = path
        self._costs = Costs(entries(path, objective.c), [entries(path, k) for k in objective.Q], 1)
        self._solved = solve_relaxation(A, self._costs)
        self._is_linear = objective.is_linear

    @property
    def status(self) -> str:
        return self._solved.status

    @property
    def value(self) -> Any:
        return for_predicate(self._solved.value)

    @property
    def x(self) -> Any:
        """Two optima of a QP agree in cx and in Qx, which may leave room for only one."""
        c, Q, _ = self._costs
        if (
            self._solved.x
            and not self._is_linear
            and rank_of_rows([[*row, 0] for row in (c, *Q)]) < len(c)
        ):
            self._refuse()
        return for_predicate(self._solved.x)

    multipliers = property(lambda self: self._solved.multipliers and self._refuse())
    ray = property(lambda self: self._solved.ray and self._refuse())
