"""`saxena_arora` on unknown costs: each LP that is looked at is a choice of a vertex.

The ways to an end are many, and most claims ask only where the run ends. So each iterate that is
read from the end is a guess, of which no more is said than that its LP leads to the next. The real
run is among the guesses, and so are some that no start leads to.
"""

from collections.abc import Callable, Sequence
from functools import cached_property
from itertools import permutations, product, starmap
from typing import Any

from qspcheck.engines import work
from qspcheck.engines.prove.logic.forms import (
    ZERO,
    Forms,
    Model,
    combine,
    constants,
    integral,
    is_constant,
    plus,
    vector_at,
)
from qspcheck.engines.prove.logic.formulas import Formula, comparison, demands, every, some, text_of
from qspcheck.engines.prove.logic.objective import Objective
from qspcheck.engines.prove.symbolic.convex import in_region
from qspcheck.engines.prove.symbolic.instance import SymbolicInstance
from qspcheck.engines.prove.symbolic.linear import Conditions, VertexLP, conditions_of, first_least
from qspcheck.engines.prove.symbolic.path import Path
from qspcheck.engines.prove.symbolic.solved import Solved, answer
from qspcheck.engines.prove.symbolic.stand_in import SequenceStandIn, StandIn
from qspcheck.engines.prove.symbolic.symbol import forms_of, numbers
from qspcheck.errors import InputError
from qspcheck.problem import algorithm
from qspcheck.problem.algorithm import Run
from qspcheck.problem.constraints import Constraints
from qspcheck.problem.numbers import Vector


def _is_cycle_long(backwards: list[int]) -> bool:
    """Whether the last iterate repeats neither of the two before it."""
    return backwards[:1] not in (backwards[1:2], backwards[2:3])


class Ending(SequenceStandIn):
    """In place of `iterates`, as long as they are read from the end."""

    _stands_for = "the iterates"

    def __init__(self, path: Path, A: Constraints, objective: Objective, start: Forms) -> None:
        self._path, self._A, self._objective, self._start = path, A, objective, start
        self._vertices, self._guessed = range(len(A.vertices)), list[int | None]()
        path.is_guessing = True

    def _real(self, model: Model) -> list[int]:
        """The numbers of the iterates, the last one first. Empty if an LP is unbounded."""
        p = self._objective.instance(self._A, model)
        run = algorithm.saxena_arora(p, vector_at(self._start, model))
        return [self._A.vertices.index(x) for x in reversed(run.iterates) if run.relaxed]

    def _guess(self, needs: Sequence[Formula], real: Callable[[list[int]], int]) -> int:
        return self._path.guess(needs, lambda model: real(self._real(model)))

    @cached_property
    def _lps(self) -> list[Conditions]:
        """The one that is formed at each vertex."""
        return self._path.shared(
            (self._A, self._objective), lambda: [self._lp(constants(x)) for x in self._A.vertices]
        )

    def _lp(self, x: Forms) -> Conditions:
        return conditions_of(self._path, self._A, self._objective.gradient(x))

    def _leads(self, u: int, w: int) -> Formula:
        return self._lps[u].ends_at(w)

    @cached_property
    def _is_bounded(self) -> bool:
        lps = self._lp(self._start), *self._lps
        falls = self._path.shared(("falls", lps), lambda: some(lp.falls for lp in lps))
        return bool(self._guess([falls, True], bool))

    def _has_long_cycle(self) -> Formula:
        """No measure of a step falls all the way round a cycle, so somewhere this one does not.

        That is so of any measure. This one is the LP's value plus cx, and then the two numbers.
        """
        A, c = self._A, self._objective.c
        steps = list(product(self._vertices, repeat=2))
        own = [combine(zip(x, c)) for x in A.vertices]
        whole, _ = integral([plus(self._lps[u].cost_of(w), own[u], A.sign) for u, w in steps])
        measure = dict(zip(steps, whole))

        def does_not_fall(u: int, w: int, t: int) -> Formula:
            return comparison(measure[u, w], "<" if t < u else "<=", measure[w, t])

        def after_another(w: int, t: int) -> Formula:
            self._path.spend(work.OPTION * len(own))
            earlier = (does_not_fall(u, w, t) for u in self._vertices if u not in (w, t))
            leads = self._leads(w, t)
            denied = {part.opposite.text for part in demands(leads)}
            return every([leads, some(k for k in earlier if text_of(k) not in denied)])

        return some(starmap(after_another, permutations(self._vertices, 2)))

    def _next_guess(self) -> int | None:
        """The iterate before those that are guessed; None if the run began with them."""
        guessed, place = self._guessed, len(self._guessed)

        def at_place(real: list[int]) -> int:
            return real[place] if place < len(real) else len(self._vertices)

        if not guessed:
            return self._guess([True for _ in self._vertices], at_place)
        last, later = guessed[0], guessed[-1]
        if last is None or later is None:
            return None
        if place == 2 and later != last:
            # The last iterate repeats an earlier one. Cycles of three or more are not guessed.
            is_long = self._path.shared(tuple(self._lps), self._has_long_cycle)
            needs = [self._leads(last, later), is_long]
            return self._refuse() if self._guess(needs, _is_cycle_long) else last
        needs = [u not in guessed[1:] and self._leads(u, later) for u in self._vertices]
        needs.append(place > 1)
        earlier = self._guess(needs, at_place)
        if earlier not in self._vertices:
            return None
        lp = self._lps[earlier]
        self._path.region(self._A).floors.append((lp.minimised, lp.cost_of(later)))
        return earlier

    def _last(self, count: int) -> tuple[Vector, ...]:
        """That many iterates, or all if there are fewer."""
        if not self._is_bounded:
            self._refuse()
        while len(self._guessed) < count:
            self._guessed.append(self._next_guess())
        known = [k for k in self._guessed[:count] if k is not None]
        return tuple([self._A.vertices[k] for k in reversed(known)])

    def __getitem__(self, index: Any) -> Any:
        ends = [index]
        if type(index) is slice and index.step is None:
            ends = [index.start] + [index.stop] * (index.stop is not None)
        if not all(type(end) is int and end < 0 for end in ends):
            self._refuse()
        return self._last(-ends[0])[index]


