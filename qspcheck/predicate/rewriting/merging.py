"""Rewrites a function for the prover, whose `Merger` has a method for each hook.

The body of a loop and each side of an `if` become functions of their own, which share the
variables. `return`, `break` and `continue` become jumps to the end of a block.
"""

import ast
from copy import copy
from itertools import count
from typing import Any

from qspcheck.predicate.rewriting.compiling import hook, is_hook
from qspcheck.predicate.rewriting.expressions import (
    COMPREHENSIONS,
    Expressions,
    is_super,
    is_tied,
    load,
    merge,
    parameters,
    tested,
    thunk,
)
from qspcheck.predicate.syntax import bound_names, in_scope

# With any other statement, the function's statements are left as they are.
_MERGED = (
    *(ast.AnnAssign, ast.Assert, ast.Assign, ast.AugAssign, ast.Break, ast.Continue, ast.Expr),
    *(ast.For, ast.FunctionDef, ast.If, ast.Pass, ast.Raise, ast.Return, ast.While),
)
_NUMBERS = count()


def _set(target: str | ast.expr, value: ast.expr) -> ast.stmt:
    place = ast.Name(target, ast.Store()) if isinstance(target, str) else target
    return ast.copy_location(ast.Assign([place], value), value)


def _do(name: str, at: ast.AST, *arguments: Any) -> ast.stmt:
    """An assignment, since `Rewriter` looks at each value that is dropped."""
    return _set("@", merge(name, at, *arguments))


def _define(at: ast.AST, given: list[str], body: list[ast.stmt]) -> Any:
    node: Any = ast.copy_location(ast.parse("def f(): pass").body[0], at)
    node.name, node.args, node.body = f"@{next(_NUMBERS)}", parameters(*given), body
    return node


def _stops_merging(node: ast.AST) -> bool:
    """It may set a variable where that cannot be put back, or run code that reports nothing."""
    if isinstance(node, (ast.Lambda, ast.arguments, *COMPREHENSIONS)):
        return is_tied(node)
    is_decorated = isinstance(node, ast.FunctionDef) and bool(node.decorator_list)
    return is_decorated or isinstance(node, ast.ClassDef | ast.Global | ast.Nonlocal)


def _is_unmerged(node: ast.AST) -> bool:
    return is_super(node) or (isinstance(node, ast.stmt) and not isinstance(node, _MERGED))


