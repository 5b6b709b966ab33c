"""The number that a float from import time was meant to be."""

import math
from decimal import Decimal
from fractions import Fraction
from typing import Any

from qspcheck.predicate.exact.ranges import CONSTANTS, TOLERANCE, between, ends_of, estimate

# A float that was rounded in some other way is as short as this about once in ten thousand times.
_DIGITS = 12
_SIMPLE = 2**36


def as_written(number: float) -> Any:
    """The short decimal or the simple quotient that gives this float. Any other float is kept."""
    if not math.isfinite(number):
        return number
    if len(Decimal(repr(number)).normalize().as_tuple().digits) <= _DIGITS:
        return Fraction(repr(number))
    simple = Fraction(number).limit_denominator(10**6)
    is_simple = abs(simple.numerator) * simple.denominator < _SIMPLE
    return simple if is_simple and float(simple) == number else number


class Meanings:
    """What floats stand for. It goes by value, so all that hold the same float agree."""

    def __init__(self) -> None:
        self._known: dict[float, Any] = dict(CONSTANTS)

    def learn(self, number: float, meaning: Any) -> None:
        old, new = ends_of(self._known.setdefault(number, meaning)), ends_of(meaning)
        if old and new and old != new:
            # A float that stands for two different numbers has no exact meaning.
            are_apart = old[-1] < new[0] or new[-1] < old[0]
            self._known[number] = number if are_apart else between(min(old + new), max(old + new))

    def __call__(self, given: Any) -> Any:
        # By its text, which for a shorter float is that of the decimal that it was made from.
        number = float(str(given))
        meaning = self._known[number] if number in self._known else as_written(number)
        if type(meaning) is float:
            return estimate(number, TOLERANCE)
        return Fraction(meaning) if isinstance(meaning, int) else meaning
