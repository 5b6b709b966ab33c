"""Deciding a path's conditions when matrices must be PSD or NSD, as no linear conditions say.

Cuts v'Dv >= 0 describe a larger class than the cone, so only they, or the exact conditions on
principal minors, may prove a path impossible. Sums of terms w vv' with w >= 0 describe a smaller
class, so any model among them is inside the cone. A semidefinite program, in floats, only suggests
the vectors v.
"""

import warnings
from collections.abc import Sequence
from fractions import Fraction
from itertools import chain, combinations, combinations_with_replacement
from typing import Any

import numpy as np

from qspcheck.engines import work
from qspcheck.engines.prove.logic.forms import (
    ONE,
    Form,
    Model,
    combine,
    is_nonnegative,
    matrix_at,
    minus,
    product,
    scaled,
)
from qspcheck.engines.prove.logic.formulas import Comparison, Formula, comparison, holds
from qspcheck.engines.prove.logic.solver import Answer, Solver
from qspcheck.engines.prove.logic.theory import Theory
from qspcheck.engines.prove.logic.unknowns import Definite, Unknowns, short_vectors
from qspcheck.problem.definite import ldl, negative_direction
from qspcheck.problem.numbers import Number, Vector, dot, magnitude, to_integers

Vectors = list[tuple[int, ...]]


def _rounded(vector: Any) -> Vectors:
    """Integer vectors near its direction: coarse ones, which may be exact, and a fine one last."""
    unit = vector / abs(vector).max()
    coarse = [[Fraction(a).limit_denominator(limit) for a in unit.tolist()] for limit in (12, 3000)]
    fine = tuple(round(a * 10**9) for a in unit.tolist())
    return [*(tuple(to_integers(v)[0]) for v in coarse), fine]


def suggest_vectors(
    matrix: Definite, theory: Theory, conditions: list[Formula], model: Model
) -> tuple[Vectors, Vectors]:
    """Vectors whose terms vv' may add up to a witness's D, and ones that may give good cuts."""
    import cvxpy as cp

    piece = [*theory.convex_piece(conditions, theory.completed(model)), Comparison({ONE: -1}, "<")]
    forms = [*chain(*matrix.D), *(condition.form for condition in piece)]
    names = sorted(set(chain(*forms)))
    piece += [Comparison({name: -1}, "<=") for name in names if name and is_nonnegative(name)]

    def row(form: Form) -> list[float]:
        largest = max(map(magnitude, form.values()), default=1)
        return [float(Fraction(form.get(name, 0)) / largest) for name in names]

    # The constant 1 is an unknown too, so the problem is a cone and can be cut down to unit size.
    z, margin, n = cp.Variable(len(names)), cp.Variable(), len(matrix.D)
    entries = np.array([row(form) for line in matrix.D for form in line])
    D = matrix.definite * cp.reshape(entries @ z, (n, n), order="C")
    constraints = [D >> margin * np.eye(n), cp.norm_inf(z) <= 1]
    for relation in ("<", "<=", "="):
        if rows := [row(condition.form) for condition in piece if condition.relation == relation]:
            left = np.array(rows) @ z
            constraints.append({"<": left <= -margin, "<=": left <= 0, "=": left == 0}[relation])

    def eigenvectors(chosen: list[Any], of: Any) -> list[Vectors]:
        problem = cp.Problem(cp.Maximize(margin), chosen)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            try:
                problem.solve(solver=cp.CLARABEL)
            except cp.SolverError:
                return []
        found = of()
        if found is None or not np.isfinite(found).all():
            return []
        return [_rounded(vector) for vector in np.linalg.eigh(found)[1].T]

    # First a point inside the cone, where rounding is safe; then one that may lie on its boundary.
    boundary = [D >> 0, *constraints[1:]]
    inside = eigenvectors(constraints, lambda: D.value)
    on_boundary = eigenvectors(boundary, lambda: D.value)
    terms = [v for roundings in inside + on_boundary for v in roundings]
    for (*_, u), (*_, v) in combinations(inside, 2):
        terms += [tuple(a + sign * b for a, b in zip(u, v)) for sign in (1, -1)]
    dual = boundary[0].dual_value
    separators = (
        [] if dual is None else [v for e in np.linalg.eigh(dual)[1].T for v in _rounded(e)[:2]]
    )
    return list(dict.fromkeys(terms + short_vectors(n, 1))), list(dict.fromkeys(separators))


