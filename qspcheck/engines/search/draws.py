"""Hypothesis draws a new claim's first instances, and shrinks one that fails."""

from contextlib import suppress
from itertools import count

import hypothesis
from hypothesis.errors import Flaky, Unsatisfiable

from qspcheck.engines import work
from qspcheck.engines.goal import Goal, Stage, Steps
from qspcheck.predicate.judge import FAILS, HYPOTHESIS_SETTINGS, UNMET, BrokenClaim
from qspcheck.problem.instance import Case
from qspcheck.watchdog import Hang

_BLOCK = 20
_SHRINKS = 30


class _Shrink(Exception):
    """Tells Hypothesis that the example failed."""


class _Stop(BaseException):
    """Ends the shrinking, which Hypothesis itself bounds only by time."""


def _draw_a_block(goal: Goal, seed: str) -> None:
    errors: list[BrokenClaim] = []
    shrinks = count()

    @hypothesis.seed(seed)
    @hypothesis.settings(HYPOTHESIS_SETTINGS, max_examples=_BLOCK)
    @hypothesis.given(goal.domain.cases())
    def attempt(case: Case) -> None:
        if (goal.is_met or errors) and next(shrinks) >= _SHRINKS:
            raise _Stop
        try:
            # Unmet premises are not passed on: Hypothesis would make up for them without bound.
            run = goal.run(case, with_margin=True)
            if run.outcome is not UNMET and run.margin is not None:
                goal.offer(case, run.margin)
            if run.outcome is not FAILS:
                return
        except BrokenClaim as broken:
            errors.append(broken)
            if isinstance(broken.__cause__, Hang):
                raise _Stop from None
        raise _Shrink

    with suppress(_Shrink, _Stop, Flaky, Unsatisfiable):
        attempt()
    if errors:
        raise errors[-1]


def draws(goal: Goal, stage: Stage) -> Steps:
    for block in count():
        if not (stage.is_first and goal.sizes):
            return
        _draw_a_block(goal, f"{stage.seed}/{block}")
        goal.work += _BLOCK * work.DRAW
        yield 0
