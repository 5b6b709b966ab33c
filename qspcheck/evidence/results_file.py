"""The file that `pytest --claims-json` wrote."""

from pathlib import Path
from typing import Any

from qspcheck.errors import InputError
from qspcheck.evidence import checker
from qspcheck.evidence.certificate import check_answers
from qspcheck.evidence.forms import (
    MALFORMED,
    check_format,
    is_count,
    require,
    tidy,
    tidy_case,
    tidy_instance,
    told,
)
from qspcheck.evidence.worst import PROOF_WORDS
from qspcheck.inputs.json_text import parse_json
from qspcheck.inputs.text import read_text

_MAX_BYTES = 64_000_000
_MAX_SIDE = 300
_TEXTS = ("name", "verdict", "statement", "evidence")
_OPTIONAL_TEXTS = ("source", "domain", "error")
_COUNTS = {"sizes": ("columns", "rows", "count"), "ranks": ("rank", "count")}
_VERDICTS = ("holds", "refuted", "measured", "inconclusive", "error")


def _listed(holder: dict[str, Any], key: str) -> list[Any]:
    entries: list[Any] = holder[key]
    require(isinstance(entries, list), f'"{key}" is not a list')
    return entries


def _check_result(result: dict[str, Any], *optional: str) -> None:
    """What a claim and a worst case have in common."""
    for key in (*_TEXTS, *_OPTIONAL_TEXTS, *optional):
        is_absent = result[key] is None and key not in _TEXTS
        require(is_absent or isinstance(result[key], str), f'"{key}" is not text')
    require(result["verdict"] in _VERDICTS, "a verdict is unknown")
    require(type(result.get("exact", True)) is bool, '"exact" is neither true nor false')
    # Decimals are read as text, to keep costs exact, but a time is a float.
    if isinstance(result.get("seconds"), str):
        result["seconds"] = float(result["seconds"])


def _check_witness(holder: dict[str, Any], key: str) -> None:
    checker.check({"instance": holder[key], "certificate": holder["certificate"]})
    holder[key], holder["certificate"] = tidy_instance(holder[key]), tidy(holder["certificate"])
    check_answers(holder.get("lps") or [])


def _check_claim(claim: dict[str, Any]) -> None:
    _check_result(claim, "violation")
    require(claim["expect"] in ("holds", "refuted"), '"expect" is unknown')
    counts = [
        row[k] for name, keys in _COUNTS.items() for row in _listed(claim, name) for k in keys
    ]
    require(all(map(is_count, counts)), "a count is not a whole number")
    corners = [claim[key] for key in ("proved", "proved_up_to_order") if claim.get(key) is not None]
    sizes = [(size["columns"], size["rows"]) for size in (*claim["sizes"], *corners)]
    sizes += [(n, 0) for n in [claim.get("proved_any_rows")] if n is not None]
    in_range = (is_count(n, 1, _MAX_SIDE) and is_count(m, 0, _MAX_SIDE) for n, m in sizes)
    require(all(in_range), "a size is out of range")
    if claim["counterexample"] is not None or claim["verdict"] == "refuted":
        _check_witness(claim, "counterexample")
    if claim["example"] is not None:
        _check_witness(claim["example"], "instance")


def _check_worst_case(result: dict[str, Any]) -> None:
    _check_result(result)
    require(result["sense"] in ("max", "min"), '"sense" is unknown')
    for entry in _listed(result, "sizes"):
        require(entry["proof"] in PROOF_WORDS, "a proof is unknown")
        entry.update(tidy_case(entry))


def read_results(path: Path) -> dict[str, Any]:
    """The results, with every certificate in them checked."""
    text = read_text(path, _MAX_BYTES)
    try:
        results: dict[str, Any] = parse_json(text)
        check_format(results)
        for claim in _listed(results, "claims"):
            _check_claim(claim)
        for worst_case in _listed(results, "worst_cases") if "worst_cases" in results else ():
            _check_worst_case(worst_case)
    except (InputError, checker.Wrong) as error:
        raise InputError(f"{path}: {error}") from None
    except MALFORMED as error:
        raise InputError(
            f"{path}: damaged, or not written by `pytest --claims-json` ({told(error)})"
        ) from None
    return results
