"""`solve_lp` on unknown entries.

With known constraints it is a choice among vertices, as a relaxation is. Otherwise the simplex
method itself is run, and branches at each pivot.
"""

from collections.abc import Sequence
from functools import cached_property
from operator import add, mul
from typing import Any

from qspcheck.engines import work
from qspcheck.engines.prove.symbolic.instance import exact_or_symbol
from qspcheck.engines.prove.symbolic.linear import optimum_of
from qspcheck.engines.prove.symbolic.path import Path
from qspcheck.engines.prove.symbolic.replay import entries, for_predicate
from qspcheck.engines.prove.symbolic.stand_in import StandIn
from qspcheck.engines.prove.symbolic.symbol import Symbol, form_of, number, plain_or_symbol
from qspcheck.problem.constraints import Constraints
from qspcheck.problem.general_lp import Program, StandardForm, read_program, solve_program
from qspcheck.problem.numbers import plain, to_integers

# Past these, the vertices can run to thousands.
_MAX_STEPS = 10
_MAX_ROWS = 80


class _Polyhedron(Constraints):
    def __init__(self, form: StandardForm) -> None:
        super().__init__("cover", G := tuple(map(tuple, form.G)))
        self.inequalities = G, tuple(form.h)


class _Solved(StandIn):
    _stands_for = "the answer of solve_lp"

    def __init__(self, path: Path, program: Program, has_known_rows: bool) -> None:
        self._path, self._program, self._optimum = path, program, None
        self._has_known_rows = has_known_rows
        if has_known_rows:
            self._form = form = StandardForm(program, to_integers)
            if len(form.steps) <= _MAX_STEPS and len(form.G) <= _MAX_ROWS:
                g = [form_of(path, cost) for cost in form.along(program.c)]
                self._optimum = optimum_of(path, _Polyhedron(form), g)

    def _scale(self, vector: Sequence[Any]) -> tuple[list[Any], Any]:
        if Symbol not in map(type, vector):
            return to_integers(vector)
        return entries(self._path, [form_of(self._path, entry) for entry in vector]), 1

    @cached_property
    def _pivoted(self) -> dict[str, Any]:
        solved = solve_program(self._program, self._scale, plain_or_symbol)
        return {name: for_predicate(answer) for name, answer in vars(solved).items()}

    @property
    def status(self) -> Any:
        return self._optimum.status if self._optimum else self._pivoted["status"]

    @property
    def value(self) -> Any:
        if self._optimum is None or self.status != "optimal":
            return None if self._optimum else self._pivoted["value"]
        at_origin = sum(map(mul, self._program.c, self._form.origin))
        return plain_or_symbol(at_origin + number(self._path, self._optimum.value))

    @property
    def x(self) -> Any:
        if self._optimum is None or self.status != "optimal":
            return None if self._optimum else self._pivoted["x"]
        steps = self._optimum.constraints.vertices[self._optimum.vertex]
        return tuple(map(plain, map(add, self._form.origin, self._form.moved(steps))))

    def _by_pivots(self, name: str) -> Any:
        # The pivots hang on how each row is scaled, which is not known for a row of unknowns. The
        # point does not, as it is the lexicographically least.
        if not self._has_known_rows:
            self._path.abandon(f"the predicate uses .{name} of an LP with unknown constraints")
        return self._pivoted[name]

    multipliers = property(lambda self: self._by_pivots("multipliers"))
    ray = property(lambda self: self._by_pivots("ray"))


def solve_lp(
    path: Path,
    c: object,
    A_ub: object = None,
    b_ub: object = None,
    A_eq: object = None,
    b_eq: object = None,
    bounds: object = (0, None),
) -> Any:
    return solved(path, read_program(c, A_ub, b_ub, A_eq, b_eq, bounds, exact_or_symbol))


def solved(path: Path, program: Program) -> Any:
    rows = (*program.at_most, *program.equal, *program.bounds)
    path.spend(work.LP_ENTRY * len(rows) * len(program.c))
    has_known_rows = not any(Symbol in map(type, row) for row in rows)
    if has_known_rows and Symbol not in map(type, program.c):
        return solve_program(program, to_integers, plain)
    return _Solved(path, program, has_known_rows)
