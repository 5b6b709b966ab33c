"""Rewrites a function for the prover, whose `Merger` has a method for each hook.

The body of a function, of a loop and of each side of an `if` becomes a function of its own, which
shares the variables. `return`, `break` and `continue` become jumps to the end of a block.
"""

import ast
from typing import Any

from qspcheck.predicate.rewriting.expressions import Expressions, define, load, merge, thunk
from qspcheck.predicate.syntax import bound_names, in_scope

# With any other statement, the function's statements are left as they are.
_MERGED = (
    *(ast.AnnAssign, ast.Assert, ast.Assign, ast.AugAssign, ast.Break, ast.Continue, ast.Expr),
    *(ast.For, ast.FunctionDef, ast.If, ast.Pass, ast.Raise, ast.Return, ast.While),
)


def _set(name: str, value: ast.expr) -> ast.stmt:
    return ast.copy_location(ast.Assign([ast.Name(name, ast.Store())], value), value)


def _do(value: ast.expr) -> ast.stmt:
    return ast.copy_location(ast.Expr(value), value)


def _give(value: ast.expr) -> ast.stmt:
    return ast.copy_location(ast.Return(value), value)


def _sets_outer_variables(node: ast.FunctionDef) -> bool:
    """Such a variable may be in a frame that is not running, where it cannot be put back."""
    own = list(in_scope(node.body))
    hidden = {id(k) for part in node.body for k in ast.walk(part)} - set(map(id, own))
    is_set_inside = any(isinstance(k, ast.NamedExpr) and id(k) in hidden for k in ast.walk(node))
    return is_set_inside or any(isinstance(k, ast.Global | ast.Nonlocal) for k in own)


