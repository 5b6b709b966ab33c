import random
from fractions import Fraction

import numpy as np
import pytest

from qspcheck import Instance
from qspcheck.experiments.costs import with_drawn_costs
from qspcheck.experiments.instances import generated
from qspcheck.experiments.local_search import local_search
from qspcheck.experiments.methods import by_solver
from qspcheck.experiments.problem import Problem
from qspcheck.experiments.relaxation import relaxation_bound
from qspcheck.experiments.solvers import checked, scip
from qspcheck.experiments.solvers.checked import REFUSAL, solve
from qspcheck.experiments.solvers.interface import Ending
from tests.support import KINDS, random_instances, random_matrix

PAIR = Problem.of(Instance("cover", [[1, 1]], [2, 3], [[0, 0], [0, 0]]))


def assert_solved(p, solver):
    result = by_solver(Problem.of(p), solver, 30, relax=False)
    if not p.solutions():
        assert (result["status"], result["value"]) == ("infeasible", None), p
        return
    x = tuple(int(j + 1 in result["chosen"]) for j in range(p.n))
    assert result["status"] == "optimal", p
    assert x in p.solutions()
    assert Fraction(result["value"]) == p.value(x) == p.optimum(), p


@pytest.mark.parametrize("kind", KINDS)
def test_quadratic_solvers_agree_with_enumeration(kind, quadratic_solver):
    for p in random_instances(40, kind):
        assert_solved(p, quadratic_solver)


@pytest.mark.parametrize("kind", KINDS)
def test_scips_model_for_a_large_D_agrees_with_enumeration(kind, monkeypatch):
    pytest.importorskip("pyscipopt")
    monkeypatch.setattr(scip, "MAX_PRODUCTS", 0)
    for p in random_instances(25, kind, seed=1):
        assert_solved(p, "scip")


@pytest.mark.parametrize("kind", KINDS)
def test_highs_agrees_with_enumeration(kind):
    for p in random_instances(40, kind):
        assert_solved(Instance(kind, p.A, p.c, [[0] * p.n] * p.n), "auto")


@pytest.mark.parametrize("unit", [Fraction(1, 10**30), 10**11, 10**40])
def test_values_are_exact_at_any_scale(unit, quadratic_solver):
    D = [[3 * unit, unit], [0, 2 * unit]]
    assert_solved(Instance("cover", [[1, 1]], [unit, unit], D), quadratic_solver)


def test_costs_that_rounding_wipes_out_give_no_claim_of_optimality():
    p = Instance("cover", [[0, 1, 1]], [10**40, 2, 1], [[0] * 3] * 3)
    result = by_solver(Problem.of(p), "auto", 30, relax=False)
    assert result["status"] == "feasible" and result["bound"] <= 1


def test_bounds_hold_for_an_indefinite_D_of_mixed_magnitudes(quadratic_solver):
    rng, big = random.Random(32), 10**15

    def entry(low, high):
        return big * rng.randint(low, high) + rng.randint(-2, 2)

    for _ in range(5):
        D = [
            [entry(-1, 1) if rng.random() < 0.3 else entry(0, 0) for _ in range(8)]
            for _ in range(8)
        ]
        p = Instance("pack", random_matrix(rng, 8, 7), [entry(1, 2) for _ in range(8)], D)
        result = by_solver(Problem.of(p), quadratic_solver, 30, relax=False)
        assert result["value"] == pytest.approx(p.optimum(), rel=1e-6)
        assert result["bound"] >= p.optimum()


def test_a_D_that_cancels_itself(quadratic_solver):
    assert_solved(Instance("cover", [[1, 1]], [2, 1], [[0, 3], [-3, 0]]), quadratic_solver)


def test_a_sum_past_int64_does_not_wrap():
    p = Instance("cover", [[1, 1]], [0, 0], [[2**61] * 2] * 2)
    assert Problem.of(p).value(np.ones(2)) == 2**63


