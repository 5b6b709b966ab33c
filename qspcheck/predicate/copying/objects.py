"""Copies data, classes, and Python's own wrappers around functions."""

import copy
import functools
import gc
from abc import ABCMeta
from collections import OrderedDict, defaultdict, deque, namedtuple
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from enum import Enum
from fractions import Fraction
from types import (
    EllipsisType,
    FunctionType,
    GetSetDescriptorType,
    MemberDescriptorType,
    MethodType,
    ModuleType,
    NoneType,
    NotImplementedType,
    SimpleNamespace,
)
from typing import Any

import numpy as np

from qspcheck.predicate.constants.corrections import Constants
from qspcheck.predicate.exact import arrays
from qspcheck.predicate.exact.calls import Calls
from qspcheck.predicate.exact.ranges import Range
from qspcheck.predicate.holders import ABSENT, CACHE, CONTAINERS, attributes, items
from qspcheck.predicate.inspection import Inspection
from qspcheck.predicate.vouched import is_followed, library_of
from qspcheck.statement import Claim

_ATOMS: tuple[type, ...] = (int, bool, Fraction, Range, str, bytes, range, slice, NoneType)
_ATOMS += (EllipsisType, NotImplementedType)
_BASES = (OrderedDict, defaultdict, *CONTAINERS, SimpleNamespace, object)
_ROUTINES = (FunctionType, property, classmethod, staticmethod)
_SLOTS = (MemberDescriptorType, GetSetDescriptorType)
_FRAME = ("__slots__", "__module__", "__orig_bases__")
_KEY = type(functools.cmp_to_key(max))
_FIELD = type(vars(namedtuple("Pair", "first second"))["first"])


