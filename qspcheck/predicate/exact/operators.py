"""What Python's operators, attributes and indices mean in the exact copy."""

import operator
from fractions import Fraction
from functools import lru_cache, partial
from types import ModuleType
from typing import Any

import numpy as np

from qspcheck.predicate.exact import arrays, precise
from qspcheck.predicate.exact.arrays import NUMPYS, Scalar
from qspcheck.predicate.exact.border import PLAIN, entering, is_foreign, mapped
from qspcheck.predicate.exact.library_calls import foreign_comparison, foreign_operation
from qspcheck.predicate.exact.numpy_calls import operate
from qspcheck.predicate.exact.ranges import (
    CONSTANTS,
    Range,
    is_estimate,
    is_infinite,
    is_rational,
    middle_of,
)
from qspcheck.predicate.exact.stand_in import Operation

_EXACT: dict[str, Operation] = {"truediv": precise.quotient, "pow": precise.power}
_KNOWN = {bool, int, Fraction, Range, *NUMPYS}
"""These hold nothing that has yet to come in."""


def printable(value: Any) -> Any:
    """A float for a format such as `.2f`, which decides nothing."""
    value = value.item() if type(value) is Scalar else value
    is_exact = type(value) in (Fraction, Range) and not is_estimate(value)
    return float(middle_of(value)) if is_exact else value


def calculate(name: str, left: Any, right: Any) -> Any:
    """A binary operator, by its name in `operator`."""
    if type(left) not in PLAIN or type(right) not in PLAIN:
        if type(left) not in _KNOWN or type(right) not in _KNOWN:
            left, right = entering(left), entering(right)
            if is_foreign(left) or is_foreign(right):
                return foreign_operation(getattr(operator, name), left, right)
        if (type(left) in NUMPYS or type(right) in NUMPYS) and type(left) is not str:
            return operate(getattr(operator, name), left, right)
    if name == "mod" and type(left) is str:
        right = mapped(right, printable)
    if name in ("floordiv", "mod") and is_infinite(right) and is_rational(left):
        return precise.by_infinity(name, left, right)
    return entering((_EXACT.get(name) or getattr(operator, name))(left, right))


def _changed(change: Operation, owner: Any, *rest: Any) -> Any:
    return foreign_operation(change, owner, *rest) if is_foreign(owner) else change(owner, *rest)


def updated(name: str, target: Any, value: Any) -> Any:
    """`target += value`, and the like."""
    if not hasattr(type(target), in_place := f"__i{name.rstrip('_')}__"):
        return calculate(name, target, value)
    if name == "mul" and type(target) is list and type(value) is Scalar:
        value = operator.index(value)  # Else Python would ask the scalar, and get a new list.
    return _changed(getattr(operator, in_place), target, entering(value))


def compare(name: str, left: Any, right: Any) -> Any:
    relation = getattr(operator, name)
    if type(left) not in _KNOWN or type(right) not in _KNOWN:
        left, right = mapped(left, entering), mapped(right, entering)
        if is_foreign(left) or is_foreign(right):
            return foreign_comparison(relation, left, right)
    is_numpys = type(left) in NUMPYS or type(right) in NUMPYS
    return operate(relation, left, right) if is_numpys else relation(left, right)


class Links:
    """A chain of comparisons evaluates its middle operands once."""

    def __init__(self) -> None:
        self.hooks = {"@link": self._link, "@linked": lambda: self._right}

    def _link(self, name: str, left: Any, right: Any) -> Any:
        truth, self._right = compare(name, left, right), right
        return truth


def attribute(owner: Any, name: str) -> Any:
    if name == "is_integer" and precise.is_number(number := arrays.plain(owner)):
        return partial(compare, "eq", number, round(number))  # A Fraction may lack it.
    value = getattr(arrays.read(owner) if type(owner) is np.bool_ else owner, name)
    is_constant = type(owner) is ModuleType and type(value) is float and value in CONSTANTS
    return CONSTANTS[value] if is_constant else entering(value)


class Indexed:
    """Stands before the brackets, as `owner` stood."""

    __slots__ = ("_owner",)

    def __init__(self, owner: Any) -> None:
        self._owner = owner

    def __getitem__(self, index: Any) -> Any:
        if type(owner := self._owner) not in PLAIN and is_foreign(owner):
            return foreign_operation(operator.getitem, owner, index)
        return entering(owner[index])

    def __setitem__(self, index: Any, value: Any) -> None:
        _changed(operator.setitem, self._owner, index, value)

    def __delitem__(self, index: Any) -> None:
        del self._owner[index]


class Assigned:
    """Stands before the dot of an attribute that is set, as `owner` stood."""

    def __init__(self, owner: Any) -> None:
        vars(self)["owner"] = owner

    def __setattr__(self, name: str, value: Any) -> None:
        _changed(setattr, vars(self)["owner"], name, value)


class _Decimals:
    def __getattr__(self, text: str) -> Fraction:
        if text[0] == "_":
            raise AttributeError(text)
        return Fraction(text)


HOOKS: dict[str, Any] = {
    "@decimals": _Decimals(),
    "@decimal": lru_cache(maxsize=1024)(Fraction),
    "@calculate": calculate,
    "@updated": updated,
    "@compare": compare,
    "@attribute": attribute,
    "@indexed": Indexed,
    "@assigned": Assigned,
    "@entering": entering,
    "@printable": printable,
}
