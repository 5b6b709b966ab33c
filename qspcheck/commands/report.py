"""`qspcheck report`: every verdict in one HTML file."""

import argparse
import json
import shutil
import sys
import tempfile
from contextlib import redirect_stdout
from pathlib import Path
from typing import Any

from qspcheck.commands.common import add_catalogue, add_effort, answer, catalogue_of
from qspcheck.errors import InputError
from qspcheck.evidence.phrases import counted
from qspcheck.report.blocks import Paragraph
from qspcheck.running.shipped import PytestRun


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "-o",
        "--output",
        metavar="FILE",
        type=Path,
        default=Path("qspcheck-report.html"),
        help="the file to write (default: %(default)s)",
    )
    parser.add_argument(
        "--results",
        metavar="FILE",
        type=Path,
        help="use the file of an earlier `pytest --claims-json FILE`, and run nothing",
    )
    add_effort(parser)
    add_catalogue(parser)


def _fresh_results(arguments: argparse.Namespace) -> dict[str, Any]:
    catalogue = catalogue_of(arguments)
    # A copy of the store is replayed, so that writing a report changes nothing else.
    with tempfile.TemporaryDirectory() as store, redirect_stdout(sys.stderr):
        for path in filter(None, map(catalogue.stored_file, catalogue.variants)):
            shutil.copy(path, store)
        options = ["-q", f"--claims-effort={arguments.effort}", f"--claims-store={store}"]
        options += ["--claims-scratch", "-p", "no:cacheprovider"]
        if catalogue.own_modules and Path("conftest.py").is_file():
            options.append(f"--confcutdir={Path.cwd()}")  # It may have their fixtures.
        ran = PytestRun([*map(str, catalogue.own_modules), *options])
    if ran.was_interrupted:
        raise KeyboardInterrupt
    if ran.code not in (0, 1):
        raise InputError("the claims were not all run, so no report was written")
    return dict(json.loads(ran.results()))


def _is_report(path: Path) -> bool:
    """An empty file counts, as it has nothing to lose."""
    with path.open("rb") as file:
        beginning = file.read(1000)
    return not beginning or b"<title>qspcheck report</title>" in beginning


def run(arguments: argparse.Namespace) -> int:
    from qspcheck.inputs.atomic import write_atomically
    from qspcheck.report.html import page
    from qspcheck.report.results_file import saved_report

    output: Path = arguments.output
    if output.exists() and not (output.is_file() and _is_report(output)):
        raise InputError(f"{output} is a folder or is not a report, so it was left as it is")
    if arguments.results:
        results, text = saved_report(arguments.results)
    else:
        text = page(results := _fresh_results(arguments))
    write_atomically(output, text)
    worst = results.get("worst_cases")
    more = f" and {counted(len(worst), 'worst case')}" if worst else ""
    told = Paragraph(f"Wrote {output}, with {counted(len(results['claims']), 'claim')}{more}.")
    answer(arguments, {"report": str(output), **results}, told)
    return 0
