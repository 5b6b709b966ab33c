"""Takes prints and breakpoints out of a function, so that they cannot touch its verdict.

All that a print computes is still computed, as that may change something. Only the making of the
text goes, which no symbol of the prover's could stand.
"""

import ast
import copy
import pprint
import sys
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any

import hypothesis

from qspcheck.predicate.source import Source

_WRITERS = (print, pprint.pprint, pprint.pp, hypothesis.note)
_DEBUGGERS = ("ipdb", "pdb", "pudb", "pytest")
_STREAM_KEYWORDS = ("file", "stream")
_DISPLAYS = (ast.Constant, ast.FormattedValue, ast.List, ast.Tuple)
_FORMATTERS = (str, repr, format, float, round)


def _screens() -> list[object]:
    return [*filter(None, (sys.stdout, sys.stderr, sys.__stdout__, sys.__stderr__))]


def is_screen(file: object) -> bool:
    return any(file is screen for screen in (None, *_screens()))


def _print_to_files_only(*values: object, file: Any = None, **named: Any) -> None:
    if not is_screen(file):
        print(*values, file=file, **named)


# For the calls that are no statement of their own, as in a lambda.
MUTED: dict[Any, Callable[..., None]] = {
    print: _print_to_files_only,
    breakpoint: lambda *_, **__: None,
}


class Asides:
    """The statements of a function that print to the screen, and those that start a debugger."""

    def __init__(self, source: Source) -> None:
        self._source, self._means = source, source.means
        statements = (node for node in ast.walk(source.node) if isinstance(node, ast.Expr))
        calls = {k: k.value for k in statements if isinstance(k.value, ast.Call)}
        self.prints = {k: call for k, call in calls.items() if self._is_print(call)}
        self.breakpoints = [k for k, call in calls.items() if self._is_breakpoint(call)]

    def _is_print(self, call: ast.Call) -> bool:
        # Among `**options`, or as pprint's second argument, a file could hide.
        files = [k.value for k in call.keywords if k.arg in (*_STREAM_KEYWORDS, None)]
        is_of_one = len(call.args) == 1 and not isinstance(call.args[0], ast.Starred)
        writers = _WRITERS if is_of_one else [print]
        return self._means(call.func, *writers) and all(self._means(k, *_screens()) for k in files)

    def _is_breakpoint(self, call: ast.Call) -> bool:
        tracers = [getattr(sys.modules.get(name), "set_trace", breakpoint) for name in _DEBUGGERS]
        # As in `import pdb; pdb.set_trace()`, whose module may not be loaded yet.
        aliases = (k.name for k in ast.walk(self._source.node) if isinstance(k, ast.alias))
        is_local = (ast.unparse(call) == f"{k}.set_trace()" for k in aliases if k in _DEBUGGERS)
        is_bare = not (call.args or call.keywords)
        return is_bare and (self._means(call.func, breakpoint, *tracers) or any(is_local))

    def _is_text(self, node: ast.expr) -> bool:
        match node:
            case ast.BinOp(left, ast.Add() | ast.Mod()):
                return self._is_text(left)
            case (
                ast.Constant(str())
                | ast.JoinedStr()
                | ast.Call(ast.Attribute(ast.Constant(str()), "format" | "join"))
            ):
                return True
        return isinstance(node, ast.Call) and self._means(node.func, *_FORMATTERS)

    def _computed(self, nodes: Iterable[ast.AST]) -> ast.Tuple:
        """What is left to evaluate of expressions whose values are only written out."""
        return ast.Tuple([*map(self._left_of, nodes)], ast.Load())

    def _left_of(self, node: ast.AST) -> ast.expr:
        match node:
            case ast.ListComp(element, loops) | ast.Starred(
                ast.ListComp(element, loops) | ast.GeneratorExp(element, loops)
            ):
                return ast.ListComp(self._computed([element]), loops)
            case ast.Starred(ast.Call(mapper, [function, items], [])) if self._means(
                mapper, map
            ) and self._means(function, *_FORMATTERS):
                return self._each(items)
            case ast.Call(ast.Attribute(ast.Constant(str()), "join"), [items]):
                return self._each(items)
            case ast.Call(_, arguments, keywords) if self._is_text(node):
                return self._computed(arguments + keywords)
            case ast.expr() if not (isinstance(node, _DISPLAYS) or self._is_text(node)):
                return node
        return self._computed(ast.iter_child_nodes(node))

    def _each(self, items: ast.expr) -> ast.expr:
        """An iterable is still run to its end."""
        return self._left_of(
            items if isinstance(items, ast.Starred) else ast.Starred(items, ast.Load())
        )

    def replaced(self, statements: dict[Any, ast.stmt]) -> Source:
        """The source with new statements in the place of old ones."""
        if not statements:
            return self._source
        new = {id(old): ast.copy_location(copy.deepcopy(k), old) for old, k in statements.items()}
        node = ast.fix_missing_locations(copy.deepcopy(self._source.node, new))
        return replace(self._source, node=node)

    def muted(self) -> Source:
        silent: dict[ast.Expr, ast.stmt] = dict.fromkeys(self.breakpoints, ast.Pass())
        for statement, call in self.prints.items():
            options = [k for k in call.keywords if k.arg not in _STREAM_KEYWORDS]
            silent[statement] = ast.Expr(self._computed([*call.args, *options]))
        return self.replaced(silent)
