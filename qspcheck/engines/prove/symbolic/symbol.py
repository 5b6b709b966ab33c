"""A number that is not known. Comparing it takes a branch and gives a true bool."""

import math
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
from qspcheck.engines.prove.logic.formulas import Formula, comparison
from qspcheck.engines.prove.symbolic.path import Path
from qspcheck.predicate.exact.arrays import Array, Scalar
from qspcheck.predicate.exact.precise import Unknown
from qspcheck.predicate.exact.ranges import Range
from qspcheck.problem.model import Expression
from qspcheck.problem.numbers import plain

_MAX_POWER = 8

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
    if bottom is not UNIT and (whole := exact_quotient(top, bottom)) is not None:
        top, bottom = whole, UNIT
    if bottom is UNIT and is_constant(top):
        return plain(top.get(ONE, 0))
    return Symbol(path, top, bottom)


def numbers(path: Path, forms: Iterable[Form]) -> tuple[Any, ...]:
    return tuple([number(path, form) for form in forms])


def plain_or_symbol(value: Any) -> Any:
    """As `plain`: a whole number is an int, however it was reached."""
    if type(value) is Symbol:
        return number(value._path, value._top, value._bottom)
    return plain(value)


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


def compare(path: Path, left: Any, relation: str, right: Any) -> Formula:
    """The condition that `left` is "<", "<=" or "=" `right`. It takes no branch."""
    for value, sign in ((left, -1), (right, 1)):
        if type(value) is float and math.isinf(value):
            return relation != "=" and sign * value > 0
        if value is None and relation == "=":
            return False
    difference, _ = _sum(path, quotient_of(path, left), quotient_of(path, right), -1)
    path.spend(2 * work.TERM * len(difference))
    return comparison(difference, relation)


class Symbol(Unknown):
    """A Quotient. Keeping its two forms apart lets a bound on a ratio stay linear."""

    __slots__ = ("_bottom", "_path", "_top")

    def __init__(self, path: Path, top: Form, bottom: Form = UNIT) -> None:
        self._path, self._top, self._bottom = path, top, bottom

    def _plus(self, left: Any, right: Any, sign: int) -> Any:
        path = self._path
        return symbol(path, *_sum(path, quotient_of(path, left), quotient_of(path, right), sign))

    def __add__(self, other: Any) -> Any:
        return self._plus(self, other, 1)

    def __sub__(self, other: Any) -> Any:
        return self._plus(self, other, -1)

    def __rsub__(self, other: Any) -> Any:
        return self._plus(other, self, -1)

    def __mul__(self, other: Any) -> Any:
        path = self._path
        top, bottom = quotient_of(path, other)
        return symbol(path, _times(path, self._top, top), _times(path, self._bottom, bottom))

    __radd__, __rmul__ = __add__, __mul__

    def _inverse(self) -> Any:
        sign = 1 if self > 0 else -1 if self < 0 else 0
        if not sign:
            raise ZeroDivisionError("division by zero")
        return symbol(self._path, scaled(sign, self._bottom), scaled(sign, self._top))

    def __truediv__(self, other: Any) -> Any:
        if type(other) is Symbol:
            return self * other._inverse()
        return self * (1 / Fraction(form_of(self._path, other).get(ONE, 0)))

    def __rtruediv__(self, other: Any) -> Any:
        return number(self._path, *quotient_of(self._path, other)) * self._inverse()

    def __pow__(self, exponent: Any) -> Any:
        if type(exponent) is not int or not 0 <= exponent <= _MAX_POWER:
            self._path.abandon(f"the predicate takes a power other than 0 to {_MAX_POWER}")
        return math.prod([self] * exponent) if exponent else Symbol(self._path, UNIT)

    def __neg__(self) -> "Symbol":
        return Symbol(self._path, scaled(-1, self._top), self._bottom)

    def __pos__(self) -> "Symbol":
        return self

    def __abs__(self) -> Any:
        theory, top, opposite = self._path.theory, self._top, scaled(-1, self._top)
        for size in (top, opposite):
            if comparison(size, "<") is False:
                return Symbol(self._path, size, self._bottom)
        lower = theory.least([(True, top), (True, opposite)])
        return Symbol(self._path, scaled(-1, lower), self._bottom)

    def __lt__(self, other: Any) -> bool:
        return self._path.decide(compare(self._path, self, "<", other))

    def __le__(self, other: Any) -> bool:
        return self._path.decide(compare(self._path, self, "<=", other))

    def __gt__(self, other: Any) -> bool:
        return self._path.decide(compare(self._path, other, "<", self))

    def __ge__(self, other: Any) -> bool:
        return self._path.decide(compare(self._path, other, "<=", self))

    def __eq__(self, other: object) -> bool:
        return self._path.decide(compare(self._path, self, "=", other))

    def __hash__(self) -> int:
        # With one hash for all, a set compares its members. It misses a plain number that equals
        # one of them, so the run may find a witness but proves nothing.
        self._path.doubt = "the predicate puts costs in a set or a dict"
        return 0

    def __bool__(self) -> bool:
        return self != 0

    def __getattr__(self, name: str) -> NoReturn:
        if name.startswith("__array") or name == "dtype":
            raise AttributeError(name)  # So numpy takes it for one number, as it does a Fraction.
        self._path.abandon(f"the predicate uses the {name} of a cost")


def is_instance(path: Path, value: Any, kinds: Any) -> bool:
    """`isinstance`. A number that came from unknown costs may be an int or a Fraction."""
    if type(value) is Scalar:
        return isinstance(value.dtype.type(), kinds)
    if type(value) is not Symbol and not (type(value) in (int, Fraction) and path.unknowns.are_any):
        return isinstance(value, kinds)
    if (answer := isinstance(0, kinds)) != isinstance(Fraction(0), kinds):
        path.abandon("the predicate asks for the type of a number")
    return answer


def _refusal(name: str) -> Any:
    def refuse(self: Symbol, *_: object) -> NoReturn:
        self._path.abandon(f"the predicate applies {name} to a cost")

    return refuse


def _deferring(operation: Any) -> Any:
    """A Model's expression takes any number as a coefficient, as it does from a Fraction.

    So do numpy's arrays and scalars.
    """
    return lambda self, other: (
        NotImplemented if type(other) in (Expression, Array, Scalar) else operation(self, other)
    )


for _name in ("add", "sub", "mul", "truediv", "lt", "le", "gt", "ge", "eq"):
    setattr(Symbol, f"__{_name}__", _deferring(getattr(Symbol, f"__{_name}__")))

for _name in (
    *("int", "float", "complex", "index", "round", "trunc", "floor", "ceil", "invert", "rpow"),
    *("repr", "str", "format", "reduce_ex", "sizeof"),
    *(
        side + operation
        for operation in ("floordiv", "mod", "divmod", "lshift", "rshift", "and", "or", "xor")
        for side in ("", "r")
    ),
):
    setattr(Symbol, f"__{_name}__", _refusal(f"`{_name}`"))
