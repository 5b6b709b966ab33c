"""Runs a module of the user's twice more, in floats and exactly, where it can touch nothing.

Each run has names of its own. From outside it gets copies of plain data, and the library functions
that only compute. A statement that needs more than that, or takes too long, is skipped.
"""

import __future__

import ast
import builtins
import copy
import linecache
import operator
import sys
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import suppress
from fractions import Fraction
from functools import cache, cached_property, partial
from importlib.util import resolve_name
from types import CodeType, FunctionType, ModuleType, SimpleNamespace
from typing import Any, NoReturn

import numpy as np

from qspcheck.predicate.constants.meanings import Meanings
from qspcheck.predicate.exact import arrays
from qspcheck.predicate.exact.border import NUMERIC, is_bare_float, mapped
from qspcheck.predicate.exact.calls import Calls, has_version, is_exact_in_numpy
from qspcheck.predicate.exact.operators import HOOKS, Links
from qspcheck.predicate.exact.ranges import Range
from qspcheck.predicate.exact.rounding import ROUNDING, FloatsRefused, Notes
from qspcheck.predicate.holders import CONTAINERS, attributes, items, nested_items
from qspcheck.predicate.rewriting.compiling import marked
from qspcheck.predicate.rewriting.rewriter import Rewriter
from qspcheck.predicate.source import compiled, copied, meaning, parsed, source_of
from qspcheck.predicate.syntax import body_nodes, bound_names, walk
from qspcheck.predicate.vouched import (
    home_of,
    is_followed,
    is_users,
    is_vouched,
    library_behind,
    library_of,
)

Space = dict[str, Any]
MARKED = "@marked"
"""Under this name, a run has all that was given to pytest's marks."""

# A long sum of Fractions can take hours, where its floats took a moment.
_MAX_OPERATIONS = 100_000
_FRACTION_OPERATION = 20
_ONLY_COMPUTE = ("attr", "attrs", "contextlib", "copy", "enum", "functools", "statistics", "types")
_NUMERIC = (*NUMERIC, "statistics")
_ONLY_STORE = ("builtins", "csv", "io", "json", "pathlib", "pickle", "posixpath", "random")
_DATA = (*CONTAINERS, np.ndarray, int, bool, float, Fraction, Range, str, range, type(None))
_DATA += (arrays.Array, arrays.Scalar)
_HOLDERS = (tuple, list, set, dict, deque, np.ndarray, SimpleNamespace)
_CALLS = Calls(lambda function: function, {})
_RERUNS: dict[tuple[int, str], "Rerun"] = {}


def is_data(value: object) -> bool:
    return all(type(part) in _DATA for part in nested_items(value))


def own_contents(value: Any) -> list[Any]:
    """Without what Python puts into a class, and what a library's function or class holds."""
    if isinstance(value, type | FunctionType) and library_behind(value):
        return []
    # Through `pytest.mark` all of the test session could be reached.
    if isinstance(value, np.ndarray) or type(value).__module__.startswith("_pytest."):
        return items(value)
    return items(value) + [
        member
        for name, member in attributes(value)
        if name[:2] != "__" or name in ("__init__", "__new__", "__call__", "__post_init__")
    ]


def _only_computes(thing: Any) -> bool:
    """For a library's own function or class, and not for an object of it, which may change."""
    homes = sys.modules.get(getattr(thing, "__module__", "")), np
    is_named = any(getattr(home, getattr(thing, "__name__", ""), None) is thing for home in homes)
    library = library_behind(thing)
    is_named |= home_of(thing)[0] == "qspcheck.strategies" and callable(thing)
    is_listed = is_followed(thing) or has_version(thing) or is_exact_in_numpy(thing)
    return is_named and library not in (None, "time") and (is_listed or library in _ONLY_COMPUTE)


def _may_change(value: object) -> bool:
    is_own = not isinstance(value, FunctionType) and not library_behind(value)
    return is_own or isinstance(value, _HOLDERS)


def _is_run_on_import(node: ast.AST, part: ast.AST) -> bool:
    return not (isinstance(node, ast.FunctionDef) and isinstance(part, ast.stmt))


def _is_for_a_script(statement: ast.stmt) -> bool:
    is_guard = isinstance(statement, ast.If) and not statement.orelse
    return is_guard and ast.unparse(statement).startswith("if __name__ == '__main__':")


def loaded(name: str, level: int, space: Space) -> ModuleType:
    return sys.modules[resolve_name("." * level + name, space.get("__package__"))]


def _bound_by(statement: ast.stmt, imported: set[str]) -> list[str]:
    """Of an import, only what is among these names."""
    aliases = statement.names if isinstance(statement, ast.ImportFrom) else []
    return [*bound_names([statement]), *(k.asname or k.name for k in aliases if k.name in imported)]


