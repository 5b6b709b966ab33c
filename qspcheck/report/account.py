"""The one account of a witness, a worst case or a verdict, in blocks that any format can write."""

import json
import re
import unicodedata
from collections.abc import Iterator, Sequence
from itertools import chain, repeat
from operator import itemgetter
from textwrap import fill
from typing import Any

import numpy as np
from more_itertools import unique_justseen

from qspcheck.evidence.phrases import counted, size_in_words
from qspcheck.evidence.verdict import Verdict
from qspcheck.evidence.witness import Description, Witness
from qspcheck.evidence.worst import PROOF_WORDS, UNBOUNDED, Entry, entries_of, runs_of, summary
from qspcheck.paper.outline import OUTLINE
from qspcheck.problem.constraints import RELATION
from qspcheck.problem.numbers import from_json, written
from qspcheck.report.blocks import Block, Heading, Matrices, Paragraph, Table, maths, printable

Data = dict[str, Any]

_MAX_ROWS_WRITTEN_OUT = 4
_MAX_ZEROS = 12
_MAX_SOLUTIONS_IN_BRIEF = 16
_SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")
_PLACES = {name: k for k, name in enumerate(chain(*OUTLINE.values()))}
_COUNTED_AS = {
    "refuted": "false",
    "proved": "proved within the size limits",
    "searched": "with no counterexample found",
    "undecided": "with no verdict",
}


def place(name: str) -> int:
    """The paper's results stand in its order, and the user's own after them."""
    return _PLACES.get(name, len(_PLACES))


def group(verdict: str, is_proved_in_full: bool) -> str:
    if verdict == "holds":
        return "proved" if is_proved_in_full else "searched"
    return verdict if verdict in ("refuted", "measured") else "undecided"


def headline(groups: Sequence[str], worst_cases: int) -> str:
    """`groups` has the `group` of each claim."""
    each = [f"{groups.count(key)} {words}" for key, words in _COUNTED_AS.items() if key in groups]
    claims = f"{counted(len(groups), 'claim')}: {', '.join(each)}. " if groups else ""
    return claims + (f"{counted(worst_cases, 'worst case')}. " if worst_cases else "")


def size_of(instance: Data) -> str:
    return size_in_words((len(instance["c"]), len(instance["A"])))


def _point(entries: Sequence[object]) -> str:
    return maths(f"({', '.join(map(str, entries))})")


def _row(weights: Sequence[object], relation: str, bound: object) -> str:
    """As in 3x1 + (1/2)x2 <= 4."""
    terms = [
        f"{a}x{j}" if isinstance(a, int) else f"({a})x{j}" for j, a in enumerate(weights, 1) if a
    ]
    total = re.sub(r"\b1x", "x", " + ".join(terms)).replace("+ -", "- ")
    return maths(f"{total} {relation} {bound}")


def problem(instance: Data) -> Paragraph:
    kind, A = instance["kind"], instance["A"]
    goal = ("minimise " if kind == "cover" else "maximise ") + maths("f(x) = cx + x'Dx")
    if not A:
        return Paragraph(f"{goal} over all 0-1 points", "Unconstrained")
    relation, b = RELATION[kind], instance.get("b")
    rows = maths(f"Ax {relation} {'b' if b else 1}")
    if (b or set(chain(*A)) - {0, 1}) and len(A) <= _MAX_ROWS_WRITTEN_OUT:
        rows = ", ".join(map(_row, A, repeat(relation), b or repeat(1)))
        rows = re.sub(r"x\d+", lambda variable: variable[0].translate(_SUBSCRIPTS), rows)
    return Paragraph(f"{goal} subject to {rows}", f"{kind.title()}ing")


def instance_matrices(instance: Data) -> Matrices:
    parts = {key: instance[key] for key in ("A", "b", "c", "D", "start") if instance.get(key)}
    for name, value in instance.get("forall", {}).items():
        parts[f"forall {name}" if name in parts else printable(name)] = value
    return Matrices(
        {name: np.array(part, object, ndmin=2).tolist() for name, part in parts.items()}
    )


def instance_blocks(instance: Data) -> list[Block]:
    return [problem(instance), instance_matrices(instance)]


