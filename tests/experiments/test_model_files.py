"""MPS and LP files: as solvers write them, as people do, and where they hold another model."""

import gzip
import random
from fractions import Fraction
from itertools import product
from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import linprog

from qspcheck import Instance
from qspcheck.errors import InputError
from qspcheck.experiments.audit import lp_value
from qspcheck.experiments.readers.instance import read_problem
from qspcheck.report import lp_file
from tests.support import random_instances

KINDS = ("cover", "pack", "partition")
LP = """\\ A path
Minimize
 cost: 0.1 x + 2 y + 3 z + [ 4 x * z + 2 y ^ 2 ] / 2 + 7
Subject To
 left: x + y >= 1
 right: - y - z <= -1
Binary
 x y z
End
"""
MPS = """* A path
NAME          PATH
ROWS
 N  cost
 G  left
 L  right
COLUMNS
    x         cost               0.1   left                 1
    y         cost                 2   left                 1
    y         right               -1
    z         cost                 3   right               -1
RHS
    rhs       left                 1   right               -1
    rhs       cost                -7
BOUNDS
 BV bnd       x
 BV bnd       y
 BV bnd       z
QUADOBJ
    x         z                    2
    y         y                    2
ENDATA
"""
PATH = Instance("cover", [[1, 1, 0], [0, 1, 1]], ["1/10", 2, 3], [[0, 0, 2], [0, 1, 0], [0, 0, 0]])


def changed(text, changes):
    for old, new in changes.items():
        assert old in text
        text = text.replace(old, new)
    return text


def values(problem):
    """Of every solution, with the constant."""
    points = [np.array(x) for x in product((0, 1), repeat=problem.n)]
    return {tuple(x): problem.value(x) + problem.offset for x in points if problem.is_solution(x)}


def true_values(p, offset=0):
    return {x: p.value(x) + offset for x in p.solutions()}


