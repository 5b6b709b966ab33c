"""The formats that `qspcheck solve` reads, and their limits. Light, so that --help is instant."""

MAX_BYTES = 200_000_000
MAX_ROWS = 5_000_000
MAX_COLUMNS = 2_000_000

FORMATS = {
    "json": "an object with kind, A, c and D",
    "rows": "OR-Library's cover: 'm n', the costs, and each row's count and columns",
    "pack": "as rows, for the best pack",
    "rail": "OR-Library's cover: 'm n', and each column's cost, count and rows",
    "spp": "as rail, for the cheapest partition",
    "steiner": "a cover: 'n m', and each row's three columns",
    "dimacs": "'p edge N M', and lines 'e U V'",
    "pace": "'p td N M' and lines 'U V', or 'p hs N M' and a line for each set",
    "mps": "NAME, ROWS, COLUMNS and so on",
    "lp": "Minimize or Maximize, Subject To and so on",
}
