"""The supremum of a ratio of linear forms on a polyhedron, some of whose sides are open.

With z = y / s and the lower form scaled to 1, it is an LP in y and s (Charnes and Cooper's
transformation). Its optimum with s = 0 is a direction, and otherwise a point of the closure.
"""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from qspcheck.engines import work
from qspcheck.engines.prove.budget import Meter
from qspcheck.engines.prove.logic.forms import ONE, Form, Model, evaluate, is_nonnegative, scaled
from qspcheck.engines.prove.logic.formulas import Comparison
from qspcheck.problem.general_lp import Program, solve_program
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
    bounds = [(0 if is_nonnegative(name) else None, None) for name in names]
    width = 2 * len(names) - bounds.count((0, None))
    meter.afford(work.PIVOT_ENTRY * width**2 * (len(sides) + width))

    def row(form: Form, right: int = 0) -> list[Number]:
        return [*(form.get(name, 0) for name in names), right]

    below = [row(side.form) for side in sides if side.relation != "="]
    level = [row(side.form) for side in sides if side.relation == "="]

    def solved(objective: Form, *fixed: list[Number]) -> Model:
        """A tie goes to the least s, which is the first unknown. So a direction is preferred."""
        program = Program(row(objective)[:-1], below, [*level, *fixed], bounds)
        return dict(zip(names, solve_program(program).x or ()))

    best = solved(scaled(-1, top), row(bottom, 1))
    value = evaluate(top, best) if best else None
    if not (best := best or solved({}, row(bottom), row(top, 1))):
        return None
    point: Model = {name: Fraction(v, best[ONE] or 1) for name, v in best.items()}
    return Supremum(value, point, is_direction=not best[ONE])
