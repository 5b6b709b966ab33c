"""A constant has one value for all that hold it, or the verdict is not exact and names it."""

import sys
import textwrap

import pytest

from qspcheck import Instance
from qspcheck.predicate.constants.rerun import own_contents
from qspcheck.predicate.vouched import library_of
from qspcheck.running.variants import variants
from strategies import covering
from tests.claiming import CASES, claims_of, imported, verdict_of, verdict_on

HEADER = """\
import collections, dataclasses, enum, functools, json, math, pathlib, typing
import numpy as np
from fractions import Fraction
from qspcheck import Instance, claim
from qspcheck.strategies import number, unconstrained
import settings_of_mine as other

ONE = unconstrained(D="zero", max_columns=1)
STEPS = int(0.3 / 0.1)
"""
OTHER = """\
K = int(0.3 / 0.1)
RANK = int(__import__("numpy").linalg.eigvalsh([[2.5]])[0] * 0.4)
GRID = []
for k in range(11):
    if k * 0.1 <= 0.3:
        GRID.append(k)
def tenths(x):
    return int(x / 0.1)
"""


@pytest.fixture
def verdict(tmp_path, monkeypatch):
    def of(setup, statement):
        (other := tmp_path / "settings_of_mine.py").write_text(OTHER)
        monkeypatch.setitem(sys.modules, other.stem, imported(other))
        stated = f"\n@claim(ONE)\ndef stated(p):\n    return {statement}\n" if statement else ""
        (path := tmp_path / "mine.py").write_text(HEADER + textwrap.dedent(setup) + stated)
        return verdict_on(claims_of(path)["stated"], ["sweep", "prove"], examples=5)

    return of


MADE = """
    def make({}):
        {}
        @claim(ONE)
        def stated(p):
            return k == STEPS
    make({})
"""
CSV = """
    import csv
    T = {{}}
    for r in csv.reader(["3,0.29"]):
        T[int(r[0])] = {}
"""
AGREE = [
    ("from settings_of_mine import K", "K == other.K == 3"),
    ("from settings_of_mine import K as J, GRID", "J == GRID[-1] == 3 == len(other.GRID) - 1"),
    ("def f():\n    from settings_of_mine import K as J\n    return J", "f() == STEPS == 3"),
    ("def f():\n    from settings_of_mine import GRID\n    return GRID\nL = f()", "L == f()"),
    ("from settings_of_mine import *", "K == 3 == tenths(0.3)"),
    ("V = np.arange(3) / 49\nW = V.sum()", "V[1] * 49 == 1 and W * 49 == 3"),
    ("V = (np.array([0.3]) / 0.1).astype(int)", "V[0] == 3"),
    ("def make(k):\n    h = int(k / 2)\n    return lambda: h\nf = make(5)", "f() == 2"),
    ("LONG = 10**5000 * STEPS", "LONG % 10**5001 // 10**5000 == 3"),
    ("f = functools.partial(lambda k, j: k / j, j=49)", "f(1) * 49 == 1"),
    ("J = other.K * 2", "J == 6"),
    ("J = other.tenths(0.3)", "J == 3"),
    ("L = []\nL.append(STEPS)", "L == [STEPS] == [3]"),
    ("L = list()\nfor k in range(STEPS): L += [k]", "len(L) == 3"),
    ("L = []\ndef add(x): L.append(int(x / 0.1))\nadd(0.3)", "L == [3]"),
    ("T = {}\nT['k'] = (STEPS, 0.1)", "T['k'] == (3, 1 / 10)"),
    ("E = tuple(range(2, STEPS))", "E == (2,) and tuple([]) == ()"),
    ("S = {k for k in range(9) if k * 0.1 <= 0.3}", "3 in S"),
    ("S = {0.1, 0.2, 0.7}", "sum(S) == 1"),
    ("class C:\n    d = collections.deque([0.1])", "C.d[0] * 3 == 0.3"),
    ("k, x = 0, 0\nwhile x < 1:\n    k, x = k + 1, x + 0.1", "k == 10"),
    ("if 0.1 + 0.2 == 0.3:\n    X = 0.5\nelse:\n    X = 0.25\nY = 0.25", "X == 2 * Y"),
    ("WORD = 'yes' if 0.1 + 0.2 == 0.3 else 'no'", "WORD == 'yes'"),
    ("def f(): return f.hypothesis_rate\nf.hypothesis_rate = 0.1", "f() * 3 == 0.3"),
    ("D = json.loads('[1, 2]')\nP = pathlib.Path('a') / 'b'\nN = len(str(P))", "D[1] + 1 == N"),
    ("D = json.loads('[0.1, [3]]')\nL = D[1]", "D[0] * L[0] == 0.3"),
    (CSV.format("float(r[1])"), "T[3] * 100 == 29"),
    ("L = json.loads('[1]')\nif __name__ == '__main__':\n    L = [1 / 3]", "L == [1]"),
    ("L = [other.tenths(k) for k in range(30000)]\nJ = other.tenths(0.3)", "J == 3"),
]


