"""The prover proves what is true, and never covers a size at which there is a witness."""

import math
import operator
import random
from fractions import Fraction
from itertools import product

import numpy as np
import pytest
from hypothesis import assume

from qspcheck import Case, Instance
from qspcheck.domain import sizes_of
from qspcheck.engines.prove.agenda import Agenda
from qspcheck.engines.prove.explorer import Explorer
from qspcheck.engines.prove.logic.solver import Answer, Solver
from qspcheck.evidence.proof import decided_by, join
from strategies import covering, packing, partitioning, unconstrained
from tests.claiming import goal_of, value_of, verdict_of
from tests.engines.prove.proving import bare_proof, decided_sizes, witness_size

LINEAR = covering(c="nonnegative", D="zero", max_rows=3, max_columns=3)
ANY = covering(max_rows=2, max_columns=2)
FACTORS = (1, -1, Fraction(1, 10), Fraction(-1, 10))
COMPARISONS = [operator.lt, operator.le, operator.eq, operator.ne, operator.ge, operator.gt]


def prime_is_optimal(p):
    return p.best(p.primes()) == p.optimum()


def proof(predicate, domain, **settings):
    return verdict_of(predicate, domain, ["prove"], **settings)


@pytest.mark.parametrize("maker", [covering, packing])
def test_the_corrected_theorems_are_proved_to_eight_columns_and_any_rows(maker):
    result = proof(prime_is_optimal, maker(c="nonnegative", D="nonnegative"), effort="default")
    assert (result.proof.size, result.proof.any_rows) == ((6, 6), 8)


def asserts(p):
    for x in p.solutions():
        assert p.value(x) >= p.optimum(), f"{x} has {p.value(x)}"


@pytest.mark.parametrize(
    ("true", "domain"),
    [
        (asserts, ANY),
        (lambda p: p.optimum() == 0, covering("zero", "zero", max_rows=2, max_columns=2)),
        (lambda p: min(p.value(x) for x in p.solutions()) == p.optimum(), ANY),
        (
            lambda p: all(p.value(x) <= p.optimum() for x in p.solutions()),
            packing(max_rows=2, max_columns=2),
        ),
        (
            lambda p: p.best(list(p.primes())) == p.optimum(),
            partitioning(max_rows=2, max_columns=2),
        ),
        (lambda p: not p.optimum() or p.best(p.primes()) / p.optimum() <= 1.0, LINEAR),
        (lambda p: Fraction(1, 2) * p.optimum() <= sum(p.c) * 0.5 < math.inf, LINEAR),
        (lambda p: sum(map(abs, p.c)) >= abs(sum(p.c)) and p.c[0] ** 2 >= 0, ANY),
        (lambda p: p.optimum() >= 0, covering(c="nonnegative", D="psd", max_rows=2, max_columns=3)),
        (lambda p: p.optimum() == 0, packing(c="zero", D="nsd", max_rows=2, max_columns=3)),
        (
            lambda p: p.D[0][0] * p.D[-1][-1] >= p.D[0][-1] ** 2,
            covering(D="psd", max_rows=1, max_columns=2),
        ),
        (
            lambda p: p.value((7, -3, 2)[: p.n]) >= 0,
            covering(c="zero", D="psd", max_rows=1, max_columns=3),
        ),
        (lambda p: p.D[0][-1] == p.D[-1][0], covering(D="symmetric", max_rows=2, max_columns=2)),
        (lambda p: len(p.A) == p.m and p.optimum() <= sum(p.c), LINEAR),
        (lambda p, start: sum(start) >= 1, covering(start=True, max_rows=2, max_columns=2)),
        (lambda p, start: sum(start) <= p.m, partitioning(start=True, max_rows=2, max_columns=2)),
    ],
)
def test_true_claims_are_proved(true, domain):
    verdict = proof(true, domain)
    assert (verdict.verdict, verdict.proof.size) == ("holds", (domain.max_columns, domain.max_rows))


def one_matrix_only(p):
    return p.A != ((0, 0, 1), (1, 1, 0), (0, 0, 1)) or p.c[0] != 271828 + p.c[1]


def reads_a_on_one_path(p):
    return p.c[0] != 314159 or p.A != ((1, 1), (0, 1), (1, 1))


