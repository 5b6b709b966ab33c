"""The user's own D, as CSV, Matrix Market or numpy's .npy."""

import csv
import re
from collections.abc import Sequence
from itertools import chain, combinations, count, filterfalse, islice, pairwise
from pathlib import Path
from sys import intern

import numpy as np

from qspcheck.errors import InputError
from qspcheck.experiments.problem import Scaled, require_room_for_D, require_shape
from qspcheck.experiments.readers.formats import MAX_BYTES
from qspcheck.experiments.readers.matrix_market import BANNER, parse_matrix_market
from qspcheck.experiments.readers.parsing import (
    ENTRY_LISTS,
    opening_comments,
    refuse_headers,
    tracking,
    without,
)
from qspcheck.inputs.text import raw_text, reading
from qspcheck.problem.numbers import Number, exact

_NUMERIC = re.compile(r"[-+\u2212]?[.,]?\d|[-+]?(?:nan|inf|infinity)$", re.IGNORECASE)
_GROUPED_OR_DECIMAL = re.compile(r"[-+\u2212]?[1-9]\d{0,2}([.,])\d{3}")
# A spreadsheet's #N/A or #DIV/0! is a bad cell, and no comment.
_COMMENT = r"(?m)^[^\S\n]*+(?:#(?!N/A|[A-Z/0]+[!?])|%|sep=).*"
_FILLED_LINE = re.compile(r'^[ \t,;"]*+.+', re.MULTILINE)
_TRIPLE_LABELS = re.compile(
    r"(?:i\W+j\W+(?!k$)|u\W+v\W+(?!w$)|rows?\W+col(?:umn)?s?\W+|from\W+to\W+|source\W+target\W+)\w+",
    re.IGNORECASE,
)
_OTHER_FORMS = "; give D as a full table, or as a Matrix Market file"
_BY_POSITION = (
    "but D is read by position. Put its rows and columns in the instance's order. If the instance "
    "names its variables, give D as CSV under a line of those names, in that same order"
)
# Titles, labels and empty cells.
_MAX_SURPLUS = 10_000


def _from_npy(path: Path, n: int) -> Scaled:
    try:
        # Mapped, so that a wrong shape is refused before it is loaded.
        D = np.load(path, mmap_mode="r", allow_pickle=False)
    except (ValueError, EOFError, OverflowError) as error:
        raise InputError(f"this .npy file is cut off or holds no plain array ({error})") from None
    require_shape(D.shape, n)
    if D.dtype.kind not in "biuf":
        raise InputError(f"D holds {D.dtype}, but it must hold real numbers")
    if not np.isfinite(D).all():
        i, j = np.argwhere(~np.isfinite(D))[0]
        raise InputError(f"row {i + 1}, entry {j + 1} is {D[i, j]}, which is not a number")
    return Scaled.of_array(D)


