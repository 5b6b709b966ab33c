"""What every 0-1 solver is given, and what it gives back. None of that is believed unchecked."""

from collections.abc import Callable
from math import inf
from typing import NamedTuple

from qspcheck.experiments.problem import Floats

Begin = Callable[[], float]
"""A solver calls it once its model is built, and is told how many seconds it may search."""
Found = Callable[[Floats, float], None]
"""A solver calls it with each better point, and with its lower bound at that time."""


class Ending(NamedTuple):
    status: str
    """One of "optimal", "time_limit", "infeasible", "refused" and "failed"."""
    detail: str = ""
    """The solver's own words for it."""
    bound: float = -inf