class Merging(Expressions):
    """Each function that is made is rewritten by a copy of the transformer around it."""

    _own: list[str] | None
    """The variables that the user's function sets, or None if its statements stay as they are."""
    _last: ast.stmt
    _defined: list[ast.stmt]
    """The functions that this one has to define as it begins."""

    def rewritten(self, node: Any) -> Any:
        if isinstance(node, ast.Lambda):
            given, node = node.args, _define(node, [], [ast.Return(node.body)])
            node.args = given
        _, *parts = ast.walk(node)
        self.variables = {"@item", *bound_names(parts)}
        self.variables |= {k.arg for k in parts if isinstance(k, ast.arg)}
        self.merges = not any(map(_stops_merging, parts))
        return self.visit(node)

    def visit_FunctionDef(self, node: ast.FunctionDef) -> ast.AST:
        inner = copy(self)
        inner._defined = [] if self.merges else [_do("stop_merging", node)]
        call, node.body = inner.called(node, node.body), []
        self.generic_visit(node)
        node.body = [*inner._defined, ast.Return(call)]
        if self.is_lazy:
            # It can see the variables of a generator that has run ahead.
            node.decorator_list.append(load("@merge_stop_merging"))
        return node

    def function(self, at: Any, given: list[str], body: list[ast.stmt], is_lazy: bool) -> ast.expr:
        inner, parts = copy(self), list(in_scope(body))
        is_generator = any(isinstance(k, ast.Yield | ast.YieldFrom) for k in parts)
        inner.is_lazy |= is_lazy or is_generator
        is_merged = self.merges and not (is_generator or any(map(_is_unmerged, parts)))
        inner._own = sorted(set(bound_names(body))) if is_merged else None
        begin = []
        if own := inner._own:
            begin = [_set(name, load("@merge_unbound")) for name in own if name not in given]
            cells = thunk(ast.Tuple([*map(load, own)], ast.Load()))
            begin.append(_do("declare", at, load("@return"), cells))
        return inner._filled(_define(at, [*given, "@return"], body), begin)

    def _block(self, at: ast.stmt, body: list[ast.stmt], *given: str) -> ast.expr:
        """A function that runs these statements, on the variables of this one."""
        begin: list[ast.stmt] = [ast.Nonlocal(self._own)] if self._own else []
        return copy(self)._filled(_define(at, [*given], body), begin)

    def _side_block(self, at: ast.stmt, body: list[ast.stmt], *given: str) -> ast.expr | None:
        # Its last statement is not the function's last.
        return self._block(at, [*body, ast.Pass()], *given) if body else None

    def _filled(self, node: ast.FunctionDef, begin: list[ast.stmt]) -> ast.expr:
        name, self._defined, self._last = self._hoist(node), [], node.body[-1]
        self.generic_visit(node)
        node.body[:0] = begin + self._defined
        return name

    def _hoist(self, node: ast.FunctionDef) -> ast.expr:
        self._defined.append(node)
        return load(node.name)

    def visit_Expr(self, node: ast.Expr) -> ast.AST:
        return _set("@", self.soft(node.value)) if is_hook(node.value) else self.generic_visit(node)

    def visit_If(self, node: ast.If) -> ast.AST:
        if self._own is None:
            return self.generic_visit(node)
        sides = (self._side_block(node, side) for side in (node.body, node.orelse))
        return _do("branch", node, self.soft(tested(node.test)), *sides)

    def visit_For(self, node: ast.For) -> ast.AST:
        if self._own is None:
            return self.visit_comprehension(node)
        items, body = self.iterated(node.iter), [_set(node.target, load("@item")), *node.body]
        if node.orelse or any(isinstance(k, ast.Break | ast.Continue) for k in in_scope(body)):
            passes = self._side_block(node, body, "@break", "@item", "@continue")
            return _do("loop", node, items, passes, self._side_block(node, node.orelse))
        return _do("each", node, items, self._side_block(node, body, "@item"))

    def visit_While(self, node: ast.While) -> ast.AST:
        if self._own is None:
            node.test = ast.BoolOp(ast.And(), [merge("again", node), node.test])
            return self.generic_visit(node)
        passes = merge("passes", node, self._block(node, [ast.Return(tested(node.test))]))
        loop = ast.For(ast.Name("@pass", ast.Store()), passes, node.body, node.orelse)
        return self.visit_For(ast.copy_location(loop, node))

    def _visit_jump(self, node: ast.Break | ast.Continue) -> ast.AST:
        block = load("@break" if isinstance(node, ast.Break) else "@continue")
        return node if self._own is None else _do("leave", node, block)

    visit_Break = visit_Continue = _visit_jump

    def visit_Return(self, node: ast.Return) -> ast.AST:
        if self._own is None:
            return self.generic_visit(node)
        node.value = node.value and self.soft(node.value)
        return node if node is self._last else _do("leave", node, load("@return"), node.value)

    def visit_Assert(self, node: ast.Assert) -> ast.AST:
        """The message is never made. Its names stay, so that the closure fits the code."""
        test = hook("@asserted", node, self.soft(node.test), isinstance(node.test, ast.Tuple))
        unreached = ast.Return(node.msg and thunk(node.msg))
        fail = _define(node, [], [ast.Assert(ast.Constant(False)), unreached])
        return _do("asserting", node, test, self._hoist(fail))

    def visit_AnnAssign(self, node: ast.AnnAssign) -> ast.AST:
        if self._own is None:
            return self.generic_visit(node)
        return self.visit_Assign(_set(node.target, node.value)) if node.value else ast.Pass()

    def visit_Assign(self, node: Any) -> ast.AST:
        # `Rewriter` looks for a lost truth in the last one, so that has to be plain.
        is_soft = self._own is not None and node is not self._last
        match node.targets:
            case [ast.Tuple(parts) | ast.List(parts)]:
                name = "unpacked" if is_soft and _are_names(parts) else "consumed"
                node.value = merge(name, node, self.source(node.value))
            case targets:
                node.value = (self.soft if is_soft and _are_names(targets) else self.visit)(
                    node.value
                )
        node.targets = [*map(self.visit, node.targets)]
        return node  # type: ignore[no-any-return]

    def visit_AugAssign(self, node: ast.AugAssign) -> list[ast.stmt]:
        # The parts of the target are evaluated once, as Python does.
        steps = []
        for field, part in ast.iter_fields(node.target):
            if isinstance(part, ast.expr):
                steps.append(_set(f"@own_{field}", self.visit(part)))
                setattr(node.target, field, load(f"@own_{field}"))
        old = copy(node.target)
        old.ctx = ast.Load()
        change = ast.AugAssign(ast.Name("a", ast.Store()), node.op, load("b"))
        as_written = self._hoist(_define(node, ["a", "b"], [change, ast.Return(load("a"))]))
        operands = map(self.soft, (old, node.value))
        new = merge("updated", node, type(node.op).__name__, as_written, *operands)
        if self._own is None or steps:
            new = merge("plain", node, new)
        return [*steps, _set(self.visit(node.target), new), ast.Pass()]


def _are_names(targets: list[ast.expr]) -> bool:
    return all(isinstance(target, ast.Name) for target in targets)
