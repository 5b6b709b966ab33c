"""The LP format of CPLEX, as it and the other solvers write it."""

import re
from collections.abc import Iterator
from fractions import Fraction
from functools import cache
from math import inf
from typing import Any

from qspcheck.errors import InputError
from qspcheck.experiments.readers.model import ONE, OTHER_MODEL, Model, Row, Variable, bound
from qspcheck.experiments.readers.parsing import (
    UNSIGNED,
    InstanceFile,
    Track,
    decimal,
    tracking,
    without,
)
from qspcheck.problem.numbers import MAX_DIGITS, Number

# A bracket that touches a name is a part of it, as in x[p[1],2]. Any other opens a quadratic part.
_NESTING = 8
_SUBSCRIPT = r"\[(?:[^\n\[\]]|" * _NESTING + "(?!)" + r")*+\]" * _NESTING
_LETTER = r"[^\s+\-*^/<>=:\[\]]"
_NAME = rf"(?!\.?[0-9]){_LETTER}++(?:{_SUBSCRIPT}|/|{_LETTER}++)*+"
_LABEL = rf"(?:(?P<label>(?:[^\s:\[]++|{_SUBSCRIPT})++)\s*+:)?+\s*+"
_VALUE = rf"[-+]?\s*+(?:{UNSIGNED}|(?i:inf(?:inity)?))(?!{_LETTER})"
_SUM = rf"(?:[^<>=:\[]++|(?<![\s+\-:]){_SUBSCRIPT}|\[)*+"
_RELATION = r"(?:[<>]=?|=[<>=]?)"
_LEFT = rf"(?:(?P<left>{_VALUE})\s*+(?P<left_sign>{_RELATION})\s*+)?"
_RIGHT = rf"(?P<right_sign>{_RELATION})\s*+(?P<right>{_VALUE})"

_OPENING = re.compile(r"\s*+(?P<objective>(min|max)(?:imi[sz]e|imum)?)(?!\S)", re.IGNORECASE)
_HEADING = re.compile(
    r"\s(?=[begilmpsu])(?:(?P<rows>(?:subject\s+to|such\s+that|s\.t\.):?|st\.?)"
    r"|(?P<other>(?:lazy|general) constraints|user cuts|pwlobj|sos|semi-continuous|semis?"
    r"|m(?:in|ax)imi[sz]e)|(?P<bounds>bounds?)|(?P<binary>bin(?:ary|aries)?)"
    r"|(?P<integer>gen(?:erals?)?|integers?)|(?P<end>end))(?!\S)(?![^\S\n]*+[:<>=])",
    re.IGNORECASE,
)
_OBJECTIVE = rf"{_LABEL}(?P<sum>(?s:.*))"
_ROW = rf"{_LABEL}{_LEFT}(?P<sum>{_SUM}){_RIGHT}"
_BOUND = rf"{_LEFT}(?P<name>{_NAME})\s*+(?:{_RIGHT}|(?P<free>(?i:free))(?!\S)|(?(left)|(?!)))"
_TERM = (
    rf"([-+][-+\s]*+)?(?:\[((?:{_NAME}|[^\[\]])*+)\](\s*+/\s*+2(?:\.0*+)?(?![0-9.]))?"
    rf"|(?={_LETTER})({UNSIGNED})?+(?:\s*+(?(4)\*?)\s*+({_NAME})"
    rf"(?:\s*+(?:(\^\s*+2)|\*\s*+({_NAME})))?)?)\s*+"
)
# GLPK writes the objective's constant only in this comment.
_CONSTANT = re.compile(r"\\\* constant term = (\S+) \*\\")
# `qspcheck show --format lp` clears the denominators, and says so.
_SCALED = re.compile(
    r"\\ The format has no fractions, so the objective (?:here )?is "
    rf"([1-9][0-9]{{0,{MAX_DIGITS}}}) times ours"
)


@cache
def _or_stray(form: str) -> re.Pattern[str]:
    return re.compile(rf"(?=\S)(?:{form}|(?P<stray>.{{1,40}}))")


def _limit(limited: Row | Variable, statement: re.Match[str]) -> None:
    """Give it the bounds of a statement such as `0 <= x <= 1`."""
    left, left_sign, right_sign, right = statement.group("left", "left_sign", "right_sign", "right")
    if left and right and not {*left_sign} & {*right_sign} - {"="}:
        raise InputError("a range is written as in 0 <= x <= 1")
    # In `0 <= x` the number is no upper bound, and in `x <= 1` it is no lower one.
    for number, sign, not_low, not_high in ((left, left_sign, *"><"), (right, right_sign, *"<>")):
        if number and not_low not in sign:
            limited.low = bound(number)
        if number and not_high not in sign:
            limited.high = bound(number)


