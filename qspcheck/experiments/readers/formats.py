"""The formats that `qspcheck solve` reads, and their limits. Light, so that --help is instant."""

from typing import NamedTuple

MAX_BYTES = 200_000_000
MAX_ROWS = 5_000_000
MAX_COLUMNS = 2_000_000


class Format(NamedTuple):
    title: str
    layout: str


FORMATS = {
    "json": Format("JSON", "an object with kind, A, c and D"),
    "rows": Format("OR-Library's row format", "'m n', the costs, and each row's count and columns"),
    "pack": Format("OR-Library's row format", "as rows, for the best pack"),
    "rail": Format("OR-Library's rail format", "'m n', and each column's cost, count and rows"),
    "spp": Format("OR-Library's set partitioning format", "as rail, for the cheapest partition"),
    "steiner": Format("a file of Steiner triples", "'n m', and each row's three columns"),
    "dimacs": Format("a DIMACS graph", "'p edge N M', and lines 'e U V'"),
    "pace": Format(
        "a PACE file", "'p td N M' and lines 'U V', or 'p hs N M' and a line for each set"
    ),
    "mps": Format("an MPS file", "NAME, ROWS, COLUMNS and so on"),
    "lp": Format("an LP file", "Minimize or Maximize, Subject To and so on"),
}