def _solutions(witness: Witness, limit: int | None) -> Iterator[Block]:
    rows = shown = witness.certificate["solutions"]
    optimum = witness.certificate["optimum"]
    if limit and len(rows) > limit:
        shown = [row for row in rows if row["prime"] or row["value"] == optimum][:limit]
    columns = {
        "0-1 solution x": [_point(row["x"]) for row in shown],
        "f(x)": [maths(row["value"]) for row in shown],
        "prime?": ["prime" if row["prime"] else "" for row in shown],
        "optimal?": ["optimal" if row["value"] == optimum else "" for row in shown],
    }
    if not witness.instance["A"]:
        del columns["prime?"]  # With no rows, to be prime says nothing.
    yield Table(list(columns), list(zip(*columns.values())))
    if hidden := len(rows) - len(shown):
        yield Paragraph(f"{counted(hidden, 'more solution is', 'more solutions are')} not shown.")


def own_relaxation(witness: Witness) -> Data:
    """Empty where the claim is about other LPs, or there are no constraints to relax."""
    is_shown = witness.instance["A"] and not witness.solved
    return witness.certificate.get("relaxation", {}) if is_shown else {}


def _where(lp: Data, key: str) -> str:
    if "variables" not in lp:
        return _point(lp[key])
    is_sparse = lp[key].count(0) > _MAX_ZEROS
    named = [f"`{name} = {x}`" for name, x in zip(lp["variables"], lp[key]) if x or not is_sparse]
    return ", ".join([*named, "0 elsewhere"] if is_sparse else named)


def _answer(lp: Data) -> str:
    if lp["status"] == "optimal":
        return f"has optimum {maths(lp['value'])}, at {_where(lp, 'x')}"
    return (
        f"is unbounded along {_where(lp, 'ray')}" if lp["status"] == UNBOUNDED else "is infeasible"
    )


def _run(run: Data) -> Iterator[Block]:
    rows, at = [], run["start"]
    for k, step in enumerate(run["steps"], 1):
        answer = f"unbounded along {_point(step['ray'])}" if "ray" in step else _point(step["x"])
        rows.append((str(k), _point(at), _point(step["gradient"]), answer))
        at = step.get("x")
    yield Paragraph(f"from {_point(run['start'])}:", "The algorithm")
    yield Table(("LP", "formed at", "gradient", "LP solution"), rows)
    if run["ended"] == "unbounded":
        yield Paragraph("The last LP has no optimum, so the algorithm gives no answer.")
        return
    lead = "The last point repeats and is 0-1, so Step 5 returns"
    if run["ended"] != "binary":
        yield Paragraph("The last point repeats and is fractional, so Step 6 adds Gomory cuts:")
        cuts = [(_row(k["coefficients"], ">=", k["bound"]), _point(k["x"])) for k in run["cuts"]]
        yield Table(("cut", "LP solution"), cuts)
        lead = "Step 6 returns the prime solution"
    yield Paragraph(f"{lead} {_point(run['x'])}, of value {maths(run['value'])}.")


def fact_blocks(witness: Witness, max_solutions: int | None) -> Iterator[Block]:
    yield from instance_blocks(witness.instance)
    yield from _solutions(witness, max_solutions)
    if len(definite := witness.certificate["definite"]) == 1:
        sign = "positive" if definite[0]["sign"] > 0 else "negative"
        yield Paragraph(f"The quadratic form is {sign} semidefinite.")
    if relaxed := own_relaxation(witness):
        is_beyond = relaxed["status"] == "optimal" and max(from_json(relaxed["x"])) > 1
        yield Paragraph(
            f"The relaxation {_answer(relaxed)}."
            + (" It does not bound x by 1." if is_beyond else "")
        )
    for lp in witness.solved:
        yield Paragraph(f"{lp['name']}, which {_answer(lp)}.", f"{lp['sense'].title()}imised")
    for run in witness.certificate["runs"]:
        yield from _run(run)


def witness_blocks(witness: Witness, max_solutions: int | None = None) -> Iterator[Block]:
    yield from fact_blocks(witness, max_solutions)
    # In words first, with the code as a detail.
    texts = filter(None, [witness.in_words, witness.violation])
    yield from map(Paragraph, texts, ("Violation", "In code"))


def distinct(entries: Sequence[Entry]) -> list[Entry]:
    """The entries whose instance is not that of a narrower one."""
    return list(unique_justseen(entries, itemgetter("instance")))


def values_table(entries: Sequence[Entry], sense: str | None) -> Table:
    rows = [
        (
            columns,
            str(e["value"]),
            "an instance" if e["attained"] else "a family's limit",
            PROOF_WORDS[e["proof"]],
        )
        for columns, e in runs_of(entries)
    ]
    return Table(
        ("at most", f"{'least' if sense == 'min' else 'greatest'} value", "shown by", "status"),
        rows,
    )


