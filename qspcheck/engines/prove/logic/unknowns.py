"""The unknowns of a domain at one width, one for each free number of its layout."""

from collections.abc import Iterable, Sequence
from functools import cache
from itertools import combinations, product
from typing import NamedTuple

from qspcheck.domain import Domain
from qspcheck.engines.prove.logic.forms import (
    ONE,
    UNIT,
    ZERO,
    Form,
    Forms,
    Model,
    combine,
    constant,
    constants,
    evaluate,
    scaled,
    vector_at,
)
from qspcheck.engines.prove.logic.formulas import Formula, comparison, conjuncts
from qspcheck.engines.prove.logic.objective import Objective
from qspcheck.problem.constraints import Constraints
from qspcheck.problem.instance import Case
from qspcheck.problem.layout import entries_of, layout_of
from qspcheck.problem.numbers import Number
from qspcheck.problem.variables import Free, Variable, flattened


class Definite(NamedTuple):
    """An unknown matrix that is PSD, if `definite` is 1, or NSD. No linear conditions say that."""

    D: Sequence[Forms]
    definite: int
    strict: bool

    def at(self, model: Model) -> list[list[Number]]:
        """With the sign that should make it PSD."""
        return [[self.definite * evaluate(form, model) for form in row] for row in self.D]

    def cut(self, v: Sequence[Number]) -> Formula:
        """v'Dv >= 0, or <= 0 for NSD, or the strict form: true of every D of the class."""
        square = combine((a * b, form) for a, row in zip(v, self.D) for b, form in zip(v, row))
        return comparison(scaled(-self.definite, square), "<" if self.strict else "<=")


def unknown(free: Free, label: str) -> Form:
    """A number of known sign is plus or minus an unknown that is never negative."""
    is_above = free.low is not None and free.low >= 0
    is_below = free.high is not None and free.high <= 0
    letter = "i" if free.is_whole else "x"
    name = f"{letter.upper() if is_above or is_below else letter}{label}_{free.places[0]}"
    return {name: -1 if is_below else 1}


def bounds(free: Free, form: Form) -> list[Formula]:
    """That the form is within those of the free number."""
    found = []
    if free.is_positive:
        found.append(comparison(UNIT, "<=", form) if free.is_whole else comparison(ZERO, "<", form))
    if free.low is not None:
        found.append(comparison(constant(free.low), "<=", form))
    if free.high is not None:
        found.append(comparison(form, "<=", constant(free.high)))
    return found


def unknown_block(block: Variable, label: str, n: int, m: int) -> tuple[Forms, list[Formula]]:
    """Its entries, and their bounds."""
    forms, conditions = constants(flattened(block.plainest(n, m))), []
    for free in block.free(n, m):
        conditions += bounds(free, form := unknown(free, label))
        for place in free.places:
            forms[place] = form
    return forms, conditions


def model_of(forms: Iterable[Form], entries: Iterable[Number]) -> Model:
    """The values at which the forms, each with at most one unknown, are these entries."""
    return {
        name: sign * (entry - form.get(ONE, 0))
        for form, entry in zip(forms, entries)
        for name, sign in form.items()
        if name
    }


class Unknowns:
    """Those of c, D and the variables. A scope has its own for A and b."""

    def __init__(self, domain: Domain, n: int) -> None:
        self.n, self.variables, self._blocks = n, domain.variables, domain.blocks[:-2]
        self.is_weighted = domain.is_weighted
        self.are_any = bool(layout_of(domain.blocks, n, 1).free)
        self.has_rows = any("rows" in variable.axes for variable in self.variables)
        """Whether the number of unknowns depends on the number of rows."""
        self.blocks = cache(self._unknown_blocks)
        (self.c, of_c), (D, of_D), *further = blocks = self.blocks(0)
        self.objective = Objective(self.c, self._blocks[1].shaped(D, n))
        self.start = further[0][0] if domain.start else []
        self.definites = [
            Definite(block.shaped(forms, n), block.wanted.definite, block.wanted.strict)
            for block, (forms, _) in zip(self._blocks, blocks)
            if block.wanted.definite
        ]
        self.convex = [
            [[scaled(sign, k) for k in row] for row in Objective(self.c, D).Q]
            for D, sign, _ in self.definites
        ]
        cuts = [D.cut(v) for D in self.definites for v in short_vectors(n, most_nonzero=2)]
        self.conditions = conjuncts([*of_c, *of_D, *cuts])
        """The bounds of c and D, and a few of the conditions on the `definites`."""

    def _unknown_blocks(self, m: int) -> list[tuple[Forms, list[Formula]]]:
        """Those of `unknown_block`, beside a matrix of m rows."""
        return [unknown_block(v, str(k), self.n, m) for k, v in enumerate(self._blocks)]

    def case(self, constraints: Constraints, model: Model) -> Case:
        each = zip(self.variables, self.blocks(constraints.m)[2:])
        values = {v.name: v.shaped(vector_at(forms, model), self.n) for v, (forms, _) in each}
        return Case.of(self.objective.instance(constraints, model), values)

    def model(self, case: Case) -> Model:
        """The values of the unknowns at a case of the domain."""
        forms = (form for block, _ in self.blocks(case.p.m) for form in block)
        return model_of(forms, entries_of(case))


def short_vectors(n: int, most_nonzero: int) -> list[tuple[int, ...]]:
    """The nonzero vectors of -1, 0 and 1, up to sign."""
    vectors = []
    for count in range(1, min(n, most_nonzero) + 1):
        for places, signs in product(
            combinations(range(n), count), product((1, -1), repeat=count - 1)
        ):
            entries = dict(zip(places, (1, *signs)))
            vectors.append(tuple(entries.get(j, 0) for j in range(n)))
    return vectors
