"""Python's operators, for all that stands in for a number or an array."""

import math
import operator
from collections.abc import Callable
from typing import Any

Operation = Callable[..., Any]

ARITHMETIC = ["add", "sub", "mul", "truediv", "floordiv", "mod", "pow", "matmul"]
ARITHMETIC += ["and_", "or_", "xor", "lshift", "rshift"]
RELATIONS = ["lt", "le", "gt", "ge", "eq", "ne"]
SIGNS = ["neg", "pos", "invert", "abs"]


class Operators:
    """Hands each operator to one of four methods, as the function that applies it.

    So `2 - x` is `x._calculate(operator.sub, 2, x)`, `x < 2` is `x._compare(operator.lt, 2)`,
    `-x` is `x._signed(operator.neg)` and `round(x, 2)` is `x._stepped(round, 2)`.
    """

    __slots__ = ()

    def _calculate(self, operation: Operation, left: Any, right: Any) -> Any:
        return NotImplemented

    def _compare(self, relation: Operation, other: Any) -> Any:
        return self._calculate(relation, self, other)

    def _signed(self, operation: Operation) -> Any:
        """`-`, `+`, `~` and `abs`."""
        raise TypeError(f"{operation.__name__} does not apply to {self!r}")

    def _stepped(self, step: Operation, *digits: int) -> Any:
        """`floor`, `ceil`, `trunc`, `int` and `round`."""
        raise NotImplementedError

    def __bool__(self) -> bool:
        return bool(self._compare(operator.ne, 0))


def _define(prefix: str, operation: Operation, method: Operation) -> None:
    setattr(Operators, f"__{prefix}{operation.__name__.rstrip('_')}__", method)


for _f in (divmod, *(getattr(operator, name) for name in ARITHMETIC)):
    _define("", _f, lambda self, other, f=_f: self._calculate(f, self, other))
    _define("r", _f, lambda self, other, f=_f: self._calculate(f, other, self))
for _f in (getattr(operator, name) for name in RELATIONS):
    _define("", _f, lambda self, other, f=_f: self._compare(f, other))
for _f in (operator.neg, operator.pos, operator.invert, abs):
    _define("", _f, lambda self, f=_f: self._signed(f))
for _f in (math.floor, math.ceil, math.trunc, int, round):
    _define("", _f, lambda self, *digits, f=_f: self._stepped(f, *digits))
