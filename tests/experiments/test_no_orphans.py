"""However a command ends, no process of its own runs on."""

import os
import select
import signal
import subprocess
import sys
from contextlib import suppress

import pytest

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="patches a forked process")

# Each child inherits standard output, so that closes only when the last of them has ended.
SCRIPT = """
import ctypes, signal, sys, threading, time
from qspcheck.cli import main
from qspcheck.experiments import methods, rows, supervised
from qspcheck.experiments.solvers import checked, scip

def hold_the_lock(*_):
    print("busy", flush=True)
    ctypes.PyDLL(None).sleep(3600)

def search(problem, start, begin, found):
    def announce():
        # The timer's thread can speak only once the search has begun and has let go of the lock.
        sys.setswitchinterval(3600)
        threading.Timer(0.2, print, ["busy"], {"flush": True}).start()
        return 3600

    return scip.search(problem, start, announce, lambda *_: None)

# A background job starts with SIGINT ignored, and its children inherit that.
signal.signal(signal.SIGINT, signal.default_int_handler)
checked.SEARCHES["scip"] = search
rows.relaxation_bound = lambda *_: 0.0
%s
sys.exit(main())
"""
STUCK = "methods.solve = methods.relaxation_bound = hold_the_lock"
NOT_LINUX = "supervised._ask_to_be_killed_with_the_parent = lambda: None"
HARD = ["--category", "1", "--solver", "scip", "--time-limit", "3600"]


def is_readable(stream):
    return bool(select.select([stream], [], [], 60)[0])


def assert_nothing_outlives(change, words, ending, busy=1):
    command = [sys.executable, "-c", SCRIPT % change, *map(str, words)]
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, bufsize=0, start_new_session=True
    ) as process:
        try:
            for _ in range(busy):
                assert is_readable(process.stdout) and process.stdout.readline() == b"busy\n"
            process.send_signal(getattr(signal, ending))
            assert is_readable(process.stdout) and process.stdout.read(1) == b""
        finally:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)


@pytest.fixture
def graph(write):
    pytest.importorskip("pyscipopt")
    return write("p edge 150 149\n" + "".join(f"e {v} {v + 1}\n" for v in range(1, 150)))


@pytest.mark.parametrize("ending", ["SIGTERM", "SIGKILL", "SIGINT"])
def test_children_that_never_return_to_python_end_with_solve(graph, ending):
    change = f"{STUCK}; supervised.import_module = str"
    assert_nothing_outlives(change, ["solve", graph, *HARD], ending, busy=2)


def test_scip_ends_with_solve_where_the_system_does_not_help(graph):
    assert_nothing_outlives(NOT_LINUX, ["solve", graph, *HARD, "--no-relaxation"], "SIGKILL")


def test_nothing_outlives_an_experiment(tmp_path):
    pytest.importorskip("pyscipopt")
    words = ["experiment", "--only", "scpcyc06", "--table", 1, "--out", tmp_path, *HARD[2:]]
    assert_nothing_outlives("", words, "SIGTERM")
