"""The controller's side: gathers the shares of each claim, gives the verdict, writes the files.

Every pytest run loads this module, so it imports what is heavy only once there is a claim.
"""

import json
import os
import pickle
import sys
from collections.abc import Generator
from contextlib import nullcontext
from typing import TYPE_CHECKING, Any

import pytest

from qspcheck.inputs.atomic import write_atomically
from qspcheck.pytest_internals import unread_reports
from qspcheck.running.options import results_file, settings_of, store_folder
from qspcheck.running.progress import StatusLine

if TYPE_CHECKING:
    from qspcheck.running.shares import Shares

# The phase of a report that is only news for the Ledger, and which pytest therefore ignores.
NEWS: Any = "news"


class Ledger:
    def __init__(self, config: pytest.Config) -> None:
        self._config = config
        self._claims: dict[str, Shares] = {}
        """By the id of their test."""
        self._trouble: list[str] = []
        self._status = StatusLine()

    def pytest_sessionstart(self, session: pytest.Session) -> None:
        self._session = session

    @pytest.hookimpl(optionalhook=True)
    def pytest_configure_node(self, node: Any) -> None:
        """Send a worker all that it needs from this disk, which it may not share."""
        option, sent, witnesses = self._config.option, node.workerinput, {}
        # Other schedulers keep tests of one id together, or run each everywhere.
        if settings_of(self._config).is_long and option.dist in ("load", "worksteal"):
            sent["claim_shares"] = sent["workercount"]
            option.maxschedchunk = option.maxschedchunk or 2
        if os.path.isdir(folder := store_folder(self._config)):
            from qspcheck.evidence.store import Store

            witnesses = Store(folder).witnesses()
        sent["claim_witnesses"] = pickle.dumps(witnesses)

    # Outermost, so that every other plugin sees the report only as it is rewritten here.
    @pytest.hookimpl(wrapper=True, tryfirst=True)
    def pytest_runtest_logreport(self, report: pytest.TestReport) -> Generator[None]:
        self._take(report)
        yield

    @pytest.hookimpl(tryfirst=True)
    def pytest_report_teststatus(self, report: pytest.TestReport) -> tuple[str, str, str] | None:
        return ("", "", "") if report.when == NEWS else None

    def _take(self, report: pytest.TestReport) -> None:
        sent, test = vars(report).pop("claim_news", None), report.nodeid
        news = pickle.loads(sent) if sent else {}
        self._show(news.get("progress", ""))
        if news and report.when == "setup" and test not in self._claims:
            from qspcheck.running.shares import Shares

            self._claims[test] = Shares(self._config, news["claim"], news["share"].total, report)
            # The shares end as one test, so the percentage must count them as one.
            self._session.testscollected -= news["share"].total - 1
        if test in self._claims and not self._claims[test].take(report, news):
            del self._claims[test]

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
        surprises = [k for k in self._claims.values() if k.verdict.is_surprise]
        self._trouble += [k.trouble for k in self._claims.values() if k.trouble]
        if path := results_file(self._config):
            try:
                write_atomically(path, self.results())
            except OSError as error:
                self._trouble.append(f"--claims-json: {path} was not written: {error.strerror}")
        if (surprises or self._trouble) and not session.exitstatus:
            session.exitstatus = pytest.ExitCode.TESTS_FAILED

    def results(self) -> str:
        from qspcheck.evidence.checker import format_of

        settings = settings_of(self._config)
        entries = [shares.verdict.to_json() for shares in self._claims.values()]
        results = {
            "effort": settings.effort,
            "engines": settings.engines,
            "seed": settings.seed,
            "claims": [entry for entry in entries if "sense" not in entry],
            "worst_cases": [entry for entry in entries if "sense" in entry],
        }
        return json.dumps({"format": format_of(results), **results}, indent=1) + "\n"

    def pytest_terminal_summary(self, terminalreporter: Any) -> None:
        if self._claims:
            from qspcheck.running.summary import write_summary

            write_summary(terminalreporter, self._claims.values())
        for line in self._trouble:
            terminalreporter.write_line(line, red=True)
