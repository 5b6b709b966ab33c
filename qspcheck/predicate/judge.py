"""The outcome of a case, and its grade. Every engine's answer passes through here."""

import re
import sys
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future
from dataclasses import replace
from fractions import Fraction
from functools import cached_property, partial
from itertools import chain
from pickle import PicklingError
from typing import Any, TypeVar

import hypothesis

from qspcheck.domain import BrokenDomain
from qspcheck.predicate.as_written import AsWritten
from qspcheck.predicate.constants.corrections import Constants
from qspcheck.predicate.copying.exact_copy import ExactCopy
from qspcheck.predicate.exact.ranges import Range
from qspcheck.predicate.exact.rounding import Note, Reading
from qspcheck.predicate.exact.suspicion import GRAIN
from qspcheck.predicate.own_test import OwnTest
from qspcheck.predicate.profiling import Prices
from qspcheck.predicate.rewriting.compiling import Place
from qspcheck.predicate.rewriting.recipe import Recipe
from qspcheck.predicate.run import (
    FAILS,
    HOLDS,
    OUR_ERROR,
    UNMET,
    BrokenClaim,
    Outcome,
    Run,
    Runner,
    line_at,
    score_of,
    users_line,
)
from qspcheck.problem.instance import Case, constraints_of
from qspcheck.problem.numbers import Number, magnitude, plain
from qspcheck.statement import Claim
from qspcheck.watchdog import CallTimer, Hang, watching

__all__ = ["FAILS", "GRAIN", "HOLDS", "UNMET", "BrokenClaim", "Judge", "Outcome", "Run"]

T = TypeVar("T")

TESTED_PYTHONS = ((3, 11), (3, 12), (3, 13), (3, 14))
TOO_LARGE = "its numbers are too large or too fine for floating point"
TOO_CLOSE = "it is too close to call"
# Spelt out, since under CI=true, or in a user's project, Hypothesis loads another profile.
HYPOTHESIS_SETTINGS = hypothesis.settings(
    backend="hypothesis",
    database=None,
    deadline=None,
    derandomize=False,
    phases=[hypothesis.Phase.generate, hypothesis.Phase.target, hypothesis.Phase.shrink],
    print_blob=False,
    report_multiple_bugs=False,
    suppress_health_check=list(hypothesis.HealthCheck),
    verbosity=hypothesis.Verbosity.quiet,
)
_HOW_TO_BE_EXACT = (
    "Write it with ints, Fractions and `/`. Square both sides in place of taking a root, and give "
    "exact numbers to `solve_lp` or `is_psd` in place of a floating-point solver"
)
_ON_CHANCE = (
    "State the claim about an expectation instead: add up the outcomes, each times its probability"
)
_SMALL = 1_000
_MODERATE = 10**6
_MAX_WAYS = 128
_REPEATS_OF_CHANCE = 50


def _costs(case: Case) -> Iterator[Number]:
    """With the weights and b, if there are any."""
    p = case.p
    weights = () if constraints_of(p).is_unit else (*p.A, p.b)
    return chain(p.c, *p.D, *weights)


def _in_a_roomy_frame(action: Callable[[], T]) -> T:
    """CPython keeps frames in small chunks, and maps and unmaps one whenever calls cross its edge.

    This frame is so large that it gets a chunk with room for all the calls inside it.
    """
    return action()


_in_a_roomy_frame.__code__ = _in_a_roomy_frame.__code__.replace(co_stacksize=2**15)


def _inside_hypothesis(action: Callable[[], T]) -> T:
    """It is the only place where `assume` works."""
    future: Future[T] = Future()

    @hypothesis.settings(HYPOTHESIS_SETTINGS, max_examples=1)
    @hypothesis.given(hypothesis.strategies.none())
    def once(_: None) -> None:
        # Hypothesis would answer an error by running everything again.
        try:
            future.set_result(_in_a_roomy_frame(action))
        except BaseException as error:
            future.set_exception(error)

    once()
    return future.result(timeout=0)


