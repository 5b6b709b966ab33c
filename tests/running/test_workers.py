"""One claim over several workers, and lost workers."""

import json
import socket
import subprocess
import sys
from contextlib import contextmanager
from xml.etree import ElementTree

import pytest

from tests.claiming import FALSE_CLAIM, HEADER, TRUE_CLAIM, run_claims

# At deep effort a claim is shared out, however few its examples.
LONG = ["--claims-effort=deep", "--claims-examples=2000"]
NOTES_ITS_WORKER = """
import os
@claim(small)
def noted(p):
    if not os.path.exists(f"worker-{os.getpid()}"):
        open(f"worker-{os.getpid()}", "w").close()
    return True
"""


def test_shares_merge_into_one_verdict_and_one_test(pytester):
    path = pytester.makepyfile(
        mine=HEADER + TRUE_CLAIM + FALSE_CLAIM.replace('"refuted"', '"holds"')
    )
    options = [path, "--claims-engines=sweep,prove", *LONG, "-n", "2"]
    result, claims = run_claims(pytester, *options, "--junitxml=out.xml", subprocess=True)
    result.assert_outcomes(passed=1, failed=1)
    assert "[100%]" in result.stdout.str()
    assert claims["never_negative"]["checked"] == pytest.approx(2000, abs=20)
    assert claims["never_negative"]["proved"] == {"columns": 3, "rows": 2}
    cases = ElementTree.parse(pytester.path / "out.xml").iter("testcase")
    assert sorted((case.get("name"), len(case)) for case in cases) == [
        ("never_negative", 0),
        ("primes_suffice", 1),
    ]
    assert list(run_claims(pytester, *options, "--lf", subprocess=True)[1]) == ["primes_suffice"]


def test_large_negative_numbers_travel_to_and_from_a_worker(pytester):
    claims = """
@claim(packing(), expect="refuted")
def deep(p):
    return p.optimum() > 0 or p.c[0] > -(10**12)
@claim(packing())
def broken(p):
    return p.c[0] > -(10**12) or int("\\udc80")
"""
    path = pytester.makepyfile(mine=HEADER + claims)
    for _ in ("found", "replayed"):
        found = run_claims(pytester, path, "-n", "1", subprocess=True)[1]
        assert found["deep"]["counterexample"]["c"] == [-(10**12)]
        assert "ValueError" in found["broken"]["error"]


@contextmanager
def socket_worker(folder):
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{probe.getsockname()[1]}"
    command = [sys.executable, "-u", "-m", "execnet.script.socketserver", address]
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, text=True) as server:
        try:
            assert any("Accept loop" in line for line in server.stdout)
            yield f"--tx=socket={address}//chdir={folder}"
        finally:
            server.kill()


def test_workers_with_disks_of_their_own(pytester, tmp_path):
    needle = "@claim(small, expect='refuted')\ndef needle(p):\n    return str(p.c) != '(90210,)'\n"
    source = HEADER + NOTES_ITS_WORKER + FALSE_CLAIM + needle
    hosts = [tmp_path / "one", tmp_path / "two"]
    for folder in (pytester.path, *hosts):
        (folder / "claims").mkdir(parents=True)
        (folder / "claims" / "mine.py").write_text(source)
    # Only the controller has this witness, and no engine would find it.
    instance = {"kind": "cover", "A": [[1]], "c": [90210], "D": [[0]]}
    planted = {"format": 1, "claim": "needle", "instance": instance}
    (pytester.mkdir("counterexamples") / "needle.json").write_text(json.dumps(planted))
    with socket_worker(hosts[0]) as one, socket_worker(hosts[1]) as two:
        # xdist refuses a path as an argument unless it is to copy that path to the workers.
        options = ["-otestpaths=claims", "--dist=load", one, two, "--claims-engines=sweep"]
        # More than the default is long too, and deep effort would minimise the needle at length.
        options.append("--claims-examples=101000")
        result, claims = run_claims(pytester, *options, subprocess=True)
    result.assert_outcomes(passed=3)
    assert claims["noted"]["checked"] == pytest.approx(101_000, abs=20)
    assert (pytester.path / "counterexamples" / "primes_suffice.json").exists()
    for host in hosts:
        assert list(host.glob("worker-*")) and not list(host.rglob("*.json"))


@pytest.mark.parametrize("restarts", ["0", "2"])
def test_the_share_of_a_killed_worker_is_not_counted(pytester, restarts):
    dies = """
import os
@claim(small)
def dies(p):
    if (p.n, p.m) == (3, 2):
        os._exit(9)
    return True
"""
    options = [
        pytester.makepyfile(mine=HEADER + dies),
        "-n2",
        "--claims-engines=sweep,prove",
        f"--max-worker-restart={restarts}",
        *LONG,
    ]
    result, claims = run_claims(pytester, *options, subprocess=True)
    assert (result.ret, claims["dies"]["verdict"], claims["dies"]["proved"]) == (
        1,
        "inconclusive",
        None,
    )
    assert claims["dies"]["checked"] < 1400
    assert "lost" in claims["dies"]["evidence"]
