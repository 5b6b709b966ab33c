"""A domain's own test of A runs as a claim's function does, and counts in the grade."""

import functools

import pytest

from qspcheck import Instance
from strategies import covering
from tests.claiming import CASES, imported, verdict_of, verdict_on

WRONG = imported(CASES / "wrong_verdicts.py")
KEEP = 1 - 1 / 3


def dense(A, share=KEEP):
    return all(sum(row) / len(row) >= share for row in A)


class Dense:
    def __call__(self, A):
        return dense(A)


@pytest.mark.parametrize(
    "test", [WRONG.dense, dense, functools.partial(dense, share=1 - 1 / 3), Dense()]
)
def test_it_is_exact(test):
    domain = covering(A=test, c="unit", D="zero", max_columns=3, max_rows=3)
    assert WRONG.WITNESSES["dense_rows_need_one_column"] in domain
    verdict = verdict_of(lambda p: p.optimum() == 1, domain, ["prove"])
    assert (verdict.verdict, verdict.exact) == ("refuted", True)


def test_rounding_does_not_choose_the_domain():
    verdict = verdict_on(WRONG.domain_from_eigenvalues)
    assert (verdict.verdict, verdict.exact) == ("refuted", False)
    assert "A=gram_is_psd" in verdict.evidence


def test_nothing_is_proved_on_a_domain_that_floats_have_chosen():
    domain = covering(A=WRONG.gram_is_psd, c="unit", D="zero", max_columns=2, max_rows=2)
    verdict = verdict_of(lambda p: p.optimum() > 0, domain)
    assert (verdict.verdict, verdict.exact, bool(verdict.proof)) == ("holds", False, False)


def test_a_claim_that_asks_such_a_domain_is_not_exact():
    domain = covering(A=WRONG.gram_is_psd, c="unit", D="zero")
    small = covering(c="unit", D="zero", max_columns=2, max_rows=2)
    verdict = verdict_of(lambda p: Instance(p.kind, p.A, p.c) in domain, small)
    assert (verdict.verdict, verdict.exact, bool(verdict.proof)) == ("holds", False, False)
