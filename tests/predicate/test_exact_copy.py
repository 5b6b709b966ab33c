"""The copy does all that the original does, and nothing of the user's is ever swapped."""

import pickle
import subprocess
import sys
from collections import OrderedDict, deque
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cmp_to_key
from typing import NamedTuple

import pytest

from qspcheck import claim
from qspcheck.engines.search.sweep import sweep
from strategies import covering
from tests.claiming import CASES, goal_of, looked, verdict_of

SMALL = covering("nonnegative", "zero", max_rows=1, max_columns=2)
RATE = 0.1
SEEN = []
calls = 0


def third(value):
    return value / 3


@claim(SMALL)
def thirds_add_up(p):
    return 3 * third(p.optimum()) == p.optimum()


def test_claims_are_checked_in_threads_and_in_processes():
    done = subprocess.run([sys.executable, "-B", CASES / "threads.py"], capture_output=True)
    assert done.returncode == 0, done.stderr.decode()


def test_a_claim_is_pickled_by_its_name():
    assert pickle.loads(pickle.dumps(thirds_add_up)) is thirds_add_up


def test_the_original_is_untouched_while_the_copy_runs():
    before, during = (third.__code__, sys.stdout, RATE, set(globals())), []

    def profile(frame, event, _):
        if event == "call" and frame.f_code.co_name == "third":
            during.append((third.__code__, sys.stdout, RATE, set(globals())))

    # Copying reads LOOP until Python's stack is full, which can end a profile.
    goal = goal_of(lambda p: third(RATE) * 30 == 1, SMALL, examples=5)
    sys.setprofile(profile)
    try:
        assert looked(goal, sweep)[0] is None
    finally:
        sys.setprofile(None)
    assert during and all(seen == before and type(seen[2]) is float for seen in during)


def test_a_record_that_the_predicate_keeps_is_the_users():
    count = 0

    def recording(p):
        global calls
        nonlocal count
        calls, count = calls + 1, count + 1
        SEEN.append(p.c[0])
        return True

    verdict = verdict_of(recording, SMALL, ["sweep", "prove"], examples=20)
    assert verdict.verdict == "holds" and not verdict.proof
    assert calls == count >= len(SEEN) >= 20 and all(k >= 0 for k in SEEN)


class Arc(NamedTuple):
    cost: object
    rate: float = 0.1

    def charged(self):
        return self.cost * self.rate


@dataclass(frozen=True, slots=True)
class Tariff:
    rate: float = 0.1
    steps: list = field(default_factory=lambda: [0.3])


class Dearer(Tariff):
    def __init__(self):
        super().__init__(0.2)


TARIFF, DEARER, RING = Tariff(0.7), Dearer(), deque([0.1, OrderedDict(k=0.2)], maxlen=2)
LOOP = [0.1]
LOOP.append(LOOP)


@pytest.mark.parametrize(
    "true",
    [
        lambda p: Arc(p.c[0]).charged() * 10 == p.c[0] == Arc(0)._replace(cost=p.c[0])[0],
        lambda p: (
            (TARIFF.rate + Tariff().steps[0]) * p.c[0] == p.c[0] and isinstance(TARIFF, Tariff)
        ),
        lambda p: DEARER.rate + Dearer().rate + Tariff().rate == 0.5 and Tariff() == Tariff(0.1),
        lambda p: RING[0] + RING[1]["k"] == 0.3 and RING.maxlen == 2,
        lambda p: LOOP[1][1][0] * 3 == 0.3,
        lambda p: thirds_add_up(p),
    ],
)
def test_classes_and_containers_are_copied_exactly_and_proved(true):
    verdict = verdict_of(true, SMALL, ["sweep", "prove"], examples=50)
    assert (verdict.proof.size, verdict.exact) == ((2, 1), True), verdict.error or verdict.evidence


@contextmanager
def a_share(whole):
    yield whole / 49


def test_a_function_inside_a_librarys_decorator_is_copied_too():
    def within(p):
        with a_share(p.c[0]) as share:
            return share * 49 == p.c[0]

    verdict = verdict_of(within, SMALL, ["sweep"], examples=50)
    assert (verdict.verdict, verdict.exact) == ("holds", True)


def test_a_comparison_inside_a_sort_key_is_copied_too():
    key = cmp_to_key(lambda a, b: a / 49 * 49 - b)
    one = key(1)
    verdict = verdict_of(lambda p: key(1) == one and one == key(1), SMALL, ["sweep"], examples=50)
    assert (verdict.verdict, verdict.exact) == ("holds", True)
