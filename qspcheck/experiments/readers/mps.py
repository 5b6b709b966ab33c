"""MPS files, fixed or free."""

import re
from collections.abc import Callable
from fractions import Fraction
from math import inf
from typing import Any

from qspcheck.errors import InputError
from qspcheck.experiments.readers.model import ONE, OTHER_MODEL, Bound, Model, Row, Variable, bound
from qspcheck.experiments.readers.parsing import (
    LINE,
    InstanceFile,
    decimal,
    misfit,
    opening_comments,
    tracking,
)

# A name, and then one or two names with a number each. A remark may follow.
_ENTRIES = re.compile(r"\S+( 'MARKER' \S+|( \S+ [-+.0-9]\S*){1,2})( \$.*)?")
_ENTRY_SECTIONS = ("COLUMNS", "RHS", "RANGES")
# Until the file has been read, these two sections count as columns.
_RHS, _RANGES = Variable("RHS"), Variable("RANGES")
_FIXED_LINE = re.compile(r" (?!\w\w .{8} *$)(..) (.{8})  (.{8})  (.{12})   (.{8})  (.{12}) *")
_FIXED_WIDTH = 61
# These may have an argument on the same line.
_OPEN_HEADINGS = ("OBJSENSE", "OBJNAME", "QSECTION", "QCMATRIX")
# Until RHS and RANGES say more.
_ROW_RANGES: dict[str, tuple[Bound, Bound]] = {
    "N": (-inf, inf),
    "G": (0, inf),
    "L": (-inf, 0),
    "E": (0, 0),
}
# What each type of bound sets. None stands for the number on its line.
_BOUNDS: dict[str, dict[str, Bound | str | None]] = {
    "UP": {"high": None},
    "LO": {"low": None},
    "FX": {"low": None, "high": None},
    "FR": {"low": -inf, "high": inf},
    "MI": {"low": -inf},
    "PL": {"high": inf},
    "BV": {"type": "an integer", "low": 0, "high": 1},
    "LI": {"type": "an integer", "low": None},
    "UI": {"type": "an integer", "high": None},
    "SC": {"type": "semi-continuous", "high": None},
    "SI": {"type": "semi-continuous", "high": None},
}


class _BadLine(InputError):
    """The fields of a line are not those of its section."""


def _misfit(words: list[str], expected: str) -> InputError:
    return _BadLine(misfit(words, expected))


def _fixed_fields(line: str) -> list[str]:
    """By position, so that names may have spaces."""
    fields = _FIXED_LINE.fullmatch(line.rstrip().ljust(_FIXED_WIDTH))
    if not fields or "'MARKER'" in line:
        return line.split()
    return [field.strip() for field in fields.groups() if field.strip()]


def _widen(row: Row, width: Bound) -> None:
    """The right side stays one end of the range. The sign of the width counts only for type E."""
    if row.low == -inf or (row.low == row.high and width < 0):
        row.low = row.high - max(width, -width)
    else:
        row.high = row.low + max(width, -width)


