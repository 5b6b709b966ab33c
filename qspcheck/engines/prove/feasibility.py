"""Whether any instance of the domain follows a path."""

from collections.abc import Callable, Iterator
from math import prod

from qspcheck.engines import work
from qspcheck.engines.prove.cone import Cone
from qspcheck.engines.prove.logic.forms import Model, factors, scaled
from qspcheck.engines.prove.logic.formulas import (
    Comparison,
    comparison,
    conjuncts,
)
from qspcheck.engines.prove.logic.lemmas import geometric_lemmas, multiplied
from qspcheck.engines.prove.logic.solver import Answer, Solver
from qspcheck.engines.prove.logic.unknowns import Unknowns
from qspcheck.engines.prove.symbolic.path import Path


def pinned(path: Path, model: Model) -> Path:
    """With its unknown points as the model has them. That leaves most products linear."""
    pins = []
    for monomial in path.query().names:
        if fixed := [model.get(name, 0) for name in factors(monomial) if name in path.points]:
            rest = "*".join(name for name in factors(monomial) if name not in path.points)
            pins.append(comparison({monomial: 1}, "=", scaled(prod(fixed), {rest: 1})))
    return path.under(path.conditions + pins)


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
        self._solver, self.cone = solver, Cone(unknowns, solver)
        self._impossible: set[frozenset[str]] = set()
        """Questions that took lemmas to settle. Other matrices often lead to the same."""

    def example(self, path: Path) -> Model | None:
        """Values that are likely to follow the path, at little cost."""
        model = self.cone.solve(path, inside=False).model
        if model is None or not path.points or not path.query().products:
            return model
        return self.cone.solve(pinned(path, model), inside=False).model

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
        if not (query := path.query()).products:
            yield self.cone.solve(path)
            return
        answer = Answer(impossible=True) if query.key in self._impossible else self._by_lemmas(path)
        if answer.impossible:
            self._impossible.add(query.key)
            yield answer
            return
        if answer.model is not None and path.points:
            yield Answer(self.cone.solve(pinned(path, answer.model)).model)
        yield self.cone.exactly(path)

    def _by_lemmas(self, path: Path) -> Answer:
        conditions = list(path.conditions)
        for lemmas in (
            geometric_lemmas(path.regions.values(), path.convex),
            multiplied(path.theory, conditions),
        ):
            for lemma in conjuncts(lemmas):
                self._solver.meter.spend(work.LEMMA_TERM * len(lemma.uses))
                conditions.append(lemma)
            if (answer := self.cone.solve(path.under(conditions), inside=False)).impossible:
                break
        return answer
