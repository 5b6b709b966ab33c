"""An LP with an unknown objective on a known region: a choice among its vertices and rays."""

from collections.abc import Sequence
from functools import cache, cached_property
from typing import Any

from qspcheck.engines import work
from qspcheck.engines.prove.logic.forms import Form, Forms, key_of, minus, scaled, weighted_sums
from qspcheck.engines.prove.logic.formulas import Formula, comparison, every, negation, some
from qspcheck.engines.prove.logic.theory import Option, Theory
from qspcheck.engines.prove.symbolic.matrix import Matrix
from qspcheck.engines.prove.symbolic.path import Path, region_key
from qspcheck.engines.prove.symbolic.replay import entries, for_predicate
from qspcheck.engines.prove.symbolic.stand_in import StandIn
from qspcheck.engines.prove.symbolic.symbol import number, numbers
from qspcheck.problem.constraints import Constraints
from qspcheck.problem.numbers import Vector
from qspcheck.problem.relaxation import LinearProgram


def is_first_least(theory: Theory, options: Sequence[Option], k: int) -> Formula:
    guard, form = options[k]
    beats = (
        some([negation(other), theory.compare(minus(form, rival), "<" if j < k else "<=")])
        for j, (other, rival) in enumerate(options)
        if j != k
    )
    return every([guard, *beats])


def first_least(path: Path, options: Sequence[Option]) -> int:
    """Branch on which is the first of the least options. One of them must take part."""

    def is_it(k: int) -> Formula:
        path.spend(work.OPTION * len(options))
        return is_first_least(path.theory, options, k)

    return path.choose(len(options), is_it)


class _Conditions:
    """When each answer is right for one objective. Many paths meet the same LP, and share this."""

    def __init__(self, path: Path, constraints: Constraints, g: Forms) -> None:
        self._theory, self._spend = path.theory, path.spend
        self.minimised = [scaled(constraints.sign, entry) for entry in g]
        self.costs, self._slopes = self.along(constraints.vertices), self.along(constraints.rays)
        self.falls = some(self._theory.compare(slope[1], "<") for slope in self._slopes)
        self.is_chosen, self.is_tied = cache(self._is_chosen), cache(self._is_tied)

    def along(self, vectors: Sequence[Vector]) -> list[Option]:
        self._spend(work.OPTION * len(vectors))
        return [(True, form) for form in weighted_sums(vectors, self.minimised)]

    def _is_chosen(self, k: int) -> Formula:
        """The vertices are in lexicographic order, so this is the simplex method's choice."""
        self._spend(work.OPTION * len(self.costs))
        return is_first_least(self._theory, self.costs, k)

    def _is_tied(self, k: int) -> Formula:
        """A second optimal point means a second optimal vertex, or a level ray."""
        gaps = [minus(cost, self.costs[k][1]) for j, (_, cost) in enumerate(self.costs) if j != k]
        return some(comparison(gap, "=") for gap in gaps + [slope for _, slope in self._slopes])


class Optimum:
    """The answers for one objective on one path, each decided when it is first asked for."""

    def __init__(self, path: Path, constraints: Constraints, g: Forms, key: object) -> None:
        self._path, self.constraints, self.g, self.key = path, constraints, g, key
        if key not in path.shared:
            path.shared[key] = _Conditions(path, constraints, g)
        self._when: _Conditions = path.shared[key]
        self.falls = self._when.falls

    def ends_at(self, vertex: int) -> Formula:
        return every([negation(self.falls), self._when.is_chosen(vertex)])

    def cost_of(self, vertex: int) -> Form:
        """As it is minimised."""
        return self._when.costs[vertex][1]

    def note_floor(self, vertex: int) -> None:
        """Once the path says that it ends there."""
        self._with_floor(self.cost_of(vertex))

    @cached_property
    def status(self) -> str:
        if not self.constraints.vertices:
            return "infeasible"
        return "unbounded" if self._path.decide(self.falls) else "optimal"

    def _with_floor(self, floor: Form) -> Form:
        self._path.region(self.constraints).floors.append((self._when.minimised, floor))
        return floor

    @cached_property
    def vertex(self) -> int:
        chosen = self._path.choose(len(self._when.costs), self._when.is_chosen)
        self.note_floor(chosen)
        return chosen

    @cached_property
    def value(self) -> Form:
        if "vertex" in vars(self):
            least = self.cost_of(self.vertex)
        else:
            least = self._with_floor(self._path.theory.least(self._when.costs))
        return scaled(self.constraints.sign, least)

    @cached_property
    def tied(self) -> bool:
        return self._path.decide(self._when.is_tied(self.vertex))

    def best_of(self, points: Sequence[Vector]) -> Vector:
        """The first of the best."""
        return points[first_least(self._path, self._when.along(points))]


def optimum_of(path: Path, A: Constraints, g: Forms) -> Optimum:
    """The same LP gets the same answers throughout a path."""
    # Most objectives are the very lists that other paths had. Holding one keeps its id unused.
    if (ids := (id(A), id(g))) not in path.shared:
        path.shared[ids] = A, g, (region_key(A), A.sign, *map(key_of, g))
    *_, key = path.shared[ids]
    if key not in path.solved:
        path.solved[key] = Optimum(path, A, g, key)
    optimum: Optimum = path.solved[key]
    return optimum


class _SolvedLP(StandIn):
    def __init__(self, path: Path, matrix: Matrix, g: Forms) -> None:
        self._path, self._matrix = path, matrix
        self._optimum = optimum_of(path, matrix.read("region"), g)

    @property
    def status(self) -> str:
        return self._optimum.status

    @cached_property
    def x(self) -> Vector | None:
        optimum = self._optimum
        return optimum.constraints.vertices[optimum.vertex] if self.status == "optimal" else None

    @cached_property
    def _pivoted(self) -> LinearProgram:
        """Multipliers and rays depend on the pivots, and so on the order of the rows."""
        return LinearProgram(self._matrix.read("A"), entries(self._path, self._optimum.g))

    def _dual(self) -> Any:
        return for_predicate(self._pivoted.dual) if self.status == "optimal" else None

    @property
    def ray(self) -> Any:
        return self._pivoted.ray if self.status == "unbounded" else None


class LinearRelaxation(_SolvedLP):
    _stands_for = "the relaxation"
    multipliers = property(_SolvedLP._dual)

    @property
    def value(self) -> Any:
        return number(self._path, self._optimum.value) if self.status == "optimal" else None


class Step(_SolvedLP):
    _stands_for = "a step of the algorithm"
    dual = property(_SolvedLP._dual)

    @property
    def gradient(self) -> tuple[Any, ...]:
        return numbers(self._path, self._optimum.g)

    @property
    def tied(self) -> bool:
        return self.status == "optimal" and self._optimum.tied
