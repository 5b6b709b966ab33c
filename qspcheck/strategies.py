"""What a claim ranges over: the domains of instances, and the variables that `forall=` takes."""

from collections.abc import Collection, Hashable
from dataclasses import dataclass
from difflib import get_close_matches
from math import ceil, floor, inf
from typing import Any

from qspcheck.domain.domains import B_CLASSES, DEFAULT_LIMIT, WEIGHTS, Domain, MatrixTest
from qspcheck.domain.matrix_classes import A_CLASSES
from qspcheck.errors import InputError
from qspcheck.predicate.constants.meanings import as_written
from qspcheck.predicate.own_test import OwnTest
from qspcheck.problem.classes import C_CLASSES, D_CLASSES
from qspcheck.problem.numbers import Number, exact, written
from qspcheck.problem.variables import Variable

__all__ = [
    "Domain",
    "covering",
    "knapsack",
    "matrix",
    "number",
    "packing",
    "partitioning",
    "unconstrained",
    "vector",
]


def _check_class(argument: str, name: object, classes: Collection[Any], others: str = "") -> None:
    if not (isinstance(name, str) and name in classes):
        close = get_close_matches(str(name).lower(), classes, n=1)
        hint = f' Did you mean "{close[0]}"?' if close else ""
        raise InputError(
            f"{argument}={name!r} is not a class of {argument.replace('kind', 'matrices')}.{hint} "
            f"The classes are: {', '.join(classes)}{others}"
        )


def _check_flag(argument: str, given: object) -> None:
    if not isinstance(given, bool):
        raise InputError(f"{argument} is {given!r}; it must be True or False")


def _check_limit(argument: str, given: object, most: int) -> None:
    if type(given) is not int or not 1 <= given <= most:
        raise InputError(f"{argument} is {given!r}; it must be an integer from 1 to {most}")


def _domain(
    maker: str,
    c: str,
    D: str,
    max_rows: int,
    max_columns: int | None,
    A: str | MatrixTest = "any",
    b: str = "unit",
    start: bool = False,
) -> Domain:
    own_test = OwnTest(A) if callable(A) and isinstance(A, Hashable) else None
    if not own_test:
        _check_class("A", A, A_CLASSES | WEIGHTS, ", or a function from a tuple of rows to a bool")
    _check_class("b", b, B_CLASSES)
    _check_class("c", c, C_CLASSES)
    _check_class("D", D, D_CLASSES)
    _check_flag("start", start)
    if has_own_width := max_columns is not None:
        _check_limit("max_columns", max_columns, 12)
    width = max_columns or DEFAULT_LIMIT
    return Domain(maker, c, D, A, b, start, max_rows, width, has_own_width, own_test)


@dataclass(frozen=True)
class _DomainMaker:
    name: str

    def __call__(
        self,
        c: str = "any",
        D: str = "any",
        *,
        A: str | MatrixTest = "any",
        b: str = "unit",
        start: bool = False,
        max_rows: int = DEFAULT_LIMIT,
        max_columns: int | None = None,
    ) -> Domain:
        """The domain with A, c and D in the named classes.

        A is "any", "graph", "bipartite", "interval", "disjoint", "balanced", "totally_unimodular",
        or a function from a tuple of rows to a bool. c is "any", "nonnegative", "positive", "unit"
        or "zero". D is "any", "symmetric", "diagonal", "nonnegative", "nonpositive", "submodular",
        "psd", "nsd", "nonnegative_psd", "positive_definite" or "zero".
        A holds weights if it is "integer" or "nonnegative". b is "unit", "integer" or "positive".
        With `start=True`, the predicate is `(p, start)`.
        """
        _check_limit("max_rows", max_rows, 30)
        return _domain(self.name, c, D, max_rows, max_columns, A, b, start)


covering, packing, partitioning = map(_DomainMaker, ("covering", "packing", "partitioning"))


def unconstrained(c: str = "any", D: str = "any", *, max_columns: int | None = None) -> Domain:
    """Minimise over all 0-1 points, with c and D in the classes that `covering` takes."""
    return _domain("unconstrained", c, D, 0, max_columns)


def knapsack(
    c: str = "any", D: str = "any", integer: bool = False, max_columns: int | None = None
) -> Domain:
    """Maximise subject to one row: the weights `p.A[0]` and the capacity `p.b[0]`.

    All are positive, and whole if `integer`. An item need not fit. By default there are at most 6.
    """
    _check_flag("integer", integer)
    A, b = ("integer", "integer") if integer else ("nonnegative", "positive")
    return _domain("knapsack", c, D, 1, max_columns, A, b)


def _bound(given: object, name: str, endless: float) -> Number | None:
    if given is None or (isinstance(given, float) and given == endless):
        return None
    if isinstance(given, bool):
        raise InputError(f"{name} is {given}; it must be a number, or None for no bound")
    return exact(as_written(float(given)) if isinstance(given, float) else given, name)


def _between(axes: tuple[str, ...], low: object, high: object, integer: bool) -> Variable:
    _check_flag("integer", integer)
    least, most = _bound(low, "low", -inf), _bound(high, "high", inf)
    if least is not None and most is not None:
        if least > most:
            raise InputError(f"low is {written(least)}, which is above high, {written(most)}")
        if integer and ceil(least) > most:
            raise InputError(
                f"no whole number lies between low, {written(least)}, and high, {written(most)}"
            )
    if integer:
        least, most = least and ceil(least), most and floor(most)
    return Variable(axes, least, most, integer=integer)


def number(low: object = None, high: object = None, integer: bool = False) -> Variable:
    """Any rational between the bounds, both included, or any whole number. None is no bound."""
    return _between((), low, high, integer)


def vector(
    length: str = "columns", low: object = None, high: object = None, integer: bool = False
) -> Variable:
    """A tuple of such numbers: one for each column, or with "rows" one for each row."""
    if not isinstance(length, str) or length not in ("columns", "rows"):
        raise InputError(
            f'length is {length!r:.40}; it must be "columns" or "rows", as in vector("rows", low=0)'
        )
    return _between((length,), low, high, integer)


def matrix(kind: str = "any") -> Variable:
    """An n by n matrix, as a tuple of rows, of any class that `D=` takes."""
    _check_class("kind", kind, D_CLASSES)
    return Variable(("columns", "columns"), kind=kind, wanted=D_CLASSES[kind])
