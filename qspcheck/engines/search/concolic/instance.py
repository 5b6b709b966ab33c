"""An Instance on traced numbers, and the functions that stand in for others in a traced run.

Where our own code chooses, as `best` and the simplex method do, only the reason why the answer is
right is noted, and not the way to it. So the cell is as large as it can be.
"""

from abc import ABCMeta
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cached_property, partial
from itertools import chain, compress
from operator import mul
from typing import Any

import numpy as np

from qspcheck.engines.search.concolic.traced import (
    AT_MOST,
    BELOW,
    EXACT,
    PRICES,
    TRACED,
    WINS,
    Floats,
    Notes,
    traced,
    untraced,
)
from qspcheck.predicate.exact.precise import as_float
from qspcheck.problem.algorithm import Run, saxena_arora
from qspcheck.problem.constraints import FITS, points
from qspcheck.problem.general_lp import read_program, solve_lp
from qspcheck.problem.instance import Instance, constraints_of, costs_of
from qspcheck.problem.numbers import exact, listed, rows_of
from qspcheck.problem.relaxation import LinearProgram, Relaxation

_MAX_TABULATED_COLUMNS = 8


def _slopes_of(entries: Sequence[Any], count: int) -> Floats:
    flat = np.zeros(count)
    return np.array([getattr(entry, "slope", flat) for entry in entries])


def _winner(values: list[Any], pick: Any, notes: Notes) -> int:
    """The place of the first that `min` or `max` picks. It notes how that stands to each other."""
    numbers = list(map(untraced, values))
    place = numbers.index(pick(numbers))
    best, site = values[place], notes.here() + WINS
    for k, other in enumerate(values):
        if k != place:
            low, high = (best, other) if pick is min else (other, best)
            notes.append(
                (site, low, high, BELOW if k < place else AT_MOST, numbers[k] == numbers[place])
            )
    return place


