import bz2
import gzip
import io
import lzma
import random
from fractions import Fraction

import numpy as np
import pytest

from qspcheck.errors import InputError
from qspcheck.experiments.readers.instance import read_problem
from qspcheck.experiments.readers.matrix import read_matrix

ROWS = "3 4\n5 6 7 8\n2\n1 2\n2\n2 3\n3\n1 3 4\n"
RAIL = "3 4\n5 2 1 3\n6 2 1 2\n7 2 2 3\n8 1 3\n"
GRAPH = "p edge 4 3\ne 1 2\ne 2 3\ne 3 4\n"
COVER = ([[1, 1, 0, 0], [0, 1, 1, 0], [1, 0, 1, 1]], [5, 6, 7, 8])
PATH = ([[1, 1, 0, 0], [0, 1, 1, 0], [0, 0, 1, 1]], [1, 1, 1, 1])
TRIPLES = "4 3\n1 2 3\n2 3 4\n1 3 4\n"
SETS = "p hs 4 3\n1 2\n2 3\n1 3 4\n"
SAMPLES = {
    "rows": (ROWS, COVER),
    "rail": (RAIL, COVER),
    "dimacs": (GRAPH, PATH),
    "steiner": (TRIPLES, ([[1, 1, 1, 0], [0, 1, 1, 1], [1, 0, 1, 1]], [1, 1, 1, 1])),
    "pace": ("p td 4 3\n1 2\n2 3\n3 4\n", PATH),
}
SAVED_AS = {
    "clean": lambda text: text,
    "crlf": lambda text: text.replace("\n", "  \r\n"),
    "bom": lambda text: "\ufeff" + text,
    "utf-16": lambda text: text.encode("utf-16"),
    "comments": lambda text: "c caf\u00e9\n# 1 2\n% p\n" + text.replace("\n", " # x\nc 9\n"),
    "comments in cp1252": lambda text: f"c Chv\u00e1tal\n{text}# \u20ac\n".encode("cp1252"),
    "blank lines": lambda text: "\n \n" + text.replace("\n", "\n\n"),
    "tabs": lambda text: text.replace(" ", "\t"),
    "hard spaces": lambda text: text.replace(" ", "\u00a0"),
    "no last newline": str.rstrip,
    "gzip": lambda text: gzip.compress(text.encode("utf-16")),
    "gzip in two members": lambda text: b"".join(
        gzip.compress(t.encode()) for t in (text[:5], text[5:])
    ),
    "bzip2": lambda text: bz2.compress(text.encode()),
    "xz": lambda text: lzma.compress(text.encode(), preset=0),
}


def exactly(scaled):
    return (scaled.numerators.astype(object) * Fraction(1, scaled.denominator)).tolist()


def content(path, format=None):
    problem = read_problem(path, format).problem
    return problem.A.toarray().tolist(), exactly(problem.c)


@pytest.mark.parametrize("form", SAVED_AS)
@pytest.mark.parametrize("format", SAMPLES)
def test_a_file_reads_the_same_however_it_was_saved(write, format, form):
    text, expected = SAMPLES[format]
    path = write(SAVED_AS[form](text))
    assert (read_problem(path).format, content(path)) == (format, expected)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (GRAPH.replace("edge", "col"), PATH),
        (GRAPH.replace("e 1 2", "E +1 02"), PATH),
        (SETS, (COVER[0], [1, 1, 1, 1])),
        ("p tw 4 4\n1 2\n2 3\n3 2\n3 4", PATH),
        ("p ds 3 1\n1 2\n", ([[1, 1, 0], [1, 1, 0], [0, 0, 1]], [1, 1, 1])),
        (GRAPH + "e 2 1\ne 3 4\n", PATH),
        (GRAPH.replace("4 3", "4 5") + "e 2 1\ne 3 4\n", PATH),
        ("p edge 2 1\nn 2 3/2\ne 2 2\n", ([[0, 1]], [1, Fraction(3, 2)])),
        ("p edge 2 1\n N 1 2E1\ne 1 2\nn +2 3", ([[1, 1]], [20, 3])),
        (ROWS.replace("\n", " "), COVER),
        (RAIL.replace("\n", " "), COVER),
        (ROWS.replace("3\n1 3 4", "4\n1 3 4 3"), COVER),
        (ROWS.replace("7 8", "7 2147483648"), (COVER[0], [5, 6, 7, 2**31])),
        ("p td 50000 1\n50000 49999\n", ([[0] * 49998 + [1, 1]], [1] * 50000)),
        (ROWS.replace("5 6", "0.1 -6"), (COVER[0], [Fraction(1, 10), -6, 7, 8])),
    ],
)
def test_other_spellings(write, text, expected):
    assert content(write(text)) == expected


