"""The goal for a claim: a case on which it fails, and then one at a smaller size."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache, partial
from itertools import islice
from math import inf

from qspcheck.domain import DEFAULT_LIMIT, Size, sizes_of
from qspcheck.engines.explain import explain, graded, published_witness, why_no_witness
from qspcheck.engines.goal import Goal, Stage, Steps
from qspcheck.engines.prove.agenda import Agenda, as_steps
from qspcheck.engines.prove.aiming import aiming
from qspcheck.engines.prove.prover import Prover
from qspcheck.engines.search.concolic.search import cell_of
from qspcheck.engines.search.sampling import Sampler
from qspcheck.engines.simplifier import Simplifier, deletions
from qspcheck.evidence.finding import Finding
from qspcheck.evidence.order import simplicity
from qspcheck.evidence.proof import decided_by, join
from qspcheck.evidence.verdict import IN_A_PROOF
from qspcheck.predicate.judge import FAILS, BrokenClaim, Run
from qspcheck.problem.instance import Case
from qspcheck.problem.layout import layout_of

# The search gets more where a user has raised the limits, up to this many times.
_MOST_SCALE = 3
# A stored witness has been minimised before, and gets this part of the work.
_SECOND_LOOK = 1 / 16
# Not the run's seed, so that the size arrived at hangs on it as little as can be.
_MINIMISING_SEED = "0"
# In calls of functions. It is the same at every effort, so that the store does not churn.
_SIMPLIFYING = 16_000_000
_MANY_TRIES = 2_000
_PROBES_A_SIZE = 2


class Refutation(Goal):
    def __post_init__(self) -> None:
        super().__post_init__()
        self._stored = self.stored.get(self.judge.claim.name)
        self.witness: Case | None = None
        """The simplest case that has failed."""
        self._found_by: str | None = "search"
        self.prover = Agenda(self, self.share)
        self.finding.proof = self.prover.proof
        self._is_minimising = False
        self._explain = cache(partial(explain, self.judge))

    def stages(self) -> Iterator[Stage]:
        judge, settings, stored, share = self.judge, self.settings, self._stored, self.share
        if stored and (reason := why_no_witness(judge, stored.case)):
            self.finding.stale = f"it no longer refutes the claim, since {reason}"
        elif stored and share.number > 0:
            # The verdict is known, and one worker is enough to look for a smaller witness.
            return
        elif stored:
            self.witness, self._found_by = stored.case, stored.found_by
        example = published_witness(judge)
        self.finding.example = example and self._explain(example)
        if not settings.engines:
            return
        if self.witness is None:
            self.sizes, seed = sizes_of(self.domain), f"{settings.seed}/{share.number}"
            area = self.domain.max_columns * self.domain.max_rows / DEFAULT_LIMIT**2
            effort = settings.scale * min(max(1, area), _MOST_SCALE)
            # A quick run must stay quick, even while it gains.
            patience = min(1, 4 * effort)
            yield Stage(
                settings.engines, seed, effort / share.total, share, patience, is_first=True
            )
        if self.witness is None and example is not None:
            self.witness, self._found_by = example, "example"
        if self.witness is not None:
            yield from self.minimising(self.witness)
        elif judge.doubt:
            raise judge.doubt

    def minimising(self, witness: Case) -> Iterator[Stage]:
        """To fewest columns, then fewest rows, and then the simplest entries."""
        self.witness, self._is_minimising = self.judge.confirm(witness), True
        # What it excludes must not hang on the run so far, or on the number of workers.
        self.prover = Agenda(self)
        self.show_status(at_once=True)
        self._probe()
        self.is_met, engines = True, {*self.settings.engines, "search", "sweep"}
        while self.is_met:
            trimmed = Simplifier(self.domain, self._fails, self.witness).smaller()
            self.sizes, self.is_met = self._smaller_sizes(), False
            # What is left after a deletion is often a few steps from being a witness.
            for case in deletions(trimmed, layout_of(self.domain.blocks, *trimmed.size)):
                if not self.domain.why_not(case):
                    self.score(case, is_special=True)
            effort = 2 * min(self.settings.scale, _MOST_SCALE) * self._novelty
            yield Stage(tuple(engines), _MINIMISING_SEED, effort, patience=1 / 8)
        self.finding.caveats = []
        self._simplify(self.witness)
        self.finding.smallest = not self._smaller_sizes()

    def _simplify(self, witness: Case) -> None:
        """A function that is too slow for many tries has the first of them made within its cell."""
        price = max(1, self.judge.work(witness, self.judge.run(witness)))
        tries = _SIMPLIFYING * self._novelty / price
        if tries < _MANY_TRIES and self._novelty == 1:
            cell = cell_of(self.judge, witness)
            guess = Simplifier(self.domain, cell.__contains__, witness).simpler()
            witness = guess if self._fails(guess) else witness
        Simplifier(self.domain, self._fails, witness, tries).simpler()

    @property
    def _novelty(self) -> float:
        is_stored = self._stored and not self.finding.stale and self._stored.case == self.witness
        return _SECOND_LOOK if is_stored else 1

    def _probe(self) -> None:
        """A claim that raises at some other size is broken, though a witness came first."""
        sampler = Sampler(self.judge, _MINIMISING_SEED)
        for size in sizes_of(self.domain):
            for constraints in islice(sampler.matrices(*size), _PROBES_A_SIZE):
                self.run(sampler.on(constraints))

    def _fails(self, case: Case) -> bool:
        return self.run(case).outcome is FAILS

    def _smaller_sizes(self) -> list[Size]:
        """Those below the witness's that the prover has not excluded."""
        assert self.witness is not None
        (n, m), decided = self.witness.size, decided_by([self.prover.proof])
        # A stored witness may be larger than the domain's limits now are.
        rows = sorted({*self.domain.row_counts, *range(1, m + 1)})
        sizes = ((k, i) for k in range(1, n + 1) for i in rows)
        return [size for size in sizes if size < (n, m) and not decided.covers(size)]

    def prove(self, stage: Stage) -> Steps:
        return self.prover.prove() if stage.is_first else self.prover.exclude()

    def aim(self) -> Steps:
        gaps = [size for (size, _), gap in self.prover.gaps.items() if gap]
        prover = Prover(self)
        yield from as_steps(aiming(self, prover.meter, prover.listing, gaps), prover.meter, self)

    def review(self, engine: str, spent: float) -> None:
        if self.witness is not None and not self._is_minimising:
            self._found_by = engine
        if engine == "prove":
            self.sizes = [size for size in self.sizes if size not in self.prover.done]

    def _note(self, case: Case, run: Run) -> None:
        if run.outcome is not FAILS:
            # It got past the premises, which is a start for other ways of looking.
            self.pool.offer((case.p.m, False), -inf, case)
            return
        if any(decided_by([k]).covers(case.size) for k in (self.finding.proof, self.prover.proof)):
            raise BrokenClaim(IN_A_PROOF, case)
        self.is_met |= self.witness is None or case.size < self.witness.size
        self.witness = min(self.witness or case, case, key=simplicity)

    def so_far(self) -> Finding:
        witness = self.witness and self._explain(self.witness, self._found_by)
        return replace(self.finding, witness=witness and graded(witness, self.judge))

    def _status(self) -> str:
        if self.witness is not None:
            return "refuted at {}x{}, making it smaller".format(*self.witness.size)
        proved = join([self.prover.proof])
        if (proved.any_rows or 0) >= (proved.size or (1, 0))[0]:
            return f"proved to {proved.any_rows} columns, searching"
        return "proved to {}x{}, searching".format(*proved.size) if proved.size else "searching"