def _may_make_a_float(thing: object) -> bool:
    """These seldom do, so they are a reason for a rerun, but none to doubt what it skips."""
    if isinstance(thing, ast.BinOp) and isinstance(thing.op, ast.Pow):
        return not isinstance(thing.right, ast.Constant)
    makers = float, pow, operator.pow, operator.truediv
    return is_bare_float(thing) or any(thing is k for k in makers)


def _may_compute(thing: object) -> bool:
    """False for what only reads or keeps a float, as when a table is loaded from a file."""
    match thing:
        case ast.BinOp(_, ast.Div(), ast.Constant(str())):
            return False
        case ast.AST():
            return isinstance(thing, ast.BinOp | ast.AugAssign | ast.Import | ast.ImportFrom)
    library = library_behind(thing)
    computes = any(thing is k for k in (sum, pow, divmod, eval, exec, getattr, __import__))
    return computes or bool(library and library.lstrip("_") not in _ONLY_STORE)


def _refuse(name: object) -> NoReturn:
    raise AttributeError(name)


def _callee(function: Any) -> Any:
    """A domain, a mark or a partial only keeps what it is given, and the same in both runs."""
    only_keeps = function is partial or home_of(function)[0] in ("qspcheck.strategies", __name__)
    return function if only_keeps else _CALLS.callee(function)


def _meant(value: Any) -> Any:
    if type(value) is np.ndarray:
        return arrays.held(value, _meant)
    return Meanings()(value) if is_bare_float(value) else value


def _module_of(member: Callable[[str], Any]) -> ModuleType:
    vars(module := ModuleType(""))["__getattr__"] = member
    return module


class _Outside(dict[str, Any]):
    """The builtins of one run, through which it borrows each name that it has not bound itself."""

    def __init__(self, rerun: "Rerun", is_exact: bool) -> None:
        self._rerun, self._is_exact = rerun, is_exact
        self.update(__build_class__=builtins.__build_class__, __import__=self._import)
        self.update({"print": lambda *_, **__: None, MARKED: []})

    def __missing__(self, name: str) -> Any:
        value = self._rerun.space[name] if name in self._rerun.space else getattr(builtins, name)
        if name in self._rerun.rounded and not is_bare_float(value):
            _refuse(name)
        return self.setdefault(name, self._lent(value))

    def _import(self, name: str, _: object, __: object, names: object, level: int) -> Any:
        """A plain `import` is skipped, and its module borrowed."""
        return self._lent(loaded(name, level, self._rerun.space)) if names else _refuse(name)

    def _lent(self, value: Any) -> Any:
        def mark(*given: Any, **_: Any) -> Any:
            self[MARKED].append(given)
            return given[0] if len(given) == 1 and callable(given[0]) else mark

        if isinstance(value, ModuleType):
            if not library_of(value.__name__):
                return rerun_of(vars(value)).modules[self._is_exact]
            return _module_of(lambda name: self._lent(getattr(value, name)))
        if pytest := sys.modules.get("pytest"):
            if value is pytest.mark:
                return _module_of(lambda _: mark)
            if value is pytest.param:
                return lambda *values, **_: SimpleNamespace(values=values)
        if not is_data(value):
            return value if _only_computes(value) else _refuse(value)
        return mapped(copy.deepcopy(value), _meant) if self._is_exact else copy.deepcopy(value)


