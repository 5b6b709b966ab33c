"""CPLEX, the solver that the paper compares with."""

from math import inf
from typing import Any

import numpy as np
from scipy.sparse import lil_array

from qspcheck.experiments.problem import Floats, Problem
from qspcheck.experiments.solvers.interface import Begin, Ending, Found

_PAST_SIZE_LIMIT = 1016
_STATUSES = {
    "MIP_optimal": "optimal",
    "optimal_tolerance": "optimal",
    "MIP_infeasible": "infeasible",
    "MIP_time_limit_feasible": "time_limit",
    "MIP_time_limit_infeasible": "time_limit",
}
_SENSES = {"cover": "G", "pack": "L", "partition": "E"}


def _sparse_rows(matrix: Any) -> list[tuple[list[int], list[float]]]:
    matrix = lil_array(matrix)
    return list(zip(matrix.rows, matrix.data))


def _build(model: Any, problem: Problem, start: Floats | None) -> None:
    c, Q, _, _ = problem.objective
    model.variables.add(obj=c.tolist(), types="B" * problem.n)
    senses, sides = _SENSES[problem.kind] * problem.m, [1.0] * problem.m
    model.linear_constraints.add(_sparse_rows(problem.A), senses, sides)
    if Q is not None and Q.any():
        model.objective.set_quadratic(_sparse_rows(2 * Q))  # CPLEX halves its quadratic part.
        # Linearising a dense Q takes five times the memory, and gives worse answers and bounds.
        # But left to convexify an indefinite Q of mixed magnitudes, CPLEX proves wrong optima.
        indefinite = np.linalg.eigvalsh(Q)[0] < -1e-12 * np.abs(Q).max()
        model.parameters.preprocessing.qtolin.set(int(indefinite))
    if start is not None:
        point = [list(range(problem.n)), start.tolist()]
        model.MIP_starts.add(point, model.MIP_starts.effort_level.check_feasibility)
    model.parameters.threads.set(1)
    model.parameters.mip.tolerances.mipgap.set(0)


def search(problem: Problem, start: Floats | None, begin: Begin, found: Found) -> Ending:
    import cplex

    # The informational callback, as the newer global-progress one is called seconds late.
    class Reporter(cplex.callbacks.MIPInfoCallback):  # type: ignore[misc]
        best = inf

        def __call__(self) -> None:
            if self.has_incumbent() and self.get_incumbent_objective_value() < self.best:
                self.best = self.get_incumbent_objective_value()
                found(np.array(self.get_incumbent_values()), -inf)

    with cplex.Cplex() as model:
        for stream in ("log", "results", "warning", "error"):
            getattr(model, f"set_{stream}_stream")(None)
        try:
            _build(model, problem, start)
            model.register_callback(Reporter)
            model.parameters.timelimit.set(begin())
            model.solve()
        except cplex.exceptions.CplexSolverError as error:
            status = "refused" if error.args[2] == _PAST_SIZE_LIMIT else "failed"
            return Ending(status, str(error).strip())
        solution = model.solution
        if solution.is_primal_feasible():
            found(np.array(solution.get_values()), -inf)
        detail = solution.status[solution.get_status()]
        if detail.startswith("MIP_abort"):
            raise KeyboardInterrupt
        if detail not in _STATUSES:
            return Ending("failed", detail)
        return Ending(_STATUSES[detail], detail, solution.MIP.get_best_objective())
