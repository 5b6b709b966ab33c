"""A large instance: sparse constraints, exact costs, and their floating-point image."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from itertools import accumulate, chain
from math import lcm
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csc_array, csr_array

from qspcheck.errors import InputError
from qspcheck.inputs.text import require_at_most
from qspcheck.problem.instance import Instance, constraints_of
from qspcheck.problem.numbers import Number, exact, plain, to_integers

Floats = NDArray[np.float64]
Integers = NDArray[Any]
"""int64, or Python integers where those could overflow."""

MAX_QUADRATIC_COLUMNS = 5000
MAX_DENOMINATOR_DIGITS = 120
# Up to here solvers get whole costs and tell apart values that differ by 1. With costs of 10^11,
# CPLEX and SCIP no longer do.
_LARGEST_WHOLE_COST = 10**9
_LARGEST_ROUNDED_COST = 10**7


class Scaled(NamedTuple):
    """Rational entries, as whole numerators over one denominator."""

    numerators: Integers
    denominator: int = 1

    @classmethod
    def of(cls, entries: Sequence[Number]) -> "Scaled":
        for common in accumulate({entry.denominator for entry in entries}, lcm):
            require_at_most(
                len(str(common)), MAX_DENOMINATOR_DIGITS, "digits in the costs' denominator"
            )
        whole, common = to_integers(entries)
        fits = max(map(abs, whole)) < 2**62
        return cls(np.array(whole, dtype=np.int64 if fits else object), common)

    @classmethod
    def of_array(cls, entries: NDArray[Any]) -> "Scaled":
        """A float stands for the shortest decimal that gives it."""
        is_whole = entries.dtype.kind != "f" or (np.rint(entries) == entries).all()
        if is_whole and max(-int(entries.min()), int(entries.max())) < 2**62:
            return cls(np.array(entries, dtype=np.int64))
        distinct, codes = np.unique(entries, return_inverse=True)
        return cls.of([exact(str(entry), "a cost") for entry in distinct]).at(codes)

    @classmethod
    def ones(cls, n: int) -> "Scaled":
        return cls(np.ones(n, dtype=np.int64))

    def at(self, codes: Integers) -> "Scaled":
        """The array that has entry k wherever `codes` has k."""
        return Scaled(self.numerators[codes], self.denominator)

    @property
    def largest(self) -> Fraction:
        return Fraction(int(np.abs(self.numerators).max()), self.denominator)

    def total(self, index: Any) -> Fraction:
        """The sum of some entries, in Python integers, which cannot wrap."""
        return Fraction(int(self.numerators[index].sum(dtype=object)), self.denominator)

    def in_units(self, unit: Fraction) -> Floats:
        return self.numerators.astype(np.float64) * float(1 / (unit * self.denominator))


class Objective(NamedTuple):
    """What the solvers minimise: cx + x'Qx with Q symmetric. Times `unit` it is the true value."""

    c: Floats
    Q: Floats | None
    unit: Fraction
    """Negative where the problem maximises."""
    whole: bool
    """Whether nothing was rounded, so that every 0-1 point has a whole value."""

    def gradient(self, x: Floats) -> Floats:
        return self.c if self.Q is None else self.c + 2 * (self.Q @ x)

    def convex(self) -> "Objective":
        """A convex objective with the same value at every 0-1 point, since there x_j^2 = x_j."""
        if self.Q is None or (least := float(np.linalg.eigvalsh(self.Q)[0])) >= 0:
            return self
        return self._replace(c=self.c + least, Q=self.Q - least * np.eye(len(self.c)))


