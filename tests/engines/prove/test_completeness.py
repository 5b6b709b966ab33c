"""A proof counts only if its pieces add up to the whole, and each run checks that."""

import inspect

import pytest

from qspcheck import Case, Instance
from qspcheck.engines.explain import describe
from qspcheck.engines.prove import listing
from qspcheck.engines.prove.branches import Branches, Decision
from qspcheck.engines.prove.explorer import UNCLOSED
from qspcheck.engines.prove.paths import PathJudge
from qspcheck.engines.prove.symbolic.path import Path
from qspcheck.evidence.finding import Finding
from qspcheck.evidence.proof import Proof
from qspcheck.evidence.verdict import merge
from strategies import covering
from tests.claiming import CASES, claim_of, claims_of, verdict_of, verdict_on, witness_of

FALSE_PROOFS = claims_of(CASES / "false_proofs.py")
SMALL = covering("nonnegative", "zero", max_rows=2, max_columns=2)


def reads_A(p):
    return sum(map(sum, p.A)) >= p.m


@pytest.mark.parametrize(
    ("paths", "is_whole"),
    [
        ([[]], True),
        ([], False),
        ([[("a", 2, 0)], [("a", 2, 1), ("b", 2, 0)], [("a", 2, 1), ("b", 2, 1)]], True),
        ([[("a", 2, 0)], [("a", 2, 1), ("b", 2, 0)]], False),
        ([[("a", 3, 0)], [("a", 3, 2)]], False),
        ([[("a", 2, 0)], [("b", 2, 1)]], False),
        ([[("a", 2, 0)], [("a", 2, 1)], [("a", 2, 1), ("b", 2, 0)]], False),
    ],
)
def test_closed_paths_must_form_one_whole_tree(paths, is_whole):
    branches = Branches()
    for path in paths:
        branches.close([Decision(*decision) for decision in path])
    assert branches.are_all_closed() is is_whole


def test_a_forgotten_branch_leaves_no_proof(monkeypatch):
    def choose(path, count, option, choose=Path.choose):
        taken = choose(path, count, option)
        path.alternatives.clear()
        return taken

    monkeypatch.setattr(Path, "choose", choose)
    verdict = verdict_of(lambda p: sorted([p.c[0], 4711]) != [4711] * 2, SMALL, ["prove"])
    assert not verdict.proof and UNCLOSED in verdict.evidence


def lost_subtree():
    return verdict_on(FALSE_PROOFS["lost_subtree"], effort="default").entries[-1]


def test_a_restart_loses_no_subtree():
    entry = lost_subtree()
    assert (entry["value"], entry["proof"]) == (100, "all")


@pytest.mark.parametrize("shares", [1, 2, 3, 5])
def test_shares_prove_together_what_one_worker_does(shares):
    for true in (reads_A, lambda p: p.relaxation().value <= p.optimum()):
        verdict = verdict_of(true, SMALL, ["prove"], shares=shares, effort="default")
        assert verdict.proof.size == (2, 2)


def test_a_split_run_loses_no_matrix():
    made = FALSE_PROOFS["lost_between_workers"]
    verdict = verdict_on(made, ["prove"], shares=2, effort="default")
    assert verdict.witness.case.size == (4, 2)


@pytest.mark.parametrize("shares", [1, 2])
def test_a_matrix_that_goes_to_no_share_leaves_its_size_unproved(shares, monkeypatch):
    def is_owned(A, share, is_owned=listing._is_owned):
        return is_owned(A, share) and A.A not in (((1, 0), (0, 1)), ((0, 1), (1, 0)))

    monkeypatch.setattr(listing, "_is_owned", is_owned)
    proof = verdict_of(reads_A, SMALL, ["prove"], shares=shares).proof
    assert proof.size == proof.up_to_order == (2, 1)


def test_a_list_that_lacks_a_matrix_is_found_out_by_its_length(monkeypatch):
    # The domains may have been loaded under another name.
    lists = inspect.getmodule(SMALL).listing

    def candidates(*given, all_candidates=lists.all_candidates):
        return (A for A in all_candidates(*given) if A != ((1, 0), (0, 1)))

    monkeypatch.setattr(lists, "all_candidates", candidates)
    verdict = verdict_of(reads_A, SMALL, ["prove"])
    assert verdict.proof.size == (2, 1) and listing.MISSING in verdict.evidence


def test_a_witness_inside_a_proof_is_our_error(monkeypatch):
    monkeypatch.setattr(PathJudge, "_settle", lambda *_: None)
    verdict = verdict_of(lambda p: p.c[0] != 1, SMALL, ["prove", "sweep"])
    assert verdict.verdict == "error" and "an error of qspcheck's own" in verdict.error
    assert verdict.error_instance["c"][0] == 1


def test_a_witness_inside_another_shares_proof_is_our_error():
    witness = witness_of(lambda p: False, SMALL, Case(Instance("cover", [[1]], [1])))
    findings = [Finding(True, witness=witness), Finding(True, proof=Proof([(1, 1)]))]
    verdict = merge(describe(claim_of(reads_A, SMALL)), findings, 2)
    assert (verdict.verdict, verdict.error_instance) == ("error", witness.instance)


def test_no_proof_rests_on_the_order_in_which_numpy_leaves_ties():
    verdict = verdict_on(FALSE_PROOFS["argsort_starts_at_argmin"])
    assert (verdict.verdict, verdict.proof.size) == ("holds", (1, 1))
    assert 'kind="stable"' in verdict.evidence