def test_tiny_files_are_never_taken_for_the_other_or_library_format(write):
    rng, read = random.Random(0), 0
    for _ in range(300):
        m, n = rng.randint(1, 3), rng.randint(1, 3)
        A = np.array([[rng.random() < 0.7 for _ in range(n)] for _ in range(m)], dtype=int)
        c = [rng.randint(1, 2) for _ in range(n)]
        by_row = [[sum(row), *np.flatnonzero(row) + 1] for row in A]
        by_column = [[c[j], sum(A[:, j]), *np.flatnonzero(A[:, j]) + 1] for j in range(n)]
        for format, lines in (("rows", [c, *by_row]), ("rail", by_column)):
            path = write("\n".join(" ".join(map(str, line)) for line in [[m, n], *lines]))
            assert content(path, format) == (A.tolist(), c)
            try:
                assert content(path) == (A.tolist(), c)
                read += 1
            except InputError as error:
                assert "--format" in str(error)
    assert read > 590


def test_a_file_that_fits_both_formats_asks_which(write):
    path = write("2 2 1 1 1 1 1 2")
    with pytest.raises(InputError, match="--format rows or --format rail"):
        read_problem(write("2 2 2 1 1 1 1 1", "both"))
    assert content(path) == ([[1, 0], [0, 1]], [1, 1])


@pytest.mark.parametrize("format", SAMPLES)
def test_a_file_cut_anywhere_is_refused(write, format):
    text = SAMPLES[format][0].rstrip()
    for length in range(len(text)):
        with pytest.raises(InputError):
            read_problem(write(text[:length]))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (TRIPLES[:-5], "run out before the end of row 3 of 3 .read as --format steiner"),
        (TRIPLES.replace("1 3 4", "1 3 5"), "line 4: column 5 is out of range"),
        (TRIPLES.replace("1 3 4", "1 3 3"), "line 4: a triple has a column twice"),
        (SETS[:-6], "promises 3 sets, but the file has 2; it looks cut off"),
        (SETS.replace("2 3", "0 3"), "line 3: vertex 0 is out of range"),
        (SETS.replace("hs", "td"), "line 4: an edge 'U V' has just two vertices"),
        ("p hs 4 999999999999\n", "sets is 9+, but must be from 1 to 5,000,000"),
        ("3 4\n5 6", "run out before the end of row 1 of 3"),
        (gzip.compress(ROWS.encode(), mtime=0)[:-9], "compressed file is cut off.*EOFError"),
        (gzip.compress(ROWS.encode(), mtime=0)[:-8] + bytes(8), "cut off or damaged.*BadGzipFile"),
        (b"PK\x03\x04", "zip or tar archive"),
        (ROWS[:-5], "run out before the end of row 3 of 3"),
        (RAIL[:-6], "run out before the end of column 4 of 4"),
        (GRAPH[:-6], "promises 3 edges, but the file has 2; it looks cut off"),
        (GRAPH + "e 1 4\n", "promises 3 edges, but the file has 4"),
        (ROWS + "1\n2\n", "line 9: more numbers follow"),
        (ROWS.replace("1 3 4", "1 3 5"), "line 8: column 5 is out of range"),
        (ROWS.replace("1 3 4", "0 3 4"), "line 8: column 0 is out of range"),
        (RAIL.replace("8 1 3", "8 1 4"), "line 5: row 4 is out of range"),
        ("c x\n" + GRAPH.replace("e 3 4", "e 3 5"), "line 5: vertex 5 is out of range"),
        (GRAPH + "n 1 2\nn 5 2\n", "line 6: the vertex is 5, but must be from 1 to 4"),
        (GRAPH[:-3], "line 4: expected an edge .* may be cut off"),
        (ROWS.replace("7", "seven"), "line 2: 'seven' is not a number"),
        (ROWS.replace("7", "-."), "line 2: '-.' is not a number"),
        (ROWS.replace("7", "7" * 17), "at most 15 digits"),
        (ROWS.replace("2\n2 3", "-2\n2 3"), "row 2 cannot have -2 entries"),
        ("999999999999 4\n1", "rows is 9+, but must be from 1 to 5,000,000"),
        ("4 " + "9" * 5000, "at most 15 digits"),
        ("9 3000000\n1 2 1 2\n1 2 2 3\n", "columns is 3000000, but must be from 1 to 2,000,000"),
        ("p edge 4 999999999999\n", "edges is 9+, but must be from 1 to"),
        ("e 1 2\n", "expected the header"),
        ("p cnf 4 3\n", "a header such as 'p edge N M'"),
        ("<html>", "begins with '<html>'"),
        ("# nothing\n", "empty"),
        ('{"kind": "cover", "A": [[1]], "start": [0]}', "start is not a feasible point"),
    ],
)
def test_errors_name_the_file_and_the_cause(write, text, message):
    with pytest.raises(InputError, match=f"instance: .*{message}"):
        read_problem(write(text))


