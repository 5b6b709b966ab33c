"""The scheduler, and what the goals promise: a second run, Ctrl-C and a user's own heuristic."""

from dataclasses import replace
from fractions import Fraction

import pytest

from qspcheck import Case, Instance
from qspcheck.engines.driver import WAYS, examine
from qspcheck.engines.explain import describe
from qspcheck.engines.goal import Stage
from qspcheck.engines.prove.listing import Listing
from qspcheck.engines.refutation import Refutation
from qspcheck.engines.scheduler import Way, schedule
from qspcheck.evidence.verdict import merge
from qspcheck.predicate.judge import Judge
from qspcheck.settings import Settings
from strategies import covering
from tests.claiming import CASES, claim_of, claims_of, goal_of, settings_of, verdict_of, verdict_on

OWN = claims_of(CASES / "own_heuristic.py")
STEP = 10_000


def scheduled(*ways, effort=1, margin=None, is_first=True):
    """Each way is its earning at every step, and its limits. Gives the turns, and the cut-off."""
    goal, turns = goal_of(lambda p: True, covering()), []
    if margin is not None:
        goal.offer(Case(Instance("cover", [[1]], [1])), margin)

    def way(name, earning, **limits):
        def look(goal, stage):
            while True:
                goal.work += STEP
                turns.append(name)
                yield earning

        return Way("search", look, **limits)

    made = [way(name, earning, **limits) for name, earning, limits in ways]
    return turns, schedule(goal, Stage(["search"], "0", effort, is_first=is_first), made)


def test_ways_take_turns_until_each_has_spent_its_budget():
    turns, is_cut_off = scheduled(("a", 0, {"budget": 30 * STEP}), ("b", 0, {"budget": 9 * STEP}))
    assert (turns.count("a"), turns.count("b"), is_cut_off) == (30, 9, False)
    assert turns[:18].count("b") == 9


def test_effort_is_one_factor_on_every_budget():
    assert len(scheduled(("a", 0, {"budget": 30 * STEP}), effort=1 / 2)[0]) == 15


@pytest.mark.parametrize(
    ("margin", "is_first", "steps"),
    [
        *[(margin, True, 120) for margin in (-0.002, -0.5)],
        *[(margin, True, 30) for margin in (0, -1e-6, -1)],
        (-0.5, False, 30),
    ],
)
def test_a_bound_with_room_to_spare_is_searched_for_longer(margin, is_first, steps):
    turns, is_cut_off = scheduled(("a", 0, {"budget": 30 * STEP}), margin=margin, is_first=is_first)
    assert (len(turns), is_cut_off) == (steps, False)


def test_a_way_that_pays_gets_more_turns_up_to_its_ceiling():
    limits = {"budget": 30 * STEP, "ceiling": 200 * STEP}
    turns, is_cut_off = scheduled(("pays", 2 * STEP, limits), ("idle", 0, limits))
    assert (turns.count("pays"), turns.count("idle"), is_cut_off) == (200, 30, True)
    assert turns[:100].count("pays") > 3 * turns[:100].count("idle")


def test_no_list_of_matrices_is_started_twice(monkeypatch):
    started, decide = [], Listing.decide

    def noted(listing, size, share, up_to_order, along):
        started.append((size, up_to_order))
        return decide(listing, size, share, up_to_order, along)

    monkeypatch.setattr(Listing, "decide", noted)
    verdict = verdict_of(lambda p: sorted(p.c)[0] <= p.c[0] + p.A[0][0], covering(), ["prove"])
    assert "the budget ran out" in verdict.evidence
    assert len(started) == len(set(started)) > 4


def only_at_three_by_two(p):
    return p.m < 2 or p.n < 3 or 7 * p.optimum() != 3 * p.c[0] + 4711


def test_a_stored_witness_gives_the_same_evidence_again():
    first = verdict_of(only_at_three_by_two, covering(), effort="default")
    again = verdict_of(only_at_three_by_two, covering(), stored=first.witness, effort="default")
    assert "3x2 witness, smallest possible" in first.evidence
    assert (again.evidence, again.witness) == (first.evidence, first.witness)


def test_ctrl_c_reports_the_sizes_that_were_proved_and_searched(monkeypatch):
    def interrupted(listing, size, *given, decide=Listing.decide):
        if size == (3, 1):
            raise KeyboardInterrupt
        return decide(listing, size, *given)

    monkeypatch.setattr(Listing, "decide", interrupted)
    made, kept = claim_of(lambda p: p.A[0][0] <= 1, covering()), []
    with pytest.raises(KeyboardInterrupt):
        examine(made, settings_of(), keep=kept.append)
    verdict = merge(describe(made), kept[-1:], 1)
    assert (verdict.verdict, verdict.proof.size) == ("inconclusive", (2, 3))
    assert verdict.checked


def test_a_bound_on_a_users_heuristic_is_refuted_past_the_proved_sizes():
    goal = Refutation(Judge(OWN["heuristic_is_within_17_tenths"], 10), Settings())
    goal.judge.session(lambda: schedule(goal, next(goal.stages()), WAYS))
    assert goal.witness.p.n >= 5


def test_its_worst_case_at_four_columns_is_found_though_that_width_is_not_proved():
    made = OWN["heuristic_over_harmonic_bound"]
    made = replace(made, domain=replace(made.domain, max_columns=4, max_rows=4))
    assert Fraction(verdict_on(made, effort="default").entries[-1]["value"]) == Fraction(18, 11)
