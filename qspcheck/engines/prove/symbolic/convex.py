"""`is_psd` and convex relaxations on unknown costs.

Two linear tests settle most questions of `is_psd`, and elimination the rest. A relaxation's answer
is any point that meets the KKT conditions.
"""

from fractions import Fraction
from functools import cached_property
from itertools import chain, repeat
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
    is_constant,
    matrix_at,
    minus,
    scaled,
)
from qspcheck.engines.prove.logic.formulas import (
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
from qspcheck.engines.prove.symbolic.symbol import number, numbers, rows_of_forms
from qspcheck.problem import definite
from qspcheck.problem.constraints import Constraints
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


def is_psd(path: Path, D: object) -> bool:
    definite.require_square(rows := rows_of_forms(path, D))
    if all(map(is_constant, chain(*rows))):
        return definite.is_psd(matrix_at(rows, {}))
    return decide_psd(path, Objective([], rows).Q)


def in_region(path: Path, A: Constraints, x: Forms) -> list[Formula]:
    """The rows' conditions on x. Those on its signs are left to the caller."""
    G, h = A.inequalities
    return path.shared((A, frozen(x)), lambda: at_least(G, constants(h), x))


class ConvexQP:
    """A feasible convex problem has an optimum, or else a ray on which it is linear and falls."""

    def __init__(self, path: Path, matrix: Matrix, objective: Objective) -> None:
        self._path, self._matrix, self._objective = path, matrix, objective
        self._constraints = matrix.read("region")
        self._Q = Q = [self._minimised(row) for row in objective.Q]
        if not decide_psd(path, Q):
            # If it really is not, a plain run on the path's example says so.
            path.abandon("the prover cannot tell that the relaxation is convex")
        if Q not in path.convex:
            path.convex.append(Q)

    def _minimised(self, forms: Forms) -> list[Form]:
        return [scaled(self._constraints.sign, form) for form in forms]

    def _concretely(self, model: Model) -> Relaxation:
        return self._objective.instance(self._constraints, model).relaxation()

    def _unknown(self, answer: str, length: int, nonnegative: bool = True) -> list[Form]:
        """New unknowns, which stand for one attribute of the concrete answer."""
        path = self._path
        path.spend(work.ENTRY * length**3 * len(self._constraints.vertices))
        names = [f"{'Y' if nonnegative else 'z'}{len(path.points) + j}" for j in range(length)]
        path.points += names
        path.solvers.append(
            lambda model: model.update(zip(names, getattr(self._concretely(model), answer) or ()))
        )
        return [{name: 1} for name in names]

    @cached_property
    def status(self) -> str:
        path, A = self._path, self._constraints
        if not A.vertices:
            return "infeasible"
        if not A.rays:
            return "optimal"
        if not path.guess([True, True], lambda model: self._concretely(model).x is None):
            self._optimum  # noqa: B018 - that there is one says something about the costs.
            return "optimal"
        ray = self._unknown("ray", A.n)
        facts = at_least(A.inequalities[0], repeat({}), ray)
        facts += [comparison(inner(row, ray), "=") for row in self._Q]
        falling = comparison(inner(self._minimised(self._objective.c), ray), "<")
        path.add_facts([*facts, falling])
        path.region(A).flat_rays.append((ray, self._Q))
        self.ray = numbers(path, ray)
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
        return numbers(self._path, self._optimum)

    @cached_property
    def value(self) -> Any:
        return number(self._path, self._objective.value(self._optimum))

    @cached_property
    def multipliers(self) -> Any:
        """Any solution of the dual of that LP."""
        A, x = self._matrix.read("A"), self._optimum
        if A.box:
            return None  # Those of x <= 1 are not reported, so the rest meet no such equation.
        y, g = self._unknown("multipliers", A.m, A.kind != "partition"), self._objective.gradient(x)
        excess = [minus(combine(zip([row[j] for row in A.A], y)), g[j]) for j in range(A.n)]
        facts = [comparison(form, "<=") for form in self._minimised(excess)]
        total = combine(zip(A.b, y))
        self._path.add_facts([*facts, comparison(total, "=", inner(g, x))])
        return numbers(self._path, y)
