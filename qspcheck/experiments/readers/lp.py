"""The LP format of CPLEX, as it and the other solvers write it."""

import re
from fractions import Fraction
from functools import lru_cache
from math import inf
from typing import Any

from qspcheck.errors import InputError
from qspcheck.experiments.readers.model import ONE, OTHER_MODEL, Bound, Model, Row, Variable, bound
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

_OPENING = re.compile(r"\s*+(min|max)(?:imi[sz]e|imum)?(?!\S)", re.IGNORECASE)
_HEADING = re.compile(
    r"(?<=\s)(?=[begilmpsu])(?:(?P<rows>(?:subject\s+to|such\s+that|s\.t\.):?|st\.?)"
    r"|(?P<other>(?:lazy|general) constraints|user cuts|pwlobj|sos|semi-continuous|semis?"
    r"|m(?:in|ax)imi[sz]e)|(?P<bounds>bounds?)|(?P<binary>bin(?:ary|aries)?)"
    r"|(?P<integer>gen(?:erals?)?|integers?)|(?P<end>end))(?!\S)(?![^\S\n]*+[:<>=])",
    re.IGNORECASE,
)
# Each section is a series of statements.
_STATEMENTS = {
    "objective": rf"{_LABEL}(?P<sum>(?s:.*))",
    "rows": rf"{_LABEL}{_LEFT}(?P<sum>{_SUM}){_RIGHT}",
    "bounds": rf"{_LEFT}(?P<name>{_NAME})\s*+(?:{_RIGHT}|(?P<free>(?i:free))(?!\S)|(?(left)|(?!)))",
    "binary": _NAME,
    "integer": _NAME,
}
_EXAMPLES = {"rows": "a row such as x + y >= 1", "bounds": "a bound such as 0 <= x <= 1"}
_TERM = re.compile(
    rf"([-+][-+\s]*+)?(?:\[((?:{_NAME}|[^\[\]])*+)\](\s*+/\s*+2(?:\.0*+)?(?![0-9.]))?"
    rf"|(?={_LETTER})({UNSIGNED})?+(?:\s*+(?(4)\*?)\s*+({_NAME})"
    rf"(?:\s*+(?:(\^\s*+2)|\*\s*+({_NAME})))?)?)\s*+|(\S)"
)
# GLPK writes the objective's constant only in this comment.
_CONSTANT = re.compile(r"\\\* constant term = (\S+) \*\\")
# `qspcheck show --format lp` clears the denominators, and says so.
_SCALED = re.compile(
    r"\\ The format has no fractions, so the objective (?:here )?is "
    rf"([1-9][0-9]{{0,{MAX_DIGITS}}}) times ours"
)


@lru_cache
def _limits(left: str, left_sign: str, right_sign: str, right: str) -> dict[str, Bound]:
    """The bounds that a statement such as `0 <= x <= 1` gives."""
    limits: dict[str, Bound] = {}
    # In `0 <= x` the number is no upper bound, and in `x <= 1` it is no lower one.
    for number, sign, barred in ((left, left_sign, "><"), (right, right_sign, "<>")):
        for name, mark in zip(("low", "high"), barred):
            if number and mark not in sign:
                if name in limits:
                    raise InputError("a range is written as in 0 <= x <= 1")
                limits[name] = bound("".join(number.split()))
    return limits


def _limit(limited: Row | Variable, statement: re.Match[str]) -> None:
    for name, limit in _limits(
        *statement.group("left", "left_sign", "right_sign", "right")
    ).items():
        setattr(limited, name, limit)


def _unreadable(found: re.Match[str], what: str) -> InputError:
    rest = found.string[found.start() : found.start() + 40].partition("\n")[0]
    return InputError(f"expected {what}, not {rest!r}")


