"""How far each method is from the best value, measured and as published."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from qspcheck.experiments.rows import Row
from qspcheck.experiments.tables import TITLES

_STYLES: dict[str, dict[str, Any]] = {
    "Saxena-Arora": {"marker": "o", "color": "#D55E00"},
    "solver at 2 t1": {"marker": "+", "color": "#56B4E9", "markersize": 9},
    "solver at the fixed limit": {"marker": "x", "color": "#0072B2"},
    "local search": {"marker": "d", "color": "#009E73", "fillstyle": "none"},
    "Saxena-Arora as published": {"marker": "s", "color": "#777777", "fillstyle": "none"},
}


def _excess(value: int | None, best: int | None) -> float:
    return 100 * (value / best - 1) if value and best else float("nan")


def _excesses(row: Row) -> list[float]:
    """In the order of `_STYLES`. The published value is held against its own row's best."""
    measured = (row.algorithm, row.solver_2t1, row.solver_fixed, row.local_search)
    published = _excess(row.published.algorithm, row.published.best)
    return [*(_excess(value, row.best) for value in measured), published]


def save_plot(rows: Sequence[Row], path: Path) -> None:
    from matplotlib.figure import Figure

    tables = sorted({row.table for row in rows})
    longest = max(sum(row.table == table for row in rows) for table in tables)
    figure = Figure(figsize=(11, 2 + 0.22 * longest), layout="constrained")
    for table, axes in zip(tables, figure.subplots(1, len(tables), squeeze=False)[0]):
        members = [row for row in rows if row.table == table]
        axes.set_xscale("symlog", linthresh=1)
        for (label, style), excesses in zip(_STYLES.items(), zip(*map(_excesses, members))):
            axes.plot(excesses, range(len(members)), ls="", label=label, **style)
        names = [row.name + (" (stand-in)" if row.source == "stand-in" else "") for row in members]
        axes.set_yticks(range(len(members)), names, fontsize=8)
        axes.set(xlim=(-0.3, None), ylim=(len(members) - 0.5, -0.5))
        axes.set_xlabel("% above the best value in the row (no mark: no answer)")
        axes.set_title(TITLES[table], fontsize=10)
        axes.grid(alpha=0.3)
    figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=5)
    figure.savefig(path, dpi=100)
