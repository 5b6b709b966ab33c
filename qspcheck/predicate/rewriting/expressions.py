"""The expressions of the prover's copy. `merging.py` adds the statements.

`visit` makes an expression that gives a plain value, and so is right for anything that is not
named here. `soft` makes one that may give a deferred value, and `source` may give an iterator
that nothing holds yet.

An operator or a call goes to its hook as a lambda, which `Rewriter` makes exact like all else.
"""

import ast
import copy
from typing import Any

from qspcheck.predicate.rewriting.compiling import Transformer, hook, is_hook
from qspcheck.predicate.rewriting.rewriter import is_uncalled_method

COMPREHENSIONS = (ast.ListComp, ast.SetComp, ast.DictComp, ast.GeneratorExp)
# Even where a plain value is wanted, these begin as `source` makes them.
_DEFERRING = (ast.Call, ast.Compare, ast.Lambda, ast.UnaryOp, *COMPREHENSIONS)
_OPERATORS = (ast.Add, ast.Sub, ast.Mult, ast.BitAnd, ast.BitOr)
_NEVER_DEFERRED = (ast.Attribute, ast.Constant, ast.Subscript)


def merge(name: str, at: ast.AST, *arguments: Any) -> ast.expr:
    return hook(f"@merge_{name}", at, *arguments)


def load(name: str) -> ast.expr:
    return ast.Name(name, ast.Load())


def parameters(*names: str) -> ast.arguments:
    return ast.arguments([], [*map(ast.arg, names)], None, [], [], None, [])


def thunk(body: ast.expr, *names: str) -> ast.expr:
    return ast.Lambda(parameters(*names), body)


def is_super(node: ast.AST) -> bool:
    return isinstance(node, ast.Name) and node.id == "super"


def is_tied(node: ast.AST) -> bool:
    """Whether it would mean something else inside a function of its own."""
    kinds = ast.NamedExpr, ast.Yield, ast.YieldFrom
    return any(isinstance(k, kinds) or is_super(k) for k in ast.walk(node))


def tested(node: ast.expr) -> ast.expr:
    """An expression of which only the truth is used."""
    if isinstance(node, ast.BoolOp):
        node.values = [merge("as_bool", k, tested(k)) for k in node.values]
    return node


def _is_read(node: ast.AST) -> bool:
    return not isinstance(getattr(node, "ctx", None), ast.Store | ast.Del)


