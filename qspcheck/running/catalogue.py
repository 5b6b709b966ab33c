"""The claims and stores that a command sees: the user's in the current folder, and the shipped."""

import sys
from collections.abc import Sequence
from contextlib import redirect_stdout
from difflib import get_close_matches
from pathlib import Path
from typing import Any, NamedTuple

from qspcheck.engines.driver import examine
from qspcheck.engines.explain import explain, published_witness, why_no_witness
from qspcheck.errors import InputError
from qspcheck.evidence import checker
from qspcheck.evidence.store import Store, Stored, read_stored
from qspcheck.evidence.witness import Description, Witness
from qspcheck.predicate.judge import BrokenClaim, Judge
from qspcheck.running.dispatch import describe
from qspcheck.running.docstrings import docstring_warnings
from qspcheck.running.loading import claim_modules, load, modules_defining
from qspcheck.running.locating import Located, locate
from qspcheck.running.shipped import shipped_folder
from qspcheck.running.variants import Variant
from qspcheck.settings import Settings
from qspcheck.statement import Claim, WorstCase


class Entry(NamedTuple):
    """A claim with its stored witness, replayed if the claim's code is at hand."""

    claim: Description
    witness: Witness | None = None
    example: Witness | None = None
    file: Path | None = None
    note: str | None = None

    def to_json(self) -> dict[str, Any]:
        about = {"file": self.file and str(self.file), "note": self.note}
        if self.claim.sense:
            cases = self.witness.worst["cases"] if self.witness and self.witness.worst else []
            return {**self.claim.to_json(), "sense": self.claim.sense, "cases": cases, **about}
        return {
            **self.claim.to_json(),
            "counterexample": self.witness and self.witness.instance,
            "violation": self.witness and self.witness.violation,
            "violation_in_words": (self.witness and self.witness.in_words) or None,
            **about,
        }


def _only_claim(module: Path, variants: dict[str, Variant], errors: list[InputError]) -> str:
    home = module.resolve()
    names = [k for k, v in variants.items() if Path(v.claim.location[0]).resolve() == home]
    if len(names) == 1:
        return names[0]
    if errors:
        raise errors[0]
    choice = f": {', '.join(names)}. Name one, as in {module}::NAME" if names else ""
    raise InputError(f"{module} has {len(names)} claims{choice}")


