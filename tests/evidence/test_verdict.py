import pytest

from qspcheck.evidence.finding import Finding
from qspcheck.evidence.proof import Proof
from qspcheck.evidence.roll import ANY_ROWS, Roll
from qspcheck.evidence.tally import Tally
from qspcheck.evidence.verdict import merge
from qspcheck.evidence.witness import Description, Witness
from qspcheck.problem.instance import Case, Instance

CLAIM = Description("name")
SQUARE = [(1, 1), (1, 2), (2, 1), (2, 2)]


def share(keys=range(200), unmet=0, decided=(), size=(1, 1), **fields):
    tally = Tally()
    tally.unmet = unmet
    if keys:
        case = Case(Instance("cover", [[1] * size[0]] * size[1], [0] * size[0]))
        tally.add(dict.fromkeys(keys, case), case.p)
    return Finding(**{"complete": True, "tally": tally, "proof": Proof(list(decided)), **fields})


def witness(n):
    return Witness({"kind": "cover", "A": [[1] * n], "c": [0] * n, "D": [[0] * n] * n}, {}, "")


def test_shares_are_united_and_not_added():
    assert merge(CLAIM, [share(range(200)), share(range(100, 300))], 2).checked == 300


def test_only_a_full_rectangle_that_the_shares_decided_is_proved():
    assert merge(CLAIM, [share(decided=[*SQUARE, (3, 1)])], 1).proof.size == (2, 2)
    halves = [[Roll(*size, False, False, 7, part) for size in SQUARE] for part in (3, 4)]
    shares = [share(proof=Proof(rolls=rolls)) for rolls in (halves[0], halves[1][:2])]
    assert merge(CLAIM, shares, 2).proof.size == (1, 2)
    assert merge(CLAIM, [share(decided=SQUARE[1:])], 1).proof.size is None
    assert merge(CLAIM, [share(decided=SQUARE, size=(3, 1))], 1).proof.size is None


@pytest.mark.parametrize("lost", [[], [Finding(proof=Proof(SQUARE))]])
def test_a_lost_share_is_never_counted(lost):
    verdict = merge(CLAIM, [share(decided=SQUARE), *lost], 2)
    assert (verdict.verdict, verdict.checked, verdict.proof.size) == ("inconclusive", 200, None)


def test_the_smallest_witness_wins_and_an_error_beats_it():
    findings = [share(witness=witness(3), smallest=True), Finding(witness=witness(2))]
    verdict = merge(CLAIM, findings, 3)
    assert verdict.verdict == "refuted"
    assert verdict.evidence.startswith("2x1 witness, smallest found; the run was cut short")
    assert merge(CLAIM, [*findings, Finding(error="broken")], 3).verdict == "error"


@pytest.mark.parametrize(
    ("checked", "unmet", "expected"),
    [
        (0, 0, "inconclusive"),
        (99, 10**4, "inconclusive"),
        (100, 10**4, "holds"),
        (5, 45, "holds"),
        (5, 46, "inconclusive"),
    ],
)
def test_when_there_are_too_few_instances(checked, unmet, expected):
    assert merge(CLAIM, [share(range(checked), unmet)], 1).verdict == expected


@pytest.mark.parametrize(
    ("limits", "decided", "is_full"),
    [
        ((2, 2), SQUARE, True),
        ((3, 2), SQUARE, False),
        ((2, 3), SQUARE, False),
        ((2, 9), [(1, ANY_ROWS), (2, ANY_ROWS)], True),
    ],
)
def test_a_claim_is_proved_only_if_the_proof_covers_the_limits(limits, decided, is_full):
    claim = CLAIM._replace(limits=limits, unknowns="costs and b")
    verdict = merge(claim, [share(decided=decided)], 1)
    assert verdict.to_json()["proved_in_full"] is is_full
    assert verdict.evidence.startswith("no counterexample in") is not is_full
    assert "proved for all costs and b up to 2" in verdict.evidence


def test_a_proof_up_to_order_or_beside_floats_is_never_full():
    claim = CLAIM._replace(limits=(2, 2))
    ordered = Proof(rolls=[Roll(*size, True, False, 7, 7) for size in SQUARE])
    assert merge(claim, [share(proof=ordered)], 1).proof[2:5] == ((2, 2), None, False)
    assert not merge(claim, [share(decided=SQUARE, exact=False)], 1).proof.is_full


def test_an_interrupted_run_says_what_it_had_searched_and_proved():
    verdict = merge(CLAIM, [share(decided=SQUARE, complete=False)], 1)
    assert (verdict.verdict, verdict.evidence) == (
        "inconclusive",
        "the run was cut short: it was interrupted or lost; no counterexample in 200 instances "
        "up to 1x1, on 1 matrix; proved for all costs up to 2x2",
    )
