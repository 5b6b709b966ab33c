"""Collecting claims, and what a run prints and returns."""

import subprocess
import sys
from xml.etree import ElementTree

import pytest

from tests.claiming import FALSE_CLAIM, HEADER, TRUE_CLAIM, run_claims

SURPRISE = FALSE_CLAIM.replace('"refuted"', '"holds"')


def test_a_folder_of_plain_modules_is_collected_and_tabulated(pytester):
    pytester.makepyfile(
        **{
            "claims/mine": HEADER + FALSE_CLAIM + TRUE_CLAIM + "alias = never_negative",
            "claims/importer": "from qspcheck import claim\nfrom mine import never_negative",
            "claims/script": "import qspcheck  # no claim here\nraise SystemExit('was imported')",
        }
    )
    result, claims = run_claims(pytester, "claims", "-v")
    result.assert_outcomes(passed=2)
    result.stdout.fnmatch_lines(
        [
            "  primes_suffice: refuted, expected refuted",
            "    a test",
            "    2x1 witness, smallest possible*",
            "    counterexamples/primes_suffice.json",
            "  never_negative: holds, expected holds",
            "    * instances up to 3x2, on * matrices*",
        ]
    )
    false, true = claims.values()
    assert false["counterexample"] == {
        "kind": "cover",
        "A": [[1, 1]],
        "c": [0, 0],
        "D": [[1, -1], [-1, 1]],
    }
    assert (false["expect"], false["verdict"], false["proved"]) == ("refuted", "refuted", None)
    assert (true["proved"], true["counterexample"]) == ({"columns": 3, "rows": 2}, None)
    assert true["checked"] > 100 and true["seconds"] > 0


def test_no_way_of_making_a_claim_hides_it(pytester):
    helpers = (
        HEADER
        + """
def make(name):
    def false(p):
        return False
    false.__name__ = name
    return claim(small, expect="refuted")(false)
"""
    )
    pytester.makepyfile(
        **{
            "claims/helpers": helpers,
            "claims/listed": "from helpers import make\nboth = [make('one'), make('test_two')]",
            "claims/dotted": "import qspcheck, strategies\ndef f(p): return False\n"
            "qspcheck.claim(strategies.covering(), expect='refuted')(f)",
            "claims/wrapped": HEADER + "\n@staticmethod" + FALSE_CLAIM,
        }
    )
    result, claims = run_claims(pytester, "claims")
    assert (result.ret, set(claims)) == (0, {"one", "test_two", "f", "primes_suffice"})


@pytest.mark.parametrize("option", ["--setup-only", "--setup-plan", "--collect-only"])
def test_a_run_that_calls_nothing_gives_no_verdict(pytester, option):
    result = pytester.runpytest(pytester.makepyfile(mine=HEADER + SURPRISE), option)
    assert result.ret == 0 and "inconclusive" not in result.stdout.str()


def test_an_unexpected_refutation_shows_the_instance_and_no_traceback(pytester):
    result, _ = run_claims(pytester, pytester.makepyfile(mine=HEADER + SURPRISE))
    result.assert_outcomes(failed=1)
    result.stdout.fnmatch_lines(
        [
            "*Some prime cover is optimal.",
            "*A = [[]1 1[]]*",
            "*p.best(p.primes()) is 1; p.optimum() is 0.",
        ]
    )
    assert "qspcheck/" not in result.stdout.str() and "Traceback" not in result.stdout.str()


def test_a_claim_that_was_expected_to_be_refuted_fails_if_it_holds(pytester):
    source = HEADER + TRUE_CLAIM.replace("(small)", '(small, expect="refuted")')
    result, _ = run_claims(pytester, pytester.makepyfile(test_mine=source), "--claims-examples=50")
    result.assert_outcomes(failed=1)


def test_k_x_lf_and_junit(pytester):
    path = pytester.makepyfile(mine=HEADER + SURPRISE + TRUE_CLAIM)
    assert list(run_claims(pytester, path, "-k", "never", "--claims-examples=50")[1]) == [
        "never_negative"
    ]
    assert list(run_claims(pytester, path, "-x", "--junitxml=out.xml")[1]) == ["primes_suffice"]
    [case] = ElementTree.parse(pytester.path / "out.xml").iter("testcase")
    assert (case.get("name"), case[0].tag) == ("primes_suffice", "failure")
    assert list(run_claims(pytester, path, "--lf")[1]) == ["primes_suffice"]


