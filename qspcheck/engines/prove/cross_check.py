"""Holds a symbolic run against a real one, at a point of its path."""

from collections.abc import Iterator
from itertools import count, repeat

from qspcheck.engines.prove.arguments import Scope
from qspcheck.engines.prove.logic.forms import Model
from qspcheck.engines.prove.logic.formulas import conjuncts, holds
from qspcheck.engines.prove.logic.lemmas import geometric_lemmas
from qspcheck.engines.prove.symbolic.path import Path
from qspcheck.errors import NotConvexError
from qspcheck.predicate.run import OUR_ERROR, BrokenClaim
from qspcheck.problem.constraints import Constraints
from qspcheck.problem.instance import Case


def spot_checks() -> Iterator[bool]:
    """Whether each of a stream is checked: ever fewer, about the root of twice their number."""
    for gap in count():
        yield True
        yield from repeat(False, gap - 1)


def disagreement(case: Case, what: str) -> BrokenClaim:
    return BrokenClaim(
        f"qspcheck's prover disagrees with a plain run on this instance: {what}. {OUR_ERROR}", case
    )


def true_model(path: Path, scope: Scope, case: Case) -> Model | None:
    """What the path's unknowns stand for at this case; None if the case leaves the path."""
    model = path.unknowns.model(case)
    if not isinstance(scope, Constraints):
        model |= scope.model(case.p)
    try:
        for solve in path.solvers:
            path.theory.complete(trial := dict(model))
            solve(trial)
            model = {
                name: value for name, value in trial.items() if name not in path.theory.defined
            }
    except NotConvexError:
        return None
    path.theory.complete(model)
    for condition in conjuncts(path.conditions):
        if not condition.holds(model):
            if condition.text in path.chosen:
                return None
            raise disagreement(case, "one of its facts is false there")
    if not all(holds(k, model) for k in geometric_lemmas(path.regions.values(), path.convex)):
        raise disagreement(case, "one of its lemmas is false there")
    return model
