"""SCIP, whose objective must be linear: x'Qx is modelled by products or by squares."""

from collections.abc import Callable
from math import inf
from typing import Any

import numpy as np

from qspcheck.experiments.problem import Floats, Objective, Problem
from qspcheck.experiments.solvers.interface import Begin, Ending, Found

# A variable for each product is exact, and the fastest until there are about this many.
MAX_PRODUCTS = 5000
_STATUSES = {"optimal": "optimal", "timelimit": "time_limit", "infeasible": "infeasible"}
# The values that a 0-1 point gives to the variables that were added for the objective.
_Extension = Callable[[Floats], list[tuple[Any, float]]]


def _binaries(model: Any, costs: Floats) -> list[Any]:
    return [model.addVar(vtype="B", obj=cost) for cost in costs.tolist()]


def _with_products(model: Any, objective: Objective) -> tuple[list[Any], _Extension]:
    c, Q = objective.c, objective.Q
    if Q is None:
        return _binaries(model, c), lambda point: []
    x = _binaries(model, c + Q.diagonal())
    firsts, seconds = np.nonzero(np.triu(Q, 1))
    products = _binaries(model, 2 * Q[firsts, seconds])
    for i, j, product in zip(firsts, seconds, products):
        model.addConsAnd([x[i], x[j]], product)
    return x, lambda point: list(zip(products, point[firsts] * point[seconds]))


def _with_squares(scip: Any, model: Any, objective: Objective) -> tuple[list[Any], _Extension]:
    """x'Qx = scale * |L'x|^2, which takes n squares in place of n^2 products."""
    c, Q, _, _ = objective.convex()
    assert Q is not None
    # A little more on the diagonal, and less on c, lets Cholesky through where Q is singular.
    scale, n = max(float(Q.diagonal().max()), 1.0), len(c)
    L = np.linalg.cholesky(Q / scale + 1e-9 * np.eye(n))
    x = _binaries(model, c - 1e-9 * scale)
    roots = [model.addVar(lb=None) for _ in range(n)]
    squares = [model.addVar(obj=scale) for _ in range(n)]
    for k, (root, square) in enumerate(zip(roots, squares)):
        terms = zip(L[k:, k].tolist(), x[k:])
        model.addCons(scip.quicksum(entry * x_j for entry, x_j in terms if entry) == root)
        model.addCons(root * root <= square)
    # On these dense rows, presolving, general cuts and the NLP solver each take longer than
    # any usual limit before the first answer.
    model.setPresolve(scip.SCIP_PARAMSETTING.OFF)
    model.setSeparating(scip.SCIP_PARAMSETTING.OFF)
    model.setParam("constraints/nonlinear/sepafreq", 1)
    model.setParam("separating/maxroundsroot", 10)
    model.setParam("nlp/disable", True)
    # The costly heuristics copy those rows, which triples the memory for no better answer.
    model.setHeuristics(scip.SCIP_PARAMSETTING.FAST)
    return x, lambda point: [*zip(roots, point @ L), *zip(squares, (point @ L) ** 2)]


def search(problem: Problem, start: Floats | None, begin: Begin, found: Found) -> Ending:
    import pyscipopt as scip

    model, objective = scip.Model(), problem.objective
    model.hideOutput()
    if objective.Q is None or np.count_nonzero(np.triu(objective.Q, 1)) <= MAX_PRODUCTS:
        x, extension = _with_products(model, objective)
    else:
        x, extension = _with_squares(scip, model, objective)
    low, high = problem.row_range
    for row in problem.A.tolil().rows:
        model.addCons(scip.ExprCons(scip.quicksum(x[j] for j in row), low, high))
    if start is not None:
        solution = model.createSol()
        for variable, value in [*zip(x, start), *extension(start)]:
            model.setSolVal(solution, variable, value)
        model.addSol(solution)

    def report(model: Any, *event: object) -> None:
        best = model.getBestSol()
        found(np.array([model.getSolVal(best, x_j) for x_j in x]), -inf)

    model.attachEventHandlerCallback(report, [scip.SCIP_EVENTTYPE.BESTSOLFOUND])
    model.setParam("limits/time", begin())
    # Other threads must run meanwhile: one of them ends this process if its parent has gone.
    model.optimizeNogil()
    if (detail := model.getStatus()) == "userinterrupt":
        raise KeyboardInterrupt
    if model.getNSols():
        report(model)
    bound = model.getDualbound()
    model.freeProb()  # The handler would keep its memory until the collector runs.
    return Ending(_STATUSES.get(detail, "failed"), detail, bound)
