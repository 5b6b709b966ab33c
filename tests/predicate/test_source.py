"""The code that the engines run is that of the user's own function, or else they say so."""

import os
import subprocess
import sys

import pytest

from qspcheck.predicate import judge
from qspcheck.predicate.source import source_of
from qspcheck.predicate.vouched import library_of
from strategies import covering
from tests.claiming import CASES, claims_of, imported, verdict_of, verdict_on

SMALL = covering("nonnegative", "zero", max_rows=2, max_columns=2)
ORDINARY = claims_of(CASES / "ordinary_python.py")


@pytest.mark.parametrize("name", ORDINARY)
def test_ordinary_python_gets_the_right_verdict(name):
    verdict = verdict_on(ORDINARY[name], examples=300)
    if name == "gram_matrix_is_psd":
        assert "eigvalsh" in verdict.error and "rounded" in verdict.error
    else:
        assert verdict.passed, verdict.error


def test_dead_code_elsewhere_in_the_file_changes_nothing():
    assert verdict_on(claims_of(CASES / "dead_code.py")["plainly_false"]).verdict == "refuted"


def test_numpy_slices_and_generators_are_proved_on_every_python():
    proofs = [verdict_on(made).proof.size for made in claims_of(CASES / "python_3_14.py").values()]
    assert proofs == [(2, 2)] * 3


def test_lambdas_of_one_line_are_told_apart():
    first, second, outer = lambda p: 1, lambda p: 2, lambda p, f=lambda: 3: lambda: (4, lambda: 5)
    found = [first, second, outer.__defaults__[0], outer(0), outer(0)()[1], outer]
    bodies = [source_of(f).node.body for f in found]
    assert [getattr(body, "value", type(body).__name__) for body in bodies] == [
        *(1, 2, 3, "Tuple", 5, "Lambda")
    ]


class Private:
    __rate = 3

    def scaled(self):
        return lambda k: k * self.__rate


def test_the_class_that_mangles_a_functions_names_is_known():
    functions = Private.scaled, Private().scaled(), test_lambdas_of_one_line_are_told_apart
    assert [source_of(function).owner for function in functions] == ["Private", "Private", None]


def test_a_file_that_has_changed_since_its_import_is_not_believed(tmp_path):
    path = tmp_path / "edited.py"
    path.write_text("def stated(p):\n    return p.optimum() <= 7\n")
    function = imported(path).stated
    path.write_text("def stated(p):\n    return p.optimum() >= 0 - 0\n")
    verdict = verdict_of(function, SMALL)
    assert verdict.verdict == "refuted" and "could not be read" in verdict.evidence


def test_a_users_module_with_the_name_of_a_library_is_the_users(tmp_path, monkeypatch):
    (tmp_path / "code.py").write_text("def third(k):\n    return k / 3\n")
    monkeypatch.setitem(sys.modules, "code", module := imported(tmp_path / "code.py"))
    assert library_of("code") is None and library_of("json") == "json"
    assert verdict_of(lambda p: module.third(p.c[0]) * 3 == p.c[0], SMALL).proof.size == (2, 2)


def test_asserts_are_kept_under_dash_o():
    script = (
        "from under_dash_o import *; from qspcheck import check\n"
        "print(check(optimum_is_nonnegative, effort='quick').verdict)\n"
        "@claim(covering())\ndef typed_in(p): assert False\n"
        "print(check(typed_in, effort='quick').error)"
    )
    run = subprocess.run(
        [sys.executable, "-B", "-O", "-c", script],
        env={**os.environ, "PYTHONPATH": os.pathsep.join([str(CASES), *sys.path])},
        capture_output=True,
        text=True,
    )
    assert run.stdout.startswith("refuted\n"), run.stderr
    assert "drop -O" in run.stdout or sys.version_info >= (3, 13)


def test_an_untested_python_is_named_in_the_evidence(monkeypatch):
    monkeypatch.setattr(judge, "TESTED_PYTHONS", ())
    assert "was not tested on Python 3." in verdict_of(lambda p: p.n > 0, SMALL).evidence
