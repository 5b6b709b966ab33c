"""A broken claim is never refuted and never holds, and rounding decides nothing."""

import itertools
import math
import random
import sys
import threading
import time
import types
from fractions import Fraction
from itertools import product

import numpy as np
import pytest
from hypothesis import assume

from qspcheck import Case, Instance, claim
from qspcheck.errors import InputError
from qspcheck.predicate.judge import Judge, Outcome
from qspcheck.predicate.rewriting import recipe
from strategies import covering
from tests.claiming import claim_of, imported, verdict_of, verdict_on

SMALL = covering(max_rows=2, max_columns=2)
EACH_ENGINE = pytest.mark.parametrize("engine", ["search", "sweep", "prove"])


def raises(p):
    return p.c[5] > 0


def forgets(p):
    p.optimum()


def drops(p):
    assert p.n > 0
    p.optimum() == 0  # noqa: B015


def checked(p):
    assert p.n > 0
    return p.optimum()


def drops_a_call(p):
    all(p.value(x) > checked(p) for x in p.solutions())


def assigns(p):
    fine = checked(p) > 0  # noqa: F841


def asserts_a_generator(p):
    assert (p.value(x) > 0 for x in p.solutions())


def falls_off(p):
    if p.n == 1:
        return True


def leaves(p):
    raise SystemExit(0)


def crashes_in_a_library(p):
    exec("assert False", {"__name__": "json"})


@EACH_ENGINE
@pytest.mark.parametrize(
    ("predicate", "message"),
    [
        (raises, "raised IndexError"),
        (forgets, "states nothing"),
        (drops, "neither returned nor asserted"),
        (drops_a_call, "neither returned nor asserted"),
        (assigns, "neither returned nor asserted"),
        (asserts_a_generator, "generator is always true"),
        (lambda p: p.best(p.primes()) != p.optimum, "write optimum()"),
        (falls_off, "states nothing"),
        (leaves, "raised SystemExit"),
        (crashes_in_a_library, "raised AssertionError"),
        (lambda p: p.optimum(), "not True or False"),
        (lambda p: 1, "returned 1"),
        (lambda p: (x for x in p.solutions()), "generator"),
        (lambda p: pytest.skip("no"), "raised Skipped"),
        (lambda p: p.gradient([math.sqrt(2)] * p.n) > 0, "a rounded number cannot stand here"),
        (lambda p: p.relaxation().status != "infeasible" or p.c[9], "not convex"),
    ],
)
def test_a_broken_claim_is_an_error_that_points_at_the_users_line(engine, predicate, message):
    domain = covering(D="nsd", max_rows=2, max_columns=2)
    if "convex" in message and engine == "prove":
        predicate = lambda p: p.D[0][0] == 0 or p.relaxation().status != "infeasible"  # noqa: E731
    verdict = verdict_of(predicate, domain, [engine])
    assert (verdict.verdict, verdict.witness, verdict.proof.size) == ("error", None, None)
    assert message in verdict.error
    assert verdict.error.startswith(f"{__file__}:")
    assert Case.from_json(verdict.error_instance).p in domain


def test_the_line_is_the_one_that_raised():
    error = verdict_of(raises, SMALL).error
    assert f":{raises.__code__.co_firstlineno + 1}: " in error
    assert error.endswith("return p.c[5] > 0")


def test_a_claim_that_fails_first_and_raises_later_is_still_broken():
    assert verdict_of(lambda p: p.n > 4 and p.c[9] > 0, covering(), ["sweep"]).verdict == "error"


def test_a_claim_that_fails_only_once_is_broken():
    calls = itertools.count()
    verdict = verdict_of(lambda p: next(calls) != 300, SMALL, ["sweep"], examples=999)
    assert "depends on more" in verdict.error


def helper_asserts(p):
    assert p.optimum() < 50


@EACH_ENGINE
def test_asserts_numpy_bools_and_assume_work_in_every_engine(engine):
    def premised(p):
        assume(p.c[0] > 0)
        assert p.c[0] != 0

    assert verdict_of(premised, SMALL, [engine]).verdict == "holds"
    assert verdict_of(lambda p: helper_asserts(p), SMALL, [engine]).verdict == "refuted"
    assert verdict_of(lambda p: np.bool_(p.n > 0), SMALL, [engine]).verdict == "holds"
    assert verdict_of(lambda p: np.bool_(p.n > 1), SMALL, [engine]).verdict == "refuted"


@EACH_ENGINE
def test_premises_that_are_never_met_are_inconclusive(engine):
    verdict = verdict_of(lambda p: assume(p.c[0] > p.c[0]), SMALL, [engine])
    assert (verdict.verdict, verdict.checked, verdict.proof.size) == ("inconclusive", 0, None)


