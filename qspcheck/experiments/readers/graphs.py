"""DIMACS and PACE files: a header `p PROBLEM N M`, then a line for each edge or set."""

import re

import numpy as np
from scipy.sparse import eye_array

from qspcheck.errors import InputError
from qspcheck.experiments.problem import Integers, Problem, Scaled, incidence, row_incidence
from qspcheck.experiments.readers.formats import MAX_COLUMNS, MAX_ROWS
from qspcheck.experiments.readers.parsing import InstanceFile, on_line, tracking, whole
from qspcheck.experiments.readers.stream import Stream
from qspcheck.inputs.text import require_at_most
from qspcheck.problem.numbers import Number, exact

# All but hs and ds hold a plain graph, whatever that year's question about it was.
_HEADER = re.compile(
    r"(?im)\s*+p\s+(hs|ds|td|vc|tww?|cep|edges?|col)\s+([0-9]+)\s+([0-9]+)[^\S\n]*$"
)
_NOT_DIMACS = re.compile(
    r"(?im)\n[^\S\n]*+"
    r"(?!(?:e(?:[^\S\n]++\+?[0-9]++){2}|n[^\S\n]++\+?[0-9]++[^\S\n]++\S++)[^\S\n]*+$)(\S.*)"
)
_COST_LINE = re.compile(r"n\s++(\S++)\s++(\S++)")
_AS_EDGE_OR_COST = bytes.maketrans(b"0123456789+EN", b"eeeeeeeeeeeen")
_NOTES = {
    "hs": "read as hitting set: each set is a row",
    "ds": "read as dominating set, as 'p ds' asks; with the header 'p td' it is vertex cover",
}


def _vertex_costs(text: str, n: int) -> Scaled:
    """A vertex costs 1, unless a line `n VERTEX COST` says otherwise."""
    costs: dict[int, Number] = {}
    with tracking(text) as track:
        for line in track(_COST_LINE.finditer(text)):
            vertex, cost = whole(line[1], n, "the vertex"), exact(line[2], "the cost")
            if costs.setdefault(vertex, cost) != cost:
                raise InputError(f"vertex {vertex} is given two costs")
    return Scaled.of([costs.get(vertex + 1, 1) for vertex in range(n)])


def _distinct_edges(ends: Integers, n: int) -> Integers:
    """Each edge once, from the two ends of each line in turn."""
    codes = np.sort(np.sort(ends.reshape(-1, 2)) @ [n, 1])  # Several times as fast as np.unique.
    return np.column_stack(np.divmod(codes[np.diff(codes, prepend=-1) > 0], n))


def parse_graph(text: str, format: str) -> InstanceFile:
    if not (header := _HEADER.match(text)):
        raise InputError("expected the header 'p edge N M', 'p td N M' or 'p hs N M'")
    question = header[1].lower()
    what = "sets" if question == "hs" else "edges"
    n = whole(header[2], MAX_COLUMNS, "the number of vertices")
    promised = whole(header[3], MAX_ROWS, f"the number of {what}")
    # Parsing every line would take long, only to refuse them. An edge may come in both directions.
    count = text.encode().translate(_AS_EDGE_OR_COST, b" \t").count
    require_at_most(count(b"\ne"), 2 * MAX_ROWS, what)
    require_at_most(count(b"\nn"), MAX_COLUMNS, "costs")
    c = Scaled.ones(n)
    if format == "dimacs":
        if bad := _NOT_DIMACS.search(text, header.end()):
            message = f"expected an edge 'e U V', not {bad[1]!r:.40}"
            raise InputError(on_line(text, bad.end(), message))
        c = _vertex_costs(text := text.lower(), n)
        text = _COST_LINE.sub("", text).replace("e", " ")
    stream = Stream(text, header.end())
    vertices = stream.indices(np.ones_like(stream.numbers, bool), "vertex", n)
    bounds = np.flatnonzero(stream.opens_line)
    if question == "hs":
        A = incidence(bounds, vertices, n)
    elif len(odd := bounds[:-1][np.diff(bounds) != 2]):
        raise stream.fault(odd[0], "an edge 'U V' has just two vertices")
    else:
        A = row_incidence(_distinct_edges(vertices, n), n)
    # Where edges are repeated, some headers count the lines and some the edges.
    if promised not in (found := A.shape[0], len(bounds) - 1):
        hint = "; it looks cut off" if found < promised else ""
        raise InputError(
            f"the header promises {promised:,} {what}, but the file has {found:,}{hint}"
        )
    if question == "ds":
        A = (A.T @ A + eye_array(n)).tocsr().sign()
    note = _NOTES.get(question, "read as vertex cover: each edge is a row")
    return InstanceFile(Problem("cover", A, c), format, [note] if format == "pace" else [])