class TracedInstance(Instance):
    """Its private parts are plain, so any code of ours can use it."""

    def __init__(
        self,
        p: Instance,
        slopes: Floats,
        notes: Notes,
        of_points: dict[Any, Floats],
        weights: Floats | None = None,
    ) -> None:
        """`slopes` has a row for each entry of c and D, and `weights` for those of A and b.

        `of_points` caches the slopes of values.
        """
        self._constraints, self._c, self._D = constraints_of(p), p.c, p.D
        self._costs = self._table = self._relaxation = None
        self._plain, self._slopes, self._notes, self._of_points = p, slopes, notes, of_points
        self._weights = weights
        self._known: dict[Any, Any] = {}

    def _once(self, key: object, make: Callable[[], Any]) -> Any:
        if key not in self._known:
            self._known[key] = make()
        return self._known[key]

    def _numbers(self, values: Iterable[Any], slopes: Floats) -> tuple[Any, ...]:
        pairs = zip(values, slopes, abs(slopes).sum(axis=1).tolist())
        return tuple([self._number(v, slope) if moves else v for v, slope, moves in pairs])

    def _number(self, value: Any, slope: Floats) -> Any:
        return traced(value.numerator, value.denominator, slope, self._notes)

    @cached_property
    def c(self) -> Any:
        return self._numbers(self._c, self._slopes)

    @cached_property
    def D(self) -> Any:
        return rows_of(self._numbers(chain(*self._D), self._slopes[self.n :]), self.n)

    @cached_property
    def A(self) -> Any:
        A, slopes = self._plain.A, self._weights
        return A if slopes is None else rows_of(self._numbers(chain(*A), slopes), self.n)

    @cached_property
    def b(self) -> Any:
        b, slopes = self._plain.b, self._weights
        return b if slopes is None else self._numbers(b, slopes[-self.m :])

    def solutions(self) -> Any:
        """With free weights, it notes why each point is a solution, or is none."""
        if self._weights is None:
            return self._plain.solutions()
        fits = FITS[self.kind]

        def is_solution(x: Sequence[int]) -> bool:
            return all(fits(sum(compress(row, x)), bound) for row, bound in zip(self.A, self.b))

        return self._once("solutions", lambda: tuple(filter(is_solution, points(self.n))))

    def primes(self) -> Any:
        self.solutions()
        return self._plain.primes()

    def _slope_at(self, x: Sequence[Any]) -> Floats:
        point = np.array(x, dtype=float)
        return np.concatenate([point, np.outer(point, point).ravel()]) @ self._slopes  # type: ignore[no-any-return]

    def _whole_value(self, x: tuple[int, ...]) -> Any:
        if x not in self._of_points:
            self._of_points[x] = self._slope_at(x)
        if self._plain._table is None and self.n <= _MAX_TABULATED_COLUMNS:
            self._plain._tabulate()
        return self._number(self._plain.value(x), self._of_points[x])

    def value(self, x: Any) -> Any:
        x = tuple(listed(x, "x", "a list of numbers"))
        if (kinds := set(map(type, x))) == {int}:
            return self._whole_value(x)
        value, slope = self._plain.value(x), self._slope_at(x)
        if not kinds.isdisjoint(TRACED):
            slope += np.array(self._plain.gradient(x), dtype=float) @ _slopes_of(x, len(slope))
        return self._number(value, slope)

    def gradient_slopes(self, x: Sequence[Any]) -> Floats:
        n, point = self.n, np.array(x, dtype=float)
        of_D = self._slopes[n:].reshape(n, n, -1)
        slopes: Floats = self._slopes[:n] + point @ (of_D + of_D.transpose(1, 0, 2))
        if any(type(entry) in TRACED for entry in x):
            D = np.array(self._D, dtype=float)
            slopes += (D + D.T) @ _slopes_of(x, slopes.shape[1])
        return slopes

    def gradient(self, x: Any) -> Any:
        x = listed(x, "x", "a list of numbers")
        return self._numbers(self._plain.gradient(x), self.gradient_slopes(x))

    def _best_of(self, values: list[Any]) -> Any:
        return values[_winner(values, min if self.kind == "cover" else max, self._notes)]

    def best(self, xs: Iterable[Any]) -> Any:
        return self._best_of([self.value(x) for x in xs])

    def optimum(self) -> Any:
        values = map(self._whole_value, self.solutions())
        return self._once("optimum", lambda: self._best_of(list(values)))

    def reduced_costs(self, lp: LinearProgram, slopes: Floats) -> list[Any]:
        """Of an LP whose objective has these slopes. It notes why the LP ended as it did."""
        tableau, site = lp.tableau, self._notes.here() + PRICES
        sign, scale = lp.constraints.sign, tableau.denominator * lp.scale
        if lp.status == "unbounded":
            fall = sign * sum(map(mul, lp.numerators, tableau.ray))
            slope = sign * np.array(tableau.ray, dtype=float) @ slopes
            self._notes.append(
                (site + 1, traced(fall, lp.scale, slope, self._notes), 0, BELOW, False)
            )
        if lp.status != "optimal":
            return []
        edges = np.array([column[1 : self.n + 1] for column in tableau.columns], dtype=float)
        rises = zip(tableau.columns, edges @ slopes * (sign / tableau.denominator))
        reduced = [traced(column[0], scale, slope, self._notes) for column, slope in rises]
        self._notes += [(site, 0, cost, AT_MOST, not cost.numerator) for cost in reduced]
        return reduced

    def _relaxed(self, box: bool) -> Relaxation:
        costs = costs_of(self._plain)
        if any(map(any, costs.Q)):
            # The optimum's value has the slope that it would have if x stood still.
            relaxed = self._plain.relaxation(box)
            return relaxed if relaxed.x is None else replace(relaxed, value=self.value(relaxed.x))
        constraints = self._constraints.boxed if box else self._constraints
        lp = LinearProgram(constraints, costs.c, costs.scale)
        slopes = self._slopes[: self.n] if lp.x is None else self.gradient_slopes(lp.x)
        reduced = dict(zip(lp.tableau.nonbasic, self.reduced_costs(lp, slopes)))
        if lp.x is None:
            return Relaxation(lp.status, ray=lp.ray)
        dual = [reduced.get(row, 0) for row in range(self.n + 1, len(lp.tableau.values))]
        return Relaxation(
            lp.status, self.value(lp.x), lp.x, tuple(constraints.row_multipliers(dual))
        )

    def relaxation(self, box: bool = False) -> Any:
        return self._once(f"relaxation {box}", lambda: self._relaxed(box))

    def replace(self, *, c: Any = None, D: Any = None, **others: Any) -> Instance:
        c = self.c if c is None else listed(c, "c", "a list of numbers")
        D = self.D if D is None and len(c) == self.n else D
        return _traced_like(partial(self._plain.replace, **others), c, D)

    def __eq__(self, other: object) -> bool:
        return self._plain == getattr(other, "_plain", other)

    def __hash__(self) -> int:
        return hash(self._plain)