@dataclass(frozen=True, eq=False)
class Problem:
    """Like `Instance`, but A is sparse and D is None where the costs are linear."""

    kind: str
    A: csr_array
    c: Scaled
    D: Scaled | None = None
    is_reversed: bool = False
    """The paper minimises over covers, and maximises over the rest. Set where a file does not."""
    offset: Number = 0
    """A constant of the file's objective. Only the result includes it; `value` does not."""

    @classmethod
    def of(cls, p: Instance) -> "Problem":
        if not constraints_of(p).is_unit:
            raise InputError(
                "the instance has weights in A, or a b that is not all ones, and qspcheck solve "
                "takes neither; in Python, Instance(...).optimum() solves a small one"
            )
        A = csr_array(np.array(p.A, dtype=np.float64).reshape(-1, p.n))
        entries, denominator = Scaled.of([*chain(*p.D)])
        D = Scaled(entries.reshape(p.n, -1), denominator)
        return cls(p.kind, A, Scaled.of(p.c)).with_quadratic(D)

    def with_quadratic(self, D: Scaled) -> "Problem":
        return replace(self, D=D if D.numerators.any() else None)

    @property
    def minimises(self) -> bool:
        return (self.kind == "cover") != self.is_reversed

    @property
    def m(self) -> int:
        return int(self.A.shape[0])

    @property
    def n(self) -> int:
        return int(self.A.shape[1])

    @property
    def row_range(self) -> tuple[float, float]:
        """The least and the greatest that an entry of Ax may be."""
        return -np.inf if self.kind == "pack" else 1.0, np.inf if self.kind == "cover" else 1.0

    @property
    def has_empty_row(self) -> bool:
        return not np.diff(self.A.indptr).all()

    @property
    def negative_percent(self) -> float:
        return 0.0 if self.D is None else 100 * float(np.mean(self.D.numerators < 0))

    def is_solution(self, x: Floats) -> bool:
        """Exact, although in floats: with a 0-1 x, Ax only counts."""
        return bool(np.isin(x, (0, 1)).all()) and self._are_in_range(self.A @ x)

    def _are_in_range(self, counts: Floats) -> bool:
        low, high = self.row_range
        return bool(((low <= counts) & (counts <= high)).all())

    def value(self, x: Floats) -> Number:
        """cx + x'Dx at a 0-1 point, exactly."""
        chosen = np.flatnonzero(x)
        total = self.c.total(chosen)
        if self.D is not None:
            total += self.D.total(np.ix_(chosen, chosen))
        return plain(total)

    @cached_property
    def _by_column(self) -> csc_array:
        return self.A.tocsc()

    def rows_of(self, j: int) -> Integers:
        A = self._by_column
        return np.asarray(A.indices[A.indptr[j] : A.indptr[j + 1]])

    def to_prime(self, x: Floats, order: Iterable[int] | None = None) -> Floats:
        """Drop columns from a cover, or add them to a pack, until it is prime.

        They are tried first to last, unless an `order` says which to try.
        """
        x, counts = x.copy(), self.A @ x
        spare, change = (1, -1) if self.kind == "cover" else (0, 1)
        for j in np.flatnonzero(x == spare).tolist() if order is None else order:
            changed = counts[rows := self.rows_of(j)] + change
            if self._are_in_range(changed):
                x[j] += change
                counts[rows] = changed
        return x

    @cached_property
    def objective(self) -> Objective:
        parts = [self.c] if self.D is None else [self.c, self.D]
        unit = Fraction(1, lcm(*[part.denominator for part in parts]))
        largest = max(part.largest for part in parts)
        whole = largest / unit <= _LARGEST_WHOLE_COST
        if not whole:
            unit = largest / _LARGEST_ROUNDED_COST
        if not self.minimises:
            unit = -unit
        D = None if self.D is None else self.D.in_units(unit)
        return Objective(self.c.in_units(unit), None if D is None else (D + D.T) / 2, unit, whole)


def incidence(bounds: Integers, members: Integers, n: int) -> csr_array:
    """The matrix whose row i has ones in the columns `members[bounds[i] : bounds[i + 1]]`.

    A column given twice counts once. To spare memory, it may reorder `members` in place.
    """
    places = members.astype(np.int32, copy=False), bounds.astype(np.int32)
    A = csr_array((np.ones(len(members), dtype=bool), *places), shape=(len(bounds) - 1, n))
    A.sum_duplicates()
    A.data = np.ones(A.nnz)
    return A


def row_incidence(members: Integers, n: int) -> csr_array:
    """The matrix whose row i has ones in the columns `members[i]`: for edges, vertex cover."""
    return incidence(np.arange(0, members.size + 1, members.shape[1]), members.flatten(), n)


def require_shape(shape: tuple[int, ...], n: int) -> None:
    if shape != (n, n):
        raise InputError(f"D has the shape {shape}, but the instance needs ({n}, {n})")


def require_room_for_D(n: int) -> None:
    require_at_most(n, MAX_QUADRATIC_COLUMNS, "columns with quadratic costs, whose D is dense")
