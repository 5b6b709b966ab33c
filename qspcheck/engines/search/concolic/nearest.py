"""The nearest point of a grid that meets some linear conditions, or a few of them that conflict.

Each condition is met with enough room that rounding cannot break it. Where there is no such room,
Farkas's multipliers tell why: the grid is too coarse, or the conditions force an equation, or they
cannot all hold. The method is Lawson and Hanson's for least distance, in floats.
"""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from qspcheck.engines import work as weights
from qspcheck.engines.search.concolic.traced import BELOW, EQUAL, Floats
from qspcheck.problem.numbers import Number, plain, ratio

Places = NDArray[np.intp]

NOISE = 1e-9
_ROUNDS = 8
_FINER = 30
_FINEST = _FINER**3
_MAX_DENOMINATOR = 10**4


class Rows(NamedTuple):
    """Conditions on z: 0 is BELOW, AT_MOST or EQUAL to `slopes @ z + constants`."""

    slopes: Floats
    constants: Floats
    how: Places

    @classmethod
    def of(cls, rows: Sequence[tuple[Floats, float, int]], size: int) -> "Rows":
        slopes, constants, how = zip(*rows) if rows else ((), (), ())
        return cls(
            np.reshape(slopes, (len(how), size)), np.array(constants, float), np.array(how, int)
        )

    def beside(self, *others: "Rows") -> "Rows":
        return Rows(*(np.concatenate(parts) for parts in zip(self, *others)))

    def at(self, places: Any) -> "Rows":
        return Rows(self.slopes[places], self.constants[places], self.how[places])


class Answer(NamedTuple):
    point: list[Number] | None
    conflict: Places
    """If there is no point, rows that cannot all hold. It is empty if that is not known."""
    work: float


def _least_distance(slopes: Floats, needed: Floats) -> tuple[Floats | None, Floats]:
    """The shortest step with `slopes @ step >= needed`, or None; and the multipliers."""
    from scipy.optimize import nnls

    if not len(needed) or (scale := needed.max()) <= 0:
        return np.zeros(slopes.shape[1]), needed
    matrix, unit = np.vstack([slopes.T, needed / scale]), np.zeros(slopes.shape[1] + 1)
    unit[-1] = 1
    try:
        multipliers, distance = nnls(matrix, unit, maxiter=10 * sum(matrix.shape))
    except (RuntimeError, ValueError):
        return None, np.zeros(len(needed))
    if distance < 1e-6:
        return None, multipliers
    return scale * (slopes.T @ multipliers) / distance**2, multipliers


class _System:
    """The rows in the numbers that are still free. Below them stands each number in those."""

    def __init__(self, rows: Rows) -> None:
        self.count, size = rows.slopes.shape
        self.table = np.block([[rows.slopes, rows.constants[:, None]], [np.eye(size, size + 1)]])
        self.is_strict = rows.how == BELOW
        self.is_free = np.ones(size, bool)
        self.equations: list[int] = []

    def equate(self, row: int) -> bool:
        """Solve it for one number, the one with the least factor. False if it cannot hold."""
        equation = self.table[row].copy()
        if not (used := equation[:-1].nonzero()[0]).size:
            return not equation[-1]
        pivot = used[abs(equation[used]).argmin()]
        change = np.outer(self.table[:, pivot], equation / equation[pivot])
        self.table -= change
        self.table[abs(self.table) <= NOISE * abs(change)] = 0
        self.is_free[pivot] = False
        self.equations.append(row)
        return True

    def point(self, free: Floats, parts: int) -> list[Number]:
        whole = np.rint(free * parts)
        values = self.table[self.count :] @ np.append(whole / parts, 1)
        return [
            ratio(int(step), parts)
            if is_free
            else plain(Fraction(v).limit_denominator(_MAX_DENOMINATOR * parts))
            for step, v, is_free in zip(whole.tolist(), values.tolist(), self.is_free)
        ]


def nearest(rows: Rows, centre: Floats, extra: Floats) -> Answer:
    """The grid is that of the integers, unless it must be finer. `extra` is more room to leave."""
    system, parts, work = _System(rows), 1, 0.0
    equations = (rows.how == EQUAL).nonzero()[0]

    def refused(conflict: Any) -> Answer:
        return Answer(None, np.array([*conflict, *system.equations], int), work)

    for _ in range(_ROUNDS):
        work += weights.SOLVE + weights.SOLVED_EQUATION * len(equations)
        work += weights.SOLVED_PRODUCT * rows.slopes.size * min(rows.slopes.shape)
        if (broken := next((row for row in equations if not system.equate(row)), None)) is not None:
            return refused([broken])
        slopes, constants = system.table[: system.count, :-1], system.table[: system.count, -1]
        lengths = np.linalg.norm(slopes, axis=1)
        is_false = (lengths == 0) & np.where(system.is_strict, constants <= 0, constants < 0)
        if is_false.any():
            return refused(is_false.nonzero()[0][:1])
        live = lengths.nonzero()[0]
        slopes, constants = slopes[live] / lengths[live, None], constants[live] / lengths[live]
        # Rounding never carries one number past zero.
        is_sign = (abs(slopes).max(axis=1) == 1) & (constants == 0) & ~system.is_strict[live]
        room = (0.51 * abs(slopes).sum(axis=1) * ~is_sign + extra[live] / lengths[live]) / parts
        step, multipliers = _least_distance(slopes, room - constants - slopes @ centre)
        if step is not None:
            return Answer(system.point(centre + step, parts), live[:0], work)
        conflict = live[multipliers > NOISE * multipliers.max()]
        spare, noise = multipliers @ constants, 1e3 * NOISE * (multipliers @ abs(constants))
        if spare > noise and parts < _FINEST:
            parts, equations = parts * _FINER, live[:0]
        elif abs(spare) <= noise and conflict.size and not system.is_strict[conflict].any():
            equations = conflict
        else:
            return refused(conflict)
    return refused([])
