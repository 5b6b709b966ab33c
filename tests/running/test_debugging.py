"""A real pdb, driven through standard input; and what a claim prints."""

import json
import re
import sys
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import pytest

import qspcheck
from qspcheck import Instance
from qspcheck.errors import InputError
from qspcheck.predicate.debugging import MAX_PRINTED
from strategies import covering
from tests.claiming import HEADER, run_claims

TINY = covering(c="any", D="zero", max_rows=1, max_columns=2)
PRELUDE = (
    HEADER
    + """
import sys
from qspcheck import worst_case
from qspcheck.strategies import number, unconstrained

def gap(p):
    best = p.best(p.primes())
    return best - p.optimum()
"""
)
RETURNS = """
@claim(small)
def returns(p):
    third = gap(p) / 3
    return third == 0
"""
ENDINGS = """
def check(share):
    assert share == 0

@claim(small)
def asserts(p):
    fifth = gap(p) / 5
    check(fifth)

@claim(small)
def raises(p):
    columns = p.n
    return p.value([0] * 9) > 0

@claim(unconstrained(c="zero", D="zero", max_columns=1), forall={"u": number(low=7)})
def quantified(p, u):
    return u < 7

@claim(small, expect="refuted")
def known(p):
    return gap(p) == 0

@claim(small, expect="refuted")
def true(p):
    return gap(p) >= 0
"""


def debug(pytester, claims, keys, *options):
    pytester.makepyfile(mine=PRELUDE + claims)
    command = [sys.executable, "-m", "pytest", "mine.py", "--claims-effort=quick", *options]
    result = pytester.run(*command, "--claims-examples=50", stdin="\n".join([*keys, ""]).encode())
    return result, result.stdout.str()


def stops(output):
    """The file and function of each place at which pdb has stopped."""
    return re.findall(r"> \S*?(\w+\.py)\(\d+\)(\w+)\(\)", output)


def test_pdb_stops_in_the_users_frame_however_the_claim_has_failed(pytester):
    keys = ["p 'A', third, p.c", "c", "p 'B', share", "up", "p 'C', fifth", "c"]
    keys += ["p 'D', columns", "c", "p 'E', u, p.m", "c"]
    result, output = debug(pytester, RETURNS + ENDINGS, keys, "--pdb")
    result.assert_outcomes(failed=5, passed=1)
    functions = ["returns", "check", "asserts", "raises", "quantified"]
    assert stops(output) == [("mine.py", name) for name in functions]
    assert re.findall(r"\(Pdb\) \(('[A-E]', .*)\)", output) == [
        "'A', Fraction(1, 3), (0, 0)",
        "'B', Fraction(1, 5)",
        "'C', Fraction(1, 5)",
        "'D', 1",
        "'E', 7, 0",
    ]
    assert "note: true: --pdb did not stop, as there is no witness" in output


def test_a_breakpoint_stops_once_lets_the_user_think_and_obeys_q(pytester):
    claims = """
@claim(small)
def pauses(p):
    print("before the stop")
    breakpoint()
    half = gap(p) / 2
    return half == 0
"""
    # From Python 3.13 on, pdb stops at the breakpoint's own line.
    keys = ["!import time; time.sleep(1.5)", *["until"] * (sys.version_info >= (3, 13))]
    keys += [*["step"] * 5, "p 'half', half", "q"]
    result, output = debug(pytester, claims + RETURNS, keys, "--claims-timeout=1")
    assert stops(output)[-6:] == [("mine.py", k) for k in ["pauses", *["gap"] * 4, "pauses"]]
    assert output.count("PDB on the witness") == 1
    assert "('half', Fraction(1, 2))" in output and "hangs" not in output
    assert output.count("before the stop") == 1
    assert output.index("before the stop") < output.index("(Pdb)")
    assert result.ret == pytest.ExitCode.INTERRUPTED and "Quitting debugger" in output
    assert [path.name for path in pytester.path.glob("counterexamples/*.json")] == ["pauses.json"]


def test_trace_stops_at_the_first_line_and_ends_with_the_call(pytester):
    claims = """
@claim(small)
def true(p):
    import pdb; pdb.set_trace()
    return gap(p) >= 0

@worst_case(covering(c="unit", D="zero", max_rows=2, max_columns=2))
def dearest(p):
    return p.optimum()
"""
    result, output = debug(pytester, RETURNS + claims, [*["next"] * 3, "p p.A", "c"], "--trace")
    result.assert_outcomes(failed=1, passed=2)
    assert stops(output) == [("mine.py", "returns")] * 3 + [("mine.py", "dearest")]
    assert re.search(r"-> (.*)", output)[1] == "third = gap(p) / 3"
    assert re.search(r"\(Pdb\) \(\((0, 1\), \(1, 0|1, 0\), \(0, 1)\)\)", output)
    assert "true: breakpoint() and --trace did not stop, as there is no witness" in output


def test_check_and_replay_stop_in_a_script(pytester):
    script = """
import qspcheck
@claim(small)
def pauses(p):
    half = gap(p) / 2
    breakpoint()
    return half == 0
found = qspcheck.check(pauses, effort="quick")
print(found.verdict, qspcheck.replay(returns, found.counterexample, pdb=True).result)
"""
    path = pytester.makepyfile(mine=PRELUDE + RETURNS + script)
    output = pytester.run(sys.executable, path, stdin=b"p half\nq\np third\nc\n").stdout.str()
    assert stops(output) == [("mine.py", "pauses"), ("mine.py", "returns")]
    assert re.findall(r"Fraction\(1, \d\)", output) == ["Fraction(1, 2)", "Fraction(1, 3)"]
    assert output.endswith("refuted violated")


