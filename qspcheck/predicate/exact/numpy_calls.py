"""Runs an operation of `numpy_table` on exact arrays.

Real numpy, on dummies, says whether it is an error and what sort of thing it gives. Only the values
are worked out here. Whatever fails on the way is left to real numpy, in floating point.
"""

import operator
from collections import deque
from collections.abc import Sequence
from functools import cache, partial
from typing import Any

import numpy as np

import qspcheck.predicate.exact.border as border
from qspcheck.predicate.exact.arrays import (
    EITHER,
    INT,
    KINDS,
    LEFT_TO_NUMPY,
    NUMBERS,
    NUMPYS,
    OBJECT,
    REAL,
    SCALARS,
    SEQUENCES,
    Array,
    Kind,
    Numeric,
    Scalar,
    as_option,
    cast,
    checked,
    holding,
    kind_of,
    note_that_kind_matters,
    plain,
    read,
    stored,
)
from qspcheck.predicate.exact.numpy_table import (
    OPERATORS,
    OPTIONS,
    STORED,
    TABLE,
    TAKING_NAN,
    Row,
    divided,
)
from qspcheck.predicate.exact.stand_in import RELATIONS, Operation


def _kind_like(real: Any, whole: Any) -> Kind:
    """`real` is what numpy gives if unknown numbers are reals, and `whole` if they are ints."""
    kind = KINDS[real.dtype] if hasattr(real, "dtype") else OBJECT
    return EITHER if kind is REAL and whole.dtype == np.int64 else kind


def _shaped_like(result: Any, real: Any, whole: Any) -> Any:
    if type(real) is tuple:
        return tuple(map(_shaped_like, result, real, whole))
    array = checked(result, _kind_like(real, whole))
    return array if type(real) is np.ndarray else array.part(array.entries[()])


def _has_nan(operand: Numeric) -> bool:
    return operand.kind >= REAL and any(k != k for k in operand.entries.flat if type(k) is float)


class _Call:
    """A call that the table allows. Its operands are read, and its options are numpy's own."""

    def __init__(self, row: Row, given: Sequence[Any], named: dict[str, Any]) -> None:
        if len(given) > len(row.positional) or (named and named.keys() - row.parameters):
            raise TypeError("the table does not allow these arguments")
        self._row, self._keywords = row, list(named)
        self._has_array = Array in map(type, given)
        self._operands: list[Numeric] = []
        self._names = row.positional[: len(given)] + self._keywords
        self._arguments = list(map(self._read, self._names, [*given, *named.values()]))

    def _read(self, name: str, value: Any) -> Any:
        if name == "dtype" and isinstance(value, type) and issubclass(value, float):
            return float  # The search has a class of its own in the place of `float`.
        if name in OPTIONS:
            return as_option(value)
        if name == "arrays" and type(value) in (Array, list, tuple):
            return [self._read("a", part) for part in value]
        if name in ("arrays", "array", "out") and type(value) is not Array:
            raise TypeError("this must be an array")
        if value is None and name not in ("a", "x", "y"):
            return None
        self._operands.append(operand := read(value))
        if name != "out" and self._row.name not in TAKING_NAN and _has_nan(operand):
            raise TypeError("nan is left to numpy")
        return operand

    def _run(self, function: Operation, convert: Operation, kind: Kind) -> Any:
        values = [convert(name, value, kind) for name, value in zip(self._names, self._arguments)]
        named = {name: values.pop() for name in reversed(self._keywords)}
        return function(*values, **named)

    def _dummy(self, name: str, argument: Any, unknown: Kind) -> Any:
        if name == "arrays":
            return [part.dummy(unknown) for part in argument]
        return argument if name in OPTIONS or argument is None else argument.dummy(unknown)

    def _entries(self, name: str, argument: Any, kind: Kind) -> Any:
        if name == "arrays":
            return [part.entries for part in argument]
        if name in OPTIONS or argument is None:
            return holding(kind) if name == "dtype" else argument
        if name in STORED:
            argument = (cast if argument is self._operands[0] else stored)(argument, kind)
        return argument.entries.item() if name in ("initial", "val") else argument.entries

    def on_dummies(self) -> tuple[Any, Any]:
        """What real numpy gives if the unknown numbers are reals, and if they are ints."""
        real = self._run(self._row.real, self._dummy, REAL)
        if EITHER in [operand.kind for operand in self._operands]:
            try:
                return real, self._run(self._row.real, self._dummy, INT)
            except LEFT_TO_NUMPY:
                note_that_kind_matters()
        return real, real

    def result(self) -> Any:
        row, operands, (real, whole) = self._row, self._operands, self.on_dummies()
        if "out" in self._names:
            # The dummies have shown that nothing is cut off.
            named = dict(zip(self._names, self._arguments))
            out = named.pop("out")
            given = [named.pop(name) for name in list(named) if name not in self._keywords]
            result = _Call(TABLE[row.name], given, named).result()
            out.entries[...] = cast(read(result), out.kind).entries
            return out if type(real) is np.ndarray else out[()]
        kind = operands[0].kind if real is None else _kind_like(real, whole)
        if row.name == "asarray" and self._has_array and operands[0].kind is EITHER < kind:
            note_that_kind_matters()  # Only an array of ints would be copied.
        function = row.on_objects
        if "dtype" in row.parameters and "dtype" not in self._names:
            function = partial(function, dtype=holding(kind))
        result = self._run(function, self._entries, kind)
        is_same = type(real) is np.ndarray and operands and result is operands[0].entries
        return operands[0] if is_same else _shaped_like(result, real, whole)


