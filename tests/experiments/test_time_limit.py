"""A solver that overruns or dies is left behind, and the best solution so far is the answer."""

import multiprocessing
import os
import time

import numpy as np
import pytest

from qspcheck import Instance
from qspcheck.experiments import heuristic, methods, supervised
from qspcheck.experiments.local_search import local_search
from qspcheck.experiments.methods import by_algorithm, by_solver
from qspcheck.experiments.problem import Problem
from qspcheck.experiments.solvers import checked, highs
from qspcheck.experiments.solvers.interface import Ending
from tests.support import random_instances


def linear(A, c, kind="cover"):
    return Problem.of(Instance(kind, A, c, [[0] * len(c)] * len(c)))


# The greedy cover costs more than the first column alone.
TRAP = linear(
    [[1, 1, 0, 0, 0], [1, 0, 1, 0, 0], [1, 0, 0, 1, 0], [1, 0, 0, 0, 1]], [12, 2, 3, 4, 5]
)
TRIANGLE = linear([[1, 1, 0], [1, 0, 1], [0, 1, 1]], [2, 2, 2])


@pytest.fixture
def stand_in(monkeypatch):
    """Puts a function in the solver's place. Only a forked process sees that."""
    if supervised.START_METHOD != "fork":
        pytest.skip("needs fork")
    monkeypatch.setattr(supervised, "GRACE_SECONDS", 0.4)
    return lambda search: monkeypatch.setitem(checked.SEARCHES, "highs", search)


def hang(*_, **__):
    time.sleep(3600)


def test_the_greedy_cover_is_the_answer_if_the_solver_never_gives_one(stand_in):
    stand_in(hang)
    problem = linear([[1, 1, 0], [1, 0, 1]], [3, 2, 2])
    assert problem.value(local_search(problem, 0)) == 4
    result = by_solver(problem, "auto", 0.2, relax=False)
    assert (result["status"], result["value"], result["chosen"]) == ("time_limit", 3, [1])
    assert "stopped from outside" in result["notes"][0]
    assert not multiprocessing.active_children()


@pytest.mark.parametrize(("ending", "status"), [(hang, "time_limit"), (os._exit, "failed")])
def test_a_solvers_last_point_outlives_it(stand_in, ending, status):
    def search(problem, start, begin, found):
        begin()
        found(np.eye(5)[0], 11)
        ending(9)

    stand_in(search)
    result = by_solver(TRAP, "auto", 0.2, relax=False)
    assert (result["status"], result["value"], result["chosen"]) == (status, 12, [1])
    assert result["bound"] == (11 if status == "time_limit" else None)


def test_an_infeasible_point_from_a_solver_that_hangs_is_not_the_answer(stand_in):
    stand_in(lambda problem, start, begin, found: hang(found(np.zeros(5), 0)))
    result = by_solver(TRAP, "auto", 0.2, relax=False)
    assert (result["status"], result["value"], result["bound"]) == ("failed", 14, None)


def test_a_solver_that_the_start_proves_wrong_is_not_believed(stand_in):
    def search(problem, start, begin, found):
        found(np.ones(3), 6)
        return Ending("optimal", bound=6)

    stand_in(lambda *_: Ending("infeasible"))
    assert by_solver(TRIANGLE, "auto", 5, relax=False)["status"] == "failed"
    stand_in(search)
    result = by_solver(TRIANGLE, "auto", 5, relax=False)
    assert (result["status"], result["value"], result["bound"]) == ("feasible", 4, None)


@pytest.mark.parametrize("stage", [(heuristic, "steps_1_to_4"), (highs, "search")])
def test_the_algorithm_is_stopped_too(stand_in, monkeypatch, stage):
    monkeypatch.setattr(*stage, hang)
    result = by_algorithm(TRIANGLE, None, "stated", 0.2, relax=False)
    assert (result["status"], result["value"]) == ("time_limit", 4)
    assert "not its own" in result["notes"][-1]


def test_the_relaxation_is_stopped_too(stand_in, monkeypatch):
    monkeypatch.setattr(methods, "relaxation_bound", hang)
    monkeypatch.setattr(methods, "_LEAST_RELAXATION_SECONDS", 0)
    result = by_solver(TRIANGLE, "auto", 0.5, relax=True)
    assert (result["value"], result["relaxation"]) == (4, None)
    assert "longer --time-limit" in result["notes"][-1]


def test_without_fork_as_on_windows_and_macos(monkeypatch):
    monkeypatch.setattr(supervised, "START_METHOD", "spawn")
    result = by_solver(TRAP, "auto", 30, relax=False)
    assert (result["status"], result["value"]) == ("optimal", 12)


def test_each_solver_hands_on_its_points_as_it_finds_them(quadratic_solver):
    problem = Problem.of(Instance("cover", [[1, 1]], [2, 3], [[2, 1], [1, 0]]))
    heard = []
    checked.solve(problem, quadratic_solver, 30, on_news=lambda answer: heard.append(answer.value))
    assert (heard[0], heard[-1]) == (None, 3)


@pytest.mark.parametrize("seconds", [0, 30])
def test_the_start_is_a_cover_however_little_time_it_has(seconds):
    for p in random_instances(60, "cover"):
        for problem in (Problem.of(p), linear(p.A, p.c)):
            x = local_search(problem, seconds)
            assert tuple(map(int, x)) in p.solutions() if p.solutions() else x is None