def test_engines_examples_and_seed_are_obeyed(pytester):
    path = pytester.makepyfile(mine=HEADER + TRUE_CLAIM)
    options = [path, "--claims-engines=sweep", "--claims-examples=321"]
    runs = [
        run_claims(pytester, *options, f"--hypothesis-seed={s}")[1]["never_negative"] for s in "11a"
    ]
    assert (runs[0]["checked"], runs[0]["proved"]) == (321, None)
    assert runs[0]["ranks"] == runs[1]["ranks"] != runs[2]["ranks"]


def test_an_assert_of_a_tuple_is_an_error(pytester):
    source = HEADER + TRUE_CLAIM.replace("p.optimum() >= 0", "(p.optimum() < 0, 'negative')")
    _, claims = run_claims(pytester, pytester.makepyfile(mine=source))
    assert (
        "mine.py:9: it raised TypeError: an assert of a tuple" in claims["never_negative"]["error"]
    )


def test_a_skip_mark_is_obeyed(pytester):
    source = "import pytest\n" + HEADER + "\n@pytest.mark.skip" + SURPRISE
    result, claims = run_claims(pytester, pytester.makepyfile(mine=source))
    result.assert_outcomes(skipped=1)
    assert (result.ret, claims) == (0, {})


@pytest.mark.parametrize("second", ["mine", "other"])
def test_two_claims_with_one_name(pytester, second):
    files = {"mine": HEADER + FALSE_CLAIM}
    files[second] = files.get(second, HEADER) + FALSE_CLAIM
    pytester.makepyfile(**files)
    result, claims = run_claims(pytester)
    result.stdout.fnmatch_lines(
        [f"two claims are named primes_suffice, at *.py:* and *{second}.py:*"]
    )
    assert (result.ret, claims["primes_suffice"]["verdict"]) == (1, "error")
    assert not (pytester.path / "counterexamples").exists()


@pytest.mark.parametrize(
    ("source", "message"),
    [
        (
            HEADER.replace('"psd"', '"PDS"'),
            "*mine.py:5: D='PDS' is not a class of D. Did you mean \"psd\"*",
        ),
        (HEADER + TRUE_CLAIM.replace("(p):", "(p)"), "*SyntaxError*"),
    ],
)
def test_a_module_that_does_not_load_is_reported(pytester, source, message):
    pytester.makepyfile(**{"claims/mine": source})
    result, _ = run_claims(pytester, "claims")
    assert result.ret == pytest.ExitCode.INTERRUPTED
    result.stdout.fnmatch_lines([message])


@pytest.mark.parametrize(
    "option",
    [
        "--claims-engines=swep",
        "--claims-engines=",
        "--claims-examples=0",
        "--claims-timeout=-1",
        "--claims-store=mine.py",
        "--claims-json=.",
        "--claims-json=mine.py",
    ],
)
def test_bad_options_are_refused_before_any_work(pytester, option):
    pytester.makepyfile(mine=HEADER + TRUE_CLAIM)
    result = pytester.runpytest(option)
    assert result.ret == pytest.ExitCode.USAGE_ERROR
    assert option.partition("=")[0] in result.stderr.str()


def test_an_unrelated_run_imports_nothing_heavy_and_prints_nothing(pytester):
    pytester.makepyfile(
        """
        import sys
        def test_light():
            assert not {"numpy", "z3", "rich", "scipy", "cvxpy", "strategies"} & set(sys.modules)
        """
    )
    done = subprocess.run([sys.executable, "-m", "pytest", "-q"], capture_output=True, text=True)
    assert done.returncode == 0
    assert "claims" not in done.stdout


def test_other_plugins_see_the_outcome_as_the_report_is_made(pytester):
    pytester.makeconftest(
        """
        import pytest
        @pytest.hookimpl(wrapper=True)
        def pytest_runtest_makereport(item, call):
            report = yield
            if call.when == "call":
                print("\\nseen", item.name, report.outcome, call.excinfo and call.excinfo.typename)
            return report
        """
    )
    broken = "@claim(small)\ndef broken(p): return 1 / 0"
    known = FALSE_CLAIM.replace("primes_suffice", "known")
    path = pytester.makepyfile(mine=HEADER + SURPRISE + known + broken)
    result, _ = run_claims(pytester, path, "-s")
    assert [line for line in result.outlines if line.startswith("seen")] == [
        "seen primes_suffice failed AssertionError",
        "seen known passed None",
        "seen broken failed Failed",
    ]
