"""The parts of the expression that a function returned or asserted, as pytest gives an assert's.

It only explains: no verdict rests on it.
"""

import ast
import inspect
import sys
import textwrap
from collections.abc import Iterator
from copy import deepcopy
from dataclasses import replace
from fractions import Fraction
from functools import partial
from types import CodeType, FunctionType
from typing import Any, NamedTuple

from qspcheck.predicate.exact.arrays import NUMPYS, plain
from qspcheck.predicate.judge import Judge
from qspcheck.predicate.rewriting.compiling import hook, is_rewritten
from qspcheck.predicate.rewriting.deciding import is_refusal
from qspcheck.predicate.rewriting.recipe import Recipe
from qspcheck.predicate.solved import Watcher
from qspcheck.predicate.source import Definition, Source
from qspcheck.problem.definite import is_psd, negative_direction
from qspcheck.problem.instance import Case
from qspcheck.problem.numbers import Number, dot, exact_matrix, to_integers, written

_MAX_VARIABLES = 5
_MAX_TEXT = 200
_COLLECTIONS = (tuple, list, set, frozenset)
_COMPOUND = (
    ast.BoolOp,
    ast.UnaryOp,
    ast.IfExp,
    ast.Compare,
    ast.BinOp,
    ast.Call,
    ast.Attribute,
    ast.Subscript,
)


class Part(NamedTuple):
    """An expression, as it was once evaluated."""

    node: ast.expr
    value: Any
    parts: list["Part"]
    """Of `all` or `any` over a comprehension, its elements."""
    variables: dict[str, Any]

    @property
    def code(self) -> str:
        return ast.unparse(self.node)


class Violation(NamedTuple):
    text: str
    comparisons: list[tuple[ast.Compare, bool]]
    """Each of two sides, with how it came out. Empty unless comparisons alone decided it."""
    values: dict[str, str]
    """By code."""
    meanings: dict[str, ast.expr]
    """What each variable was set to."""
    points: dict[str, list[Number]]
    """By code, the points that the user's own functions returned."""
    seen: Watcher


def _quantified(node: ast.AST) -> ast.GeneratorExp | ast.ListComp | None:
    match node:
        case ast.Call(ast.Name("all" | "any"), [ast.GeneratorExp() | ast.ListComp() as each]):
            return each
    return None


class _Recorder(Recipe, ast.NodeTransformer):
    """Makes a copy of the function that builds a tree of parts as it runs."""

    def __init__(self, main: CodeType) -> None:
        super().__init__()
        self._main, self._nodes, self._open = main, list[ast.expr](), list[Part]()
        self.hooks = {
            "@part": self._part,
            "@parts": self._open.__len__,
            "@set": self._set,
            "@stated": self._state,
        }
        self.settings: dict[str, Part] = {}
        self.points: dict[str, list[Number]] = {}
        self.failure: Part | None = None

    def code(self, source: Source, is_watched: bool) -> CodeType:
        definition = deepcopy(source.node)
        self._mark(definition, source.code is self._main)
        return super().code(replace(source, node=ast.fix_missing_locations(definition)), is_watched)

    def _mark(self, node: ast.AST, is_main: bool) -> None:
        """In a helper, only an assert states anything."""
        for child in ast.iter_child_nodes(node):
            self._mark(child, is_main and not isinstance(child, Definition))
        match node:
            case ast.Assert(test):
                node.test = self._hooked("@stated", test, False)
            case _ if not is_main:
                pass
            case ast.Return(ast.expr() as value):
                node.value = self._hooked("@stated", value, False)
            case ast.Lambda(_, body):
                node.body = self._hooked("@stated", body, False)
            case ast.If(test, [*_, last]) if is_refusal(last):
                node.test = self._hooked("@stated", test, True)
            case ast.If(test, _, [*_, last]) if is_refusal(last):
                node.test = self._hooked("@stated", test, False)
            case ast.Assign([ast.Tuple(names)], ast.Tuple(values)):
                values[: len(names)] = map(
                    partial(self._hooked, "@set"), values, map(ast.unparse, names)
                )
            case ast.Assign([name], value):
                node.value = self._hooked("@set", value, ast.unparse(name))

    def _hooked(self, name: str, node: ast.expr, argument: object) -> ast.expr:
        is_bare = isinstance(node, ast.Constant | ast.Starred)
        return node if is_bare else hook(name, node, self.visit(node), argument)

    def visit(self, node: ast.AST) -> Any:
        """With a hook around each of its parts."""
        if not isinstance(node, ast.expr) or isinstance(node, ast.Starred | ast.Slice):
            return node
        index = len(self._nodes)
        self._nodes.append(deepcopy(node))
        if each := _quantified(node):
            each.elt = self.visit(each.elt)
        elif isinstance(node, _COMPOUND):
            self.generic_visit(node)
        return hook("@part", node, index, hook("@parts", node), node)

    def _part(self, index: int, first: int, value: Any) -> Any:
        part = Part(self._nodes[index], value, self._open[first:], dict(sys._getframe(1).f_locals))
        self._open[first:] = [part]
        if _is_own_call(part) and _is_data(value, 1) and not _is_data(value, 0):
            self.points[part.code] = list(plain(value))
        return value

    def _state(self, value: Any, failing: bool) -> Any:
        part = self._open.pop()
        if bool(value) is failing:
            self.failure = part
        return value

    def _set(self, value: Any, name: str) -> Any:
        self.settings[name] = self._open.pop()
        return value


