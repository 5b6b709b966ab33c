"""MPS files, fixed or free."""

import re
from collections.abc import Callable
from contextlib import suppress
from fractions import Fraction
from math import inf
from typing import Any

from qspcheck.errors import InputError
from qspcheck.experiments.readers.model import ONE, OTHER_MODEL, Bound, Model, Row, Variable, bound
from qspcheck.experiments.readers.parsing import (
    LINE,
    InstanceFile,
    decimal,
    opening_comments,
    tracking,
)

_ENTRIES = "a name, and one or two rows with a number each"
_PRODUCT = "two of the COLUMNS and a number"
# What a line of each section holds.
_SECTIONS = {
    "NAME": "a heading such as NAME or ROWS",
    "OBJSENSE": "one MIN or MAX",
    "OBJNAME": "the name of the objective, before ROWS",
    "ROWS": "N, G, L or E and a new row's name",
    "COLUMNS": _ENTRIES,
    "RHS": _ENTRIES,
    "RANGES": _ENTRIES,
    "BOUNDS": "UP, LO, FX, FR, MI, PL, BV, LI or UI, then a set, a column and a number",
    "QUADOBJ": _PRODUCT,
    "QMATRIX": _PRODUCT,
    "ENDATA": "the end of the file",
}
# A remark may follow the entries.
_LIKE_ENTRIES = re.compile(r"\S+( 'MARKER' \S+|( \S+ [-+.0-9]\S*){1,2})( \$.*)?")
_FIXED_LINE = re.compile(r" (?!\w\w .{8} *$)(..) (.{8})  (.{8})  (.{12})   (.{8})  (.{12}) *")
_FIXED_WIDTH = 61
# Until RHS and RANGES say more.
_ROW_RANGES: dict[str, tuple[Bound, Bound]] = {
    "N": (-inf, inf),
    "G": (0, inf),
    "L": (-inf, 0),
    "E": (0, 0),
}
# What each type of bound sets. None stands for the number on its line.
_BOUNDS: dict[str, dict[str, Bound | None]] = {
    "UP": {"high": None},
    "LO": {"low": None},
    "FX": {"low": None, "high": None},
    "FR": {"low": -inf, "high": inf},
    "MI": {"low": -inf},
    "PL": {"high": inf},
    "BV": {"is_integer": True, "low": 0, "high": 1},
    "LI": {"is_integer": True, "low": None},
    "UI": {"is_integer": True, "high": None},
}


class _BadLine(InputError):
    """The fields of a line are not those of its section."""


class _Rows(dict[str, Row]):
    """By name, those of type N too."""

    def __missing__(self, name: str) -> Row:
        raise _BadLine(f"the row {name:.60} is not among the ROWS")


def _fixed_fields(line: str) -> list[str]:
    """By position, so that names may have spaces."""
    fields = _FIXED_LINE.fullmatch(line.rstrip().ljust(_FIXED_WIDTH))
    if not fields or "'MARKER'" in line:
        return line.split()
    return list(filter(None, map(str.strip, fields.groups())))


