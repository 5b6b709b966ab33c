"""The blocks of numbers that a claim ranges over: their shapes, bounds and classes."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain, islice
from math import prod
from typing import Any, NamedTuple

import numpy as np

from qspcheck.errors import InputError
from qspcheck.problem.classes import ANY, CostClass, outside_class
from qspcheck.problem.numbers import (
    Number,
    Vector,
    axes,
    exact,
    exact_matrix,
    exact_vector,
    is_list,
    numeral,
    plain,
    rows_of,
    written,
)

# A number, a tuple of numbers, or a tuple of rows.
Value = Any


def flattened(value: Value) -> Vector:
    """The entries of a value, or of a tuple of values, in one row."""
    if type(value) is not tuple:
        return (value,)
    if tuple not in map(type, value):
        return value
    return sum(map(flattened, value), ())


def shaped_like(value: Value, entries: Iterator[Any]) -> Value:
    """The next entries, in the shape of the value."""
    if type(value) is not tuple:
        return next(entries)
    if tuple not in map(type, value):
        return tuple(islice(entries, len(value)))
    return tuple([shaped_like(part, entries) for part in value])


def _exact_value(given: Any, name: str) -> Value:
    if not is_list(given):
        return exact(given, name)
    items = given if isinstance(given, Mapping) else list(given)
    return (exact_matrix if any(map(is_list, items)) else exact_vector)(items, name)


def exact_values(forall: object) -> dict[str, Value]:
    """A user's values for the variables of `forall=`, in the order of their names."""
    if not isinstance(forall, Mapping) or not all(isinstance(name, str) for name in forall):
        raise InputError(f'forall must map names to values, as {{"u": [1, 2]}}, not {forall!r:.40}')
    if "start" in forall:
        raise InputError('"start" goes beside forall, and not inside it')
    return {name: _exact_value(forall[name], name) for name in sorted(forall)}


class Free(NamedTuple):
    """One number that the cases of a domain choose."""

    places: tuple[int, ...]
    """The entries that it fills: two if a symmetric matrix has it off the diagonal."""
    low: Number | None
    high: Number | None
    is_positive: bool
    """If so, `low` is 0 and is left out."""
    is_whole: bool

    def clipped(self, value: Number) -> Number:
        """An allowed value near this one."""
        value = round(value) if self.is_whole else value
        if self.is_positive and value <= 0:
            return 1
        value = value if self.low is None else max(value, self.low)
        return plain(value if self.high is None else min(value, self.high))


@dataclass(frozen=True)
class Variable:
    """One block of a case's numbers: c, D, the start, a variable of `forall`, the weights or b."""

    axes: tuple[str, ...]
    """Each is "columns" or "rows". A number has none, a vector one and a matrix two."""
    low: Number | None = None
    high: Number | None = None
    kind: str = "any"
    """The name of the class that is `wanted`."""
    wanted: CostClass = ANY
    name: str = ""
    integer: bool = False
    """If so, `low` and `high` are whole too."""

    def __repr__(self) -> str:
        """As it is written. The stand-alone checker reads this."""
        if len(self.axes) == 2:
            return f'matrix("{self.kind}")'
        ends = {"low": self.low, "high": self.high}
        arguments = [f'"{axis}"' for axis in self.axes]
        arguments += [f"{key}={numeral(end)}" for key, end in ends.items() if end is not None]
        if self.integer:
            arguments.append("integer=True")
        return f"{'vector' if self.axes else 'number'}({', '.join(arguments)})"

    @property
    def is_start(self) -> bool:
        return self.name == "start"

    def shape(self, n: int, m: int) -> tuple[int, ...]:
        return tuple([m if axis == "rows" else n for axis in self.axes])

    def count(self, n: int, m: int) -> int:
        """Of its entries."""
        return prod(self.shape(n, m))

    def shaped(self, entries: Sequence[Any], n: int) -> Value:
        """The inverse of `flattened`."""
        if len(self.axes) == 2:
            return rows_of(entries, n)
        return tuple(entries) if self.axes else entries[0]

    def free(self, n: int, m: int, first: int = 0) -> Iterator[Free]:
        """Its free numbers, with its entries counted from `first`. The rest are as in `plainest`.

        Definiteness, and the region of a start, ask for more than these bounds.
        """
        wanted = self.wanted
        for k in range(0 if wanted.zero or wanted.unit or self is PATTERN else self.count(n, m)):
            i, j = divmod(k, n) if len(self.axes) == 2 else (k, k)
            if i != j and (wanted.diagonal or (wanted.symmetric and j < i)):
                continue
            places = (k, n * j + i) if wanted.symmetric and i != j else (k,)
            sign = wanted.definite if i == j else -wanted.submodular
            low = 0 if wanted.nonnegative or sign > 0 else self.low
            high = 0 if wanted.nonpositive or sign < 0 else self.high
            if low is None or low != high:
                filled = tuple([first + place for place in places])
                yield Free(filled, low, high, wanted.positive, self.integer)

    def clipped(self, entry: Number) -> Number:
        """An entry near this one, for a number or a vector."""
        if self.wanted.unit:
            return 1
        return Free((), self.low, self.high, self.wanted.positive, self.integer).clipped(entry)

    def plainest(self, n: int, m: int) -> Value:
        """As near to zero as it can be. For a definite matrix, the identity."""
        if self.wanted.strict:
            return axes(n)
        return self.shaped([self.clipped(0)] * self.count(n, m), n)

    def restricted(self, value: Value, rows: Sequence[int], columns: Sequence[int]) -> Value:
        """The value on these rows and columns of the instance, in this order."""
        if not self.axes:
            return value
        kept = [value[k] for k in (rows if self.axes[0] == "rows" else columns)]
        return tuple([tuple([row[j] for j in columns]) for row in kept] if self.axes[1:] else kept)

    def misshapen(self, value: Value, n: int, m: int) -> str | None:
        if np.shape(value) == self.shape(n, m):
            return None
        if len(self.axes) == 1:
            each = f"one number for each {self.axes[0][:-1]}"
            return f"{self.name} must be a list with {each}, and so {self.count(n, m)} in all"
        return f"{self.name} must be {f'a {n} by {n} matrix' if self.axes else 'one number'}"

    def why_not(self, value: Value) -> str | None:
        """Why it cannot have this value, which has the right shape; None if it can."""
        rows = value if len(self.axes) == 2 else (value if self.axes else (value,),)
        if self.integer or self.low is not None or self.high is not None:
            for k, entry in enumerate(chain.from_iterable(rows), 1):
                what = f"entry {k} of {self.name}" if self.axes else self.name
                if self.integer and entry.denominator != 1:
                    return f"{what} is not a whole number"
                if self.low is not None and entry < self.low:
                    return f"{what} is below {written(self.low)}"
                if self.high is not None and entry > self.high:
                    return f"{what} is above {written(self.high)}"
        return outside_class(self.name, rows, self.wanted)


PATTERN = Variable(("rows", "columns"), low=0, high=1, name="A", integer=True)
"""A 0-1 matrix. It comes from a list of matrices, and so has no free numbers."""
START = Variable(("columns",), low=0, name="start")
"""It must also lie in the relaxation's region."""


def mismatch(variables: Iterable[Variable], values: Mapping[str, Value]) -> str | None:
    """Why these are not the values of just these variables; None if they are."""
    names = [variable.name for variable in variables]
    for name in (*names, *values):
        if (name in names) != (name in values):
            noun = "start" if name == "start" else f"variable {name}"
            return f"the claim takes {'a' if name in names else 'no'} {noun}"
    return None
