"""Checks that the shares of a proof left out no matrix, with no regard to how they were dealt."""

from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from qspcheck.problem.numbers import Matrix

ANY_ROWS = -1
_MODULUS = 2**61 - 1


def digest(matrices: Iterable[Matrix]) -> int:
    """The digests of a list's parts add up to that of the whole, in any process."""
    return sum(hash((len(A), A)) ** 3 + 1 for A in matrices) % _MODULUS


class Roll(NamedTuple):
    """One share's work on one list of matrices."""

    columns: int
    rows: int
    up_to_order: bool
    is_reduced: bool
    listed: int
    """The digest of the whole list."""
    decided: int
    """The digest of the matrices that this share decided."""


def add_up(rolls: Iterable[Roll]) -> set[tuple[int, int, bool]]:
    """The columns, rows and `up_to_order` of each list that the shares have decided together."""
    sums = Counter[Roll]()
    for roll in set(rolls):
        sums[roll._replace(decided=0)] += roll.decided
    return {roll[:3] for roll, total in sums.items() if total % _MODULUS == roll.listed}
