"""A real number in a range that is certain to hold it, such as the square root of 2."""

import math
import operator
from collections.abc import Callable
from fractions import Fraction
from typing import Any

from qspcheck.predicate.exact.rounding import ROUNDING
from qspcheck.predicate.exact.stand_in import Operation, Rounded
from qspcheck.problem.numbers import Number

BITS = 320
_OVERLAP = "the ranges of two irrational numbers overlap"


def _trimmed(end: Number, outwards: Callable[[Fraction], int]) -> Number:
    if end.denominator.bit_length() <= 4 * BITS:
        return end
    unit = Fraction(2) ** (end.numerator.bit_length() - end.denominator.bit_length() - BITS)
    return outwards(end / unit) * unit


def between(low: Number, high: Number) -> Any:
    if low == high:
        return Fraction(low)
    return Range(_trimmed(low, math.floor), _trimmed(high, math.ceil))


def signed_root(square: Number) -> Any:
    """The square root of the size of `square`, with its sign. Exact where it is rational."""
    size, sign = abs(square.numerator) * square.denominator, -1 if square < 0 else 1
    if (whole := math.isqrt(size)) ** 2 == size:
        return Fraction(sign * whole, square.denominator)
    whole, unit = math.isqrt(size << 2 * BITS), square.denominator << BITS
    low, high = sorted(Fraction(sign * end, unit) for end in (whole, whole + 1))
    return Range(low, high, square)


def is_infinite(value: object) -> bool:
    """Or nan. These are the only floats that exact code holds."""
    return type(value) is float and not math.isfinite(value)


def range_of(value: Any) -> tuple[Number, Number] | None:
    """None for what is no finite real number."""
    if type(value) is Range:
        return value.low, value.high
    return (value, value) if issubclass(type(value), int | Fraction) else None


def _square(value: Any) -> Number | None:
    if type(value) is Range:
        return value.square
    return value * abs(value) if issubclass(type(value), int | Fraction) else None


class Range(Rounded):
    __slots__ = ("high", "low", "square")

    def __init__(self, low: Number, high: Number, square: Number | None = None) -> None:
        self.low, self.high = low, high
        self.square = square
        """For a square root: its exact square, with its sign."""

    def _combined(self, operation: Operation, left: Any, right: Any) -> Any:
        ours, theirs = range_of(left), range_of(right)
        if ours is None or theirs is None:
            if not (is_infinite(left) or is_infinite(right)):
                return NotImplemented
            return operation(*(getattr(k, "middle", k) for k in (left, right))) or Fraction(0)
        if operation in (operator.add, operator.sub):
            if theirs == (0, 0) or (ours == (0, 0) and operation is operator.add):
                return left if theirs == (0, 0) else right
        elif (square := _square(left)) is not None and (other := _square(right)) is not None:
            return signed_root(operation(Fraction(square), other))
        if operation is operator.truediv and theirs[0] <= 0 <= theirs[1]:
            if type(right) is Range:
                ROUNDING.note_close_call(_OVERLAP, is_lost=True)
            raise ZeroDivisionError("division by zero")
        corners = [operation(Fraction(a), b) for a in ours for b in theirs]
        return between(min(corners), max(corners))

    def _compare(self, relation: Operation, other: Any) -> Any:
        if self is other:
            return relation(0, 0)
        if self.square is not None and (square := _square(other)) is not None:
            return relation(self.square, square)
        if (theirs := range_of(other)) is None:
            return relation(0, other) if is_infinite(other) else NotImplemented
        low, high = self.low - theirs[1], self.high - theirs[0]
        answers = {relation(gap, 0) for gap in (low, high, max(low, min(0, high)))}
        return answers.pop() if len(answers) == 1 else ROUNDING.turns(_OVERLAP)

    def _stepped(self, step: Operation, *digits: int) -> Any:
        low, high = step(self.low, *digits), step(self.high, *digits)
        if low == high:
            return low
        if digits and digits[0] is not None:
            return between(low, high)
        if high - low > 1:
            ROUNDING.note_close_call(_OVERLAP, is_lost=True)
        return high if ROUNDING.turns(_OVERLAP) else low

    def __pow__(self, exponent: int) -> Any:
        """Other powers than whole ones are worked out in `precise`."""
        if type(exponent) is not int:
            return NotImplemented
        if exponent < 0:
            return 1 / self**-exponent
        if exponent < 2:
            return self if exponent else Fraction(1)
        half = self ** (exponent // 2)
        return abs(half) * abs(half) * (self if exponent % 2 else 1)

    def __neg__(self) -> "Range":
        return Range(-self.high, -self.low, self.square and -self.square)

    def __abs__(self) -> "Range":
        if self.low >= 0 or self.high <= 0:
            return self if self.low >= 0 else -self
        return Range(0, max(-self.low, self.high))

    @property
    def middle(self) -> float:
        return float((self.low + self.high) / 2)

    def __float__(self) -> float:
        ROUNDING.leave_exact("an irrational number that was made a float")
        return self.middle

    def __hash__(self) -> int:
        return hash(float(self) if self.square is None else self.square)

    def __repr__(self) -> str:
        return f"{self.middle:.12g}"

    def __format__(self, spec: str) -> str:
        return format(self.middle, spec or ".12g")


def _around(number: float) -> Any:
    return between(*(Fraction(math.nextafter(number, end)) for end in (0, math.inf)))


CONSTANTS = {number: _around(number) for number in (math.e, math.pi, math.tau)}
