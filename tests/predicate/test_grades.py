"""A verdict is exact only if all that computed is vouched for. The rest is floating point."""

import copy
import dataclasses
import decimal
import functools
import json
import math
import operator
import queue
import statistics
import sys
import types
from collections import defaultdict
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
import scipy.linalg
import scipy.optimize
import scipy.sparse
import scipy.special

from qspcheck import Case, Instance, worst_case
from qspcheck.predicate.one_instance import try_instance
from qspcheck.running.direct import check
from strategies import covering, knapsack
from tests.claiming import CASES, claim_of, claims_of, imported, verdict_of, verdict_on

LIBRARIES = claims_of(CASES / "libraries.py")
SOLVERS = {"shor_bound_is_below_optimum", "cvxpy_bound_is_below_optimum"}
IN_FLOATS = {*SOLVERS, "sparse_product_is_the_value", "eigenvalues_add_up_to_the_trace"}
IN_FLOATS |= {"definite_matrices_factor"}
SMALL = covering("nonnegative", "zero", max_rows=1, max_columns=2)


def verdict(predicate, domain=SMALL):
    return verdict_of(predicate, domain, ["sweep", "prove"], examples=300)


@pytest.mark.parametrize("name", LIBRARIES)
def test_claims_that_call_libraries(name, monkeypatch):
    monkeypatch.syspath_prepend(CASES)
    found = verdict_on(LIBRARIES[name], ["sweep", "prove"], examples=60 if name in SOLVERS else 400)
    assert found.passed or (name in SOLVERS and "differ by" in found.error), found.error
    assert found.to_json()["exact"] is (name not in IN_FLOATS)
    if name in IN_FLOATS:
        assert not found.proof and "libraries.py:" in (found.error or found.evidence)


def through_a_queue(p):
    waiting = queue.PriorityQueue()
    waiting.put((p.c[0] / 49, "first"))
    return waiting.get()[0] * 49 == p.c[0]


def through_a_local_class(p):
    @dataclasses.dataclass(order=True)
    class Share:
        whole: object
        rate: float = 0.1

        def __truediv__(self, parts):
            return self.whole / parts

    return Share(p.c[0]) / 49 * 49 * Share(0).rate == p.c[0] / 10


@functools.singledispatch
def part_of(whole):
    return whole / 49


@pytest.mark.parametrize(
    "true",
    [
        through_a_queue,
        through_a_local_class,
        lambda p: part_of(p.c[0]) * 49 == p.c[0],
        lambda p: copy.deepcopy(types.SimpleNamespace(k=p.c[0] / 49)).k * 49 == p.c[0],
        lambda p: nx.Graph([(0, 1, {"w": p.c[0] / 49})]).degree(0, weight="w") * 49 == p.c[0],
        lambda p: functools.reduce(operator.truediv, [p.c[0], 7, 7]) * 49 == p.c[0],
        lambda p: max([p.c[0], p.c[0] + 1], key=float) == p.c[0] + 1,
        lambda p: defaultdict(float)[0] + p.c[0] == p.c[0],
        lambda p: (p.c[0] + 2) ** -math.inf + math.exp(-math.inf) + p.c[0] == p.c[0],
        lambda p: (np.array([1, 2]) / np.array([np.inf, 49])).sum() * 49 == 2,
        lambda p: statistics.pvariance([p.c[0], p.c[0] + 1]) == 0.25 == np.std([0, 1]) ** 2,
        lambda p: np.prod([31] * 14) == 31**14 and 3 < math.pi < np.e + 1,
    ],
)
def test_storing_and_vouched_code_are_exact(true):
    found = verdict(true)
    assert (found.verdict, found.exact) == ("holds", True), found.error or found.evidence


def with_an_output(p):
    roots = np.zeros(p.n)
    np.cbrt(np.array(p.c) ** 3, out=roots)
    return abs(roots[0] - p.c[0]) < 1e-6


def with_a_callback(p):
    found = scipy.optimize.brentq(lambda x: x / 3 - p.c[0], -1, 3 * p.c[0] + 1)
    return math.isclose(found, 3 * p.c[0], abs_tol=1e-6)


def on_a_weighted_graph(p):
    graph = nx.Graph()
    graph.add_edge(0, 1, weight=p.c[0] + 0.5)
    return nx.adjacency_matrix(graph).sum() == 2 * p.c[0] + 1


