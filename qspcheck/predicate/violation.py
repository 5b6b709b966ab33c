"""The parts of the expression that a function returned or asserted, as pytest gives an assert's.

It only explains: no verdict rests on it.
"""

import ast
import builtins
import sys
import textwrap
from collections.abc import Iterator
from contextlib import suppress
from copy import deepcopy
from dataclasses import replace
from fractions import Fraction
from inspect import unwrap
from types import CodeType
from typing import Any, NamedTuple

from qspcheck.errors import InputError
from qspcheck.predicate.judge import Judge
from qspcheck.predicate.rewriting.compiling import Transformer, hook
from qspcheck.predicate.rewriting.recipe import Recipe
from qspcheck.predicate.solved import Watcher
from qspcheck.predicate.source import Source
from qspcheck.problem.definite import negative_direction
from qspcheck.problem.instance import Case
from qspcheck.problem.numbers import dot, exact_matrix, to_integers, written

_MAX_VARIABLES = 5
_MAX_TEXT = 200
_COLLECTIONS = (tuple, list, set, frozenset)
_OPERATIONS = (ast.BoolOp, ast.UnaryOp, ast.BinOp, ast.Compare, ast.IfExp)


class Part(NamedTuple):
    """An expression, as it was once evaluated."""

    node: ast.expr
    value: Any
    parts: list["Part"]
    variables: dict[str, Any]


class Violation(NamedTuple):
    text: str
    comparisons: list[tuple[ast.Compare, bool]]
    """Those that decided it, each of two sides, with how it came out."""
    values: dict[str, str]
    """By code."""
    meanings: dict[str, ast.expr]
    """What each variable was set to."""
    points: dict[str, tuple[Any, ...]]
    """What the user's own functions returned, where that has a number for each column."""
    seen: Watcher


def _refuses(block: list[ast.stmt]) -> bool:
    match block:
        case [*_, ast.Raise() | ast.Return(ast.Constant(False)) | ast.Assert(ast.Constant(False))]:
            return True
    return False


class _Marker(Transformer):
    """Puts a hook around each part of a statement. In a helper, only an assert is a statement."""

    def __init__(self, nodes: list[ast.expr], main: ast.AST | None) -> None:
        self._nodes, self._main, self._is_main = nodes, main, False

    def _marked(self, node: Any) -> Any:
        if isinstance(node, ast.Starred):
            return node
        self._nodes.append(deepcopy(node))
        index = len(self._nodes) - 1
        match node:
            case ast.Call(ast.Name("all" | "any"), [ast.GeneratorExp() | ast.ListComp() as each]):
                each.elt = self._marked(each.elt)
            case ast.Call(function):
                node.args = list(map(self._marked, node.args))
                if isinstance(function, ast.Attribute) and type(function.value) is not ast.Name:
                    function.value = self._marked(function.value)
            case ast.Attribute() | ast.Subscript() if isinstance(node.value, ast.Call):
                node.value = self._marked(node.value)
            case _ if isinstance(node, _OPERATIONS):
                for name, field in ast.iter_fields(node):
                    if name in ("values", "comparators"):
                        setattr(node, name, list(map(self._marked, field)))
                    elif isinstance(field, ast.expr):
                        setattr(node, name, self._marked(field))
        return hook("@part", node, index, hook("@parts", node), node)

    def _stated(self, node: ast.expr, failing: bool = False) -> ast.expr:
        if isinstance(node, ast.Constant):
            return node
        return hook("@stated", node, self._marked(node), failing)

    def visit(self, node: ast.AST) -> ast.AST:
        was_main = self._is_main
        if isinstance(node, ast.FunctionDef | ast.Lambda):
            self._is_main = node is self._main
        self.generic_visit(node)
        is_main, self._is_main = self._is_main, was_main
        match node:
            case ast.Assert(test):
                node.test = self._stated(test)
            case ast.Return(ast.expr() as value) if is_main:
                node.value = self._stated(value)
            case ast.Lambda(_, body) if is_main:
                node.body = self._stated(body)
            case ast.If(test, body, orelse) if is_main and _refuses(body) != _refuses(orelse):
                node.test = self._stated(test, _refuses(body))
            case ast.Assign([ast.Tuple(names)], ast.Tuple(values) as each) if is_main:
                each.elts[: len(names)] = map(self._set, names, values)
            case ast.Assign([name], value) if is_main:
                node.value = self._set(name, value)
        return node

    def _set(self, name: ast.expr, value: ast.expr) -> ast.expr:
        if isinstance(value, ast.Starred):
            return value
        return hook("@set", value, ast.unparse(name), self._marked(value))


class _Recorder(Recipe):
    """Makes a copy of the function that builds a tree of parts as it runs."""

    def __init__(self, main: CodeType) -> None:
        super().__init__()
        self._main, self._nodes, self._open = main, list[ast.expr](), list[Part]()
        self.hooks = {"@part": self._part, "@parts": self._open.__len__}
        self.hooks |= {"@stated": self._state, "@set": self._set}
        self.settings: dict[str, Part] = {}
        self.statement: Part | None = None
        self.failure: Part | None = None

    def code(self, source: Source, is_watched: bool) -> CodeType:
        node = deepcopy(source.node)
        _Marker(self._nodes, node if source.code is self._main else None).visit(node)
        return super().code(replace(source, node=ast.fix_missing_locations(node)), is_watched)

    def _part(self, index: int, first: int, value: Any) -> Any:
        variables = dict(sys._getframe(1).f_locals)
        self._open[first:] = [Part(self._nodes[index], value, self._open[first:], variables)]
        return value

    def _state(self, value: Any, failing: bool) -> Any:
        self.statement = self._open.pop()
        if bool(value) is failing:
            self.failure = self.statement
        return value

    def _set(self, name: str, value: Any) -> Any:
        self.settings[name] = self._open.pop()
        return value