def case_blocks(entry: Entry, sense: str | None) -> Iterator[Block]:
    told, member = f"The value is {maths(entry['value'])} on this instance.", ""
    if family := entry.get("family"):
        trend = f"tends to {maths(entry['value'])} as t grows"
        if entry["value"] == UNBOUNDED:
            trend = f"{'falls' if sense == 'min' else 'grows'} without bound"
        since, member = maths(f"t >= {family['from']}"), f" at t = {family['t']}"
        told = (
            f"For every {since}, this instance meets the premises and has the value "
            f"{maths(family['value'])}, which {trend}."
        )
    for name, x in entry.get("points", {}).items():
        told += f" `{name}` returns {_point(x)}{member}."
    yield Heading(f"At {size_of(entry['instance'])}")
    yield Paragraph(told)
    yield from instance_blocks(family or entry["instance"])


def _worst_blocks(worst: Data, sense: str | None) -> Iterator[Block]:
    entries = entries_of(worst)
    yield values_table(entries, sense)
    for entry in distinct(entries):
        yield from case_blocks(entry, sense)


def claim_blocks(claim: Description, grade: str | None = None) -> list[Block]:
    domain = claim.domain and f"`{claim.domain}`"
    return labelled(Statement=claim.statement, Source=claim.source, Domain=domain, Arithmetic=grade)


def labelled(**texts: str | None) -> list[Block]:
    return [Paragraph(text, label) for label, text in texts.items() if text]


def stored_account(
    claim: Description, witness: Witness, example: Witness | None, max_solutions: int | None = None
) -> Iterator[Block]:
    """Of whatever a file of the store holds: a counterexample, or a worst case."""
    yield from claim_blocks(claim, witness.grade)
    title = "Our counterexample"
    if witness.worst:
        yield from _worst_blocks(witness.worst, claim.sense)
        family = witness.worst_case.get("family")
        title = "The worst instance" + (f", at t = {family['t']}" if family else "")
    for heading, shown in ((title, witness), ("The paper's example", example)):
        if shown:
            key = " (columns x rows)" if shown.instance["A"] else ""
            yield Heading(f"{heading}: {size_of(shown.instance)}{key}")
            yield from witness_blocks(shown, max_solutions)


def for_a_referee(claim: Description, witness: Witness) -> Iterator[Block]:
    yield Heading("Worst case" if claim.sense else "Counterexample")
    yield Paragraph(
        f"This is `{claim.name}`." if claim.sense else f"The claim `{claim.name}` is false."
    )
    yield from stored_account(claim, witness, None, _MAX_SOLUTIONS_IN_BRIEF)


def remarks(claim: Description, witness: Witness) -> str:
    """Lines for the comments of an exported script or model."""
    from qspcheck.report.terminal import plain_text

    what = "The worst instance of" if witness.worst else "A counterexample to"
    variables = ", ".join(f"{k} = {written(value)}" for k, value in witness.case.forall.items())
    values = summary(entries_of(witness.worst or {}))
    blocks = [
        Paragraph(f"{what} {claim.name}."),
        problem(witness.instance),
        *labelled(
            Domain=claim.domain, Variables=variables, Values=values, Arithmetic=witness.grade
        ),
    ]
    text = unicodedata.normalize("NFKC", plain_text(blocks))
    return "\n".join(fill(line, 78) for line in text.splitlines())


def verdict_blocks(verdict: Verdict) -> Iterator[Block]:
    """All that a verdict has to say, whether or not it is the expected one."""
    claim, witness = verdict.claim, verdict.witness
    surprise = "" if verdict.passed else f"expected {claim.expect}, but the verdict is "
    yield Heading(f"{claim.name}: {surprise}{verdict.verdict}")
    yield from claim_blocks(claim)
    yield Paragraph(verdict.evidence, "Evidence")
    yield from map(Paragraph, (verdict.error or "").splitlines())
    if verdict.error_instance:
        yield from instance_blocks(verdict.error_instance)
    elif witness and witness.worst:
        yield from _worst_blocks(witness.worst, claim.sense)
    elif witness:
        yield from witness_blocks(witness, _MAX_SOLUTIONS_IN_BRIEF)
    yield from labelled(File=verdict.file)
    yield from (Paragraph(note, "Note") for note in verdict.notes)


def failure_text(verdict: Verdict) -> str:
    """Why a claim failed under pytest."""
    # Only now, as a run in which nothing fails has no use for rich.
    from qspcheck.report.terminal import plain_text

    text = plain_text(verdict_blocks(verdict)).strip()
    if verdict.instance:
        text += f"\n\nAs an instance file: {json.dumps(verdict.instance)}"
    if verdict.verdict == "refuted":
        text += '\nIf the claim is known to be false, write expect="refuted".'
    return text
