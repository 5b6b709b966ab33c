"""The checker accepts what the engines write, and no altered fact that is false."""

import ast
import copy
import json
import shutil
import subprocess
import sys
from fractions import Fraction
from functools import reduce
from operator import getitem

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from qspcheck import Case, Instance
from qspcheck.domain.matrix_classes import A_CLASSES
from qspcheck.engines.search.sampling import prepare
from qspcheck.evidence import checker
from qspcheck.evidence.certificate import certify
from qspcheck.problem.classes import C_CLASSES, D_CLASSES
from qspcheck.problem.numbers import from_json, to_json
from strategies import covering, packing, partitioning
from tests.claiming import STORED
from tests.support import inner, meets, naive_solutions, naive_value

TRIANGLE = [[1, 1, 0], [1, 0, 1], [0, 1, 1]]
CORNERS = [
    Case(Instance("cover", [[1, 1]], [-1, 0], [[1, -1], [-1, 1]]), (1, 0)),
    Case(Instance("pack", TRIANGLE, [5, 5, 6], -np.eye(3)), (0, 0, 0)),
    Case(
        Instance("partition", [[*row, 1] for row in TRIANGLE], [5, 5, 6, 1], -np.eye(4)),
        (0, 0, 0, 1),
    ),
]


def document_of(case):
    return {"format": 1, "instance": case.to_json(), "certificate": certify(case)}


DOCUMENTS = [json.loads(path.read_text()) for path in STORED] + list(map(document_of, CORNERS))
DOMAINS = [
    maker(D=D, start=True, max_rows=4, max_columns=4)
    for maker in (covering, packing, partitioning)
    for D in ("any", "psd", "nsd", "zero")
]


@given(st.sampled_from(DOMAINS).flatmap(lambda domain: domain.cases()))
def test_accepts_every_certificate_that_we_write(case):
    assert f"the optimum is {case.p.optimum()};" in "".join(checker.check(document_of(case)))


def leaves(value, path=()):
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(len(value)):
            yield from leaves(value[key], (*path, key))
    else:
        yield path


def altered(document, path, change):
    document = copy.deepcopy({key: document[key] for key in ("instance", "certificate")})
    parent = reduce(getitem, path[:-1], document)
    parent[path[-1]] = change(parent[path[-1]])
    return document


def dual_proves(p, g, x, dual, cuts=()):
    sign, y, z = 1 if p.kind == "cover" else -1, dual[: p.m], dual[p.m :]
    rows = np.array([*p.A, *[[sign * a for a in k["coefficients"]] for k in cuts]], dtype=object)
    return (
        meets(p.kind, p.A, x)
        and all(inner(k["coefficients"], x) >= k["bound"] for k in cuts)
        and all(v >= 0 for v in (z if p.kind == "partition" else dual))
        and min(sign * (np.array(g, dtype=object) - np.array(dual, dtype=object) @ rows)) >= 0
        and inner(g, x) == sum(y) + sign * inner(z, [k["bound"] for k in cuts])
    )


def is_true(document):
    """Whether every fact stands, judged with the engines' code and not with the checker's."""

    def exact(value):
        if isinstance(value, dict):
            return {key: exact(item) for key, item in value.items()}
        return list(map(exact, value)) if isinstance(value, list) else from_json(value)

    case, facts = Case.from_json(document["instance"]), exact(document["certificate"])
    p, S = case.p, np.array(case.p.D, dtype=object) + np.array(case.p.D, dtype=object).T
    sign = 1 if p.kind == "cover" else -1
    truths = [
        [tuple(r.values()) for r in facts["solutions"]]
        == [(list(x), naive_value(p, x), x in p.primes()) for x in naive_solutions(p)],
        (facts["optimum"], facts["best_prime"]) == (p.optimum(), p.best(p.primes())),
    ]
    for f in facts["definite"]:
        L = np.array(f["L"], dtype=object)
        truths.append(min(f["d"]) >= 0 and (2 * (L * f["d"]) @ L.T == f["sign"] * S).all())
    if r := facts.get("relaxation"):
        truths.append(r["status"] == p.relaxation().status)
        if "ray" in r:
            truths.append(min(r["ray"]) >= 0 > inner(p.c, r["ray"]) and not any(S @ r["ray"]))
        else:
            truths.append(r["value"] == p.relaxation().value == p.value(r["x"]))
            truths.append(dual_proves(p, p.gradient(r["x"]), r["x"], r["multipliers"]))
    for run in facts["runs"]:
        x = run["start"]
        truths.append(tuple(x) == case.start and meets(p.kind, p.A, x))
        for step in run["steps"]:
            g = step["gradient"]
            truths.append(tuple(g) == p.gradient(x))
            if "ray" in step:
                return all(truths) and min(step["ray"]) >= 0 > inner(g, step["ray"])
            truths.append(dual_proves(p, g, x := step["x"], step["dual"]))
        for k, cut in enumerate(run["cuts"], 1):
            truths.append(all(inner(cut["coefficients"], y) >= cut["bound"] for y in p.solutions()))
            truths.append(dual_proves(p, g, x := cut["x"], cut["dual"], run["cuts"][:k]))
        truths.append(run["value"] == p.value(run["x"]) and tuple(run["x"]) in p.solutions())
        truths.append(all(sign * (a - b) >= 0 for a, b in zip(x, run["x"])))
    return all(truths)


