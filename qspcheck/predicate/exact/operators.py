"""What Python's operators, attributes and indices mean in the exact copy."""

import numbers
import operator
from collections.abc import Callable
from contextlib import suppress
from fractions import Fraction
from functools import lru_cache, partial
from types import ModuleType
from typing import Any

import numpy as np

from qspcheck.predicate.exact import arrays, precise
from qspcheck.predicate.exact.arrays import NUMPYS
from qspcheck.predicate.exact.border import PLAIN, entering, foreign_operation, is_foreign, mapped
from qspcheck.predicate.exact.estimate import Estimate
from qspcheck.predicate.exact.ranges import CONSTANTS, Range, is_infinite
from qspcheck.predicate.exact.rounding import ROUNDING, Reading
from qspcheck.predicate.exact.stand_in import Operation

_EXACT: dict[str, Operation] = {"truediv": precise.quotient, "pow": precise.power}
_SCALARS = {bool, int, Fraction, Range, Estimate}


def printable(value: Any) -> Any:
    """A float for a format such as `.2f`, which decides nothing."""
    kind = type(value := value.item() if type(value) is arrays.Scalar else value)
    return value.middle if kind is Range else float(value) if kind is Fraction else value


def calculate(name: str, left: Any, right: Any) -> Any:
    """A binary operator, by its name in `operator`."""
    if type(left) not in PLAIN or type(right) not in PLAIN:
        left, right = entering(left), entering(right)
        if is_foreign(left) or is_foreign(right):
            return foreign_operation(getattr(operator, name), left, right)
        if (type(left) in NUMPYS or type(right) in NUMPYS) and type(left) is not str:
            return arrays.operate(getattr(operator, name), left, right)
    if name == "mod" and type(left) is str:
        right = mapped(right, printable)
    if name in ("floordiv", "mod") and is_infinite(right) and precise.is_rational(left):
        return precise.by_infinity(name, left, right)
    return entering((_EXACT.get(name) or getattr(operator, name))(left, right))


def updated(name: str, target: Any, value: Any) -> Any:
    """`target += value`, and the like."""
    if not hasattr(type(target), in_place := f"__i{name.rstrip('_')}__"):
        return calculate(name, target, value)
    if is_foreign(target):
        return foreign_operation(getattr(operator, in_place), target, value)
    return getattr(operator, in_place)(target, entering(value))


def _as_estimates(value: Any) -> Any:
    """Another library's floats, which it would compare out of our sight."""
    if isinstance(value, numbers.Number) and not isinstance(value, numbers.Rational):
        return entering(complex(value).real)  # type: ignore[call-overload]
    if hasattr(type(value), "__array__") and type(value) not in NUMPYS:
        return arrays.held(np.asarray(value).real, _as_estimates)
    return value


def compare(name: str, left: Any, right: Any) -> Any:
    relation = getattr(operator, name)
    if type(left) in _SCALARS and type(right) in _SCALARS:
        return relation(left, right)
    left, right = mapped(left, entering), mapped(right, entering)
    if not (is_foreign(left) or is_foreign(right)):
        is_numpys = type(left) in NUMPYS or type(right) in NUMPYS
        return arrays.operate(relation, left, right) if is_numpys else relation(left, right)
    if ROUNDING.reading is Reading.CAUTIOUS:
        before = len(ROUNDING.close_calls)
        with suppress(Exception):
            relation(_as_estimates(left), _as_estimates(right))
        ROUNDING.is_lost |= len(ROUNDING.close_calls) > before
    return foreign_operation(relation, left, right)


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
        if is_foreign(self._owner):
            foreign_operation(operator.setitem, self._owner, index, value)
        else:
            self._owner[index] = value

    def __delitem__(self, index: Any) -> None:
        del self._owner[index]


class Assigned:
    """Stands before the dot of an attribute that is set, as `owner` stood."""

    def __init__(self, owner: Any) -> None:
        vars(self)["owner"] = owner

    def __setattr__(self, name: str, value: Any) -> None:
        if is_foreign(owner := vars(self)["owner"]):
            foreign_operation(setattr, owner, name, value)
        else:
            setattr(owner, name, value)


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
    "@inverted": operator.invert,
    "@attribute": attribute,
    "@indexed": Indexed,
    "@assigned": Assigned,
    "@entering": entering,
    "@printable": printable,
}

# What is called in the place of each, since it would apply an operator out of our sight.
VERSIONS: dict[Any, Callable[..., Any]] = {
    **{
        getattr(operator, prefix + name): partial(version, name)
        for name in ("truediv", "floordiv", "mod", "pow")
        for prefix, version in (("", calculate), ("i", updated))
    },
    pow: lambda base, exp, mod=None: (
        calculate("pow", base, exp) if mod is None else pow(base, exp, mod)
    ),
    divmod: lambda a, b: (calculate("floordiv", a, b), calculate("mod", a, b)),
}
