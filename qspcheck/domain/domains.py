"""The domains that claims range over. `qspcheck.strategies` makes them."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import islice, product, repeat
from random import Random
from typing import Any

import numpy as np
from hypothesis.strategies import SearchStrategy
from more_itertools import side_effect

from qspcheck.domain import drawing, listing, matrices
from qspcheck.domain.listed_costs import listed_costs
from qspcheck.domain.matrix_classes import A_CLASSES, ANY, MatrixClass
from qspcheck.domain.random_costs import CostBatch, random_costs
from qspcheck.domain.random_values import RandomValues
from qspcheck.domain.structured import structured
from qspcheck.domain.weights import weighted
from qspcheck.errors import InputError
from qspcheck.problem.classes import C_CLASSES, D_CLASSES, CostClass, outside_class
from qspcheck.problem.constraints import Constraints
from qspcheck.problem.instance import Case, Instance, assemble, constraints_of
from qspcheck.problem.layout import Blocks
from qspcheck.problem.numbers import IntMatrix, exact_vector
from qspcheck.problem.variables import PATTERN, START, Variable, mismatch

Size = tuple[int, int]
"""Columns, then rows."""
MatrixTest = Callable[[Any], object]
OnCandidate = Callable[[IntMatrix], object]
"""Called for each matrix that a list looks at. It may raise to end the list."""

DEFAULT_LIMIT = 6
"""Of both `max_rows` and `max_columns`."""
WEIGHTS: dict[object, Variable] = {
    "integer": Variable(("rows", "columns"), low=0, name="A", integer=True),
    "nonnegative": Variable(("rows", "columns"), low=0, name="A"),
}
B_CLASSES = {
    "unit": Variable(("rows",), wanted=C_CLASSES["unit"], name="b"),
    "integer": Variable(("rows",), wanted=C_CLASSES["positive"], name="b", integer=True),
    "positive": Variable(("rows",), wanted=C_CLASSES["positive"], name="b"),
}
_KINDS = {"packing": "pack", "knapsack": "pack", "partitioning": "partition"}
_UNSAID = ('A="any"', 'b="unit"', "start=False", "integer=False", "max_rows=6", "max_columns=6")
# About what a user's own test of A costs, in calls of functions.
_OWN_TEST_COST = 100


class BrokenDomain(InputError):
    """The user's own test of A gave no answer."""


def short_name(test: object) -> str:
    """The same in every process."""
    while hasattr(test, "func"):
        test = test.func
    return str(getattr(test, "__name__", type(test).__name__))


