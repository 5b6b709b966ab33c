"""Options that several commands share."""

import argparse
import io
import json
import sys
from pathlib import Path
from typing import TYPE_CHECKING

from qspcheck.errors import InputError
from qspcheck.report.blocks import Block
from qspcheck.settings import EFFORTS

if TYPE_CHECKING:
    from qspcheck.running.catalogue import Catalogue


def add_effort(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--effort",
        "--claims-effort",
        choices=list(EFFORTS),
        default="quick",
        help="how hard to look (default: %(default)s)",
    )


def add_claims(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--claims",
        metavar="PATH",
        type=Path,
        action="append",
        default=[],
        help="a module or folder of your own claims (default: ./claims)",
    )


def add_catalogue(parser: argparse.ArgumentParser) -> None:
    add_claims(parser)
    parser.add_argument(
        "--store",
        "--claims-store",
        metavar="DIR",
        type=Path,
        help="where counterexamples are kept (default: ./counterexamples)",
    )


def catalogue_of(arguments: argparse.Namespace) -> "Catalogue":
    from qspcheck.running.catalogue import Catalogue

    return Catalogue(arguments.claims, arguments.store, getattr(arguments, "name", None))


def log(text: object) -> None:
    """To standard error, so that it never gets into an export or the JSON."""
    print(text, file=sys.stderr)


def print_json(result: object) -> None:
    print(json.dumps(result, indent=1))


def answer(arguments: argparse.Namespace, result: object, *blocks: Block) -> None:
    """Print the result with --json, and otherwise the blocks that tell it."""
    from qspcheck.report.terminal import show

    if arguments.json:
        print_json(result)
    else:
        show(blocks)


def add_output(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("-o", "--output", metavar="FILE", type=Path, help="write to this new file")


def export(text: str, output: Path | None) -> None:
    """Always in UTF-8, though redirected output would take the locale's encoding."""
    if output is None:
        if isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(encoding="utf-8", errors="backslashreplace", newline="\n")
        sys.stdout.write(text)
        return
    try:
        with output.open("x", encoding="utf-8", errors="backslashreplace", newline="\n") as file:
            file.write(text)
    except FileExistsError:
        raise InputError(f"{output} exists already, and was left as it is") from None


def add_print_checker(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--print-checker",
        action="store_true",
        help="print the checker's source, which needs only the standard library, and stop",
    )
    add_output(parser)


def has_printed(checker_file: str, arguments: argparse.Namespace) -> bool:
    if arguments.print_checker:
        export(Path(checker_file).read_text(encoding="utf-8"), arguments.output)
    elif arguments.output:
        raise InputError("--output needs --print-checker")
    return bool(arguments.print_checker)
