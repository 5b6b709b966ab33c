"""A short seeded batch of each kind of trial. A trial raises if it meets a wrong verdict."""

import pytest

from tests.generated import pinned, trial
from tests.generated.pinned import try_ending, try_value
from tests.generated.programs import try_program
from tests.generated.trial import try_claim, try_worst_case


def words_of(attempt, first, count):
    return {word for seed in range(first, first + count) for word in attempt(seed)}


@pytest.mark.parametrize("first", range(0, 30, 10))
def test_generated_claims_get_no_wrong_verdict(first):
    assert words_of(try_claim, first, 10) >= {"refuted", "recheck: refuted"}


def test_generated_worst_cases_get_no_wrong_value():
    assert words_of(try_worst_case, 0, 12) >= {"proved", "unbounded", "recheck: proved"}


def test_no_prover_mistakes_the_value_of_an_expression():
    assert words_of(try_value, 0, 10) >= {"found", "recheck: refuted"}


def test_the_prover_does_not_mistake_how_a_run_ends():
    assert "found" in words_of(try_ending, 0, 6)


@pytest.mark.parametrize("first", [0, 20])
def test_no_prover_mistakes_the_state_of_a_program(first):
    assert words_of(try_program, first, 20) >= {"found", "recheck: refuted"}


@pytest.mark.parametrize("attempt", [trial.try_habits_in_a_claim, trial.try_weighted_claim])
def test_the_provers_agree_on_habits_and_on_weights(attempt):
    assert words_of(attempt, 0, 5) >= {"refuted", "proved", "recheck: refuted", "recheck: proved"}


@pytest.mark.parametrize("attempt", [pinned.try_habits_in_a_value, pinned.try_weighted_value])
def test_no_prover_mistakes_a_value_with_habits_or_weights(attempt):
    assert words_of(attempt, 0, 6) >= {"found", "recheck: refuted"}


def test_both_provers_break_a_tie_in_a_set_as_python_does():
    assert words_of(pinned.try_tie, 0, 10) == {"found", "recheck: refuted"}


def test_generated_worst_cases_with_weights_get_no_wrong_value():
    assert "proved" in words_of(trial.try_weighted_worst_case, 0, 5)
