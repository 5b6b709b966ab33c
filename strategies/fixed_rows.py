"""The domains with a fixed number of rows: none, or the one of a knapsack."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import repeat
from typing import ClassVar

import numpy as np

from qspcheck.domain import DEFAULT_LIMIT, OnCandidate
from qspcheck.problem.constraints import Constraints
from qspcheck.problem.numbers import IntMatrix

from .classes import check_flag
from .domains import Domain


@dataclass(frozen=True, repr=False)
class Unconstrained(Domain):
    """Each width has one matrix, which is empty."""

    _limits: ClassVar = {"max_columns": Domain._limits["max_columns"]}

    def _as_written(self) -> tuple[str, list[str]]:
        return "unconstrained", super()._as_written()[1]

    @property
    def restricts_A(self) -> bool:
        return True

    def _why_not_matrix(self, constraints: Constraints) -> str | None:
        return "the instance has constraints, as A has rows" if constraints.m else None

    def all_matrices(
        self, n: int, m: int, on_candidate: OnCandidate = None
    ) -> Iterator[Constraints]:
        return (Constraints(self.kind, A, n) for A in self.matrices_up_to_order(n, m))

    def matrices_up_to_order(
        self, n: int, m: int, on_candidate: OnCandidate = None
    ) -> Iterator[IntMatrix]:
        return repeat((), m == 0)

    def irredundant_matrices(
        self, n: int, m: int, weights: frozenset[int], on_candidate: OnCandidate = None
    ) -> Iterator[IntMatrix]:
        return iter(())

    def structured_matrices(self, n: int, m: int | None = None) -> Iterator[IntMatrix]:
        return iter(())

    def random_matrices(self, n: int, m: int, rng: np.random.Generator) -> Iterator[Constraints]:
        return iter(()) if m else repeat(Constraints(self.kind, (), n))


def unconstrained(c: str = "any", D: str = "any", *, max_columns: int | None = None) -> Domain:
    """Minimise over all 0-1 points, with c and D in the classes that `covering` takes."""
    width = DEFAULT_LIMIT if max_columns is None else max_columns
    return Unconstrained("cover", c, D, False, 0, width, "any", max_columns is not None)


@dataclass(frozen=True, repr=False)
class Knapsack(Domain):
    """Packs with one row. No column is zero, so all of its weights are positive."""

    _limits: ClassVar = Unconstrained._limits

    def _as_written(self) -> tuple[str, list[str]]:
        arguments = [f'c="{self.c}"', f'D="{self.D}"']
        return "knapsack", [*arguments, "integer=True"] if self.b == "integer" else arguments

    def _why_not_matrix(self, constraints: Constraints) -> str | None:
        if constraints.m != 1:
            return "a knapsack has just one row"
        return super()._why_not_matrix(constraints)


def knapsack(
    c: str = "any", D: str = "any", integer: bool = False, max_columns: int | None = None
) -> Domain:
    """Maximise subject to one row: the weights `p.A[0]` and the capacity `p.b[0]`.

    All are positive, and whole if `integer`. An item need not fit. By default there are at most 6.
    """
    check_flag("integer", integer)
    A, b = ("integer", "integer") if integer else ("nonnegative", "positive")
    width = DEFAULT_LIMIT if max_columns is None else max_columns
    return Knapsack("pack", c, D, False, 1, width, A, max_columns is not None, b=b)
