"""A float from code that we do not vouch for. It computes as a float, and knows its error."""

import math
import operator
from collections.abc import Callable
from contextlib import suppress
from fractions import Fraction
from typing import Any, SupportsFloat

from qspcheck.predicate.exact.ranges import Range
from qspcheck.predicate.exact.rounding import ROUNDING, Reading
from qspcheck.predicate.exact.stand_in import Operation, Rounded

# Both are shares of an Estimate's `scale`. SCS, the loosest of the usual solvers, stops at 1e-4.
TOLERANCE = 1e-3
_ROUNDING_ERROR = 2.0**-48
_HELD = "a float that was made outside the claim"


def of_float(number: SupportsFloat, beside: float = 0) -> Any:
    """A library's error grows with its data, and with the other numbers of its answer."""
    if not math.isfinite(number):
        return float(number)
    ROUNDING.leave_exact(_HELD)
    return Estimate(float(number), max(1, abs(float(number)), beside, ROUNDING.size or 0))


def _estimate(number: Any) -> "Estimate | None":
    if issubclass(type(number), float | Range):
        number = float(getattr(number, "middle", number))
        return Estimate(number, max(1, abs(number)) if math.isfinite(number) else 1)
    if issubclass(type(number), int | Fraction):
        return Estimate(Fraction(number), 0)
    return number if type(number) is Estimate else None


class Estimate(Rounded):
    """Its error is at most TOLERANCE times its `scale`. With a scale of 0 it is still exact."""

    __slots__ = ("middle", "scale")

    def __init__(self, middle: Any, scale: float) -> None:
        """`middle` is a float, or a Fraction if it is exact. The two combine as in Python."""
        self.middle, self.scale = middle, scale

    def _combined(self, operation: Operation, left: Any, right: Any) -> Any:
        if (a := _estimate(left)) is None or (b := _estimate(right)) is None:
            return NotImplemented
        value, scale = operation(a.middle, b.middle), a.scale + b.scale
        if not scale:
            return Estimate(value, 0)
        if operation is operator.mul:
            scale = (
                a.scale * abs(b.middle) + b.scale * abs(a.middle) + TOLERANCE * a.scale * b.scale
            )
        elif operation is operator.truediv:
            scale = (a.scale + b.scale * abs(value)) / abs(b.middle)
        if not math.isfinite(value):
            return value
        # A product with an exact zero is exact again, so it must not stay a float.
        return Estimate(value if scale or value else Fraction(), max(scale, abs(value)))

    def _compare(self, relation: Operation, other: Any) -> Any:
        if (theirs := _estimate(other)) is None:
            return NotImplemented
        ROUNDING.leave_exact(_HELD)
        if not (scale := self.scale + theirs.scale):
            return relation(self.middle, theirs.middle)
        a, b = float(self.middle), float(theirs.middle)
        written, gap = relation(a, b), abs(a - b)
        if self is other or not gap <= TOLERANCE * scale:
            return written
        near = f"{a!r} is compared with {b!r}, and they differ by {gap:.2g}"
        if ROUNDING.reading is Reading.CAUTIOUS:
            return written != ROUNDING.turns(near)
        if gap <= _ROUNDING_ERROR * scale and written != relation(0, 0):
            ROUNDING.note_close_call(near)
            return written != (ROUNDING.reading is Reading.TIED)
        return written

    def _stepped(self, step: Operation, *digits: Any) -> Any:
        ROUNDING.leave_exact(_HELD)
        written = step(self.middle, *digits)
        is_whole = not digits or digits[0] is None
        # A step that is finer than the error adds little to it.
        is_coarse = is_whole or 10.0 ** -digits[0] > TOLERANCE * self.scale
        if ROUNDING.reading is Reading.CAUTIOUS and is_coarse:
            others = {step(end, *digits) for end in self.ends} - {written}
            what = f"{self.middle!r} is rounded, and lies close to a step"
            written = next((other for other in others if ROUNDING.turns(what)), written)
        return written if is_whole else Estimate(written, self.scale)

    @property
    def ends(self) -> tuple[Any, Any]:
        error = self.scale and TOLERANCE * self.scale
        return self.middle - error, self.middle + error

    def through(self, function: Callable[[Any], Any]) -> Any:
        """A continuous function of it."""
        value, moved = function(float(self.middle)), 0.0
        for end in self.ends:
            with suppress(ArithmeticError, ValueError):
                moved = max(moved, abs(function(float(end)) - value))
        is_real = type(value) is float and math.isfinite(value)
        return Estimate(value, max(1, abs(value), moved / TOLERANCE)) if is_real else value

    def __pow__(self, exponent: Any) -> Any:
        if not self.scale and type(exponent) is int:
            return Estimate(self.middle**exponent, 0)
        return self.through(lambda base: base ** float(exponent))

    def __rpow__(self, base: Any) -> Any:
        return self.through(lambda exponent: float(base) ** exponent)

    def __neg__(self) -> "Estimate":
        return Estimate(-self.middle, self.scale)

    def __abs__(self) -> "Estimate":
        return Estimate(abs(self.middle), self.scale)

    def __float__(self) -> float:
        """Its error is forgotten from here on, so a cautious reading tries what else it may be."""
        ROUNDING.leave_exact(_HELD)
        if ROUNDING.reading is not Reading.CAUTIOUS:
            return float(self.middle)
        what = f"{float(self.middle)!r} goes into code that we cannot watch"
        if not self.scale:
            ROUNDING.note_close_call(what, is_lost=True)
            return float(self.middle)
        (low, high), (is_end, is_other) = self.ends, ROUNDING.shift(what)
        if is_end:
            return float(high if is_other else low)
        simple = (Fraction(self.middle).limit_denominator(10**k) for k in range(4 * is_other))
        return float(next((k for k in simple if low <= k <= high), self.middle))

    def __hash__(self) -> int:
        return hash(float(self) if self.scale else self.middle)

    def __repr__(self) -> str:
        return repr(float(self.middle))

    def __format__(self, spec: str) -> str:
        return format(float(self), spec)
