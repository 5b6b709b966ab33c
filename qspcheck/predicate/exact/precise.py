"""Roots, logarithms and the like: exact where the result is rational, and else in a tight range."""

import decimal
import math
import operator
from collections.abc import Callable
from fractions import Fraction
from functools import lru_cache
from typing import Any

import numpy as np

from qspcheck.predicate.exact.ranges import (
    Range,
    between,
    ends_of,
    estimate,
    is_estimate,
    is_infinite,
    is_rational,
    middle_of,
    signed_root,
)
from qspcheck.predicate.exact.rounding import ROUNDING
from qspcheck.problem.numbers import Number

_CONTEXT = decimal.Context(prec=110)
_ERROR = Fraction(1, 10**100)
_LEAST_EXPONENT = -700
_MAX_ROOT = 64


class Unknown:
    """The base of the prover's symbols, each of which stands for a rational number."""

    __slots__ = ()


def is_number(value: object) -> bool:
    return issubclass(type(value), (int, Fraction, float, Range, Unknown))


def quotient(left: Any, right: Any) -> Any:
    if issubclass(type(left), int) and issubclass(type(right), int):
        return Fraction(left, right)
    if type(right) is float and math.isinf(right) and type(left) is not float and is_number(left):
        return Fraction(0)
    return left / right


def by_infinity(name: str, left: Number, right: float) -> Any:
    """`//` or `%`, where only the signs matter."""
    result = getattr(operator, name)((left > 0) - (left < 0), right)
    return result if is_infinite(result) else Fraction(left if name == "mod" else result)


def as_float(value: Any = 0) -> Any:
    """`float`, without its rounding."""
    if type(value) is str:
        is_finite = "/" in value or math.isfinite(float(value))  # `str` writes a quotient so.
        return Fraction(value.strip()) if is_finite else float(value)
    if is_rational(value := bool(value) if type(value) is np.bool_ else value):
        return Fraction(value)
    own = getattr(type(value), "__exact_float__", getattr(type(value), "__float__", None))
    return value if is_number(value) else own(value) if own else float(value)


def as_fraction(*parts: Any, **named: Any) -> Fraction:
    if Range not in map(type, parts):
        return Fraction(*parts, **named)
    if ROUNDING.is_cautious:
        ROUNDING.note_close_call("a rounded number is made a Fraction", is_lost=True)
    return Fraction(*map(float, parts), **named)


def _increasing(exact: Callable[[Number], Any], plain: Callable[[Any], float]) -> Any:
    def function(x: Any) -> Any:
        if is_estimate(x):
            return x.through(plain)
        if type(x) is not Range:
            result = plain(x)  # It raises whatever it would have raised.
            return exact(x) if is_rational(x) else _at_infinity(result, x)
        low = x.low
        if plain is not math.exp and low <= 0 <= x.high:
            if plain is math.sqrt:
                low = 0  # Rounding has left a square just below zero, or so the claim must hope.
            else:
                ROUNDING.note_close_call("a number may be zero or less", is_lost=True)
        return between(ends_of(function(low))[0], ends_of(function(x.high))[-1])

    return function


def _at_infinity(result: Any, *operands: Any) -> Any:
    """A limit such as exp(-inf) or 2 ** -inf is exact, though Python gives it as a float."""
    is_limit = type(result) is float and result in (0, 1) and any(map(is_infinite, operands))
    return Fraction(result) if is_limit else result


@lru_cache(maxsize=1024)
def _to_many_digits(name: str, numerator: int, denominator: int) -> Fraction:
    """It is keyed by plain ints, since an engine's own numbers must not outlive their run."""
    return Fraction(getattr(_CONTEXT, name)(_CONTEXT.divide(numerator, denominator)))


def _log(x: Number) -> Any:
    middle = _to_many_digits("ln", x.numerator, x.denominator)
    return middle if x == 1 else between(middle - _ERROR, middle + _ERROR)


def _exp(x: Number) -> Any:
    middle = _to_many_digits("exp", *max(x, _LEAST_EXPONENT).as_integer_ratio())
    low = 0 if x < _LEAST_EXPONENT else middle * (1 - _ERROR)
    return middle if x == 0 else between(low, middle * (1 + _ERROR))


