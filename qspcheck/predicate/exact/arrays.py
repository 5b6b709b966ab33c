"""numpy's arrays and scalars in the exact copy. They hold Python's own numbers, and their kind.

An operation in `numpy_table` is run twice. Real numpy, on dummies, says whether it is an error and
what sort of thing it gives; then the values are worked out exactly. All else is left to real numpy,
in floating point.
"""

import math
import operator
from collections import deque
from collections.abc import Iterator, Sequence, ValuesView
from contextlib import suppress
from enum import IntEnum
from fractions import Fraction
from functools import cache, partial
from types import MethodType
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import as_strided

import qspcheck.predicate.exact.border as border
from qspcheck.predicate.exact import precise
from qspcheck.predicate.exact.numpy_table import (
    OPERATORS,
    OPTIONS,
    STORED,
    TABLE,
    TAKING_NAN,
    Entries,
    Row,
    as_real,
    as_reals,
    divided,
    each,
    method,
)
from qspcheck.predicate.exact.rounding import ROUNDING
from qspcheck.predicate.exact.stand_in import ARITHMETIC, RELATIONS, Operation, Operators
from qspcheck.problem.model import Expression


class Kind(IntEnum):
    """Of an array's entries, in the order in which numpy promotes them. A Fraction is a real."""

    BOOL = 0
    INT = 1
    EITHER = 2
    """For the prover: ints if the unknown numbers are whole, and else reals."""
    REAL = 3
    OBJECT = 4


BOOL, INT, EITHER, REAL, OBJECT = Kind
_NUMBERS = (INT, EITHER, REAL)
_DTYPES = tuple(map(np.dtype, (bool, np.int64, float, float, object)))
_KINDS = dict(zip(_DTYPES, Kind))
_LEFT_TO_NUMPY = (
    ArithmeticError,
    AttributeError,
    LookupError,
    NotImplementedError,
    TypeError,
    ValueError,
)
_ATOMS = frozenset({int, Fraction, bool, str})
_SEQUENCES = (list, tuple, range, deque)


class Numeric(Operators):
    """What an array and a scalar share."""

    __slots__ = ()
    __array_ufunc__ = None  # So numpy's own operators hand over to ours.
    entries: Entries
    kind: Kind

    def _calculate(self, operation: Operation, left: Any, right: Any) -> Any:
        return operate(operation, left, right)

    def _signed(self, operation: Operation) -> Any:
        return apply(OPERATORS[operation.__name__], self)

    def _stepped(self, step: Operation, *digits: int) -> Any:
        is_numpys = isinstance(step(self.dummy(), *digits), np.generic)
        result = step(self.item(), *digits)
        return Scalar(result, self.kind) if is_numpys else result

    def __float__(self) -> float:
        ROUNDING.leave_exact("numpy")
        return float(self.in_floats())

    def __exact_float__(self) -> Any:
        float(self.dummy())  # It may be an error.
        return as_real(self.item())

    def __index__(self) -> int:
        return self._stepped(operator.index)  # type: ignore[no-any-return]

    def __array__(self, dtype: Any = None, copy: object = None) -> Entries:
        ROUNDING.leave_exact("numpy")
        return np.asarray(self.in_floats(), dtype)

    def __getattr__(self, name: str) -> Any:
        if name[0] == "_":
            raise AttributeError(name)
        if row := TABLE.get(f".{name}"):
            return MethodType(partial(apply, row), self)
        if name in ("shape", "ndim", "size"):
            return getattr(self.entries, name)
        if callable(getattr(self.dummy(), name)):
            return MethodType(partial(border.call_in_floats, method(name)), self)
        return border.call_in_floats(getattr, self, name)

    @property
    def T(self) -> Any:
        return self.transpose()

    @property
    def dtype(self) -> np.dtype[Any]:
        if self.kind is EITHER:
            _note_that_kind_matters()
        return _DTYPES[self.kind]

    def item(self, *index: Any) -> Any:
        entry = self.entries.item(*index)
        return as_real(entry) if self.kind is REAL else entry

    def tolist(self) -> Any:
        entries = as_reals(self.entries) if self.kind is REAL else self.entries
        return np.asarray(entries, object).tolist()

    def dummy(self, unknown: Kind = REAL) -> Any:
        """Real numpy's own, of this shape and kind."""
        dtype = _DTYPES[unknown if self.kind is EITHER else self.kind]
        return np.ones(self.entries.shape, dtype) if type(self) is not Scalar else dtype.type(1)

    def in_floats(self) -> Any:
        """Real numpy's own, with these values as nearly as it can hold them."""
        if self.kind is OBJECT:
            return np.asarray(each(border.as_floats)(self.entries), object)
        try:
            real = self.entries.astype(_DTYPES[self.kind])
        except OverflowError:
            real = self.entries.astype(float)
        return real[()] if type(self) is Scalar else real


