import codecs
import json
from fractions import Fraction

import pytest

from qspcheck import Case, Instance
from qspcheck.errors import InputError
from qspcheck.inputs.instance_file import read_instance
from tests.claiming import STORED

CLEAN = '{"kind": "cover",\n "A": [[1, 1]],\n "c": ["1/10", "3/4"],\n "D": [[1, 0], [0, 100]]}\n'
EXPECTED = Case(Instance("cover", [[1, 1]], [Fraction(1, 10), Fraction(3, 4)], [[1, 0], [0, 100]]))


def read(tmp_path, content):
    path = tmp_path / "instance.json"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_instance(path)


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        *(
            CLEAN.encode(name)
            for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")
        ),
        codecs.BOM_UTF16_BE + CLEAN.encode("utf-16-be"),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.upper(),
        CLEAN.lower(),
        CLEAN.replace('"cover"', '" Covering"'),
        CLEAN.replace('"1/10"', "0.1").replace('"3/4"', '" 3 / 4"'),
        CLEAN.replace("[[1, 1]]", "[[1.0, true]]").replace("100", "1e2"),
        CLEAN.replace("{", '{"comment": "{{{{{{{{{{{{{{{{{{{{", "n": 2, '),
    ],
)
def test_files_as_people_save_them(tmp_path, content):
    assert read(tmp_path, content) == EXPECTED


def test_missing_costs_are_zero(tmp_path):
    case = read(tmp_path, '{"kind": "pack", "A": [[1, 1]], "D": null, "start": [0.5, 0]}')
    assert case == Case(Instance("pack", [[1, 1]], [0, 0], [[0, 0]] * 2), (Fraction(1, 2), 0))


def test_weights_and_b_are_read(tmp_path):
    case = read(tmp_path, '{"kind": "pack", "A": [[3, 0.5]], "B": ["7/2"]}')
    assert (case.p.A, case.p.b) == (((3, Fraction(1, 2)),), (Fraction(7, 2),))


def test_a_stored_counterexample_is_read_too():
    assert read_instance(STORED[0]).to_json() == json.loads(STORED[0].read_text())["instance"]


def with_matrix(A, kind="cover"):
    return json.dumps({"kind": kind, "A": A})


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (with_matrix([[1, 1], [1]]), "row 2 of A has 1 entries, but 2 are needed"),
        (with_matrix([[1, -2]]), "row 1 of A, entry 2 is -2"),
        (CLEAN.replace("{", '{"b": [3], '), "infeasible: no 0-1 vector has Ax >= b"),
        (CLEAN.replace("{", '{"b": 2, '), "b must be a list"),
        (with_matrix([[1, 1], [0, 0]]), "infeasible: row 2 of A is all zero"),
        (with_matrix([[1, 1, 0], [1, 0, 1], [0, 1, 1]], "partition"), "infeasible: no 0-1 vector"),
        (with_matrix([[1] * 17]), "17 columns, past the limit of 16"),
        (with_matrix([[1]] * 101), "101 rows, past the limit of 100"),
        (CLEAN.replace("100", "NaN"), "row 2 of D, entry 2 is 'NaN'"),
        (CLEAN.replace("100", "-Infinity"), "row 2 of D, entry 2 is '-Infinity'"),
        (CLEAN.replace("100", "1e999999999"), "row 2 of D, entry 2 .* limit of 100 digits"),
        (CLEAN.replace("100", "9" * 5000), "row 2 of D, entry 2 .* limit of 100 digits"),
        (CLEAN.replace(', "3/4"', ""), "c has 1 entries, but 2"),
        (CLEAN.replace('"3/4"', "3/4"), "line 3, column 17"),
        (CLEAN.replace('"3/4"', '"0,75"'), "c, entry 2 is '0,75'"),
        (CLEAN.replace('"D"', '"Q"'), "unknown key 'q'"),
        (CLEAN.replace('"D"', '"C"'), "given twice"),
        (CLEAN.replace('"D"', '"c"'), "given twice"),
        (CLEAN.replace('"kind": "cover",', ""), '"kind" is missing'),
        (CLEAN.replace("{", '{"start": [0, 0], '), "start is not a feasible point"),
        ("// exported\n" + CLEAN, "line 1, .*JSON has no comments"),
        ("[1]", "expected one object"),
        ("", "empty"),
        ("[" * 100_000, "nested past the limit of 16"),
        (" " * 1_000_001, "past the limit of 1,000,000 bytes"),
        (CLEAN.replace("cover", "cov\xe9r").encode("latin-1"), "line 1: this is not UTF-8"),
    ],
    ids=lambda value: repr(value[:20]),
)
def test_errors_name_the_file_the_place_and_the_cause(tmp_path, content, message):
    with pytest.raises(InputError, match=f"instance.json.*{message}"):
        read(tmp_path, content)
