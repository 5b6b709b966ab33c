"""pytest's marks and fixtures act on a claim as they do on a test."""

import json
import runpy
import sys
from collections import namedtuple
from fractions import Fraction
from math import sqrt
from unittest import mock

import numpy as np
import pytest

from qspcheck import check, claim
from qspcheck.inputs.names import check_name
from qspcheck.running.loading import load
from qspcheck.running.parameters import safe_names
from qspcheck.strategies import covering
from tests.claiming import run_claims

HEADER = """\
import functools
from fractions import Fraction
import pytest
from qspcheck import claim
from strategies import covering

TINY = covering(c="nonnegative", D="zero", max_columns=1, max_rows=1)
FLOOR = {"k": 0}

def raising_the_floor():
    FLOOR["k"] = 1
    yield
    FLOOR["k"] = 0

raised_floor = pytest.fixture(raising_the_floor, name="raised_floor")
"""
FLOORS = """
@pytest.mark.parametrize("k", [0, 0.1])
@claim(TINY)
def floor(p, k):
    "No optimum is below k."
    return p.optimum() >= k
"""
Point = namedtuple("Point", "x y")
QUICK = "--claims-engines=sweep", "--claims-examples=20"


def run(pytester, source, *options, **how):
    result, claims = run_claims(
        pytester, pytester.makepyfile(mine=HEADER + source), *QUICK, *options, **how
    )
    return result, {name: claim["verdict"] for name, claim in claims.items()}


def test_each_value_has_its_own_file_in_every_command(pytester, cli, monkeypatch, capsys):
    monkeypatch.chdir(pytester.path)
    result, verdicts = run(pytester, FLOORS, "-v")
    assert verdicts == {"floor__0": "holds", "floor__0_1": "refuted"}
    result.stdout.fnmatch_lines(["mine.py::floor[[]0.1[]] FAILED*"])
    assert [path.name for path in pytester.path.glob("counterexamples/*.json")] == [
        "floor__0_1.json"
    ]

    capsys.readouterr()
    shown = json.loads(cli("show", "floor__0_1", "--json")[1])
    assert (shown["statement"], shown["note"]) == ("No optimum is below k. With k = 1/10.", None)
    assert "name one of floor__0, floor__0_1" in cli("show", "floor", "--claims", "mine.py")[2]
    tried = json.loads(cli("check", shown["file"], "--claims", "mine.py", "--json")[1])["claims"]
    assert [claim["result"] for claim in tried[-2:]] == ["satisfied", "violated"]

    script = pytester.path / "script.py"
    script.write_text(cli("show", "floor__0_1", "--format", "python")[1], encoding="utf-8")
    with pytest.raises(SystemExit) as ended:
        runpy.run_path(str(script), run_name="__main__")
    assert not ended.value.code


def test_a_parameter_may_be_positional_only(pytester):
    source = FLOORS.replace("(p, k)", "(p, j=5, k=7, /)").replace(">= k", ">= k and j == 5")
    expected = {"floor__0": "holds", "floor__0_1": "refuted"}
    assert run(pytester, source)[1] == expected
    for name, variant in load([pytester.path / "mine.py"], []).items():
        result = check(variant.claim, effort="quick")
        assert result.verdict == expected[name] and result.proved_in_full == bool(result)


def test_workers_replay_each_values_own_witness(pytester):
    source = FLOORS.replace("p.optimum() >= k", "k == 0 or str(p.c) != '(90210,)'")
    instance = {"kind": "cover", "A": [[1]], "c": [90210], "D": [[0]]}
    planted = {"format": 1, "claim": "floor__0_1", "instance": instance}
    (pytester.mkdir("counterexamples") / "floor__0_1.json").write_text(json.dumps(planted))
    source = source.replace("0.1]", "pytest.param(0.1, marks=pytest.mark.xfail(strict=True))]")
    result, verdicts = run(pytester, source, "-n1", subprocess=True)
    assert (result.ret, verdicts) == (0, {"floor__0": "holds", "floor__0_1": "refuted"})
    result.assert_outcomes(passed=1, xfailed=1)


def test_commands_name_the_variants_as_pytest_does(pytester):
    source = """
pytestmark = pytest.mark.parametrize("whole", [None])

@pytest.mark.parametrize("a, b", [(1, "x y"), pytest.param(-1, "\\u00e9", id="Own"), (1, "x y")])
@claim(TINY)
@pytest.mark.parametrize("c", [Fraction(1, 2), len, "a", "A", "long" * 30, -2.5])
def stacked(p, a, b=0, *, c, whole=1):
    return whole is None and b != 0

@pytest.mark.parametrize(["n"], [[1], [2]], ids=["one", None])
class TestOuter:
    @pytest.mark.parametrize("m", [3], ids=lambda m: f"m{m}")
    @claim(TINY)
    def inner(p, whole, n, m):
        return (m, whole) == (3, None)

class TestHeir(TestOuter):
    pass
"""
    result, verdicts = run(pytester, source, "--claims-examples=3")
    result.assert_outcomes(passed=22)
    found = load([pytester.path / "mine.py"], errors := [])
    assert (sorted(found), errors) == (sorted(verdicts), [])
    assert {"stacked__minus_2_5_Own_None", "inner__TestHeir_m3_one_None"} < set(found)


