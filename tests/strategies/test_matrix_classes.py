"""Each class of A, against a definition that shares no code with it."""

import random
import subprocess
import sys
from itertools import combinations, islice, permutations, product

import numpy as np
import pytest
from hypothesis import given, settings

from qspcheck import Instance
from qspcheck.domain.matrix_classes import A_CLASSES
from qspcheck.errors import InputError
from strategies import covering, packing, partitioning
from tests.support import inner, naive_solutions, random_matrix


def squares(A):
    for k in range(3, len(A) + 1):
        for rows, columns in product(combinations(A, k), combinations(range(len(A[0])), k)):
            yield np.array(rows)[:, columns]


def graph(A):
    return all(sum(row) == 2 and A.count(row) == 1 for row in A)


def first_row_is_heaviest_and_ends_in_one(A):
    return sum(A[0]) == max(map(sum, A)) and A[0][-1] == 1 and A[-1][0] == 0


DEFINITIONS = {
    "graph": graph,
    "bipartite": lambda A: (
        graph(A)
        and any(all(inner(r, s) == 1 for r in A) for s in product((0, 1), repeat=len(A[0])))
    ),
    "interval": lambda A: all("0" not in "".join(map(str, row)).strip("0") for row in A),
    "balanced": lambda A: (
        not any(len(B) % 2 and {*B.sum(axis=0), *B.sum(axis=1)} == {2} for B in squares(A))
    ),
    "totally_unimodular": lambda A: all(abs(np.linalg.det(B)) < 1.5 for B in squares(A)),
    first_row_is_heaviest_and_ends_in_one: first_row_is_heaviest_and_ends_in_one,
}


def orbit_name(A):
    return min(tuple(sorted(zip(*columns))) for columns in permutations(zip(*A)))


@pytest.mark.parametrize("name", list(DEFINITIONS)[:-1])
def test_membership_is_the_definition(name):
    rng = random.Random(0)
    found = [tuple(map(tuple, random_matrix(rng, 5, rng.randint(3, 6)))) for _ in range(150)]
    found += [A for m in (4, 5, 6) for A in covering(A="graph").matrices_up_to_order(6, m)]
    # Balanced, but with determinant -2.
    found.append(((1, 1, 1, 1), (1, 1, 0, 0), (1, 0, 1, 0), (1, 0, 0, 1)))
    assert [A_CLASSES[name].holds(A) for A in found] == list(map(DEFINITIONS[name], found))


@pytest.mark.parametrize("name", DEFINITIONS)
@pytest.mark.parametrize(
    ("maker", "n", "m"), [(covering, 3, 3), (partitioning, 3, 3), (packing, 4, 2)]
)
def test_lists_and_streams_give_the_whole_class_and_no_more(name, maker, n, m):
    domain = maker(A=name)
    every = {
        A
        for A in product(product((0, 1), repeat=n), repeat=m)
        if all(map(any, (*A, *zip(*A)))) and DEFINITIONS[name](A)
        if naive_solutions(Instance(domain.kind, A, [0] * n))
    }
    assert sorted(constraints.A for constraints in domain.all_matrices(n, m)) == sorted(every)
    classes = list(domain.matrices_up_to_order(n, m))
    assert every.issuperset(classes)
    assert sorted(map(orbit_name, classes)) == sorted(set(map(orbit_name, every)))
    missing = set(every)
    for constraints in islice(domain.random_matrices(n, m, np.random.default_rng(0)), 20_000):
        assert constraints.A in every
        missing.discard(constraints.A)
        if not missing:
            break
    assert not missing


@pytest.mark.parametrize("name", DEFINITIONS)
def test_draws_and_structured_matrices_stay_inside(name):
    domain = covering(A=name, c="unit", D="zero", max_columns=5, max_rows=5)
    assert all(map(DEFINITIONS[name], domain.structured_matrices(5)))

    @settings(max_examples=25)
    @given(domain.strategy())
    def inside(p):
        assert DEFINITIONS[name](p.A) and p in domain and p.m <= 5

    inside()


def test_the_known_numbers_of_graphs_without_an_isolated_vertex():
    def count(name, n):
        return sum(1 for m in range(1, 22) for _ in covering(A=name).matrices_up_to_order(n, m))

    assert [count("graph", n) for n in range(1, 8)] == [0, 1, 2, 7, 23, 122, 888]
    assert [count("bipartite", n) for n in range(1, 8)] == [0, 1, 1, 4, 6, 22, 53]


def test_an_interrupted_list_is_whole_the_next_time_and_costs_the_same():
    def calls(limit):
        made = []

        def charge(_):
            made.append(1)
            if len(made) == limit:
                raise TimeoutError

        return len(list(packing(A="interval").matrices_up_to_order(4, 4, charge))), len(made)

    with pytest.raises(TimeoutError):
        calls(5)
    every = {orbit_name(c.A) for c in packing(A="interval").all_matrices(4, 4)}
    assert calls(0) == calls(0) and calls(0)[0] == len(every)


def test_names_and_mistakes():
    assert repr(covering(A="graph", c="unit")) == 'covering(A="graph", c="unit", D="any")'
    assert repr(packing(A=graph)) == 'packing(A=graph, c="any", D="any")'
    with pytest.raises(InputError, match=r'Did you mean "graph".*interval.*or a function'):
        covering(A="graphs")
    for test, message in [(lambda A: None, "returned None"), (lambda A: A[5], "raised IndexError")]:
        with pytest.raises(InputError, match=message):
            assert Instance("cover", [[1]], [1]) in covering(A=test)


@pytest.mark.parametrize(
    ("own", "code"),
    [
        (True, "from qspcheck.strategies import covering; import strategies as s; assert s.MINE"),
        (True, "import strategies; from qspcheck.strategies import covering; covering(A='graph')"),
        (False, "import qspcheck.strategies as q, strategies as s; assert q.Domain is s.Domain"),
        (False, "import strategies as s, qspcheck.strategies as q; assert q.Domain is s.Domain"),
    ],
)
def test_both_names_of_the_package(tmp_path, own, code):
    if own:
        (tmp_path / "strategies.py").write_text("MINE = True\n")
    subprocess.run([sys.executable, "-c", code], cwd=tmp_path, check=True)
