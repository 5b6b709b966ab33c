"""Measuring one row of the paper's tables."""

from time import perf_counter, process_time
from typing import Any, NamedTuple

from qspcheck.experiments.costs import with_drawn_costs
from qspcheck.experiments.heuristic import saxena_arora
from qspcheck.experiments.instances import Benchmark
from qspcheck.experiments.local_search import local_search
from qspcheck.experiments.progress import Progress
from qspcheck.experiments.relaxation import relaxation_bound
from qspcheck.experiments.solvers.checked import solve, true_bound
from qspcheck.paper.tables import ROWS, Published

# Only a guard: Steps 1 to 4 and the relaxation take seconds, and are meant to finish.
_GUARD_SECONDS = 300.0


class Settings(NamedTuple):
    """Everything that a row's figures depend on, besides its matrix."""

    seed: int
    solver: str
    variant: str
    time_limit: float
    step_6_limit: float


class Row(NamedTuple):
    """The measured figures. A value is None where there was no answer."""

    table: int
    name: str
    source: str
    rows: int
    columns: int
    seed: int
    negative_percent: float
    variant: str
    algorithm_status: str
    algorithm_ended: str | None
    lps: int
    algorithm: int | None
    t1: float
    step_6_seconds: float
    solver: str
    solver_status: str
    solver_t1: int | None
    solver_2t1: int | None
    solver_fixed: int | None
    fixed_limit: float
    solver_seconds: float
    build_seconds: float
    local_search: int | None
    local_search_seconds: float
    relaxation: int | None
    bound: int | None
    cpu_share: float
    """Processor time over elapsed time. Well under 1, other work took from the time limits."""
    notes: str

    @property
    def published(self) -> Published:
        return next(row for row in ROWS if (row.table, row.name) == (self.table, self.name))


def row_seed(published: Published, seed: int) -> int:
    """Each row has its own costs, which do not depend on the rows that run with it."""
    return seed + ROWS.index(published)


def measure(published: Published, benchmark: Benchmark, settings: Settings) -> Row:
    began, processor_began = perf_counter(), process_time()
    seed = row_seed(published, settings.seed)
    problem = with_drawn_costs("cover", benchmark.A, published.table, seed)
    guard = _GUARD_SECONDS + settings.step_6_limit
    run = saxena_arora(problem, None, settings.variant, guard, settings.step_6_limit)
    t1 = run.seconds

    local = Progress()
    local.offer(problem, local_search(problem))
    local_seconds = local.seconds_since(local.began)
    relaxation = relaxation_bound(problem, _GUARD_SECONDS)

    # One search, from no start, gives all three columns: solvers overrun short limits, but the
    # time at which each answer came is known.
    answer = solve(problem, settings.solver, max(2 * t1, settings.time_limit))
    # The drawn costs are integers, and so every value and bound is one.
    values: dict[str, Any] = {
        "algorithm": run.value,
        "solver_t1": answer.value_at(t1),
        "solver_2t1": answer.value_at(2 * t1),
        "solver_fixed": answer.value_at(settings.time_limit),
        "local_search": local.value,
        "relaxation": true_bound(problem, relaxation),
        "bound": true_bound(problem, max(relaxation, answer.bound)),
    }
    return Row(
        table=published.table,
        name=published.name,
        source=benchmark.source,
        rows=problem.m,
        columns=problem.n,
        seed=seed,
        negative_percent=round(problem.negative_percent, 2),
        variant=run.variant,
        algorithm_status=run.status,
        algorithm_ended=run.ended,
        lps=run.lps,
        t1=round(t1, 4),
        step_6_seconds=round(run.step_6_seconds, 4),
        solver=answer.solver,
        solver_status=answer.status,
        fixed_limit=settings.time_limit,
        solver_seconds=round(answer.seconds, 4),
        build_seconds=round(answer.build_seconds, 4),
        local_search_seconds=round(local_seconds, 4),
        cpu_share=round((process_time() - processor_began) / (perf_counter() - began), 2),
        notes="; ".join(run.notes + answer.notes),
        **values,
    )
