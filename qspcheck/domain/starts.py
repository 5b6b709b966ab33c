"""Feasible points of the relaxation, built from nonnegative weights so that none is thrown away."""

from collections.abc import Iterator
from fractions import Fraction
from operator import mul

import numpy as np

from qspcheck.problem.constraints import Constraints
from qspcheck.problem.numbers import Matrix, Number, Vector, dot, ratios, whole_rows
from qspcheck.problem.relaxation import LinearProgram

_STRETCHES = (1, 1, 1, 1, 2, Fraction(3, 2), Fraction(5, 4), 10, 1000, Fraction(1001, 1000))


def _along_ray(constraints: Constraints, weights: list[int], stretch: Number) -> Vector:
    """A multiple of `weights` for a cover or a pack: on the boundary, or `stretch` times inside."""
    is_cover = constraints.kind == "cover"
    for row in constraints.A:
        if is_cover and not dot(row, weights):
            weights[row.index(max(row))] = 1
    loads = [Fraction(dot(row, weights), bound) for row, bound in zip(constraints.A, constraints.b)]
    load = min(loads) / stretch if is_cover else max(loads) * stretch
    return ratios([w * load.denominator for w in weights], load.numerator or 1)


def _mean(points: Matrix, weights: list[int]) -> Vector:
    whole, scale = whole_rows(points)
    return ratios(
        [sum(map(mul, weights, entries)) for entries in zip(*whole)], scale * sum(weights)
    )


def random_starts(constraints: Constraints, rng: np.random.Generator) -> Iterator[Vector]:
    """0-1 solutions, vertices, points between them, and points inside."""
    solutions, corners = constraints.solutions.all, list[Vector]()
    while True:
        for way, pick, *numbers in rng.integers(0, 2**30, (8, constraints.n + 2)).tolist():
            solution = solutions[pick % len(solutions)]
            if way % 8 < 2:
                yield solution
            elif way % 8 < 5 and constraints.kind != "partition":
                reach = (2, 4, 4, 12, 1000)[way // 8 % 5]
                weights = [number % reach for number in numbers]
                yield _along_ray(constraints, weights, _STRETCHES[pick % len(_STRETCHES)])
            else:
                if len(corners) < 1 + way // 8 % 3:
                    lp = LinearProgram(constraints, [3 + number % 4 for number in numbers])
                    corners.append(lp.x or solution)
                ends = corners[pick % len(corners)], solution, solutions[way % len(solutions)]
                yield _mean(ends, [1 + numbers[0] % 2, numbers[0] // 2 % 3, numbers[0] // 6 % 2])
