"""Deciding a path's conditions when matrices must be PSD or NSD, as no linear conditions say.

Cuts v'Dv >= 0 describe a larger class than the cone, so only they, or the exact conditions on
principal minors, may prove a path impossible. Sums of terms w vv' with w >= 0 describe a smaller
class, so any model among them is inside the cone. A semidefinite program, in floats, only suggests
the vectors v.
"""

import warnings
from collections.abc import Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from itertools import chain, combinations, combinations_with_replacement
from operator import add, sub
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qspcheck.engines import work
from qspcheck.engines.prove.logic.forms import (
    ONE,
    ZERO,
    Form,
    Model,
    is_nonnegative,
    product,
    scaled,
)
from qspcheck.engines.prove.logic.formulas import Comparison, Formula, comparison, holds
from qspcheck.engines.prove.logic.solver import Answer, Solver
from qspcheck.engines.prove.logic.unknowns import Definite, Unknowns, short_vectors
from qspcheck.engines.prove.symbolic.path import Path
from qspcheck.problem.definite import ldl, negative_direction
from qspcheck.problem.numbers import Vector, axes, magnitude, to_integers

Vectors = list[tuple[int, ...]]


def _rounded(vector: Sequence[Any]) -> Vectors:
    """Whole vectors that point nearly its way: a coarse one, which may be exact, and finer ones."""
    unit = [Fraction(a) / Fraction(max(map(abs, vector))) for a in vector]
    coarse = [to_integers([a.limit_denominator(k) for a in unit])[0] for k in (12, 3000)]
    return [*map(tuple, coarse), tuple(round(a * 10**9) for a in unit)]


def _eigenvectors(matrix: NDArray[np.float64] | None) -> Iterator[Vectors]:
    if matrix is not None and np.isfinite(matrix).all():
        yield from map(_rounded, np.linalg.eigh(matrix)[1].T)


def _suggested(matrix: Definite, piece: list[Comparison]) -> tuple[Vectors, Vectors]:
    """Vectors whose terms vv' may add up to a D in the piece, and ones that may give good cuts."""
    import cvxpy as cp

    names = sorted({ONE}.union(*chain(*matrix.D), *(side.form for side in piece)))

    def row(form: Form) -> list[float]:
        largest = max(map(magnitude, form.values()), default=1)
        return [float(form.get(name, 0) / largest) for name in names]

    # The constant 1 is an unknown too, so the problem is a cone and can be cut down to unit size.
    z, margin, n = cp.Variable(len(names)), cp.Variable(), len(matrix.D)
    entries = np.array(list(map(row, chain(*matrix.D))))
    D = matrix.definite * cp.reshape(entries @ z, (n, n), order="C")
    sides = [z[0] >= margin, z <= 1, z >= np.array([0 if is_nonnegative(k) else -1 for k in names])]
    for relation in ("<", "<=", "="):
        if rows := [row(side.form) for side in piece if side.relation == relation]:
            left = np.array(rows) @ z
            sides.append({"<": left <= -margin, "<=": left <= 0, "=": left == 0}[relation])
    terms: Vectors = []
    # First a point inside the cone, where rounding is safe; then one that may lie on its boundary.
    for cone in D >> margin * np.eye(n), D >> 0:
        with warnings.catch_warnings(action="ignore"), suppress(cp.SolverError):
            cp.Problem(cp.Maximize(margin), [cone, *sides]).solve(solver=cp.CLARABEL)
        roundings = list(_eigenvectors(D.value))
        terms += chain(*roundings)
        for (*_, u), (*_, v) in combinations(roundings, 2):
            terms += [tuple(map(add, u, v)), tuple(map(sub, u, v))]
    return terms, [v for *coarse, _ in _eigenvectors(cone.dual_value) for v in coarse]


_ROUNDS = 12
_CUTS_A_ROUND = 6
_MAX_COLUMNS_FOR_MINORS = 2


