"""Works out a module's constants again, exactly: `1 - 1 / 3` is 2/3, whatever float it gave.

Its arithmetic is run twice more, on copies: in floats, to see which floats it gives, and exactly,
to see what they stand for.
"""

import __future__

import ast
import copy
import linecache
import math
import sys
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from importlib.util import resolve_name
from types import ModuleType
from typing import Any

import numpy as np

from qspcheck.predicate.constants.harmless import DATA, is_harmless
from qspcheck.predicate.constants.meanings import Meanings
from qspcheck.predicate.exact.border import elementwise, is_bare_float, leaves, mapped
from qspcheck.predicate.exact.calls import Calls
from qspcheck.predicate.exact.operators import HOOKS, Links
from qspcheck.predicate.exact.ranges import range_of
from qspcheck.predicate.exact.rounding import ROUNDING, FloatsRefused
from qspcheck.predicate.rewriting.rewriter import Rewriter
from qspcheck.predicate.source import Definition, Source, compiled, parsed
from qspcheck.predicate.syntax import bound_names, outer_names
from qspcheck.predicate.vouched import library_of

# A long sum of Fractions can take hours, where its floats took a moment.
_MAX_OPERATIONS = 100_000
_FRACTION_OPERATION = 20
_STATEMENTS = ("@asserted", "@dropped", "@uncalled")
_FORMULA = (ast.BinOp, ast.UnaryOp, ast.Call, ast.Attribute, ast.Constant, ast.Name)


def _may_round(node: ast.AST, inexact: Collection[str] = ()) -> bool:
    return any(
        isinstance(part, ast.Div | ast.Pow)
        or (isinstance(part, ast.Attribute) and isinstance(part.value, ast.Name))
        or type(getattr(part, "value", None)) is float
        or getattr(part, "id", None) in inexact
        for part in ast.walk(node)
    )


def _about_floats(module: ast.Module, space: dict[str, Any]) -> list[ast.stmt]:
    """The statements that may round or build on what did, and the helpers that they may call."""
    inexact = {k for k in bound_names(module.body) if any(map(is_bare_float, leaves(space.get(k))))}
    statements, helpers = [], {}
    for statement in module.body:
        if rounds := _may_round(statement, inexact):
            inexact.update(bound_names([statement]))
        if isinstance(statement, ast.FunctionDef):
            helpers[statement.name] = statement
        elif rounds:
            statements.append(statement)
    for statement in statements:
        statements += [helpers.pop(name) for name in outer_names([statement]) & helpers.keys()]
    return sorted(statements, key=module.body.index)


def _formulas(node: ast.AST, space: dict[str, Any], line: int) -> Iterator[ast.expr]:
    """Arithmetic on plain numbers that ran at import, or in a function around this line."""
    if isinstance(node, _FORMULA) and all(
        isinstance(part, _FORMULA) for part in ast.walk(node) if isinstance(part, ast.expr)
    ):
        values = [space.get(name) for name in outer_names([node])]
        if all(value is math or isinstance(value, int | float | Fraction) for value in values):
            yield from filter(_may_round, [node])
            return
    parts = list(ast.iter_child_nodes(node))
    if isinstance(node, Definition) and not node.lineno < line <= (node.end_lineno or 0):
        parts = [node.args, *getattr(node, "decorator_list", ())]
    for part in parts:
        yield from _formulas(part, space, line)


def _imported_from(module: ast.Module, space: dict[str, Any]) -> Iterator[ModuleType | None]:
    for node in ast.walk(module):
        if isinstance(node, ast.ImportFrom):
            with suppress(ImportError):
                name = "." * node.level + (node.module or "")
                yield sys.modules.get(resolve_name(name, space.get("__package__")))


