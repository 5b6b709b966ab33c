"""The objective cx + x'Dx, where the entries are forms."""

from collections.abc import Sequence
from functools import cached_property
from itertools import chain

from qspcheck.engines.prove.logic.forms import (
    Form,
    Forms,
    Model,
    combine,
    frozen,
    inner,
    is_constant,
    matrix_at,
    plus,
    vector_at,
)
from qspcheck.problem.constraints import Constraints
from qspcheck.problem.instance import Instance, assemble
from qspcheck.problem.numbers import Vector


class Objective:
    def __init__(self, c: Forms, D: Sequence[Forms]) -> None:
        self.c, self.D = c, D
        self._values: dict[Vector, Form] = {}
        self._products: dict[object, list[Form]] = {}

    @cached_property
    def Q(self) -> list[list[Form]]:
        """D + D'."""
        return [list(map(plus, row, column)) for row, column in zip(self.D, zip(*self.D))]

    @cached_property
    def is_linear(self) -> bool:
        return not any(map(any, self.Q))

    @cached_property
    def is_known(self) -> bool:
        return all(map(is_constant, chain(self.c, *self.D)))

    def instance(self, constraints: Constraints, model: Model) -> Instance:
        return assemble(constraints, vector_at(self.c, model), matrix_at(self.D, model))

    def value_at(self, x: Vector) -> Form:
        """At a known point."""
        if x not in self._values:
            used = [(j, entry) for j, entry in enumerate(x) if entry]
            pairs = [(a * b, self.D[i][j]) for i, a in used for j, b in used]
            self._values[x] = combine([*zip(x, self.c), *pairs])
        return self._values[x]

    def _product(self, rows: Sequence[Forms], x: Forms) -> list[Form]:
        """c + rows x, which is the very same list for the same x."""
        if (key := (rows is self.D, frozen(x))) not in self._products:
            self._products[key] = [plus(cost, inner(row, x)) for cost, row in zip(self.c, rows)]
        return self._products[key]

    def value(self, x: Forms) -> Form:
        return inner(x, self._product(self.D, x))

    def gradient(self, x: Forms) -> list[Form]:
        return self._product(self.Q, x)
