"""Small random changes to a matrix with rows. The result may have a zero row or column."""

from random import Random
from typing import TypeVar

from qspcheck.problem.numbers import IntMatrix, Matrix

_Matrix = TypeVar("_Matrix", Matrix, IntMatrix)


def shuffled(A: _Matrix, rng: Random) -> _Matrix:
    columns = rng.sample(list(zip(*A)), len(A[0]))
    return tuple(rng.sample(list(zip(*columns)), len(A)))


def altered(A: _Matrix, rng: Random) -> _Matrix:
    """A matrix of the same size. Most changes keep the sums of rows, of columns, or of both."""
    rows, n, m = [list(row) for row in A], len(A[0]), len(A)
    u, v = rows[rng.randrange(m)], rows[rng.randrange(m)]
    j, way = rng.randrange(n), rng.randrange(6)
    k = rng.choice([k for k in range(n) if u[k] != u[j]] or [j])
    if way < 2:
        u[j] = int(not u[j])
    elif way == 2:
        u[j], v[j] = v[j], u[j]
    elif way == 3:
        rng.shuffle(u)
    else:
        u[j], u[k] = u[k], u[j]
        if way == 4 and v is not u:
            v[j], v[k] = v[k], v[j]
    return tuple(map(tuple, rows))
