"""The closing table of a pytest run: a row for each claim, and then the surprises in full."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from shutil import get_terminal_size
from textwrap import indent, wrap
from typing import Any

from qspcheck.evidence.phrases import size_in_words
from qspcheck.evidence.verdict import Verdict
from qspcheck.evidence.worst import summary
from qspcheck.report.account import group, headline, instance_matrices
from qspcheck.report.blocks import matrix_lines, printable

WIDTH = 100
_MAX_NAME = 44
_INDENT = "    "
_TITLES = {
    "refuted": "False, with the size of the smallest witness (* the smallest found):",
    "proved": "Proved within the size limits:",
    "searched": "No counterexample found:",
    "measured": "Worst cases:",
    "undecided": "No verdict:",
}


def group_of(verdict: Verdict) -> str:
    return group(verdict.verdict, verdict.proof.is_full)


def _wrapped(lead: str, text: str) -> list[str]:
    """Under its own beginning, which stands after `lead`."""
    return wrap(
        printable(text),
        max(WIDTH, get_terminal_size().columns),
        initial_indent=lead,
        subsequent_indent=" " * len(lead),
        break_long_words=False,
        break_on_hyphens=False,
    )


def _brief(verdict: Verdict) -> tuple[str, str]:
    """A tag and a text. With the caveats, they say no more than the evidence."""
    proof, witness, tag = verdict.proof, verdict.witness, ""
    if verdict.cut_short or group_of(verdict) == "undecided":
        return verdict.verdict, verdict.evidence
    if verdict.claim.sense:
        parts = [summary(verdict.entries)]
    elif witness:
        tag = size_in_words(witness.case.size) + ("" if verdict.smallest else "*")
        parts = [witness.told]
    elif proof.is_full:
        parts = [f"for all {proof.unknowns} {proof.scope}"]
    else:
        parts = [verdict.searched, f"proved only {proof.scope}" if proof else proof.words]
    text = "; ".join(filter(None, parts))
    return tag, text if verdict.exact else f"(in floating point) {text}"


def _in_brief(verdicts: Sequence[Verdict]) -> Iterator[str]:
    """A name too long for its column has a line to itself."""
    names = [k.claim.name + (" (xfail)" if k.is_excused else "") for k in verdicts]
    tags, texts = zip(*map(_brief, verdicts))
    left = max((len(name) for name in names if len(name) <= _MAX_NAME), default=2)
    middle = max(len(tag) + 2 if tag else 0 for tag in tags)
    for name, tag, text in zip(names, tags, texts):
        if len(name) > left:
            yield f"  {name}"
            name = ""
        yield from _wrapped(f"  {name:{left}}  {tag:{middle}}", text)


def _in_full(verdicts: Sequence[Verdict]) -> Iterator[str]:
    for verdict in verdicts:
        claim, witness = verdict.claim, verdict.witness
        yield f"  {claim.name}: {verdict.verdict}, expected {claim.expect}"
        for text in (claim.statement, claim.source, verdict.evidence, witness and witness.told):
            yield from _wrapped(_INDENT, text or "")
        matrices = matrix_lines(instance_matrices(verdict.instance or {}))
        yield from (indent(k, _INDENT) for k in (verdict.error, *matrices, verdict.file) if k)


def _notes(verdicts: Sequence[Verdict]) -> Iterator[str]:
    whose = defaultdict(list)
    for verdict in verdicts:
        yield from verdict.notes
        for caveat in verdict.caveats:
            whose[caveat].append(verdict.claim.name)
    for caveat, names in whose.items():
        yield f"{', '.join(names)}: {caveat}."


def write_table(terminal: Any, verdicts: Sequence[Verdict], is_verbose: bool) -> None:
    write, rows = terminal.write_line, _in_full if is_verbose else _in_brief
    terminal.write_sep("=", "claims (sizes are columns x rows)")
    for key, title in _TITLES.items():
        if members := [k for k in verdicts if group_of(k) == key and not k.is_surprise]:
            write(title, bold=True)
            write("\n".join(rows(members)))
    for note in dict.fromkeys(_notes(verdicts)):
        write(("" if note.startswith("warning: ") else "note: ") + printable(note), yellow=True)
    if surprises := [verdict for verdict in verdicts if verdict.is_surprise]:
        write("Unexpected:", bold=True, red=True)
        write("\n".join(_in_full(surprises)))
    groups = [group_of(verdict) for verdict in verdicts if not verdict.claim.sense]
    ending = f"{len(surprises)} unexpected." if surprises else "All as expected."
    counts = headline(groups, len(verdicts) - len(groups))
    write(counts + ending, bold=True, green=not surprises, red=bool(surprises))
