"""Random values of the further variables: tiny, on a bound, close to a cost, or of any size."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cache, lru_cache
from math import ceil
from random import Random

import numpy as np

from qspcheck.domain.random_costs import random_costs
from qspcheck.domain.starts import random_starts
from qspcheck.problem.classes import ZERO, CostClass
from qspcheck.problem.definite import negated
from qspcheck.problem.instance import Instance, constraints_of
from qspcheck.problem.numbers import Matrix, Number, magnitude, ratio, ratios, rows_of
from qspcheck.problem.variables import Value, Variable

_BATCH = 64
REACHES = (1, 1, 2, 2, 3, 3, 5, 5, 10, 10, 30, 100, 1000, 10**6, 10**12, 10**30)
_DENOMINATORS = (2, 2, 2, 3, 4, 4, 6, 10, 100, 1000, 10**9)


def within_bounds(block: Variable, k: int, denominator: int) -> Number:
    """An allowed entry of a number or a vector. A small k gives one near a bound, or near 0."""
    low, high = 0 if block.wanted.nonnegative else block.low, block.high
    if low is None:
        entry = ratio(k, denominator) if high is None else high - ratio(abs(k), denominator)
    elif high is None:
        entry = low + ratio(abs(k), denominator)
    else:
        steps = ceil(high - low) * denominator or 1
        entry = low + (high - low) * ratio(k % (steps + 1), steps)
    return block.clipped(entry)


class RandomValues:
    """Draws a value that one of a domain's `variables` may have beside an instance."""

    def __init__(self, generator: np.random.Generator, constants: Sequence[int]) -> None:
        self._generator, self._constants = generator, constants
        self._rng = Random(generator.random())
        self._matrices = cache(self._drawn_matrices)
        self._starts = lru_cache(maxsize=1)(random_starts)

    def __call__(self, variable: Variable, p: Instance) -> Value:
        rng = self._rng
        if variable.is_start:
            return next(self._starts(constraints_of(p), self._generator))
        if len(variable.axes) == 2:
            if rng.random() < 0.1:
                tied = rng.choice((p.D, negated(p.D), variable.plainest(p.n, p.m)))
                if not variable.why_not(tied):
                    return tied
            return next(self._matrices(p.n, variable.wanted))
        count = variable.count(p.n, p.m)
        entries = self._near_costs(p, count) if rng.random() < 0.3 else self._free(variable, count)
        if (way := rng.random()) < 0.1:
            entries = entries[:1] * count
        elif way < 0.3:
            entries = [rng.choice((entry, 0)) for entry in entries]
        return variable.shaped(list(map(variable.clipped, entries)), p.n)

    def _drawn_matrices(self, n: int, wanted: CostClass) -> Iterator[Matrix]:
        while True:
            rows, below = random_costs(n, _BATCH, self._generator, self._constants, ZERO, wanted)
            yield from (rows_of(ratios(row[n:], below), n) for row in rows.tolist())

    def _free(self, variable: Variable, count: int) -> list[Number]:
        rng = self._rng
        reach, centre = rng.choice(REACHES), 0
        if self._constants and rng.random() < 0.3:
            reach, centre = rng.choice((0, 1, 2)), rng.choice(self._constants) * rng.choice((1, -1))
        is_fractional = rng.random() < (0.3 if None in (variable.low, variable.high) else 0.7)
        below = rng.choice((*_DENOMINATORS, *self._constants)) if is_fractional else 1
        reach *= rng.choice((1, below))
        drawn = [centre * below + rng.randint(-reach, reach) for _ in range(count)]
        # These stop on a bound that they pass, and the others are measured from it.
        if rng.random() < 0.3:
            return list(ratios(drawn, below))
        return [within_bounds(variable, k, below) for k in drawn]

    def _near_costs(self, p: Instance, count: int) -> list[Number]:
        """A premise often ties a variable to the costs: prices below c, or a shift that mends D."""
        rng, diagonal = self._rng, [row[j] for j, row in enumerate(p.D)]
        sums = [sum(map(magnitude, row)) for row in p.D]
        costs: Sequence[Number] = rng.choice((p.c, p.c, diagonal, sums) if any(sums) else (p.c,))
        if count != p.n or rng.random() < 0.3:
            costs = rng.choices([*costs, *rng.choice(p.D)] if any(sums) else costs, k=count)
        if rng.random() < 0.25:
            costs = list(map(magnitude, costs))
        factor: Number = rng.choice((1, 1, 1, -1, -1, 2, Fraction(1, 2), Fraction(1, p.m + 1)))
        reach = rng.choice((0, 0, 1, 2))
        return [factor * cost + rng.randint(-reach, reach) for cost in costs]
