import random
from fractions import Fraction
from itertools import product

import numpy as np
import pytest

import qspcheck
from qspcheck.errors import InputError
from qspcheck.problem.definite import (
    is_psd,
    is_psd_symmetric,
    is_symmetric,
    ldl,
    negated,
    negative_direction,
    rank,
)
from tests.support import inner, random_gram


def matrices():
    rng = random.Random(1)
    for _ in range(600):
        n = rng.randint(1, 5)
        D = random_gram(rng, n, rng.choice([1, 1, -1]))
        if rng.random() < 0.5:
            D[rng.randrange(n)][rng.randrange(n)] += rng.choice([-1, 1, Fraction(1, 2)])
        yield D


def test_signs_and_rank_agree_with_numpy():
    for D in matrices():
        floats = np.array(D, dtype=float)
        eigenvalues = np.linalg.eigvalsh(floats + floats.T)
        assert is_psd(D) == (eigenvalues[0] > -1e-9)
        assert is_psd(negated(D)) == (eigenvalues[-1] < 1e-9)
        assert rank(D) == np.linalg.matrix_rank(floats)
        assert is_symmetric(D) == (floats == floats.T).all()


def test_each_answer_has_its_proof():
    for D in matrices():
        v = negative_direction(D)
        if is_psd(D):
            L, d = map(np.array, ldl(D))
            assert v is None
            assert min(d) >= 0
            assert (2 * L @ np.diag(d) @ L.T == np.array(D) + np.array(D).T).all()
        else:
            assert ldl(D) is None
            assert inner(v, [inner(row, v) for row in D]) < 0


def test_a_flat_direction_is_found_just_where_a_matrix_is_not_definite():
    for D in matrices():
        floats, v = np.array(D, dtype=float), negative_direction(D, or_flat=True)
        assert (v is None) == (np.linalg.eigvalsh(floats + floats.T)[0] > 1e-9)
        assert v is None or (any(v) and inner(v, [inner(row, v) for row in D]) <= 0)


def test_no_tolerance():
    big = 10**30
    assert is_psd([[big, big], [big, big]])
    assert not is_psd([[big, big], [big, big - 1]])


def test_singular_matrices_with_huge_entries():
    rng = random.Random(2)
    for n in [2, 3, 4, 5] * 20:
        B = [[rng.randint(-(10**12), 10**12) for _ in range(n - 1)] for _ in range(n)]
        D = [[inner(u, v) for v in B] for u in B]
        assert is_psd(D) and rank(D) == n - 1
        D[-1][-1] -= 1
        assert not is_psd(D) and rank(D) == n


def test_every_tiny_symmetric_matrix():
    for a, b, c, d, e, f in product((-1, 0, 1, 2), repeat=6):
        D = [[a, b, c], [b, d, e], [c, e, f]]
        assert is_psd_symmetric(D) == (ldl(D) is not None)


def test_the_public_test_takes_the_symmetric_part_of_any_square():
    assert qspcheck.is_psd([[1, 5], [-5, 0]]) and qspcheck.is_psd(np.eye(2))
    assert not qspcheck.is_psd([["1/2", 2], [0, "19/10"]])
    with pytest.raises(InputError, match="square matrix, and this is 1 by 2"):
        qspcheck.is_psd([[1, 2]])
