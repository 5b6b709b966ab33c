"""One claim for each value of a parameter: its name, its statement and its plain function."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import wraps
from hashlib import sha256
from typing import Any

from qspcheck.inputs.names import MAX_NAME_BYTES
from qspcheck.predicate.constants.meanings import as_written
from qspcheck.problem.numbers import plain
from qspcheck.statement import Claim, signature_of

_DIGEST = 8


def as_typed(value: Any) -> Any:
    """0.1 as 1/10. Not for a fixture's float, which may be a constant with another meaning."""
    meant = as_written(float(value)) if isinstance(value, float) else None
    return plain(meant) if isinstance(meant, Fraction) else value


def _written(value: Any) -> str:
    """The same in every run, as it goes into the store: so never an address in memory."""
    if isinstance(value := as_typed(value), Fraction):
        return str(value)
    if type(value) in (list, tuple):
        return f"({', '.join(map(_written, value))})"
    text = getattr(value, "__name__", None) or repr(value)
    return f"a {type(value).__name__}" if " at 0x" in text else f"{text:.80}"


def safe_names(name: str, ids: Sequence[str]) -> list[str]:
    """A name for each of pytest's ids, all different, and fit for a file on any system."""

    def spelt(id: str) -> str:
        signed = re.sub(r"(?<![^-])-(?=\d)", "minus_", unicodedata.normalize("NFKC", id))
        return f"{name}__{re.sub(r'[^A-Za-z0-9]+', '_', signed).strip('_')}" if id else name

    names = [spelt(id) for id in ids]
    folded = [each.casefold() for each in names]
    for k, (id, each) in enumerate(zip(ids, names)):
        if folded.count(folded[k]) > 1 or len(each.encode()) > MAX_NAME_BYTES:
            stem = each.encode()[: MAX_NAME_BYTES - _DIGEST - 1].decode(errors="ignore")
            digest = sha256(repr((id, ids[:k].count(id))).encode()).hexdigest()
            names[k] = f"{stem}_{digest[:_DIGEST]}"
    return names


def how_to_quantify(name: str) -> str:
    return (
        f'if {name} is to range over numbers, vectors or matrices, write forall={{"{name}": '
        "number()} in the decorator, or vector() or matrix(), all from qspcheck.strategies"
    )


def renamed(claim: Claim, name: str, values: Mapping[str, Any]) -> Claim:
    """The claim under the name of one of its variants, with the values told in its statement."""
    if name == claim.name:
        return claim
    told = ", ".join(f"{key} = {_written(values[key])}" for key in sorted(values))
    statement = f"{claim.statement} With {told}.".strip() if told else claim.statement
    return replace(claim, name=name, statement=statement, origin=claim)


def bound(claim: Claim, values: Mapping[str, Any]) -> Claim:
    """The claim with these values for its further parameters."""
    function, by_name = claim.predicate, dict(values)
    further = list(signature_of(function).parameters.values())[1 + claim.domain.start :]
    by_place = [by_name.pop(k.name, k.default) for k in further if k.kind is k.POSITIONAL_ONLY]

    @wraps(function)
    def with_values(*given: Any, **named: Any) -> Any:
        return function(*given, *by_place, **named, **by_name)

    return replace(claim, predicate=with_values, origin=claim.origin or claim) if values else claim
