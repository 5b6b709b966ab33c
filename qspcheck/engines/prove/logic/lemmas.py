"""True statements about products of unknowns, which let linear reasoning use convexity.

z3 is asked about each product as if it were a free unknown. Each lemma here holds of the real
products, so adding it loses no instance.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import lru_cache, partial
from itertools import combinations, starmap
from itertools import product as pairs_of

from qspcheck.engines.prove.logic.forms import (
    ZERO,
    Form,
    Forms,
    Frozen,
    constants,
    factors,
    frozen,
    inner,
    integral,
    is_nonnegative,
    minus,
    product,
)
from qspcheck.engines.prove.logic.formulas import Comparison, Formula, comparison, conjuncts
from qspcheck.engines.prove.logic.theory import Theory
from qspcheck.problem.constraints import Constraints

Square = Sequence[Forms]


@dataclass
class Region:
    """What a path knows about one feasible region."""

    constraints: Constraints
    points: list[Forms] = field(default_factory=list)
    """Unknown points that lie in it."""
    flat_rays: list[tuple[Forms, Square]] = field(default_factory=list)
    """Unknown rays r of it, each with a Q for which Qr = 0."""
    floors: list[tuple[Forms, Form]] = field(default_factory=list)
    """Objectives g, each with a number that gy does not go below on the region."""

    def copy(self) -> "Region":
        return Region(self.constraints, [*self.points], [*self.flat_rays], [*self.floors])


@lru_cache(maxsize=2**12)
def _convexity(Q: tuple[Frozen, ...], u: Frozen, v: Frozen) -> Formula:
    """That (u - v)'Q(u - v) >= 0. Most paths have the same Q, and many the same points."""
    step, _ = integral([minus(dict(a), dict(b)) for a, b in zip(u, v)])
    turned = [inner(list(map(dict, row)), step) for row in Q]
    return comparison(ZERO, "<=", inner(step, turned))


def geometric_lemmas(regions: Iterable[Region], convex: Sequence[Square]) -> Iterator[Formula]:
    """`convex` are matrices that are known to be PSD."""
    for region in regions:
        for g, floor in region.floors:
            yield from (comparison(floor, "<=", inner(g, y)) for y in region.points)
            yield from (comparison(ZERO, "<=", inner(g, r)) for r, _ in region.flat_rays)
        for r, Q in region.flat_rays:
            Qr = [inner(row, r) for row in Q]
            yield from (comparison(inner(y, Qr), "=") for y in region.points)
        A, unknown = region.constraints, list(map(frozen, region.points))
        for Q in (Q for Q in convex if len(Q) == A.n and unknown):
            known = dict.fromkeys([(0,) * A.n, *A.vertices, *A.solutions.all])
            pairs = [
                *combinations(unknown, 2),
                *pairs_of(unknown, map(frozen, map(constants, known))),
            ]
            yield from starmap(partial(_convexity, tuple(map(frozen, Q))), pairs)


def multiplied(theory: Theory, conditions: Sequence[Formula]) -> Iterator[Formula]:
    """Linear conditions times nonnegative monomials, where that brings in no new product."""
    present = set(theory.query(conditions).names)
    multipliers = set()
    for names in map(factors, present):
        multipliers |= {"*".join(names[:k] + names[k + 1 :]) for k in range(len(names))} - {""}
    present |= multipliers
    for condition in conjuncts(conditions):
        if not isinstance(condition, Comparison) or condition.relation == "distinct":
            continue
        if any("*" in name for name in condition.form):
            continue
        for multiplier in sorted(multipliers):
            if condition.relation == "=" or is_nonnegative(multiplier):
                form = product({multiplier: 1}, condition.form)
                if present.issuperset(form):
                    yield comparison(form, "=" if condition.relation == "=" else "<=")
