"""`is_psd` and convex relaxations on unknown costs.

Two linear tests settle most questions of `is_psd`, and elimination the rest. A relaxation's answer
is any point that meets the KKT conditions.
"""

from fractions import Fraction
from functools import cached_property
from itertools import repeat
from typing import Any

from qspcheck.engines import work
from qspcheck.engines.prove.logic.forms import (
    ONE,
    Form,
    Forms,
    Model,
    combine,
    constants,
    frozen,
    inner,
    minus,
    scaled,
)
from qspcheck.engines.prove.logic.formulas import (
    Flag,
    Formula,
    at_least,
    comparison,
    every,
    negation,
)
from qspcheck.engines.prove.logic.lemmas import Square
from qspcheck.engines.prove.logic.objective import Objective
from qspcheck.engines.prove.logic.unknowns import Definite, short_vectors
from qspcheck.engines.prove.symbolic.matrix import Matrix
from qspcheck.engines.prove.symbolic.path import Path
from qspcheck.engines.prove.symbolic.replay import entries
from qspcheck.engines.prove.symbolic.stand_in import StandIn
from qspcheck.engines.prove.symbolic.symbol import Symbol, form_of, number, numbers
from qspcheck.problem import definite
from qspcheck.problem.constraints import Constraints
from qspcheck.problem.numbers import exact, listed
from qspcheck.problem.relaxation import Relaxation


def _less_known(path: Path, S: Square) -> Square:
    """S without as much of each matrix that is known to be PSD as its first entry holds."""
    for Q in (Q for Q in path.convex if len(Q) == len(S)):
        if name := next((name for name in Q[0][0] if name != ONE), None):
            share = max(Fraction(0), Fraction(S[0][0].get(name, 0)) / Q[0][0][name])
            S = [[minus(a, scaled(share, b)) for a, b in zip(*rows)] for rows in zip(S, Q)]
    return S


def _is_dominant(path: Path, S: Square) -> Formula:
    """That each diagonal entry outweighs the rest of its row, which makes S PSD."""
    excesses = (
        combine(
            (-1, form) if i == j else (1, path.theory.magnitude(form)) for j, form in enumerate(row)
        )
        for i, row in enumerate(S)
    )
    return every(comparison(excess, "<=") for excess in excesses)


def _has_negative_square(path: Path, S: Square) -> Formula:
    vectors = short_vectors(len(S), len(S) if len(S) <= 4 else 2)
    path.spend(work.ENTRY * len(vectors) * len(S) ** 2)
    return negation(every(map(Definite(S, 1, False).cut, vectors)))


def decide_psd(path: Path, S: Square) -> bool:
    """For a symmetric S. Each branch is on a condition that implies the answer given there."""
    path.spend(work.ENTRY * len(S) ** 2)
    if S in path.convex or path.decide(_is_dominant(path, _less_known(path, S))):
        return True
    if path.decide(_has_negative_square(path, S)):
        return False
    return definite.is_psd_symmetric([entries(path, row) for row in S])


def is_psd(path: Path, D: Any) -> bool:
    rows = [listed(row, "a row", "a list of numbers") for row in listed(D, "M", "a list of rows")]
    if not any(Symbol in map(type, row) for row in rows):
        return definite.is_psd(rows)
    definite.require_square(rows)
    forms = [
        [form_of(path, k if type(k) is Symbol else exact(k, "an entry")) for k in row]
        for row in rows
    ]
    return decide_psd(path, Objective([], forms).Q)


def in_region(path: Path, A: Constraints, x: Forms) -> list[Formula]:
    """The rows' conditions on x. Those on its signs are left to the caller."""
    G, h = A.inequalities
    return path.shared((A, frozen(x)), lambda: at_least(G, constants(h), x))


def require_convex(path: Path, Q: Square) -> None:
    """Branch on whether Q is PSD, unless the domain says so."""
    if not decide_psd(path, Q):
        # If it really is not, a plain run on the path's example says so.
        path.abandon("the prover cannot tell that the relaxation is convex")
    path.convex += [Q] * (Q not in path.convex)


