"""`qspcheck show`: why a stored witness refutes its claim, or how bad a worst case is."""

import argparse
import sys
from contextlib import redirect_stdout

from qspcheck.commands.common import (
    add_catalogue,
    add_effort,
    add_output,
    answer,
    catalogue_of,
    export,
    log,
)
from qspcheck.errors import InputError
from qspcheck.settings import Settings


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


def run(arguments: argparse.Namespace) -> int:
    from qspcheck.report import account, latex, lp_file, markdown, script
    from qspcheck.report.blocks import Heading, Paragraph, printable
    from qspcheck.running.debugging import Keyboard, review

    is_export = arguments.format != "text" and not arguments.json
    if arguments.output and not is_export:
        raise InputError("--output writes an export, so it needs a --format, and no --json")
    catalogue = catalogue_of(arguments)
    entry = catalogue.entry(name := catalogue.wanted, Settings(arguments.effort, ("prove",)))
    claim, witness, example, file, note = entry
    if not file:
        absent = f"No counterexample is stored. The claim is marked `expect={claim.expect!r}`."
        if claim.sense:
            absent = "No worst case is stored. Run it with pytest first."
        note = f"{absent} {note or ''}"
    if witness and (variant := catalogue.variants.get(name)) and not variant.obstacle:
        with redirect_stdout(sys.stderr):
            seen = review(variant.claim, witness.instance, Settings.timeout, Keyboard())
            print(seen.printed, end="")
    blocks = list(
        account.stored_account(claim, witness, example) if witness else account.claim_blocks(claim)
    )
    if not is_export:
        result = entry.to_json() | {
            "certificate": witness and witness.certificate,
            "exact": witness and witness.exact,
            "lps": witness and witness.solved,
            "example": example and example.to_json(),
        }
        about = account.labelled(File=str(file or ""), Note=note)
        answer(arguments, result, Heading(name), *blocks, Paragraph(""), *about)
        return 0
    if not witness:
        raise InputError(f"{name} has nothing to export. {note}")
    match arguments.format:
        case "markdown":
            text = markdown.markdown(blocks)
        case "latex":
            text = latex.latex(account.for_a_referee(claim, witness))
        case "python":
            text = script.reproduction(
                catalogue.claim(name), witness, account.remarks(claim, witness)
            )
        case _:
            text = lp_file.model(account.remarks(claim, witness), witness.case.p)
    export(text, arguments.output)
    if note:
        log(f"qspcheck: {printable(note)}")
    return 0
