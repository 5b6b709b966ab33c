"""What the engines need to know of a domain. The `strategies` package supplies the real ones."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from math import comb
from random import Random
from typing import Any, NamedTuple, Protocol, runtime_checkable

import numpy as np
from hypothesis.strategies import SearchStrategy
from numpy.typing import NDArray

from qspcheck.errors import InputError
from qspcheck.problem.classes import CostClass as CostClass
from qspcheck.problem.constraints import Constraints
from qspcheck.problem.instance import Case, Instance
from qspcheck.problem.layout import Blocks
from qspcheck.problem.numbers import IntMatrix
from qspcheck.problem.variables import Value, Variable

Size = tuple[int, int]
"""Columns, then rows."""


DEFAULT_LIMIT = 6
"""Of both `max_rows` and `max_columns`."""

OnCandidate = Callable[[], None] | None
DrawValue = Callable[[Variable, Instance], Value]


class BrokenDomain(InputError):
    """The user's own test of A gave no answer."""


class CostBatch(NamedTuple):
    """One cost a row: c, then D row by row, all over `denominator`. Large entries are objects."""

    rows: NDArray[Any]
    denominator: int = 1


@runtime_checkable
class Domain(Protocol):
    """A set of instances, with ways to test, draw and list them. Sizes are n columns, m rows."""

    @property
    def kind(self) -> str: ...
    @property
    def start(self) -> bool: ...
    @property
    def variables(self) -> tuple[Variable, ...]:
        """What is quantified besides the instance: the start, then those of `forall` by name."""

    @property
    def blocks(self) -> Blocks:
        """c, D, the `variables`, A and b."""

    @property
    def row_counts(self) -> range:
        """From 1 to `max_rows`, or just 0 if there are no constraints."""

    @property
    def max_rows(self) -> int: ...
    @property
    def max_columns(self) -> int: ...
    @property
    def c_class(self) -> CostClass: ...
    @property
    def D_class(self) -> CostClass: ...
    @property
    def restricts_A(self) -> bool: ...
    @property
    def is_weighted(self) -> bool:
        """Whether A or b has free numbers. The lists and streams below then hold 0-1 patterns."""

    @property
    def has_own_width(self) -> bool:
        """Whether the user has set `max_columns`."""

    def __hash__(self) -> int: ...

    def why_not(self, case: Case) -> str | None:
        """Why the instance, or a variable that the case has, is outside the domain; or None."""

    def quantified(self, forall: Mapping[str, Variable]) -> "Domain":
        """The same domain with these further variables."""

    def test_cost(self, n: int, m: int) -> int:
        """About what `admits` costs at this size, in calls of functions."""

    def admits(self, constraints: Constraints) -> bool:
        """Whether the matrix is one of the domain's."""

    def cases(self) -> SearchStrategy[Case]: ...

    def grid(self) -> dict[tuple[str, str], "Domain"]:
        """The same domain under every pair of classes of c and D."""

    def all_matrices(
        self, n: int, m: int, on_candidate: OnCandidate = None
    ) -> Iterator[Constraints]:
        """Every A of the domain, in every order of rows and columns.

        `on_candidate` is called for each matrix that is looked at, and may raise to end the list.
        """

    def matrices_up_to_order(
        self, n: int, m: int, on_candidate: OnCandidate = None
    ) -> Iterator[IntMatrix]:
        """One A from each class of row and column orders that has a member. Proofs rest on it."""

    def irredundant_matrices(
        self, n: int, m: int, weights: frozenset[int], on_candidate: OnCandidate = None
    ) -> Iterator[IntMatrix]:
        """Up to order, those in which no row contains another, and each has one of the weights."""

    def structured_matrices(self, n: int, m: int | None = None) -> Iterator[IntMatrix]:
        """Members with much symmetry, of m rows or else up to `max_rows`, the fewest first."""

    def random_matrices(self, n: int, m: int, rng: np.random.Generator) -> Iterator[Constraints]:
        """A stream of members, in any order of rows and columns. It ends if none turns up."""

    def with_weights(
        self, pattern: Constraints, rng: Random, constants: Sequence[int] = ()
    ) -> Constraints:
        """A member with random weights and b, and with its zeros where the pattern has them."""

    def listed_costs(self, n: int) -> CostBatch:
        """The costs to try on every A, most telling first."""

    def random_costs(
        self, n: int, count: int, rng: np.random.Generator, constants: Sequence[int]
    ) -> CostBatch:
        """Costs of many shapes and magnitudes, some of them near `constants`."""

    def random_values(self, rng: np.random.Generator, constants: Sequence[int]) -> DrawValue:
        """Draws a value that one of the `variables` may have beside an instance."""


def matrix_count(n: int, m: int) -> int:
    """How many matrices have no zero row and no zero column. With no rows there is one."""
    if m == 0:
        return 1
    return sum((-1) ** k * comb(n, k) * int((2 ** (n - k) - 1) ** m) for k in range(n + 1))


def sizes_of(domain: Domain) -> list[Size]:
    """Every size within the domain's limits, smallest first."""
    return [(n, m) for n in range(1, domain.max_columns + 1) for m in domain.row_counts]


def growing(sizes: Iterable[Size]) -> list[Size]:
    """In an order that fills ever larger squares."""
    return sorted(sizes, key=lambda size: (max(size), size))
