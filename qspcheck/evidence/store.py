"""The folder of stored counterexamples. A file that cannot be read is never written over."""

import json
import os
import re
import sys
import unicodedata
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from glob import glob
from pathlib import Path
from typing import Any, NamedTuple

from qspcheck.errors import InputError
from qspcheck.evidence import checker
from qspcheck.evidence.forms import or_else, parse_document, require, tidy, tidy_case, tidy_instance
from qspcheck.evidence.order import simplicity
from qspcheck.evidence.verdict import Verdict
from qspcheck.evidence.witness import Description, Witness
from qspcheck.evidence.worst import Entry
from qspcheck.inputs.atomic import write_atomically
from qspcheck.inputs.names import check_name, is_device
from qspcheck.inputs.text import read_text, reading

_LINE = 100


class Stored(NamedTuple):
    claim: Description
    """As it stood when the file was written."""
    witness: Witness


def _layout(value: Any, indent: str = "") -> str:
    """JSON with each short part on one line, so that matrices can be read and diffs are small."""
    flat, inner = json.dumps(value), indent + "  "
    if len(indent + flat) <= _LINE or not isinstance(value, list | dict):
        return flat
    if isinstance(value, list):
        return "[\n" + ",\n".join(inner + _layout(item, inner) for item in value) + f"\n{indent}]"
    lines = [f"{inner}{json.dumps(key)}: {_layout(item, inner)}" for key, item in value.items()]
    return "{\n" + ",\n".join(lines) + f"\n{indent}}}"


def document(claim: Description, witness: Witness) -> dict[str, Any]:
    described = {"statement": claim.statement, "source": claim.source, "domain": claim.domain}
    said = {"found_by": witness.found_by, "violation": witness.violation}
    facts = {"instance": witness.instance, "certificate": witness.certificate}
    if witness.worst:
        said, facts["worst_case"] = {}, _lasting(witness.worst)
    return {"format": checker.format_of(facts), "claim": claim.name, **described, **said, **facts}


def _lasting(worst: dict[str, Any], change: Callable[[Entry], Entry] = dict) -> dict[str, Any]:
    """Without what belongs to one run: its proofs, and the points that the function returned."""
    lasting = {"sense": worst["sense"]}
    for key in ("cases", "set_aside") if "set_aside" in worst else ("cases",):
        lasting[key] = [
            change({name: part for name, part in entry.items() if name not in ("proof", "points")})
            for entry in worst[key]
        ]
    return lasting


def _parse(content: str, wanted: str | None) -> Stored:
    data = parse_document(content)
    text = {key: value for key, value in data.items() if isinstance(value, str)}.get
    require(name := text("claim", ""), f'it lacks "claim": "{wanted or "NAME"}"')
    require(wanted in (None, name), f"it is the file of the claim {name!r:.80}, not of {wanted}")
    check_name(name)
    claim, worst = Description(name, text("statement", ""), text("source"), text("domain")), None
    with or_else("it is damaged"):
        instance = tidy_instance(data["instance"])
        if "worst_case" in data:
            worst = _lasting(data["worst_case"], tidy_case)
            require(worst["sense"] in ("max", "min"), 'the sense is neither "max" nor "min"')
            require(instance in [k["instance"] for k in worst["cases"]], "its instance is no case")
            claim = claim._replace(sense=worst["sense"], expect="measured")
    certificate = tidy(data.get("certificate", {}))
    return Stored(
        claim, Witness(instance, certificate, text("violation", ""), text("found_by"), worst)
    )


# A run goes through the whole store after each claim.
_parse_once = cache(_parse)


def read_stored(path: Path, name: str | None = None) -> Stored:
    """A damaged file, or one of another claim than `name`, raises an InputError that names it."""
    with reading(path):
        return _parse(read_text(path, checker.MAX_BYTES), name)


def _why_better(ours: Witness, old: Witness, is_damaged: bool) -> str | None:
    """Damage alone is no reason to write over a file. A worse value or a smaller witness is."""
    if not (ours.worst and old.worst):
        return "ours is smaller" if simplicity(ours.case) < simplicity(old.case) else None
    before, now = ([case["value"] for case in worst["cases"]] for worst in (old.worst, ours.worst))
    if before != now:
        return "ours is worse"
    return None if is_damaged or old.worst == _lasting(ours.worst) else "its details have changed"


class Store:
    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def path(self, name: str) -> Path:
        check_name(name)
        path = self.folder / f"{name}.json"
        # Such a name gets a hyphen on every system, so that a store can be copied to Windows. The
        # first release stored it without one.
        if is_device(name) and (sys.platform == "win32" or not os.path.exists(path)):
            return self.folder / f"{name}-.json"
        return path

    def read(self, name: str) -> Stored | None:
        """None if there is no such file. A damaged one raises an InputError that names it."""
        path = self.path(name)
        try:
            path.stat()
        except (FileNotFoundError, NotADirectoryError):
            return None
        except OSError:
            pass  # Such as a folder that cannot be entered. Reading names the cause.
        return read_stored(path, name)

    def names(self) -> list[str]:
        # A disk of macOS may keep an accent apart from its letter.
        files = (unicodedata.normalize("NFC", k) for k in glob("*.json", root_dir=self.folder))
        return sorted(filter(str.isidentifier, {re.sub(r"-?\.json$", "", k) for k in files}))

    def readable(self) -> dict[str, Stored]:
        """Every file that can be read, to look at only. A damaged one is named by its own claim."""
        found = {}
        for name in self.names():
            with suppress(InputError):
                found[name] = _parse_once(read_text(self.path(name), checker.MAX_BYTES), name)
        return found

    def witnesses(self) -> dict[str, Witness]:
        """A claim starts from its own, and a worst case from all of them."""
        return {name: stored.witness for name, stored in self.readable().items()}

    def update(self, verdict: Verdict) -> bool:
        """Store the verdict's witness if it is due, with notes. True if the file now holds it."""
        name, witness = verdict.claim.name, verdict.witness
        path = self.path(name)
        try:
            old = self.read(name)
        except InputError as error:
            verdict.notes.append(f"{error}. It was left as it is; mend it or move it away.")
            return False
        if old and bool(old.claim.sense) != bool(verdict.claim.sense):
            other = "a worst case" if old.claim.sense else "a counterexample"
            verdict.notes.append(f"{path} holds {other}, so it was left as it is; move it away.")
            return False
        damage = old and not verdict.stale and checker.verify(str(path)).get("problem")
        why = old and witness and (verdict.stale or _why_better(witness, old.witness, bool(damage)))
        if witness and (why or not old):
            write_atomically(path, _layout(document(verdict.claim, witness)) + "\n")
            if old:
                verdict.notes.append(f"{path} was replaced: {why}.")
            return True
        if old and verdict.stale:
            verdict.notes.append(f"{path} was left, but can be deleted: {verdict.stale}.")
        elif damage:
            verdict.notes.append(
                f"{path} has a damaged certificate: {damage}. It was left as it is; "
                "delete it to have it written again."
            )
        return bool(old and witness and old.witness.instance == witness.instance)
