"""Blocks on a terminal. Strings go in as `Text`, which rich does not read as markup."""

import io
from collections.abc import Iterable

from rich import box
from rich import table as rich_table
from rich.console import Console, RenderableType
from rich.padding import Padding
from rich.text import Text

from qspcheck.report.blocks import Block, Heading, Matrices, Paragraph, Table, matrix_lines, spans

# A pipe has no width, and a line that is folded is hard to search.
_PIPE_WIDTH = 200
# Nor can we know that it takes more than ASCII.
_RULES = box.Box(str(box.SIMPLE_HEAD).replace("\u2500", "-"), ascii=True)
_STYLES = {"refuted": "red", "holds": "green", "inconclusive": "yellow", "error": "magenta"}
_STYLES |= {"violated": "red", "satisfied": "green", "not applicable": "dim", "code": "cyan"}


def inline(text: str) -> Text:
    return Text.assemble(*[(piece, _STYLES.get(style, "")) for piece, style in spans(text)])


def _cell(text: str) -> Text:
    return Text.assemble(inline(text), style=_STYLES.get(text.partition(" [")[0], ""))


def _table(block: Table) -> rich_table.Table:
    table = rich_table.Table(box=_RULES, show_edge=False)
    for k, title in enumerate(block.header):
        # The first column holds names, which are no use in pieces.
        table.add_column(inline(title), overflow="fold", no_wrap=k == 0)
    for row in block.rows:
        table.add_row(*map(_cell, row))
    return table


def _renderable(block: Block) -> RenderableType:
    match block:
        case Heading(text):
            return Text.assemble("\n", inline(text), "\n", style="bold underline")
        case Paragraph(text, label):
            return Text.assemble((f"{label}: " if label else "", "bold"), inline(text))
        case Matrices():
            return Text("\n".join(["", *(f"  {line}" for line in matrix_lines(block))]))
        case Table():
            return Padding(_table(block), (1, 0, 1, 1), expand=False)


def _print(blocks: Iterable[Block], console: Console) -> None:
    for block in blocks:
        console.print(_renderable(block), soft_wrap=not isinstance(block, Table))


def plain_text(blocks: Iterable[Block]) -> str:
    text = io.StringIO()
    # In a notebook, rich would otherwise display the blocks and write nothing.
    plain = Console(
        file=text, width=_PIPE_WIDTH, force_terminal=False, force_jupyter=False, color_system=None
    )
    _print(blocks, plain)
    return "\n".join(line.rstrip() for line in text.getvalue().splitlines())


def show(blocks: Iterable[Block]) -> None:
    console = Console()
    if console.is_terminal:
        _print(blocks, console)
    else:
        print(plain_text(blocks))
