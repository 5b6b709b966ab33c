"""Copies functions, with the modules and the closures in which they find their names."""

import builtins
import functools
import sys
import threading
from collections import deque
from collections.abc import Callable, Iterable, Mapping
from types import CellType, FunctionType, ModuleType
from typing import Any, NamedTuple

from qspcheck.predicate.constants.corrections import Constants
from qspcheck.predicate.constants.rerun import Space, loaded
from qspcheck.predicate.copying.objects import Copier
from qspcheck.predicate.exact import operators, precise
from qspcheck.predicate.exact.library_calls import foreign_call
from qspcheck.predicate.holders import ABSENT, items
from qspcheck.predicate.rewriting.compiling import is_rewritten
from qspcheck.predicate.rewriting.recipe import Recipe
from qspcheck.predicate.source import Source, source_of
from qspcheck.predicate.vouched import is_generated, is_users, is_vouched, library_of

# Reading source sets the process's filters of warnings for a moment.
_COPYING = threading.RLock()


class _Name(NamedTuple):
    """A module's name that the copy uses, with what it held at first in each."""

    space: Space
    name: str
    original: Any
    made: Any


class ExactCopy(Copier):
    def __init__(
        self,
        predicate: Callable[..., Any],
        recipe: Recipe,
        constants: Constants,
        hooks: Mapping[str, Any],
        versions: Mapping[Any, Any],
    ) -> None:
        super().__init__(constants, versions)
        self.recipe = recipe
        own_hooks = {"@imported": self._imported, "@callee": self.callee}
        self._hooks = {**operators.HOOKS, **operators.Links().hooks, **own_hooks, **hooks}
        self._modules: dict[int, ModuleType] = {}
        """By the id of the original's names. Those that no code mentions stay as they are."""
        self._names: dict[tuple[int, str], _Name] = {}
        self._followed: list[tuple[ModuleType, set[str]]] = []
        self._cells: list[tuple[CellType, CellType, Any]] = []
        self._functions: list[tuple[FunctionType, Source]] = []
        self._unfilled: deque[Callable[[], None]] = deque()
        self.predicate: Callable[..., Any] = self.of(predicate)
        constants.meet_function(predicate)

    def of(self, value: Any) -> Any:
        if id(value) in self._copies:
            return self._copies[id(value)][1]
        with _COPYING:
            return self._take_in(value)

    def _take_in(self, value: Any) -> Any:
        made = self._copy(value)
        while self._unfilled or any([self._follow(*entry) for entry in self._followed]):  # noqa: C419
            if self._unfilled:
                self._unfilled.popleft()()
        self._compile()
        return made

    def _imported(self, value: Any, name: str, module: str | None = None, level: int = 0) -> Any:
        """After `from module import name` in a function, a constant is as the module has it."""
        if module is not None:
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

    def is_stale(self) -> bool:
        """Whether a module has since given another value to a name that the copy uses."""
        return any(k.space.get(k.name) is not k.original for k in self._names.values())

    def hand_back(self) -> None:
        """A variable that the user's code has set, under `global` or `nonlocal`, is theirs."""
        for theirs, ours, before in self._cells:
            if (now := items(ours)[0]) is not before and now is not ABSENT:
                theirs.cell_contents = now
        for space, name, _, before in self._names.values():
            if (now := vars(self._module(space)).get(name, before)) is not before:
                space[name] = now

    def _new(self, value: Any) -> Any:
        if type(value) is FunctionType:
            return self._function(value)
        if type(value) is CellType:
            self._unfilled.append(functools.partial(self._fill_cell, value, made := CellType()))
            return self._begin(value, made)
        if not isinstance(value, ModuleType):
            return super()._new(value)
        self._followed.append((value, set()))
        if library_of(value.__name__):
            return value
        self._constants.read(vars(value))
        return self._module(vars(value))

    def _fill_cell(self, cell: CellType, made: CellType) -> None:
        if (held := self._copy(items(cell)[0])) is not ABSENT:
            made.cell_contents = held
        self._cells.append((cell, made, held))

    def _function(self, function: Any) -> Any:
        if is_rewritten(function.__code__):
            return function
        if is_generated(function):
            return self._twin(function, function.__globals__)
        if not is_users(function):
            return self._of_a_library(function)
        if (written := source_of(function)) is None:
            self.inspection.note_unread(function)
            return _in_floats(function)
        source, space = self.recipe.prepared(written), function.__globals__
        self._constants.read(space, source.text)
        made = self._twin(function, vars(self._module(space)))
        self._functions.append((made, source))
        names = self.inspection.note_source(source)
        self._unfilled.append(functools.partial(self._fill, space, names))
        return made

    def _of_a_library(self, function: Any) -> Any:
        """It is shared, unless it is a decorator's wrapper around something that has a copy."""
        self.inspection.note_library_object(function)
        # That comes first, as its module's constants give a meaning to the floats in the wrapper.
        if (inner := self._copy(wrapped := vars(function).get("__wrapped__"))) is wrapped:
            return function
        if hasattr(function, "registry"):
            made: Any = functools.singledispatch(inner)
            for kind, version in function.registry.items():
                made.register(self._copy(kind), self._copy(version))
            return made
        made = self._twin(function, function.__globals__)
        return made if is_vouched(function) else _in_floats(made)

    def _twin(self, function: FunctionType, space: Space) -> Any:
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
        vars(made).update(vars(function))  # A wrapper that is made before `fill` needs them too.

        def fill() -> None:
            made.__defaults__ = self._copy(function.__defaults__)
            made.__kwdefaults__ = self._copy(function.__kwdefaults__)
            for name, member in vars(function).items():
                # What pytest and Hypothesis have put on it is not the user's.
                if name[0] != "_" and name not in ("pytestmark", "hypothesis"):
                    vars(made)[name] = self._copy(member)

        self._unfilled.append(fill)
        self._copies[id(made)] = made, made  # Until it is compiled, it looks like an original.
        return self._begin(function, made)

    def _module(self, space: Space) -> ModuleType:
        if id(space) not in self._modules:
            vars(module := ModuleType("")).update(space | self._hooks)
            self._modules[id(space)] = module
            self._holders.append(module)
        return self._modules[id(space)]

    def _fill(self, space: Space, names: Iterable[str]) -> None:
        for name in (name for name in names if (id(space), name) not in self._names):
            value = space.get(name, getattr(builtins, name, ABSENT))
            if (made := self._copy(self._constants.meant(space, name, value))) is not ABSENT:
                vars(self._module(space))[name] = made
            self._names[id(space), name] = _Name(space, name, space.get(name), made)

    def _follow(self, module: ModuleType, followed: set[str]) -> bool:
        """Of a module, all members are reached whose name any code uses as an attribute."""
        names = [name for name in self.inspection.attributes if name not in followed]
        followed.update(names)
        if library_of(module.__name__):
            for name in names:
                self._copy(self.inspection.note_library_member(module, name))
        else:
            self._fill(vars(module), filter(vars(module).__contains__, names))
        return bool(names)


def _in_floats(function: FunctionType) -> Any:
    """For code that is not rewritten, wherever it is called from."""
    return functools.wraps(function)(
        lambda *given, **named: foreign_call(function, *given, **named)
    )
