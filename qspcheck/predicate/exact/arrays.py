"""numpy's arrays and scalars in the exact copy. They hold Python's own numbers, and their kind."""

import math
import operator
from collections import deque
from collections.abc import Callable, Iterator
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
    TABLE,
    Entries,
    Row,
    as_real,
    as_reals,
    each,
    method,
)
from qspcheck.predicate.exact.ranges import Range
from qspcheck.predicate.exact.rounding import ROUNDING
from qspcheck.predicate.exact.stand_in import ARITHMETIC, Operation, Operators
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
NUMBERS = (INT, EITHER, REAL)
_DTYPES = tuple(map(np.dtype, (bool, np.int64, float, float, object)))
KINDS = dict(zip(_DTYPES, Kind))
LEFT_TO_NUMPY = (
    ArithmeticError,
    AttributeError,
    LookupError,
    NotImplementedError,
    TypeError,
    ValueError,
)
SEQUENCES = (list, tuple, range, deque)


class Numeric(Operators):
    """What an array and a scalar share."""

    __slots__ = ()
    __array_ufunc__ = None  # So numpy's own operators hand over to ours.
    entries: Entries
    kind: Kind

    def _calculate(self, operation: Operation, left: Any, right: Any) -> Any:
        return numpy_calls.operate(operation, left, right)

    def _signed(self, operation: Operation) -> Any:
        return numpy_calls.apply(OPERATORS[operation.__name__], self)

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
            return MethodType(partial(numpy_calls.apply, row), self)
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
            note_that_kind_matters()
        return _DTYPES[self.kind]

    def _as_pythons(self) -> Entries:
        return np.asarray(as_reals(self.entries) if self.kind is REAL else self.entries, object)

    def item(self, *index: Any) -> Any:
        return self._as_pythons().item(*index)

    def tolist(self) -> Any:
        return self._as_pythons().tolist()

    def dummy(self, unknown: Kind = REAL) -> Any:
        """Real numpy's own, of this shape and kind."""
        dtype = _DTYPES[unknown if self.kind is EITHER else self.kind]
        return dtype.type(1) if type(self) is Scalar else np.ones(self.entries.shape, dtype)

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
        return np.array(self.number, holding(self.kind))

    def __index__(self) -> int:
        return int(self.number) if self.kind is INT else super().__index__()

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
        return Scalar(part, self.kind) if self.kind in NUMBERS else part

    def __getitem__(self, index: Any) -> Any:
        return self.part(self.entries[as_option(index)])

    def __setitem__(self, index: Any, value: Any) -> None:
        try:
            place, operand = as_option(index), read(value)
            if not operand.entries.ndim:
                self.entries[place] = stored(operand, self.kind).entries.item()
            elif operand.entries.ndim <= np.ndim(self.entries[place]):
                self.entries[place] = stored(operand, self.kind).entries
            else:
                raise TypeError("objects may take an array that numbers would refuse")
        except LEFT_TO_NUMPY:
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
    setattr(Array, special, lambda self, value: numpy_calls.apply(row, self, value, self))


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


def holding(kind: Kind) -> type:
    return bool if kind is BOOL else object


def note_that_kind_matters() -> None:
    ROUNDING.note_obstacle("has an array that numpy makes of ints only if all are whole")


def _kind_of(entry: Any) -> Kind | None:
    """Of the objects of a class. None for what no exact array holds."""
    if issubclass(entry, int):
        return BOOL if entry is bool else INT
    if issubclass(entry, precise.Unknown):
        return EITHER
    if entry is float or issubclass(entry, Fraction | Range):
        return REAL
    return OBJECT if entry in (Expression, type(None)) else None


kind_of: Callable[[Any], Kind | None] = cache(_kind_of)


def checked(values: Any, kind: Kind) -> Array:
    """Raises unless each value is of this kind, or of a lower one, and none was rounded."""
    if kind is BOOL:
        return Array(np.asarray(values, bool), BOOL)
    entries = np.asarray(values.item() if issubclass(type(values), np.generic) else values, object)
    types = set(map(type, entries.flat))
    for held in map(kind_of, types):
        if held is None or held > kind:
            raise TypeError("an entry is of another kind")
    if float in types and any(map(border.is_bare_float, entries.flat)):
        raise TypeError("an entry was rounded")
    is_mixed = bool in types and kind is not OBJECT
    return Array(np.asarray(+entries, object) if is_mixed else entries, kind)


def _nested(value: Any) -> tuple[Any, Kind]:
    """Python's own numbers in nested lists, and the kind of array that numpy makes of them."""
    if issubclass(type(value), SEQUENCES):
        kinds: Any = set(map(kind_of, map(type, value)))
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
    if issubclass(type(value), SEQUENCES):
        return checked(*_nested(value))
    if type(value) is np.bool_:
        return Scalar(bool(value), BOOL)
    if (kind := kind_of(type(value := border.entering(value)))) is not None:
        return _Number(value, kind)
    if type(value) not in NUMPYS:
        raise TypeError("this is no array")
    return value  # type: ignore[no-any-return]


def cast(operand: Numeric, kind: Kind) -> Numeric:
    if operand.kind is kind:
        return operand
    entries = operand.entries.astype(object)
    return checked(each(math.trunc)(entries) if kind is INT < operand.kind else entries, kind)


def stored(value: Numeric, kind: Kind) -> Numeric:
    """As it goes into an array of this kind."""
    if kind in (INT, EITHER) and value.kind > INT:
        ROUNDING.note_obstacle("stores a number that an array of ints would cut off")
    return cast(value, REAL if kind is EITHER else kind)


def as_option(value: Any) -> Any:
    """An index, a shape or the like, as real numpy must have it."""
    if type(value) is tuple:
        return tuple(map(as_option, value))
    if type(value) is Scalar and value.kind is INT:
        return value.number
    return value if type(value) in (int, slice) else border.as_floats(value)


def unwrapped(value: Any) -> Any:
    """The number that a scalar holds. Any other value stays as it is."""
    return value.number if type(value) is Scalar else value


def plain(value: Any) -> Any:
    """Python's own lists and numbers, in place of what is numpy's."""
    return border.mapped(value, lambda part: part.tolist() if type(part) in NUMPYS else part)


def held(value: Any, convert: Operation) -> Any:
    """The stand-in for a real array or scalar, with `convert` applied to its floats and objects.

    Integers that wrap before 64 bits have none, and come back as they are.
    """
    kind = REAL if value.dtype.kind == "f" else KINDS.get(value.dtype)
    if kind is None:
        return value
    entries: Any = np.asarray(value).astype(holding(kind))
    if kind >= REAL:
        # numpy's own scalars, whose text is as short as their precision allows.
        entries.flat = np.fromiter(map(convert, value.flat), object)
    array = Array(entries, kind)
    return array if type(value) is np.ndarray else array[()]


# It needs all of the above, and is itself needed only once an array is used.
import qspcheck.predicate.exact.numpy_calls as numpy_calls  # noqa: E402
