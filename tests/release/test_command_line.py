"""Every released command keeps its flags, its exit code and its JSON keys."""

import argparse
import json
from functools import partial
from types import SimpleNamespace

import pytest

import qspcheck
from qspcheck import cli
from qspcheck.running.options import add_options
from qspcheck.settings import Settings
from tests.release.releases import entries


def parser_of(command):
    if command != "pytest":
        return cli.parser_for([command])._actions[-1].choices[command]
    parser = argparse.ArgumentParser()
    group = SimpleNamespace(addoption=parser.add_argument)
    add_options(SimpleNamespace(getgroup=lambda *_: group))
    return parser


@pytest.mark.parametrize(("released", "entry"), entries("flags.json", lambda entry: entry[0]))
def test_flags_keep_their_choices_and_defaults(released, entry):
    command, flags = entry
    actions = parser_of(command)._actions
    for old in flags:
        [now] = [
            action
            for action in actions
            if action.dest == old["dest"] and set(action.option_strings) >= set(old["flags"])
        ]
        assert now.nargs == old["nargs"]
        assert set(now.choices or ()) >= set(old["choices"] or ())
        assert json.loads(json.dumps(now.default, default=str)) == old["default"]


def keys_in(value, above=""):
    if isinstance(value, list):
        return {key for item in value for key in keys_in(item, above)}
    parts = value.items() if isinstance(value, dict) else ()
    return {key for k, part in parts for key in {f"{above}/{k}", *keys_in(part, f"{above}/{k}")}}


@pytest.mark.parametrize(("released", "run"), entries("commands.json", lambda run: run["command"]))
def test_exit_codes_and_json_keys_are_kept(cli, users_folder, monkeypatch, run):
    words = run["command"].split()
    if words[0] == "experiment":
        pytest.importorskip("pyscipopt")
        words += ["--solver", "scip"]
    if words[0] == "map":
        # The keys do not depend on how hard each of its many cells is searched.
        monkeypatch.setattr(
            "qspcheck.commands.map.Settings",
            partial(Settings, engines=("sweep", "prove"), examples=200),
        )
    code, out, _ = cli(*words, "--json")
    assert code == run["exit"]
    assert keys_in(json.loads(out or "null")) >= set(run["keys"])


def test_version(cli, capsys):
    with pytest.raises(SystemExit) as ended:
        cli("--version")
    assert (ended.value.code, capsys.readouterr().out) == (0, f"qspcheck {qspcheck.__version__}\n")
