"""The continuous problem over x >= 0, with a linear or a convex objective, solved exactly."""

from collections.abc import Sequence
from dataclasses import astuple, dataclass
from functools import cached_property
from operator import neg

from qspcheck.errors import NotConvexError
from qspcheck.problem.constraints import Constraints
from qspcheck.problem.costs import Costs
from qspcheck.problem.definite import is_psd_symmetric, negated
from qspcheck.problem.numbers import Number, Vector, ratios, to_integers
from qspcheck.problem.pivoting import Tableau, solve_lcp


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
        self.x = self.tableau.vertex if self.status == "optimal" else None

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


@dataclass(frozen=True)
class Relaxation:
    """`status` is "optimal", "unbounded" or "infeasible"; what does not apply is None.

    `multipliers` solve the dual of the LP whose objective is the gradient at `x`. Along `ray`
    the problem stays feasible, the quadratic term is flat and the linear one improves.
    """

    status: str
    value: Number | None = None
    x: Vector | None = None
    multipliers: Vector | None = None
    ray: Vector | None = None


class AtVertex(Relaxation):
    """A linear relaxation whose optimal vertex is known. Multipliers are found when asked for."""

    def __init__(self, value: Number, x: Vector, constraints: Constraints, c: Vector) -> None:
        vars(self).update(status="optimal", value=value, x=x, _problem=(constraints, c))

    @cached_property
    def multipliers(self) -> Vector | None:
        constraints, c = vars(self)["_problem"]
        return LinearProgram(constraints, *to_integers(c)).dual

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Relaxation) and astuple(self) == astuple(other)

    __hash__ = Relaxation.__hash__


def solve_relaxation(constraints: Constraints, costs: Costs) -> Relaxation:
    if not any(map(any, costs.Q)):
        lp = LinearProgram(constraints, costs.c, costs.scale)
        value = None if lp.x is None else costs.value(lp.tableau.x, lp.tableau.denominator)
        return Relaxation(lp.status, value, lp.x, lp.dual, lp.ray)

    n, rows = constraints.n, (costs.c, *costs.Q)
    c, *Q = rows if constraints.sign > 0 else negated(rows)
    if not is_psd_symmetric(Q):
        sense, needed = ("minimises", "psd") if constraints.sign > 0 else ("maximises", "nsd")
        raise NotConvexError(
            f"the relaxation is not convex: a {constraints.kind} {sense}, and D + D' is not "
            f'{needed.upper()}; state the claim for D="{needed}"'
        )
    G, h = constraints.inequalities
    M = [[*row, *map(neg, column)] for row, column in zip(Q, zip(*G))]
    M += [[*row, *[0] * len(G)] for row in G]
    solved = solve_lcp(M, [*c, *map(neg, h)])
    if solved is not None:
        z, denominator = solved
        multipliers = ratios(constraints.row_multipliers(z[n:]), denominator * costs.scale)
        x = ratios(z[:n], denominator)
        return Relaxation("optimal", costs.value(z[:n], denominator), x, multipliers)
    if Tableau([0] * n, G, h).status == "infeasible":
        return Relaxation("infeasible")
    flat = [*G, *Q, *negated(Q)]
    ray = Tableau(c, flat, [0] * len(flat)).ray
    if not ray:
        raise ArithmeticError("a feasible convex problem has neither an optimum nor a ray")
    return Relaxation("unbounded", ray=tuple(ray))
