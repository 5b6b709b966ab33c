"""What a run does with one claim or worst case. The two are run alike."""

from collections.abc import Callable, Iterable

from qspcheck.engines import driver
from qspcheck.engines.explain import describe as describe
from qspcheck.evidence.finding import Finding
from qspcheck.evidence.verdict import merge as merge
from qspcheck.evidence.witness import Witness
from qspcheck.running.docstrings import docstring_warnings
from qspcheck.settings import WHOLE, Settings, Share
from qspcheck.statement import Claim


def examine(
    claim: Claim,
    settings: Settings,
    share: Share = WHOLE,
    stored: Witness | None = None,
    keep: Callable[[Finding], None] = lambda _: None,
    show_progress: Callable[[str], None] | None = None,
    all_stored: Callable[[], Iterable[Witness]] = tuple,
) -> Finding:
    finding = driver.examine(claim, settings, share, stored, keep, show_progress, all_stored)
    finding.notes += docstring_warnings(claim)
    return finding
