"""Random weights and right-hand sides. Most are an exact fit, or a near miss, of some 0-1 point."""

from collections.abc import Sequence
from fractions import Fraction
from operator import mul
from random import Random

from qspcheck.domain.matrices import flaw
from qspcheck.domain.random_values import REACHES
from qspcheck.problem.constraints import Constraints
from qspcheck.problem.layout import PATTERN
from qspcheck.problem.numbers import Number, plain
from qspcheck.problem.variables import Variable

_DENOMINATORS = (1, 1, 1, 1, 2, 3, 4, 10, 1000)


def _bound(kind: str, row: Sequence[int], x: Sequence[int], reach: int, rng: Random) -> int:
    load: int = sum(map(mul, row, x))
    if kind == "partition":
        return load
    anywhere = rng.randint(1, sum(row) + reach)
    bound = max(1, rng.choice((load, load, load - 1, load + 1, anywhere, anywhere)))
    return min(bound, sum(row)) if kind == "cover" else bound


def weighted(
    pattern: Constraints, A: Variable, b: Variable, rng: Random, constants: Sequence[int]
) -> Constraints:
    """The pattern must be feasible as it is, unless b is free."""
    kind, reach = pattern.kind, rng.choice((*REACHES, *constants))
    # Weights of any size, or nearly equal ones.
    lightest = rng.choice((1, 1, 1, (reach + 1) // 2, max(1, reach - 2)))
    density = rng.random()
    x = [int(rng.random() < density) for _ in range(pattern.n)]
    for shape in pattern.A:
        if not any(map(mul, shape, x)):
            x[rng.choice([j for j, entry in enumerate(shape) if entry])] = 1
    rows, bounds = [], []
    for shape in pattern.A:
        row = [(1 if A is PATTERN else rng.randint(lightest, reach)) if k else 0 for k in shape]
        bound: Number = _bound(kind, row, x, reach, rng)
        scale: Number = 1
        if not A.integer:
            # A row may be scaled with its bound, so this way any b can be had.
            wanted = b.clipped(Fraction(bound, rng.choice(_DENOMINATORS)))
            scale, bound = Fraction(wanted) / bound, wanted
        elif kind != "partition":
            bound -= 1 - Fraction(1, rng.choice(_DENOMINATORS))
        rows.append(tuple([plain(scale * weight) for weight in row]))
        bounds.append(b.clipped(bound))
    made = Constraints(kind, tuple(rows), pattern.n, tuple(bounds))
    return pattern if flaw(made) else made
