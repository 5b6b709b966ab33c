"""Exact elimination: the rank and determinant of a matrix, and the sign of x'Dx."""

from collections.abc import Sequence, Sized
from fractions import Fraction
from operator import add
from typing import TypeVar

from qspcheck.errors import InputError
from qspcheck.problem.numbers import (
    Matrix,
    Number,
    Vector,
    axes,
    dot,
    exact_matrix,
    plain,
    ratio,
    ratios,
    whole_rows,
)
from qspcheck.problem.pivoting import pivoted

Rows = Sequence[Sequence[Number]]
WholeRows = Sequence[Sequence[int]]
Entry = TypeVar("Entry", int, Number)


def is_symmetric(D: Rows) -> bool:
    return list(map(tuple, D)) == list(zip(*D))


def negated(D: Sequence[Sequence[Entry]]) -> tuple[tuple[Entry, ...], ...]:
    return tuple([tuple([-entry for entry in row]) for row in D])


def plus_transpose(rows: WholeRows) -> list[list[int]]:
    return [list(map(add, row, column)) for row, column in zip(rows, zip(*rows))]


def eliminated(given: WholeRows) -> tuple[int, int]:
    """The rank, and the determinant if the matrix is square."""
    rows, previous, found, sign = list(map(list, given)), 1, 0, 1
    for j in range(len(rows[0])):
        factors = [row[j] for row in rows]
        k = next((k for k, factor in enumerate(factors) if factor), None)
        if k is not None:
            top, pivot = rows.pop(k), factors.pop(k)
            rows = pivoted(rows, factors, top, pivot, previous)
            previous, found, sign = pivot, found + 1, sign * (-1) ** k
    return found, 0 if rows else sign * previous


def rank(D: Rows) -> int:
    return eliminated(whole_rows(D)[0])[0]


def _symmetric_steps(
    rows: WholeRows, is_strict: bool = False
) -> tuple[list[tuple[Sequence[int], int]], WholeRows]:
    """Eliminate down the diagonal of a symmetric matrix, for as long as it may be PSD, or definite.

    Returns each pivot's row, from the pivot on, with its denominator; and the part that is left.
    """
    steps, previous = [], 1
    while rows:
        pivot, *top = rows[0]
        if pivot < 0 or (pivot == 0 and (is_strict or any(top))):
            break
        steps.append((rows[0], previous))
        rest = [row for _, *row in rows[1:]]
        rows = pivoted(rest, top, top, pivot, previous) if pivot else rest
        previous = pivot or previous
    return steps, rows


def is_psd_symmetric(rows: WholeRows) -> bool:
    """`is_psd` for a symmetric integer matrix."""
    return not _symmetric_steps(rows)[1]


def require_square(rows: Sequence[Sized]) -> None:
    if uneven := [len(row) for row in rows if len(row) != len(rows)]:
        raise InputError(f"is_psd takes a square matrix, and this is {len(rows)} by {uneven[0]}")


def is_psd(D: object) -> bool:
    """Whether x'Dx >= 0 for every x, exactly. Only the symmetric part of D matters."""
    require_square(given := exact_matrix(D, "the matrix"))
    return is_psd_symmetric(plus_transpose(whole_rows(given)[0]))


def ldl(D: Rows) -> tuple[Matrix, Vector] | None:
    """Unit lower triangular L and d >= 0 with (D + D')/2 = L diag(d) L'; None unless PSD."""
    rows, scale = whole_rows(D)
    steps, left = _symmetric_steps(plus_transpose(rows))
    if left:
        return None
    columns = [
        (*[0] * k, 1, *ratios(top, pivot or 1)) for k, ((pivot, *top), _) in enumerate(steps)
    ]
    return tuple(zip(*columns)), tuple([ratio(row[0], 2 * scale * below) for row, below in steps])


def negative_direction(D: Rows, or_flat: bool = False) -> Vector | None:
    """A v with v'Dv < 0, or None if D is PSD. With `or_flat`, a nonzero v with v'Dv = 0 will do."""
    steps, left = _symmetric_steps(plus_transpose(whole_rows(D)[0]), or_flat)
    if not left:
        return None
    first = left[0]
    v: list[Number] = list(axes(len(left))[0])
    if not (first[0] or or_flat):
        # The form is linear along the first axis, so a long enough step makes it negative.
        i, slope = next((i, entry) for i, entry in enumerate(first) if entry)
        v[0], v[i] = ratio(-abs(left[i][i]) - abs(slope), 2 * slope), 1
    # The earlier entries make each completed square zero.
    for (pivot, *top), _ in reversed(steps):
        v.insert(0, plain(Fraction(-dot(top, v), pivot or 1)))
    return tuple(v)
