"""The record of what a release found on each claim, and what has got weaker since.

python -m benchmarks.record DIR

With DIR, a checkout of a release, this writes record.json anew. It takes about an hour.
"""

import json
import sys
from collections.abc import Iterator
from fractions import Fraction
from math import inf
from pathlib import Path
from typing import Any

from benchmarks.runs import ROOT, Result, pytest_run

RECORD = ROOT / "benchmarks" / "record.json"
_PROOFS = [None, "up to order", "all"]

Summary = dict[str, Any]


def summary(result: Result) -> Summary:
    """The verdict, the grade, and how far the evidence goes."""
    common = {key: result[key] for key in ("verdict", "exact")}
    if "sense" in result:
        values = {str(k["columns"]): [k["value"], k["proof"]] for k in result["sizes"]}
        return {**common, "sense": result["sense"], "values": values}
    if witness := result["counterexample"]:
        size = [len(witness["c"]), len(witness["A"])]
        return {**common, "witness": size, "smallest": result["smallest"]}
    corners = {key: result[key] for key in ("proved", "proved_up_to_order")}
    sizes = {key: size and [size["columns"], size["rows"]] for key, size in corners.items()}
    return {**common, **sizes, "proved_any_rows": result["proved_any_rows"]}


def _badness(value: str | int, sense: str) -> Fraction | float:
    return inf if value == "unbounded" else Fraction(value) * (1 if sense == "max" else -1)


def _weaker_values(then: Summary, now: Summary) -> Iterator[str]:
    for columns, (value, proof) in then["values"].items():
        new, new_proof = now["values"].get(columns, (None, None))
        if new is None or _badness(new, now["sense"]) < _badness(value, then["sense"]):
            yield f"the value at {columns} columns was {value}, and is {new}"
        elif _PROOFS.index(new_proof) < _PROOFS.index(proof):
            yield f"the proof at {columns} columns was {proof}, and is {new_proof}"


def _weaker_proofs(then: Summary, now: Summary) -> Iterator[str]:
    columns = now["proved_any_rows"] or 0
    if columns < (then["proved_any_rows"] or 0):
        yield f"it had {then['proved_any_rows']} columns with any rows, and has {columns}"
    for key in ("proved", "proved_up_to_order"):
        (n, m), (new_n, new_m) = then[key] or (0, 0), now[key] or (0, 0)
        # Of two decided corners, the evidence names the one with the larger square, then the wider.
        if n > columns and (min(new_n, new_m), new_n, new_m) < (min(n, m), n, m):
            yield f"`{key}` was {n}x{m}, and is {new_n}x{new_m}"


def weaker(then: Summary, now: Summary) -> Iterator[str]:
    """Each way in which the new result says less than the old. A new refutation says more."""
    if now["verdict"] != then["verdict"]:
        if now["verdict"] != "refuted":
            yield f"the verdict was {then['verdict']}, and is {now['verdict']}"
        return
    if then["exact"] and not now["exact"]:
        yield "it is no longer exact"
    if "values" in then:
        yield from _weaker_values(then, now)
    elif "witness" not in then:
        yield from _weaker_proofs(then, now)
    elif now["witness"] > then["witness"]:
        yield "the witness was {}x{}, and is {}x{}".format(*then["witness"], *now["witness"])
    elif then["smallest"] and not now["smallest"]:
        yield "the witness is no longer known to be smallest"


def recorded() -> dict[str, dict[str, Summary]]:
    """By module, and then by name."""
    return dict(json.loads(RECORD.read_text()))


def write(record: dict[str, dict[str, Summary]]) -> None:
    """One line a claim, so that a change is easy to read."""
    modules = []
    for module, summaries in record.items():
        lines = ",\n".join(f'    "{name}": {json.dumps(k)}' for name, k in summaries.items())
        modules.append(f'  "{module}": {{\n{lines}\n  }}')
    RECORD.write_text("{\n" + ",\n".join(modules) + "\n}\n")


if __name__ == "__main__":
    release = Path(sys.argv[1]).resolve()
    runs = {module: pytest_run(module, root=release).results for module in recorded()}
    write({module: {k: summary(v) for k, v in run.items()} for module, run in runs.items()})