class Copier:
    shared: tuple[type, ...] = (*CONTAINERS, SimpleNamespace)
    """What stays the original's, if nothing in it needs a change."""

    def __init__(self, constants: Constants, versions: Mapping[Any, Any]) -> None:
        """`versions` replace functions."""
        self.inspection, self._constants = Inspection(), constants
        self.callee = Calls(self.of, versions).callee
        self._copies = {id(value): (value, made) for value, made in versions.items()}
        """By the original's id. It is kept too, so that nothing else gets its id."""
        self._copies[id(ABSENT)] = ABSENT, ABSENT
        self._changes = 0
        self._holders: list[Any] = []
        self._caches: list[Any] = []

    def of(self, value: Any) -> Any:
        """The copy of a value, whenever it turns up."""
        raise NotImplementedError

    def clear_caches(self) -> None:
        for cache in self._caches:
            cache.cache_clear()

    def _copy(self, value: Any) -> Any:
        if type(value) in _ATOMS:
            self.inspection.note_number(value)
            return value
        if id(value) not in self._copies:
            before = self._changes
            made = self._new(value)
            is_shared = self._changes == before and isinstance(value, self.shared)
            self._copies[id(value)] = value, value if is_shared else made
        self._changes += (made := self._copies[id(value)][1]) is not value
        return made

    def _begin(self, value: Any, made: Any) -> Any:
        """Known before it is filled, as it may hold itself."""
        self._copies[id(value)] = value, made
        self._holders.append(made)
        return made

    def _new(self, value: Any) -> Any:
        of, kind = self._copy, type(value)
        if kind is float:
            return self._entry(value)
        if kind is np.ndarray or issubclass(kind, np.generic | arrays.Numeric):
            self.inspection.uses_numpy = self.inspection.needs_watching = True
            made = self._array(copy.copy(value))
            for number in items(made) or [arrays.unwrapped(made)]:
                self.inspection.note_number(number)
            return self._begin(value, made)
        if kind is functools.partial:
            return kind(of(value.func), *of(value.args), **of(value.keywords))
        if kind in (MethodType, classmethod, staticmethod, property):
            return kind(*map(of, items(value)))
        if kind is functools.cached_property:
            self.inspection.block("cached_property")
            made = copy.copy(value)
            made.func = of(value.func)
            return made
        if kind is _KEY:
            # It shows its function only to the collector.
            compare, *item = (k for k in gc.get_referents(value) if k is not kind)
            key = functools.cmp_to_key(self.callee(of(compare)))
            self.inspection.note_library_object(value)
            return key(*map(of, item)) if item else key
        if kind is CACHE:
            inner = self.callee(of(value.__wrapped__))
            self._caches.append(made := functools.lru_cache(**value.cache_parameters())(inner))
            return made
        if isinstance(value, Claim):
            return replace(value, predicate=of(value.predicate))
        return self._class(value) if isinstance(value, type) else self._object(value)

    def _array(self, value: Any) -> Any:
        return value if isinstance(value, arrays.Numeric) else arrays.held(value, self._entry)

    def _entry(self, value: Any) -> Any:
        if not isinstance(value, float | np.floating):
            return self._copy(value)
        self.inspection.note_number(made := self._constants.meanings(value))
        return value if type(made) is float is type(value) else made

    def _object(self, value: Any) -> Any:
        kind = type(value)
        base: Any = next(base for base in _BASES if isinstance(value, base))
        self.inspection.sees_set_order |= base in (set, frozenset) and len(value) > 1
        if library_of(kind.__module__):
            is_known = base is not object and (is_followed(kind) or kind is SimpleNamespace)
        else:
            is_known = (kind := self._copy(kind)) is not type(value)
        if is_known and isinstance(value, Enum):
            return kind[value.name]
        made = ABSENT
        if is_known:
            given = [[*map(self._copy, value)]] if base in (tuple, frozenset) else []
            with suppress(TypeError):  # It derives from a class that is none of these.
                made = base.__new__(kind, *given)
        if made is not ABSENT:
            return self._filled(self._begin(value, made), base, value)
        self.inspection.note_library_object(value)
        if not isinstance(owner := getattr(value, "__self__", None), ModuleType | None):
            self.inspection.block(f"a method of a {type(owner).__name__} that is kept outside")
        return value

    def _filled(self, made: Any, base: Any, value: Any) -> Any:
        """By the base's own methods, since a class of the user's may have others."""
        if base is defaultdict:
            # Merely reading it changes it, and merged code reads ahead.
            self.inspection.block("a defaultdict that is kept outside")
            made.default_factory = self.callee(self._copy(value.default_factory))
        if issubclass(base, dict):
            for key, item in base.items(value):
                base.__setitem__(made, self._copy(key), self._copy(item))
        elif base in (list, set, deque):
            base.__init__(made, map(self._copy, value), *[value.maxlen] if base is deque else ())
        for name, item in attributes(value):
            object.__setattr__(made, name, self._copy(item))
        return made

    def _class(self, kind: type) -> Any:
        if library_of(kind.__module__):
            self.inspection.note_library_object(kind)
            return kind
        bases = (base for base in kind.__mro__[1:] if not is_followed(base))
        if type(kind) not in (type, ABCMeta) or any("__init_subclass__" in vars(k) for k in bases):
            self.inspection.block(f"the class {kind.__name__}")
            return self._enum(kind) if kind.__bases__ == (Enum,) else kind
        members = dict(vars(kind))
        frame = {name: member for name, member in members.items() if name in _FRAME}
        made = self._begin(kind, type(kind)(kind.__name__, self._copy(kind.__bases__), frame))
        made.__qualname__ = kind.__qualname__
        for name, member in members.items():
            if isinstance(member, _SLOTS) or name == "_abc_impl":
                continue
            is_method = callable(member) or isinstance(member, classmethod)
            is_own = is_method or (name[:2] != "__" and type(member) is not _FIELD)
            if is_own and name != "__annotate_func__":  # Python 3.14's form of `__annotations__`.
                self.inspection.note_member(kind, name, member)
                member = self._copy(member)
            setattr(made, name, member)
        return made

    def _enum(self, kind: Any) -> Any:
        own = {name: member for name, member in vars(kind).items() if isinstance(member, _ROUTINES)}
        if "__init__" in own or "__new_member__" in own:
            return kind
        values = {name: self._copy(member.value) for name, member in kind.__members__.items()}
        made = self._begin(kind, Enum(kind.__name__, values, module=kind.__module__))
        for name, member in own.items():
            if name not in ("__new__", "_generate_next_value_"):
                setattr(made, name, self._copy(member))
        return made
