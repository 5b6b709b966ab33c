"""The pytest item that does one share of the work on a claim, on whichever machine it lands.

It fails as a test does, so pytest and other plugins see its outcome. It never writes to the store:
what it learns travels on its reports to the controller's Ledger.

This module is a plugin too, which is registered when the first claim is collected.
"""

import inspect
import pickle
from collections.abc import Generator
from contextlib import nullcontext
from pathlib import Path
from threading import current_thread, main_thread
from time import perf_counter
from typing import Any

import pytest

from qspcheck.engines.driver import examine
from qspcheck.engines.explain import describe
from qspcheck.evidence.finding import Finding
from qspcheck.evidence.store import Store
from qspcheck.evidence.verdict import Verdict, merge
from qspcheck.evidence.witness import Witness
from qspcheck.predicate.debugging import raised_on
from qspcheck.predicate.exact.border import mapped
from qspcheck.pytest_internals import open_pdb
from qspcheck.report.account import failure_text
from qspcheck.running.debugging import Keyboard, Review, review_of
from qspcheck.running.discovery import name_clashes
from qspcheck.running.hypothesis_options import heed_hypothesis
from qspcheck.running.ledger import NEWS
from qspcheck.running.options import settings_of, store_folder
from qspcheck.running.parameters import as_typed, bound, how_to_quantify
from qspcheck.running.timeouts import Timer
from qspcheck.settings import Share
from qspcheck.statement import Claim


class ClaimItem(pytest.Function):
    """A test function to pytest, which therefore applies its marks and sets up its fixtures."""

    clash: str | None = None
    timer: Timer | None = None
    review: Review | None = None
    _failure = ""

    def __init__(self, *, claim: Claim, share: Share, **node: Any) -> None:
        super().__init__(**node)
        self.claim, self.share = claim, share

    def reportinfo(self) -> tuple[Path, int, str]:
        return self.path, self.claim.location[1] - 1, self.name

    def repr_failure(self, excinfo: pytest.ExceptionInfo[BaseException]) -> Any:  # type: ignore[override]
        return self._failure or super().repr_failure(excinfo)

    def setup(self) -> None:
        try:
            super().setup()
        except pytest.FixtureLookupError as error:
            if error.msg is None and (name := error.argname) in self.claim.parameters:
                error.msg = f"fixture {name!r} not found\n{how_to_quantify(name)}"
            raise

    def runtest(self) -> None:
        given = {name: self.funcargs[name] for name in inspect.signature(self.obj).parameters}
        for name, value in self.callspec.params.items() if hasattr(self, "callspec") else ():
            if name in given and given[name] is value:
                given[name] = mapped(value, as_typed)
        claim = bound(self.claim, given)
        finding = Finding(complete=True, error=self.clash) if self.clash else self._examine(claim)
        self._send(finding=finding)
        verdict = merge(describe(claim), [finding], self.share.total)
        # One of several shares knows of a failure only if it has a witness or an error itself.
        is_open = self.share.total > 1 and verdict.verdict == "inconclusive"
        fails = not (verdict.passed or is_open)
        self.review = self._review(claim, finding, fails)
        if fails:
            self._failure = failure_text(verdict)
            raise self._exception(claim, verdict)

    def _stored(self) -> dict[str, Witness]:
        if sent := getattr(self.config, "workerinput", None):
            return dict(pickle.loads(sent["claim_witnesses"]))
        return Store(store_folder(self.config)).witnesses()

    def _examine(self, claim: Claim) -> Finding:
        settings, notes = heed_hypothesis(self.claim, settings_of(self.config))
        finding, began = Finding(), perf_counter()

        def keep(so_far: Finding) -> None:
            nonlocal finding
            finding = so_far
            self._send(finding=so_far)

        with self.timer.watching() if self.timer else nullcontext():
            finding = examine(
                claim,
                settings,
                self.share,
                self._stored(),
                keep=keep,
                show_progress=lambda text: self._send(progress=f"{claim.name}: {text}"),
            )
        if cause := self.timer and self.timer.cause:
            # If the interruption was swallowed, only a checked witness can still be trusted.
            seconds = perf_counter() - began
            finding = Finding(
                witness=finding.witness, exact=finding.exact, cut_short=cause, seconds=seconds
            )
        finding.notes += notes
        return finding

    def _review(self, claim: Claim, finding: Finding, fails: bool) -> Review:
        option = self.config.getoption
        stops = option("usepdb", False) and fails and not self.get_closest_marker("xfail")
        keyboard = Keyboard(open_pdb, "", option("trace", False), stops)
        if hasattr(self.config, "workerinput"):
            keyboard = keyboard._replace(open_pdb=None, absent="a worker of -n has no keyboard")
        elif option("claims_scratch"):
            keyboard = Keyboard()
        seen = review_of(claim, finding, option("claims_timeout"), keyboard)
        if seen.has_quit:
            # Not by `pytest.exit`: the claim is still to be reported, and its witness stored.
            self.session.shouldstop = "Quitting debugger"
        return seen

    def _exception(self, claim: Claim, verdict: Verdict) -> BaseException:
        """A wrong verdict is a failed assert. To `xfail(raises=...)`, an error is the user's."""
        if verdict.verdict in ("holds", "refuted"):
            return AssertionError(verdict.witness.violation if verdict.witness else self._failure)
        is_asked = any("raises" in mark.kwargs for mark in self.iter_markers("xfail"))
        if is_asked and verdict.error_instance:
            error = raised_on(claim, verdict.error_instance, self.config.option.claims_timeout)
            if isinstance(error, Exception):
                return error
        return pytest.fail.Exception(self._failure)

    def _send(self, **news: object) -> None:
        report = pytest.TestReport(self.nodeid, self.location, {}, "passed", None, NEWS)
        self.attach_to(report, **news)
        self.ihook.pytest_runtest_logreport(report=report)

    def attach_to(self, report: pytest.TestReport, **news: object) -> None:
        # xdist itself cannot carry an integer below -2**31, nor a string that is not Unicode.
        news |= {"claim": describe(self.claim), "share": self.share}
        vars(report)["claim_news"] = pickle.dumps(news)


