"""Every shipped claim and example that the second prover can decide gets the engines' verdict."""

import json
import subprocess
import sys

import pytest

from qspcheck.evidence import recheck
from qspcheck.evidence.store import read_stored
from qspcheck.running.loading import claim_modules
from tests.claiming import ROOT

MODULES = claim_modules([ROOT / "claims", ROOT / "examples"])
OUT_OF_REACH = (
    "a free start",
    "the relaxation is not linear",
    "a known rational number is needed",
    "a quotient of unknowns",
)


@pytest.mark.parametrize(
    ("module", "count"), [("corrected_theorems.py", 2), ("garfinkel_nemhauser.py", 1)]
)
def test_the_theorems_are_proved_to_4x4_with_nothing_installed(module, count):
    command = [sys.executable, "-I", "-S", recheck.__file__, ROOT / "claims" / module]
    output = subprocess.check_output([*command, "--columns", "4", "--rows", "4", "--json"])
    assert [claim["verdict"] for claim in json.loads(output)["claims"]] == ["proved"] * count


@pytest.mark.parametrize("path", MODULES, ids=lambda path: path.stem)
def test_each_claim_gets_its_verdict_or_is_out_of_reach(path):
    # An LP of the claim's own is listed anew for each order of the rows.
    text = path.read_text(encoding="utf-8")
    size = (3, 2) if "Model" in text or "solve_lp" in text else (3, 3)
    for name, claim in recheck.Loader(path).claims.items():
        # Each unknown weight or b multiplies the runs.
        is_slow = claim.expect == "holds" and not claim.domain.is_unit
        result = recheck.recheck(path, name, *((2, 2) if is_slow else size))
        if claim.expect == "measured":
            assert result["reason"].endswith("a worst case is not a claim")
        elif result["verdict"] == "undecided":
            assert any(words in result["reason"] for words in OUT_OF_REACH), result
        elif claim.expect == "holds":
            assert result["verdict"] == "proved", result
        elif result["verdict"] != "refuted":
            p = read_stored(ROOT / "counterexamples" / f"{name}.json").witness.case.p
            assert p.n > size[0] or p.m > size[1], result
