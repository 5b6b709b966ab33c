"""`qspcheck list`: every claim, and its stored counterexample."""

import argparse
from typing import TYPE_CHECKING

from qspcheck.commands.common import add_catalogue, catalogue_of, print_json
from qspcheck.errors import InputError
from qspcheck.evidence.phrases import size_in_words

if TYPE_CHECKING:
    from qspcheck.running.catalogue import Catalogue, Entry


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_catalogue(parser)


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
    from qspcheck.report.terminal import show

    catalogue = catalogue_of(arguments)
    listed = [_listed(catalogue, name) for name in catalogue.names()]
    claims = [entry for entry in listed if not entry.claim.sense]
    worst = [entry for entry in listed if entry.claim.sense]
    if arguments.json:
        print_json(
            {"claims": [k.to_json() for k in claims], "worst_cases": [k.to_json() for k in worst]}
        )
        return 0
    tables = [Table(("claim", "expect", "witness", "statement"), list(map(_row, claims)))]
    if worst:
        tables.append(
            Table(("worst case", "sense", "worst found", "quantity"), list(map(_row, worst)))
        )
    notes = [Paragraph(entry.note, entry.claim.name) for entry in listed if entry.note]
    hint = Paragraph("Witness sizes are columns x rows. `qspcheck show NAME` explains one.")
    show([*tables, *notes, hint])
    return 0
