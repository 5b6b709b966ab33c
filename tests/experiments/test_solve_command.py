import json
import sys

import pytest

STAR = {
    "kind": "cover",
    "A": [[1, 1, 0, 0], [1, 0, 1, 0], [1, 0, 0, 1]],
    "D": [[4, 1, 1, 1], [1, 2, 0, 0], [1, 0, 2, 0], [1, 0, 0, 2]],
    "start": [1, "1/2", 0, 0],
}
GRAPH = "p edge 3 2\ne 1 2\ne 2 3\n"


def test_scp41_with_its_own_costs(data, result_of):
    result = result_of("solve", data / "scp41.txt")
    fields = [result[name] for name in ("rows", "columns", "status", "value", "bound")]
    assert fields == [200, 1000, "optimal", 429, 429]


def test_the_papers_counterexample_by_both_methods(write, result_of, quadratic_solver):
    path = write(json.dumps(STAR))
    best = result_of("solve", path, "--solver", quadratic_solver)
    found = result_of("solve", path, "--method", "saxena-arora")
    assert (best["status"], best["value"], best["chosen"]) == ("optimal", 4, [1])
    assert (found["status"], found["value"], found["chosen"]) == ("feasible", 6, [2, 3, 4])
    assert (found["ended"], found["lps"], found["bound"]) == ("binary", 3, 4)


def test_a_users_D_is_added_to_the_files_costs(write, result_of, quadratic_solver):
    D = write("0,0,0\n0,1.5,0\n-0.25,0,0\n", "D.csv")
    result = result_of("solve", write(GRAPH), "--D", D, "--solver", quadratic_solver)
    assert (result["value"], result["chosen"]) == ("7/4", [1, 3])


def test_the_seed_decides_the_costs(write, result_of):
    words = "solve", write(GRAPH), "--method", "saxena-arora", "--category", 2, "--seed"
    first, again, other = (result_of(*words, seed)["value"] for seed in (1, 1, 2))
    assert first == again != other


def test_the_text_says_which_variant_ran(write, command):
    path = write('{"kind": "cover", "A": [[1, 1]], "c": [-1, 1]}')
    _, stated, _ = command("solve", path, "--method", "saxena-arora")
    _, boxed, _ = command("solve", path, "--method", "saxena-arora", "--variant", "boxed")
    assert "as stated" in stated and "LP 1 is unbounded" in stated and "all ones" in stated
    assert "with x <= 1 added" in boxed and "value           -1" in boxed


@pytest.mark.parametrize(("solver", "extra"), [("auto", "scip"), ("scip",) * 2, ("cplex",) * 2])
def test_a_missing_extra_is_named(write, command, monkeypatch, solver, extra):
    monkeypatch.setitem(sys.modules, "pyscipopt", None)
    monkeypatch.setitem(sys.modules, "cplex", None)
    code, out, err = command("solve", write(json.dumps(STAR)), "--solver", solver)
    assert (code, out) == (2, "") and f"qspcheck[{extra}]" in err


@pytest.mark.parametrize(
    ("text", "words", "message"),
    [
        (GRAPH, ["--seed", 1], "needs --category"),
        (GRAPH, ["--variant", "boxed"], "needs --method"),
        (GRAPH, ["--category", 1, "--solver", "highs"], "use SCIP or CPLEX"),
        (GRAPH, ["--D", "absent.csv"], "cannot be read"),
        ("p edge 6000 1\ne 1 2\n", ["--category", 1], "limit of 5,000"),
    ],
)
def test_bad_requests_get_one_message(write, command, text, words, message):
    code, out, err = command("solve", write(text), *words)
    assert (code, out, err.count("\n")) == (2, "", 1) and message in err


@pytest.mark.parametrize("method", ["solver", "saxena-arora"])
@pytest.mark.parametrize("rows", [{"b": [2]}, {"b": ["1/2"]}, {"A": [[2, 1]]}, {"A": [[1, "1/2"]]}])
def test_weights_and_b_are_refused_and_never_dropped(write, command, rows, method):
    instance = {"kind": "cover", "A": [[1, 1]], "c": [1, 2]} | rows
    for saved in (instance, {"format": 2, "instance": instance}):
        code, out, err = command("solve", write(json.dumps(saved)), "--method", method)
        assert (code, out) == (2, "") and "weights in A, or a b that is not all ones" in err


def test_a_b_of_all_ones_may_be_given(write, result_of):
    path = write('{"kind": "cover", "A": [[1, 1]], "b": [1], "c": [3, 2]}')
    assert result_of("solve", path, "--no-relaxation")["value"] == 2


@pytest.mark.parametrize("limit", ["0", "-1", "nan", "inf", "soon"])
def test_a_time_limit_must_be_a_time(write, command, limit):
    with pytest.raises(SystemExit, match="2"):
        command("solve", write(GRAPH), "--time-limit", limit)
