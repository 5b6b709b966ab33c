"""Calls of code that we do not vouch for.

A library's yes or no hides how near it was. So a cautious run asks again, on numbers that tell.
"""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from fractions import Fraction
from types import MethodType
from typing import Any

import numpy as np

from qspcheck.predicate.exact.arrays import BOOL, NUMPYS, Array, held, unwrapped
from qspcheck.predicate.exact.border import entering, is_foreign, mapped, name_of, offered
from qspcheck.predicate.exact.ranges import estimate
from qspcheck.predicate.exact.rounding import ROUNDING
from qspcheck.predicate.exact.stand_in import Operation
from qspcheck.predicate.exact.suspicion import is_rounded
from qspcheck.problem.instance import Instance
from qspcheck.problem.relaxation import Relaxation

_OF_COSTS = ("c", "D", "value", "best", "optimum", "gradient", "relaxation")


class _Telling:
    """An instance or its relaxation, whose costs and values tell."""

    def __init__(self, owner: object) -> None:
        self._owner = owner

    @property  # type: ignore[misc]
    def __class__(self) -> type:
        return type(self._owner)

    def __getattr__(self, name: str) -> Any:
        member = getattr(self._owner, name)
        return mapped(member, _telling) if name in _OF_COSTS else member


def _telling(value: Any) -> Any:
    """The same value, which notes each comparison that a float of it could have turned."""
    if isinstance(value := unwrapped(value), Instance | Relaxation):
        return _Telling(value)
    if type(value) is MethodType:
        return lambda *given, **named: mapped(value(*given, **named), _telling)
    return estimate(value, 0) if type(value) in (int, Fraction) else value


def _says_yes(function: Operation, arguments: Sequence[Any], named: Mapping[str, Any]) -> bool:
    """A function that asserts says yes by returning."""
    with suppress(AssertionError):
        return (answer := function(*arguments, **named)) is None or bool(np.all(answer))
    return False


def _ask_again(
    function: Operation, arguments: Sequence[Any], named: Mapping[str, Any], answer: bool
) -> None:
    if not ROUNDING.is_cautious or Array in map(type, arguments):
        return
    was_lost = ROUNDING.notes.is_lost
    try:
        with ROUNDING.aside():
            if _says_yes(function, mapped(arguments, _telling), named) != answer:
                ROUNDING.note_close_call(f"on exact numbers, {name_of(function)} answers otherwise")
    except Exception:
        ROUNDING.notes.is_lost = was_lost  # It needs plain numbers, and is taken at its word.


def foreign_call(function: Operation, /, *arguments: Any, **named: Any) -> Any:
    try:
        result = offered(name_of(function), function, arguments, named)
    except AssertionError:
        _ask_again(function, arguments, named, False)
        raise
    if type(result) in (bool, np.bool_) or (type(result) is Array and result.kind is BOOL):
        _ask_again(function, arguments, named, bool(np.all(result)))
    return result


def foreign_operation(operation: Operation, *operands: Any) -> Any:
    return offered(name_of(type(next(filter(is_foreign, operands)))), operation, operands, {})


def _as_estimates(value: Any) -> Any:
    """Another library's floats, which it would compare out of our sight."""
    if is_rounded(value):
        return entering(complex(value).real)
    if hasattr(type(value), "__array__") and type(value) not in NUMPYS:
        return held(np.asarray(value).real, _as_estimates)
    return value


def foreign_comparison(relation: Operation, left: Any, right: Any) -> Any:
    if ROUNDING.is_cautious:
        with suppress(Exception), ROUNDING.aside():
            relation(_as_estimates(left), _as_estimates(right))
    return foreign_operation(relation, left, right)
