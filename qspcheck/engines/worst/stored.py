"""Between the record and the plain data of a worst case. docs/worst-cases.md has its format."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from math import inf

from qspcheck.engines.prove.budget import OutOfWork
from qspcheck.engines.worst.record import FAMILY_WORK, Extreme, Record
from qspcheck.evidence import checker
from qspcheck.evidence.certificate import certify
from qspcheck.evidence.family import Family
from qspcheck.evidence.witness import Witness
from qspcheck.evidence.worst import UNBOUNDED, Entry
from qspcheck.predicate.one_instance import completions
from qspcheck.problem.instance import Case
from qspcheck.problem.numbers import to_json


class Stored:
    def __init__(self, record: Record, witness: Witness | None) -> None:
        self._record, self._domain, self._sense = record, record.domain, record.judge.claim.sense
        self._known = (witness and witness.worst) or {"cases": []}
        self.replayed: list[Extreme] = []
        self._set_aside: list[Entry] = list(self._known.get("set_aside", ()))
        """Cases from when the domain, a premise or the sense was another. They may come back."""
        self.example: Case | None = None

    def _again(self, entry: Entry) -> Extreme | None:
        record = self._record
        member = record.confirmed(record.judge.admitted(Case.from_json(entry["instance"])))
        record.meter.left = FAMILY_WORK
        # Unless its member still applies, a family may not even have the domain's variables.
        if member and (family := entry.get("family")):
            with suppress(OutOfWork):
                # If its `from` is still true, a smaller one is no reason to write the file again.
                return record.followed(Family.from_json(family), family["from"]) or member
        return member

    def replay(self) -> str | None:
        """No stored value is trusted: each instance or family is run again. Says what changed."""
        stale = None
        for entry in [*self._known["cases"], *self._set_aside]:
            if extreme := self._again(entry):
                self.replayed.append(extreme)
                self._record.offer(extreme)
            if entry in self._set_aside:
                continue
            if not extreme or self._known["sense"] != self._sense:
                stale = "a stored case no longer applies, and was set aside"
                self._set_aside.append(entry)
            elif self._entry(extreme)["value"] != entry["value"]:
                stale = "a stored case no longer has its value"
        if example := self._record.judge.claim.example:
            self._take_example(example)
        return stale

    def _take_example(self, example: Case) -> None:
        """It counts whatever its size, as a claim's example does."""
        record, judge = self._record, self._record.judge
        reason = self._domain.why_not(example)
        cases = [] if reason else list(map(judge.admitted, completions(self._domain, example)))
        if not (met := list(filter(None, map(record.confirmed, cases)))):
            if not reason:
                run = judge.run(cases[-1])
                reason = run.left_out or f"it fails `{run.why_unmet}`"
            raise judge.broken(f"its example has no value: {reason}", example)
        worst = max(met, key=lambda extreme: extreme.rank)
        self.example = worst.case
        self.replayed.append(worst)
        record.offer(worst, is_given=True)

    def _entry(self, extreme: Extreme) -> Entry:
        score, case, family, course = extreme
        value = UNBOUNDED if isinstance(score, float) else to_json(self._record.sign * score)
        entry = {"columns": case.p.n, "value": value, "attained": not family}
        entry["instance"] = case.to_json()
        if family:
            entry["family"] = {**family.to_json(), **course}
        return entry

    def _sizes(self, proofs: Mapping[int, str | None]) -> Iterator[Entry]:
        given = [self.example.p.n] if self.example else []
        for n in sorted({*range(1, self._domain.max_columns + 1), *given}):
            worst = self._record.worst(n)
            if worst and (n in proofs or n in given or worst.score == inf):
                # Nothing is worse than unbounded.
                proof = "all" if worst.score == inf else proofs.get(n)
                proof = None if self._record.judge.floats else proof
                yield {**self._entry(worst), "columns": n, "proof": proof}

    def witness(self, proofs: Mapping[int, str | None]) -> Witness | None:
        """The worst instance, with every case to be stored. `proofs` has the finished widths."""
        record = self._record
        kept = [k for n, k in record.by_width.items() if record.worst(n) is k]
        # One with more rows than the domain now allows does not count, but must not be lost.
        for extreme in self.replayed:
            if extreme.case.p.m > self._domain.max_rows and extreme not in kept:
                kept.append(extreme)
        kept.sort(key=lambda extreme: extreme.case.size)
        cases = [{**self._entry(k), "certificate": certify(k.case)} for k in kept]
        for case in cases:
            checker.check(case)
        if not cases:
            return None
        _, worst = max(zip(kept, cases), key=lambda pair: pair[0].rank)
        known = {"sense": self._sense, "cases": cases, "sizes": list(self._sizes(proofs))}
        instances = [case["instance"] for case in cases]
        if rest := [entry for entry in self._set_aside if entry["instance"] not in instances]:
            known["set_aside"] = rest
        return Witness(worst["instance"], worst["certificate"], "", worst=known)
