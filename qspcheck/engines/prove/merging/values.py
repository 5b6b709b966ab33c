"""Values that depend on a branch which the path has not taken.

They live only in the variables of rewritten code. Whatever else wants one calls `plain`, which
takes the branch and gives what the real run would have had.
"""

from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import cache
from math import isinf
from typing import Any, NoReturn

import numpy as np

from qspcheck.engines.prove.logic.forms import UNIT, Form
from qspcheck.engines.prove.logic.formulas import Formula, every, negation, some
from qspcheck.engines.prove.symbolic.path import Path
from qspcheck.engines.prove.symbolic.symbol import Quotient, Symbol, quotient_of
from qspcheck.predicate.exact.arrays import Scalar, unwrapped

# A set of types, since `isinstance` would ask a stand-in for its class.
DEFERRED: set[type] = set()


class Deferred:
    def __init_subclass__(cls) -> None:
        DEFERRED.add(cls)

    def plain(self) -> Any:
        raise NotImplementedError

    def _refuse(self, *_: object) -> NoReturn:
        raise TypeError("a value has left the code that was rewritten for it")

    __bool__ = __eq__ = __hash__ = _refuse


def plain(value: Any) -> Any:
    return value.plain() if type(value) in DEFERRED else value


class _Unbound(Deferred):
    def plain(self) -> NoReturn:
        raise UnboundLocalError("a variable is read before it is set")


UNBOUND = _Unbound()


class Truth(Deferred):
    """A bool."""

    def __init__(self, path: Path, formula: Formula) -> None:
        self.path, self.formula = path, formula

    def plain(self) -> bool:
        return self.path.decide(self.formula)


class Amount(Deferred):
    """A number that each real run knows, such as a count. Unlike a Symbol, it can be an index."""

    def __init__(self, form: Form, work_out: Callable[[], Any]) -> None:
        self.form, self._work_out, self._number = form, work_out, None

    def plain(self) -> Any:
        if self._number is None:
            self._number = self._work_out()
        return self._number


class OfNumpy(Deferred):
    """It has the value of a number or a truth, but may be one of numpy's scalars."""

    def __init__(self, bare: Any, work_out: Callable[[], Any]) -> None:
        self.bare, self.plain = bare, cache(work_out)  # type: ignore[method-assign]


def bare(value: Any) -> Any:
    """Python's own number or truth, for one of numpy's. Anything else stays as it is."""
    if type(value) is OfNumpy:
        return value.bare
    return bool(value) if type(value) is np.bool_ else unwrapped(value)


def like(operands: Sequence[Any], result: Any, work_out: Callable[[], Any]) -> Any:
    """`result` was made of the bare operands. `work_out` takes the branches, and gives its sort."""
    if all(bare(k) is k for k in operands):
        return result
    kinds = {k.kind if type(k) is Scalar else None for k in operands}
    if type(result) is Symbol and (kind := kinds.pop()) is not None and not kinds:
        return Scalar(result, kind)
    return OfNumpy(result, work_out)


class Either(Deferred):
    """One of two objects about which nothing more is said."""

    def __init__(self, path: Path, condition: Formula, yes: Any, no: Any) -> None:
        self.path, self.condition, self.yes, self.no = path, condition, yes, no

    def plain(self) -> Any:
        value: Any = self
        while type(value) is Either:
            value = value.yes if self.path.decide(value.condition) else value.no
        return plain(value)


class Mixed(Deferred):
    """Of several kinds, as a number or None. Of each kind it has one value, and its condition."""

    def __init__(self, path: Path, parts: dict[str, tuple[Formula, Any]]) -> None:
        self.path, self.parts = path, parts

    def plain(self) -> Any:
        *others, (_, last) = self.parts.values()
        return plain(next((value for when, value in others if self.path.decide(when)), last))


class Join(Deferred):
    """`yes if condition else no`. It is worked out when it is read, which most never are."""

    def __init__(self, path: Path, condition: Formula, yes: Any, no: Any) -> None:
        self.path, self.condition, self.yes, self.no = path, condition, yes, no
        self._merged: Any = self

    def merged(self) -> Any:
        pending = [self]
        while pending:
            top = pending[-1]
            if inner := [k for k in (top.yes, top.no) if type(k) is Join and k._merged is k]:
                pending += inner
            elif pending.pop()._merged is top:
                top._merged = _merged(top.path, top.condition, opened(top.yes), opened(top.no))
        return self._merged

    def plain(self) -> Any:
        return plain(self._merged if self._merged is not self else self.merged())


NUMBERS = frozenset({int, Fraction, Symbol, Amount})
TRUTHS = frozenset({bool, Truth})


def opened(value: Any) -> Any:
    """The same value, but no Join."""
    if type(value) is not Join:
        return value
    return value._merged if value._merged is not value else value.merged()


def truth_value(path: Path, formula: Formula) -> bool | Truth:
    return formula if isinstance(formula, bool) else Truth(path, formula)


def formula_of(truth: bool | Truth) -> Formula:
    return truth.formula if isinstance(truth, Truth) else truth


def quotient(path: Path, number: Any) -> Quotient:
    """Of anything among NUMBERS and TRUTHS."""
    if type(number) is Amount:
        return number.form, UNIT
    if type(number) is Truth:
        return path.theory.choice(number.formula, UNIT, {}), UNIT
    return quotient_of(path, number)


def joined(path: Path, condition: Formula, yes: Any, no: Any) -> Any:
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


def _kind(value: Any) -> str:
    if type(value) in NUMBERS or type(value) in TRUTHS:
        return "truth" if type(value) in TRUTHS else "number"
    if value is None or (type(value) is float and isinf(value)):
        return str(value)
    return "unbound" if value is UNBOUND else "other"


def _merged(path: Path, condition: Formula, yes: Any, no: Any) -> Any:
    left, right = (k.parts if type(k) is Mixed else {_kind(bare(k)): (True, k)} for k in (yes, no))
    parts = {}
    for kind in {**left, **right}:
        (if_a, a), (if_b, b) = left.get(kind, (False, None)), right.get(kind, (False, None))
        value = a if kind in left else b
        if kind in left and kind in right and a is not b:
            either = Either(path, condition, a, b)
            merged = _of_one_kind(path, condition, bare(a), bare(b))
            value = either if type(merged) is Either else like((a, b), merged, either.plain)
        parts[kind] = path.theory.either(condition, if_a, if_b), value
    return Mixed(path, parts) if len(parts) > 1 else value


def _of_one_kind(path: Path, condition: Formula, yes: Any, no: Any) -> Any:
    if type(yes) in TRUTHS and type(no) in TRUTHS:
        return truth_value(path, path.theory.either(condition, formula_of(yes), formula_of(no)))
    if _kind(yes) in ("inf", "-inf"):
        return yes
    either = Either(path, condition, yes, no)
    if type(yes) not in NUMBERS or type(no) not in NUMBERS:
        return either
    (a, below_a), (b, below_b) = quotient(path, yes), quotient(path, no)
    if below_a != below_b:
        return either
    form = path.theory.choice(condition, a, b)
    is_unknown = Symbol in (type(yes), type(no))
    return Symbol(path, form, below_a) if is_unknown else Amount(form, either.plain)
