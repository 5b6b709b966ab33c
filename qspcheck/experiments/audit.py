"""The bounds that the audit holds the published figures against. docs/audit.md derives them."""

import os
from math import comb, exp, log, sqrt
from pathlib import Path
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from qspcheck.experiments.problem import Floats, Problem
from qspcheck.paper.tables import B_RANGES


def data_folder() -> Path:
    """The folder that QSPCHECK_DATA names. If it is not set, a path that holds no file."""
    return Path(os.environ.get("QSPCHECK_DATA") or os.devnull)


def _covering_lp(A: csr_array, c: Floats) -> Any:
    from scipy.optimize import linprog  # Slow to import, and most runs of the claims need none.

    result = linprog(c, -A, -np.ones(A.shape[0]), method="highs-ipm")
    if not result.success:
        raise ArithmeticError(f"the covering LP was not solved: {result.message}")
    return result


def lp_value(problem: Problem) -> float:
    """The least cx over Ax >= 1 and x >= 0."""
    objective = problem.objective
    return float(_covering_lp(problem.A, objective.c).fun * objective.unit)


def fewest_columns(A: csr_array) -> int:
    """No cover has fewer columns than this.

    Give the rows whole weights. A cover carries them all, and no column carries more than the
    heaviest. The LP only suggests the weights; the count is exact.
    """
    suggested = -_covering_lp(A, np.ones(A.shape[1])).ineqlin.marginals
    weights = np.rint(10**6 * np.maximum(suggested, 0)).astype(np.int64)
    heaviest = int((weights @ A.astype(np.int64)).max())
    return -(-int(weights.sum()) // heaviest)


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
