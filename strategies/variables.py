"""The further variables that `forall=` takes."""

from math import ceil, floor, inf

from qspcheck.errors import InputError
from qspcheck.predicate.constants.meanings import as_written
from qspcheck.problem.numbers import Number, exact, written
from qspcheck.problem.variables import Variable

from .classes import D_CLASSES, check_class, check_flag


def _bound(given: object, name: str, endless: float) -> Number | None:
    if given is None or (isinstance(given, float) and given == endless):
        return None
    if isinstance(given, bool):
        raise InputError(f"{name} is {given}; it must be a number, or None for no bound")
    return exact(as_written(float(given)) if isinstance(given, float) else given, name)


def _between(axes: tuple[str, ...], low: object, high: object, integer: bool) -> Variable:
    check_flag("integer", integer)
    least, most = _bound(low, "low", -inf), _bound(high, "high", inf)
    if least is not None and most is not None:
        if least > most:
            raise InputError(f"low is {written(least)}, which is above high, {written(most)}")
        if integer and ceil(least) > most:
            ends = f"low, {written(least)}, and high, {written(most)}"
            raise InputError(f"no whole number lies between {ends}")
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
    check_class("kind", kind, D_CLASSES, of="matrices")
    return Variable(("columns", "columns"), kind=kind, wanted=D_CLASSES[kind])
