"""Constraints with unknown weights or an unknown b, and those that one 0-1 pattern stands for."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain, product

from qspcheck.engines.prove.logic.forms import (
    Form,
    Forms,
    Model,
    constant,
    constants,
    inner,
    matrix_at,
    plus,
    vector_at,
)
from qspcheck.engines.prove.logic.formulas import Formula, comparison, every, some
from qspcheck.engines.prove.logic.unknowns import bounds, model_of, unknown, unknown_block
from qspcheck.problem.constraints import Constraints, points
from qspcheck.problem.instance import Instance
from qspcheck.problem.variables import PATTERN, Free, Variable


@dataclass(eq=False)
class System:
    """Ax >= b, Ax <= b or Ax = b, where the entries are forms."""

    kind: str
    n: int
    A: Sequence[Forms]
    b: Forms
    conditions: list[Formula] = field(default_factory=list)
    """What the domain asks of its unknowns."""
    least: Constraints | None = None
    """If given, a pack that differs only in lower bounds, of rows that rule out no 0-1 point."""

    def is_met_by(self, x: Forms) -> Formula:
        """The rows' conditions on x. Those on its signs are left to the caller."""
        loads = [inner(row, x) for row in self.A]
        pairs = zip(self.b, loads) if self.kind == "cover" else zip(loads, self.b)
        relation = "=" if self.kind == "partition" else "<="
        return every(comparison(low, relation, high) for low, high in pairs)

    def has_a_solution(self) -> Formula:
        return some(self.is_met_by(constants(x)) for x in points(self.n))

    def matrix(self, model: Model) -> Constraints:
        return Constraints(self.kind, matrix_at(self.A, model), self.n, vector_at(self.b, model))

    def model(self, p: Instance) -> Model:
        return model_of(chain(*self.A, self.b), chain(*p.A, p.b))


def scopes_of(pattern: Constraints, A: Variable, b: Variable) -> Iterator[Constraints | System]:
    """Together they hold all constraints of the blocks A and b whose zeros are the pattern's."""
    kind, n, m = pattern.kind, pattern.n, pattern.m
    if A is PATTERN and b.wanted.unit:
        yield pattern
    elif A is PATTERN and b.integer:
        yield from _with_whole_bounds(pattern)
    else:
        rows = [constants(row) for row in pattern.A]
        bound_forms, conditions = unknown_block(b, "b", n, m)
        for i, j in product(range(m), range(n)) if A is not PATTERN else ():
            if pattern.A[i][j]:
                weight = Free((i * n + j,), 0, None, is_positive=True, is_whole=A.integer)
                rows[i][j] = unknown(weight, "A")
                conditions += bounds(weight, rows[i][j])
        system = System(kind, n, rows, bound_forms, conditions)
        conditions.append(system.has_a_solution())
        yield system


def _with_whole_bounds(pattern: Constraints) -> Iterator[Constraints | System]:
    """No cover or partition has a bound above its row's sum. A pack may have any."""
    sums = [row.count(1) for row in pattern.A]
    for b in product(*[range(1, most + 1) for most in sums]):
        known = Constraints(pattern.kind, pattern.A, pattern.n, b)
        excess: list[Form] = [{f"Ib_{i}": 1} if b[i] == most else {} for i, most in enumerate(sums)]
        if known.kind == "pack" and any(excess):
            larger = [plus(constant(bound), more) for bound, more in zip(b, excess)]
            yield System("pack", known.n, list(map(constants, known.A)), larger, least=known)
        elif known.solution_set:
            yield known
