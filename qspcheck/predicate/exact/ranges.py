"""A real number of which only a range is known.

A *certain* range holds an irrational number, such as the square root of 2, to about 100 digits.
An *estimate* is a float from code that we do not vouch for, with the error that it may have.
"""

import math
import operator
from collections.abc import Callable
from contextlib import suppress
from fractions import Fraction
from typing import Any, SupportsFloat

from qspcheck.predicate.exact.rounding import ROUNDING, Reading
from qspcheck.predicate.exact.stand_in import Operation, Operators
from qspcheck.problem.numbers import Number

BITS = 320
# The least error of an estimate, as a share of it. SCS, the loosest usual solver, stops at 1e-4.
TOLERANCE = 1e-3
# The share of an estimate's range that a few operations on floats can account for.
_ROUNDING_ERROR = 2.0**-49 / TOLERANCE
_BASIC = (operator.add, operator.sub, operator.mul, operator.truediv)
_OVERLAP = "the ranges of two irrational numbers overlap"
_HELD = "a float that was made outside the claim"


def is_rational(value: object) -> bool:
    return issubclass(type(value), int | Fraction)


def is_infinite(value: object) -> bool:
    """Or nan. These are the only floats that exact code holds."""
    return type(value) is float and not math.isfinite(value)


def is_estimate(value: object) -> bool:
    return type(value) is Range and value.written is not None


def ends_of(value: Any) -> tuple[Any, ...]:
    """A rational number has one, and what is no finite real number has none."""
    if type(value) is Range:
        return value.low, value.high
    return (value,) if is_rational(value) else ()


def middle_of(value: Any) -> Any:
    """The one number that is taken for a range. Any other value stays as it is."""
    if type(value) is not Range:
        return value
    return float((value.low + value.high) / 2) if value.written is None else value.written


def _trimmed(end: Number, outwards: Callable[[Fraction], int]) -> Number:
    if end.denominator.bit_length() <= 4 * BITS:
        return Fraction(end) if type(end) is int else end
    unit = Fraction(2) ** (end.numerator.bit_length() - end.denominator.bit_length() - BITS)
    return outwards(end / unit) * unit


def between(low: Number, high: Number) -> Any:
    if low == high:
        return Fraction(low)
    return Range(_trimmed(low, math.floor), _trimmed(high, math.ceil))


def signed_root(square: Number) -> Any:
    """The square root of the size of `square`, with its sign. Exact where it is rational."""
    if square < 0:
        return -signed_root(-square)
    size = square.numerator * square.denominator
    if (whole := math.isqrt(size)) ** 2 == size:
        return Fraction(whole, square.denominator)
    whole, unit = math.isqrt(size << 2 * BITS), square.denominator << BITS
    return Range(Fraction(whole, unit), Fraction(whole + 1, unit), square=square)


def _square(value: Any) -> Number | None:
    if type(value) is Range:
        return value.square
    return value * abs(value) if is_rational(value) else None


def estimate(written: Any, *errors: float) -> Any:
    """With the greatest of these errors. A rational with none is exact, but notes close calls."""
    if is_infinite(written) or type(written) is complex:
        return written
    if type(written) is float:
        error = max([*errors, TOLERANCE * abs(written)])
        # A product with an exact zero is exact again, so it must not stay a float.
        return Range(written - error, written + error, written) if error else Fraction()
    written, error = Fraction(written), max(errors) or 0
    return Range(written - error, written + error, written)


def of_float(number: SupportsFloat, beside: float = 0) -> Any:
    """A library's error grows with its data, and with the other numbers of its answer."""
    if math.isfinite(number):
        ROUNDING.leave_exact(_HELD)
    return estimate(float(number), TOLERANCE * max(1, beside, ROUNDING.notes.size or 0))


def _operand(value: Any) -> Any:
    """Inside a library, a range may meet a bare float."""
    return estimate(float(value), TOLERANCE) if issubclass(type(value), float) else value