@pytest.mark.parametrize(
    "saved", [b"c \xe1\np td 2 1\n1\xa02\n", b'{"kind": "cover",\n"A": [[1]],\n"by": "# \xe1"}']
)
def test_outside_a_comment_a_legacy_encoding_is_refused(write, saved):
    with pytest.raises(InputError, match="instance: line 3: this is not UTF-8"):
        read_problem(write(saved))


@pytest.mark.parametrize(
    ("header", "line", "count"),
    [
        ("p edge 2 1", " e 1 2", 10_000_001),
        ("p edge 2 1", "n 1 2", 2_000_001),
        ("p td 2 1", "\t1 2", 10_000_001),
    ],
)
def test_too_many_lines_are_refused_before_they_are_parsed(write, header, line, count):
    # Parsing would stop at the second line, with another message.
    with pytest.raises(InputError, match=f"there are {count:,} .* past the limit"):
        read_problem(write(f"{header}\n?\n" + f"{line}\n" * count))


D = [[1, Fraction(-5, 2)], [Fraction(1, 10), 4]]


def npy(array, **options):
    np.save(file := io.BytesIO(), array, **options)
    return file.getvalue()


@pytest.mark.parametrize(
    "saved",
    [
        "1,-2.5\n0.1,4\n",
        "\ufeff1, -5/2\r\n1e-1, 4,\r\n,,\r\n",
        "sep=;\n1;-2,5\n0,1;4",
        '"1","-2,5"\n"0,1","4"',
        "# D\n1.0e+00 -2.5e+00\n1.0e-01 4.0e+00",
        "My matrix\nx1\tx2\n1\t-2.5\n0.1\t4",
        ",Rome,Oslo\nRome,1,-2.5\nOslo,0.1,4",
        "A40,A7\n1,-2.5\n0.1,4",
        ",0,1\n0,1,-2.5\n1,0.1,4",
        '"","V1","V2"\n"1",1,-2.5\n"2",0.1,4',
        npy(np.array(D, dtype=float)),
        npy(np.asfortranarray(np.array(D, dtype=np.float32))),
    ],
)
def test_D_is_read_exactly(write, saved):
    assert exactly(read_matrix(write(saved), 2)) == D


@pytest.mark.parametrize("saved", ["1.125,0\n0,1", "1,125;0\n0;1,0", "1.125;0\n0;1.0"])
def test_three_decimals_are_read_where_the_file_shows_its_decimal_mark(write, saved):
    assert exactly(read_matrix(write(saved), 2)) == [[Fraction(9, 8), 0], [0, 1]]


def test_huge_entries_of_D_do_not_wrap(write):
    assert exactly(read_matrix(write(npy(np.array([[2**63 + 1]], np.uint64))), 1)) == [[2**63 + 1]]


@pytest.mark.parametrize(
    ("saved", "message"),
    [
        ("1,2\n", r"D has the shape \(1, 2\), but the instance needs \(2, 2\)"),
        ("1,2,3\n4,5,6\n7,8,9", "line 1: the instance has 2 columns, but this row has 3"),
        ("```\n5,2\n3,4\n```", "line 4: .* this row has 1"),
        ("1,2\n3\n", "line 2: .* this row has 1"),
        ("1,x\n3,4", "line 1: entry 2 is 'x'"),
        ("1,2\nnan,4", "line 2: entry 1 is 'nan'"),
        ("1;1,234\n3;4", "thousands or decimals"),
        ("1;1.234\n3;4", "thousands or decimals"),
        ("1\t1.234\n3,5\t4", "thousands or decimals"),
        ("x2,x1\n1,2\n3,4", "the label 'x2' comes before 'x1'"),
        ("V1,1,2\nV0,3,4", "the label 'V1' comes before 'V0'"),
        (",Oslo,Rome\nRome,1,2\nOslo,3,4", "both as Oslo, Rome and as Rome, Oslo"),
        ("#N/A,2\n3,4", "line 1: entry 1 is '#N/A'"),
        (npy(np.eye(3)), r"shape \(3, 3\)"),
        (npy(np.eye(2))[:-3], "cut off"),
        (npy(np.eye(2))[:20], "cut off"),
        (npy(np.eye(2) * 1j), "real numbers"),
        (npy(np.full((2, 2), np.inf)), "row 1, entry 1 is inf"),
        (npy(np.eye(2, dtype=object), allow_pickle=True), "no plain array"),
        (b"PK\x03\x04", "archive"),
    ],
)
def test_a_bad_D_is_refused(write, saved, message):
    with pytest.raises(InputError, match=message):
        read_matrix(write(saved), 2)
