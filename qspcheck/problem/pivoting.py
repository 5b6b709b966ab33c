"""The simplex method and Lemke's, on integers over one denominator.

They only add, multiply, compare, and divide where nothing is left over, so the prover can run
them on polynomials.
"""

from collections.abc import Iterable, Sequence
from copy import copy
from itertools import count, repeat
from operator import add, ge, itemgetter, neg, sub

from qspcheck.problem.numbers import Vector, axes, ratios


def pivoted(
    vectors: Iterable[list[int]], factors: Iterable[int], top: list[int], pivot: int, previous: int
) -> list[list[int]]:
    """Bareiss's step: take factor / pivot times `top` from each vector.

    The vectors come over the denominator `previous`, and leave over `pivot`.
    """
    # Two polynomials that merely have one value must not pass for equal, or a later division
    # would leave a remainder.
    keeps_scale = type(pivot) is type(previous) is int and pivot == previous
    stepped = []
    for vector, factor in zip(vectors, factors):
        if type(factor) is int and not factor:
            if not keeps_scale:
                vector = [a * pivot // previous for a in vector]
        elif keeps_scale and type(factor) is int and factor in (pivot, -pivot):
            # The usual step on a 0-1 matrix.
            vector = list(map(sub if factor == pivot else add, vector, top))
        else:
            vector = [(a * pivot - b * factor) // previous for a, b in zip(vector, top)]
        stepped.append(vector)
    return stepped


class Tableau:
    """Solves min cx subject to Gx >= h, x >= 0.

    The objective is read as the sequence (cx, x1, ..., xn), so the answer is the lexicographically
    least optimal vertex. No method changes a list in place, so a shallow copy can be pivoted on.

    Every variable is an affine function of the n nonbasic ones. Row 0 is the objective, rows 1 to
    n are x, and the rest are slacks. `values` holds the constant terms, and `columns[k]` the
    coefficients of the variable in row `nonbasic[k]`.
    """

    def __init__(self, c: Sequence[int], G: Sequence[Sequence[int]], h: Sequence[int]) -> None:
        n = self.n = len(c)
        self.denominator = 1
        self.nonbasic = list(range(1, n + 1))
        self.values = [0] * (n + 1) + [-bound for bound in h]
        self.columns = [[cost, *axis, *column] for cost, axis, column in zip(c, axes(n), zip(*G))]
        self.ray: list[int] = []
        # On unknown costs, `min` would branch on their order.
        is_nonnegative = all(map(ge, c, repeat(0)))
        # The dual method needs lexicographically positive columns. They are, without the costs.
        if not self.restore_feasibility(first_row=0 if is_nonnegative else 1):
            self.status = "infeasible"
        else:
            self.status = "optimal" if is_nonnegative or self._descend(n + 1) else "unbounded"

    @property
    def x(self) -> list[int]:
        """The numerators of the current vertex."""
        return self.values[1 : self.n + 1]

    @property
    def vertex(self) -> Vector:
        return ratios(self.x, self.denominator)

    @property
    def dual(self) -> list[int]:
        """The numerators of the multipliers of the rows of G, then of the added rows."""
        reduced = {row: column[0] for row, column in zip(self.nonbasic, self.columns)}
        return [reduced.get(row, 0) for row in range(self.n + 1, len(self.values))]

    def add_row(self, value: int, coefficients: Sequence[int]) -> None:
        self.values = [*self.values, value]
        self.columns = [[*column, a] for column, a in zip(self.columns, coefficients)]

    def _pivot(self, row: int, k: int) -> None:
        entering = self.columns[k]
        if entering[row] < 0:
            entering = [-a for a in entering]
        others = [self.values, *self.columns]
        del others[k + 1]
        factors = map(itemgetter(row), others)
        self.values, *self.columns = pivoted(
            others, factors, entering, entering[row], self.denominator
        )
        self.columns.insert(k, entering)
        self.nonbasic = [*self.nonbasic[:k], row, *self.nonbasic[k + 1 :]]
        self.denominator = entering[row]

    def restore_feasibility(self, first_row: int = 0) -> bool:
        """The lexicographic dual simplex method. False if there is no feasible point."""
        while (lowest := min(self.values[1:])) < 0:
            row = self.values.index(lowest, 1)
            chosen = None
            for k, column in enumerate(self.columns):
                if column[row] > 0 and (
                    chosen is None or _precedes(column, self.columns[chosen], row, first_row)
                ):
                    chosen = k
            if chosen is None:
                return False
            self._pivot(row, chosen)
        return True

    def _descend(self, depth: int) -> bool:
        """The primal method with Bland's rule, on the first `depth` rows. False if unbounded."""
        zero = [0] * depth
        while improving := [k for k, a in enumerate(self.columns) if a[:depth] < zero]:
            k = min(improving, key=self.nonbasic.__getitem__)
            column, values = self.columns[k], self.values
            blocking = 0
            for row in range(1, len(values)):
                if column[row] < 0 and (
                    not blocking or values[row] * column[blocking] > values[blocking] * column[row]
                ):
                    blocking = row
            if not blocking:
                self.ray = column[1 : self.n + 1]
                return False
            self._pivot(blocking, k)
        return True

    def has_tie(self) -> bool:
        """Whether an optimal tableau has a second optimal point, vertex or not."""
        free = [k for k, column in enumerate(self.columns) if column[0] == 0]
        if not free:
            return False
        # A zero reduced cost may be only degeneracy, so try to move along the optimal face.
        face = copy(self)
        face.nonbasic = [self.nonbasic[k] for k in free]
        face.columns = [[-self.denominator, *self.columns[k][1:]] for k in free]
        face.values = [0, *self.values[1:]]
        return not face._descend(1) or face.values[0] < 0


def _precedes(u: list[int], v: list[int], row: int, first_row: int) -> bool:
    """Whether u / u[row] is lexicographically below v / v[row]. Two columns never tie."""
    if first_row == 0 and type(u[0]) is not int:
        # With the tie settled beforehand, unknown costs take one branch and not two.
        left, right = u[0] * v[row], v[0] * u[row]
        return left <= right if _precedes(u, v, row, 1) else left < right
    i = first_row
    while u[i] * v[row] == v[i] * u[row]:
        i += 1
    return u[i] * v[row] < v[i] * u[row]


def solve_lcp(M: list[list[int]], q: list[int]) -> tuple[list[int], int] | None:
    """Lemke's method: a z >= 0 with w = q + Mz >= 0 and wz = 0, as numerators and a denominator.

    For PSD M, None means that there is no z. Variables are numbered: w from 0, z from `size`, and
    the artificial one is `2 * size`.
    """
    size = len(q)
    if min(q) >= 0:
        return [0] * size, 1
    artificial = 2 * size
    basic = list(range(size))
    nonbasic = list(range(size, artificial + 1))
    # Each basic variable in terms of the nonbasic ones, with the constant last.
    rows = [[*row, 1, constant] for row, constant in zip(M, q)]
    denominator = 1
    # The last of the lowest rows is the lowest once q is perturbed as below.
    r, k = size - 1 - q[::-1].index(min(q)), size
    # Only the first pivot is positive: every later row blocks, and so falls.
    sign = 1
    while True:
        top = [sign * a for a in rows.pop(r)]
        # This entry leaves in column k the coefficients of the variable that has left the basis.
        pivot, top[k] = top[k], top[k] - sign * denominator
        rows = pivoted(rows, map(itemgetter(k), rows), top, pivot, denominator)
        rows.insert(r, list(map(neg, top)))
        rows[r][k], denominator, sign = sign * denominator, pivot, -1
        left = basic[r]
        basic[r], nonbasic[k] = nonbasic[k], left
        tops = [row[-1] for row in rows]
        if left == artificial:
            values = dict(zip(basic, tops))
            return [values.get(size + i, 0) for i in range(size)], denominator
        k = nonbasic.index((left + size) % artificial)
        blocking = [i for i, row in enumerate(rows) if row[k] < 0]
        if not blocking:
            return None
        # The ratio test with q + (e, e^2, ...) in place of q, under which no basis comes back.
        for w in count():
            r, *tied = blocking = _least_ratios(rows, blocking, k, tops)
            if not tied:
                break
            if w in nonbasic:
                tops = [-row[nonbasic.index(w)] for row in rows]
            else:
                tops = [int(variable == w) for variable in basic]


def _least_ratios(rows: list[list[int]], among: list[int], k: int, tops: list[int]) -> list[int]:
    least = among[:1]
    for i in among[1:]:
        gap = tops[least[0]] * rows[i][k] - tops[i] * rows[least[0]][k]
        if gap < 0:
            least = [i]
        elif gap == 0:
            least.append(i)
    return least