class _Reading(Model):
    def __init__(self, text: str, track: Track) -> None:
        super().__init__()
        self.text, self._track = text, track
        self.scale: Number = 1
        """What the written objective is multiplied by."""
        self._binaries: list[Variable] = []

    def _add_sum(self, span: tuple[int, int], row: Row, factor: Number = 1) -> None:
        variables = self.variables
        for k, term in enumerate(self._track(_TERM.finditer(self.text, *span))):
            signs, bracket, half, number, name, square, other, stray = term.groups()
            if stray or (k and not signs):
                raise _unreadable(term, "a term such as + 2 x")
            coefficient = factor * decimal(number) if number else factor
            if signs and signs.count("-") % 2:
                coefficient = -coefficient
            if bracket is not None:
                self._add_sum(term.span(2), row, Fraction(coefficient, 2) if half else coefficient)
            elif not (square or other):
                row.terms[variables[name] if name else ONE] += coefficient
            elif row is self.objective:
                self.products[variables[name], variables[other or name]] += coefficient
            else:
                raise InputError(f"{OTHER_MODEL}: row {row.name:.60} is quadratic")

    def _add_plain_sum(self, text: str, row: Row) -> bool:
        """Nearly every row adds up distinct, known variables, which is read many times as fast."""
        names = text.replace("+ 1 ", "+ ").replace("+1 ", "+").removeprefix("+").split("+")
        terms: dict[Any, Number] = dict.fromkeys(map(self.variables.get, map(str.strip, names)), 1)
        if is_plain := None not in terms and len(terms) == len(names):
            row.terms = terms
        return is_plain

    def _section(self, section: str, start: int, end: int) -> None:
        statements = re.compile(rf"(?=\S)(?:{_STATEMENTS[section]}|(?P<stray>.))")
        for statement in self._track(statements.finditer(self.text, start, end)):
            if statement["stray"]:
                raise _unreadable(statement, _EXAMPLES.get(section, "a variable's name"))
            if section == "objective":
                self._add_sum(statement.span("sum"), self.objective, self.scale)
            elif section == "rows":
                _limit(row := self.add_row(statement["label"]), statement)
                if not self._add_plain_sum(statement["sum"], row):
                    self._add_sum(statement.span("sum"), row)
            elif section == "bounds":
                _limit(x := self.variables[statement["name"]], statement)
                if statement["free"]:
                    x.low, x.high = -inf, inf
            else:
                (x := self.variables[statement[0]]).type = "an integer"
                if section == "binary":
                    self._binaries.append(x)

    def read(self, opening: re.Match[str]) -> None:
        headings = [opening, *_HEADING.finditer(self.text, opening.end())]
        for heading, following in zip(self._track(headings), headings[1:]):
            section = "objective" if heading is opening else str(heading.lastgroup)
            is_empty = self.text[heading.end() : following.start()].isspace()
            line = self.text.rfind("\n", 0, heading.start()) + 1
            is_in_a_line = self.text[line : heading.start()].strip()
            # A variable that is named like a section shows itself so.
            if section == "end" or (is_empty and is_in_a_line):
                raise InputError(f"{heading[0]!r} is out of place; no variable can have that name")
            if section != "other":
                self._section(section, heading.end(), following.start())
            elif not is_empty:
                raise InputError(f"{OTHER_MODEL}: it has the section {heading[0]!r}")
        if headings[-1].lastgroup != "end" or self.text[headings[-1].end() :].strip():
            raise InputError("the last word must be End; the file may be cut off")
        for x in self._binaries:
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
        model.minimises = opening[1].lower() == "min"
        if scaled := _SCALED.search(text):
            model.scale = Fraction(1, int(scaled[1]))
            model.notes.append(f"the objective was divided by {scaled[1]}, as its comment says")
        if constant := _CONSTANT.search(text):
            model.objective.terms[ONE] = decimal(constant[1])
            model.notes.append(
                f"the constant {constant[1]} was added to the objective, as its comment says"
            )
        model.read(opening)
    return model.instance("lp")
