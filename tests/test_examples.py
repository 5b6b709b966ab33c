"""Each example, and each claim in the guide, gets the verdict that it expects."""

import re
from fractions import Fraction

import pytest

from tests.claiming import ROOT, claims_of, verdict_on

EXAMPLES = ROOT / "examples"
MODULES = sorted(EXAMPLES.glob("*.py"))
# The module, and for each number of columns the worst value and whether it is attained.
WORST = {
    "vertex_cover_gap": (
        "vertex_cover_gap.py",
        {n: (2 - Fraction(2, n), True) for n in range(2, 6)},
    ),
    "knapsack_gap": ("dantzig.py", {1: (1, True), 2: (2, False), 3: (2, False)}),
}


@pytest.mark.parametrize("path", MODULES, ids=lambda path: path.stem)
def test_example_gets_its_verdict(path):
    claims = claims_of(path)
    assert claims
    for verdict in (verdict_on(made) for name, made in claims.items() if name not in WORST):
        assert verdict.passed, verdict.error or verdict.evidence
        assert verdict.verdict == "holds" or verdict.witness.case.size == (3, 1)


@pytest.mark.parametrize(
    ("module", "name"), [(module, name) for name, (module, _) in WORST.items()]
)
def test_worst_case_has_its_values(module, name):
    verdict = verdict_on(claims_of(EXAMPLES / module)[name])
    assert verdict.passed, verdict.error
    found = {k["columns"]: (Fraction(k["value"]), k["attained"]) for k in verdict.entries}
    assert found == WORST[name][1]


def test_the_claims_in_the_guide_hold(tmp_path):
    page = (ROOT / "docs" / "claims.md").read_text(encoding="utf-8")
    blocks = [k for k in re.findall(r"```python\n(.*?)```", page, re.DOTALL) if "@claim" in k]
    (path := tmp_path / "guide.py").write_text("\n\n".join(blocks), encoding="utf-8")
    verdicts = [verdict_on(made).verdict for made in claims_of(path).values()]
    assert verdicts == ["holds"] * len(blocks) != []


def test_readme_lists_every_example():
    readme = (EXAMPLES / "README.md").read_text(encoding="utf-8")
    assert [path.name for path in MODULES if f"({path.name})" not in readme] == []
