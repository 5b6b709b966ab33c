"""`qspcheck experiment`: rebuild the paper's two tables, a row at a time."""

import argparse
import fnmatch
from pathlib import Path

from qspcheck.commands.common import log, print_json
from qspcheck.errors import InputError
from qspcheck.experiments import options
from qspcheck.paper.tables import ROWS, TABLE_1, Published

# The instances, and the limits of the solver and of Step 6.
PRESETS = {
    "full": (["*"], 60.0, 10.0),
    "quick": (["scpcyc06", "scp41", "scpe3", "graph50-0[12]", "frb30-15-1"], 3.0, 1.0),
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
    for flag, what in (("--time-limit", "the solver"), ("--step-6-limit", "Step 6")):
        add(
            flag,
            type=options.seconds,
            metavar="SECONDS",
            help=f"for {what} (default: the preset's)",
        )
    add("--seed", type=options.seed, default=0, help="for the costs (default: 0)")


def _chosen_rows(patterns: list[str], table: int | None) -> list[Published]:
    known, names = [row.name for row in TABLE_1], []
    for pattern in patterns:
        # The paper's own names begin with Q.
        if not (named := fnmatch.filter(known, pattern.lower().removeprefix("q"))):
            raise InputError(f"no instance is called {pattern!r}; the names are {', '.join(known)}")
        names += named
    if not (rows := [row for row in ROWS if row.name in names and table in (None, row.table)]):
        raise InputError(f"Table {table} has none of those instances")
    return rows


def run(arguments: argparse.Namespace) -> int:
    patterns, time_limit, step_6_limit = PRESETS[arguments.preset]
    wanted = _chosen_rows(arguments.only or patterns, arguments.table)
    from qspcheck.experiments import instances, tables
    from qspcheck.experiments.plot import save_plot
    from qspcheck.experiments.rows import Settings, measure
    from qspcheck.experiments.solvers.checked import quadratic_solvers
    from qspcheck.experiments.store import FORMAT, Store
    from qspcheck.inputs.atomic import write_atomically
    from qspcheck.report.terminal import plain_text

    solver, *others = quadratic_solvers(arguments.solver)
    settings = Settings(
        arguments.seed,
        # So that installing CPLEX half-way is seen as a change of settings.
        "auto" if others else solver,
        arguments.variant,
        arguments.time_limit or time_limit,
        arguments.step_6_limit or step_6_limit,
    )
    if arguments.data and (lacking := instances.missing_files(arguments.data)):
        log(f"not in {arguments.data}, so generated instead: {', '.join(lacking)}")
    benchmarks = {name: instances.load(name, arguments.data) for name in instances.SHAPES}
    out = arguments.out or Path("qspcheck-experiment", arguments.preset)
    store = Store(out / "rows", settings, benchmarks)
    saved = store.load()
    missing = [row for row in wanted if row not in saved]
    log(f"{len(missing)} to run; each is saved in {store.folder}, and the same command resumes")
    # A folder that cannot be made should fail now, and not after the first row.
    store.folder.mkdir(parents=True, exist_ok=True)
    for count, published in enumerate(missing, 1):
        log(f"{count} of {len(missing)}: Table {published.table}, {published.name}")
        store.save(row := measure(published, benchmarks[published.name], settings))
        log(
            f"  ({row.source}) algorithm {row.algorithm or row.algorithm_status}, "
            f"{row.solver} {row.solver_fixed or 'none'} ({row.solver_status})"
        )

    saved = store.load()
    write_atomically(out / "results.csv", tables.as_csv(saved.values()))
    write_atomically(out / "tables.tex", tables.as_latex(saved.values()))
    try:
        save_plot(saved.values(), out / "plot.png")
    except ImportError:
        log("the plot needs matplotlib; add the extra with: pip install 'qspcheck[plot]'")
    log(f"the results are in {out}")
    rows = [saved[row] for row in wanted]
    if arguments.json:
        print_json({"format": FORMAT, "rows": list(map(tables.record, rows))})
    else:
        print(plain_text(tables.blocks(rows)))  # Not to the terminal's width, which cuts numbers.
    return 0
