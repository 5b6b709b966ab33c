"""`qspcheck check`: a user's own instance, on every claim."""

import argparse
import sys
from contextlib import redirect_stdout
from pathlib import Path
from typing import TYPE_CHECKING

from qspcheck.commands.common import add_catalogue, answer, catalogue_of
from qspcheck.running.options import check_timeout

if TYPE_CHECKING:
    from qspcheck.problem.instance import Case
    from qspcheck.running.variants import Variant

_ORDER = ("error", "violated", "not decided", "satisfied", "not applicable")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", type=Path, help="an instance, as JSON")
    parser.add_argument(
        "--timeout",
        metavar="SECONDS",
        type=float,
        default=10.0,
        help="for one call of a claim (default: %(default)s)",
    )
    parser.epilog = "Exits 1 if the instance violates a claim that is expected to hold."
    add_catalogue(parser)


def _tried(variant: "Variant", case: "Case", timeout: float) -> dict[str, str]:
    from qspcheck.predicate.one_instance import try_instance
    from qspcheck.running.debugging import Keyboard, review

    claim, result, reason = variant.claim, "not decided", variant.obstacle
    if reason is None:
        with redirect_stdout(sys.stderr):  # A solver's log must not get into the JSON.
            result, reason = try_instance(claim, case, timeout)
            if result in ("violated", "satisfied", "error"):
                print(review(claim, case.to_json(), timeout, Keyboard()).printed, end="")
        reason = f"{reason} {variant.remark or ''}".strip()
    return {"name": claim.name, "expect": claim.expect, "result": result, "reason": reason}


def run(arguments: argparse.Namespace) -> int:
    from qspcheck.inputs.instance_file import read_instance
    from qspcheck.report.account import instance_blocks
    from qspcheck.report.blocks import Paragraph, Table

    check_timeout(arguments.timeout)
    case = read_instance(arguments.file)
    results = [
        _tried(variant, case, arguments.timeout)
        for variant in catalogue_of(arguments).variants.values()
        if not variant.claim.sense
    ]
    surprises = [
        Paragraph(f"This instance refutes {r['name']}, which was expected to hold.")
        for r in results
        if r["result"] == "violated" and r["expect"] == "holds"
    ]
    rows = [
        (r["name"], kind, r["reason"]) for kind in _ORDER for r in results if r["result"] == kind
    ]
    table, instance = Table(("claim", "result", "why"), rows), case.to_json()
    result = {"instance": instance, "claims": results}
    answer(arguments, result, *instance_blocks(instance), table, *surprises)
    return 1 if surprises or any(r["result"] == "error" for r in results) else 0