@EACH_ENGINE
def test_an_assert_that_is_never_reached_is_inconclusive(engine):
    def unreached(p):
        if p.n > 100:
            assert p.optimum() > 0

    assert verdict_of(unreached, SMALL, [engine]).verdict == "inconclusive"


def test_asserts_that_cannot_be_watched_still_count():
    def by_numpy(p):
        np.testing.assert_equal(p.n > 0, True)

    names = {"__name__": "typed_in"}
    exec("def without_source(p):\n    assert p.n > 0", names)
    for predicate in (by_numpy, names["without_source"]):
        assert verdict_of(predicate, SMALL, ["sweep"], examples=20).verdict == "holds"


def test_an_assert_in_a_helper_of_another_module_is_the_users_too():
    names = {"__name__": "their_helpers"}
    exec("def require(truth):\n    assert truth", names)
    require = names["require"]
    assert verdict_of(lambda p: require(p.n > 1), SMALL, ["sweep"]).verdict == "refuted"


def test_the_users_code_is_left_as_it_was():
    code, names = checked.__code__, set(globals())
    verdict_of(drops_a_call, SMALL)
    assert (checked.__code__, set(globals())) == (code, names)


def test_premises_that_are_almost_never_met_are_inconclusive():
    def rare(p):
        return assume((p.A, p.c, p.D) == (((1,),), (1,), ((0,),)))

    verdict = verdict_of(rare, SMALL, ["sweep"], examples=500)
    assert (verdict.verdict, verdict.checked) == ("inconclusive", 1)


def spins(p):
    while p.n == 2:
        pass
    return True


def sleeps(p):
    return p.n < 2 or time.sleep(600)


@pytest.mark.parametrize(
    ("engine", "predicate"),
    [*product(["search", "sweep"], [spins, sleeps]), ("prove", spins)],
)
def test_a_hang_is_an_error_that_shows_the_instance(engine, predicate):
    # With less effort, the prover's budget might end the loop before the clock does.
    verdict = verdict_of(predicate, SMALL, [engine], timeout=0.3, effort="deep")
    assert "it hangs" in verdict.error
    assert len(verdict.error_instance["c"]) == 2


def test_a_hang_is_caught_off_the_main_thread_too():
    verdicts = []
    thread = threading.Thread(
        target=lambda: verdicts.append(verdict_of(spins, SMALL, ["sweep"], timeout=0.3)),
        daemon=True,
    )
    thread.start()
    thread.join(30)
    assert "it hangs" in verdicts[0].error


def outcome(predicate, cost):
    judge = Judge(claim_of(predicate, covering()), 10)
    return judge.session(lambda: judge.run(Case(Instance("cover", [[1]], [cost], [[0]])))).outcome


BIG = 2**60 + 1
THIRD = 1 / 3


def accumulates(p):
    total = 0.0
    total += p.c[0]
    total /= 3
    total *= 1.5
    whole, count = p.c[0], 1
    whole /= 2
    count += 1
    return total == whole == Fraction(p.c[0], 2) and len(range(count)) == 2


class Half:
    def __init__(self, number):
        self.number = number

    @property
    def value(self):
        return self.number / 2


@pytest.mark.parametrize(
    "true",
    [
        accumulates,
        lambda p: (np.full(1, 6.0) / 2)[0] == 3 == (np.full(1, 9.0) ** 0.5)[0],
        lambda p: 2 * Half(p.c[0]).value == p.c[0] and isinstance(p.A, tuple),
        lambda p: THIRD * p.c[0] - p.c[0] / 3 == 0,
        lambda p: sum(p.n / 10 for _ in range(10)) == 1 and Fraction(1, 10) == 0.1,
        lambda p: 2 * p.value([(1 + 0) / 2]) == p.c[0],
        lambda p: p.optimum() / 3 * 3 == p.c[0],
        lambda p: 0.1 * p.c[0] + 0.2 * p.c[0] == 0.3 * p.c[0],
        lambda p: 4 / 3 * p.value((1,)) == Fraction(4, 3) * p.c[0],
        lambda p: (p.c[0] + 1) / p.gradient((0,))[0] > 1,
        lambda p: 1 - 1 / p.relaxation().value < 1,
        lambda p: 1 / -p.c[0] + 1.0 < 1 < 1.0 + 1 / abs(p.c[0]),
        lambda p: p.relaxation().x[0] / BIG + 1 > 1,
        lambda p: 1 + p.c[0] ** -1 >= 1 + Fraction(1, BIG) >= 1.0,
        lambda p: (np.array(p.c) * 1024)[0] > p.c[0],
        lambda p: math.gcd(p.c[0], BIG) / BIG <= 1 and p.c[0] < math.inf,
        lambda p: p.c[0].bit_length() / 61 == 1,
    ],
)
def test_the_predicates_own_arithmetic_is_not_rounded(true):
    assert outcome(true, BIG) is Outcome.HOLDS