@pytest.mark.parametrize(("setup", "true"), AGREE)
def test_all_holders_have_the_value_that_was_meant(verdict, setup, true):
    found = verdict(setup, true)
    assert (found.verdict, found.exact) == ("holds", True), found.error or found.evidence
    assert found.proof


BOUNDED = """
    @claim(ONE, forall={"t": number(0, STEPS)})
    def stated(p, t):
        return t < 3
"""
NOT_EXACT = [
    ("def f(k=STEPS): return k", "f() == STEPS", "STEPS"),
    ("def f(*, k=STEPS + 1): return k", "f() == 3", "STEPS"),
    ("def f(k=int(0.7 / 0.1)): return k", "f() == 6", "f"),
    ("@functools.cache\ndef f(k=STEPS): return k", "f() == STEPS", "STEPS"),
    ("def make(k): return lambda: k\nf = make(STEPS)", "f() == STEPS", "STEPS"),
    ("class C:\n    k = STEPS", "C.k == C().k == STEPS", "STEPS"),
    ("@dataclasses.dataclass\nclass C:\n    k: int = STEPS", "C().k == STEPS", "STEPS"),
    ("class C(typing.NamedTuple):\n    k: int = STEPS", "C().k == STEPS", "STEPS"),
    (MADE.format("k", "pass", "STEPS"), None, "STEPS"),
    (MADE.format("", "k = int(0.3 / 0.1)", ""), None, "STEPS"),
    ("C = dataclasses.make_dataclass('C', ['k'])\nc = C(STEPS)", "c.k == STEPS", "STEPS"),
    ("P = Instance('cover', [[1]], [STEPS])", "P.c[0] == STEPS", "STEPS"),
    ("class E(enum.Enum):\n    K = STEPS", "E.K.value == STEPS", "STEPS"),
    ("f = functools.partial(max, STEPS)", "f(0) == STEPS", "STEPS"),
    ("J = json.loads(json.dumps(STEPS))", "J == STEPS", "STEPS"),
    ("L = [STEPS, len]", "L[0] == STEPS", "STEPS"),
    ("N = round(np.linalg.eigvalsh([[2]])[0])", "N == 2", "N"),
    ("N = round(np.linalg.eigvalsh([[2]])[0])\nM = N + 1", "M == 3", "M"),
    ("L = []\nL.append(round(math.tanh(9)))", "L == [1]", "L"),
    ("from settings_of_mine import RANK as R", "R == 1", "R"),
    ("J = other.RANK + 1", "J == 2", "J"),
    ("import types\nc = types.SimpleNamespace(k=STEPS)", "c.k == STEPS", "STEPS"),
    ("J = json.loads(json.dumps(STEPS))", "J == 2", "J"),
    ("L = [0]\nL[0] = round(math.tanh(9))\nN = L[0] + 1", "N == 2", "N"),
    ("J = STEPS", "globals()['J'] == STEPS", "STEPS"),
    (BOUNDED, None, "STEPS"),
    ("f = max if STEPS == 3 else min", "f(2, 3) == 2", "f"),
    ("if STEPS == 3:\n    def f(): return 3\nelse:\n    def f(): return 2", "f() == 2", "f"),
    ("FIRST = slice(STEPS)", "len([0, 0, 0, 0][FIRST]) == STEPS", "FIRST"),
    ("get = {0: STEPS}.get", "get(0) == STEPS", "get"),
    ("N = 0\ndef f():\n    global N\n    N = round(math.tanh(9))\nf()", "N == 1", "N"),
    ("class C:\n    k = 0\nC.k = round(math.tanh(9))", "C.k == 1", "C"),
    ("T = ([],)\nT[0].append(round(math.tanh(9)))", "T == ([1],)", "T"),
    (CSV.format("float(r[1]), int(float(r[1]) * 100)"), "T[3][1] == 28", "T"),
    ("D = json.loads('[0.29]')\nK = json.loads(str(int(D[0] * 100)))", "K == 28", "K"),
    ("W = [0.1] * 10\nK = json.loads(str(int(sum(W))))", "K <= 1", "K"),
    ("def f():\n    import cmath\n    return int(cmath.exp(0.5).real)\nK = f()", "K == 1", "K"),
    ("if __name__ == '__main__': pass\nelse: N = round(math.tanh(9))", "N == 1", "N"),
]


@pytest.mark.parametrize(("setup", "true", "name"), NOT_EXACT)
def test_or_the_verdict_is_not_exact_and_names_the_constant(verdict, setup, true, name):
    found = verdict(setup, true)
    assert (found.verdict, found.exact, bool(found.proof)) == ("holds", False, False), found.error
    assert name in found.evidence.partition("worked out in floats")[2]


