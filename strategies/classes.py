"""The classes of c, of D, of weights and of b, by name."""

from collections.abc import Collection
from difflib import get_close_matches

from qspcheck.domain import CostClass
from qspcheck.errors import InputError
from qspcheck.problem.variables import Variable

C_CLASSES = {
    "any": CostClass(),
    "nonnegative": CostClass(nonnegative=True),
    "zero": CostClass(zero=True),
    "positive": CostClass(nonnegative=True, positive=True),
    "unit": CostClass(nonnegative=True, positive=True, unit=True),
}
D_CLASSES = {
    "any": CostClass(),
    "symmetric": CostClass(symmetric=True),
    "nonnegative": CostClass(nonnegative=True),
    "psd": CostClass(symmetric=True, definite=1),
    "nsd": CostClass(symmetric=True, definite=-1),
    "nonnegative_psd": CostClass(nonnegative=True, symmetric=True, definite=1),
    "zero": CostClass(zero=True),
    "diagonal": CostClass(symmetric=True, diagonal=True),
    "nonpositive": CostClass(nonpositive=True),
    "submodular": CostClass(submodular=True),
    "positive_definite": CostClass(symmetric=True, definite=1, strict=True),
}
_POSITIVE = C_CLASSES["positive"]
WEIGHTS = {
    "integer": Variable(("rows", "columns"), low=0, name="A", integer=True),
    "nonnegative": Variable(("rows", "columns"), low=0, name="A"),
}
B_CLASSES = {
    "unit": Variable(("rows",), wanted=C_CLASSES["unit"], name="b"),
    "integer": Variable(("rows",), wanted=_POSITIVE, name="b", integer=True),
    "positive": Variable(("rows",), wanted=_POSITIVE, name="b"),
}


def check_class(
    argument: str, name: object, classes: Collection[str], others: str = "", of: str = ""
) -> None:
    if isinstance(name, str) and name in classes:
        return
    close = get_close_matches(str(name).lower(), classes, n=1)
    hint = f' Did you mean "{close[0]}"?' if close else ""
    raise InputError(
        f"{argument}={name!r} is not a class of {of or argument}.{hint} "
        f"The classes are: {', '.join(classes)}{others}"
    )


def check_flag(argument: str, given: object) -> None:
    if not isinstance(given, bool):
        raise InputError(f"{argument} is {given!r}; it must be True or False")