class ConvexRelaxation(StandIn):
    """A feasible convex problem has an optimum, or else a ray on which it is linear and falls."""

    _stands_for = "the relaxation"

    def __init__(self, path: Path, matrix: Matrix, objective: Objective) -> None:
        self._path, self._matrix, self._objective = path, matrix, objective
        self._constraints = matrix.read("region")
        self._Q = [self._minimised(row) for row in objective.Q]
        require_convex(path, self._Q)

    def _minimised(self, forms: Forms) -> list[Form]:
        return [scaled(self._constraints.sign, form) for form in forms]

    def _concretely(self, model: Model) -> Relaxation:
        return self._objective.instance(self._constraints, model).relaxation()

    def _unknown(self, answer: str, length: int, nonnegative: bool = True) -> list[Form]:
        """New unknowns, which stand for one attribute of the concrete answer."""
        point = self._path.new_point(length, nonnegative)
        self._path.spend(work.ENTRY * length**3 * len(self._constraints.vertices))

        def solve(model: Model) -> None:
            values = getattr(self._concretely(model), answer) or ()
            model.update(zip([name for form in point for name in form], values))

        self._path.solvers.append(solve)
        return point

    @cached_property
    def status(self) -> str:
        path, A = self._path, self._constraints
        if not A.vertices:
            return "infeasible"
        if not A.rays:
            return "optimal"
        falls = Flag(f"?u{len(path.solvers)}")
        path.solvers.append(
            lambda model: model.update({falls.name: self._concretely(model).status == "unbounded"})
        )
        if not path.decide(falls):
            self._optimum  # noqa: B018 - that there is one says something about the costs.
            return "optimal"
        self._ray = ray = self._unknown("ray", A.n)
        facts = at_least(A.inequalities[0], repeat({}), ray)
        facts += [comparison(inner(row, ray), "=") for row in self._Q]
        falling = comparison(inner(self._minimised(self._objective.c), ray), "<")
        path.add_facts([*facts, falling])
        path.region(A).flat_rays.append((ray, self._Q))
        return "unbounded"

    @cached_property
    def _optimum(self) -> list[Form]:
        """A feasible x that is optimal for the LP whose objective is the gradient at x."""
        path, A = self._path, self._constraints
        x = self._unknown("x", A.n)

        def conditions() -> tuple[Forms, Form, list[Formula]]:
            g = self._minimised(self._objective.gradient(x))
            floor = inner(g, x)
            optimal = at_least(A.vertices, repeat(floor), g) + at_least(A.rays, repeat({}), g)
            return g, floor, in_region(path, A, x) + optimal

        g, floor, facts = path.shared((A, self._objective, frozen(x)), conditions)
        path.add_facts(facts)
        path.region(A).points.append(x)
        path.region(A).floors.append((g, floor))
        return x

    @property
    def x(self) -> Any:
        return numbers(self._path, self._optimum) if self.status == "optimal" else None

    @cached_property
    def value(self) -> Any:
        if self.status != "optimal":
            return None
        return number(self._path, self._objective.value(self._optimum))

    @property
    def ray(self) -> Any:
        return numbers(self._path, self._ray) if self.status == "unbounded" else None

    @cached_property
    def multipliers(self) -> Any:
        """Any solution of the dual of that LP."""
        if self.status != "optimal":
            return None
        A, x = self._matrix.read("A"), self._optimum
        if type(A) is not Constraints:
            # The multipliers of x <= 1 are not reported, so the rest meet no such equation.
            self._path.abandon("the predicate uses the multipliers of a boxed convex relaxation")
        y, g = self._unknown("multipliers", A.m, A.kind != "partition"), self._objective.gradient(x)
        excess = [minus(combine(zip([row[j] for row in A.A], y)), g[j]) for j in range(A.n)]
        facts = [comparison(form, "<=") for form in self._minimised(excess)]
        total = combine(zip(A.b, y))
        self._path.add_facts([*facts, comparison(minus(total, inner(g, x)), "=")])
        return numbers(self._path, y)
