"""Convex relaxations on symbols."""

import pytest
from hypothesis import assume

from qspcheck import Instance
from qspcheck.engines.prove import feasibility
from qspcheck.engines.prove.logic import lemmas
from qspcheck.engines.prove.logic.forms import scaled
from qspcheck.engines.prove.logic.formulas import Comparison
from qspcheck.evidence.proof import decided_by
from qspcheck.predicate.judge import BrokenClaim
from qspcheck.problem.numbers import dot
from strategies import covering, packing, partitioning, unconstrained
from tests.engines.prove.proving import assert_proved, bare_proof, decided_sizes

SMALL = {"max_rows": 2, "max_columns": 2}
PSD = covering("nonnegative", "psd", **SMALL)
SIGNED = covering("any", "psd", **SMALL)


def tangent_is_below(p, start):
    g = p.gradient(start)
    lp = Instance("cover", p.A, g).relaxation()
    assume(lp.status == "optimal")
    return p.value(start) + lp.value - dot(g, start) <= p.relaxation().value


def multipliers_price_the_gradient(p):
    r = p.relaxation()
    return sum(r.multipliers) == dot(p.gradient(r.x), r.x)


@pytest.mark.parametrize(
    ("true", "domain"),
    [
        (lambda p: 0 <= p.relaxation().value <= p.optimum(), PSD),
        (lambda p: p.relaxation().value >= p.optimum(), packing(D="nsd", **SMALL)),
        (lambda p: p.relaxation().value >= p.optimum(), partitioning(D="nsd", **SMALL)),
        (lambda p: p.relaxation().status == "optimal" or min(p.c) < 0, SIGNED),
        (lambda p: p.relaxation(box=True).value <= p.optimum(), SIGNED),
        (
            lambda p: p.relaxation().status == "optimal",
            covering(D="positive_definite", max_rows=1, max_columns=1),
        ),
        (
            lambda p, x: p.relaxation().value <= p.value(x),
            covering("nonnegative", "psd", start=True, **SMALL),
        ),
        (tangent_is_below, covering(D="psd", start=True, **SMALL)),
        (multipliers_price_the_gradient, PSD),
        (
            lambda p: min(p.D[j][j] for j in range(p.n)) < 0 or p.relaxation().value >= 0,
            covering("nonnegative", "diagonal", **SMALL),
        ),
    ],
)
def test_true_claims_are_proved(true, domain):
    assert_proved(true, domain)


def boxed_multipliers_price_the_gradient(p):
    r = p.relaxation(box=True)
    return sum(r.multipliers) == dot(p.gradient(r.x), r.x)


@pytest.mark.parametrize(
    ("false", "domain", "size"),
    [
        (lambda p: p.relaxation().status == "optimal", SIGNED, (1, 1)),
        (lambda p: p.relaxation().value == p.optimum(), PSD, (2, 1)),
        (boxed_multipliers_price_the_gradient, SIGNED, (1, 1)),
        (lambda p: p.relaxation().value != 4711, PSD, (1, 1)),
        (lambda p: p.relaxation().status != "optimal" or p.relaxation().x[0] <= 7, SIGNED, (1, 1)),
    ],
)
def test_false_claims_are_not_proved_at_the_size_of_a_witness(false, domain, size):
    proof = bare_proof(false, domain, effort="default")[0].proof
    assert size not in (decided := decided_by([proof])).up_to_order and not decided.covers(size)


def test_what_is_true_only_of_the_solvers_choice_is_not_proved():
    def solver_stops_at_one(p):
        assume(p.c == (0,) and p.D == ((0,),))
        return p.relaxation().x == (1,)

    prover, witness = bare_proof(solver_stops_at_one, PSD)
    assert (witness, decided_sizes(prover)) == (None, [])


def test_a_relaxation_that_may_not_be_convex_is_the_users_error():
    with pytest.raises(BrokenClaim, match="not convex"):
        bare_proof(lambda p: p.relaxation().status != "infeasible", covering(**SMALL))


def test_a_false_lemma_is_caught_by_the_cross_check(monkeypatch):
    def reversed_lemmas(*arguments):
        for lemma in lemmas.geometric_lemmas(*arguments):
            yield (
                Comparison(scaled(-1, lemma.form), "<") if isinstance(lemma, Comparison) else lemma
            )

    monkeypatch.setattr(feasibility, "geometric_lemmas", reversed_lemmas)
    monkeypatch.setattr("qspcheck.engines.prove.cross_check.geometric_lemmas", reversed_lemmas)
    with pytest.raises(BrokenClaim, match="lemmas is false"):
        bare_proof(lambda p: p.relaxation().value <= p.optimum(), PSD)


def test_convexity_that_cannot_be_shown_is_not_blamed_on_the_claim():
    def true(p):
        q = p.replace(D=[[dot(u, v) for v in p.D] for u in p.D])
        return q.relaxation().value <= q.optimum()

    domain = covering("nonnegative", "psd", max_rows=1, max_columns=3)
    prover, witness = bare_proof(true, domain, effort="default")
    assert witness is None
    assert prover.proof.stopped == "the prover cannot tell that the relaxation is convex"


def test_a_bound_that_is_tight_on_the_boundary_of_the_cone_is_proved():
    def true(p):
        assume(p.n == 3 and 4 * p.D[0][0] == p.D[1][1] and 49 * p.D[0][0] == p.D[2][2])
        return p.D[0][1] + 5 * p.D[0][2] <= 37 * p.D[0][0]

    assert_proved(true, unconstrained("zero", "psd", max_columns=3))
