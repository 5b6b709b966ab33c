"""What all ways of looking work for. It runs their cases, and keeps the count and the pool."""

import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from qspcheck.domain import Domain, Size
from qspcheck.engines import work
from qspcheck.engines.pool import Pool
from qspcheck.engines.premises import is_ruled_out
from qspcheck.evidence.finding import Finding
from qspcheck.evidence.tally import Tally, fingerprint
from qspcheck.evidence.witness import Witness
from qspcheck.predicate.judge import FAILS, UNMET, Judge, Run
from qspcheck.predicate.run import TIE
from qspcheck.problem.constraints import Constraints
from qspcheck.problem.instance import Case, constraints_of
from qspcheck.settings import WHOLE, Settings, Share

Steps = Iterator[float]
"""A way of looking. It yields after each small piece of work, with the work that this earned."""

_SOLVING = 1 / 3
_SECONDS_A_STATUS = 1.0


class Stage(NamedTuple):
    """One run of the scheduler."""

    engines: Sequence[str]
    seed: str
    effort: float
    """For the search. The prover has that of the settings."""
    share: Share = WHOLE
    patience: float = 1
    """The part of its ceiling that a way may earn."""
    is_first: bool = False
    """Whether nothing is known yet of a claim, and all of its sizes are open."""


@dataclass
class Goal(ABC):
    judge: Judge
    settings: Settings
    share: Share = WHOLE
    stored: Mapping[str, Witness] = field(default_factory=dict)
    """By the name of their claim."""
    show_progress: Callable[[str], None] = lambda _: None

    def __post_init__(self) -> None:
        self.domain: Domain = self.judge.claim.domain
        self.finding, self.tally, self.pool = Finding(), Tally(), Pool()
        self.sizes: list[Size] = []
        """Those at which a case would be news, smallest first. A proof closes a size."""
        self.work = 0.0
        """What the way whose turn it is has spent, in calls of functions."""
        self.is_met = False
        """Whether the stage has found what it looked for."""
        self.pays = True
        """Whether progress earns more work."""
        self._ruled_out: dict[tuple[object, ...], bool] = {}
        self._next_status = 0.0

    @property
    def pace(self) -> float:
        """A call in the solvers of convex relaxations and the algorithm takes longer than most."""
        return _SOLVING if self.judge.inspection.solves_lps and not self.domain.D_class.zero else 1

    @abstractmethod
    def stages(self) -> Iterator[Stage]:
        """Each is run before the next is asked for. `sizes` says where it is to look."""

    @abstractmethod
    def prove(self, stage: Stage) -> Steps:
        """The prover's work on this goal."""

    @abstractmethod
    def aim(self) -> Steps:
        """The prover's work on single matrices."""

    @abstractmethod
    def review(self, engine: str, spent: float) -> None:
        """Called after each slice, with the engine that did it and the work that it took."""

    @abstractmethod
    def so_far(self) -> Finding:
        """All that is known, confirmed and certified."""

    @abstractmethod
    def _note(self, case: Case, run: Run) -> None:
        """A case that met the premises."""

    @abstractmethod
    def _status(self) -> str: ...

    def show_status(self, at_once: bool = False) -> None:
        if at_once or time.monotonic() > self._next_status:
            self._next_status = time.monotonic() + _SECONDS_A_STATUS
            self.show_progress(self._status())

    def is_within_limits(self, case: Case) -> bool:
        return case.p.n <= self.domain.max_columns and case.p.m <= self.domain.max_rows

    def run(self, case: Case, with_margin: bool = False) -> Run:
        """A plain run on a case of the domain."""
        run, (n, m) = self.judge.run(case, with_margin), case.size
        self.work += work.VISIT + work.VISITED_ENTRY * n * (n + m) + self.judge.work(case, run)
        if run.outcome is UNMET:
            self.tally.unmet += 1
        else:
            # One instance past the limits must not read as a search up to its size.
            if self.is_within_limits(case):
                self.tally.add({fingerprint(case): case}, case.p)
            self._note(case, run)
        return run

    def run_all(self, cases: Mapping[int, Case]) -> int:
        """The same for cases on one matrix, by fingerprint. How many met the premises."""
        met, judge = dict[int, Case](), self.judge
        for key, case in cases.items():
            if (run := judge.run(case)).outcome is not UNMET:
                # Of the cases on which a claim holds, one is as good as another.
                if run.outcome is FAILS or judge.claim.sense or not met:
                    self._note(case, run)
                met[key] = case
        self.work += len(cases) * judge.work(case, run)
        self.tally.unmet += len(cases) - len(met)
        if met:
            self.tally.add(met, case.p)
        return len(met)

    def is_ruled_out(self, constraints: Constraints, ask: bool = False) -> bool:
        """Whether a premise on A alone rejects this matrix. Without `ask`, as far as is known."""
        key = constraints.n, constraints.A, constraints.b
        if ask and key not in self._ruled_out:
            self._ruled_out[key] = is_ruled_out(self.judge, constraints)
        return self._ruled_out.get(key, False)

    def is_open(self, case: Case) -> bool:
        """Whether a case of the domain is worth a run."""
        return case.size in self.sizes and not self.is_ruled_out(constraints_of(case.p))

    def offer(self, case: Case, score: float, is_special: bool = False) -> None:
        """Each size is a niche, and so is each special matrix."""
        # A tie may be one step from failure, or a dead end such as 0 <= 0. It is kept apart.
        is_tie = score == TIE
        if is_special or case.p.A in self.pool.leads[case.p.n]:
            self.pool.offer(case.p.A, -1 if is_tie else score, case)
        self.pool.offer((case.p.m, is_tie), score, case)

    def score(self, case: Case, is_special: bool = False) -> float | None:
        """Run a case of the domain, and offer it to the pool. Higher is nearer to the goal."""
        if not self.is_open(case):
            self.work += work.MOVE
            return None
        run = self.run(case, with_margin=True)
        if run.outcome is UNMET or run.margin is None:
            self.is_ruled_out(constraints_of(case.p), ask=True)
            return None
        self.offer(case, run.margin, is_special)
        return run.margin
