"""What is known of the unknowns on one path, and a question about them as SMT-LIB text."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

from qspcheck.engines.prove.logic.forms import (
    UNIT,
    Form,
    Model,
    combine,
    constant,
    evaluate,
    is_constant,
    minus,
    plus,
    scaled,
)
from qspcheck.engines.prove.logic.formulas import (
    Comparison,
    Condition,
    Formula,
    comparison,
    conjuncts,
    every,
    holds,
    implicant,
    implies,
    negation,
    some,
    text_of,
)
from qspcheck.problem.numbers import Number

# A form, and the condition under which it takes part.
Option = tuple[Formula, Form]

_LONGEST_COPIED = 24


@dataclass
class Least:
    """An unknown that equals the least of the options that take part. One of them always does."""

    name: str
    options: Sequence[Option]

    def value(self, model: Model) -> Number:
        present = (form for guard, form in self.options if holds(guard, model))
        return min((evaluate(form, model) for form in present), default=0)

    @cached_property
    def not_above(self) -> Formula:
        return every(
            implies(guard, comparison({self.name: 1}, "<=", form)) for guard, form in self.options
        )

    @cached_property
    def not_below(self) -> Formula:
        return self.for_some_option(1, {self.name: -1}, "<=")

    def for_some_option(self, weight: Number, rest: Form, relation: str) -> Formula:
        """That weight * least + rest is below zero, or not above it, for a positive weight."""
        return some(
            every([guard, comparison(combine([(weight, form), (1, rest)]), relation)])
            for guard, form in self.options
        )


class Query:
    """Conditions that are to hold together."""

    def __init__(self, conditions: list[Condition]) -> None:
        self._conditions = conditions
        self.texts = list(dict.fromkeys([condition.text for condition in conditions]))
        self.key = frozenset(self.texts)
        """Equal for questions that differ only in order."""
        self.letters = sum(map(len, self.texts))

    @cached_property
    def uses(self) -> set[tuple[str, int]]:
        return set[tuple[str, int]]().union(*[condition.uses for condition in self._conditions])

    @cached_property
    def names(self) -> list[str]:
        """Its unknowns, and their products."""
        return sorted({name for name, _ in self.uses})

    @cached_property
    def products(self) -> list[str]:
        return [name for name in self.names if "*" in name]


class Theory:
    def __init__(self) -> None:
        self.defined: dict[str, Least] = {}
        """The unknowns that are defined by others, each after those that it depends on."""
        self._names: dict[object, str] = {}

    def least(self, options: Sequence[Option]) -> Form:
        options = [option for option in options if option[0] is not False]
        if all(form == options[0][1] for _, form in options):
            return options[0][1]
        if all(guard is True and is_constant(form) for guard, form in options):
            return constant(Least("", options).value({}))
        key = tuple([(text_of(guard), frozenset(form.items())) for guard, form in options])
        if (name := self._names.setdefault(key, f"t{len(self.defined)}")) not in self.defined:
            self.defined[name] = Least(name, options)
        return {name: 1}

    def magnitude(self, form: Form) -> Form:
        """`abs`."""
        both = form, scaled(-1, form)
        for size in both:
            if comparison(size, "<") is False:
                return size
        return scaled(-1, self.least([(True, size) for size in both]))

    def choice(self, condition: Formula, yes: Form, no: Form) -> Form:
        """`yes if condition else no`. What the two have in common stays outside."""
        condition, gap = self.short(condition), minus(yes, no)
        if len(gap) < len(yes):
            return plus(no, self.least([(condition, gap), (negation(condition), {})]))
        return self.least([(condition, yes), (negation(condition), no)])

    def either(self, condition: Formula, yes: Formula, no: Formula) -> Formula:
        """`yes if condition else no`."""
        if isinstance(no, bool):
            condition, yes, no = negation(condition), no, yes
        if isinstance(yes, bool):
            no = self.short(no)
            return some([condition, no]) if yes else every([negation(condition), no])
        condition, yes, no = map(self.short, (condition, yes, no))
        return some([every([condition, yes]), every([negation(condition), no])])

    def short(self, formula: Formula) -> Formula:
        """The same condition, for one that is built upon. Copies could double at each step."""
        if isinstance(formula, bool) or formula.size <= _LONGEST_COPIED:
            return formula
        truth = self.least([(True, UNIT), (formula.opposite, {})])
        return comparison(UNIT, "<=", truth)

    def complete(self, model: Model) -> None:
        """Give each least that the model lacks its true value."""
        for name, least in self.defined.items():
            if name not in model:
                model[name] = least.value(model)

    def completed(self, model: Model) -> Model:
        """z3's model with true leasts, which z3 was not always told. They meet its question too."""
        model = {name: value for name, value in model.items() if name not in self.defined}
        self.complete(model)
        return model

    def _without_a_least(self, condition: Condition) -> Formula:
        """z3 compares two leasts several times faster when only one of them is an unknown."""
        if isinstance(condition, Comparison) and condition.relation in ("<", "<="):
            named = [name for name in condition.form if name in self.defined]
            for name in named if len(named) > 1 else ():
                if (weight := condition.form[name]) > 0:
                    rest = minus(condition.form, {name: weight})
                    return self.defined[name].for_some_option(weight, rest, condition.relation)
        return condition

    def query(self, conditions: Iterable[Formula]) -> Query:
        """Of each least it states only the half that the conditions could otherwise get round."""
        asserted = conjuncts(conditions)
        if self.defined:
            asserted = conjuncts(map(self._without_a_least, asserted))
            uses = Query(asserted).uses
            for name, least in reversed(self.defined.items()):
                halves = [least.not_above] if (name, -1) in uses else []
                halves += [least.not_below] if (name, 1) in uses else []
                for condition in conjuncts(halves):
                    asserted.append(condition)
                    uses |= condition.uses
        return Query(asserted)

    def convex_piece(self, conditions: Iterable[Formula], model: Model) -> Iterator[Comparison]:
        """The conditions, with each choice that they leave open made as the model makes it."""
        definitions = (half for k in self.defined.values() for half in (k.not_above, k.not_below))
        for condition in (*conditions, *definitions):
            if holds(condition, model):
                yield from implicant(condition, model)
