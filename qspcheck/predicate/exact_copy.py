"""A copy of a predicate and of all of the user's that it can reach. The original is never touched.

In the copy each function has rewritten code, and each float is the number that it was meant to be.
Data in which that changes nothing is shared with the original. A private copy has lists and dicts
of its own, but it too shares a set, since a new one could have another order.
"""

import builtins
import copy
import functools
import sys
import threading
from abc import ABCMeta
from collections import OrderedDict, defaultdict, deque, namedtuple
from collections.abc import Callable, Mapping
from dataclasses import replace
from enum import Enum
from fractions import Fraction
from operator import is_
from types import (
    CellType,
    FunctionType,
    GetSetDescriptorType,
    MemberDescriptorType,
    MethodType,
    ModuleType,
    SimpleNamespace,
)
from typing import Any, NamedTuple

import numpy as np

from qspcheck.predicate.constants.corrections import Constants
from qspcheck.predicate.constants.rerun import loaded
from qspcheck.predicate.exact import arrays, operators, precise
from qspcheck.predicate.exact.calls import Calls
from qspcheck.predicate.exact.library_calls import foreign_call
from qspcheck.predicate.exact.ranges import Range
from qspcheck.predicate.holders import ABSENT, CACHE, CONTAINERS, attributes, contents, items
from qspcheck.predicate.inspection import Inspection
from qspcheck.predicate.rewriting.compiling import bare_definition, code_of, is_rewritten
from qspcheck.predicate.rewriting.recipe import Recipe
from qspcheck.predicate.source import Source, source_of
from qspcheck.predicate.vouched import is_followed, is_generated, is_users, is_vouched, library_of
from qspcheck.statement import Claim

_ATOMS = (str, bytes, range, slice, type(None), type(...), type(NotImplemented))
_MUTABLE = (OrderedDict, defaultdict, dict, list, set, deque, SimpleNamespace, object)
_ROUTINES = (FunctionType, property, classmethod, staticmethod)
_FIELD = type(vars(namedtuple("Pair", "first second"))["first"])
# Reading source sets the process's filters of warnings for a moment.
_COPYING = threading.RLock()


class _Space(NamedTuple):
    """A module's names, and their copy. Those that no code mentions stay as they are."""

    original: dict[str, Any]
    module: ModuleType
    filled: dict[str, tuple[Any, Any]]
    """What each of the others held at first, in the original and in the copy."""


def _is_same(first: list[Any], second: list[Any]) -> bool:
    return len(first) == len(second) and all(map(is_, first, second))


