"""The Saxena-Arora algorithm, in the six steps given by Pandey and Punnen (arXiv:1509.06305).

They do not restate Gupta and Saxena's algorithm for packs and partitions. Ours is a
reconstruction: the same steps, maximising.
"""

from collections.abc import Iterable
from copy import copy
from dataclasses import dataclass
from functools import cached_property
from operator import mul
from typing import cast

from qspcheck.errors import InputError
from qspcheck.problem.instance import Instance, constraints_of, costs_of
from qspcheck.problem.numbers import Point, Vector, axes, exact_vector, to_integers
from qspcheck.problem.pivoting import Tableau
from qspcheck.problem.relaxation import LinearProgram

# Gomory's rule, a cut from the first fractional of (cx, x1, ..., xn), is known to end. But cuts
# from the objective row grow with the costs, so it takes over only after this many from x alone.
CUTS_FROM_X_ALONE = 50


@dataclass(frozen=True)
class Cut:
    """The inequality `coefficients . x >= bound`, and the LP's answer once it is added.

    `dual` has a multiplier for each row of A, then a nonnegative one for each cut so far. Both it
    and `x` are None if the cut left no feasible point.
    """

    coefficients: tuple[int, ...]
    bound: int
    x: Vector | None
    dual: Vector | None


def _fractional_row(tableau: Tableau, first_row: int) -> int | None:
    """The first from `first_row` on. None if x is whole, in which case the objective is too."""
    rows = range(first_row, tableau.n + 1)
    return next((row for row in rows if tableau.values[row] % tableau.denominator), None)


def gomory_cuts(lp: LinearProgram, from_x_alone: int = CUTS_FROM_X_ALONE) -> tuple[Cut, ...]:
    """Cut until the vertex is integral or nothing is feasible. The LP must be optimal."""
    tableau = copy(lp.tableau)
    n = tableau.n
    # Each variable of the tableau as (a1, ..., an, b), meaning ax - b; row 0 is never nonbasic.
    forms: list[Point] = [(), *axes(n + 1)[:n]]
    forms += [(*row, bound) for row, bound in zip(*lp.constraints.inequalities)]
    cuts: list[Cut] = []
    while (row := _fractional_row(tableau, int(len(cuts) < from_x_alone))) is not None:
        denominator = tableau.denominator
        weights = [-column[row] % denominator for column in tableau.columns]
        shortfall = tableau.values[row] % denominator
        moved = zip(*[forms[variable] for variable in tableau.nonbasic])
        form = [sum(map(mul, weights, column)) for column in moved]
        form[n] += shortfall
        forms.append(tuple(a // denominator for a in form))
        tableau.add_row(-shortfall, weights)
        coefficients, bound = forms[-1][:n], forms[-1][n]
        if not tableau.restore_feasibility():
            return (*cuts, Cut(coefficients, bound, None, None))
        cuts.append(Cut(coefficients, bound, tableau.vertex, lp.multipliers(tableau)))
    return tuple(cuts)


@dataclass(frozen=True)
class Run:
    """The full trace of one run."""

    start: Vector
    steps: tuple[LinearProgram, ...]
    """The LPs of Steps 2 to 4, each with `gradient`, `status`, `x`, `dual`, `ray` and `tied`."""

    @property
    def relaxed(self) -> Vector | None:
        """Step 4's point; None if an LP was unbounded."""
        return self.steps[-1].x

    @property
    def ended(self) -> str:
        """One of "unbounded", "binary" (Step 5) and "cuts" (Step 6)."""
        if self.relaxed is None:
            return "unbounded"
        return "binary" if all(entry in (0, 1) for entry in self.relaxed) else "cuts"

    @cached_property
    def cuts(self) -> tuple[Cut, ...]:
        """Step 6's cuts. Made only when asked for, as a wide instance can need thousands."""
        return gomory_cuts(self.steps[-1]) if self.ended == "cuts" else ()

    @property
    def x(self) -> Point | None:
        """The final answer; None if an LP was unbounded or there is no 0-1 solution."""
        if not self.cuts:
            return cast(Point | None, self.relaxed)
        whole = self.cuts[-1].x
        return None if whole is None else self.steps[-1].constraints.to_prime(cast(Point, whole))

    @property
    def iterates(self) -> tuple[Vector, ...]:
        """x1, x2, ...; the last repeats an earlier one unless an LP was unbounded."""
        return tuple(step.x for step in self.steps if step.x is not None)

    @property
    def tied(self) -> bool:
        """Whether some LP of Steps 2 to 4 had more than one optimal point."""
        return any(step.tied for step in self.steps)


def saxena_arora(p: Instance, start: Iterable[object]) -> Run:
    """Run the algorithm from a feasible point of the relaxation.

    Each LP's tie goes to the lexicographically least optimal vertex. Step 2 asks for a start with
    a nonzero gradient; any start is run, so a claim that needs that premise must state it.
    """
    constraints, costs = constraints_of(p), costs_of(p)
    if not constraints.is_unit:
        raise InputError(
            "saxena_arora takes only a 0-1 matrix A with b all ones, since the paper defines the "
            "algorithm for neither weights nor another right-hand side"
        )
    start = exact_vector(start, "start", p.n)
    if problem := constraints.violation(start):
        raise InputError(f"the start is not a feasible point of the relaxation: {problem}")

    # Steps 2 to 4: linearise at the last point until an LP's answer comes back. Run does the rest.
    steps: list[LinearProgram] = []
    seen: list[Vector | None] = [None]  # An unbounded LP ends the run too.
    x, denominator = to_integers(start)
    while True:
        lp = LinearProgram(constraints, costs.gradient(x, denominator), denominator * costs.scale)
        steps.append(lp)
        if lp.x in seen:
            return Run(start, tuple(steps))
        seen.append(lp.x)
        x, denominator = lp.tableau.x, lp.tableau.denominator