@pytest.mark.skipif(sys.version_info < (3, 14), reason="annotations are lazy from Python 3.14 on")
def test_an_annotation_need_not_be_imported(pytester):
    source = FLOORS.replace("floor(p, k)", "floor(p: Absent, k: Absent) -> Absent")
    assert run(pytester, source)[1] == {"floor__0": "holds", "floor__0_1": "refuted"}
    assert sorted(load([pytester.path / "mine.py"], [])) == ["floor__0", "floor__0_1"]


def test_names_are_safe_and_distinct_whatever_the_ids():
    ids = [
        "a/b",
        "a b",
        "A_b",
        "../up",
        "-1",
        "1",
        "\u00e9",
        "\u00e8",
        "x" * 300,
        "x" * 301,
        "1",
        "",
    ]
    names = safe_names("f", ids)
    for name in names:
        check_name(name)
    assert len({name.casefold() for name in names}) == len(ids)


@pytest.mark.parametrize(
    ("given", "meant"),
    [
        (0.1, Fraction(1, 10)),
        (
            {0.1: [(1 / 3, 2.0, 1e-30)]},
            {Fraction(1, 10): [(Fraction(1, 3), 2, Fraction(1, 10**30))]},
        ),
        (Point(0.1, {0.2}), (Fraction(1, 10), {Fraction(1, 5)})),
    ],
)
def test_decimals_and_quotients_among_the_values_are_exact(given, meant):
    @pytest.mark.parametrize(("k", "whole"), [(given, 2.0)])
    @claim(covering(max_columns=1, max_rows=1))
    def exact(p, k, whole):
        return k == meant and len(range(whole)) == 2

    [result] = check(exact, effort="quick", engines="sweep", examples=5).values()
    assert (result.verdict, result.exact) == ("holds", True)


def test_any_other_float_among_the_values_stays_a_float():
    @pytest.mark.parametrize("k", [sqrt(2)])
    @claim(covering(c="unit", D="zero", max_columns=1, max_rows=1))
    def rough(p, k):
        return p.optimum() * k > 1

    [result] = check(rough, effort="quick", engines="sweep", examples=5).values()
    assert (result.verdict, result.exact) == ("holds", False)


def test_a_constant_keeps_its_meaning_through_a_fixture(pytester):
    source = """
BARELY = 1 + 1e-20
bare = pytest.fixture(lambda: BARELY, name="bare")
listed = pytest.fixture(lambda: [BARELY], name="listed")

@claim(TINY, expect="refuted")
def alone(p, bare):
    return bare <= 1

@claim(TINY, expect="refuted")
def in_a_list(p, listed):
    return listed[0] <= 1
"""
    result, _ = run(pytester, source, "--claims-engines=prove")
    result.assert_outcomes(passed=2)


class Absorbs:
    def __call__(self, k):
        return 1 / k + 1e-30 <= 1 / k


@pytest.mark.parametrize("inner", [Absorbs(), Absorbs().__call__, lambda k: Absorbs()(k)])
def test_the_users_code_is_exact_under_any_number_of_wrappers(inner):
    quietly = np.errstate(all="ignore")
    helper = quietly(quietly(inner))

    @pytest.mark.parametrize("k", [3])
    @claim(covering(max_columns=1, max_rows=1))
    @quietly
    def absorbs(p, k):
        return helper(k)

    [result] = check(absorbs, effort="quick", engines="prove").values()
    assert (result.verdict, result.exact) == ("refuted", True)


def test_a_wrapper_that_is_not_vouched_for_runs_and_is_not_exact():
    @pytest.mark.parametrize("k", [3])
    @claim(covering(c="unit", D="zero", max_columns=1, max_rows=1))
    @mock.patch("os.pardir", "..")
    def patched(p, k):
        return p.optimum() < k

    [result] = check(patched, effort="quick", engines="sweep", examples=5).values()
    assert (result.verdict, result.exact) == ("holds", False)


