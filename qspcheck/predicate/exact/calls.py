"""What the exact copy calls in the place of each function. The last rule is for all the rest."""

import operator
import statistics
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from fractions import Fraction
from functools import partial
from types import BuiltinFunctionType, FunctionType, MethodType, ModuleType
from typing import Any

import numpy as np

from qspcheck.predicate.exact import precise
from qspcheck.predicate.exact.arrays import NUMPYS, Array, Scalar, plain, unwrapped
from qspcheck.predicate.exact.border import (
    PLAIN,
    carried,
    entering,
    is_bare_float,
    is_function,
    is_trusted,
    leaves,
    mapped,
    name_of,
)
from qspcheck.predicate.exact.library_calls import foreign_call
from qspcheck.predicate.exact.numpy_calls import apply
from qspcheck.predicate.exact.numpy_table import row_of
from qspcheck.predicate.exact.operators import calculate, printable, updated
from qspcheck.predicate.exact.ranges import Range
from qspcheck.predicate.exact.rounding import ROUNDING
from qspcheck.predicate.rewriting.compiling import is_rewritten
from qspcheck.predicate.vouched import (
    is_followed,
    is_generated,
    is_users,
    is_vouched,
    library_behind,
)
from qspcheck.problem.instance import Instance

# These look at their caller's frame, or take a class as data, so nothing may stand between.
_AS_THEY_ARE = (issubclass, type, super, locals, globals, vars, dir, breakpoint, len)
_ABOUT_ARRAYS = (np.dtype, np.iinfo, np.issubdtype, np.integer, np.floating)
_CONTAINERS = (list, dict, set)


def _on_floats(function: Callable[..., Any], /, *arguments: Any, **named: Any) -> Any:
    return function(*mapped(arguments, printable), **mapped(named, printable))


def _statistic(function: Callable[..., Any], /, data: Any, *rest: Any, **named: Any) -> Any:
    """These are exact on Fractions."""
    numbers = [Fraction(k) if type(k) is int else k for k in data]
    with suppress(TypeError):
        if not any(map(is_bare_float, leaves(result := function(numbers, *rest, **named)))):
            return result
    return foreign_call(function, numbers, *rest, **named)


def _mean(data: Any, weights: Any = None) -> Any:
    if not (numbers := list(data)):
        return statistics.mean(numbers)
    weights = [1] * len(numbers) if weights is None else list(weights)
    return precise.quotient(sum(a * b for a, b in zip(numbers, weights, strict=True)), sum(weights))


def has_type(value: Any, kinds: Any) -> bool:
    if type(value) is Scalar:
        value = value.dtype.type()
    return isinstance(0.0 if type(value) is Range else value, kinds)


def _on_plain(function: Callable[..., Any], /, *arguments: Any, **named: Any) -> Any:
    """For a function that takes numpy's arrays and scalars as it takes lists and numbers."""
    return unwrapped(function(*plain(arguments), **plain(named)))


def _power(base: Any, exp: Any, mod: Any = None) -> Any:
    return calculate("pow", base, exp) if mod is None else pow(base, exp, mod)


def _value(p: Instance, x: Any) -> Any:
    """A point may be rounded, as a solver's is."""
    if Range not in map(type, leaves(x)) or len(x) != p.n:
        return Instance.value(p, x)
    x = plain(x)
    return sum(a * (c + sum(map(operator.mul, row, x))) for a, c, row in zip(x, p.c, p.D))


VERSIONS: dict[Any, Callable[..., Any]] = {
    Instance.value: _value,
    **{function: partial(_on_plain, version) for function, version in precise.VERSIONS.items()},
    min: precise.least,
    max: precise.greatest,
    float: precise.as_float,
    # These would apply an operator out of our sight.
    **{
        getattr(operator, prefix + name): partial(version, name)
        for name in ("truediv", "floordiv", "mod", "pow")
        for prefix, version in (("", calculate), ("i", updated))
    },
    pow: _power,
    divmod: lambda a, b: (calculate("floordiv", a, b), calculate("mod", a, b)),
    **{function: partial(_on_floats, function) for function in (format, time.sleep)},
    **{
        getattr(statistics, name): partial(_statistic, getattr(statistics, name))
        for name in ("harmonic_mean", "median", "pvariance", "quantiles", "variance")
    },
    **dict.fromkeys([statistics.mean, statistics.fmean], _mean),
}


