"""The transformer. The table of what it makes of each construct is in this package's docstring."""

import ast
import math
import re
from collections.abc import Collection
from contextlib import suppress
from copy import copy
from typing import Any

from qspcheck.predicate.rewriting.compiling import Transformer, assignment, hook, is_hook, load

_MAY_ROUND = {ast.Div: "truediv", ast.Pow: "pow", ast.FloorDiv: "floordiv", ast.Mod: "mod"}
OPERATORS = {
    **_MAY_ROUND,
    **{ast.Add: "add", ast.Sub: "sub", ast.Mult: "mul", ast.MatMult: "matmul", ast.BitOr: "or_"},
    **{ast.BitAnd: "and_", ast.BitXor: "xor", ast.LShift: "lshift", ast.RShift: "rshift"},
}
RELATIONS = {
    ast.Lt: "lt",
    ast.LtE: "le",
    ast.Gt: "gt",
    ast.GtE: "ge",
    ast.Eq: "eq",
    ast.NotEq: "ne",
}
_DECIMAL = re.compile(r"-?\d+(\.\d+|(\.\d+)?e[-+]\d+)")
_METHODS = ("optimum", "primes", "relaxation", "solutions", "vertices")


def _as_typed(node: ast.Constant, text: str) -> str:
    """A literal may have more digits than a float."""
    line = text.split("\n", node.lineno)[node.lineno - 1]
    typed = line.encode()[node.col_offset : node.end_col_offset].decode("latin-1")
    with suppress(ValueError):
        if float(typed) == node.value:
            return typed
    return repr(node.value)


def checked_side(node: ast.expr) -> ast.expr:
    """Of a comparison. It may be a method that was meant to be called."""
    is_method = isinstance(node, ast.Attribute) and node.attr in _METHODS
    return hook("@uncalled", node, node) if is_method else node


class InPlace(ast.BinOp):
    """The value that `left += right`, or the like, gives to its target."""


def spelt_out(node: ast.AugAssign) -> list[ast.stmt]:
    """As plain assignments. The parts of the target are evaluated once, as Python does."""
    steps = []
    for field, part in ast.iter_fields(node.target):
        if isinstance(part, ast.expr):
            steps.append(assignment(f"@{field}", part))
            setattr(node.target, field, load(f"@{field}"))
    old = copy(node.target)
    old.ctx = ast.Load()
    new = ast.copy_location(InPlace(old, node.op, node.value), node)
    return [*steps, assignment(node.target, new)]


class Rewriter(Transformer):
    def __init__(self, text: str, is_watched: bool, calls: Collection[ast.expr] = ()) -> None:
        """`calls` get their hooks even if the code is not watched."""
        self._text, self._is_watched, self._calls = text, is_watched, calls
        self._operators = OPERATORS if is_watched else _MAY_ROUND

    def rewritten(self, definition: ast.AST) -> Any:
        return ast.fix_missing_locations(self.visit(definition))

    def visit_Constant(self, node: ast.Constant) -> ast.AST:
        if type(node.value) is float and math.isfinite(node.value):
            return hook("@decimal", node, _as_typed(node, self._text))
        return hook("@entering", node, node) if type(node.value) is complex else node

    def visit_match_case(self, node: ast.match_case) -> ast.AST:
        """A pattern takes no call, but it takes a dotted name."""
        for part in ast.walk(node.pattern):
            if isinstance(part, ast.MatchValue) and _DECIMAL.fullmatch(ast.unparse(part.value)):
                part.value = ast.Attribute(load("@decimals"), ast.unparse(part.value), ast.Load())
        return self.generic_visit(node)

    def visit_BinOp(self, node: ast.BinOp) -> ast.AST:
        self.generic_visit(node)
        name = self._operators.get(type(node.op))
        calculate = "@updated" if isinstance(node, InPlace) else "@calculate"
        return hook(calculate, node, name, node.left, node.right) if name else node

    visit_InPlace = visit_BinOp

    def visit_AugAssign(self, node: ast.AugAssign) -> Any:
        if type(node.op) in self._operators:
            return [*map(self.visit, spelt_out(node))]
        return self.generic_visit(node)

    def visit_FormattedValue(self, node: ast.FormattedValue) -> ast.AST:
        self.generic_visit(node)
        if node.format_spec is not None:
            node.value = hook("@printable", node, node.value)
        return node

    def visit_Assert(self, node: ast.Assert) -> ast.AST:
        is_tuple = isinstance(node.test, ast.Tuple)
        self.generic_visit(node)
        node.test = hook("@asserted", node.test, node.test, is_tuple)
        return node

    def visit_Expr(self, node: ast.Expr) -> ast.AST:
        self.generic_visit(node)
        if not isinstance(node.value, ast.Constant):
            node.value = hook("@dropped", node, node.value, node.lineno)
        return node

    def visit_FunctionDef(self, node: ast.FunctionDef) -> ast.AST:
        match last := node.body[-1]:
            case ast.Assign([ast.Name(), *_], value) if not isinstance(value, ast.Constant):
                last.value = hook("@dropped", last, value, last.lineno)
        return self.generic_visit(node)

    def _visit_import(self, node: ast.Import | ast.ImportFrom) -> list[ast.stmt]:
        origin = (node.module or "", node.level) if isinstance(node, ast.ImportFrom) else ()
        steps: list[ast.stmt] = [node]
        for alias in node.names:
            if (name := alias.asname or alias.name.partition(".")[0]) != "*":
                steps.append(
                    assignment(name, hook("@imported", node, load(name), alias.name, *origin))
                )
        return steps

    visit_Import = visit_ImportFrom = _visit_import

    def visit_Compare(self, node: ast.Compare) -> ast.AST:
        left, *rights = [self.visit(checked_side(k)) for k in (node.left, *node.comparators)]
        names = [RELATIONS.get(type(relation)) for relation in node.ops]
        if not (self._is_watched and all(names)):
            node.left, node.comparators = left, rights
            return node
        links: list[ast.expr] = []
        for name, right in zip(names[:-1], rights):
            links.append(hook("@link", node, name, left, right))
            left = hook("@linked", node)
        last = hook("@compare", node, names[-1], left, rights[-1])
        return ast.BoolOp(ast.And(), [*links, last]) if links else last

    def visit_Call(self, node: ast.Call) -> ast.AST:
        is_ours = is_hook(node)
        self.generic_visit(node)
        if is_ours or not (self._is_watched or node in self._calls):
            return node
        node.func = hook("@callee", node, node.func)
        return hook("@entering", node, node)

    def visit_Attribute(self, node: ast.Attribute) -> ast.AST:
        self.generic_visit(node)
        if not (self._is_watched or node in self._calls) or isinstance(node.ctx, ast.Del):
            return node
        if isinstance(node.ctx, ast.Store):
            node.value = hook("@assigned", node, node.value)
            return node
        # Only the compiler knows what a private name is mangled to.
        if node.attr.startswith("__"):
            return hook("@entering", node, node)
        return hook("@attribute", node, node.value, node.attr)

    def visit_Subscript(self, node: ast.Subscript) -> ast.AST:
        self.generic_visit(node)
        if self._is_watched:
            node.value = hook("@indexed", node, node.value)
        return node