class Expressions(Transformer):
    variables: set[str]
    """The names that may hold a deferred value."""
    merges: bool
    """If not, merging stops as the function begins, and all of its scopes stay as they are."""
    is_lazy = False
    """Whether this is within a generator, whose variables may run ahead of its reader's."""

    def function(self, at: Any, given: list[str], body: list[ast.stmt], is_lazy: bool) -> ast.expr:
        """Defines a function with variables of its own, and gives its name."""
        raise NotImplementedError

    def called(self, node: Any, body: list[ast.stmt]) -> ast.expr:
        """What is left of a definition hands its parameters to a function with this body."""
        given = [k.arg for k in ast.iter_child_nodes(node.args) if isinstance(k, ast.arg)]
        return merge("function", node, self.function(node, given, body, False), *map(load, given))

    def visit(self, node: Any) -> Any:
        if isinstance(node, _DEFERRING):
            return merge("plain", node, self.source(node))
        return super().visit(node)

    def source(self, node: ast.expr) -> Any:
        match node:
            case ast.Call(function) if not (is_hook(node) or is_super(function)):
                return self._call(node)
            case ast.GeneratorExp(item) if self.merges:
                return self._stream(node, item)
            case ast.Lambda() if self.merges:
                call = self.called(node, [ast.copy_location(ast.Return(node.body), node)])
                made = ast.copy_location(ast.Lambda(self.visit(node.args), call), node)
                return merge("fresh", node, made) if self.is_lazy else made
        return self.soft(node)

    def iterated(self, node: ast.expr) -> Any:
        """After `in`, Python may put a frozenset, of another order, for a set of whole numbers."""
        if isinstance(node, ast.Set) and all(
            isinstance(getattr(k, "value", 0), int) and not isinstance(k, ast.Name)
            for k in ast.walk(node)
        ):
            return ast.ListComp(
                load("k"), [ast.comprehension(ast.Name("k", ast.Store()), node, [], 0)]
            )
        return self.source(node)

    def soft(self, node: ast.expr) -> Any:
        match node:
            case ast.Name(name):
                return (
                    merge("read", node, node)
                    if name in self.variables and name != "@item"
                    else node
                )
            case ast.Call(_, arguments) if is_hook(node):
                node.args = [*map(self.soft, arguments)]
                return node
            case ast.Call(function) if not is_super(function):
                return merge("stored", node, self._call(node))
            case ast.GeneratorExp() | ast.Lambda() if self.merges:
                return merge("stored", node, self.source(node))
            case ast.Compare(_, relations) if len(relations) == 1 or self._can_defer(node):
                return self._comparison(node)
            case ast.UnaryOp(ast.Not(), operand):
                return merge("negated", node, self.soft(tested(operand)))
            case ast.BinOp(left, operator, right) if isinstance(operator, _OPERATORS) and not (
                isinstance(left, _NEVER_DEFERRED) and isinstance(right, _NEVER_DEFERRED)
            ):
                as_written = thunk(ast.BinOp(load("a"), operator, load("b")), "a", "b")
                operands = map(self.soft, (left, right))
                return merge("calculated", node, type(operator).__name__, as_written, *operands)
            case ast.BoolOp(word, parts) if self._can_defer(node):
                *others, whole = map(self.soft, parts)
                for part in reversed(others):
                    whole = merge("junction", node, isinstance(word, ast.And), part, thunk(whole))
                return whole
            case ast.IfExp(test, yes, no) if self._can_defer(node):
                sides = map(thunk, map(self.soft, (yes, no)))
                return merge("branch", node, self.soft(tested(test)), *sides)
            case ast.ListComp(item) | ast.SetComp(item) if self.merges:
                is_set = isinstance(node, ast.SetComp)
                return merge("gathered", node, is_set, self._stream(node, item))
            case ast.DictComp(key, value) if self.merges:
                return merge(
                    "tabled", node, self._stream(node, ast.Tuple([key, value], ast.Load()))
                )
            case ast.List([]):
                return merge("gathered", node, False, ())
        return self.generic_visit(node) if isinstance(node, _DEFERRING) else super().visit(node)

    def _can_defer(self, node: ast.AST) -> bool:
        return self.merges and not is_tied(node)

    def _comparison(self, node: ast.Compare) -> ast.expr:
        (relation, *relations), (right, *rights) = node.ops, node.comparators
        as_written = thunk(ast.Compare(load("a"), [relation], [load("b")]), "a", "b")
        link = type(relation).__name__, as_written, self._side(node.left), self._side(right)
        if not relations:
            return merge("compared", node, *link)
        rest = self._comparison(ast.Compare(load("@middle"), relations, rights))
        return merge("chain", node, *link, thunk(rest, "@middle"))

    def _side(self, node: ast.expr) -> Any:
        return self.soft(hook("@uncalled", node, node) if is_uncalled_method(node) else node)

    def _call(self, node: ast.Call) -> Any:
        match node.func:
            case ast.Attribute(owner, "append" | "add" | "items" | "keys" | "values" as name):
                as_written = thunk(ast.Attribute(load("a"), name, ast.Load()), "a")
                function: Any = merge("method", node, self.soft(owner), name, as_written)
            case ast.Attribute():
                function = self.generic_visit(node.func)
            case _:
                function = self.visit(node.func)
        given = ast.Tuple([*map(self.source, node.args)], ast.Load())
        names: Any = [k.arg and ast.Constant(k.arg) for k in node.keywords]
        values = [self.source(k.value) if k.arg else self.visit(k.value) for k in node.keywords]
        call = ast.Call(
            load("f"), [ast.Starred(load("a"), ast.Load())], [ast.keyword(None, load("k"))]
        )
        return merge(
            "call", node, thunk(call, "f", "a", "k"), function, given, ast.Dict(names, values)
        )

    def _stream(self, node: Any, item: ast.expr) -> ast.expr:
        """A comprehension as the loops that it stands for, which hand each item to `@take`."""
        first, is_lazy = node.generators[0], isinstance(node, ast.GeneratorExp)
        items, first.iter = self.iterated(first.iter), load("@items")

        def loops(innermost: ast.expr) -> ast.expr:
            body: ast.stmt = ast.copy_location(ast.Expr(innermost), item)
            for loop in reversed(node.generators):
                for test in reversed(loop.ifs):
                    body = ast.copy_location(ast.If(test, [body], []), test)
                body = ast.copy_location(ast.For(loop.target, loop.iter, [body], []), node)
            return self.function(node, ["@items", "@take"], [copy.deepcopy(body)], is_lazy)

        # A generator may also go to code that draws the items from it.
        drawn = loops(ast.Yield(item)) if is_lazy else None
        return merge("stream", node, items, loops(hook("@take", item, item)), drawn)

    def visit_comprehension(self, node: ast.comprehension | ast.For) -> ast.AST:
        items, node.iter = self.iterated(node.iter), ast.Constant(None)
        self.generic_visit(node)
        node.iter = merge("consumed", items, items)
        return node

    def visit_Name(self, node: ast.Name) -> ast.AST:
        return merge("plain", node, node) if node.id in self.variables and _is_read(node) else node

    def visit_Starred(self, node: ast.Starred | ast.YieldFrom) -> ast.AST:
        if not _is_read(node):
            return self.generic_visit(node)
        node.value = merge("consumed", node, self.source(node.value))
        return node

    visit_YieldFrom = visit_Starred

    def _visit_display(self, node: ast.List | ast.Set | ast.Dict) -> ast.AST:
        self.generic_visit(node)
        return merge("born", node, node) if _is_read(node) else node

    visit_List = visit_Set = visit_Dict = _visit_display

    def _visit_place(self, node: ast.Subscript | ast.Attribute) -> ast.AST:
        match node:
            case ast.Subscript(ast.Name(name), index, ast.Load()) if name in self.variables:
                node.value, node.slice = merge("indexed", node, node.value), self.visit(index)
                return node
        self.generic_visit(node)
        if not _is_read(node):
            node.value = merge("changing", node, node.value)
        elif isinstance(node, ast.Attribute):
            return merge("attribute", node, node)
        return node

    visit_Subscript = visit_Attribute = _visit_place
