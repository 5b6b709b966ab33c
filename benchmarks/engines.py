"""The engines' speed and strength. docs/benchmarks.md describes each section.

python -m benchmarks.engines [--release DIR] [--module FILE] [SECTION ...]
"""

import argparse
import json
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from runpy import run_path
from typing import Any

from benchmarks import record
from benchmarks.runs import ROOT, Result, Run, claims_run, pytest_run
from qspcheck.report.markdown import table
from qspcheck.running.discovery import claims_in

CASES = ROOT / "tests" / "cases"
HERE = ROOT / "benchmarks"
TIMED = (CASES / "literature.py", HERE / "textbook_claims.py", HERE / "fresh_claims.py")
HARD = (CASES / "hard.py", CASES / "rare_costs.py", HERE / "hard_claims.py")
SWEPT = {"prime_is_optimal": 300_000, "relaxation_is_a_bound": 100_000}
SEEDS = range(3)
# The audit's checks depend on files that a checkout may or may not find.
SHIPPED = ("claims", "--ignore=claims/test_audit.py")


def _weaker_rows(then: dict[str, record.Summary], now: Run) -> Iterator[list[str]]:
    for name, old in then.items():
        result = now.results.get(name)
        for loss in record.weaker(old, record.summary(result)) if result else ["it did not run"]:
            yield [f"`{name}`", loss]


def _losses(rows: list[list[str]]) -> str:
    return table(["claim", "what is weaker"], rows) if rows else "Nothing is weaker."


def weaker(options: argparse.Namespace) -> str:
    chosen = [str(path) for path in options.module]
    modules = {k: v for k, v in record.recorded().items() if k in chosen or not chosen}
    rows = [row for k, then in modules.items() for row in _weaker_rows(then, pytest_run(k))]
    return f"{sum(map(len, modules.values()))} results were compared. {_losses(rows)}"


def _shipped_run(root: Path, *arguments: object) -> Run:
    """As users run them: with the stored witnesses."""
    with tempfile.TemporaryDirectory() as folder:
        store = shutil.copytree(root / "counterexamples", Path(folder, "store"))
        return pytest_run(*SHIPPED, *arguments, root=root, store=store)


def _pairs(module: Path, release: Path) -> Iterator[tuple[str, Run, Run]]:
    """Each kind of work, with the run that it is held against and then ours."""
    claims = list(claims_in(run_path(str(module))))
    true, false = ([k.name for k in claims if k.expect == word] for word in ("holds", "refuted"))
    true_then, false_then = (claims_run(module, names, release) for names in (true, false))
    yield f"{len(true)} true claims of `{module.name}`", true_then, claims_run(module, true)
    with tempfile.TemporaryDirectory() as store:
        first, again = (claims_run(module, false, store=Path(store)) for _ in range(2))
    yield f"its {len(false)} false ones", false_then, first
    yield "those again, against our first run", first, again


def speed(options: argparse.Namespace) -> str:
    if not options.release:
        return "This section needs --release."
    pairs: list[tuple[str, Run, Run]] = []
    for path in options.module or (Path("claims"), *TIMED):
        if path == Path("claims"):
            pairs.append(("`pytest claims/`", _shipped_run(options.release), _shipped_run(ROOT)))
        else:
            pairs += _pairs(path, options.release)
    rows, losses = [], list[list[str]]()
    for title, then, now in pairs:
        seconds = [f"{run.cpu_seconds:.0f}" for run in (then, now)]
        memory = f"{then.megabytes:.0f}, {now.megabytes:.0f}"
        rows.append([title, *seconds, f"{now.cpu_seconds / then.cpu_seconds:.2f}", memory])
        losses += _weaker_rows({k: record.summary(v) for k, v in then.results.items()}, now)
    titles = ["work", "CPU seconds before", "now", "ratio", "peak MB"]
    return f"{table(titles, rows)}\n\n{_losses(losses)}"


