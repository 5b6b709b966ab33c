"""A quadratic set covering, packing or partitioning problem, in exact arithmetic."""

from collections.abc import Iterable, Mapping, Sequence
from types import MappingProxyType
from typing import Any, NamedTuple

from qspcheck.errors import InputError
from qspcheck.problem.constraints import KINDS, Constraints, codes, require_enumerable
from qspcheck.problem.costs import Costs
from qspcheck.problem.numbers import (
    Matrix,
    Number,
    Point,
    Vector,
    exact_matrix,
    exact_vector,
    from_json,
    listed,
    ratio,
    ratios,
    to_integers,
    to_json,
    written,
)
from qspcheck.problem.relaxation import Relaxation, solve_relaxation
from qspcheck.problem.variables import Value, exact_values, flattened

# The value of every 0-1 vector, by its code, as numerators; and their denominator.
Table = tuple[list[int], int]

# Up to this many columns, all the values cost about as much as three.
_WORTH_A_TABLE = 6


def _right_hand_side(given: object, m: int) -> Vector:
    b = exact_vector(given, "b")
    if len(b) != m:
        raise InputError(f"b needs an entry for each row of A, so {m}, but it has {len(b)}")
    for i, bound in enumerate(b, 1):
        if bound <= 0:
            raise InputError(f"b, entry {i} is {written(bound)}; it must be positive")
    return b


class Instance:
    """Optimise cx + x'Dx over 0-1 vectors x. Immutable and hashable.

    A "cover" minimises over Ax >= b, a "pack" maximises over Ax <= b, and a "partition" maximises
    over Ax = b. Entries are ints, Fractions or strings such as "3/4". Those of A are nonnegative,
    and those of b positive. D may be left out, as zero, and b as all ones. An A with no rows is no
    constraint.
    """

    __slots__ = ("_D", "_c", "_constraints", "_costs", "_relaxation", "_table")

    def __init__(self, kind: str, A: object, c: object, D: object = None, b: object = None) -> None:
        if kind not in KINDS:
            raise InputError(f'kind is {kind!r:.40}; it must be "cover", "pack" or "partition"')
        rows = exact_matrix(A, "A")
        n = len(rows[0] if rows else (c := listed(c, "c", "a list of numbers")))
        if not n:
            raise InputError(f"A is empty{'' if rows else ', and so is c'}; it needs a column")
        for i, row in enumerate(rows, 1):
            if (least := min(row)) < 0:
                place = f"row {i} of A, entry {row.index(least) + 1}"
                raise InputError(f"{place} is {written(least)}; a weight cannot be negative")
        bounds = None if b is None else _right_hand_side(b, len(rows))
        self._constraints = Constraints(kind, rows, n, bounds)
        self._c = exact_vector(c, "c", n)
        self._D = ((0,) * n,) * n if D is None else exact_matrix(D, "D", n)
        if len(self._D) != n:
            raise InputError(f"D needs a row for each column, so {n}, but it has {len(self._D)}")
        self._table: Table | None = None
        self._costs: Costs | None = None
        self._relaxation: Relaxation | None = None

    @property
    def kind(self) -> str:
        return self._constraints.kind

    @property
    def A(self) -> Matrix:
        return self._constraints.A

    @property
    def b(self) -> Vector:
        return self._constraints.b

    @property
    def c(self) -> Vector:
        return self._c

    @property
    def D(self) -> Matrix:
        return self._D

    @property
    def m(self) -> int:
        """The number of rows."""
        return self._constraints.m

    @property
    def n(self) -> int:
        """The number of columns."""
        return self._constraints.n

    def value(self, x: Iterable[object]) -> Number:
        """cx + x'Dx, at any point."""
        if self._table is None and self._costs and len(self._c) <= _WORTH_A_TABLE:
            self._tabulate()
        if self._table and isinstance(x, (tuple, list)):
            table, scale = self._table
            try:
                value = table[codes(len(self._c))[tuple(x)]]
                return value if scale == 1 else ratio(value, scale)
            except (KeyError, TypeError):
                pass  # Not a 0-1 vector.
        return costs_of(self).value(*self._whole(x))

    def _whole(self, x: Iterable[object]) -> tuple[Sequence[int], int]:
        """The numerators of x, and their denominator."""
        return to_integers(exact_vector(x, "x", self.n))

    def gradient(self, x: Iterable[object]) -> Vector:
        """c + (D + D')x."""
        whole, denominator = self._whole(x)
        costs = costs_of(self)
        return ratios(costs.gradient(whole, denominator), denominator * costs.scale)

    def solutions(self) -> tuple[Point, ...]:
        """The 0-1 solutions, in lexicographic order."""
        return self._constraints.solutions.all

    def primes(self) -> tuple[Point, ...]:
        """The covers that can drop no column, or the packs and partitions that can add none."""
        return self._constraints.solutions.primes

    def best(self, xs: Iterable[Iterable[object]]) -> Number:
        """The least value among `xs` for a cover, and the greatest otherwise."""
        pick = min if self._constraints.sign > 0 else max
        listed = self._constraints.listed
        if listed and (xs is listed.primes or xs is listed.all) and xs:
            table, scale = self._table or self._tabulate()
            best: int = pick((listed.of_all if xs is listed.all else listed.of_primes)(table))
            return best if scale == 1 else ratio(best, scale)
        values = [self.value(x) for x in xs]
        if not values:
            raise InputError("there is no best value among no points; is the instance infeasible?")
        return pick(values)

    def optimum(self) -> Number:
        """The best value of a 0-1 solution."""
        return self.best(self.solutions())

    def vertices(self, box: bool = False) -> tuple[Vector, ...]:
        """Those of the relaxation's region, with x <= 1 added if `box`, in lexicographic order."""
        require_enumerable(self.n)
        return (self._constraints.boxed if box else self._constraints).vertices

    def replace(
        self,
        *,
        kind: str | None = None,
        A: object = None,
        c: object = None,
        D: object = None,
        b: object = None,
    ) -> "Instance":
        """A copy with some parts changed. A zero D, or a b of ones, follows a change of size."""
        if D is None and any(map(any, self.D)):
            D = self.D
        q = Instance(
            self.kind if kind is None else kind,
            self.A if A is None else A,
            self.c if c is None else c,
            D,
            _stated_b(self) if b is None else b,
        )
        if kind is A is b is None and q.n == self.n:
            q._constraints = self._constraints
        return q

    def relaxation(self, box: bool = False) -> Relaxation:
        """The continuous problem over x >= 0, and x <= 1 only with `box`. It must be convex."""
        if box:
            return solve_relaxation(self._constraints.boxed, costs_of(self))
        if self._relaxation is None:
            self._relaxation = solve_relaxation(self._constraints, costs_of(self))
        return self._relaxation

    def _tabulate(self) -> Table:
        self._table = costs_of(self).table(), costs_of(self).scale
        return self._table

    def _parts(self) -> tuple[Any, ...]:
        return self.kind, self.A, self.c, self.D, self.b

    def __reduce__(self) -> tuple[Any, ...]:
        return Instance, self._parts()

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Instance):
            return NotImplemented
        return self._parts() == other._parts()

    def __hash__(self) -> int:
        return hash(self._parts())

    def __repr__(self) -> str:
        A, c, D, b = map(to_json, (self.A, self.c, self.D, _stated_b(self)))
        return f"Instance({self.kind!r}, A={A}, c={c}, D={D}{f', b={b}' if b else ''})"


