import random
from fractions import Fraction
from itertools import count, product
from math import gcd

import numpy as np
import pytest
from scipy.spatial import ConvexHull

from qspcheck import facets
from qspcheck.errors import InputError
from qspcheck.problem import polyhedra
from tests.support import KINDS, inner, random_instances


def cube(n):
    return list(product((0, 1), repeat=n))


def affine_rank(points):
    return np.linalg.matrix_rank(np.array([(1, *x) for x in points], dtype=float)) - 1


def faces_by_qhull(points):
    """Each facet as the points on it. Qhull needs full dimension, so it gets their own axes."""
    centred = np.array(points, dtype=float) - np.array(points, dtype=float).mean(axis=0)
    flat = centred @ np.linalg.svd(centred)[2][: affine_rank(points)].T
    gaps = np.c_[flat, np.ones(len(flat))] @ ConvexHull(flat).equations.T
    return {frozenset(np.flatnonzero(abs(column) < 1e-8)) for column in gaps.T}


def point_sets():
    rng = random.Random(0)
    for n in (2, 3, 4, 5, 6) * 6:
        yield rng.sample(cube(n), rng.randint(3, 2**n))
        few = [[Fraction(rng.randint(-4, 4), 2) for _ in range(n - 1)] for _ in range(n + 6)]
        yield [tuple(x) for x in few]
        yield [(7 - 2 * x[0], *x, sum(x) / 3) for x in few]
    for kind in KINDS:
        yield from (p.solutions() for p in random_instances(25, kind, columns=6) if p.solutions())


def test_the_facets_are_qhulls_in_any_dimension():
    seen = set()
    for points in (points for points in point_sets() if affine_rank(points) > 1):
        found, n = facets(points), len(points[0])
        faces = [
            frozenset(k for k, x in enumerate(points) if inner(a, x) == b)
            for a, b in found.inequalities
        ]
        assert len(set(faces)) == len(faces) and set(faces) == faces_by_qhull(points)
        assert all(inner(a, x) <= b for a, b in found.inequalities for x in points)
        assert all(inner(a, x) == b for a, b in found.equations for x in points)
        assert found.dimension == affine_rank(points) == n - len(found.equations)
        if found.equations:
            assert np.linalg.matrix_rank([a for a, _ in found.equations]) == len(found.equations)
        for a, b in (*found.inequalities, *found.equations):
            assert type(a) is tuple and {*map(type, (*a, b))} == {int} and gcd(*a, b) == 1
        seen.add((found.dimension, bool(found.equations)))
    assert seen >= {(6, False), *product((2, 3, 4, 5), (False, True))}


def test_a_point_a_segment_and_the_cube_of_six_columns():
    assert facets([(1, "1/2")]) == ((), (((0, 2), 1), ((1, 0), 1)), 0)
    segment = facets([(2, 2), (0, 0), (1, 1), (0, 0)])
    assert segment == ((((-1, 0), 0), ((1, 0), 2)), (((1, -1), 0),), 1)
    axes = [tuple(int(i == j) for i in range(6)) for j in range(6)]
    sides = {(a, 1) for a in axes} | {(tuple(-k for k in a), 0) for a in axes}
    assert set(facets(iter(cube(6))).inequalities) == sides


def test_entries_that_floats_cannot_tell_apart():
    big = 10**30
    assert len(facets([(0, 0), (big, big), (2 * big, 2 * big + 1)]).inequalities) == 3


@pytest.mark.parametrize(
    ("points", "cause"),
    [
        ([], "at least one point"),
        ([(0, 1), (1,)], "row 2 of points has 1 entries"),
        ([(0.5, 1)], "not exact"),
        (7, "a list of points"),
        (((k, k) for k in count()), "too many points; it takes up to 1,024"),
        ([(0,) * 17], "points of 17 coordinates"),
        ([[t**k for k in range(1, 7)] for t in range(64)], "too many facets"),
    ],
)
def test_what_it_cannot_take_is_named(points, cause):
    with pytest.raises(InputError, match=cause):
        facets(points)


def test_the_work_is_bounded_even_if_no_hull_is_large(monkeypatch):
    monkeypatch.setattr(polyhedra, "MAX_PAIRS", 10_000)
    with pytest.raises(polyhedra.HullTooLarge, match="10,000 pairs"):
        facets([(t, t**2, t**3) for t in range(1000)])