def suite(_: argparse.Namespace) -> str:
    ways = {"default": (), "default, `-n 2`": ("-n", 2), "quick": ("--claims-effort=quick",)}
    runs = {name: _shipped_run(ROOT, *arguments) for name, arguments in ways.items()}
    rows = [[name, f"{run.seconds:.0f}", f"{run.megabytes:.0f}"] for name, run in runs.items()]
    return table(["effort", "seconds", "peak MB"], rows)


def _row(result: Result) -> list[str]:
    return [
        f"`{result['name']}`",
        result["verdict"],
        result["evidence"],
        f"{result['seconds']:.0f}",
    ]


def fresh(options: argparse.Namespace) -> str:
    results = pytest_run(*options.module or [HERE / "fresh_claims.py"]).results
    return table(["claim", "verdict", "evidence", "seconds"], list(map(_row, results.values())))


def seeds(options: argparse.Namespace) -> str:
    rows = []
    for module in options.module or HARD:
        runs = [pytest_run(module, f"--hypothesis-seed={seed}").results for seed in SEEDS]
        for name in runs[0]:
            sizes = [record.summary(run[name]).get("witness") for run in runs]
            found = ", ".join("{}x{}".format(*size) if size else "none" for size in sizes)
            rows.append([f"`{name}`", found, f"{max(run[name]['seconds'] for run in runs):.0f}"])
    return table(["claim", "witnesses", "slowest, s"], rows)


def _baseline(path: Path, name: str) -> Any:
    """Runs in a process of its own, as the sweep does."""
    script = (
        "import json, runpy, sys; from benchmarks.baseline import run_baseline\n"
        "claim = runpy.run_path(sys.argv[1])[sys.argv[2]]\n"
        "print(json.dumps(run_baseline(claim, 500, 1)._asdict()))"
    )
    command = [sys.executable, "-Wignore", "-c", script, str(path), name]
    return json.loads(subprocess.run(command, cwd=ROOT, stdout=subprocess.PIPE, check=True).stdout)


def sweep(options: argparse.Namespace) -> str:
    rows, module = [], HERE / "sweep_claims.py"
    roots = [ROOT, options.release] if options.release else [ROOT]
    for name, examples in SWEPT.items():
        flags = "--claims-engines=sweep", f"--claims-examples={examples}"
        # The best of several turns, as a shared machine's speed drifts.
        turns = [[claims_run(module, [name], k, flags=flags) for k in roots] for _ in range(5)]
        ours, *theirs = (min(runs, key=lambda run: run.cpu_seconds) for runs in zip(*turns))
        result, plain = ours.results[name], _baseline(module, name)
        rate = result["checked"] / result["seconds"]
        gain = rate / (plain["distinct"] / plain["seconds"])
        ratio = "".join(f"{ours.cpu_seconds / run.cpu_seconds:.2f}" for run in theirs)
        rows.append([f"`{name}`", f"{rate:,.0f}", f"{gain:.0f}x", ratio])
    titles = ["claim", "instances a second", "gain on the baseline", "CPU time over the release's"]
    return table(titles, rows)


SECTIONS: dict[str, Callable[[argparse.Namespace], str]] = {
    section.__name__: section for section in (speed, weaker, fresh, seeds, suite, sweep)
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sections", nargs="*", metavar="SECTION", help=", ".join(SECTIONS))
    parser.add_argument(
        "--module", type=Path, action="append", default=[], help="claims in place of the usual"
    )
    parser.add_argument("--release", type=Path, help="a checkout of a release, to compare with")
    arguments = parser.parse_args()
    if unknown := set(arguments.sections) - set(SECTIONS):
        parser.error(f"no such section: {', '.join(sorted(unknown))}")
    for name in arguments.sections or SECTIONS:
        print(f"## {name}\n\n{SECTIONS[name](arguments)}\n", flush=True)


if __name__ == "__main__":
    main()