@pytest.mark.parametrize(
    ("values", "is_exact"),
    [
        ("[1 - 1 / k for k in (3,)]", True),
        ("[pytest.param(1 - 1 / 3, id='a', marks=pytest.mark.skipif(False, reason=''))]", True),
        ("[1 - math.tanh(99) / 3]", False),
    ],
)
def test_a_parameter_that_was_worked_out_has_its_meaning(tmp_path, values, is_exact):
    (path := tmp_path / "mine.py").write_text(
        "import math, pytest\nfrom qspcheck import claim\nfrom strategies import unconstrained\n"
        f"@pytest.mark.parametrize('r', {values})\n@claim(unconstrained(max_columns=1))\n"
        "def stated(p, r):\n    return r * 3 == 2\n"
    )
    (variant,) = variants(imported(path).stated)
    found = verdict_on(variant.claim, ["sweep"], examples=5)
    assert (found.verdict, found.exact) == ("holds", is_exact), found.error


def test_a_float_that_stands_for_two_numbers_is_not_exact(verdict):
    assert not verdict("L = [1 - 0.5**k for k in (70, 80)]", "L[0] < L[1]").exact


def test_a_claim_that_does_not_reach_such_a_constant_stays_exact(verdict):
    assert verdict("P = Instance('cover', [[1]], [STEPS])", "p.n == 1").proof


def test_nothing_that_the_import_did_is_done_again(verdict, tmp_path, capsys):
    setup = f"""
        import sys, os
        print(1 / 3)
        with open({str(tmp_path / "log")!r}, "a") as file:
            file.write(str(1 / 4))
        Instance.count = getattr(Instance, "count", 0) + 1
        other.GRID.append(99)
    """
    assert verdict(setup, "STEPS == 3").proof
    from qspcheck import Instance

    count = Instance.count
    del Instance.count
    assert (count, (tmp_path / "log").read_text()) == (1, "0.25")
    assert sys.modules["settings_of_mine"].GRID == [0, 1, 2, 99]
    assert capsys.readouterr().out.count("0.33") == 1


def test_a_claim_that_is_made_after_the_import_is_exact_only_on_plain_numbers(tmp_path):
    (path := tmp_path / "later.py").write_text(
        textwrap.dedent("""
        from qspcheck import claim
        from qspcheck.strategies import unconstrained
        STEPS = int(0.3 / 0.1)
        def make(given):
            keep, rate = 1 - 1 / 3, 0.1
            @claim(unconstrained(max_columns=1))
            def written_out(p):
                return rate * 3 == 0.3
            @claim(unconstrained(max_columns=1))
            def worked_out(p):
                return keep * 3 == 2
            @claim(unconstrained(max_columns=1))
            def handed_in(p):
                return given == STEPS
            return written_out, worked_out, handed_in
        """)
    )
    module = imported(path)
    found = [verdict_on(made, ["sweep"], examples=5) for made in module.make(module.STEPS)]
    assert [(k.verdict, k.exact) for k in found] == [("holds", True), *[("holds", False)] * 2]


@pytest.mark.parametrize(
    "three", ["float('0.3') // float('0.1')", "divide(3, 10) // divide(1, 10)", "3 * 10**E * 10"]
)
def test_a_float_is_noticed_that_no_decimal_or_quotient_made(tmp_path, three):
    (path := tmp_path / "mine.py").write_text(
        f"from operator import truediv as divide\nE = -1\nK = int(({three}) * 10**16)\n"
        "def stated(p):\n    return K == 3 * 10**16\n"
    )
    assert verdict_of(imported(path).stated, covering(), ["sweep"], examples=5).verdict == "holds"


def test_a_default_is_the_constant():
    verdict = verdict_on(claims_of(CASES / "wrong_verdicts.py")["default_is_the_constant"])
    assert (verdict.verdict, verdict.exact) == ("holds", False) and "STEPS" in verdict.evidence


def test_the_search_for_constants_stays_out_of_pytests_own_objects(request):
    assert own_contents(pytest.mark) == own_contents(request.config) == []
    assert own_contents(Instance("cover", [[1]], [7]))


def test_the_domains_are_known_under_either_name():
    assert library_of("qspcheck.strategies") and library_of("strategies")


@pytest.mark.parametrize(("local", "is_exact"), [("c", True), ("costs", False)])
def test_a_local_variable_is_not_taken_for_a_constant_of_its_name(tmp_path, local, is_exact):
    (path := tmp_path / "mine.py").write_text(
        "import numpy as np\nc = [round(k) for k in np.linalg.eigvalsh(np.eye(2))]\n"
        f"def stated(p):\n    {local} = p.c\n    return len(c) > 0\n"
    )
    assert verdict_of(imported(path).stated, covering(), ["sweep"], examples=5).exact is is_exact
