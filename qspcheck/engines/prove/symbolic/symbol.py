"""A number that is not known. Comparing it takes a branch and gives a true bool."""

import math
import operator
from collections.abc import Iterable
from fractions import Fraction
from numbers import Rational
from typing import Any, NoReturn

import numpy as np

from qspcheck.engines import work
from qspcheck.engines.prove.logic.forms import (
    ONE,
    UNIT,
    Form,
    constant,
    exact_quotient,
    is_constant,
    plus,
    product,
    scaled,
)
from qspcheck.engines.prove.logic.formulas import Formula, comparison, negation
from qspcheck.engines.prove.symbolic.path import Path
from qspcheck.predicate.exact.arrays import Array, Scalar, unwrapped
from qspcheck.predicate.exact.calls import has_type
from qspcheck.predicate.exact.precise import Unknown
from qspcheck.predicate.exact.ranges import Range
from qspcheck.predicate.exact.stand_in import Operation, Operators
from qspcheck.problem.model import Expression
from qspcheck.problem.numbers import exact, exact_matrix, exact_vector, plain

_MAX_POWER = 8
_RELATIONS: dict[Operation, tuple[str, int]] = {
    operator.lt: ("<", 1),
    operator.le: ("<=", 1),
    operator.eq: ("=", 1),
    operator.gt: ("<", -1),
    operator.ge: ("<=", -1),
}
# These take any number as an operand, as they do a Fraction.
_TAKING_NUMBERS = (Expression, Array, Scalar)

# The quotient of two forms, of which the lower is positive on the path.
Quotient = tuple[Form, Form]


def quotient_of(path: Path, value: Any) -> Quotient:
    """Of a Symbol or of an exact number."""
    kind = type(value)
    if kind is Symbol:
        if value._path is not path:
            path.abandon("the predicate keeps costs from one call to the next")
        return value._top, value._bottom
    if kind is int or kind is Fraction:
        return constant(value), UNIT
    if kind is np.bool_:
        return constant(int(value)), UNIT
    if kind is Range:
        path.abandon("the predicate combines a cost with a rounded number")
    if not issubclass(kind, Rational):
        path.abandon(f"the predicate combines a cost with a {kind.__name__}")
    return constant(Fraction(int(value.numerator), int(value.denominator))), UNIT


def form_of(path: Path, value: Any) -> Form:
    top, bottom = quotient_of(path, value)
    if bottom != UNIT:
        path.abandon("the predicate puts a quotient of unknowns into an instance or a point")
    return top


def symbol(path: Path, top: Form, bottom: Form = UNIT) -> "Symbol":
    """Even if no unknown is left: `c - c` is an int or a Fraction, as c is."""
    if bottom is not UNIT and (whole := exact_quotient(top, bottom)) is not None:
        top, bottom = whole, UNIT
    return Symbol(path, top, bottom)


def number(path: Path, top: Form, bottom: Form = UNIT) -> Any:
    """As our own functions answer: if no unknown is left, the number, and an int if it is whole."""
    made = symbol(path, top, bottom)
    is_known = made._bottom is UNIT and is_constant(made._top)
    return plain(made._top.get(ONE, 0)) if is_known else made


def numbers(path: Path, forms: Iterable[Form]) -> tuple[Any, ...]:
    return tuple([number(path, form) for form in forms])


def plain_or_symbol(value: Any) -> Any:
    """As `plain`: a whole number is an int, however it was reached."""
    if type(value) is Symbol:
        return number(value._path, value._top, value._bottom)
    return plain(value)


def exact_or_symbol(entry: object, place: str) -> Any:
    """As `exact`, but a Symbol passes."""
    entry = unwrapped(entry)
    return plain_or_symbol(entry) if type(entry) is Symbol else exact(entry, place)


def forms_of(path: Path, entries: object, length: int | None = None) -> list[Form]:
    """Of a vector that the predicate gives. If it is no such thing, a plain run says why."""
    return [form_of(path, k) for k in exact_vector(entries, "a vector", length, exact_or_symbol)]


def rows_of_forms(path: Path, rows: object, width: int | None = None) -> list[list[Form]]:
    matrix = exact_matrix(rows, "a matrix", width, exact_or_symbol)
    return [[form_of(path, entry) for entry in row] for row in matrix]


def _times(path: Path, left: Form, right: Form) -> Form:
    if left is UNIT or right is UNIT:
        return right if left is UNIT else left
    is_of_weight = path.weights and not path.weights.isdisjoint([*left, *right])
    if is_of_weight and not is_constant(left) and not is_constant(right):
        path.abandon("a product of a weight and another unknown is only searched")
    path.spend(work.ARITHMETIC + work.TERM * len(left) * len(right))
    return product(left, right)


