"""The second prover: that it means what the engines mean, and trusts nothing unchecked."""

import random
from fractions import Fraction
from itertools import product
from types import FunctionType

import pytest

from qspcheck import Case, Instance
from qspcheck.domain.matrix_classes import A_CLASSES
from qspcheck.evidence import recheck
from qspcheck.problem.classes import C_CLASSES, D_CLASSES
from qspcheck.strategies import covering, packing, partitioning
from tests.support import KINDS, random_instances, weighted_instances

MAKERS = {"cover": covering, "pack": packing, "partition": partitioning}
HEADER = """\
from hypothesis import assume
from qspcheck import Instance, Model, claim, facets, is_psd, solve_lp
from qspcheck.strategies import covering, packing, partitioning, unconstrained
from qspcheck.strategies import knapsack, matrix, number, vector
"""


@pytest.fixture
def decided(tmp_path):
    def decide(domain, body, columns=3, rows=3):
        path = tmp_path / "mine.py"
        path.write_text(f"{HEADER}@claim({domain})\ndef mine(p, u=None):\n    {body}\n")
        return recheck.recheck(path, "mine", columns, rows)

    return decide


def instance_of(result):
    return Case.from_json(result["counterexample"]).p


@pytest.mark.parametrize("kind", KINDS)
def test_each_member_gives_what_the_engines_give(kind):
    rng, statuses = random.Random(0), set()
    for theirs in [
        *random_instances(150, kind, columns=4),
        *weighted_instances(40, kind, columns=4),
    ]:
        ours = recheck.Instance(kind, theirs.A, theirs.c, theirs.D, theirs.b)
        x = [Fraction(rng.randint(-3, 3), 2) for _ in range(theirs.n)]
        other, wider = rng.choice(KINDS), [[*row, 1] for row in theirs.A]
        zero = [[0] * theirs.n] * theirs.n

        def read(p):
            linear = p.replace(D=zero)
            lps = [linear.relaxation(box=box) for box in (False, True)]
            return [
                *(p.kind, p.A, p.b, p.c, p.D, p.m, p.n, p.value(x), p.gradient(x)),
                *(p.solutions(), p.primes(), p.replace(kind=other).primes()),
                *(p.vertices(), p.vertices(box=True)),
                p.solutions() and (p.optimum(), p.best(p.primes())),
                linear.replace(A=wider, c=[*p.c, "1/2"]).D,
                p.replace(A=wider, c=[*p.c, 1], D=[[0] * (p.n + 1)] * (p.n + 1)).solutions(),
                p.replace(b=[2] * p.m).primes(),
                [(lp.status, lp.value, lp.x) for lp in lps],
            ]

        assert read(ours) == read(theirs), theirs
        statuses.add(read(ours)[-1][0][0])
    assert statuses == {"optimal", "unbounded"} | ({"infeasible"} if kind != "pack" else set())


def test_the_classes_are_those_of_the_engines():
    assert recheck.C_CLASSES.keys() == C_CLASSES.keys()
    assert recheck.D_CLASSES.keys() == D_CLASSES.keys()
    assert recheck.A_CLASSES.keys() == A_CLASSES.keys()


@pytest.mark.parametrize("name", recheck.A_CLASSES)
def test_the_same_matrices_are_in_a_domain(name):
    for kind, (n, m) in product(KINDS, [(1, 2), (2, 3), (3, 3), (4, 2)]):
        work = recheck.Decision(recheck.Claim("", "holds", domain=recheck.Domain(kind, A=name)))
        candidates = product(list(product((0, 1), repeat=n))[1:], repeat=m)
        theirs = {constraints.A for constraints in MAKERS[kind](A=name).all_matrices(n, m)}
        assert {A for A in candidates if work.admits(A, n)} == theirs
    rng, rows = random.Random(1), [x for x in product((0, 1), repeat=5) if sum(x) in (2, 3)]
    for A in (tuple(rng.sample(rows, rng.randint(3, 5))) for _ in range(200)):
        assert recheck.A_CLASSES[name](A) == A_CLASSES[name].holds(A), A


