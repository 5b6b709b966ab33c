"""One call of a user's function, and the record of it. Nothing else opens or resets its state."""

import linecache
import math
import traceback
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from enum import Enum
from fractions import Fraction
from functools import partial
from types import FrameType, FunctionType, MethodType
from typing import Any

import numpy as np
from hypothesis.errors import UnsatisfiedAssumption

from qspcheck.predicate.exact.arrays import unwrapped
from qspcheck.predicate.exact.border import is_foreign
from qspcheck.predicate.exact.ranges import middle_of
from qspcheck.predicate.exact.rounding import ROUNDING, Note, Notes, Reading
from qspcheck.predicate.exact_copy import ExactCopy
from qspcheck.predicate.rewriting.compiling import Place, is_rewritten
from qspcheck.predicate.vouched import library_of
from qspcheck.problem.instance import Case
from qspcheck.statement import Claim, WorstCase
from qspcheck.watchdog import CallTimer

OUR_ERROR = (
    "Either the function depends on more than its arguments, or this is an error of qspcheck's "
    "own; please report it. No verdict is given"
)
FAR = -2.0
TIE = 0.0
_NO_NOTES = Notes()

# A margin, and the two sides that have it.
Nearest = tuple[float, Any, Any]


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


@dataclass(slots=True)
class Run:
    outcome: Outcome | None
    """None if the function gave no answer. A worst case that has a value HOLDS."""
    value: Any = None
    error: BaseException | None = None
    notes: Notes = _NO_NOTES
    margin: float | None = None
    """How near it came to failing, from -1 up to TIE. It only steers the search."""
    sides: tuple[Any, Any] = (None, None)
    """Of the comparison with that margin."""
    target: Any = None
    """What was last given to Hypothesis's `target`, whose score then is the margin."""
    dropped_line: int | None = None
    """The line of a truth value that was neither returned nor asserted."""
    left_out: str | None = None
    """Why the case counts as UNMET, though no premise failed."""
    kept_state: bool = False

    def __str__(self) -> str:
        return "an unmet premise" if self.outcome is UNMET else f"{self.value!r:.60}"

    @property
    def floats(self) -> Note | None:
        """The first code to run that we do not vouch for."""
        return self.notes.floats

    @property
    def doubt(self) -> str | None:
        """Why no proof may rest on this run."""
        notes = self.notes
        if notes.obstacle:
            return f"the predicate {notes.obstacle}"
        if notes.close_calls:
            return "the predicate's outcome may hang on a rounded number"
        if notes.floats:
            return f"the predicate uses {notes.floats.what}"
        if self.kept_state:
            return "the predicate keeps something from one call to the next"
        return None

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
        claim: Claim | None,
        timer: CallTimer,
        new_copy: Callable[["Runner"], ExactCopy],
        around: Callable[..., Any] | None = None,
        number_of: Callable[[Any], Any] | None = None,
    ) -> None:
        """Without a `claim`, the function takes one argument and may return anything.

        `around` is called in the function's place, and is given it before its arguments.
        `number_of` gives the number that a stand-in has, and leaves any other value as it is.
        """
        self._timer, self._new_copy, self._around = timer, new_copy, around
        self._number_of = number_of or (lambda value: value)
        self._is_predicate = claim is not None and not isinstance(claim, WorstCase)
        variables = claim.domain.variables if claim else ()
        self._named = [variable.name for variable in variables if not variable.is_start]
        self._positional = 1 + len(variables) - len(self._named)
        self._sides: list[Any] = []
        self._nearest: Nearest = FAR, None, None
        self._target: Any = None
        self._asserted = False
        self._dropped_line: int | None = None
        self.hooks = {
            "@asserted": self._assert,
            "@dropped": self._drop,
            "@uncalled": _uncalled,
            "@side": self._side,
            "@sides": self._sides.__len__,
            "@observed": self._observe,
            "@so_far": lambda: self._nearest,
            "@aside": self._aside,
        }
        self._obstacle: str | None = None
        self._renew()

    def _renew(self) -> None:
        self.copy = self._new_copy(self)
        self._function = self.copy.predicate
        if self._around:
            self._function = partial(self._around, self._function)

    @property
    def obstacle(self) -> str | None:
        """Why no run on symbols proves anything, even one that is followed to its end."""
        return self._obstacle or self.copy.inspection.obstacle

    def _assert(self, test: Any, is_tuple: bool) -> Any:
        if is_tuple:
            raise TypeError("an assert of a tuple is always true; remove the outer parentheses")
        if issubclass(type(test), Iterator | FunctionType | MethodType):
            raise TypeError(
                f"an assert of a {type(test).__name__} is always true; is a call missing?"
            )
        self._asserted = True
        return test

    def _drop(self, value: object, line: int) -> object:
        # `assume` gives True, and so may a helper around it. A lost True hides no failure.
        if type(value) in (bool, np.bool_) and not (value and self.copy.inspection.assumes):
            self._dropped_line = line
        return value

    def target(self, observation: Any, *, label: str = "") -> Any:
        """In the place of Hypothesis's."""
        self._target = unwrapped(observation)
        return observation

    def _side(self, value: Any) -> Any:
        self._sides.append(unwrapped(value))
        return value

    def _aside(self, before: Nearest, value: Any) -> Any:
        self._nearest = before
        return value

    def _number(self, value: Any) -> Any:
        kind = type(value := middle_of(self._number_of(value)))
        is_number = kind in (int, Fraction) or (kind is float and math.isfinite(value))
        return value if is_number else None

    def _observe(self, wanted: bool, first: int, truth: Any) -> Any:
        sides = self._sides[first:]
        del self._sides[first:]
        for left, right in zip(sides, sides[1:]) if truth is wanted else ():  # noqa: RUF007
            if (a := self._number(left)) is None or (b := self._number(right)) is None:
                continue
            # A run on stand-ins has better ways to break a tie, which would hide all other margins.
            if a == b and not (a and all(self._number_of(k) is k for k in (left, right))):
                continue
            if (margin := -float(abs(a - b) / (abs(a) + abs(b)))) > self._nearest[0]:
                self._nearest = margin, left, right
        return truth

    def _meaning(self, value: object) -> Outcome | None:
        """What the call that has just returned this value said; None if it said nothing."""
        if not self._is_predicate:
            return HOLDS
        if value is not None or self._dropped_line:
            return (HOLDS if value else FAILS) if is_truth(value) else None
        if self._asserted or self.copy.inspection.asserts_unseen:
            return HOLDS
        # An `if` that leads past every assert is a premise.
        return UNMET if self.copy.inspection.asserts else None

    def run(
        self,
        arguments: Sequence[Any],
        size: float | None = None,
        reading: Reading | None = None,
        script: list[bool] | None = None,
    ) -> Run:
        """One call, on numbers or on stand-ins for them. It raises only KeyboardInterrupt.

        The arguments are the instance and a value for each of the domain's `variables`. The other
        parameters are those of `Notes.begin`.
        """
        copy, run = self.copy, Run(None)
        self._asserted, self._dropped_line = False, None
        saved_sets = copy.saved_sets() if copy.is_private else []
        if is_begun := size is not None or reading is not None:
            ROUNDING.begin(size, reading or Reading.AS_WRITTEN, script)
        try:
            try:
                self._timer.call = run
                if self._named:
                    named = dict(zip(self._named, arguments[self._positional :], strict=True))
                    value = self._function(*arguments[: self._positional], **named)
                else:
                    value = self._function(*arguments)
            finally:
                self._timer.call = None
            if value is True:
                run.outcome, run.value = HOLDS, True
            else:
                run.value, run.dropped_line = unwrapped(value), self._dropped_line
                run.outcome = self._meaning(run.value)
        except UnsatisfiedAssumption as unmet:
            run.outcome, run.error = UNMET, unmet
        except KeyboardInterrupt:
            raise
        except BaseException as error:
            run.error = error
            if self._is_predicate and _is_failed_assert(error):
                run.outcome, run.value = FAILS, False
        finally:
            if is_begun or ROUNDING.is_touched:
                run.notes = ROUNDING.end()
        if copy.recipe.observing:
            self._take_margin(run)
        if copy.is_private or run.notes.close_calls:
            copy.clear_caches()
        if copy.is_private and copy.undo_changes(saved_sets):
            # Each run must begin as the first did.
            run.kept_state, self._obstacle = True, self.obstacle
            self._renew()
        return run

    def agree(self, first: Run, other: Run) -> bool:
        if other.outcome is None or other.outcome is not first.outcome:
            return False
        return self._is_predicate or bool(other.value == first.value)

    def _take_margin(self, run: Run) -> None:
        run.sides, run.target = self._nearest[1:], self._target
        score = self._number(self._target)
        run.margin = self._nearest[0] if score is None else score_of(score)
        self._nearest, self._target = (FAR, None, None), None
        self._sides.clear()
