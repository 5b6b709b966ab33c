"""The way of one claim or worst case: a goal, the ways of looking, and the scheduler."""

import gc
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace

from qspcheck.engines.refutation import Refutation
from qspcheck.engines.scheduler import Way, schedule
from qspcheck.engines.search.climbing import hill_climbing
from qspcheck.engines.search.concolic.search import concolic_search
from qspcheck.engines.search.draws import draws
from qspcheck.engines.search.enumeration import enumeration
from qspcheck.engines.search.sweep import sweep
from qspcheck.engines.worst.measurement import Measurement
from qspcheck.evidence.finding import Finding
from qspcheck.evidence.witness import Witness
from qspcheck.predicate.docstrings import docstring_warnings
from qspcheck.predicate.judge import BrokenClaim, Judge
from qspcheck.settings import WHOLE, Settings, Share
from qspcheck.statement import Claim

WAYS = (
    Way("search", draws, budget=150_000, head_start=2_500_000),
    Way("prove", lambda goal, stage: goal.prove(stage), head_start=2_000_000),
    Way("search", enumeration, budget=2_000_000, ceiling=6_000_000),
    Way("sweep", sweep),
    Way("search", hill_climbing, budget=4_000_000, ceiling=24_000_000),
    Way("search", concolic_search, budget=2_500_000, ceiling=120_000_000),
    # It waits until the other ways have filled the pool.
    Way("prove", lambda goal, _: goal.aim(), 2_400_000, 10_000_000, head_start=-15_000_000),
)
_MORE_EFFORT = {
    "quick": ", so try --claims-effort default",
    "default": ", so try --claims-effort deep",
}


@contextmanager
def _fewer_collections() -> Iterator[None]:
    """The engines make many small objects and few cycles. Scanning them is a tenth of the time."""
    thresholds = gc.get_threshold()
    gc.freeze()
    gc.set_threshold(20_000, *thresholds[1:])
    try:
        yield
    finally:
        gc.set_threshold(*thresholds)
        gc.collect()
        gc.unfreeze()


@_fewer_collections()
def examine(
    claim: Claim,
    settings: Settings,
    share: Share = WHOLE,
    stored: Mapping[str, Witness] = {},
    keep: Callable[[Finding], None] = lambda _: None,
    show_progress: Callable[[str], None] = lambda _: None,
) -> Finding:
    """Do one share of the work. `keep` is told what is known at each stage, and on Ctrl-C.

    With no engines, it only replays the stored witness.
    """
    began, judge = time.perf_counter(), Judge(claim, settings.timeout)

    def so_far() -> Finding:
        finding = goal.so_far()
        return replace(finding, exact=not judge.floats, caveats=judge.caveats + finding.caveats)

    def run() -> Finding:
        for stage in goal.stages():
            if not stage.is_first:
                keep(so_far())
                gc.collect()  # Each prover of the last stage holds some 16 MB of z3's.
            if schedule(goal, stage, WAYS):
                advice = _MORE_EFFORT.get(settings.effort, "")
                goal.finding.caveats = [f"the search was cut off while it still gained{advice}"]
        return so_far()

    goal = (Measurement if claim.sense else Refutation)(
        judge, settings, share, stored, show_progress
    )
    try:
        finding = judge.session(run)
    except BrokenClaim as broken:
        instance = broken.case and broken.case.to_json()
        finding = Finding(error=str(broken), error_instance=instance, exact=not judge.floats)
    except KeyboardInterrupt:
        keep(replace(judge.session(so_far), tally=goal.tally.pack()))
        raise
    finding.notes += docstring_warnings(claim)
    seconds = time.perf_counter() - began
    return replace(finding, complete=True, tally=goal.tally.pack(), seconds=seconds)
