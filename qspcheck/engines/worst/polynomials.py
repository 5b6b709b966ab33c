"""Polynomials in t as lists of coefficients, the constant first and the last not zero."""

from collections.abc import Sequence
from fractions import Fraction
from math import comb, gcd, inf
from typing import Any, NamedTuple

from numpy.polynomial.polynomial import polydiv

from qspcheck.evidence.family import written_sum
from qspcheck.problem.numbers import Number, ratio, to_integers

Polynomial = list[Number]


def shifted(p: Sequence[Any], t: int) -> list[Any]:
    """In powers of the distance from t. The first coefficient is the value at t."""
    return [
        sum(a * comb(k, j) * t ** (k - j) for k, a in enumerate(p[j:], j)) for j in range(len(p))
    ]


def _written(p: list[int]) -> str:
    return written_sum([(a, "t" * k if k < 2 else f"t**{k}") for k, a in enumerate(p)])


class RationalFunction(NamedTuple):
    """In lowest terms, with whole coefficients."""

    top: list[int]
    bottom: list[int]

    @classmethod
    def of(cls, top: Polynomial, bottom: Polynomial) -> "RationalFunction":
        # Given ints, numpy would divide in floats.
        common, rest = parts = [list(map(Fraction, p or [0])) for p in (top, bottom)]
        while any(rest):
            common, rest = rest, list(polydiv(common, rest)[1])
        top, bottom = (list(polydiv(p, common)[0]) for p in parts)
        whole, _ = to_integers(top + bottom)
        unit = gcd(*whole) if whole[-1] > 0 else -gcd(*whole)
        whole = [a // unit for a in whole]
        return cls(whole[: len(top)], whole[len(top) :])

    def at(self, t: int) -> Number:
        return ratio(*[shifted(p, t)[0] for p in self])

    @property
    def limit(self) -> Number | float:
        """As t grows. The only floats are the infinities."""
        if len(self.top) > len(self.bottom):
            return inf if self.top[-1] > 0 else -inf
        return ratio(self.top[-1], self.bottom[-1]) if len(self.top) == len(self.bottom) else 0

    def __str__(self) -> str:
        above, below = map(_written, self)
        if below == "1":
            return above
        above = f"({above})" if " " in above else above
        return f"{above}/{below}" if below.isalnum() else f"{above}/({below})"
