"""The controller's side: gathers the shares of each claim, gives the verdict, writes the files.

Every pytest run loads this module, so it imports what is heavy only once there is a claim.
"""

import json
import os
import sys
from collections.abc import Generator
from contextlib import nullcontext
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import pytest

from qspcheck.inputs.atomic import write_atomically
from qspcheck.pytest_internals import unread_reports
from qspcheck.running.options import results_file, settings_of, store_folder
from qspcheck.running.progress import StatusLine

if TYPE_CHECKING:
    from qspcheck.evidence.finding import Finding
    from qspcheck.evidence.verdict import Verdict
    from qspcheck.evidence.witness import Description

# The phase of a report that is only news for the Ledger, and which pytest therefore ignores.
NEWS: Any = "news"
# xdist's phase for the report of a worker that died.
_CRASH: Any = "???"
_FAULTS = {"setup": "its set-up failed", "call": "qspcheck itself failed"}


@dataclass
class _Account:
    """What has come in so far for one claim. Findings and reviews are by the share's number."""

    claim: "Description"
    shares: int
    first: pytest.TestReport
    findings: dict[int, "Finding"] = field(default_factory=dict)
    reviews: dict[int, str] = field(default_factory=dict)
    calls: int = 0
    teardowns: int = 0
    verdict: "Verdict | None" = None
    printed: str = ""
    """What it printed on its final witness, until that is shown."""
    is_excused: bool = False
    """Whether its verdict is the failure that its xfail mark foretold."""