@dataclass(frozen=True)
class Domain:
    """Every feasible instance of a class, with rational costs and no zero row or column in A.

    `max_rows` and `max_columns` say how far the engines look; they do not limit membership.
    Sizes are n columns and m rows.
    """

    maker: str
    """The name of the function that makes it."""
    c: str
    D: str
    A: str | MatrixTest
    b: str
    start: bool
    max_rows: int
    max_columns: int
    has_own_width: bool = field(compare=False)
    """Whether the user has set `max_columns`."""
    own_test: MatrixTest | None = field(compare=False)
    """If `A` is a function, this runs it in exact arithmetic."""
    forall: tuple[Variable, ...] = ()

    def __repr__(self) -> str:
        """As it is written. The stand-alone checker reads this."""
        A = short_name(self.A) if self.own_test else f'"{self.A}"'
        rest = [f'b="{self.b}"', f"start={self.start}", f"max_rows={self.max_rows}"]
        if self.maker in ("unconstrained", "knapsack"):
            A, rest = '"any"', [f"integer={self.b == 'integer'}"]
        given = f"A={A}", f'c="{self.c}"', f'D="{self.D}"', *rest, f"max_columns={self.max_columns}"
        written = f"{self.maker}({', '.join(k for k in given if k not in _UNSAID)})"
        forall = ", ".join(f'"{variable.name}": {variable}' for variable in self.forall)
        return f"{written}, forall={{{forall}}}" if forall else written

    def quantified(self, forall: Mapping[str, Variable]) -> "Domain":
        """The same domain with these further variables."""
        return replace(self, forall=tuple(replace(forall[k], name=k) for k in sorted(forall)))

    def grid(self) -> dict[tuple[str, str], "Domain"]:
        """The same domain under every pair of classes of c and D."""
        return {(c, D): replace(self, c=c, D=D) for c, D in product(C_CLASSES, D_CLASSES)}

    @cached_property
    def kind(self) -> str:
        return _KINDS.get(self.maker, "cover")

    @cached_property
    def variables(self) -> tuple[Variable, ...]:
        """What is quantified besides the instance: the start, then those of `forall` by name."""
        return (START, *self.forall) if self.start else self.forall

    @cached_property
    def blocks(self) -> Blocks:
        """c, D, the `variables`, A and b."""
        c = Variable(("columns",), wanted=self.c_class, name="c")
        D = Variable(("columns", "columns"), wanted=self.D_class, name="D")
        return c, D, *self.variables, WEIGHTS.get(self.A, PATTERN), B_CLASSES[self.b]

    @cached_property
    def c_class(self) -> CostClass:
        return C_CLASSES[self.c]

    @cached_property
    def D_class(self) -> CostClass:
        return D_CLASSES[self.D]

    @cached_property
    def _A_class(self) -> MatrixClass:
        """A user's function picks from the class of all matrices."""
        return A_CLASSES.get(self.A, ANY)

    @cached_property
    def is_weighted(self) -> bool:
        """Whether A or b has free numbers. The lists and streams below then hold 0-1 patterns."""
        return self.A in WEIGHTS or self.b != "unit"

    @property
    def row_counts(self) -> range:
        """From 1 to `max_rows`, or just 0 if there are no constraints."""
        return range(min(1, self.max_rows), self.max_rows + 1)

    @property
    def restricts_A(self) -> bool:
        return self.A not in ("any", *WEIGHTS) or not self.max_rows

    # Membership

    def _why_not_matrix(self, constraints: Constraints) -> str | None:
        A: Any = constraints.A  # Only the class of all matrices is asked about weights.
        if not self.max_rows:
            return "the instance has constraints, as A has rows" if A else None
        if self.maker == "knapsack" and len(A) != 1:
            return "a knapsack has just one row"
        if not constraints.is_unit and (
            problem := self.blocks[-2].why_not(A) or self.blocks[-1].why_not(constraints.b)
        ):
            return problem
        if problem := matrices.flaw(constraints):
            return problem
        if self.own_test and not self.own_test(A):
            return f"{short_name(self.A)}(A) is false"
        return None if self._A_class.holds(A) else f"A is not {self._A_class.complaint}"

    def admits(self, constraints: Constraints) -> bool:
        """Whether the matrix is one of the domain's."""
        return not self._why_not_matrix(constraints)

    def test_cost(self, n: int, m: int) -> int:
        """About what `admits` costs at this size, in calls of functions."""
        return _OWN_TEST_COST if self.own_test else self._A_class.cost(n, m)

    def why_not(self, case: Case) -> str | None:
        """Why the instance, or a variable that the case has, is outside the domain; or None."""
        p, constraints = case.p, constraints_of(case.p)
        if p.kind != self.kind:
            return f"the instance is a {p.kind}, not a {self.kind}"
        if case.start is not None and (problem := constraints.violation(case.start)):
            return f"the start is not feasible: {problem}"
        for variable in self.forall:
            if (value := case.forall.get(variable.name)) is not None and (
                problem := variable.misshapen(value, *case.size) or variable.why_not(value)
            ):
                return problem
        return (
            self._why_not_matrix(constraints)
            or outside_class("c", (p.c,), self.c_class)
            or outside_class("D", p.D, self.D_class)
        )

    def why_no_case(self, case: Case) -> str | None:
        """As `why_not`, but it must also have just the domain's variables."""
        return mismatch(self.variables, case.variables) or self.why_not(case)

    def __contains__(self, item: object) -> bool:
        """Exact membership of an instance, or of a pair (p, start)."""
        p, start = item if isinstance(item, tuple) and len(item) == 2 else (item, None)
        if not isinstance(p, Instance):
            return False
        start = None if start is None else exact_vector(start, "start", p.n)
        return not self.why_not(Case(p, start, getattr(item, "forall", None)))

    # Lists of matrices

    @cached_property
    def _listed_kind(self) -> str:
        """With a free b, or fractions in A, any pattern has a partition, as it has a cover."""
        return self.kind if self.b == "unit" and self.A != "nonnegative" else "cover"

    def _is_pattern(self, A: IntMatrix) -> bool:
        """`admits` for a 0-1 matrix of one of the domain's sizes, but several times as quick."""
        return bool(
            all(map(any, (*A, *zip(*A))))
            and matrices.is_feasible(self._listed_kind, A)
            and (self.own_test or self._A_class.holds)(A)
        )

    def all_matrices(
        self, n: int, m: int, on_candidate: OnCandidate = lambda _: None
    ) -> Iterator[Constraints]:
        """Every A of the domain, in every order of rows and columns."""
        candidates = side_effect(on_candidate, listing.all_candidates(self._A_class, n, m))
        return (Constraints(self.kind, A, n) for A in candidates if self._is_pattern(A))

    def matrices_up_to_order(
        self, n: int, m: int, on_candidate: OnCandidate = lambda _: None
    ) -> Iterator[IntMatrix]:
        """One A from each class of row and column orders that has a member. Proofs rest on it."""
        listed = listing.up_to_order(self._A_class, self._listed_kind, n, m)
        for A in side_effect(on_candidate, listed):
            if not all(map(any, zip(*A))):
                continue
            if self.own_test:
                # A user's function may depend on order, so only all orders can rule a class out.
                orders = side_effect(on_candidate, listing.orders_of(A))
                yield from islice(filter(self._is_pattern, orders), 1)
            else:
                yield A

    def irredundant_matrices(
        self, n: int, m: int, weights: frozenset[int], on_candidate: OnCandidate = lambda _: None
    ) -> Iterator[IntMatrix]:
        """Up to order, those in which no row contains another, and each has one of the weights."""
        listed = listing.up_to_order(self._A_class, self._listed_kind, n, m, weights)
        return filter(self._is_pattern, side_effect(on_candidate, listed))

    def structured_matrices(self, n: int, m: int | None = None) -> Iterator[IntMatrix]:
        """Members with much symmetry, of m rows or else up to `max_rows`, the fewest first."""
        for A in structured(n) if self.max_rows else ():
            if len(A) == (m or min(len(A), self.max_rows)) and self._A_class.is_quick(n, len(A)):
                arranged = self._A_class.arranged(A)
                if arranged and self._is_pattern(arranged):
                    yield arranged

    # Random members

    def strategy(self) -> SearchStrategy[Any]:
        """Draws instances, or pairs (p, start) if the domain has `start=True`."""
        return self.cases() if self.variables else self.cases().map(lambda case: case.p)

    def cases(self) -> SearchStrategy[Case]:
        return drawing.cases(self)

    def random_matrices(self, n: int, m: int, rng: np.random.Generator) -> Iterator[Constraints]:
        """A stream of members, in any order of rows and columns. It ends if none turns up."""
        shape = self._listed_kind, n, m, rng
        patterns = matrices.random_members(self._A_class, *shape) if m else repeat(())
        if self.own_test:
            patterns = matrices.random_accepted(self._is_pattern, *shape)
        return (Constraints(self.kind, A, n) for A in patterns)

    def with_weights(
        self, pattern: Constraints, rng: Random, constants: Sequence[int] = ()
    ) -> Constraints:
        """A member with random weights and b, and with its zeros where the pattern has them."""
        *_, A, b = self.blocks
        return weighted(pattern, A, b, rng, constants) if self.is_weighted else pattern

    def plainest(self, constraints: Constraints) -> Instance:
        """The instance on this matrix whose costs are as near to zero as they can be."""
        return assemble(constraints, *[k.plainest(constraints.n, 0) for k in self.blocks[:2]])

    def listed_costs(self, n: int) -> CostBatch:
        """The costs to try on every A, most telling first."""
        return listed_costs(n, *self.blocks[:2])

    def random_costs(
        self, n: int, count: int, rng: np.random.Generator, constants: Sequence[int]
    ) -> CostBatch:
        """Costs of many shapes and magnitudes, some of them near `constants`."""
        return random_costs(n, count, rng, constants, self.c_class, self.D_class)

    random_values = RandomValues


def sizes_of(domain: Domain) -> list[Size]:
    """Every size within the domain's limits, smallest first."""
    return list(product(range(1, domain.max_columns + 1), domain.row_counts))


def growing(sizes: Iterable[Size]) -> list[Size]:
    """In an order that fills ever larger squares."""
    return sorted(sizes, key=lambda size: (max(size), size))
