"""Constraints with unknown weights or an unknown b, as a symbolic run sees them, and their LP."""

from collections.abc import Iterator
from functools import cached_property, lru_cache
from itertools import chain, combinations
from typing import Any, NoReturn

from qspcheck.engines import work
from qspcheck.engines.prove.logic.forms import (
    Form,
    Forms,
    combine,
    constants,
    evaluate,
    inner,
    is_constant,
    is_whole,
    scaled,
    vector_at,
)
from qspcheck.engines.prove.logic.formulas import Formula, at_least, comparison, every, some
from qspcheck.engines.prove.logic.systems import System
from qspcheck.engines.prove.symbolic.matrix import KnownMatrix, Matrix
from qspcheck.engines.prove.symbolic.path import Path
from qspcheck.engines.prove.symbolic.replay import entries, for_predicate
from qspcheck.engines.prove.symbolic.symbol import form_of, forms_of, number, numbers
from qspcheck.problem.constraints import SIGN, Constraints, Solutions, points
from qspcheck.problem.definite import eliminated
from qspcheck.problem.numbers import IntMatrix, Point, Vector, axes, ratio
from qspcheck.problem.polyhedra import region_of
from qspcheck.problem.relaxation import LinearProgram


@lru_cache(maxsize=2**12)
def _inverse(rows: IntMatrix) -> list[Vector]:
    """By Cramer's rule. Empty if there is none."""

    def determinant(j: int, column: Point) -> int:
        return eliminated([[*row[:j], entry, *row[j + 1 :]] for row, entry in zip(rows, column)])[1]

    n, below = len(rows), eliminated(rows)[1]
    return [tuple(ratio(determinant(j, k), below) for k in axes(n)) for j in range(n) if below]


class ParametricMatrix(Matrix):
    has_b = True

    def __init__(self, path: Path, system: System, reads: set[str], box: bool = False) -> None:
        self._path, self.system, self.reads, self.box = path, system, reads, box
        self.kind, self.n = system.kind, system.n
        self._are_weights_whole = all(
            is_constant(weight) and type(evaluate(weight, {})) is int for weight in chain(*system.A)
        )

    def read(self, what: str) -> NoReturn:
        self._path.abandon("the predicate needs the weights and b as plain numbers")

    def boxed(self) -> Matrix:
        if self.system.least is None:
            return ParametricMatrix(self._path, self.system, self.reads, box=True)
        return _SameRegion(self, self.system.least.boxed)

    @cached_property
    def solutions(self) -> Solutions:
        """It branches on each point that its neighbours do not settle."""
        if self.system.least is not None:
            return self.system.least.solutions
        found, is_cover = 0, self.kind == "cover"
        for code, x in enumerate(points(self.n)):
            smaller = [bool(found >> (code ^ 1 << j) & 1) for j in range(self.n) if code >> j & 1]
            self._path.spend(work.ARITHMETIC * len(self.system.A))
            if self.kind != "partition" and is_cover in smaller:
                found |= is_cover << code
            else:
                found |= self._path.decide(self.system.is_met_by(constants(x))) << code
        return Solutions(self.kind, self.n, found)

    def m(self) -> int:
        self.reads.add("m")
        return len(self.system.A)

    def A(self) -> Any:
        self.reads.add("A")
        return tuple([numbers(self._path, row) for row in self.system.A])

    def b(self) -> Any:
        self.reads.add("A")
        return numbers(self._path, self.system.b)

    @cached_property
    def sides(self) -> list[tuple[Point, Form]]:
        """Each g and h of the region's inequalities gx >= h."""
        self.reads.add("region")
        if not self._are_weights_whole:
            self._path.abandon("an LP with unknown weights is only searched")
        G, h = self.for_pivots().inequalities
        bounds = forms_of(self._path, for_predicate(h))
        return [*zip(G, bounds), *((axis, {}) for axis in axes(self.n))]

    def has(self, x: Forms) -> Formula:
        self._path.spend(work.ARITHMETIC * len(self.sides))
        return every(at_least([g for g, _ in self.sides], [h for _, h in self.sides], x))

    def corners(self) -> Iterator[Forms]:
        """The points at which n independent sides meet. Those in the region are its vertices."""
        for chosen in combinations(self.sides, self.n):
            self._path.spend(work.ARITHMETIC * self.n)
            G, h = zip(*chosen)
            if inverse := _inverse(G):
                yield [combine(zip(row, h)) for row in inverse]

    def for_pivots(self) -> Constraints:
        """Only with what the solvers read."""
        path, system = self._path, self.system
        made = Constraints(self.kind, ((1,) * self.n,) * len(system.A), self.n)
        rows = [
            vector_at(row, {}) if self._are_weights_whole else entries(path, row)
            for row in system.A
        ]
        made.box, made._whole = self.box, (tuple(rows), tuple(entries(path, system.b)), made.b)
        return made

    def vertices(self) -> Any:
        found: list[tuple[Any, ...]] = []
        for x in self.corners():
            if self._path.decide(self.has(x)) and numbers(self._path, x) not in found:
                found.append(numbers(self._path, x))
        return tuple(sorted(found))


