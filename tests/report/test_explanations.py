"""What is told of a user's helpers and heuristics, on witnesses that a run has found."""

import json
import re

import qspcheck
from qspcheck.strategies import covering

TINY = covering(c="positive", D="zero", max_rows=1, max_columns=2)


def take_all(p):
    return [1] * p.n


def optima(p):
    return {x for x in p.solutions() if p.value(x) == p.optimum()}


def dropping_D_keeps_an_optimum(p):
    return bool(optima(p) & optima(p.replace(D=[[0] * p.n] * p.n)))


def cheapest_first(p):
    x = [0] * p.n
    for j in sorted(range(p.n), key=lambda j: p.c[j]):
        if tuple(x) not in p.solutions():
            x[j] = 1
    return x


def cheapest_first_is_optimal(p):
    return p.value(cheapest_first(p)) == p.optimum()


def test_an_empty_intersection_gives_its_two_sets():
    result = qspcheck.check(qspcheck.claim(covering())(dropping_D_keeps_an_optimum), effort="quick")
    assert sorted(re.findall(r"is (\{.*?\})", result.violation)) == ["{(0, 1)}", "{(1, 0)}"]
    assert "p.value" not in result.violation


def test_a_refuted_heuristic_says_which_point_it_returned():
    stated = qspcheck.claim(covering(c="positive", D="zero"))(cheapest_first_is_optimal)
    result = qspcheck.check(stated, effort="quick")
    assert result.violation.endswith("`cheapest_first(p)` is (1, 1).")
    assert result.violation_in_words.startswith("The point (1, 1) of `cheapest_first(p)` costs")


def ratio(p):
    return p.value(take_all(p)) / p.optimum()


def test_a_family_says_which_point_the_heuristic_returned_and_its_file_stays_as_it_was(tmp_path):
    result = qspcheck.check(qspcheck.worst_case(TINY)(ratio), effort="quick", store=tmp_path)
    last = result.sizes[-1]
    told = f"take_all(p) returns (1, 1) at t = {last['family']['t']}."
    assert last["points"] == {"take_all(p)": [1, 1]} and told in repr(result)
    assert told in (tmp_path / "ratio.md").read_text().replace("`", "")
    cases = json.loads((tmp_path / "ratio.json").read_text())["worst_case"]["cases"]
    assert all(case.keys().isdisjoint({"points", "proof"}) for case in cases)