@pytest.mark.parametrize(
    ("text", "changes"),
    [
        (LP, {}),
        (LP, {"\n": "\r\n", "\\ A": "\ufeff\\ A"}),
        (LP, {"Minimize": "MIN", "Subject To": "st", " cost:": "", " left: x": " + x"}),
        (LP, {" left: x + y >= 1": " -x-y=<-1 \\ comment", "Subject To": "s.t."}),
        (LP, {"0.1 x": "0.3 x - 0.2x", "4 x * z": "3.9 x*z + .1 z*x"}),
        (LP, {"0.1 x": "0.10000000000000001 x", "2 y +": "2e0 y /* a\nb */ +"}),
        (LP, {"+ [ 4 x * z + 2 y ^ 2 ] / 2": "- [ -4 x * z ]/2\n+ [ y * y ]"}),
        (LP, {"Binary": "Bounds\n 0 <= x <= 1\n y <= 1\n z <= 1\nGenerals"}),
        (LP, {" x": " v[0,a]", " y": " v[-1]", " z": " v[2][3]", "left": "row[0]"}),
        (LP, {"+ 7": "+ 7 Constant", "Binary": "Bounds\n Constant = 1\nBinary"}),
        (LP, {"+ 7": "+ 7 ONE", "Binary": " fix: ONE = 1.0\nBinary"}),
        (LP, {" x": " caf\u00e9", " + ": "\u00a0+ ", "- y": "\u2212 y"}),
        (
            LP,
            {
                "A path": "The format has no fractions, so the objective here is 10 times ours.",
                "0.1 x + 2 y + 3 z": "x + 20 y + 30 z",
                "4 x * z + 2": "40 x * z + 20",
                "+ 7": "+ 70",
            },
        ),
        (LP, {" right: - y - z <= -1\n": "", "End": "st\n y + z >= 1\nSemi-Continuous\nEnd"}),
        (LP, {" + 7": "\n\\* constant term = 7 *\\"}),
        (LP, {" x": " x[p[1]]", " y": " y[a[b[0],1],c[2]]", "left": "r[p[1]]"}),
        (LP, {"x + y >= 1": "x + y + 1 >= 2", "Subject To": "st\n none: 0 x >= 0\n >= -1"}),
        (LP, {"x + y >= 1": "+1 x\n+ 1 y >= 1", "- y - z <= -1": "y + z +1 >= 2"}),
        (LP, {"Binary": "Bounds\n 0 <= spare <= 5\n idle free\nBinary"}),
        (
            LP,
            {
                "* z +": "* z + 6 y * k - 3 k ^ 2 +",
                "2 y +": "- 4 y +",
                "+ 7": "+ 13",
                "Binary": "Bounds\n k = 2\nBinary",
            },
        ),
        (MPS, {}),
        (MPS, {"BOUNDS": "RANGES\n r left 1e30 right 1e+30\nBOUNDS"}),
        (MPS, {" x": " *x", " y": " $y", " z": " *", "left": "*l", "right": "$r", "rhs": "$"}),
        (MPS, {" x": " $", " y": " **", "left": "*l", "right": "$r", "rhs": "", "bnd": "$b"}),
        (MPS, {"\n": " $comment\n", "* A": "$A"}),
        (MPS, {"\n": "\n$comment\n$ x cost 1\n  * version 2\n  * y left 1\n*z left 1\n  ***\n"}),
        (MPS, {"QUADOBJ": " UP bnd $spare 4\nQUADOBJ", " G  left": " G  left\n E  empty"}),
        (
            MPS,
            {
                "A path": "Format: Free MPS",
                "rhs       cost                -7": "",
                "RHS": " k cost 7\nRHS",
                "QUADOBJ": " FX bnd k 1\nQUADOBJ",
            },
        ),
        (MPS, {"A path": "Format:     Fixed MPS", "-7": " 7"}),
        (MPS, {"\n": "  \r\n\r\n", "    ": "\t"}),
        (MPS, {"\n    ": "\n", "\n ": "\n", "ROWS": "rows", "G  left": "g left"}),
        (MPS, {"NAME          PATH\n": "", "rhs": "", "bnd": ""}),
        (MPS, {"QUADOBJ": "QSECTION cost", "x         z ": "z         x "}),
        (MPS, {"QUADOBJ": "QMATRIX\n z x 2"}),
        (
            MPS,
            {
                "QUADOBJ": "QUADOBJ\n z x 2",
                "A path": "Source: Pyomo MPS Writer\n* Format: Free MPS",
            },
        ),
        (MPS, {"ROWS\n": "OBJNAME\n cost\nROWS\n N other\n", "RHS\n": " z other 9\nRHS\n"}),
        (MPS, {" x ": " NAME ", " x\n": " NAME\n", " y": " RHS"}),
        (MPS, {"left ": "a row", "left\n": "a row\n", " x  ": " x 1", " x\n": " x 1\n"}),
        (MPS, {"0.1": "1D-1", "bnd       z": "bnd z 1.0", "-7": "-7 $ the constant"}),
        (MPS, {"COLUMNS\n": "COLUMNS\n M 'MARKER' 'INTORG'\n", " BV bnd       x": " UP bnd x 1"}),
    ],
)
def test_every_spelling_gives_the_same_problem_exactly(write, text, changes):
    found = read_problem(write(changed(text, changes)))
    assert found.format == ("lp" if text is LP else "mps")
    assert (found.problem.kind, found.problem.minimises) == ("cover", True)
    assert values(found.problem) == true_values(PATH, 7)


@pytest.mark.parametrize(
    "saved",
    [
        gzip.compress(MPS.encode(), mtime=0),
        LP.encode("utf-16"),
        MPS.replace("A path", "Chv\u00e1tal").encode("latin-1"),
        ("\\ENCODING=ISO-8859-1\n" + LP.replace(" x", " \u00e9")).encode("latin-1"),
    ],
)
def test_packed_and_in_other_encodings(write, saved):
    assert values(read_problem(write(saved)).problem) == true_values(PATH, 7)


