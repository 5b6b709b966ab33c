"""Whole runs of the shipped claims, and of claims taken from the literature."""

from dataclasses import replace

import pytest

from tests.claiming import CASES, ROOT, claims_of, verdict_on

MODULES = [path for path in sorted((ROOT / "claims").glob("*.py")) if "test" not in path.name]
FALSE = {k: v for path in MODULES for k, v in claims_of(path).items() if v.expect == "refuted"}
LITERATURE = claims_of(CASES / "literature.py")


@pytest.mark.parametrize("name", FALSE)
def test_a_shipped_claim_gets_its_smallest_witness_with_no_help_from_its_example(name):
    verdict = verdict_on(replace(FALSE[name], example=None), effort="default")
    assert (verdict.verdict, verdict.smallest) == ("refuted", True)


def test_building_terms_counts_against_the_budget():
    [identity] = claims_of(CASES / "slow_identity.py").values()
    assert verdict_on(identity, ["prove"], effort="default").proof.size >= (3, 3)


@pytest.mark.parametrize(
    "name", ["lp_rounding_within_f", "konig", "fractional_cover_equals_fractional_pack"]
)
def test_textbook_results_are_proved_to_three_by_three(name):
    assert min(verdict_on(LITERATURE[name], ["prove"], effort="default").proof.size) >= 3
