"""What a predicate's code reveals, and that nothing is proved of code that can tell a symbol."""

import functools
import math
import operator
import random
import sys
from fractions import Fraction
from types import ModuleType

import numpy as np
import pytest

import qspcheck
from qspcheck import Instance, saxena_arora
from qspcheck.predicate.judge import Judge
from strategies import covering
from tests.claiming import claim_of, verdict_of


def inspection_of(predicate):
    return Judge(claim_of(predicate, covering()), 10).inspection


def catches(p):
    try:
        p.c[0].bit_length()
    except BaseException:
        return True
    return False


def matches(p):
    match p.c[0]:
        case int():
            return False
    return True


def imports(p):
    import builtins

    return builtins.type(p.c[0]) != int  # noqa: E721


kind_of, TOOLS, INT_TYPES = type, {"f": [type]}, [int]


@functools.cache
def cached_helper():
    return type


class Inspector:
    def is_whole(self, number):
        return type(number) is int


def in_closure(look=type):
    return lambda p: look(p.c[0]) not in INT_TYPES


# numpy imports `testing` only when it is first used.
UNLOADED_NUMPY = ModuleType("numpy")
PACKAGE = ModuleType("package")
PACKAGE.inner = ModuleType("package.inner")
PACKAGE.inner.look = type
INSPECTOR, LOOK = Inspector(), functools.partial(map, type)


@pytest.mark.parametrize(
    "false",
    [
        lambda p: not isinstance(p.c[0], int),
        lambda p: not isinstance(p.optimum(), Fraction),
        lambda p: type(p.c[0]) not in (int, Fraction),
        lambda p: kind_of(p.c[0]) not in INT_TYPES,
        lambda p: TOOLS["f"][0](p.c[0]) not in INT_TYPES,
        lambda p: cached_helper()(p.c[0]) not in INT_TYPES,
        lambda p, look=type: look(p.c[0]) not in INT_TYPES,
        lambda p, *, look=type: look(p.c[0]) not in INT_TYPES,
        lambda p: all(look(p.c[0]) not in INT_TYPES for _ in "a" for look in [type]),
        lambda p: int not in LOOK(p.c),
        lambda p: not INSPECTOR.is_whole(p.c[0]),
        lambda p: not Inspector().is_whole(p.c[0]),
        in_closure(),
        lambda p: PACKAGE.inner.look(p.c[0]) not in INT_TYPES,
        lambda p: p.c[0] != "1",
        imports,
        catches,
        matches,
        lambda p: p.c[0].__class__ not in INT_TYPES,
        lambda p: p.c[0] + 0 is not p.c[0],
        lambda p: operator.is_not(p.c[0] + 0, p.c[0]),
        lambda p: not hasattr(p.c[0], "bit_length"),
        lambda p: p.c[0].denominator != 7,
        lambda p: not np.isscalar(p.c[0]),
        lambda p: str(p.c[0]) != "12345",
        lambda p: f"{p.c[0]}" != "12345",
        lambda p: p.c[0] not in {12345},
        lambda p: bool(~(np.int64(1) < p.c[0])),
        lambda p: p.c[0] % 12345 != 77,
        lambda p: int(p.c[0]) != 12345,
        lambda p: round(p.c[0]) != 12345,
        lambda p: math.floor(p.c[0]) != 12345,
        lambda p: 2 ** p.c[0] != 1024,
        lambda p: p.c[0] ** -1 != 1024 if p.c[0] else True,
        lambda p: Fraction(p.c[0]) != 12345,
        lambda p: p.relaxation().value != 12345,
        lambda p: saxena_arora(p, [1] * p.n).steps[0].gradient != (12345,),
        lambda p: Instance(p.kind, p.A, p.c, p.D).optimum() != 12345,
        lambda p: p._table is None,
        lambda p: random.random() < 2,
        lambda p: np.random.rand() < 2,
    ],
)
def test_what_cannot_be_followed_is_never_proved(false):
    verdict = verdict_of(false, covering(c="nonnegative", max_rows=1, max_columns=1), ["prove"])
    assert verdict.proof.size is None
    assert verdict.verdict in ("refuted", "error") or "no proof: " in verdict.evidence


