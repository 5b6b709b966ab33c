"""`qspcheck.check`, in a script and in a notebook."""

import json
import os
import re
import runpy
from pathlib import Path

import pytest

from qspcheck import check, claim
from qspcheck.errors import InputError
from strategies import covering
from tests.claiming import FALSE_CLAIM, HEADER, ROOT, run_claims

TINY = covering(c="any", D="zero", max_columns=1, max_rows=1)
SHORT = {"effort": "quick", "examples": 50}


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def false():
    @claim(TINY)
    def never_negative(p):
        "It costs <b>nothing</b> or more."
        return p.optimum() >= 0

    return never_negative


def test_the_result_is_the_entry_of_the_json_results(pytester):
    path = pytester.makepyfile(mine=HEADER + FALSE_CLAIM)
    entry = run_claims(pytester, path, "--claims-store=theirs")[1]["primes_suffice"]
    pytester.syspathinsert()
    result = check(__import__("mine").primes_suffice, effort="quick", store="ours")
    assert result and result.verdict == result["verdict"] == "refuted"
    differing = {"seconds": 0, "file": 0}
    assert json.loads(json.dumps(result.to_json())) | differing == entry | differing
    for path in Path("theirs").iterdir():
        assert Path("ours", path.name).read_bytes() == path.read_bytes()


def test_nothing_is_stored_unless_asked_and_a_surprise_is_false(false):
    result = check(false, **SHORT)
    assert (bool(result), result.passed, result.file) == (False, False, None)
    assert not list(Path().rglob("*.json"))
    assert "never_negative: expected holds, but the verdict is refuted" in repr(result)
    assert "&lt;b&gt;nothing" in result._repr_html_() and "c = [-1]" in result._repr_html_()
    with pytest.raises(AttributeError, match="verdikt"):
        _ = result.verdikt


def test_a_stored_witness_is_replayed():
    @claim(TINY)
    def needle(p):
        return str(p.c) != "(90210,)"

    instance = {"kind": "cover", "A": [[1]], "c": [90210], "D": [[0]]}
    Path("needle.json").write_text(
        json.dumps({"format": 1, "claim": "needle", "instance": instance})
    )
    assert check(needle, engines=["sweep"], **SHORT).verdict == "holds"
    assert check(needle, engines=["sweep"], store=".", **SHORT).counterexample == instance


def test_a_parametrized_claim_gives_a_result_for_each_value():
    @pytest.mark.parametrize("k", [0.3, 0.4])
    @claim(TINY)
    def tenths(p, k):
        return 10 * k == 3

    results = check(tenths, **SHORT)
    verdicts = {name: result.verdict for name, result in results.items()}
    assert verdicts == {"tenths__0_3": "holds", "tenths__0_4": "refuted"} and not results
    assert json.loads(json.dumps(results.to_json()))["tenths__0_4"]["verdict"] == "refuted"


def test_a_value_is_as_exact_and_as_well_seen_as_the_claims_own_code():
    @pytest.mark.parametrize("same", [lambda v: v / 49 * 49])
    @claim(TINY)
    def helped(p, same):
        return same(p.optimum()) == p.optimum()

    @pytest.mark.parametrize("k", [90211])
    @claim(TINY)
    def needle(p, k):
        return p.optimum() != k

    assert check(helped, **SHORT)["helped__lambda"].proved_in_full
    found = check(needle, effort="quick", engines="sweep")["needle__90211"]
    assert found.counterexample["c"] == [90211]


@pytest.mark.parametrize(
    "options",
    [
        {"effort": "hard"},
        {"engines": "swep"},
        {"engines": []},
        {"examples": 0},
        {"timeout": 0},
        {"store": __file__},
    ],
    ids=lambda options: next(iter(options)),
)
def test_a_bad_option_is_named(false, options):
    with pytest.raises(InputError, match=next(iter(options))):
        check(false, **options)


def test_what_cannot_be_run_is_refused(false):
    with pytest.raises(InputError, match="under @claim"):
        check(false.predicate)
    with pytest.raises(InputError, match="needs a fixture for tmp_path"):
        check(pytest.mark.usefixtures("tmp_path")(false))


def test_the_manuals_script_gives_what_its_comments_say(capsys):
    page = (ROOT / "docs" / "running.md").read_text(encoding="utf-8")
    *_, script, replaying = re.findall(r"```python\n(.*?)```", page, re.DOTALL)
    call, comment = replaying.split("  # ")
    Path("script.py").write_text(script := f"{script}print(repr({call}))  # {comment}")
    runpy.run_path("script.py")
    assert capsys.readouterr().out.splitlines() == re.findall("  # (.*)", script)


CELL = """
@claim(covering(c="{c}", D="zero", max_columns=2, max_rows=2))
def in_a_cell(p):
    assert p.optimum() * 0.1 + p.optimum() * 0.2 == p.optimum() * 0.3
    assert p.optimum() >= 0
"""
RUN = "int(ipytest.run('--claims-effort=quick', '--claims-examples=50', '--color=no'))"


def test_in_a_real_kernel(tmp_path, monkeypatch):
    pytest.importorskip("ipytest")
    pytest.importorskip("ipykernel")
    nbclient, nbformat = pytest.importorskip("nbclient"), pytest.importorskip("nbformat")
    monkeypatch.setenv("PYTHONPATH", str(ROOT), prepend=os.pathsep)
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path))
    sources = [
        "import ipytest; ipytest.autoconfig()\n"
        "from qspcheck import check, claim\nfrom strategies import covering",
        CELL.format(c="any") + "def test_control(): assert True",
        RUN,
        CELL.format(c="nonnegative"),
        RUN,
        "check(in_a_cell, effort='quick', examples=50)",
        "del in_a_cell",
        RUN,
    ]
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(s) for s in sources])
    client = nbclient.NotebookClient(notebook, kernel_name="python3", timeout=120)
    client.execute()
    printed = ["".join(out.get("text", "") for out in cell.outputs) for cell in notebook.cells]
    assert "1 failed, 1 passed" in printed[2] and "1x1 witness" in printed[2]
    assert "2 passed" in printed[4] and "1 passed" in printed[7]
    shown = notebook.cells[5].outputs[-1].data
    assert "<h4>in_a_cell: holds</h4>" in shown["text/html"]
    assert "proved for all costs" in shown["text/plain"]
