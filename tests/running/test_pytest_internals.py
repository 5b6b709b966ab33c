"""A pytest whose private parts have moved breaks no ordinary test, and a claim says why."""

import re
from types import SimpleNamespace

import pytest

from qspcheck import pytest_internals
from tests.claiming import HEADER, ROOT, TRUE_CLAIM

# pytest keeps its own references, so only we notice.
MOVER = """
import sys, types
sys.modules["_pytest.debugging"] = types.ModuleType("moved")
"""


def test_a_moved_part_harms_nothing_that_does_not_need_it(pytester):
    pytester.makepyfile(
        mover=MOVER, test_plain="def test_plain(): pass", test_mine=HEADER + TRUE_CLAIM
    )
    options = "--claims-effort=quick", "--claims-engines=prove"
    pytester.runpytest_subprocess("-p", "mover", *options).assert_outcomes(passed=2)


@pytest.mark.parametrize(
    "use",
    [
        lambda: pytest_internals.tests_of(SimpleNamespace(), "f", print),
        lambda: pytest_internals.tests_of(SimpleNamespace(_genfunctions=lambda f: []), "f", print),
        lambda: pytest_internals.set_up_like(SimpleNamespace()),
    ],
)
def test_a_part_that_is_missing_or_changed_is_named(use):
    with pytest.raises(pytest_internals.UnsupportedPytest, match=r"_genfunctions|_fixtureinfo"):
        use()


def test_one_file_holds_all_that_is_private_to_pytest():
    private = re.compile(r"(from|import) _pytest|\b(_pytest\.|_genfunctions|_fixtureinfo|_tw)\b")
    sources = (ROOT / "qspcheck").rglob("*.py")
    users = [path.name for path in sources if private.search(path.read_text(encoding="utf-8"))]
    assert users == ["pytest_internals.py"]
