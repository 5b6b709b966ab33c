"""The classes of c and of D: their conditions, their names, and the exact test of membership."""

from itertools import chain
from typing import NamedTuple

from qspcheck.problem.definite import is_psd_symmetric, is_symmetric, rank
from qspcheck.problem.numbers import Matrix, whole_rows


class CostClass(NamedTuple):
    """The conditions on c, or on D. A class other than zero lists all that its members meet."""

    zero: bool = False
    nonnegative: bool = False
    nonpositive: bool = False
    positive: bool = False
    unit: bool = False
    symmetric: bool = False
    diagonal: bool = False
    submodular: bool = False
    """Nothing is positive off the diagonal."""
    definite: int = 0
    """1 for PSD and -1 for NSD."""
    strict: bool = False
    """Definite, and not only semidefinite."""

    def is_within(self, other: "CostClass") -> bool:
        if self.zero:
            return not (other.positive or other.strict)
        return all(not needed or needed == has for needed, has in zip(other, self))


ANY, ZERO, _NONNEGATIVE = CostClass(), CostClass(zero=True), CostClass(nonnegative=True)
C_CLASSES = {
    "any": ANY,
    "nonnegative": _NONNEGATIVE,
    "zero": ZERO,
    "positive": CostClass(nonnegative=True, positive=True),
    "unit": CostClass(nonnegative=True, positive=True, unit=True),
}
D_CLASSES = {
    "any": ANY,
    "symmetric": CostClass(symmetric=True),
    "nonnegative": _NONNEGATIVE,
    "psd": CostClass(symmetric=True, definite=1),
    "nsd": CostClass(symmetric=True, definite=-1),
    "nonnegative_psd": CostClass(nonnegative=True, symmetric=True, definite=1),
    "zero": ZERO,
    "diagonal": CostClass(symmetric=True, diagonal=True, submodular=True),
    "nonpositive": CostClass(nonpositive=True, submodular=True),
    "submodular": CostClass(submodular=True),
    "positive_definite": CostClass(symmetric=True, definite=1, strict=True),
}


def outside_class(letter: str, rows: Matrix, wanted: CostClass) -> str | None:
    """Why D, or c as a single row, is not in the class; None if it is."""
    if wanted.zero and any(chain(*rows)):
        return f"{letter} is not zero"
    if wanted.nonnegative and min(chain(*rows)) < 0:
        return f"{letter} has a negative entry"
    if wanted.positive and 0 in chain(*rows):
        return f"{letter} has an entry that is zero"
    if wanted.unit and {*chain(*rows)} != {1}:
        return f"{letter} is not all ones"
    if wanted.nonpositive and max(chain(*rows)) > 0:
        return f"{letter} has a positive entry"
    if wanted.submodular:
        off = [entry for i, row in enumerate(rows) for entry in row[:i] + row[i + 1 :]]
        if wanted.diagonal and any(off):
            return f"{letter} is not diagonal"
        if max(off, default=0) > 0:
            return f"{letter} has a positive entry off its diagonal"
    if wanted.symmetric and not is_symmetric(rows):
        return f"{letter} is not symmetric"
    if wanted.definite:
        signed = [[wanted.definite * entry for entry in row] for row in whole_rows(rows)[0]]
        if not is_psd_symmetric(signed):
            sign = "positive" if wanted.definite > 0 else "negative"
            return f"{letter} is not {sign} semidefinite"
    if wanted.strict and rank(rows) < len(rows):
        return f"{letter} is singular"
    return None
