"""A certain range holds its number, and an estimate computes as Python's floats do."""

import decimal
import operator
import random
from fractions import Fraction

import pytest

from qspcheck.predicate.exact import precise
from qspcheck.predicate.exact.ranges import TOLERANCE, ends_of, estimate, middle_of

BINARY = [operator.add, operator.sub, operator.mul, operator.truediv]
UNARY = [operator.neg, abs, lambda k: k**2, lambda k: k**-3]
EXTREMES = [(precise.least, min), (precise.greatest, max)]


def grown(rng, values):
    """Each value is ours and then its twins. Twelve more are worked out from them."""
    for _ in range(12):
        ours, theirs = rng.choice([*((f, f) for f in BINARY + UNARY), *EXTREMES])
        first, *others = zip(*rng.sample(values, 1 if ours in UNARY else 2))
        try:
            values.append((ours(*first), *(theirs(*twins) for twins in others)))
        except ArithmeticError:
            continue
        yield values[-1]


@pytest.mark.parametrize("seed", range(40))
def test_a_certain_range_holds_its_number(seed):
    with decimal.localcontext(prec=400):
        two, three = map(decimal.Decimal, (2, 3))
        values = [(precise.sqrt(2), two.sqrt()), (precise.log(3), three.ln())]
        values += [(precise.exp(-2), (-two).exp()), (Fraction(-3, 2), -three / 2)]
        values += [(Fraction(0), two * 0)]
        for ours, true in grown(random.Random(seed), values):
            ends, true = ends_of(ours), Fraction(true)
            slack = (1 + abs(true)) / 10**300
            assert ends[0] - slack <= true <= ends[-1] + slack


@pytest.mark.parametrize("seed", range(40))
def test_an_estimate_is_pythons_float_and_holds_what_its_errors_could_give(seed):
    rng = random.Random(seed)
    floats = [rng.uniform(1, 9) for _ in range(4)]
    values = [(estimate(k), k, k * (1 + rng.choice([-0.9, 0.9]) * TOLERANCE)) for k in floats]
    for ours, written, moved in grown(rng, values):
        assert middle_of(ours) == written
        assert ours.low <= moved <= ours.high or ours.low <= 0 <= ours.high


def test_what_cannot_be_negative_is_known_not_to_be():
    tiny, nought = precise.exp(-1000), precise.log(6) - precise.log(2) - precise.log(3)
    assert ends_of(tiny / (1 + tiny))[0] == ends_of(nought**2)[0] == 0
