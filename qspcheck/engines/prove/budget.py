"""The prover's account of work. It is counted, never timed; a unit is about a millisecond."""

from collections.abc import Generator
from typing import TypeVar

T = TypeVar("T")

Task = Generator[float, None, T]
"""Work that pauses after each path. It yields 1 where it has decided a size, and else 0."""


class OutOfWork(BaseException):
    """The budget is spent. Raised through the predicate, so not an Exception."""


class Meter:
    """All of the prover's work is charged here: runs, terms, listed matrices and z3's steps."""

    def __init__(self, left: float = 0) -> None:
        self.left, self.spent = left, 0.0

    def spend(self, units: float) -> None:
        if self.left <= 0:
            raise OutOfWork
        self.charge(units)

    def charge(self, units: float) -> None:
        """For work that is done already."""
        self.left -= units
        self.spent += units

    def afford(self, units: float) -> None:
        """Pay beforehand for a step that cannot be stopped halfway."""
        self.spend(units)
        self.spend(0)

    def give_up_if_hopeless(self, allowed: float, whole: float) -> None:
        """A task began with `allowed` left, and seems `whole` times as long as what is done of it.

        The less there is to judge by, the further beyond the budget it must be set to end.
        """
        spent = 1 - self.left / max(1, allowed)
        if spent > 0 and spent * whole > max(2, 1 / (4 * spent)):
            raise OutOfWork


def finish(task: Task[T]) -> T:
    """Do it without a pause."""
    try:
        while True:
            next(task)
    except StopIteration as end:
        result: T = end.value
        return result
