"""`qspcheck list`: every claim, and its stored counterexample."""

import argparse
from typing import TYPE_CHECKING

from qspcheck.commands.common import add_catalogue, answer, catalogue_of
from qspcheck.errors import InputError
from qspcheck.evidence.phrases import size_in_words

if TYPE_CHECKING:
    from qspcheck.running.catalogue import Catalogue, Entry

_HEADERS = {
    "claims": ("claim", "expect", "witness", "statement"),
    "worst_cases": ("worst case", "sense", "worst found", "quantity"),
}


add_arguments = add_catalogue


def _listed(catalogue: "Catalogue", name: str) -> "Entry":
    from qspcheck.engines.explain import describe
    from qspcheck.evidence.witness import Description
    from qspcheck.running.catalogue import Entry

    try:
        return catalogue.entry(name)
    except InputError as error:
        variant = catalogue.variants.get(name)
        return Entry(describe(variant.claim) if variant else Description(name), note=str(error))


def _row(entry: "Entry") -> tuple[str, ...]:
    claim, witness = entry.claim, entry.witness
    stored = size_in_words(witness.case.size) if witness else "-"
    if witness and witness.worst:
        stored = f"{witness.worst_case['value']} at {stored}"
    return claim.name, claim.sense or claim.expect, stored, claim.statement


def run(arguments: argparse.Namespace) -> int:
    from qspcheck.report.blocks import Paragraph, Table

    catalogue = catalogue_of(arguments)
    listed = [_listed(catalogue, name) for name in catalogue.names()]
    result, tables = {}, []
    for key, header in _HEADERS.items():
        entries = [k for k in listed if bool(k.claim.sense) == (key == "worst_cases")]
        result[key] = [entry.to_json() for entry in entries]
        if entries:
            tables.append(Table(header, list(map(_row, entries))))
    notes = [Paragraph(entry.note, entry.claim.name) for entry in listed if entry.note]
    hint = Paragraph("Witness sizes are columns x rows. `qspcheck show NAME` explains one.")
    answer(arguments, result, *tables, *notes, hint)
    return 0