class Rerun:
    _operations = 0
    """One count for all, as a statement may call a helper of another module."""

    def __init__(self, space: Space, text: str) -> None:
        self.space, self._text, self._statements = space, text, parsed(text).body
        if space.get("__name__") != "__main__":
            self._statements = [k for k in self._statements if not _is_for_a_script(k)]
        self._values = list(space.values())
        self.may_round = False
        self.rounded: set[str] = set()
        """The names that a statement has bound which may round, or which builds on one."""
        self.touched: set[str] = set()
        """Those of the lists and the like that such a statement may have changed."""
        self._code = cache(self._compiled)

    def begin(self) -> None:
        """Apart from the making, as a module that it imports may import it in turn."""
        for other in self._imported():
            self.may_round |= other.may_round
            self.rounded |= other.rounded
        for statement in self._statements:
            reached = self._reach(statement)
            things = reached.values()
            self.may_round |= any(map(_may_make_a_float, things))
            uses_floats = any(map(is_bare_float, things)) and any(map(_may_compute, things))
            if uses_floats or any(map(self._rounds, things)):
                self.may_round = True
                self.rounded.update(_bound_by(statement, self.rounded))
                self.rounded.update(*(k.names for k in things if type(k) is ast.Global))
                self.touched |= {
                    k for k, v in self.space.items() if id(v) in reached and _may_change(v)
                }
        if self.may_round:
            self.modules  # noqa: B018

    def is_stale(self) -> bool:
        now = self.space.values()
        return len(now) != len(self._values) or not all(map(operator.is_, now, self._values))

    def _imported(self) -> Iterator["Rerun"]:
        modules = [value for value in self._values if isinstance(value, ModuleType)]
        for node in ast.walk(parsed(self._text)):
            if isinstance(node, ast.ImportFrom):
                with suppress(ImportError, KeyError):
                    modules.append(loaded(node.module or "", node.level, self.space))
            elif isinstance(node, ast.Import):
                modules += filter(None, [sys.modules.get(alias.name) for alias in node.names])
        return (rerun_of(vars(module)) for module in modules if not library_of(module.__name__))

    def _reach(self, statement: ast.stmt) -> dict[int, Any]:
        """By id, the syntax and the objects that running it may come upon, in any helper too."""
        reached: dict[int, Any] = {}
        pending: list[Any] = [(node, self.space) for node in walk([statement], _is_run_on_import)]
        for thing, space in pending:
            if id(thing) in reached or isinstance(thing, ModuleType | int | str):
                continue
            reached[id(thing)] = thing
            if isinstance(thing, ast.AST):
                parts = [thing.value if isinstance(thing, ast.Constant) else meaning(thing, space)]
            else:
                parts = own_contents(thing)
            pending += [(part, space) for part in parts]
            if isinstance(thing, FunctionType) and is_users(thing) and (source := source_of(thing)):
                pending += [(node, thing.__globals__) for node in body_nodes(source)]
        return reached

    def _rounds(self, thing: object) -> bool:
        match thing:
            case ast.BinOp(_, _, ast.Constant(str())):
                return False  # It joins a path.
            case ast.BinOp(_, ast.Div()) | ast.AugAssign(_, ast.Div()):
                return True
            case ast.BinOp(_, ast.Pow(), ast.UnaryOp()):
                return True
            case ast.Name(name) | ast.Attribute(_, name) | ast.alias(name):
                return name in self.rounded or name in self.touched
        is_numeric = callable(thing) and library_behind(thing) in _NUMERIC
        return is_numeric and not (is_vouched(thing) or thing is np.array or thing is np.zeros)

    def _counted(self, hook: Callable[..., Any]) -> Callable[..., Any]:
        def counted(*arguments: Any) -> Any:
            result = hook(*arguments)
            Rerun._operations += _FRACTION_OPERATION if type(result) is Fraction else 1
            if Rerun._operations > _MAX_OPERATIONS:
                raise OverflowError
            return result

        return counted

    def _new_module(self, is_exact: bool) -> ModuleType:
        hooks = {**HOOKS, **Links().hooks, "@callee": _callee}
        hooks |= dict.fromkeys(["@asserted", "@dropped", "@imported", "@uncalled"], lambda k, *_: k)
        # A library's class or function is the real one, and must stay as it is.
        hooks["@assigned"] = lambda owner: _refuse(owner) if _only_computes(owner) else owner
        outside = _Outside(self, is_exact)
        outside.update({name: self._counted(hook) for name, hook in hooks.items()})
        module = ModuleType(str(self.space.get("__name__")))
        vars(module).update(__builtins__=outside, __getattr__=outside.__getitem__)
        return module

    def _compiled(self, statement: ast.stmt, is_exact: bool) -> CodeType:
        # Only a class may need the values of its annotations.
        is_lazy = not isinstance(statement, ast.ClassDef) or "annotations" in self.space
        flags, tree = __future__.annotations.compiler_flag if is_lazy else 0, [statement]
        if is_exact:
            tree = Rewriter(self._text, True).rewritten(ast.Module(copied(tree), [])).body
        return marked(compiled(tree, "<import>", flags))

    def _run(self, statements: list[ast.stmt], is_exact: bool) -> list[ast.stmt]:
        """Gives those that did not fail, take too long or hang on rounding."""
        module = self.modules[is_exact] = self._new_module(is_exact)
        done = []
        for statement in statements:
            Rerun._operations = 0
            with suppress(Exception, FloatsRefused), ROUNDING.taking(Notes()) as notes:
                exec(self._code(statement, is_exact), vars(module))
                if not notes.close_calls:
                    done.append(statement)
        return done

    @cached_property
    def modules(self) -> list[ModuleType]:
        """The run in floats, and the exact one."""
        self.modules, statements = [self._new_module(False)] * 2, self._statements
        # A statement that fails may have done half of its work, so the run starts again without it.
        while (done := self._run(statements, True)) != statements:
            statements = done
        self._run(statements, False)
        return self.modules


def rerun_of(space: Space, text: str | None = None) -> Rerun:
    """`text` is for a notebook, whose cells share their names."""
    if text is None:
        text = "".join(linecache.getlines(space.get("__file__") or "", space))
    if (key := (id(space), text)) not in _RERUNS or _RERUNS[key].is_stale():
        _RERUNS[key] = Rerun(space, text)
        _RERUNS[key].begin()
    return _RERUNS[key]
