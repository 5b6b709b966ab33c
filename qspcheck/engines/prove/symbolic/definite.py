"""`is_psd` on unknown entries. Two linear tests settle most paths, and elimination the rest."""

from fractions import Fraction
from typing import Any

from qspcheck.engines import work
from qspcheck.engines.prove.logic.forms import ONE, Form, combine, minus, scaled
from qspcheck.engines.prove.logic.formulas import Formula, comparison, every, some
from qspcheck.engines.prove.logic.lemmas import Square
from qspcheck.engines.prove.logic.objective import Objective
from qspcheck.engines.prove.logic.unknowns import short_vectors
from qspcheck.engines.prove.symbolic.path import Path
from qspcheck.engines.prove.symbolic.replay import entries
from qspcheck.engines.prove.symbolic.symbol import Symbol, form_of, symbol
from qspcheck.problem import definite
from qspcheck.problem.numbers import exact, listed


def _less_known(path: Path, S: Square) -> Square:
    """S without as much of each matrix that is known to be PSD as its first entry holds."""
    for Q in (Q for Q in path.convex if len(Q) == len(S)):
        if name := next((name for name in Q[0][0] if name != ONE), None):
            share = max(Fraction(0), Fraction(S[0][0].get(name, 0)) / Q[0][0][name])
            S = [[minus(a, scaled(share, b)) for a, b in zip(*rows)] for rows in zip(S, Q)]
    return S


def _is_dominant(path: Path, S: Square) -> Formula:
    """That each diagonal entry outweighs the rest of its row, which makes S PSD."""

    def size(form: Form) -> Form:
        return form_of(path, abs(symbol(path, form)))

    excesses = (
        combine((-1, form) if i == j else (1, size(form)) for j, form in enumerate(row))
        for i, row in enumerate(S)
    )
    return every(comparison(excess, "<=") for excess in excesses)


def _has_negative_square(path: Path, S: Square) -> Formula:
    vectors = short_vectors(len(S), len(S) if len(S) <= 4 else 2)
    path.spend(work.ENTRY * len(vectors) * len(S) ** 2)
    squares = Objective([{}] * len(S), S)
    return some(comparison(squares.value_at(v), "<") for v in vectors)


def decide_psd(path: Path, S: Square) -> bool:
    """For a symmetric S. Each branch is on a condition that implies the answer given there."""
    path.spend(work.ENTRY * len(S) ** 2)
    if S in path.convex or path.decide(_is_dominant(path, _less_known(path, S))):
        return True
    if path.decide(_has_negative_square(path, S)):
        return False
    return definite.is_psd_symmetric([entries(path, row) for row in S])


def is_psd(path: Path, D: Any) -> bool:
    rows = [listed(row, "a row", "a list of numbers") for row in listed(D, "M", "a list of rows")]
    if not any(Symbol in map(type, row) for row in rows):
        return definite.is_psd(rows)
    definite.require_square(rows)
    forms = [
        [form_of(path, k if type(k) is Symbol else exact(k, "an entry")) for k in row]
        for row in rows
    ]
    return decide_psd(path, Objective([], forms).Q)