class _Rerun:
    def __init__(self, space: dict[str, Any], text: str, meanings: Meanings) -> None:
        self._space, self._meanings = space, meanings
        self._rewriter = Rewriter(text.split("\n"), is_watched=True)
        hooks = {**HOOKS, **Links().hooks, **dict.fromkeys(_STATEMENTS, lambda value, *_: value)}
        hooks["@callee"] = Calls(lambda function: function, {}).callee
        self._plain: dict[str, Any] = {}
        self._exact: dict[str, Any] = {name: self._counted(hook) for name, hook in hooks.items()}
        self._own: set[str] = set()
        """The names that were worked out again."""
        self._operations = 0

    def _counted(self, hook: Callable[..., Any]) -> Callable[..., Any]:
        def counted(*arguments: Any) -> Any:
            result = hook(*arguments)
            self._operations += _FRACTION_OPERATION if type(result) is Fraction else 1
            if self._operations > _MAX_OPERATIONS:
                raise OverflowError
            return result

        return counted

    def _borrow(self, name: str) -> None:
        value = self._space[name]
        plain, exact = (copy.deepcopy(value) if isinstance(value, DATA) else value for _ in "12")
        self._plain[name] = plain
        self._exact[name] = mapped(exact, self._meant)

    def _meant(self, value: Any) -> Any:
        if type(value) is np.ndarray and value.dtype.kind == "f":
            return elementwise(self._meanings, value)
        return self._meanings(value) if is_bare_float(value) else value

    def _run(self, statement: ast.stmt) -> bool:
        """False if it fails, takes too long or hangs on rounding."""
        exact = self._rewriter.rewritten(ast.Module([copy.deepcopy(statement)], []))
        self._operations, flags = 0, __future__.annotations.compiler_flag
        with suppress(Exception, FloatsRefused), ROUNDING.apart():
            for name in (outer_names([statement]) & self._space.keys()) - self._own:
                self._borrow(name)
            exec(compiled(exact.body, "<import>", flags), self._exact)
            if not ROUNDING.close_calls:
                exec(compiled([statement], "<import>", flags), self._plain)
                return True
        return False

    def _learn(self, name: str) -> bool:
        """False if its two values differ in more than their floats."""
        numbers, meant = list(leaves(self._plain[name])), list(leaves(self._exact[name]))
        if len(numbers) != len(meant):
            return False
        for number, meaning in zip(numbers, meant):
            if is_bare_float(number) and range_of(meaning):
                self._meanings.learn(float(number), meaning)
        return all(is_bare_float(a) or a == b for a, b in zip(numbers, meant))

    def learn_constants(self, statements: Sequence[ast.stmt]) -> None:
        for statement in statements:
            bound = set(bound_names([statement]))
            if is_harmless(statement, self._space, self._own) and self._run(statement):
                self._own |= bound
            else:
                self._own -= bound
        for name in sorted(self._own & self._space.keys() & self._plain.keys()):
            value = self._space[name]
            with suppress(Exception):
                # Unless it gave the very same numbers again, the name has since been changed.
                is_same = list(leaves(value)) == list(leaves(self._plain[name]))
                if is_same and not self._learn(name):
                    self._meanings.corrected[id(self._space), name] = value, self._exact[name]

    def learn_formula(self, formula: ast.expr) -> None:
        assignment = ast.copy_location(ast.Assign([ast.Name("@", ast.Store())], formula), formula)
        if self._run(ast.fix_missing_locations(assignment)):
            self._learn("@")


class Constants:
    def __init__(self) -> None:
        self.meanings = Meanings()
        self._reruns: dict[tuple[int, str], _Rerun] = {}
        self._read: set[object] = set()

    def read(self, source: Source) -> None:
        """Learn of the floats that this function may hold."""
        is_inner = "<locals>" in source.code.co_qualname
        self._read_text(source.function.__globals__, source.text, is_inner * source.node.lineno)

    def read_module(self, module: Any) -> None:
        """Learn of the floats in a module of the user's, which may have no function."""
        if isinstance(module, ModuleType) and not library_of(module.__name__):
            lines = linecache.getlines(vars(module).get("__file__") or "", vars(module))
            self._read_text(vars(module), "".join(lines), 0)

    def _read_text(self, space: dict[str, Any], text: str, line: int) -> None:
        module = parsed(text)
        if is_new := (key := (id(space), text)) not in self._reruns:
            self._reruns[key] = _Rerun(space, text, self.meanings)
            for source in _imported_from(module, space):
                self.read_module(source)
            self._reruns[key].learn_constants(_about_floats(module, space))
        for formula in _formulas(module, space, line) if is_new or line else ():
            if formula not in self._read:
                self._read.add(formula)
                self._reruns[key].learn_formula(formula)
