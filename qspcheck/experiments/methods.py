"""The two methods of `qspcheck solve`, each giving the fields of its result on time."""

from contextlib import AbstractContextManager, nullcontext
from functools import partial
from math import inf, isfinite
from time import perf_counter
from typing import Any, TypeVar

import numpy as np

from qspcheck.experiments.heuristic import STARTS, Run, saxena_arora
from qspcheck.experiments.local_search import local_search
from qspcheck.experiments.problem import Problem
from qspcheck.experiments.progress import Progress
from qspcheck.experiments.relaxation import relaxation_bound
from qspcheck.experiments.solvers.checked import PACKAGES, Answer, solve, solvers_for, true_bound
from qspcheck.experiments.supervised import Supervised
from qspcheck.problem.numbers import Vector, to_json

Result = dict[str, Any]
P = TypeVar("P", bound=Progress)
# So that a run with a very short limit still comes with a bound.
_LEAST_RELAXATION_SECONDS = 3.0
_ROUNDED = "the solvers saw these costs rounded: the value is exact, but optimal means to 6 digits"


def _relaxation(problem: Problem, time_limit: float, report: object) -> float:
    return relaxation_bound(problem, time_limit)


def _relaxing(
    problem: Problem, time_limit: float, relax: bool
) -> AbstractContextManager[Supervised[float] | None]:
    """The relaxation runs beside the method, so that one time limit holds for both."""
    if not relax:
        return nullcontext()
    seconds = max(time_limit, _LEAST_RELAXATION_SECONDS)
    return Supervised(partial(_relaxation, problem, seconds), seconds, -inf, ["cvxpy"])


def _outcome(method: Supervised[P]) -> P:
    with method:
        has_finished, last = method.wait(), method.best
        last.stopped = min(last.stopped, perf_counter())
    if method.cause:
        last.fail(f"the solver broke down: {method.cause}")
    elif not has_finished:
        last.notes.append("the solver did not stop at the time limit, and was stopped from outside")
    return last


def _result(problem: Problem, last: Progress, relaxing: Supervised[float] | None) -> Result:
    objective, relaxation = problem.objective, -inf
    if last.status == "infeasible":
        last.bound = -inf
    elif relaxing:
        relaxing.wait()
        if not isfinite(relaxation := relaxing.best):
            cause = relaxing.cause or "it may need a longer --time-limit"
            last.notes.append(f"the relaxation gave no bound: {cause}")
    value = None if last.value is None else last.value + problem.offset
    bound = true_bound(problem, max(last.bound, relaxation))
    relaxed = relaxation * objective.unit + problem.offset
    return {
        "status": last.status,
        "value": to_json(value),
        "bound": to_json(value if last.status == "optimal" and objective.whole else bound),
        "relaxation": relaxed if isfinite(relaxed) else None,
        "chosen": None if last.x is None else (np.flatnonzero(last.x) + 1).tolist(),
        "notes": last.notes if objective.whole else [_ROUNDED, *last.notes],
        **{key: getattr(last, key) for key in last.KEYS},
    }


def by_solver(problem: Problem, solver: str, time_limit: float, relax: bool) -> Result:
    first = Answer(solvers_for(problem, solver)[0])
    with _relaxing(problem, time_limit, relax) as relaxing:
        first.offer(problem, local_search(problem, time_limit / 2))
        left = max(time_limit - first.build_seconds, 0)
        job = partial(solve, problem, solver, left, first.x, left)
        answer = _outcome(Supervised(job, left, first, [PACKAGES[first.solver]]))
        return _result(problem, answer, relaxing)


def by_algorithm(
    problem: Problem, start: Vector | None, variant: str, time_limit: float, relax: bool
) -> Result:
    point = None if start is None else np.array(start, dtype=np.float64)
    first = Run("stated" if variant == "auto" else variant)
    with _relaxing(problem, time_limit, relax) as relaxing:
        spare = local_search(problem, time_limit / 10)
        left = max(time_limit - first.seconds, 0)
        job = partial(saxena_arora, problem, point, variant, left, inf)
        run = _outcome(Supervised(job, left, first))
        if run.status == "unbounded":
            run.notes.append(
                f"LP {run.lps} is unbounded, so the algorithm as stated gives no answer; "
                "--variant boxed adds x <= 1"
            )
        elif run.x is None and spare is not None:
            run.offer(problem, spare)
            run.notes.append("the algorithm had no answer by then, so this one is not its own")
        result = _result(problem, run, relaxing)
    return result | {"start": STARTS[problem.kind] if start is None else "the file's own"}
