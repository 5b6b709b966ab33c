"""The stored counterexamples to the false claims in fresh_claims.py and textbook_claims.py."""

import json

import pytest

from benchmarks import fresh_claims, textbook_claims
from qspcheck import Case
from tests.claiming import ROOT

STORED = [
    pytest.param(module, name, stored, id=name)
    for module, file in [
        (fresh_claims, "fresh_claims.json"),
        (textbook_claims, "textbook_claims.json"),
    ]
    for name, stored in json.loads((ROOT / "benchmarks" / file).read_text()).items()
]


@pytest.mark.parametrize(("module", "name", "stored"), STORED)
def test_counterexample_is_in_the_domain_and_fails(module, name, stored):
    claim, case = getattr(module, name), Case.from_json(stored)
    assert case in claim.domain
    assert claim(case.p, **case.variables) is False
