"""The two methods of `qspcheck solve`, each giving the fields of its result on time."""

from collections.abc import Callable
from contextlib import nullcontext
from functools import partial
from math import inf, isfinite
from time import perf_counter
from typing import Any

import numpy as np

from qspcheck.experiments.heuristic import STARTS, Run, saxena_arora
from qspcheck.experiments.local_search import local_search
from qspcheck.experiments.problem import Floats, Problem
from qspcheck.experiments.progress import Progress
from qspcheck.experiments.relaxation import relaxation_bound
from qspcheck.experiments.solvers.checked import Answer, solve, solvers_for, true_bound
from qspcheck.experiments.supervised import Job, Supervised
from qspcheck.problem.numbers import Vector, to_json

Result = dict[str, Any]
# So that a run with a very short limit still comes with a bound.
_LEAST_RELAXATION_SECONDS = 3.0
_ROUNDED = "the solvers saw these costs rounded: the value is exact, but optimal means to 6 digits"


def _relaxation(problem: Problem, time_limit: float, report: object) -> float:
    return relaxation_bound(problem, time_limit)


def _result(
    problem: Problem,
    first: Progress,
    job_for: Callable[[Floats | None, float], Job[Progress]],
    greedy_share: float,
    time_limit: float,
    relax: bool,
) -> Result:
    """`job_for` gets the greedy solution and the time left. `first` stands until the job reports.

    The relaxation runs beside the method, so that one time limit holds for both.
    """
    objective, relaxation = problem.objective, -inf
    seconds = max(time_limit, _LEAST_RELAXATION_SECONDS)
    job = partial(_relaxation, problem, seconds)
    with Supervised(job, seconds, -inf, "cvxpy") if relax else nullcontext() as relaxing:
        greedy = local_search(problem, time_limit * greedy_share)
        left = max(time_limit - first.seconds_since(first.began), 0)
        with Supervised(job_for(greedy, left), left, first) as method:
            has_finished, last = method.wait(), method.best
            last.stopped = min(last.stopped, perf_counter())
        if method.cause:
            last.fail(f"the solver broke down: {method.cause}")
        elif not has_finished:
            last.note("the solver did not stop at the time limit, and was stopped from outside")
        if last.x is None and greedy is not None and last.status != "unbounded":
            last.offer(problem, greedy)
            last.note("the method had no answer by then, so this one is not its own")
        if last.status == "infeasible":
            last.bound = -inf
        elif relaxing:
            relaxing.wait()
            if not isfinite(relaxation := relaxing.best):
                cause = relaxing.cause or "it may need a longer --time-limit"
                last.note(f"the relaxation gave no bound: {cause}")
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
    def job_for(greedy: Floats | None, left: float) -> Job[Progress]:
        return partial(solve, problem, solver, left, greedy, left)

    first = Answer(solvers_for(problem, solver)[0])
    return _result(problem, first, job_for, 0.5, time_limit, relax)


def by_algorithm(
    problem: Problem, start: Vector | None, variant: str, time_limit: float, relax: bool
) -> Result:
    def job_for(greedy: Floats | None, left: float) -> Job[Progress]:
        point = None if start is None else np.array(start, dtype=np.float64)
        return partial(saxena_arora, problem, point, variant, left, inf)

    first = Run(variant.replace("auto", "stated"))
    result = _result(problem, first, job_for, 0.1, time_limit, relax)
    return result | {"start": STARTS[problem.kind] if start is None else "the file's own"}
