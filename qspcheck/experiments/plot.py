"""How far each method is from the best value, measured and as published."""

from collections.abc import Iterable
from pathlib import Path

import numpy as np

from qspcheck.experiments.problem import Floats
from qspcheck.experiments.rows import Row
from qspcheck.experiments.tables import by_table

_MARKS = {
    "Saxena-Arora": "oC1",
    "solver at 2 t1": "+C9",
    "solver at the fixed limit": "xC0",
    "local search": "dC2",
    "Saxena-Arora as published": "sC7",
}


def _excesses(row: Row) -> Floats:
    """In the order of `_MARKS`. The published value is held against its own row's best."""
    # None becomes nan, which gets no mark.
    values = np.array([row.algorithm, row.solver_2t1, row.solver_fixed, row.local_search], float)
    ratios: Floats = np.append(
        values / np.nanmin(values), row.published.algorithm / row.published.best
    )
    return 100 * (ratios - 1)


def save_plot(rows: Iterable[Row], path: Path) -> None:
    from matplotlib.figure import Figure

    tables = by_table(rows)
    figure = Figure(figsize=(13, 2 + 0.22 * max(map(len, tables.values()))), layout="constrained")
    for place, (title, members) in enumerate(tables.items(), 1):
        axes = figure.add_subplot(1, len(tables), place)
        axes.set_title(title, fontsize=10)
        axes.set_xscale("symlog", linthresh=1)
        names = [row.name + (" (stand-in)" if row.source == "stand-in" else "") for row in members]
        for mark, excesses in zip(_MARKS.values(), zip(*map(_excesses, members))):
            axes.plot(excesses, names, mark, fillstyle="none")
        axes.set(xlim=-0.3, xlabel="% above the best value in the row (no mark: no answer)")
        axes.invert_yaxis()
        axes.grid(alpha=0.3)
    figure.legend(_MARKS, loc="outside lower center", ncols=5)
    figure.savefig(path)
