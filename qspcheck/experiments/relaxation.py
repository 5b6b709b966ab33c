"""A bound from the continuous relaxation over 0 <= x <= 1."""

import warnings
from contextlib import suppress

import numpy as np
from scipy.sparse import vstack

from qspcheck.experiments.problem import Problem


def relaxation_bound(problem: Problem, time_limit: float) -> float:
    """A lower bound on `problem.objective`; minus infinity if cvxpy does not finish.

    It is recomputed from cvxpy's point and multipliers by weak duality, so an inaccurate solve
    makes it weaker, but not wrong.
    """
    import cvxpy as cp  # takes seconds

    objective = problem.objective.convex()
    # The rows as Gx >= h.
    signs = {"cover": [1], "pack": [-1], "partition": [1, -1]}[problem.kind]
    G = vstack([sign * problem.A for sign in signs], format="csr")
    h = np.repeat(signs, problem.m)

    x = cp.Variable(problem.n, bounds=[0, 1])
    scale, cost, solver = 1.0, objective.c @ x, "HIGHS"
    if objective.Q is not None:
        scale, solver = max(np.abs(objective.Q).max(), np.abs(objective.c).max(), 1.0), "CLARABEL"
        cost = objective.c / scale @ x + cp.quad_form(x, cp.psd_wrap(objective.Q / scale))
    rows = G @ x >= h
    relaxation = cp.Problem(cp.Minimize(cost), [rows])
    # It warns of an inaccurate solve.
    with warnings.catch_warnings(action="ignore"), suppress(cp.SolverError):
        relaxation.solve(solver, time_limit=time_limit)
    if relaxation.status not in (cp.OPTIMAL, cp.OPTIMAL_INACCURATE):
        return -np.inf

    # f lies above its tangent at any point, and y(Gx - h) >= 0 on the region for any y >= 0.
    y, slope = scale * np.maximum(rows.dual_value, 0), objective.gradient(x.value)
    tangent_at_zero = (objective.c - slope) @ x.value / 2  # That is -x'Qx.
    bound = float(tangent_at_zero + y @ h + np.minimum(slope - G.T @ y, 0).sum())
    return bound if np.isfinite(bound) else -np.inf
