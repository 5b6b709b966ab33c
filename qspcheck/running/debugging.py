"""What a user sees of a claim's own code once its work is done: its prints, and the debugger."""

import sys
import threading
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from qspcheck.evidence.finding import Finding
from qspcheck.predicate.debugging import Rerun
from qspcheck.problem.instance import Case
from qspcheck.pytest_internals import open_pdb
from qspcheck.report.account import instance_matrices
from qspcheck.report.blocks import matrix_lines
from qspcheck.statement import Claim


class Keyboard(NamedTuple):
    open_pdb: Callable[[], Any] | None = None
    absent: str = "this command has no debugger"
    """Why there is no `open_pdb`."""
    trace: bool = False
    post_mortem: bool = False


class Review(NamedTuple):
    instance: dict[str, Any] | None
    printed: str
    notes: Sequence[str]
    """Why a print or a stop that the user asked for did not happen."""
    has_quit: bool


def own_keyboard(post_mortem: bool = False) -> Keyboard:
    """For a script or a notebook. A notebook puts a class of its own into `pdb`."""
    import pdb

    if threading.current_thread() is not threading.main_thread():
        return Keyboard(None, "only the main thread has the keyboard", post_mortem=post_mortem)
    return Keyboard(open_pdb if "pytest" in sys.modules else pdb.Pdb, post_mortem=post_mortem)


def review(
    claim: Claim, instance: dict[str, Any] | None, timeout: float, keyboard: Keyboard, why: str = ""
) -> Review:
    """Calls the function once more on the instance, unless there could be nothing to see."""
    rerun = Rerun(claim, timeout, keyboard.open_pdb)
    asked = {
        "breakpoint()": rerun.has_breakpoints,
        "--trace": keyboard.trace,
        "--pdb": keyboard.post_mortem,
    }
    stops = " and ".join(stop for stop in asked if asked[stop])
    if instance and (stops or rerun.has_prints or rerun.may_reach_more):
        matrices = "\n  ".join(matrix_lines(instance_matrices(instance)))
        greeting = f"{claim.name}, on this {instance['kind']}:\n  {matrices}\n{why}".rstrip()
        rerun.run(Case.from_json(instance), greeting, keyboard.trace, keyboard.post_mortem)
    note = None
    if not instance and stops:
        note = f"{stops} did not stop, as there is no witness to stop on."
    elif not instance and rerun.has_prints:
        note = "what it prints is shown only for a witness, and there is no witness."
    elif stops and not keyboard.open_pdb:
        note = f"{stops} did not stop, as {keyboard.absent}."
    elif rerun.has_breakpoints and not (rerun.has_met_breakpoint or rerun.has_quit):
        note = "breakpoint() did not stop, as the final witness does not reach it."
    return Review(
        instance, rerun.printed, [f"{claim.name}: {note}"] if note else [], rerun.has_quit
    )


def review_of(claim: Claim, finding: Finding, timeout: float, keyboard: Keyboard) -> Review:
    why = finding.error or (finding.witness.violation if finding.witness else "")
    return review(claim, finding.instance, timeout, keyboard, why)