def _is_data(value: Any, depth: int = 2) -> bool:
    value = value.tolist() if type(value) in NUMPYS else value
    if isinstance(value, _COLLECTIONS):
        return depth > 0 and all(_is_data(entry, depth - 1) for entry in value)
    return type(value) in (int, Fraction)


def _shown(value: Any) -> str:
    value = plain(value)
    text = str(value).lower() if type(value) is bool else written(value)
    return textwrap.shorten(text, _MAX_TEXT, placeholder=" ...")


def _is_own_call(part: Part) -> bool:
    if not isinstance(part.node, ast.Call) or not part.parts:
        return False
    function = inspect.unwrap(part.parts[0].value)
    return isinstance(function, FunctionType) and is_rewritten(function.__code__)


def _deciding(part: Part, settings: dict[str, Part]) -> Iterator[Part]:
    """The innermost parts that gave a logical expression its truth."""
    node, value, parts, variables = part
    match node:
        case ast.BoolOp():
            parts = [inner for inner in parts if bool(inner.value) is bool(value)]
        case ast.UnaryOp(ast.Not()) | ast.IfExp() | ast.Call(ast.Name("bool")):
            parts = parts[-1:]
        case ast.Call(ast.Name(name)) if _quantified(node):
            # One element makes `all` false, or `any` true.
            parts = [inner for inner in parts if bool(inner.value) == value == (name == "any")][:1]
        case ast.Name(name) if name in settings and settings[name].value is value:
            parts, settings = [settings[name]], {k: v for k, v in settings.items() if k != name}
        case _:
            parts = []
    parts = [inner for inner in parts if not isinstance(inner.node, ast.Constant)]
    for inner in parts:
        yield from _deciding(inner._replace(variables=variables | inner.variables), settings)
    if not parts:
        yield part


def _told(part: Part, is_whole: bool = True) -> Iterator[Part]:
    """Its own parts, and within those the sides of comparisons and what helpers returned."""
    parts = [] if _quantified(part.node) else part.parts
    for inner in parts:
        is_wanted = (is_whole or _is_own_call(inner)) and _is_data(inner.value)
        if is_wanted or isinstance(part.node, ast.Compare):
            yield inner
    for inner in parts:
        yield from _told(inner, False)


def _values(part: Part) -> dict[str, str]:
    values = {inner.code: inner.value for inner in _told(part)}
    used = {name.id for name in ast.walk(part.node) if isinstance(name, ast.Name)}
    names = {k for k, value in part.variables.items() if k.isidentifier() and _is_data(value, 1)}
    # By name, since the order of a frame's variables differs between Pythons.
    for name in sorted(names - {"start"}, key=lambda k: (k not in used, k))[:_MAX_VARIABLES]:
        values.setdefault(name, part.variables[name])
    return {code: _shown(value) for code, value in values.items() if code != written(value)}


def _sentence(part: Part) -> str:
    if part.parts and part.parts[0].value is is_psd and _is_data(part.parts[-1].value):
        M = exact_matrix(plain(part.parts[-1].value), "the matrix")
        if (direction := negative_direction(M)) is None:
            return f"The matrix {_shown(M)} is PSD."
        x = to_integers(direction)[0]
        form = dot(x, [dot(row, x) for row in M])
        return f"The matrix {_shown(M)} is not PSD: at {_shown(x)} its form is {_shown(form)}."
    told = "; ".join(f"`{code}` is {value}" for code, value in _values(part).items())
    outcome = _shown(part.value)
    return (
        f"`{part.code}` is {'empty' if outcome in ('{}', '()') else outcome}{told and ': '}{told}."
    )


def _link(part: Part) -> Iterator[tuple[ast.Compare, bool]]:
    """A chain of comparisons stops at the link that fails."""
    if isinstance(part.node, ast.Compare) and (len(part.node.ops) == 1 or not part.value):
        *earlier, left, right = part.parts
        yield ast.Compare(left.node, [part.node.ops[len(earlier)]], [right.node]), bool(part.value)


def find_violation(judge: Judge, case: Case) -> Violation:
    """Runs the function once more. Of a worst case, only `points` and `seen` say anything."""
    recorder, watcher = _Recorder(judge.claim.function.__code__), Watcher(case.p)
    runner = judge.runner(recorder, recorder.hooks)
    with watcher.watching():
        judge.replay(case, runner)
    failure, settings = recorder.failure, recorder.settings
    parts = list(_deciding(failure, settings)) if failure else []
    links = [link for part in parts for link in _link(part)]
    return Violation(
        " ".join(map(_sentence, parts)) or "The predicate is false on this instance.",
        links if len(links) == len(parts) else [],
        {code: value for part in parts for code, value in _values(part).items()},
        {
            k: part.node
            for k, part in settings.items()
            if failure and failure.variables.get(k) is part.value
        },
        recorder.points,
        watcher,
    )