_ROUNDS = 12
_CUTS_A_ROUND = 6
_MAX_COLUMNS_FOR_MINORS = 2


def _flat_direction(D: Sequence[Sequence[Number]]) -> Vector | None:
    """A v other than zero with v'Dv = 0, for a PSD matrix that has one."""
    L, d = ldl(D) or ((), ())
    if all(d):
        return None
    v: list[Number] = [int(k == d.index(0)) for k in range(len(d))]
    for k in reversed(range(d.index(0))):
        v[k] = -dot([row[k] for row in L], v)
    return tuple(v)


class Cone:
    def __init__(self, unknowns: Unknowns, solver: Solver) -> None:
        self._unknowns, self._solver = unknowns, solver
        self.short = short_vectors(unknowns.n, 6 if unknowns.n <= 6 else 2)
        self._short_cuts = [D.cut(v) for D in unknowns.definites for v in self.short]
        self._learnt: list[Formula] = []
        """Short cuts that some path needed, kept since the next matrix is likely to."""

    def _way_out(self, model: Model) -> tuple[Definite, Vector] | None:
        """A matrix and a vector whose cut the model fails; None if all are in their cones."""
        for D in self._unknowns.definites:
            rows = [[D.definite * entry for entry in row] for row in matrix_at(D.D, model)]
            if v := negative_direction(rows) or (_flat_direction(rows) if D.strict else None):
                return D, v
        return None

    def solve(self, theory: Theory, conditions: list[Formula], inside: bool = True) -> Answer:
        """Without `inside`, only the short cuts are tried, and a model may be outside the cone."""
        cuts, searched = list[Formula](), False
        for _ in range(_ROUNDS):
            answer = self._solver.solve(theory.query(conditions + self._learnt + cuts))
            if (model := answer.model) is None or (way_out := self._way_out(model)) is None:
                return answer
            D, direction = way_out
            self._solver.meter.spend(work.OPTION * len(self._short_cuts))
            if violated := [cut for cut in self._short_cuts if not holds(cut, model)]:
                self._learnt += violated[:_CUTS_A_ROUND]
                continue
            if not inside:
                return answer
            if not searched:
                searched = True
                if (answer := self.among_sums(theory, conditions, self.short)).model is not None:
                    return answer
                if self._unknowns.n <= _MAX_COLUMNS_FOR_MINORS:
                    exact = theory.query(conditions + self.minors())
                    if (answer := self._solver.solve(exact, exactly=True)) != Answer():
                        return answer
            self._solver.meter.spend(work.SDP)
            terms, separators = suggest_vectors(D, theory, conditions, model)
            if terms and len(self._unknowns.definites) > 1:
                terms = list(dict.fromkeys([*terms, *self.short]))
            if terms and (answer := self.among_sums(theory, conditions, terms)).model is not None:
                return answer
            cuts += map(D.cut, [to_integers(direction)[0], *separators])
        return Answer()

    def as_sum(self, vectors: Sequence[Sequence[int]]) -> list[Formula]:
        """That each is a sum of terms w vv'. For a strict class, the unit vectors have w > 0."""
        conditions = []
        for place, (D, definite, is_strict) in enumerate(self._unknowns.definites):
            weights: list[Form] = [{f"w{place * len(vectors) + k}": 1} for k in range(len(vectors))]
            strict = [is_strict and sum(map(bool, v)) == 1 for v in vectors]
            conditions += [
                comparison(scaled(-1, w), "<" if s else "<=") for w, s in zip(weights, strict)
            ]
            for i, j in combinations_with_replacement(range(len(D)), 2):
                terms = [(v[i] * v[j], weight) for v, weight in zip(vectors, weights)]
                conditions.append(comparison(combine([(-definite, D[i][j]), *terms]), "="))
        return conditions

    def among_sums(
        self, theory: Theory, conditions: list[Formula], vectors: Sequence[Sequence[int]]
    ) -> Answer:
        """Only a model means anything here."""
        return self._solver.solve(theory.query(conditions + self.as_sum(vectors)))

    def minors(self) -> list[Formula]:
        """The minors of order 2. Those of order 1 are among the first cuts."""
        return [
            comparison(
                minus(product(D[i][j], D[j][i]), product(D[i][i], D[j][j])), "<" if strict else "<="
            )
            for D, _, strict in self._unknowns.definites
            for i, j in combinations(range(len(D)), 2)
        ]
