"""What a method has reached, which is its result if it is stopped now."""

from dataclasses import dataclass, field
from math import inf
from time import perf_counter
from typing import ClassVar

import numpy as np

from qspcheck.experiments.problem import Floats, Problem
from qspcheck.problem.numbers import Number


@dataclass(kw_only=True)
class Progress:
    KEYS: ClassVar[tuple[str, ...]]
    """The attributes that a method adds to its result."""

    status: str = "time_limit"
    x: Floats | None = None
    """The best solution, checked against every row."""
    value: Number | None = None
    bound: float = -inf
    """A lower bound on `Problem.objective`."""
    notes: list[str] = field(default_factory=list)
    began: float = field(default_factory=perf_counter)
    """By a clock that all processes share, like the next two."""
    search_began: float = inf
    """When a 0-1 solver had its model."""
    stopped: float = inf

    def seconds_since(self, moment: float) -> float:
        return max(min(self.stopped, perf_counter()) - moment, 0.0)

    def offer(self, problem: Problem, point: Floats | None) -> None:
        """Keep a solution if it is the best so far. A point that is none fails the method."""
        if point is None:
            return
        if not problem.is_solution(x := np.rint(point)):
            self.fail("the solver returned an infeasible point")
            return
        value = problem.value(x)
        if self.value is None or (value - self.value) * problem.objective.unit < 0:
            self.x, self.value = x, value

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def fail(self, cause: str) -> None:
        self.status, self.bound = "failed", -inf
        self.note(cause)