@pytest.mark.parametrize(
    "changes",
    [
        {"ROWS": "OBJSENSE\n    MAX\nROWS"},
        {"ROWS": "OBJSENSE MAXIMIZE\nROWS"},
        {"NAME": "OBJSENSE\nMAX\nNAME"},
        {"* A path": "*SENSE:Maximize"},
    ],
)
def test_each_way_to_say_that_an_mps_file_maximises(write, changes):
    assert not read_problem(write(changed(MPS, changes))).problem.minimises


@pytest.mark.parametrize(
    ("written", "cost"),
    [
        ("5.000000000000e+00", 5),
        ("-5.000000000000e+00", -5),
        ("-5.000000000000e0", 5),
        ("-5.000000000000e10", 5 * 10**10),
    ],
)
def test_a_maximised_cost_has_its_own_sign_from_either_pulp(write, written, cost):
    head = "*SENSE:Maximize\nNAME m\nROWS\n N OBJ\n L r\nCOLUMNS\n x r 1\n"
    text = f"{head} x OBJ {written}\nRHS\n RHS r 1\nBOUNDS\n BV BND x\nENDATA\n"
    problem = read_problem(write(text)).problem
    assert (problem.minimises, values(problem)) == (False, {(0,): 0, (1,): cost})


@pytest.mark.parametrize(
    ("changes", "note"),
    [
        ({"* A path": "*SENSE:Maximize"}, "its comment *SENSE"),
        ({" G  left": " L  left", " L  right": " G  right"}, "the pack is minimised"),
        ({" G  left": " N  other\n G  left"}, "the objective is cost"),
        ({"COLUMNS\n": "COLUMNS\n M 'MARKER' 'INTORG'\n", " BV bnd       x\n": ""}, "read as 0-1"),
    ],
)
def test_where_solvers_differ_there_is_a_note(write, changes, note):
    assert [note in line for line in read_problem(write(changed(MPS, changes))).notes] == [True]


@pytest.mark.parametrize(
    ("name", "optimum"),
    [
        ("constant.mps", 9),
        ("star_name.mps", 2),
        ("unused_variable.mps", 2),
        ("empty_row.lp", 2),
        ("nested_name.lp", 2),
    ],
)
def test_files_in_the_layouts_of_other_tools(result_of, name, optimum):
    result = result_of("solve", Path(__file__).with_name("files") / name, "--no-relaxation")
    assert (result["status"], result["value"]) == ("optimal", optimum)


@pytest.mark.parametrize("text", [LP, MPS])
def test_a_name_in_a_legacy_encoding_is_refused(write, text):
    with pytest.raises(InputError, match=r"line [38]: this is not UTF-8"):
        read_problem(write(text.replace(" x", " \u00e9").encode("latin-1")))


@pytest.mark.parametrize("text", ["Maximize\nst", "\n max\n none:\n st"])
def test_the_objective_may_be_empty(write, text):
    problem = read_problem(write(f"{text}\n x + y <= 1\nbin\n x y\nend\n")).problem
    assert values(problem) == {(0, 0): 0, (0, 1): 0, (1, 0): 0}


def test_numbers_that_no_float_holds(write):
    long = 10**30 + 1
    text = changed(LP, {"0.1 x": f"{long} x", "4 x": f"{2 * long} x", "2 y ^": "2e-20 y ^"})
    found = values(read_problem(write(text)).problem)
    assert (found[1, 0, 1], found[0, 1, 0]) == (2 * long + 10, 9 + Fraction(1, 10**20))


