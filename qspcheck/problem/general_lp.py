"""Any linear program, from the arguments of scipy's `linprog`: its exact answer, and the proof."""

from collections.abc import Callable, Sequence
from math import inf
from operator import mul, neg, sub
from typing import Any, NamedTuple

from qspcheck.errors import InputError
from qspcheck.problem.numbers import (
    Number,
    Read,
    Vector,
    axes,
    exact,
    exact_matrix,
    exact_vector,
    is_list,
    listed,
    plain,
    ratio,
    to_integers,
)
from qspcheck.problem.pivoting import Tableau
from qspcheck.problem.relaxation import Relaxation

OWN_RELAXATION = "the instance's own relaxation"

Scale = Callable[[Sequence[Any]], tuple[list[Any], Any]]
"""A positive multiple of a vector that the tableau can pivot on, and the factor."""


class Program(NamedTuple):
    """Minimise cx. A row is its coefficients and then its right side; a missing bound is None."""

    c: Sequence[Any]
    at_most: list[list[Any]]
    equal: list[list[Any]]
    bounds: list[tuple[Any, Any]]

    @property
    def rows(self) -> list[list[Any]]:
        """The inequalities, then the equations both ways round. Each (a, b) says that ax <= b."""
        return [*self.at_most, *self.equal, *[[-a for a in row] for row in self.equal]]


def _rows(A: Any, b: Any, suffix: str, n: int, read: Read) -> list[list[Any]]:
    A = A.toarray() if hasattr(A, "toarray") else A
    rows = () if A is None else exact_matrix(A, f"A_{suffix}", n, read)
    rights = () if b is None else exact_vector(b if is_list(b) else [b], f"b_{suffix}", None, read)
    if len(rows) != len(rights):
        raise InputError(
            f"A_{suffix} has {len(rows)} rows, but b_{suffix} has {len(rights)} entries"
        )
    return [[*row, right] for row, right in zip(rows, rights)]


def read_bound(entry: Any, side: int, place: str, read: Read) -> Any:
    """None if there is none. `side` is -1 for a lower bound, and 1 for an upper one."""
    given: Any = entry.item() if hasattr(type(entry), "item") else entry  # One of numpy's scalars.
    is_missing = given is None or (issubclass(type(given), float) and given == side * inf)
    return None if is_missing else read(entry, place)


def _bounds(bounds: object, n: int, read: Read) -> list[tuple[Any, Any]]:
    expected = f"a pair (lower, upper), or {n} such pairs"
    items = [] if bounds is None else listed(bounds, "bounds", expected)
    if not any(map(is_list, items)):
        items = [items or [0, None]]
    pairs = [listed(item, "bounds", expected) for item in items] * (n if len(items) == 1 else 1)
    if len(pairs) != n or any(len(pair) != 2 for pair in pairs):
        raise InputError(f"bounds must be {expected}, with None for no bound")
    return [
        (
            read_bound(low, -1, f"lower bound {j}", read),
            read_bound(high, 1, f"upper bound {j}", read),
        )
        for j, (low, high) in enumerate(pairs, 1)
    ]


def read_program(
    read: Read,
    /,
    c: object,
    A_ub: object = None,
    b_ub: object = None,
    A_eq: object = None,
    b_eq: object = None,
    bounds: object = (0, None),
) -> Program:
    """From the arguments of `solve_lp`."""
    costs = exact_vector(c, "c", None, read)
    if not (n := len(costs)):
        raise InputError("c is empty; an LP needs at least one variable")
    at_most, equal = _rows(A_ub, b_ub, "ub", n, read), _rows(A_eq, b_eq, "eq", n, read)
    return Program(costs, at_most, equal, _bounds(bounds, n, read))


