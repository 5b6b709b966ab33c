"""The layouts that are a stream of numbers after a header of two.

rows, pack:  m, n; the n costs; then for each row a count and its columns.
rail, spp:   m, n; then for each column its cost, a count and its rows.
steiner:     n, m; then for each row its three columns.
"""

import re
from array import array
from dataclasses import replace
from math import comb, inf

import numpy as np

from qspcheck.errors import InputError
from qspcheck.experiments.problem import Problem, Scaled, incidence
from qspcheck.experiments.readers.formats import MAX_COLUMNS, MAX_ROWS
from qspcheck.experiments.readers.parsing import InstanceFile, whole
from qspcheck.experiments.readers.stream import Stream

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


def _cover(stream: Stream, layout: str, header: tuple[str, ...], begun: "array[int]") -> Problem:
    """Read the stream in one layout. `begun` gets the place of each record that is reached."""
    rows, columns = reversed(header) if layout == "steiner" else header
    m = whole(rows, MAX_ROWS, "the number of rows")
    n = whole(columns, MAX_COLUMNS, "the number of columns")
    record, records, index, limit = (
        ("column", n, "row", m) if layout == "rail" else ("row", m, "column", n)
    )
    numbers, size, lead = stream.numbers, len(stream.numbers), _LEADS[layout]
    begun.append(start := 2 + n if layout == "rows" else 2)
    try:
        for k in range(1, records + 1):
            count = numbers.item(start + lead - 1) if lead and start + lead <= size else 3
            if count < 0 or count % 1:
                raise stream.fault(start + lead - 1, f"{record} {k} cannot have {count:g} entries")
            if (start := start + lead + int(count)) > size:
                raise InputError(f"the numbers run out before the end of {record} {k} of {records}")
            begun.append(start)
        if start < size:
            raise stream.fault(start, f"more numbers follow the last of the {records} {record}s")
    finally:
        # After a fault too, since a stray index before it is nearer to the damage.
        bounds, is_index = np.asarray(begun), np.zeros(size, bool)
        is_index[bounds[0] : bounds[-1]] = True
        for k in range(lead):
            is_index[bounds[:-1] + k] = False
        indices = stream.indices(is_index, index, limit)
    # Where each record begins, if only indices are counted.
    A = incidence(bounds - bounds[0] - lead * np.arange(records + 1), indices, limit)
    if layout == "rail":
        return Problem("cover", A.T.tocsr(), Scaled.of_array(numbers[bounds[:-1]]))
    if layout == "rows":
        return Problem("cover", A, Scaled.of_array(numbers[2 : 2 + n]))
    if len(short := bounds[:-1][np.diff(A.indptr) < 3]):
        raise stream.fault(short[0], "a triple has a column twice")
    return Problem("cover", A, Scaled.ones(n))


def _content(p: Problem) -> object:
    return p.A.tolil().rows.tolist(), p.c.numerators.tolist(), p.c.denominator


def _covers(text: str, layouts: list[str]) -> dict[str, Problem]:
    """The problem under the layout that fits best, and under any that fits as well but differs."""
    if not (header := _HEADER.match(text)):
        raise InputError(
            f"it begins with {text.lstrip()[:20]!r}, "
            "and not with two whole numbers or a header such as 'p edge N M'"
        )
    stream, covers, faults, fits = Stream(text), {}, {}, {}
    for layout in layouts:
        try:
            covers[layout] = _cover(stream, layout, header.groups(), begun := array("i"))
        except InputError as fault:
            faults[layout] = f"{fault} (read as --format {layout})"
        # Files begin each record on a new line, which tells even a damaged one's layout.
        aligned = stream.opens_line.take(begun, mode="clip")
        # A fault counts by the records before it, but one in the header goes before all others.
        sound = np.logical_and.accumulate(aligned).sum() if begun and layout in faults else inf
        fits[layout] = aligned.all() and len(begun) > 1, layout in covers, sound
    best = max(layouts, key=fits.__getitem__)
    if best in faults:
        raise InputError(faults[best])
    return {
        layout: cover
        for layout, cover in covers.items()
        if layout == best
        or (fits[layout] == fits[best] and _content(cover) != _content(covers[best]))
    }


def _guess(covers: dict[str, Problem], name: str) -> tuple[str, list[str]]:
    """The format, and notes on any doubt. The benchmarks' names say what they are."""
    prefix = next(filter(name.startswith, _FORMAT_BY_NAME), "")
    format = named = _FORMAT_BY_NAME.get(prefix, "")
    if _LAYOUT_OF.get(named, named) not in covers:
        format, *others = covers
        if "rail" in others:
            raise InputError(
                "the file fits both of OR-Library's formats; say --format rows or --format rail, "
                "or --format pack for a pack, or --format spp for a partition"
            )
    notes = []
    if format == "steiner":
        A, m, n = (cover := covers[format]).A, cover.m, cover.n
        # In a Steiner system, each pair of columns lies in just one triple.
        if 3 * m != comb(n, 2) or (A.T @ A).nnz != n * n:
            notes.append(
                "each line was read as a row with three columns, though they form no Steiner "
                "system; it was not read as a weighted edge, as in a max-cut or QUBO file"
            )
    elif "steiner" in covers:
        notes.append("the file could also hold triples of columns: for that, say --format steiner")
    if format in _LAYOUT_OF:
        notes.append(
            f"this file was read as --format {format}, since its name begins with {prefix}; "
            f"--format {_LAYOUT_OF[format]} reads it as a cover"
        )
    elif named in _LAYOUT_OF:
        notes.append(f"this file was read as a cover, as it has not the layout of --format {named}")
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
