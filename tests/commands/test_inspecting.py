"""list, show, verify, check and map."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from qspcheck.cli import COMMANDS
from tests.claiming import FALSE_CLAIM, HEADER, STORED, TRUE_CLAIM, run_claims

PAPER = {"kind": "cover", "A": [[1, 1, 0], [1, 0, 1]], "D": [[2, -1, -1], [-1, 1, 0], [-1, 0, 1]]}


def test_help_imports_nothing_heavy():
    script = f"""
import contextlib, sys
from qspcheck.cli import main
for command in {list(COMMANDS)}:
    with contextlib.suppress(SystemExit):
        main([command, "--help"])
sys.exit(" ".join({{"numpy", "hypothesis", "pytest", "rich", "z3"}} & set(sys.modules)) or 0)
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    assert done.stdout.count("usage: qspcheck") == len(COMMANDS)


def test_list_has_the_shipped_claims_in_any_folder(cli):
    claims = json.loads(cli("list", "--json")[1])["claims"]
    assert len(claims) == 25
    assert all((c["expect"] == "refuted") == bool(c["counterexample"]) for c in claims)
    assert "step_6_is_optimal" in cli("list")[1]


def test_show_explains_a_run_beside_the_papers(cli):
    code, out, _ = cli("show", "step_4_solves_relaxation")
    ours, papers = out.split("The paper's example")
    assert code == 0
    assert "(1/2, 1/2)" in ours and "is 2; p.relaxation().value is 3/2" in ours
    assert "(20, 4, 4, 4)" in papers and "62/7" in papers
    assert "x1 + x2 + x3 >= 2" in cli("show", "step_6_is_optimal")[1]
    assert "unbounded along" in cli("show", "step_2_lp_is_bounded")[1]
    assert "No counterexample is stored" in cli("show", "garfinkel_nemhauser")[1]


def test_a_users_claim_is_shown_with_no_extra_code(pytester, cli, monkeypatch):
    monkeypatch.chdir(pytester.path)
    path = pytester.makepyfile(**{"far/away/mine": HEADER + FALSE_CLAIM})
    run_claims(pytester, path, f"--rootdir={pytester.path}")
    for options, replayed in ((["--claims", path], True), ([], False)):
        out = cli("show", "primes_suffice", *options)[1]
        assert "p.best(p.primes()) is 1; p.optimum() is 0" in out
        assert ("not replayed" not in out) == replayed
    shutil.copy(path, "near.py")
    assert "not replayed" not in cli("show", "primes_suffice")[1]
    path.write_text(path.read_text().replace("==", ">="))
    shown = json.loads(cli("show", "primes_suffice", "--claims", path, "--json")[1])
    assert shown["counterexample"] is None and "no longer refutes" in shown["note"]


def test_list_goes_on_past_a_damaged_file(cli):
    Path("counterexamples").mkdir()
    Path("counterexamples/step_5_is_optimal.json").write_text("{")
    code, out, _ = cli("list")
    assert code == 0 and "step_5_is_optimal.json: line 1" in out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["show", "step_5_is_optimum"], "Did you mean step_5_is_optimal?"),
        (["show", "../../secret"], "No such file"),
        (["show", "garfinkel_nemhauser", "--format=lp"], "nothing to export"),
        (["map", "nothing"], "no claim is named"),
        (["list", "--claims", "nowhere"], "no such file or folder"),
        (["list", "--store", "nowhere"], "no such folder"),
        (["check", "nowhere.json"], "nowhere.json: cannot be read"),
        (["check", "."], "cannot be read"),
        (["verify", "nowhere.json"], "nowhere.json: cannot be read"),
        (["verify", "."], "no file to verify"),
        (["new", "not-a-name"], "cannot name a claim"),
        (["new", "random"], "would hide"),
        (["new", "rich"], "would hide"),
        (["new", "step_5_is_optimal"], "already"),
        (["report", "--results", STORED[0]], "not written by `pytest --claims-json`"),
        (["report", "-o", STORED[0]], "left as it is"),
    ],
)
def test_bad_input_exits_2_with_one_message(cli, arguments, message):
    code, out, err = cli(*arguments)
    assert (code, out, err.count("\n")) == (2, "", 1)
    assert message in err


