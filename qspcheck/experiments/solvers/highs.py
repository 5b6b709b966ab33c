"""HiGHS: linear programs, and 0-1 problems with linear costs."""

from typing import Any

import highspy
import numpy as np

from qspcheck.experiments.problem import Floats, Problem
from qspcheck.experiments.solvers.interface import Begin, Ending, Found

_STATUSES = {"kOptimal": "optimal", "kTimeLimit": "time_limit", "kInfeasible": "infeasible"}


def linear_model(problem: Problem, upper: float) -> Any:
    """The rows of the problem over 0 <= x <= upper, with no costs yet."""
    A, (low, high) = problem.A, problem.row_range
    model = highspy.Highs()
    model.setOptionValue("output_flag", False)
    model.addVars(problem.n, np.zeros(problem.n), np.full(problem.n, upper))
    lows, highs = np.full(problem.m, low), np.full(problem.m, high)
    model.addRows(problem.m, lows, highs, A.nnz, A.indptr[:-1], A.indices, A.data)
    return model


def set_costs(model: Any, costs: Floats) -> None:
    model.changeColsCost(len(costs), np.arange(len(costs), dtype=np.int32), costs)


def status_of(model: Any) -> str:
    return _STATUSES.get(model.getModelStatus().name, "failed")


def _run_interruptibly(model: Any) -> None:
    """Search in a thread, since Python sees no Ctrl-C during a call into HiGHS."""
    model.HandleUserInterrupt = True
    thread = model.startSolve()
    try:
        while not model.wait(0.1)[0]:
            pass
    finally:
        model.cancelSolve()
        thread.join()


def search(
    problem: Problem, start: Floats | None, begin: Begin, found: Found, costs: Floats | None = None
) -> Ending:
    """`costs` take the place of the problem's own."""
    model, n = linear_model(problem, 1.0), problem.n
    set_costs(model, problem.objective.c if costs is None else costs)
    columns = np.arange(n, dtype=np.int32)
    model.changeColsIntegrality(n, columns, np.ones(n, dtype=np.uint8))
    if start is not None:
        model.setSolution(n, columns, start)
    model.cbMipImprovingSolution.subscribe(
        lambda event: found(np.array(event.data_out.mip_solution), event.data_out.mip_dual_bound)
    )
    # The default gap would call an answer optimal when it is 0.01% off.
    for option, setting in {"threads": 1, "mip_rel_gap": 0.0, "time_limit": begin()}.items():
        model.setOptionValue(option, setting)
    _run_interruptibly(model)
    bound = model.getInfo().mip_dual_bound
    if model.getSolution().value_valid:
        found(np.array(model.getSolution().col_value), bound)
    return Ending(status_of(model), model.getModelStatus().name, bound)
