"""Exact numbers: reading them, scaling them to integers, and writing them back."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from functools import cache
from itertools import chain
from math import lcm, log10
from numbers import Rational, Real
from operator import mul
from typing import Any, cast

import numpy as np

from qspcheck.errors import InputError

Number = int | Fraction
Vector = tuple[Number, ...]
Matrix = tuple[Vector, ...]
Point = tuple[int, ...]
IntMatrix = tuple[tuple[int, ...], ...]
Read = Callable[[object, str], Any]
"""Checks one entry, given the words for its place. The prover's lets its unknowns pass."""

MAX_DIGITS = 100
# From here on `str`, `int` and `json` refuse a number, unless the whole process allows it.
_LONG = 10**4300
_DIGITS_AT_EACH_END = 10
_NUMERAL = re.compile(r"-?\d+(/[1-9]\d*)?")
_EXPONENT = re.compile(r"[eE]([-+]?[\d_]+)")


def ratio(numerator: int, denominator: int) -> Number:
    """The quotient, as an int where it is whole."""
    whole, rest = divmod(numerator, denominator)
    return Fraction(numerator, denominator) if rest else whole


def plain(number: Number) -> Number:
    return number.numerator if number.denominator == 1 else number


magnitude = cast(Callable[[Number], Number], abs)
"""`abs`, with a type that a checker can follow."""


def exact(entry: object, place: str) -> Number:
    """`entry` as an int or a Fraction; `place` names it in the error."""
    if type(entry) is int:
        return entry
    if type(entry) is Fraction:
        return plain(entry)
    if getattr(entry, "ndim", None) == 0:  # One of numpy's scalars.
        entry = entry.item()  # type: ignore[attr-defined]
    if isinstance(entry, Rational):
        return ratio(int(entry.numerator), int(entry.denominator))
    if isinstance(entry, str):
        return _parse(entry, place)
    if isinstance(entry, Real):
        # Past 2**53 a whole float is no longer the number that was typed.
        if (real := float(entry)).is_integer() and abs(real) <= 2**53:
            return int(real)
        raise InputError(
            f"{place} is the float {entry}, which is not exact; "
            'give an int, a Fraction or a string such as "3/4"'
        )
    raise InputError(f"{place} is {entry!r:.40}, which is not a number")


def _parse(text: str, place: str) -> Number:
    too_long = InputError(f"{place} is {text!r:.40}, past the limit of {MAX_DIGITS} digits")
    if any(sum(map(str.isdigit, part)) > MAX_DIGITS for part in text.split("/")):
        raise too_long
    exponent = _EXPONENT.search(text)
    if exponent and abs(int(exponent[1].replace("_", "") or 0)) > MAX_DIGITS:
        raise too_long
    try:
        return plain(Fraction("/".join(map(str.strip, text.replace("\u2212", "-").split("/")))))
    except ZeroDivisionError:
        raise InputError(f"{place} is {text!r:.40}, which divides by zero") from None
    except ValueError:
        raise InputError(
            f'{place} is {text!r:.40}, which is not a number such as 2, "0.1" or "3/4"'
        ) from None


def is_list(given: object) -> bool:
    """As opposed to one number. It asks nothing of a number, which may be the prover's unknown."""
    if type(given) is np.ndarray:
        return given.ndim > 0
    return issubclass(type(given), Iterable) and not issubclass(type(given), str | bytes)


def listed(entries: object, name: str, expected: str) -> list[object]:
    if type(entries) is tuple:  # The usual case, for which the tests below are slow.
        return list(entries)
    if isinstance(entries, np.ndarray):
        entries = entries.tolist()
    if isinstance(entries, str | bytes | Mapping) or not isinstance(entries, Iterable):
        raise InputError(f"{name} must be {expected}, not {entries!r:.40}")
    return list(entries)


def exact_vector(
    entries: object, name: str, length: int | None = None, read: Read = exact
) -> Vector:
    items = listed(entries, name, "a list of numbers")
    if length is not None and len(items) != length:
        raise InputError(f"{name} has {len(items)} entries, but {length} are needed")
    return tuple(
        [
            entry if type(entry) is int else read(entry, f"{name}, entry {j}")
            for j, entry in enumerate(items, 1)
        ]
    )