class _Reading(Model):
    def __init__(self, text: str, fields: Callable[[str], list[str]], comments: str) -> None:
        super().__init__()
        self.section = "NAME"
        self.is_from_pyomo = "Pyomo MPS Writer" in comments
        """Its header is like GLPK's, and older versions list both triangles in QUADOBJ."""
        self.named: dict[str, Row] = {}
        """The rows of type N too."""
        self._sets: dict[str, str] = {}
        self.bounded: dict[Variable, dict[str, object]] = {}
        self.sense = ""
        self._type = "continuous"
        self._column: Variable | None = None
        self._sections: dict[str, Callable[[list[str]], None]] = {
            "OBJSENSE": self._sense_line,
            "OBJNAME": self._objective_line,
            "ROWS": self._row_line,
            "COLUMNS": self._column_line,
            "RHS": self._side_line,
            "RANGES": self._side_line,
            "BOUNDS": self._bound_line,
            "QUADOBJ": self._product_line,
            "QMATRIX": self._product_line,
        }
        with tracking(text) as track:
            for found in track(LINE.finditer(text)):
                words = [] if (line := found[0])[0] == "*" else fields(line)
                if words and ("*" in line or "$" in line):
                    words = self._without_comment(words)
                if words:
                    self._line(words)
        if self.section != "ENDATA":
            raise InputError("ENDATA is missing; the file looks cut off")

    def _is_name(self, word: str) -> bool:
        return word in self.named or word in self.variables

    def _without_comment(self, words: list[str]) -> list[str]:
        """A comment begins with * or $, but so may a name. The line's form tells them apart."""
        if words[0][0] in "*$" and not self._is_name(words[0]):
            if self.section not in _ENTRY_SECTIONS or not _ENTRIES.fullmatch(" ".join(words)):
                return []
            if not (words[0].strip("*$") or self._is_name(words[1])):  # As in "* version 2".
                return []
        first = 1
        if words[1:] and len(words[0]) <= 2:  # New names may follow the type of a row or a bound.
            first = 3 if self.section == "BOUNDS" and words[1] not in self.variables else 2
        for k in range(first, len(words)):
            if words[k][0] == "$" and not self._is_name(words[k]):
                return words[:k]
        return words

    def _line(self, words: list[str]) -> None:
        if self.section == "ENDATA":
            raise InputError("the file goes on after ENDATA")
        first = words[0].upper()
        if len(words) == 1:
            is_heading = self.section not in _OPEN_HEADINGS or first in self._sections
        else:
            is_heading = (first == "NAME" and not self.named) or (
                len(words) == 2 and first in _OPEN_HEADINGS
            )
        if is_heading:
            self._heading(first, words[1:])
        elif self.section == "NAME":
            raise _misfit(words, "a heading such as NAME or ROWS")
        else:
            self._sections[self.section](words)

    def _heading(self, section: str, rest: list[str]) -> None:
        if section in ("QSECTION", "QCMATRIX") and rest:
            if rest[0] != self.objective.name:
                raise InputError(f"{OTHER_MODEL}: row {rest[0]:.60} is quadratic")
            section = "QUADOBJ" if section == "QSECTION" else section
        if section not in ("NAME", *self._sections, "ENDATA"):
            raise InputError(
                f"{section!r:.40} is no section of a cover, pack or partition; "
                f"those are NAME, {', '.join(self._sections)} and ENDATA"
            )
        self.section = section
        if section in _OPEN_HEADINGS and rest:
            self._sections[section](rest)

    def _sense_line(self, words: list[str]) -> None:
        if self.sense or not re.fullmatch(r"(?i)(MIN|MAX)(IMI[SZ]E)?", " ".join(words)):
            raise _misfit(words, "one MIN or MAX")
        self.sense, self.section = words[0], "NAME"

    def _objective_line(self, words: list[str]) -> None:
        if len(words) != 1 or self.objective.name not in ("", words[0]):
            raise _misfit(words, "the name of the objective, before ROWS")
        self.objective.name, self.section = words[0], "NAME"

    def _row_line(self, words: list[str]) -> None:
        if len(words) != 2 or (type := words[0].upper()) not in _ROW_RANGES:
            raise _misfit(words, "N, G, L or E and a row's name")
        if (name := words[1]) in self.named:
            raise InputError(f"two rows are called {name:.60}")
        if type != "N":
            row = self.add_row(name)
        else:
            row = self.objective if self.objective.name in ("", name) else Row(name)
        self.named[name], row.name = row, name
        row.low, row.high = _ROW_RANGES[type]

    def _add_entries(self, x: Variable, words: list[str], read: Callable[[str], Any]) -> None:
        if len(words) not in (2, 4):
            raise _misfit(words, "one or two rows, each with a number")
        for name, number in zip(words[::2], words[1::2]):
            if name not in self.named:
                raise _BadLine(f"the row {name:.60} is not among the ROWS")
            if x in (terms := self.named[name].terms):
                raise InputError(f"row {name:.60} has a duplicate entry for {x.name:.60}")
            terms[x] = read(number)

    def _column_line(self, words: list[str]) -> None:
        if words[-2] == "'MARKER'":
            if words[-1] not in ("'INTORG'", "'INTEND'"):
                raise _misfit(words, "the marker 'INTORG' or 'INTEND'")
            self._type = "an integer" if words[-1] == "'INTORG'" else "continuous"
            return
        if words[0] not in self.variables:
            self._column = self.variables[words[0]]
            self._column.type = self._type
        self._add_entries(x := self.variables[words[0]], words[1:], decimal)
        if x is not self._column:
            raise InputError(f"the lines of the column {x.name:.60} do not stand together")

    def _require_one_set(self, name: str) -> None:
        """Solvers differ on whether they use the first set or all of them."""
        if (first := self._sets.setdefault(self.section, name)) != name:
            raise InputError(f"{self.section} has two sets, {first!r:.40} and {name!r:.40}")

    def _side_line(self, words: list[str]) -> None:
        self._require_one_set(words.pop(0) if len(words) % 2 else "")
        if self.section == "RHS":
            self._add_entries(_RHS, words, decimal)
        else:
            self._add_entries(_RANGES, words, bound)

    def _bound_line(self, words: list[str]) -> None:
        settings, rest = _BOUNDS.get(words[0].upper(), {}), words[1:]
        # The set's name may be left out, and some programs write a number where none is needed.
        is_spare = (
            rest[0] in self.variables and rest[-1] not in self.variables and rest[-1][0].isdigit()
        )
        value = rest.pop() if None in settings.values() or len(rest) == 3 or is_spare else "0"
        if not settings or len(rest) not in (1, 2):
            raise _misfit(words, "a type of bound, a set, a column and a number")
        self._require_one_set("".join(rest[:-1]))
        x, number = self.variables[rest[-1]], bound(value)
        for key, setting in settings.items():
            setting = number if setting is None else setting
            if self.bounded.setdefault(x, {}).setdefault(key, setting) != setting:
                raise InputError(f"{x.name:.60} has duplicate bounds that differ")
            setattr(x, key, setting)

    def _product_line(self, words: list[str]) -> None:
        """The objective has x'Qx/2. QMATRIX lists all of Q, and QUADOBJ one of its triangles."""
        if len(words) != 3 or not {*words[:2]} <= self.variables.keys():
            raise _misfit(words, "two of the COLUMNS and a number")
        x, y = self.variables[words[0]], self.variables[words[1]]
        half = Fraction(decimal(words[2]), 2)
        if (x, y) in self.products and not (self.is_from_pyomo and self.products[x, y] == half):
            raise InputError(
                f"the product of {x.name:.60} and {y.name:.60} comes twice; "
                "QUADOBJ lists one triangle, and QMATRIX both"
            )
        self.products[x, y] = half
        if self.section == "QUADOBJ":
            self.products[y, x] = half

    def finish(self, comments: str) -> None:
        """Settle what the sections say together. Where solvers differ, there is a note."""
        notes, products = self.notes, self.products
        if self.named.get(self.objective.name) is not self.objective:
            raise InputError(f"the ROWS have no objective {self.objective.name:.60} of type N")
        if len(self.named) > len(self.rows) + 1:
            notes.append(
                f"the objective is {self.objective.name:.60}; other rows of type N were left out"
            )
        if any(products.get(pair[::-1], 0) != number for pair, number in products.items()):
            raise InputError("the matrix of the quadratic objective is not symmetric")
        # To GLPK, the objective's right side is its constant. To the others, it is minus that.
        self.objective.terms[ONE] = -(side := self.objective.terms.pop(_RHS, 0))
        if side and re.search(r"\* Format: +F\w+ MPS", comments) and not self.is_from_pyomo:
            self.objective.terms[ONE] = side
            notes.append(f"the objective's constant is {side}, as GLPK means it, which wrote this")
        for row in self.named.values():
            if _RANGES in row.terms:
                _widen(row, row.terms.pop(_RANGES))
            side = row.terms.pop(_RHS, 0)
            row.low, row.high = row.low + side, row.high + side
        # OR-Tools writes a variable that is never used so.
        if (last := next(reversed(self.variables.values()), None)) and last is not self._column:
            notes.append(
                f"{last.name:.60} is in BOUNDS but not in COLUMNS, so it has no cost or row"
            )
        unbounded = [
            x for x in self.variables.values() if x.type != "continuous" and x not in self.bounded
        ]
        for x in unbounded:
            x.high = 1
        if unbounded:
            notes.append("integer variables with no bounds were read as 0-1")
        # PuLP gives the sense only in this comment.
        if not self.sense and re.search(r"(?i)\*[^\S\n]*SENSE:\s*+MAX", comments):
            self.sense = "MAX"
            notes.append("the model is maximised, as its comment *SENSE says; it has no OBJSENSE")
        self.minimises = not self.sense.upper().startswith("MAX")


def parse_mps(text: str) -> InstanceFile:
    comments = opening_comments(text, r"[*$]")
    try:
        model = _Reading(text, str.split, comments)
    except _BadLine as fault:
        try:
            model = _Reading(text, _fixed_fields, comments)
        except _BadLine:
            raise fault from None
    model.finish(comments)
    found = model.instance("mps")
    if not model.sense and found.problem.kind == "pack":
        model.notes.append(
            "the pack is minimised, as the file has no section OBJSENSE that says MAX"
        )
    return found