def has_version(function: object) -> bool:
    return type(function).__hash__ is not None and function in VERSIONS


def is_exact_in_numpy(thing: object) -> bool:
    """Or a class of numpy's that only describes arrays."""
    return row_of(thing) is not None or any(thing is k for k in (*_ABOUT_ARRAYS, np.ndarray))


class Calls:
    def __init__(self, copy_of: Callable[[Any], Any], own: Mapping[Any, Any]) -> None:
        """`own` has further versions of functions."""
        self._copy_of = copy_of
        versions = {k: k for k in (*_AS_THEY_ARE, *_ABOUT_ARRAYS, *own.values())}
        versions |= {k: partial(self._vouched, version) for k, version in VERSIONS.items()}
        versions |= {isinstance: has_type, **own}
        self._known = {id(k): (k, version) for k, version in versions.items()}

    def callee(self, function: Any) -> Any:
        kind = type(function)
        if kind is FunctionType and is_rewritten(function.__code__):
            return function
        if (known := self._known.get(id(function))) is not None:
            return known[1]
        if kind is MethodType:
            if type(function.__self__) in NUMPYS:
                return function
            if type(inner := function.__func__) is FunctionType and is_rewritten(inner.__code__):
                return function
            return partial(self.callee(inner), function.__self__)
        if kind is partial:
            return partial(self.callee(function.func), *function.args, **function.keywords)
        if kind is BuiltinFunctionType and not isinstance(function.__self__, ModuleType | None):
            owner, name = type(function.__self__), function.__name__
            if owner is str and name == "format":
                return partial(_on_floats, function)
            return function if owner in _CONTAINERS and name != "sort" else self._version(function)
        if function is eval or function is exec:
            ROUNDING.leave_exact(function.__name__)
            return function
        version = self._version(function)
        # What a run makes is not kept.
        name = getattr(function, "__qualname__", "<locals>")
        if isinstance(function, type) or "<locals>" not in name:
            self._known[id(function)] = function, version
        return version

    def _version(self, function: Any) -> Any:
        if not callable(function):
            return function
        if row := row_of(function):
            return partial(apply, row)
        if isinstance(function, FunctionType) and is_users(function):
            return function if is_generated(function) else self._copy_of(function)
        if isinstance(function, type) and issubclass(function, BaseException):
            return function
        if library_behind(function) is None and type(function) is not BuiltinFunctionType:
            if is_trusted(function if isinstance(function, type) else type(function)):
                return function
        elif is_followed(function):
            return partial(self._vouched, function)
        elif is_vouched(function):
            return partial(self._keeping, function)
        return partial(foreign_call, function)

    def _passed(self, argument: Any) -> Any:
        if type(argument) in PLAIN:
            return argument
        if not is_function(argument):
            return entering(argument)
        if isinstance(argument, type) and not has_version(argument) and is_trusted(argument):
            return argument
        callee = self.callee(argument)
        return callee if callee is argument else lambda *a, **k: entering(callee(*a, **k))

    def _vouched(self, function: Callable[..., Any], /, *arguments: Any, **named: Any) -> Any:
        """It may call a function that it is given, out of our sight."""
        named = {name: self._passed(argument) for name, argument in named.items()}
        return function(*map(self._passed, arguments), **named)

    def _keeping(self, function: Callable[..., Any], /, *arguments: Any, **named: Any) -> Any:
        """For one that only keeps or passes on numbers. If it wants floats, it is given them."""

        def passed(k: Any) -> Any:
            return carried(self._passed(k))

        has_array = Array in map(type, [*arguments, *named.values()])
        if has_array and name_of(function) == "numpy":
            return foreign_call(function, *arguments, **named)
        try:
            result = function(*map(passed, arguments), **{k: passed(named[k]) for k in named})
        except TypeError:
            if any(isinstance(argument, Iterator) for argument in arguments):
                raise
            return foreign_call(function, *arguments, **named)
        if any(map(is_bare_float, leaves(result))):
            ROUNDING.leave_exact(name_of(function))
        return mapped(result, entering)