@pytest.mark.parametrize(
    ("false", "domain", "size"),
    [
        (one_matrix_only, LINEAR, (3, 3)),
        (reads_a_on_one_path, LINEAR, (2, 3)),
        (lambda p: p.m < 3 or p.optimum() != 777, LINEAR, (1, 3)),
        (lambda p: p.primes() != ((0, 0, 1), (1, 1, 0)) or p.optimum() != 777, LINEAR, (3, 2)),
        (lambda p: p.primes() != ((0, 1, 1), (1, 0, 0)) or p.optimum() != 777, LINEAR, (3, 2)),
        (lambda p: not 0 < 1000 * p.c[0] < 1, LINEAR, (1, 1)),
        (lambda p: p.D[0][-1] != p.D[-1][0] + 4711, ANY, (2, 1)),
        (lambda p: p.c[0] >= 0 or p.c[-1] / p.c[0] <= 4711, ANY, (2, 1)),
        (lambda p: p.c[0] * p.c[-1] != 6 or p.c[0] + p.c[-1] != 5, ANY, (2, 1)),
        (lambda p: p.optimum() != -5, covering(c="zero", D="nsd", max_rows=1), (1, 1)),
        (lambda p, x: 7 * x[0] != 1 or p.c[0] != 99, packing(start=True, max_rows=2), (1, 1)),
        (
            lambda p, x: p.A != ((1, 1), (0, 1)) or x[1] != 9,
            covering(start=True, max_rows=2),
            (2, 2),
        ),
    ],
)
def test_false_claims_are_refuted_at_the_first_size_that_has_a_witness(false, domain, size):
    assert witness_size(false, domain) == size


def test_a_dear_function_is_run_on_no_impossible_path_and_on_every_other(monkeypatch):
    def ranks(p):
        values = sorted(p.value(x) for x in p.solutions())
        return p.n < 3 or values[2] != p.c[1] or p.c[1] != 7 * p.c[0] + 4711

    def run(explorer, path, arguments, run=Explorer.run):
        result = run(explorer, path, arguments)
        impossible.append(path.impossible)
        return result

    monkeypatch.setattr(Explorer, "run", run)
    for cost in 0, 1:
        impossible = []
        monkeypatch.setattr(Explorer, "run_cost", lambda *_, cost=cost: cost)
        assert witness_size(ranks, LINEAR) == (3, 1)
        bare_proof(lambda p: sorted(map(p.value, p.solutions()))[0] == p.optimum(), LINEAR)
        assert any(impossible) == (not cost)


def within_a_thousand(p):
    assume(p.optimum() > 0)
    return p.best(p.primes()) <= 1000 * p.optimum()


def far_from_short_vectors(p):
    assume(p.n == 3)
    assume(p.D[0][0] == 400 * p.D[1][1] == 90000 * p.D[2][2] != 0)
    return abs(p.D[0][1]) + abs(p.D[0][2]) < 4790 * abs(p.D[2][2])


def only_minors_find_it(p):
    return p.n < 2 or (p.D[0][0], p.D[0][1], p.D[1][1]) != (49, -91, 169)


@pytest.mark.parametrize(
    ("false", "D"),
    [
        (within_a_thousand, "psd"),
        (only_minors_find_it, "psd"),
        (far_from_short_vectors, "psd"),
        (far_from_short_vectors, "nsd"),
    ],
)
def test_witnesses_are_found_inside_the_cone(false, D):
    domain = covering(c="zero", D=D, max_rows=1, max_columns=3)
    _, witness = bare_proof(false, domain, effort="default")
    assert witness.p in domain


def test_the_reason_is_reported_with_the_size_that_was_finished():
    verdict = proof(lambda p: p.n < 3 or int(p.c[0]) >= 0, LINEAR)
    assert verdict.proof.size == (2, 3)
    assert verdict.evidence.endswith("of rows; no further: the predicate applies `int` to a cost")


def test_a_failure_only_at_irrational_costs_is_neither_proof_nor_witness():
    prover, witness = bare_proof(lambda p: p.c[0] * p.c[0] != 2, LINEAR)
    assert (witness, decided_sizes(prover)) == (None, [])
    assert "did not confirm" in prover.proof.stopped


