"""The border of the exact copy: what a value becomes as it comes in, and as it goes out.

Inside there is no finite float and no machine integer. Whatever crosses from code that we do not
vouch for is noted in ROUNDING, which makes the verdict one of floating point.
"""

import math
import sys
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import cached_property, lru_cache, partial, wraps
from inspect import unwrap
from operator import is_
from types import CodeType, FunctionType, GeneratorType, MethodType, ModuleType
from typing import Any

import numpy as np

import qspcheck.predicate.exact.arrays as arrays
from qspcheck.predicate.exact import suspicion
from qspcheck.predicate.exact.ranges import Range, of_float
from qspcheck.predicate.exact.rounding import ROUNDING
from qspcheck.predicate.rewriting.compiling import is_rewritten
from qspcheck.predicate.vouched import (
    EXTENSION,
    home_of,
    is_generated,
    is_users,
    is_vouched,
    library_behind,
    library_of,
)
from qspcheck.problem.instance import Instance

Convert = Callable[[Any], Any]

PLAIN = frozenset({int, bool, Fraction, str, tuple, list, dict, set, type(None), Range})
# These want floats. Others are first offered the exact numbers, which many can work with.
NUMERIC = ("cmath", "cvxpy", "math", "numpy", "scipy")


def mapped(value: Any, convert: Convert) -> Any:
    """With `convert` applied to all that its containers hold. If that changes nothing, itself."""
    kind = type(value)
    is_named_tuple = issubclass(kind, tuple) and hasattr(kind, "_make")
    if kind not in (list, tuple, set, dict) and not is_named_tuple:
        return convert(value)
    parts = list(value.items() if kind is dict else value)
    made = [mapped(part, convert) for part in parts]
    return value if all(map(is_, made, parts)) else getattr(kind, "_make", kind)(made)


def leaves(value: Any) -> Iterator[Any]:
    kind = type(value)
    if kind in (np.ndarray, arrays.Array, arrays.Scalar):
        yield from getattr(value, "entries", value).ravel().tolist()
    elif issubclass(kind, list | tuple | dict):
        for item in value.values() if issubclass(kind, dict) else value:
            yield from leaves(item)
    else:
        yield value


def is_bare_float(value: Any) -> bool:
    return issubclass(type(value), float | np.floating) and math.isfinite(value)


def name_of(thing: object) -> str:
    """For the evidence: its library, or else its own name."""
    module, name = home_of(thing)
    if isinstance(thing, np.ufunc) and hasattr(sys.modules.get("scipy.special"), thing.__name__):
        return "numpy" if hasattr(np, thing.__name__) else "scipy"
    if module in ("builtins", "math"):
        return f"{module}.{name}".removeprefix("builtins.")
    return library_of(module) or f"{name or module}, whose source could not be read or copied"


def _runs_as_written(member: object) -> bool:
    if isinstance(member, property):
        return any(_runs_as_written(k) for k in (member.fget, member.fset))
    if isinstance(member, cached_property):
        member = member.func
    member = getattr(member, "__func__", member)
    if not isinstance(member, FunctionType) or is_rewritten(member.__code__):
        return False
    # From Python 3.14, a class keeps its annotations in a function, which no object of it runs.
    is_annotations = member.__code__.co_name == "__annotate__"
    return is_users(member) and not (is_generated(member) or is_annotations)


@lru_cache(maxsize=1024)
def is_trusted(kind: type) -> bool:
    """Whether all code that an object of this class may run is rewritten, or vouched for."""
    if library_behind(kind) or issubclass(kind, BaseException):
        return is_vouched(kind)
    is_copy = not any(_runs_as_written(member) for member in vars(kind).values())
    return is_copy and home_of(kind)[0] != EXTENSION and all(map(is_trusted, kind.__bases__))


def is_foreign(value: Any) -> bool:
    """For a value that has come in."""
    kind: Any = type(value)
    return not (kind in PLAIN or kind is float or is_trusted(kind))


def _entry(largest: float, entry: Any) -> Any:
    return of_float(entry, largest) if isinstance(entry, np.floating) else entering(entry)


def entering(value: Any) -> Any:
    """A value that a call, an attribute or an index has given."""
    kind = type(value)
    if kind in PLAIN or kind in arrays.NUMPYS:
        return value
    if ROUNDING.is_cautious:
        suspicion.look_at(value)
    if issubclass(kind, np.number) or kind is np.ndarray:
        largest = 0
        if value.dtype.kind == "f":
            largest = np.max(abs(value), initial=0, where=np.isfinite(value))
        value = arrays.held(value, partial(_entry, float(largest)))
    elif issubclass(kind, float):
        return of_float(value)
    # A function is judged when it is called.
    if not (issubclass(kind, type | ModuleType) or is_function(value)) and is_foreign(value):
        ROUNDING.leave_exact(name_of(kind))
    return value