def apply(row: Row, /, *given: Any, **named: Any) -> Any:
    """What cannot be done exactly is done by real numpy, which so also raises every error."""
    try:
        return _Call(row, given, named).result()
    except LEFT_TO_NUMPY:
        pass
    return border.call_in_floats(row.real, *given, **named)


@cache
def _kind_of_result(name: str, *kinds: Kind) -> Kind:
    """An operator's does not depend on the shapes, so real numpy is asked only once."""
    operands = [Array(np.ones((1, 1), holding(kind)), kind) for kind in kinds]
    return _kind_like(*_Call(OPERATORS[name], operands, {}).on_dummies())


def _operated(name: str, left: Numeric, right: Numeric) -> Any:
    kind = _kind_of_result(name, left.kind, right.kind)
    array = checked(OPERATORS[name].on_objects(left.entries, right.entries), kind)
    return array if array.entries.ndim else array.part(array.entries[()])


def _number_and_kind(value: Any) -> tuple[Any, Kind | None]:
    return (value.number, value.kind) if type(value) is Scalar else (value, kind_of(type(value)))


def operate(operation: Operation, left: Any, right: Any) -> Any:
    """A binary operator, with something of numpy's on at least one side."""
    name = operation.__name__
    (a, first), (b, second) = _number_and_kind(left), _number_and_kind(right)
    if first in NUMBERS and second in NUMBERS:
        # Loops over entries spend their time here, and there is nothing to ask numpy.
        if name in RELATIONS:
            return np.True_ if operation(a, b) else np.False_
        if name in ("add", "sub", "mul"):
            return Scalar(operation(a, b), max(first, second))
        if name == "truediv":
            return Scalar(divided(a, b), REAL)
    if operation is divmod:
        return operate(operator.floordiv, left, right), operate(operator.mod, left, right)
    left, right = border.entering(left), border.entering(right)
    scalar, other = (left, right) if type(left) in SCALARS else (right, left)
    if type(scalar) in SCALARS and type(other) not in NUMPYS:
        if name == "mul" and issubclass(type(other), (list, tuple, deque)):
            return other * operator.index(scalar)
        if kind_of(type(other)) in (None, OBJECT) and not issubclass(type(other), SEQUENCES):
            return operation(plain(left), plain(right))
    try:
        return _operated(name, read(left), read(right))
    except LEFT_TO_NUMPY:
        pass
    return border.call_in_floats(operation, left, right)
