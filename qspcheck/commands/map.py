"""`qspcheck map`: where a claim holds and where it breaks, over the classes of c and D."""

import argparse
import sys
from collections.abc import Iterator
from contextlib import redirect_stdout
from itertools import product
from typing import TYPE_CHECKING

from qspcheck.commands.common import add_catalogue, add_effort, catalogue_of, print_json
from qspcheck.errors import InputError
from qspcheck.report.blocks import Block, Heading, Paragraph, Table
from qspcheck.running.progress import StatusLine
from qspcheck.settings import Settings

if TYPE_CHECKING:
    from qspcheck.engines.premise_map import Cell
    from qspcheck.evidence.verdict import Verdict


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("name", metavar="NAME", help="a claim, as in `qspcheck list`")
    for part in "cD":
        parser.add_argument(
            f"--{part}", metavar="LIST", help=f"only these classes of {part}, with commas between"
        )
    add_effort(parser)
    add_catalogue(parser)


def _classes(part: str, given: str | None, names: tuple[str, ...]) -> list[str]:
    known = dict.fromkeys(names)
    chosen = [name.strip() for name in given.split(",")] if given else known
    if not set(chosen) <= set(known):
        raise InputError(f"--{part} is {given!r}; it must name some of {', '.join(known)}")
    return [name for name in known if name in chosen]


def _blocks(verdicts: "dict[Cell, Verdict]", cs: list[str], Ds: list[str]) -> Iterator[Block]:
    from qspcheck.report.account import instance_matrices

    # Cells that share a witness, or an error, share a number.
    numbers: dict[str, str] = {}
    cells, details = dict.fromkeys(product(cs, Ds), "not run"), list[Block]()
    for cell, verdict in verdicts.items():
        witness = verdict.witness
        key = repr(witness.instance) if witness else verdict.error or ""
        if key and key not in numbers:
            numbers[key] = number = f"[{len(numbers) + 1}]"
            if witness:
                details.append(Paragraph(witness.in_words or witness.violation, number))
                details.append(instance_matrices(witness.instance))
            else:
                details.append(Paragraph(key, number))
            details.append(Paragraph(""))
        cells[cell] = f"{verdict.verdict} {numbers.get(key, '')}"
    yield Table(["", *(f"c {c}" for c in cs)], [[f"D {D}", *(cells[c, D] for c in cs)] for D in Ds])
    yield from details


def run(arguments: argparse.Namespace) -> int:
    from qspcheck.engines.premise_map import premise_map, widest
    from qspcheck.report.terminal import show
    from qspcheck.statement import WorstCase

    catalogue = catalogue_of(arguments)
    claim = catalogue.claim(catalogue.wanted)
    if isinstance(claim, WorstCase):
        raise InputError(f"{claim.name} is a worst case, and only a claim can be mapped")
    if remark := catalogue.variants[claim.name].remark:
        print(f"{claim.name}: {remark}", file=sys.stderr)
    cs, Ds = map(_classes, "cD", (arguments.c, arguments.D), zip(*claim.domain.grid()))
    cells, ended = list(product(cs, Ds)), dict["Cell", "Verdict"]()
    stored, status = catalogue.stored(claim.name), StatusLine()
    screen = sys.stderr if arguments.json else sys.stdout

    def show_progress(cell: "Cell", text: str) -> None:
        status.show("c {}, D {}: {}".format(*cell, text), screen)

    known = [stored.witness] if stored else []
    ending = premise_map(claim, cells, Settings(arguments.effort), known, show_progress)
    try:
        with redirect_stdout(sys.stderr):
            for (c, D), verdict in ending:
                ended[c, D] = verdict
                status.show("", screen)
                count = f"[{len(ended)}/{len(cells)}]"
                print(count, f"c {c}, D {D}: {verdict.verdict}", file=screen, flush=True)
    finally:
        # After Ctrl-C too, with the cells that have ended.
        status.show("", screen)
        verdicts = {cell: ended[cell] for cell in cells if cell in ended}
        holding = widest(claim, verdicts)
        if arguments.json:
            print_json(
                {
                    "name": claim.name,
                    "cells": [{"c": c, "D": D, **k.to_json()} for (c, D), k in verdicts.items()],
                    "widest": [{"c": c, "D": D} for c, D in holding],
                }
            )
        else:
            held = [Paragraph(ended[k].evidence, f"{ended[k].claim.domain}") for k in holding]
            show(
                [
                    Heading(claim.name),
                    Paragraph(claim.statement, "Statement"),
                    *_blocks(verdicts, cs, Ds),
                    Heading("The widest classes with no counterexample"),
                    *(held or [Paragraph("There are none.")]),
                ]
            )
    return 0
