"""How hard a run looks. Every bound is a count, so no verdict depends on the machine's speed."""

from dataclasses import dataclass
from typing import NamedTuple

ENGINES = ("search", "sweep", "prove")


# Every budget is its value at default effort, times this.
EFFORTS = {"quick": 1 / 16, "default": 1, "deep": 30}
SWEPT_INSTANCES = 100_000


@dataclass(frozen=True)
class Settings:
    effort: str = "default"
    engines: tuple[str, ...] = ENGINES
    examples: int | None = None
    seed: int = 0
    timeout: float = 10.0
    """Seconds after which one call of a predicate counts as hanging."""

    @property
    def scale(self) -> float:
        """Of every budget."""
        return EFFORTS[self.effort]

    @property
    def is_long(self) -> bool:
        """Whether one claim is worth spreading over several workers."""
        return self.effort == "deep" or (self.examples or 0) > SWEPT_INSTANCES


class Share(NamedTuple):
    """One of several disjoint parts of the work on a claim."""

    number: int = 0
    total: int = 1

    def owns(self, piece: int) -> bool:
        return piece % self.total == self.number


WHOLE = Share()
