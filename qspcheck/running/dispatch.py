"""Sends a claim or a worst case to its own pipeline. Around that, the two are run alike."""

from collections.abc import Callable, Iterable, Sequence

from qspcheck.engines import explain, pipeline
from qspcheck.engines.worst.pipeline import measure
from qspcheck.evidence import verdict
from qspcheck.evidence.finding import Finding
from qspcheck.evidence.witness import Description, Witness
from qspcheck.running.docstrings import docstring_warnings
from qspcheck.settings import WHOLE, Settings, Share
from qspcheck.statement import Claim, WorstCase


def describe(claim: Claim) -> Description:
    sense = claim.sense if isinstance(claim, WorstCase) else None
    return explain.describe(claim)._replace(sense=sense)


def examine(
    claim: Claim,
    settings: Settings,
    share: Share = WHOLE,
    stored: Witness | None = None,
    keep: Callable[[Finding], None] = lambda _: None,
    show_progress: Callable[[str], None] | None = None,
    all_stored: Callable[[], Iterable[Witness]] = tuple,
) -> Finding:
    if isinstance(claim, WorstCase):
        finding = measure(claim, settings, stored, keep, show_progress, others=all_stored())
    else:
        finding = pipeline.examine(claim, settings, share, stored, keep, show_progress)
    finding.notes += docstring_warnings(claim)
    return finding


def merge(claim: Description, findings: Sequence[Finding], shares: int) -> verdict.Verdict:
    return verdict.merge(claim, findings, shares)