def _traced_like(make: Callable[..., Instance], c: Sequence[Any], D: Any) -> Instance:
    """The plain instance that is made of these costs, with their slopes."""
    D = D if D is None else [listed(row, "D", "a list") for row in listed(D, "D", "a list")]
    p = make(c=c, D=D)
    entries = [*c, *([0] * p.n**2 if D is None else chain(*D))]
    if (one := next((entry for entry in entries if type(entry) in TRACED), None)) is None:
        return p
    return TracedInstance(p, _slopes_of(entries, len(one.slope)), one.notes, {})


def _instance(kind: str, A: Any, c: Any, D: Any = None, b: Any = None) -> Instance:
    return _traced_like(partial(Instance, kind, A, b=b), listed(c, "c", "a list of numbers"), D)


def _fraction(top: Any = 0, bottom: Any = None) -> Any:
    if type(top) in TRACED or type(bottom) in TRACED:
        return top if bottom is None else top / bottom
    return Fraction(top, bottom)


def _class_like(kind: type, make: Callable[..., Any]) -> type:
    """It passes for the class, but `make` makes its objects."""

    class Like(ABCMeta):
        __call__ = staticmethod(make)

        def __instancecheck__(cls, value: Any) -> bool:
            return isinstance(value, kind)

    return Like(kind.__name__, (kind,), {"__module__": __name__})


def _algorithm(p: Instance, start: Iterable[Any]) -> Run:
    run = saxena_arora(p, start := list(start))
    if isinstance(p, TracedInstance):
        for lp, x in zip(run.steps, (start, *run.iterates)):
            p.reduced_costs(lp, p.gradient_slopes(x))
    return run


def _general_lp(*given: Any, **named: Any) -> Relaxation:
    """The value has the slope of the Lagrangian at the optimum."""
    solved = solve_lp(*given, **named)
    if solved.x is None or solved.multipliers is None:
        return solved

    def read(entry: Any, place: str) -> Any:
        return entry if type(entry) in TRACED else exact(entry, place)

    program = read_program(read, *given, **named)
    rows = zip(solved.multipliers, program.at_most + program.equal)
    priced = sum(y * (sum(map(mul, row, solved.x)) - row[-1]) for y, row in rows if y)
    return replace(solved, value=sum(map(mul, program.c, solved.x)) + priced)


def _extreme(pick: Any, notes: Notes, /, *given: Any, key: Any = None, **named: Any) -> Any:
    """`min` or `max`. Of keys that are tuples, the later entries are taken to break ties."""
    if not (items := list(given[0] if len(given) == 1 else given)):
        return pick(items, **named)
    keys = items if key is None else list(map(key, items))
    if (kinds := set(map(type, keys))) <= EXACT and not kinds.isdisjoint(TRACED):
        return items[_winner(keys, pick, notes)]
    before, place = len(notes), pick(range(len(keys)), key=keys.__getitem__)
    if kinds == {tuple} and len(notes) > before and all(type(k[0]) in TRACED for k in keys):
        del notes[before:]
        _winner([k[0] for k in keys], pick, notes)
    return items[place]


def versions(notes: Notes) -> dict[Any, Any]:
    """What a traced run calls in the place of each."""
    return {
        min: partial(_extreme, min, notes),
        max: partial(_extreme, max, notes),
        float: _class_like(float, lambda v=0: v if type(v) in TRACED else as_float(v)),
        Fraction: _class_like(Fraction, _fraction),
        Instance: _class_like(Instance, _instance),
        saxena_arora: _algorithm,
        solve_lp: _general_lp,
    }
