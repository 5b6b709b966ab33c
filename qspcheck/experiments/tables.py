"""The measured rows beside the published ones: for the terminal, as CSV and as LaTeX."""

import csv
import io
from collections.abc import Iterable
from dataclasses import asdict
from itertools import groupby
from typing import Any

from rich import box
from rich.table import Column, Table

from qspcheck.experiments.rows import Row

_TITLES = {
    1: "Table 1: D is positive semi-definite",
    2: "Table 2: D is nonnegative and positive semi-definite",
}
_LEGEND = (
    "~ a stand-in, not the paper's instance. * proved optimal. + Step 6 met its time limit. "
    "none: no answer by then. boxed: x <= 1 was added; stated: it was not. The start is all ones. "
    "Times are in seconds; the solver's leave out its build time. Each published line is as "
    "printed, on other random costs; its t1 is likely in milliseconds, and its bound in Table 2 "
    "is the printed optimum."
)
_HEADINGS = (
    "problem", "m", "n", "ran", "algorithm", "t1", "solver", "at t1", "at 2 t1", "at limit",
    "build", "local search", "bound", "neg. %",
)  # fmt: skip
_WORDS = ("problem", "ran", "solver")
# For a narrow terminal: the columns of two tables, one above the other.
_HALVES = (
    ("problem", "m", "n", "neg. %", "ran", "algorithm", "t1", "local search"),
    ("problem", "solver", "at t1", "at 2 t1", "at limit", "build", "bound"),
)
_LATEX_ESCAPES = str.maketrans({"%": r"\%", "~": r"$\sim$", "_": r"\_"})
_LATEX_DOCUMENT = r"""\documentclass{article}
\usepackage[margin=2cm]{geometry}
\usepackage{graphicx}
\begin{document}
%s\end{document}
"""
_LATEX_TABLE = r"""\begin{table}[p]
\caption{%s}\medskip
\resizebox{\textwidth}{!}{\begin{tabular}{lrrlrrlrrrrrrr}
\hline
%s\hline
%s\hline
\end{tabular}}

\medskip{\footnotesize %s\par}
\end{table}
"""


def measured_cells(row: Row) -> list[str]:
    def marked(value: int | None) -> str:
        if value is None:
            return "none"
        return f"{value}*" if value == row.bound else str(value)

    algorithm = marked(row.algorithm) + ("+" if row.algorithm_status == "time_limit" else "")
    if row.algorithm_status in ("unbounded", "failed"):
        algorithm = row.algorithm_status
    solver = [marked(row.solver_t1), marked(row.solver_2t1), marked(row.solver_fixed)]
    if row.solver_status in ("refused", "failed"):
        solver = [row.solver_status] * 3
    return [
        row.name + ("~" if row.source == "stand-in" else ""),
        str(row.rows),
        str(row.columns),
        row.variant,
        algorithm,
        f"{row.t1:.3f}",
        row.solver,
        *solver,
        f"{row.build_seconds:.2f}",
        marked(row.local_search),
        marked(row.bound).rstrip("*"),
        f"{row.negative_percent:.2f}",
    ]


def published_cells(row: Row) -> list[str]:
    p = row.published
    cells = ["  published", p.m, p.n, "", p.algorithm, p.t1, "cplex", p.cplex_t1, p.cplex_2t1]
    return [str(cell) for cell in (*cells, "", "", "", p.bound, p.negative_percent or "")]


def by_table(rows: Iterable[Row]) -> dict[str, list[Row]]:
    """The rows, which come in the paper's order, under each table's title."""
    tables = groupby(rows, lambda row: f"{_TITLES[row.table]} (limit {row.fixed_limit:g} s)")
    return {title: list(members) for title, members in tables}


def terminal_tables(rows: Iterable[Row], width: int) -> Iterable[Table]:
    """Each table whole if it fits in `width`, and otherwise in halves: a number is never cut."""
    for title, members in by_table(rows).items():
        lines = [cells(row) for row in members for cells in (measured_cells, published_cells)]
        needed = sum(max(map(len, column)) + 1 for column in zip(_HEADINGS, *lines))
        for headings in [_HEADINGS] if needed <= width else _HALVES:
            table = Table(
                *(
                    Column(h, justify="left" if h in _WORDS else "right", overflow="fold")
                    for h in headings
                ),
                title=title,
                title_justify="left",
                box=box.SIMPLE_HEAD,
                padding=0,
                show_edge=False,
                row_styles=["", "dim"],
            )
            for line in lines:
                table.add_row(*(line[_HEADINGS.index(heading)] for heading in headings))
            yield table


def footnotes(rows: Iterable[Row]) -> list[str]:
    """Each note once, with the rows that it is about, and then the legend."""
    about: dict[tuple[int, str], list[str]] = {}
    for row in rows:
        for note in filter(None, row.notes.split("; ")):
            about.setdefault((row.table, note), []).append(row.name)
    notes = [f"Table {k}, {', '.join(names)}: {note}." for (k, note), names in about.items()]
    return [*notes, _LEGEND]


def record(row: Row) -> dict[str, Any]:
    """A row's fields, and then the published ones."""
    published = row.published._asdict()
    del published["table"], published["name"]
    return asdict(row) | {f"published_{name}": cell for name, cell in published.items()}


def as_csv(rows: Iterable[Row]) -> str:
    records, text = list(map(record, rows)), io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([records[0], *map(dict.values, records)])
    return text.getvalue()


def _latex(text: str) -> str:
    return text.translate(_LATEX_ESCAPES).replace("x <= 1", r"$x \le 1$")


def _latex_line(cells: Iterable[str]) -> str:
    return _latex(" & ".join(cells)) + " \\\\\n"


def as_latex(rows: Iterable[Row]) -> str:
    """A whole document, whose table environments need only graphicx."""
    tables = ""
    for title, members in by_table(rows).items():
        body = ""
        for row in members:
            printed = (rf"\textit{{{cell.strip()}}}" for cell in published_cells(row))
            body += rf"{_latex_line(measured_cells(row))}\quad {_latex_line(printed)}"
        notes = _latex(" ".join(footnotes(members)))
        tables += _LATEX_TABLE % (title.partition(": ")[2], _latex_line(_HEADINGS), body, notes)
    return _LATEX_DOCUMENT % tables
