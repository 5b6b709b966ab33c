"""The two methods of `qspcheck solve`, each giving the fields of its result on time."""

from collections.abc import Callable, Sequence
from contextlib import ExitStack
from dataclasses import replace
from fractions import Fraction
from functools import partial
from math import inf, isfinite, nextafter
from time import perf_counter
from typing import Any, TypeVar

import numpy as np

from qspcheck.experiments.heuristic import STARTS, Run, saxena_arora
from qspcheck.experiments.local_search import local_search, plain_solution
from qspcheck.experiments.problem import Floats, Problem
from qspcheck.experiments.progress import Progress
from qspcheck.experiments.relaxation import relaxation_bound
from qspcheck.experiments.solvers.checked import PACKAGES, Answer, solve, solvers_for, true_bound
from qspcheck.experiments.supervised import Job, Supervised
from qspcheck.problem.numbers import Number, Vector, plain, to_json

Result = dict[str, Any]
P = TypeVar("P", bound=Progress)
# So that a run with a very short limit still comes with a bound.
_LEAST_RELAXATION_SECONDS = 3.0
_ROUNDED = "the solvers saw these costs rounded: the value is exact, but optimal means to 6 digits"
_NOT_THE_ALGORITHMS = "the algorithm had no answer by then, so this one is not its own"


def _search(
    problem: Problem,
    solver: str,
    time_limit: float,
    first: Answer,
    report: Callable[[Answer], None],
) -> Answer:
    deadline = perf_counter() + time_limit
    first.offer(problem, local_search(problem, time_limit / 2))
    return solve(problem, solver, time_limit, first.x, deadline, report)


def _run_algorithm(
    problem: Problem,
    start: Floats | None,
    variant: str,
    time_limit: float,
    spare: Run,
    report: Callable[[Run], None],
) -> Run:
    """`spare` holds the answer for as long as the algorithm has none."""

    def with_answer(run: Run) -> Run:
        if run.status == "time_limit" and run.x is None:
            return replace(run, x=spare.x, value=spare.value, notes=run.notes + spare.notes)
        return run

    deadline = perf_counter() + time_limit
    spare.offer(problem, local_search(problem, time_limit / 10))
    report(replace(spare, began=perf_counter()))
    left = deadline - perf_counter()
    run = saxena_arora(problem, start, variant, left, on_news=lambda run: report(with_answer(run)))
    if run.status == "unbounded":
        run.notes.append(
            f"LP {run.lps} is unbounded, so the algorithm as stated gives no answer; "
            "--variant boxed adds x <= 1"
        )
    return with_answer(run)


def _relaxation(problem: Problem, time_limit: float, report: object) -> float:
    return relaxation_bound(problem, time_limit)


def _shifted(bound: Number | float, problem: Problem) -> Number | float:
    """With the objective's constant. A float is rounded so that it stays a bound."""
    if not problem.offset:
        return bound
    total = plain(Fraction(bound) + problem.offset)
    away = -inf if problem.minimises else inf
    return nextafter(float(total), away) if isinstance(bound, float) else total


def _result(
    problem: Problem,
    job: Job[P],
    first: P,
    keys: Sequence[str],
    time_limit: float,
    relax: bool,
    modules: Sequence[str] = (),
) -> Result:
    """The method and the relaxation run side by side, so that one time limit holds for both.

    `keys` are the attributes that only this method has.
    """
    objective, relaxation = problem.objective, -inf
    with ExitStack() as stack:
        if relax:
            seconds = max(time_limit, _LEAST_RELAXATION_SECONDS)
            bounding = Supervised(partial(_relaxation, problem, seconds), seconds, -inf, ["cvxpy"])
            stack.enter_context(bounding)
        with Supervised(job, time_limit, first, modules) as method:
            ending, last = method.wait(), method.best
            fields = {key: getattr(last, key) for key in keys}
        if ending == "stopped":
            last.notes.append(
                "the solver did not stop at the time limit, and was stopped from outside"
            )
        elif ending == "died":
            last.fail(f"the solver broke down: {method.cause}")
        if relax and last.status != "infeasible":
            bounding.wait()
            if not isfinite(relaxation := bounding.best):
                cause = bounding.cause or "it may need a longer --time-limit"
                last.notes.append(f"the relaxation gave no bound: {cause}")
    if not objective.whole:
        last.notes.insert(0, _ROUNDED)
    value = None if last.value is None else plain(last.value + problem.offset)
    bound = true_bound(objective, max(last.bound, relaxation))
    bound = None if bound is None or last.status == "infeasible" else _shifted(bound, problem)
    relaxed = relaxation * float(objective.unit) + float(problem.offset)
    return {
        "status": last.status,
        "value": to_json(value),
        "bound": to_json(value if last.status == "optimal" and objective.whole else bound),
        "relaxation": relaxed if isfinite(relaxation) else None,
        "chosen": None if last.x is None else (np.flatnonzero(last.x) + 1).tolist(),
        "notes": last.notes,
        **fields,
    }


def by_solver(problem: Problem, solver: str, time_limit: float, relax: bool) -> Result:
    first = Answer(solvers_for(problem, solver)[0])
    first.offer(problem, plain_solution(problem))
    job = partial(_search, problem, solver, time_limit, first)
    keys = "solver", "seconds", "build_seconds"
    return _result(problem, job, first, keys, time_limit, relax, [PACKAGES[first.solver]])


def by_algorithm(
    problem: Problem, start: Vector | None, variant: str, time_limit: float, relax: bool
) -> Result:
    point = None if start is None else np.array(start, dtype=np.float64)
    spare = Run("stated" if variant == "auto" else variant)
    spare.offer(problem, plain_solution(problem))
    if spare.x is not None:
        spare.notes.append(_NOT_THE_ALGORITHMS)
    job = partial(_run_algorithm, problem, point, variant, time_limit, spare)
    keys = "variant", "ended", "lps", "seconds", "step_6_seconds"
    result = _result(problem, job, spare, keys, time_limit, relax)
    return result | {"start": STARTS[problem.kind] if start is None else "the file's own"}