def test_a_debugger_that_we_did_not_start_is_not_taken_for_a_hang(pytester):
    script = """
import qspcheck, pdb
@claim(small)
def own(p):
    pdb.Pdb().set_trace()
    return False
from qspcheck.predicate.one_instance import try_instance
case = qspcheck.Case(qspcheck.Instance("cover", [[1]], [0], [[0]]))
print(try_instance(own, case, timeout=0.2).result)
"""
    keys = b"!import time; time.sleep(0.8)\n" + b"c\n" * 20
    result = pytester.run(sys.executable, pytester.makepyfile(mine=HEADER + script), stdin=keys)
    assert result.stdout.str().endswith("violated") and "Hang" not in result.stdout.str()


TALKERS = """
from hypothesis import note

@claim(small)
def surprise(p):
    print("surprise", f"{gap(p) / 4:.2f}", p.n)
    return gap(p) == 0

@claim(small, expect="refuted")
def known(p):
    note(f"known {gap(p)}")
    print("known too", file=sys.stderr)
    if p.n > 2:
        breakpoint()
    return gap(p) == 0
"""


def said(result):
    lines = [*result.outlines, *result.errlines]
    return sorted(line for line in lines if re.fullmatch(r"(surprise|known|true) [\w. ]+", line))


@pytest.mark.parametrize("options", [[], ["-s"]])
def test_what_was_printed_on_the_final_witness_is_shown_once(pytester, options):
    true = '@claim(small)\ndef true(p):\n    print("true", p.n)\n    return gap(p) >= 0'
    path = pytester.makepyfile(mine=PRELUDE + TALKERS + true)
    result, claims = run_claims(pytester, path, "--claims-examples=50", *options)
    assert said(result) == ["known 1", "known too", "surprise 0.25 2"]
    assert "does not reach it" in claims["known"]["notes"][0]
    assert "there is no witness" in claims["true"]["notes"][0]


def test_shares_print_once_and_a_worker_says_why_it_cannot_stop(pytester):
    path = pytester.makepyfile(mine=PRELUDE + TALKERS)
    result, claims = run_claims(pytester, path, "-n2", "--claims-examples=100001", subprocess=True)
    assert said(result) == ["known 1", "known too", "surprise 0.25 2"]
    assert claims["known"]["notes"] == [
        "known: breakpoint() did not stop, as a worker of -n has no keyboard."
    ]


def test_in_a_pool_of_threads_nothing_stops_and_each_check_prints_once(capsys):
    @qspcheck.claim(TINY)
    def talks(p):
        print(f"optimum {p.optimum()}")
        breakpoint()
        return p.optimum() >= 0

    with ThreadPoolExecutor(3) as pool:
        results = list(pool.map(lambda _: qspcheck.check(talks, effort="quick"), range(3)))
    assert all("only the main thread" in result.notes[0] for result in results)
    assert capsys.readouterr() == ("optimum -1\n" * 3, "")


def test_a_claim_that_prints_without_end_is_cut_off(capsys):
    @qspcheck.claim(TINY)
    def endless(p):
        while True:
            print("again " * 100)

    assert "it hangs" in qspcheck.check(endless, timeout=0.2).error
    printed = capsys.readouterr().out
    assert printed.endswith("(and more)\n") and MAX_PRINTED < len(printed) < MAX_PRINTED + 20


@pytest.fixture
def tenths_are_not_exact():
    @qspcheck.claim(TINY, expect="refuted")
    def tenths_are_not_exact(p):
        return p.optimum() * 0.1 + 0.2 != 0.3

    return tenths_are_not_exact


def test_replay_is_exact_where_a_direct_call_is_not(tenths_are_not_exact, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    qspcheck.check(tenths_are_not_exact, effort="quick", store="counterexamples")
    replayed = qspcheck.replay(tenths_are_not_exact)
    assert (replayed.result, bool(replayed), replayed.case.p.c) == ("violated", False, (1,))
    assert tenths_are_not_exact(replayed.case.p) is True
    (tmp_path / "own.json").write_text(json.dumps(replayed.instance))
    for given in ("counterexamples/tenths_are_not_exact.json", "own.json", replayed.case):
        assert qspcheck.replay(tenths_are_not_exact, given) == replayed
    other = Instance("cover", [[1]], [Fraction(1, 2)], [[0]])
    assert qspcheck.replay(tenths_are_not_exact, other).result == "satisfied"


def test_replay_finds_the_value_of_a_parameter_by_the_file(tmp_path):
    @pytest.mark.parametrize("k", [0, 5])
    @qspcheck.claim(TINY)
    def floor(p, k):
        return p.optimum() >= k

    qspcheck.check(floor, effort="quick", store=tmp_path)
    replayed = qspcheck.replay(floor, tmp_path / "floor__5.json")
    assert (replayed.name, replayed.result) == ("floor__5", "violated")
    with pytest.raises(InputError, match="floor__0, floor__5"):
        qspcheck.replay(floor, tmp_path)


@pytest.mark.parametrize(
    ("given", "message"),
    [("missing.json", "No such file"), (".", "tenths_are_not_exact.json"), (7, "takes a path")],
)
def test_replay_names_what_it_cannot_use(tenths_are_not_exact, given, message):
    with pytest.raises(InputError, match=message):
        qspcheck.replay(tenths_are_not_exact, given)
