"""`solve_lp` on unknown entries.

With known constraints it is a choice among vertices, as a relaxation is. Otherwise the simplex
method itself is run, and branches at each pivot.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from itertools import chain
from operator import add, mul
from typing import Any

from qspcheck.engines import work
from qspcheck.engines.prove.symbolic.linear import VertexLP
from qspcheck.engines.prove.symbolic.matrix import KnownMatrix
from qspcheck.engines.prove.symbolic.path import Path
from qspcheck.engines.prove.symbolic.replay import entries
from qspcheck.engines.prove.symbolic.solved import SolvedRelaxation
from qspcheck.engines.prove.symbolic.symbol import (
    Symbol,
    exact_or_symbol,
    forms_of,
    plain_or_symbol,
)
from qspcheck.problem.constraints import Constraints
from qspcheck.problem.general_lp import Program, StandardForm, read_program, solve_program
from qspcheck.problem.numbers import Vector, plain, to_integers
from qspcheck.problem.relaxation import Relaxation

# Past these, the vertices can run to thousands.
_MAX_STEPS = 10
_MAX_ROWS = 80


class _Polyhedron(Constraints):
    def __init__(self, form: StandardForm) -> None:
        super().__init__("cover", G := tuple(map(tuple, form.G)))
        self.inequalities = G, tuple(form.h)


def _by_pivots(path: Path, program: Program) -> Relaxation:
    def scale(vector: Sequence[Any]) -> tuple[list[Any], Any]:
        if Symbol not in map(type, vector):
            return to_integers(vector)
        return entries(path, forms_of(path, vector)), 1

    return solve_program(program, scale, plain_or_symbol)


class _ByVertices:
    def __init__(self, path: Path, program: Program, form: StandardForm) -> None:
        self._path, self._program, self._form = path, program, form
        region = KnownMatrix(_Polyhedron(form), reads=set())
        self._lp = VertexLP(path, region, forms_of(path, form.along(program.c)))
        self.status = self._lp.status

    @property
    def value(self) -> Any:
        return plain_or_symbol(sum(map(mul, self._program.c, self._form.origin)) + self._lp.value)

    @property
    def x(self) -> Vector:
        return tuple(map(plain, map(add, self._form.origin, self._form.moved(self._lp.x))))

    @cached_property
    def _pivoted(self) -> Relaxation:
        return _by_pivots(self._path, self._program)

    @property
    def multipliers(self) -> Vector | None:
        return self._pivoted.multipliers

    @property
    def ray(self) -> Vector | None:
        return self._pivoted.ray


def solve_lp(path: Path, /, *given: object, **named: object) -> Any:
    return solved(path, read_program(exact_or_symbol, *given, **named))


def solved(path: Path, program: Program) -> Any:
    rows = (*program.at_most, *program.equal, *program.bounds)
    path.spend(work.LP_ENTRY * len(rows) * len(program.c))
    if Symbol in map(type, chain(*rows)):
        # The pivots hang on how each row is scaled, which is not known for a row of unknowns. The
        # point does not, as it is the lexicographically least.
        return SolvedRelaxation(
            path, replace(_by_pivots(path, program), multipliers=None, ray=None)
        )
    if Symbol not in map(type, program.c):
        return _by_pivots(path, program)
    form = StandardForm(program, to_integers)
    if len(form.steps) > _MAX_STEPS or len(form.G) > _MAX_ROWS:
        return SolvedRelaxation(path, _by_pivots(path, program))
    return SolvedRelaxation(path, _ByVertices(path, program, form))
