"""Rewrites a function for the prover, whose `Merger` has a method for each hook.

The body of a loop and each side of an `if` become functions of their own, which share the
variables. `return`, `break` and `continue` become jumps to the end of a block.
"""

import ast
from dataclasses import dataclass, replace
from typing import Any

from qspcheck.predicate.rewriting.compiling import assignment, definition, hook, load, new_name
from qspcheck.predicate.rewriting.expressions import (
    Expressions,
    is_super,
    is_tied,
    is_yield,
    merge,
    tested,
    thunk,
)
from qspcheck.predicate.rewriting.rewriter import spelt_out
from qspcheck.predicate.syntax import SCOPES, bound_names, in_scope

# With any other statement, the function's statements are left as they are.
_MERGED = (
    *(ast.AnnAssign, ast.Assert, ast.Assign, ast.AugAssign, ast.Break, ast.Continue, ast.Expr),
    *(ast.For, ast.FunctionDef, ast.If, ast.Pass, ast.Raise, ast.Return, ast.While),
)


def _do(name: str, at: ast.AST, *arguments: Any) -> ast.stmt:
    return ast.Expr(merge(name, at, *arguments))


def _stops_merging(node: ast.AST) -> bool:
    """It may set a variable where that cannot be put back, or run code that reports nothing."""
    if isinstance(node, (ast.arguments, *SCOPES)):
        return is_tied(node)
    is_decorated = isinstance(node, ast.FunctionDef) and bool(node.decorator_list)
    return is_decorated or isinstance(node, ast.ClassDef | ast.Global | ast.Nonlocal)


def _is_unmerged(node: ast.AST) -> bool:
    is_other = isinstance(node, ast.stmt) and not isinstance(node, _MERGED)
    return is_other or is_super(node) or is_yield(node)


def _one_by_one(targets: list[ast.expr]) -> list[ast.stmt]:
    """Puts a variable in the place of each target. Gives the steps that then set the targets."""
    if all(isinstance(target, ast.Name) for target in targets):
        return []
    steps = []
    for k, target in enumerate(targets):
        targets[k] = variable = ast.Name(new_name(), ast.Store())
        if isinstance(target, ast.Starred):
            targets[k], target = ast.Starred(variable, ast.Store()), target.value
        steps.append(assignment(target, load(variable.id)))
    return steps


def _pass_of(loop: ast.For) -> list[ast.stmt]:
    return [assignment(loop.target, load("@item")), *loop.body]


def merged(node: Any) -> ast.FunctionDef:
    if isinstance(node, ast.Lambda):
        given, node = node.args, definition(node, [ast.Return(node.body)])
        node.args = given
    merges = not any(map(_stops_merging, ast.walk(node)))
    return Statements(merges, False, [], None).visit_FunctionDef(node)


