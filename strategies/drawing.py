"""Hypothesis strategies that are valid by construction and reach every member of a domain.

A column is drawn whole, with its costs, so that the shrinker can delete it whole.
"""

from collections.abc import Sequence
from functools import cache
from random import Random
from typing import Any, NamedTuple

import numpy as np
from hypothesis import reject
from hypothesis import strategies as st

from qspcheck.domain import CostClass, Domain
from qspcheck.problem.constraints import Constraints
from qspcheck.problem.instance import Case, assemble
from qspcheck.problem.numbers import Matrix, Number, plain, ratio, ratios
from qspcheck.problem.variables import Free, Value, Variable

from .matrices import repaired, row_counts
from .matrix_classes import MatrixClass, with_columns_in
from .random_costs import fitted
from .starts import along_ray, blend, vertex

_DIGIT_BITS = 6
_DIGITS = st.integers(0, 2**_DIGIT_BITS - 1)
_FURTHER_DIGITS = st.sampled_from([0, 0, 0, 1, 1, 2, 3, 5, 10, 20])


@st.composite
def _by_digits(
    draw: st.DrawFn, leading: st.SearchStrategy[int], further: st.SearchStrategy[int]
) -> int:
    number = draw(leading)
    for _ in range(draw(further)):
        number = (number << _DIGIT_BITS) + draw(_DIGITS)
    return number


