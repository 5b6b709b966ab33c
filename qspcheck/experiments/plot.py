"""How far each method is from the best value, measured and as published."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np

from qspcheck.experiments.rows import Row
from qspcheck.experiments.tables import by_table

_STYLES: dict[str, dict[str, Any]] = {
    "Saxena-Arora": {"marker": "o", "color": "#D55E00"},
    "solver at 2 t1": {"marker": "+", "color": "#56B4E9", "markersize": 9},
    "solver at the fixed limit": {"marker": "x", "color": "#0072B2"},
    "local search": {"marker": "d", "color": "#009E73", "fillstyle": "none"},
    "Saxena-Arora as published": {"marker": "s", "color": "#777777", "fillstyle": "none"},
}


def _excesses(row: Row) -> list[float]:
    """In the order of `_STYLES`. The published value is held against its own row's best."""
    # None becomes nan, which gets no mark.
    values = np.array([row.algorithm, row.solver_2t1, row.solver_fixed, row.local_search], float)
    ratios = np.append(values / np.nanmin(values), row.published.algorithm / row.published.best)
    return list(100 * (ratios - 1))


def save_plot(rows: Iterable[Row], path: Path) -> None:
    from matplotlib.figure import Figure

    tables = by_table(rows)
    figure = Figure(figsize=(13, 2 + 0.22 * max(map(len, tables.values()))), layout="constrained")
    for place, (title, members) in enumerate(tables.items(), 1):
        axes = figure.add_subplot(1, len(tables), place)
        axes.set_xscale("symlog", linthresh=1)
        names = [row.name + (" (stand-in)" if row.source == "stand-in" else "") for row in members]
        for (label, style), excesses in zip(_STYLES.items(), zip(*map(_excesses, members))):
            axes.plot(excesses, names, ls="", label=label, **style)
        axes.set(xlim=(-0.3, None), ylim=(len(members) - 0.5, -0.5))
        axes.set_xlabel("% above the best value in the row (no mark: no answer)")
        axes.set_title(title, fontsize=10)
        axes.grid(alpha=0.3)
    figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=5)
    figure.savefig(path, dpi=100)
