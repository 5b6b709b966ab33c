"""The free numbers of the cases on one matrix, as one vector, and what the domain asks of them."""

from math import ceil
from random import Random
from typing import Any

import numpy as np

from qspcheck.engines.search.concolic.instance import TracedInstance
from qspcheck.engines.search.concolic.nearest import Rows
from qspcheck.engines.search.concolic.traced import AT_MOST, BELOW, EQUAL, Floats, Notes, traced
from qspcheck.problem.constraints import Constraints
from qspcheck.problem.instance import Case
from qspcheck.problem.layout import Blocks, Layout
from qspcheck.problem.variables import shaped_like

# A number that is held between bounds moves in steps of one over this.
_PARTS = 120
_ORDINARY = 1000


class Space(Layout):
    def __init__(self, blocks: Blocks, n: int, m: int) -> None:
        super().__init__(blocks, n, m)
        self.size = len(self.free)
        self.slopes = np.zeros((self.length, self.size))
        """Of each entry, in each free number."""
        for k, free in enumerate(self.free):
            self.slopes[free.places, k] = 1
        self.is_cost = np.array([free.places[0] in self.costs for free in self.free], bool)
        self.definite = [
            (block.wanted.definite, self.slopes[places])
            for block, places in zip(blocks, self.places)
            if block.wanted.definite
        ]
        """For each matrix that must be semidefinite, its sign and the slopes of its entries."""
        self.steps = [
            _PARTS if block.is_start or ((free.low or free.high) and not free.is_whole) else 1
            for block, frees in zip(blocks, self.free_in)
            for free in frees
        ]
        """Into how many steps each free number's unit is cut."""
        bounds = [
            (sign * unit, -sign * float(end), BELOW if free.is_positive else AT_MOST)
            for free, unit in zip(self.free, np.eye(self.size))
            for sign, end in ((1, free.low), (-1, free.high))
            if end is not None
        ]
        self._within_bounds = Rows.of(bounds, self.size)
        self._of_points: dict[Any, Floats] = {}

    def rows(self, constraints: Constraints) -> Rows:
        """All that the domain asks, but for definiteness."""
        if not (self.blocks[2].is_start and constraints.m):
            return self._within_bounds
        start, sign = self.slopes[self.places[2]], constraints.sign
        how = EQUAL if constraints.kind == "partition" else AT_MOST
        rows = zip(np.array(constraints.A, float), constraints.b)
        region = [(sign * (row @ start), -sign * float(bound), how) for row, bound in rows]
        return self._within_bounds.beside(Rows.of(region, self.size))

    def ordinary(self, case: Case, rng: Random) -> Case:
        """With costs of one magnitude that do not tie. It may be outside the domain."""
        numbers, spread = self.numbers(case), rng.choice((0.4, 0.7, 0.7, 1.2))
        for k in self.is_cost.nonzero()[0]:
            _, low, high, *_ = self.free[k]
            sign = 1 if low is not None else -1 if high is not None else rng.choice((1, -1))
            numbers[k] = sign * ceil(_ORDINARY * rng.lognormvariate(0, spread))
        return self.with_numbers(case, numbers)

    def arguments(self, case: Case, notes: Notes) -> list[Any]:
        """For a traced run."""
        costs, first = self.slopes[: self.costs.stop], self.constraints.start
        weights = self.slopes[first:] if any(self.free_in[-2:]) else None
        pairs = zip(case.further, self.slopes[self.costs.stop : first])
        further = (traced(v.numerator, v.denominator, slope, notes) for v, slope in pairs)
        p = TracedInstance(case.p, costs, notes, self._of_points, weights)
        return [p, *shaped_like(case.arguments[1:], further)]