def test_rounding_does_not_hide_a_failure():
    assert outcome(lambda p: (p.c[0] + 1) / p.c[0] <= 1, BIG) is Outcome.FAILS


def test_a_predicate_that_looks_at_types_sees_the_real_ones():
    assert outcome(lambda p: type(p.c[0]) is int and p.c[0] / 2 == 2, 4) is Outcome.HOLDS
    assert outcome(lambda p: isinstance(p.c[0], int) and p.c[0] / 2 == 2, 4) is Outcome.HOLDS


def test_harmless_floats_and_numpy_do_not_stand_in_the_way_of_a_refutation():
    for false in (
        lambda p: float(p.optimum()) > 0,
        lambda p: np.array(p.c).sum() > 0,
        lambda p: ~np.bool_(np.array(p.c)[0] == 0),
    ):
        assert verdict_of(false, SMALL, ["search"]).verdict == "refuted"


@pytest.mark.filterwarnings("error")
def test_a_claim_stays_callable():
    @claim(covering())
    def cheap(p):
        """It is cheap."""
        assume(p.n > 0)
        return p.optimum() < 1

    assert cheap(Instance("pack", [[1]], [2], [[0]])) is False
    assert (cheap.__name__, cheap.statement) == ("cheap", "It is cheap.")


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: claim(covering), "needs a domain"),
        (lambda: claim(raises), "needs a domain"),
        (lambda: claim(covering(), expect="true"), "expect is 'true'"),
        (lambda: claim(covering(), source=1997), "must be a string"),
        (lambda: claim(covering(start=True))(raises), r"must take \(p, start\)"),
        (lambda: claim(covering())(lambda p: True), "cannot name a claim"),
        (lambda: claim(covering())(len), "plain function"),
    ],
)
def test_misuse_of_the_decorator_is_explained(make, message):
    with pytest.raises(InputError, match=message):
        make()


def unassumed(p):
    return p.n < 0


def drops_a_helpers_answer(p):
    assert p.n > 0
    unassumed(p)


def looks_like_a_test(p, options=types.SimpleNamespace(testing=False)):  # noqa: B008
    if options.testing:
        return True


@EACH_ENGINE
@pytest.mark.parametrize("slip", [drops_a_helpers_answer, looks_like_a_test])
def test_no_name_makes_a_statement_of_a_slip(engine, slip):
    assert "states nothing" in verdict_of(slip, SMALL, [engine]).error


@pytest.mark.parametrize(
    ("predicate", "source"),
    [
        (lambda p: random.random() < 0.9, "random"),
        (lambda p: random.choice([True, True, False]), "random"),
        (lambda p: np.random.default_rng().random() < 0.9, "numpy.random"),
        (lambda p: np.random.randint(9) > 0, "numpy.random"),
    ],
)
def test_chance_is_named_and_an_expectation_advised(predicate, source):
    error = verdict_of(predicate, SMALL).error
    assert f"`{source}`" in error and "expectation" in error and "rounded" not in error


def test_a_fixed_seed_is_not_blamed_for_rounding():
    def seeded(p):
        return random.Random(0).random() < random.Random(0).random() + 1e-15

    assert "too close to call" in verdict_of(seeded, SMALL, ["sweep"], examples=5).error


def test_syntax_that_defeats_the_provers_copy_costs_only_the_proof(monkeypatch):
    monkeypatch.setattr(recipe, "merged", lambda *_: 1 / 0)
    verdict = verdict_of(lambda p: p.n > 0, SMALL, examples=20)
    assert (verdict.verdict, verdict.exact, verdict.proof.size) == ("holds", True, None)


@pytest.mark.skipif(sys.version_info < (3, 15), reason="needs unpacking in comprehensions")
@pytest.mark.parametrize("made", ["{**d for d in [{0: k} for k in p.c]}", "[*x for x in p.A]"])
def test_unpacking_in_a_comprehension_gets_a_verdict(made, tmp_path):
    (path := tmp_path / "later.py").write_text(f"def stated(p):\n    return len({made}) > 0\n")
    assert verdict_of(imported(path).stated, SMALL, examples=20).verdict == "holds"


@pytest.mark.skipif(sys.version_info < (3, 14), reason="needs lazy annotations")
def test_an_annotation_may_name_what_is_never_imported(tmp_path):
    (path := tmp_path / "typed.py").write_text(
        "from dataclasses import dataclass\nfrom qspcheck import claim, strategies\n"
        "@dataclass\nclass Share:\n    of: Absent\n    part: float = 1 - 1 / 3\n"
        "@claim(strategies.covering(max_rows=1, max_columns=1))\n"
        "def stated(p: Absent) -> bool:\n    return Share(p).part * 3 == 2\n"
    )
    assert verdict_on(imported(path).stated, examples=20).proof.size == (1, 1)
