"""What a call may change. Only what is listed here runs while a jump is pending."""

import itertools
import math
import operator
from collections.abc import Callable, Iterator
from dataclasses import MISSING, fields, is_dataclass
from fractions import Fraction
from functools import lru_cache
from inspect import CO_VARARGS, CO_VARKEYWORDS
from types import BuiltinFunctionType, CodeType, FunctionType, MethodType
from typing import Any

from hypothesis import assume, event, note

from qspcheck.engines import work
from qspcheck.engines.prove.merging.bags import (
    Bag,
    Fresh,
    Stream,
    Table,
    Take,
    consumed,
    lent,
    stored,
)
from qspcheck.engines.prove.merging.derived import Derived
from qspcheck.engines.prove.merging.operations import SETS
from qspcheck.engines.prove.merging.values import DEFERRED, opened, plain
from qspcheck.engines.prove.symbolic.functions import symbolic_version
from qspcheck.engines.prove.symbolic.instance import SymbolicInstance
from qspcheck.engines.prove.symbolic.matrix import Family
from qspcheck.engines.prove.symbolic.path import Path
from qspcheck.engines.prove.symbolic.symbol import Symbol, is_instance
from qspcheck.predicate.exact.rounding import ROUNDING
from qspcheck.predicate.rewriting.compiling import is_rewritten
from qspcheck.predicate.vouched import home_of, library_of
from qspcheck.problem.instance import Instance

# Makes the call as the user wrote it, given the function, its arguments and its keywords.
Invoke = Callable[[Any, Any, dict[str, Any]], Any]

# These change nothing, and give a container of their own making if they give one.
_BUILDING = {id(k) for k in (dict, frozenset, list, set, sorted, tuple)}
# These change nothing, but may return an argument, or hand it to the user's own operator.
_PASSING_ON = {
    id(k)
    for k in (
        *(divmod, pow, round, sum),
        *(getattr(operator, name) for name in ("add", "sub", "mul", "neg", "and_", "or_", "not_")),
        *(getattr(operator, name) for name in ("eq", "ne", "lt", "le", "gt", "ge")),
    )
}
_PURE = {
    *_BUILDING,
    *_PASSING_ON,
    *map(id, (abs, all, any, bool, float, int, len, max, min, range, Fraction)),
    *map(id, (Instance, assume, event, note, *filter(callable, vars(math).values()))),
}
# These change nothing, but give an iterator.
_COMBINING = {
    id(getattr(itertools, name))
    for name in ("combinations", "combinations_with_replacement", "permutations", "product")
}
_ITERATORS = _COMBINING | {
    *map(id, (enumerate, filter, map, reversed, zip)),
    *map(id, (itertools.chain, itertools.compress, itertools.pairwise)),
}
_FOLDED = _COMBINING | {
    *map(id, (all, any, assume, bool, enumerate, filter, frozenset, len, list, map, max, min)),
    *map(id, (next, set, sum, tuple)),
}
_BLIND_TO_ORDER = {id(k) for k in (bool, frozenset, len, set, sorted)}
_CONTAINERS = (tuple, list, set, frozenset, dict)
_BUILDING_METHODS = {"copy", "difference", "intersection", "symmetric_difference", "union"}
_PASSING_METHODS = {"count", "get", "index"}
_READING_METHODS = _BUILDING_METHODS | _PASSING_METHODS | {"items", "keys", "values"}
_READING_METHODS |= {"isdisjoint", "issubset", "issuperset"}
_CONSUMING_METHODS = ("difference_update", "extend", "update")
_BASES = (object, tuple, BaseException, Exception, AssertionError, RuntimeError, ValueError)
_INERT = {int, bool, float, str, range, Fraction, Symbol, type(None)}


def is_merged(function: Any) -> bool:
    """The user's own code, which reports each change that it makes."""
    is_own = type(function) is FunctionType and is_rewritten(function.__code__)
    return is_own and "@merge_call" in function.__globals__


