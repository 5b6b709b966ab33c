"""Which format a file is taken for, what the user is told, and the public files' values."""

import gzip
import random
import re
import subprocess
import sys
from itertools import combinations

import pytest

from qspcheck.errors import InputError
from qspcheck.experiments.readers import stream
from qspcheck.experiments.readers.formats import FORMATS
from qspcheck.experiments.readers.instance import read_problem

# The cheapest cover costs 2, the cheapest partition 6, and the dearest partition 9.
COLUMNS = "3 4\n1 2 1 2\n1 2 2 3\n5 1 3\n9 3 1 2 3\n"
# The cheapest cover costs 4, and the best pack is worth 5.
ROWS = "2 3\n1 4 4\n2\n1 2\n2\n2 3\n"
FANO = "7 7\n1 2 3\n1 4 5\n1 6 7\n2 4 6\n2 5 7\n3 4 7\n3 5 6\n"


@pytest.mark.parametrize(
    ("name", "words", "value", "note"),
    [
        ("sppnw99.txt", [], 6, "--format rail reads it as a cover"),
        ("SPPNW99.TXT.GZ", [], 6, "--format rail reads it as a cover"),
        ("rail99", [], 2, None),
        ("flights.txt", [], 2, "read as a cover.*--format spp"),
        ("flights.txt", ["--format", "spp"], 6, None),
        ("rail99", ["--format", "spp"], 6, None),
        ("sppnw99.txt", ["--format", "rail"], 2, None),
    ],
)
def test_the_name_tells_a_partition_from_a_cover(write, result_of, name, words, value, note):
    result = result_of("solve", write(COLUMNS, name), *words)
    assert (result["status"], result["sense"], result["value"]) == ("optimal", "min", value)
    assert result["kind"] == ("partition" if value == 6 else "cover")
    assert result["relaxation"] <= result["bound"] == value
    pytest.LineMatcher(result["notes"]).re_match_lines([f".*{note}"] if note else [])
    assert len(result["notes"]) == bool(note)


@pytest.mark.parametrize(
    ("name", "words", "kind", "note"),
    [
        ("pb_3.dat", [], "pack", "--format rows reads it as a cover"),
        ("PB_3.DAT.GZ", [], "pack", "--format rows reads it as a cover"),
        ("scp3.txt", [], "cover", None),
        ("bids.txt", [], "cover", "for the best pack, say --format pack"),
        ("scp3.txt", ["--format", "pack"], "pack", None),
        ("pb_3.dat", ["--format", "rows"], "cover", None),
    ],
)
def test_the_name_tells_a_pack_from_a_cover(write, result_of, name, words, kind, note):
    result = result_of("solve", write(ROWS, name), "--no-relaxation", *words)
    expected = {"pack": ("pack", "max", 5), "cover": ("rows", "min", 4)}[kind]
    assert (result["kind"], result["format"], result["sense"], result["value"]) == (kind, *expected)
    assert [note in line for line in result["notes"]] == [True] * bool(note)


def test_a_cheapest_partition_stays_one_under_other_costs_and_methods(write, command, result_of):
    path = write(COLUMNS, "spp1")
    assert result_of("solve", path, "--method", "saxena-arora")["value"] == 6
    drawn = result_of("solve", path, "--method", "saxena-arora", "--category", 2)
    assert drawn["sense"] == "min" and drawn["bound"] <= drawn["value"]
    text = command("solve", path)[1]
    assert re.search(r"kind +partition\nsense +minimise(?s:.*)bound +6\n", text)


@pytest.mark.parametrize(
    ("text", "name", "format", "note"),
    [
        (FANO, "data.7", "steiner", None),
        ("5 2\n1 2 5\n2 3 4\n", "weighted", "steiner", "no Steiner system"),
        ("3 2\n2 1 3\n3 1 2\n", "both", "rail", "--format steiner"),
        ("1 2\n5 6\n2\n1 2\n", "spp_rows", "rows", "read as a cover"),
        (COLUMNS, "pb_columns", "rail", "not the layout of --format pack"),
        ("p ds 2 1\n1 2\n", "graph.gr", "pace", "dominating set"),
    ],
)
def test_a_reading_that_is_open_to_doubt_is_named(write, text, name, format, note):
    found = read_problem(write(text, name))
    assert found.format == format
    assert note in found.notes[0] if note else not found.notes


