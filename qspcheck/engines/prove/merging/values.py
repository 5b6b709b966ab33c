"""Values that depend on a branch which the path has not taken.

They live only in the variables of rewritten code. Whatever else wants one calls `plain`, which
takes the branch and gives what the real run would have had.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from math import isinf
from operator import eq, is_
from typing import Any, NoReturn

import numpy as np

from qspcheck.engines.prove.logic.forms import UNIT
from qspcheck.engines.prove.logic.formulas import Formula, every, negation, some
from qspcheck.engines.prove.symbolic.path import Path
from qspcheck.engines.prove.symbolic.symbol import Symbol, compare, quotient_of
from qspcheck.predicate.exact.arrays import Scalar, unwrapped

# A set of types, since `isinstance` would ask a stand-in for its class.
DEFERRED: set[type] = set()


class Deferred:
    def __init_subclass__(cls) -> None:
        DEFERRED.add(cls)

    def _refuse(self, *_: object) -> NoReturn:
        raise TypeError("a value has left the code that was rewritten for it")

    __bool__ = __eq__ = __hash__ = _refuse


def plain(value: Any) -> Any:
    return value.plain() if type(value) in DEFERRED else value


class _Unbound(Deferred):
    def plain(self) -> NoReturn:
        raise UnboundLocalError("a variable is read before it is set")


UNBOUND = _Unbound()


@dataclass(eq=False)
class Truth(Deferred):
    """A bool."""

    path: Path
    formula: Formula

    def plain(self) -> bool:
        return self.path.decide(self.formula)


@dataclass(eq=False)
class _WorkedOut(Deferred):
    equal: Any
    """What has the same value, and takes no branch."""
    work_out: Callable[[], Any]
    number: Any = None

    def plain(self) -> Any:
        if self.number is None:
            self.number = self.work_out()
        return self.number


class Amount(_WorkedOut):
    """A number that each real run knows, such as a count. Unlike a Symbol, it can be an index."""


class OfNumpy(_WorkedOut):
    """It has the value of a number or a truth, but may be one of numpy's scalars."""


@dataclass(eq=False)
class Either(Deferred):
    """One of two objects about which nothing more is said."""

    path: Path
    condition: Formula
    yes: Any
    no: Any

    def plain(self) -> Any:
        value: Any = self
        while type(value) in (Either, Union):
            value = value.yes if self.path.decide(value.condition) else value.no
        return plain(value)


class Join(Either):
    """Only a variable holds one. Its sides are merged when that is read, which most never are."""

    is_merged = False
    value: Any

    def plain(self) -> Any:
        return plain(opened(self))


@dataclass(eq=False)
class Union(Either):
    """Of several kinds, as a number or None. `yes` is of the first kind, and `no` of the rest."""

    parts: dict[str, tuple[Formula, Any]]
    """Of each kind it has one value, and its condition."""


NUMBERS = frozenset({int, Fraction, Symbol, Amount})
TRUTHS = frozenset({bool, Truth})
SCALARS = NUMBERS | TRUTHS


def bare(value: Any) -> Any:
    """Python's own number or truth, for one of numpy's. Anything else stays as it is."""
    if type(value) is OfNumpy:
        return value.equal
    return bool(value) if type(value) is np.bool_ else unwrapped(value)


def as_symbol(value: Any) -> Any:
    """For a bare value that is deferred. Any other stays as it is."""
    if type(value) is Truth:
        return Symbol(value.path, value.path.theory.choice(value.formula, UNIT, {}))
    return value.equal if type(value) is Amount else value


def like(operands: Sequence[Any], result: Any, work_out: Callable[[], Any]) -> Any:
    """Gives back its sort to what was made of the operands as symbols. `work_out` would branch."""
    bared = [*map(bare, operands)]
    if type(result) is Symbol and Symbol not in map(type, bared):
        result = Amount(result, work_out)
    if all(map(is_, bared, operands)):
        return result
    kinds = {k.kind if type(k) is Scalar else None for k in operands}
    if type(result) is Symbol and (kind := kinds.pop()) is not None and not kinds:
        return Scalar(result, kind)
    return OfNumpy(result, work_out)


