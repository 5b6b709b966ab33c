"""Lists of the matrices of a named class: all of them, or one from each class of orders."""

from collections.abc import Iterator
from functools import lru_cache
from itertools import chain, product
from math import comb

from more_itertools import distinct_permutations, unique_everseen

from qspcheck.domain.matrices import is_feasible
from qspcheck.domain.matrix_classes import MatrixClass, with_columns_in
from qspcheck.problem.constraints import points
from qspcheck.problem.numbers import IntMatrix
from qspcheck.problem.orders import Classes


def matrix_count(n: int, m: int) -> int:
    """How many matrices have no zero row and no zero column. With no rows there is one."""
    if m == 0:
        return 1
    return sum((-1) ** k * comb(n, k) * int((2 ** (n - k) - 1) ** m) for k in range(n + 1))


def all_candidates(wanted: MatrixClass, n: int, m: int) -> Iterator[IntMatrix]:
    """Every sequence of rows that are each in the class, or fewer that hold all members."""
    if wanted.is_disjoint:
        choices = product(range(m), repeat=n) if m <= n else ()
        return (with_columns_in(homes) for homes in choices if len(set(homes)) == m)
    return product(wanted.rows(n), repeat=m)


def is_last_nested(A: IntMatrix) -> bool:
    """Whether the last row contains another, or lies within one."""
    return any(tuple(map(min, row, A[-1])) in (row, A[-1]) for row in A[:-1])


@lru_cache(maxsize=64)
def _classes(wanted: MatrixClass, kind: str, n: int, weights: frozenset[int] | None) -> Classes:
    def keeps(A: IntMatrix) -> bool:
        if weights is not None and is_last_nested(A):
            return False
        return is_feasible(kind, A) and bool(wanted.arranged(A))

    # These must be the same set in every order of the columns.
    ones = set(map(sum, wanted.rows(n))) if weights is None else weights
    return Classes(n, [row for row in points(n)[1:] if sum(row) in ones], keeps)


def up_to_order(
    wanted: MatrixClass, kind: str, n: int, m: int, weights: frozenset[int] | None = None
) -> Iterator[IntMatrix]:
    """Feasible members, with zero columns allowed.

    With `weights`, just those whose rows have such numbers of ones and do not contain each other.
    """
    if weights is not None:
        weights = frozenset(k for k in weights if k <= n and wanted.weight in (None, k))
        if wanted.weight in weights:
            weights = None  # The same list, which is then found only once.
    for A in _classes(wanted, "cover" if kind == "pack" else kind, n, weights).with_rows(m):
        yield A if wanted.reorder is None else wanted.arranged(A) or A


def column_orders(A: IntMatrix) -> Iterator[IntMatrix]:
    """Each with its rows sorted, and just once."""
    return unique_everseen(tuple(sorted(zip(*k))) for k in distinct_permutations(zip(*A)))


def orders_of(A: IntMatrix) -> Iterator[IntMatrix]:
    """Every matrix that differs from A only in the order of rows and columns."""
    return chain.from_iterable(map(distinct_permutations, column_orders(A)))
