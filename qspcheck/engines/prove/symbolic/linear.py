"""An LP with an unknown objective on a known region: a choice among its vertices and rays."""

from collections.abc import Callable, Sequence
from functools import cache, cached_property
from typing import Any

from qspcheck.engines import work
from qspcheck.engines.prove.logic.forms import Form, Forms, combine, frozen, integral, minus, scaled
from qspcheck.engines.prove.logic.formulas import (
    Formula,
    comparison,
    every,
    implies,
    negation,
    some,
)
from qspcheck.engines.prove.logic.theory import Option
from qspcheck.engines.prove.symbolic.matrix import Matrix
from qspcheck.engines.prove.symbolic.path import Path, region_key
from qspcheck.engines.prove.symbolic.replay import entries
from qspcheck.engines.prove.symbolic.symbol import number
from qspcheck.problem.constraints import Constraints
from qspcheck.problem.numbers import IntMatrix, Vector, ratio
from qspcheck.problem.polyhedra import Region
from qspcheck.problem.relaxation import LinearProgram


def is_first_least(path: Path, options: Sequence[Option]) -> Callable[[int], Formula]:
    """When each option is the first of the least. One of them must take part."""
    spend = path.spend

    @cache
    def is_no_more(j: int, k: int) -> Formula:
        spend(work.OPTION)
        return comparison(options[j][1], "<=", options[k][1])

    @cache
    def is_it(k: int) -> Formula:
        beats = (
            implies(guard, is_no_more(k, j) if k < j else negation(is_no_more(j, k)))
            for j, (guard, _) in enumerate(options)
            if j != k
        )
        return every([options[k][0], *beats])

    return is_it


def first_least(path: Path, options: Sequence[Option]) -> int:
    """Branch on which it is."""
    return path.choose(len(options), is_first_least(path, options))


class Conditions:
    """When each answer is right for one objective. Many paths meet the same LP, and share this."""

    def __init__(self, path: Path, region: Region, minimised: Forms) -> None:
        self.minimised, self._spend = minimised, path.spend
        self._whole, scale = integral(minimised)
        self.costs = costs = self.along(region.numerators)
        self.unit = unit = ratio(1, scale * region.denominator)
        """Of the `costs` of the vertices."""
        self._slopes = self.along(region.rays)
        self.falls = falls = some(comparison(slope, "<") for _, slope in self._slopes)
        # The vertices are in lexicographic order, so this is the simplex method's choice.
        self.is_chosen = is_chosen = is_first_least(path, costs)
        self.cost_of = cache(lambda k: scaled(unit, costs[k][1]))
        self.ends_at = cache(lambda k: every([negation(falls), is_chosen(k)]))

    def along(self, vectors: IntMatrix) -> list[Option]:
        self._spend(work.OPTION * len(vectors))
        return [(True, combine(zip(vector, self._whole))) for vector in vectors]

    def is_tied(self, k: int) -> Formula:
        """A second optimal point means a second optimal vertex, or a level ray."""
        self._spend(work.OPTION * len(self.costs))
        gaps = [minus(cost, self.costs[k][1]) for j, (_, cost) in enumerate(self.costs) if j != k]
        return some(comparison(gap, "=") for gap in gaps + [slope for _, slope in self._slopes])


def conditions_of(path: Path, A: Constraints, g: Forms) -> Conditions:
    return path.shared(
        (region_key(A), A.sign, *map(frozenset, frozen(g))),
        lambda: Conditions(path, A.region, [scaled(A.sign, entry) for entry in g]),
    )


class VertexLP:
    """The answers for the objective g on one path, each decided when it is first asked for."""

    def __init__(self, path: Path, matrix: Matrix, g: Forms) -> None:
        self._path, self._matrix, self.g = path, matrix, g
        self.constraints = matrix.read("region")
        self.when = conditions_of(path, self.constraints, g)

    @cached_property
    def status(self) -> str:
        if not self.when.costs:
            return "infeasible"
        return "unbounded" if self._path.decide(self.when.falls) else "optimal"

    def _with_floor(self, floor: Form) -> Form:
        self._path.region(self.constraints).floors.append((self.when.minimised, floor))
        return floor

    @property
    def vertex(self) -> int:
        """The same LP has the same one throughout a path."""
        when, chosen = self.when, self._path.vertices
        if when not in chosen:
            chosen[when] = self._path.choose(len(when.costs), when.is_chosen)
            self._with_floor(when.cost_of(chosen[when]))
        return chosen[when]

    @property
    def x(self) -> Vector:
        return self.constraints.vertices[self.vertex]

    @cached_property
    def value(self) -> Any:
        path, when = self._path, self.when
        if when in path.vertices:
            least = when.cost_of(self.vertex)
        else:
            least = self._with_floor(scaled(when.unit, path.theory.least(when.costs)))
        return number(path, scaled(self.constraints.sign, least))

    @cached_property
    def _pivoted(self) -> LinearProgram:
        """Multipliers and rays depend on the pivots, and so on the order of the rows."""
        return LinearProgram(self._matrix.read("A"), entries(self._path, self.g))

    @property
    def multipliers(self) -> Vector | None:
        return self._pivoted.dual

    @property
    def ray(self) -> Vector | None:
        return self._pivoted.ray
