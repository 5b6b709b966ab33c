"""Every A is covered: by an unknown one, by one with the same region, or by being listed."""

from itertools import product

import pytest

from qspcheck.engines.prove.budget import Meter
from qspcheck.engines.prove.logic.families import Families
from qspcheck.engines.prove.logic.formulas import every, holds, negation
from qspcheck.engines.prove.logic.solver import Solver
from qspcheck.engines.prove.logic.theory import Theory
from qspcheck.engines.prove.reduced import ReducedMatrices
from qspcheck.problem.instance import assemble
from qspcheck.problem.orders import canonical_form
from strategies import covering, packing, partitioning
from tests.engines.prove.proving import bare_proof, decided_sizes, proved, witness_size
from tests.support import naive_vertices

MAKERS = pytest.mark.parametrize("maker", [covering, packing, partitioning])


def instance(A):
    return assemble(A, (0,) * A.n, ((0,) * A.n,) * A.n)


@MAKERS
def test_the_unknown_families_are_just_those_of_real_matrices(maker):
    domain, n, meter = maker(), 3, Meter(10**6)
    families, real = Families(domain.kind, n, meter), set()
    for A in (A for m in (1, 2, 3, 4) for A in domain.all_matrices(n, m)):
        real.add(A.solutions.all)
        assert holds(every(families.conditions), families.model(instance(A)))
    solver, conditions, modelled = Solver(meter), list(families.conditions), set()
    while model := solver.solve(Theory().query(conditions)).model:
        A = families.matrix(model)
        assert instance(A) in domain
        for members, listed in (
            (families.solutions, A.solutions.all),
            (families.primes, A.solutions.primes),
        ):
            assert tuple(x for x in members if holds(members[x], model)) == listed
        modelled.add(A.solutions.all)
        same = [
            flag if holds(flag, model) else negation(flag) for flag in families.solutions.values()
        ]
        conditions.append(negation(every(same)))
    assert modelled == real


@MAKERS
@pytest.mark.parametrize(("n", "m"), list(product((1, 2, 3), (1, 2, 3))))
def test_reduced_matrices_have_every_region_of_their_size(maker, n, m):
    domain = maker()
    reduced = ReducedMatrices(domain.kind, n, Meter(10**6))

    def regions(matrices):
        return {tuple(naive_vertices(domain.kind, A.A)) for A in matrices}

    ordered = list(reduced.up_to(m, False))
    assert all(instance(A) in domain and A.m == m for A in ordered)
    assert regions(ordered) == regions(domain.all_matrices(n, m))
    classes = [
        {canonical_form(tuple(set(A.A))) for A in reduced.up_to(m, k)} for k in (False, True)
    ]
    assert classes[0] == classes[1]
    assert regions(ordered) <= regions(reduced.every())


@pytest.mark.parametrize("maker", [covering, packing])
@pytest.mark.parametrize(
    "true",
    [
        lambda p: p.best(p.primes()) == p.optimum(),
        lambda p: any(p.value(x) == p.optimum() for x in p.primes()),
        lambda p: (
            min(map(p.value, p.solutions())) <= min([p.value(x) for x in p.primes() if sum(x)])
        ),
    ],
)
def test_claims_on_solutions_alone_are_proved_for_any_number_of_rows(maker, true):
    result = proved(true, maker("nonnegative", "nonnegative", max_columns=5), effort="default")
    assert (result.any_rows, result.size) == (5, (5, 6))
    assert result.words == "proved for all costs up to 5 columns with any number of rows"


def has_every_triple_as_a_prime(p):
    return all(x in p.primes() for x in product((0, 1), repeat=p.n) if sum(x) == 3)


def test_a_witness_may_need_more_rows_than_the_limit():
    domain = covering("zero", "zero", max_rows=2, max_columns=5)
    assert witness_size(lambda p: p.n < 5 or not has_every_triple_as_a_prime(p), domain) == (5, 10)


@pytest.mark.parametrize(
    ("false", "domain"),
    [
        # The first column is in no prime cover, so it lies only in an idle row.
        (lambda p: any(x[0] for x in p.primes()), covering(max_columns=2)),
        # No two columns conflict.
        (lambda p: p.n < 3 or (1, 1, 1) not in p.solutions(), packing(max_columns=3)),
        (lambda p: p.n < 3 or any(x[2] for x in p.solutions()), partitioning(max_columns=3)),
        (lambda p: p.solutions() == p.primes(), packing(max_columns=3)),
    ],
)
def test_the_ban_on_zero_columns_hides_no_family(false, domain):
    witness_size(false, domain)


@pytest.mark.parametrize("true", [lambda p: p.m <= 6, lambda p: len(p.A) <= 6])
def test_what_reads_the_rows_is_not_proved_for_any_number_of_them(true):
    result = proved(true, covering(max_columns=2), effort="default")
    assert (result.size, result.any_rows) == ((2, 6), None)


def test_a_proof_up_to_order_is_reported_apart():
    result = proved(lambda p: max(map(sum, p.A)) <= p.n, covering("zero", "zero"))
    assert result.size < result.up_to_order
    assert "if the order of rows and columns does not matter" in result.words


def test_proved_never_covers_a_size_at_which_one_order_fails():
    rare = ((0, 1, 0, 1), (1, 0, 0, 0), (0, 1, 0, 1), (0, 0, 1, 1))
    prover, witness = bare_proof(lambda p: rare != p.A, covering("zero", "zero"))
    assert witness is None and (4, 4) not in decided_sizes(prover)


def test_a_class_of_matrices_is_proved_on_its_members_alone():
    def has_no_gap(p):
        return p.relaxation().value == p.optimum()

    limits = {"c": "nonnegative", "D": "zero", "max_rows": 3, "max_columns": 3}
    result = proved(has_no_gap, covering(A="bipartite", **limits))
    # No bipartite graph has three vertices and three edges.
    assert (result.size, result.any_rows) == ((3, 2), None)
    assert witness_size(has_no_gap, covering(A="graph", **limits)) == (3, 3)


def test_a_width_that_the_user_has_set_is_kept_to_even_if_it_is_the_default():
    def at_most_six(p):
        return p.optimum() <= 6

    assert (
        proved(at_most_six, covering("unit", "zero", max_columns=6), effort="default").any_rows == 6
    )
    assert witness_size(at_most_six, covering("unit", "zero")) == (7, 7)