class Judge:
    def __init__(self, claim: Claim, timeout: float) -> None:
        domain = claim.domain
        self._own_test = OwnTest(domain.A) if callable(domain.A) else None
        if self._own_test:
            # It is the judge's own, so that the grade is that of this claim's matrices alone.
            claim = replace(claim, domain=replace(domain, own_test=self._own_test))
        self.claim, self.timer = claim, CallTimer(timeout)
        self._constants = Constants()
        self.runner = partial(Runner, claim, self.timer, constants=self._constants)
        """Of another copy. A private one leaves no stand-in where a plain run could find it."""
        self._plain = self.runner(Recipe(), kind=ExactCopy)
        self._constants.meet_claim(claim.origin or claim)
        if self._constants.inexact:
            # No constant is corrected from here on, so that in this copy all holders agree.
            self._plain = self.runner(Recipe(), kind=ExactCopy)
        self.inspection = self._plain.copy.inspection
        self.doubt: BrokenClaim | None = None
        """An outcome that hangs on rounding. It is an error, unless a clean witness is found."""
        self._floats: str | None = None
        reach = max((k for k in self.inspection.constants if k <= _MODERATE), default=0)
        self.small = max(_SMALL, 4 * reach)
        """The greatest cost that such code is given."""
        self._admitted: set[Case] = set()
        self._as_written = AsWritten(self.runner)
        self._calls = self._next_cross_check = 0
        self._prices = Prices(self.replay, self.inspection.needs_watching)

    @cached_property
    def _observed(self) -> Runner:
        return self.runner(Recipe("deciding"), kind=ExactCopy)

    @property
    def floats(self) -> str | None:
        """The first code to run that we do not vouch for. While there is none, all is exact."""
        of_domain = self._own_test.floats if self._own_test else None
        return self._floats or self._constants.inexact or of_domain

    @property
    def caveats(self) -> list[str]:
        """What the evidence must say about the way in which the function was run."""
        caveats = []
        if self.floats:
            caveats.append(f"in floating point, on costs up to {self.small:,}: {self.floats}")
        if self.inspection.sees_set_order or (self._own_test and self._own_test.sees_set_order):
            caveats.append("any set is gone through in the order that Python gave it in this run")
        if sys.version_info[:2] not in TESTED_PYTHONS:
            caveats.append("qspcheck was not tested on Python {}.{}".format(*sys.version_info))
        return caveats

    def session(self, action: Callable[[], T]) -> T:
        """Run an action that calls this judge. Every call must be inside one."""
        if sys.flags.optimize and self.inspection.unread:
            message = "`python -O` has removed any asserts from code that we cannot read; drop -O"
            raise self.broken(message)
        with watching(self.timer):
            try:
                return _inside_hypothesis(action)
            except BrokenDomain as broken:
                raise self.broken(str(broken)) from broken
            finally:
                self._plain.copy.hand_back()

    def admitted(self, case: Case) -> Case:
        """A case that a user gave. It need not be small for floating point, only moderate."""
        if all(max(abs(k.numerator), k.denominator) <= _MODERATE for k in _costs(case)):
            self._admitted.add(case)
        return case

    def _size(self, case: Case) -> float | None:
        """Of its greatest cost, if libraries are reliable on such numbers."""
        largest = max(map(magnitude, _costs(case)))
        is_small = largest <= self.small and all(GRAIN % k.denominator == 0 for k in _costs(case))
        is_small &= all(
            magnitude(k) <= self.small and k.denominator <= _MODERATE for k in case.further
        )
        return float(largest) if is_small or (self._admitted and case in self._admitted) else None

    def run(self, case: Case, with_margin: bool = False) -> Run:
        """What the function says of a case, however the rounding falls. May raise BrokenClaim."""
        if not self.claim.sense:
            return self._checked(case, self._observed if with_margin else self._plain)
        run = self._checked(case, self._plain)
        if self.doubt:
            raise self.doubt
        if run.outcome is HOLDS:
            if type(run.value) not in (int, Fraction):
                what = "the rounded number " if type(run.value) in (Range, float) else ""
                message = (
                    f"it returned {what}{run}, but a worst case must return an exact "
                    "number: an int or a Fraction"
                )
                raise self._chance_at(case) or self.broken(message, case)
            run.value = plain(run.value)
            if with_margin:
                run.margin = score_of(self.claim.sign * run.value)
        return run

    def replay(self, case: Case, runner: Runner | None = None) -> Run:
        """One call on which no verdict rests, for an onlooker."""
        return (runner or self._plain).run(
            case.arguments, self._size(case) if self.floats else None
        )

    def probe(self, arguments: Sequence[Any]) -> Run:
        """One call on stand-ins that hold no number. Any rounding that comes near is a doubt."""
        return self._plain.run(arguments, 1 if self.floats else None, Reading.CAUTIOUS)

    def work(self, case: Case, run: Run) -> float:
        """What runs such as this one cost, in calls of functions."""
        return self._prices.of(case, run.outcome is not UNMET)

    def confirm(self, case: Case) -> Case:
        """A failing case, built again from its numbers alone and seen to fail again."""
        if reason := self.claim.domain.why_no_case(fresh := case.rebuilt()):
            raise RuntimeError(f"an engine left the domain ({reason}): {fresh}")
        for _ in range(_REPEATS_OF_CHANCE if self.inspection.chance else 1):
            self._plain.copy.clear_caches()
            if (run := self.run(fresh)).outcome is not FAILS:
                raise self.unrepeatable(fresh)
        if self.inspection.may_differ_as_written and self._size(fresh) is not None:
            self._cross_check(fresh, run)
        return fresh

    def _checked(self, case: Case, runner: Runner) -> Run:
        # On this path, even the call of a property shows in the time.
        floats = (self._floats or self._constants.inexact or self._own_test) and self.floats
        size = self._size(case) if floats else None
        run = runner.run(case.arguments if case[1] or case.forall else case[:1], size)
        if floats or run.outcome is None or run.floats or run.close_calls:
            if not isinstance(run.error, Hang):
                if runner.copy.start_watching():
                    return self._checked(case, runner)
                if run.floats and not floats:
                    self._floats = str(run.floats)
                    return self._checked(case, runner)
                run.left_out = self._why_unsettled(case, runner, run)
            if run.left_out:
                run.outcome = UNMET
            elif run.outcome is None:
                raise self._unanswered(run, case) from run.error
        # The first calls on small numbers, and then ever fewer.
        if self.inspection.uses_numpy:
            self._calls += 1
            if self._calls > self._next_cross_check and self._size(case) is not None:
                self._next_cross_check = self._calls * 9 // 8
                self._cross_check(case, run)
        return run

    def _cross_check(self, case: Case, run: Run) -> None:
        """Against the function as it was written, where that should give the same."""
        if self.doubt or self.floats or self._constants.has_corrected:
            return
        if what := self._as_written.disagreement(case, run):
            raise self._chance_at(case) or self.broken(f"{what}. {OUR_ERROR}", case)

    def _why_unsettled(self, case: Case, runner: Runner, first: Run) -> str | None:
        """A failure must be clear of any tolerance, and a pass must not be won by rounding."""
        if first.floats and first.size is None:
            return TOO_LARGE
        is_cautious = first.outcome is FAILS and self.floats
        if not (is_cautious or first.close_calls):
            return None
        reading = Reading.CAUTIOUS if is_cautious else Reading.TIED
        # Each way of answering the close calls is given by those that are turned.
        ways: list[tuple[int, ...]] = [()]
        for turned in ways:
            runner.copy.clear_caches()
            other, last = runner.run(case.arguments, first.size, reading, turned), max((0, *turned))
            if first.close_calls and not (other.close_calls or other.floats):
                # The function has kept its first answer, so later instances cannot be trusted.
                raise self._doubt_at(case, first.close_calls)
            ways += [(*turned, k + 1) for k in range(last, other.decided)]
            is_followed = not other.is_lost and last <= other.decided and len(ways) <= _MAX_WAYS
            if {first.outcome, other.outcome} == {HOLDS, UNMET} and is_followed:
                first.outcome, first.error = UNMET, first.error or other.error
            elif not (is_followed and runner.agree(first, other)):
                blamed = other.close_calls[:last] or other.close_calls or first.close_calls
                self.doubt = self.doubt or self._doubt_at(case, blamed)
                return TOO_CLOSE
        return None

    def broken(self, message: str, case: Case | None = None) -> BrokenClaim:
        """An error that points at the definition."""
        path, line = self.claim.location
        return BrokenClaim(f"{path}:{line}: {self.claim.name}: {message}", case)

    def _at(self, place: Place | None, message: str, case: Case) -> BrokenClaim:
        path, line = place = place or self.claim.location
        return BrokenClaim(f"{path}:{line}: {message}\n    {line_at(place)}", case)

    def unrepeatable(self, case: Case) -> BrokenClaim:
        """For a function that has given two answers on this case."""
        cause = "so it depends on more than its arguments, such as a variable that it changes"
        if self.inspection.chance:
            cause = f"since it draws numbers from `{self.inspection.chance}`. {_ON_CHANCE}"
        message = f"it does not always give the same answer on the same instance, {cause}"
        return self.broken(message, case)

    def _chance_at(self, case: Case) -> BrokenClaim | None:
        """Asked before anything else is blamed. A generator with a fixed seed is not at fault."""
        size, repeats = self._size(case), _REPEATS_OF_CHANCE if self.inspection.chance else 0
        runs = (self._plain.run(case.arguments, size, Reading.CAUTIOUS) for _ in range(repeats))
        answers = {(run.outcome, str(run), *run.close_calls) for run in runs}
        return self.unrepeatable(case) if len(answers) > 1 else None

    def _doubt_at(self, case: Case, close_calls: Sequence[Note]) -> BrokenClaim:
        """The last of them is blamed."""
        if not close_calls:
            return self.unrepeatable(case)
        note = close_calls[-1]
        message = (
            "the outcome hangs on a number that was rounded, and is too close to call: "
            f"{note.what}. The rounding came from {self.floats or 'a root or a logarithm'}. "
            f"{_HOW_TO_BE_EXACT}"
        )
        return self._chance_at(case) or self._at(note.place, message, case)

    def _unanswered(self, run: Run, case: Case) -> BrokenClaim:
        """The words for a run that gave no answer."""
        if (error := run.error) is not None:
            what = f"it raised {type(error).__name__}: {error}"
            if isinstance(error, Hang):
                what = f"it hangs: no answer after {self.timer.limit:g} s (see --claims-timeout)"
            elif isinstance(error, TypeError | AttributeError) and "Fraction" in str(error):
                what += " (costs, quotients and decimals are exact here, and so are Fractions)"
            elif re.search(r"'Range'|which is not a number", str(error)):
                what += (
                    " (a rounded number cannot stand here. It came from a root, a logarithm or a "
                    "library: work it out with ints, Fractions and `/`)"
                )
            elif isinstance(error, PicklingError):
                what += " (a claim may give its functions to threads, but not to processes)"
            return self._at(users_line(error), what, case)
        if run.value is not None:
            what = f"it returned {run}, which is not True or False"
        elif run.dropped_line:
            what = "this is neither returned nor asserted, so it states nothing"
            return self._at((self.claim.location[0], run.dropped_line), what, case)
        else:
            what = "it neither returned a bool nor asserted, so it states nothing"
        return self.broken(what, case)
