"""A domain's own test of A. It is run as a claim's function is, and counts in the grade."""

import math
from collections.abc import Callable
from typing import Any

from qspcheck.domain import BrokenDomain, short_name
from qspcheck.predicate.constants.corrections import Constants
from qspcheck.predicate.copying.exact_copy import ExactCopy
from qspcheck.predicate.exact.rounding import ROUNDING, Reading
from qspcheck.predicate.rewriting.compiling import users_place
from qspcheck.predicate.rewriting.recipe import Recipe
from qspcheck.predicate.run import Runner, is_truth
from qspcheck.problem.numbers import Matrix
from qspcheck.watchdog import CallTimer


class OwnTest:
    def __init__(self, test: Callable[[Matrix], object]) -> None:
        self.func = test
        self.floats: str | None = None
        """Why not all of its answers so far were exact."""
        self.sees_set_order = False
        self._runner: Runner | None = None

    def __reduce__(self) -> tuple[Any, ...]:
        return OwnTest, (self.func,)

    def __call__(self, A: Matrix) -> bool:
        if self._runner is None or self._runner.copy.is_stale():
            self._constants = Constants()
            self._runner = Runner(
                self.func,
                CallTimer(math.inf),
                Recipe(),
                constants=self._constants,
                kind=ExactCopy,
            )
            copy = self._runner.copy
            copy.start_watching()
            copy.predicate = copy.callee(copy.predicate)  # Unlike a claim's, it may be a library's.
        # Where only rounding parts two numbers, they were most likely meant to be equal.
        run = self._runner.run([A], 1, Reading.TIED)
        self.sees_set_order = self._runner.copy.inspection.sees_set_order
        if not isinstance(error := run.error, Exception | None):
            raise error
        if error or not is_truth(run.value):
            what = f"returned {run}, which is not True or False"
            if error:
                what = f"raised {type(error).__name__}: {error}"
            raise BrokenDomain(f"A={short_name(self)}, given the rows {A}, {what}") from error
        if cause := run.floats or self._constants.inexact or run.doubt:
            self.floats = self.floats or f"{cause}, in A={short_name(self)}"
            if users_place():  # A claim has asked whether an instance is in this domain.
                ROUNDING.leave_exact(self.floats)
        return bool(run.value)
