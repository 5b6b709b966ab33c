"""The one order in which witnesses are compared."""

from typing import Any

from qspcheck.problem.instance import Case
from qspcheck.problem.variables import flattened


def simplicity(case: Case) -> tuple[Any, ...]:
    """Smaller is simpler: fewest columns, fewest rows, whole and small numbers, canonical order."""
    p, start, weights = case.p, case.start or (), flattened(case.p.A)
    numbers = flattened((p.c, p.D, *case.forall.values()))
    # A 0-1 matrix is a shape, and is compared later.
    counted = [*numbers, *(entry for entry in weights + p.b if entry not in (0, 1))]
    return (
        *case.size,
        sum(entry.denominator != 1 for entry in counted),
        sum(abs(entry.numerator) + entry.denominator for entry in counted),
        sum(abs(entry.numerator) + 2 * entry.denominator for entry in start),
        sum(entry < 0 for entry in numbers),
        sum(weights),
        # Ones first, as such matrices are usually printed.
        [-entry for entry in weights],
        numbers,
        start,
    )
