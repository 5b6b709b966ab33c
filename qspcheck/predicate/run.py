"""One call of a user's function, and the record of it. Nothing else opens or resets its state."""

import linecache
import math
import traceback
from collections.abc import Callable, Iterator, Mapping, Sequence
from enum import Enum
from fractions import Fraction
from functools import partial
from itertools import pairwise
from types import FrameType, FunctionType, MethodType
from typing import Any

import hypothesis
import numpy as np
from hypothesis.errors import UnsatisfiedAssumption

from qspcheck.predicate.constants.corrections import Constants
from qspcheck.predicate.copying.exact_copy import ExactCopy
from qspcheck.predicate.copying.private import PrivateCopy
from qspcheck.predicate.exact.arrays import unwrapped
from qspcheck.predicate.exact.border import is_foreign
from qspcheck.predicate.exact.ranges import is_infinite, middle_of
from qspcheck.predicate.exact.rounding import ROUNDING, Notes, Reading
from qspcheck.predicate.rewriting.compiling import Place, is_rewritten
from qspcheck.predicate.rewriting.muting import MUTED
from qspcheck.predicate.rewriting.recipe import Recipe
from qspcheck.predicate.vouched import library_of
from qspcheck.problem.instance import Case
from qspcheck.statement import Claim
from qspcheck.watchdog import CallTimer

OUR_ERROR = (
    "Either the function depends on more than its arguments, or this is an error of qspcheck's "
    "own; please report it. No verdict is given"
)
FAR = -2.0
TIE = 0.0
KEEPS_STATE = "keeps something from one call to the next"


class Outcome(Enum):
    HOLDS = "holds"
    UNMET = "premises not met"
    FAILS = "fails"


HOLDS, UNMET, FAILS = Outcome


class BrokenClaim(Exception):
    """The function gave no verdict on `case`."""

    def __init__(self, message: str, case: Case | None) -> None:
        super().__init__(message)
        self.case = case


class Run(Notes):
    """The record of one call."""

    outcome: Outcome | None = None
    """None if the function gave no answer. A worst case that has a value HOLDS."""
    value: Any = None
    error: BaseException | None = None
    margin: float | None = None
    """How near it came to failing, from -1 up to TIE. It only steers the search."""
    sides: tuple[Any, Any] = (None, None)
    """Of the comparison with that margin."""
    target: Any = None
    """What was last given to Hypothesis's `target`, whose score then is the margin."""
    has_asserted = False
    dropped_line: int | None = None
    """The line of a truth value that was neither returned nor asserted."""
    left_out: str | None = None
    """Why the case counts as UNMET, though no premise failed."""

    def __str__(self) -> str:
        return "an unmet premise" if self.outcome is UNMET else f"{self.value!r:.60}"

    @property
    def doubt(self) -> str | None:
        """Why no proof may rest on this run."""
        if self.obstacles:
            return f"the predicate {min(self.obstacles)}"
        if self.close_calls:
            return "the predicate's outcome may hang on a rounded number"
        return self.floats and f"the predicate uses {self.floats.what}"

    @property
    def why_unmet(self) -> str:
        """The source line of the `assume` that failed, or why the case was left out."""
        place = self.error and users_line(self.error)
        return self.left_out or (line_at(place) if place else "reaches an assert")


def score_of(value: Any) -> float:
    """For a number of any size that is to be made large. It is never a TIE."""
    return math.asinh(max(-1e300, min(value, 1e300))) - 1000


def line_at(place: Place) -> str:
    return linecache.getline(*place).strip()


def _is_users(frame: FrameType) -> bool:
    return is_rewritten(frame.f_code) or not library_of(frame.f_globals.get("__name__"))


def users_line(error: BaseException) -> Place | None:
    """The innermost line of the user's through which the error passed."""
    walk = traceback.walk_tb(error.__traceback__)
    own = [(frame.f_code.co_filename, line) for frame, line in walk if _is_users(frame)]
    return own[-1] if own else None


def _is_failed_assert(error: BaseException) -> bool:
    """An assert that fails inside a library is a crash, and no statement of the user's."""
    *_, (frame, _) = traceback.walk_tb(error.__traceback__)
    is_of_a_test = frame.f_globals.get("__name__", "").startswith(("numpy.testing", "unittest"))
    return isinstance(error, AssertionError) and (is_of_a_test or _is_users(frame))


def is_truth(value: object) -> bool:
    kind = type(value)
    return kind in (bool, np.bool_) or (is_foreign(value) and repr(value) in ("True", "False"))


def _uncalled(value: object) -> object:
    if type(value) is MethodType:
        raise TypeError(f"{value.__name__} is compared but not called; write {value.__name__}()")
    return value


