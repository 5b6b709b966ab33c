"""`qspcheck run`: pytest on the shipped claims, or on the user's."""

import argparse

from qspcheck.commands.common import add_json, print_json
from qspcheck.running.shipped import run_pytest, shipped_results


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--no-shipped",
        dest="with_shipped",
        action="store_false",
        help="run only your own files, just as pytest would",
    )
    add_json(parser)
    parser.epilog = "For example: qspcheck run -k step_5, or qspcheck run --no-shipped mine.py"


def run(arguments: argparse.Namespace) -> int:
    if not arguments.json:
        return run_pytest(arguments.rest, arguments.with_shipped)
    code, results = shipped_results(arguments.rest, arguments.with_shipped)
    print_json(results)
    return code
