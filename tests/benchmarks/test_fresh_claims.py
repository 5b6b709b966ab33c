"""The stored counterexamples to the false claims in benchmarks/fresh_claims.py."""

import json

import pytest

from benchmarks import fresh_claims
from qspcheck import Case
from tests.claiming import ROOT

STORED = json.loads((ROOT / "benchmarks" / "fresh_claims.json").read_text())


@pytest.mark.parametrize("name", STORED)
def test_counterexample_is_in_the_domain_and_fails(name):
    claim, case = getattr(fresh_claims, name), Case.from_json(STORED[name])
    assert case in claim.domain
    assert claim(case.p, **case.variables) is False
