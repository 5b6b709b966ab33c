"""What a call may change. Only what is listed here runs while a jump is pending.

A string stands for that method of Python's own containers.
"""

import math
from abc import ABCMeta
from collections.abc import Callable, Iterator
from dataclasses import MISSING, fields, is_dataclass
from fractions import Fraction
from functools import lru_cache, partial
from inspect import CO_VARARGS, CO_VARKEYWORDS
from itertools import (
    chain,
    combinations,
    combinations_with_replacement,
    compress,
    pairwise,
    permutations,
    product,
)
from operator import add, and_, eq, ge, gt, le, lt, mul, ne, neg, not_, or_, sub
from types import BuiltinFunctionType, FunctionType, MethodType
from typing import Any, NoReturn

from hypothesis import assume, event, note
from hypothesis.errors import UnsatisfiedAssumption

from qspcheck.engines import work
from qspcheck.engines.prove.logic.formulas import negation
from qspcheck.engines.prove.merging.folds import Folds
from qspcheck.engines.prove.merging.guarded import SETS, Fresh, Routine, lent, stored
from qspcheck.engines.prove.merging.values import plain
from qspcheck.engines.prove.symbolic.functions import symbolic_version
from qspcheck.engines.prove.symbolic.instance import SymbolicInstance
from qspcheck.engines.prove.symbolic.symbol import is_instance
from qspcheck.predicate.exact.rounding import ROUNDING
from qspcheck.predicate.rewriting.compiling import is_rewritten
from qspcheck.predicate.vouched import home_of, library_of
from qspcheck.problem.instance import Instance

# Makes the call as the user wrote it, given the function, its arguments and its keywords.
Invoke = Callable[[Any, Any, dict[str, Any]], Any]

_CONTAINERS = (tuple, list, set, frozenset, dict)
_COMBINING = (combinations, combinations_with_replacement, permutations, product)
_ITERATORS = {*_COMBINING, enumerate, filter, map, reversed, zip, chain, compress, pairwise}
# These give a container of their own making.
_BUILDING = {
    *(*_CONTAINERS, sorted),
    *("copy", "difference", "intersection", "symmetric_difference", "union"),
}
# These change nothing, and keep nothing of an argument but its items.
_READING = {
    *(*_ITERATORS, *_BUILDING, abs, all, any, bool, float, int, len, max, min, range, Fraction),
    *(Instance, SymbolicInstance.best, assume, event, note, *filter(callable, vars(math).values())),
    *("isdisjoint", "issubset", "issuperset", "items", "keys", "values"),
}
# These change nothing, but may return an argument, or hand it to the user's own operator.
_PASSING_ON = {
    *(divmod, pow, round, sum, add, sub, mul, neg, and_, or_, not_, eq, ne, lt, le, gt, ge),
    *("count", "get", "index"),
}
# These change their container, but keep nothing of an argument but its items.
_CONSUMING = ("difference_update", "extend", "update")
_BLIND_TO_ORDER = (bool, frozenset, len, set, sorted)
_BASES = (object, tuple, BaseException, Exception, AssertionError, RuntimeError, ValueError)
_INERT = {int, bool, float, str, range, Fraction, type(None)}


def is_merged(function: Any) -> bool:
    """The user's own code, which reports each change that it makes."""
    is_own = type(function) is FunctionType and is_rewritten(function.__code__)
    return is_own and "@merge_call" in function.__globals__


@lru_cache(maxsize=256)
def _is_record(kind: Any) -> bool:
    """A class of the user's whose objects change only through code that reports it."""
    factories = [k.default_factory for k in fields(kind)] if is_dataclass(kind) else []
    is_own = all(k in _BASES or not library_of(k.__module__) for k in kind.__mro__)
    return is_own and all(k is MISSING or k in _CONTAINERS or is_merged(k) for k in factories)


def _is_ours(function: Any) -> bool:
    """A function such as `dot` or `solve_lp`, which only reads."""
    is_free = type(function) is FunctionType and "." not in function.__qualname__
    return is_free and home_of(function)[0].startswith("qspcheck.problem")


def _is_inert(value: Any) -> bool:
    """Whether reading it changes nothing, as reading an iterator or a defaultdict does."""
    kind = type(value)
    if kind in _INERT or is_merged(value):
        return True
    if kind in _CONTAINERS or issubclass(kind, tuple):
        return all(map(_is_inert, value.items() if kind is dict else value))
    if kind.__module__.startswith(("qspcheck.", "numpy")):
        return not issubclass(kind, Iterator)
    return _is_record(kind)  # type: ignore[arg-type]