class _SameRegion(KnownMatrix):
    """Within the box, a pack's larger bounds change nothing but the multipliers."""

    def __init__(self, whole: ParametricMatrix, boxed: Constraints) -> None:
        super().__init__(boxed, whole.reads)
        self._whole = whole

    def read(self, what: str) -> Constraints:
        return super().read(what) if what == "region" else self._whole.read(what)


class ParametricLP:
    """The value is the least cost of a corner that is feasible. The rest is found by pivoting."""

    def __init__(self, path: Path, matrix: ParametricMatrix, c: Forms) -> None:
        self._path, self._matrix, self._c = path, matrix, c
        self._sign = SIGN[matrix.kind]

    def _cost(self, x: Forms) -> Form:
        return scaled(self._sign, inner(self._c, x))

    @cached_property
    def _options(self) -> list[tuple[Formula, Form]]:
        """A known point adds nothing, but lets linear reasoning see that the LP is as good."""
        matrix, least = self._matrix, self._matrix.system.least
        known = dict.fromkeys([*points(matrix.n), *(least.vertices if least else ())])
        guards = ((matrix.has(x), x) for x in chain(matrix.corners(), map(constants, known)))
        return [(guard, self._cost(x)) for guard, x in guards if guard is not False]

    @cached_property
    def status(self) -> str:
        if not self._path.decide(some(guard for guard, _ in self._options)):
            return "infeasible"
        G = tuple([g for g, _ in self._matrix.sides])
        rays = map(constants, region_of(G, (0,) * len(G)).rays)
        falls = some(comparison(self._cost(ray), "<") for ray in rays)
        return "unbounded" if self._path.decide(falls) else "optimal"

    @cached_property
    def value(self) -> Any:
        return number(self._path, scaled(self._sign, self._path.theory.least(self._options)))

    @cached_property
    def _pivoted(self) -> LinearProgram:
        path = self._path
        lp = LinearProgram(self._matrix.for_pivots(), entries(path, self._c))
        if lp.x is not None:
            attained = inner(self._c, forms_of(path, for_predicate(lp.x)))
            path.add_facts([comparison(attained, "=", form_of(path, self.value))])
        return lp

    @property
    def x(self) -> Vector | None:
        return self._pivoted.x

    @property
    def multipliers(self) -> Vector | None:
        """The pivots hang on how each row is scaled, so they are known only for whole rows."""
        self._matrix.reads.add("A")
        terms = chain(*[bound.items() for bound in self._matrix.system.b])
        is_scaled = all(is_whole(name) and weight.denominator == 1 for name, weight in terms)
        return self._pivoted.dual if is_scaled else None
