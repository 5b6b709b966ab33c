import csv
import io
import json
import shutil
import subprocess
import sys

import pytest

from qspcheck.cli import main
from qspcheck.experiments import rows, tables
from qspcheck.experiments.instances import generated
from qspcheck.report.blocks import Table

pytest.importorskip("pyscipopt")

WORDS = ["experiment", "--only", "Qgraph50-02", "--solver", "scip", "--time-limit", "0.2"]


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    out = tmp_path_factory.mktemp("experiment")
    assert main([*WORDS, "--out", str(out)]) == 0
    return out


@pytest.fixture
def out(finished, tmp_path):
    return shutil.copytree(finished, tmp_path / "out")


@pytest.fixture
def row(finished):
    return rows.Row(**json.loads((finished / "rows/table1-graph50-02.json").read_text())["row"])


def files_in(folder):
    return {path: path.read_bytes() for path in folder.rglob("*.*")}


def test_measured_figures_stand_beside_the_published_ones(finished):
    first, second = csv.DictReader(io.StringIO((finished / "results.csv").read_text()))
    assert (first["source"], first["rows"], first["columns"]) == ("stand-in", "490", "50")
    assert (first["variant"], second["variant"]) == ("boxed", "stated")
    assert (first["published_algorithm"], second["published_algorithm"]) == ("641", "5108")
    assert 45 < float(first["negative_percent"]) < 53 and second["negative_percent"] == "0.0"
    for row in (first, second):
        assert int(row["relaxation"]) <= int(row["bound"]) <= int(row["algorithm"])


def test_a_saved_row_can_be_repeated_with_solve(row, write, result_of):
    edges = generated(row.name).A.indices.reshape(-1, 2) + 1
    graph = write("p edge 50 490\n" + "".join(f"e {u} {v}\n" for u, v in edges))
    costs = "--category", 1, "--seed", row.seed
    result = result_of("solve", graph, *costs, "--method", "saxena-arora", "--variant", "auto")
    assert result["value"] == row.algorithm


def test_an_interrupted_run_resumes(tmp_path, command, result_of, monkeypatch, row):
    calls = []

    def measure(published, *_):
        calls.append(published.table)
        if len(calls) == 2:
            raise KeyboardInterrupt
        return row._replace(table=published.table)

    monkeypatch.setattr(rows, "measure", measure)
    code, _, err = command(*WORDS, "--out", tmp_path)
    assert code == 130 and "2 of 2" in err and "the same command resumes" in err
    assert [row["table"] for row in result_of(*WORDS, "--out", tmp_path)["rows"]] == [1, 2]
    assert calls == [1, 2, 2]


@pytest.mark.parametrize(
    "change", [["--seed", 1], ["--time-limit", 9], ["--variant", "boxed"], ["--step-6-limit", 9]]
)
def test_other_settings_neither_mix_nor_overwrite(out, command, change):
    before = files_in(out)
    code, _, err = command(*WORDS, "--out", out, "--only", "graph50-03", *change)
    assert code == 2 and "another --out" in err
    assert files_in(out) == before


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"format": 1', '"format": 2', "saved with format 2"),
        ('"matrix": "stand-in', '"matrix": "file', "saved with matrix file"),
        ('"lps": ', '"lps": "a", "x": ', "damaged"),
        ('"table": 1', '"table": 2', "damaged"),
        ("}\n}", "", "damaged"),
    ],
)
def test_a_row_that_cannot_be_trusted_is_kept_and_named(out, command, old, new, message):
    path = out / "rows/table1-graph50-02.json"
    path.write_text(path.read_text().replace(old, new))
    before = files_in(out)
    code, _, err = command(*WORDS, "--out", out)
    assert code == 2 and message in err and path.name in err
    assert files_in(out) == before


def test_the_plot_is_drawn(finished):
    pytest.importorskip("matplotlib")
    assert (finished / "plot.png").read_bytes().startswith(b"\x89PNG")


def test_without_matplotlib_the_tables_still_come(out, command, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib.figure", None)
    code, text, err = command(*WORDS, "--out", out)
    assert code == 0 and "qspcheck[plot]" in err and "graph50-02~" in text


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_the_latex_compiles(out):
    subprocess.run(["pdflatex", "-halt-on-error", "tables.tex"], cwd=out, capture_output=True)
    assert (out / "tables.pdf").is_file()


def measured_cells(row):
    halves = [block for block in tables.blocks([row]) if isinstance(block, Table)]
    return {key: cell for half in halves for key, cell in zip(half.header, half.rows[0])}


def test_cells_say_what_is_missing_and_what_is_proved(row):
    late = measured_cells(row._replace(solver_t1=None, solver_2t1=9, solver_fixed=8, bound=8))
    stuck = measured_cells(row._replace(algorithm_status="unbounded", solver_status="refused"))
    times = "at t1", "at 2 t1", "at limit"
    assert [late[time] for time in times] == ["none", "9", "8*"]
    assert [stuck[key] for key in ("algorithm", *times)] == ["unbounded", *["refused"] * 3]


def test_a_narrow_terminal_cuts_no_number(out, command, monkeypatch, row):
    monkeypatch.setenv("COLUMNS", "40")
    monkeypatch.setenv("FORCE_COLOR", "1")
    assert set(measured_cells(row).values()) <= set(command(*WORDS, "--out", out)[1].split())


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--only", "scp99"], "no instance is called 'scp99'"),
        (["--only", "frb*", "--table", 2], "Table 2 has none"),
        (["--data", "absent"], "absent is no folder"),
    ],
)
def test_bad_requests_run_nothing(tmp_path, command, words, message):
    code, _, err = command("experiment", "--out", tmp_path, *words)
    assert code == 2 and message in err and not files_in(tmp_path)
