"""The goal for a worst case: to beat the record, at one width after another."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import product, takewhile
from math import inf

from qspcheck.domain import DEFAULT_LIMIT
from qspcheck.engines import work
from qspcheck.engines.explain import with_lps
from qspcheck.engines.goal import Goal, Stage, Steps
from qspcheck.engines.prove.agenda import as_steps
from qspcheck.engines.prove.aiming import aiming
from qspcheck.engines.prove.budget import OutOfWork, Task, finish
from qspcheck.engines.prove.listing import Listing
from qspcheck.engines.search.moves import Moves
from qspcheck.engines.worst.bounding import Bounder
from qspcheck.engines.worst.directions import try_directions
from qspcheck.engines.worst.plainer import plainest
from qspcheck.engines.worst.record import FAMILY_WORK, Record
from qspcheck.engines.worst.stored import Stored
from qspcheck.evidence.finding import Finding
from qspcheck.evidence.phrases import counted
from qspcheck.evidence.witness import Witness
from qspcheck.predicate.judge import Run
from qspcheck.problem.constraints import Constraints
from qspcheck.problem.instance import Case, assemble, constraints_of
from qspcheck.problem.variables import mismatch
from qspcheck.settings import WHOLE

# The prover's budgets for one width, at default effort.
_UP_TO_ORDER = 10_000
_EVERY_ORDER = 1_400
_POLISHING = 300
"""For the families and the paths around one case."""
# Polishing may take this part of the work of all ways of looking.
_POLISHING_SHARE = 0.3
_POLISHED_LEADS = 4
# A width of this many columns is searched as hard as a claim is.
_FULL_WIDTH = 5
# Once it is proved up to order, it gets this part of that effort.
_FOR_OTHER_ORDERS = 1 / 4
_WIDENINGS = 30
_FIRST_WORK = 15_000
"""For random cases of each size, before the ways of looking begin."""


class Measurement(Goal):
    """No budget hangs on the domain's limits, so raising them takes no work from a small size."""

    def __post_init__(self) -> None:
        super().__post_init__()
        self._record = Record(self.judge)
        self._meter, self._bounder = self._record.meter, Bounder(self._record)
        self._listing = Listing(self.domain, self._meter, self._bounder.explore, [])
        self._stored = Stored(self._record, self.stored.get(self.judge.claim.name))
        self._n = 0
        self._proofs: dict[int, str | None] = {}
        self._rows_proved = list(self.domain.row_counts)
        """The numbers of rows that were decided at every width so far."""
        self._polished: set[Case] = set()
        self._polishing_credit = 0.0

    def stages(self) -> Iterator[Stage]:
        record, settings = self._record, self.settings
        self.finding.stale = self._stored.replay()
        if not settings.engines:
            return
        starts = [case for other in self.stored.values() for case in _cases_of(other)]
        starts += filter(None, [self._stored.example])
        for self._n in range(1, self.domain.max_columns + 1):  # noqa: B020
            n, seed = self._n, f"{settings.seed}/{self._n}"
            if not record.is_unbounded(n):
                self.sizes, self.pays = [(n, m) for m in self.domain.row_counts], True
                self._begin(dict.fromkeys(starts), Moves(self.judge, seed))
                effort = settings.scale * min(1, n / _FULL_WIDTH) ** 2
                yield Stage(settings.engines, seed, effort, patience=1 / 4)
                if self._proofs.setdefault(n, None):
                    self.pays = False
                    yield Stage(settings.engines, f"{seed}/orders", effort * _FOR_OTHER_ORDERS)
                else:
                    self._polish_the_leads()
            if (found := record.by_width.get(n)) and found not in self._stored.replayed:
                plain = plainest(record, found)
                del record.by_width[n]
                record.offer(plain)
            if record.is_unbounded(n):
                self.finding.proof.stopped, self.finding.caveats = None, []

    def _begin(self, others: Iterable[Case], moves: Moves) -> None:
        """Set a first record. From a poor one, the prover may creep up a curve for a long time."""
        if narrower := self._record.worst(self._n - 1):
            for _ in range(_WIDENINGS):
                if wider := moves(narrower.case, [moves.add_column]):
                    self.score(wider, is_special=True)
        for other in others:
            if case := self._adapted(other, moves):
                self.score(case, is_special=True)
        for size in self.sizes[:DEFAULT_LIMIT]:
            self.work = 0
            for constraints in takewhile(lambda _: self.work < _FIRST_WORK, moves.matrices(*size)):
                self.score(moves.on(constraints))
        if best := self._record.by_width.get(self._n):
            self._try_directions(best.case)

    def _adapted(self, other: Case, moves: Moves) -> Case | None:
        """The case of another statement. Any part that the domain refuses is drawn anew."""
        domain, p = self.domain, other.p
        A, b = p.A if domain.max_rows else (), p.b if domain.is_weighted else None
        constraints = Constraints(domain.kind, A, p.n, b)
        if (p.n, len(A)) not in self.sizes or not domain.admits(constraints):
            return None
        drawn = moves.on(constraints)
        owner = drawn if mismatch(domain.variables, other.variables) else other
        for base, c, D in product((owner, drawn), (p.c, drawn.p.c), (p.D, drawn.p.D)):
            if not domain.why_not(case := base.with_instance(assemble(constraints, c, D))):
                return case
        return None

    def _note(self, case: Case, run: Run) -> None:
        self._record.consider(case, self._record.sign * run.value)

    def review(self, engine: str, spent: float) -> None:
        self._polishing_credit += _POLISHING_SHARE * spent / work.CALLS_A_UNIT
        best = self._record.by_width.get(self._n)
        if best and self._polishing_credit > 0 and engine != "prove":
            self._polish(best.case)
        self.is_met |= self._record.is_unbounded(self._n)

    def _try_directions(self, *origins: Case) -> None:
        self._meter.left = FAMILY_WORK
        with suppress(OutOfWork):
            for origin in origins:
                try_directions(self._record, origin)

    def _polish(self, case: Case) -> None:
        """From a case that chance found to the exact supremum near it, or to a family."""
        if case in self._polished or self._record.is_unbounded(case.p.n):
            return
        self._polished.add(case)
        meter, spent = self._meter, self._meter.spent
        # A family is easier to find from plain costs than from those that a climb has driven up.
        plain = case.with_instance(self.domain.plainest(constraints_of(case.p)))
        self._try_directions(*([case] if plain in self._polished else [plain, case]))
        self._polished.add(plain)
        meter.left = _POLISHING * self.settings.scale
        if "prove" in self.settings.engines and not self.judge.floats:
            with suppress(OutOfWork):
                finish(self._bounder.explore(constraints_of(case.p), first=case))
        self._polishing_credit -= meter.spent - spent

    def _polish_the_leads(self) -> None:
        leads = sorted(self.pool.leads[self._n].values(), key=lambda lead: -lead.score)
        for lead in filter(None, [self._record.by_width.get(self._n), *leads[:_POLISHED_LEADS]]):
            self._polish(lead.case)

    def prove(self, stage: Stage) -> Steps:
        return as_steps(self._prove(self._n), self._meter, self)

    def aim(self) -> Steps:
        return as_steps(aiming(self, self._meter, self._listing), self._meter, self)

    def _decided(self, n: int, rows: list[int], up_to_order: bool) -> Task[list[int]]:
        """Those of the numbers of rows that come before the first gap."""
        self._meter.left = self.settings.scale * (_UP_TO_ORDER if up_to_order else _EVERY_ORDER)
        for k, m in enumerate(rows):
            try:
                gap = yield from self._listing.decide((n, m), WHOLE, up_to_order)
            except OutOfWork:
                gap = "the budget ran out"
            if gap:
                if up_to_order:
                    self.finding.proof.stopped = self.finding.proof.stopped or gap
                return rows[:k]
            yield 1
        return rows

    def _prove(self, n: int) -> Task[None]:
        """A size is tried if all smaller ones were decided. Even short of a proof, it may gain."""
        rows = list(self.domain.row_counts)
        if n not in self._proofs:
            self._rows_proved = yield from self._decided(n, self._rows_proved, up_to_order=True)
            if self._rows_proved == rows:
                self._proofs[n], self.is_met = "up to order", True
        # No width has a stronger proof than the one before it, whose instances it counts.
        elif (
            self._proofs.get(n - 1, "all") == "all"
            and (yield from self._decided(n, rows, up_to_order=False)) == rows
        ):
            worst = self._record.worst(n)
            self._record.proved[n] = worst.score if worst else -inf
            self._proofs[n], self.is_met = "all", True

    def so_far(self) -> Finding:
        witness = self._stored.witness(self._proofs)
        return replace(self.finding, witness=witness and with_lps(self.judge, witness))

    def _status(self) -> str:
        proved = max((n for n, proof in self._proofs.items() if proof), default=0)
        searching = f"searching at {counted(self._n, 'column')}"
        return f"proved to {counted(proved, 'column')}, {searching}" if proved else searching


def _cases_of(witness: Witness) -> list[Case]:
    entries = witness.worst["cases"] if witness.worst else ()
    return [witness.case, *(Case.from_json(entry["instance"]) for entry in entries)]