@lru_cache(maxsize=256)
def _is_record(kind: Any) -> bool:
    """A class of the user's whose objects change only through code that reports it."""
    factories = [k.default_factory for k in fields(kind)] if is_dataclass(kind) else []
    is_own = all(k in _BASES or not library_of(k.__module__) for k in kind.__mro__)
    return is_own and all(k is MISSING or id(k) in _BUILDING or is_merged(k) for k in factories)


def _is_pure(function: Any) -> bool:
    if id(function) in _PURE:
        return True
    if type(function) is MethodType:
        return type(function.__self__) in (Instance, SymbolicInstance)
    if type(function) is type and _is_record(function):
        return True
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


def _each_value(function: Take, named: dict[str, Any]) -> dict[str, Any]:
    return named and {name: function(value) for name, value in named.items()}


class Calls(Derived):
    def begin(self, path: Path) -> None:
        super().begin(path)
        self.awaited: CodeType | None = None
        """The function that rewritten code is calling, which may so return a deferred value."""

    def is_instance(self, value: Any, kinds: Any) -> bool:
        return is_instance(self.path, value, kinds)

    def call(self, invoke: Invoke, function: Any, arguments: Any, named: dict[str, Any]) -> Any:
        self.path.spend(work.CALL)
        if type(function) is MethodType and is_merged(function.__func__):
            function, arguments = function.__func__, (function.__self__, *arguments)
        if is_merged(function):
            return self.call_merged(function, arguments, named)
        if type(function) is Appender:
            if len(arguments) == 1 and not named:
                return self.add_to(function.bag, stored(arguments[0]))
            function = getattr(function.bag.plain(), function.name)
        if type(function) is Viewer:
            if arguments or named:
                function.table.plain()
            return self.streamed(function.table.view(function.name))
        if id(function) in _FOLDED or type(function) is MethodType:
            result = self._fold(invoke, function, arguments, named)
            if result is not NotImplemented:
                return result
        return self._call_plainly(invoke, function, arguments, named)

    def call_merged(self, function: Any, arguments: Any, named: dict[str, Any]) -> Any:
        is_packed = function.__code__.co_flags & (CO_VARARGS | CO_VARKEYWORDS)
        given = plain if is_packed else stored
        arguments, named = [*map(given, arguments)], _each_value(given, named)
        self.awaited = function.__code__
        try:
            return function(*arguments, **named)
        finally:
            self.awaited = None

    def _applying(self, invoke: Invoke, function: Any) -> Take:
        return lambda item: stored(self.call(invoke, function, (item,), {}))

    def _fold(self, invoke: Invoke, function: Any, arguments: Any, named: dict[str, Any]) -> Any:
        """NotImplemented unless it is one of the calls that are merged."""
        if function is min or function is max:
            return self._extreme(invoke, function, arguments, dict(named))
        if id(function) in _COMBINING:
            return self.combined(function, arguments, named)
        if function is enumerate and 0 < len(arguments) <= 2 - len(named):
            return self.numbered(*arguments, **named)
        if named or len(arguments) > 2:
            return NotImplemented
        if not arguments:
            return (
                Bag(self, function, []) if function is list or function is set else NotImplemented
            )
        items = opened(arguments[0])
        if function is sum and (type(items) in DEFERRED or type(items) is Family):
            return self.total(lambda *k: invoke(sum, k, {}), items, *map(stored, arguments[1:]))
        if function is next and type(items) is Stream:
            return self.first(items, *map(stored, arguments[1:]))
        if len(arguments) == 2:
            if items is None or (function is not map and function is not filter):
                return NotImplemented
            apply = self._applying(invoke, consumed(items))
            return (self.mapped if function is map else self.filtered)(apply, arguments[1])
        if function is all or function is any:
            return self.quantified(function is all, items)
        if function is bool:
            return self.as_bool(stored(items))
        if function is assume:
            return self.either(self.truth(stored(items)), lambda: True, lambda: assume(False))
        if function is len and (bag := self.bag_of(items)) is not None:
            return self.length(bag)
        bag = self.bag_of(items)
        # The order of a set depends on whether it was made from another.
        is_hashed = (type(items) if bag is None else bag.kind) in (*SETS, dict)
        if function is set or function is frozenset:
            is_listed = type(items) in (list, tuple) or bag is not None
            is_listed |= function is set and type(items) in (Fresh, Stream)
            return (
                self.collected(function, items) if is_listed and not is_hashed else NotImplemented
            )
        if (function is list or function is tuple) and (bag is not None or type(items) is Stream):
            return self.collected(function, items)
        is_best = type(function) is MethodType and function.__func__ is SymbolicInstance.best
        return (
            self.best(function.__self__, items)
            if is_best and type(items) in DEFERRED
            else NotImplemented
        )

    def _extreme(self, invoke: Invoke, builtin: Any, arguments: Any, named: dict[str, Any]) -> Any:
        key = consumed(named.pop("key", None))
        if not arguments or named.keys() - ({"default"} if len(arguments) == 1 else set()):
            return NotImplemented
        size = None if key is None else self._applying(invoke, key)
        default = _each_value(stored, named)
        if len(arguments) == 1:
            return self.extreme(builtin, arguments[0], size, default)
        return self.spread(
            lambda *items: self.extreme(builtin, items, size, {}), *map(stored, arguments)
        )

    def _callback(self, invoke: Invoke, function: Any) -> Any:
        """For a library that calls it, at a time that we do not see."""
        function = consumed(function)
        if function is None or is_merged(function):
            return function
        return lambda *given: plain(self.call(invoke, function, given, {}))

    def _call_plainly(self, invoke: Invoke, function: Any, arguments: Any, named: Any) -> Any:
        owner = function.__self__ if type(function) is BuiltinFunctionType else None
        method = function.__name__ if type(owner) in _CONTAINERS else None
        is_lazy, is_building = id(function) in _ITERATORS, id(function) in _BUILDING
        is_pure = is_lazy or method in _READING_METHODS or _is_pure(function)
        is_pure = is_pure or (type(function) is MethodType and function.__self__ is self)

        if "key" in named and (function is sorted or method == "sort"):
            named = {**named, "key": self._callback(invoke, named["key"])}
        if arguments and (function is map or function is filter):
            arguments = (self._callback(invoke, arguments[0]), *arguments[1:])
        is_class = type(function) is type and _is_record(function) and function is not tuple
        may_keep = is_class or not (is_pure or method in _CONSUMING_METHODS)
        may_keep |= id(function) in _PASSING_ON or method in _PASSING_METHODS
        arguments = [*map(plain if may_keep else lent, arguments)]
        named = _each_value(plain, named)
        if method == "pop":
            ROUNDING.note_order(owner)
        if named or not (id(function) in _BLIND_TO_ORDER or type(owner) in SETS):
            for argument in (*arguments, *named.values()):
                ROUNDING.note_order(argument)

        if not is_pure:
            self.changing(owner if method else None)
        result = invoke(symbolic_version(self.path, function), arguments, named)
        if is_lazy:
            return Fresh(self, lambda: result)
        if is_building or method in _BUILDING_METHODS:
            return self.born(result)
        is_checked = type(function) is FunctionType or not (is_pure or method)
        return self.stop_merging(result) if is_checked and not _is_inert(result) else result


class Appender:
    """A bag's `append` or `add`, on its way to being called."""

    def __init__(self, bag: Bag, name: str) -> None:
        self.bag, self.name = bag, name


class Viewer:
    """A table's `keys`, `values` or `items`, likewise."""

    def __init__(self, table: Table, name: str) -> None:
        self.table, self.name = table, name
