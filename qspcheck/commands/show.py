"""`qspcheck show`: why a stored witness refutes its claim, or how bad a worst case is."""

import argparse
import sys
from contextlib import redirect_stdout
from typing import TYPE_CHECKING

from qspcheck.commands.common import (
    add_catalogue,
    add_effort,
    add_output,
    catalogue_of,
    export,
    print_json,
)
from qspcheck.errors import InputError
from qspcheck.settings import Settings

if TYPE_CHECKING:
    from qspcheck.running.catalogue import Catalogue, Entry


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "name",
        metavar="NAME",
        help="a claim, as in `qspcheck list`, or the path of its stored file",
    )
    parser.add_argument(
        "--format",
        choices=["text", "markdown", "latex", "python", "lp"],
        default="text",
        help="latex: a paragraph for a report; python: a script that reproduces the violation; "
        "lp: a model for CPLEX, Gurobi or SCIP",
    )
    add_output(parser)
    add_effort(parser)
    parser.set_defaults(effort="default")
    parser.epilog = "The values of a worst case are proved again, as far as --effort goes."
    add_catalogue(parser)


def _printed(catalogue: "Catalogue", entry: "Entry") -> str:
    from qspcheck.running.debugging import Keyboard, review

    variant = catalogue.variants.get(entry.claim.name)
    if entry.witness is None or variant is None or variant.obstacle:
        return ""
    with redirect_stdout(sys.stderr):
        return review(variant.claim, entry.witness.instance, Settings.timeout, Keyboard()).printed


def run(arguments: argparse.Namespace) -> int:
    from qspcheck.report import account, latex, lp_file, markdown, script, terminal
    from qspcheck.report.blocks import Heading, Paragraph, printable

    if arguments.output and (arguments.json or arguments.format == "text"):
        raise InputError("--output writes an export, so it needs a --format, and no --json")
    catalogue = catalogue_of(arguments)
    entry = catalogue.entry(catalogue.wanted, Settings(arguments.effort, ("prove",)))
    claim, witness, example = entry.claim, entry.witness, entry.example
    absent = f"No counterexample is stored. The claim is marked `expect={claim.expect!r}`."
    if claim.sense:
        absent = "No worst case is stored. Run it with pytest first."
    absent = " ".join(filter(None, [None if entry.file else absent, entry.note]))
    print(_printed(catalogue, entry), end="", file=sys.stderr)
    if arguments.json:
        proofs = {
            "certificate": witness and witness.certificate,
            "exact": witness and witness.exact,
            "lps": witness and witness.solved,
            "example": example and example.to_json(),
        }
        print_json({**entry.to_json(), **proofs})
    elif witness is None:
        if arguments.format != "text":
            raise InputError(f"{claim.name} has nothing to export. {absent}")
        terminal.show([Heading(claim.name), *account.claim_blocks(claim), Paragraph(absent)])
    elif arguments.format == "text":
        about = account.labelled(File=str(entry.file), Note=entry.note)
        terminal.show(
            [
                Heading(claim.name),
                *account.stored_account(claim, witness, example),
                Paragraph(""),
                *about,
            ]
        )
    else:
        writers = {
            "markdown": lambda: markdown.markdown(account.stored_account(claim, witness, example)),
            "latex": lambda: latex.latex(account.for_a_referee(claim, witness)),
            "python": lambda: script.reproduction(
                catalogue.claim(claim.name), witness, account.remarks(claim, witness)
            ),
            "lp": lambda: lp_file.model(account.remarks(claim, witness), witness.case.p),
        }
        export(writers[arguments.format](), arguments.output)
        if entry.note:
            print(f"qspcheck: {printable(entry.note)}", file=sys.stderr)
    return 0
