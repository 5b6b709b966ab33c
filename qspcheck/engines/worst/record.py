"""The worst that is known at each width. Nothing enters it unless the function itself confirms it.

A score is the function's value, negated if its infimum is wanted, so that higher is always worse.
"""

from collections.abc import Mapping
from math import inf
from typing import NamedTuple

from qspcheck.engines import work
from qspcheck.engines.prove.budget import Meter
from qspcheck.engines.prove.cross_check import disagreement
from qspcheck.engines.prove.explorer import Explorer
from qspcheck.engines.worst.limits import course_of
from qspcheck.evidence.family import Family
from qspcheck.predicate.judge import UNMET, Judge
from qspcheck.problem.instance import Case
from qspcheck.problem.numbers import Number

MILLION = 10**6
FAMILY_WORK = 3_000
"""For following families. It is the same at every effort, so that the store does not churn."""


class Extreme(NamedTuple):
    score: Number | float
    """The only float is infinity."""
    case: Case
    """It has just that score, unless there is a family. It is then a member close to the limit."""
    family: Family | None = None
    course: Mapping[str, object] = {}
    """The family's keys `from`, `value` and `t`."""

    @property
    def rank(self) -> tuple[Number | float, bool]:
        return self.score, self.family is None


def _is_close(score: Number, limit: Number | float) -> bool:
    return score > MILLION if limit == inf else -1 < (score - limit) * MILLION < 1


class Record:
    def __init__(self, judge: Judge) -> None:
        self.judge, self.domain, self.sign = judge, judge.claim.domain, judge.claim.sign
        self.meter = Meter()
        self.explorer = Explorer(judge, self.meter)
        self.by_width: dict[int, Extreme] = {}
        self.proved: dict[int, Number | float] = {}
        """For some widths, a score that no instance was proved to exceed."""

    def worst(self, columns: int) -> Extreme | None:
        """Up to this width. Of equals, the narrowest."""
        known = [self.by_width[n] for n in sorted(self.by_width) if n <= columns]
        return max(known, key=lambda extreme: extreme.rank, default=None)

    def score(self, case: Case) -> Number | None:
        """Of any case; None if it is outside the domain, or fails a premise."""
        if self.domain.why_no_case(case):
            return None
        run = self.judge.run(case)
        self.meter.charge((work.MOVE + self.judge.work(case, run)) / work.CALLS_A_UNIT)
        return None if run.outcome is UNMET else self.sign * run.value

    def confirmed(self, case: Case) -> Extreme | None:
        """The case, built again from its bare numbers, with its score."""
        if self.domain.why_not(case) or (score := self.score(fresh := case.rebuilt())) is None:
            return None
        return Extreme(score, fresh)

    def followed(self, family: Family, since: int = 1) -> Extreme | None:
        """The family with its limit, and a member that is close to that."""
        if self.explorer.obstacle or self.judge.floats or not any(family.step):
            return None
        if not (course := course_of(family, since, self.domain, self.explorer, self.meter)):
            return None
        (value, since), t = course, 1
        if (limit := self.sign * value.limit) == -inf:
            return None
        while t < since or not _is_close(self.sign * value.at(t), limit):
            t *= 10
        member = self.confirmed(family.at(t))
        if member is None or member.score != self.sign * value.at(t):
            raise disagreement(family.at(t), f"it expected the value {value.at(t)}")
        if member.score >= limit:
            return member
        return Extreme(limit, member.case, family, {"from": since, "value": str(value), "t": t})

    def offer(self, extreme: Extreme | None, is_given: bool = False) -> bool:
        """Keep it if it is within the limits, and worse than all that is known up to its width."""
        if extreme is None or (extreme.case.p.m > self.domain.max_rows and not is_given):
            return False
        n = extreme.case.p.n
        if (known := self.worst(n)) is not None and extreme.rank <= known.rank:
            return False
        if extreme.score > self.proved.get(n, inf):
            raise disagreement(extreme.case, "it proved that no instance is as bad")
        self.by_width[n] = extreme
        return True

    def consider(self, case: Case, score: Number) -> None:
        """A case that was just run. It is run again, and kept, if it is a record."""
        known = self.worst(case.p.n)
        if known is None or (score, True) > known.rank:
            again = self.confirmed(case)
            if again is None or again.score != score:
                raise self.judge.unrepeatable(case)
            self.offer(again)

    def is_unbounded(self, columns: int) -> bool:
        return (worst := self.worst(columns)) is not None and worst.score == inf
