"""The domains that claims range over."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from itertools import islice, repeat
from random import Random
from typing import Any

import numpy as np
from hypothesis.strategies import SearchStrategy

from qspcheck import domain as protocol
from qspcheck.domain import (
    DEFAULT_LIMIT,
    CostBatch,
    CostClass,
    DrawValue,
    OnCandidate,
)
from qspcheck.engines import work
from qspcheck.errors import InputError
from qspcheck.predicate.own_test import OwnTest, short_name
from qspcheck.problem.classes import outside_class
from qspcheck.problem.constraints import Constraints
from qspcheck.problem.instance import Case, Instance, constraints_of
from qspcheck.problem.layout import PATTERN, Blocks
from qspcheck.problem.numbers import IntMatrix, exact_vector
from qspcheck.problem.variables import START, Variable

from . import drawing, listed_costs, listing, matrices, random_costs
from .classes import B_CLASSES, C_CLASSES, D_CLASSES, WEIGHTS, check_class, check_flag
from .matrix_classes import A_CLASSES
from .random_values import RandomValues
from .structured import structured
from .weights import weighted

MatrixTest = Callable[[Any], object]

_KINDS = {"packing": "pack", "knapsack": "pack", "partitioning": "partition"}
_FIXED_ROWS = ("unconstrained", "knapsack")


def _check_limit(name: str, given: object, most: int) -> None:
    if type(given) is not int or not 1 <= given <= most:
        raise InputError(f"{name} is {given!r}; it must be an integer from 1 to {most}")


def _announced(candidates: Iterable[IntMatrix], on_candidate: OnCandidate) -> Iterator[IntMatrix]:
    for A in candidates:
        if on_candidate is not None:
            on_candidate()
        yield A


@dataclass(frozen=True)
class Domain:
    """Every feasible instance of a class, with rational costs and no zero row or column in A.

    `max_rows` and `max_columns` say how far the engines look; they do not limit membership.
    `qspcheck.domain` describes the methods that the engines use.
    """

    maker: str
    """The name of the function that makes it."""
    c: str
    D: str
    max_rows: int
    max_columns: int = DEFAULT_LIMIT
    has_own_width: bool = field(default=False, compare=False)
    A: str | MatrixTest = "any"
    b: str = "unit"
    start: bool = False
    forall: tuple[Variable, ...] = ()

    def __post_init__(self) -> None:
        if not (callable(self.A) and isinstance(self.A, Hashable)):
            function = ", or a function from a tuple of rows to a bool"
            check_class("A", self.A, [*A_CLASSES, *WEIGHTS], function)
        check_class("b", self.b, B_CLASSES)
        check_class("c", self.c, C_CLASSES)
        check_class("D", self.D, D_CLASSES)
        check_flag("start", self.start)
        _check_limit("max_columns", self.max_columns, 12)
        if self.maker not in _FIXED_ROWS:
            _check_limit("max_rows", self.max_rows, 30)

    def __repr__(self) -> str:
        """As it is written. The stand-alone checker reads this."""
        arguments = [f'c="{self.c}"', f'D="{self.D}"']
        if self.maker not in _FIXED_ROWS:
            if self.A != "any":
                A = short_name(self.A) if callable(self.A) else f'"{self.A}"'
                arguments.insert(0, f"A={A}")
            if self.b != "unit":
                arguments.append(f'b="{self.b}"')
            if self.start:
                arguments.append("start=True")
            if self.max_rows != DEFAULT_LIMIT:
                arguments.append(f"max_rows={self.max_rows}")
        elif self.b == "integer":
            arguments.append("integer=True")
        if self.max_columns != DEFAULT_LIMIT:
            arguments.append(f"max_columns={self.max_columns}")
        written = f"{self.maker}({', '.join(arguments)})"
        forall = ", ".join(f'"{variable.name}": {variable}' for variable in self.forall)
        return f"{written}, forall={{{forall}}}" if forall else written

    def quantified(self, forall: Mapping[str, Variable]) -> "Domain":
        return replace(self, forall=tuple(replace(forall[k], name=k) for k in sorted(forall)))

    def _as_wide_as(self, max_columns: int | None) -> "Domain":
        if max_columns is None:
            return self
        return replace(self, max_columns=max_columns, has_own_width=True)

    @cached_property
    def kind(self) -> str:
        return _KINDS.get(self.maker, "cover")

    @cached_property
    def variables(self) -> tuple[Variable, ...]:
        return (START,) * self.start + self.forall

    @cached_property
    def blocks(self) -> Blocks:
        c = Variable(("columns",), wanted=self.c_class, name="c")
        D = Variable(("columns", "columns"), wanted=self.D_class, name="D")
        A = WEIGHTS.get(self.A, PATTERN) if isinstance(self.A, str) else PATTERN
        return c, D, *self.variables, A, B_CLASSES[self.b]

    @cached_property
    def is_weighted(self) -> bool:
        return self.A in WEIGHTS or self.b != "unit"

    @property
    def row_counts(self) -> range:
        return range(min(1, self.max_rows), self.max_rows + 1)

    @property
    def c_class(self) -> CostClass:
        return C_CLASSES[self.c]

    @property
    def D_class(self) -> CostClass:
        return D_CLASSES[self.D]

    @property
    def restricts_A(self) -> bool:
        return self.A not in ("any", *WEIGHTS) or not self.max_rows

    @property
    def _named_class(self) -> str:
        """The class that a user's function picks from is that of all matrices."""
        return self.A if isinstance(self.A, str) and self.A in A_CLASSES else "any"

    @cached_property
    def _own_test(self) -> OwnTest:
        assert callable(self.A)
        return self.A if isinstance(self.A, OwnTest) else OwnTest(self.A)

    def _outside_A_class(self, A: Any) -> str | None:
        """A class other than "any" has only 0-1 matrices."""
        if callable(self.A):
            return None if self._own_test(A) else f"{short_name(self.A)}(A) is false"
        wanted = A_CLASSES[self._named_class]
        return None if wanted.holds(A) else f"A is not {wanted.complaint}"

    def test_cost(self, n: int, m: int) -> int:
        return A_CLASSES[self._named_class].cost(n, m) + work.OWN_TEST * callable(self.A)

    def _why_not_matrix(self, constraints: Constraints) -> str | None:
        if not self.max_rows:
            return "the instance has constraints, as A has rows" if constraints.m else None
        if self.maker == "knapsack" and constraints.m != 1:
            return "a knapsack has just one row"
        *_, A, b = self.blocks
        problem = None
        if not constraints.is_unit:
            problem = A.why_not(constraints.A) or b.why_not(constraints.b)
        return problem or matrices.flaw(constraints) or self._outside_A_class(constraints.A)

    def admits(self, constraints: Constraints) -> bool:
        return not self._why_not_matrix(constraints)

    def why_not(self, case: Case) -> str | None:
        p, constraints = case.p, constraints_of(case.p)
        if p.kind != self.kind:
            return f"the instance is a {p.kind}, not a {self.kind}"
        if case.start is not None and (problem := constraints.violation(case.start)):
            return f"the start is not feasible: {problem}"
        for variable in self.forall:
            value = case.forall.get(variable.name)
            if value is None:
                continue
            if problem := variable.misshapen(value, p.n, p.m) or variable.why_not(value):
                return problem
        return (
            self._why_not_matrix(constraints)
            or outside_class("c", (p.c,), self.c_class)
            or outside_class("D", p.D, self.D_class)
        )

    def __contains__(self, item: object) -> bool:
        """Exact membership of an instance, or of a pair (p, start)."""
        p, start = item if isinstance(item, tuple) and len(item) == 2 else (item, None)
        if not isinstance(p, Instance):
            return False
        start = None if start is None else exact_vector(start, "start", p.n)
        return self.why_not(Case(p, start, getattr(item, "forall", None))) is None

    def strategy(self) -> SearchStrategy[Any]:
        """Draws instances, or pairs (p, start) if the domain has `start=True`."""
        return self.cases() if self.variables else self.cases().map(lambda case: case.p)

    def cases(self) -> SearchStrategy[Case]:
        return drawing.cases(self)

    def grid(self) -> dict[tuple[str, str], protocol.Domain]:
        return {(c, D): replace(self, c=c, D=D) for c in C_CLASSES for D in D_CLASSES}

    def all_matrices(
        self, n: int, m: int, on_candidate: OnCandidate = None
    ) -> Iterator[Constraints]:
        candidates = _announced(listing.all_candidates(self._named_class, n, m), on_candidate)
        return (Constraints(self.kind, A, n) for A in candidates if self._is_pattern(n, A))

    @property
    def _listed_kind(self) -> str:
        """With a free b, or fractions in A, any pattern has a partition, as it has a cover."""
        return self.kind if self.b == "unit" and self.A != "nonnegative" else "cover"

    def _is_pattern(self, n: int, A: IntMatrix) -> bool:
        return self.admits(Constraints(self._listed_kind, A, n))

    def matrices_up_to_order(
        self, n: int, m: int, on_candidate: OnCandidate = None
    ) -> Iterator[IntMatrix]:
        listed = listing.up_to_order(self._named_class, self._listed_kind, n, m)
        for A in _announced(listed, on_candidate):
            if not all(map(any, zip(*A))):
                continue
            if callable(self.A):
                # A user's function may depend on order, so only all orders can rule a class out.
                orders = _announced(listing.orders_of(A), on_candidate)
                yield from islice(filter(partial(self._is_pattern, n), orders), 1)
            else:
                yield A

    def irredundant_matrices(
        self, n: int, m: int, weights: frozenset[int], on_candidate: OnCandidate = None
    ) -> Iterator[IntMatrix]:
        listed = listing.up_to_order(self._named_class, self._listed_kind, n, m, weights)
        return filter(partial(self._is_pattern, n), _announced(listed, on_candidate))

    def structured_matrices(self, n: int, m: int | None = None) -> Iterator[IntMatrix]:
        wanted = A_CLASSES[self._named_class]
        for A in structured(n) if self.max_rows else ():
            if len(A) == (m or min(len(A), self.max_rows)) and not wanted.is_slow_at(n, len(A)):
                arranged = wanted.arranged(A)
                if arranged and self._is_pattern(n, arranged):
                    yield arranged

    def random_matrices(self, n: int, m: int, rng: np.random.Generator) -> Iterator[Constraints]:
        kind = self._listed_kind
        patterns = matrices.random_members(self._named_class, kind, n, m, rng)
        if callable(self.A):
            patterns = matrices.random_accepted(partial(self._is_pattern, n), kind, n, m, rng)
        elif not self.max_rows:
            patterns = iter(()) if m else repeat(())
        return (Constraints(self.kind, A, n) for A in patterns)

    def with_weights(
        self, pattern: Constraints, rng: Random, constants: Sequence[int] = ()
    ) -> Constraints:
        *_, A, b = self.blocks
        return weighted(pattern, A, b, rng, constants) if self.is_weighted else pattern

    def listed_costs(self, n: int) -> CostBatch:
        return listed_costs.listed_costs(n, *self.blocks[:2])

    def random_costs(
        self, n: int, count: int, rng: np.random.Generator, constants: Sequence[int]
    ) -> CostBatch:
        return random_costs.random_costs(n, count, rng, constants, self.c_class, self.D_class)

    def random_values(self, rng: np.random.Generator, constants: Sequence[int]) -> DrawValue:
        return RandomValues(rng, constants)