@pytest.mark.parametrize(("c", "D"), [*product(C_CLASSES, ["zero"]), *product(["zero"], D_CLASSES)])
def test_the_same_costs_are_in_a_domain(c, D, decided):
    """A claim that fails at one point is refuted just if that point is in the domain."""
    rng, domain = random.Random(2), covering(c=c, D=D)
    points = [((0, 0), ((0, 0), (0, 0))), ((1, 1), ((0, 0), (0, 0)))]
    for _ in range(25):
        a, b, d, e = (rng.choice([-2, -1, 0, 0, 1, 2]) for _ in range(4))
        square = (a, b), (rng.choice([b, b, e]), d)
        points.append(((a, d), points[0][1]) if D == "zero" else ((0, 0), square))
    for point in points:
        result = decided(f"covering({c=}, {D=})", f"return (p.c, p.D) != {point}", 2, 1)
        is_member = Instance("cover", [[1, 1]], *point) in domain
        assert result["verdict"] == ("refuted" if is_member else "proved"), point


@pytest.mark.parametrize("maker", ["covering", "packing"])
@pytest.mark.parametrize(
    "shape",
    [
        "p.A == ((0, 1, 1, 0), (1, 0, 0, 1), (0, 1, 1, 0))",
        "p.m == 3 and p.n == 4 and len(p.primes()) == 2",
        "len(p.replace(kind='partition').solutions()) == 0",
        "any(0 < v < 1 for x in p.vertices() for v in x)",
        "p.relaxation().value != p.optimum()",
        "len(p.b) == 3 and p.n == 2",
    ],
)
def test_no_matrix_is_skipped_that_the_function_could_tell_apart(maker, shape, decided):
    domain = f"{maker}(c='positive', D='zero')"
    result = decided(domain, f"return not (13 * p.c[0] == 1009 and {shape})", 4, 3)
    p = instance_of(result)
    assert p in eval(domain) and p.c[0] == Fraction(1009, 13) and eval(shape)


@pytest.mark.parametrize(
    ("domain", "body", "verdict"),
    [
        ("covering(D='psd')", "return p.value([1] * p.n) >= sum(p.c)", "proved"),
        ("covering(D='psd')", "return p.value([1] * p.n) > sum(p.c)", "refuted"),
        ("covering(D='positive_definite')", "return p.value([1] * p.n) > sum(p.c)", "proved"),
        ("packing(D='nsd')", "return p.D[0][-1] <= -p.D[0][0]", "refuted"),
        ("packing(D='nsd')", "return 2 * p.D[0][-1] <= -p.D[0][0] - p.D[-1][-1]", "proved"),
        ("covering(D='psd')", "return 13 * p.D[0][-1] != -1009", "refuted"),
        # True, by a vector that is too long to be among the cuts.
        ("covering(c='zero', D='psd')", "return p.value([1, 9, 1][: p.n]) >= 0", "undecided"),
        # The first of the best, on a tie.
        ("covering(c='positive', D='zero')", "return p.relaxation().x != (1, 0)", "refuted"),
        (
            "covering(c='positive', D='zero')",
            "return len(set(p.A[0] + p.A[-1])) + p.m + p.n != 4 or p.c[0] != p.c[-1] "
            "or p.relaxation().x[-1] == 1",
            "proved",
        ),
        ("covering()", "return max(range(p.n), key=lambda j: p.c[j]) == p.c.index(max(p.c))", "proved"),
        ("covering(D='zero')", "return (p.relaxation().status == 'unbounded') == (min(p.c) < 0)", "proved"),
        ("covering(A=lambda A: len(A) == 2)", "return p.m == 2", "proved"),
        ("covering(A=lambda A: len(A))", "return True", "undecided"),
        ("covering(max_columns=1)", "return p.n == 1", "refuted"),
        # Premises.
        ("covering()", "assume(p.c[0] > 0)\n    assert p.c[0] >= 0", "proved"),
        ("covering()", "given = assume\n    given(p.c[0] > 0)\n    assert p.c[0] >= 0", "proved"),
        ("covering()", "assume = lambda test: test\n    assume(p.n > 0)\n    assert p.n", "undecided"),
        ("covering()", "assume(p.c[0] > 0)\n    return p.c[0] >= 0", "proved"),
        ("covering()", "if p.c[0] > 0:\n        assert p.c[0] >= 0", "proved"),
        ("covering()", "if p.c[0] > 0:\n        assert p.c[0] >= 1", "refuted"),
        ("covering(c='positive')", "assume(p.c[0] <= 0)\n    return True", "undecided"),
        ("covering()", "if p.n > 3:\n        assert False", "undecided"),
        ("covering(D='psd')", "assume(p.value([1] * p.n) < sum(p.c))\n    return True", "undecided"),
    ],
)  # fmt: skip
def test_verdicts(domain, body, verdict, decided):
    result = decided(domain, body)
    assert result["verdict"] == verdict, result
    assert (result["reason"] is None) == (verdict != "undecided")
    assert verdict != "refuted" or instance_of(result) in eval(domain)


