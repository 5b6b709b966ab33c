"""Deciding a path's conditions when matrices must be PSD or NSD, as no linear conditions say.

Cuts v'Dv >= 0 describe a larger class than the cone, so only they, or the exact conditions on
principal minors, may prove a path impossible. Sums of terms w vv' with w >= 0 describe a smaller
class, so any model among them is inside the cone.
"""

from collections.abc import Sequence
from itertools import combinations, combinations_with_replacement

from qspcheck.engines import work
from qspcheck.engines.prove.logic.forms import (
    Form,
    Model,
    combine,
    matrix_at,
    minus,
    product,
    scaled,
)
from qspcheck.engines.prove.logic.formulas import Formula, comparison, holds
from qspcheck.engines.prove.logic.semidefinite import suggest_vectors
from qspcheck.engines.prove.logic.solver import Answer, Solver
from qspcheck.engines.prove.logic.theory import Theory
from qspcheck.engines.prove.logic.unknowns import Definite, Unknowns, short_vectors
from qspcheck.problem.definite import ldl, negative_direction
from qspcheck.problem.numbers import Number, Vector, dot, to_integers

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
