"""Whatever has happened to a file of ours, it is read or it is named. Nothing crashes."""

import json
import random
import shutil
from contextlib import suppress
from pathlib import Path

import pytest

from qspcheck.errors import InputError
from qspcheck.evidence import checker
from qspcheck.evidence.family import Family
from qspcheck.evidence.forms import or_else, tidy_case
from qspcheck.evidence.store import Store
from qspcheck.evidence.verdict import Verdict
from qspcheck.report import account, latex, markdown
from qspcheck.report.pages import record
from qspcheck.report.results_file import saved_report
from qspcheck.running.catalogue import Catalogue
from tests.claiming import FALSE_CLAIM, HEADER, ROOT, run_claims
from tests.damage import damaged

SHIPPED = Store(ROOT / "counterexamples")
WORST = "best_prime_cover_over_optimum"
CONFLICT = "{\n<<<<<<< HEAD\n1\n=======\n2\n>>>>>>> theirs\n}\n"


def shown(claim, witness):
    blocks = list(account.stored_account(claim, witness, None))
    return markdown.markdown(blocks), latex.latex(blocks)


@pytest.mark.parametrize("name", ["step_2_lp_is_bounded", "step_6_is_optimal", WORST])
def test_a_damaged_stored_file_is_shown_or_named_and_what_is_named_is_kept(cli, name):
    store, sound = Store(Path("counterexamples")), SHIPPED.read(name)
    store.folder.mkdir()
    path, catalogue, refused = store.path(name), Catalogue(), 0
    claims = dict(catalogue.variants)
    for seed in range(120):
        path.write_bytes(data := damaged(random.Random(seed), SHIPPED.path(name).read_bytes()))
        assert checker.verify(str(path))["status"] in ("verified", "wrong", "unreadable")
        # Without the claim's module, all that is shown comes from the file.
        catalogue.variants = claims if seed % 4 == 0 else {}
        try:
            if (entry := catalogue.entry(name)).witness:
                assert all(shown(entry.claim, entry.witness))
        except InputError as error:
            assert str(path) in str(error), seed
        if name not in store.readable():
            record(store, verdict := Verdict(sound.claim, witness=sound.witness))
            assert path.read_bytes() == data and str(path) in verdict.notes[0], seed
            refused += 1
    assert 20 < refused < 110


def test_damaged_results_become_a_page_or_are_named(pytester):
    pytester.makepyfile(mine=HEADER + FALSE_CLAIM + "@claim(small)\ndef true(p): return True")
    run_claims(pytester, "mine.py", "--claims-examples=20")
    path, pages = pytester.path / "results.json", 0
    results, (claim, witness) = json.loads(path.read_text()), SHIPPED.read(WORST)
    sizes = [{**case, "certificate": None, "proof": "all"} for case in witness.worst["cases"]]
    measured = {"verdict": "measured", "sense": "max", "evidence": "", "error": None}
    results["worst_cases"] = [{**claim.to_json(), **measured, "sizes": sizes}]
    sound = json.dumps(results).encode()
    for seed in range(120):
        path.write_bytes(damaged(random.Random(seed), sound))
        try:
            pages += "</html>" in saved_report(path)[1]
        except InputError as error:
            assert str(path) in str(error), seed
    assert 10 < pages < 100


def test_a_formula_is_refused_or_is_arithmetic_in_t():
    [*_, case] = SHIPPED.read(WORST).witness.worst["cases"]
    pieces, rng, kept = [*"tt0127/*()-", " + ", " - ", "*t", "/t", "**", "\\"], random.Random(0), 0
    for _ in range(1500):
        formula = "".join(rng.choices(pieces, k=rng.randint(1, 4)))
        for change in ({"value": formula}, {"c": [formula, 0]}):
            with suppress(InputError), or_else("damaged"):
                family = case["family"] | change
                member = Family.from_json(family).at(family["t"]).to_json()
                family = tidy_case({**case, "instance": member, "family": family})["family"]
                kept += 1
                change["is_kept"] = True
            if "is_kept" in change:
                assert eval(family["value"], {"t": 3.5}) is not None
                assert Family.from_json(family).at(3).p.n == 2
    assert kept > 100


@pytest.mark.parametrize("variables", [{}, {"v": [0]}, {"u": [0, 0]}, {"u": 0}])
def test_a_family_has_the_variables_of_its_instance(variables):
    [*_, case] = SHIPPED.read(WORST).witness.worst["cases"]
    case["instance"]["forall"] = case["family"]["forall"] = {"u": [0]}
    assert tidy_case(case)["family"]["forall"] == {"u": [0]}
    case["family"]["forall"] = variables
    with pytest.raises(ValueError, match="damaged"), or_else("damaged"):
        tidy_case(case)


def with_family(**changes):
    document = json.loads(SHIPPED.path(WORST).read_text())
    document["worst_case"]["cases"][-1]["family"].update(changes)
    return json.dumps(document)


DAMAGE = {
    "a + b*t": with_family(c=["1/0*t", 0]),
    "polynomials in t": with_family(value="t/0"),
    "nested past the limit": with_family(c="DEEP").replace('"DEEP"', "[" * 700 + "]" * 700),
    "line 2 has a merge-conflict marker": CONFLICT,
}


@pytest.mark.parametrize("said", DAMAGE)
def test_each_command_names_the_damage(cli, said):
    Path("counterexamples").mkdir()
    (path := Path("counterexamples", f"{WORST}.json")).write_text(DAMAGE[said])
    code, _, error = cli("show", WORST)
    assert code == 2 and error.startswith(f"qspcheck: {path}") and said in error
    if "conflict" in said:
        code, listed, _ = cli("list")
        assert code == 0 and said in listed and "step_5_is_optimal" in listed
        for command in (["verify"], ["check"], ["report", "--results"]):
            code, _, error = cli(*command, path)
            assert code == 2 and "merge-conflict marker" in error


def test_a_run_goes_on_past_damaged_files_and_leaves_them(pytester):
    worst_case = """
@worst_case(covering(c="unit", D="zero", max_rows=1, max_columns=1))
def NAME(p): return p.optimum()
"""
    names = [f"damaged_{k}" for k in range(len(DAMAGE) + 1)]
    source = "".join(worst_case.replace("NAME", name) for name in names)
    pytester.makepyfile(mine=HEADER + "from qspcheck import worst_case" + source + FALSE_CLAIM)
    run_claims(pytester, "mine.py", "-k", names[-1])
    store = Store(pytester.path / "counterexamples")
    wrong = store.path(names[-1]).read_text().replace('"optimum": 1', '"optimum": 2')
    texts = dict(zip(names, [*DAMAGE.values(), wrong], strict=True))
    for name, text in texts.items():
        store.path(name).write_text(text.replace(WORST, name))
    before = shutil.copytree(store.folder, pytester.path / "before")
    result, _ = run_claims(pytester, "mine.py")
    result.assert_outcomes(passed=len(names) + 1)
    for name, said in zip(names, [*DAMAGE, "damaged certificate"]):
        assert store.path(name).read_bytes() == (before / f"{name}.json").read_bytes()
        assert any(f"{name}.json" in line and said in line for line in result.outlines)
