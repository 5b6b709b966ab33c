from collections import Counter
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import assume

from qspcheck import Case, Instance
from qspcheck.domain import CostBatch
from qspcheck.engines.search.sampling import prepare
from qspcheck.engines.search.sweep import sweep
from qspcheck.evidence.tally import fingerprint, key_but_for_costs
from qspcheck.problem.constraints import points
from strategies import covering, packing, partitioning
from tests.claiming import goal_of, looked, verdict_of
from tests.strategies.test_listing import orbit_name
from tests.support import naive_value


def swept(domain, examples, **settings):
    seen = []
    verdict = verdict_of(
        lambda *case: seen.append(Case(*case)) or True,
        domain,
        ["sweep"],
        examples=examples,
        **settings,
    )
    # The cross-check runs a few of them twice.
    return list(dict.fromkeys(seen)), verdict


@pytest.mark.parametrize(
    "domain",
    [
        covering(D="psd"),
        packing(c="nonnegative", start=True),
        partitioning(D="nsd", start=True),
        covering("zero", "zero"),
    ],
    ids=repr,
)
def test_checks_exactly_that_many_distinct_instances_of_the_domain(domain):
    seen, verdict = swept(domain, 1500)
    assert verdict.checked == len(seen) == 1500
    assert all(case in domain for case in seen)
    assert verdict.sizes == Counter(case.size for case in seen)
    assert sum(case.p.n >= 5 for case in seen) >= 1500 / 4


def test_values_from_batches_are_exact():
    seen, _ = swept(packing(max_rows=2, max_columns=3), 6000)
    assert any(isinstance(case.p.c[0], Fraction) for case in seen)
    assert any(abs(entry) > 2**63 for p, _ in seen for entry in sum(p.D, p.c))
    for p, _ in seen:
        assert p.optimum() == max(naive_value(p, x) for x in p.solutions())


@pytest.mark.parametrize("entry", [3, -1, 2**55 - 1, 2**62, -(2**62), 10**30])
@pytest.mark.parametrize("denominator", [1, 6])
def test_a_batch_never_wraps_and_has_the_fingerprints_of_single_instances(entry, denominator):
    row = [entry, 0, entry, entry, 2 * (entry // 2), entry]
    [(c, D, table, key)] = prepare(CostBatch(np.array([row]), denominator), 2)
    assert [*c, *D[0], *D[1]] == [Fraction(e, denominator) for e in row]
    p = Instance("cover", [[1, 1]], c, D)
    assert not table or [Fraction(v, table[1]) for v in table[0]] == [p.value(x) for x in points(2)]
    assert fingerprint(Case(p)) == key_but_for_costs(Case(p)) ^ key


def test_every_small_matrix_is_met_and_in_more_than_one_order():
    domain = covering(max_rows=4, max_columns=4)
    matrices = {case.p.A for case in swept(domain, 30_000)[0] if case.size == (4, 4)}
    classes = list(domain.matrices_up_to_order(4, 4))
    assert set(map(orbit_name, matrices)) == set(map(orbit_name, classes))
    assert len(matrices) > 2 * len(classes)


def test_the_seed_decides_the_instances_and_shares_divide_them():
    domain = covering(max_rows=3, max_columns=3)
    alone = swept(domain, 900, seed=1)[0]
    shared, verdict = swept(domain, 900, seed=1, shares=3)
    assert alone == swept(domain, 900, seed=1)[0] != swept(domain, 900, seed=2)[0]
    assert {case.size for case in shared} == {case.size for case in alone}
    assert verdict.checked == len(shared) == 900


def test_an_instance_that_two_engines_meet_is_counted_once():
    seen = set()
    domain = covering(max_rows=1, max_columns=2)
    verdict = verdict_of(lambda p: seen.add(p) or True, domain, ["search", "sweep"], examples=900)
    assert verdict.checked == len(seen)


def test_instances_that_fail_a_premise_are_not_counted():
    met = set()

    def premised(p):
        assume(p.c[0] > 0)
        return met.add(p) or True

    assert verdict_of(premised, covering(), ["sweep"], examples=2000).checked == len(met) > 1000


def test_sizes_that_a_premise_rules_out_give_their_quota_to_the_others():
    verdict = verdict_of(lambda p: assume(p.m == 4), covering(), ["sweep"], examples=2000)
    assert 1500 < verdict.checked <= 2000


def test_a_finite_domain_is_used_up_and_the_sweep_ends():
    verdict = swept(covering("zero", "zero", max_rows=2, max_columns=2), 10**6)[1]
    assert (verdict.verdict, verdict.checked) == ("holds", 1 + 1 + 1 + 7)


def gap_below_two(p):
    assume(p.optimum() > 0)
    return p.relaxation().value < 2 * p.optimum()


@pytest.mark.parametrize(
    ("false", "domain"),
    [
        (gap_below_two, packing("nonnegative", "zero", max_columns=4)),
        (lambda p: p.c[0] != 87654321, covering(max_rows=1)),
        (lambda p: p.optimum() < 10**25, covering(max_rows=1)),
        (lambda p: p.A != ((0, 1), (1, 1), (0, 1)), covering(max_rows=3, max_columns=3)),
        (
            lambda p, x: p.n < 3 or x != p.relaxation().x or x[0] * 1000 % 1 == 0,
            covering(D="psd", start=True),
        ),
        (lambda p, start: all(x in (0, 1) for x in start), partitioning(start=True)),
    ],
)
def test_finds_what_chance_alone_would_not(false, domain):
    witness, _ = looked(goal := goal_of(false, domain, examples=20_000), sweep)
    assert witness in domain
    assert not goal.judge.claim(*witness.arguments)


def test_a_dear_predicate_gets_fewer_examples_by_a_count_of_its_calls():
    def checked(predicate, D="zero"):
        return verdict_of(predicate, covering(D=D), ["sweep"]).checked

    cheap = checked(lambda p: p.optimum() <= p.best(p.primes()))
    assert cheap > 3 * checked(lambda p: all(abs(k) >= 0 for k in range(1000))) > 100


def test_a_small_size_is_seen_in_every_order():
    domain = covering(max_rows=3, max_columns=3)
    seen, _ = swept(domain, 10_000)
    assert {p.A for p, _ in seen if p.n == p.m == 3} == {k.A for k in domain.all_matrices(3, 3)}


def test_only_a_quick_function_gets_the_same_costs_on_many_matrices():
    def uses_of_a_cost(calls):
        costs = []

        def predicate(p):
            costs.append((p.c, p.D))
            return all(abs(k) >= 0 for k in range(calls))

        looked(goal_of(predicate, covering(), examples=3000), sweep)
        wide = [(c, D) for c, D in costs if len(c) >= 5]
        return len(wide) / len(set(wide))

    assert uses_of_a_cost(0) > 2 * uses_of_a_cost(400)