def test_unknown_is_not_a_proof(monkeypatch):
    monkeypatch.setattr(Solver, "solve", lambda *_, **__: Answer())
    for domain in (LINEAR, covering(D="nonnegative_psd", c="zero", max_rows=2, max_columns=2)):
        prover, _ = bare_proof(prime_is_optimal, domain)
        assert not decided_by([prover.proof]).covers((2, 1))
        assert "z3 could not decide" in prover.proof.stopped


def test_a_spent_budget_is_not_a_proof():
    def late(p):
        sorted(p.value(x) for x in p.solutions())
        return True

    verdict = proof(late, covering(max_rows=3, max_columns=3))
    assert verdict.proof.size[0] == 2
    assert "no further: the budget ran out at" in verdict.evidence


def test_endless_branching_is_not_a_proof():
    def counts_down(p):
        left = p.c[0] + 500
        while left > 0:
            left -= 1
        return True

    assert decided_sizes(bare_proof(counts_down, LINEAR)[0]) == []


def test_an_obstacle_that_a_library_swallows_still_counts():
    swallowing = {"__name__": "itertools"}
    exec("def whole(x):\n try: return bool(int(x) == x)\n except BaseException: pass", swallowing)
    whole = swallowing["whole"]
    prover, witness = bare_proof(lambda p: not whole(p.c[0]), LINEAR)
    assert (decided_sizes(prover), witness.size) == ([], (1, 1))


def test_a_predicate_that_keeps_state_is_not_proved_and_keeps_no_symbol():
    calls = []

    def changes(p):
        calls.append(p.c[0])
        return len(calls) > 1 or p.c[0] >= 0

    prover, _ = bare_proof(changes, LINEAR)
    assert {type(cost) for cost in calls} <= {int, Fraction}
    assert decided_sizes(prover) == [] and "from one call to the next" in prover.proof.stopped


def test_a_model_outside_the_domain_is_no_witness():
    # z3's only model is irrational, and rounded it leaves the cone.
    def false_only_there(p):
        return p.n < 2 or (p.D[0][0], p.D[1][1], p.D[0][1] ** 2) != (1, 2, 2) or p.c[0] // 1 < 0

    domain = covering(D="psd", max_rows=1, max_columns=2)
    seen = []
    bare_proof(lambda p: seen.append(p) or false_only_there(p), domain)
    assert all(p in domain for p in seen if type(p) is Instance)


def excluded(predicate, domain, sizes):
    goal = goal_of(predicate, domain)
    goal.sizes, prover = sizes, Agenda(goal)
    goal.judge.session(lambda: list(prover.exclude()))
    return prover.proof, goal.witness


def test_excluding_sizes_finds_a_witness_among_them():
    _, witness = excluded(lambda p: p.m < 2 or p.optimum() != 123456, covering(), [(1, 1), (1, 2)])
    assert witness.size == (1, 2)


def test_past_a_gap_the_prover_still_finds_a_witness():
    def false(p):
        return int(p.c[0]) >= 0 if p.n < 3 else 7 * p.optimum() != 3 * p.c[0] + 123456

    domain = covering("nonnegative", "zero", max_rows=1, max_columns=3)
    goal = goal_of(false, domain, effort="default")
    goal.sizes = sizes_of(domain)
    goal.offer(Case(Instance("cover", [[1, 1, 1]], [1, 2, 3])), -1)
    goal.judge.session(lambda: [*goal.prover.prove(), *goal.aim()])
    assert (decided_sizes(goal.prover), goal.witness.size) == ([], (3, 1))


def test_a_vacuous_proof_is_not_reported():
    verdict = verdict_of(
        lambda p: assume(p.n == 4) and int(p.c[0]) < p.c[0] + 1, covering(max_rows=1)
    )
    assert verdict.verdict == "holds" and not verdict.proof


def test_costs_are_solved_for_at_sizes_past_the_proof():
    def false(p):
        return int(p.c[0]) < p.c[0] + 1 if p.n < 6 else 7 * p.optimum() != 3 * p.c[0] + 123456

    witness = verdict_of(false, covering(max_rows=1), effort="default").witness
    assert witness.case.size == (6, 1)


def test_a_set_of_costs_is_no_obstacle_to_finding_a_witness():
    def false(p):
        assume(len(set(p.c)) == 3)
        return len({p.value(x) for x in p.solutions()}) > 5 or p.c[0] != 4711

    assert verdict_of(false, LINEAR, effort="default").witness.case.p.n == 3


