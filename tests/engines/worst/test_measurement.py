"""Worst cases are exact, and "proved" only where nothing is worse."""

import math
from fractions import Fraction
from itertools import combinations
from unittest.mock import Mock

import pytest
from hypothesis import assume

from qspcheck import Case, Instance, check, saxena_arora, worst_case
from qspcheck.engines.worst.limits import course_of
from qspcheck.evidence.family import Family
from qspcheck.predicate.judge import Judge
from strategies import covering, number, packing, partitioning, vector
from tests.claiming import claim_of
from tests.engines.worst.measuring import at, measured, member, table
from tests.support import inner, naive_solutions, naive_vertices

TINY = {"max_rows": 2, "max_columns": 2}
LINEAR = covering("nonnegative", "zero", **TINY)


def gap(p):
    assume(p.optimum() > 0)
    return p.optimum() / p.relaxation().value


def greedy_ratio(p):
    assume(p.optimum() > 0)
    left, x = set(range(p.m)), [0] * p.n
    while left:
        new = {j: {i for i in left if p.A[i][j]} for j in range(p.n)}
        j = min((j for j in new if new[j]), key=lambda j: p.c[j] / len(new[j]))
        x[j], left = 1, left - new[j]
    return p.value(x) / p.optimum()


def test_greedy_reaches_the_harmonic_numbers():
    domain = covering("nonnegative", "zero", max_rows=3, max_columns=3)
    sizes = table(greedy_ratio, domain, effort="default")
    assert [(value, attained) for _, value, attained, _ in sizes][-1] == ("11/6", True)
    assert all(proof for *_, proof in sizes)


def test_the_vertex_cover_gap_is_that_of_the_complete_graph():
    domain = covering("nonnegative", "zero", A="graph", max_rows=10, max_columns=5)
    sizes = table(gap, domain)
    assert [(n, Fraction(value)) for n, value, *_ in sizes] == [
        (n, 2 - Fraction(2, n)) for n in (2, 3, 4, 5)
    ]
    assert sizes[0][3] == "all" and sizes[1][3]


def independent_gap(kind, A):
    """By LP duality, with scipy: how far a vertex must be scaled to meet a mean of 0-1 points."""
    from scipy.optimize import linprog

    n, sign = len(A[0]), 1 if kind == "cover" else -1
    points, gaps = naive_solutions(Instance(kind, A, [0] * n)), []
    for v in naive_vertices(kind, A):
        # The greatest or least cv over c >= 0 under which the 0-1 optimum is 1.
        rows = [[-sign * a for a in x] for x in points]
        best = linprog([sign * float(a) for a in v], rows, [-sign] * len(rows))
        gaps.append(abs(best.fun))
    return 1 / (min(gaps) if kind == "cover" else max(gaps))


@pytest.mark.parametrize(("maker", "sense"), [(covering, "max"), (packing, "min")])
def test_integrality_gaps_agree_with_an_independent_computation(maker, sense):
    domain = maker("nonnegative", "zero", max_rows=4, max_columns=4)
    for n, value, attained, proof in table(gap, domain, sense, effort="default"):
        rows = [tuple(row >> j & 1 for j in range(n)) for row in range(1, 2**n)]
        matrices = (
            A
            for m in range(1, 5)
            for A in combinations(rows, m)
            if all(map(any, zip(*A)))
            and all(inner(a, b) < min(sum(a), sum(b)) for a, b in combinations(A, 2))
        )
        expected = (max if sense == "max" else min)(
            independent_gap(domain.kind, A) for A in matrices
        )
        assert math.isclose(Fraction(value), expected) and attained and proof


def below_five(p):
    assume(p.c[0] < 5)
    return p.c[0]


def strictly_cheaper(p):
    assume(p.n == 2 and p.c[0] < p.c[1])
    return p.c[0] / p.c[1]


def reciprocal(p):
    assume(p.c[0] > 0)
    return 1 / p.c[0]