@pytest.mark.parametrize(
    ("domain", "body", "verdict"),
    [
        ("covering(b='integer')", "return p.b[0] <= sum(p.A[0])", "proved"),
        ("covering(b='integer')", "return p.b[-1] == 1", "refuted"),
        ("covering(b='integer')", "return p.b[0] in (1, 2)", "proved"),
        ("covering(b='positive')", "return p.b[0] in (1, 2)", "refuted"),
        ("packing(b='integer')", "return p.b[0] != 1009", "refuted"),
        ("packing(b='integer')", "return 2 * p.b[0] != 1009", "proved"),
        ("packing(b='integer')", "return p.b[0] <= p.b[-1] or p.b[0] >= p.b[-1] + 1", "proved"),
        ("packing(b='integer')", "return (1,) * p.n not in p.primes() or p.n == 1", "refuted"),
        ("partitioning(A='nonnegative')", "return p.A != ((1, 0), (1 / 3, 1 / 3))", "proved"),
        ("partitioning(A='nonnegative')", "return p.A != ((1, 0), (1 / 3, 2 / 3))", "refuted"),
        ("covering(A='integer')", "return p.A != ((0, 17), (3, 1))", "refuted"),
        ("covering(A='integer')", "return all(map(any, zip(*p.A)))", "proved"),
        ("knapsack()", "return p.m == 1 and min(p.A[0]) > 0 < p.b[0]", "proved"),
        ("knapsack()", "return len(p.solutions()) > 1", "refuted"),
        ("knapsack()", "return p.b[0] >= 1", "refuted"),
        ("knapsack(integer=True)", "return p.b[0] >= 1", "proved"),
        ("knapsack('nonnegative', 'zero')", "return p.best(p.primes()) == p.optimum()", "proved"),
        ("knapsack('any', 'zero')", "return p.replace(c=p.c).solutions() == p.solutions()", "proved"),
        ("knapsack('any', 'zero')", "return p.replace(b=[2 * p.b[0]]).optimum() == p.optimum()", "refuted"),
        ("knapsack('any', 'zero')", "return p.relaxation().value >= p.optimum()", "undecided"),
        ("knapsack('any', 'zero')", "return p.relaxation().value < p.optimum()", "refuted"),
        ("covering(), forall={'u': number(integer=True)}", "return not 0 < u < 1", "proved"),
        ("covering(), forall={'u': number()}", "return not 0 < u < 1", "refuted"),
        ("covering(), forall={'u': number(0.5, 9, True)}", "return not 6.5 < u < 7.5", "refuted"),
        ("covering(), forall={'u': vector(integer=True)}", "return 3 * u[0] + 5 * u[-1] != 1", "refuted"),
        ("covering(), forall={'u': number(integer=True)}", "return 2 * u != 2 * p.c[0] + 1", "refuted"),
        # True, but no finite number of branches shows it.
        ("covering(), forall={'u': vector(integer=True)}", "return 2 * u[0] != 2 * u[-1] + 1", "undecided"),
    ],
)  # fmt: skip
def test_weights_b_and_whole_variables(domain, body, verdict, decided):
    result = decided(domain, body, 2, 2)
    assert result["verdict"] == verdict, result
    if verdict == "refuted":
        case, space = Case.from_json(result["counterexample"]), {}
        exec(
            f"def mine(p, u=None): {body.replace('/ 3', '* third')}",
            {"third": Fraction(1, 3)},
            space,
        )
        assert case.p.solutions() and space["mine"](*case.arguments) is False
        assert "integer" not in domain or "/" not in str(case.to_json() | {"c": 0, "D": 0})


