"""The `qspcheck` command: finds the subcommand and turns bad input into exit code 2."""

import argparse
import errno
import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module

from qspcheck import __version__
from qspcheck.errors import InputError

# What a shell reports of a program that SIGPIPE has ended.
CLOSED_PIPE = 141
# Each is a module of qspcheck.commands, imported only when it is asked for.
COMMANDS = {
    "run": "run the shipped claims, or yours; further arguments go to pytest",
    "list": "list the claims and their stored counterexamples",
    "show": "explain why a counterexample refutes its claim",
    "report": "write all verdicts as one HTML file",
    "verify": "check stored certificates",
    "recheck": "decide claims again, with a small stand-alone prover",
    "new": "write a new claim module",
    "check": "try your own instance on every claim",
    "map": "run a claim over all classes of c and D",
    "solve": "solve a benchmark-size instance",
    "experiment": "rebuild the paper's tables",
}


def parser_for(argv: Sequence[str]) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="qspcheck",
        description="Verify claims about quadratic set covering, packing and partitioning.",
    )
    parser.add_argument("--version", action="version", version=f"qspcheck {__version__}")
    subparsers = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, job in COMMANDS.items():
        subparser = subparsers.add_parser(name, help=job, description=job, allow_abbrev=False)
        if name in argv[:1]:
            command = import_module(f"qspcheck.commands.{name}")
            command.add_arguments(subparser)
            subparser.add_argument("--json", action="store_true", help="print the result as JSON")
            subparser.set_defaults(run=command.run)
    return parser


def _run(argv: Sequence[str]) -> int:
    arguments, rest = (parser := parser_for(argv)).parse_known_args(argv)
    if rest and arguments.command != "run":
        parser.error(f"unrecognized arguments: {' '.join(rest)}")
    arguments.rest = rest
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A redirected stream on Windows may lack the letters of a statement.
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        return int(arguments.run(arguments))
    except (InputError, OSError) as error:
        if _is_closed_pipe(error):
            raise
        print(f"qspcheck: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("qspcheck: interrupted", file=sys.stderr)
        return 130


def _is_closed_pipe(error: Exception) -> bool:
    """Windows calls it an invalid argument."""
    is_of_windows = (
        isinstance(error, OSError) and error.errno == errno.EINVAL and not error.filename
    )
    return isinstance(error, BrokenPipeError) or (sys.platform == "win32" and is_of_windows)


def main(argv: Sequence[str] | None = None) -> int:
    streams = list(filter(None, (sys.stdout, sys.stderr)))
    try:
        try:
            return _run(sys.argv[1:] if argv is None else argv)
        finally:
            # A short output is still in its buffer, and at exit Python would complain aloud.
            for stream in streams:
                stream.flush()
    except SystemExit as ending:
        if isinstance(ending.__context__, BrokenPipeError):  # rich ends a program in this way.
            return CLOSED_PIPE
        raise
    except OSError as error:
        if not _is_closed_pipe(error):
            print(f"qspcheck: the output could not be written: {error.strerror}", file=sys.stderr)
        for stream in streams:
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
        return CLOSED_PIPE if _is_closed_pipe(error) else 2
