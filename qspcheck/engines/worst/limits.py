"""Checks a family exactly, for every t past some point, and gives the function's value on it.

The function runs once, on numbers that are polynomials in t or in 1/t. Each comparison is answered
as it is for all large t, and the point from which it stays so is noted.
"""

from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from qspcheck.domain import Domain
from qspcheck.engines import work
from qspcheck.engines.prove.budget import Meter
from qspcheck.engines.prove.explorer import Explorer
from qspcheck.engines.prove.logic.forms import ONE, Form, Forms, combine, factors, minus, scaled
from qspcheck.engines.prove.logic.formulas import (
    Comparison,
    Formula,
    Junction,
    comparison,
    every,
    some,
)
from qspcheck.engines.prove.logic.objective import Objective
from qspcheck.engines.prove.logic.solver import Answer
from qspcheck.engines.prove.logic.systems import System
from qspcheck.engines.prove.logic.theory import Option, Theory
from qspcheck.engines.prove.logic.unknowns import Unknowns, bounds
from qspcheck.engines.prove.symbolic.instance import SymbolicInstance
from qspcheck.engines.prove.symbolic.matrix import KnownMatrix, Matrix
from qspcheck.engines.prove.symbolic.parametric import ParametricMatrix
from qspcheck.engines.prove.symbolic.path import Path
from qspcheck.engines.prove.symbolic.replay import entries
from qspcheck.engines.prove.symbolic.symbol import Quotient, Symbol, numbers, quotient_of
from qspcheck.engines.worst import polynomials
from qspcheck.engines.worst.polynomials import Polynomial
from qspcheck.evidence.family import Family
from qspcheck.predicate.judge import HOLDS, Run
from qspcheck.problem.definite import is_psd_symmetric, rank_of_rows
from qspcheck.problem.instance import constraints_of
from qspcheck.problem.layout import Layout, entries_of, layout_of, parts_of
from qspcheck.problem.numbers import Number, plain
from qspcheck.problem.variables import shaped_like

# Stands for t, or for 1/t.
_U = "U"


class Course(NamedTuple):
    """For every t >= `since`, the instance is in the domain, and the function is top / bottom."""

    top: Polynomial
    bottom: Polynomial
    since: int

    def at(self, t: Number) -> Number:
        top, bottom = (polynomials.value_at(p, t) for p in (self.top, self.bottom))
        return plain(Fraction(top) / bottom)


class _Eventually(Theory):
    def __init__(self, is_reciprocal: bool, meter: Meter) -> None:
        super().__init__()
        self._is_reciprocal, self._meter, self.since = is_reciprocal, meter, 1

    def in_t(self, *forms: Form) -> list[Polynomial]:
        """The forms, times one power of t if they are in 1/t."""
        degree = max((len(factors(name)) for form in forms for name in form), default=0)
        powers = ["*".join([_U] * k) for k in range(degree + 1)]
        powers = powers[::-1] if self._is_reciprocal else powers
        return [polynomials.trimmed([form.get(name, 0) for name in powers]) for form in forms]

    def holds(self, formula: Formula) -> bool:
        if isinstance(formula, Junction):
            return (all if formula.word == "and" else any)(map(self.holds, formula.parts))
        if not isinstance(formula, Comparison):
            return formula is True
        self._meter.spend(work.POLYNOMIAL)
        [p] = self.in_t(formula.form)

        def truth(value: Number) -> Formula:
            return comparison({ONE: value}, formula.relation)

        while not (
            polynomials.keeps_its_sign_past(p, self.since)
            and truth(polynomials.value_at(p, self.since)) == truth(p[-1])
        ):
            self.since *= 2
        return truth(p[-1]) is True

    def least(self, options: Sequence[Option]) -> Form:
        lowest, *others = (form for guard, form in options if self.holds(guard))
        for form in others:
            lowest = lowest if self.holds(comparison(minus(lowest, form), "<=")) else form
        return lowest


class _EventualPath(Path):
    follows_pivots = True
    merges = False

    def __init__(self, unknowns: Unknowns, meter: Meter, is_reciprocal: bool) -> None:
        super().__init__(unknowns, meter, (), lambda _: Answer())
        self.theory = self.eventually = _Eventually(is_reciprocal, meter)

    def choose(self, count: int, option: Callable[[int], Formula], is_steered: bool = True) -> int:
        return next(k for k in range(count) if self.eventually.holds(option(k)))


def _stays_in_domain(path: Path, layout: Layout, family: Family, forms: list[Form]) -> bool:
    """For all large t, if it is in the domain for one. Whole numbers are whole at whole t."""
    loose = {k for k, step in enumerate(family.step) if step}
    for free in layout.free:
        form = forms[free.places[0]]
        is_whole = all(k.denominator == 1 for k in form.values())
        if free.is_whole and _U in form and (family.is_reciprocal or not is_whole):
            return False
        if any(forms[k] != form for k in free.places) or not path.decide(every(bounds(free, form))):
            return False
        loose.difference_update(free.places)
    for block, places in zip(layout.blocks, layout.places):
        if sign := block.wanted.definite:
            D = block.shaped(entries(path, [scaled(sign, forms[k]) for k in places]), layout.n)
            if not is_psd_symmetric(D) or (block.wanted.strict and rank_of_rows(D) < layout.n):
                return False
    return not loose


def _is_admitted(system: System, start: Forms) -> Formula:
    """That no row or column is zero, and that it has a 0-1 solution and holds the start."""
    lines = [*system.A, *zip(*system.A)]
    used = [some(comparison(scaled(-1, weight), "<") for weight in line) for line in lines]
    return every([*used, system.has_a_solution(), not start or system.is_met_by(start)])


def value_on(path: Path, run: Run | None) -> Quotient | None:
    """What the function returned on unknowns, if that is an exact number."""
    if run is None or run.outcome is not HOLDS or type(run.value) not in (int, Fraction, Symbol):
        return None
    return quotient_of(path, run.value)


def course_of(family: Family, domain: Domain, explorer: Explorer, meter: Meter) -> Course | None:
    """None if the family leaves the domain or the premises, or the function cannot be followed."""
    p, layout = family.base.p, layout_of(domain.blocks, *family.base.size)
    pairs = zip(entries_of(family.base), family.step)
    forms = [combine([(a, {ONE: 1}), (b, {_U: 1})]) for a, b in pairs]
    c, D, *values, A, b = shaped_like(parts_of(family.base), iter(forms))
    path = _EventualPath(Unknowns(domain, p.n), meter, family.is_reciprocal)
    system, start = System(p.kind, p.n, A, b), values[0] if domain.start else ()
    if not (
        _stays_in_domain(path, layout, family, forms) and path.decide(_is_admitted(system, start))
    ):
        return None

    def arguments(path: Path) -> tuple[Any, ...]:
        matrix: Matrix = KnownMatrix(constraints_of(p), path.reads)
        if any(family.step[k] for k in layout.constraints):
            matrix = ParametricMatrix(path, system, path.reads)
        further = iter(numbers(path, forms[layout.costs.stop : layout.constraints.start]))
        return SymbolicInstance(path, matrix, Objective(c, D)), *shaped_like(tuple(values), further)

    value = value_on(path, explorer.run(path, arguments))
    if value is None or path.doubt:
        return None
    top, bottom = path.eventually.in_t(*value)
    return Course(*polynomials.lowest_terms(top, bottom), path.eventually.since)
