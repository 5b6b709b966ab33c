"""Claim modules and scripts that were written against a release still run."""

import ast
import inspect
import json
import pkgutil
import runpy
import shutil
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest

from tests.release.releases import FIXTURES, RELEASES, entries, files, name_of, read

QUICK = "--claims-effort=quick", "--claims-examples=200"


@pytest.mark.parametrize("path", sorted(FIXTURES.rglob("*.py")), ids=name_of)
def test_every_name_that_released_code_imports_is_there(path):
    for node in ast.walk(ast.parse(path.read_bytes())):
        if isinstance(node, ast.ImportFrom):
            for alias in node.names:
                if not hasattr(import_module(node.module), alias.name):
                    import_module(f"{node.module}.{alias.name}")


@pytest.mark.parametrize(("released", "entry"), entries("names.json", lambda entry: entry[0]))
def test_a_public_name_keeps_its_arguments(released, entry):
    name, before = entry
    target = pkgutil.resolve_name(name)
    module, _, member = name.partition(":")
    assert member.split(".")[0] in getattr(import_module(module), "__all__", [member])
    if before is None:
        return  # A type for annotations.
    now = {k: v for k, v in inspect.signature(target).parameters.items() if k != "self"}
    for place, (argument, kind, default) in enumerate(before):
        assert kind == "KEYWORD_ONLY" or list(now)[place] == argument
        assert now[argument].kind.name in (kind, "POSITIONAL_OR_KEYWORD")
        assert default in (None, repr(now[argument].default))
    needed = {k for k, v in now.items() if v.default is v.empty}
    assert needed <= {argument for argument, _, default in before if default is None}


@pytest.mark.parametrize("path", files("members.py"), ids=name_of)
def test_each_documented_member_gives_what_it_gave(path, capsys):
    runpy.run_path(str(path))
    assert capsys.readouterr().out == path.with_suffix(".txt").read_text(encoding="utf-8")


@pytest.mark.parametrize("path", files("scripts/*.py"), ids=name_of)
def test_an_exported_script_reproduces_its_instance(path, capsys):
    with pytest.raises(SystemExit) as ended:
        runpy.run_path(str(path), run_name="__main__")
    assert not ended.value.code
    is_worst_case = b"@worst_case" in path.read_bytes()
    result = "function is measured" if is_worst_case else "claim is violated"
    assert f"The {result} on this instance." in capsys.readouterr().out


def test_the_released_store_still_applies_to_the_released_claims(cli, released):
    shipped = released / "shipped"
    places = "--claims", shipped / "claims", "--store", shipped / "counterexamples"
    listing = json.loads(cli("list", "--json", *places)[1])
    listed = {entry["name"]: entry for entry in listing["claims"] + listing["worst_cases"]}
    stored = list(map(read, shipped.glob("counterexamples/*.json")))
    assert sum("worst_case" not in data for data in stored) == {"66372bd": 1}.get(released.name, 12)
    for data in stored:
        now = listed[data["claim"]]
        assert now["note"] is None
        if "worst_case" in data:
            assert values(now["cases"]) == values(data["worst_case"]["cases"])
        else:
            assert now["counterexample"] == data["instance"]


def values(cases):
    return [(case["columns"], case["value"], case["instance"]) for case in cases]


def run_again(pytester, folder, claims, *options):
    """Each result of the release with today's. The verdicts and the store must be as they were."""
    store = {path: path.read_bytes() for path in folder.glob("counterexamples/*.json")}
    before = read(folder / "results.json")
    run = pytester.runpytest(claims, f"--rootdir={folder}", "--claims-json=results.json", *options)
    assert run.ret == 0
    assert {path: path.read_bytes() for path in folder.glob("counterexamples/*.json")} == store
    after = read(folder / "results.json")
    now = {entry["name"]: entry for entry in after["claims"] + after["worst_cases"]}
    pairs = [(old, now[old["name"]]) for old in before["claims"] + before.get("worst_cases", [])]
    for old, new in pairs:
        assert new.keys() >= old.keys()
        for key in old.keys() & {"verdict", "exact", "counterexample", "file"}:
            assert new[key] == old[key], (old["name"], key)
        assert "sense" not in old or values(new["sizes"]) == values(old["sizes"])
    return pairs


def test_a_users_claims_keep_their_verdicts_and_their_store(pytester, users_folder):
    for old, new in run_again(pytester, users_folder, "claims", *QUICK):
        # That release named a corner at which this domain, of one row, has no instance.
        proved = {"columns": 2, "rows": 1} if old["name"] == "doubling_doubles" else None
        if old.get("proved") or old["verdict"] != "holds":  # What was only searched may be proved.
            assert new.get("proved") == (proved or old.get("proved")), old["name"]
        for key, value in (old.get("example") or {}).items():
            assert new["example"][key] == value


def test_the_released_examples_keep_their_verdicts(pytester, tmp_path, monkeypatch):
    shutil.copytree(RELEASES["18437ac"] / "examples", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    for old, new in run_again(pytester, tmp_path, "examples", *QUICK):
        # How far a proof gets on its budget depends on the build of z3.
        assert bool(new.get("proved")) == bool(old.get("proved")), old["name"]


def test_the_examples_with_variables_and_models_still_hold(pytester, tmp_path, monkeypatch):
    shutil.copytree(RELEASES["66372bd"] / "examples", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    assert len(run_again(pytester, tmp_path, "examples", *QUICK, "--claims-engines=sweep")) == 6


def test_todays_recheck_is_one_file_that_decides_all_that_the_released_one_does(cli):
    released = RELEASES["66372bd"]
    Path("recheck.py").write_text(cli("recheck", "--print-checker")[1], encoding="utf-8")

    def decided_by(prover):
        options = [released / "user/claims/mine.py", "--columns=2", "--rows=2", "--json"]
        done = subprocess.run([sys.executable, "-I", "-S", prover, *options], capture_output=True)
        assert done.returncode == 0
        return {entry["name"]: entry for entry in json.loads(done.stdout)["claims"]}

    before, now = decided_by(released / "recheck.py"), decided_by("recheck.py")
    assert {"proved", "refuted"} <= {entry["verdict"] for entry in before.values()}
    for name, old in before.items():
        assert now[name].keys() >= old.keys()
        assert old["verdict"] in ("undecided", now[name]["verdict"]), name