@pytest.mark.parametrize(
    "text",
    [
        "3 4\n1 1 0 0\n0 1 1 0\n1 0 1 1\n",
        "3 3\n1 1 0\n0 1 1\n1 0 1\n",
        "4 3\n1 2\n2 3\n3 4\n",
        "4 4\n1 2\n2 3\n3 4\n1 4\n",
        "4 3\n2\n1 3\n2 4\n3\n",
        "3 50\n60 10\n100 20\n120 30\n",
        "%%MatrixMarket matrix coordinate pattern general\n3 4 3\n1 1\n2 2\n3 4\n",
        "3\n0 1 2\n1 0 3\n2 3 0\n",
        "1,1,0\n0,1,1\n",
        "p cnf 3 1\n1 -2 0\n",
        f"%%MatrixMarket matrix coordinate pattern general\n{ROWS}",
        f"# Undirected graph\n# Nodes: 4 Edges: 3\n{ROWS}",
        f"% sym unweighted\n{FANO}",
        f"# name: A\n# type: matrix\n{ROWS}",
    ],
)
def test_another_layout_is_not_called_cut_off(write, text):
    with pytest.raises(InputError, match="not a layout that qspcheck reads") as raised:
        read_problem(write(text))
    assert "cut off" not in str(raised.value)
    assert all(f"{name} (" in str(raised.value) for name in FORMATS)


@pytest.mark.parametrize("weights", [[1], [-1, 1], range(-99, 99), [0.5, -1.25], ["1e-3"]])
@pytest.mark.parametrize("header", ["{n} {m}", "1\n{n} {m}", "p qubo 0 {n} {n} {m}", "{n}"])
def test_a_max_cut_or_qubo_file_is_told_which_formats_are_read(write, header, weights):
    rng = random.Random(0)
    for n in (4, 5, 9, 30, 30, 60):
        edges = [(1, 2), *rng.sample(list(combinations(range(2, n + 1), 2)), n - 2)]
        lines = [f"{u} {v} {rng.choice(weights)}\n" for u, v in edges]
        with pytest.raises(InputError, match=r"max-cut or QUBO\. The formats are json"):
            read_problem(write(header.format(n=n, m=len(edges)) + "\n" + "".join(lines)))


@pytest.mark.parametrize("piece", [1, 2, 7])
def test_numbers_and_lines_do_not_depend_on_where_the_text_is_parted(monkeypatch, piece):
    monkeypatch.setattr(stream, "_PIECE", re.compile(rf"(?s).{{0,{piece}}}\S*\s*"))
    found = stream.Stream("10 2\n\n  -3.5\t400 \n\u00a05\n")
    assert found.numbers.tolist() == [10, 2, -3.5, 400, 5]
    assert found.opens_line.tolist() == [True, False, True, False, True, True]
    assert [str(found.fault(place, "x")) for place in range(5)] == [f"line {k}: x" for k in "11334"]
    with pytest.raises(InputError, match=r"line 3: row -3\.5 is out of range"):
        found.indices(found.opens_line[:-1], "row", 10)


@pytest.mark.parametrize(
    ("name", "value"), [("sppnw41.txt", 11307), ("data.9", 5), ("bremen_subgraph_20.hgr", 9)]
)
def test_the_public_files_as_they_are_distributed(data, write, result_of, name, value):
    for path in (data / name, write(gzip.compress((data / name).read_bytes()), f"{name}.gz")):
        result = result_of("solve", path, "--no-relaxation")
        assert (result["status"], result["value"]) == ("optimal", value)


def test_a_public_set_packing_file(data, result_of):
    result = result_of("solve", data / "pb_100rnd0100.dat", "--no-relaxation")
    assert (result["kind"], result["status"], result["value"]) == ("pack", "optimal", 372)


def test_the_steiner_system_on_27_points(data, result_of):
    assert (
        result_of("solve", data / "data.27", "--no-relaxation", "--time-limit", 30)["value"] == 18
    )


@pytest.mark.parametrize("name", ["scp41.txt", "sppnw41.txt", "data.27"])
def test_a_public_file_that_is_cut_off_is_called_so(data, write, name):
    whole = (data / name).read_bytes()
    for tenths in range(1, 10):
        with pytest.raises(InputError, match=r"numbers run out before the end of .* cut short"):
            read_problem(write(whole[: len(whole) * tenths // 10].rpartition(b" ")[0]))


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces the cap on memory")
def test_a_small_file_that_unpacks_to_gigabytes_is_refused_under_a_cap_on_memory(write):
    path = write(gzip.compress(b"1 " * 5_000_000) * 500)
    script = (
        "import resource, sys; from qspcheck.cli import main;"
        "resource.setrlimit(resource.RLIMIT_AS, (2 * 10**9,) * 2); sys.exit(main())"
    )
    done = subprocess.run(
        [sys.executable, "-c", script, "solve", path], capture_output=True, text=True
    )
    assert done.returncode == 2
    assert "past the limit of 200,000,000 bytes, once unpacked" in done.stderr