class _Reading(Model):
    def __init__(self, text: str, track: Track) -> None:
        super().__init__()
        self._text, self._track = text, track

    def _each(self, form: str, span: tuple[int, int], example: str) -> Iterator[re.Match[str]]:
        """The pieces of this form that fill a part of the text."""
        for piece in self._track(_or_stray(form).finditer(self._text, *span)):
            if piece["stray"]:
                raise InputError(f"expected {example}, not {piece[0]!r}")
            yield piece

    def _add_sum(self, span: tuple[int, int], row: Row, factor: Number = 1) -> None:
        variables = self.variables
        for k, term in enumerate(self._each(_TERM, span, "a term such as + 2 x")):
            signs, _, half, number, name, square, other, _ = term.groups("")
            if k and not signs:
                raise InputError(f"expected a term such as + 2 x, not {term[0].strip()!r:.40}")
            coefficient = factor * decimal(number) if number else factor
            if signs.count("-") % 2:
                coefficient = -coefficient
            if not (name or number):
                self._add_sum(term.span(2), row, Fraction(coefficient, 2) if half else coefficient)
            elif not (square or other):
                x = variables[name] if name else ONE
                row.terms[x] = row.terms.get(x, 0) + coefficient
            elif row is self.objective:
                self.products[variables[name], variables[other or name]] += coefficient
            else:
                raise InputError(f"{OTHER_MODEL}: row {row.name:.60} is quadratic")

    def _add_row(self, statement: re.Match[str]) -> None:
        _limit(row := self.add_row(statement["label"]), statement)
        # Nearly every row adds up distinct, known variables, which is read many times as fast.
        text = statement["sum"].replace("+ 1 ", "+ ").replace("+1 ", "+")
        names = text.removeprefix("+").split("+")
        terms: dict[Any, Number] = dict.fromkeys(map(self.variables.get, map(str.strip, names)), 1)
        if None not in terms and len(terms) == len(names):
            row.terms = terms
        else:
            self._add_sum(statement.span("sum"), row)

    def read(self, opening: re.Match[str], scale: Number) -> None:
        """`scale` is what the written objective is multiplied by."""
        text, binaries = self._text, []
        headings = [opening, *_HEADING.finditer(text, opening.end())]
        for heading, following in zip(self._track(headings), headings[1:]):
            section, span = str(heading.lastgroup), (heading.end(), following.start() + 1)
            is_empty = text[slice(*span)].isspace()
            word, before = heading[section], heading.start(section)
            is_in_a_line = text[text.rfind("\n", 0, before) + 1 : before].strip()
            # A variable that is named like a section shows itself so.
            if section == "end" or (is_empty and is_in_a_line):
                raise InputError(f"{word!r} is out of place; no variable can have that name")
            if section == "objective":
                for statement in self._each(_OBJECTIVE, span, "the objective"):
                    self._add_sum(statement.span("sum"), self.objective, scale)
            elif section == "rows":
                for statement in self._each(_ROW, span, "a row such as x + y >= 1"):
                    self._add_row(statement)
            elif section == "bounds":
                for statement in self._each(_BOUND, span, "a bound such as 0 <= x <= 1"):
                    _limit(x := self.variables[statement["name"]], statement)
                    if statement["free"]:
                        x.low, x.high = -inf, inf
            elif section != "other":
                for name in self._each(_NAME, span, "a variable's name"):
                    (x := self.variables[name[0]]).is_integer = True
                    if section == "binary":
                        binaries.append(x)
            elif not is_empty:
                raise InputError(f"{OTHER_MODEL}: it has the section {word!r}")
        if headings[-1].lastgroup != "end" or text[headings[-1].end() :].strip():
            raise InputError("the last word must be End; the file may be cut off")
        for x in binaries:
            x.low, x.high = max(x.low, 0), min(x.high, 1)


def parse_lp(text: str) -> InstanceFile:
    content = without(r"\\.*|/\*(?s:.*?)(?:\*/|\Z)", text).replace("\u2212", "-")
    if not (opening := _OPENING.match(content)):
        raise InputError(
            f"an LP file begins with Minimize or Maximize, not with {content.lstrip()[:20]!r}. "
            "Only CPLEX's LP format is read; save a model of lp_solve's as MPS"
        )
    with tracking(content) as track:
        model = _Reading(content, track)
        model.minimises = opening[2].lower() == "min"
        if scaled := _SCALED.search(text):
            model.notes.append(f"the objective was divided by {scaled[1]}, as its comment says")
        if constant := _CONSTANT.search(text):
            model.objective.terms[ONE] = decimal(constant[1])
            model.notes.append(
                f"the constant {constant[1]} was added to the objective, as its comment says"
            )
        model.read(opening, Fraction(1, int(scaled[1])) if scaled else 1)
    return model.instance("lp")