class Scalar(Numeric):
    """An `np.int64` or an `np.float64`. An `np.bool_` is one only while it is being worked on."""

    __slots__ = ("kind", "number")

    def __init__(self, number: Any, kind: Kind) -> None:
        self.number, self.kind = number, kind

    @property
    def entries(self) -> Entries:  # type: ignore[override]
        return np.array(self.number, _holding(self.kind))

    def tolist(self) -> Any:
        return as_real(self.number) if self.kind is REAL else self.number

    def __index__(self) -> int:
        return self.number if self.kind is INT else super().__index__()  # type: ignore[no-any-return]

    def __hash__(self) -> int:
        return hash(self.number)

    def __repr__(self) -> str:
        return str(self.number)


class _Number(Scalar):
    """One of Python's own, as an operand."""

    __slots__ = ()

    def dummy(self, unknown: Kind = REAL) -> Any:
        return (True, 1, 1.0 if unknown is REAL else 1, 1.0, 1)[self.kind]


class Array(Numeric):
    __slots__ = ("entries", "kind")
    __class__, __hash__ = np.ndarray, None  # type: ignore[assignment]

    def __init__(self, entries: Entries, kind: Kind) -> None:
        """`entries` are bools if the kind is, and else objects. A real may be held as an int."""
        self.entries, self.kind = entries, kind

    def part(self, part: Any) -> Any:
        """For a view of its entries, or one of them."""
        if type(part) is np.ndarray:
            return Array(part, self.kind)
        return Scalar(part, self.kind) if self.kind in _NUMBERS else part

    def __getitem__(self, index: Any) -> Any:
        return self.part(self.entries[_as_option(index)])

    def __setitem__(self, index: Any, value: Any) -> None:
        try:
            place, operand = _as_option(index), read(value)
            if not operand.entries.ndim:
                self.entries[place] = _stored(operand, self.kind).entries.item()
            elif np.ndim(self.entries[place]):  # Else the whole array would become one entry.
                self.entries[place] = _stored(operand, self.kind).entries
            else:
                raise TypeError("this is left to numpy")
        except _LEFT_TO_NUMPY:
            border.call_in_floats(operator.setitem, self, index, value)

    def __iter__(self) -> Iterator[Any]:
        return map(self.part, self.entries)

    def __len__(self) -> int:
        return len(self.entries)

    def __contains__(self, value: Any) -> bool:
        return bool((self == value).any())

    def __bool__(self) -> bool:
        return bool(self.entries)

    def __copy__(self) -> Any:
        return Array(self.entries.copy("K"), self.kind)

    def __reduce__(self) -> Any:
        return Array, (self.entries, self.kind)

    def __repr__(self) -> str:
        return f"array({self.entries.tolist()})"

    def as_view(self, copy: Entries, made: Any) -> Any:
        """If real numpy has made a view of this array's copy, the same view of the array itself."""
        if made is copy:
            return self
        if type(made) is not np.ndarray or not np.may_share_memory(made, copy):
            return made
        if (made.dtype, copy.strides) != (copy.dtype, self.entries.strides):
            view = border.entering(made)
            getattr(view, "entries", view).flags.writeable = False  # A change would be lost.
            return view
        start = (made.ctypes.data - copy.ctypes.data) // copy.itemsize
        return self.part(as_strided(self.entries.ravel("K")[start:], made.shape, made.strides))

    @property
    def flat(self) -> "Flat":
        return Flat(self.entries.flat, self.kind)  # type: ignore[arg-type]


def _define_in_place(name: str) -> None:
    update = getattr(operator, special := f"__i{name.rstrip('_')}__")
    row = Row(OPERATORS[name].name, "x y out", lambda _, value, out: update(out, value))
    setattr(Array, special, lambda self, value: apply(row, self, value, self))


for _name in ARITHMETIC:
    _define_in_place(_name)


class Flat(Array):
    """Its `entries` are numpy's flat iterator."""

    __slots__ = ()
    __class__ = np.flatiter  # type: ignore[assignment]

    def __next__(self) -> Any:
        return self.part(next(self.entries))  # type: ignore[call-overload]

    def in_floats(self) -> Any:
        return Array(self.entries.base, self.kind).in_floats().flat  # type: ignore[arg-type]


SCALARS = (Scalar, np.bool_)
NUMPYS = frozenset({*SCALARS, Array, Flat})


def _holding(kind: Kind) -> type:
    return bool if kind is BOOL else object


