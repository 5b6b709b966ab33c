"""The expressions of the prover's copy. `merging.py` adds the statements.

`visit` makes an expression that gives a plain value, and so is right for anything that is not
named here. `soft` makes one that may give a deferred value, and `source` may give an iterator
that nothing holds yet.

An operator or a call goes to its hook as a lambda, which `Rewriter` makes exact like all else.
"""

import ast
from copy import deepcopy
from dataclasses import dataclass, replace
from typing import Any

from qspcheck.predicate.rewriting.compiling import Transformer, hook, is_hook, load, parameters
from qspcheck.predicate.rewriting.rewriter import OPERATORS, InPlace, checked_side
from qspcheck.predicate.syntax import SCOPES

# Their parts go into functions of their own.
_DELAYING = (*SCOPES, ast.BoolOp, ast.IfExp)
_DEFERRING = (*_DELAYING, ast.BinOp, ast.Call, ast.Compare, ast.List, ast.Name, ast.UnaryOp)
_FRESH = (ast.Call, ast.GeneratorExp, ast.Lambda)


def merge(name: str, at: ast.AST, *arguments: Any) -> ast.expr:
    return hook(f"@merge_{name}", at, *arguments)


def thunk(body: ast.expr, *names: str) -> ast.expr:
    return ast.Lambda(parameters(*names), body)


def is_super(node: ast.AST) -> bool:
    return isinstance(node, ast.Name) and node.id == "super"


def is_yield(node: ast.AST) -> bool:
    return isinstance(node, ast.Yield | ast.YieldFrom)


def is_tied(node: ast.AST) -> bool:
    """Whether it would mean something else inside a function of its own."""
    return any(isinstance(k, ast.NamedExpr) or is_yield(k) or is_super(k) for k in ast.walk(node))


def tested(node: ast.expr) -> ast.expr:
    """An expression of which only the truth is used."""
    if isinstance(node, ast.BoolOp):
        node.values = [merge("as_bool", k, tested(k)) for k in node.values]
    return node


def _is_read(node: ast.AST) -> bool:
    return not isinstance(getattr(node, "ctx", None), ast.Store | ast.Del)


