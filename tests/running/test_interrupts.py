"""Ctrl-C reports what has been reached, however the claims were started."""

import json
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from tests.claiming import HEADER

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="signals a process group")

# The claim presses Ctrl-C itself, so that a busy machine changes nothing.
PRESSING = (
    HEADER
    + """
import os, signal, time

def press():
    if not os.path.exists("pressed"):
        try:
            os.killpg(0, signal.SIGINT)
            time.sleep(5)
        except KeyboardInterrupt:
            os.makedirs("pressed", exist_ok=True)
            raise
"""
)
WHILE_MINIMISING = """
import sys

def is_minimising():
    frame = sys._getframe()
    while frame and "simplifier" not in frame.f_code.co_filename:
        frame = frame.f_back
    return frame is not None

@claim(small, expect="refuted")
def mine(p):
    if is_minimising():
        press()
    return p.n < 2 or str(p.c[0]) == "0"
"""
AT_THREE_COLUMNS = """
@claim(small)
def mine(p):
    if p.n == 3:
        press()
    return True
"""


@pytest.fixture
def interrupted(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(claim, *words):
        Path("claims").mkdir()
        Path("claims/mine.py").write_text(PRESSING + claim)
        return subprocess.run(
            [sys.executable, *words],
            capture_output=True,
            text=True,
            timeout=120,
            start_new_session=True,
            # A background job inherits an ignored SIGINT.
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        )

    return run


def stored_instance():
    return json.loads(Path("counterexamples/mine.json").read_text())["instance"]


@pytest.mark.parametrize("workers", ["0", "1"])
def test_pytest_stores_the_witness_so_far(interrupted, workers):
    Path("counterexamples").mkdir()
    options = ["-n", workers, "--claims-json=out.json", "--claims-effort=quick"]
    done = interrupted(WHILE_MINIMISING, "-m", "pytest", *options)
    assert done.returncode == pytest.ExitCode.INTERRUPTED
    [result] = json.loads(Path("out.json").read_text())["claims"]
    assert (result["verdict"], result["counterexample"]) == ("refuted", stored_instance())


def test_run_prints_its_results_and_exits_130(interrupted):
    options = ["--no-shipped", "--json", "--claims-effort=quick"]
    done = interrupted(AT_THREE_COLUMNS, "-m", "qspcheck", "run", *options)
    [result] = json.loads(done.stdout)["claims"]
    assert (done.returncode, result["verdict"]) == (130, "inconclusive")
    assert "cut short" in result["evidence"]


def test_report_says_how_far_it_came_and_exits_130(interrupted, monkeypatch):
    monkeypatch.setenv("PYTEST_ADDOPTS", "-k mine")
    done = interrupted(AT_THREE_COLUMNS, "-m", "qspcheck", "report")
    assert done.returncode == 130 and "mine: inconclusive" in done.stderr
    assert not list(Path().glob("*.html"))


def test_check_prints_and_stores_the_witness_and_raises_again(interrupted):
    script = "from qspcheck import check\ncheck(mine, store='counterexamples')"
    done = interrupted(WHILE_MINIMISING + script, "claims/mine.py")
    assert "mine: refuted" in done.stderr and done.stderr.endswith("KeyboardInterrupt\n")
    assert len(stored_instance()["c"]) >= 2


def test_map_keeps_the_cells_that_have_ended(interrupted):
    claim = AT_THREE_COLUMNS.replace("p.n == 3", "str(p.c[0]).startswith('-')")
    done = interrupted(claim, "-m", "qspcheck", "map", "mine", "--c=any,unit", "--D=zero")
    assert done.returncode == 130
    assert "[1/2] c unit, D zero: holds" in done.stdout
    assert "D zero not run holds" in " ".join(done.stdout.split())
