"""`qspcheck verify`: a front door to the stand-alone checker."""

import argparse
from glob import glob
from pathlib import Path

from qspcheck.commands.common import add_print_checker, has_printed, print_json
from qspcheck.errors import InputError
from qspcheck.evidence import checker


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "files",
        metavar="FILE",
        type=Path,
        nargs="*",
        help="a stored JSON file, or a folder of them",
    )
    add_print_checker(parser)


def _files(path: Path) -> list[str]:
    if path.is_dir():
        # macOS leaves a "._" file beside each one on a foreign disk.
        return [str(file) for file in sorted(path.glob("*.json")) if not file.name.startswith("._")]
    # The shells of Windows hand on a pattern as it is.
    return [str(path)] if path.exists() else sorted(glob(str(path))) or [str(path)]


def run(arguments: argparse.Namespace) -> int:
    if has_printed(checker.__file__, arguments):
        return 0
    paths = [file for path in arguments.files for file in _files(path)]
    if not paths:
        raise InputError("there is no file to verify; try `qspcheck verify counterexamples/`")
    if not arguments.json:
        return checker.main(paths)
    results = [checker.verify(path) for path in paths]
    print_json({"files": results, "not_checked": checker.NOT_CHECKED})
    return checker.exit_code(results)
