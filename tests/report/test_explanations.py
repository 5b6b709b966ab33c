"""What is told of a heuristic of the user's."""

import json

import qspcheck
from qspcheck.strategies import covering

TINY = covering(c="positive", D="zero", max_rows=1, max_columns=2)


def take_all(p):
    return [1] * p.n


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
