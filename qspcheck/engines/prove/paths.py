"""What each path of a predicate means for its claim: nothing, a witness, or a gap in the proof."""

import linecache
from collections import defaultdict
from collections.abc import Iterator
from functools import partial
from textwrap import shorten

from qspcheck.engines import work
from qspcheck.engines.goal import Goal
from qspcheck.engines.prove.arguments import Scope, case_at
from qspcheck.engines.prove.budget import Meter, Task
from qspcheck.engines.prove.cross_check import disagreement, spot_checks, true_model
from qspcheck.engines.prove.explorer import Exploration, Explorer
from qspcheck.engines.prove.logic.forms import Model
from qspcheck.engines.prove.logic.formulas import some
from qspcheck.engines.prove.symbolic.path import Path
from qspcheck.evidence.proof import Proof
from qspcheck.predicate.judge import Outcome, Run
from qspcheck.problem.instance import Case

_LONGEST_LINE = 60
# The work of z3 on one matrix.
_HARD_QUESTIONS = 20


class Refuted(Exception):
    """A case has failed the predicate in plain numbers. The goal has it."""


class PathJudge:
    def __init__(self, goal: Goal, meter: Meter, proof: Proof) -> None:
        self._goal, self._judge, self._meter, self._proof = goal, goal.judge, meter, proof
        self._explorer = Explorer(goal.judge, meter, may_guess=True)
        self._is_due: defaultdict[object, Iterator[bool]] = defaultdict(spot_checks)
        self._scopes = 0

    def explore(self, scope: Scope) -> Task[Exploration]:
        """Raises Refuted on a witness, and OutOfWork when the budget is spent."""
        self._scopes += 1
        return self._explorer.explore(scope, partial(self._settle, scope))

    def hardship(self) -> str:
        """What the work has mostly gone into."""
        forks = self._explorer.forks
        if forks.total() <= self._scopes:
            is_hard = self._explorer.solver.spent > _HARD_QUESTIONS * self._scopes
            is_hard |= not self._goal.domain.max_rows
            return "on z3's questions" if is_hard else "on the number of matrices"
        [((file, line), _)] = forks.most_common(1)
        code = shorten(linecache.getline(file, line), _LONGEST_LINE, placeholder=" ...")
        return f"and line {line} branched most: `{code}`"

    def _settle(self, scope: Scope, path: Path, run: Run | None) -> str | None:
        if run is None or (outcome := run.outcome) not in (Outcome.HOLDS, Outcome.UNMET):
            refute = partial(self._refute, scope, path)
            return self._explorer.feasibility(path).rule_out(path, refute)
        if self._is_sampled(scope.n, outcome):
            is_doubtful = self._explorer.obstacle or path.doubt or self._judge.floats
            self._cross_check(scope, path, None if is_doubtful else outcome)
        return None

    def _test(self, scope: Scope, path: Path, model: Model) -> tuple[Case, Outcome | None]:
        """Run the predicate on the model's numbers, if they are in the domain."""
        self._meter.spend(work.TEST + self._explorer.run_cost(scope.n))
        if self._goal.domain.why_not(case := case_at(path, scope, model)):
            return case, None
        run = self._goal.run(case)
        if run.outcome is Outcome.HOLDS:
            self._explorer.weigh(case, run)
            if self._goal.is_within_limits(case) and case.size not in self._proof.premises_met:
                self._proof.premises_met.append(case.size)
        return case, run.outcome

    def _refute(self, scope: Scope, path: Path, model: Model) -> None:
        if self._test(scope, path, model)[1] is Outcome.FAILS:
            raise Refuted

    def _is_sampled(self, n: int, outcome: Outcome | None) -> bool:
        """Until some instance has met the premises, the proof may be vacuous."""
        is_needed = outcome is Outcome.HOLDS and not self._proof.premises_met
        return next(self._is_due[n, outcome]) or is_needed

    def _cross_check(self, scope: Scope, path: Path, outcome: Outcome | None) -> None:
        """With no `outcome` to hold it against, the point is only one more instance."""
        asked = path
        if path.at_asserts and not self._proof.premises_met:
            asked = path.under([*path.conditions, some(path.at_asserts)])
        if (model := self._explorer.feasibility(path).example(asked)) is None:
            return
        case, real = self._test(scope, path, model)
        # Merged runs may differ in whether they reach an assert, which makes a premise.
        if real is Outcome.UNMET and self._judge.inspection.asserts:
            return
        if real and outcome and true_model(path, scope, case) is not None and real is not outcome:
            raise disagreement(case, f'it expected "{outcome.value}", and got "{real.value}"')
        if real is Outcome.FAILS:
            raise Refuted
