"""Finds the syntax tree of a function, and shows that it is the one that Python compiled."""

import __future__

import ast
import builtins
import copy
import linecache
import pickle
import warnings
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache
from types import CodeType, FunctionType, ModuleType
from typing import Any, NamedTuple, TypeVar

from qspcheck.pytest_internals import rewrite_asserts

Definition = ast.FunctionDef | ast.AsyncFunctionDef | ast.Lambda
T = TypeVar("T")


def copied(tree: T) -> T:
    """Several times as quick as `deepcopy`."""
    return pickle.loads(pickle.dumps(tree))  # type: ignore[no-any-return]


def meaning(node: ast.AST, space: dict[str, Any], variables: Collection[str] = ()) -> object:
    """What a global name, or a member of a module, stands for. Else the node itself."""
    if isinstance(node, ast.Name) and node.id not in variables:
        return space.get(node.id, vars(builtins).get(node.id, node))
    if isinstance(node, ast.Attribute):
        owner = meaning(node.value, space, variables)
        return vars(owner).get(node.attr, node) if isinstance(owner, ModuleType) else node
    return node


def nested(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from nested(constant)


def compiled(body: list[ast.stmt], filename: str, flags: int, optimize: int = -1) -> CodeType:
    flags |= ast.PyCF_ALLOW_TOP_LEVEL_AWAIT  # As in a notebook.
    with warnings.catch_warnings(action="ignore"):  # They were shown at import.
        module = ast.Module(body, [])
        code: CodeType = compile(module, filename, "exec", flags, True, optimize)
        return code


def future_flags(code: CodeType) -> int:
    return code.co_flags & __future__.annotations.compiler_flag


@lru_cache(maxsize=32)
def parsed(text: str) -> ast.Module:
    """Shared, so it must be copied before it is changed. Empty if the text is not Python."""
    try:
        with warnings.catch_warnings(action="ignore"):
            return ast.parse(text)
    except (SyntaxError, ValueError):
        return ast.Module([], [])


@lru_cache(maxsize=32)
def _declared_global(text: str) -> set[str]:
    nodes = ast.walk(parsed(text)) if "global" in text else ()
    return {name for node in nodes if isinstance(node, ast.Global) for name in node.names}


class _Build(NamedTuple):
    """One of the ways in which a file's text becomes code."""

    by_statement: bool
    """A notebook compiles each statement of a cell on its own."""
    pass_hook: bool | None
    """pytest's `enable_assertion_pass_hook`; None if pytest did not rewrite the asserts."""

    def codes(self, tree: ast.Module, text: str, filename: str, flags: int) -> set[CodeType]:
        if self.pass_hook is not None:
            tree = copied(tree)
            with warnings.catch_warnings(action="ignore"):
                rewrite_asserts(tree, text, filename, self.pass_hook)
        parts = [[statement] for statement in tree.body] if self.by_statement else [tree.body]
        try:
            return {code for part in parts for code in nested(compiled(part, filename, flags))}
        except SyntaxError:
            return set()


_BUILDS = [_Build(alone, hook) for hook in (None, False, True) for alone in (False, True)]


@lru_cache(maxsize=64)
def _codes(build: _Build, text: str, filename: str, flags: int) -> set[CodeType]:
    return build.codes(parsed(text), text, filename, flags)


def _definitions(node: ast.AST, owner: str | None) -> Iterator[tuple[Definition, str | None]]:
    """Each function, after those inside it, with the class that mangles its private names."""
    for child in ast.iter_child_nodes(node):
        is_member = isinstance(node, ast.ClassDef) and child in node.body
        inner = getattr(node, "name", None) if is_member else owner
        yield from _definitions(child, inner)
        if isinstance(child, Definition):
            yield child, inner


@lru_cache(maxsize=32)
def _by_place(text: str) -> dict[tuple[str, int], list[tuple[Definition, str | None]]]:
    places: dict[tuple[str, int], list[tuple[Definition, str | None]]] = {}
    for node, owner in _definitions(parsed(text), None):
        line = min(part.lineno for part in (node, *getattr(node, "decorator_list", ())))
        places.setdefault((getattr(node, "name", "<lambda>"), line), []).append((node, owner))
    return places


def _is_source_of(code: CodeType, node: Definition, build: _Build, text: str) -> bool:
    """Tells lambdas of one line apart: emptying the right one takes `code` out of the file.

    So does emptying one around it or inside it, but that has another qualified name.
    """
    if not isinstance(node, ast.Lambda):
        return False
    empty = ast.copy_location(ast.Constant("@emptied"), node.body)
    tree = copy.deepcopy(parsed(text), {id(node.body): empty})
    codes = build.codes(tree, text, code.co_filename, future_flags(code))
    emptied = {other.co_qualname for other in codes if "@emptied" in other.co_consts}
    return code not in codes and emptied == {code.co_qualname}


@dataclass(frozen=True)
class Source:
    """A function, with the tree that compiles to the very code that it has."""

    function: Any
    code: CodeType
    node: Definition
    owner: str | None
    text: str

    @cached_property
    def _variables(self) -> set[str]:
        scopes = ((*k.co_varnames, *k.co_cellvars, *k.co_freevars) for k in nested(self.code))
        return _declared_global(self.text).union(*scopes)

    def means(self, node: ast.AST, *things: object) -> bool:
        """Whether the node stands for one of these, however it is spelt."""
        found = meaning(node, self.function.__globals__, self._variables)
        return any(found is thing for thing in things)


def source_of(function: FunctionType) -> Source | None:
    """None if the text is missing, or is no longer that of the function."""
    code = function.__code__
    for is_refreshed in (False, True):
        if is_refreshed:
            linecache.checkcache(code.co_filename)
        text = "".join(linecache.getlines(code.co_filename, function.__globals__))
        found = _by_place(text).get((code.co_name, code.co_firstlineno), [])
        for build in _BUILDS if found else ():
            if code in _codes(build, text, code.co_filename, future_flags(code)):
                for node, owner in found:
                    if len(found) == 1 or _is_source_of(code, node, build, text):
                        return Source(function, code, node, owner, text)
    return None
