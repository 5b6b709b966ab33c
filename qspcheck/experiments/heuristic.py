"""The Saxena-Arora algorithm in floating point, on sparse HiGHS."""

from collections.abc import Callable
from dataclasses import dataclass
from hashlib import blake2b
from time import perf_counter

import numpy as np
from numpy.linalg import norm

from qspcheck.experiments.problem import Floats, Objective, Problem
from qspcheck.experiments.progress import Progress
from qspcheck.experiments.solvers import highs

STARTS = {
    "cover": "all ones",
    "pack": "every entry 1/k, where the longest row has k columns",
    "partition": "the vertex that HiGHS finds under zero costs",
}
# Two vertices count as one if they agree to this many decimals.
DECIMALS = 7
_DEVEX = 1
_STOPS = {
    "time_limit": "was stopped at its time limit",
    "failed": "could not be solved by HiGHS",
    "unbounded": "is unbounded, so the algorithm as stated gives no answer; "
    "--variant boxed adds x <= 1",
}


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
    if objective.Q is not None:
        inexact = x % 1 > 0
        noise = 1e-11 * x[inexact] @ np.abs(objective.Q[inexact])
        gradient[(-noise <= gradient) & (gradient < 0)] = 0
    return gradient


def steps_1_to_4(problem: Problem, x: Floats | None, variant: str, time_limit: float) -> Run:
    """Solve LPs until a vertex comes again."""
    if problem.kind != "pack" and problem.has_empty_row:
        return Run(variant, status="infeasible")
    run = Run(variant, status="feasible")
    model = highs.linear_model(problem, 1.0 if variant == "boxed" else np.inf)
    # Both measured: presolve finds nothing to remove, and exact edge weights cost a solve a row.
    model.setOptionValue("presolve", "off")
    model.setOptionValue("simplex_dual_edge_weight_strategy", _DEVEX)

    def best_vertex() -> Floats:
        # HiGHS measures its limit against all the runs of one model together.
        model.setOptionValue("time_limit", model.getRunTime() + max(time_limit - run.seconds, 0.0))
        model.run()
        run.status = highs.status_of(model).replace("optimal", "feasible")
        vertex = np.array(model.getSolution().col_value)
        whole = np.rint(vertex) + 0.0
        return np.where(np.abs(vertex - whole) < 10.0**-DECIMALS, whole, vertex)

    if x is None and problem.kind == "partition":
        x = best_vertex()
    elif x is None:
        longest = np.diff(problem.A.indptr).max(initial=1)
        x = np.ones(problem.n) / (1 if problem.kind == "cover" else longest)
    # The rays of the region are the columns that no row holds down. So signs decide whether an
    # LP is unbounded, whatever the solver's tolerances.
    rays = (problem.A.sum(axis=0) == 0) | (problem.kind == "cover")
    seen: set[bytes] = set()
    while run.status == "feasible":
        costs, last = lp_costs(problem.objective, x), run.last_costs
        run.lps += 1
        if variant == "stated" and (costs[rays] < 0).any():
            run.status = run.ended = "unbounded"
            break
        # The last basis helps only while the costs point much the same way; after a swing the
        # dual simplex is about three times faster from scratch.
        if last is not None and costs @ last < 0.9 * norm(costs) * norm(last):
            model.clearSolver()
        # HiGHS's tolerances are absolute, and too tight for costs far past a million.
        excess = np.frexp(np.abs(costs).max())[1] - 20
        run.last_costs = np.ldexp(costs, -max(excess, 0))
        highs.set_costs(model, run.last_costs)
        vertex = blake2b((x := best_vertex()).round(DECIMALS).data).digest()
        if run.status == "feasible" and vertex in seen:
            run.relaxed = x
            break
        seen.add(vertex)
    return run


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
    run = steps_1_to_4(problem, start, variant.replace("auto", "stated"), time_limit)
    if variant == "auto" and run.status == "unbounded":
        note = f"as stated, LP {run.lps} is unbounded"
        run = steps_1_to_4(problem, start, "boxed", deadline - perf_counter())
        run.note(note)

    def found(point: Floats, bound: float) -> None:
        run.x = run.value = None  # The latest is the best for the LP, if not for the problem.
        run.offer(problem, problem.to_prime(np.rint(point)))
        on_news(run)

    if run.relaxed is not None and np.isin(run.relaxed, (0, 1)).all():
        run.ended = "binary"
        run.offer(problem, run.relaxed)
    elif run.relaxed is not None:
        # An integer solve of the last LP takes the place of Gomory cuts.
        run.status, run.ended, run.search_began = "time_limit", "cuts", perf_counter()
        on_news(run)
        seconds = min(step_6_limit, max(deadline - perf_counter(), 0.0))
        ending = highs.search(problem, None, lambda: seconds, found, run.last_costs)
        if run.status != "failed":
            run.status = ending.status.replace("optimal", "feasible")
    if run.status in _STOPS:
        step = "Step 6" if run.ended == "cuts" else f"LP {run.lps}"
        run.note(f"{step} {_STOPS[run.status]}")
    run.stopped = perf_counter()
    return run
