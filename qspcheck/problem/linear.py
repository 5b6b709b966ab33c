"""A linear objective over the relaxation's constraints, in the problem's own sense."""

from collections.abc import Sequence

from qspcheck.problem.constraints import Constraints
from qspcheck.problem.numbers import Vector, ratios
from qspcheck.problem.simplex import Tableau


class LinearProgram:
    """The solved LP with objective `numerators / scale`.

    `status` is "optimal", "unbounded" or "infeasible". `x` is the lexicographically least optimal
    vertex, or None.
    """

    def __init__(self, constraints: Constraints, numerators: Sequence[int], scale: int = 1) -> None:
        self.constraints = constraints
        self.numerators = numerators
        self.scale = scale
        costs = [constraints.sign * g for g in numerators]
        self.tableau = Tableau(costs, *constraints.inequalities)
        self.status = self.tableau.status
        self.x = self.vertex(self.tableau) if self.status == "optimal" else None

    @staticmethod
    def vertex(tableau: Tableau) -> Vector:
        return ratios(tableau.x, tableau.denominator)

    def multipliers(self, tableau: Tableau) -> Vector:
        dual = self.constraints.row_multipliers(tableau.dual)
        return ratios(dual, tableau.denominator * self.scale)

    @property
    def gradient(self) -> Vector:
        """The objective g."""
        return ratios(self.numerators, self.scale)

    @property
    def dual(self) -> Vector | None:
        """A y with by = gx, and A'y <= g for covers, else A'y >= g.

        It is nonnegative, except for partitions. None unless the LP is optimal.
        """
        return self.multipliers(self.tableau) if self.status == "optimal" else None

    @property
    def ray(self) -> Vector | None:
        """A feasible direction along which the objective improves without end, or None."""
        return tuple(self.tableau.ray) if self.status == "unbounded" else None

    @property
    def tied(self) -> bool:
        """Whether there is more than one optimal point."""
        return self.status == "optimal" and self.tableau.has_tie()
