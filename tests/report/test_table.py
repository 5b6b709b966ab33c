"""The closing table of a run."""

import json
import re
import shlex
from types import SimpleNamespace

import pytest

from qspcheck.evidence.proof import Proved
from qspcheck.evidence.store import Store
from qspcheck.evidence.verdict import Verdict
from qspcheck.evidence.witness import Description
from qspcheck.paper.outline import OUTLINE
from qspcheck.report.table import WIDTH, write_table
from tests.claiming import FALSE_CLAIM, HEADER, ROOT, TRUE_CLAIM, run_claims

STORE = Store(ROOT / "counterexamples")
NAMES = [name for names in OUTLINE.values() for name in names]


@pytest.fixture(autouse=True)
def narrow_terminal(monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")


def table(*verdicts):
    lines = []
    terminal = SimpleNamespace(
        write_line=lambda line, **_: lines.extend(line.splitlines()),
        write_sep=lambda *_: None,
    )
    write_table(terminal, verdicts, is_verbose=False)
    return lines


def holding(name, proof, **fields):
    claim = Description(name, expect="holds")
    return Verdict(claim, "holds", sizes={(6, 6): 1200}, proof=proof, **fields)


def shipped(name):
    if (stored := STORE.read(name)) is None:
        return holding(name, Proved((4, 5), 3, (5, 6)))
    claim, witness = stored
    if not claim.sense:
        return Verdict(claim, "refuted", witness=witness, smallest=True)
    sizes = [{**case, "proof": "up to order"} for case in witness.worst["cases"]]
    return Verdict(claim, "measured", witness=witness._replace(worst={"sizes": sizes}))


def test_each_shipped_claim_has_a_row_in_its_group():
    verdicts = [shipped(name) for name in NAMES]
    lines = table(*verdicts)
    assert max(map(len, lines)) <= WIDTH
    titles = [line.split()[0] for line in lines[:-1] if line[0] != " "]
    assert titles == ["False,", "No", "Worst"]
    by_name = {verdict.claim.name: verdict.verdict for verdict in verdicts}
    groups = ("refuted", "holds", "measured")
    expected = [name for group in groups for name in NAMES if by_name[name] == group]
    assert [line.split()[0] for line in lines if re.match(r"  \w", line)] == expected
    false, true, worst = map(list(by_name.values()).count, groups)
    counts = f"{false + true} claims: {false} false, {true} with no counterexample found."
    assert lines[-1] == f"{counts} {worst} worst cases. All as expected."


def test_a_short_line_never_says_more_than_the_evidence():
    name = "a_name_of_more_than_forty_letters_" * 2
    witness = STORE.read("step_5_is_optimal").witness
    rough = Verdict(Description("rough"), "refuted", witness=witness, exact=False)
    cut = Verdict(Description("cut"), "refuted", witness=witness, cut_short="it was stopped")
    lines = table(
        holding(name, Proved(up_to_order=(5, 6))),
        holding("whole", Proved((6, 6), is_full=True)),
        holding("floats", Proved(), exact=False, caveats=["scipy, at mine.py:7"]),
        holding("open", Proved(stopped="the predicate uses `is`")),
        rough,
        cut,
    )
    assert lines[0].endswith("(* the smallest found):")
    assert lines[1].startswith("  rough  2x1*     (in floating point) ")
    assert lines[-11:] == [
        "  cut    refuted  2x1 witness, smallest found; the run was cut short: it was stopped",
        "Proved within the size limits:",
        "  whole  for all costs up to 6x6",
        "No counterexample found:",
        f"  {name}",
        "          1,200 instances up to 6x6; proved only up to 5x6 if the order of rows and "
        "columns does not",
        "          matter",
        "  floats  (in floating point) 1,200 instances up to 6x6",
        "  open    1,200 instances up to 6x6; no proof: the predicate uses `is`",
        "note: floats: scipy, at mine.py:7.",
        "6 claims: 2 false, 1 proved within the size limits, 3 with no counterexample found. "
        "All as expected.",
    ]


def test_a_long_sentence_is_wrapped_within_its_column_and_none_of_it_is_lost():
    words = " ".join(["The optimum minus the relaxation's optimum is only 9."] * 5)
    witness = STORE.read("step_5_is_optimal").witness._replace(words=words)
    _, *rows, _ = table(Verdict(Description("gap"), "refuted", witness=witness, smallest=True))
    column = len("  gap  2x1  ")
    assert " ".join(row[column:] for row in rows) == words and max(map(len, rows)) <= WIDTH


def test_a_surprise_comes_last_and_in_full_and_the_next_command_works(
    pytester, cli, monkeypatch, capsys
):
    monkeypatch.chdir(pytester.path)
    surprise = FALSE_CLAIM.replace('"refuted"', '"holds"')
    excused = "import pytest\n@pytest.mark.xfail" + surprise.replace("primes_suffice", "excused")
    pytester.makepyfile(**{"a/b c/mine": HEADER + surprise + TRUE_CLAIM + excused})
    result, _ = run_claims(pytester, "a", "--claims-examples=20")
    result.stdout.fnmatch_lines(
        [
            "False, *",
            "  excused (xfail)  2x1  The best prime cover costs 1, but the optimum is 0.",
            "Proved within the size limits:",
            "  never_negative  for all costs up to 3*",
            "note: excused is marked xfail.",
            "Unexpected:",
            "  primes_suffice: refuted, expected holds",
            "    Some prime cover is optimal.",
            "    a test",
            "    2x1 witness, smallest possible*",
            "    The best prime cover costs 1, but the optimum is 0.",
            "    A = [[]1 1[]] *",
            "*[[]-1  1[]]",
            "    counterexamples?primes_suffice.json",
            "3 claims: 2 false, 1 proved within the size limits. 1 unexpected.",
            "Next: qspcheck show *",
        ],
        consecutive=True,
    )
    capsys.readouterr()
    command = shlex.split(re.search("Next: qspcheck (.*)", result.stdout.str())[1])
    shown = json.loads(cli(*command, "--json")[1])
    assert (shown["name"], shown["note"]) == ("primes_suffice", None)


def test_the_next_step_for_an_error_is_the_debugger_and_for_a_search_more_effort(pytester):
    broken = "import pytest\n@pytest.mark.parametrize('k', [0])\n@claim(small)\ndef f(p, k): 1 / k"
    pytester.makepyfile(mine=HEADER + broken + TRUE_CLAIM)
    options = "mine.py", "--claims-engines=sweep", "--claims-examples=20"
    assert 'Next: pytest "mine.py::f[0]" --pdb' in run_claims(pytester, *options)[0].outlines
    result, _ = run_claims(pytester, *options, "-k", "never")
    assert "Next: pytest mine.py::never_negative --claims-effort=default" in result.outlines


def test_the_papers_claims_come_in_its_order_and_then_the_users(pytester):
    names = ["mine", NAMES[1], NAMES[0]]
    claims = "".join(TRUE_CLAIM.replace("never_negative", name) for name in names)
    path = pytester.makepyfile(mine=HEADER + claims)
    result, _ = run_claims(pytester, path, "--claims-engines=prove")
    rows = [f"  {name} *for all costs*" for name in reversed(names)]
    result.stdout.fnmatch_lines([*rows, "Next: qspcheck report --claims mine.py"])
