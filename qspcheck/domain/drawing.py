"""Hypothesis strategies that are valid by construction.

A column is drawn whole, with its costs, so that the shrinker can delete it whole. Weights, starts
and special matrices come from the sweep's generators, by a seed that shrinks to none.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache, reduce
from math import ceil
from random import Random
from typing import TYPE_CHECKING, Any

import numpy as np
from hypothesis import reject
from hypothesis import strategies as st

from qspcheck.domain.matrices import repaired
from qspcheck.domain.random_costs import gram, in_class
from qspcheck.domain.random_values import within_bounds
from qspcheck.domain.starts import random_starts
from qspcheck.problem.constraints import Constraints
from qspcheck.problem.instance import Case, assemble
from qspcheck.problem.numbers import ratios
from qspcheck.problem.variables import Value, Variable

if TYPE_CHECKING:
    from qspcheck.domain.domains import Domain

Integers = st.SearchStrategy[int]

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
def _columns(domain: Domain, entries: Integers) -> st.SearchStrategy[list[tuple[Any, ...]]]:
    """A column has a number whose bit i is its entry in row i of A, and a part of each block.

    That part is one number, and for a matrix a row besides.
    """
    parts = [
        st.tuples(entries, st.lists(entries, max_size=domain.max_columns if block.axes[1:] else 0))
        if not block.wanted.zero
        else st.none()
        for block in domain.blocks[:-2]
    ]
    column = st.tuples(_by_digits(ceil(domain.max_rows / 6)), *parts)
    return st.lists(column, min_size=1, max_size=domain.max_columns)


def _value(
    draw: st.DrawFn,
    block: Variable,
    parts: Sequence[tuple[int, list[int]]],
    on: Constraints,
    entries: Integers,
) -> Value:
    n, m = on.n, on.m
    if block.wanted.zero:
        return block.plainest(n, m)
    if block.is_start:
        seed = draw(_SEEDS)
        return next(random_starts(on, np.random.default_rng(seed))) if seed else on.solutions.all[0]
    table = np.array([[own, *row, *[0] * n][: n + 1] for own, row in parts], dtype=object)
    own, rows = table[:, 0], table[:, 1:]
    denominator = 1 if block.integer else 1 + draw(_EXCESSES)
    if block.axes[1:]:
        D = in_class(gram(rows, 1 + abs(own)) if block.wanted.definite else rows, block.wanted)
        return tuple(ratios(row, denominator) for row in D)
    # Nearly equal costs are the ones under which an LP prefers a fractional vertex.
    base = draw(_BASES) if block.name == "c" else 0
    whole = own if block.axes == ("columns",) else [draw(entries) for _ in range(block.count(n, m))]
    return block.shaped([within_bounds(block, base + k, denominator) for k in whole], n)


def _pattern(draw: st.DrawFn, domain: Domain, masks: Sequence[int]) -> Constraints:
    # Drawn after the columns, which do not depend on it, so it shrinks without upsetting them.
    n, m = len(masks), draw(st.sampled_from(domain.row_counts))
    rows = [sum((mask >> i & 1) << j for j, mask in enumerate(masks[::-1])) for i in range(m)]
    if rows and not draw(st.booleans()):
        pattern = Constraints(domain.kind, repaired(domain.kind, n, rows))
        if domain.admits(pattern):
            return pattern
    rng = np.random.default_rng(draw(_SEEDS))
    heights = sorted(domain.row_counts, key=lambda k: abs(k - m))
    return next((A for k in heights for A in domain.random_matrices(n, k, rng)), None) or reject()


@st.composite
def cases(draw: st.DrawFn, domain: Domain) -> Case:
    masks, *parts = zip(*draw(_columns(domain, entries := draw(_ENTRIES))))
    constraints = _pattern(draw, domain, masks)
    if domain.is_weighted and (seed := draw(_SEEDS)):
        constraints = domain.with_weights(constraints, Random(seed))
    c, D, *values = [_value(draw, *k, constraints, entries) for k in zip(domain.blocks, parts)]
    names = [variable.name for variable in domain.variables]
    return Case.of(assemble(constraints, c, D), dict(zip(names, values)))
