"""Batches of random costs: small, sparse, low rank, full of ties, or of mixed magnitudes."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qspcheck.domain import CostBatch, CostClass

from .classes import D_CLASSES

Array = NDArray[Any]

# With magnitudes up to this, no entry below reaches 2**55, so int64 cannot wrap.
_INT64_MAGNITUDE = 10**10
_FACTOR_LIMIT = 10**6
_MAGNITUDES = (10, 30, 100, 1000, 10**4, 10**5, 10**6, 10**9)
_HUGE = (10**12, 2**53, 2**64, 10**30)
_DENOMINATORS = (2, 3, 4, 6, 10, 1000, 10**9)


def gram(B: Array, weights: Array) -> Array:
    """B diag(weights) B'."""
    return np.asarray((B * weights) @ B.swapaxes(-1, -2))


def _mirrored(D: Array) -> Array:
    return np.where(np.tri(D.shape[-1], dtype=bool), D, D.swapaxes(-1, -2))


def in_class(D: Array, wanted: CostClass) -> Array:
    """Matrices of a nonzero class, from any. For a semidefinite class they must be PSD."""
    identity = np.eye(D.shape[-1], dtype=np.int64)
    if wanted.definite:
        if wanted.nonnegative:
            # Not a Gram matrix of B >= 0, which misses some of these from 5 columns on.
            D = D - D.min(axis=(-1, -2), keepdims=True, initial=0)
        return wanted.definite * (D + wanted.strict * identity)
    if wanted.diagonal or wanted.submodular:
        return np.where(identity, D, 0 if wanted.diagonal else -abs(D))
    if wanted.nonnegative or wanted.nonpositive:
        return np.asarray(abs(D) if wanted.nonnegative else -abs(D))
    return _mirrored(D) if wanted.symmetric else D