class Ledger:
    def __init__(self, config: pytest.Config) -> None:
        self._config = config
        self._accounts: dict[str, _Account] = {}
        self._trouble: list[str] = []
        self._status = StatusLine()

    def pytest_sessionstart(self, session: pytest.Session) -> None:
        self._session = session

    @pytest.hookimpl(optionalhook=True)
    def pytest_configure_node(self, node: Any) -> None:
        """Send a worker all that it needs from this disk, which it may not share."""
        option, sent = self._config.option, node.workerinput
        # Other schedulers keep tests of one id together, or run each everywhere.
        if settings_of(self._config).is_long and option.dist in ("load", "worksteal"):
            sent["claim_shares"] = sent["workercount"]
            option.maxschedchunk = option.maxschedchunk or 2
        if os.path.isdir(folder := store_folder(self._config)):
            from qspcheck.evidence.store import Store
            from qspcheck.running.recording import stored_witnesses

            # As text, for the same reason as a Finding's witness.
            sent["claim_witnesses"] = json.dumps(stored_witnesses(Store(folder)))

    # Outermost, so that every other plugin sees the report only as it is rewritten here.
    @pytest.hookimpl(wrapper=True, tryfirst=True)
    def pytest_runtest_logreport(self, report: pytest.TestReport) -> Generator[None]:
        self._take(report)
        yield

    @pytest.hookimpl(tryfirst=True)
    def pytest_report_teststatus(self, report: pytest.TestReport) -> tuple[str, str, str] | None:
        return ("", "", "") if report.when == NEWS else None

    def _take(self, report: pytest.TestReport) -> None:
        news = vars(report).pop("claim_news", {})
        number, shares = news.get("share", (0, 1))
        self._show(news.get("progress", ""))
        if news and report.when == "setup":
            self._open(report, news["claim"], shares)
        if (account := self._accounts.get(report.nodeid)) is None:
            return
        from qspcheck.evidence.finding import Finding

        if "finding" in news:
            account.findings[number] = Finding.unpack(news["finding"])
        if "review" in news:
            account.reviews[number] = news["review"]
        # A share sends its review last of all, so without one it has not come to its end.
        if report.when in _FAULTS and number not in account.reviews:
            if report.skipped and not account.calls:
                del self._accounts[report.nodeid]
                return
            if report.failed:
                error = f"{_FAULTS[report.when]}:\n{report.longreprtext}"
                account.findings[-1] = Finding(error=error)
        self._join(report, account)

    def _open(self, report: pytest.TestReport, claim: tuple[Any, ...], shares: int) -> None:
        from qspcheck.evidence.witness import Description

        if report.nodeid not in self._accounts:
            self._accounts[report.nodeid] = _Account(Description(*claim), shares, report)
            # The shares end as one test, so the percentage must count them as one.
            self._session.testscollected -= shares - 1

    def _join(self, report: pytest.TestReport, account: _Account) -> None:
        """The last share's reports become the claim's. The earlier ones become news."""
        if hasattr(account.first, "node"):
            # JUnit opens a test case for each pair of id and node, and a claim is one case.
            vars(report)["node"] = account.first.node
        if report.when == _CRASH:
            account.teardowns += 1
            report.when, report.outcome = "call", "passed"
        if report.when == "call":
            account.calls += 1
            if account.calls < account.shares:
                report.when, report.outcome = NEWS, "passed"
            else:
                self._give_outcome(report, account)
        elif report.when == "teardown" and report.passed:
            account.teardowns += 1
            if account.teardowns < account.shares:
                report.when = NEWS

    def _give_outcome(self, report: pytest.TestReport, account: _Account) -> None:
        from qspcheck.report.account import failure_text

        if (verdict := self._verdict(account)).passed:
            return
        report.longrepr = failure_text(verdict)
        if hasattr(report, "wasxfail"):
            report.outcome, account.is_excused = "skipped", True
            why = f": {report.wasxfail}" if report.wasxfail else "."
            verdict.notes.append(f"{verdict.claim.name} is marked xfail{why}")
            return
        report.outcome = "failed"
        if account.printed:
            report.sections.append(("Captured stdout on the final witness", account.printed))
            account.printed = ""

    def _verdict(self, account: _Account) -> "Verdict":
        """A claim that Ctrl-C or a lost worker has left open is closed with what it has."""
        from qspcheck.evidence.store import Store
        from qspcheck.evidence.verdict import merge
        from qspcheck.running.debugging import final_instance
        from qspcheck.running.recording import record

        if account.verdict:
            return account.verdict
        findings = [account.findings[number] for number in sorted(account.findings)]
        account.verdict = verdict = merge(account.claim, findings, account.shares)
        # Each share has reviewed a witness of its own, and one of those is the final one.
        for number, review in account.reviews.items():
            if final_instance(account.findings[number]) == final_instance(verdict):
                account.printed, notes, _ = json.loads(review)
                verdict.notes += notes
                break
        try:
            record(Store(store_folder(self._config)), verdict)
        except OSError as error:
            self._trouble.append(f"{verdict.claim.name} could not be stored: {error}")
        here = os.path.join(self._config.invocation_params.dir, "")
        verdict.notes = [note.removeprefix(here) for note in verdict.notes]
        if verdict.file:
            is_scratch = self._config.option.claims_scratch
            verdict.file = None if is_scratch else verdict.file.removeprefix(here)
        return verdict

    def _show(self, text: str) -> None:
        if text or self._status.is_drawn:
            capture: Any = self._config.pluginmanager.get_plugin("capturemanager")
            with capture.global_and_fixture_disabled() if capture else nullcontext():
                self._status.show(text, sys.stdout)

    # Last, so that xdist has let its workers finish.
    @pytest.hookimpl(trylast=True)
    def pytest_sessionfinish(self, session: pytest.Session) -> None:
        for report in unread_reports(self._config):
            self._take(report)
        self._show("")
        accounts = self._accounts.values()
        surprises = [k for k in accounts if not (self._verdict(k).passed or k.is_excused)]
        if path := results_file(self._config):
            try:
                write_atomically(path, self.results())
            except OSError as error:
                self._trouble.append(
                    f"--claims-json: {path} could not be written: {error.strerror}"
                )
        if (surprises or self._trouble) and session.exitstatus == pytest.ExitCode.OK:
            session.exitstatus = pytest.ExitCode.TESTS_FAILED

    def results(self) -> str:
        from qspcheck.evidence.checker import format_of

        settings = settings_of(self._config)
        verdicts = list(map(self._verdict, self._accounts.values()))
        results = {
            "effort": settings.effort,
            "engines": settings.engines,
            "seed": settings.seed,
            "claims": [verdict.to_json() for verdict in verdicts if not verdict.claim.sense],
            "worst_cases": [verdict.to_json() for verdict in verdicts if verdict.claim.sense],
        }
        return json.dumps({"format": format_of(results), **results}, indent=1) + "\n"

    def pytest_terminal_summary(self, terminalreporter: Any) -> None:
        # By file and line, since workers finish in any order.
        accounts = sorted(self._accounts.values(), key=lambda account: account.first.location[:2])
        for account in accounts:
            if account.printed:
                terminalreporter.write_sep(
                    "-", f"{account.claim.name} printed, on its final witness"
                )
                terminalreporter.write_line(account.printed.removesuffix("\n"))
        if accounts:
            from qspcheck.report.table import Row, write_table
            from qspcheck.running.next_step import next_step

            rows = [Row(self._verdict(account), account.is_excused) for account in accounts]
            step = next_step(self._config, rows, {k.claim.name: k.first for k in accounts})
            write_table(terminalreporter, rows, step, self._config.get_verbosity() > 0)
        for line in self._trouble:
            terminalreporter.write_line(line, red=True)
