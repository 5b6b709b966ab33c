"""Numbers past Python's limit of 4,300 digits for `str`, `int` and `json`."""

import json
import runpy
import sys
from fractions import Fraction
from pathlib import Path

import pytest

import qspcheck
from qspcheck import Case, Instance
from qspcheck.evidence import checker
from qspcheck.evidence.family import Family
from qspcheck.evidence.phrases import stored_in_words as in_words
from qspcheck.evidence.store import Store
from qspcheck.problem.numbers import from_json, from_numeral, to_json, written
from strategies import covering
from tests.claiming import HEADER, claim_of

LONG = 10**5000
ONE_COLUMN = covering(c="nonnegative", D="zero", max_rows=1, max_columns=1)


def test_json_holds_a_number_of_any_length():
    numbers = [10**4300 - 1, 10**4300, -LONG - 7, Fraction(-1, LONG), Fraction(LONG, 3), 5]
    stored = json.loads(json.dumps(to_json(numbers)))
    assert [type(entry) for entry in stored] == [int, str, str, str, str, int]
    assert from_json(stored) == numbers == list(map(checker.number, stored))


@pytest.mark.parametrize("text", ["", "1e5", "NaN", "1.5", "9" * 5000 + "x"], ids=lambda t: t[:5])
def test_only_a_numeral_is_read(text):
    with pytest.raises(ValueError):
        from_numeral(text)


def test_people_are_shown_the_ends_and_the_length():
    assert written(10**4300 - 1) == "9" * 4300
    assert written(LONG - 1) == "9999999999...9999999999 (5,000 digits)"
    assert written((-LONG - 7, 2)) == "(-1000000000...0000000007 (5,001 digits), 2)"
    assert written(Fraction(3, LONG)) == "3/1000000000...0000000000 (5,001 digits)"
    assert written({1: LONG}) == "a dict that is too long to write"


def test_two_numbers_with_the_same_ends_are_not_called_equal():
    a, b = written(LONG + 10**100), written(LONG)
    words = in_words(f"`a <= b` is false: `a` is {a}; `b` is {b}.", "cover")
    assert words.count(a) == 2 and "too" not in words


def test_a_family_holds_them():
    family = Family(Case(Instance("cover", [[1]], [LONG])), (Fraction(-1, LONG), 0, 0, 0))
    stored = json.loads(json.dumps(family.to_json()))
    assert Family.from_json(stored) == family
    assert checker.member(stored["c"], 3) == list(family.at(3).p.c)


@pytest.mark.parametrize(
    "predicate",
    [
        lambda p: p.optimum() < LONG,
        lambda p: not 0 < p.optimum() * LONG < 1,
        lambda p: (1 + p.optimum()) ** 2 * LONG <= LONG,
    ],
)
def test_a_refutation_is_found_stored_and_verified(predicate, tmp_path):
    limit, made = sys.get_int_max_str_digits(), claim_of(predicate, ONE_COLUMN)
    result = qspcheck.check(made, effort="quick", engines="prove", store=tmp_path)
    assert result.verdict == "refuted" and "refuted" in repr(result)
    assert json.loads(json.dumps(result.to_json()))["counterexample"] == result.counterexample
    assert checker.verify(result.file)["status"] == "verified"
    assert not predicate(Store(tmp_path).read(made.name).witness.case.p)
    assert sys.get_int_max_str_digits() == limit


def test_every_export_and_the_report_hold_them(pytester, cli):
    source = """
@claim(covering(c="positive", D="zero", max_rows=1, max_columns=2), expect="refuted")
def below(p):
    return p.n == 1 or p.c != (1 / 10**5000, 10**5000)
"""
    Path("claims").mkdir()
    Path("claims/long.py").write_text(HEADER + source, encoding="utf-8")
    options = "--claims-effort=quick", "--claims-engines=prove", "--claims-json=results.json"
    pytester.runpytest("claims", "--rootdir=.", *options).assert_outcomes(passed=1)
    assert cli("report", "--results", "results.json")[0] == 0
    assert cli("show", "below")[0] == 0
    for form in ("markdown", "latex", "lp", "python"):
        assert cli("show", "below", "--format", form, "-o", form)[::2] == (0, "")
    with pytest.raises(SystemExit) as ended:
        runpy.run_path("python", run_name="__main__")
    assert not ended.value.code
