"""The few kinds of thing that a page is made of. Each output format knows how to write them.

All strings here are plain text, in which `backticks` mark code and `maths()` marks a formula.
Escaping is the writer's job.
"""

import re
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from itertools import cycle, zip_longest
from typing import NamedTuple

# A private character, which no statement has a use for.
_MATHS = "\ue000"
_SPAN = re.compile(f"`([^`]+)`|{_MATHS}([^{_MATHS}]+){_MATHS}")


class Heading(NamedTuple):
    text: str


class Paragraph(NamedTuple):
    text: str
    label: str = ""


class Matrices(NamedTuple):
    """Named matrices side by side. A vector is a matrix of one row."""

    named: Mapping[str, Sequence[Sequence[object]]]


class Table(NamedTuple):
    header: Sequence[str]
    rows: Sequence[Sequence[str]]


Block = Heading | Paragraph | Matrices | Table


def maths(formula: object) -> str:
    """A formula as it is typed, such as 2*t >= 1/2."""
    return f"{_MATHS}{formula}{_MATHS}"


def printable(text: str, kept: str = "") -> str:
    """One line, with no control character that could steer a terminal or break a file."""
    visible = (" " if unicodedata.category(k)[0] == "C" and k != kept else k for k in text)
    return " ".join("".join(visible).split())


def spans(text: str) -> Iterator[tuple[str, str]]:
    """The text in pieces, each with its style. An unpaired backtick is only text."""
    pieces = _SPAN.split(printable(text, _MATHS))
    for piece, style in zip(pieces, cycle(["text", "code", "maths"])):
        if piece:
            yield piece.replace(_MATHS, ""), style


def matrix_lines(matrices: Matrices) -> list[str]:
    """The matrices in a fixed-width font."""
    parts = []
    for name, rows in matrices.named.items():
        # A space within an entry such as 1 + t would run it into its neighbours.
        cells = [[str(entry).replace(" ", "") for entry in row] for row in rows]
        widths = [max(map(len, column)) for column in zip(*cells)]
        first, *rest = (f"[{' '.join(map(str.rjust, row, widths))}]" for row in cells)
        parts.append([f"{name} = {first}", *rest])
    return [
        "    ".join(cell.rjust(len(part[0])) for cell, part in zip(line, parts)).rstrip()
        for line in zip_longest(*parts, fillvalue="")
    ]