def raises_its_own_failure(p):
    raise AssertionError


def asserts_with_numpy(p):
    np.testing.assert_equal(p.n, 1)


def asserts_by_a_bare_name(p, assert_equal=np.testing.assert_equal):
    assert_equal(p.n, 1)


def plainly_asserts(p):
    assert min(p.c) >= 0


class Mortal:
    def __del__(self):
        pass


class Sized:
    def __len__(self):
        return 1


def defines_a_mortal(p):
    class Inner:
        def __del__(self):
            pass


# The engines' later guards would refute these too, so the inspection is asked directly.
@pytest.mark.parametrize(
    ("predicate", "obstacle"),
    [
        (lambda p: min(p.c) is None or p.n is not True, None),
        (lambda p: qspcheck.Instance and math.inf and operator.add, None),
        (lambda p: isinstance(p.A, tuple), None),
        (matches, "a pattern that asks for a class"),
        (lambda p: type(p.n), "type()"),
        (lambda p: TOOLS["f"], "type()"),
        (lambda p: cached_helper(), "type()"),
        (lambda p: PACKAGE.inner.look, "type()"),
        (lambda p: Inspector, "`is`"),
        (lambda p: hasattr(p, "c"), "hasattr()"),
        (lambda p, same=operator.is_: same, "is_()"),
        (lambda p: p._table, "the attribute _table"),
        (lambda p: p.c[0] is p.c[-1], "`is`"),
        (lambda p: p.c[0] is ..., "`is`"),
        (lambda p: p.c[0] is (p.c[-1] or None), "`is`"),
        (catches, "`try` or `with`"),
        (lambda p: Sized, None),
        (lambda p: Mortal, "the method __del__"),
        (defines_a_mortal, "the method __del__"),
    ],
)
def test_what_could_tell_a_symbol_from_a_number_is_named(predicate, obstacle):
    inspection = inspection_of(predicate)
    assert inspection.obstacle == (obstacle and f"the predicate uses {obstacle}")


@pytest.mark.parametrize(
    ("predicate", "asserts", "unseen"),
    [
        (lambda p: print(min(p.c)), False, False),
        (plainly_asserts, True, False),
        (raises_its_own_failure, False, True),
        (asserts_with_numpy, False, True),
        (asserts_by_a_bare_name, False, True),
        (lambda p: UNLOADED_NUMPY.testing.assert_equal(p.n, 1), False, True),
    ],
)
def test_only_code_that_may_assert_can_pass_by_returning_nothing(predicate, asserts, unseen):
    inspection = inspection_of(predicate)
    assert (inspection.asserts, inspection.asserts_unseen) == (asserts, unseen)


def test_large_constants_and_lp_solves_are_noticed():
    inspection = inspection_of(
        lambda p, q=Fraction(7, 90): qspcheck.saxena_arora(p, [2, 1e6, 0.5, -41])
    )
    assert (inspection.constants, inspection.solves_lps) == ([7, 41, 90, 10**6], True)
    assert not inspection_of(lambda p: p.optimum()).solves_lps


@pytest.mark.parametrize(
    ("predicate", "needs_watching"),
    [
        (lambda p: p.c[0] * 0.5 / math.comb(3, 2) < math.inf, False),
        (lambda p: float("-inf") < float(p.c[0]) < math.log(p.n), False),
        (lambda p: p.c[0] is p.c[-1], False),
        (lambda p: max(map(float, p.c)), True),
        (lambda p, log=math.log: log(p.n), True),
        (lambda p: isinstance(math.log(p.n), float), True),
        (lambda p: p.c[0] is math.log(p.n), True),
        (lambda p: math.pi * p.n, False),
        (lambda p: sys.float_info.epsilon, True),
        (lambda p: np.sum(p.c), True),
    ],
)
def test_what_may_bring_floats_is_noticed(predicate, needs_watching):
    assert inspection_of(predicate).needs_watching == needs_watching
