"""A worst case under pytest, xdist and each command."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

from qspcheck.evidence import checker
from qspcheck.running.catalogue import Catalogue
from tests.claiming import STORED_WORST

OPEN_END = '''
from hypothesis import assume
from qspcheck import worst_case
from qspcheck.strategies import covering

@worst_case(covering(c="nonnegative", D="zero", max_rows=2, max_columns=2))
def open_end(p):
    """The first cost, if that is below 5."""
    assume(p.c[0] < 5)
    return p.c[0]
'''


def run(pytester, *arguments):
    options = ["--claims-effort=quick", "--claims-json=results.json", *arguments]
    assert pytester.runpytest_subprocess("claims", *options).ret == 0
    return json.loads(Path("results.json").read_text())


def test_from_pytest_to_every_command(pytester, cli, monkeypatch):
    monkeypatch.chdir(pytester.path)
    pytester.makepyfile(**{"claims/mine": OPEN_END})
    assert cli("new", "gap", "--worst-case")[0] == 0
    results = run(pytester, "-n2")
    sizes = {worst["name"]: worst["sizes"] for worst in results["worst_cases"]}
    assert results["claims"] == [] and sizes["gap"][2]["value"] == "4/3"
    assert [(k["value"], k["attained"], k["proof"]) for k in sizes["open_end"]] == [
        (5, False, "all")
    ] * 2
    stored = Path("counterexamples/open_end.json").read_bytes()
    run(pytester, "-k", "open_end", "--hypothesis-seed=3")
    assert Path("counterexamples/open_end.json").read_bytes() == stored

    assert "5 at 1x1" in cli("list")[1]
    assert "open_end" in [k["name"] for k in json.loads(cli("list", "--json")[1])["worst_cases"]]
    assert "tends to 5" in " ".join(cli("show", "open_end")[1].split())
    for form in ("text", "markdown", "latex", "lp", "python"):
        assert "proved" in cli("show", "open_end", "--format", form)[1]
    assert json.loads(cli("show", "open_end", "--json")[1])["sizes"][1]["proof"] == "all"
    assert "| a family's limit | proved |" in Path("counterexamples/open_end.md").read_text()
    alone = Path("counterexamples/alone.json")
    alone.write_bytes(stored.replace(b"open_end", b"alone"))
    for form in ("text", "markdown", "latex", "lp"):
        shown = " ".join(cli("show", alone, "--format", form)[1].replace("\\ ", "").split())
        assert "the worst found" in shown and "proved" not in shown
    assert "Worst case." in cli("show", "open_end", "--format", "latex")[1]
    assert cli("show", "gap", "--format", "python", "-o", "again.py")[0] == 0
    again = subprocess.run([sys.executable, "again.py"], capture_output=True, text=True)
    assert again.returncode == 0 and "Its value is" in again.stdout
    assert cli("verify", "counterexamples")[0] == 0
    assert cli("report", "--results", "results.json")[0] == 0
    assert "tends to 5" in Path("qspcheck-report.html").read_text(encoding="utf-8")
    assert "only a claim" in cli("map", "open_end")[2]


def test_a_replay_alone_gives_each_stored_width_and_proves_only_the_unbounded():
    sizes = Catalogue().entry("best_prime_cover_over_optimum").to_json()["sizes"]
    assert [(k["value"], k["proof"]) for k in sizes[:2]] == [(1, None), ("unbounded", "all")]


@pytest.mark.parametrize(
    ("part", "wrong"), [("t", 7), ("from", 10**30), ("c", ["3*t", "1/2 - 1/t"]), ("kind", "pack")]
)
def test_the_checker_refuses_a_family_that_misses_its_instance(part, wrong):
    document = json.loads(STORED_WORST[0].read_text())
    assert checker.check(document)
    document["worst_case"]["cases"][-1]["family"][part] = wrong
    with pytest.raises(checker.Wrong):
        checker.check(document)
