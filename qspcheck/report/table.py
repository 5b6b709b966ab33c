"""The closing table of a pytest run: a row for each claim, and then the surprises in full."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from textwrap import wrap
from typing import Any, NamedTuple

from qspcheck.evidence.phrases import size_in_words
from qspcheck.evidence.verdict import Verdict
from qspcheck.evidence.worst import summary
from qspcheck.pytest_internals import width_of
from qspcheck.report.account import group, headline, instance_matrices, place
from qspcheck.report.blocks import matrix_lines, printable

WIDTH = 100
_MAX_NAME = 44
_TITLES = {
    "refuted": "False, with the size of the smallest witness",
    "proved": "Proved within the size limits",
    "searched": "No counterexample found",
    "measured": "Worst cases",
    "undecided": "No verdict",
}


class Row(NamedTuple):
    verdict: Verdict
    is_excused: bool = False
    """Whether an xfail mark foretold that its verdict would not be the expected one."""

    @property
    def is_surprise(self) -> bool:
        return not (self.verdict.passed or self.is_excused)


def group_of(verdict: Verdict) -> str:
    return group(verdict.verdict, verdict.proof.is_full)


def in_order(rows: Sequence[Row]) -> list[Row]:
    return sorted(rows, key=lambda row: place(row.verdict.claim.name))


def _wrapped(texts: Sequence[str | None], width: int) -> Iterator[str]:
    for text in filter(None, texts):
        yield from wrap(printable(text), width, break_long_words=False, break_on_hyphens=False)


def _tag(verdict: Verdict, is_verbose: bool) -> str:
    if is_verbose or group_of(verdict) == "undecided":
        return verdict.verdict
    if verdict.witness and not verdict.claim.sense:
        return size_in_words(verdict.witness.case.size) + ("" if verdict.smallest else "*")
    return ""


def _brief(verdict: Verdict) -> str:
    proof, witness = verdict.proof, verdict.witness
    if verdict.verdict == "measured":
        text = summary(verdict.entries)
    elif verdict.verdict == "refuted" and witness:
        text = witness.in_words or witness.violation
    elif verdict.verdict != "holds":
        return verdict.evidence
    elif proof.is_full:
        text = f"for all {proof.unknowns} {proof.scope}"
    else:
        proved = f"proved only {proof.scope}" if proof else proof.words
        text = "; ".join(filter(None, [verdict.searched, proved]))
    return text if verdict.exact else f"(in floating point) {text}"


def _aligned(rows: Sequence[Row], width: int, is_verbose: bool) -> Iterator[str]:
    """Text is wrapped within its column. A name too long for its own has a line to itself."""
    names = [row.verdict.claim.name + (" (xfail)" if row.is_excused else "") for row in rows]
    tags = [_tag(row.verdict, is_verbose) for row in rows]
    left = max((len(name) for name in names if len(name) <= _MAX_NAME), default=2)
    middle = max(len(tag) + 2 if tag else 0 for tag in tags)
    for name, tag, (verdict, _) in zip(names, tags, rows):
        if len(name) > left:
            yield f"  {name}"
            name = ""
        texts = [verdict.evidence, verdict.claim.source, verdict.file]
        lead = f"  {name:{left}}  {tag:{middle}}"
        for line in _wrapped(texts if is_verbose else [_brief(verdict) or "-"], width - len(lead)):
            yield lead + line
            lead = " " * len(lead)


def _in_full(verdict: Verdict, width: int) -> Iterator[str]:
    claim, witness = verdict.claim, verdict.witness
    violation = witness and (witness.in_words or witness.violation)
    evidence = None if verdict.error else verdict.evidence
    yield from _wrapped([claim.statement, claim.source, evidence, violation], width)
    yield from (verdict.error or "").splitlines()
    if instance := witness.instance if witness else verdict.error_instance:
        yield from matrix_lines(instance_matrices(instance))
    yield from filter(None, [verdict.file])


def _caveats(verdicts: Sequence[Verdict]) -> Iterator[str]:
    """What a brief row must not leave out of the evidence."""
    names = defaultdict(list)
    for verdict in verdicts:
        for caveat in [verdict.evidence] if verdict.cut_short else verdict.caveats:
            names[caveat].append(verdict.claim.name)
    for caveat, whose in names.items():
        yield f"{', '.join(whose)}: {caveat}." if len(whose) < len(verdicts) else f"{caveat}."


def write_table(
    terminal: Any, rows: Sequence[Row], next_step: str | None, is_verbose: bool
) -> None:
    rows, width, write = in_order(rows), max(WIDTH, width_of(terminal)), terminal.write_line
    expected = [row for row in rows if not row.is_surprise]
    terminal.write_sep("=", "claims (sizes are columns x rows)")
    for key, title in _TITLES.items():
        if members := [row for row in expected if group_of(row.verdict) == key]:
            is_starred = any(_tag(row.verdict, is_verbose).endswith("*") for row in members)
            write(f"{title} (* the smallest found):" if is_starred else f"{title}:", bold=True)
            for line in _aligned(members, width, is_verbose):
                write(line)
    notes = [note for row in rows for note in row.verdict.notes]
    notes += [] if is_verbose else _caveats([row.verdict for row in expected])
    for note in dict.fromkeys(notes):
        write(("" if note.startswith("warning: ") else "note: ") + printable(note), yellow=True)
    if surprises := [row.verdict for row in rows if row.is_surprise]:
        write("Unexpected:", bold=True, red=True)
    for verdict in surprises:
        write(
            f"  {verdict.claim.name}: {verdict.verdict}, expected {verdict.claim.expect}", red=True
        )
        for line in _in_full(verdict, width - 4):
            write(f"    {line}")
    claims = Counter(group_of(row.verdict) for row in rows if not row.verdict.claim.sense)
    counts = headline(claims, len(rows) - claims.total())
    ending = f"{len(surprises)} unexpected." if surprises else "All as expected."
    write(f"{counts} {ending}", bold=True, green=not surprises, red=bool(surprises))
    if next_step:
        write(f"Next: {next_step}")
