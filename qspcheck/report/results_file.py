"""The report of a file that `pytest --claims-json` wrote."""

from pathlib import Path
from typing import Any

from qspcheck.evidence import checker
from qspcheck.evidence.forms import or_else, parse_document, require, tidy, tidy_case, tidy_instance
from qspcheck.inputs.text import read_text, reading
from qspcheck.report.html import page

_MAX_BYTES = 64_000_000
_VERDICTS = ("holds", "refuted", "measured", "inconclusive", "error")


def _check_witness(holder: dict[str, Any], key: str) -> None:
    checker.check({"instance": holder[key], "certificate": holder["certificate"]})
    holder[key], holder["certificate"] = tidy_instance(holder[key]), tidy(holder["certificate"])


def saved_report(path: Path) -> tuple[dict[str, Any], str]:
    """The results, with every certificate in them checked, and their page.

    A page puts the verdict, the grade and the sense in words of its own, so those must be known.
    All else is only shown, so it is sound enough if the page can be made of it.
    """
    with reading(path):
        results = parse_document(read_text(path, _MAX_BYTES))
        with or_else("it is damaged, or was not written by `pytest --claims-json`"):
            for result in results["claims"] + results.get("worst_cases", []):
                require(result["verdict"] in _VERDICTS, "a verdict is unknown")
                require(type(result.get("exact", True)) is bool, '"exact" is not true or false')
                require(result.get("sense", "max") in ("max", "min"), "a sense is unknown")
                # Decimals are read as text, to keep costs exact, but a time is a float.
                result["seconds"] = float(result.get("seconds", 0))
                if "sense" in result:
                    result["sizes"] = list(map(tidy_case, result["sizes"]))
                if result.get("counterexample") or result["verdict"] == "refuted":
                    _check_witness(result, "counterexample")
                if result.get("example"):
                    _check_witness(result["example"], "instance")
            return results, page(results)