def _integers(low: int | None, high: int | None) -> st.SearchStrategy[int]:
    """As `st.integers`, for a `low` of 0, 1 or -high, but fixed by the seed alone.

    Into any range that reaches 100, Hypothesis mixes numbers from the source of the modules that
    happen to be imported. So a wider range is drawn digit by digit.
    """
    if low is None or high is None:
        leading = _DIGITS if low is not None else st.integers(-(2**_DIGIT_BITS), 2**_DIGIT_BITS)
        return _by_digits(leading, _FURTHER_DIGITS).map(lambda k: k + (low or 0))
    if not (further := (high.bit_length() - 1) // _DIGIT_BITS):
        return st.integers(low, high)
    leading = st.integers(low >> further * _DIGIT_BITS, high >> further * _DIGIT_BITS)
    return _by_digits(leading, st.just(further)).map(lambda k: min(max(k, low), high))


# Small entries make ties and singular matrices likely; None puts no bound on them.
_REACHES = st.sampled_from([2, 2, 10, 1000, None])
_DENOMINATORS = st.just(1) | st.sampled_from([1, 2, 3, 4]) | _integers(1, None)
_EXCESSES = st.integers(0, 3) | _integers(0, None)
_SEEDS = _integers(0, 2**30 - 1)
_BASES = st.sampled_from([0, 0, 10, 1000, 10**5])


class Column(NamedTuple):
    rows: int
    """Bit i is the column's entry in row i of A."""
    parts: tuple[Any, ...]
    """What it has of each block but A and b: see `_part`."""


def _signed(reach: int | None) -> st.SearchStrategy[int]:
    return _integers(None if reach is None else -reach, reach)


def _part(block: Variable, reach: int | None, width: int) -> st.SearchStrategy[Any]:
    """Its entry of a vector. For a matrix, its row and weight: see `_quadratic`.

    For the start, its weight, and an objective that picks the vertex which that weighs.
    """
    if block.is_start:
        return st.tuples(st.lists(_integers(0, reach), max_size=width), _integers(0, reach))
    if len(block.axes) == 2:
        row = st.lists(_signed(reach), max_size=0 if block.wanted.zero else width)
        return st.tuples(row, _integers(1, reach) if block.wanted.definite else st.just(1))
    return _signed(reach) if block.axes == ("columns",) else st.none()


@cache
def _columns(domain: Domain, least: int, reach: int | None) -> st.SearchStrategy[list[Column]]:
    width = domain.max_columns
    column = st.builds(
        Column,
        rows=_integers(1, 2**domain.max_rows - 1) if domain.max_rows else st.just(0),
        parts=st.tuples(*[_part(block, reach, width) for block in domain.blocks[:-2]]),
    )
    return st.lists(column, min_size=min(least, width), max_size=width)


def _padded(entries: list[int], n: int) -> list[int]:
    return (entries + [0] * n)[:n]


def _edge(number: int, m: int) -> int:
    """A column with two ones. Odd cycles of them make fractional vertices."""
    first = number % m
    return 1 << first | 1 << (first + 1 + number // m % (m - 1)) % m


def _quadratic(rows: Sequence[tuple[list[int], int]], wanted: CostClass) -> list[list[int]]:
    """From each column's row and weight."""
    n = len(rows)
    B = [_padded(row, n) for row, _ in rows]
    if wanted.definite:
        weights = [wanted.definite * weight for _, weight in rows]
        D = [[sum(w * a * b for w, a, b in zip(weights, u, v)) for v in B] for u in B]
        # Not B >= 0, which misses some nonnegative PSD matrices from 5 columns on.
        lift = max(0, -min(map(min, D))) if wanted.nonnegative else 0
        return [[entry + lift for entry in row] for row in D]
    if wanted.symmetric:
        return [[B[max(i, j)][min(i, j)] for j in range(n)] for i in range(n)]
    return [list(map(abs, row)) for row in B] if wanted.nonnegative else B


def _matrix(rows: Sequence[tuple[list[int], int]], wanted: CostClass, denominator: int) -> Matrix:
    whole = fitted(np.array(_quadratic(rows, wanted), dtype=object), wanted)
    return tuple(ratios(row, denominator) for row in whole.tolist())


def _within(free: Free, k: int, denominator: int) -> Number:
    """With some k and denominator, any allowed value."""
    low, high = free.low, free.high
    if low is not None and high is not None:
        parts = int(high - low) if free.is_whole else denominator
        return plain(low + (high - low) * ratio(k % (parts + 1), parts))
    if low is not None:
        return plain(low + ratio(abs(k) + free.is_positive, denominator))
    return ratio(k, denominator) if high is None else plain(high - ratio(abs(k), denominator))


def _value(
    draw: st.DrawFn, block: Variable, parts: Sequence[Any], on: Constraints, reach: int | None
) -> Value:
    """`parts` has what each column has of the block."""
    n, m, denominator = on.n, on.m, 1 if block.integer else draw(_DENOMINATORS)
    if len(block.axes) == 2:
        return _matrix(parts, block.wanted, denominator)
    if block.is_start:
        shares = [share for _, share in parts]
        if on.kind == "partition":
            return blend([vertex(on, _padded(objective, n)) for objective, _ in parts], shares)
        return along_ray(on, shares, ratio(denominator + draw(_EXCESSES), denominator))
    if not (free := list(block.free(n, m))):
        return block.plainest(n, m)
    # Nearly equal costs are the ones under which an LP prefers a fractional vertex.
    base = draw(_BASES) if block.name == "c" else 0
    whole = parts if block.axes == ("columns",) else [draw(_signed(reach)) for _ in free]
    return block.shaped([_within(a, base + k, denominator) for a, k in zip(free, whole)], n)


def _constraints(
    draw: st.DrawFn, domain: Domain, wanted: MatrixClass, columns: list[Column]
) -> Constraints:
    if not domain.max_rows:
        return Constraints(domain.kind, (), len(columns))
    # Drawn after the columns, which do not depend on it, so it shrinks without upsetting them.
    m, n = draw(st.integers(1, domain.max_rows)), len(columns)
    masks = [column.rows for column in columns]
    if wanted.is_disjoint:
        return Constraints(domain.kind, with_columns_in([mask % m for mask in masks]))
    if draw(st.booleans()) and m > 2:
        masks = [_edge(mask, m) for mask in masks]
    rows = [sum((mask >> i & 1) << (n - 1 - j) for j, mask in enumerate(masks)) for i in range(m)]
    constraints = repaired(domain.kind, n, rows)
    if domain.restricts_A and not domain.admits(constraints):
        counts = row_counts(wanted, domain.kind, n, domain.max_rows) or reject()
        rng = np.random.default_rng(draw(_SEEDS))
        drawn = domain.random_matrices(n, min(max(m, counts[0]), counts[-1]), rng)
        constraints = next(drawn, None) or reject()
    return constraints


@st.composite
def cases(draw: st.DrawFn, domain: Domain, wanted: MatrixClass) -> Case:
    columns = draw(_columns(domain, wanted.weight or 1, reach := draw(_REACHES)))
    constraints = _constraints(draw, domain, wanted, columns)
    if domain.is_weighted and constraints.is_unit:
        constraints = domain.with_weights(constraints, Random(draw(_SEEDS)))
    by_block = zip(domain.blocks, zip(*[column.parts for column in columns]))
    c, D, *values = [_value(draw, block, parts, constraints, reach) for block, parts in by_block]
    names = [variable.name for variable in domain.variables]
    return Case.of(assemble(constraints, c, D), dict(zip(names, values)))