def test_another_b_tells_apart_matrices_with_the_same_solutions(decided):
    body = "return p.m != 2 or p.n != 3 or len(p.replace(b=[2, 2]).solutions()) != 2"
    assert decided("covering()", body)["verdict"] == "refuted"


def test_whole_bounds_must_hold_a_number(decided):
    with pytest.raises(recheck.BadInput, match="no whole number lies between"):
        decided("covering(), forall={'u': number(0.25, 0.75, integer=True)}", "return True")


def test_only_the_decorator_loses_its_example(decided):
    body = "claim = lambda example=True: example\n    return claim(example=False)"
    assert decided("covering(), example=Instance", body)["verdict"] == "refuted"


def test_a_region_is_empty_just_if_no_point_is_in_it():
    rng, answers = random.Random(3), []
    grid = [(6, a, b) for a in range(-24, 25) for b in range(-24, 25)]
    for _ in range(150):
        side = [([rng.randint(-1, 1) for _ in range(3)], rng.random() < 0.5) for _ in range(4)]
        is_inhabited = any(all(recheck.dot(a, z) >= strict for a, strict in side) for z in grid)
        region = recheck.Region(3).within(tuple(side[:2]))
        answers.append(bool(region and region.within(tuple(side[2:]))))
        assert answers[-1] == is_inhabited, side
    assert set(answers) == {True, False}


@pytest.mark.parametrize(
    "lie",
    [
        lambda region: None,
        lambda region: {0: 1},
        lambda region: {},
        lambda region: {0: 0},
        lambda region: {1: 1, len(region.conditions) - 1: -1},
    ],
)
@pytest.mark.parametrize("body", ["return p.c[0] > 0", "return p.c[0] < 7"])
def test_a_simplex_method_that_lies_gives_no_proof(lie, body, decided, monkeypatch):
    def simplex(region, honest=recheck.simplex):
        return lie(region) if len(region.conditions) > 2 else honest(region)

    monkeypatch.setattr(recheck, "simplex", simplex)
    assert decided("covering(c='nonnegative', D='zero')", body, 1, 1)["verdict"] != "proved"


def test_a_side_that_was_never_run_leaves_the_root_open(decided, monkeypatch):
    def choose(run, sides, choose=recheck.Run.choose):
        taken = choose(run, sides)
        for child in run.path[-2].children[taken + 1 :]:
            child.is_done = True
        return taken

    monkeypatch.setattr(recheck.Run, "choose", choose)
    assert decided("covering()", "return p.c[0] >= 0")["verdict"] == "undecided"


@pytest.mark.parametrize("kind", [recheck.Form, recheck.Expression])
def test_comparisons_are_plain_methods(kind):
    """Python drops any error in the lookup of one, so a descriptor could swallow Ctrl-C."""
    assert all(type(vars(kind)[name]) is FunctionType for name in ("__eq__", "__ge__", "__le__"))
