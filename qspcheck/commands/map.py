"""`qspcheck map`: where a claim holds and where it breaks, over the classes of c and D."""

import argparse
import sys
from contextlib import redirect_stdout
from functools import partial
from itertools import product
from typing import TYPE_CHECKING

from qspcheck.commands.common import add_catalogue, add_effort, answer, catalogue_of, log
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
    chosen = set(map(str.strip, given.split(",") if given else known))
    if not chosen <= known.keys():
        raise InputError(f"--{part} is {given!r}; it must name some of {', '.join(known)}")
    return [name for name in known if name in chosen]


def _blocks(verdicts: "dict[Cell, Verdict]", cs: list[str], Ds: list[str]) -> list[Block]:
    from qspcheck.report.account import instance_matrices

    # Cells that share a witness, or an error, share a number.
    numbers, details = {"": ""}, list[Block]()
    cells = dict.fromkeys(product(cs, Ds), "not run")
    for cell, verdict in verdicts.items():
        witness = verdict.witness
        if (key := repr(witness.instance) if witness else verdict.error or "") not in numbers:
            numbers[key] = f"[{len(numbers)}]"
            why = witness.in_words or witness.violation if witness else key
            details += [Paragraph(""), Paragraph(why, numbers[key])]
            if witness:
                details.append(instance_matrices(witness.instance))
        cells[cell] = f"{verdict.verdict} {numbers[key]}"
    rows = [[f"D {D}", *(cells[c, D] for c in cs)] for D in Ds]
    return [Table(["", *(f"c {c}" for c in cs)], rows), *details]


def run(arguments: argparse.Namespace) -> int:
    from qspcheck.engines.premise_map import premise_map, widest

    catalogue = catalogue_of(arguments)
    claim = catalogue.claim(name := catalogue.wanted)
    if claim.sense:
        raise InputError(f"{name} is a worst case, and only a claim can be mapped")
    if remark := catalogue.variants[name].remark:
        log(f"{name}: {remark}")
    cs, Ds = map(_classes, "cD", (arguments.c, arguments.D), zip(*claim.domain.grid()))
    cells, ended = list(product(cs, Ds)), dict["Cell", "Verdict"]()
    screen = sys.stderr if arguments.json else sys.stdout
    show_status = partial(StatusLine().show, stream=screen)

    def show_progress(cell: "Cell", text: str) -> None:
        show_status("c {}, D {}: {}".format(*cell, text))

    known = [stored.witness] if (stored := catalogue.stored(name)) else []
    ending = premise_map(claim, cells, Settings(arguments.effort), known, show_progress)
    try:
        with redirect_stdout(sys.stderr):
            for (c, D), verdict in ending:
                ended[c, D] = verdict
                show_status("")
                count = f"[{len(ended)}/{len(cells)}]"
                print(count, f"c {c}, D {D}: {verdict.verdict}", file=screen, flush=True)
    finally:
        # After Ctrl-C too, with the cells that have ended.
        show_status("")
        verdicts = {cell: ended[cell] for cell in cells if cell in ended}
        holding = widest(claim, verdicts)
        result = {
            "name": name,
            "cells": [{"c": c, "D": D, **k.to_json()} for (c, D), k in verdicts.items()],
            "widest": [{"c": c, "D": D} for c, D in holding],
        }
        held = [Paragraph(ended[k].evidence, str(ended[k].claim.domain)) for k in holding]
        answer(
            arguments,
            result,
            Heading(name),
            Paragraph(claim.statement, "Statement"),
            *_blocks(verdicts, cs, Ds),
            Heading("The widest classes with no counterexample"),
            *(held or [Paragraph("There are none.")]),
        )
    return 0
