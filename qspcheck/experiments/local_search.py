"""A greedy cover improved by single moves: a solver's start, and a yardstick for the algorithm."""

import heapq
from itertools import takewhile
from time import perf_counter
from typing import Any

import numpy as np

from qspcheck.experiments.problem import Floats, Problem


def _flip_costs(problem: Problem, Q: Floats, x: Floats) -> Floats:
    """What adding each unused column, or dropping each used one, would change."""
    return (1 - 2 * x) * problem.objective.gradient(x) + Q.diagonal()


def _completed(problem: Problem, x: Floats) -> Floats:
    """With the column of least c added for each row that is not covered yet, all in one step."""
    rows = problem.A[problem.A @ x == 0]
    by_cost = np.argsort(problem.objective.c, kind="stable")
    x[by_cost[rows[:, by_cost].sorted_indices().indices[rows.indptr[:-1]]]] = 1
    return x


def _linear_greedy(problem: Problem, deadline: float) -> Floats:
    """Take the column that is cheapest for each row that it newly covers, and so on."""
    c, rows_of = problem.objective.c, problem.rows_of
    x = (c <= 0).astype(np.float64)
    uncovered = problem.A @ x == 0
    gains, left = uncovered @ problem.A, uncovered.sum()
    useful = np.flatnonzero(gains)
    # A column's price only rises, so it is brought up to date only when it comes to the top.
    prices = list(zip((c[useful] / gains[useful]).tolist(), useful.tolist()))
    heapq.heapify(prices)
    while left and perf_counter() < deadline:
        price, j = heapq.heappop(prices)
        gain = np.count_nonzero(uncovered[rows_of(j)])
        if gain and c[j] / gain > price:
            heapq.heappush(prices, (float(c[j] / gain), j))
        elif gain:
            x[j], uncovered[rows_of(j)], left = 1, False, left - gain
    paid = np.flatnonzero(x * c > 0)
    dearest_first = paid[np.argsort(-c[paid], kind="stable")]
    in_time = takewhile(lambda _: perf_counter() < deadline, dearest_first)
    return _completed(problem, problem.to_prime(x, in_time))


def _best_move(problem: Problem, Q: Floats, x: Floats) -> tuple[float, Any]:
    """The best change in value from adding, dropping or swapping a column, and what to flip."""
    flips, used = _flip_costs(problem, Q, x), np.flatnonzero(x)
    critical = problem.A[problem.A @ x == 1]
    # shared[i, k]: how many of the rows that depend on used[i] column k covers too.
    shared = (critical[:, used].T @ critical).toarray()
    needed = critical.sum(axis=0)[used]
    swaps = flips[used, None] + flips - 2 * Q[used]
    swaps[(shared < needed[:, None]) | (x == 1)] = np.inf
    flips[used[needed > 0]] = np.inf
    if swaps.min(initial=np.inf) >= flips.min():
        return flips.min(), flips.argmin()
    i, k = divmod(swaps.argmin(), problem.n)
    return swaps[i, k], [used[i], k]


def local_search(problem: Problem, time_limit: float = np.inf) -> Floats | None:
    """A greedy cover, or the empty pack; None for a partition, or where there is no cover.

    With quadratic costs, a cover is improved until no single move helps.
    """
    Q, deadline, x = problem.objective.Q, perf_counter() + time_limit, np.zeros(problem.n)
    if problem.kind != "cover" or problem.has_empty_row:
        return x if problem.kind == "pack" else None
    if Q is None:
        return _linear_greedy(problem, deadline)
    while (gains := (problem.A @ x == 0) @ problem.A).any() and perf_counter() < deadline:
        useful = np.flatnonzero(gains)
        x[useful[np.argmin(_flip_costs(problem, Q, x)[useful] / gains[useful])]] = 1
    x, noise = _completed(problem, x), 1e-9 * np.abs(Q).max()
    while perf_counter() < deadline:
        change, flipped = _best_move(problem, Q, x)
        if change >= -noise:
            break
        x[flipped] = 1 - x[flipped]
    return x