class _Reading(Model):
    _section = "NAME"
    _sense = ""
    _are_integers = False
    _column: Variable | None = None

    def __init__(self, text: str, fields: Callable[[str], list[str]]) -> None:
        super().__init__()
        self._comments = opening_comments(text, r"[*$]")
        # Its header is like GLPK's, and older versions list both triangles in QUADOBJ.
        self._is_from_pyomo = "Pyomo MPS Writer" in self._comments
        # Only its short exponents tell PuLP 4 from PuLP 3, which writes 1.000000000000e+00.
        self._is_from_pulp_4 = bool(re.search(r"\.\d{12}e(\d|-\d\b)", text))
        self._named = _Rows()
        self._bounded: set[Variable] = set()
        self._given: dict[tuple[str, str], Any] = {}
        """By a name and what is said of it: a set's name, or a number."""
        with tracking(text) as track:
            for found in track(LINE.finditer(text)):
                words = [] if (line := found[0])[0] == "*" else fields(line)
                if words and ("*" in line or "$" in line):
                    words = self._without_comment(words)
                if words:
                    self._line(words)

    def _is_name(self, word: str) -> bool:
        return word in self._named or word in self.variables

    def _without_comment(self, words: list[str]) -> list[str]:
        """A comment begins with * or $, but so may a name. The line's form tells them apart."""
        if words[0][0] in "*$" and not self._is_name(words[0]):
            if _SECTIONS[self._section] != _ENTRIES or not _LIKE_ENTRIES.fullmatch(" ".join(words)):
                return []
            if not (words[0].strip("*$") or self._is_name(words[1])):  # As in "* version 2".
                return []
        first = 1
        if words[1:] and len(words[0]) <= 2:  # New names may follow the type of a row or a bound.
            first = 3 if self._section == "BOUNDS" and words[1] not in self.variables else 2
        for k, word in enumerate(words[first:], first):
            if word[0] == "$" and not self._is_name(word):
                return words[:k]
        return words

    def _give(self, name: str, what: str, value: Bound | str) -> None:
        """Solvers differ on whether they use the first, the last or both."""
        if (first := self._given.setdefault((name, what), value)) != value:
            raise InputError(f"{name:.60} has a duplicate {what}: {first} and {value}")

    def _line(self, words: list[str]) -> None:
        first, objective = words[0].upper(), self.objective
        match self._section, words:
            case "ENDATA", _:
                raise InputError("the file goes on after ENDATA")
            case "COLUMNS", [*_, "'MARKER'", "'INTORG'" | "'INTEND'" as marker]:
                self._are_integers = marker == "'INTORG'"
            case "COLUMNS", [name, *entries] if len(entries) in (2, 4):
                self._add_to_column(name, entries)
            case _ if first in _SECTIONS and (
                not words[1:] or (first == "NAME" and not self._named)
            ):
                self._section = first
            case _, [_, argument] if first in ("OBJSENSE", "OBJNAME"):
                self._section = first
                self._line([argument])
            case _, [_, name] if first in ("QSECTION", "QCMATRIX"):
                if (first, name) != ("QSECTION", objective.name):
                    raise InputError(f"{OTHER_MODEL}: row {name:.60} is quadratic")
                self._section = "QUADOBJ"
            case "OBJSENSE", [_] if not self._sense and re.fullmatch("M(IN|AX)(IMI[SZ]E)?", first):
                self._sense, self._section = first, "NAME"
            case "OBJNAME", [name] if objective.name in ("", name):
                objective.name, self._section = name, "NAME"
            case section, [_] if section not in ("OBJSENSE", "OBJNAME"):
                raise InputError(
                    f"{first!r:.40} is no section of a cover, pack or partition; "
                    f"those are {', '.join(_SECTIONS)}"
                )
            case "ROWS", [_, name] if first in _ROW_RANGES and name not in self._named:
                if first != "N":
                    row = self.add_row(name)
                else:
                    row = objective if objective.name in ("", name) else Row(name, {})
                self._named[name], row.name = row, name
                row.low, row.high = _ROW_RANGES[first]
            case "RHS" | "RANGES" as section, _ if len(words) <= 5:
                self._give(section, "set", words.pop(0) if len(words) % 2 else "")
                read = decimal if section == "RHS" else bound
                for name, number in zip(words[::2], words[1::2]):
                    self._give(self._named[name].name, section, read(number))
            case "BOUNDS", [_, *rest] if first in _BOUNDS and len(rest) <= 3:
                self._add_bound(_BOUNDS[first], rest)
            case "QUADOBJ" | "QMATRIX", [x, y, number] if {x, y} <= self.variables.keys():
                self._add_product(self.variables[x], self.variables[y], number)
            case section, _:
                raise _BadLine(f"expected {_SECTIONS[section]}, not {' '.join(words)!r:.60}")

    def _add_to_column(self, name: str, entries: list[str]) -> None:
        if name not in self.variables:
            self._column = self.variables[name]
            self._column.is_integer = self._are_integers
        x = self.variables[name]
        while entries:
            row, number, *entries = entries
            if x in (terms := self._named[row].terms):
                raise InputError(f"row {row:.60} has a duplicate entry for {name:.60}")
            terms[x] = decimal(number)
        if x is not self._column:
            raise InputError(f"the lines of the column {name:.60} do not stand together")

    def _add_bound(self, settings: dict[str, Bound | None], words: list[str]) -> None:
        # The set's name may be left out, and some programs write a number where none is needed.
        last = words[-1]
        is_spare = words[0] in self.variables and last not in self.variables and last[0].isdigit()
        number = words.pop() if None in settings.values() or len(words) == 3 or is_spare else "0"
        if not words:
            raise _BadLine("this bound needs both a column and a number")
        value = bound(number)
        self._bounded.add(x := self.variables[words.pop()])
        self._give("BOUNDS", "set", "".join(words))
        for key, setting in settings.items():
            self._give(x.name, f"{key} bound", setting := value if setting is None else setting)
            setattr(x, key, setting)

    def _add_product(self, x: Variable, y: Variable, number: str) -> None:
        """The objective has x'Qx/2. QMATRIX lists all of Q, and QUADOBJ one of its triangles."""
        half = Fraction(decimal(number), 2)
        if (x, y) in self.products and not (self._is_from_pyomo and self.products[x, y] == half):
            raise InputError(
                f"the product of {x.name:.60} and {y.name:.60} comes twice; "
                "QUADOBJ lists one triangle, and QMATRIX both"
            )
        self.products[x, y] = half
        if self._section == "QUADOBJ":
            self.products[y, x] = half

    def finished(self) -> InstanceFile:
        """Settle what the sections say together. Where solvers differ, there is a note."""
        note, products, objective = self.notes.append, self.products, self.objective
        if self._section != "ENDATA":
            raise InputError("ENDATA is missing; the file looks cut off")
        if self._named.get(objective.name) is not objective:
            raise InputError(f"the ROWS have no objective {objective.name:.60} of type N")
        if len(self._named) > len(self.rows) + 1:
            note(f"the objective is {objective.name:.60}; other rows of type N were left out")
        if any(products.get(pair[::-1], 0) != number for pair, number in products.items()):
            raise InputError("the matrix of the quadratic objective is not symmetric")
        for row in self.rows:
            # The right side stays one end of a range. The width's sign counts only for type E.
            if (width := self._given.get((row.name, "RANGES"))) is not None:
                if row.low < 0 or (row.high == 0 and width < 0):
                    row.low = -abs(width)
                else:
                    row.high = abs(width)
            side = self._given.get((row.name, "RHS"), 0)
            row.low += side
            row.high += side
        # To GLPK, the objective's right side is its constant. To the others, it is minus that.
        objective.terms[ONE] = -(side := self._given.get((objective.name, "RHS"), 0))
        if side and re.search(r"\* Format: +F\w+ MPS", self._comments) and not self._is_from_pyomo:
            objective.terms[ONE] = side
            note(f"the objective's constant is {side}, as GLPK means it, which wrote this")
        # OR-Tools writes a variable that is never used so.
        if (last := next(reversed(self.variables.values()), None)) and last is not self._column:
            note(f"{last.name:.60} is in BOUNDS but not in COLUMNS, so it has no cost or row")
        unbounded = [x for x in self.variables.values() if x.is_integer and x not in self._bounded]
        for x in unbounded:
            x.high = 1
        if unbounded:
            note("integer variables with no bounds were read as 0-1")
        # PuLP gives the sense only in this comment.
        if not self._sense and re.search(r"(?i)\*[^\S\n]*SENSE:\s*+MAX", self._comments):
            self._sense = "MAX"
            note("the model is maximised, as its comment *SENSE says; it has no OBJSENSE")
            if self._is_from_pulp_4:
                objective.terms = {x: -cost for x, cost in objective.terms.items()}
                note("its costs have their own signs again, as PuLP 4 writes them negated")
        self.minimises = "MAX" not in self._sense
        found = self.instance("mps")
        if not self._sense and found.problem.kind == "pack":
            note("the pack is minimised, as the file has no section OBJSENSE that says MAX")
        return found


def parse_mps(text: str) -> InstanceFile:
    try:
        return _Reading(text, str.split).finished()
    except _BadLine:
        with suppress(_BadLine):
            return _Reading(text, _fixed_fields).finished()
        raise