@pytest.mark.parametrize(
    ("text", "changes", "message"),
    [
        (LP, {">= 1": ">= 2", "<= -1": "<= -3"}, "row left is >= 2, and not >= 1"),
        (LP, {"<= -1": "<= 1"}, "row right is <= 1, and not >= -1, <= -1 or = -1"),
        (LP, {"- y - z": "- y + z"}, "row right has the coefficient 1 for z"),
        (LP, {"left: x + y": "x + y + x"}, "row number 1 has the coefficient 2 for x"),
        (LP, {"<= -1": "= -1"}, "row right is a partition's, but those before it are a cover's"),
        (LP, {" x y z": " x"}, r"variable y is not binary, but continuous in \[0, inf\]"),
        (LP, {"Binary": "General"}, "variable x is not binary, but an integer"),
        (LP, {"Binary": "Bounds\n z = 0\nBinary"}, r"variable z .* in \[0, 0\]"),
        (LP, {"x + y >=": "x + y + 2 w[1] >="}, r"row left .* for w\[1\].*; variable w\[1\]"),
        (LP, {"x + y >=": "x + y + 1 >="}, "row left is >= 0"),
        (LP, {"x + y >=": "x + [ y * z ] >="}, "line 5: .* row left is quadratic"),
        (LP, {"Binary": "Lazy Constraints\n x + z <= 1\nBinary"}, "line 7: .* 'Lazy Constraints'"),
        (LP, {"End": "SOS\n s: S1:: x:1 y:2\nEnd"}, "SOS"),
        (LP, {"x + y >= 1": "1 <= x + y >= 1"}, "line 5: a range is written"),
        (LP, {"x + y >= 1": "x + y"}, "line 5: expected a row such as"),
        (LP, {"+ [": "+ 2 ["}, "line 3: expected a term"),
        (LP, {"+ 7": "+ 7 bin"}, "line 3: 'bin' is out of place"),
        (LP, {"0.1": "0,1"}, "line 3"),
        (LP, {"Minimize": "min:"}, "lp_solve"),
        (MPS, {"RHS\n": "RANGES\n r left 1\nRHS\n"}, "row left is >= 1 and <= 2"),
        (MPS, {"BOUNDS": "RANGES\n r right -2\nBOUNDS"}, "row right is >= -3 and <= -1"),
        (MPS, {" G ": " E ", "BOUNDS": "RANGES\n r left -2\nBOUNDS"}, "before it are a pack's"),
        (MPS, {" G ": " E ", "BOUNDS": "RANGES\n r left 2\nBOUNDS"}, "left is >= 1 and <= 3"),
        (MPS, {"rhs       cost": "rhs       left"}, "line 14: left has a duplicate RHS: 1 and -7"),
        (MPS, {"QUADOBJ": "QCMATRIX left"}, "row left is quadratic"),
        (MPS, {"QUADOBJ": "QUADOBJ\n z x 2"}, "line 21: the product of x and z comes twice"),
        (MPS, {"QUADOBJ": "QMATRIX"}, "not symmetric"),
        (MPS, {"QUADOBJ": "INDICATORS"}, "line 19: 'INDICATORS' is no section"),
        (MPS, {"y         right": "y         rihgt"}, "line 10: the row rihgt is not among"),
        (MPS, {"y         right": "x         right"}, "line 10: .* x do not stand together"),
        (MPS, {"y         right": "y         left "}, "duplicate"),
        (MPS, {"rhs       cost": "other     cost"}, "line 14: RHS has a duplicate set"),
        (MPS, {"bnd       z": "bnd       w"}, "variable z is not binary"),
        (MPS, {"bnd       z": "bnd z y"}, "line 18: 'y' is not a number"),
        (MPS, {"QUADOBJ": " FX bnd z 1\nQUADOBJ"}, "duplicate"),
        (MPS, {" BV bnd       z": " SC bnd z 1"}, "line 18: expected UP, .* not 'SC bnd z 1'"),
        (MPS, {"z         cost": "*z        csot"}, "line 11: the row csot is not among"),
        (MPS, {"0.1": "0,1"}, "line 8: '0,1' is not a number"),
        (MPS, {"ROWS": "OBJSENSE\n UP\nROWS"}, "line 4: expected one MIN or MAX"),
        (MPS, {"ENDATA\n": "ENDATA\nQUADOBJ\n x y 1\nENDATA\n"}, "goes on after ENDATA"),
    ],
)
def test_any_other_model_is_refused_by_name(write, text, changes, message):
    with pytest.raises(InputError, match=f"instance: .*{message}"):
        read_problem(write(changed(text, changes)))


