"""An exact number that knows its slope in the case's free numbers, and notes each comparison.

It is a Fraction. So whatever is not written here still gives the right value, and only loses the
slope.
"""

import math
import sys
from collections.abc import Callable
from fractions import Fraction
from itertools import islice
from numbers import Integral
from operator import eq, ge, gt, le, lt
from types import FrameType
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qspcheck.predicate.rewriting.compiling import is_rewritten

Floats = NDArray[np.float64]

BELOW, AT_MOST, EQUAL, UNEQUAL = range(4)
"""How the lower side of a comparison was seen to stand to the higher."""

Site = int
"""A place in the user's code, a relation and an outcome. The other outcome is `site ^ 1`."""
Note = tuple[Site, Any, Any, int, bool]
"""The site, the lower side, the higher side, how they stand, and whether they are tied."""

_LT, _LE, _GT, _GE, _EQ, WINS, PRICES = range(0, 14, 2)
"""The last two are those of a least or a greatest against the rest, and of an LP's optimum."""
_MAX_POWER = 8
_new = object.__new__


def is_win(site: Site) -> bool:
    return site & 15 == WINS


def is_users(site: Site) -> bool:
    """Whether the user's own code compared, so that the site has another outcome."""
    return site & 15 < WINS


class Notes(list[Note]):
    """The comparisons of the run that is under way."""

    def __init__(self) -> None:
        self._sites: dict[tuple[int, int], Site] = {}
        self._spans: dict[tuple[Any, ...], Site] = {}

    def here(self) -> Site:
        """The user's expression that is running. A relation is to be added to it."""
        frame: FrameType = sys._getframe(2)
        while (site := self._sites.get((id(frame.f_code), frame.f_lasti))) is None:
            if is_rewritten(code := frame.f_code) or not frame.f_back:
                # One expression has several instructions, and Python may move from one to another.
                span = next(islice(code.co_positions(), frame.f_lasti // 2, None))
                site = self._spans.setdefault((code, span), len(self._spans) << 4)
                self._sites[id(code), frame.f_lasti] = site
                break
            frame = frame.f_back
        return site


def traced(top: int, bottom: int, slope: Floats, notes: Notes, kind: Any = None) -> Any:
    """`bottom` is positive. Fraction's own constructor would take most of a run's time."""
    number = _new(kind or Traced)
    if bottom != 1:
        common = math.gcd(top, bottom)
        top, bottom = top // common, bottom // common
    number._numerator, number._denominator, number.slope = top, bottom, slope
    number.notes, number.born = notes, len(notes)
    return number


def _terms(number: Any) -> tuple[int, int] | None:
    if type(number) is int:
        return number, 1
    if type(number) in _FRACTIONS:
        return number._numerator, number._denominator
    return (int(number), 1) if isinstance(number, Integral | np.bool_) else None


def _comparison(holds: Callable[[Any, Any], bool], relation: int) -> Any:
    def compare(self: "Traced", other: Any) -> Any:
        if (terms := _terms(other)) is None:
            return holds(untraced(self), other)
        left, right = self._numerator * terms[1], terms[0] * self._denominator
        truth = holds(left, right)
        if relation == _EQ:
            how, is_lower = EQUAL if truth else UNEQUAL, left < right
        else:
            how = BELOW if truth == (relation in (_LT, _GT)) else AT_MOST
            is_lower = truth == (relation < _GT)
        other = other if type(other) in EXACT else terms[0]
        low, high = (self, other) if is_lower else (other, self)
        notes = self.notes
        # Tuples are compared by `==` first, which the order then makes needless.
        if notes and (last := notes[-1])[3] == UNEQUAL and last[1] is low and last[2] is high:
            notes.pop()
        notes.append((notes.here() + relation + truth, low, high, how, left == right))
        return truth

    return compare


class Traced(Fraction):
    __slots__ = ("born", "notes", "slope")
    _numerator: int
    _denominator: int
    born: int
    """How many notes there were when it was made."""
    notes: Notes
    slope: Floats

    __lt__, __le__ = _comparison(lt, _LT), _comparison(le, _LE)
    __gt__, __ge__ = _comparison(gt, _GT), _comparison(ge, _GE)
    __eq__, __hash__ = _comparison(eq, _EQ), Fraction.__hash__

    def __bool__(self) -> bool:
        return not self.__eq__(0)

    def __add__(self, other: Any) -> Any:
        if (terms := _terms(other)) is None:
            return untraced(self) + other
        slope = self.slope + other.slope if type(other) in TRACED else self.slope
        top = self._numerator * terms[1] + terms[0] * self._denominator
        return traced(top, self._denominator * terms[1], slope, self.notes)

    def __mul__(self, other: Any) -> Any:
        if (terms := _terms(other)) is None:
            return untraced(self) * other
        top, bottom = terms
        slope = self.slope if top == bottom else self.slope * (top / bottom)
        if type(other) in TRACED:
            slope = slope + other.slope * (self._numerator / self._denominator)
        return traced(self._numerator * top, self._denominator * bottom, slope, self.notes)

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> Any:
        return traced(-self._numerator, self._denominator, -self.slope, self.notes)

    def __sub__(self, other: Any) -> Any:
        return untraced(self) - other if _terms(other) is None else self + -1 * other

    def __rsub__(self, other: Any) -> Any:
        return -self + other

    def __abs__(self) -> Any:
        return -self if self < 0 else self

    def __truediv__(self, other: Any) -> Any:
        if type(other) in TRACED:
            return quotient(self, other)
        if (terms := _terms(other)) is None:
            return untraced(self) / other
        return self * Fraction(terms[1], terms[0])

    def __rtruediv__(self, other: Any) -> Any:
        return other / untraced(self) if _terms(other) is None else quotient(other, self)

    def __pow__(self, exponent: Any) -> Any:
        if type(exponent) is int and 0 < exponent <= _MAX_POWER:
            return math.prod([self] * exponent)
        return untraced(self) ** exponent

    def __floor__(self) -> int:
        whole = self._numerator // self._denominator
        _ = whole <= self < whole + 1
        return whole

    def __ceil__(self) -> int:
        below: int = math.floor(-self)
        return -below

    def __index__(self) -> int:
        return untraced(self).__index__()  # type: ignore[no-any-return]

    def __deepcopy__(self, _: object = None) -> Any:
        return self

    __pos__ = __copy__ = __deepcopy__


class Quotient(Traced):
    """It keeps its two parts, so that a bound on it is as linear as they are."""

    __slots__ = ("parts",)
    parts: tuple[Any, Traced]
    """The second is positive."""

    def __mul__(self, other: Any) -> Any:
        is_plain = type(other) in (int, Fraction)
        return (
            quotient(self.parts[0] * other, self.parts[1]) if is_plain else super().__mul__(other)
        )

    def __neg__(self) -> Any:
        return self * -1

    def __add__(self, other: Any) -> Any:
        if type(other) not in (int, Fraction):
            return super().__add__(other)
        return quotient(self.parts[0] + self.parts[1] * other, self.parts[1])

    __radd__, __rmul__ = __add__, __mul__


TRACED = (Traced, Quotient)
_FRACTIONS = (Traced, Fraction, Quotient)
EXACT = frozenset({*_FRACTIONS, int, bool})


def untraced(number: Any) -> Any:
    if type(number) not in TRACED:
        return number
    top, bottom = number._numerator, number._denominator
    return top if bottom == 1 else Fraction(top, bottom)


def quotient(top: Any, bottom: Traced) -> Quotient:
    value = Fraction(untraced(top), untraced(bottom))
    slope = (getattr(top, "slope", 0) - float(value) * bottom.slope) / float(bottom)
    made: Quotient = traced(*value.as_integer_ratio(), slope, bottom.notes, Quotient)
    made.parts = (top, bottom) if bottom._numerator > 0 else (-top, -bottom)
    return made


def without_quotients(low: Any, high: Any) -> tuple[Any, Any]:
    """Two sides that compare as these do."""
    (a, b), (c, d) = (k.parts if type(k) is Quotient else (k, 1) for k in (low, high))
    return a * d, c * b


def nearness(low: Any, high: Any) -> Any:
    """From -1 up to 0, where the sides meet. They must differ, and one must be traced."""
    size: Any = sum(side if untraced(side) > 0 else -side for side in (low, high))
    return quotient(low - high, size)