def test_a_module_that_does_not_load_is_named(cli):
    Path("mine.py").write_text(HEADER + "undefined")
    code, _, err = cli("list", "--claims", "mine.py")
    assert code == 2 and "mine.py:6: NameError" in err


def test_verify(cli):
    assert cli("verify", STORED[0].parent)[0] == 0
    copy = Path(shutil.copy(STORED[0], "copy.json"))
    copy.write_text(copy.read_text().replace('"optimum": ', '"optimum": 1'))
    code, out, _ = cli("verify", STORED[1], copy, "--json")
    assert (code, [file["status"] for file in json.loads(out)["files"]]) == (
        1,
        ["verified", "wrong"],
    )
    copy.write_text('{"format": 3}')
    assert cli("verify", copy)[0] == 2
    assert "def check_table" in cli("verify", "--print-checker")[1]


def test_check_says_which_claims_apply_and_why_the_others_do_not(cli):
    Path("p.json").write_text(json.dumps(PAPER))
    code, out, _ = cli("check", "p.json", "--json")
    results = {c["name"]: (c["result"], c["reason"]) for c in json.loads(out)["claims"]}
    assert code == 0
    assert results["saxena_arora_theorem_3_binary"][0] == "violated"
    assert results["relaxation_is_bounded_below"] == ("satisfied", "")
    assert results["garfinkel_nemhauser"] == ("not applicable", "D is not zero")
    assert results["step_2_lp_is_bounded"][1].startswith("With start = (0, 1, 1)")
    assert "the premise `assume(any(g))`" in results["step_6_from_relaxed_optimum"][1]


def test_check_exits_1_if_a_claim_that_should_hold_is_violated(cli):
    Path("p.json").write_text(json.dumps(PAPER))
    Path("mine.py").write_text(HEADER + TRUE_CLAIM.replace(">= 0", "> 0"))
    code, out, _ = cli("check", "p.json", "--claims", "mine.py")
    assert code == 1 and "This instance refutes never_negative" in out


def test_map_leads_from_the_false_theorem_to_the_corrected_one(cli):
    result = json.loads(cli("map", "saxena_arora_theorem_3_binary", "--json")[1])
    assert result["widest"] == [{"c": "nonnegative", "D": "nonnegative"}]
    for cell in result["cells"]:
        holds = cell["c"] != "any" and cell["D"] in ("nonnegative", "nonnegative_psd", "zero")
        assert cell["verdict"] == ("holds" if holds else "refuted")
        assert (cell["counterexample"] is None) == holds
    assert not list(Path().glob("counterexamples"))


def test_a_noisy_claim_in_a_package_is_shown_and_exported(pytester):
    body = "print('loading')\nK = 0\nK += 1\nK += 1\nfrom .helpers import gap\n" + HEADER
    body += "@claim(small)\ndef noisy(p):\n    '\u03bb'\n    print(p.n)\n    return gap(p) < K\n"
    files = {"__init__": "", "helpers": "def gap(p): return p.optimum()", "mine": body}
    files["broken"] = HEADER + "raise SystemExit"
    pytester.makepyfile(**{f"claims/{name}": text for name, text in files.items()})
    run_claims(pytester, "claims/mine.py", subprocess=True)

    def python(*arguments):
        environment = {**os.environ, "PYTHONIOENCODING": "ascii"}
        command = [sys.executable, *arguments]
        return subprocess.run(command, capture_output=True, text=True, env=environment)

    show = ["-m", "qspcheck", "show", "noisy"]
    assert "`gap(p)` is 2" in json.loads(python(*show, "--json").stdout)["violation"]
    assert re.findall(r"\\u\w+", python(*show).stdout) == ["\\u03bb"]
    Path("script.py").write_text(python(*show, "--format=python").stdout)
    assert "is violated" in python("script.py").stdout


def test_check_gives_up_on_a_claim_that_takes_too_long(cli):
    Path("p.json").write_text(json.dumps(PAPER))
    Path("mine.py").write_text(HEADER + "@claim(small)\ndef slow(p):\n    while True: pass")
    code, out, _ = cli("check", "p.json", "--claims", "mine.py", "--timeout=1", "--json")
    assert (code, json.loads(out)["claims"][-1]["result"]) == (0, "not decided")