@pytest.mark.parametrize("kind", KINDS)
def test_the_relaxation_bounds_every_solution(kind):
    for p in filter(Instance.solutions, random_instances(25, kind)):
        problem = Problem.of(p)
        assert (
            -np.inf < relaxation_bound(problem, 30) <= p.optimum() / problem.objective.unit + 1e-9
        )


def test_the_relaxation_is_tight_on_the_papers_example():
    A = [[1, 1, 0, 0], [1, 0, 1, 0], [1, 0, 0, 1]]
    p = Instance("cover", A, [0] * 4, [[4, 1, 1, 1], [1, 2, 0, 0], [1, 0, 2, 0], [1, 0, 0, 2]])
    assert relaxation_bound(Problem.of(p), 30) == pytest.approx(15 / 4, abs=1e-5)


def test_an_unfinished_relaxation_is_not_reported():
    assert (
        relaxation_bound(with_drawn_costs("cover", generated("scpcyc06").A, 1, 0), 1e-6) == -np.inf
    )


def test_local_search_ends_where_no_single_move_helps():
    count = 0
    for p in random_instances(80, "cover", columns=7):
        if any(map(any, p.D)) and (x := local_search(Problem.of(p))) is not None:
            x, count = tuple(map(int, x)), count + 1
            steps = [np.subtract(y, x) for y in p.solutions()]
            near = [x + step for step in steps if abs(step).sum() <= 2 and abs(step.sum()) <= 1]
            assert x in p.solutions() and p.value(x) == p.best(near)
    assert count > 40


@pytest.fixture
def answer_to(monkeypatch):
    """The answer for PAIR, if the solver finds these points, one a second, and ends so."""

    def answer_to(points, ending):
        def search(problem, start, begin, found):
            begin()
            for seconds, point in enumerate(points, 1):
                monkeypatch.setattr(checked.Answer, "seconds", seconds)
                found(np.array(point), -np.inf)
            return ending

        monkeypatch.setitem(checked.SEARCHES, "highs", search)
        return solve(PAIR, "highs", 30)

    return answer_to


@pytest.mark.parametrize("points", [[], [(0, 0)]])
def test_an_infeasible_point_is_never_reported(answer_to, points):
    answer = answer_to(points, Ending("optimal", bound=0))
    assert (answer.status, answer.x, answer.bound) == ("failed", None, -np.inf)


@pytest.mark.parametrize("bound", [2, 4])
def test_optimal_needs_a_bound_that_meets_the_value(answer_to, bound):
    answer = answer_to([(0, 1)], Ending("optimal", bound=bound))
    assert answer.status == "feasible" and answer.bound < 3


def test_an_answer_counts_only_from_when_it_was_found(answer_to):
    answer = answer_to([(1, 1), (1, 0), (0, 1)], Ending("time_limit"))
    assert [answer.value_at(t) for t in (0.5, 1.5, 2.5, 3.5)] == [None, 5, 2, 2]


def test_a_time_limit_is_reported_with_a_bound(quadratic_solver):
    problem = with_drawn_costs("cover", generated("scpcyc06").A, 1, 0)
    result = by_solver(problem, quadratic_solver, 0.5, relax=True)
    assert result["status"] == "time_limit"
    assert result["bound"] < result["value"]


def test_scip_takes_over_where_cplex_refuses():
    pytest.importorskip("cplex")
    pytest.importorskip("pyscipopt")
    problem = Problem.of(Instance("cover", [[1, 1]] * 1001, [1, 2], [[1, 0], [0, 1]]))
    if (alone := solve(problem, "cplex", 30)).status != "refused":
        pytest.skip("this CPLEX has no size limit")
    answer = solve(problem, "auto", 30)
    assert REFUSAL in alone.notes and alone.x is None
    assert (answer.solver, answer.value_at(30), answer.notes) == ("scip", 2, [REFUSAL])