def _note_that_kind_matters() -> None:
    ROUNDING.note_unlike_numpy("has an array that numpy makes of ints only if all are whole")


@cache
def _kind_of(entry: type) -> Kind | None:
    """None for what no exact array holds."""
    if issubclass(entry, int):
        return BOOL if entry is bool else INT
    if issubclass(entry, precise.Unknown):
        return EITHER
    if entry is float or (issubclass(entry, precise.NUMBERS) and not issubclass(entry, float)):
        return REAL
    return OBJECT if entry in (Expression, type(None)) else None


def _checked(values: Any, kind: Kind) -> Array:
    """Raises unless each value is of this kind, or of a lower one, and none was rounded."""
    if kind is BOOL:
        return Array(np.asarray(values, bool), BOOL)
    entries = np.asarray(values.item() if isinstance(values, np.generic) else values, object)
    types = set(map(type, entries.flat))
    for held in map(_kind_of, types):
        if held is None or held > kind:
            raise TypeError("an entry is of another kind")
    if float in types and any(map(border.is_bare_float, entries.flat)):
        raise TypeError("an entry was rounded")
    is_mixed = bool in types and kind is not OBJECT
    return Array(np.asarray(+entries, object) if is_mixed else entries, kind)


def _nested(value: Any) -> tuple[Any, Kind]:
    """Python's own numbers in nested lists, and the kind of array that numpy makes of them."""
    if issubclass(type(value), _SEQUENCES):
        kinds: Any = set(map(_kind_of, map(type, value)))
        if None in kinds:
            value, kinds = zip(*map(_nested, value))
        return value, max(kinds, default=REAL)
    operand = read(value)
    return operand.entries.tolist() if operand.size else operand.entries, operand.kind


def read(value: Any) -> Numeric:
    """An operand, as numpy would take it. Raises if we cannot hold it."""
    if type(value) in (Array, Scalar, _Number):
        return value  # type: ignore[no-any-return]
    if type(value) is Flat:
        return Array(np.asarray(value.entries), value.kind)
    if issubclass(type(value), _SEQUENCES):
        return _checked(*_nested(value))
    if type(value) is np.bool_:
        return Scalar(bool(value), BOOL)
    if (kind := _kind_of(type(value := border.entering(value)))) is not None:
        return _Number(value, kind)
    if type(value) not in NUMPYS:
        raise TypeError("this is no array")
    return value  # type: ignore[no-any-return]


def _cast(operand: Numeric, kind: Kind) -> Numeric:
    if operand.kind is kind:
        return operand
    entries = operand.entries.astype(object)
    return _checked(each(math.trunc)(entries) if kind is INT < operand.kind else entries, kind)


def _stored(value: Numeric, kind: Kind) -> Numeric:
    """As it goes into an array of this kind."""
    if kind in (INT, EITHER) and value.kind > INT:
        ROUNDING.note_unlike_numpy("stores a number that an array of ints would cut off")
    return _cast(value, REAL if kind is EITHER else kind)


def _as_option(value: Any) -> Any:
    """An index, a shape or the like, as real numpy must have it."""
    if type(value) is tuple:
        return tuple(map(_as_option, value))
    if type(value) is Scalar and value.kind is INT:
        return value.number
    return value if type(value) in (int, slice) else border.as_floats(value)


def _kind_like(real: Any, whole: Any) -> Kind:
    """`real` is what numpy gives if unknown numbers are reals, and `whole` if they are ints."""
    kind = _KINDS[real.dtype] if hasattr(real, "dtype") else OBJECT
    return EITHER if kind is REAL and whole.dtype == np.int64 else kind


def _shaped_like(result: Any, real: Any, whole: Any) -> Any:
    if type(real) is tuple:
        return tuple(map(_shaped_like, result, real, whole))
    array = _checked(result, _kind_like(real, whole))
    return array if type(real) is np.ndarray else array[()]


