"""Feasible points of the relaxation, built from nonnegative weights so that none is thrown away."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from math import lcm
from operator import mul

import numpy as np

from qspcheck.problem.constraints import Constraints
from qspcheck.problem.numbers import Number, Vector, ratios, to_integers
from qspcheck.problem.relaxation import LinearProgram

_STRETCHES = (1, 1, 1, 1, 2, Fraction(3, 2), Fraction(5, 4), 10, 1000, Fraction(1001, 1000))


def along_ray(constraints: Constraints, weights: Sequence[int], stretch: Number) -> Vector:
    """A multiple of `weights` for a cover or a pack: on the boundary, or `stretch` times inside."""
    weights, rows = list(weights), list(zip(constraints.A, constraints.b))
    if constraints.kind == "pack":
        load = max(Fraction(sum(map(mul, row, weights)), bound) for row, bound in rows) * stretch
    else:
        for row in constraints.A:
            if not any(map(mul, row, weights)):
                weights[row.index(max(row))] = 1
        load = min(Fraction(sum(map(mul, row, weights)), bound) for row, bound in rows) / stretch
    return ratios([w * load.denominator for w in weights], load.numerator or 1)


def vertex(constraints: Constraints, objective: Sequence[int]) -> Vector:
    """The vertex that is best for a nonnegative objective."""
    return LinearProgram.vertex(LinearProgram(constraints, objective).tableau)


def blend(points: Sequence[Vector], weights: Sequence[int]) -> Vector:
    """A weighted mean of the points; the first of them if no weight is positive."""
    if not any(weights):
        return points[0]
    whole = [to_integers(x) for x in points]
    scale = lcm(*[denominator for _, denominator in whole])
    factors = [weight * scale // denominator for weight, (_, denominator) in zip(weights, whole)]
    sums = [sum(map(mul, factors, entries)) for entries in zip(*[x for x, _ in whole])]
    return ratios(sums, scale * sum(weights))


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
                yield along_ray(constraints, weights, _STRETCHES[pick % len(_STRETCHES)])
            else:
                if len(corners) < 1 + way // 8 % 3:
                    corners.append(vertex(constraints, [3 + number % 4 for number in numbers]))
                ends = [corners[pick % len(corners)], solution, solutions[way % len(solutions)]]
                yield blend(ends, [1 + numbers[0] % 2, numbers[0] // 2 % 3, numbers[0] // 6 % 2])