def _sum(path: Path, left: Quotient, right: Quotient, sign: int) -> Quotient:
    (a, b), (c, d) = left, right
    path.spend(work.ARITHMETIC + work.TERM * len(c))
    if b == d:
        return plus(a, c, sign), b
    return plus(_times(path, a, d), _times(path, c, b), sign), _times(path, b, d)


def compare(path: Path, left: Any, relation: Operation, right: Any) -> Formula:
    """The condition that `relation(left, right)`, for `operator.lt` and its like. No branch."""
    if relation is operator.ne:
        return negation(compare(path, left, operator.eq, right))
    # Beside these, any number compares as zero does.
    if (type(right) is float and math.isinf(right)) or (right is None and relation is operator.eq):
        return bool(relation(0, right))
    if type(left) is float and math.isinf(left):
        return bool(relation(left, 0))
    name, sign = _RELATIONS[relation]
    difference, _ = _sum(path, quotient_of(path, left), quotient_of(path, right), -1)
    path.spend(2 * work.TERM * len(difference))
    return comparison(scaled(sign, difference), name)


class Symbol(Operators, Unknown):
    """A Quotient. Keeping its two forms apart lets a bound on a ratio stay linear."""

    __slots__ = ("_bottom", "_path", "_top")

    def __init__(self, path: Path, top: Form, bottom: Form = UNIT) -> None:
        self._path, self._top, self._bottom = path, top, bottom

    def _calculate(self, operation: Operation, left: Any, right: Any) -> Any:
        if type(right) in _TAKING_NUMBERS:
            return NotImplemented
        if operation is operator.pow and type(right) is int and 0 <= right <= _MAX_POWER:
            return math.prod([self] * right, start=Symbol(self._path, UNIT))
        if operation not in (operator.add, operator.sub, operator.mul, operator.truediv):
            self._stepped(operation)
        path = self._path
        first, second = quotient_of(path, left), quotient_of(path, right)
        if operation in (operator.add, operator.sub):
            return symbol(path, *_sum(path, first, second, operation(0, 1)))
        if operation is operator.truediv:
            sign = 1 if right > 0 else -1 if right < 0 else 0
            if not sign:
                raise ZeroDivisionError("division by zero")
            inverse = symbol(path, scaled(sign, second[1]), scaled(sign, second[0]))
            second = inverse._top, inverse._bottom
        return symbol(path, _times(path, first[0], second[0]), _times(path, first[1], second[1]))

    def _compare(self, relation: Operation, other: Any) -> Any:
        if type(other) in _TAKING_NUMBERS:
            return NotImplemented
        return self._path.decide(compare(self._path, self, relation, other))

    def _signed(self, operation: Operation) -> "Symbol":
        if operation is operator.invert:
            self._stepped(operation)
        if operation is abs:
            return Symbol(self._path, self._path.theory.magnitude(self._top), self._bottom)
        return Symbol(self._path, scaled(operation(1), self._top), self._bottom)

    def _stepped(self, step: Operation, *_: int) -> NoReturn:
        self._path.abandon(f"the predicate applies `{step.__name__.rstrip('_')}` to a cost")

    def _refuse(self, *_: object) -> NoReturn:
        self._path.abandon("the predicate needs a cost as a float, an index or a text")

    __float__ = __complex__ = __index__ = _refuse
    __repr__ = __str__ = __format__ = __reduce_ex__ = __sizeof__ = _refuse

    def __hash__(self) -> int:
        # With one hash for all, a set compares its members. It misses a plain number that equals
        # one of them, so the run may find a witness but proves nothing.
        self._path.doubt = "the predicate puts costs in a set or a dict"
        return 0

    def __getattr__(self, name: str) -> NoReturn:
        if name.startswith("__array") or name == "dtype":
            raise AttributeError(name)  # So numpy takes it for one number, as it does a Fraction.
        self._path.abandon(f"the predicate uses the {name} of a cost")


def is_instance(path: Path, value: Any, kinds: Any) -> bool:
    """`isinstance`. A number that came from unknown costs may be an int or a Fraction."""
    if type(value) is not Symbol and not (type(value) in (int, Fraction) and path.unknowns.are_any):
        return has_type(value, kinds)
    if (answer := isinstance(0, kinds)) != isinstance(Fraction(0), kinds):
        path.abandon("the predicate asks for the type of a number")
    return answer
