"""A path wherever a name is taken, and a reader that has left."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from qspcheck.running.catalogue import Catalogue
from tests.claiming import HEADER, ROOT

MINE = r'''
import pytest

@pytest.mark.parametrize("k", [0.5])
@claim(covering(c="unit", D="zero", max_rows=1, max_columns=1))
def below(p, k):
    r"""The optimum is below $\frac{1}{2}$."""
    print("the optimum is", p.optimum())
    return p.optimum() < k
'''


def test_every_path_that_a_run_prints_names_its_claim(pytester, cli, monkeypatch, capsys):
    monkeypatch.chdir(pytester.path)
    pytester.makepyfile(mine=HEADER + MINE)
    pytester.runpytest("mine.py", "--claims-effort=quick", "--claims-store=else/where")
    capsys.readouterr()
    shutil.copy("else/where/below__0_5.json", "a copy.json")
    files = ["else/where/below__0_5" + ending for ending in (".json", ".md", "")]
    for given in [*files, "a copy.json"]:
        code, out, printed = cli("show", given, "--json")
        shown = json.loads(out)
        assert (code, shown["name"], shown["note"]) == (0, "below__0_5", None)
        assert shown["counterexample"]["c"] == [1] and printed.count("the optimum is 1") == 1
    for given in ("mine.py", "mine.py::below[0.5]", "below[0.5]"):
        code, out, _ = cli("show", given, "--store=else/where", "--format=latex")
        assert code == 0 and r"is below $\frac{1}{2}$." in out


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ("counterexamples/missing.json", "missing.json: cannot be read: No such file"),
        (ROOT / "counterexamples", "counterexamples: cannot be read"),
        (ROOT / "claims" / "corrected_theorems.py", "has 2 claims"),
        (ROOT / "pyproject.toml", "not JSON"),
    ],
)
def test_a_path_that_names_no_claim_is_refused(cli, given, message):
    code, _, error = cli("show", given)
    assert code == 2 and message in error


def test_a_catalogue_gives_the_claim_of_a_path_as_map_asks_for_it(cli):
    path = str(ROOT / "counterexamples" / "step_5_is_optimal.json")
    catalogue = Catalogue(wanted=path)
    assert catalogue.claim(catalogue.wanted).name == "step_5_is_optimal"
    assert catalogue.stored_file("step_5_is_optimal") == Path(path)


def test_new_and_recheck_take_paths_and_check_shows_prints_once(cli):
    assert (
        cli("new", "drafts/mine.py")[0] == 0 and "def mine(" in Path("drafts/mine.py").read_text()
    )
    stored = ROOT / "counterexamples" / "gupta_saxena_theorem_2.json"
    [claim] = json.loads(cli("recheck", stored, "--json")[1])["claims"]
    assert (claim["name"], claim["verdict"]) == (stored.stem, "refuted")
    Path("talks.py").write_text(HEADER + MINE)
    Path("own.json").write_text('{"kind": "cover", "A": [[1]], "c": [1]}')
    code, out, printed = cli("check", "own.json", "--claims=talks.py", "--json")
    assert (code, printed) == (1, "the optimum is 1\n") and json.loads(out)


@pytest.mark.parametrize("given", ["mine.py::below[0.5]", "below[0.5]", "below__0_5"])
def test_recheck_knows_one_value_of_a_parametrized_claim(cli, given):
    Path("mine.py").write_text(HEADER + MINE)
    code, out, _ = cli("recheck", given, "--json")
    [claim] = json.loads(out)["claims"]
    assert (code, claim["name"], claim["verdict"]) == (0, "below", "undecided")


@pytest.mark.skipif(os.name != "posix", reason="it closes a pipe by its descriptor")
@pytest.mark.parametrize(
    "arguments",
    [["--help"], ["new", "mine"], ["verify", ROOT / "counterexamples"], ["run", "--collect-only"]],
    ids=lambda arguments: arguments[0],
)
def test_a_closed_pipe_ends_a_command_quietly(tmp_path, monkeypatch, arguments):
    monkeypatch.delenv("PYTHONUNBUFFERED", raising=False)
    reader, writer = os.pipe()
    os.close(reader)
    command = [sys.executable, "-m", "qspcheck", *arguments]
    done = subprocess.run(command, cwd=tmp_path, stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (done.returncode, done.stderr) == (141, b"")
