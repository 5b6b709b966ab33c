"""The supremum of a ratio of linear forms on a polyhedron, some of whose sides are open.

With z = y / s and the lower form scaled to 1, it is an LP in y and s (Charnes and Cooper's
transformation). Its optimum with s = 0 is a direction, and otherwise a point of the closure.
"""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from qspcheck.engines import work
from qspcheck.engines.prove.budget import Meter
from qspcheck.engines.prove.logic.forms import ONE, Form, Model, evaluate, is_nonnegative
from qspcheck.engines.prove.logic.formulas import Comparison
from qspcheck.problem.general_lp import solve_lp
from qspcheck.problem.numbers import Number


class Supremum(NamedTuple):
    value: Number | None
    """None if the ratio is unbounded."""
    towards: Model
    """The ratio tends to that value as any point of the polyhedron is moved on to this."""
    is_direction: bool


def supremum(top: Form, bottom: Form, sides: Sequence[Comparison], meter: Meter) -> Supremum | None:
    """The polyhedron must have a point, and `bottom` must be positive on it."""
    names = sorted({ONE, *top, *bottom, *(name for side in sides for name in side.form)})
    # A signed unknown is the difference of two columns, so that a short answer can be asked for.
    columns = [(name, 1) for name in names]
    columns += [(name, -1) for name in names if not is_nonnegative(name)]
    meter.afford(work.PIVOT_ENTRY * len(columns) ** 2 * (len(sides) + len(columns)))

    def row(form: Form) -> list[Number]:
        return [sign * form.get(name, 0) for name, sign in columns]

    below = [row(side.form) for side in sides if side.relation != "="]
    level = [row(side.form) for side in sides if side.relation == "="]

    def solved(objective: list[Number], *fixed: tuple[Form, Number]) -> Model | None:
        A_eq, b_eq = (
            level + [row(form) for form, _ in fixed],
            [0] * len(level) + [k for _, k in fixed],
        )
        x = solve_lp(objective, below or None, [0] * len(below) or None, A_eq, b_eq).x
        point: Model = dict.fromkeys(names, 0)
        for (name, sign), entry in zip(columns, x or ()):
            point[name] += sign * entry
        return None if x is None else point

    best = solved([-weight for weight in row(top)], (bottom, 1))
    value = None if best is None else evaluate(top, best)
    fixed = [(bottom, 0), (top, 1)] if value is None else [(bottom, 1), (top, value)]
    ones: list[Number] = [1] * len(columns)
    if (direction := solved(ones, *fixed, ({ONE: 1}, 0))) is not None:
        return Supremum(value, direction, is_direction=True)
    if (point := solved(ones, *fixed)) is None:
        return None
    return Supremum(value, {name: Fraction(v) / point[ONE] for name, v in point.items()}, False)
