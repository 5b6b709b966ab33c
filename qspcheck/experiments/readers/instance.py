"""Any instance file, told apart by its content, and by its name where the content cannot tell."""

import gc
import re
from pathlib import Path

from qspcheck.errors import InputError
from qspcheck.experiments.problem import Problem
from qspcheck.experiments.readers.formats import FORMATS, MAX_BYTES, MAX_ROWS
from qspcheck.experiments.readers.graphs import parse_graph
from qspcheck.experiments.readers.lp import parse_lp
from qspcheck.experiments.readers.mps import parse_mps
from qspcheck.experiments.readers.or_library import parse_numbers
from qspcheck.experiments.readers.parsing import (
    ENTRY_LISTS,
    InstanceFile,
    opening_comments,
    refuse_headers,
)
from qspcheck.inputs.instance_file import MAX_PARSED_COLUMNS, parse_instance, require_feasible_start
from qspcheck.inputs.text import STRAY_BYTE, as_utf8, raw_text, reading, require_at_most

# What each format begins with, after its own kind of comments.
_BEGINNING = re.compile(
    r"(?P<mps>(?:\s|[*$].*)*+(?:NAME|ROWS|OBJSENSE|OBJNAME)(?!\S))"
    r"|(?P<lp>(?:\s|\\.*|/\*(?s:.*?)\*/)*+(?:min|max)(?:imi[sz]e|imum)?(?![^\s:]))"
    r"|(?:\s|(?:[#%c]|//).*)*+"
    r"(?:(?P<json>[{\[])|(?P<dimacs>(?:p\s+(?:edges?|col)|e|n)(?!\S))"
    r"|(?P<pace>p\s+(?:hs|ds|td|vc|tww?|cep)(?!\S)))",
    re.IGNORECASE,
)
_MATRICES = {
    "a Matrix Market file, which only --D takes": r"%+\s*MatrixMarket\s+(?:matrix|vector)",
    "a matrix from Octave": r"#\s*type:.*matrix",
}
_LONG_LIST = re.compile(rf"\[(?:[^\[\]{{}},]*+,){{{MAX_PARSED_COLUMNS}}}")
_KNOWN = "; ".join(f"{name} ({layout})" for name, layout in FORMATS.items())
_OTHER_LAYOUT = (
    "The file is damaged, cut short or too large, or not a layout that qspcheck reads, such as "
    f"max-cut or QUBO. The formats are {_KNOWN}. "
    "If it is meant to be one of them, --format NAME says where it goes wrong"
)


def _without_comments(text: str) -> str:
    """Line ends stay, so that errors name the right line."""
    if "c" in text or "C" in text:
        text = re.sub(r"\n[^\S\n]*+[cC].*", "\n", "\n" + text)[1:]
    for mark in ("#", "%", "//"):
        text = re.sub(f"{mark}.*", "", text)
    if not text.strip():
        raise InputError("the file is empty, or has only comments")
    return as_utf8(text)


def _parse_json(text: str) -> InstanceFile:
    # Parsing millions of entries would take long, only to refuse them.
    if _LONG_LIST.search(text):
        raise InputError(f"a list is past the limit of {MAX_PARSED_COLUMNS} columns")
    require_at_most(text.count("["), MAX_ROWS + 2 * MAX_PARSED_COLUMNS, "lists")
    require_feasible_start(case := parse_instance(as_utf8(text)))
    return InstanceFile(Problem.of(case.p), "json", start=case.start)


_PARSERS = {"json": _parse_json, "mps": parse_mps, "lp": parse_lp}


def read_problem(path: Path, format: str | None = None) -> InstanceFile:
    with reading(path):
        text = raw_text(path, MAX_BYTES)
        # As CPLEX begins its files.
        if text.startswith(("\\ENCODING=ISO-8859-1", "* ENCODING=ISO-8859-1")):
            text = STRAY_BYTE.sub(lambda byte: chr(ord(byte[0]) - 0xDC00), text)
        beginning = _BEGINNING.match(text)
        found = format or (beginning and beginning.lastgroup)
        if found in _PARSERS:
            gc.disable()  # It would go through millions of rows again and again, and free none.
            try:
                return _PARSERS[found](text)
            finally:
                gc.enable()
        comments, text = opening_comments(text, "[#%cC]|//"), _without_comments(text)
        if found in ("dimacs", "pace"):
            return parse_graph(text, found)
        try:
            refuse_headers(comments, _MATRICES | ENTRY_LISTS)
            return parse_numbers(text, format, path.name.lower())
        except InputError as error:
            raise InputError(error if format else f"{error}. {_OTHER_LAYOUT}") from None