def accepts(document):
    try:
        return bool(checker.check(document))
    except checker.Wrong:
        return False


def shifted(amount):
    def change(value):
        if isinstance(value, bool):
            return not value
        is_word = isinstance(value, str) and value.isalpha()
        return "other" if is_word else to_json(Fraction(value) + amount)

    return change


def places(document):
    return list(leaves({key: document[key] for key in ("instance", "certificate")}))


@pytest.mark.parametrize("document", DOCUMENTS)
def test_each_entry_moved_by_one_is_rejected_unless_all_stays_true(document):
    assert accepts(document) and is_true(document)
    changes = [altered(document, path, shifted(k)) for path in places(document) for k in (1, -1)]
    accepted = list(filter(accepts, changes))
    assert all(map(is_true, accepted))
    assert len(accepted) < len(changes) / 5


@given(st.sampled_from(DOCUMENTS), st.data())
def test_several_changes_are_rejected_unless_all_stays_true(document, data):
    for path in data.draw(st.lists(st.sampled_from(places(document)), min_size=1, max_size=3)):
        document = altered(
            document, path, shifted(data.draw(st.fractions(-3, 3, max_denominator=4)))
        )
    assert not accepts(document) or is_true(document)


@pytest.mark.parametrize(
    ("path", "change"),
    [
        (("solutions",), lambda rows: rows[1:]),
        (("solutions",), lambda rows: rows + rows[-1:]),
        (("definite",), lambda _: []),
        (("runs",), lambda _: []),
        (("runs", 0, "steps"), lambda steps: steps[:-1]),
        (("runs", 0, "steps"), lambda steps: steps + steps[-1:]),
        (("runs", 0, "cuts"), lambda _: []),
        (("runs", 0, "ended"), lambda _: "binary"),
        (("optimum",), float),
        (("optimum",), lambda _: "1e999999999"),
        (("optimum",), lambda _: "__import__('os').getpid()"),
        (("relaxation",), lambda _: None),
        ((), lambda _: []),
    ],
)
def test_missing_and_malformed_parts_are_rejected(path, change):
    assert not accepts(altered(document_of(CORNERS[1]), ("certificate", *path), change))


def test_runs_alone_and_imports_only_the_standard_library(tmp_path):
    copied = shutil.copy(checker.__file__, tmp_path)
    nodes = list(ast.walk(ast.parse((tmp_path / "checker.py").read_text())))
    imported = {n.module for n in nodes if isinstance(n, ast.ImportFrom)}
    imported |= {a.name for n in nodes if isinstance(n, ast.Import) for a in n.names}
    assert {name.partition(".")[0] for name in imported} <= sys.stdlib_module_names
    done = subprocess.run(
        [sys.executable, "-I", "-S", copied, *STORED], capture_output=True, text=True
    )
    assert done.returncode == 0
    assert done.stdout.count(": verified") == len(STORED) == 13
    assert "pytest replays" in done.stdout


@pytest.mark.parametrize("name", [*A_CLASSES, *C_CLASSES, *D_CLASSES])
def test_it_knows_each_class_as_the_domains_do(name):
    rng, verdicts = np.random.default_rng(0), set()
    for letter, classes in {"A": A_CLASSES, "c": C_CLASSES, "D": D_CLASSES}.items():
        if name not in classes:
            continue
        domain = covering(**{letter: name})
        for source in [domain, covering(), covering(A="graph", c="positive", D="psd")] * 6:
            constraints = next(source.random_matrices(4, 4, rng))
            c, D, *_ = prepare(source.random_costs(4, 1, rng, ()), 4)[0]
            case = Case(Instance("cover", constraints.A, c, D))
            document = {"instance": case.to_json(), "certificate": certify(case)}
            try:
                accepted = bool(checker.check({**document, "domain": repr(domain)}))
            except checker.Wrong:
                accepted = False
            assert accepted == (case.p in domain)
            verdicts.add(accepted)
    assert len(verdicts) == 1 + (name != "any")
