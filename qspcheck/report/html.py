"""HTML that needs no network and no script: the report of a run, and blocks for a notebook."""

from collections.abc import Iterable
from itertools import groupby
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from qspcheck.evidence.phrases import counted
from qspcheck.evidence.witness import Description, Witness, grade_in_words
from qspcheck.paper.outline import OUTLINE
from qspcheck.report import account, figures
from qspcheck.report.blocks import Block, matrix_lines, printable, spans

_PARTS = {name: title for title, names in OUTLINE.items() for name in names}

Result = dict[str, Any]

_TEMPLATES = Environment(
    loader=PackageLoader("qspcheck.report"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
_TEMPLATES.filters.update(
    spans=spans,
    printable=printable,
    matrix_lines=matrix_lines,
    kind=lambda block: type(block).__name__,
    commas="{:,}".format,
    xy="{0.real:.1f} {0.imag:.1f}".format,
    counted=counted,
)


def fragment(blocks: Iterable[Block]) -> str:
    """It brings no style sheet, and so suits any theme."""
    return _TEMPLATES.get_template("notebook.html").render(items=blocks)


def _witness(parts: Result | None) -> Witness | None:
    """The results of an earlier release lack some of its parts."""
    return Witness._make(map(parts.get, Witness._fields)) if parts and parts["instance"] else None


def _section(result: Result) -> Result:
    get, verdict = result.get, result["verdict"]
    ours = {"instance": get("counterexample"), "words": get("violation_in_words")}
    # Results from before there were grades have none, and nor has a broken claim.
    is_graded = "exact" in result and verdict != "error"
    return result | {
        "expect": "measured" if "sense" in result else result["expect"],
        "group": account.group(verdict, get("proved_in_full") is True),
        "about": account.claim_blocks(
            Description._make(map(get, Description._fields)),
            grade_in_words(result["exact"]) if is_graded else None,
        ),
        "witness": _witness(result | ours),
        "example": _witness(get("example")),
    }


def page(results: dict[str, Any]) -> str:
    claims = list(map(_section, results["claims"]))
    worst_cases = list(map(_section, results.get("worst_cases", ())))
    everything = sorted(claims + worst_cases, key=lambda result: account.place(result["name"]))
    return _TEMPLATES.get_template("report.html").render(
        run=results,
        parts=groupby(everything, lambda result: _PARTS.get(result["name"], "Your own claims")),
        everything=everything,
        headline=account.headline([claim["group"] for claim in claims], len(worst_cases)),
        unexpected=sum(result["verdict"] != result["expect"] for result in everything),
        grades=[result.get("exact") for result in everything],
        account=account,
        figures=figures,
    )
