"""True statements about products of unknowns, which let linear reasoning use convexity.

z3 is asked about each product as if it were a free unknown. Each lemma here holds of the real
products, so adding it loses no instance.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import combinations

from qspcheck.engines.prove.logic.forms import (
    Form,
    Forms,
    constants,
    factors,
    inner,
    is_nonnegative,
    minus,
    product,
    scaled,
)
from qspcheck.engines.prove.logic.formulas import Comparison, Formula, comparison, conjuncts
from qspcheck.engines.prove.logic.theory import Theory
from qspcheck.problem.constraints import Constraints
from qspcheck.problem.numbers import Number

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


_Frozen = tuple[tuple[tuple[str, Number], ...], ...]


def _frozen(forms: Forms) -> _Frozen:
    return tuple([tuple(form.items()) for form in forms])


@lru_cache(maxsize=2**10)
def _is_convex_between(Q: tuple[_Frozen, ...], u: _Frozen, v: _Frozen) -> Formula:
    step = [minus(dict(a), dict(b)) for a, b in zip(u, v)]
    turned = [inner(list(map(dict, row)), step) for row in Q]
    return comparison(scaled(-1, inner(step, turned)), "<=")


def geometric_lemmas(regions: Sequence[Region], convex: Sequence[Square]) -> Iterator[Formula]:
    """`convex` are matrices that are known to be PSD."""
    for region in regions:
        for g, floor in region.floors:
            yield from (comparison(minus(floor, inner(g, y)), "<=") for y in region.points)
            yield from (comparison(scaled(-1, inner(g, r)), "<=") for r, _ in region.flat_rays)
        for r, Q in region.flat_rays:
            Qr = [inner(row, r) for row in Q]
            yield from (comparison(inner(y, Qr), "=") for y in region.points)
        A = region.constraints
        known = map(constants, dict.fromkeys([(0,) * A.n, *A.vertices, *A.solutions.all]))
        pairs = [*combinations(region.points, 2), *((y, v) for v in known for y in region.points)]
        for rows in (tuple(map(_frozen, Q)) for Q in convex if len(Q) == A.n):
            yield from (_is_convex_between(rows, _frozen(u), _frozen(v)) for u, v in pairs)


def multiplied(theory: Theory, conditions: Sequence[Formula]) -> Iterator[Formula]:
    """Linear conditions times nonnegative monomials, where that brings in no new product."""
    present = set(theory.query(conditions).numbers)
    multipliers = set()
    for monomial in sorted(present, key=len, reverse=True):
        names = factors(monomial)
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
