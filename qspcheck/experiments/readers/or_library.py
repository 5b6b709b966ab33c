"""The layouts that are a stream of numbers after a header of two.

rows, pack:  m, n; the n costs; then for each row a count and its columns.
rail, spp:   m, n; then for each column its cost, a count and its rows.
steiner:     n, m; then for each row its three columns.
"""

import re
from array import array
from dataclasses import replace
from math import comb

import numpy as np

from qspcheck.errors import InputError
from qspcheck.experiments.problem import Integers, Problem, Scaled, incidence
from qspcheck.experiments.readers.formats import FORMATS, MAX_COLUMNS, MAX_ROWS
from qspcheck.experiments.readers.parsing import InstanceFile, UnknownLayout, header_count
from qspcheck.experiments.readers.stream import Misfit, Stream

# How many numbers of a record come before its indices. A record is a row, or rail's column.
_LEADS = {"rows": 1, "rail": 2, "steiner": 0}
# These have the layout of a cover, and differ from it only in what is asked.
_LAYOUT_OF = {"pack": "rows", "spp": "rail"}
_FORMAT_BY_NAME = {"scp": "rows", "pb_": "pack", "rail": "rail", "spp": "spp"}
_TWIN_ADVICE = {
    "rows": "Packs have the same layout: for the best pack, say --format pack",
    "rail": "Partitions have the same layout: for the cheapest partition, say --format spp",
}
_HEADER = re.compile(r"\s*+([0-9]++)\s++([0-9]++)(?!\S)")


class _CutOff(InputError):
    """The numbers ran out."""


class _Reading:
    """The stream taken for one layout, as far as that goes."""

    def __init__(self, stream: Stream, layout: str, m: int, n: int) -> None:
        self.stream, self.layout, self.m, self.n = stream, layout, m, n
        self.fault: InputError | None = None
        """The first thing in the file that does not fit."""
        self._lead = _LEADS[layout]
        bounds = array("i", [2 + n if layout == "rows" else 2])
        try:
            self._walk(bounds)
        except InputError as fault:
            self.fault = fault
        self._bounds = reached = np.asarray(bounds)
        """Where each whole record begins, and where the last one ends."""
        try:
            self._members = self._indices()
        except Misfit as fault:
            self.fault, reached = fault, reached[reached <= fault.place]
        # Files begin each record on a new line, which tells even a damaged one's layout.
        self.is_aligned = stream.opens_line.take(self._bounds, mode="clip").all()
        sound = np.logical_and.accumulate(stream.opens_line.take(reached, mode="clip")).sum()
        self.fit = self.is_aligned and len(bounds) > 1, not self.fault, sound if self.fault else 0
        """How well the layout suits the file; greater is better."""

    def _walk(self, bounds: "array[int]") -> None:
        stream, lead, start = self.stream, self._lead, bounds[0]
        record, records = ("column", self.n) if self.layout == "rail" else ("row", self.m)
        size, number = len(stream.numbers), stream.numbers.item
        if start > size:
            raise _CutOff(f"the file is cut off after {size - 2:,} of its {self.n:,} costs")
        for index in range(1, records + 1):
            count = number(start + lead - 1) if lead and start + lead <= size else 3
            if count < 0 or count % 1:
                message = f"{record} {index} cannot have {count:g} entries"
                raise stream.fault(start + lead - 1, message)
            if (end := start + lead + int(count)) > size:
                raise _CutOff(f"the file is cut off at {record} {index:,} of {records:,}")
            if not lead and len({number(start), number(start + 1), number(start + 2)}) < 3:
                raise stream.fault(start, "a triple has a column twice")
            bounds.append(start := end)
        if start < size:
            message = f"more numbers follow the {records:,} {record}s that the header promises"
            raise stream.fault(start, message)

    def _indices(self) -> Integers:
        is_index = np.zeros_like(self.stream.numbers, bool)
        is_index[self._bounds[0] : self._bounds[-1]] = True
        for k in range(self._lead):
            is_index[self._bounds[:-1] + k] = False
        what, limit = ("row", self.m) if self.layout == "rail" else ("column", self.n)
        return self.stream.indices(is_index, what, limit)

    def is_surely_cut_off(self) -> bool:
        """Edge lists, dense matrices and the like have a line for each thing that is counted."""
        opens_line = self.stream.opens_line[2:]
        lines, begun = opens_line.sum() - 1, (self._bounds < len(self.stream.numbers)).sum()
        is_listing = lines in (self.m, self.n) and lines != begun
        return bool(self.is_aligned and opens_line[0] and not is_listing)

    def problem(self) -> Problem:
        numbers, bounds = self.stream.numbers, self._bounds
        # Where each record begins, if only indices are counted.
        starts = bounds - bounds[0] - self._lead * np.arange(len(bounds))
        if self.layout == "rail":
            A = incidence(starts, self._members, self.m).T.tocsr()
            return Problem("cover", A, Scaled.of_array(numbers[bounds[:-1]]))
        c = Scaled.of_array(numbers[2 : bounds[0]]) if self._lead else Scaled.ones(self.n)
        return Problem("cover", incidence(starts, self._members, self.n), c)


