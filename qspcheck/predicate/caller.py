# MOVED
"""The judge's earlier methods, in terms of `Judge.run` and `Runner`."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import hypothesis
from hypothesis.errors import UnsatisfiedAssumption

from qspcheck.predicate.exact_copy import ExactCopy
from qspcheck.predicate.rewriting.muting import MUTED
from qspcheck.predicate.run import FAILS as FAILS
from qspcheck.predicate.run import HOLDS as HOLDS
from qspcheck.predicate.run import OUR_ERROR as OUR_ERROR
from qspcheck.predicate.run import UNMET as UNMET
from qspcheck.predicate.run import BrokenClaim as BrokenClaim
from qspcheck.predicate.run import Outcome as Outcome
from qspcheck.predicate.run import Run, _is_failed_assert


class _Statements:
    def __init__(self, runner: Any) -> None:
        self.score: Any = None

    def target(self, observation: Any, *, label: str = "") -> Any:
        self.score = observation
        return observation


class Caller:
    _last = Run(None)
    _statements: Any = None
    claim: Any
    inspection: Any

    @property
    def statements(self: Any) -> Any:
        self._statements = self._statements or _Statements(self._plain)
        return self._statements

    @property
    def copy(self: Any) -> Any:
        return self._plain.copy

    @property
    def was_too_large(self) -> bool:
        return "too large" in (self._last.left_out or "")

    def unmet_premise(self) -> str:
        return self._last.why_unmet

    def new_copy(
        self: Any,
        recipe: Any,
        hooks: Mapping[str, Any] = {},
        is_private: bool = False,
        versions: Mapping[Any, Any] = {},
    ) -> ExactCopy:
        versions = {**MUTED, hypothesis.target: self.statements.target, **versions}
        hooks = {**self._plain.hooks, **hooks}
        return ExactCopy(self.claim.predicate, recipe, self._constants, hooks, versions, is_private)

    @contextmanager
    def using(self: Any, copy: ExactCopy) -> Iterator[None]:
        before, self._plain.copy = self._plain.copy, copy
        try:
            yield
        finally:
            self._plain.copy = before

    def evaluate(self: Any, arguments: tuple[Any, ...]) -> Any:
        self._plain._asserted, self._plain._dropped_line = False, None
        try:
            self.timer.call = object()
            return self._plain._function()(*arguments)
        except UnsatisfiedAssumption:
            return UNMET
        finally:
            self.timer.call = None

    def meaning(self: Any, result: object) -> Any:
        return UNMET if result is UNMET else self._plain._meaning(result)

    def call(self, arguments: tuple[Any, ...]) -> Any:
        try:
            return self.meaning(self.evaluate(arguments))
        except AssertionError as error:
            if _is_failed_assert(error):
                return FAILS
            raise

    def returned(self: Any, case: Any, is_predicate: bool = False) -> Any:
        try:
            return self.evaluate(case.arguments)
        except KeyboardInterrupt:
            raise
        except BaseException as error:
            if is_predicate and _is_failed_assert(error):
                return False
            raise self._broken(Run(None, error=error), case) from error

    def __call__(self: Any, case: Any) -> Any:
        self._last = self.run(case)
        return self._last.outcome

    def batch(self: Any, cases: Any) -> list[Outcome]:
        return [run.outcome for run in self.run_all(cases)]

    def value(self: Any, case: Any) -> Any:
        self._last = self.run(case)
        return UNMET if self._last.outcome is UNMET else self._last.value

    def run_plainly(self: Any, case: Any) -> None:
        self.replay(case)