def test_fixtures_of_every_kind_are_set_up_and_torn_down(pytester):
    source = """
def false_on_a_raised_floor(name):
    def predicate(p):
        return p.optimum() >= FLOOR["k"]
    predicate.__name__ = name
    return claim(TINY)(predicate)

marked = pytest.mark.usefixtures("raised_floor")(false_on_a_raised_floor("marked"))
afterwards = false_on_a_raised_floor("afterwards")

class Checks:
    @pytest.fixture(autouse=True)
    def always(self, raised_floor):
        pass
    in_class = false_on_a_raised_floor("in_class")
    def test_no_test_as_the_class_is_none(self):
        assert False

@pytest.mark.usefixtures("raised_floor")
class WithInit:
    def __init__(self, needed): ...
    uncollectable = false_on_a_raised_floor("uncollectable")

@pytest.fixture(params=[0, 0.5])
def level(request):
    return request.param

def handing_on(function):
    return functools.wraps(function)(lambda *given, **named: function(*given, **named))

@claim(TINY)
@handing_on
def as_argument(p, level):
    return p.optimum() >= level and not isinstance(level, float)

@claim(TINY)
def misspelt(p, levle):
    return True
"""
    result, verdicts = run(pytester, source)
    assert verdicts == {
        **dict.fromkeys(["marked", "in_class", "uncollectable", "as_argument__0_5"], "refuted"),
        **dict.fromkeys(["afterwards", "as_argument__0"], "holds"),
        "misspelt": "error",
    }
    result.assert_outcomes(passed=2, failed=4, errors=1)
    result.stdout.fnmatch_lines(["*fixture 'levle' not found"])


def test_a_command_does_not_pretend_to_have_a_fixture(pytester, cli, monkeypatch, capsys):
    monkeypatch.chdir(pytester.path)
    source = """
@pytest.mark.usefixtures("raised_floor")
@claim(TINY)
def marked(p):
    return p.optimum() >= FLOOR["k"]
"""
    run(pytester, source)
    capsys.readouterr()
    shown = json.loads(cli("show", "marked", "--json")[1])
    assert shown["counterexample"] and "needs a fixture for raised_floor" in shown["note"]
    tried = json.loads(cli("check", shown["file"], "--claims", "mine.py", "--json")[1])
    assert tried["claims"][-1]["result"] == "not decided"
    assert cli("map", "marked")[0] == 2


@pytest.mark.parametrize(
    "source",
    [
        "pytestmark = pytest.mark.skip\n@claim(TINY)\ndef f(p): return False",
        "@pytest.mark.skipif('not FLOOR[\"k\"]')\n@claim(TINY)\ndef f(p): return False",
        "@pytest.mark.parametrize('k', [])\n@claim(TINY)\ndef f(p, k): return False",
        "@pytest.mark.skip\nclass TestA:\n @claim(TINY)\n def f(p): return False",
        "@pytest.mark.skip\nclass A:\n class B:\n"
        "  @staticmethod\n  @claim(TINY)\n  def f(p): return False",
    ],
)
def test_skips(pytester, source):
    result, verdicts = run(pytester, source)
    result.assert_outcomes(skipped=1)
    assert (result.ret, verdicts) == (0, {})


@pytest.mark.parametrize(
    ("mark", "body", "options", "outcome"),
    [
        ("False, reason='no'", "True", [], "passed"),
        ("False, reason='no'", "False", [], "failed"),
        ("reason='open'", "False", [], "xfailed"),
        ("reason='open'", "False", ["--runxfail"], "failed"),
        ("reason='open'", "True", [], "xpassed"),
        ("strict=True", "True", [], "failed"),
        ("strict=True", "False", [], "xfailed"),
        ("run=False", "True", [], "xfailed"),
        ("raises=AssertionError", "False", [], "xfailed"),
        ("raises=KeyError", "False", [], "failed"),
        ("raises=LookupError", "FLOOR['absent']", [], "xfailed"),
        ("raises=AssertionError", "FLOOR['absent']", [], "failed"),
        ("raises=(KeyError, OSError)", "FLOOR['absent']", [], "xfailed"),
        ("raises=pytest.RaisesExc(AssertionError)", "False", [], "xfailed"),
        ("raises=pytest.RaisesExc(AssertionError, match='p.n > 9')", "p.n > 9", [], "xfailed"),
        ("raises=pytest.RaisesExc(KeyError)", "False", [], "failed"),
        ("raises=pytest.RaisesExc(KeyError, match='absent')", "FLOOR['absent']", [], "xfailed"),
        ("raises=pytest.RaisesExc(KeyError, match='other')", "FLOOR['absent']", [], "failed"),
        ("raises=pytest.RaisesExc(check=lambda e: e.args == (7,))", "FLOOR[7]", [], "xfailed"),
        ("raises=pytest.RaisesGroup(KeyError)", "FLOOR['absent']", [], "failed"),
    ],
)
def test_xfail(pytester, mark, body, options, outcome):
    if "Raises" in mark and not hasattr(pytest, "RaisesExc"):
        pytest.skip("this pytest has no matchers")
    source = f"@pytest.mark.xfail({mark})\n@claim(TINY)\ndef f(p):\n    return {body}"
    result, _ = run(pytester, source, *options)
    result.assert_outcomes(**{outcome: 1})
    assert result.ret == (outcome == "failed")
