"""Checks a family exactly, for every t past some point, and gives the function's value on it.

The function runs once, on numbers that are polynomials in t or in 1/t. Each comparison is answered
as it is for all large t, and the point from which it stays so is noted.
"""

from collections.abc import Callable, Sequence
from fractions import Fraction
from itertools import chain
from typing import Any

from qspcheck.domain import Domain
from qspcheck.engines import work
from qspcheck.engines.prove.budget import Meter
from qspcheck.engines.prove.explorer import Explorer
from qspcheck.engines.prove.logic.forms import ONE, Form, combine, factors
from qspcheck.engines.prove.logic.formulas import (
    Comparison,
    Formula,
    Junction,
    comparison,
)
from qspcheck.engines.prove.logic.objective import Objective
from qspcheck.engines.prove.logic.solver import Answer, UnsatCores
from qspcheck.engines.prove.logic.systems import System
from qspcheck.engines.prove.logic.theory import Option, Theory
from qspcheck.engines.prove.logic.unknowns import Unknowns
from qspcheck.engines.prove.symbolic.instance import SymbolicInstance
from qspcheck.engines.prove.symbolic.matrix import KnownMatrix, Matrix
from qspcheck.engines.prove.symbolic.parametric import ParametricMatrix
from qspcheck.engines.prove.symbolic.path import Path
from qspcheck.engines.prove.symbolic.symbol import Quotient, Symbol, numbers, quotient_of
from qspcheck.engines.worst.polynomials import Polynomial, RationalFunction, shifted
from qspcheck.evidence.family import Family
from qspcheck.predicate.judge import HOLDS, Run
from qspcheck.problem.instance import constraints_of
from qspcheck.problem.layout import entries_of, layout_of, parts_of
from qspcheck.problem.numbers import Number, to_integers
from qspcheck.problem.variables import shaped_like

# Stands for t, or for 1/t.
_U = "U"


class _Eventually(Theory):
    def __init__(self, is_reciprocal: bool, meter: Meter, since: int) -> None:
        super().__init__()
        self._is_reciprocal, self._meter, self.since = is_reciprocal, meter, since

    def in_t(self, *forms: Form) -> list[Polynomial]:
        """The forms, times one power of t if they are in 1/t."""
        terms = [{len(factors(name)): a for name, a in form.items()} for form in forms]
        if self._is_reciprocal:
            degree = max(chain(*terms))
            terms = [{degree - k: a for k, a in p.items()} for p in terms]
        return [[p.get(k, 0) for k in range(max(p, default=-1) + 1)] for p in terms]

    def holds(self, formula: Formula) -> bool:
        if isinstance(formula, Junction):
            return (all if formula.word == "and" else any)(map(self.holds, formula.parts))
        if not isinstance(formula, Comparison):
            return formula is True
        self._meter.spend(work.POLYNOMIAL)
        [p] = self.in_t(formula.form)

        def truth(value: Number) -> Formula:
            return comparison({ONE: value}, formula.relation)

        while True:
            # By Descartes' rule, no root lies past `since` if no two of these signs differ.
            near = shifted(p, self.since)
            if all(a * p[-1] >= 0 for a in near) and truth(near[0]) == truth(p[-1]):
                return truth(p[-1]) is True
            self.since *= 2

    def least(self, options: Sequence[Option]) -> Form:
        lowest, *others = (form for guard, form in options if self.holds(guard))
        for form in others:
            lowest = lowest if self.holds(comparison(lowest, "<=", form)) else form
        return lowest


class _EventualPath(Path):
    follows_pivots = True

    def __init__(self, unknowns: Unknowns, meter: Meter, theory: _Eventually) -> None:
        super().__init__(unknowns, meter, (), lambda _: Answer(), {}, UnsatCores())
        self.theory = self._eventually = theory

    def choose(self, count: int, option: Callable[[int], Formula], is_steered: bool = True) -> int:
        return next(k for k in range(count) if self._eventually.holds(option(k)))


def _ends_in_domain(family: Family, domain: Domain) -> bool:
    """Whether all members past some t are in the domain. Whole numbers are whole at whole t.

    Each condition is the sign of a polynomial in t, at worst a minor of an n by n matrix. By
    Cauchy's bound on roots, none of them changes past `far`.
    """
    bounds = [end for v in domain.variables for end in (v.low, v.high) if end]
    whole, _ = to_integers([1, *bounds, *entries_of(family.base), *family.step])
    n = family.base.p.n
    far = (2 * n * max(map(abs, whole))) ** (n + 1)
    return not (domain.why_not(family.at(far)) or domain.why_not(family.at(far + 1)))


def value_on(path: Path, run: Run | None) -> Quotient | None:
    """What the function returned on unknowns, if that is an exact number."""
    if run is None or run.outcome is not HOLDS or type(run.value) not in (int, Fraction, Symbol):
        return None
    return quotient_of(path, run.value)


def course_of(
    family: Family, since: int, domain: Domain, explorer: Explorer, meter: Meter
) -> tuple[RationalFunction, int] | None:
    """The function's value, and a t >= `since` from which it is that and the domain is kept.

    None if the family leaves the domain or the premises, or the function cannot be followed.
    """
    meter.spend(work.POLYNOMIAL)
    if not _ends_in_domain(family, domain):
        return None
    # The conditions are convex, so this member and the far ones vouch for all between them.
    while domain.why_not(family.at(since)):
        since *= 2
    p, layout = family.base.p, layout_of(domain.blocks, *family.base.size)
    pairs = zip(entries_of(family.base), family.step)
    forms = [combine([(a, {ONE: 1}), (b, {_U: 1})]) for a, b in pairs]
    c, D, *values, A, b = shaped_like(parts_of(family.base), iter(forms))
    theory = _Eventually(family.is_reciprocal, meter, since)
    path, system = _EventualPath(Unknowns(domain, p.n), meter, theory), System(p.kind, p.n, A, b)
    # This condition alone is not convex, if both the weights and the start move.
    if domain.start and not path.decide(system.is_met_by(values[0])):
        return None

    def arguments(path: Path) -> tuple[Any, ...]:
        matrix: Matrix = KnownMatrix(constraints_of(p), path.reads)
        if any(family.step[layout.constraints.start :]):
            matrix = ParametricMatrix(path, system, path.reads)
        further = iter(numbers(path, forms[layout.costs.stop : layout.constraints.start]))
        return SymbolicInstance(path, matrix, Objective(c, D)), *shaped_like(tuple(values), further)

    value = value_on(path, explorer.run(path, arguments))
    if value is None or path.doubt:
        return None
    return RationalFunction.of(*theory.in_t(*value)), theory.since
