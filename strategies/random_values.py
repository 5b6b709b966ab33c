"""Random values of the further variables: tiny, on a bound, close to a cost, or of any size."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cache, cached_property
from math import ceil, floor
from random import Random

import numpy as np

from qspcheck.domain import CostClass
from qspcheck.problem.constraints import Constraints
from qspcheck.problem.definite import negated
from qspcheck.problem.instance import Instance, constraints_of
from qspcheck.problem.numbers import (
    Matrix,
    Number,
    Vector,
    magnitude,
    ratio,
    ratios,
    rows_of,
)
from qspcheck.problem.variables import Value, Variable

from .random_costs import random_costs
from .starts import random_starts

_BATCH = 64
_REACHES = (1, 1, 2, 2, 3, 5, 10, 10, 100, 1000, 10**6, 10**12, 10**30)
_DENOMINATORS = (2, 2, 2, 3, 4, 4, 6, 10, 100, 1000, 10**9)


class RandomValues:
    def __init__(self, generator: np.random.Generator, constants: Sequence[int]) -> None:
        self._generator, self._constants = generator, constants
        self._matrices = cache(self._drawn_matrices)
        self._starts: tuple[Constraints | None, Iterator[Vector]] = None, iter(())

    @cached_property
    def _rng(self) -> Random:
        return Random(int(self._generator.integers(2**62)))

    def __call__(self, variable: Variable, p: Instance) -> Value:
        if variable.is_start:
            return self._start(constraints_of(p))
        if len(variable.axes) == 2:
            return self._matrix(variable, p)
        rng, count = self._rng, variable.count(p.n, p.m)
        entries = self._near_costs(p, count) if rng.random() < 0.3 else self._free(count)
        if (way := rng.random()) < 0.1:
            entries = entries[:1] * count
        elif way < 0.3:
            entries = [entry * (rng.random() < 0.5) for entry in entries]
        return variable.shaped(list(map(variable.clipped, self._within(variable, entries))), p.n)

    def _start(self, constraints: Constraints) -> Vector:
        if self._starts[0] is not constraints:
            self._starts = constraints, random_starts(constraints, self._generator)
        return next(self._starts[1])

    def _drawn_matrices(self, n: int, wanted: CostClass) -> Iterator[Matrix]:
        no_c = CostClass(zero=True)
        while True:
            rows, below = random_costs(n, _BATCH, self._generator, self._constants, no_c, wanted)
            yield from (rows_of(ratios(row[n:], below), n) for row in rows.tolist())

    def _matrix(self, variable: Variable, p: Instance) -> Matrix:
        if self._rng.random() < 0.1:
            tied = self._rng.choice((p.D, negated(p.D), variable.plainest(p.n, p.m)))
            if not variable.why_not(tied):
                return tied
        return next(self._matrices(p.n, variable.wanted))

    def _free(self, count: int) -> list[Number]:
        rng = self._rng
        reach, centre = rng.choice(_REACHES), 0
        if self._constants and rng.random() < 0.3:
            reach, centre = rng.choice((0, 1, 2)), rng.choice(self._constants) * rng.choice((1, -1))
        below = rng.choice((*_DENOMINATORS, *self._constants)) if rng.random() < 0.3 else 1
        reach *= rng.choice((1, below))
        return [centre + ratio(rng.randint(-reach, reach), below) for _ in range(count)]

    def _near_costs(self, p: Instance, count: int) -> list[Number]:
        """A premise often ties a variable to the costs: prices below c, or a shift that mends D."""
        rng, columns = self._rng, range(p.n)
        costs: Sequence[Number] = rng.choice(
            (p.c, p.c, [p.D[j][j] for j in columns], [sum(map(magnitude, row)) for row in p.D])
        )
        if count != p.n or rng.random() < 0.3:
            costs = rng.choices(
                [*costs, *rng.choice(p.D)] if any(map(any, p.D)) else costs, k=count
            )
        factor: Number = rng.choice((1, 1, 1, -1, -1, 2, Fraction(1, 2), Fraction(1, p.m + 1)))
        reach = rng.choice((0, 0, 1, 2))
        return [factor * cost + rng.randint(-reach, reach) for cost in costs]

    def _within(self, variable: Variable, entries: list[Number]) -> list[Number]:
        """An entry that is out of bounds comes back inside them, or stops on them."""
        low, high, rng = variable.low, variable.high, self._rng
        if low is not None and high is not None:
            return self._between(low, high, entries)
        if (end := high if low is None else low) is None:
            return entries
        if rng.random() < 0.25:
            return list(map(variable.clipped, entries))
        sign, is_moved = -1 if low is None else 1, rng.random() < 0.5
        return [
            end + sign * magnitude(k) if is_moved or k != variable.clipped(k) else k
            for k in entries
        ]

    def _between(self, low: Number, high: Number, entries: list[Number]) -> list[Number]:
        rng, way = self._rng, self._rng.random()
        if way < 0.25:
            return [k if low <= k <= high else rng.choice((low, high)) for k in entries]
        if way < 0.4 and high - low > 1:
            return [rng.randint(ceil(low), floor(high)) for _ in entries]
        parts = rng.choice((1, 1, *_DENOMINATORS, *self._constants))
        # Just inside a bound, or anywhere.
        steps = (0, 1, parts - 1, parts) if way > 0.85 else None
        taken = [rng.choice(steps) if steps else rng.randint(0, parts) for _ in entries]
        return [low + (high - low) * ratio(k, parts) for k in taken]
