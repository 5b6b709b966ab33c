"""`saxena_arora` on unknown costs: each LP that is looked at is a choice of a vertex."""

from functools import cached_property
from typing import Any

from qspcheck.engines.prove.logic.forms import Forms, constants, is_constant, scaled
from qspcheck.engines.prove.logic.formulas import comparison, every
from qspcheck.engines.prove.symbolic.convex import in_region
from qspcheck.engines.prove.symbolic.ending import Ending
from qspcheck.engines.prove.symbolic.instance import SymbolicInstance, exact_entries
from qspcheck.engines.prove.symbolic.linear import Step
from qspcheck.engines.prove.symbolic.stand_in import StandIn
from qspcheck.engines.prove.symbolic.symbol import form_of
from qspcheck.errors import InputError
from qspcheck.problem import algorithm
from qspcheck.problem.algorithm import Run


class SymbolicRun(StandIn):
    _stands_for = "a run of the algorithm"
    ended, tied = vars(Run)["ended"], vars(Run)["tied"]

    def __init__(self, p: SymbolicInstance, start: tuple[Any, ...], forms: Forms) -> None:
        vars(self).update(_path=p._path, _p=p, start=start, _start=forms)

    @cached_property
    def steps(self) -> tuple[Step, ...]:
        if self._path.is_guessing:
            self._refuse()
        steps, x = list[Step](), self._start
        while True:
            step = Step(self._path, self._p._matrix, self._p._objective.gradient(x))
            repeated = any(step.x == earlier.x for earlier in steps)
            steps.append(step)
            if step.x is None or repeated:
                return tuple(steps)
            x = constants(step.x)

    @cached_property
    def iterates(self) -> Any:
        if "steps" in vars(self) or not self._path.may_guess:
            return vars(Run)["iterates"].fget(self)
        return Ending(self._path, self._p._matrix.read("region"), self._p._objective, self._start)

    @property
    def relaxed(self) -> Any:
        if type(iterates := self.iterates) is not Ending:
            return self.steps[-1].x
        return iterates[-1] if iterates._is_bounded else None

    @property
    def cuts(self) -> tuple[()]:
        if self.ended == "cuts":
            self._path.abandon("the predicate reads Step 6's cuts, which round the costs")
        return ()

    @cached_property
    def x(self) -> Any:
        """The cuts are known to end at the first of the best 0-1 points of the last LP."""
        if self.ended != "cuts":
            return self.relaxed
        last = self.steps[-1]._optimum
        solutions: Any = last.constraints.solutions.all
        whole: Any = last.best_of(solutions) if solutions else None
        return whole and last.constraints.to_prime(whole)


def saxena_arora(p: Any, start: Any) -> Any:
    if type(p) is not SymbolicInstance:
        return algorithm.saxena_arora(p, start)
    path, constraints = p._path, p._matrix.read("A" if p._matrix.has_b else "region")
    if not constraints.is_unit:
        raise InputError("saxena_arora takes only a 0-1 matrix A with b all ones")
    start = exact_entries(start, "start", p.n)
    x = [form_of(path, entry) for entry in start]
    signs = [comparison(scaled(-1, entry), "<=") for entry in x]
    if not path.decide(every([*signs, *in_region(constraints, x)])):
        raise InputError("the start is not a feasible point of the relaxation")
    points = path.region(constraints).points
    if x not in points and not all(map(is_constant, x)):
        points.append(x)
    return SymbolicRun(p, start, x)
