"""The measured rows beside the published ones: as tables for people, and as CSV."""

import csv
import io
from collections.abc import Iterable, Iterator
from itertools import groupby
from typing import Any

from qspcheck.experiments.rows import Row
from qspcheck.report.blocks import Block, Heading, Paragraph, Table
from qspcheck.report.latex import latex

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
_LATEX_DOCUMENT = r"""\documentclass{article}
\usepackage[margin=2cm]{geometry}
\begin{document}
%s\end{document}
"""
Cells = dict[str, tuple[object, object]]
"""Under each heading, the measured figure and the published one."""


def _marked(row: Row, value: int | None, status: str = "") -> str:
    if status in ("unbounded", "refused", "failed"):
        return status
    return "none" if value is None else f"{value}*" if value == row.bound else str(value)


def _algorithm_cells(row: Row) -> Cells:
    printed, late = row.published, "+" if row.algorithm_status == "time_limit" else ""
    return {
        "m": (row.rows, printed.m),
        "n": (row.columns, printed.n),
        "neg. %": (row.negative_percent, printed.negative_percent or ""),
        "ran": (row.variant, ""),
        "algorithm": (_marked(row, row.algorithm, row.algorithm_status) + late, printed.algorithm),
        "t1": (f"{row.t1:.3f}", printed.t1),
        "local search": (_marked(row, row.local_search), ""),
    }


def _solver_cells(row: Row) -> Cells:
    printed, status = row.published, row.solver_status
    return {
        "solver": (row.solver, "cplex"),
        "at t1": (_marked(row, row.solver_t1, status), printed.cplex_t1),
        "at 2 t1": (_marked(row, row.solver_2t1, status), printed.cplex_2t1),
        "at limit": (_marked(row, row.solver_fixed, status), ""),
        "build": (f"{row.build_seconds:.2f}", ""),
        "bound": (_marked(row, row.bound).rstrip("*"), printed.bound),
    }


def by_table(rows: Iterable[Row]) -> dict[str, list[Row]]:
    """The rows, which come in the paper's order, under each table's title."""
    tables = groupby(rows, lambda row: f"{_TITLES[row.table]} (limit {row.fixed_limit:g} s)")
    return {title: list(members) for title, members in tables}


def blocks(rows: Iterable[Row]) -> Iterator[Block]:
    """Each table comes in two halves, so that it fits a terminal and a page."""
    for title, members in by_table(rows).items():
        yield Heading(title)
        for cells_of in (_algorithm_cells, _solver_cells):
            lines = []
            for row in members:
                name = row.name + ("~" if row.source == "stand-in" else "")
                cells = {"problem": (name, "(published)")} | cells_of(row)
                lines += [list(map(str, line)) for line in zip(*cells.values())]
            yield Table(list(cells), lines)
        for notes in dict.fromkeys(row.notes for row in members if row.notes):
            yield Paragraph(notes, ", ".join(row.name for row in members if row.notes == notes))
    yield Paragraph(_LEGEND)


def record(row: Row) -> dict[str, Any]:
    """A row's fields, and then the published ones."""
    published = row.published._asdict()
    del published["table"], published["name"]
    return row._asdict() | {f"published_{name}": cell for name, cell in published.items()}


def as_csv(rows: Iterable[Row]) -> str:
    records, text = list(map(record, rows)), io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([records[0], *map(dict.values, records)])
    return text.getvalue()


def as_latex(rows: Iterable[Row]) -> str:
    return _LATEX_DOCUMENT % latex(blocks(rows))