@dataclass
class Statements(Expressions):
    """Of one function, whose control flow stays as it is."""

    prologue: list[ast.stmt]
    """What the function does first. It defines the functions that have been made of its parts."""
    last: ast.stmt | None

    def _define(self, inner: "Statements", node: ast.FunctionDef) -> ast.expr:
        """Adds a function, which `inner` rewrites, to the prologue. Gives its name."""
        inner.generic_visit(node)
        node.body[:0] = inner.prologue
        self.prologue.append(node)
        return load(node.name)

    def function(self, at: ast.AST, body: list[ast.stmt], *given: str) -> ast.expr:
        parts = list(in_scope(body))
        inner = Statements(self.merges, self.is_lazy or any(map(is_yield, parts)), [], body[-1])
        if self.merges and not any(map(_is_unmerged, parts)):
            own = sorted(set(bound_names(body)))
            begin = [assignment(name, load("@merge_unbound")) for name in own if name not in given]
            cells = thunk(ast.Tuple([*map(load, own)], ast.Load()))
            begin.append(_do("declare", at, load("@return"), cells))
            inner = Blocks(True, self.is_lazy, begin, body[-1], own)
        return self._define(inner, definition(at, body, *given, "@return"))

    def visit_FunctionDef(self, node: ast.FunctionDef) -> ast.FunctionDef:
        inner = replace(self, prologue=[] if self.merges else [_do("stop_merging", node)])
        call, node.body = inner.called(node, node.body), []
        self.generic_visit(node)
        node.body = [*inner.prologue, ast.Return(call)]
        if self.is_lazy:
            # It can see the variables of a generator that has run ahead.
            node.decorator_list.append(load("@merge_stop_merging"))
        return node

    def visit_While(self, node: ast.While) -> ast.AST:
        self.generic_visit(node)
        node.test = ast.BoolOp(ast.And(), [merge("again", node), node.test])
        return node

    def visit_Assert(self, node: ast.Assert) -> ast.AST:
        """The message is never made. Its names stay, so that the closure fits the code."""
        test = hook("@asserted", node, self.soft(node.test), isinstance(node.test, ast.Tuple))
        body = [ast.Assert(ast.Constant(False)), ast.Return(node.msg and thunk(node.msg))]
        self.prologue.append(fail := definition(node, body))
        return _do("asserting", node, test, load(fail.name))

    def visit_For(self, node: ast.For) -> Any:
        node.body, node.target = _pass_of(node), ast.Name("@item", ast.Store())
        return self.visit_comprehension(node)

    def visit_Assign(self, node: ast.Assign) -> list[ast.AST]:
        """Each unpacking is a step of its own, since it may go through a set."""
        # `Rewriter` looks for a lost truth in the last one, so that has to be plain.
        is_soft = self.merges and node is not self.last
        match node.targets:
            case [ast.Attribute() | ast.Subscript()]:
                return [self.generic_visit(node)]
            case [ast.Tuple(targets) | ast.List(targets)]:
                is_soft &= not any(isinstance(target, ast.Starred) for target in targets)
                node.value = merge(
                    "unpacked" if is_soft else "consumed", node, self.source(node.value)
                )
            case targets:
                node.value = self.soft(node.value) if is_soft else self.visit(node.value)
        return [node, *self._steps(_one_by_one(targets))]

    def _steps(self, steps: list[ast.stmt]) -> list[ast.stmt]:
        """Of one statement. None of them is the function's last."""
        self.generic_visit(whole := ast.Module(steps, []))
        return whole.body and [*whole.body, ast.Pass()]

    def visit_AugAssign(self, node: ast.AugAssign) -> list[ast.stmt]:
        return self._steps(spelt_out(node))


@dataclass
class Blocks(Statements):
    """Of one function, whose control flow becomes blocks and jumps."""

    own: list[str]
    """The variables that the function sets."""

    def _block(self, at: ast.AST, body: list[ast.stmt], *given: str) -> ast.expr:
        """A function that runs these statements, on the variables of this one."""
        inner = replace(self, prologue=[ast.Nonlocal(["@return", *self.own])])
        # Its last statement is not the function's last.
        return self._define(inner, definition(at, [*body, ast.Pass()], *given))

    def visit_If(self, node: ast.If) -> ast.AST:
        sides = [self._block(node, side) for side in (node.body, node.orelse) if side]
        return _do("branch", node.test, self.soft(tested(node.test)), *sides)

    def visit_For(self, node: ast.For) -> ast.AST:
        items, body = self.iterated(node.iter), _pass_of(node)
        if node.orelse or any(isinstance(k, ast.Break | ast.Continue) for k in in_scope(body)):
            passes = self._block(node, body, "@Break", "@item", "@Continue")
            return _do("loop", node, items, passes, self._block(node, node.orelse))
        return _do("each", node.iter, items, self._block(node, body, "@item"))

    def visit_While(self, node: ast.While) -> ast.AST:
        test = ast.Return(tested(node.test))
        passes = merge("passes", node, replace(self, last=test)._block(node, [test]))
        return self.visit_For(
            ast.For(ast.Name("@pass", ast.Store()), passes, node.body, node.orelse)
        )

    def visit_Break(self, node: ast.Break | ast.Continue) -> ast.AST:
        return _do("leave", node, load(f"@{type(node).__name__}"))

    visit_Continue = visit_Break

    def visit_Return(self, node: ast.Return) -> ast.AST:
        node.value = node.value and self.soft(node.value)
        return node if node is self.last else _do("leave", node, load("@return"), node.value)

    def visit_AnnAssign(self, node: ast.AnnAssign) -> Any:
        return self.visit(assignment(node.target, node.value)) if node.value else ast.Pass()