sqrt = _increasing(signed_root, math.sqrt)
exp = _increasing(_exp, math.exp)
_ln = _increasing(_log, math.log)


def log(x: Any, base: Any = None) -> Any:
    if base is None:
        return _ln(x)
    value = _ln(x) / _ln(base)
    if type(value) is Range and is_rational(x) and is_rational(base):
        guess = Fraction(value.low).limit_denominator(_MAX_ROOT)
        is_near = value.low <= guess <= value.high
        if is_near and Fraction(base) ** guess.numerator == x**guess.denominator:
            return guess
    return value


def power(base: Any, exponent: Any) -> Any:
    if is_rational(exponent) and exponent.denominator == 1:
        if type(base) in (int, bool) and (exponent < 0 or type(exponent) is Fraction):
            base = Fraction(base)
        return _at_infinity(base ** int(exponent), base)
    if not all(ends_of(k) and not is_estimate(k) for k in (base, exponent)):
        return _at_infinity(base**exponent, base, exponent)
    if is_rational(exponent) and exponent.denominator == 2:
        return power(sqrt(base), exponent.numerator)
    if is_rational(base) and base in (0, 1):
        return Fraction(base) if base or exponent > 0 else 1 / Fraction(base)
    value = exp(exponent * _ln(base))
    if is_rational(base) and is_rational(exponent) and exponent.denominator <= _MAX_ROOT:
        guess = Fraction(value.low).limit_denominator(10**12)
        if guess**exponent.denominator == Fraction(base) ** exponent.numerator:
            return guess
    return value


def hypot(*vector: Any) -> Any:
    return sqrt(sum(power(entry, 2) for entry in vector))


def _extreme(pick: Any) -> Any:
    def function(*arguments: Any, **named: Any) -> Any:
        """Of numbers that may tie, it does not matter which is the least."""
        if named or not arguments:
            return pick(*arguments, **named)
        items = list(arguments[0] if len(arguments) == 1 else arguments)
        if Range not in map(type, items) or not all(ends := list(map(ends_of, items))):
            return pick(items)
        low, high = pick(k[0] for k in ends), pick(k[-1] for k in ends)
        if low != high and any(map(is_estimate, items)):
            value = pick(map(middle_of, items))
            return estimate(value, value - low, high - value)
        return items[ends.index((low, high))] if (low, high) in ends else between(low, high)

    return function


least, greatest = _extreme(min), _extreme(max)


def is_close(a: Any, b: Any, *, rel_tol: Any = Fraction(1, 10**9), abs_tol: Any = 0) -> bool:
    if is_infinite(a) or is_infinite(b):
        return bool(a == b)
    return bool(abs(a - b) <= greatest(rel_tol * abs(a), rel_tol * abs(b), abs_tol))


def _of_floats(test: Callable[[Any], bool]) -> Callable[[Any], bool]:
    """One of the tests for infinity, which no other kind of number is."""
    return lambda x: test(0 if is_number(x) and type(x) is not float else x)


# What is called in the place of each. All of them may be given symbols.
VERSIONS: dict[Any, Callable[..., Any]] = {
    float: as_float,
    Fraction: as_fraction,
    min: least,
    max: greatest,
    math.isclose: is_close,
    **{test: _of_floats(test) for test in (math.isfinite, math.isinf, math.isnan)},
    math.copysign: lambda x, sign: abs(x) * Fraction(-1 if sign < 0 else 1),
    math.sqrt: sqrt,
    math.exp: exp,
    math.log: log,
    math.log2: lambda x: log(x, 2),
    math.log10: lambda x: log(x, 10),
    math.log1p: lambda x: log(1 + x),
    math.pow: lambda base, exponent: power(base * Fraction(1), exponent),
    math.fabs: lambda x: abs(x) * Fraction(1),
    math.fsum: lambda numbers: sum(numbers, Fraction()),
    math.hypot: hypot,
    math.dist: lambda u, v: hypot(*map(operator.sub, u, v)),
}