class Cone:
    def __init__(self, unknowns: Unknowns, solver: Solver) -> None:
        self._unknowns, self._solver = unknowns, solver
        self._short = short_vectors(unknowns.n, 6 if unknowns.n <= 6 else 2)
        self._short_cuts = [D.cut(v) for D in unknowns.definites for v in self._short]
        self._learnt: list[Formula] = []
        """Short cuts that some path needed, kept since the next matrix is likely to."""

    def _way_out(self, model: Model) -> tuple[Definite, Vector] | None:
        """A matrix and a vector whose cut the model fails; None if all are in their cones."""
        for D in self._unknowns.definites:
            if v := negative_direction(D.at(model), or_flat=D.strict):
                return D, v
        return None

    def solve(self, path: Path, inside: bool = True) -> Answer:
        """Without `inside`, only the short cuts are tried, and a model may be outside the cone."""
        cuts = list[Formula]()
        for _ in range(_ROUNDS):
            answer = self._solver.solve(path.query(*self._learnt, *cuts))
            if (model := answer.model) is None or (way_out := self._way_out(model)) is None:
                return answer
            D, direction = way_out
            self._solver.meter.spend(work.OPTION * len(self._short_cuts))
            if violated := [cut for cut in self._short_cuts if not holds(cut, model)]:
                self._learnt += violated[:_CUTS_A_ROUND]
                continue
            if not inside:
                return answer
            # These two go to z3 only once, since the solver remembers its answers.
            if (answer := self._among_sums(path, self._short)).model is not None:
                return answer
            is_narrow = self._unknowns.n <= _MAX_COLUMNS_FOR_MINORS
            if is_narrow and (answer := self.exactly(path)) != Answer():
                return answer
            self._solver.meter.spend(work.SDP)
            piece = path.theory.convex_piece(path.conditions, path.theory.completed(model))
            terms, separators = _suggested(D, list(piece))
            # Any other matrix needs terms too.
            terms += self._short if len(self._unknowns.definites) > 1 else axes(len(D.D))
            if (answer := self._among_sums(path, terms)).model is not None:
                return answer
            # Exact directions would double their digits in each round.
            cuts += map(D.cut, [*_rounded(direction)[:-1], *separators])
        return Answer()

    def inner(self, model: Model) -> list[Formula]:
        """Linear conditions that keep each matrix in its class, and admit the model's if it is."""
        vectors = short_vectors(self._unknowns.n, 2)
        for D in self._unknowns.definites:
            L, _ = ldl(D.at(model)) or ((), ())
            vectors += [tuple(to_integers(column)[0]) for column in zip(*L)]
        return self._as_sum(vectors)

    def _as_sum(self, vectors: Vectors) -> list[Formula]:
        """That each is a sum of terms w vv'. For a strict class, the unit vectors have w > 0."""
        conditions = []
        for place, (D, definite, is_strict) in enumerate(self._unknowns.definites):
            weights = {f"W{place}_{k}": v for k, v in enumerate(dict.fromkeys(vectors))}
            units = [w for w, v in weights.items() if is_strict and v in axes(len(D))]
            conditions += [comparison(ZERO, "<", {w: 1}) for w in units]
            for i, j in combinations_with_replacement(range(len(D)), 2):
                total: Form = {w: v[i] * v[j] for w, v in weights.items() if v[i] * v[j]}
                conditions.append(comparison(total, "=", scaled(definite, D[i][j])))
        return conditions

    def _among_sums(self, path: Path, vectors: Vectors) -> Answer:
        """Only a model means anything here."""
        return self._solver.solve(path.query(*self._as_sum(vectors)))

    def exactly(self, path: Path) -> Answer:
        """With the minors of order 2. Those of order 1 are among the first cuts."""
        minors = [
            comparison(
                product(D[i][j], D[j][i]), "<" if strict else "<=", product(D[i][i], D[j][j])
            )
            for D, _, strict in self._unknowns.definites
            for i, j in combinations(range(len(D)), 2)
        ]
        return self._solver.solve(path.query(*minors), exactly=True)
