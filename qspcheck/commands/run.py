"""`qspcheck run`: pytest on the shipped claims, or on the user's."""

import argparse
import sys
from contextlib import redirect_stdout

from qspcheck.running.shipped import PytestRun


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--no-shipped",
        dest="with_shipped",
        action="store_false",
        help="run only your own files, just as pytest would",
    )
    parser.epilog = "For example: qspcheck run -k step_5, or qspcheck run --no-shipped mine.py"


def run(arguments: argparse.Namespace) -> int:
    with redirect_stdout(sys.stderr if arguments.json else sys.stdout):
        ran = PytestRun(arguments.rest, arguments.with_shipped)
    if arguments.json:
        print(ran.results(), end="")
    if ran.was_interrupted:
        raise KeyboardInterrupt
    return ran.code
