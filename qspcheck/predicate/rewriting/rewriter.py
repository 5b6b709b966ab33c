"""The transformer. The table of what it makes of each construct is in this package's docstring."""

import ast
import math
import re
from collections.abc import Collection
from contextlib import suppress
from typing import Any

from qspcheck.predicate.rewriting.compiling import Transformer, hook, is_hook
from qspcheck.predicate.rewriting.deciding import RELATIONS, Observed

_MAY_ROUND = {ast.Div: "truediv", ast.Pow: "pow", ast.FloorDiv: "floordiv", ast.Mod: "mod"}
_OPERATORS = {
    **_MAY_ROUND,
    **{ast.Add: "add", ast.Sub: "sub", ast.Mult: "mul", ast.MatMult: "matmul", ast.BitOr: "or_"},
    **{ast.BitAnd: "and_", ast.BitXor: "xor", ast.LShift: "lshift", ast.RShift: "rshift"},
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


def is_uncalled_method(node: ast.expr) -> bool:
    return isinstance(node, ast.Attribute) and node.attr in _METHODS


class Rewriter(Transformer):
    def __init__(
        self, text: str, is_watched: bool, observed: Observed, calls: Collection[ast.expr] = ()
    ) -> None:
        """`calls` get their hooks even if the code is not watched."""
        self._calls = calls
        self._text, self._is_watched, self._observed = text, is_watched, observed
        self._operators = _OPERATORS if is_watched else _MAY_ROUND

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
                owner = ast.Name("@decimals", ast.Load())
                part.value = ast.Attribute(owner, ast.unparse(part.value), ast.Load())
        return self.generic_visit(node)

    def visit_BinOp(self, node: ast.BinOp) -> ast.AST:
        self.generic_visit(node)
        name = self._operators.get(type(node.op))
        return hook("@calculate", node, name, node.left, node.right) if name else node

    def visit_AugAssign(self, node: ast.AugAssign) -> Any:
        if (name := self._operators.get(type(node.op))) is None:
            return self.generic_visit(node)
        # The parts of the target are evaluated once, as Python does.
        target, steps = node.target, list[ast.stmt]()
        for part in ("value", "slice") if not isinstance(target, ast.Name) else ():
            if hasattr(target, part):
                held = ast.Name(f"@{part}", ast.Store())
                steps.append(ast.Assign([held], self.visit(getattr(target, part))))
                setattr(target, part, ast.Name(held.id, ast.Load()))
        fields: dict[str, Any] = dict(ast.iter_fields(target)) | {"ctx": ast.Load()}
        old = self.visit(ast.copy_location(type(target)(**fields), node))
        new = hook("@updated", node, name, old, self.visit(node.value))
        steps.append(ast.Assign([self.visit(target)], new))
        return [ast.copy_location(step, node) for step in steps]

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
        steps: list[ast.stmt] = [node]
        for alias in (alias for alias in node.names if alias.name != "*"):
            name = alias.asname or alias.name.partition(".")[0]
            origin = (node.module or "", node.level) if isinstance(node, ast.ImportFrom) else ()
            copy = hook("@imported", node, ast.Name(name, ast.Load()), alias.name, *origin)
            steps.append(ast.copy_location(ast.Assign([ast.Name(name, ast.Store())], copy), node))
        return steps

    visit_Import = visit_ImportFrom = _visit_import

    def visit(self, node: ast.AST) -> Any:
        made = super().visit(node)
        if node in self._observed.asides:
            return hook("@aside", node, hook("@so_far", node), made)
        return made

    def visit_Compare(self, node: ast.Compare) -> ast.AST:
        wanted, sides = self._observed.comparisons.get(node), []
        for side in (node.left, *node.comparators):
            is_method = is_uncalled_method(side)
            made = hook("@uncalled", side, self.visit(side)) if is_method else self.visit(side)
            sides.append(made if wanted is None else hook("@side", side, made))
        whole: ast.expr = ast.copy_location(ast.Compare(sides[0], node.ops, sides[1:]), node)
        if self._is_watched and all(type(k) in RELATIONS for k in node.ops):
            lefts = [sides[0], *(hook("@linked", node) for _ in sides[2:])]
            names = ["@link"] * len(sides[2:]) + ["@compare"]
            links = [
                hook(name, node, RELATIONS[type(relation)], left, right)
                for name, relation, left, right in zip(names, node.ops, lefts, sides[1:])
            ]
            whole = ast.BoolOp(ast.And(), links) if len(links) > 1 else links[0]
        return (
            whole
            if wanted is None
            else hook("@observed", node, wanted, hook("@sides", node), whole)
        )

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
