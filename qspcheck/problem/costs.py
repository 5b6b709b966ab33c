"""The objective cx + x'Dx as integers over one denominator, which is far faster than Fractions."""

from collections.abc import Sequence
from operator import add, mul
from typing import NamedTuple

from qspcheck.problem.definite import plus_transpose
from qspcheck.problem.numbers import Matrix, Number, Vector, ratio, whole_rows


class Costs(NamedTuple):
    """The objective is (cx + x'Qx / 2) / scale, where Q is D + D' times the scale."""

    c: Sequence[int]
    Q: list[list[int]]
    scale: int

    @classmethod
    def of(cls, c: Vector, D: Matrix) -> "Costs":
        (whole, *rows), scale = whole_rows((c, *D))
        return cls(whole, plus_transpose(rows), scale)

    def gradient(self, x: Sequence[int], denominator: int) -> list[int]:
        """The gradient at x / denominator, as numerators over denominator * scale."""
        return [cost * denominator + sum(map(mul, row, x)) for cost, row in zip(self.c, self.Q)]

    def value(self, x: Sequence[int], denominator: int) -> Number:
        """The value at x / denominator."""
        twice = denominator * sum(map(mul, self.c, x))
        twice += sum(map(mul, self.gradient(x, denominator), x))
        return ratio(twice, 2 * denominator**2 * self.scale)

    def table(self) -> list[int]:
        """The value of every 0-1 vector in lexicographic order, as numerators over the scale."""
        values = [0]
        for j in reversed(range(len(self.c))):
            # What column j adds to each choice among the later columns.
            added = [self.c[j] + self.Q[j][j] // 2]
            for pair in reversed(self.Q[j][j + 1 :]):
                added += [cost + pair for cost in added]
            values += list(map(add, values, added))
        return values
