"""Shares the work among the ways of looking. It counts work and reads no clock, so seeds repeat."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from math import inf
from typing import NamedTuple

from qspcheck.engines.goal import Goal, Stage, Steps

_SLICE = 30_000
# A way that has just paid gets up to this many times the work of one that has not.
_FAVOUR = 4
# A bound with room to spare so far may yet be passed, where a tight one seldom is.
_BUDGETS_WITH_ROOM = 4


class Way(NamedTuple):
    engine: str
    """The value of `--claims-engines` that turns it on."""
    look: Callable[[Goal, Stage], Steps]
    budget: float = inf
    """Its work at default effort if it earns none. Without a budget it must end by itself."""
    ceiling: float = inf
    """The most that it can earn its way to."""
    head_start: float = 0
    """The load that it may take on before the others begin."""


@dataclass
class _Account:
    way: Way
    steps: Steps
    budget: float
    ceiling: float
    spent: float = 0
    last_paid: float = 0

    @property
    def load(self) -> float:
        return self.spent + (_FAVOUR - 1) * (self.spent - self.last_paid) - self.way.head_start

    def run_a_slice(self, goal: Goal, least: float) -> bool:
        """Whether there is more for it to do. Its budget counts as `least`, if it is less."""
        goal.work, end = self.spent, self.spent + _SLICE
        for earned in self.steps:
            self.spent = goal.work
            if earned and goal.pays:
                self.budget, self.last_paid = max(self.budget, self.spent + earned), self.spent
            if self.spent >= min(max(least, self.budget), self.ceiling):
                return False
            if self.spent >= end or goal.is_met:
                return True
        return False


def schedule(goal: Goal, stage: Stage, ways: Sequence[Way]) -> bool:
    """Until the goal is met, or no way has work left. True if one was cut off while it gained.

    The way with the least load goes next. So none runs long while a cheap one has not been tried.
    """
    scale, patience = stage.effort * goal.pace, stage.effort * stage.patience
    accounts = [
        _Account(way, way.look(goal, stage), way.budget * scale, way.ceiling * patience)
        for way in ways
        if way.engine in stage.engines
    ]
    live, goal.is_met = list(accounts), False
    while live and not goal.is_met:
        account = min(live, key=lambda account: account.load)
        before = account.spent
        has_room = stage.is_first and not goal.pool.is_tight
        least = _BUDGETS_WITH_ROOM * account.way.budget * stage.effort if has_room else 0
        if not account.run_a_slice(goal, least):
            live.remove(account)
        goal.review(account.way.engine, account.spent - before)
        goal.show_status()
    searching = (account for account in accounts if account.way.engine != "prove")
    return any(account.ceiling <= min(account.spent, account.budget) for account in searching)