@dataclass(frozen=True)
class _DomainMaker:
    name: str

    def __call__(
        self,
        c: str = "any",
        D: str = "any",
        *,
        A: str | MatrixTest = "any",
        b: str = "unit",
        start: bool = False,
        max_rows: int = DEFAULT_LIMIT,
        max_columns: int | None = None,
    ) -> Domain:
        """The domain with A, c and D in the named classes.

        A is "any", "graph", "bipartite", "interval", "disjoint", "balanced", "totally_unimodular",
        or a function from a tuple of rows to a bool. c is "any", "nonnegative", "positive", "unit"
        or "zero". D is "any", "symmetric", "diagonal", "nonnegative", "nonpositive", "submodular",
        "psd", "nsd", "nonnegative_psd", "positive_definite" or "zero".
        A holds weights if it is "integer" or "nonnegative". b is "unit", "integer" or "positive".
        With `start=True`, the predicate is `(p, start)`.
        """
        return Domain(self.name, c, D, max_rows, A=A, b=b, start=start)._as_wide_as(max_columns)


covering, packing, partitioning = map(_DomainMaker, ("covering", "packing", "partitioning"))


def unconstrained(c: str = "any", D: str = "any", *, max_columns: int | None = None) -> Domain:
    """Minimise over all 0-1 points, with c and D in the classes that `covering` takes."""
    return Domain("unconstrained", c, D, max_rows=0)._as_wide_as(max_columns)


def knapsack(
    c: str = "any", D: str = "any", integer: bool = False, max_columns: int | None = None
) -> Domain:
    """Maximise subject to one row: the weights `p.A[0]` and the capacity `p.b[0]`.

    All are positive, and whole if `integer`. An item need not fit. By default there are at most 6.
    """
    check_flag("integer", integer)
    A, b = ("integer", "integer") if integer else ("nonnegative", "positive")
    return Domain("knapsack", c, D, max_rows=1, A=A, b=b)._as_wide_as(max_columns)
