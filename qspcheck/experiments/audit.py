"""The bounds that the audit holds the published figures against. docs/audit.md derives them."""

import os
from fractions import Fraction
from math import ceil, comb, exp, log, sqrt
from pathlib import Path
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from qspcheck.experiments.problem import Problem, Scaled
from qspcheck.experiments.solvers import highs
from qspcheck.paper.tables import B_RANGES


def data_folder() -> Path:
    """The folder that QSPCHECK_DATA names. If it is not set, a path that holds no file."""
    return Path(os.environ.get("QSPCHECK_DATA") or os.devnull)


def _relaxed(problem: Problem) -> Any:
    """HiGHS's model of the covering LP, solved."""
    model = highs.linear_model(problem, np.inf)
    highs.set_costs(model, problem.objective.c)
    model.setOptionValue("solver", "ipm")
    model.run()
    if highs.status_of(model) != "optimal":
        raise ArithmeticError(f"the covering LP was not solved: {model.getModelStatus()}")
    return model


def lp_value(problem: Problem) -> float:
    """The least cx over Ax >= 1 and x >= 0."""
    return float(_relaxed(problem).getObjectiveValue() * problem.objective.unit)


def fewest_columns(A: csr_array) -> int:
    """No cover has fewer columns than this.

    Give the rows whole weights. A cover carries them all, and no column carries more than the
    heaviest. The LP only suggests the weights; the count is exact.
    """
    suggested = _relaxed(Problem("cover", A, Scaled.ones(A.shape[1]))).getSolution().row_dual
    weights = np.rint(10**6 * np.maximum(suggested, 0)).astype(np.int64)
    return ceil(Fraction(int(weights.sum()), int((weights @ A.astype(np.int64)).max())))


def fewest_vertices(edges: int, vertices: int) -> int:
    """No graph of this size has a smaller vertex cover: k vertices meet only so many edges."""
    return next(k for k in range(vertices + 1) if comb(k, 2) + k * (vertices - k) >= edges)


def log10_chance_in_category_1(n: int, value: int) -> float:
    """An upper bound on the chance that some nonzero 0-1 x has x'Dx <= value.

    x'Dx is the sum of n independent squares of integers, none of which takes any one value with
    a chance above 1/21. This is Chernoff's bound for one x, times the 2^n choices of x.
    """
    low, high = B_RANGES[1]
    rate = n / (2 * value)
    # Past `reach` the terms are below exp(-800), which is 0 in floating point.
    reach = int(sqrt(800 / rate)) + 1
    moment = sum(exp(-rate * t * t) for t in range(-reach, reach + 1)) / (high - low + 1)
    return min(0.0, (n * log(2 * moment) + rate * value) / log(10))


def log10_chance_in_category_2(n: int, k: int, value: int) -> float:
    """An upper bound on the chance that some x with k or more ones has x'Dx <= value.

    Some k rows of B would have to sum to at most sqrt(n * value), by Cauchy-Schwarz. This is
    Hoeffding's bound for their kn entries, times the choices of k rows.
    """
    low, high = B_RANGES[2]
    shortfall = max(0.0, k * n * (low + high) / 2 - sqrt(n * value))
    return min(0.0, (log(comb(n, k)) - 2 * shortfall**2 / (k * n * (high - low) ** 2)) / log(10))
