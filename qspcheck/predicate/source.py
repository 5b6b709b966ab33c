"""Finds the syntax tree of a function, and shows that it is the one that Python compiled."""

import __future__

import ast
import builtins
import linecache
import pickle
import re
import warnings
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import product
from types import CodeType, FunctionType, ModuleType
from typing import Any, TypeVar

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


@lru_cache(maxsize=64)
def _codes(
    text: str, filename: str, flags: int, pass_hook: bool | None, by_statement: bool
) -> set[CodeType]:
    """All that a file's text compiles to. A notebook compiles each statement of a cell on its own.

    `pass_hook` is pytest's `enable_assertion_pass_hook`; None if it did not rewrite the asserts.
    """
    tree = parsed(text)
    if pass_hook is not None:
        with warnings.catch_warnings(action="ignore"):
            rewrite_asserts(tree := copied(tree), text, filename, pass_hook)
    parts = [[statement] for statement in tree.body] if by_statement else [tree.body]
    try:
        return {code for part in parts for code in nested(compiled(part, filename, flags))}
    except SyntaxError:
        return set()


@lru_cache(maxsize=32)
def _definitions(text: str) -> list[Definition]:
    """Each before those around it."""
    return [node for node in ast.walk(parsed(text)) if isinstance(node, Definition)][::-1]


def _defines(node: Definition, code: CodeType) -> bool:
    """Lambdas may share a line. It is also true of a lambda around the one that has this code."""
    if not isinstance(node, ast.Lambda):
        first = [*node.decorator_list, node][0]
        return (node.name, first.lineno) == (code.co_name, code.co_firstlineno)
    body = node.body
    begin, end = (body.lineno, body.col_offset), (body.end_lineno, body.end_col_offset)
    return (code.co_name, code.co_firstlineno) == ("<lambda>", node.lineno) and any(
        after and begin <= (line, column) and (last_line, after) <= end
        for line, last_line, column, after in code.co_positions()
    )


@dataclass(frozen=True)
class Source:
    """A function, with the tree that compiles to the very code that it has."""

    function: Any
    code: CodeType
    node: Definition
    text: str

    @property
    def owner(self) -> str | None:
        """The innermost class around it, which mangles its private names."""
        return next(reversed(re.findall(r"(\w+)\.(?!<locals>)", self.code.co_qualname)), None)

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
        node = next((node for node in _definitions(text) if _defines(node, code)), None)
        if node and any(
            code in _codes(text, code.co_filename, future_flags(code), *build)
            for build in product((None, False, True), (False, True))
        ):
            return Source(function, code, node, text)
    return None
