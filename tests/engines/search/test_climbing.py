"""The search over A: premises on A alone, the enumeration, margins and hill climbing."""

import json
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import assume, target

from qspcheck import Case, Instance, claim
from qspcheck.engines.premises import is_ruled_out
from qspcheck.engines.search.climbing import hill_climbing
from qspcheck.engines.search.moves import Moves
from qspcheck.engines.search.sampling import prepare, relax_together
from qspcheck.predicate.run import FAR
from qspcheck.problem.constraints import Constraints
from qspcheck.problem.instance import assemble
from strategies import covering, packing, partitioning
from tests.claiming import CASES, claims_of, goal_of, judge_of, looked, verdict_of, verdict_on

P = Instance("cover", [[1, 1]], [1, 3])
LITERATURE = claims_of(CASES / "literature.py")


def is_small(p):
    return p.n < 1000


def after_a_premise(p):
    assume(p.c[0] <= 1 and is_small(p))
    return p.c[0] <= p.c[1]


def steered_by_a_helper(p):
    def is_one(k):
        return k >= 1

    cheap = [k for k in p.c if is_one(k)]
    return sum(map(is_one, cheap)) <= 2 * p.c[1]


def refuses(p):
    for cost in p.c:  # noqa: SIM110
        if cost > 5:
            return False
    return True


@pytest.mark.parametrize(
    ("predicate", "score"),
    [
        (after_a_premise, -1 / 2),
        (steered_by_a_helper, -1 / 2),
        (refuses, -1 / 4),
        (lambda p: all(10**9 * k < 10**9 * 4 for k in p.c), -1 / 7),
        (lambda p: not p.c[1] >= 9, -1 / 2),
        (lambda p: 0 < p.c[1] < 6 or p.c[0] == 1, -1 / 3),
        (lambda p: p.optimum() == 1, 0),
        (lambda p: bool(p.primes()), FAR),
    ],
)
def test_the_score_is_the_margin_of_the_deciding_comparison(predicate, score):
    judge = judge_of(predicate, covering())
    run = judge.session(lambda: judge.run(Case(P), with_margin=True))
    assert run.margin == pytest.approx(score)


@pytest.mark.parametrize(
    ("premise", "is_out"),
    [
        (lambda p, start: len(p.primes()) > 5, True),
        (lambda p, start: p.m == 1 and p.c[0] > 5, False),
        (lambda p, start: p.optimum() > 5, False),
        (lambda p, start: start[0] > 5, False),
        (lambda p, start: p.m == 1, False),
    ],
)
def test_only_a_premise_that_reads_no_cost_rules_out_a_matrix(premise, is_out):
    judge = judge_of(lambda p, start: assume(premise(p, start)), covering(start=True))
    assert judge.session(lambda: is_ruled_out(judge, Constraints("cover", P.A))) is is_out


@pytest.mark.parametrize(
    "domain",
    [
        covering("positive", "positive_definite", A="graph", start=True),
        packing("unit", "submodular"),
        partitioning("any", "nsd", start=True),
    ],
    ids=repr,
)
def test_moves_stay_in_the_domain_and_change_every_part(domain):
    moves = Moves(judge_of(lambda p, start=None: True, domain), "0")
    case = moves.on(next(domain.random_matrices(4, 3, np.random.default_rng(0))))
    reached = []
    for _ in range(600):
        if (moved := moves(case)) and max(moved.size) <= 6:
            reached.append(case := moved)
    assert all(case in domain for case in reached)
    assert all(len({case.size[k] for case in reached}) > 1 for k in (0, 1))
    assert len({case.p.D for case in reached}) > 20


def climbed(predicate, domain, sizes):
    return looked(goal_of(predicate, domain), hill_climbing, sizes, budget=6_000_000)[0]


def test_the_climb_closes_in_on_a_narrow_failure():
    def outside_a_window(p):
        return abs(p.c[0] - 3 * p.c[1]) + abs(p.c[2] - 7 * p.c[1]) > p.c[1] / 50

    assert climbed(outside_a_window, covering("positive", "zero"), [(3, 1)])


def test_a_users_own_target_is_climbed():
    def aimed(p):
        target(-abs(sum(map(sum, p.A)) - 9) - abs(len(p.primes()) - 7) - abs(p.c[0] % 1000 - 613))
        return str((sum(map(sum, p.A)), p.c[0] % 1000)) != "(9, 613)"

    assert climbed(aimed, covering("nonnegative", "zero"), [(5, 4)])
    assert verdict_of(lambda p: target(p.n / 3) > 0, covering(max_rows=1)).verdict == "holds"


@pytest.mark.parametrize(
    "name", ["three_set_packing_gap_within_two", "vertex_cover_gap_within_five_thirds"]
)
def test_claims_that_need_a_rare_matrix_are_refuted(name):
    known = Case.from_json(json.loads((CASES / "literature.json").read_text())[name])
    verdict = verdict_on(LITERATURE[name], engines=["search"], effort="default")
    assert verdict.witness.case.size <= known.size


def test_the_evidence_counts_matrices_and_says_which_were_all_seen():
    verdict = verdict_of(lambda p: assume(p.A == ((1, 1),)), covering(), ["search", "sweep"])
    assert verdict.matrices == 1 and "on 1 matrix" in verdict.evidence
    assert verdict.every_matrix >= (3, 3)


def test_proved_sizes_keep_only_a_sample_of_the_sweep():
    def true(p):
        return p.n < 3 or int(p.c[0]) < p.c[0] + 1

    alone, proving = (verdict_of(true, covering(), ["sweep", *more]) for more in ([], ["prove"]))
    assert 0 < 10 * proving.sizes[2, 2] < alone.sizes[2, 2]
    assert 2 * proving.sizes[6, 6] >= alone.sizes[6, 6]


def test_an_example_past_the_engines_sizes_refutes_and_is_minimised():
    wide = Instance("cover", [[1] * 11, [1] * 10 + [0]], [Fraction(90210, 7)] * 11)

    @claim(covering(), example=Case(wide))
    def narrow(p):
        return p.n < 10

    verdict = verdict_on(narrow)
    assert (verdict.witness.case.size, verdict.witness.found_by) == ((10, 1), "example")
    assert not any(verdict.witness.case.p.c) and verdict.example.case.p == wide


@pytest.mark.parametrize("maker", [covering, packing, partitioning])
def test_relaxations_solved_together_are_those_solved_alone(maker):
    domain, rng = maker(D="zero"), np.random.default_rng(0)
    for n, m in [(2, 2), (3, 3), (4, 5), (5, 4), (6, 6)] * 4:
        constraints = next(domain.random_matrices(n, m, rng))
        costs = prepare(domain.random_costs(n, 160, rng, ()), n)
        relax_together(constraints, made := [assemble(constraints, *cost[:3]) for cost in costs])
        for p in made:
            assert p.relaxation() == Instance(p.kind, p.A, p.c).relaxation()
