"""The second prover on further variables, no constraints, LPs by name and hulls."""

import operator
import random
from fractions import Fraction
from itertools import product

import pytest

import qspcheck
from qspcheck import Case
from qspcheck.evidence import recheck
from qspcheck.problem.classes import D_CLASSES
from qspcheck.strategies import covering, matrix
from tests.evidence.test_recheck import decided  # noqa: F401

LINEAR = "covering(c='nonnegative', D='zero')"
PRICES = f"{LINEAR}, forall={{'u': vector('rows', low=0)}}"
CHEAP = "assume(all(sum(a * y for a, y in zip(k, u)) <= c for c, k in zip(p.c, zip(*p.A))))\n    "
MODEL = """lp = Model()
    x = lp.variables(range(p.n), high=1)
    for row in p.A:
        lp.add(sum(a * x[j] for j, a in enumerate(row)) >= 1)
    result = lp.minimise(sum(c * x[j] for j, c in enumerate(p.c)) / 2 + 1)
    """


@pytest.mark.parametrize(
    ("domain", "body", "verdict"),
    [
        (PRICES, f"{CHEAP}return sum(u) <= p.optimum()", "proved"),
        (PRICES, f"{CHEAP}return sum(u) < p.optimum() or 13 * u[-1] != 1009", "refuted"),
        # The function learns m from u alone.
        (PRICES, "return len(u) < 3 or 7 * u[2] != 3", "refuted"),
        (f"{LINEAR}, forall={{'u': number(0.1, '1/2')}}", "return 1 <= 10 * u <= 5", "proved"),
        (f"{LINEAR}, forall={{'u': number(0.1, 0.5)}}", "return 10 * u > 1", "refuted"),
        (f"{LINEAR}, forall={{'u': number(high=0.5)}}", "return 2 * u < 1", "refuted"),
        (f"{LINEAR}, forall={{'u': vector(low=2, high=2)}}", "return u == (2,) * p.n", "proved"),
        (f"{LINEAR}, forall={{'u': number()}}", "return u * p.c[0] >= 0 or u < 0", "undecided"),
        ("covering(D='psd'), forall={'u': matrix('nsd')}", "return sum(map(sum, u)) <= sum(map(sum, p.D))", "proved"),
        ("covering(D='psd'), forall={'u': matrix('nsd')}", "return u[0][-1] <= p.D[0][-1]", "refuted"),
        ("unconstrained()", "return p.optimum() <= 0 == p.m and p.A == () and len(p.solutions()) == 2**p.n", "proved"),
        ("unconstrained(D='zero')", "return p.optimum() == p.relaxation(box=True).value", "proved"),
        ("unconstrained()", "return p.n < 3 or 13 * p.optimum() != -1009", "refuted"),
        ("partitioning(A='disjoint')", "return p.vertices() == p.solutions()", "proved"),
        ("covering()", "return set(p.solutions()) <= set(p.vertices(box=True))", "proved"),
        ("covering()", "return p.solutions() == p.vertices(box=True)", "refuted"),
        (LINEAR, f"{MODEL}return 2 * result.value - 2 == p.relaxation().value", "proved"),
        (LINEAR, f"{MODEL}return 2 * result.value - 2 == p.optimum()", "refuted"),
        (LINEAR, f"{MODEL}return tuple(result[x].values()) == p.relaxation().x", "proved"),
        (LINEAR, "return all(max(a) <= 1 for a, _ in facets(p.solutions()).inequalities)", "proved"),
        (LINEAR, "return p.n != p.m or is_psd(p.A)", "refuted"),
    ],
)  # fmt: skip
def test_verdicts(domain, body, verdict, decided):  # noqa: F811
    result = decided(domain, body)
    assert result["verdict"] == verdict, result
    assert result["rows"] == (0 if "unconstrained" in domain else 3)
    if verdict == "refuted":
        assert Case.from_json(result["counterexample"]).forall.keys() == (
            {"u"} if "forall" in domain else set()
        )


@pytest.mark.parametrize("kind", D_CLASSES)
def test_a_matrix_ranges_over_its_class(kind, decided):  # noqa: F811
    rng, variable = random.Random(0), matrix(kind)
    for a, b, d, e in ([rng.choice([-2, -1, 0, 0, 1, 2]) for _ in "abde"] for _ in range(12)):
        M = (a, b), (rng.choice([b, b, e]), d)
        domain = f"{covering(c='zero', D='zero')}, forall={{'u': matrix({kind!r})}}"
        is_refuted = decided(domain, f"return u != {M}", 2, 1)["verdict"] == "refuted"
        assert is_refuted == (variable.why_not(M) is None), M


def test_facets_and_is_psd_give_what_the_engines_give():
    rng, dimensions = random.Random(1), set()
    for n in [1, 2, 3, 4] * 40:
        grid = list(product(rng.choice([(0, 1), (0, 1), (-1, Fraction(1, 2), 2)]), repeat=n))
        points = rng.choices(grid, k=rng.randint(1, 9))
        assert recheck.facets(points) == qspcheck.facets(points), points
        dimensions.add(n - recheck.facets(points).dimension)
        M = rng.choices(grid, k=n)
        assert recheck.is_psd(M) == qspcheck.is_psd(M), M
    assert dimensions >= {0, 1, 2, 3}


def test_lps_give_what_the_engines_give():
    rng, statuses = random.Random(2), set()
    for n in [1, 2, 3, 4] * 100:
        c, *rows = ([rng.randint(-2, 2) for _ in range(n + 1)] for _ in range(rng.randint(1, 5)))
        bounds = [(rng.choice([0, 0, 0, -1, None]), rng.choice([None, 1, 2])) for _ in range(n)]
        relations = rng.choices([operator.le, operator.ge, operator.eq], [3, 3, 1], k=len(rows))
        has_point = all(low is not None for low, _ in bounds)

        def solved(library):
            lp = library.Model()
            x = [lp.variable(*pair) for pair in bounds]
            for relation, (right, *row) in zip(relations, rows):
                lp.add(relation(recheck.dot(row, x), right))
            best = lp.maximise(recheck.dot(c, [*x, 1]))
            A, b = [row[1:] for row in rows], [row[0] for row in rows]
            plain = library.solve_lp(c[:n], A[1:], b[1:], A[:1], b[:1], bounds)
            point = has_point and best.status == "optimal" and [best[k] for k in x]
            return best.status, best.value, point, plain.status, plain.value, has_point and plain.x

        assert solved(recheck) == solved(qspcheck), (c, rows, relations, bounds)
        statuses.add(solved(recheck)[0])
    assert len(statuses) == 3