def is_function(value: object) -> bool:
    return type(value) is partial or (callable(value) and hasattr(value, "__name__"))


def _entered(result: Any) -> Any:
    if type(result) is GeneratorType:
        return (_entered(item) for item in result)
    return mapped(result, entering)


def _is_users_routine(value: Any) -> bool:
    if type(value) is partial:
        return _is_users_routine(value.func)
    if isinstance(value, type) or not callable(value):
        return False
    code = getattr(unwrap(value), "__code__", None) or getattr(value.__call__, "__code__", None)
    return isinstance(code, CodeType) and is_rewritten(code)


def _callback(function: Callable[..., Any]) -> Callable[..., Any]:
    @wraps(function)
    def called(*arguments: Any, **named: Any) -> Any:
        return as_floats(function(*_entered(arguments), **_entered(named)))

    return ROUNDING.carried(called)


def carried(argument: Any) -> Any:
    """The code that is given a function may call it in another thread."""
    is_routine = type(argument) in (FunctionType, MethodType, partial)
    return ROUNDING.carried(argument) if is_routine else argument


def as_floats(value: Any) -> Any:
    """As the code that the user wrote would have had it: floats and machine integers."""
    return mapped(value, _as_float)


def _as_float(value: Any) -> Any:
    kind = type(value)
    if issubclass(kind, arrays.Numeric):
        return value.in_floats()
    if _is_users_routine(value):
        return _callback(value)
    if hasattr(kind, "add_edge") and name_of(kind) == "networkx":
        value = value.copy()
        for *_, data in (*value.edges(data=True), *value.nodes(data=True)):
            data.update(as_floats(data))
    is_long = kind is int and abs(value) > suspicion.LARGEST_WHOLE
    return float(value) if is_long or kind in (Fraction, Range) else value


def _changeable(originals: Any, copies: Any) -> Iterator[tuple[Any, Any]]:
    for original, copy in zip(originals, copies):
        if type(original) in (arrays.Array, list):
            yield original, copy
        elif type(original) is tuple:
            yield from _changeable(original, copy)


def _in_floats(function: Callable[..., Any], arguments: tuple[Any, ...], named: Any) -> Any:
    """What the call changes in its copy of a list or an array is changed in the original too."""
    originals = [*arguments, *named.values()]
    copies = as_floats(originals)
    pairs = [(*pair, repr([*leaves(pair[1])])) for pair in _changeable(originals, copies)]
    result = function(*copies[: len(arguments)], **dict(zip(named, copies[len(arguments) :])))
    if ROUNDING.is_cautious and arguments and "linalg" in home_of(function)[0]:
        suspicion.factor_again(function, as_floats(arguments), as_floats(named))
    for original, copy, before in pairs:
        is_changed = repr([*leaves(copy)]) != before
        if type(original) is not list:
            result = mapped(result, partial(original.as_view, copy))
            if is_changed:
                original.entries[...] = entering(copy).entries
        elif is_changed:
            original[:] = _entered(copy)
    return result


def call_in_floats(function: Callable[..., Any], /, *arguments: Any, **named: Any) -> Any:
    """For one of numpy's methods or operators, which has no name of its own."""
    return offered("numpy", function, arguments, named)


def _holds_floats(value: Any) -> bool:
    if type(value) in (list, tuple, dict):
        return any(map(_holds_floats, value.values() if type(value) is dict else value))
    return type(value) is Range or hasattr(type(value), "__array_ufunc__")


def offered(library: str, function: Callable[..., Any], arguments: Any, named: Any) -> Any:
    """A library gets exact numbers, unless it wants floats or is given some anyway."""
    ROUNDING.leave_exact(library)
    given = [*arguments, *named.values()]
    if not (library.startswith(NUMERIC) or _holds_floats(given)):
        try:
            keywords = {name: carried(value) for name, value in named.items()}
            return _entered(function(*map(carried, arguments), **keywords))
        except Exception as error:
            is_spent = any(isinstance(k, Iterator | Instance) for k in given)
            if is_spent or isinstance(error, AssertionError):
                raise
    return _entered(_in_floats(function, arguments, named))
