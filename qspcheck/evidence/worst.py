"""The values of a worst case, and the words for them. docs/worst-cases.md describes the data."""

from collections.abc import Sequence
from itertools import groupby
from typing import Any

from qspcheck.evidence.phrases import counted

UNBOUNDED = "unbounded"
PROOF_WORDS = {"all": "proved", "up to order": "proved up to order", None: "the worst found"}

Entry = dict[str, Any]


def entries_of(worst: dict[str, Any]) -> list[Entry]:
    """A run's value at each width. Where it has none, a stored case stands, with no proof."""
    entries = {case["columns"]: {**case, "proof": None} for case in worst.get("cases", ())}
    entries |= {entry["columns"]: entry for entry in worst.get("sizes", ())}
    return [entries[columns] for columns in sorted(entries)]


def runs_of(sizes: Sequence[Entry]) -> list[tuple[str, Entry]]:
    """Widths in a row that have one value and one proof, each with the first of their entries."""
    runs = []
    for _, group in groupby(sizes, lambda e: (e["value"], e["proof"], e["attained"])):
        first, *rest = group
        since = f"{first['columns']} to " if rest else ""
        runs.append((since + counted([first, *rest][-1]["columns"], "column"), first))
    return runs


def summary(sizes: Sequence[Entry]) -> str:
    def told(columns: str, entry: Entry) -> str:
        status = PROOF_WORDS[entry["proof"]]
        if entry["value"] == UNBOUNDED:
            return f"unbounded from {counted(entry['columns'], 'column')} ({status})"
        approached = "" if entry["attained"] else ", as a limit"
        return f"{entry['value']} at {columns} ({status}{approached})"

    return "; ".join(told(*run) for run in runs_of(sizes))