def step_5(p, start):
    run = saxena_arora(p, start)
    assume(run.ended == "binary" and not run.tied and p.optimum() > 0)
    return p.value(run.relaxed) / p.optimum()


def relaxation_gap(p):
    assume(p.relaxation().value > 0)
    return p.optimum() / p.relaxation().value


@pytest.mark.parametrize(
    ("function", "domain", "sense", "value"),
    [
        (below_five, LINEAR, "max", 5),
        (strictly_cheaper, LINEAR, "max", 1),
        (reciprocal, LINEAR, "min", 0),
        (lambda p, x: 1 / p.value(x), covering("unit", "zero", start=True, **TINY), "min", 0),
        (reciprocal, LINEAR, "max", "unbounded"),
        (lambda p: p.optimum(), covering("positive", "zero", **TINY), "min", 0),
        (lambda p: p.optimum(), partitioning("any", "zero", **TINY), "min", "unbounded"),
        (
            step_5,
            covering("nonnegative", "nonnegative_psd", start=True, **TINY),
            "max",
            "unbounded",
        ),
        (relaxation_gap, covering("nonnegative", "psd", **TINY), "max", "unbounded"),
        (relaxation_gap, covering("zero", "positive_definite", **TINY), "max", "unbounded"),
    ],
)
def test_what_is_not_attained_comes_with_a_true_family(function, domain, sense, value):
    entry = measured(function, domain, sense, effort="default").entries[-1]
    assert (entry["value"], entry["attained"], entry["proof"]) == (value, False, "all")
    family = entry["family"]

    def value_at(case):
        assert domain.why_not(case) is None
        judge = Judge(claim_of(function, domain, worst_case), 10)
        return judge.session(lambda: judge.run(case).value)

    for t in (family["from"], family["from"] + Fraction(1, 7), 1000 * family["from"], 10**30):
        assert value_at(member(family, t)) == at(family["value"], t)
    near = value_at(Case.from_json(entry["instance"]))
    assert abs(near) > 10**6 if value == "unbounded" else 0 < abs(near - value) < Fraction(1, 10**6)


def test_the_entries_begin_where_the_premises_are_met():
    assert table(strictly_cheaper, LINEAR, "min") == [(2, 0, True, "all")]


def test_a_value_that_rests_on_search_is_only_the_worst_found():
    def floored(p):
        return min(int(p.c[0]), 3)

    verdict = measured(floored, LINEAR)
    assert [(e["value"], e["proof"]) for e in verdict.entries] == [(3, None)] * 2
    assert "the worst found" in verdict.evidence and "`int`" in verdict.evidence
    assert [proof for *_, proof in table(gap, LINEAR, engines=["search", "sweep"])] == [None, None]


def test_a_rare_order_of_the_rows_is_not_hidden_behind_all():
    def rare(p):
        return int(p.A == ((0, 1), (1, 1), (1, 0)))

    domain = covering("zero", "zero", max_rows=3, max_columns=2)
    assert table(rare, domain, engines=["prove"])[-1] == (2, 1, True, "all")


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (lambda p: p.optimum() > 0, "returned False"),
        (lambda p: None, "returned None"),
        (lambda p: math.sqrt(2 + p.n), "round"),
        (lambda p: 0 / (p.c[0] - 4711), "ZeroDivisionError"),
    ],
)
def test_a_broken_function_is_an_error_that_shows_the_instance(function, message):
    verdict = measured(function, LINEAR)
    assert (verdict.verdict, verdict.entries) == ("error", [])
    assert message in verdict.error.replace("True", "False")
    assert Case.from_json(verdict.error_instance).p in LINEAR


def test_premises_that_are_never_met_are_inconclusive():
    verdict = measured(lambda p: assume(p.n > 5) and 1, LINEAR)
    assert (verdict.verdict, verdict.passed, verdict.entries) == ("inconclusive", False, [])


def needle(p):
    return int(p.c[0] * 7 == 90210 and p.m == 2)