@pytest.mark.parametrize(("text", "format"), [(LP, "lp"), (MPS, "mps")])
def test_a_file_cut_anywhere_is_refused(write, text, format):
    for length in range(len(text.rstrip())):
        with pytest.raises(InputError):
            read_problem(write(text[:length]), format)


@pytest.mark.parametrize("text", [LP, MPS])
def test_damage_gives_an_error_of_ours_or_a_model(write, text):
    rng, refused = random.Random(0), 0
    for _ in range(300):
        words = text.replace("\n", " \n ").split(" ")
        filled = [k for k, word in enumerate(words) if word]
        junk = ["", "\n", "nan", "inf", "1e999", "\0", "\u00e9" * 900, words[rng.choice(filled)]]
        words[rng.choice(filled)] = rng.choice(junk)
        try:
            assert read_problem(write(" ".join(words))).problem.n
        except InputError:
            refused += 1
    assert refused > 200


@pytest.mark.parametrize("kind", KINDS)
def test_our_own_export_reads_back_with_the_same_values(write, kind):
    for p in random_instances(30, kind, columns=5):
        p = Instance(kind, p.A, [Fraction(c, 3) for c in p.c], p.D)
        if p.solutions():
            problem = read_problem(write(lp_file.model("a claim", p))).problem
            assert (problem.kind, problem.minimises) == (kind, kind == "cover")
            assert values(problem) == true_values(p)


@pytest.mark.parametrize("sense", ["min", "max"])
@pytest.mark.parametrize("relation", [">=", "<=", "=", None])
@pytest.mark.parametrize("products", ["", "+ [ 6 x * z - 8 x * y ] / 2"])
def test_each_kind_is_solved_in_either_sense(write, result_of, sense, relation, products):
    if products:
        pytest.importorskip("pyscipopt")
    rows = f"x + y {relation} 1\n y + z {relation} 1\n" if relation else ""
    path = write(f"{sense}\n 2 x - y + 0.5 z {products} - 10\nst\n{rows}bin\n x y z\nend\n")
    known = values(read_problem(path).problem)
    best, sign = (min(known.values()), 1) if sense == "min" else (max(known.values()), -1)
    result = result_of("solve", path)
    assert (result["status"], result["sense"]) == ("optimal", sense)
    assert Fraction(result["value"]) == Fraction(result["bound"]) == best
    assert -1e-6 <= sign * (best - result["relaxation"]) < 3
    assert known[tuple(name in result["chosen_names"] for name in "xyz")] == best
    found = result_of("solve", path, "--method", "saxena-arora", "--variant", "boxed")
    assert sign * Fraction(found["bound"]) <= sign * best <= sign * Fraction(found["value"])


def test_drawn_costs_replace_the_constant_too(write, result_of):
    words = "--category", 2, "--method", "saxena-arora", "--no-relaxation"
    graph = write("p edge 3 2\ne 1 2\ne 2 3\n", "path.col")
    assert (
        result_of("solve", write(LP), *words)["value"] == result_of("solve", graph, *words)["value"]
    )


def test_the_airline_partition_of_miplib(data):
    problem = read_problem(data / "air03.mps.gz").problem
    assert (problem.kind, problem.minimises, problem.A.shape) == ("partition", True, (124, 10757))
    lp = linprog(problem.objective.c, A_eq=problem.A, b_eq=np.ones(problem.m))
    assert lp.fun == pytest.approx(338864.25)


def test_the_steiner_cover_of_miplib_has_one_row_too_many(data, write):
    with pytest.raises(InputError, match="row OB2 is >= 13"):
        read_problem(data / "stein27.mps")
    text = changed((data / "stein27.mps").read_text(), {" G  OB2": " N  OB2"})
    assert lp_value(problem := read_problem(write(text)).problem) == pytest.approx(9)
    assert problem.A.shape == read_problem(data / "data.27").problem.A.shape