@pytest.mark.parametrize(
    ("true", "library"),
    [
        (with_an_output, "numpy"),
        (with_a_callback, "scipy"),
        (on_a_weighted_graph, "networkx"),
        (lambda p: max(map(math.tanh, p.c)) <= 1, "math.tanh"),
        (lambda p: sorted(p.c, key=scipy.special.expit)[0] in p.c, "scipy"),
        (lambda p: functools.partial(scipy.linalg.norm, ord=1)(p.c) == sum(p.c), "scipy"),
        (lambda p: scipy.linalg.issymmetric(np.array(p.D, dtype=float)), "scipy"),
        (lambda p: nx.is_connected(nx.path_graph(p.n)), "networkx"),
        (lambda p: decimal.Decimal(p.n) / 4 < 1, "decimal"),
        (lambda p: json.loads("[0.5]") == [0.5], "json"),
        (lambda p: np.array(p.A, dtype=np.uint8).sum() == p.n, "numpy"),
        (lambda p: eval("p.n / 2") <= 1, "eval"),
        (lambda p: abs(p.n * 1j) == p.n, "complex"),
    ],
)
def test_any_other_code_gives_a_verdict_in_floating_point(true, library):
    found = verdict(true)
    assert (found.verdict, found.exact, bool(found.proof)) == ("holds", False, False), found.error
    assert f"{library}, at test_grades.py:" in found.evidence


def test_the_grade_is_that_of_what_really_ran():
    found = verdict(lambda p: p.n < 5 or scipy.linalg.norm(p.c) >= 0)
    assert (found.verdict, found.exact) == ("holds", True)


def test_a_library_is_given_only_numbers_that_it_is_reliable_on(tmp_path, monkeypatch):
    folder = tmp_path / "site-packages"
    folder.mkdir()
    source = "GIVEN = []\ndef take(xs): GIVEN.extend(xs)\ndef back(x): return x / 49 * 49 == x\n"
    (folder / "unheard_of.py").write_text(source)
    monkeypatch.setitem(sys.modules, "unheard_of", library := imported(folder / "unheard_of.py"))
    found = verdict_of(lambda p: library.take(p.c) is None, SMALL)
    assert not found.exact and "unheard_of, at" in found.evidence and found.checked > 300
    assert max(library.GIVEN) <= 1000 and all(float(k) == k for k in library.GIVEN)
    assert "too close to call" in verdict(lambda p: library.back(p.c[0])).error


def lp_value(p):
    """As from a solver that stops at a tolerance."""
    return scipy.linalg.norm([min(p.c)]) + 3e-5


@pytest.mark.parametrize(
    "true",
    [
        lambda p: lp_value(p) <= p.optimum(),
        lambda p: math.ceil(lp_value(p)) <= math.ceil(p.optimum()),
        lambda p: max([lp_value(p), p.optimum()]) in [p.optimum()],
        lambda p: np.allclose(lp_value(p), p.optimum()),
        lambda p: np.testing.assert_allclose(lp_value(p), p.optimum()),
        lambda p: lp_value(p) == pytest.approx(p.optimum()),
        lambda p: scipy.special.cosdg(p.n * 0) * 0.1 * 3 > 0.3,
    ],
)
def test_what_a_tolerance_could_explain_is_an_error_and_no_witness(true):
    found = verdict(true)
    assert found.verdict == "error" and "too close to call" in found.error


def test_the_error_says_how_near_it_was():
    assert "differ by 3e-05" in verdict(lambda p: lp_value(p) <= p.optimum()).error


def test_a_users_own_tolerance_works():
    assert verdict(lambda p: lp_value(p) < p.optimum() + 1e-4).verdict == "holds"


@pytest.mark.parametrize(
    "false",
    [
        lambda p: lp_value(p) <= p.optimum() / 2,
        lambda p: scipy.linalg.norm(p.c) <= 50_000,
        lambda p: scipy.linalg.norm(p.c) ** 2 >= max(p.c) - 0.1,
        lambda p: np.testing.assert_allclose(lp_value(p), 2 * p.optimum() + 1),
        lambda p: nx.is_tree(nx.empty_graph(p.n)),
        lambda p: scipy.linalg.norm([math.tanh(1) * 0, max(0, math.tanh(-1))]) > 1,
    ],
)
def test_a_clear_failure_is_a_witness_but_never_the_smallest(false):
    found = verdict_of(false, SMALL)
    assert (found.verdict, found.exact, found.smallest) == ("refuted", False, False), found.error


def test_a_given_instance_says_its_grade_and_must_be_moderate():
    made = claim_of(lambda p: scipy.linalg.norm(p.c) < 1, SMALL)
    tried = [try_instance(made, Case(Instance("cover", [[1]], [k]))) for k in ("7777/3", 10**30)]
    assert [attempt.result for attempt in tried] == ["violated", "not decided"]
    assert "floating point: scipy" in tried[0].reason


def test_a_worst_case_in_floating_point_has_no_proof():
    @worst_case(SMALL)
    def edges(p):
        return Fraction(nx.path_graph(p.n).number_of_edges())

    result = check(edges, effort="quick")
    assert [(k["value"], k["proof"]) for k in result.sizes] == [(0, None), (1, None)]
    assert result.exact is False


def test_a_library_is_not_given_huge_weights():
    made = claim_of(lambda p: scipy.linalg.norm(p.A[0]) < p.b[0], knapsack())
    huge = Instance("pack", [[10**30]], [1], b=[10**30 + 1])
    assert try_instance(made, Case(huge)).result == "not decided"
