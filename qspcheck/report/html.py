"""HTML that needs no network and no script: the report of a run, and blocks for a notebook."""

from collections.abc import Iterable
from itertools import groupby
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from qspcheck.evidence.phrases import counted
from qspcheck.evidence.witness import Description, Witness, grade_in_words
from qspcheck.evidence.worst import Entry
from qspcheck.paper.outline import OUTLINE
from qspcheck.report import account, figures
from qspcheck.report.blocks import Block, Paragraph, matrix_lines, printable, spans

_MAX_SOLUTIONS = 64
_YOURS = "Your own claims"
_PARTS = {name: title for title, names in OUTLINE for name in names}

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
    counted=counted,
)


def fragment(blocks: Iterable[Block]) -> str:
    """It brings no style sheet, and so suits any theme."""
    return _TEMPLATES.get_template("notebook.html").render(items=blocks)


def _witness_panel(title: str, instance: Result, parts: Result, words: str | None) -> Result:
    violation = parts.get("violation") or ""
    witness = Witness(instance, parts["certificate"], violation, words=words, lps=parts.get("lps"))
    return {
        "title": f"{title}, {account.size_of(instance)}",
        "witness": witness,
        "blocks": account.fact_blocks(witness, _MAX_SOLUTIONS),
        "picture": figures.picture(witness),
        "graph": figures.graph(instance),
    }


def _of_a_claim(result: Result) -> Result:
    panels = []
    if instance := result["counterexample"]:
        words = result.get("violation_in_words")
        panels.append(_witness_panel("Our counterexample", instance, result, words))
    if example := result["example"]:
        words = example.get("words")
        panels.append(_witness_panel("The paper's example", example["instance"], example, words))
    return {"panels": panels, "coverage": result["verdict"] == "holds" and figures.coverage(result)}


def _of_a_worst_case(entries: list[Entry], sense: str) -> Result:
    panels = [
        {
            "blocks": account.case_blocks(entry, sense),
            "graph": figures.graph(entry.get("family") or entry["instance"]),
        }
        for entry in account.distinct(entries)
    ]
    return {
        "expect": "measured",
        "panels": panels,
        "table": [account.values_table(entries, sense)],
        "plot": figures.plot(entries, sense),
    }


def _section(result: Result) -> Result:
    claim = Description(*(result[k] for k in ("name", "statement", "source", "domain")))
    about = account.claim_blocks(claim)
    # Results from before there were grades have none, and nor has a broken claim.
    if "exact" in result and result["verdict"] != "error":
        about.append(Paragraph(grade_in_words(result["exact"]), account.GRADE))
    group = account.group(result["verdict"], result.get("proved_in_full") is True)
    sense = result.get("sense")
    own = _of_a_worst_case(result["sizes"], sense) if sense else _of_a_claim(result)
    return {**result, "about": about, "group": group, **own}


def page(results: dict[str, Any]) -> str:
    claims = list(map(_section, results["claims"]))
    worst_cases = list(map(_section, results.get("worst_cases", ())))
    everything = sorted(claims + worst_cases, key=lambda result: account.place(result["name"]))
    return _TEMPLATES.get_template("report.html").render(
        run=results,
        parts=groupby(everything, lambda result: _PARTS.get(result["name"], _YOURS)),
        everything=everything,
        headline=account.headline([claim["group"] for claim in claims], len(worst_cases)),
        unexpected=sum(result["verdict"] != result["expect"] for result in everything),
        grades=[result.get("exact") for result in everything],
        figures=figures,
    )