class ExactCopy:
    def __init__(
        self,
        predicate: Callable[..., Any],
        recipe: Recipe,
        constants: Constants | None,
        hooks: Mapping[str, Any],
        versions: Mapping[Any, Any],
        is_private: bool = False,
    ) -> None:
        """Without `constants` it keeps its floats and its code. `versions` replace functions."""
        self.inspection = Inspection()
        self.recipe, self._constants, self.is_private = recipe, constants, is_private
        self._shared = (tuple, frozenset, set) if is_private else (*CONTAINERS, SimpleNamespace)
        self._versions = {id(function): version for function, version in versions.items()}
        self._hooks = {**operators.HOOKS, **operators.Links().hooks, "@imported": self._imported}
        self._hooks["@callee"] = self.callee = Calls(self.of, self._versions).callee
        self._own_hooks = hooks
        self._copies: dict[int, tuple[Any, Any]] = {}
        self._changes = 0
        self._spaces: dict[int, _Space] = {}
        self._modules: list[tuple[ModuleType, set[str]]] = []
        self._unfilled: deque[Callable[[], None]] = deque()
        self._functions: list[tuple[FunctionType, Source]] = []
        self._holders: list[Any] = []
        self._cells: list[tuple[CellType, CellType, Any]] = []
        self._caches: list[Any] = []
        self._sets: list[set[Any]] = []
        self._state: list[Any] = []
        self._has_changed = False
        self.predicate: Callable[..., Any] = self.of(predicate)
        if constants:
            constants.meet_function(predicate)

    def of(self, value: Any) -> Any:
        """The copy of a value, whenever it turns up."""
        if id(value) in self._copies:
            return self._copies[id(value)][1]
        with _COPYING:
            self._has_changed |= not _is_same(self._contents(), self._state)
            made = self._copy(value)
            while self._unfilled or any([self._follow(*entry) for entry in self._modules]):  # noqa: C419
                if self._unfilled:
                    self._unfilled.popleft()()
            for _, module, _ in self._spaces.values():
                vars(module).update({**self._hooks, **self._own_hooks})
            self._compile()
            self._state = self._contents()
            return made

    def _imported(self, value: Any, name: str, module: str | None = None, level: int = 0) -> Any:
        """After `from module import name` in a function, a constant is as the module has it."""
        if self._constants and module is not None:
            home = loaded(module, level, sys._getframe(1).f_globals)
            if not library_of(home.__name__):
                with _COPYING:
                    self._constants.read(vars(home))
                    value = self._constants.meant(vars(home), name, value)
        return self.of(value)

    def _compile(self) -> None:
        inspection, recipe = self.inspection, self.recipe
        # Plain code that mishandles a range ends in an error or a close call, and is then watched.
        is_plain = type(recipe) is Recipe and not recipe.merges
        if not is_plain or inspection.obstacle or inspection.may_differ_as_written:
            inspection.needs_watching |= inspection.has_exact_calls
        for function, source in self._functions:
            try:
                function.__code__ = recipe.code(source, inspection.needs_watching)
            except Exception:
                # Syntax of a later Python may defeat a recipe. The plain one leaves most alone.
                inspection.block("syntax that qspcheck does not know")
                function.__code__ = Recipe().code(source, is_watched=True)

    def start_watching(self) -> bool:
        """False if that could change nothing."""
        if self.inspection.needs_watching or not self.inspection.has_exact_calls:
            return False
        self.inspection.needs_watching = True
        self._compile()
        return True

    def clear_caches(self) -> None:
        for cache in self._caches:
            cache.cache_clear()

    def _contents(self) -> list[Any]:
        """All that a private copy holds."""
        holders = self._holders if self.is_private else []
        return [value for holder in holders for value in contents(holder)]

    def is_stale(self) -> bool:
        """Whether a module has since given another value to a name that the copy uses."""
        return any(
            original.get(name) is not value
            for original, _, filled in self._spaces.values()
            for name, (value, _) in filled.items()
        )

    def saved_sets(self) -> list[list[Any]]:
        return [list(shared) for shared in self._sets]

    def undo_changes(self, saved_sets: list[list[Any]]) -> bool:
        """Whether a call of a private copy has kept anything. No stand-in is left in a set."""
        has_changed = self._has_changed or not _is_same(self._contents(), self._state)
        for shared, before in zip(self._sets, saved_sets):
            if not _is_same(list(shared), before):
                shared.clear()
                shared.update(before)
                has_changed = True
        return has_changed

    def hand_back(self) -> None:
        """A variable that the user's code has set, under `global` or `nonlocal`, is theirs."""
        for theirs, ours, before in self._cells:
            if (now := items(ours)[0]) is not before and now is not ABSENT:
                theirs.cell_contents = now
        for original, module, filled in self._spaces.values():
            for name, (_, before) in filled.items():
                if (now := vars(module).get(name, before)) is not before:
                    original[name] = now

    def _copy(self, value: Any) -> Any:
        kind = type(value)
        if kind in _ATOMS or value is ABSENT:
            return value
        if kind in (int, bool, Fraction, Range):
            self.inspection.note_number(value)
            return value
        if id(value) not in self._copies:
            before = self._changes
            made = self._new(value)
            if self._changes == before and isinstance(value, self._shared):
                made = value
                self._sets += [value] if isinstance(value, set) else []
            self._copies[id(value)] = value, made
        self._changes += (made := self._copies[id(value)][1]) is not value
        return made

    def _begin(self, value: Any, made: Any) -> Any:
        """Known before it is filled, as it may hold itself."""
        self._copies[id(value)] = value, made
        self._holders.append(made)
        return made

    def _new(self, value: Any) -> Any:
        kind = type(value)
        if id(value) in self._versions:
            return self._versions[id(value)]
        if kind is float:
            return self._entry(value)
        if kind is np.ndarray or issubclass(kind, np.generic | arrays.Numeric):
            return self._of_numpy(value)
        if isinstance(value, ModuleType):
            self._modules.append((value, set()))
            if library_of(value.__name__):
                return value
            if self._constants:
                self._constants.read(vars(value))
            return self._space(vars(value)).module
        if kind is FunctionType:
            return self._function(value)
        if isinstance(value, type):
            return self._class(value)
        if kind is CellType:
            return self._cell(value)
        return self._wrapper(value) or self._object(value)

    def _of_numpy(self, value: Any) -> Any:
        self.inspection.uses_numpy = self.inspection.needs_watching = True
        self._changes += 1
        made = copy.copy(value)
        if self._constants and not isinstance(value, arrays.Numeric):
            made = arrays.held(made, self._entry)
        for number in items(made) or [arrays.unwrapped(made)]:
            self.inspection.note_number(number)
        return self._begin(value, made)

    def _entry(self, value: Any) -> Any:
        if not isinstance(value, float | np.floating):
            return self._copy(value)
        made = self._constants.meanings(value) if self._constants else value
        self.inspection.note_number(made)
        return value if type(made) is float is type(value) else made

    def _wrapper(self, value: Any) -> Any:
        """One of Python's own objects around a function. None for anything else."""
        copy, kind = self._copy, type(value)
        if kind is functools.partial:
            return kind(copy(value.func), *copy(value.args), **copy(value.keywords))
        if kind in (MethodType, classmethod, staticmethod, property):
            return kind(*map(copy, items(value)))
        if kind is functools.cached_property:
            self.inspection.block("cached_property")
            made = kind(copy(value.func))
            made.attrname = value.attrname
            return made
        if kind is CACHE:
            inner = self.callee(copy(value.__wrapped__))
            self._caches.append(made := functools.lru_cache(**value.cache_parameters())(inner))
            return made
        return replace(value, predicate=copy(value.predicate)) if isinstance(value, Claim) else None

    def _object(self, value: Any) -> Any:
        kind = type(value)
        is_own = library_of(kind.__module__) is None
        self.inspection.sees_set_order |= isinstance(value, set | frozenset) and len(value) > 1
        if is_own and isinstance(value, Enum) and (members := self._copy(kind)) is not kind:
            return members[value.name]
        bases = (tuple, frozenset, *_MUTABLE) if is_own else (tuple, frozenset, *_MUTABLE[:-1])
        base: Any = next((base for base in bases if isinstance(value, base)), None)
        new_kind = self._copy(kind) if is_own else kind
        is_known = new_kind is not kind if is_own else is_followed(kind) or kind is SimpleNamespace
        try:
            if base is None or not is_known:
                raise TypeError
            given = [[*map(self._copy, value)]] if base in (tuple, frozenset) else []
            made = base.__new__(new_kind, *given)
        except TypeError:
            self.inspection.note_library_object(value)
            if not isinstance(owner := getattr(value, "__self__", None), ModuleType | None):
                self.inspection.block(f"a method of a {type(owner).__name__} that is kept outside")
            return value
        self._begin(value, made)
        if base is defaultdict:
            # Merely reading it changes it, and merged code reads ahead.
            self.inspection.block("a defaultdict that is kept outside")
            factory = value.default_factory
            made.default_factory = self.callee(self._copy(factory))
        if issubclass(base, dict):
            for key, item in base.items(value):
                base.__setitem__(made, self._copy(key), self._copy(item))
        elif base in (list, set, deque):
            base.__init__(made, map(self._copy, value), *[value.maxlen] if base is deque else ())
        for name, item in list(attributes(value)):
            object.__setattr__(made, name, self._copy(item))
        return made

    def _class(self, kind: type) -> type:
        if library_of(kind.__module__):
            self.inspection.note_library_object(kind)
            return kind
        if kind.__bases__ == (Enum,):
            return self._enum(kind)
        heeds_heirs = any(
            "__init_subclass__" in vars(k) for k in kind.__mro__[1:] if not is_followed(k)
        )
        if type(kind) not in (type, ABCMeta) or heeds_heirs:
            self.inspection.block(f"the class {kind.__name__}")
            return kind
        members = dict(vars(kind))
        frame = {
            k: v for k, v in members.items() if k in ("__slots__", "__module__", "__orig_bases__")
        }
        bases = tuple(map(self._copy, kind.__bases__))
        made = self._begin(kind, type(kind)(kind.__name__, bases, frame))
        made.__qualname__ = kind.__qualname__
        for name, member in members.items():
            if (
                isinstance(member, MemberDescriptorType | GetSetDescriptorType)
                or name == "_abc_impl"
            ):
                continue
            is_method = callable(member) or isinstance(member, classmethod)
            is_own = is_method or (name[:2] != "__" and type(member) is not _FIELD)
            if is_own and name != "__annotate_func__":  # Python 3.14's form of `__annotations__`.
                self.inspection.note_member(kind, name, member)
                member = self._copy(member)
            setattr(made, name, member)
        return made  # type: ignore[no-any-return]

    def _enum(self, kind: Any) -> type:
        self.inspection.block(f"the class {kind.__name__}")
        own = {k: v for k, v in vars(kind).items() if isinstance(v, _ROUTINES)}
        own = {k: v for k, v in own.items() if k not in ("__new__", "_generate_next_value_")}
        if "__init__" in own or "__new_member__" in own:
            return kind  # type: ignore[no-any-return]
        values = {name: self._copy(member.value) for name, member in kind.__members__.items()}
        made = self._begin(kind, Enum(kind.__name__, values, module=kind.__module__))
        for name, member in own.items():
            setattr(made, name, self._copy(member))
        return made  # type: ignore[no-any-return]

    def _cell(self, cell: CellType) -> CellType:
        made: CellType = self._begin(cell, CellType())

        def fill() -> None:
            if (held := self._copy(items(cell)[0])) is not ABSENT:
                made.cell_contents = held
            self._cells.append((cell, made, held))

        self._unfilled.append(fill)
        return made

    def _twin(self, function: FunctionType, space: dict[str, Any]) -> FunctionType:
        """A function with the same code, which holds the copies of what the original holds."""
        # Generated code is not rewritten, and would call a `default_factory=float` as it stands.
        cells = tuple(
            CellType(precise.as_float)
            if is_generated(function) and items(cell)[0] is float
            else self._copy(cell)
            for cell in function.__closure__ or ()
        )
        made = FunctionType(function.__code__, space, function.__name__, None, cells)
        for name in ("__doc__", "__module__", "__qualname__"):
            setattr(made, name, getattr(function, name))

        def fill() -> None:
            made.__defaults__ = self._copy(function.__defaults__)
            made.__kwdefaults__ = self._copy(function.__kwdefaults__)
            for name, member in vars(function).items():
                # What pytest and Hypothesis have put on it is not the user's.
                is_own = name[0] != "_" and name not in ("pytestmark", "hypothesis")
                vars(made)[name] = self._copy(member) if is_own else member

        self._unfilled.append(fill)
        self._copies[id(made)] = made, made  # Until it is compiled, it looks like an original.
        return self._begin(function, made)  # type: ignore[no-any-return]

    def _function(self, function: Any) -> Any:
        if is_rewritten(function.__code__):
            return function
        if is_generated(function):
            return self._twin(function, function.__globals__)
        if not is_users(function):
            return self._of_a_library(function)
        if (written := source_of(function)) is None:
            self.inspection.note_unread(function)
            return function if self._constants is None else _in_floats(function)
        source = self.recipe.prepared(written)
        names, space = self.inspection.note_source(source), function.__globals__
        made = self._twin(function, vars(self._space(space).module))
        if self._constants:
            self._constants.read(space, written.text)
            self._functions.append((made, source))
        elif source is not written:
            made.__code__ = code_of(bare_definition(source), source)
        self._unfilled.append(lambda: self._fill(space, names))
        return made

    def _of_a_library(self, function: Any) -> Any:
        """It is shared, unless it is a decorator's wrapper around a function of the user's."""
        self.inspection.note_library_object(function)
        inner = getattr(function, "__wrapped__", None)
        if not isinstance(inner, FunctionType) or not is_users(inner):
            return function
        if hasattr(function, "registry"):
            made: Any = functools.singledispatch(self._copy(inner))
            for kind, version in function.registry.items():
                made.register(self._copy(kind), self._copy(version))
            return made
        made = self._twin(function, function.__globals__)
        return made if is_vouched(function) else _in_floats(made)

    def _space(self, space: dict[str, Any]) -> _Space:
        if id(space) not in self._spaces:
            vars(module := ModuleType("")).update(space)
            self._spaces[id(space)] = _Space(space, module, {})
            self._holders.append(module)
        return self._spaces[id(space)]

    def _fill(self, space: dict[str, Any], names: list[str]) -> None:
        _, module, filled = self._space(space)
        for name in (name for name in names if name not in filled):
            value = space.get(name, getattr(builtins, name, ABSENT))
            if self._constants:
                value = self._constants.meant(space, name, value)
            if (made := self._copy(value)) is not ABSENT:
                vars(module)[name] = made
            filled[name] = space.get(name), made

    def _follow(self, module: ModuleType, followed: set[str]) -> bool:
        """Of a module, all members are reached whose name any code uses as an attribute."""
        names = [name for name in self.inspection.attributes if name not in followed]
        followed.update(names)
        if not library_of(module.__name__):
            self._fill(vars(module), [name for name in names if name in vars(module)])
        for name in names if library_of(module.__name__) else ():
            self.inspection.asserts_unseen |= (module.__name__, name) == ("numpy", "testing")
            # A library's `__getattr__` may import much, or warn of an old name.
            is_lazy = name not in vars(module) and name in dir(module)
            if is_lazy and not module.__name__.startswith("qspcheck"):
                self.inspection.block(f"{module.__name__}.{name}")
            elif name in vars(module) or name in getattr(module, "__all__", ()):
                self.inspection.note_library_member(module, name, member := getattr(module, name))
                self._copy(member)
        return bool(names)


def _in_floats(function: FunctionType) -> Any:
    """For code that is not rewritten, wherever it is called from."""
    return functools.wraps(function)(
        lambda *given, **named: foreign_call(function, *given, **named)
    )
