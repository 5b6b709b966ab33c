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
from qspcheck.engines.prove.symbolic.symbol import Symbol, form_of, number
from qspcheck.predicate.exact.stand_in import Operation, Operators
from qspcheck.problem.constraints import Constraints
from qspcheck.problem.costs import Costs
from qspcheck.problem.definite import eliminated
from qspcheck.problem.relaxation import Relaxation, solve_relaxation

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


def pivoted_relaxation(path: Path, A: Constraints, objective: Objective) -> Relaxation:
    """The real solver first scales the costs to integers, by a factor that is not known here.

    That changes its pivots, so only the answers that do not depend on them are given.
    """
    c, Q = entries(path, objective.c), [entries(path, row) for row in objective.Q]
    solved = solve_relaxation(A, Costs(c, Q, 1))
    # An LP's x is the least optimum. Two optima of a QP agree in cx and Qx, which may fix x.
    has_x = objective.is_linear or eliminated([c, *Q])[0] == A.n
    return Relaxation(solved.status, solved.value, solved.x if has_x else None)