def _reject() -> NoReturn:
    """`assume` would keep its frame in a cycle, and with it the whole path."""
    raise UnsatisfiedAssumption


def _each_value(function: Callable[[Any], Any], named: dict[str, Any]) -> dict[str, Any]:
    return named and {name: function(value) for name, value in named.items()}


class Calls(Folds):
    is_awaited = False
    """Whether rewritten code is calling the next function to begin, and so takes what it defers."""

    def __init__(self) -> None:
        self._folds: dict[Any, Callable[..., Any]] = {
            all: partial(self.quantified, True),
            any: partial(self.quantified, False),
            assume: self._assume,
            bool: self.as_bool,
            enumerate: self.numbered,
            filter: self.filtered,
            len: self.length,
            map: self.mapped,
            next: self.first,
            sum: self.total,
            SymbolicInstance.best: self.best,
            **{k: partial(self.extreme, k) for k in (min, max)},
            **{k: partial(self.converted, k) for k in (list, tuple, *SETS)},
            **{k: partial(self.combined, k) for k in _COMBINING},
        }

    def is_instance(self, value: Any, kinds: Any) -> bool:
        return is_instance(self.path, value, kinds)

    def _assume(self, condition: Any) -> bool:
        self.only_if(negation(self.truth(condition)), _reject)
        return True

    def call(self, invoke: Invoke, function: Any, /, *arguments: Any, **named: Any) -> Any:
        self.path.spend(work.CALL)
        if type(function) is Routine:
            return function.call(*arguments, **named)
        if type(function) is MethodType:
            inner = function.__func__
            if inner is SymbolicInstance.best or is_merged(inner):
                function, arguments = inner, (function.__self__, *arguments)
        if is_merged(function):
            return self.call_merged(function, arguments, named)
        entry = self._entry(function)
        # A library calls these at a time that we do not see.
        if "key" in named and entry in (min, max, sorted, "sort"):
            named["key"] = self._routine(invoke, named["key"])
        if entry in (map, filter):
            arguments = (self._routine(invoke, arguments[0]), *arguments[1:])
        result = self._folds[entry](*arguments, **named) if entry in self._folds else NotImplemented
        if result is NotImplemented:
            return self._call_plainly(invoke, function, entry, arguments, named)
        return result

    def call_merged(self, function: Any, arguments: Any, named: dict[str, Any]) -> Any:
        is_packed = function.__code__.co_flags & (CO_VARARGS | CO_VARKEYWORDS)
        given = plain if is_packed else stored
        arguments, named = [*map(given, arguments)], _each_value(given, named)
        # Once merging has stopped, there may be lambdas that do not say when they begin.
        self.is_awaited = self.merges
        try:
            return function(*arguments, **named)
        finally:
            self.is_awaited = False

    def _entry(self, function: Any) -> Any:
        """What stands for it in the lists. It can be hashed and compared."""
        kind = type(function)
        if kind is MethodType:
            is_reading = type(function.__self__) in (Instance, SymbolicInstance, type(self))
            return Instance if is_reading else None
        if kind is BuiltinFunctionType and type(function.__self__) in _CONTAINERS:
            return function.__name__
        return function if kind in (type, ABCMeta, BuiltinFunctionType, FunctionType) else None

    def _routine(self, invoke: Invoke, function: Any) -> Routine | None:
        if (function := lent(function)) is None:
            return None
        return Routine(lambda *given: stored(self.call(invoke, function, *given)))

    def _call_plainly(
        self, invoke: Invoke, function: Any, entry: Any, arguments: Any, named: dict[str, Any]
    ) -> Any:
        owner = function.__self__ if type(entry) is str else None
        is_reading = entry in _READING or _is_ours(entry)
        is_pure = is_reading or entry in _PASSING_ON or (type(entry) is type and _is_record(entry))
        arguments = [*map(lent if is_reading or entry in _CONSUMING else plain, arguments)]
        named = _each_value(plain, named)
        if entry == "pop":
            ROUNDING.note_order(owner)
        if named or not (entry in _BLIND_TO_ORDER or type(owner) in SETS):
            for argument in (*arguments, *named.values()):
                ROUNDING.note_order(argument)

        if not is_pure:
            self.changing(owner)
        result = invoke(symbolic_version(self.path, function), arguments, named)
        if entry in _ITERATORS:
            return self.fresh(result)
        if entry in _BUILDING:
            return self.born(result)
        is_checked = type(function) is FunctionType or (owner is None and not is_pure)
        return self.stop_merging(result) if is_checked and not _is_inert(result) else result

    def fresh(self, value: Any) -> Fresh:
        return Fresh(self, lambda: value)