def exact_matrix(rows: object, name: str, width: int | None = None, read: Read = exact) -> Matrix:
    """Rows of one length: `width`, or else that of the first."""
    matrix: list[Vector] = []
    for i, row in enumerate(listed(rows, name, "a list of rows"), 1):
        matrix.append(exact_vector(row, f"row {i} of {name}", width, read))
        width = len(matrix[0])
    return tuple(matrix)


def whole_rows(D: Sequence[Sequence[Number]]) -> tuple[Sequence[Sequence[int]], int]:
    """The least positive multiple of a matrix that is whole, and the factor."""
    if {int}.issuperset(map(type, chain(*D))):
        return cast(IntMatrix, D), 1
    scale = lcm(*[entry.denominator for entry in chain(*D)])
    return [[entry.numerator * (scale // entry.denominator) for entry in row] for row in D], scale


def to_integers(vector: Sequence[Number]) -> tuple[list[int], int]:
    """The least positive multiple of `vector` that is whole, and the factor."""
    (whole,), scale = whole_rows([vector])
    return list(whole), scale


def ratios(numerators: Iterable[int], denominator: int) -> Vector:
    if denominator == 1:
        return tuple(numerators)
    return tuple([ratio(numerator, denominator) for numerator in numerators])


def dot(u: Iterable[Number], v: Iterable[Number]) -> Number:
    return plain(sum(map(mul, u, v)))


@cache
def axes(n: int) -> IntMatrix:
    """The rows of the identity matrix."""
    return tuple([tuple([int(i == j) for i in range(n)]) for j in range(n)])


def rows_of(entries: Sequence[Number], width: int) -> Matrix:
    return tuple([tuple(entries[i : i + width]) for i in range(0, len(entries), width)])


def numeral(number: Number) -> str:
    """`str`, for any number of digits."""
    return f"{Decimal(number.numerator)}/{Decimal(number.denominator)}".removesuffix("/1")


def from_numeral(text: str) -> Number:
    """The inverse of `numeral`."""
    if not _NUMERAL.fullmatch(text):
        raise ValueError(f"{text!r:.40} is not a numeral")
    top, _, bottom = text.partition("/")
    return ratio(int(Decimal(top)), int(Decimal(bottom or 1)))


def to_json(entry: object) -> object:
    """A number, vector or matrix. A fraction such as "3/4" is a string, as is a long integer."""
    if isinstance(entry, tuple | list):
        return [to_json(item) for item in entry]
    if isinstance(entry, bool) or not isinstance(entry, int | Fraction):
        return entry
    is_short_integer = entry.denominator == 1 and abs(entry.numerator) < _LONG
    return entry.numerator if is_short_integer else numeral(entry)


def from_json(entry: Any) -> Any:
    """The inverse of `to_json`, free of the limit on digits so that all we write can be read."""
    if isinstance(entry, list):
        return [from_json(item) for item in entry]
    return from_numeral(entry) if isinstance(entry, str) and _NUMERAL.fullmatch(entry) else entry


def _abridged(whole: int) -> str:
    if abs(whole) < _LONG:
        return numeral(whole)
    # The logarithm may be off by one, so the leading digits settle the count.
    dropped = int(log10(abs(whole))) - _DIGITS_AT_EACH_END
    first, last = str(abs(whole) // 10**dropped), abs(whole) % 10**_DIGITS_AT_EACH_END
    ends = f"{first[:_DIGITS_AT_EACH_END]}...{last:0{_DIGITS_AT_EACH_END}}"
    return f"{'-' * (whole < 0)}{ends} ({dropped + len(first):,} digits)"


def written(entry: object) -> str:
    """A number or a vector as people write it: (1/2, 0). Of a long number, only its two ends."""
    if isinstance(entry, tuple | list):
        return f"({', '.join(map(written, entry))})"
    if isinstance(entry, set | frozenset):
        return f"{{{', '.join(sorted(map(written, entry)))}}}"
    if isinstance(entry, Fraction) or type(entry) is int:
        below = "" if entry.denominator == 1 else f"/{_abridged(entry.denominator)}"
        return _abridged(entry.numerator) + below
    try:
        return repr(entry)
    except ValueError:
        return f"a {type(entry).__name__} that is too long to write"