def _content(p: Problem) -> object:
    return p.A.tolil().rows.tolist(), p.c.numerators.tolist(), p.c.denominator


def _covers(text: str, layouts: list[str]) -> dict[str, Problem]:
    """The problem under the layout that fits best, and under any that fits as well but differs."""
    if not (header := _HEADER.match(text)):
        beginning = " ".join(text.lstrip()[:40].split())
        raise UnknownLayout(f"it begins with {beginning!r}, and not with two whole numbers")
    shapes, refusal = {}, None
    for layout in layouts:
        m, n = header.group(2, 1) if layout == "steiner" else header.groups()
        try:
            shapes[layout] = (
                header_count(m, "rows", MAX_ROWS),
                header_count(n, "columns", MAX_COLUMNS),
            )
        except InputError as error:
            refusal = refusal or error
    if refusal and "\n" in header[0].strip():
        refusal = UnknownLayout("its first line is a single number")
    if refusal and not shapes:
        raise refusal
    stream = Stream(text)
    readings = [_Reading(stream, layout, *shape) for layout, shape in shapes.items()]
    best, *others = sorted(readings, key=lambda reading: reading.fit, reverse=True)
    if not best.fault:
        problem = best.problem()
        rivals = {other.layout: other.problem() for other in others if other.fit == best.fit}
        different = {key: p for key, p in rivals.items() if _content(p) != _content(problem)}
        return {best.layout: problem} | different
    if isinstance(best.fault, _CutOff) and len(layouts) > 1 and not best.is_surely_cut_off():
        raise refusal or UnknownLayout("its numbers do not match its header")
    # Steiner files give n first, so they can take a header that is too large for the others.
    raise refusal or type(best.fault)(f"{best.fault} (read as {FORMATS[best.layout].title})")


def _is_steiner_system(problem: Problem) -> bool:
    """Whether each pair of columns lies in just one triple."""
    A, n = problem.A, problem.n
    return 3 * problem.m == comb(n, 2) and bool((A.T @ A).nnz == n * n)


def _guess(covers: dict[str, Problem], name: str) -> tuple[str, list[str]]:
    """The format, and notes on any doubt. The benchmarks' names say what they are."""
    prefix = next(filter(name.startswith, _FORMAT_BY_NAME), "")
    named, notes = _FORMAT_BY_NAME.get(prefix, ""), []
    if _LAYOUT_OF.get(named, named) in covers:
        format = named
    elif "rows" in covers and "rail" in covers:
        raise InputError(
            "the file fits both of OR-Library's formats; say --format rows or --format rail, "
            "or --format pack for a pack, or --format spp for a partition"
        )
    else:
        format = next(iter(covers))
    if format != "steiner" and "steiner" in covers:
        notes.append("the file could also hold triples of columns: for that, say --format steiner")
    if format == "steiner" and not _is_steiner_system(covers[format]):
        notes.append(
            "each line was read as a row with three columns, though they form no Steiner system; "
            "it was not read as a weighted edge, as in a max-cut or QUBO file"
        )
    if format in _LAYOUT_OF:
        notes.append(
            f"this file was read as --format {format}, since its name begins with {prefix}; "
            f"--format {_LAYOUT_OF[format]} reads it as a cover"
        )
    elif named in _LAYOUT_OF:
        notes.append(
            f"this file was read as a cover: its name begins with {prefix}, "
            f"but it has not the layout of --format {named}"
        )
    if format != named and format in _TWIN_ADVICE:
        notes.append(f"this file was read as a cover. {_TWIN_ADVICE[format]}")
    return format, notes


def parse_numbers(text: str, format: str | None, name: str) -> InstanceFile:
    """With no `format`, the content and the file's `name` decide."""
    covers = _covers(text, [_LAYOUT_OF.get(format, format)] if format else list(_LEADS))
    format, notes = (format, []) if format else _guess(covers, name)
    problem = covers[_LAYOUT_OF.get(format, format)]
    if format == "pack":
        problem = replace(problem, kind="pack")
    elif format == "spp":
        problem = replace(problem, kind="partition", is_reversed=True)
    return InstanceFile(problem, format, notes)