def test_a_stored_case_is_never_lost_and_never_trusted():
    stored = measured(needle, LINEAR).witness
    assert measured(needle, LINEAR, stored=stored, engines=["search"]).entries[-1]["value"] == 1
    fewer_rows = measured(needle, covering("nonnegative", "zero", max_rows=1), stored=stored)
    assert {entry["value"] for entry in fewer_rows.entries} == {0}
    assert stored.worst["cases"][0] in fewer_rows.witness.worst["cases"]
    changed = measured(lambda p: 0, LINEAR, stored=stored)
    assert changed.stale and changed.entries[-1]["value"] == 0


@pytest.mark.parametrize(("c", "sense"), [("unit", "max"), ("nonnegative", "min")])
def test_a_case_that_no_longer_applies_is_set_aside_and_comes_back(c, sense):
    stored = measured(needle, LINEAR).witness
    other = measured(needle, covering(c, "zero", **TINY), sense, stored=stored)
    assert "set aside" in other.stale and other.entries[-1]["value"] == 0
    again = measured(needle, LINEAR, stored=other.witness, engines=["search"])
    assert again.entries[-1]["value"] == 1


def test_a_limit_along_a_curve_is_only_the_worst_found_and_its_numbers_stay_printable():
    def below_a_root(p):
        assume(p.c[0] * p.c[0] < 2)
        return p.c[0] * (3 - p.c[0] * p.c[0] / 100)

    [entry] = measured(
        below_a_root, covering("positive", "zero", max_rows=1, max_columns=1)
    ).entries
    assert entry["proof"] is None and 4 < Fraction(entry["value"]) < 3 * math.sqrt(2)


@pytest.mark.parametrize("forall", [{"u": vector("rows"), "v": number()}, {"u": vector()}])
def test_a_stored_family_is_set_aside_when_the_variables_have_changed(tmp_path, forall):
    def dearest(p, u, v=0):
        assume(p.n == 2)
        return p.optimum()

    domain = covering("nonnegative", "zero", max_rows=1, max_columns=2)
    for variables in ({"u": vector("rows")}, forall):
        result = check(
            worst_case(domain, forall=variables)(dearest), effort="quick", store=tmp_path
        )
        assert (result.verdict, result.sizes[-1]["value"]) == ("measured", "unbounded")
    assert "set aside" in result.notes[0]


def test_a_replay_keeps_a_family_as_it_was_stored():
    stored = measured(reciprocal, LINEAR).witness
    [case] = stored.worst["cases"]
    case["family"]["from"] *= 2
    assert measured(reciprocal, LINEAR, stored=stored).witness.worst["cases"] == [case]


def test_a_family_in_which_b_shrinks_is_found():
    def boxed_gap(p):
        return p.optimum() / p.relaxation(box=True).value

    entry = measured(boxed_gap, covering("positive", "zero", b="positive", **TINY)).entries[0]
    assert (entry["value"], entry["family"]["b"]) == ("unbounded", ["1/t"])


@pytest.mark.parametrize(
    ("domain", "case", "step"),
    [
        (LINEAR, {"c": [10**40]}, (-1, 0, 0, 0)),
        (covering("zero", "psd"), {"D": [[10**30, 0], [0, 10**30]]}, (0, 0, 0, 1, 1, 0, 0, 0, 0)),
        (covering("zero", "zero", b="integer"), {}, (0, 0, 0, Fraction(1, 10**9))),
        (packing("zero", "zero", b="integer"), {}, (0, 0, 0, Fraction(1, 2))),
        (LINEAR.quantified({"k": number(high=10**50)}), {"forall": {"k": 0}}, (0, 0, 1, 0, 0)),
    ],
)
def test_a_family_that_leaves_the_domain_late_is_refused(domain, case, step):
    n = len(case.get("D", [0]))
    plain = {"kind": domain.kind, "A": [[1] * n], "c": [0] * n, "D": [[0] * n] * n}
    family = Family(Case.from_json(plain | case), step)
    assert not domain.why_not(family.at(0))
    assert course_of(family, 1, domain, None, Mock()) is None