@dataclass
class Expressions(Transformer):
    merges: bool
    """If not, merging stops as the function begins, and all of its scopes stay as they are."""
    is_lazy: bool
    """Whether this is within a generator, whose variables may run ahead of its reader's."""

    def function(self, at: ast.AST, body: list[ast.stmt], *given: str) -> ast.expr:
        """Defines a function with variables of its own, and gives its name."""
        raise NotImplementedError

    def called(self, node: ast.FunctionDef | ast.Lambda, body: list[ast.stmt]) -> ast.expr:
        """What is left of a definition hands its parameters to a function with this body."""
        given = [k.arg for k in ast.iter_child_nodes(node.args) if isinstance(k, ast.arg)]
        return merge("function", node, self.function(node, body, *given), *map(load, given))

    def visit(self, node: ast.AST) -> Any:
        made = self.source(node)
        is_deferring = isinstance(node, _DEFERRING) and _is_read(node)
        return merge("plain", node, made) if is_deferring else made

    def soft(self, node: ast.expr) -> Any:
        made = self.source(node)
        return merge("stored", node, made) if isinstance(node, _FRESH) else made

    def source(self, node: ast.AST) -> Any:
        is_delaying = isinstance(node, _DELAYING) or len(getattr(node, "ops", ())) > 1
        if is_delaying and (not self.merges or is_tied(node)):
            return self.generic_visit(node)
        return super().visit(node)

    def iterated(self, node: ast.expr) -> Any:
        """After `in`, Python may put a frozenset, of another order, for a set of whole numbers."""
        if isinstance(node, ast.Set) and all(
            isinstance(getattr(k, "value", 0), int) and not isinstance(k, ast.Name)
            for k in ast.walk(node)
        ):
            each = ast.comprehension(ast.Name("k", ast.Store()), node, [], 0)
            return ast.ListComp(load("k"), [each])
        return self.source(node)

    def visit_Name(self, node: ast.Name) -> ast.AST:
        return merge("read", node, node) if _is_read(node) else node

    def visit_BinOp(self, node: ast.BinOp) -> ast.AST:
        as_written = thunk(ast.BinOp(load("a"), node.op, load("b")), "a", "b")
        operands = map(self.soft, (node.left, node.right))
        name = "updated" if isinstance(node, InPlace) else "calculated"
        return merge(name, node, OPERATORS[type(node.op)], as_written, *operands)

    visit_InPlace = visit_BinOp

    def visit_Compare(self, node: ast.Compare) -> ast.expr:
        (relation, *relations), (right, *rights) = node.ops, node.comparators
        as_written = thunk(ast.Compare(load("a"), [relation], [load("b")]), "a", "b")
        sides = [self.soft(checked_side(side)) for side in (node.left, right)]
        link = type(relation).__name__, as_written, *sides
        if not relations:
            return merge("compared", node, *link)
        rest = self.visit_Compare(ast.Compare(load("@middle"), relations, rights))
        return merge("chain", node, thunk(rest, "@middle"), *link)

    def visit_UnaryOp(self, node: ast.UnaryOp) -> ast.AST:
        if isinstance(node.op, ast.Not):
            return merge("negated", node, self.soft(tested(node.operand)))
        return self.generic_visit(node)

    def visit_BoolOp(self, node: ast.BoolOp) -> Any:
        *others, whole = map(self.soft, node.values)
        for part in reversed(others):
            whole = merge("junction", node, isinstance(node.op, ast.And), part, thunk(whole))
        return whole

    def visit_IfExp(self, node: ast.IfExp) -> ast.AST:
        test, *sides = map(self.soft, (tested(node.test), node.body, node.orelse))
        return merge("branch", node, test, *map(thunk, sides))

    def visit_Call(self, node: ast.Call) -> ast.AST:
        if is_hook(node):
            node.args = [*map(self.soft, node.args)]
            return node
        match node.func:
            case ast.Name("super"):
                return self.generic_visit(node)
            case ast.Attribute(owner, "append" | "add" | "items" | "keys" | "values" as name):
                function = merge("method", node, self.soft(owner), name)
            case _:
                function = self.visit(node.func)
        call = ast.Call(
            load("f"), [ast.Starred(load("a"), ast.Load())], [ast.keyword(None, load("k"))]
        )
        node.func = load("@merge_call")
        node.args = [thunk(call, "f", "a", "k"), function, *map(self.source, node.args)]
        for keyword in node.keywords:
            keyword.value = (self.source if keyword.arg else self.visit)(keyword.value)
        return node

    def visit_Lambda(self, node: ast.Lambda) -> ast.AST:
        self.visit(node.args)
        node.body = self.called(node, [ast.Return(node.body)])
        return merge("fresh", node, node) if self.is_lazy else node

    def _visit_loops(self, node: Any) -> ast.AST:
        """A comprehension becomes the loops that it stands for, which hand each item to `@take`."""
        first, is_generator = node.generators[0], isinstance(node, ast.GeneratorExp)
        items, first.iter = self.iterated(first.iter), load("@items")
        is_dict = isinstance(node, ast.DictComp)
        item = ast.Tuple([node.key, node.value], ast.Load()) if is_dict else node.elt
        inner = replace(self, is_lazy=self.is_lazy or is_generator)

        def loops(innermost: ast.expr) -> ast.expr:
            body: ast.stmt = ast.Expr(innermost)
            for loop in reversed(node.generators):
                for test in reversed(loop.ifs):
                    body = ast.If(test, [body], [])
                body = ast.For(loop.target, loop.iter, [body], [])
            return inner.function(node, [deepcopy(body)], "@items", "@take")

        # A generator may also go to code that draws the items from it.
        drawn = is_generator and loops(ast.Yield(item))
        return merge(
            "loops", node, type(node).__name__, items, loops(hook("@take", item, item)), drawn
        )

    visit_ListComp = visit_SetComp = visit_DictComp = visit_GeneratorExp = _visit_loops

    def visit_comprehension(self, node: Any) -> Any:
        items, node.iter = self.iterated(node.iter), ast.Constant(None)
        self.generic_visit(node)
        node.iter = merge("consumed", items, items)
        return node

    def visit_Starred(self, node: ast.Starred | ast.YieldFrom) -> ast.AST:
        if not _is_read(node):
            return self.generic_visit(node)
        node.value = merge("consumed", node, self.source(node.value))
        return node

    visit_YieldFrom = visit_Starred

    def visit_List(self, node: ast.List | ast.Set | ast.Dict) -> ast.AST:
        self.generic_visit(node)
        return merge("display", node, node) if _is_read(node) else node

    visit_Set = visit_Dict = visit_List

    def visit_Attribute(self, node: ast.Attribute | ast.Subscript) -> ast.AST:
        self.generic_visit(node)
        if _is_read(node):
            return merge("attribute", node, node)
        node.value = merge("changing", node, node.value)
        return node

    def visit_Subscript(self, node: ast.Subscript) -> ast.AST:
        if not _is_read(node):
            return self.visit_Attribute(node)
        node.value = merge("indexed", node, self.soft(node.value))
        node.slice = self.visit(node.slice)
        return node
