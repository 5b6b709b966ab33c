"""Tells a premise on A alone, by running the predicate on a matrix whose costs cannot be read."""

from typing import NoReturn

from qspcheck.domain import Domain
from qspcheck.predicate.judge import UNMET, Judge
from qspcheck.predicate.one_instance import completions
from qspcheck.problem.constraints import Constraints
from qspcheck.problem.instance import Case, Instance
from qspcheck.watchdog import Hang


class _Read(BaseException):
    """Not an Exception, which the predicate might swallow."""


def _refuse(*_: object) -> NoReturn:
    raise _Read


class _WithoutCosts(Instance):
    __slots__ = ()
    __getattr__ = _refuse

    def __init__(self, constraints: Constraints, domain: Domain) -> None:
        """What the domain fixes can be read, as it is the same for all."""
        n, (c, D, *_) = constraints.n, domain.blocks
        self._constraints = constraints
        self._table = self._costs = self._relaxation = None
        if not any(c.free(n, 0)):
            self._c = c.plainest(n, 0)
        if not any(D.free(n, 0)):
            self._D = D.plainest(n, 0)


class _Unreadable:
    __getattr__ = __iter__ = __getitem__ = __eq__ = __hash__ = __bool__ = __len__ = _refuse


def is_ruled_out(judge: Judge, constraints: Constraints) -> bool:
    """Whether the matrix fails a premise whatever the costs. If in doubt, it does not."""
    domain = judge.claim.domain
    arguments = (_WithoutCosts(constraints, domain), *[_Unreadable()] * len(domain.variables))
    run = judge.probe(arguments)
    if isinstance(run.error, Hang):
        # It hung before it read a cost. A plain run then hangs too, and reports where.
        judge.run(completions(domain, Case(domain.plainest(constraints)))[0])
    return run.outcome is UNMET and not run.doubt
