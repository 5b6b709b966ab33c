"""Files for --D whose first lines say how to read the rest."""

import gzip
from fractions import Fraction
from io import BytesIO

import numpy as np
import pytest
from scipy.io import mmwrite
from scipy.sparse import coo_array

from qspcheck.errors import InputError
from qspcheck.experiments.readers.matrix import read_matrix

HEADER = "%%MatrixMarket matrix coordinate integer general\n"
CORNERS = HEADER + "3 3 2\n1 1 5\n3 3 5\n"
TABLE = "3,3,2\n1,1,5\n3,3,5\n"


def entries(path, n=3, variables=()):
    D = read_matrix(path, n, variables)
    return (D.numerators.astype(object) * Fraction(1, D.denominator)).tolist()


def test_a_list_of_entries_is_not_taken_for_a_table(write, result_of, quadratic_solver):
    words = "--D", write(CORNERS, "D"), "--solver", quadratic_solver, "--no-relaxation"
    assert result_of("solve", write("p edge 3 2\ne 1 2\ne 2 3\n"), *words)["value"] == 1


@pytest.mark.parametrize("precision", [None, 17])
@pytest.mark.parametrize("stored", [np.array, coo_array])
@pytest.mark.parametrize("symmetry", ["general", "symmetric", "skew-symmetric"])
def test_what_scipy_writes_reads_back_exactly(write, symmetry, stored, precision):
    B = np.random.default_rng(0).integers(-3, 4, (5, 5))
    tenths = {"general": B, "symmetric": B + B.T, "skew-symmetric": B - B.T}[symmetry]
    mmwrite(file := BytesIO(), stored(tenths / 10), symmetry=symmetry, precision=precision)
    assert entries(write(file.getvalue()), 5) == (tenths.astype(object) * Fraction(1, 10)).tolist()


@pytest.mark.parametrize(
    "saved",
    [
        CORNERS.rstrip(),
        CORNERS.upper().replace("\n", " \r\n\r\n"),
        "\n% Chv\u00e1tal\n".encode("latin-1") + CORNERS[1:].encode(),
        CORNERS.replace("1 1 5", "% a comment\n1\t1\t+5.0"),
        CORNERS.replace("general", "symmetric").encode("utf-16"),
        gzip.compress(CORNERS.encode(), mtime=0),  # The time would be in the test's id.
    ],
)
def test_other_spellings(write, saved):
    assert entries(write(saved)) == [[5, 0, 0], [0, 0, 0], [0, 0, 5]]


def test_a_pattern_has_ones_and_long_numbers_stay_whole(write):
    pattern = "%%MatrixMarket matrix coordinate pattern symmetric\n2 2 1\n2 1\n"
    assert entries(write(pattern), 2) == [[0, 1], [1, 0]]
    assert entries(write(f"{HEADER}1 1 1\n1 1 {10**30 + 1}"), 1) == [[10**30 + 1]]
    assert entries(write(f"{HEADER}1 1 0\n"), 1) == [[0]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CORNERS.replace("3 3 2", "4 4 2"), r"line 2: D has the shape \(4, 4\)"),
        (CORNERS.replace("3 3 2", "3 3 3"), "cut off after 2 entries"),
        (CORNERS.replace("3 3 2", "3 3 1"), "line 4: expected the end of the file"),
        (CORNERS.replace("1 1 5", "0 0 5"), "line 3: the row is 0, but must be from 1 to 3"),
        (CORNERS.replace("1 1 5", "1 1 5.5"), "line 3: '5.5' is no integer"),
        (CORNERS.replace("1 1 5", "1 1 5,5"), "line 3: '5,5' is not a number"),
        (CORNERS.replace("1 1 5", "1 1 5 7"), "line 3: this line has too many or too few"),
        (CORNERS.replace("1 1 5", "3 3 5"), "line 4: this entry is given twice"),
        (HEADER.replace("general", "symmetric") + "3 3 2\n1 2 5\n2 1 5\n", "only one triangle"),
        (CORNERS.replace("general", "skew-symmetric"), "no entry on its diagonal"),
        (CORNERS.replace("integer", "complex"), "then integer or real or pattern"),
        (CORNERS.replace("general", "general symmetric"), "then general or symmetric"),
        (CORNERS.replace(" general", ""), "then general or symmetric"),
        (f"%%MatrixMarket\n{TABLE}", "begins with %%MatrixMarket matrix"),
        (f"# name: D\n# type: sparse matrix\n# nnz: 3\n{TABLE}", "sparse .* from Octave"),
        (f"# vartype=BINARY\n{TABLE}", "entries from dimod; give D as a full table"),
        (f"% sym weighted\n% 3 3 3\n{TABLE}", "edge list from KONECT"),
        (f"# Nodes: 3 Edges: 3\n{TABLE}", "edge list from SNAP"),
        (f"# i j value\n{TABLE}", "those of a list of entries"),
        (f"row,col,data\n{TABLE}", "those of a list of entries"),
        (f"c,b,a\n{TABLE}", "'c' comes before 'b'"),
        (f"# x3,x2,x1\n{TABLE}", "'x3' comes before 'x2'"),
    ],
)
def test_what_would_be_misread_is_refused(write, text, message):
    with pytest.raises(InputError, match=message):
        read_matrix(write(text), 3)


def test_a_matrix_market_file_that_lost_its_header(write):
    with pytest.raises(InputError, match="begins with %%MatrixMarket matrix"):
        read_matrix(write(CORNERS.removeprefix(HEADER), "D.mtx"), 3)


@pytest.mark.parametrize("header", ["# x1,x2,x3", "i,j,k", "% my own costs", "# type: matrix"])
def test_a_harmless_header_is_skipped(write, header):
    assert entries(write(f"{header}\n{TABLE}"))[0] == [3, 3, 2]


def test_D_must_be_in_the_order_of_a_models_variables(write):
    shuffled = ("x2", "x1", "x3")
    assert entries(write(f"x2,x1,x3\n{TABLE}"), 3, shuffled)[0] == [3, 3, 2]
    for text in (TABLE, CORNERS):
        with pytest.raises(InputError, match="'x2' comes before 'x1', but D is read by position"):
            read_matrix(write(text), 3, shuffled)
    with pytest.raises(InputError, match="both as a, b, c and as b, a, c"):
        read_matrix(write(f"a,b,c\n{TABLE}"), 3, ("b", "a", "c"))
