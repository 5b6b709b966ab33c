"""The claims and stores that a command sees: the user's in the current folder, and the shipped."""

import sys
from collections import ChainMap
from collections.abc import Sequence
from contextlib import redirect_stdout
from difflib import get_close_matches
from pathlib import Path
from typing import Any, NamedTuple

from qspcheck.engines.driver import examine
from qspcheck.engines.explain import describe
from qspcheck.errors import InputError
from qspcheck.evidence import checker
from qspcheck.evidence.store import Store, Stored, read_stored
from qspcheck.evidence.witness import Description, Witness
from qspcheck.evidence.worst import entries_of
from qspcheck.predicate.docstrings import docstring_warnings
from qspcheck.running.loading import claim_modules, load, modules_defining
from qspcheck.running.locating import locate
from qspcheck.running.shipped import shipped_folder
from qspcheck.settings import Settings
from qspcheck.statement import Claim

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
            "violation_in_words": witness and witness.in_words,
        }


class Catalogue:
    def __init__(
        self, paths: Sequence[Path] = (), store: Path | None = None, wanted: str | None = None
    ) -> None:
        """`paths` take the place of ./claims, and `store` of ./counterexamples.

        `wanted` is a name or a path. Its name becomes the attribute `wanted`.
        """
        name, self._file, module = locate(wanted or "")
        paths = [module, *paths] if module else paths
        if store and not store.is_dir():
            raise InputError(f"{store}: there is no such folder")
        self._store = Store(store or Path("counterexamples"))
        shipped, errors = claim_modules([shipped_folder() / "claims"]), list[InputError]()
        own = claim_modules(paths or list(Path().glob("claims")))
        self.own_modules = [path for path in own if path not in shipped]
        self._own = load(self.own_modules, errors)
        self.variants = ChainMap(self._own, load(shipped, errors, shipped=True))
        """A user's claim hides a shipped one of the same name."""
        if name and not (paths or errors or name in self.variants):
            self._own |= load(modules_defining(name), errors)
        if module and not name:
            name = self._only_claim(module, errors)
        # A broken module need not stand in the way of a claim from another.
        if errors and name not in self.variants:
            raise errors[0]
        self.wanted = name

    def _only_claim(self, module: Path, errors: list[InputError]) -> str:
        homes = {name: Path(k.claim.location[0]).resolve() for name, k in self.variants.items()}
        names = [name for name in homes if homes[name] == module.resolve()]
        if len(names) == 1:
            return names[0]
        choice = f": {', '.join(names)}. Name one, as in {module}::NAME" if names else ""
        raise errors[0] if errors else InputError(f"{module} has {len(names)} claims{choice}")

    def names(self) -> list[str]:
        return list(dict.fromkeys([*self.variants, *self._store.names()]))

    def _unknown(self, name: str, known: list[str]) -> InputError:
        if each := [k for k in known if k.startswith(f"{name}__")]:
            return InputError(f"{name} is parametrized; name one of {', '.join(each)}")
        close = get_close_matches(name, known, n=1)
        hint = f"Did you mean {close[0]}?" if close else "`qspcheck list` has the names."
        return InputError(f"no claim is named {name!r:.80}. {hint} --claims PATH looks elsewhere.")

    def claim(self, name: str) -> Claim:
        if name not in self.variants:
            raise self._unknown(name, list(self.variants))
        if obstacle := self.variants[name].obstacle:
            raise InputError(f"{name}: {obstacle}")
        return self.variants[name].claim

    def stored_file(self, name: str) -> Path | None:
        if self._file and name == self.wanted:
            return self._file
        paths = [self._store.path(name)]
        if name in self.variants and name not in self._own:
            paths.append(Store(shipped_folder() / "counterexamples").path(name))
        return next(filter(Path.exists, paths), None)

    def stored(self, name: str) -> Stored | None:
        path = self.stored_file(name)
        return read_stored(path, name) if path else None

    def entry(self, name: str, settings: Settings = _REPLAY) -> Entry:
        """A file holds no proofs, so a worst case has only those of a run with these `settings`."""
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
        entry = Entry(describe(variant.claim), file=path)
        if stored:
            with redirect_stdout(sys.stderr):
                entry = _replayed(entry, variant.claim, stored.witness, settings)
        notes = [
            entry.note or damage,
            stored and variant.remark,
            *docstring_warnings(variant.claim),
        ]
        return entry._replace(note=" ".join(filter(None, notes)) or None)


def _replayed(entry: Entry, claim: Claim, stored: Witness, settings: Settings) -> Entry:
    """With the witness certified and explained afresh, or a note of why it is one no longer."""
    if bool(claim.sense) != bool(stored.worst):
        return entry._replace(
            note="Its file is of the other kind: a worst case is not a counterexample."
        )
    finding = examine(claim, settings if claim.sense else _REPLAY, stored={claim.name: stored})
    if finding.error:
        return entry._replace(note=f"The function is broken: {finding.error}")
    witness, change = finding.witness, finding.stale
    if witness and witness.worst and witness.worst_case["value"] != stored.worst_case["value"]:
        change = change or "a worse instance is now known"
    note = change and f"It has changed: {change}. Run it with pytest again."
    return entry._replace(witness=witness, example=finding.example, note=note)
