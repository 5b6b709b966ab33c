"""Hypothesis strategies that are valid by construction.

A column is drawn whole, with its costs, so that the shrinker can delete it whole.
"""

from collections.abc import Sequence
from functools import cache, reduce
from math import ceil
from random import Random

import numpy as np
from hypothesis import reject
from hypothesis import strategies as st

from qspcheck.domain import Domain
from qspcheck.problem.constraints import Constraints
from qspcheck.problem.instance import Case, assemble
from qspcheck.problem.numbers import ratio, ratios
from qspcheck.problem.variables import Value, Variable

from .matrices import repaired
from .random_costs import gram, in_class
from .random_values import within_bounds
from .starts import along_ray, blend, vertex

Integers = st.SearchStrategy[int]
Part = tuple[int, Sequence[int]]
"""What a column has of a block: one number, and for a matrix or the start a row besides."""
Column = tuple[int, tuple[Part, ...]]
"""A number whose bit i is the column's entry in row i of A, and its part of each other block."""

# Into any range that reaches 100, Hypothesis mixes numbers from the source of the modules that
# happen to be imported. So that the seed alone fixes a draw, larger numbers are made of these.
_DIGITS = st.integers(-63, 63)


def _by_digits(count: int) -> Integers:
    return st.tuples(*[_DIGITS] * count).map(
        lambda drawn: reduce(lambda k, d: 64 * k + d, drawn, 0)
    )


_TINY, _SEEDS = st.integers(-2, 2), _by_digits(3).map(abs)
_HUGE = st.tuples(_DIGITS, st.integers(0, 99), _DIGITS).map(lambda k: (k[0] << k[1]) + k[2])
# Small entries make ties and singular matrices likely.
_ENTRIES = st.sampled_from([_TINY, _TINY, st.integers(-10, 10), _by_digits(2), _HUGE])
_EXCESSES = st.one_of(st.just(0), st.integers(0, 3), _HUGE).map(abs)
_BASES = st.sampled_from([0, 0, 10, 1000, 10**5])


@cache
def _columns(domain: Domain, entries: Integers) -> st.SearchStrategy[list[Column]]:
    parts = []
    for block in domain.blocks[:-2]:
        has_row = block.is_start or len(block.axes) == 2
        row = st.lists(entries, max_size=domain.max_columns * has_row)
        parts.append(st.just((0, ())) if block.wanted.zero else st.tuples(entries, row))
    column = st.tuples(_by_digits(ceil(domain.max_rows / 6)), st.tuples(*parts))
    return st.lists(column, min_size=1, max_size=domain.max_columns)


def _value(
    draw: st.DrawFn, block: Variable, parts: Sequence[Part], on: Constraints, entries: Integers
) -> Value:
    n, m = on.n, on.m
    if block.wanted.zero:
        return block.plainest(n, m)
    table = np.array([[own, *row, *[0] * n][: n + 1] for own, row in parts], dtype=object)
    own, rows = table[:, 0], table[:, 1:]
    denominator = 1 if block.integer else 1 + draw(_EXCESSES)
    if len(block.axes) == 2:
        D = in_class(gram(rows, 1 + abs(own)) if block.wanted.definite else rows, block.wanted)
        return tuple(ratios(row, denominator) for row in D.tolist())
    if block.is_start:
        weights = abs(own).tolist()
        if on.kind == "partition":
            return blend([vertex(on, objective) for objective in abs(rows).tolist()], weights)
        return along_ray(on, weights, 1 + ratio(draw(_EXCESSES), denominator))
    # Nearly equal costs are the ones under which an LP prefers a fractional vertex.
    base = draw(_BASES) if block.name == "c" else 0
    whole = own if block.axes == ("columns",) else [draw(entries) for _ in range(block.count(n, m))]
    return block.shaped([within_bounds(block, base + k, denominator) for k in whole], n)


def _edge(number: int, m: int) -> int:
    """A column with two ones. Odd cycles of them make fractional vertices."""
    first = number % m
    return 1 << first | 1 << (first + 1 + number // m % (m - 1)) % m


def _pattern(draw: st.DrawFn, domain: Domain, masks: Sequence[int]) -> Constraints:
    n = len(masks)
    if not domain.max_rows:
        return Constraints(domain.kind, (), n)
    # Drawn after the columns, which do not depend on it, so it shrinks without upsetting them.
    m = draw(st.integers(1, domain.max_rows))
    if m > 2 and draw(st.booleans()):
        masks = [_edge(mask, m) for mask in masks]
    rows = [sum((mask >> i & 1) << (n - 1 - j) for j, mask in enumerate(masks)) for i in range(m)]
    pattern = Constraints(domain.kind, repaired(domain.kind, n, rows))
    if domain.admits(pattern):
        return pattern
    rng = np.random.default_rng(draw(_SEEDS))
    heights = sorted(domain.row_counts, key=lambda k: abs(k - m))
    return next((A for k in heights for A in domain.random_matrices(n, k, rng)), None) or reject()


@st.composite
def cases(draw: st.DrawFn, domain: Domain) -> Case:
    masks, parts = zip(*draw(_columns(domain, entries := draw(_ENTRIES))))
    constraints = _pattern(draw, domain, masks)
    # So the weights shrink to the pattern itself, where that will do.
    if domain.is_weighted and (seed := draw(_SEEDS)):
        constraints = domain.with_weights(constraints, Random(seed))
    by_block = zip(domain.blocks, zip(*parts))
    c, D, *values = [_value(draw, *of_block, constraints, entries) for of_block in by_block]
    names = [variable.name for variable in domain.variables]
    return Case.of(assemble(constraints, c, D), dict(zip(names, values)))
