"""One verdict from the findings of all shares, saying no more than they covered."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from qspcheck.domain import Size
from qspcheck.evidence.finding import Finding, Learnt
from qspcheck.evidence.order import simplicity
from qspcheck.evidence.phrases import counted, size_in_words
from qspcheck.evidence.proof import (
    Proof,
    Proved,
    corner_of,
    decided_by,
    empty_sizes,
    join,
    size_json,
)
from qspcheck.evidence.tally import Tally
from qspcheck.evidence.witness import Description
from qspcheck.evidence.worst import Entry, summary

# Fewer instances than this support "holds" only if a tenth of all tries met the premises.
ENOUGH = 100
NOT_EXACT = "floats took part"
IN_A_PROOF = (
    "qspcheck has found a witness of a size that it had proved to have none. This is an error of "
    "qspcheck's own, unless the function depends on more than its arguments; please report it. "
    "No verdict is given"
)


@dataclass
class Verdict(Learnt):
    claim: Description
    verdict: str = "inconclusive"
    """Or "error". Else "holds" or "refuted" for a claim, and "measured" for a worst case."""
    sizes: dict[Size, int] = field(default_factory=dict)
    ranks: Mapping[int, int] = field(default_factory=dict)
    matrices: int = 0
    """How many distinct matrices met the premises."""
    tries: int = 0
    every_matrix: Size | None = None
    """Up to this size every matrix was seen, in one order of its rows and columns at least."""
    proof: Proved = field(default_factory=Proved)
    file: str | None = None
    is_excused: bool = False
    """Whether an xfail mark foretold that it would not be the expected one."""

    @property
    def checked(self) -> int:
        return sum(self.sizes.values())

    @property
    def passed(self) -> bool:
        return self.verdict == self.claim.expect

    @property
    def is_surprise(self) -> bool:
        return not (self.passed or self.is_excused)

    @property
    def entries(self) -> list[Entry]:
        """A worst case's value at each width."""
        return self.witness.worst["sizes"] if self.witness and self.witness.worst else []

    @property
    def searched(self) -> str:
        columns, rows = map(max, zip(*self.sizes, (0, 0)))
        return f"{counted(self.checked, 'instance')} up to {size_in_words((columns, rows))}"

    @property
    def evidence(self) -> str:
        return "; ".join(dict.fromkeys(filter(None, [*self._findings(), *self.caveats])))

    def _findings(self) -> Iterator[str]:
        claim = self.claim
        if self.error:
            yield f"the {'function' if claim.sense else 'claim'} is broken"
            return
        if claim.sense:
            yield summary(self.entries)
        elif self.witness:
            n, m = size = self.witness.case.size
            what = f"{n}x{m} witness" if m else f"witness of {size_in_words(size)}"
            rows = self.smallest and n > 1 and claim.limits[1]
            limit = f" up to {counted(rows, 'row')}" if rows else ""
            yield f"{what}, smallest {'possible' if self.smallest else 'found'}{limit}"
        if self.cut_short:
            yield f"the run was cut short: {self.cut_short}"
        elif self.verdict == "inconclusive":
            met, tries = counted(self.checked, "instance"), counted(self.tries, "try", "tries")
            few = f"only {met} met the premises, in {tries}"
            yield "no instance was seen to meet the premises" if claim.sense else few
        if self.sizes and not claim.sense and (self.cut_short or self.verdict == "holds"):
            text = (
                "" if self.witness or self.proof.is_full else "no counterexample in "
            ) + self.searched
            if claim.limits[1]:
                text += f", on {counted(self.matrices, 'matrix', 'matrices')}"
                if self.every_matrix and not self.proof.covers(self.every_matrix):
                    text += f" (every shape up to {size_in_words(self.every_matrix)})"
            yield text
        stopped = self.proof.stopped
        yield f"no further proof: {stopped}" if claim.sense and stopped else self.proof.words

    def to_json(self) -> dict[str, Any]:
        common = self.claim.to_json() | {
            key: getattr(self, key)
            for key in ("verdict", "exact", "evidence", "file", "error", "error_instance", "notes")
        }
        common["seconds"], witness = round(self.seconds, 3), self.witness
        if self.claim.sense:
            del common["expect"]
            return {**common, "sense": self.claim.sense, "sizes": self.entries}
        return {
            **common,
            "checked": self.checked,
            **self.proof.to_json(),
            "counterexample": witness and witness.instance,
            "violation_in_words": witness and witness.in_words,
            **{
                key: witness and getattr(witness, key)
                for key in ("violation", "found_by", "certificate", "lps")
            },
            "example": self.example and self.example.to_json(),
            "smallest": self.smallest,
            "sizes": [{"columns": n, "rows": m, "count": k} for (n, m), k in self.sizes.items()],
            "matrices": self.matrices,
            "every_matrix": size_json(self.every_matrix),
            "ranks": [{"rank": rank, "count": k} for rank, k in sorted(self.ranks.items())],
        }


