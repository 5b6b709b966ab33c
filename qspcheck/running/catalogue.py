"""The claims and stores that a command sees: the user's in the current folder, and the shipped."""

import sys
from collections.abc import Sequence
from contextlib import redirect_stdout
from difflib import get_close_matches
from pathlib import Path
from typing import Any, NamedTuple

from qspcheck.engines.explain import explain, published_witness, why_no_witness
from qspcheck.errors import InputError
from qspcheck.evidence import checker
from qspcheck.evidence.store import Store, Stored, read_stored
from qspcheck.evidence.witness import Description, Witness
from qspcheck.evidence.worst import entries_of
from qspcheck.predicate.judge import BrokenClaim, Judge
from qspcheck.running.dispatch import describe, examine
from qspcheck.running.docstrings import docstring_warnings
from qspcheck.running.loading import claim_modules, load, modules_defining
from qspcheck.running.locating import Located, locate
from qspcheck.running.shipped import shipped_folder
from qspcheck.running.variants import Variant
from qspcheck.settings import Settings
from qspcheck.statement import Claim, WorstCase

_REPLAY = Settings(engines=())


class Entry(NamedTuple):
    """A claim with its stored witness, replayed if the claim's code is at hand."""

    claim: Description
    witness: Witness | None = None
    example: Witness | None = None
    file: Path | None = None
    note: str | None = None

    def to_json(self) -> dict[str, Any]:
        about = {**self.claim.to_json(), "file": self.file and str(self.file), "note": self.note}
        witness = self.witness
        if self.claim.sense:
            worst = (witness and witness.worst) or {"cases": []}
            return about | {
                "sense": self.claim.sense,
                "cases": worst["cases"],
                "sizes": entries_of(worst),
            }
        return about | {
            "counterexample": witness and witness.instance,
            "violation": witness and witness.violation,
            "violation_in_words": (witness and witness.in_words) or None,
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
        stores = (
            [self._store, self._shipped_store] if name in self._shipped_names else [self._store]
        )
        return next((store.path(name) for store in stores if store.path(name).exists()), None)

    def stored(self, name: str) -> Stored | None:
        path = self.stored_file(name)
        return read_stored(path, self._name(name)) if path else None

    def entry(self, name: str, settings: Settings = _REPLAY) -> Entry:
        """A file holds no proofs, so a worst case has only those of a run with these `settings`."""
        name = self._name(name)
        variant, path, stored = self.variants.get(name), self.stored_file(name), self.stored(name)
        problem = stored and checker.verify(str(path)).get("problem")
        damage = f"The certificate in {path} is wrong: {problem}." if problem else None
        if stored and (variant is None or variant.obstacle):
            if damage:
                raise InputError(damage)
            why = (
                variant.obstacle
                if variant
                else "its module was not found; name it with --claims PATH"
            )
            claim = describe(variant.claim) if variant else stored.claim
            return Entry(claim, stored.witness, None, path, f"It was not replayed: {why}.")
        if variant is None:
            raise self._unknown(name, self.names())
        with redirect_stdout(sys.stderr):
            witness, example, trouble = (
                _replayed(variant.claim, stored.witness, settings) if stored else _Replay()
            )
        notes = [trouble or damage, stored and variant.remark, *docstring_warnings(variant.claim)]
        return Entry(
            describe(variant.claim), witness, example, path, " ".join(filter(None, notes)) or None
        )


class _Replay(NamedTuple):
    witness: Witness | None = None
    example: Witness | None = None
    trouble: str | None = None


def _replayed(claim: Claim, witness: Witness, settings: Settings) -> _Replay:
    """The witness, certified and explained afresh, or why it is one no longer."""
    if isinstance(claim, WorstCase) != bool(witness.worst):
        return _Replay(
            trouble="Its file is of the other kind: a worst case is not a counterexample."
        )
    if isinstance(claim, WorstCase):
        finding = examine(claim, settings, stored=witness)
        if finding.error:
            return _Replay(trouble=f"The function is broken: {finding.error}")
        is_new = (
            finding.witness and finding.witness.worst_case["value"] != witness.worst_case["value"]
        )
        change = finding.stale or ("a worse instance is now known" if is_new else None)
        return _Replay(
            finding.witness, None, change and f"It has changed: {change}. Run it with pytest again."
        )
    judge = Judge(claim, Settings.timeout)

    def replay() -> _Replay:
        if reason := why_no_witness(judge, witness.case):
            return _Replay(
                trouble=f"The stored instance no longer refutes the claim, since {reason}."
            )
        fresh, example = explain(judge, witness.case, witness.found_by), published_witness(judge)
        return _Replay(fresh, example and explain(judge, example))

    try:
        return judge.session(replay)
    except BrokenClaim as broken:
        return _Replay(trouble=f"The claim is broken: {broken}")