class Catalogue:
    def __init__(
        self, paths: Sequence[Path] = (), store: Path | None = None, wanted: str | None = None
    ) -> None:
        """`paths` take the place of ./claims, and `store` of ./counterexamples.

        `wanted` is a name or a path, and may be given again to ask for that claim.
        """
        self._given = wanted
        wanted, self._file, module = locate(wanted) if wanted else Located(None)
        paths = [module, *paths] if module else paths
        if store is not None and not store.is_dir():
            raise InputError(f"{store}: there is no such folder")
        shipped = claim_modules([shipped_folder() / "claims"])
        own = claim_modules(paths or list(Path().glob("claims")))
        self.own_modules = [path for path in own if path not in shipped]
        own_claims, errors = load(self.own_modules)
        shipped_claims, shipped_errors = load(shipped, shipped=True)
        errors += shipped_errors
        if module and not wanted:
            wanted = _only_claim(module, shipped_claims | own_claims, errors)
        self._wanted = wanted
        if wanted and not paths and not errors and wanted not in own_claims | shipped_claims:
            nearby, errors = load(modules_defining(wanted))
            own_claims |= nearby
        # A broken module need not stand in the way of a claim from another.
        if errors and wanted not in own_claims | shipped_claims:
            raise errors[0]
        self.variants = shipped_claims | own_claims
        """A user's claim hides a shipped one of the same name."""
        self.claims = {name: variant.claim for name, variant in self.variants.items()}
        self._store = Store(store or Path("counterexamples"))
        self._shipped_store = Store(shipped_folder() / "counterexamples")
        self._shipped_names = shipped_claims.keys() - own_claims.keys()

    def names(self) -> list[str]:
        return list(dict.fromkeys([*self.claims, *self._store.names()]))

    def _name(self, given: str) -> str:
        return self._wanted if self._wanted and given == self._given else given

    def _unknown(self, name: str, known: list[str]) -> InputError:
        if each := [k for k, c in self.claims.items() if c.origin and c.origin.name == name]:
            return InputError(f"{name} is parametrized; name one of {', '.join(each)}")
        close = get_close_matches(name, known, n=1)
        hint = f"Did you mean {close[0]}?" if close else "`qspcheck list` has the names."
        return InputError(f"no claim is named {name!r:.80}. {hint} --claims PATH looks elsewhere.")

    def claim(self, name: str) -> Claim:
        if (name := self._name(name)) not in self.claims:
            raise self._unknown(name, list(self.claims))
        if obstacle := self.variants[name].obstacle:
            raise InputError(f"{name}: {obstacle}")
        return self.claims[name]

    def stored_file(self, name: str) -> Path | None:
        if (name := self._name(name)) == self._wanted and self._file:
            return self._file
        stores = [self._store] + [self._shipped_store] * (name in self._shipped_names)
        return next((store.path(name) for store in stores if store.path(name).exists()), None)

    def stored(self, name: str) -> Stored | None:
        path = self.stored_file(name)
        return read_stored(path, self._name(name)) if path else None

    def entry(self, name: str) -> Entry:
        entry = self._entry(name := self._name(name))
        warnings = docstring_warnings(self.claims[name]) if name in self.claims else []
        return entry._replace(note=" ".join(filter(None, [entry.note, *warnings])) or None)

    def _entry(self, name: str) -> Entry:
        claim, path, stored = self.claims.get(name), self.stored_file(name), self.stored(name)
        if stored is None:
            if claim is None:
                raise self._unknown(name, self.names())
            return Entry(describe(claim))
        result = checker.verify(str(path))
        damage = (
            result.get("problem") and f"The certificate in {path} is wrong: {result['problem']}."
        )
        if claim is None:
            if damage:
                raise InputError(damage)
            note = "Its module was not found, so it was not replayed; name it with --claims PATH."
            return Entry(stored.claim, stored.witness, None, path, note)
        variant = self.variants[name]
        if variant.obstacle:
            if damage:
                raise InputError(damage)
            note = f"It was not replayed: {variant.obstacle}."
            return Entry(describe(claim), stored.witness, None, path, note)
        if isinstance(claim, WorstCase) != bool(stored.witness.worst):
            note = f"{path} is of the other kind: a worst case is not a counterexample."
            return Entry(describe(claim), file=path, note=note)
        with redirect_stdout(sys.stderr):
            entry = replayed(claim, stored.witness)
        notes = filter(None, [entry.note or damage, variant.remark])
        return entry._replace(file=path, note=" ".join(notes) or None)


def replayed(claim: Claim, witness: Witness) -> Entry:
    """The witness, certified and explained afresh, or a note of why it is one no longer."""
    if isinstance(claim, WorstCase):
        finding = examine(claim, Settings(engines=()), stored=witness)
        trouble = finding.error and f"The function is broken: {finding.error}"
        stale = finding.stale and f"It has changed: {finding.stale}. Run it with pytest again."
        return Entry(describe(claim), finding.witness, note=trouble or stale)
    judge = Judge(claim, Settings.timeout)

    def replay() -> Entry:
        if reason := why_no_witness(judge, witness.case):
            note = f"The stored instance no longer refutes the claim, since {reason}."
            return Entry(describe(claim), note=note)
        fresh = explain(judge, witness.case, witness.found_by)
        example = published_witness(judge)
        return Entry(describe(claim), fresh, example and explain(judge, example))

    try:
        return judge.session(replay)
    except BrokenClaim as broken:
        return Entry(describe(claim), note=f"The claim is broken: {broken}")