def _gathered(claim: Description, findings: Sequence[Finding], tally: Tally) -> Verdict:
    verdict = Verdict(claim, sizes=tally.sizes(), ranks=tally.ranks, matrices=len(tally.matrices))
    verdict.tries = verdict.checked + tally.unmet
    for finding in findings:
        verdict.seconds = max(verdict.seconds, finding.seconds)
        verdict.exact &= finding.exact
        verdict.stale = verdict.stale or finding.stale
        verdict.cut_short = verdict.cut_short or finding.cut_short
        verdict.example = verdict.example or finding.example
        verdict.caveats += [k for k in finding.caveats if k not in verdict.caveats]
        verdict.notes += [k for k in finding.notes if k not in verdict.notes]
    return verdict


def _take_proof(verdict: Verdict, proofs: Sequence[Proof], tally: Tally) -> None:
    claim = verdict.claim
    if verdict.exact:
        proved = join(proofs, verdict.sizes, claim.limits)
        verdict.proof = proved._replace(unknowns=claim.unknowns)
    else:
        verdict.proof, proofs = Proved(stopped=NOT_EXACT), []
    seen = tally.listed | decided_by(proofs).up_to_order
    verdict.every_matrix = corner_of(seen, list(verdict.sizes), empty_sizes(proofs))


def merge(claim: Description, findings: Sequence[Finding], shares: int) -> Verdict:
    """`findings` may lack some `shares`, or hold unfinished ones."""
    tally, tallies = Tally(), [finding.tally for finding in findings if finding.tally]
    for part in tallies:
        tally.absorb(part)
    verdict, proofs = _gathered(claim, findings, tally), [finding.proof for finding in findings]
    if (lost := shares - sum(finding.complete for finding in findings)) > 0:
        # A lost share may hold the counterexample, which may even be what killed its worker.
        what = "it was" if shares == 1 else f"{lost} of {shares} shares of the work were"
        verdict.cut_short = verdict.cut_short or f"{what} interrupted or lost"
    witnesses = [finding.witness for finding in findings if finding.witness]
    errors = [(finding.error, finding.error_instance) for finding in findings if finding.error]
    if not claim.sense:
        covers = decided_by(proofs).covers
        errors += [(IN_A_PROOF, k.instance) for k in witnesses if covers(k.case.size)]
    if errors:
        verdict.verdict = "error"
        verdict.error, verdict.error_instance = errors[0]
        return verdict
    verdict.witness = witness = min(witnesses, key=lambda k: simplicity(k.case), default=None)
    if claim.sense:
        if verdict.entries and not verdict.cut_short:
            verdict.verdict, verdict.proof = "measured", Proved(stopped=proofs[0].stopped)
        return verdict
    # An interrupted share has told how far it came. Of a lost one, not even the grade is known.
    if len(tallies) >= shares if verdict.cut_short else not witness:
        _take_proof(verdict, proofs, tally)
    if witness:
        least = [f.witness.case.size for f in findings if f.witness and f.smallest]
        verdict.verdict, verdict.smallest = "refuted", verdict.exact and witness.case.size in least
    elif not verdict.cut_short and (
        verdict.proof or verdict.checked >= ENOUGH or 0 < verdict.tries <= 10 * verdict.checked
    ):
        verdict.verdict = "holds"
    return verdict
