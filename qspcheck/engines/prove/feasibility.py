"""Whether any instance of the domain follows a path."""

from collections.abc import Callable, Iterator

from qspcheck.engines import work
from qspcheck.engines.prove.logic.cone import Cone
from qspcheck.engines.prove.logic.forms import Form, Model, factors, matrix_at, minus, scaled
from qspcheck.engines.prove.logic.formulas import (
    Comparison,
    Formula,
    comparison,
    conjuncts,
)
from qspcheck.engines.prove.logic.lemmas import geometric_lemmas, multiplied
from qspcheck.engines.prove.logic.solver import Answer, Solver
from qspcheck.engines.prove.logic.unknowns import Unknowns, short_vectors
from qspcheck.engines.prove.symbolic.path import Path
from qspcheck.problem.definite import ldl
from qspcheck.problem.numbers import Number, to_integers


def pinned(path: Path, conditions: list[Formula], model: Model) -> list[Formula]:
    """Fixes the unknown points as the model has them. That leaves most products linear."""
    pins = []
    for monomial in path.theory.query(conditions).names:
        weight: Number = 1
        for name in factors(monomial):
            weight *= model.get(name, 0) if name in path.points else 1
        rest = "*".join(name for name in factors(monomial) if name not in path.points)
        if rest != monomial:
            fixed: Form = {rest: weight} if weight else {}
            pins.append(comparison(minus({monomial: 1}, fixed), "="))
    return pins


def _cases_of(path: Path) -> list[Path]:
    """A final "differs" between leasts as "below" and "above", which z3 decides much faster."""
    *earlier, last = path.conditions or [True]
    if not isinstance(last, Comparison) or last.relation != "distinct":
        return [path]
    if sum(name in path.theory.defined for name in last.form) < 2:
        return [path]
    return [path.under([*earlier, Comparison(scaled(s, last.form), "<")]) for s in (1, -1)]


class Feasibility:
    def __init__(self, unknowns: Unknowns, solver: Solver) -> None:
        self._solver = solver
        self.cone = Cone(unknowns, solver)

    def roughly(self, path: Path) -> Answer:
        """Over a larger class: products count as free, and a definite D meets only a few cuts."""
        return self._solver.solve(path.theory.query(path.conditions))

    def example(self, path: Path) -> Model | None:
        """Values that are likely to follow the path, at little cost."""
        model = self.cone.solve(path.theory, path.conditions, inside=False).model
        if model is None or not path.points or not path.theory.query(path.conditions).products:
            return model
        conditions = path.conditions + pinned(path, path.conditions, model)
        return self.cone.solve(path.theory, conditions, inside=False).model

    def inner_cone(self, path: Path, model: Model) -> list[Formula]:
        """Linear conditions that keep a definite D in its class, and admit the model's if it is."""
        vectors = short_vectors(path.unknowns.n, 2)
        for D in path.unknowns.definites:
            L, _ = ldl([[D.definite * k for k in row] for row in matrix_at(D.D, model)]) or ((), ())
            vectors += [tuple(to_integers(column)[0]) for column in zip(*L)]
        return self.cone.as_sum(vectors)

    def rule_out(self, path: Path, try_model: Callable[[Model], object]) -> str | None:
        """Show that no instance follows the path, or say why that could not be shown.

        `try_model` is given each instance that may follow it, and returns True to end the attempt.
        """
        for part in _cases_of(path):
            reason = "z3 could not decide whether a failing case exists"
            for answer in self._answers(part):
                if answer.impossible:
                    break
                if answer.model is not None:
                    reason = "z3 found a failure that rational numbers did not confirm"
                    if try_model(answer.model) is True or path.obstacle:
                        return path.obstacle or reason
            else:
                return path.obstacle or reason
        return None

    def _answers(self, path: Path) -> Iterator[Answer]:
        """Ever dearer attempts. "Impossible" is always true; a model must be tried on numbers."""
        if not path.theory.query(path.conditions).products:
            yield self.cone.solve(path.theory, path.conditions)
            return
        conditions = list(path.conditions)
        for lemmas in (
            geometric_lemmas(list(path.regions.values()), path.convex),
            multiplied(path.theory, conditions),
        ):
            for lemma in conjuncts(lemmas):
                self._solver.meter.spend(work.LEMMA_TERM * len(lemma.uses))
                conditions.append(lemma)
            answer = self.cone.solve(path.theory, conditions, inside=False)
            if answer.impossible:
                yield answer
                return
        if answer.model is not None and path.points:
            fixed = path.conditions + pinned(path, path.conditions, answer.model)
            yield Answer(self.cone.solve(path.theory, fixed).model)
        yield self.cone.exactly(path.theory, path.conditions)
