"""The model of an MPS or LP file, and the cover, pack or partition that it holds."""

import re
from collections import defaultdict
from dataclasses import dataclass, field
from functools import lru_cache, partial
from itertools import chain
from math import inf

import numpy as np

from qspcheck.errors import InputError
from qspcheck.experiments.problem import Problem, Scaled, incidence, require_room_for_D
from qspcheck.experiments.readers.formats import MAX_COLUMNS, MAX_ROWS
from qspcheck.experiments.readers.parsing import InstanceFile, decimal
from qspcheck.inputs.text import NOT_UTF8, STRAY_BYTE
from qspcheck.problem.numbers import Number, plain

Bound = Number | float
"""A float only where it is infinite."""

OTHER_MODEL = "this is no cover, pack or partition"
# Solvers write infinity as 1e20 or more.
_INFINITY = re.compile(r"[-+]?(?:inf(?:inity)?|[1-9](?:\.\d*)?e\+?0*(?:[2-9]\d|[1-9]\d\d))", re.I)
_KIND_BY_RANGE: dict[tuple[Bound, Bound], str] = {
    (1, inf): "cover",
    (0, 1): "pack",
    (1, 1): "partition",
}


@lru_cache
def bound(word: str) -> Bound:
    return float(word) * inf if _INFINITY.fullmatch(word) else decimal(word)


@dataclass(eq=False, slots=True)
class Variable:
    name: str
    type: str = "continuous"
    """Or "an integer", or "semi-continuous"."""
    low: Bound = 0
    high: Bound = inf

    @property
    def is_binary(self) -> bool:
        return (self.type, self.low, self.high) == ("an integer", 0, 1)


ONE = Variable("", low=1, high=1)
"""A constant term is kept as the coefficient of this."""


class Variables(dict[str, Variable]):
    """By name, in the order in which the file first mentions them."""

    def __missing__(self, name: str) -> Variable:
        if len(self) == MAX_COLUMNS:
            raise InputError(f"the model is past the limit of {MAX_COLUMNS:,} variables")
        if STRAY_BYTE.search(name):
            raise InputError(NOT_UTF8)
        return self.setdefault(name, Variable(name))


@dataclass(slots=True)
class Row:
    name: str
    low: Bound = -inf
    high: Bound = inf
    terms: dict[Variable, Number] = field(default_factory=partial(defaultdict, int))

    def substitute(self, constants: dict[Variable, Number]) -> Number:
        """Move the constants to the right side and drop the zeros. Returns what was moved."""
        moved: Number = 0
        for x in self.terms.keys() & constants.keys():
            moved += self.terms.pop(x) * constants[x]
        if not all(self.terms.values()):
            self.terms = {x: number for x, number in self.terms.items() if number}
        self.low -= moved
        self.high -= moved
        return moved

    def kind(self) -> str:
        # An empty row shows by its right side whether it is written negated.
        sign = -1 if next(iter(self.terms.values()), self.high) < 0 else 1
        for variable, number in self.terms.items():
            if number != sign:
                raise InputError(
                    f"row {self.name:.60} has the coefficient {number} for {variable.name:.60}, "
                    "where all must be 1, or all -1"
                )
        low, high = (self.low, self.high) if sign > 0 else (-self.high, -self.low)
        if kind := _KIND_BY_RANGE.get((max(low, 0), high)):
            return kind
        raise InputError(
            f"row {self.name:.60} is {_range(self.low, self.high)}, "
            f"and not >= {sign}, <= {sign} or = {sign}"
        )


def _range(low: Bound, high: Bound) -> str:
    if low == high:
        return f"= {low}"
    if low == -inf:
        return f"<= {high}"
    return f">= {low}" if high == inf else f"between {low} and {high}"


class Model:
    def __init__(self) -> None:
        self.variables = Variables()
        self.rows: list[Row] = []
        self.objective = Row("")
        self.products: dict[tuple[Variable, Variable], Number] = defaultdict(int)
        """The objective's quadratic part."""
        self.minimises = True
        self.notes: list[str] = []

    def add_row(self, name: str | None) -> Row:
        if len(self.rows) == MAX_ROWS:
            raise InputError(f"the model is past the limit of {MAX_ROWS:,} rows")
        self.rows.append(row := Row(name or f"number {len(self.rows) + 1}"))
        return row

    def _constants(self) -> dict[Variable, Number]:
        """The continuous variables that are fixed by their bounds, or by a row of their own.

        Gurobi, PuLP and Pyomo write a constant of the objective so, and PuLP an empty row too.
        """
        values = [(x, x.low) for x in (ONE, *self.variables.values()) if x.low == x.high]
        for row in self.rows:
            if row.low == row.high and list(row.terms.values()) == [1]:
                values.append((next(iter(row.terms)), row.low))
        return {
            x: value
            for x, value in values
            if x.type == "continuous" and x.low <= value <= x.high and not isinstance(value, float)
        }

    def _kind(self, rows: list[Row], columns: list[Variable]) -> str:
        """The error names the first row and the first variable that do not fit."""
        kind, faults = "cover" if self.minimises else "pack", []
        try:
            kind = rows[0].kind() if rows else kind
            if row := next((row for row in rows if row.kind() != kind), None):
                raise InputError(
                    f"row {row.name:.60} is a {row.kind()}'s, but the rows before it are a {kind}'s"
                )
        except InputError as fault:
            faults.append(str(fault))
        if x := next((x for x in columns if not x.is_binary), None):
            faults.append(
                f"variable {x.name:.60} is not binary, but {x.type} in [{x.low}, {x.high}]"
            )
        if faults:
            raise InputError(f"{OTHER_MODEL}: {'; '.join(faults)}")
        return kind

    def _substitute(self, constants: dict[Variable, Number]) -> Number:
        """Returns the objective's constant."""
        for pair in list(self.products):
            x, y = sorted(pair, key=constants.__contains__)
            if y in constants or not self.products[pair]:
                self.objective.terms[x] += self.products.pop(pair) * constants.get(y, 0)
        for row in self.rows:
            row.substitute(constants)
        return plain(self.objective.substitute(constants))

    def _quadratic_costs(self, place: dict[Variable, int]) -> Scaled:
        require_room_for_D(n := len(place))
        codes = np.zeros((n, n), dtype=np.int32)
        for code, (x, y) in enumerate(self.products, 1):
            codes[place[x], place[y]] = code
        return Scaled.of([0, *self.products.values()]).at(codes)

    def instance(self, format: str) -> InstanceFile:
        offset = self._substitute(constants := self._constants())
        # An empty row that holds says nothing, and neither does a variable that is never used.
        rows = [row for row in self.rows if row.terms or not row.low <= 0 <= row.high]
        members = list(chain.from_iterable(row.terms for row in rows))
        used = set(members).union(self.objective.terms, *self.products)
        columns = [
            x
            for x in self.variables.values()
            if x not in constants and (x in used or x.is_binary or not x.low <= 0 <= x.high)
        ]
        if not columns:
            raise InputError("the model has no 0-1 variables")
        kind = self._kind(rows, columns)
        place = {x: j for j, x in enumerate(columns)}
        bounds = np.cumsum([0, *(len(row.terms) for row in rows)])
        A = incidence(bounds, np.fromiter(map(place.get, members), np.int32), len(columns))
        c = Scaled.of([self.objective.terms.get(x, 0) for x in columns])
        D = self._quadratic_costs(place) if self.products else None
        problem = Problem(kind, A, c, D, self.minimises != (kind == "cover"), offset)
        return InstanceFile(problem, format, self.notes, [x.name for x in columns])
