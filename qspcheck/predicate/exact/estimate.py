"""A float from code that we do not vouch for. It computes as a float, and knows its error."""

import math
import operator
from collections.abc import Callable
from contextlib import suppress
from fractions import Fraction
from typing import Any

from qspcheck.predicate.exact.ranges import Range
from qspcheck.predicate.exact.rounding import ROUNDING, Reading

# Both are shares of an Estimate's `scale`. SCS, the loosest of the usual solvers, stops at 1e-4.
TOLERANCE = 1e-3
_ROUNDING_ERROR = 2.0**-48
HELD = "a float that was made outside the claim"


def of_float(number: float, beside: float = 0) -> Any:
    """A library's error grows with its data, and with the other numbers of its answer."""
    if not math.isfinite(number):
        return float(number)
    return Estimate(float(number), max(1, abs(number), beside, ROUNDING.size or 0))


def _operands(left: Any, right: Any) -> "tuple[Estimate, Estimate] | None":
    """Both exact, or both floats, as Python makes them."""
    pair = []
    for number in (left, right):
        if issubclass(type(number), float) or type(number) is Range:
            number = number.middle if type(number) is Range else float(number)
            number = Estimate(number, max(1, abs(number)) if math.isfinite(number) else 1)
        elif issubclass(type(number), int | Fraction):
            number = Estimate(Fraction(number), 0)
        elif type(number) is not Estimate:
            return None
        pair.append(number)
    a, b = pair
    if a.scale or b.scale:
        return Estimate(float(a.value), a.scale), Estimate(float(b.value), b.scale)
    return a, b


def _arithmetic(operation: Callable[[Any, Any], Any]) -> tuple[Any, Any]:
    def calculate(left: Any, right: Any) -> Any:
        if (pair := _operands(left, right)) is None:
            return NotImplemented
        a, b = pair
        value, scale = operation(a.value, b.value), a.scale + b.scale
        if not scale:
            return Estimate(value, 0)
        if operation is operator.mul:
            scale = a.scale * abs(b.value) + b.scale * abs(a.value) + TOLERANCE * a.scale * b.scale
        elif operation is operator.truediv:
            scale = (a.scale + b.scale * abs(value)) / abs(b.value)
        if not math.isfinite(value):
            return value
        # A product with an exact zero is exact again, so it must not stay a float.
        return (
            Estimate(value, max(scale, abs(value))) if scale or value else Estimate(Fraction(), 0)
        )

    return calculate, lambda right, left: calculate(left, right)


def _comparison(relation: Callable[[Any, Any], bool]) -> Any:
    def compare(self: "Estimate", other: Any) -> Any:
        if (pair := _operands(self, other)) is None:
            return NotImplemented
        ROUNDING.leave_exact(HELD)
        a, b = pair
        written, gap, scale = relation(a.value, b.value), abs(a.value - b.value), a.scale + b.scale
        if self is other or not scale or not gap <= TOLERANCE * scale:
            return written
        near = f"{a.value!r} is compared with {b.value!r}, and they differ by {gap:.2g}"
        if ROUNDING.reading is Reading.CAUTIOUS:
            return written != ROUNDING.turns(near)
        if gap <= _ROUNDING_ERROR * scale and written != relation(0, 0):
            ROUNDING.note_close_call(near)
            return written != (ROUNDING.reading is Reading.TIED)
        return written

    return compare


def _stepwise(step: Callable[..., Any]) -> Any:
    def method(self: "Estimate", *digits: Any) -> Any:
        ROUNDING.leave_exact(HELD)
        written = step(self.value, *digits)
        is_whole = not digits or digits[0] is None
        # A step that is finer than the error adds little to it.
        is_coarse = is_whole or 10.0 ** -digits[0] > TOLERANCE * self.scale
        if ROUNDING.reading is Reading.CAUTIOUS and is_coarse:
            others = {step(end, *digits) for end in self.ends} - {written}
            what = f"{self.value!r} is rounded, and lies close to a step"
            written = next((other for other in others if ROUNDING.turns(what)), written)
        return written if is_whole else Estimate(written, self.scale)

    return method


class Estimate:
    """Its error is at most TOLERANCE times its `scale`. With a scale of 0 it is still exact.

    It is no float, since a Fraction that meets a float takes over the comparison.
    """

    __slots__ = ("scale", "value")

    def __init__(self, value: Any, scale: float) -> None:
        self.value, self.scale = value, scale

    __add__, __radd__ = _arithmetic(operator.add)
    __sub__, __rsub__ = _arithmetic(operator.sub)
    __mul__, __rmul__ = _arithmetic(operator.mul)
    __truediv__, __rtruediv__ = _arithmetic(operator.truediv)
    __lt__, __le__ = _comparison(operator.lt), _comparison(operator.le)
    __gt__, __ge__ = _comparison(operator.gt), _comparison(operator.ge)
    __eq__, __ne__ = _comparison(operator.eq), _comparison(operator.ne)
    __floor__, __ceil__, __round__ = _stepwise(math.floor), _stepwise(math.ceil), _stepwise(round)
    __int__ = __trunc__ = _stepwise(math.trunc)

    @property
    def ends(self) -> tuple[Any, Any]:
        error = self.scale and TOLERANCE * self.scale
        return self.value - error, self.value + error

    def through(self, function: Callable[[Any], Any]) -> Any:
        """A continuous function of it."""
        value, moved = function(float(self.value)), 0.0
        for end in self.ends:
            with suppress(ArithmeticError, ValueError):
                moved = max(moved, abs(function(float(end)) - value))
        is_real = type(value) is float and math.isfinite(value)
        return Estimate(value, max(1, abs(value), moved / TOLERANCE)) if is_real else value

    def __floordiv__(self, other: Any) -> Any:
        return math.floor(self / other)

    def __rfloordiv__(self, other: Any) -> Any:
        return math.floor(other / self)

    def __mod__(self, other: Any) -> Any:
        return self - other * (self // other)

    def __rmod__(self, other: Any) -> Any:
        return other - self * (other // self)

    def __pow__(self, exponent: Any) -> Any:
        if not self.scale and type(exponent) is int:
            return Estimate(self.value**exponent, 0)
        return self.through(lambda base: base ** float(exponent))

    def __rpow__(self, base: Any) -> Any:
        return self.through(lambda exponent: float(base) ** exponent)

    def __neg__(self) -> "Estimate":
        return Estimate(-self.value, self.scale)

    def __abs__(self) -> "Estimate":
        return Estimate(abs(self.value), self.scale)

    def __pos__(self) -> "Estimate":
        return self

    conjugate, real, imag = __pos__, property(__pos__), 0

    def __bool__(self) -> bool:
        return bool(self != 0)

    def __float__(self) -> float:
        """Its error is forgotten from here on, so a cautious reading tries what else it may be."""
        ROUNDING.leave_exact(HELD)
        if ROUNDING.reading is not Reading.CAUTIOUS:
            return float(self.value)
        what = f"{float(self.value)!r} goes into code that we cannot watch"
        if not self.scale:
            ROUNDING.note_close_call(what, is_lost=True)
            return float(self.value)
        (low, high), (is_end, is_other) = self.ends, ROUNDING.shift(what)
        if is_end:
            return float(high if is_other else low)
        simple = (Fraction(self.value).limit_denominator(10**k) for k in range(4 * is_other))
        return float(next((k for k in simple if low <= k <= high), self.value))

    def __hash__(self) -> int:
        return hash(float(self) if self.scale else self.value)

    def __repr__(self) -> str:
        return repr(float(self.value))

    def __format__(self, spec: str) -> str:
        return format(float(self), spec)
