"""The lists and batches that the sweep and the prover go through."""

from itertools import islice, permutations, product

import numpy as np
import pytest

from qspcheck import Instance
from qspcheck.domain.starts import random_starts
from qspcheck.problem.definite import is_psd, rank
from qspcheck.problem.numbers import ratios, rows_of
from strategies import covering, packing, partitioning
from tests.support import meets, naive_solutions

MAKERS = [covering, packing, partitioning]


def bare(kind, A):
    return Instance(kind, A, [0] * len(A[0]), np.zeros((len(A[0]),) * 2))


def brute_force(kind, n, m):
    for A in product(product((0, 1), repeat=n), repeat=m):
        if all(map(any, A)) and all(map(any, zip(*A))) and naive_solutions(bare(kind, A)):
            yield A


def orbit_name(A):
    return min(tuple(sorted(zip(*columns))) for columns in permutations(zip(*A)))


@pytest.mark.parametrize("maker", MAKERS)
@pytest.mark.parametrize(("n", "m"), [(1, 1), (1, 3), (3, 1), (2, 4), (4, 2), (3, 3)])
def test_the_lists_of_matrices_are_complete(maker, n, m):
    domain = maker()
    every = list(brute_force(domain.kind, n, m))
    assert [constraints.A for constraints in domain.all_matrices(n, m)] == every
    assert sorted(map(orbit_name, domain.matrices_up_to_order(n, m))) == sorted(
        set(map(orbit_name, every))
    )
    stream = domain.random_matrices(n, m, np.random.default_rng(0))
    assert {constraints.A for constraints in islice(stream, 20000)} == set(every)


def test_known_counts():
    # Bipartite graphs with no isolated vertex.
    assert [len(list(covering().matrices_up_to_order(n, n))) for n in range(1, 6)] == [
        1,
        3,
        17,
        179,
        3835,
    ]


def instances(domain, n, batch):
    return [
        Instance(domain.kind, [[1] * n], row[:n], rows_of(row[n:], n))
        for row in [ratios(row, batch.denominator) for row in batch.rows.tolist()]
    ]


def random_instances(domain, n, batches, constants=()):
    rng = np.random.default_rng(0)
    made = [domain.random_costs(n, 32, rng, constants) for _ in range(batches)]
    return [p for batch in made for p in instances(domain, n, batch)]


@pytest.mark.parametrize("domain", covering().grid().values(), ids=repr)
def test_batches_stay_in_their_class(domain):
    for n in (1, 2, 6):
        assert all(p in domain for p in instances(domain, n, domain.listed_costs(n)))
        assert all(p in domain for p in random_instances(domain, n, 4, [5 * 10**9, 10**40]))


def test_int64_batches_stay_far_from_wrapping():
    rng = np.random.default_rng(0)
    for _ in range(40):
        rows = covering(D="nonnegative_psd").random_costs(12, 64, rng, [10**10]).rows
        assert rows.dtype == object or abs(rows).max() < 2**55


def test_tiny_costs_are_listed_exhaustively():
    assert set(map(tuple, covering().listed_costs(2).rows.tolist())) >= set(
        product((-1, 0, 1), repeat=6)
    )


def test_batches_reach_the_corners():
    ps = random_instances(covering(D="psd"), 4, 160, [777777])
    assert {rank(p.D) for p in ps} == set(range(5))
    assert any(len(set(p.c)) == 1 and p.c[0] > 1 for p in ps)
    assert any(0 < p.D[0][0] < 5 and p.D[1][1] > 10**6 for p in ps)
    assert any(777777 in p.c for p in ps)
    assert any(max(p.c) > 2**63 for p in ps)
    assert any(rank(p.D) == 4 and is_psd(p.D) for p in random_instances(covering(), 4, 40))


@pytest.mark.parametrize("maker", MAKERS)
def test_random_starts_are_feasible_and_varied(maker):
    domain, rng, starts = maker(start=True), np.random.default_rng(0), []
    for constraints in islice(domain.random_matrices(4, 3, rng), 30):
        new = list(islice(random_starts(constraints, rng), 12))
        assert all(meets(domain.kind, constraints.A, x) for x in new)
        starts += new
    assert any(set(x) <= {0, 1} for x in starts)
    assert any(all(0 < entry < 1 for entry in x) for x in starts)