class Range(Operators):
    """It is no float, since a Fraction that meets a float becomes one."""

    __slots__ = ("high", "low", "square", "written")
    imag = 0

    def __init__(
        self, low: Any, high: Any, written: Any = None, square: Number | None = None
    ) -> None:
        self.low, self.high = low, high
        self.written = written
        """For an estimate: the number that Python would have had."""
        self.square = square
        """For a square root: its exact square, with its sign."""

    def _calculate(self, operation: Operation, left: Any, right: Any) -> Any:
        if operation is operator.floordiv:
            return math.floor(left / right)
        if operation is operator.mod:
            return left - right * (left // right)
        return _combined(operation, left, right) if operation in _BASIC else NotImplemented

    def _compare(self, relation: Operation, other: Any) -> Any:
        if self is other:
            return relation(0, 0)
        if self.square is not None and (square := _square(other)) is not None:
            return relation(self.square, square)
        if not (ends := ends_of(other := _operand(other))):
            return relation(0, other) if is_infinite(other) else NotImplemented
        if is_float := is_estimate(self) or is_estimate(other):
            ROUNDING.leave_exact(_HELD)
        low, high = self.low - ends[-1], self.high - ends[0]
        answer = relation(low, 0)
        if answer == relation(high, 0) == relation(max(low, min(0, high)), 0):
            return answer
        if not is_float:
            return ROUNDING.turns(_OVERLAP)
        a, b = float(middle_of(self)), float(middle_of(other))
        written, gap = relation(a, b), abs(a - b)
        near = f"{a!r} is compared with {b!r}, and they differ by {gap:.2g}"
        if ROUNDING.is_cautious:
            return written != ROUNDING.turns(near)
        if gap <= _ROUNDING_ERROR * (high - low) and written != relation(0, 0):
            ROUNDING.note_close_call(near)
            return written != (ROUNDING.notes.reading is Reading.TIED)
        return written

    def _stepped(self, step: Operation, *digits: Any) -> Any:
        low, high = step(self.low, *digits), step(self.high, *digits)
        is_whole = type(low) is int
        if self.written is None:
            if not is_whole:
                return between(low, high)
            if high - low > 1:
                ROUNDING.note_close_call(_OVERLAP, is_lost=True)
            return high if low != high and ROUNDING.turns(_OVERLAP) else low
        ROUNDING.leave_exact(_HELD)
        written, error = step(self.written, *digits), self.high - self.written
        # A step that is finer than the error adds little to it.
        if ROUNDING.is_cautious and (is_whole or 10.0 ** -digits[0] > error):
            what = f"{self.written!r} is rounded, and lies close to a step"
            written = next((k for k in {low, high} - {written} if ROUNDING.turns(what)), written)
        return written if is_whole else estimate(written, error)

    def through(self, function: Callable[[float], Any]) -> Any:
        """A continuous function of it, in floats."""
        value, errors = function(float(middle_of(self))), [TOLERANCE]
        for end in ends_of(self):
            with suppress(ArithmeticError, ValueError):
                errors.append(abs(function(float(end)) - value))
        return estimate(value, *errors)

    def __pow__(self, exponent: Any) -> Any:
        """`precise` works out the other powers of a certain range."""
        if type(exponent) is not int or type(self.written) is float:
            return self.through(lambda base: base ** float(exponent))
        if exponent < 0:
            return 1 / self**-exponent
        if exponent < 2:
            return self if exponent else Fraction(1)
        half = abs(self ** (exponent // 2))
        return half * half * (self if exponent % 2 else 1)

    def __rpow__(self, base: Any) -> Any:
        return self.through(lambda exponent: float(base) ** exponent)

    def __pos__(self) -> "Range":
        return self

    conjugate, real = __pos__, property(__pos__)

    def __neg__(self) -> "Range":
        written, square = self.written and -self.written, self.square and -self.square
        return Range(-self.high, -self.low, written, square)

    def __abs__(self) -> "Range":
        if self.low >= 0 or self.high <= 0:
            return self if self.low >= 0 else -self
        return Range(self.low * 0, max(-self.low, self.high), self.written and abs(self.written))

    def __float__(self) -> float:
        """Its error is forgotten from here on, so a cautious reading tries what else it may be."""
        ROUNDING.leave_exact("a rounded number that was made a float")
        middle = float(middle_of(self))
        if self.written is None or not ROUNDING.is_cautious:
            return middle
        notes, what = ROUNDING.notes, f"{middle!r} goes into code that we cannot watch"
        if self.low == self.high:
            ROUNDING.note_close_call(what, is_lost=True)
            return middle
        is_end, is_other = notes.shift = notes.shift or (ROUNDING.turns(what), ROUNDING.turns(what))
        if is_end:
            return float(self.high if is_other else self.low)
        simple = (Fraction(middle).limit_denominator(10**k) for k in range(4 * is_other))
        return float(next((k for k in simple if self.low <= k <= self.high), middle))

    def __hash__(self) -> int:
        return hash(self.low if self.low == self.high else self.square or float(self))

    def __repr__(self) -> str:
        return format(float(middle_of(self)), ".12g" if self.written is None else "")

    def __format__(self, spec: str) -> str:
        return format(float(self), spec) if spec or is_estimate(self) else repr(self)


def _combined(operation: Operation, left: Any, right: Any) -> Any:
    """`+`, `-`, `*` or `/`, each of which is greatest and least at the ends."""
    ours, theirs = ends_of(left := _operand(left)), ends_of(right := _operand(right))
    if is_infinite(left) or is_infinite(right):
        return operation(middle_of(left), middle_of(right)) or Fraction(0)
    if not (ours and theirs):
        return NotImplemented
    has_pole = operation is operator.truediv and theirs[0] <= 0 <= theirs[-1]
    if is_estimate(left) or is_estimate(right):
        value = operation(middle_of(left), middle_of(right))
        if has_pole:  # The error has no bound, so a divisor far nearer to zero stands for it.
            theirs = (TOLERANCE * middle_of(right),)
        return estimate(value, *(abs(operation(a, b) - value) for a in ours for b in theirs))
    # A square root stays one where it can, so that its square is exact.
    if operation in (operator.add, operator.sub):
        if theirs == (0,) or (ours == (0,) and operation is operator.add):
            return right if ours == (0,) else left
    elif (square := _square(left)) is not None and (other := _square(right)) is not None:
        return signed_root(operation(Fraction(square), other))
    if has_pole and type(right) is Range:
        ROUNDING.note_close_call(_OVERLAP, is_lost=True)
        raise ZeroDivisionError("division by zero")
    corners = [operation(a, b) for a in ours for b in theirs]
    return between(min(corners), max(corners))


CONSTANTS = {
    number: between(*(Fraction(math.nextafter(number, end)) for end in (0, math.inf)))
    for number in (math.e, math.pi, math.tau)
}