def _plain(value: Any) -> Any:
    """An array as a list."""
    return value.tolist() if hasattr(type(value), "tolist") else value


def _is_data(value: Any, depth: int = 2) -> bool:
    if isinstance(value := _plain(value), _COLLECTIONS):
        return depth > 0 and all(_is_data(entry, depth - 1) for entry in value)
    return type(value) in (int, Fraction)


def _shown(value: Any) -> str:
    text = written(value := _plain(value))
    return textwrap.shorten(
        text.lower() if type(value) is bool else text, _MAX_TEXT, placeholder=" ..."
    )


def _within(part: Part) -> Iterator[Part]:
    for inner in part.parts:
        yield inner
        yield from _within(inner)


def _is_own_call(part: Part) -> bool:
    match part.node:
        case ast.Call(ast.Name(name)):
            return name not in {*vars(builtins), "Fraction"} and _is_data(part.value)
    return False


def _deciding(part: Part, settings: dict[str, Part]) -> Iterator[Part]:
    """The innermost parts that gave a logical expression its truth."""
    node, value, parts, variables = part
    match node:
        case ast.BoolOp():
            parts = [inner for inner in parts if bool(inner.value) is bool(value)]
        case ast.UnaryOp(ast.Not()) | ast.IfExp() | ast.Call(ast.Name("bool")):
            parts = parts[-1:]
        case ast.Call(ast.Name("all" | "any" as name), [ast.GeneratorExp() | ast.ListComp()]):
            parts = [k for k in parts if bool(k.value) is value is (name == "any")][:1]
        case ast.Name(name) if name in settings and settings[name].value is value:
            parts, settings = [settings[name]], {k: v for k, v in settings.items() if k != name}
        case _:
            parts = []
    parts = [inner for inner in parts if not isinstance(inner.node, ast.Constant)]
    for inner in parts:
        yield from _deciding(inner._replace(variables=variables | inner.variables), settings)
    if not parts:
        yield part


def _values(part: Part) -> dict[str, str]:
    """Of its own parts, of the user's functions within it, and of a few variables."""
    sides = [
        k
        for holder in (part, *_within(part))
        if type(holder.node) is ast.Compare
        for k in holder.parts
    ]
    own = [k for k in part.parts if _is_data(k.value)]
    told = [*own, *sides, *filter(_is_own_call, _within(part))]
    values = {ast.unparse(inner.node): inner.value for inner in told}
    used = {name.id for name in ast.walk(part.node) if isinstance(name, ast.Name)}
    names = [k for k, value in part.variables.items() if k.isidentifier() and _is_data(value, 1)]
    # By name, since the order of a frame's variables differs between Pythons.
    for name in sorted({*names} - {"start"}, key=lambda k: (k not in used, k))[:_MAX_VARIABLES]:
        values.setdefault(name, part.variables[name])
    return {code: _shown(value) for code, value in values.items() if code != written(value)}


def _sentence(part: Part) -> str:
    if ast.unparse(part.node).partition("(")[0].endswith("is_psd"):
        with suppress(InputError, IndexError):
            M = exact_matrix(_plain(part.parts[-1].value), "the matrix")
            if (direction := negative_direction(M)) is None:
                return f"The matrix {_shown(M)} is PSD."
            x = to_integers(direction)[0]
            form = dot(x, [dot(row, x) for row in M])
            return f"The matrix {_shown(M)} is not PSD: at {_shown(x)} its form is {_shown(form)}."
    outcome = (
        "empty" if isinstance(part.value, _COLLECTIONS) and not part.value else _shown(part.value)
    )
    told = "; ".join(f"`{code}` is {value}" for code, value in _values(part).items())
    return f"`{ast.unparse(part.node)}` is {outcome}{told and ': '}{told}."


def _link(part: Part) -> Iterator[tuple[ast.Compare, bool]]:
    """A chain of comparisons stops at the link that fails."""
    if isinstance(part.node, ast.Compare) and (len(part.node.ops) == 1 or not part.value):
        *_, left, right = part.parts
        operator = part.node.ops[len(part.parts) - 2]
        yield ast.Compare(left.node, [operator], [right.node]), bool(part.value)


def find_violation(judge: Judge, case: Case) -> Violation:
    """Runs the function once more. Of a worst case, only `points` and `seen` say anything."""
    recorder, watcher = _Recorder(unwrap(judge.claim.predicate).__code__), Watcher(case.p)
    runner = judge.runner(recorder, recorder.hooks)
    with watcher.watching():
        judge.replay(case, runner)
    settings, last = recorder.settings, recorder.failure or recorder.statement
    parts = list(_deciding(recorder.failure, settings)) if recorder.failure else []
    roots = [*settings.values(), *filter(None, [last])]
    calls = [k for root in roots for k in (root, *_within(root)) if _is_own_call(k)]
    points = {ast.unparse(k.node): _plain(k.value) for k in calls if _is_data(k.value, 1)}
    now = last.variables if last else {}
    return Violation(
        " ".join(map(_sentence, parts)) or "The predicate is false on this instance.",
        [link for part in parts for link in _link(part)],
        {code: value for part in parts for code, value in _values(part).items()},
        {name: part.node for name, part in settings.items() if now.get(name) is part.value},
        {
            k: tuple(x)
            for k, x in points.items()
            if isinstance(x, tuple | list) and len(x) == case.p.n
        },
        watcher,
    )