class Runner:
    """A copy of the user's function, with the hooks that tell what a call of it has stated."""

    def __init__(
        self,
        stated: Claim | Callable[[Any], Any],
        timer: CallTimer,
        recipe: Recipe,
        hooks: Mapping[str, Any] = {},
        versions: Mapping[Any, Any] = {},
        *,
        constants: Constants,
        kind: type[ExactCopy] = PrivateCopy,
        around: Callable[..., Any] | None = None,
        number_of: Callable[[Any], Any] = unwrapped,
    ) -> None:
        """A function that is no claim takes one argument, and may return anything.

        `around` is called in the function's place, and is given it before its arguments.
        `number_of` gives the number that a stand-in has, and leaves any other value as it is.
        The other parameters are those of `ExactCopy`.
        """
        self._timer, self._around, self._number_of = timer, around, number_of
        self._is_predicate = isinstance(stated, Claim) and not stated.sense
        function = stated.predicate if isinstance(stated, Claim) else stated
        variables = stated.domain.variables if isinstance(stated, Claim) else ()
        self._named = [variable.name for variable in variables if not variable.is_start]
        self._run = Run()
        self._sides: list[Any] = []
        own_hooks = {
            "@asserted": self._assert,
            "@dropped": self._drop,
            "@uncalled": _uncalled,
            "@side": self._side,
            "@sides": self._sides.__len__,
            "@observed": self._observe,
            "@so_far": lambda: (self._run.margin, self._run.sides),
            "@aside": self._aside,
            **hooks,
        }
        versions = {**MUTED, hypothesis.target: self._target, **versions}
        self._new_copy = partial(kind, function, recipe, constants, own_hooks, versions)
        self.copy = self._new_copy()

    def _assert(self, test: Any, is_tuple: bool) -> Any:
        if is_tuple:
            raise TypeError("an assert of a tuple is always true; remove the outer parentheses")
        if issubclass(type(test), Iterator | FunctionType | MethodType):
            raise TypeError(
                f"an assert of a {type(test).__name__} is always true; is a call missing?"
            )
        self._run.has_asserted = True
        return test

    def _drop(self, value: object, line: int) -> object:
        # `assume` gives True, and so may a helper around it. A lost True hides no failure.
        if type(value) in (bool, np.bool_) and not (value and self.copy.inspection.assumes):
            self._run.dropped_line = line
        return value

    def _target(self, observation: Any, *, label: str = "") -> Any:
        self._run.target = unwrapped(observation)
        return observation

    def _side(self, value: Any) -> Any:
        self._sides.append(unwrapped(value))
        return value

    def _aside(self, before: tuple[float, Any], value: Any) -> Any:
        self._run.margin, self._run.sides = before
        return value

    def _number(self, value: Any) -> Any:
        value = middle_of(self._number_of(value))
        return value if type(value) in (int, Fraction, float) and not is_infinite(value) else None

    def _observe(self, wanted: bool, first: int, truth: Any) -> Any:
        run, sides = self._run, self._sides[first:]
        del self._sides[first:]
        for left, right in pairwise(sides) if truth is wanted else ():
            if (a := self._number(left)) is None or (b := self._number(right)) is None:
                continue
            # A run on stand-ins has better ways to break a tie, which would hide all other margins.
            if a == b and not (a and all(self._number_of(k) is k for k in (left, right))):
                continue
            margin = -float(abs(a - b) / (abs(a) + abs(b)))
            if run.margin is None or margin > run.margin:
                run.margin, run.sides = margin, (left, right)
        return truth

    def _meaning(self, run: Run) -> Outcome | None:
        """What a call that has returned said; None if it said nothing."""
        if not self._is_predicate:
            return HOLDS
        if run.value is not None or run.dropped_line:
            return (HOLDS if run.value else FAILS) if is_truth(run.value) else None
        if run.has_asserted or self.copy.inspection.asserts_unseen:
            return HOLDS
        # An `if` that leads past every assert is a premise.
        return UNMET if self.copy.inspection.asserts else None

    def run(
        self,
        arguments: Sequence[Any],
        size: float | None = None,
        reading: Reading = Reading.AS_WRITTEN,
        turned: tuple[int, ...] = (),
    ) -> Run:
        """One call, on numbers or on stand-ins for them. It raises only KeyboardInterrupt.

        The arguments are the instance and a value for each of the domain's `variables`. The other
        parameters are those of `Notes`.
        """
        copy, outer = self.copy, ROUNDING.notes
        function = partial(self._around, copy.predicate) if self._around else copy.predicate
        if self._named:
            arguments, named = arguments[: -len(self._named)], arguments[-len(self._named) :]
            function = partial(function, **dict(zip(self._named, named)))
        if private := isinstance(copy, PrivateCopy) and copy:
            private.save_sets()
        run = self._run = Run()
        run.size, run.reading, run.turned = size, reading, turned
        try:
            try:
                ROUNDING.notes = self._timer.call = run
                run.value = function(*arguments)
            finally:
                self._timer.call, ROUNDING.notes = None, outer
            if run.value is True:
                run.outcome = HOLDS
            else:
                run.value = unwrapped(run.value)
                run.outcome = self._meaning(run)
        except UnsatisfiedAssumption as unmet:
            run.outcome, run.error = UNMET, unmet
        except KeyboardInterrupt:
            raise
        except BaseException as error:
            run.error = error
            if self._is_predicate and _is_failed_assert(error):
                run.outcome, run.value = FAILS, False
        if copy.recipe.observing:
            self._sides.clear()
            if (score := self._number(run.target)) is not None:
                run.margin = score_of(score)
            elif run.margin is None:
                run.margin = FAR
        if private or run.close_calls:
            copy.clear_caches()
        if private and private.undo_changes():
            # Each run must begin as the first did.
            run.obstacles |= {KEEPS_STATE}
            self.copy = self._new_copy()
            self.copy.inspection.obstacle = copy.inspection.obstacle
        return run

    def agree(self, first: Run, other: Run) -> bool:
        if other.outcome is None or other.outcome is not first.outcome:
            return False
        return self._is_predicate or bool(other.value == first.value)
