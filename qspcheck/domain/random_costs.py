"""Batches of random costs: small, sparse, low rank, full of ties, or of mixed magnitudes."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from qspcheck.problem.classes import D_CLASSES, CostClass

Array = NDArray[Any]

# With magnitudes up to this, no entry below reaches 2**55, so int64 cannot wrap.
_INT64_MAGNITUDE = 10**10
_FACTOR_LIMIT = 10**6
_MAGNITUDES = (10, 30, 100, 1000, 10**4, 10**5, 10**6, 10**9)
_HUGE = (10**12, 2**53, 2**64, 10**30)
_DENOMINATORS = (2, 3, 4, 6, 10, 1000, 10**9)


class CostBatch(NamedTuple):
    """One cost a row: c, then D row by row, all over `denominator`. Large entries are objects."""

    rows: Array
    denominator: int = 1


def gram(B: Array, weights: Array) -> Array:
    """B diag(weights) B'."""
    return np.asarray((B * weights) @ B.mT)


def _mirrored(D: Array) -> Array:
    return np.where(np.tri(D.shape[-1]), D, D.mT)


def in_class(D: Array, wanted: CostClass) -> Array:
    """Matrices of a nonzero class, from any. For a semidefinite class they must be PSD."""
    identity = np.eye(D.shape[-1], dtype=int)
    if wanted.definite:
        if wanted.nonnegative:
            # Not a Gram matrix of B >= 0, which misses some of these from 5 columns on.
            D = D - D.min(axis=(-1, -2), keepdims=True, initial=0)
        return np.asarray(wanted.definite * (D + wanted.strict * identity))
    if wanted.nonnegative or wanted.nonpositive:
        return np.asarray(abs(D) if wanted.nonnegative else -abs(D))
    if wanted.submodular:
        return np.where(identity, D, 0 if wanted.diagonal else -abs(D))
    return _mirrored(D) if wanted.symmetric else D