class Step(Solved):
    _stands_for = "a step of the algorithm"
    dual = answer("multipliers")

    @property
    def gradient(self) -> tuple[Any, ...]:
        return numbers(self._path, self._solver.g)

    @property
    def tied(self) -> bool:
        lp = self._solver
        return self.status == "optimal" and self._path.decide(lp.when.is_tied(lp.vertex))


class SymbolicRun(StandIn):
    _stands_for = "a run of the algorithm"
    ended, tied = vars(Run)["ended"], vars(Run)["tied"]

    def __init__(self, p: SymbolicInstance, start: Forms) -> None:
        vars(self).update(_path=p._path, _p=p, start=numbers(p._path, start), _start=start)

    @cached_property
    def steps(self) -> tuple[Step, ...]:
        if self._path.is_guessing:
            self._refuse()
        steps, x = list[Step](), self._start
        while True:
            lp = VertexLP(self._path, self._p._matrix, self._p._objective.gradient(x))
            step = Step(self._path, lp)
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
        last = self.steps[-1]._solver
        if not (xs := last.constraints.solutions.all):
            return None
        return last.constraints.to_prime(xs[first_least(self._path, last.when.along(xs))])


def saxena_arora(p: Any, start: Any) -> Any:
    if type(p) is not SymbolicInstance:
        return algorithm.saxena_arora(p, start)
    path, constraints = p._path, p._matrix.read("A" if p._matrix.has_b else "region")
    x = forms_of(path, start, p.n)
    signs = [comparison(ZERO, "<=", entry) for entry in x]
    if not (constraints.is_unit and path.decide(every(signs + in_region(path, constraints, x)))):
        raise InputError("the algorithm does not take this instance and start")
    points = path.region(constraints).points
    if x not in points and not all(map(is_constant, x)):
        points.append(x)
    return SymbolicRun(p, x)