class _Maker:
    """Makes `count` costs for n columns. The first axis of each array counts the costs."""

    def __init__(self, n: int, count: int, rng: np.random.Generator, magnitudes: Array) -> None:
        self.n, self.count, self.rng, self.magnitudes = n, count, rng, magnitudes
        # c and D mostly share a style and a magnitude, so that neither drowns the other.
        self.style = self.below(10, count)
        large = magnitudes[self.below(len(magnitudes), count)]
        shrunk = large * (1 + self.below(10**4 - 1, count)) // 10**4
        self.large = self.at_times(0.4, shrunk, large)

    def below(self, bound: int, shape: int | tuple[int, ...]) -> Array:
        """Integers from 0 up. On a small batch, `rng.integers` takes several times as long."""
        return (self.rng.random(shape) * bound).astype(np.int64)

    def each(self, options: Sequence[Any], like: Array) -> Array:
        """One of the options for each cost, shaped to broadcast against `like`."""
        return self.spread(np.array(options)[self.below(len(options), self.count)], like)

    def spread(self, values: Array, like: Array) -> Array:
        return values.reshape((self.count,) + (1,) * (like.ndim - 1))

    def small(self, reaches: Sequence[int], *shape: int) -> Array:
        noise = self.rng.random((self.count, *shape))
        reach = self.each(reaches, noise)
        return np.asarray((noise * (2 * reach + 1)).astype(np.int64) - reach)

    def sparse(self, values: Array) -> Array:
        kept = self.rng.random(values.shape) < self.each([1, 1, 1, 0.7, 0.35], values)
        return np.where(kept, values, 0)

    def numbers(self, *shape: int) -> Array:
        small, unit = self.small([1, 2, 3, 5], *shape), self.small([1, 1, 2], *shape)
        style = self.at_times(0.25, self.below(10, self.count), self.style)
        style, large = self.spread(style, small), self.spread(self.large, small)
        mixed = self.magnitudes[self.below(len(self.magnitudes), small.shape)]
        values = np.where(style < 8, large, mixed) * unit + self.sparse(small)
        values = np.where(style == 8, large + small, values)
        values = np.where(style < 6, self.small([10, 10, 30, 100, 1000], *shape), values)
        return np.where(style < 4, small, values)

    def at_times(self, chance: float, changed: Array | int, values: Array) -> Array:
        """With this chance, a cost has the changed values."""
        return np.where(self.spread(self.rng.random(self.count) < chance, values), changed, values)

    def diagonal(self, entries: Array) -> Array:
        return entries[:, :, None] * np.eye(self.n, dtype=np.int64)

    def psd(self) -> Array:
        """Gram matrices of any rank, with the large numbers in either factor; or dominant ones."""
        n = self.n
        B = self.sparse(self.small([1, 1, 2, 3, 10], n, n))
        entries = self.sparse(self.numbers(n, n))
        is_wide = self.each([False, False, False, True], B)
        B = np.where(is_wide, np.clip(entries, -_FACTOR_LIMIT, _FACTOR_LIMIT), B)
        weights = np.where(is_wide, 1, np.maximum(abs(self.numbers(1, n)), 1))
        weights = weights * (np.arange(n) < self.each([1, *range(1, n + 1), n], B))
        off = self.at_times(0.5, abs(entries) * self.each([1, -1], B), entries)
        off = _mirrored(off) * (1 - np.eye(n, dtype=np.int64))
        dominant = off + self.diagonal(abs(off).sum(axis=2))
        D = self.at_times(0.25, dominant, gram(self.at_times(0.3, abs(B), B), weights))
        return D + self.diagonal(abs(self.small([0, 0, 1, 3], n)))

    def groups(self) -> Array:
        """For each column, one that it is to be like. In most costs that is itself."""
        noise = self.rng.random((self.count, self.n))
        drawn = (noise * np.minimum(self.each([1, 2, 2, 3], noise), self.n)).astype(np.int64)
        return self.at_times(0.4, drawn, np.broadcast_to(np.arange(self.n), drawn.shape))

    def linear(self, wanted: CostClass) -> Array:
        c = self.sparse(self.numbers(self.n))
        # Costs that all differ, but not by much, are the ones that favour fractional vertices.
        c = self.at_times(0.25, 30 + self.below(70, c.shape), c)
        return (
            np.maximum(abs(c), wanted.positive)
            if wanted.nonnegative
            else self.at_times(0.25, abs(c), c)
        )

    def quadratic(self, wanted: CostClass, groups: Array) -> Array:
        n, costs = self.n, np.arange(self.count)[:, None]
        D = self.psd() if wanted.definite else self.sparse(self.numbers(n, n))
        D = _mirrored(D) if wanted.symmetric else D
        D = D[costs[:, :, None], groups[:, :, None], groups[:, None, :]]
        # Columns that are alike may still cost more or less alone than with each other.
        is_tied = (groups != np.arange(n)).any(axis=1, keepdims=True)
        extra = self.numbers(n)[costs, groups] * is_tied
        return D + self.diagonal(abs(extra) if wanted.definite else extra)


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
    rarity = rng.random()
    # Python integers and Fractions are slow, so their batches are short.
    if rarity < (0.4 if max(magnitudes) > _INT64_MAGNITUDE else 0.15):
        count, pool = max(1, count // 16), np.array([*magnitudes, *_HUGE], dtype=object)
    else:
        pool = np.array([k for k in magnitudes if k <= _INT64_MAGNITUDE])
    denominator = 1
    if rarity > 0.8:
        options = [*_DENOMINATORS, *constants]
        count, denominator = max(1, count // 8), options[rng.integers(len(options))]

    maker = _Maker(n, count, rng, pool)
    groups, c = maker.groups(), np.zeros((count, n), dtype=np.int64)
    D = np.zeros((count, n, n), dtype=np.int64)
    if not c_class.zero:
        c = np.take_along_axis(maker.linear(c_class), groups, axis=1)
    if not D_class.zero:
        narrower = _subclass(D_class, rng)
        D = maker.quadratic(narrower, groups)
        if not c_class.zero:
            c, D = maker.at_times(0.15, int(c_class.positive), c), maker.at_times(0.05, 0, D)
        D = in_class(D, narrower)
    if c_class.unit:
        c = np.full(c.shape, denominator, dtype=object if denominator > _INT64_MAGNITUDE else None)
    return CostBatch(np.hstack([c, D.reshape(count, n * n)]), denominator)
