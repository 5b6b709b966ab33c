"""A semidefinite program, in floats, that suggests where to look. It decides nothing."""

import warnings
from fractions import Fraction
from itertools import chain, combinations
from typing import Any

import numpy as np

from qspcheck.engines.prove.logic.forms import ONE, Form, Model, is_nonnegative
from qspcheck.engines.prove.logic.formulas import Comparison, Formula
from qspcheck.engines.prove.logic.theory import Theory
from qspcheck.engines.prove.logic.unknowns import Definite, short_vectors
from qspcheck.problem.numbers import magnitude, to_integers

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