class _Call:
    """A call that the table allows. Its operands are read, and its options are numpy's own."""

    def __init__(self, row: Row, given: Sequence[Any], named: dict[str, Any]) -> None:
        if len(given) > len(row.positional) or named.keys() - row.parameters:
            raise TypeError("the table does not allow these arguments")
        self._row, self._keywords = row, list(named)
        self._operands: list[Numeric] = []
        self._names = row.positional[: len(given)] + self._keywords
        self._arguments = list(map(self._read, self._names, [*given, *named.values()]))

    def _read(self, name: str, value: Any) -> Any:
        if name in OPTIONS:
            return _as_option(value)
        if name == "arrays" and type(value) in (Array, list, tuple):
            return [self._read("a", part) for part in value]
        if name in ("arrays", "array", "out") and type(value) is not Array:
            raise TypeError("this must be an array")
        if value is None and name not in ("a", "x", "y"):
            return None
        self._operands.append(operand := read(value))
        is_checked = operand.kind >= REAL and name != "out" and self._row.name not in TAKING_NAN
        if is_checked and any(k != k for k in operand.entries.flat if type(k) is float):
            raise TypeError("nan is left to numpy")
        return operand

    def _run(self, function: Operation, convert: Operation, kind: Kind) -> Any:
        values = [convert(name, value, kind) for name, value in zip(self._names, self._arguments)]
        named = {name: values.pop() for name in reversed(self._keywords)}
        return function(*values, **named)

    def _dummy(self, name: str, argument: Any, unknown: Kind) -> Any:
        if name == "arrays":
            return [part.dummy(unknown) for part in argument]
        return argument.dummy(unknown) if isinstance(argument, Numeric) else argument

    def _entries(self, name: str, argument: Any, kind: Kind) -> Any:
        if name == "arrays":
            return [part.entries for part in argument]
        if name == "dtype":
            return _holding(kind)
        if not isinstance(argument, Numeric):
            return argument
        if name in STORED:
            argument = (_cast if argument is self._operands[0] else _stored)(argument, kind)
        return argument.entries.item() if name in ("initial", "val") else argument.entries

    def result(self) -> Any:
        row, operands = self._row, self._operands
        real = whole = self._run(row.real, self._dummy, REAL)
        if any(operand.kind is EITHER for operand in operands):
            try:
                whole = self._run(row.real, self._dummy, INT)
            except _LEFT_TO_NUMPY:
                _note_that_kind_matters()
        if "out" in self._names:
            # The dummies have shown that nothing is cut off.
            *operands, out = operands
            result = _Call(TABLE[row.name], operands, {}).result()
            out.entries[...] = _cast(read(result), out.kind).entries
            return out
        kind = operands[0].kind if real is None else _kind_like(real, whole)
        if row.name == "asarray" and operands[0].kind is EITHER < kind:
            _note_that_kind_matters()  # Only an array of ints would be copied.
        function = row.on_objects
        if "dtype" in row.parameters and "dtype" not in self._names:
            function = partial(function, dtype=_holding(kind))
        result = self._run(function, self._entries, kind)
        is_same = type(real) is np.ndarray and operands and result is operands[0].entries
        return operands[0] if is_same else _shaped_like(result, real, whole)


def apply(row: Row, /, *given: Any, **named: Any) -> Any:
    """What cannot be done exactly is done by real numpy, which so also raises every error."""
    with suppress(*_LEFT_TO_NUMPY):
        return _Call(row, given, named).result()
    return border.call_in_floats(row.real, *given, **named)


def _number_and_kind(value: Any) -> tuple[Any, Kind | None]:
    return (value.number, value.kind) if type(value) is Scalar else (value, _kind_of(type(value)))


def operate(operation: Operation, left: Any, right: Any) -> Any:
    """A binary operator, with something of numpy's on at least one side."""
    name = operation.__name__
    (a, first), (b, second) = _number_and_kind(left), _number_and_kind(right)
    if first in _NUMBERS and second in _NUMBERS:
        # Loops over entries spend their time here, and there is nothing to ask numpy.
        if name in RELATIONS:
            return np.bool_(operation(a, b))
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
        if _kind_of(type(other)) in (None, OBJECT) and not issubclass(type(other), _SEQUENCES):
            return operation(plain(left), plain(right))
    return apply(OPERATORS[name], left, right)


def unwrapped(value: Any) -> Any:
    """The number that a scalar holds. Any other value stays as it is."""
    return value.number if type(value) is Scalar else value


def plain(value: Any) -> Any:
    """Python's own lists and numbers, in place of what is numpy's."""
    kind = type(value)
    if kind in _ATOMS or (kind is tuple and _ATOMS.issuperset(map(type, value))):
        return value
    if issubclass(kind, (Iterator, ValuesView, deque)):
        return map(plain, value)
    return value.tolist() if kind in NUMPYS else border.within(value, plain)


def held(value: Any, convert: Operation) -> Any:
    """The stand-in for a real array or scalar, with `convert` applied to its floats and objects.

    Integers that wrap before 64 bits have none, and come back as they are.
    """
    kind = REAL if value.dtype.kind == "f" else _KINDS.get(value.dtype)
    if kind is None:
        return value
    entries = np.asarray(value).astype(_holding(kind))
    if kind >= REAL:
        # numpy's own scalars, whose text is as short as their precision allows.
        entries.flat = np.fromiter(map(convert, value.flat), object)
    array = Array(entries, kind)
    return array if type(value) is np.ndarray else array[()]
