"""z3's answers are read exactly, and a question that is cut off proves nothing."""

import gc
import random
import signal
import subprocess
import sys
import weakref
from fractions import Fraction
from itertools import combinations

import pytest
import z3

from qspcheck.engines.prove.budget import Meter, OutOfWork
from qspcheck.engines.prove.logic import smt, solver
from qspcheck.engines.prove.logic.formulas import Flag, comparison, every, holds, negation, some
from qspcheck.engines.prove.logic.solver import Solver
from qspcheck.engines.prove.logic.theory import Theory


def answer(conditions, exactly=False):
    return Solver(Meter(10**6)).solve(Theory().query(conditions), exactly)


@pytest.mark.parametrize("exactly", [False, True])
@pytest.mark.parametrize("sign", [1, -1])
def test_a_model_has_the_exact_value(sign, exactly):
    for value in (0, 7, Fraction(3, 4), 10**40, Fraction(10**5000 + 1, 3**10000)):
        model = answer([comparison({"a": -1, "": sign * value}, "=")], exactly).model
        assert model == {"a": sign * value} and type(model["a"]) is type(value)


def test_a_model_has_every_unknown_and_meets_its_question():
    rng, one_solver, found = random.Random(0), Solver(Meter(10**6)), 0

    def condition():
        form = {name: rng.choice([-3, -1, 2, 7]) for name in rng.sample(["", *"abcde"], 2)}
        flag = Flag(rng.choice(["?f", "?g", "?h"]), rng.random() < 0.5)
        return flag if rng.random() < 0.3 else comparison(form, rng.choice(["<", "<=", "="]))

    for _ in range(300):
        conditions = [some([condition(), condition()]) for _ in range(rng.randint(1, 6))]
        query = Theory().query(conditions)
        if (model := one_solver.solve(query).model) is not None:
            assert model.keys() == {*query.names}
            assert holds(every(conditions), model)
            found += 1
    assert found > 200


def test_an_irrational_value_is_rounded():
    model = answer([comparison({"a*a": 1, "": -2}, "=")], exactly=True).model
    assert 0 < abs(model["a"] ** 2 - 2) < Fraction(1, 10**18)


def test_a_term_that_is_no_value_is_not_read_as_zero():
    context = smt.Context()
    context.read(["(< a 0.0)"], ["a"])
    with pytest.raises(z3.Z3Exception):
        context.number(context.call("get_app_arg", context.terms["(< a 0.0)"], 0))


def test_a_context_is_freed_only_when_the_next_is_made():
    kept, dropped = smt.Context(), weakref.ref(smt.Context())
    gc.collect()
    assert dropped() is None and dropped in smt._OPEN
    smt.Context()
    assert dropped not in smt._OPEN and weakref.ref(kept) in smt._OPEN


INTERRUPTED = """
import random, signal
from qspcheck import check, claim
from qspcheck.strategies import covering

@claim(covering(D="zero", max_columns=2, max_rows=2))
def sorting_is_safe(p):
    return sorted(p.c)[0] * p.n <= sum(p.c)

def interrupt(_, frame):
    while frame:
        if "z3" in frame.f_code.co_filename.split("/") and frame.f_code.co_name != "<module>":
            print("in", frame.f_code.co_name)
        frame = frame.f_back
    raise KeyboardInterrupt

def run():
    return check(sorting_is_safe, effort="quick", engines=["prove"])

run()
rng = random.Random(0)
signal.signal(signal.SIGVTALRM, interrupt)
for _ in range(25):
    try:
        signal.setitimer(signal.ITIMER_VIRTUAL, rng.uniform(0.001, 0.04), 0.5)
        while True:
            assert "proved" in str(run())
    except KeyboardInterrupt:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
assert "proved" in str(run())
"""


@pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="it needs a timer's signal")
def test_an_interrupt_at_any_moment_finds_no_python_code_of_z3(tmp_path):
    (script := tmp_path / "interrupted.py").write_text(INTERRUPTED)
    done = subprocess.run([sys.executable, script], capture_output=True, text=True, check=False)
    assert (done.returncode, done.stdout) == (0, ""), done.stderr


def test_the_backstop_ends_a_linear_question_with_no_answer(monkeypatch):
    """Twelve pigeons do not fit into eleven holes, which takes z3 far more than a moment."""
    monkeypatch.setattr(solver, "_LINEAR_SECONDS", 0)
    monkeypatch.setattr(solver, "_LINEAR_SECONDS_PER_UNIT", 0)
    pigeons = [[Flag(f"?p{i}_{j}") for j in range(11)] for i in range(12)]
    apart = [negation(every(pair)) for hole in zip(*pigeons) for pair in combinations(hole, 2)]
    with pytest.raises(OutOfWork):
        answer([*map(some, pigeons), *apart])


def test_what_one_solver_remembers_changes_no_answer(monkeypatch):
    monkeypatch.setattr(solver, "_MAX_ANSWERS", 60)
    rng, one_solver = random.Random(1), Solver(Meter(10**6))
    forms = [{k: rng.choice([-2, -1, 1]) for k in rng.sample(["", *"abC"], 2)} for _ in range(12)]
    conditions = [comparison(form, rng.choice(["<", "<=", "="])) for form in forms]
    conditions += [some([Flag("?f", k % 2), conditions[k]]) for k in range(4)]
    impossible = 0
    for _ in range(250):
        query = Theory().query(rng.sample(conditions, rng.randint(1, 5)))
        afresh = z3.Solver()
        afresh.from_string(
            "".join(f"(declare-const {name} Real)" for name in "abC")
            + "(declare-const ?f Bool)"
            + "".join(f"(assert {text})" for text in ["(>= C 0)", *query.key])
        )
        is_so = afresh.check() == z3.unsat
        assert one_solver.solve(query).impossible == is_so
        impossible += is_so
    assert 30 < impossible < 200


@pytest.mark.parametrize(("name", "is_possible"), [("a", True), ("A", False), ("i", False)])
def test_a_name_says_what_its_unknown_ranges_over(name, is_possible):
    half_below_zero = comparison({name: 2, "": 1}, "=")
    assert answer([half_below_zero]).impossible != is_possible
