"""The model of an MPS or LP file, and the cover, pack or partition that it holds."""

import re
from collections import defaultdict
from dataclasses import dataclass
from functools import lru_cache
from math import inf

import numpy as np

from qspcheck.errors import InputError
from qspcheck.experiments.problem import Problem, Scaled, incidence, require_room_for_D
from qspcheck.experiments.readers.formats import MAX_COLUMNS, MAX_ROWS
from qspcheck.experiments.readers.parsing import InstanceFile, decimal
from qspcheck.inputs.text import NOT_UTF8, STRAY_BYTE, require_at_most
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
    word = "".join(word.split())
    return float(word) * inf if _INFINITY.fullmatch(word) else decimal(word)


@dataclass(eq=False, slots=True)
class Variable:
    name: str
    place: int = -1
    is_integer: bool = False
    low: Bound = 0
    high: Bound = inf

    @property
    def is_binary(self) -> bool:
        return self.is_integer and (self.low, self.high) == (0, 1)


ONE = Variable("")
"""A constant term is kept as the coefficient of this."""


class Variables(dict[str, Variable]):
    """By name, in the order in which the file first mentions them."""

    def __missing__(self, name: str) -> Variable:
        require_at_most(len(self) + 1, MAX_COLUMNS, "variables")
        if STRAY_BYTE.search(name):
            raise InputError(NOT_UTF8)
        return self.setdefault(name, Variable(name, len(self)))


@dataclass(slots=True)
class Row:
    name: str
    terms: dict[Variable, Number]
    low: Bound = -inf
    high: Bound = inf

    def substitute(self, constants: dict[Variable, Number]) -> Number:
        """Move the constants to the right side and drop the zeros. Returns what was moved."""
        moved: Number = 0
        for x in self.terms.keys() & constants:
            moved += self.terms.pop(x) * constants[x]
        if 0 in self.terms.values():
            self.terms = {x: number for x, number in self.terms.items() if number}
        self.low -= moved
        self.high -= moved
        return moved

    def range(self) -> str:
        if self.low == self.high:
            return f"= {self.low}"
        ends = f">= {self.low}", f"<= {self.high}"
        return " and ".join(end for end in ends if "inf" not in end) or "free"


def _kind(rows: list[Row]) -> str:
    """That of all the rows, or "" if there are none."""
    kind = ""
    for row in rows:
        # An empty row shows by its right side whether it is written negated.
        sign = -1 if next(iter(row.terms.values()), row.high) < 0 else 1
        if {*row.terms.values()} - {sign}:
            x = next(x for x in row.terms if row.terms[x] != sign)
            raise InputError(
                f"row {row.name:.60} has the coefficient {row.terms[x]} for {x.name:.60}, "
                "where all must be 1, or all -1"
            )
        low, high = (row.low, row.high) if sign > 0 else (-row.high, -row.low)
        if not (own := _KIND_BY_RANGE.get((max(low, 0), high))):
            raise InputError(
                f"row {row.name:.60} is {row.range()}, and not >= {sign}, <= {sign} or = {sign}"
            )
        if own != (kind := kind or own):
            raise InputError(f"row {row.name:.60} is a {own}'s, but those before it are a {kind}'s")
    return kind


class Model:
    def __init__(self) -> None:
        self.variables = Variables()
        self.rows: list[Row] = []
        self.objective = Row("", {})
        self.products: dict[tuple[Variable, Variable], Number] = defaultdict(int)
        """The objective's quadratic part."""
        self.minimises = True
        self.notes: list[str] = []

    def add_row(self, name: str | None) -> Row:
        require_at_most(count := len(self.rows) + 1, MAX_ROWS, "rows")
        self.rows.append(row := Row(name or f"number {count}", {}))
        return row

    def _constants(self) -> dict[Variable, Number]:
        """The continuous variables that are fixed by their bounds, or by a row of their own.

        Gurobi, PuLP and Pyomo write a constant of the objective so, and PuLP an empty row too.
        """
        values = [(x, x.low) for x in self.variables.values() if x.low == x.high]
        for row in self.rows:
            if row.low == row.high and list(row.terms.values()) == [1]:
                values.append((next(iter(row.terms)), row.low))
        return {
            x: value
            for x, value in values
            if not x.is_integer and x.low <= value <= x.high and not isinstance(value, float)
        } | {ONE: 1}

    def instance(self, format: str) -> InstanceFile:
        constants, costs, products = self._constants(), self.objective.terms, self.products
        for pair in list(products):
            x, y = sorted(pair, key=constants.__contains__)
            if y in constants or not products[pair]:
                costs[x] = costs.get(x, 0) + products.pop(pair) * constants.get(y, 0)
        offset = plain(self.objective.substitute(constants))
        for row in self.rows:
            row.substitute(constants)

        # An empty row that holds says nothing, and neither does a variable that is never used.
        rows = [row for row in self.rows if row.terms or not row.low <= 0 <= row.high]
        bounds = np.cumsum([0, *(len(row.terms) for row in rows)])
        members = np.fromiter((x.place for row in rows for x in row.terms), np.int32)
        is_in_a_row = np.bincount(members, minlength=len(self.variables))
        priced = set(self.objective.terms).union(*products)
        columns = [
            x
            for x in self.variables.values()
            if x not in constants
            and (x.is_binary or x in priced or is_in_a_row[x.place] or not x.low <= 0 <= x.high)
        ]
        if not columns:
            raise InputError("the model has no 0-1 variables")

        faults = [
            f"variable {x.name:.60} is not binary, but "
            f"{'an integer' if x.is_integer else 'continuous'} in [{x.low}, {x.high}]"
            for x in columns
            if not x.is_binary
        ][:1]
        try:
            kind = _kind(rows) or ("cover" if self.minimises else "pack")
        except InputError as fault:
            faults.insert(0, str(fault))
        if faults:
            raise InputError(f"{OTHER_MODEL}: {'; '.join(faults)}")

        places = [x.place for x in columns]
        A = incidence(bounds, members, len(self.variables))[:, places]
        c, D = Scaled.of([self.objective.terms.get(x, 0) for x in columns]), None
        if products:
            require_room_for_D(n := len(columns))
            codes, column = np.zeros((n, n), np.int32), dict(zip(columns, range(n)))
            for code, (x, y) in enumerate(products, 1):
                codes[column[x], column[y]] = code
            D = Scaled.of([0, *products.values()]).at(codes)
        problem = Problem(kind, A, c, D, self.minimises != (kind == "cover"), offset)
        return InstanceFile(problem, format, self.notes, [x.name for x in columns])
