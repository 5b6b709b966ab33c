"""The LPs and the runs of the algorithm that a function solves, under its own names for them."""

from collections.abc import Iterator
from contextlib import AbstractContextManager
from traceback import walk_stack
from types import FrameType
from typing import Any

from qspcheck.predicate.profiling import profiled
from qspcheck.predicate.rewriting.compiling import is_rewritten
from qspcheck.problem.algorithm import Run, saxena_arora
from qspcheck.problem.general_lp import OWN_RELAXATION, Solved, solve_lp
from qspcheck.problem.instance import Instance, constraints_of
from qspcheck.problem.model import Expression, Model, Solution, indexed
from qspcheck.problem.numbers import dot, plain
from qspcheck.problem.relaxation import Relaxation

_MAX_LPS = 8
_MAX_RUNS = 4
_MAX_DEPTH = 3
_SOLVERS = {
    id(f.__code__) for f in (Solution.__init__, solve_lp, Instance.relaxation, saxena_arora)
}


def _is_users(frame: FrameType) -> bool:
    """Not a comprehension, since whether that has a frame differs between Pythons."""
    return is_rewritten(frame.f_code) and frame.f_code.co_name.isidentifier()


def _held(value: Any, keys: tuple[Any, ...] = ()) -> Iterator[tuple[tuple[Any, ...], Any]]:
    """Each model, variable and instance within a value, with the keys that lead to it."""
    if type(value) in (Expression, Model, Instance):
        yield keys, value
    elif type(value) in (dict, list, tuple) and len(keys) < _MAX_DEPTH:
        for key, part in value.items() if type(value) is dict else enumerate(value):
            yield from _held(part, (*keys, *(key if type(key) is tuple else [key])))


class Watcher:
    def __init__(self, p: Instance) -> None:
        self._p = p
        self._names: dict[int, tuple[str, object]] = {}
        """By id. The thing is kept too, so that no other gets its id."""
        self._solved: list[Solved] = []
        self._has_a_model = False
        self.runs: list[Run] = []
        """The last few on the instance itself."""

    def watching(self) -> AbstractContextManager[None]:
        return profiled(self._note)

    @property
    def lps(self) -> list[Solved]:
        """The last few that differ. Those that share a name are numbered."""
        solved = self._solved
        distinct = [lp for k, lp in enumerate(solved) if lp not in solved[:k][-_MAX_LPS:]]
        names = [lp.name for lp in distinct]
        for k, lp in enumerate(distinct):
            if (count := names.count(lp.name)) > 1:
                distinct[k] = lp._replace(
                    name=f"{lp.name}, {names[: k + 1].count(lp.name)} of {count}"
                )
        return distinct[-_MAX_LPS:]

    def _learn_names(self, frame: FrameType) -> None:
        """A dict is where variables are born; a plain name may be only a loop's."""
        local = {name: value for name, value in frame.f_locals.items() if name.isidentifier()}
        places: dict[type, int] = {dict: 0, list: 2, tuple: 2}
        for name in sorted(local, key=lambda name: (places.get(type(local[name]), 1), name)):
            for keys, thing in _held(local[name]):
                self._names.setdefault(id(thing), (indexed(name, keys) if keys else name, thing))

    def _name(self, thing: object) -> str | None:
        return self._names.get(id(thing), (None,))[0]

    def _of_model(self, solution: Solution, place: str) -> Solved:
        model = solution._model
        names = [
            str(own or self._name(variable) or f"v{k}")
            for k, (variable, own) in enumerate(model._variables, 1)
        ]
        name = str(model._name or f"`{self._name(model) or 'Model()'}`{place}")
        sign, constant = solution._sign, solution._constant
        return Solved(name, sign, solution._solved, names or ["v1"], solution._program, constant)

    def _note(self, frame: FrameType, event: str, result: Any) -> None:
        if event != "return":
            return
        if id(frame.f_code) in _SOLVERS:
            self._note_solver(frame, result)
        elif frame.f_code is Model.__init__.__code__:
            self._has_a_model = True
        elif self._has_a_model and _is_users(frame):
            # A helper's names for its variables are gone by the time that the model is solved.
            self._learn_names(frame)

    def _note_solver(self, frame: FrameType, result: Any) -> None:
        around = [outer for outer, _ in walk_stack(frame) if _is_users(outer)]
        for function in around:
            self._learn_names(function)
        code, local = frame.f_code, frame.f_locals
        place = f" in `{around[0].f_code.co_name}`" if around else ""
        if code is Solution.__init__.__code__ and hasattr(local["self"], "_solved"):
            self._solved.append(self._of_model(local["self"], place))
        elif result is None:
            return
        elif code is solve_lp.__code__:
            self._solved.append(Solved(f"`solve_lp`{place}", 1, result, None, local["program"]))
        elif code is Instance.relaxation.__code__:
            p, box = local["self"], "box=True" if local["box"] else ""
            call = f"`{self._name(p) or 'q'}.relaxation({box})`{place}"
            name = OWN_RELAXATION if p == self._p and not box else call
            self._solved.append(Solved(name, constraints_of(p).sign, result))
        elif code is saxena_arora.__code__:
            self._note_run(local["p"], result)

    def _note_run(self, p: Instance, run: Run) -> None:
        if p == self._p:
            self.runs = [*self.runs, run][-_MAX_RUNS:]
            return
        for k, step in enumerate(run.steps, 1):
            value = None if step.x is None else plain(dot(step.gradient, step.x))
            answer = Relaxation(step.status, value, step.x, step.dual, step.ray)
            name = f"the algorithm's LP {k} on `{self._name(p) or 'q'}`"
            self._solved.append(Solved(name, constraints_of(p).sign, answer))
