"""What a run does to the files in the store."""

import errno
import json
import os
import shutil
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from qspcheck.evidence import checker
from qspcheck.inputs.atomic import write_atomically
from tests.claiming import FALSE_CLAIM, HEADER, ROOT, run_claims

SMALLEST = {"kind": "cover", "A": [[1, 1]], "c": [0, 0], "D": [[1, -1], [-1, 1]]}


@pytest.fixture
def stored(pytester):
    pytester.makepyfile(mine=HEADER + FALSE_CLAIM)
    return pytester.mkdir("counterexamples") / "primes_suffice.json"


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def plant(path, instance, **fields):
    path.write_text(json.dumps({"format": 1, "claim": path.stem, "instance": instance, **fields}))


def test_an_empty_store_is_filled_and_then_left_alone(pytester, stored):
    run_claims(pytester)
    assert set(contents(stored.parent)) == {"primes_suffice.json", "primes_suffice.md", "README.md"}
    assert checker.verify(str(stored))["status"] == "verified"
    assert "(primes_suffice.md)" in (stored.parent / "README.md").read_text()
    times = {path: path.stat().st_mtime_ns for path in stored.parent.iterdir()}
    result, _ = run_claims(pytester, "--hypothesis-seed=5")
    assert times == {path: path.stat().st_mtime_ns for path in stored.parent.iterdir()}
    assert "note:" not in result.stdout.str()


@pytest.mark.parametrize(
    ("instance", "said"),
    [
        ({**SMALLEST, "A": [[1, 1], [1, 1]]}, "ours is smaller"),
        ({**SMALLEST, "D": [[9, -9], [-9, 9]]}, "ours is smaller"),
        ({"kind": "cover", "A": [[1]], "c": [0], "D": [[0]]}, "it no longer refutes the claim"),
    ],
)
def test_a_larger_or_stale_witness_is_replaced_and_the_run_says_so(
    pytester, stored, instance, said
):
    plant(stored, instance)
    result, _ = run_claims(pytester)
    assert json.loads(stored.read_text())["instance"] == SMALLEST
    assert f"primes_suffice.json was replaced: {said}" in result.stdout.str()


def test_a_stale_witness_with_no_successor_is_kept(pytester, stored):
    pytester.makepyfile(mine=HEADER + FALSE_CLAIM.replace("==", ">="))
    plant(stored, SMALLEST)
    before = contents(stored.parent)
    result, claims = run_claims(pytester, "--claims-examples=200")
    assert (claims["primes_suffice"]["verdict"], contents(stored.parent)) == ("holds", before)
    assert "no longer refutes" in result.stdout.str()


@pytest.mark.parametrize(
    ("content", "said"),
    [
        (b'{"format": 1, "cla', "not JSON"),
        (b"", "empty"),
        (b"\xff\x00\xfe", "save the file as UTF-8"),
        (b"[]", "lacks"),
        (b'{"format": 3}', "from a newer qspcheck"),
        (b'{"format": 1, "claim": "another"}', "of the claim 'another'"),
        (b'{"format": 1.0}', "written just so"),
        (b'{"format": 1, "claim": "primes_suffice", "instance": {"kind": "cover"}}', "damaged"),
        (
            json.dumps({"format": 1, "claim": "primes_suffice", "instance": SMALLEST}).encode(),
            "certificate",
        ),
    ],
)
def test_a_damaged_or_newer_file_is_named_and_never_overwritten(pytester, stored, content, said):
    stored.write_bytes(content)
    result, claims = run_claims(pytester)
    assert (stored.read_bytes(), claims["primes_suffice"]["verdict"]) == (content, "refuted")
    result.stdout.fnmatch_lines([f"note: counterexamples/primes_suffice.json*{said}*"])


def test_the_index_follows_a_new_statement_and_a_deleted_file(pytester, stored):
    run_claims(pytester)
    pytester.makepyfile(mine=HEADER + FALSE_CLAIM.replace("Some prime", "One or more prime"))
    run_claims(pytester)
    assert "One or more prime" in stored.with_name("README.md").read_text()
    stored.unlink()
    pytester.makepyfile(mine=HEADER + FALSE_CLAIM.replace("==", ">="))
    run_claims(pytester, "--claims-examples=200")
    assert b"primes_suffice" not in contents(stored.parent).pop("README.md")
    assert not stored.with_suffix(".md").exists()


def test_a_users_own_readme_is_kept(pytester, stored):
    (readme := stored.with_name("README.md")).write_text("My notes")
    run_claims(pytester)
    assert readme.read_text() == "My notes"


def test_a_store_that_cannot_be_written_fails_the_run_but_keeps_the_verdict(pytester, stored):
    result, claims = run_claims(pytester, "--claims-store=mine.py/inside")
    assert (result.ret, claims["primes_suffice"]["counterexample"]) == (1, SMALLEST)
    assert "could not be stored" in result.stdout.str()


def test_readers_never_see_half_a_file(tmp_path):
    path, texts = tmp_path / "file", ["a" * 200_000, "b" * 200_000]

    def write_and_read(text):
        write_atomically(path, text)
        return path.read_text()

    with ThreadPoolExecutor(4) as pool:
        assert set(pool.map(write_and_read, texts * 20)) <= set(texts)
    assert list(tmp_path.iterdir()) == [path]


def test_the_shipped_claims_pass_and_leave_the_shipped_store_as_it_is(pytester):
    store = shutil.copytree(ROOT / "counterexamples", pytester.path / "store")
    options = [
        ROOT / "claims",
        f"--claims-store={store}",
        "--hypothesis-seed=7",
        "-p",
        "no:cacheprovider",
    ]
    result, claims = run_claims(pytester, *options, subprocess=True)
    assert result.ret == 0
    assert contents(store) == contents(ROOT / "counterexamples")
    witnesses = {name: c["counterexample"] for name, c in claims.items() if c["counterexample"]}
    sizes = {name: (len(w["c"]), len(w["A"])) for name, w in witnesses.items()}
    assert {name: size for name, size in sizes.items() if size != (2, 1)} == {
        "gupta_saxena_theorem_2": (1, 1),
        "gupta_saxena_theorem_2_as_printed": (1, 1),
        "packing_algorithm_is_optimal": (1, 1),
        "step_6_is_optimal": (3, 3),
    }
    assert (len(claims), len(sizes)) == (25, 13)


def test_a_store_that_cannot_be_entered_is_a_note(pytester, stored, monkeypatch):
    stat = os.stat

    # Permissions do not stop root, who often runs these tests.
    def forbidden(path, **options):
        if not isinstance(path, int) and Path(path).parent == stored.parent:
            raise PermissionError(errno.EACCES, "Permission denied", str(path))
        return stat(path, **options)

    monkeypatch.setattr(os, "stat", forbidden)
    result, claims = run_claims(pytester, "mine.py")
    assert (result.ret, claims["primes_suffice"]["verdict"]) == (0, "refuted")
    result.stdout.fnmatch_lines(["note: counterexamples/primes_suffice.json*"])