class Merging(Expressions):
    def rewritten(self, definition: Any) -> Any:
        if isinstance(definition, ast.Lambda):
            definition = define("@", definition.args, [_give(definition.body)], definition)
        nodes = list(ast.walk(definition))
        self.variables = {k.arg for k in nodes if isinstance(k, ast.arg)}
        self.variables |= {k.id for k in nodes if isinstance(k, ast.Name) and _is_set(k)}
        self.variables |= {k.name for k in nodes[1:] if isinstance(k, ast.FunctionDef)}
        self._last: ast.stmt | None = None
        self._own: list[str] | None = None
        """The variables that the function sets, or None if its statements stay as they are."""
        return self.function(definition)

    def visit(self, node: ast.AST) -> Any:
        if not isinstance(node, ast.stmt):
            return super().visit(node)
        outer, self.hoisted = self.hoisted, []
        made = super().visit(node)
        made, self.hoisted = [*self.hoisted, *(made if isinstance(made, list) else [made])], outer
        return made

    def _statements(self, body: list[ast.stmt]) -> list[ast.stmt]:
        return [made for statement in body for made in self.visit(statement)]

    def function(self, node: Any, is_lazy: bool = False) -> Any:
        """`is_lazy` is for the function that a generator expression has become."""
        before = self._own, self.merges, self.is_lazy
        inner = list(in_scope(node.body))
        is_generator = any(isinstance(k, ast.Yield | ast.YieldFrom) for k in inner)
        # `super()` works only in the method's own frame.
        self.merges = not any(getattr(k, "id", "") == "super" for k in ast.walk(node))
        self.is_lazy, stops = self.is_lazy or is_lazy or is_generator, _sets_outer_variables(node)
        is_merged = self.merges and not (is_generator or stops)
        is_merged &= all(isinstance(k, _MERGED) for k in inner if isinstance(k, ast.stmt))
        own = self._own = sorted(set(bound_names(node.body))) if is_merged else None
        if own is not None:
            node.body = self._merged_body(node, own)
        else:
            node.body = [_do(merge("stop_merging", node))] * stops + self._statements(node.body)
        if is_generator:
            node.body = self._generator_body(node)
        self._own, self.merges, self.is_lazy = before
        return node

    def _merged_body(self, node: ast.FunctionDef, own: list[str]) -> list[ast.stmt]:
        *first, last = node.body
        statements, self._last = self._statements(first), last
        statements += self.visit(last)
        given = {k.arg for k in ast.walk(node.args) if isinstance(k, ast.arg)}
        unbound = ast.copy_location(load("@merge_unbound"), node)
        cells = [thunk(ast.Tuple([*map(load, own)], ast.Load()))] * bool(own)
        return [
            *(_set(name, unbound) for name in own if name not in given),
            define("@body", ["@return"], [*self._shared(), *statements], node),
            _give(merge("function", node, load("@body"), *cells)),
        ]

    def _generator_body(self, node: ast.FunctionDef) -> list[ast.stmt]:
        """The function stays one that makes a generator, but now says that it does."""
        given = [k.arg for k in ast.walk(node.args) if isinstance(k, ast.arg)]
        generator = define("@generator", [], [ast.Nonlocal(given)] * bool(given) + node.body, node)
        made = merge("fresh", node, ast.Call(load("@generator"), [], []))
        return [generator, _give(merge("function", node, thunk(made, "@return")))]

    def _shared(self) -> list[ast.stmt]:
        return [ast.Nonlocal(self._own)] if self._own else []

    def _block(self, at: ast.stmt, body: list[ast.stmt], *parameters: str) -> list[ast.expr]:
        """The name of a function that runs these statements. Nothing, if there are none."""
        if not body:
            return []
        # The last statement must not look like a result that was dropped.
        statements = [*self._shared(), *self._statements(body), ast.Pass()]
        return [self.hoist(define(self.new_name(), list(parameters), statements, at))]

    def visit_FunctionDef(self, node: ast.FunctionDef) -> list[ast.stmt]:
        node.args = self.visit(node.args)
        node.decorator_list = [self.decorator(k) for k in node.decorator_list]
        # It can see the variables of a generator that has run ahead.
        return [_do(merge("stop_merging", node))] * self.is_lazy + [self.function(node)]

    def visit_ClassDef(self, node: ast.ClassDef) -> list[ast.stmt]:
        with self.as_written():
            return [_do(merge("stop_merging", node)), self.generic_visit(node)]  # type: ignore[list-item]

    def visit_If(self, node: ast.If) -> ast.AST:
        if self._own is None:
            return self.generic_visit(node)
        test = self.test(node.test)
        sides = self._block(node, node.body) + self._block(node, node.orelse)
        return _do(merge("branch", node, test, *sides))

    def visit_For(self, node: ast.For) -> ast.AST:
        items, node.iter = self.iterated(node.iter), ast.Constant(None)
        if self._own is None:
            self.generic_visit(node)
            node.iter = merge("consumed", node, items)
            return node
        item = ast.copy_location(load("@item"), node)
        body = [ast.copy_location(ast.Assign([node.target], item), node), *node.body]
        if not (
            node.orelse or any(isinstance(k, ast.Break | ast.Continue) for k in in_scope(body))
        ):
            return _do(merge("each", node, items, *self._block(node, body, "@item")))
        passes = self._block(node, body, "@continue", "@break", "@item")
        return _do(merge("loop", node, items, *passes, *self._block(node, node.orelse)))

    def visit_While(self, node: ast.While) -> ast.AST:
        if self._own is None:
            self.generic_visit(node)
            node.test = ast.BoolOp(ast.And(), [merge("again", node), node.test])
            return node
        test = [*self._shared(), _give(self.test(node.test))]
        parts = [self.hoist(define(self.new_name(), [], test, node))]
        parts += self._block(node, node.body, "@continue", "@break")
        return _do(merge("repeat", node, *parts, *self._block(node, node.orelse)))

    def _visit_jump(self, node: ast.Break | ast.Continue) -> ast.AST:
        block = load("@break" if isinstance(node, ast.Break) else "@continue")
        return node if self._own is None else _do(merge("leave", node, block))

    visit_Break = visit_Continue = _visit_jump

    def visit_Return(self, node: ast.Return) -> ast.AST:
        if self._own is None:
            return self.generic_visit(node)
        is_last = node is self._last
        value = self.soft(node.value or ast.copy_location(ast.Constant(None), node))
        return _give(value) if is_last else _do(merge("leave", node, load("@return"), value))

    def visit_Assert(self, node: ast.Assert) -> ast.AST:
        """The message is left out. It is read only by a run that fails anyway."""
        node.msg = None
        if not self.can_defer(node.test):
            return self.generic_visit(node)
        is_tuple = ast.Constant(isinstance(node.test, ast.Tuple))
        test = ast.Call(load("@asserted"), [self.soft(node.test), is_tuple], [])
        failure = ast.copy_location(ast.Assert(ast.Constant(False), None), node)
        fail = self.hoist(define(self.new_name(), [], [failure], node))
        return _do(merge("asserting", node, test, fail))

    def visit_AnnAssign(self, node: ast.AnnAssign) -> ast.AST:
        if self._own is None:
            return self.generic_visit(node)
        if node.value is None:
            return ast.copy_location(ast.Pass(), node)
        return self.visit_Assign(ast.copy_location(ast.Assign([node.target], node.value), node))

    def visit_Assign(self, node: ast.Assign) -> ast.AST:
        is_merged = self._own is not None and node is not self._last
        if is_merged and all(isinstance(target, ast.Name) for target in node.targets):
            node.value = self.soft(node.value)
        elif len(node.targets) == 1 and isinstance(node.targets[0], ast.Tuple | ast.List):
            is_merged &= all(isinstance(part, ast.Name) for part in node.targets[0].elts)
            hook = "unpacked" if is_merged else "consumed"
            node.value = merge(hook, node, self.source(node.value))
        else:
            node.value = self.visit(node.value)
        node.targets = [self.visit(target) for target in node.targets]
        return node

    def visit_AugAssign(self, node: ast.AugAssign) -> list[ast.stmt]:
        # The parts of the target are evaluated once, as Python does.
        target: Any = node.target
        steps = []
        for part in (part for part in ("value", "slice") if hasattr(target, part)):
            steps.append(_set(f"@own_{part}", self.visit(getattr(target, part))))
            setattr(target, part, ast.copy_location(load(f"@own_{part}"), node))
        old = type(target)(**dict(ast.iter_fields(target)) | {"ctx": ast.Load()})
        change = ast.AugAssign(ast.Name("a", ast.Store()), node.op, load("b"))
        body = [ast.copy_location(change, node), ast.Return(load("a"))]
        as_written = self.hoist(define(self.new_name(), ["a", "b"], body, node))
        operands = self.soft(ast.copy_location(old, node)), self.soft(node.value)
        new = merge("updated", node, type(node.op).__name__, as_written, *operands)
        if self._own is None or not isinstance(target, ast.Name):
            new = merge("plain", node, new)
        return [*steps, ast.copy_location(ast.Assign([self.visit(target)], new), node), ast.Pass()]


def _is_set(name: ast.Name) -> bool:
    return not isinstance(name.ctx, ast.Load)
