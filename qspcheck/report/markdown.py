"""Blocks as Markdown. What a user wrote stays text."""

import re
from collections.abc import Iterable

from qspcheck.report.blocks import Block, Heading, Matrices, Paragraph, Table, matrix_lines, spans

_ENTITIES = {"<": "&lt;", ">": "&gt;", "&": "&amp;"}
# Marks that act inside a line. Text of a user's never begins one.
_ACTIVE = re.compile(r"[\\`*_\[\]<>&|#~$@]|:(?=//)|(?<=www)\.")


def _escaped(text: str) -> str:
    return _ACTIVE.sub(lambda mark: _ENTITIES.get(mark[0], "\\" + mark[0]), text)


def inline(text: str) -> str:
    # A code span cannot hide a bar from a table, and not every renderer lets it hide a tag.
    return "".join(
        _escaped(piece) if style != "code" or re.search(r"\||<[A-Za-z/!?]", piece) else f"`{piece}`"
        for piece, style in spans(text)
    )


def table(header: Iterable[str], rows: Iterable[Iterable[str]]) -> str:
    """The cells are Markdown already."""
    header = list(header)
    return "\n".join(f"| {' | '.join(row)} |" for row in [header, ["---"] * len(header), *rows])


def _block(block: Block) -> str:
    match block:
        case Heading(text):
            return f"## {inline(text)}"
        case Paragraph(text, label):
            return f"**{label}:** {inline(text)}" if label else inline(text)
        case Matrices():
            return "\n".join(["```", *matrix_lines(block), "```"])
        case Table(header, rows):
            return table(map(inline, header), (map(inline, row) for row in rows))


def markdown(blocks: Iterable[Block]) -> str:
    return "\n\n".join(map(_block, blocks)) + "\n"