def _stated_b(p: Instance) -> Vector | None:
    """None if b is all ones, and so goes without saying."""
    return None if p.b.count(1) == len(p.b) else p.b


def assemble(
    constraints: Constraints, c: Vector, D: Matrix, table: Table | None = None
) -> Instance:
    """An instance from parts that are known to be valid, with no checks and no copies."""
    p = Instance.__new__(Instance)
    p._constraints = constraints
    p._c = c
    p._D = D
    p._table = table
    p._costs = p._relaxation = None
    return p


def constraints_of(p: Instance) -> Constraints:
    return p._constraints


def costs_of(p: Instance) -> Costs:
    if p._costs is None:
        p._costs = Costs.of(p._c, p._D)
    return p._costs


class _Pair(NamedTuple):
    p: Instance
    start: Vector | None = None


class Case(_Pair):
    """What a claim is tried on: an instance, and a value for each further variable.

    It unpacks as `p, start`. The variables of `forall=` are in the mapping `forall`, by name.
    """

    forall: Mapping[str, Value] = MappingProxyType({})

    def __new__(
        cls, p: Instance, start: Vector | None = None, forall: Mapping[str, Any] | None = None
    ) -> "Case":
        return cls.of(p, {"start": start} | ({} if forall is None else exact_values(forall)))

    @staticmethod
    def of(p: Instance, values: Mapping[str, Any]) -> "Case":
        """The inverse of `variables`. The values are trusted to be exact, and in that order."""
        forall = dict(values)
        case = tuple.__new__(Case, (p, forall.pop("start", None)))
        if forall:
            case.forall = forall
        return case

    def _replace(self, **changes: Any) -> Any:
        return Case(**self._asdict() | vars(self) | changes)

    def __eq__(self, other: object) -> bool:
        return super().__eq__(other) is True and self.forall == getattr(other, "forall", {})

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __hash__(self) -> int:
        return hash((*self, *self.forall.items()))

    def __repr__(self) -> str:
        forall = f", forall={self.forall}" if self.forall else ""
        return f"Case(p={self.p!r}, start={self.start!r}{forall})"

    @property
    def variables(self) -> dict[str, Value]:
        """The start if there is one, then the others by name."""
        return dict(self.forall) if self.start is None else {"start": self.start, **self.forall}

    @property
    def arguments(self) -> tuple[Any, ...]:
        """The instance, then the value of each variable."""
        return self.p, *self.variables.values()

    @property
    def further(self) -> Vector:
        """The entries of all the variables in one row. A matrix goes row by row."""
        return flattened(self.arguments[1:])

    def with_instance(self, p: Instance) -> "Case":
        """The same variables beside another instance."""
        return Case.of(p, self.variables)

    def with_start(self, start: Vector) -> "Case":
        return Case.of(self.p, {**self.forall, "start": start})

    def rebuilt(self) -> "Case":
        """From its bare numbers, with every check and with nothing that was worked out."""
        return Case(Instance(*self.p._parts()), self.start, self.forall)

    @property
    def size(self) -> tuple[int, int]:
        """Columns, then rows: the order in which witnesses are compared."""
        return self.p.n, self.p.m

    def to_json(self) -> dict[str, Any]:
        p = self.p
        parts = {
            "kind": p.kind,
            "A": p.A,
            "b": _stated_b(p),
            "c": p.c,
            "D": p.D,
            "start": self.start,
        }
        data = {key: to_json(part) for key, part in parts.items() if part is not None}
        if self.forall:
            data["forall"] = {name: to_json(value) for name, value in self.forall.items()}
        return data

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> "Case":
        """The inverse of `to_json`. Files that people wrote go through `qspcheck.inputs`."""
        *parts, start = from_json(
            [data["A"], data["c"], data["D"], data.get("b"), data.get("start")]
        )
        p = Instance(data["kind"], *parts)
        forall = data.get("forall")
        if isinstance(forall, dict):
            forall = {name: from_json(value) for name, value in forall.items()}
        return cls(p, None if start is None else exact_vector(start, "start", p.n), forall)
