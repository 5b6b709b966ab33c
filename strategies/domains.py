"""The domains that claims range over."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import islice
from random import Random
from typing import Any, ClassVar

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

MatrixTest = Callable[[IntMatrix], object]

_MAKERS = {"cover": "covering", "pack": "packing", "partition": "partitioning"}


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

    kind: str
    c: str
    D: str
    start: bool
    max_rows: int
    max_columns: int
    A: str | MatrixTest = "any"
    has_own_width: bool = field(default=False, compare=False)
    forall: tuple[Variable, ...] = ()
    b: str = "unit"

    _limits: ClassVar = {"max_rows": 30, "max_columns": 12}

    def __post_init__(self) -> None:
        if not (callable(self.A) and isinstance(self.A, Hashable)):
            function = ", or a function from a tuple of rows to a bool"
            check_class("A", self.A, [*A_CLASSES, *WEIGHTS], function)
        check_class("b", self.b, B_CLASSES)
        check_class("c", self.c, C_CLASSES)
        check_class("D", self.D, D_CLASSES)
        check_flag("start", self.start)
        for name, limit in self._limits.items():
            value = getattr(self, name)
            if type(value) is not int or not 1 <= value <= limit:
                raise InputError(f"{name} is {value!r}; it must be an integer from 1 to {limit}")

    def _as_written(self) -> tuple[str, list[str]]:
        """The function that makes it, and its arguments but for the limits."""
        arguments = [f'c="{self.c}"', f'D="{self.D}"']
        if self.A != "any":
            arguments.insert(0, f"A={short_name(self.A)}" if callable(self.A) else f'A="{self.A}"')
        if self.b != "unit":
            arguments.append(f'b="{self.b}"')
        if self.start:
            arguments.append("start=True")
        return _MAKERS[self.kind], arguments

    def __repr__(self) -> str:
        maker, arguments = self._as_written()
        limits = {name: getattr(self, name) for name in self._limits}
        arguments += [f"{name}={k}" for name, k in limits.items() if k != DEFAULT_LIMIT]
        written = f"{maker}({', '.join(arguments)})"
        forall = ", ".join(f'"{variable.name}": {variable}' for variable in self.forall)
        return f"{written}, forall={{{forall}}}" if forall else written

    def quantified(self, forall: Mapping[str, Variable]) -> "Domain":
        return replace(self, forall=tuple(replace(forall[k], name=k) for k in sorted(forall)))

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
        return self.A != "any" and self.A not in WEIGHTS

    @property
    def _named_class(self) -> str:
        """The class that a user's function picks from is that of all matrices."""
        return self.A if isinstance(self.A, str) and self.restricts_A else "any"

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
        return drawing.cases(self, A_CLASSES[self._named_class])

    def grid(self) -> dict[tuple[str, str], protocol.Domain]:
        return {(c, D): replace(self, c=c, D=D) for c in C_CLASSES for D in D_CLASSES}

    def all_matrices(
        self, n: int, m: int, on_candidate: OnCandidate = None
    ) -> Iterator[Constraints]:
        candidates = _announced(listing.all_candidates(self._named_class, n, m), on_candidate)
        return (Constraints(self.kind, A) for A in self._members(candidates))

    @property
    def _listed_kind(self) -> str:
        """With a free b, or fractions in A, any pattern has a partition, as it has a cover."""
        return self.kind if self.b == "unit" and self.A != "nonnegative" else "cover"

    def _members(self, candidates: Iterable[IntMatrix]) -> Iterator[IntMatrix]:
        return (A for A in candidates if self.admits(Constraints(self._listed_kind, A)))

    def matrices_up_to_order(
        self, n: int, m: int, on_candidate: OnCandidate = None
    ) -> Iterator[IntMatrix]:
        listed = listing.up_to_order(self._named_class, self._listed_kind, n, m)
        for A in _announced(listed, on_candidate):
            if not all(map(any, zip(*A))):
                continue
            if callable(self.A):
                # A user's function may depend on order, so only all orders can rule a class out.
                yield from islice(self._members(_announced(listing.orders_of(A), on_candidate)), 1)
            else:
                yield A

    def irredundant_matrices(
        self, n: int, m: int, weights: frozenset[int], on_candidate: OnCandidate = None
    ) -> Iterator[IntMatrix]:
        listed = listing.up_to_order(self._named_class, self._listed_kind, n, m, weights)
        return self._members(_announced(listed, on_candidate))

    def structured_matrices(self, n: int, m: int | None = None) -> Iterator[IntMatrix]:
        wanted = A_CLASSES[self._named_class]
        fitting = (A for A in structured(n) if len(A) == (m or min(len(A), self.max_rows)))
        testable = (A for A in fitting if not wanted.is_slow_at(n, len(A)))
        return self._members(filter(None, map(wanted.arranged, testable)))

    def _random_patterns(self, n: int, m: int, rng: np.random.Generator) -> Iterator[Constraints]:
        kind, wanted = self._listed_kind, A_CLASSES[self._named_class]
        if callable(self.A):
            return matrices.random_accepted(self.admits, kind, n, m, rng)
        if wanted.is_disjoint:
            return matrices.random_disjoint(kind, n, m, rng)
        if self.restricts_A:
            return matrices.random_members(wanted, kind, n, m, rng)
        return matrices.random_matrices(kind, n, m, rng)

    def random_matrices(self, n: int, m: int, rng: np.random.Generator) -> Iterator[Constraints]:
        patterns = self._random_patterns(n, m, rng)
        if not self.is_weighted:
            return patterns
        chance = Random(int(rng.integers(2**62)))
        return (self.with_weights(Constraints(self.kind, k.A), chance) for k in patterns)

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
    kind: str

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
        width = DEFAULT_LIMIT if max_columns is None else max_columns
        return Domain(self.kind, c, D, start, max_rows, width, A, max_columns is not None, b=b)


covering = _DomainMaker("cover")
packing = _DomainMaker("pack")
partitioning = _DomainMaker("partition")