def truth_value(path: Path, formula: Formula) -> bool | Truth:
    return formula if isinstance(formula, bool) else Truth(path, formula)


def formula_of(truth: bool | Truth) -> Formula:
    return truth.formula if isinstance(truth, Truth) else truth


def is_infinite(value: Any) -> bool:
    return type(value) is float and isinf(value)


def is_comparable(value: Any) -> bool:
    """A number, or a tuple of such: it never changes, and equals only its like."""
    return type(value) in SCALARS or (type(value) is tuple and all(map(is_comparable, value)))


def equal(path: Path, left: Any, right: Any) -> Formula:
    """Of two comparable values."""
    kinds = {type(left), type(right)}
    if tuple in kinds:
        is_alike = len(kinds) == 1 and len(left) == len(right)
        return is_alike and every(equal(path, *pair) for pair in zip(left, right))
    if kinds == {int}:
        return bool(left == right)
    if kinds <= TRUTHS:
        return path.theory.either(formula_of(left), other := formula_of(right), negation(other))
    return compare(path, as_symbol(left), eq, as_symbol(right))


def joined(path: Path, condition: Formula, yes: Any, no: Any) -> Any:
    """`yes if condition else no`."""
    if yes is no or (type(yes) is type(no) and type(yes) in (int, str) and yes == no):
        return no
    if isinstance(condition, bool):
        return yes if condition else no
    # Nested branches that mostly leave a variable alone become one.
    if type(no) is Join and no.no is yes:
        return Join(path, every([negation(condition), no.condition]), no.yes, yes)
    if type(no) is Join and no.yes is yes:
        return Join(path, negation(some([condition, no.condition])), no.no, yes)
    return Join(path, condition, yes, no)


def opened(value: Any) -> Any:
    """The same value, but no Join. A chain of them may be too long for recursion."""
    if type(value) is not Join:
        return value
    pending = [value]
    while not value.is_merged:
        top = pending[-1]
        if inner := [k for k in (top.yes, top.no) if type(k) is Join and not k.is_merged]:
            pending += inner
        elif not pending.pop().is_merged:
            top.value, top.is_merged = _merged(top), True
    return value.value


def _union(path: Path, parts: dict[str, tuple[Formula, Any]]) -> Any:
    (_, (condition, first)), *others = parts.items()
    return Union(path, condition, first, _union(path, dict(others)), parts) if others else first


def _kind(value: Any) -> str:
    if type(value) in SCALARS:
        return "truth" if type(value) in TRUTHS else "number"
    if value is None or is_infinite(value):
        return str(value)
    return "unbound" if value is UNBOUND else "other"


def _merged(join: Join) -> Any:
    path, sides, parts = join.path, map(opened, (join.yes, join.no)), {}
    left, right = (k.parts if type(k) is Union else {_kind(bare(k)): (True, k)} for k in sides)
    for kind, (_, some_value) in (left | right).items():
        (if_a, a), (if_b, b) = (side.get(kind, (False, some_value)) for side in (left, right))
        value = a if a is b else _of_one_kind(Either(path, join.condition, a, b), kind)
        parts[kind] = path.theory.either(join.condition, if_a, if_b), value
    return _union(path, parts)


def _of_one_kind(either: Either, kind: str) -> Any:
    path, condition, sides = either.path, either.condition, (either.yes, either.no)
    value, other = map(bare, sides)
    if kind == "other":
        return either
    if kind == "truth":
        value = truth_value(path, path.theory.either(condition, *map(formula_of, (value, other))))
    if kind == "number":
        (a, below), (b, below_b) = (quotient_of(path, as_symbol(k)) for k in (value, other))
        if below != below_b:
            return either
        value = Symbol(path, path.theory.choice(condition, a, b), below)
    return like(sides, value, either.plain)
