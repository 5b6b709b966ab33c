"""Ordinary uses of libraries, written with no thought for the exact copy."""

import cmath
import decimal
import enum
import functools
import math
import numbers
import pickle
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
import scipy.optimize
import scipy.sparse
import z3
from scipy.sparse import csgraph

from strategies import covering
from tests.claiming import imported, verdict_of

SMALL = covering("nonnegative", "zero", max_rows=1, max_columns=2)


def verdict(predicate):
    return verdict_of(predicate, SMALL, ["sweep", "prove"], examples=100)


def assert_holds(true, exact):
    found = verdict(true)
    assert (found.verdict, found.exact) == ("holds", exact), found.error or found.evidence
    return found


def shares(p):
    return np.array(p.c) / 49


@pytest.mark.parametrize(
    "true",
    [
        lambda p: np.divide.outer(p.c, [49]).sum() * 49 == sum(p.c),
        lambda p: np.logical_or.reduce(np.array(p.A), 1).all(),
        lambda p: np.convolve(p.c, [1 / 49]).sum() * 49 == sum(p.c),
        lambda p: np.array(p.c, np.dtype(float)).sum() == sum(p.c),
        lambda p: p.m < np.iinfo(np.int64).max,
        lambda p: np.testing.assert_array_equal(shares(p) * 49, p.c),
        lambda p: (1 % math.inf + p.n // math.inf) / 49 * 49 == 1,
    ],
)
def test_what_never_rounds_is_proved(true):
    assert assert_holds(true, exact=True).proof


@np.vectorize
def halved(cost):
    return cost / 2


class Rate(enum.Enum):
    LOW = 0.1

    def of(self, cost):
        return self.value * cost / 49


RATES = [Rate.LOW]


def kept_by_networkx(p):
    graph = nx.Graph([(0, 1)])
    nx.set_edge_attributes(graph, p.c[0] / 49, "weight")
    return nx.get_edge_attributes(graph, "weight")[0, 1] * 49 == p.c[0]


def matched(p):
    match 0.1 + 0.2, -1 / 10**7:
        case 0.3, -1e-7:
            return True
    return False


def in_a_pool(function, values):
    with ThreadPoolExecutor(2) as pool:
        return list(pool.map(function, values))


@pytest.mark.parametrize(
    "true",
    [
        kept_by_networkx,
        matched,
        lambda p: RATES[0] is Rate.LOW and Rate.LOW.of(p.c[0]) * 490 == p.c[0],
        lambda p: pickle.loads(pickle.dumps(p.c[0] / 49)) * 49 == p.c[0],
        lambda p: float(str(p.n / 4)) == p.n / 4,
        lambda p: isinstance(math.sqrt(2), float),
        lambda p: shares(p).max().shape == () and shares(p).max().clip(0, 1) <= 1,
        lambda p: sum(in_a_pool(lambda k: k / 49, p.c)) * 49 == sum(p.c),
    ],
)
def test_what_only_keeps_or_passes_on_numbers_is_exact(true):
    assert_holds(true, exact=True)


@pytest.mark.parametrize(
    "false",
    [
        lambda p: p.n // math.inf + 1 / 3 < 1 / 3,
        lambda p: np.testing.assert_allclose(p.c, p.c[::-1]),
        lambda p: isinstance(p.n, int) and 0.1 + 0.2 > 0.3,
    ],
)
def test_exact_failures_are_exact_witnesses(false):
    found = verdict(false)
    assert (found.verdict, found.exact) == ("refuted", True), found.error


@pytest.mark.parametrize("line", ["from kept_numbers import KEEP", "import kept_numbers"])
def test_a_module_of_constants_alone_is_worked_out_again(line, tmp_path, monkeypatch):
    (tmp_path / "kept_numbers.py").write_text("KEEP = 1 - 1 / 3\n")
    monkeypatch.setitem(sys.modules, "kept_numbers", imported(tmp_path / "kept_numbers.py"))
    name = "KEEP" if "from" in line else "kept_numbers.KEEP"
    (tmp_path / "keeping.py").write_text(f"{line}\ndef true(p): return 3 * {name} == 2\n")
    assert assert_holds(imported(tmp_path / "keeping.py").true, exact=True).proof


class Gap:
    def __init__(self, cost):
        self.cost = cost

    def __call__(self, x):
        return x * 3 - self.cost


def root(function):
    return scipy.optimize.brentq(function, -1, 1000)


def in_a_thread(p):
    answers = []
    thread = threading.Thread(target=lambda: answers.append(math.tanh(p.c[0]) <= 1))
    thread.start()
    thread.join()
    return answers[0]


def at_a_solvers_point(p):
    found = scipy.optimize.linprog(p.c, A_ub=-np.array(p.A), b_ub=[-1])
    is_float = isinstance(found.fun, numbers.Real) and np.isscalar(found.fun)
    return is_float and abs(p.value(found.x) - found.fun) < 1e-6


@pytest.mark.parametrize(
    ("true", "library"),
    [
        (in_a_thread, "math.tanh"),
        (at_a_solvers_point, "scipy"),
        (lambda p: np.nanmin(np.where(p.A[0], p.c, np.nan)) == p.optimum(), "numpy"),
        (lambda p: not (~np.unique(np.array(p.A) >= 0, axis=0)).any(), "numpy"),
        (lambda p: np.packbits(np.array(p.A), axis=1).min() > 0, "numpy"),
        (lambda p: np.partition(p.c, 0)[0] == min(p.c), "numpy"),
        (lambda p: np.vectorize(lambda k: k / 2, otypes=[int])([3])[0] == 1, "numpy"),
        (lambda p: np.frombuffer(np.ones(1).tobytes())[0] == 1, "numpy"),
        (lambda p: np.exp(800 * p.n) == math.inf, "numpy"),
        (lambda p: csgraph.connected_components(np.ones((p.n, p.n)))[0] == 1, "scipy"),
        (lambda p: csgraph.shortest_path(np.eye(2, k=1) * (p.n / 4))[0, 1] == p.n / 4, "scipy"),
        (lambda p: np.apply_along_axis(np.iscomplexobj, 1, p.A).sum() == 0, "numpy"),
        (lambda p: np.random.default_rng(0).choice(2, p=np.ones(2) / 2) < 2, "numpy"),
        (lambda p: abs(root(Gap(p.c[0])) * 3 - p.c[0]) < 1e-6, "scipy"),
        (
            lambda p: abs(root(functools.partial(lambda k, x: x - k, p.n / 3)) * 3 - p.n) < 1e-6,
            "scipy",
        ),
        (lambda p: z3.simplify(z3.RealVal(3) * (p.n / 3)).as_fraction() == p.n, "z3"),
    ],
)
@pytest.mark.filterwarnings("ignore:overflow")
def test_compiled_code_callbacks_and_threads_are_graded(true, library):
    assert f"{library}, at test_libraries.py:" in assert_holds(true, exact=False).evidence


def test_a_function_that_numpy_wrapped_on_import_is_named():
    assert "halved" in assert_holds(lambda p: halved(p.c).sum() * 2 == sum(p.c), False).evidence


def test_a_clear_failure_in_another_thread_is_a_witness():
    found = verdict(lambda p: max(in_a_pool(lambda k: math.tanh(k), p.c)) <= 0.5)
    assert (found.verdict, found.exact) == ("refuted", False), found.error


def singular_matrices_do_not_factor(p):
    try:
        np.linalg.cholesky(np.full((2, 2), 2.0))
    except np.linalg.LinAlgError:
        return True
    return False


def row(entry):
    return scipy.sparse.csr_array(np.array([[entry]]))


@pytest.mark.parametrize(
    ("true", "how_near"),
    [
        (singular_matrices_do_not_factor, "does not factor"),
        (lambda p: round(math.cbrt(1 / 64) + 1e-7, 1) == 0.2, "close to a step"),
        (lambda p: cmath.sqrt(-2) ** 2 == -2, "differ by 4.4e-16"),
        (lambda p: (row(1.0) / 49 * 49 - row(1.0)).count_nonzero() == 0, "only rounding"),
        (lambda p: int(decimal.Decimal(1) / 3 * 3) == 1, "only rounding"),
        (lambda p: row(1000).power(7).min() > 10**20, "wrapped at 64 bits"),
        (lambda p: all(in_a_pool(lambda k: math.cbrt(k) ** 3 >= k + 1e-9, [2])), "differ by"),
    ],
)
def test_rounding_inside_a_library_makes_no_witness(true, how_near):
    found = verdict(true)
    assert found.verdict == "error" and how_near in found.error


def test_a_float_times_zero_leaves_no_float_behind():
    assert_holds(lambda p: (math.tanh(1) * 0 + 1) / 49 * 49 == 1, exact=False)
    assert verdict(lambda p: (math.tanh(1) * 0 + 1) / 3 < 1 / 3).verdict == "refuted"


def test_rounded_numbers_in_records_reach_a_library_as_floats():
    pandas = pytest.importorskip("pandas")
    assert_holds(lambda p: pandas.DataFrame([{"k": math.tanh(1)}])["k"].dtype.kind == "f", False)


def test_a_cached_logarithm_keeps_no_number_of_the_search():
    domain = covering("nonnegative", "zero", max_rows=3, max_columns=3)
    found = verdict_of(lambda p: math.exp(-p.c[0]) <= 1 + math.log(1 + p.c[0]), domain, examples=40)
    assert (found.verdict, found.exact) == ("holds", True), found.error


def test_a_function_that_is_sent_to_a_process_is_an_error_that_says_so():
    assert "not to processes" in verdict(lambda p: bool(pickle.dumps(shares))).error


def test_a_test_of_type_that_exactness_changes_makes_no_witness():
    assert "as written it gives True" in verdict(lambda p: isinstance(p.n / 2, float)).error


def test_a_library_of_exact_numbers_is_given_them_and_may_answer_in_its_own_truths():
    sympy = pytest.importorskip("sympy")
    assert_holds(lambda p: sympy.Rational(1, 3) * p.c[0] <= p.c[0] / 3, exact=False)
    assert verdict(lambda p: sympy.Matrix(p.c)[0] * sympy.eye(1) == sympy.zeros(1)).witness
    assert_holds(lambda p: sympy.Rational(p.c[0]) / 3 == Fraction(p.c[0], 3), exact=False)
