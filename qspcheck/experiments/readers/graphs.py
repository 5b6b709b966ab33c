"""DIMACS and PACE files: a header `p PROBLEM N M`, then a line for each edge or set."""

import re

import numpy as np
from scipy.sparse import eye_array

from qspcheck.errors import InputError
from qspcheck.experiments.problem import Integers, Problem, Scaled, incidence, row_incidence
from qspcheck.experiments.readers.formats import MAX_COLUMNS, MAX_ROWS
from qspcheck.experiments.readers.parsing import (
    InstanceFile,
    UnknownLayout,
    header_count,
    on_line,
    tracking,
    whole,
)
from qspcheck.experiments.readers.stream import Stream
from qspcheck.problem.numbers import Number, exact

# All but hs and ds hold a plain graph, whatever that year's question about it was.
_HEADER = re.compile(
    r"\s*+p\s+(hs|ds|td|vc|tww?|cep|edges?|col)\s+([0-9]+)\s+([0-9]+)[^\S\n]*$", re.I | re.M
)
_NOT_DIMACS = re.compile(
    r"\n[^\S\n]*+(?!(?:e(?:[^\S\n]++\+?[0-9]++){2}|n[^\S\n]++\+?[0-9]++[^\S\n]++\S++)[^\S\n]*+$)(\S.*)",
    re.I | re.M,
)
_COST_LINE = re.compile(r"n\s++(\S++)\s++(\S++)")
_AS_EDGE_OR_COST = bytes.maketrans(b"0123456789+EN", b"eeeeeeeeeeeen")


def _refuse_too_many_lines(text: str) -> None:
    """Parsing every line would take long, only to refuse them."""
    bare = text.encode().translate(_AS_EDGE_OR_COST, b" \t")
    # A graph may list each of its edges in both directions.
    if (count := bare.count(b"\ne")) > 2 * MAX_ROWS:
        raise InputError(f"the file lists {count:,} rows, past the limit of {MAX_ROWS:,}")
    if (count := bare.count(b"\nn")) > MAX_COLUMNS:
        raise InputError(f"the file lists {count:,} costs, past the limit of {MAX_COLUMNS:,}")


def _require_count(what: str, promised: int, *counts: int) -> None:
    if promised not in counts:
        hint = "; it looks cut off" if counts[0] < promised else ""
        raise InputError(
            f"the header promises {promised:,} {what}, but the file has {counts[0]:,}{hint}"
        )


def _vertex_costs(text: str, n: int) -> Scaled:
    """A vertex costs 1, unless a line `n VERTEX COST` says otherwise."""
    costs: dict[int, Number] = {}
    with tracking(text) as track:
        for line in track(_COST_LINE.finditer(text)):
            vertex, cost = whole(line[1], 1, n, "vertex"), exact(line[2], "the cost")
            if costs.setdefault(vertex, cost) != cost:
                raise InputError(f"vertex {vertex} is given two costs")
    return Scaled.of([costs.get(vertex + 1, 1) for vertex in range(n)])


def _distinct_edges(ends: Integers, n: int) -> Integers:
    """Each edge once, from the two ends of each line in turn."""
    firsts, seconds = ends[::2], ends[1::2]
    codes = np.minimum(firsts, seconds, dtype=np.int64) * n + np.maximum(firsts, seconds)
    codes.sort()  # Several times as fast as np.unique.
    return np.column_stack(np.divmod(codes[np.diff(codes, prepend=-1) > 0], n))


def parse_graph(text: str, format: str) -> InstanceFile:
    if not (header := _HEADER.match(text)):
        first = text.lstrip()[:40].partition("\n")[0]
        raise UnknownLayout(
            f"expected the header 'p edge N M', 'p td N M' or 'p hs N M', not {first!r}"
        )
    question = header[1].lower()
    what = "sets" if question == "hs" else "edges"
    n = header_count(header[2], "vertices", MAX_COLUMNS)
    promised = header_count(header[3], what, MAX_ROWS)
    _refuse_too_many_lines(text)
    c = Scaled.ones(n)
    if format == "dimacs":
        if bad := _NOT_DIMACS.search(text, header.end()):
            message = f"expected an edge 'e U V', not {bad[1]!r:.40}"
            raise UnknownLayout(on_line(text, bad.end(), message))
        c = _vertex_costs(text := text.lower(), n)
        text = _COST_LINE.sub("", text).replace("e", " ")
    stream = Stream(text, header.end())
    vertices = stream.indices(np.ones_like(stream.numbers, bool), "vertex", n)
    bounds = np.flatnonzero(stream.opens_line)
    if question == "hs":
        _require_count(what, promised, len(bounds) - 1)
        A, note = incidence(bounds, vertices, n), "read as hitting set: each set is a row"
    else:
        if len(odd := np.flatnonzero(np.diff(bounds) != 2)):
            first, end = bounds[odd[0] :][:2]
            raise stream.fault(first, f"an edge 'U V' has two vertices, not {end - first}")
        edges = _distinct_edges(vertices, n)
        # Where edges are repeated, some headers count the lines and some the edges.
        _require_count(what, promised, len(edges), len(bounds) - 1)
        A, note = row_incidence(edges, n), "read as vertex cover: each edge is a row"
    if question == "ds":
        A = (A.T @ A + eye_array(n)).tocsr().sign()
        note = "read as dominating set, as 'p ds' asks; with the header 'p td' it is vertex cover"
    return InstanceFile(Problem("cover", A, c), format, [note] if format == "pace" else [])