def _cells(line: str, delimiter: str) -> list[str]:
    if not delimiter:
        line, delimiter = " ".join(line.split()), " "
    try:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    except csv.Error as error:
        raise InputError(error) from None
    # Equal cells share one string; one for each would take 15 times the file's size.
    cells = [intern(cell.strip()) for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _are_names(cells: list[str]) -> bool:
    return not any(map(_NUMERIC.match, cells))


def _are_indices(cells: Sequence[object]) -> bool:
    """Whether they count up from 0 or from 1."""
    return any(all(str(cell) == str(k) for k, cell in enumerate(cells, first)) for first in (0, 1))


def _out_of_order(labels: Sequence[str]) -> str | None:
    """Where labels such as x1 to xn, or a to z, do not count upwards."""
    parts = [re.split("([0-9]{1,9})", label, maxsplit=1) for label in labels]
    if all(len(label) == 1 and label.isalpha() for label in labels):
        numbers = [ord(label) - ord(min(labels)) for label in labels]
    elif all(part[1:] and part[::2] == parts[0][::2] for part in parts):
        numbers = [int(part[1]) for part in parts]
    else:
        return None
    if _are_indices(sorted(numbers)):
        for (j, first), (k, second) in pairwise(zip(numbers, labels)):
            if j > k:
                return f"{first!r:.40} comes before {second!r:.40}"
    return None


def _check_order(labelled: list[list[str]], variables: Sequence[str]) -> None:
    """Refuse labels, of its rows or its columns, that speak against reading D by position."""
    variables = list(variables)
    for first, second in combinations([*labelled, variables], 2):
        if first != second and sorted(first) == sorted(second):
            raise InputError(
                f"the names come both as {', '.join(first):.60} and as {', '.join(second):.60}, "
                f"{_BY_POSITION}"
            )
    # With no labels, D's second row may be meant for x2, or for the second variable.
    if variables not in labelled and (fault := _out_of_order(variables)):
        raise InputError(f"in the model, the variable {fault}, {_BY_POSITION}")
    for labels in labelled:
        if labels == variables:
            continue
        if len(labels) == 3 and _TRIPLE_LABELS.fullmatch(" ".join(labels)):
            raise InputError(f"its labels are those of a list of entries{_OTHER_FORMS}")
        if fault := _out_of_order(labels):
            raise InputError(f"the label {fault}, {_BY_POSITION}")


def _without_labels(
    table: list[list[str]], comments: str, n: int, variables: Sequence[str]
) -> list[list[str]]:
    """Drop the titles, column labels and row labels that spreadsheets and pandas write.

    Only what is in excess of n by n goes, so that a matrix of the right size is never cut.
    """
    # numpy's savetxt writes its header as a comment, and so do other programs.
    headers = [re.findall(r'[^\s,;|"]+', line.lstrip(" \t#%")) for line in comments.splitlines()]
    labelled = [cells for cells in headers if len(cells) == n and _are_names(cells)]
    while len(table) > n and _are_names(table[0]):
        # A title or a line of units may stand beside the labels.
        if len(cells := table.pop(0)) in (n, n + 1):
            labelled.append(cells[-n:])
    if len(table) == n + 1 and _are_names(table[0][:-n]) and _are_indices(table[0][-n:]):
        del table[0]
    if set(map(len, table)) == {n + 1}:
        labels = [cells[0] for cells in table]
        if _are_names(labels) or _are_indices(labels):
            labelled.append(labels)
            table = [cells[1:] for cells in table]
    _check_order(labelled, variables)
    return table


def _number(cell: str, decimal_marks: set[str], place: str) -> Number:
    if re.fullmatch("-?[0-9]{1,18}", cell):  # Many times as fast.
        return int(cell)
    if (ambiguous := _GROUPED_OR_DECIMAL.fullmatch(cell)) and {ambiguous[1]} != decimal_marks:
        raise InputError(
            f"{place} is {cell!r}, whose {ambiguous[1]!r} may mark thousands or decimals; "
            "save the file with commas between entries, decimal points and no thousands marks"
        )
    return exact(cell.replace(",", ".") if cell.count(",") == 1 else cell, place)


def _from_csv(text: str, comments: str, n: int, variables: Sequence[str]) -> Scaled:
    lines = list(islice(_FILLED_LINE.finditer(text), n + _MAX_SURPLUS))
    if len(lines) == n + _MAX_SURPLUS:
        raise InputError(f"D has {len(lines):,} rows or more, but {n} are needed")
    # The first lines may be titles, and the very last may be cut off.
    sample = " ".join(line[0].strip() for line in lines[-2:])
    delimiter = next((mark for mark in ";\t|," if mark in sample), "")
    with tracking(text) as track:
        table = [_cells(line[0], delimiter) for line in track(lines)]
    table = _without_labels(table, comments, n, variables)
    # The unambiguous cells show the decimal mark. With semicolons, there is no presuming a point.
    marks = {*".,"} & {*"".join(filterfalse(_GROUPED_OR_DECIMAL.fullmatch, set().union(*table)))}
    if not marks and text.count(";") < max(n * (n - 1), 1):
        marks = {"."}
    numbers: dict[str, Number] = {}
    with tracking(text) as track:
        for cells, _ in zip(table, track(lines[-len(table) :])):
            if len(cells) != n:
                raise InputError(f"the instance has {n} columns, but this row has {len(cells)}")
            for j, cell in enumerate(cells, 1):
                if cell not in numbers:
                    numbers[cell] = _number(cell, marks, f"entry {j}")
    require_shape((len(table), n), n)
    code_of = dict(zip(numbers, count()))
    codes = np.fromiter(map(code_of.get, chain(*table)), np.int32)
    return Scaled.of(list(numbers.values())).at(codes.reshape(n, n))


def read_matrix(path: Path, n: int, variables: Sequence[str] = ()) -> Scaled:
    """`variables` are the names of the instance's columns, if it has any."""
    require_room_for_D(n)
    with reading(path):
        with path.open("rb") as file:
            is_npy = file.read(6) == b"\x93NUMPY"
        if is_npy:
            _check_order([], variables)
            return _from_npy(path, n)
        text = raw_text(path, MAX_BYTES)
        comments, text = opening_comments(text, "[#%]"), without(_COMMENT, text)
        if BANNER.search(comments) or ".mtx" in path.name.lower():
            _check_order([], variables)
            return parse_matrix_market(text, comments, n)
        refuse_headers(comments, ENTRY_LISTS, _OTHER_FORMS)
        return _from_csv(text, comments, n, variables)
