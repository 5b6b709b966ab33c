"""`qspcheck solve FILE`: one benchmark-size instance, by a 0-1 solver or by the algorithm."""

import argparse
import json
from dataclasses import replace
from pathlib import Path
from textwrap import TextWrapper
from typing import Any

from qspcheck.errors import InputError
from qspcheck.experiments import options
from qspcheck.experiments.readers.formats import FORMATS

# The words for some values of the result.
_WORDS = {
    ("sense", "min"): "minimise, so the bound is a lower one",
    ("sense", "max"): "maximise, so the bound is an upper one",
    ("variant", "stated"): "as stated, over x >= 0",
    ("variant", "boxed"): "with x <= 1 added",
    ("ended", "binary"): "at Step 5",
    ("ended", "cuts"): "at Step 6",
    ("status", "feasible"): "feasible; not proved optimal",
    ("status", "time_limit"): "stopped at the time limit; not proved optimal",
    ("value", None): "none",
}
_WRAPPER = TextWrapper(
    100,
    subsequent_indent=" " * 16,
    break_on_hyphens=False,
    max_lines=8,
    placeholder=" ... (--json has all)",
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", type=Path, help="JSON, OR-Library, DIMACS, PACE, MPS or LP; it may be gzipped")
    add(
        "--format",
        choices=FORMATS,
        help="by default it is told from the content, and spp and pack from the name",
    )
    costs = parser.add_mutually_exclusive_group()
    costs.add_argument(
        "--category",
        type=int,
        choices=(1, 2),
        help="draw the paper's costs: D = BB' with B in [-10, 10] (1) or [0, 20] (2)",
    )
    costs.add_argument(
        "--D", type=Path, metavar="FILE", help="your own D, as CSV, Matrix Market or .npy"
    )
    add("--seed", type=options.seed, help="for --category (default: 0)")
    add("--method", choices=("solver", "saxena-arora"), default="solver", help="default: solver")
    add(
        "--solver",
        choices=("auto", "highs", "scip", "cplex"),
        help="default: HiGHS for linear costs; otherwise CPLEX if it is installed, then SCIP",
    )
    add(
        "--variant",
        choices=options.VARIANT_CHOICES,
        help=f"{options.VARIANT_HELP} (default: stated)",
    )
    add(
        "--time-limit",
        type=options.seconds,
        default=60.0,
        metavar="SECONDS",
        help="for all the work after the file is read (default: 60)",
    )
    add("--no-relaxation", action="store_true", help="skip the bound from the relaxation")


def _refuse_idle_options(arguments: argparse.Namespace) -> None:
    if arguments.seed is not None and arguments.category is None:
        raise InputError("--seed draws costs, so it needs --category 1 or --category 2")
    if arguments.variant and arguments.method == "solver":
        raise InputError("--variant needs --method saxena-arora")
    if arguments.solver and arguments.method != "solver":
        raise InputError("--solver does not apply to --method saxena-arora, which runs on HiGHS")


def _show(result: dict[str, Any]) -> None:
    """A line for each key of the JSON that has a value, and one for each note."""
    if (chosen := result.pop("chosen_names") or result["chosen"]) is not None:
        result["chosen"] = f"{len(chosen)} of the columns: {' '.join(map(str, chosen))}"
    notes = [("note", note) for note in result.pop("notes")]
    for key, value in [*result.items(), *notes]:
        if (text := _WORDS.get((key, value), value)) is not None:
            # A bound that was rounded might not hold.
            if isinstance(value, float) and key != "bound":
                text = f"{round(value, 4):z.15g}"
            print(_WRAPPER.fill(f"{key:<16}{text}"))


def run(arguments: argparse.Namespace) -> int:
    _refuse_idle_options(arguments)
    from qspcheck.experiments.costs import with_drawn_costs
    from qspcheck.experiments.methods import by_algorithm, by_solver
    from qspcheck.experiments.readers.instance import read_problem
    from qspcheck.experiments.readers.matrix import read_matrix

    problem, format, notes, names, start = read_problem(arguments.file, arguments.format)
    costs = "the file's own"
    if arguments.category:
        seed = arguments.seed or 0
        drawn = with_drawn_costs(problem.kind, problem.A, arguments.category, seed)
        problem = replace(problem, c=drawn.c, D=drawn.D, offset=0)
        costs = f"category {arguments.category}, seed {seed}"
    elif arguments.D:
        if problem.D is not None:
            notes = [*notes, f"the file's own quadratic costs were replaced by {arguments.D}"]
        problem = problem.with_quadratic(read_matrix(arguments.D, problem.n, names))
        costs = f"the file's own c, and D from {arguments.D}"

    limit, relax = arguments.time_limit, not arguments.no_relaxation
    if arguments.method == "solver":
        outcome = by_solver(problem, arguments.solver or "auto", limit, relax)
    else:
        outcome = by_algorithm(problem, start, arguments.variant or "stated", limit, relax)
    chosen = outcome["chosen"]
    result = {
        "format": format,
        "kind": problem.kind,
        "sense": "min" if problem.minimises else "max",
        "rows": problem.m,
        "columns": problem.n,
        "costs": costs,
        "method": arguments.method,
        **outcome,
        "chosen_names": [names[j - 1] for j in chosen] if names and chosen is not None else None,
        "notes": [*notes, *outcome["notes"]],
    }
    if arguments.json:
        print(json.dumps(result))
    else:
        _show(result)
    return 1 if result["status"] in ("refused", "failed") else 0