class _Maker:
    """Makes costs for n columns. Each array is a stack with one matrix for each cost.

    A vector is a matrix of one row, and a number one of one entry, so that all of them broadcast.
    """

    def __init__(self, n: int, count: int, rng: np.random.Generator, magnitudes: Array) -> None:
        self.n, self.count, self.rng, self.magnitudes = n, count, rng, magnitudes
        self.identity = np.eye(n, dtype=int)
        # c and D mostly share a style and a magnitude, so that neither drowns the other.
        self.style, large = self.below(10), self.among(magnitudes)
        self.large = self.at_times(0.4, large * (1 + self.below(9999)) // 10**4, large)

    def noise(self, rows: int = 1, columns: int = 1) -> Array:
        return self.rng.random((self.count, rows, columns))

    def below(self, bound: Array | int, *shape: int) -> Array:
        """Integers from 0 up. On a small batch, `rng.integers` takes several times as long."""
        return (self.noise(*shape) * bound).astype(int)

    def among(self, options: Sequence[float] | Array, *shape: int) -> Array:
        return np.asarray(options)[self.below(len(options), *shape)]

    def at_times(self, chance: float, changed: Array | int, values: Array) -> Array:
        """With this chance, a cost has the changed values."""
        return np.where(self.noise() < chance, changed, values)

    def small(self, reaches: Sequence[int], rows: int) -> Array:
        noise, reach = self.noise(rows, self.n), self.among(reaches)
        return np.asarray((noise * (2 * reach + 1)).astype(int) - reach)

    def sparse(self, values: Array) -> Array:
        return np.where(self.rng.random(values.shape) < self.among([1, 1, 1, 0.7, 0.35]), values, 0)

    def numbers(self, rows: int) -> Array:
        small, unit = self.small([1, 2, 3, 5], rows), self.small([1, 1, 2], rows)
        style = self.at_times(0.25, self.below(10), self.style)
        mixed = self.among(self.magnitudes, rows, self.n)
        values = np.where(style < 8, self.large, mixed) * unit + self.sparse(small)
        values = np.where(style == 8, self.large + small, values)
        values = np.where(style < 6, self.small([10, 10, 30, 100, 1000], rows), values)
        return np.where(style < 4, small, values)

    def psd(self) -> Array:
        """Gram matrices of any rank, with the large numbers in either factor; or dominant ones."""
        n = self.n
        B, entries = self.sparse(self.small([1, 1, 2, 3, 10], n)), self.sparse(self.numbers(n))
        is_wide = self.noise() >= 0.75
        B = np.where(is_wide, entries.clip(-_FACTOR_LIMIT, _FACTOR_LIMIT), B)
        weights = np.where(is_wide, 1, np.maximum(abs(self.numbers(1)), 1))
        weights *= np.arange(n) < self.among([1, *range(1, n + 1), n])
        off = _mirrored(self.at_times(0.5, abs(entries) * self.among([1, -1]), entries))
        off *= 1 - self.identity
        dominant = off + self.identity * abs(off).sum(axis=1, keepdims=True)
        D = self.at_times(0.25, dominant, gram(self.at_times(0.3, abs(B), B), weights))
        return np.asarray(D + self.identity * abs(self.small([0, 0, 1, 3], 1)))

    def groups(self) -> Array:
        """For each column, one that it is to be like. In most costs that is itself."""
        drawn = self.noise(1, self.n) * np.minimum(self.among([1, 2, 2, 3]), self.n)
        return self.at_times(0.4, drawn.astype(int), np.arange(self.n))

    def linear(self, wanted: CostClass) -> Array:
        c = self.sparse(self.numbers(1))
        # Costs that all differ, but not by much, are the ones that favour fractional vertices.
        c = self.at_times(0.25, 30 + self.below(70, 1, self.n), c)
        if wanted.nonnegative:
            return np.where(c, abs(c), int(wanted.positive))
        return self.at_times(0.25, abs(c), c)

    def quadratic(self, wanted: CostClass, groups: Array) -> Array:
        D = self.psd() if wanted.definite else self.sparse(self.numbers(self.n))
        D = _mirrored(D) if wanted.symmetric else D
        D = _grouped(_grouped(D, groups).mT, groups).mT
        # Columns that are alike may still cost more or less alone than with each other.
        is_tied = (groups != np.arange(self.n)).any(axis=2, keepdims=True)
        extra = _grouped(self.numbers(1), groups) * is_tied
        return np.asarray(D + self.identity * (abs(extra) if wanted.definite else extra))


def _grouped(values: Array, groups: Array) -> Array:
    return np.take_along_axis(values, groups, axis=2)


def _subclass(wanted: CostClass, rng: np.random.Generator) -> CostClass:
    """Mostly the class itself, but at times a narrower one that chance would never hit."""
    narrower = [k for k in D_CLASSES.values() if k.is_within(wanted) and not k.zero]
    return narrower[rng.integers(len(narrower))] if rng.random() < 0.35 else wanted


def random_costs(
    n: int,
    count: int,
    rng: np.random.Generator,
    constants: Sequence[int],
    c_class: CostClass,
    D_class: CostClass,
) -> CostBatch:
    magnitudes = [*_MAGNITUDES, *[k * factor for k in constants for factor in (1, 1, 2)]]
    rarity, denominator = rng.random(), 1
    pool = np.array([k for k in magnitudes if k <= _INT64_MAGNITUDE])
    # Python integers and Fractions are slow, so their batches are short.
    if rarity < (0.4 if len(pool) < len(magnitudes) else 0.15):
        count, pool = count // 16 or 1, np.array([*magnitudes, *_HUGE], dtype=object)
    elif rarity > 0.8:
        options = [*_DENOMINATORS, *constants]
        count, denominator = count // 8 or 1, options[rng.integers(len(options))]

    maker = _Maker(n, count, rng, pool)
    groups, c, D = maker.groups(), np.zeros((count, 1, n), int), np.zeros((count, n, n), int)
    if not c_class.zero:
        c = _grouped(maker.linear(c_class), groups)
    if not D_class.zero:
        narrower = _subclass(D_class, rng)
        D = maker.quadratic(narrower, groups)
        if not c_class.zero:
            c, D = maker.at_times(0.15, int(c_class.positive), c), maker.at_times(0.05, 0, D)
        D = in_class(D, narrower)
    if c_class.unit:
        c = np.full(c.shape, denominator, dtype=object if denominator > _INT64_MAGNITUDE else None)
    return CostBatch(np.hstack([c, D]).reshape(count, -1), denominator)