@pytest.hookimpl(wrapper=True)
def pytest_collection_modifyitems(items: list[pytest.Item]) -> Generator[None]:
    # Before -k, as a claim that it leaves out still owns its file.
    ours = [item for item in items if isinstance(item, ClaimItem)]
    clashes = name_clashes(item.claim for item in ours)
    for item in ours:
        item.clash = clashes.get(item.claim)
    yield
    # xdist deals out neighbours in twos, so put no two shares of a claim side by side.
    shares = {k: s for k, s in enumerate(items) if isinstance(s, ClaimItem) and s.share.total > 1}
    pair_of = {item.nodeid: k // item.share.total // 2 for k, item in enumerate(shares.values())}
    parted = sorted(shares.values(), key=lambda item: (pair_of[item.nodeid], item.share))
    for place, item in zip(shares, parted):
        items[place] = item


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_runtest_makereport(
    item: pytest.Item, call: pytest.CallInfo[None]
) -> Generator[None, pytest.TestReport, pytest.TestReport]:
    report = yield
    if isinstance(item, ClaimItem):
        item.attach_to(report, review=item.review)
        if call.when == "call" and item.clash:
            vars(report).pop("wasxfail", None)  # No mark excuses that.
            report.outcome = "failed"
        if call.when == "call" and item.config.getoption("usepdb", False):
            call.excinfo = None  # The debugger has been in the user's frame, and ours are dull.
    return report


@pytest.hookimpl(optionalhook=True, tryfirst=True)
def pytest_timeout_set_timer(item: pytest.Item, settings: Any) -> bool | None:
    # Outside the main thread no signal can reach a claim, so pytest-timeout acts as it always does.
    if not isinstance(item, ClaimItem) or current_thread() is not main_thread():
        return None
    item.timer = Timer(item, settings)
    return True