def test_z3_gets_past_a_premise_for_a_claim_that_it_cannot_follow():
    def narrow(p):
        assume(p.n == 2 and p.c[0] == 3 * p.c[1] + 100003)
        return int(p.D[0][0]) < 2

    assert verdict_of(narrow, covering("nonnegative", "psd", max_rows=2)).witness.case.p.n == 2


@pytest.mark.parametrize("shares", [2, 3])
def test_shares_together_miss_no_matrix(shares):
    assert proof(prime_is_optimal, LINEAR, shares=shares).proof.size == (3, 3)
    for constraints in list(LINEAR.all_matrices(2, 2)):
        found = [
            decided_sizes(bare_proof(lambda p, A=constraints.A: p.A != A, LINEAR, (k, shares))[0])
            for k in range(shares)
        ]
        assert not all((2, 2) in decided for decided in found)


def test_symbols_agree_with_numbers():
    """Pin the costs by a premise: the prover must then prove the true value, and no other."""
    rng = random.Random(0)
    formulas = [
        lambda p: p.optimum() - 2 * p.best(p.primes()),
        lambda p: 0 * p.c[0] + p.c[1] * 0 + (p.c[0] - p.c[0]) * p.c[1] + p.c[0] * np.True_,
        lambda p: sum(2**k * (7 / (p.c[0] * t) > 1) for k, t in enumerate(FACTORS)),
        lambda p: p.value(("1/2", 3)) + p.gradient((2, "1/3"))[0] - 3 * p.gradient((1, 1))[1],
        lambda p: abs(p.c[0] - p.D[0][1]) * -p.c[1] + (+p.c[0]) ** 3 + p.c[1] ** 0,
        lambda p: 1 / p.c[0] - p.c[1] / p.D[1][0] + (5 - p.D[1][1]) / Fraction(-2),
        lambda p: abs(p.c[0] / p.c[1]) * (p.D[0][0] / p.c[0]) / (1 / p.c[1]) + np.int64(2) * p.c[0],
        lambda p: p.value(p.c) + p.best([[0, 2], (1, 1), (0, 0)]) + p.c[0] / (p.c[1] - p.c[1] + 4),
        lambda p: (
            sum(2**k * test(p.c[0], p.c[1]) for k, test in enumerate(COMPARISONS)) + (not p.c[0])
        ),
        lambda p: sum(2**k * test(p.c[0], -math.inf) for k, test in enumerate(COMPARISONS)),
    ]
    for formula, maker in product(formulas, [covering, packing]):
        domain = maker(max_rows=1, max_columns=2)
        for same in (True, False):
            a, b, *entries = (rng.choice([-3, -2, 1, 2, 5]) for _ in range(6))
            q = Instance(domain.kind, [[1, 1]], [a, a if same else b], [entries[:2], entries[2:]])
            value = value_of(formula, q)

            def pinned(p, q=q, formula=formula, value=Fraction(value)):
                assume((p.A, p.c, p.D) == (q.A, q.c, q.D))
                return formula(p) == value

            prover, witness = bare_proof(pinned, domain)
            assert (witness, prover.proof.stopped) == (None, None)
            assert bare_proof(lambda p, pinned=pinned: not pinned(p), domain)[1].p == q


def test_a_proof_that_stops_names_the_line_that_branched_most():
    def orders(p):
        is_cheap = sorted([p.c[0], 0])[0] == 0
        ranked = sorted(p.value(x) for x in p.solutions())
        return is_cheap or ranked[0] == p.optimum()

    prover, _ = bare_proof(orders, covering())
    assert prover.proof.stopped.endswith(
        "most: `ranked = sorted(p.value(x) for x in p.solutions())`"
    )
    prover, _ = bare_proof(lambda p: len(p.A) == p.m, covering())
    assert prover.proof.stopped.endswith("on the number of matrices")


def test_a_size_with_far_too_many_paths_is_given_up_early():
    def sorts_all_of_D(p):
        return len(sorted(sum(p.D, ()))) > 0

    prover, _ = bare_proof(sorts_all_of_D, unconstrained(max_columns=3), effort="default")
    assert join([prover.proof]).size == (2, 0)
    assert "the budget ran out at 3 columns" in prover.proof.stopped
    assert prover.meter.spent < prover.meter.left / 5
