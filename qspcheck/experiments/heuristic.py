"""The Saxena-Arora algorithm in floating point, on sparse HiGHS."""

from collections.abc import Callable
from dataclasses import dataclass
from hashlib import blake2b
from time import perf_counter
from typing import Any

import numpy as np

from qspcheck.experiments.problem import Floats, Objective, Problem
from qspcheck.experiments.progress import Progress
from qspcheck.experiments.solvers import highs

VARIANTS = {"stated": "as stated, over x >= 0", "boxed": "with x <= 1 added"}
STARTS = {
    "cover": "all ones",
    "pack": "every entry 1/k, where the longest row has k columns",
    "partition": "the vertex that HiGHS finds under zero costs",
}
# Two vertices count as one if they agree to this many decimals.
DECIMALS = 7
_DEVEX = 1


@dataclass
class Run(Progress):
    """Its status is "feasible", "unbounded", "infeasible", "time_limit" or "failed"."""

    KEYS = "variant", "ended", "lps", "seconds", "step_6_seconds"

    variant: str
    ended: str | None = None
    """As in the exact algorithm: "unbounded", "binary" (Step 5) or "cuts" (Step 6)."""
    lps: int = 0
    relaxed: Floats | None = None
    """Step 4's point."""
    last_costs: Floats | None = None

    @property
    def seconds(self) -> float:
        return self.seconds_since(self.began)

    @property
    def step_6_seconds(self) -> float:
        return self.seconds_since(self.search_began)


def lp_costs(objective: Objective, x: Floats) -> Floats:
    """The gradient, less the rounding noise that could pass for a negative cost."""
    gradient = objective.gradient(x)
    inexact = np.flatnonzero(x != np.rint(x))
    if objective.Q is not None and len(inexact):
        suspects = np.flatnonzero((gradient < 0) & (gradient > -1e-6 * np.abs(gradient).max() - 1))
        noise = 1e-11 * np.abs(objective.Q[np.ix_(suspects, inexact)]) @ x[inexact]
        gradient[suspects[-gradient[suspects] <= noise]] = 0
    return gradient


def _tamed(costs: Floats) -> Floats:
    """HiGHS's tolerances are absolute, and too tight for costs far past a million."""
    excess = np.frexp(np.abs(costs).max())[1] - 20
    return np.ldexp(costs, -excess) if excess > 0 else costs


def _nearly_parallel(u: Floats, v: Floats) -> bool:
    return bool(u @ v >= 0.9 * np.linalg.norm(u) * np.linalg.norm(v))


def _solve_lp(model: Any, deadline: float) -> tuple[str, Floats]:
    # HiGHS measures its limit against all the runs of one model together.
    model.setOptionValue("time_limit", model.getRunTime() + max(deadline - perf_counter(), 0.0))
    model.run()
    x = np.array(model.getSolution().col_value)
    whole = np.rint(x) + 0.0
    return highs.status_of(model), np.where(np.abs(x - whole) < 10.0**-DECIMALS, whole, x)


def _iterate(problem: Problem, x: Floats | None, run: Run, deadline: float) -> str:
    """Solve LPs until a vertex comes again. Returns the status."""
    model = highs.linear_model(problem, 1.0 if run.variant == "boxed" else np.inf)
    # Both measured: presolve finds nothing to remove, and exact edge weights cost a solve a row.
    model.setOptionValue("presolve", "off")
    model.setOptionValue("simplex_dual_edge_weight_strategy", _DEVEX)
    if problem.kind != "pack" and problem.has_empty_row:
        return "infeasible"
    status = "optimal"
    if x is None and problem.kind == "partition":
        status, x = _solve_lp(model, deadline)
    elif x is None:
        longest = np.diff(problem.A.indptr).max(initial=1)
        x = np.ones(problem.n) / (1 if problem.kind == "cover" else longest)
    # The rays of the region are the columns that no row holds down. So signs decide whether an
    # LP is unbounded, whatever the solver's tolerances.
    rays = (problem.A.sum(axis=0) == 0) | (problem.kind == "cover")
    seen: set[bytes] = set()
    while status == "optimal":
        costs = lp_costs(problem.objective, x)
        run.lps += 1
        if run.variant == "stated" and (costs[rays] < 0).any():
            run.ended = "unbounded"
            return "unbounded"
        # The last basis helps only while the costs point much the same way; after a swing the
        # dual simplex is about three times faster from scratch.
        if run.last_costs is not None and not _nearly_parallel(costs, run.last_costs):
            model.clearSolver()
        run.last_costs = costs = _tamed(costs)
        highs.set_costs(model, costs)
        status, x = _solve_lp(model, deadline)
        vertex = blake2b(np.round(x, DECIMALS).tobytes()).digest()
        if status == "optimal" and vertex in seen:
            run.relaxed = x
            return "feasible"
        seen.add(vertex)
    return status


def steps_1_to_4(problem: Problem, start: Floats | None, variant: str, time_limit: float) -> Run:
    run = Run(variant)
    run.status = _iterate(problem, start, run, run.began + time_limit)
    if run.status == "time_limit":
        run.notes.append("the time limit came before Step 4 ended")
    elif run.status == "failed":
        run.fail(f"HiGHS could not solve LP {run.lps}")
    return run


def _step_6(problem: Problem, run: Run, seconds: float, on_news: Callable[[Run], None]) -> None:
    """An integer solve of the last LP in place of Gomory cuts, and then the prime solution."""

    def found(point: Floats, bound: float) -> None:
        run.x = run.value = None  # The latest is the best for the LP, if not for the problem.
        run.offer(problem, problem.to_prime(np.rint(point)))
        on_news(run)

    run.status, run.ended, run.search_began = "time_limit", "cuts", perf_counter()
    on_news(run)
    status, detail, _ = highs.search(problem, None, lambda: seconds, found, run.last_costs)
    if status == "failed":
        run.fail(f"HiGHS could not solve Step 6: {detail}")
    elif status == "time_limit":
        run.notes.append("Step 6 was stopped at its time limit")
    elif run.status != "failed":
        run.status = "feasible" if status == "optimal" else status


def saxena_arora(
    problem: Problem,
    start: Floats | None = None,
    variant: str = "stated",
    time_limit: float = 60.0,
    step_6_limit: float = np.inf,
    on_news: Callable[[Run], None] = lambda run: None,
) -> Run:
    """Run "stated", "boxed", or "auto": as stated, and again boxed if an LP is unbounded.

    `on_news` hears how the run stands whenever Step 6 has something new.
    """
    deadline = perf_counter() + time_limit
    run = steps_1_to_4(problem, start, "stated" if variant == "auto" else variant, time_limit)
    if variant == "auto" and run.status == "unbounded":
        note = f"as stated, LP {run.lps} is unbounded"
        run = steps_1_to_4(problem, start, "boxed", deadline - perf_counter())
        run.notes.insert(0, note)
    if run.relaxed is not None:
        if np.isin(run.relaxed, (0, 1)).all():
            run.ended = "binary"
            run.offer(problem, run.relaxed)
        else:
            _step_6(problem, run, min(step_6_limit, max(deadline - perf_counter(), 0.0)), on_news)
    run.stopped = perf_counter()
    return run