class StandardForm:
    """x is `origin` plus nonnegative steps, each along one axis: up, down, or both if it is free.

    The steps t must meet Gt >= h.
    """

    def __init__(self, program: Program, scale: Scale) -> None:
        n, rows = len(program.c), program.rows
        self.origin, self.steps = [], list[tuple[int, int]]()
        for j, (low, high) in enumerate(program.bounds):
            self.origin.append(low if low is not None else 0 if high is None else high)
            if low is not None or high is None:
                self.steps.append((j, 1))
            if low is None:
                self.steps.append((j, -1))
            elif high is not None:
                rows.append([*axes(n)[j], high])
        scaled = [
            scale([*map(neg, self.along(row)), sum(map(mul, row, self.origin)) - row[-1]])
            for row in rows or [[0] * (n + 1)]
        ]
        self.G, self.h, self.factors = zip(*[(g, h, factor) for (*g, h), factor in scaled])

    def along(self, row: Sequence[Any]) -> list[Any]:
        """A linear function of x, as one of the steps."""
        return [sign * row[j] for j, sign in self.steps]

    def moved(self, lengths: Sequence[Any]) -> list[Any]:
        x = [0] * len(self.origin)
        for (j, sign), length in zip(self.steps, lengths):
            x[j] += sign * length
        return x


def solve_program(
    program: Program, scale: Scale = to_integers, tidy: Callable[[Any], Any] = plain
) -> Relaxation:
    """Beyond `scale` it only adds, multiplies, compares and divides exactly, as `Tableau` does.

    `tidy` makes an int of a whole number.
    """
    form = StandardForm(program, scale)
    costs, cost_scale = scale(form.along(program.c))
    tableau = Tableau(costs, form.G, form.h)
    if tableau.status != "optimal":
        ray = tuple(form.moved(tableau.ray)) if tableau.ray else None
        return Relaxation(tableau.status, ray=ray)
    denominator = tableau.denominator
    x = tuple(start + ratio(t, denominator) for start, t in zip(form.origin, form.moved(tableau.x)))
    y = list(map(mul, tableau.dual, form.factors))
    first, end = len(program.at_most), len(program.at_most) + len(program.equal)
    y[first:] = map(sub, y[first:end], y[end:])
    multipliers = tuple([ratio(u, denominator * cost_scale) for u in y])
    return Relaxation(
        "optimal", tidy(sum(map(mul, program.c, x))), tuple(map(tidy, x)), multipliers
    )


def solve_lp(
    c: object,
    A_ub: object = None,
    b_ub: object = None,
    A_eq: object = None,
    b_eq: object = None,
    bounds: object = (0, None),
) -> Relaxation:
    """Minimise cx subject to A_ub x <= b_ub, A_eq x = b_eq and the bounds, exactly.

    `multipliers` has a y >= 0 for each row of A_ub, then a z for each row of A_eq, such that
    c + A_ub'y + A_eq'z is zero wherever x is strictly between its bounds.
    """
    program = read_program(exact, c, A_ub, b_ub, A_eq, b_eq, bounds)
    return solve_program(program)


class Solved(NamedTuple):
    name: str
    sign: int
    """1 if it was minimised, and -1 if maximised."""
    answer: Relaxation
    variables: list[str] | None = None
    """Their names, if it is a Model."""
    program: Program | None = None
    """As it was minimised. A relaxation has none."""
    constant: Number = 0

    @property
    def value(self) -> Number | None:
        if self.answer.value is None or self.program is None:
            return self.answer.value
        return plain(self.sign * self.answer.value + self.constant)


def inequalities(program: Program) -> list[list[Number]]:
    """Its rows, and then its bounds as rows."""
    rows = program.rows
    for axis, (low, high) in zip(axes(len(program.c)), program.bounds):
        if low is not None:
            rows.append([*map(neg, axis), -low])
        if high is not None:
            rows.append([*axis, high])
    return rows


def proof_of(program: Program, answer: Relaxation) -> dict[str, Vector | None]:
    """A feasible point if it is unbounded, and otherwise multipliers of its `inequalities`."""
    c, rows, n = program.c, inequalities(program), len(program.c)
    bounds: list[tuple[int | None, None]] = [(None, None)] * n
    if answer.status != "optimal":
        # Find the least excess by which some row must fail.
        c, rows = [0] * n + [1], [[*row[:-1], -1, row[-1]] for row in rows]
        bounds.append((0, None))
    solved = solve_program(Program(c, rows, [], bounds))
    if answer.status == "unbounded":
        return {"x": solved.x and solved.x[:n]}
    return {"multipliers": solved.multipliers}
