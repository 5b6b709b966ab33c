"""The Saxena-Arora algorithm, in the six steps given by Pandey and Punnen (arXiv:1509.06305).

They do not restate Gupta and Saxena's algorithm for packs and partitions. Ours is a
reconstruction: the same steps, maximising.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import cast

from qspcheck.errors import InputError
from qspcheck.problem.gomory import Cut, gomory_cuts
from qspcheck.problem.instance import Instance, constraints_of, costs_of
from qspcheck.problem.linear import LinearProgram
from qspcheck.problem.numbers import Point, Vector, exact_vector, to_integers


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
    x, denominator = to_integers(start)
    while True:
        lp = LinearProgram(constraints, costs.gradient(x, denominator), denominator * costs.scale)
        repeated = any(lp.x == earlier.x for earlier in steps)
        steps.append(lp)
        if lp.x is None or repeated:
            return Run(start, tuple(steps))
        x, denominator = lp.tableau.x, lp.tableau.denominator
