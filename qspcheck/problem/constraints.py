"""Everything that depends on the kind, A and b alone, so that many instances can share it."""

from collections.abc import Callable, Sequence
from functools import cache, cached_property, lru_cache
from itertools import chain, compress, count, product
from operator import eq, ge, itemgetter, le, mul, neg
from typing import Any

from qspcheck.errors import InputError
from qspcheck.problem.definite import negated
from qspcheck.problem.numbers import IntMatrix, Matrix, Number, Point, Vector, axes, to_integers
from qspcheck.problem.polyhedra import Region, region_of

RELATION = {"cover": ">=", "pack": "<=", "partition": "="}
KINDS = tuple(RELATION)
# Multiplying the objective by this turns each problem into a minimisation.
SIGN = {"cover": 1, "pack": -1, "partition": -1}
MAX_ENUMERATED_COLUMNS = 16
FITS = {"cover": ge, "pack": le, "partition": eq}
_BITS = frozenset((0, 1))


@cache
def points(n: int) -> tuple[Point, ...]:
    """All 0-1 vectors in lexicographic order. A vector's place here is its code."""
    require_enumerable(n)
    return tuple(product((0, 1), repeat=n))


def require_enumerable(n: int) -> None:
    if n > MAX_ENUMERATED_COLUMNS:
        raise InputError(
            f"the instance has {n} columns, past the limit of {MAX_ENUMERATED_COLUMNS} for listing "
            "its solutions; `qspcheck solve` takes larger ones"
        )


@cache
def codes(n: int) -> dict[Point, int]:
    return {x: code for code, x in enumerate(points(n))}


# A set of 0-1 vectors is one integer below: bit k stands for the vector with code k.


@lru_cache(maxsize=16384)
def _satisfying(kind: str, row: Point, bound: int) -> int:
    """The set of 0-1 vectors that meet one row's constraint."""
    size: int = 2 ** len(row)
    if not row or not 0 <= bound <= sum(row):
        # Every vector falls on the same side of the bound as zero does.
        return (1 << size) - 1 if FITS[kind](0, bound) else 0
    with_first = _satisfying(kind, row[1:], bound - row[0])
    return _satisfying(kind, row[1:], bound) | with_first << size // 2


_DIGIT_TO_BIT = bytes.maketrans(b"01", b"\0\1")


def _picker(vectors: int) -> Callable[[Sequence[Any]], Any]:
    """Takes the entries of a set of vectors from a table that is indexed by code."""
    members = list(compress(count(), bin(vectors)[:1:-1].encode().translate(_DIGIT_TO_BIT)))
    # Given a single place, an itemgetter would not give a sequence.
    end = vectors.bit_length()
    return itemgetter(*members) if members[1:] else itemgetter(slice(end - 1, end))


class Solutions:
    """The 0-1 solutions and the prime ones. `of_all` and `of_primes` pick theirs from a table."""

    def __init__(self, kind: str, n: int, feasible: int) -> None:
        redundant = 0
        for j, axis in enumerate(axes(n)):
            using, step = _satisfying("cover", axis, 1), 1 << (n - 1 - j)
            if kind == "cover":
                redundant |= (feasible & ~using) << step
            else:
                redundant |= (feasible & using) >> step
        self.of_all, self.of_primes = _picker(feasible), _picker(feasible & ~redundant)
        self.all: tuple[Point, ...] = self.of_all(points(n))
        self.primes: tuple[Point, ...] = self.of_primes(points(n))


class Constraints:
    """Ax >= b, Ax <= b or Ax = b. The arguments are trusted; `Instance` checks a user's."""

    box = False
    """Whether the relaxation also has x <= 1. Those multipliers are not reported."""

    def __init__(self, kind: str, A: Matrix, n: int | None = None, b: Vector | None = None) -> None:
        """The width `n` is needed only where A may have no rows. By default b is all ones."""
        self.kind = kind
        self.A = A
        self.m = len(A)
        self.n = n or len(A[0])
        ones = (1,) * self.m
        self.b = b or ones
        self.is_unit = self.b == ones and _BITS.issuperset(chain(*A))
        """Whether A is 0-1 and b is all ones."""
        self.sign = SIGN[kind]
        self.listed: Solutions | None = None
        """The `solutions`, once they have been asked for."""
        # Each row and its bound in whole numbers, and the factor that made them so.
        self._whole: tuple[Any, ...] = A, ones, ones
        if not self.is_unit:
            scaled = (to_integers((bound, *row)) for row, bound in zip(A, self.b))
            self._whole = tuple(zip(*[(tuple(row), bound, k) for (bound, *row), k in scaled]))

    def __str__(self) -> str:
        return f"Ax {RELATION[self.kind]} {'1' if self.is_unit else 'b'}"

    @property
    def solution_set(self) -> int:
        """The 0-1 solutions as one integer: zero if there are none."""
        feasible = (1 << len(points(self.n))) - 1
        rows, bounds, _ = self._whole
        for row, bound in zip(rows, bounds):
            feasible &= _satisfying(self.kind, row, bound)
        return feasible

    @cached_property
    def solutions(self) -> Solutions:
        self.listed = Solutions(self.kind, self.n, self.solution_set)
        return self.listed

    @cached_property
    def inequalities(self) -> tuple[IntMatrix, tuple[int, ...]]:
        """Whole G and h such that the relaxation's constraints are Gx >= h, x >= 0."""
        rows, h, _ = self._whole
        G = rows
        if self.kind != "cover":
            G, h = negated(rows), tuple(map(neg, h))
        if self.kind == "partition" and rows:
            # With no row above its bound, the sums agree only if all do: one row in place of m.
            G, h = (*G, tuple(map(sum, zip(*rows)))), (*h, -sum(h))
        if self.box:
            G, h = G + negated(axes(self.n)), h + (-1,) * self.n
        # The solvers need a row, and a zero one rules nothing out.
        return G or ((0,) * self.n,), h or (0,)

    @cached_property
    def region(self) -> Region:
        return region_of(*self.inequalities)

    @property
    def vertices(self) -> tuple[Vector, ...]:
        return self.region.vertices

    @property
    def rays(self) -> IntMatrix:
        return self.region.rays

    @cached_property
    def boxed(self) -> "Constraints":
        return _Boxed(self.kind, self.A, self.n, self.b)

    def row_multipliers(self, dual: list[int]) -> list[int]:
        """Multipliers of `inequalities` as ones of the rows of A. Further entries are kept."""
        own, further = dual[: self.m], dual[self.m :]
        if self.kind == "partition" and own:
            of_sum = further.pop(0)
            own = [u - of_sum for u in own]
        if not self.is_unit:
            own = list(map(mul, own, self._whole[2]))
        return own if self.box or not own else own + further

    def violation(self, x: Sequence[Number]) -> str | None:
        """Why x is not a feasible point of the relaxation, or None if it is."""
        whole, scale = to_integers(x)
        if min(whole) < 0:
            return f"entry {whole.index(min(whole)) + 1} is negative"
        for i, (row, bound) in enumerate(zip(self.A, self.b), 1):
            if not FITS[self.kind](sum(map(mul, row, whole)), bound * scale):
                return f"row {i} of {self} fails"
        return None

    def to_prime(self, x: Point) -> Point:
        """Drop columns from a cover, or add them to a pack, first to last, until it is prime."""
        spare = 1 if self.kind == "cover" else 0
        for j in range(self.n):
            changed = (*x[:j], 1 - spare, *x[j + 1 :])
            if x[j] == spare and self.violation(changed) is None:
                x = changed
        return x


class _Boxed(Constraints):
    box = True
