"""Conditions: comparisons of forms with zero, yes-or-no unknowns, and their `and` and `or`.

A negation is always pushed down to the comparisons, so that it is plain on which side of an
inequality each unknown stands.
"""

import operator
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, lru_cache
from math import gcd

from qspcheck.engines.prove.logic.forms import (
    ONE,
    ZERO,
    Form,
    Forms,
    combine,
    evaluate,
    factors,
    integral,
    is_constant,
    is_nonnegative,
    is_whole,
    minus,
    scaled,
)
from qspcheck.problem.numbers import Number, Vector, numeral

_TESTS = {"<": operator.lt, "<=": operator.le, "=": operator.eq, "distinct": operator.ne}
_OPPOSITES = {"<": "<=", "<=": "<", "=": "distinct", "distinct": "="}

# A monomial with 1 if a lower value helps to meet the condition, and -1 if a higher one does.
Uses = frozenset[tuple[str, int]]


@lru_cache(maxsize=2**14)
def _term(name: str, weight: int) -> str:
    written = f"{numeral(weight)}.0"
    return written if not name else name if weight == 1 else f"(* {written} {name})"


def _rounded(form: Form, is_strict: bool) -> Form:
    """The tightest `form <= 0` in whole unknowns. z3 would branch for ever on i < j < i + 1."""
    step = gcd(*[int(weight) for name, weight in form.items() if name])
    rounded = {**form, ONE: -((-form.get(ONE, 0) - is_strict) // step) * step}
    return {name: weight for name, weight in rounded.items() if weight}


class _Condition:
    @cached_property
    def texts(self) -> list[str]:
        """Those of its `demands`."""
        return [part.text for part in demands(self)]  # type: ignore[arg-type]


@dataclass(eq=False)
class Comparison(_Condition):
    """`form relation 0`, where the relation is "<", "<=", "=" or "distinct"."""

    form: Form
    relation: str
    size = 1

    def holds(self, model: Mapping[str, Number]) -> bool:
        return bool(_TESTS[self.relation](evaluate(self.form, model), 0))

    @cached_property
    def opposite(self) -> "Comparison":
        form = self.form if self.relation in ("=", "distinct") else scaled(-1, self.form)
        made = Comparison(form, _OPPOSITES[self.relation])
        made.opposite = self
        return made

    @cached_property
    def text(self) -> str:
        """SMT-LIB, the same for every positive multiple of the form."""
        [form], _ = integral([self.form])
        relation = self.relation
        if relation != "=" and all(map(is_whole, form)) and not is_constant(form):
            if relation == "distinct":
                sides = (Comparison(scaled(sign, form), "<").text for sign in (1, -1))
                return f"(or {' '.join(sides)})"
            form, relation = _rounded(form, is_strict=relation == "<"), "<="
        common = gcd(*form.values())  # type: ignore[arg-type]
        terms = [_term(name, form[name] // common) for name in sorted(form)]
        return f"({relation} (+ 0.0 {' '.join(terms)}) 0.0)"

    @cached_property
    def uses(self) -> Uses:
        terms = [(name, 1 if weight > 0 else -1) for name, weight in self.form.items() if name]
        if self.relation in ("=", "distinct"):
            terms += [(name, -side) for name, side in terms]
        # Either direction of a factor may help.
        inside = [factor for name in self.form if "*" in name for factor in factors(name)]
        return frozenset([*terms, *((factor, side) for factor in inside for side in (1, -1))])


class Flag(_Condition):
    """A yes-or-no unknown, or its negation. Its name begins with "?", and a model has 1 or 0."""

    size = 1

    def __init__(self, name: str, value: bool = True) -> None:
        self.name, self.value = name, value
        self.text = name if value else f"(not {name})"
        self.uses: Uses = frozenset([(name, -1 if value else 1)])

    def holds(self, model: Mapping[str, Number]) -> bool:
        return bool(model.get(self.name)) == self.value

    @cached_property
    def opposite(self) -> "Flag":
        return Flag(self.name, not self.value)


@dataclass(eq=False)
class Junction(_Condition):
    """The "and", or the "or", of two or more conditions."""

    word: str
    parts: list["Condition"]

    @cached_property
    def size(self) -> int:
        return sum([part.size for part in self.parts])

    def holds(self, model: Mapping[str, Number]) -> bool:
        return (all if self.word == "and" else any)(part.holds(model) for part in self.parts)

    @cached_property
    def opposite(self) -> "Junction":
        return Junction("or" if self.word == "and" else "and", [p.opposite for p in self.parts])

    @cached_property
    def text(self) -> str:
        return f"({self.word} {' '.join([part.text for part in self.parts])})"

    @cached_property
    def uses(self) -> Uses:
        return frozenset().union(*[part.uses for part in self.parts])


Condition = Comparison | Flag | Junction
# A condition, or its truth where that does not depend on the unknowns.
Formula = Condition | bool
_NEVER = Comparison({ONE: 1}, "<")


def comparison(left: Form, relation: str, right: Form = ZERO) -> Formula:
    """Or its truth, if the signs of the terms settle that."""
    form = minus(left, right)
    if Fraction in map(type, form.values()):
        [form], _ = integral([form])
    return _shared_comparison(tuple(form.items()), relation)


@lru_cache(maxsize=2**14)
def _shared_comparison(terms: tuple[tuple[str, Number], ...], relation: str) -> Formula:
    """Paths mostly ask what others have asked, and need not work out its text again."""
    if is_constant(form := dict(terms)):
        return bool(_TESTS[relation](form.get(ONE, 0), 0))
    sign = {"<": 1, "<=": -1}.get(relation, 0)
    if all(sign * weight > 0 and is_nonnegative(name) for name, weight in terms):
        return relation == "<="
    return Comparison(form, relation)


def at_least(G: Iterable[Vector], h: Iterable[Form], x: Forms) -> list[Formula]:
    """Gx >= h, row by row."""
    return [comparison(bound, "<=", combine(zip(row, x))) for row, bound in zip(G, h)]


def holds(formula: Formula, model: Mapping[str, Number]) -> bool:
    return formula if isinstance(formula, bool) else formula.holds(model)


def text_of(formula: Formula) -> str | bool:
    return formula if isinstance(formula, bool) else formula.text


def negation(formula: Formula) -> Formula:
    return not formula if isinstance(formula, bool) else formula.opposite


def _junction(word: str, formulas: Iterable[Formula]) -> Formula:
    neutral = word == "and"
    parts: list[Condition] = []
    for formula in formulas:
        if formula is neutral:
            continue
        if isinstance(formula, bool):
            return formula
        if isinstance(formula, Junction) and formula.word == word:
            parts += formula.parts
        else:
            parts.append(formula)
    return Junction(word, parts) if len(parts) > 1 else parts[0] if parts else neutral


def every(formulas: Iterable[Formula]) -> Formula:
    return _junction("and", formulas)


def some(formulas: Iterable[Formula]) -> Formula:
    return _junction("or", formulas)


def implies(premise: Formula, conclusion: Formula) -> Formula:
    return some([negation(premise), conclusion])


def equivalent(left: Formula, right: Formula) -> Formula:
    return every([implies(left, right), implies(right, left)])


def demands(formula: Formula) -> Sequence[Condition]:
    """Conditions that together say the same, none of them an "and"."""
    if isinstance(formula, bool):
        return () if formula else (_NEVER,)
    return formula.parts if isinstance(formula, Junction) and formula.word == "and" else (formula,)


def conjuncts(formulas: Iterable[Formula]) -> list[Condition]:
    return [part for formula in formulas for part in demands(formula)]


def implicant(formula: Formula, model: Mapping[str, Number]) -> Iterator[Comparison]:
    """Comparisons, none of them "distinct", that the model meets and that imply the formula.

    The model must meet the formula, and its yes-or-no unknowns are taken as fixed.
    """
    if isinstance(formula, Junction):
        parts = formula.parts
        for part in parts if formula.word == "and" else [next(p for p in parts if p.holds(model))]:
            yield from implicant(part, model)
    elif isinstance(formula, Comparison) and formula.relation == "distinct":
        yield Comparison(scaled(1 if evaluate(formula.form, model) < 0 else -1, formula.form), "<")
    elif isinstance(formula, Comparison):
        yield formula
