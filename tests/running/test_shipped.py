"""Running the shipped claims from a user's folder."""

import json
import os
import subprocess
import sys
from pathlib import Path

from tests.claiming import HEADER


def command(*words, **environment):
    words = [sys.executable, "-m", "qspcheck", *words]
    return subprocess.run(words, capture_output=True, text=True, env=os.environ | environment)


def test_the_skipped_audit_checks_are_explained_in_one_line(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    done = command("run", "-q", "-k", "bhoslib", "-W", "error", QSPCHECK_DATA=str(tmp_path))
    [line] = [line for line in done.stdout.splitlines() if "QSPCHECK_DATA" in line]
    assert done.returncode == 0 and line.startswith("5 audit checks were skipped")


def test_a_report_has_the_users_variants_and_fixtures(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("conftest.py").write_text("import pytest\n@pytest.fixture\ndef one(): return 1")
    Path("claims").mkdir()
    Path("claims/mine.py").write_text(
        "import pytest\nfrom qspcheck import claim\nfrom strategies import covering\n"
        "@pytest.mark.parametrize('k', [1, 2])\n@claim(covering(max_rows=1, max_columns=1))\n"
        "def my_own(p, one, k): return p.n * one == k"
    )
    done = command("report", "--json", PYTEST_ADDOPTS="-k my_own")
    verdicts = {claim["name"]: claim["verdict"] for claim in json.loads(done.stdout)["claims"]}
    assert verdicts == {"my_own__1": "holds", "my_own__2": "refuted"}


def test_only_the_users_files_are_run_and_the_advice_needs_no_pytest(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("mine.py").write_text(HEADER + "@claim(small)\ndef broken(p): return 1 / 0")
    done = command("run", "--no-shipped", "mine.py", "-W", "error", "--json")
    assert [claim["name"] for claim in json.loads(done.stdout)["claims"]] == ["broken"]
    assert done.returncode == 1
    assert "Next: qspcheck run --no-shipped mine.py::broken --pdb" in done.stderr
