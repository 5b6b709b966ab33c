"""`qspcheck solve FILE`: one benchmark-size instance, by a 0-1 solver or by the algorithm."""

import argparse
import json
from dataclasses import replace
from pathlib import Path
from textwrap import TextWrapper
from typing import Any

from qspcheck.commands.common import add_json
from qspcheck.errors import InputError
from qspcheck.experiments import options
from qspcheck.experiments.readers.formats import FORMATS

_STATUSES = {
    "optimal": "optimal",
    "feasible": "feasible; not proved optimal",
    "time_limit": "stopped at the time limit; not proved optimal",
    "unbounded": "no answer: an LP is unbounded",
    "infeasible": "infeasible",
    "refused": "no answer: the solver refused the model",
    "failed": "the solver failed",
}
_ENDINGS = {"binary": "; ended at Step 5", "cuts": "; ended at Step 6"}
_WRAPPER = TextWrapper(
    100,
    subsequent_indent=" " * 12,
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
    add_json(parser)


def _refuse_idle_options(arguments: argparse.Namespace) -> None:
    if arguments.seed is not None and arguments.category is None:
        raise InputError("--seed draws costs, so it needs --category 1 or --category 2")
    if arguments.variant and arguments.method == "solver":
        raise InputError("--variant needs --method saxena-arora")
    if arguments.solver and arguments.method != "solver":
        raise InputError("--solver does not apply to --method saxena-arora, which runs on HiGHS")


def _describe(result: dict[str, Any]) -> str:
    from qspcheck.experiments.heuristic import VARIANTS

    best, side = ("cheapest", "least") if result["sense"] == "min" else ("most valuable", "most")
    lines = {
        "instance": f"{best} {result['kind']}, from {FORMATS[result['format']].title}",
        "rows": result["rows"],
        "columns": result["columns"],
        "costs": result["costs"],
    }
    if "solver" in result:
        lines["method"] = result["solver"]
        time = f"and {result['build_seconds']:.2f} s to build the model"
    else:
        lines["method"] = f"Saxena-Arora, {VARIANTS[result['variant']]}"
        lines["start"] = result["start"]
        lines["LPs"] = f"{result['lps']}{_ENDINGS.get(result['ended'], '')}"
        time = f"of which Step 6 took {result['step_6_seconds']:.2f} s"
    lines["status"] = _STATUSES[result["status"]]
    lines["value"] = "none" if result["value"] is None else result["value"]
    if result["bound"] is not None:
        lines["bound"] = f"the optimum is at {side} {result['bound']}"
    if result["relaxation"] is not None:
        lines["relaxation"] = f"{round(result['relaxation'], 4):z.15g}"
    if (chosen := result["chosen_names"] or result["chosen"]) is not None:
        lines["chosen"] = f"{len(chosen)} of the columns: {' '.join(map(str, chosen))}"
    lines["time"] = f"{result['seconds']:.2f} s, {time}"
    return "\n".join(
        _WRAPPER.fill(f"{label:<12}{text}")
        for label, text in [*lines.items(), *(("note", note) for note in result["notes"])]
    )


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
    print(json.dumps(result) if arguments.json else _describe(result))
    return 1 if result["status"] in ("refused", "failed") else 0
