"""`qspcheck experiment`: rebuild the paper's two tables, a row at a time."""

import argparse
import json
import sys
import textwrap
from fnmatch import fnmatch
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from qspcheck.errors import InputError
from qspcheck.experiments import options
from qspcheck.paper.tables import ROWS, TABLE_1, Published

if TYPE_CHECKING:
    from rich.console import Console

    from qspcheck.experiments.instances import Benchmark
    from qspcheck.experiments.rows import Row, Settings
    from qspcheck.experiments.store import Store


class Preset(NamedTuple):
    names: tuple[str, ...]
    time_limit: float
    step_6_limit: float


PRESETS = {
    "full": Preset(("*",), 60.0, 10.0),
    "quick": Preset(("scpcyc06", "scp41", "scpe3", "graph50-0[12]", "frb30-15-1"), 3.0, 1.0),
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--data", type=Path, metavar="DIR", help="the real benchmark files (default: stand-ins)")
    add(
        "--preset",
        choices=PRESETS,
        default="full",
        help="full: all 37 rows, in about 20 minutes (default); quick: 11 rows, in a minute",
    )
    add("--quick", dest="preset", action="store_const", const="quick", help="--preset quick")
    add(
        "--out",
        type=Path,
        metavar="DIR",
        help="where rows are saved, and a run resumes from (default: qspcheck-experiment/PRESET)",
    )
    add("--table", type=int, choices=(1, 2), help="only this table")
    add("--only", nargs="+", metavar="NAME", help="only these instances, such as scp41 or 'frb*'")
    add(
        "--solver",
        choices=("auto", "scip", "cplex"),
        default="auto",
        help="default: CPLEX where it is installed and takes the model, and otherwise SCIP",
    )
    add(
        "--variant",
        choices=options.VARIANT_CHOICES,
        default="auto",
        help=f"{options.VARIANT_HELP} (default: auto)",
    )
    in_seconds = {"--time-limit": "the solver's fixed limit", "--step-6-limit": "Step 6's limit"}
    for option, what in in_seconds.items():
        add(option, type=options.seconds, metavar="SECONDS", help=f"{what} (default: the preset's)")
    add("--seed", type=options.seed, default=0, help="for the costs (default: 0)")
    add("--json", action="store_true", help="print the rows as JSON")


def _chosen_rows(arguments: argparse.Namespace) -> list[Published]:
    chosen: set[Published] = set()
    for pattern in arguments.only or PRESETS[arguments.preset].names:
        # The paper's own names begin with Q.
        named = {row for row in ROWS if fnmatch(row.name, pattern.lower().removeprefix("q"))}
        if not named:
            names = ", ".join(row.name for row in TABLE_1)
            raise InputError(f"no instance is called {pattern!r}; the names are {names}")
        chosen |= named
    if not (
        rows := [row for row in ROWS if row in chosen and arguments.table in (None, row.table)]
    ):
        raise InputError(f"Table {arguments.table} has none of those instances")
    return rows


def _measure_missing(
    wanted: list[Published],
    benchmarks: "dict[str, Benchmark]",
    settings: "Settings",
    store: "Store",
    log: "Console",
) -> None:
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeElapsedColumn

    from qspcheck.experiments.rows import measure

    saved = store.load()
    missing = [row for row in wanted if row not in saved]
    done = len(wanted) - len(missing)
    log.print(f"rows saved in {store.folder}: {done} of {len(wanted)}; {len(missing)} to run")
    # A folder that cannot be made should fail now, and not after the first row.
    store.folder.mkdir(parents=True, exist_ok=True)
    columns = BarColumn(), MofNCompleteColumn(), TimeElapsedColumn(), "{task.description}"
    with Progress(*columns, console=log, transient=True, disable=not log.is_terminal) as progress:
        task = progress.add_task("", total=len(wanted), completed=done)
        for count, published in enumerate(missing, done + 1):
            label = f"Table {published.table}, {published.name}"

            def announce(stage: str, label: str = label) -> None:
                progress.update(task, description=f"{label}: {stage}")

            try:
                row = measure(published, benchmarks[published.name], settings, announce)
            except KeyboardInterrupt:
                log.print(f"rows saved: {count - 1}; the same command resumes")
                raise
            store.save(row)
            progress.advance(task)
            log.print(
                f"[{count}/{len(wanted)}] {label} ({row.source}): "
                f"algorithm {row.algorithm or row.algorithm_status}, "
                f"{row.solver} {row.solver_fixed or 'none'} ({row.solver_status})"
            )


def _write_files(rows: "list[Row]", out: Path, log: "Console") -> None:
    from qspcheck.experiments.plot import save_plot
    from qspcheck.experiments.tables import as_csv, as_latex
    from qspcheck.inputs.atomic import write_atomically

    write_atomically(out / "results.csv", as_csv(rows))
    write_atomically(out / "tables.tex", as_latex(rows))
    written = ["results.csv", "tables.tex"]
    try:
        save_plot(rows, out / "plot.png")
        written.append("plot.png")
    except ImportError:
        log.print("the plot needs matplotlib; add the extra with: pip install 'qspcheck[plot]'")
    log.print(f"wrote {', '.join(written)} in {out}")


def run(arguments: argparse.Namespace) -> int:
    wanted = _chosen_rows(arguments)
    from rich.console import Console

    from qspcheck.experiments import instances, tables
    from qspcheck.experiments.rows import Settings
    from qspcheck.experiments.solvers.checked import quadratic_solvers
    from qspcheck.experiments.store import FORMAT, Store

    log = Console(stderr=True, markup=False, highlight=False, emoji=False, soft_wrap=True)
    preset, solvers = PRESETS[arguments.preset], quadratic_solvers(arguments.solver)
    settings = Settings(
        seed=arguments.seed,
        # So that installing CPLEX half-way is seen as a change of settings.
        solver=solvers[0] if len(solvers) == 1 else "auto",
        variant=arguments.variant,
        time_limit=arguments.time_limit or preset.time_limit,
        step_6_limit=arguments.step_6_limit or preset.step_6_limit,
    )
    if arguments.data and (lacking := instances.missing_files(arguments.data)):
        log.print(f"not in {arguments.data}, so generated instead: {', '.join(lacking)}")
    benchmarks = {name: instances.load(name, arguments.data) for name in instances.SHAPES}
    out = arguments.out or Path("qspcheck-experiment", arguments.preset)
    store = Store(out, settings, benchmarks)
    _measure_missing(wanted, benchmarks, settings, store, log)

    saved = store.load()
    _write_files(list(saved.values()), out, log)
    rows = [saved[row] for row in wanted]
    if arguments.json:
        print(json.dumps({"format": FORMAT, "rows": list(map(tables.record, rows))}, indent=1))
    else:
        # A file or a pipe has no width to keep to.
        console = Console(markup=False, highlight=False, width=None if sys.stdout.isatty() else 200)
        for table in tables.terminal_tables(rows, console.width):
            console.print(table, "")
        for remark in (*tables.remarks(rows), tables.LEGEND):
            print(textwrap.fill(remark, min(console.width, 100), break_on_hyphens=False))
    return 0
