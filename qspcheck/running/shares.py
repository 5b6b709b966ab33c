"""The shares of the work on one claim, which pytest is to see as one test with one verdict."""

import os
from collections import Counter
from functools import cached_property
from typing import Any

import pytest

from qspcheck.evidence.finding import Finding
from qspcheck.evidence.store import Store
from qspcheck.evidence.verdict import Verdict, merge
from qspcheck.evidence.witness import Description
from qspcheck.report.account import failure_text
from qspcheck.report.pages import record
from qspcheck.running.debugging import Review
from qspcheck.running.ledger import NEWS
from qspcheck.running.options import store_folder

# xdist's phase for the report of a worker that died.
_CRASH: Any = "???"
_FAULTS = {"setup": "its set-up failed", "call": "qspcheck itself failed"}


class Shares:
    printed = ""
    """What the claim printed on its final witness, until that is shown."""
    trouble = ""

    def __init__(
        self, config: pytest.Config, claim: Description, total: int, first: pytest.TestReport
    ) -> None:
        self._config, self._claim, self._total, self.first = config, claim, total, first
        self._findings: dict[int, Finding] = {}
        """The latest of each share, by its number."""
        self._reviews: list[Review] = []
        self._ended = Counter[str]()
        """How many shares have ended each phase."""

    def take(self, report: pytest.TestReport, news: dict[str, Any]) -> bool:
        """Learns from the report, and rewrites it. False if the claim is skipped."""
        if "finding" in news:
            self._findings[news["share"].number] = news["finding"]
        # A share without a review has not come to its end.
        if review := news.get("review"):
            self._reviews.append(review)
        elif report.when in _FAULTS and report.failed:
            self._findings[-1] = Finding(error=f"{_FAULTS[report.when]}:\n{report.longreprtext}")
        elif report.skipped and not self._ended["call"]:
            return False
        self._join(report)
        return True

    def _join(self, report: pytest.TestReport) -> None:
        """The last share's reports become the claim's. The earlier ones become news."""
        if hasattr(self.first, "node"):
            # JUnit opens a test case for each pair of id and node, and a claim is one case.
            vars(report)["node"] = self.first.node
        if report.when == _CRASH:
            self._ended["teardown"] += 1
            report.when, report.outcome = "call", "passed"
        if report.when == "call" or (report.when == "teardown" and report.passed):
            self._ended[report.when] += 1
            if self._ended[report.when] < self._total:
                report.when, report.outcome = NEWS, "passed"
        if report.when == "call" and not self.verdict.passed:
            self._fail(report, self.verdict)

    def _fail(self, report: pytest.TestReport, verdict: Verdict) -> None:
        report.outcome, report.longrepr = "failed", failure_text(verdict)
        if hasattr(report, "wasxfail"):
            report.outcome, verdict.is_excused = "skipped", True
            why = f": {report.wasxfail}" if report.wasxfail else "."
            verdict.notes.append(f"{self._claim.name} is marked xfail{why}")
        elif self.printed:
            report.sections.append(("Captured stdout on the final witness", self.printed))
            self.printed = ""

    @cached_property
    def verdict(self) -> Verdict:
        """A claim that Ctrl-C or a lost worker has left open is closed with what it has."""
        findings = [self._findings.pop(number) for number in sorted(self._findings)]
        verdict = merge(self._claim, findings, self._total)
        # Each share has reviewed a witness of its own, and one of those is the final one.
        for review in [k for k in self._reviews if k.instance == verdict.instance][:1]:
            self.printed = review.printed
            verdict.notes += review.notes
        try:
            record(Store(store_folder(self._config)), verdict)
        except OSError as error:
            self.trouble = f"{self._claim.name} could not be stored: {error}"
        here = os.path.join(self._config.invocation_params.dir, "")
        verdict.notes = [note.removeprefix(here) for note in verdict.notes]
        if verdict.file:
            is_scratch = self._config.option.claims_scratch
            verdict.file = None if is_scratch else verdict.file.removeprefix(here)
        return verdict
