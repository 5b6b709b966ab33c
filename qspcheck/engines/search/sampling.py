"""Random cases of a domain. Costs come in numpy batches, with the heavy part in one product."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from functools import cache, lru_cache
from itertools import chain, compress, repeat
from random import Random
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qspcheck.domain import CostBatch, Domain
from qspcheck.errors import NotConvexError
from qspcheck.evidence.tally import key_of
from qspcheck.predicate.judge import GRAIN, Judge
from qspcheck.problem.constraints import Constraints, points
from qspcheck.problem.instance import Case, Instance, Table, assemble
from qspcheck.problem.numbers import Matrix, Vector, ratio, ratios, rows_of, to_integers
from qspcheck.problem.relaxation import AtVertex
from qspcheck.problem.variables import Value, Variable

_BATCHES = 16, 1024, 2
"""The first size, the last, and the step."""
_RELAXED_STARTS = 0.08
# Past this width the product is slower than an Instance's own recurrence.
_MAX_TABULATED_COLUMNS = 8
# With more rows, or for fewer costs, finding the vertices takes longer than the simplex method.
_MAX_ROWS = 10
_FEW = 8
_SMALL_VERTEX = 2**12
# A value is a sum of at most 12 + 144 entries, so below this bound int64 cannot wrap.
_INT64_ENTRY = 2**55


# c, D, the table of values, and the key of the costs.
ReadyCost = tuple[Vector, Matrix, Table | None, int]


def _fits(numbers: NDArray[Any], bound: int) -> bool:
    return numbers.dtype == np.int64 and -bound < numbers.min() <= numbers.max() < bound


@cache
def _monomials(n: int) -> NDArray[np.int64]:
    """A column for each 0-1 vector x: its entries, then those of xx'."""
    x = np.array(points(n), dtype=np.int64)
    return np.hstack([x, (x[:, :, None] * x[:, None, :]).reshape(len(x), -1)]).T.copy()


def prepare(batch: CostBatch, n: int, tabulate: bool = True) -> list[ReadyCost]:
    rows, denominator = batch
    tables: Iterable[Table | None] = repeat(None)
    if tabulate and n <= _MAX_TABULATED_COLUMNS and _fits(rows, _INT64_ENTRY):
        tables = zip((rows @ _monomials(n)).tolist(), repeat(denominator))
    # Zipping the columns makes all the tuples without a loop in Python.
    columns: list[Any] = [ratios(column, denominator) for column in rows.T.tolist()]
    c, *D = (zip(*row) for row in rows_of(columns, n))
    return list(zip(c, zip(*D), tables, map(key_of, zip(*columns))))


@lru_cache(maxsize=12)
def listed_costs(domain: Domain, n: int) -> list[ReadyCost]:
    return prepare(domain.listed_costs(n), n)


def relax_together(constraints: Constraints, made: Sequence[Instance]) -> None:
    """For a fixed A the vertices serve all costs, so linear relaxations are one matrix product."""
    if len(made) <= _FEW or constraints.n > _MAX_TABULATED_COLUMNS or constraints.m > _MAX_ROWS:
        return
    vertices, rays, numerators, denominator = constraints.region
    if max(denominator, *map(max, numerators + rays)) > _SMALL_VERTEX:
        return
    c, scales = np.array([p.c for p in made]), [denominator] * len(made)
    if not _fits(c, _INT64_ENTRY // _SMALL_VERTEX):
        whole = [to_integers(p.c) for p in made]
        c = np.array([row for row, _ in whole], dtype=object)
        scales = [denominator * scale for _, scale in whole]
    products = c @ np.array(numerators + rays, dtype=c.dtype).T
    minimised = constraints.sign * products
    # The first of the best, as the vertices are in lexicographic order.
    chosen = minimised[:, : len(vertices)].argmin(axis=1)
    bounded = (minimised[:, len(vertices) :] >= 0).all(axis=1).tolist()
    values = products[np.arange(len(made)), chosen].tolist()
    for p, k, value, scale in compress(zip(made, chosen.tolist(), values, scales), bounded):
        p._relaxation = AtVertex(ratio(value, scale), vertices[k], constraints, p._c)


class Sampler:
    def __init__(self, judge: Judge, seed: str) -> None:
        self._judge = judge
        self._domain: Domain = judge.claim.domain
        self.rng = Random(seed)
        self._generator = np.random.default_rng(self.rng.getrandbits(64))
        self._values = self._domain.random_values(self._generator, judge.inspection.constants)
        self.costs = cache(self._costs)
        """For each width, a stream."""
        self.matrices = cache(self._matrices)
        """For each size, a stream. It ends if no member of the domain turns up."""

    def _costs(self, n: int) -> Iterator[ReadyCost]:
        judge, constants = self._judge, self._judge.inspection.constants
        tabulate = not judge.inspection.solves_lps or self._domain.D_class.zero
        # A batch has one style of number, so the first ones are small.
        for batch in chain(range(*_BATCHES), repeat(_BATCHES[1])):
            rows, below = self._domain.random_costs(n, batch, self._generator, constants)
            if judge.floats:
                # Floating point is given only the numbers on which it is reliable.
                is_small = (abs(rows) <= judge.small).all(axis=1) & (GRAIN % below == 0)
                rows = rows[is_small].astype(np.int64)
                below = below if self._domain.c_class.unit else self.rng.choice((1, 1, GRAIN))
            if len(rows):
                yield from prepare(CostBatch(rows, below), n, tabulate)

    def _matrices(self, n: int, m: int) -> Iterator[Constraints]:
        return map(self.weighted, self._domain.random_matrices(n, m, self._generator))

    def weighted(self, pattern: Constraints) -> Constraints:
        return self._domain.with_weights(pattern, self.rng, self._judge.inspection.constants)

    def value(self, variable: Variable, p: Instance) -> Value:
        # A premise may ask for this start, as the paper's does. Chance would not give it.
        if variable.is_start and self.rng.random() < _RELAXED_STARTS:
            with suppress(NotConvexError):
                return p.relaxation().x or self._values(variable, p)
        return self._values(variable, p)

    def beside(self, p: Instance) -> Case:
        """The instance, with random further variables."""
        return Case.of(p, {v.name: self.value(v, p) for v in self._domain.variables})

    def on(self, constraints: Constraints) -> Case:
        """Random costs and further variables, on one matrix."""
        return self.beside(assemble(constraints, *next(self.costs(constraints.n))[:3]))
