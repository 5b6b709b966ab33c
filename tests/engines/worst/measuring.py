"""Runs a worst case through the machinery."""

import re
from fractions import Fraction

from qspcheck import Case
from qspcheck.statement import Claim
from tests.claiming import claim_of, verdict_on


def measured(function, domain, sense="max", stored=None, **settings):
    made = Claim(claim_of(function, domain).predicate, domain, "measured", sense=sense)
    return verdict_on(made, stored=stored, **settings)


def table(function, domain, sense="max", **settings):
    verdict = measured(function, domain, sense, **settings)
    assert verdict.verdict == "measured", verdict.error
    return [(e["columns"], e["value"], e["attained"], e["proof"]) for e in verdict.entries]


def at(formula, t):
    """An entry of a family, read by Python itself and not by our parser."""
    if isinstance(formula, list):
        return [at(entry, t) for entry in formula]
    return eval(re.sub(r"(\d+)", r"F(\1)", str(formula)), {"F": Fraction, "t": Fraction(t)})


def member(family, t):
    parts = {key: at(family[key], t) for key in ("c", "D", "start") if key in family}
    return Case.from_json({**family, **parts})
