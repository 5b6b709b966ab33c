"""Whether a function may depend on the order of a set that it makes, so that the evidence says so.

Each use of the set must be one that is listed here as blind to order.
"""

import ast

from qspcheck.predicate.source import Source

_BLIND = (all, any, bool, frozenset, len, max, min, set, sorted, sum)
_TESTS = (ast.Assert, ast.Compare, ast.Expr, ast.If, ast.UnaryOp, ast.While)
_METHODS = {name for name in vars(set) if name != "pop"}
_OF_SETS_ALONE = _METHODS - {*vars(dict), *vars(list)}


class _Uses:
    def __init__(self, source: Source) -> None:
        self._means, self._nodes = source.means, list(ast.walk(source.node))
        self._users = {part: node for node in self._nodes for part in ast.iter_child_nodes(node)}
        self._names: set[str] = set()

    def _is_set(self, node: ast.AST) -> bool:
        match node:
            case ast.BinOp(ast.Call(ast.Attribute(_, "keys" | "items"))):
                return True
            case ast.Name():
                return self._means(node, set, frozenset)
        return isinstance(node, ast.Set | ast.SetComp)

    def _is_blind(self, node: ast.AST) -> bool:
        """Whether what is done with this value is the same in every order."""
        match user := self._users[node]:
            case ast.Call(function, _, []) if function is not node:
                is_method = isinstance(function, ast.Attribute) and function.attr in _OF_SETS_ALONE
                return self._is_blind(user) if is_method else self._means(function, *_BLIND)
            case ast.Attribute(_, method):
                return method in _METHODS and self._is_blind(user)
            case ast.comprehension():
                whole = self._users[user]
                is_consumed = isinstance(whole, ast.GeneratorExp) and self._is_blind(whole)
                return is_consumed or isinstance(whole, ast.SetComp)
            case ast.AugAssign(_, ast.Add()):
                return False
            case ast.Assign([ast.Name(name)]) | ast.AugAssign(ast.Name(name)):
                return self._is_variable_blind(name)
            case ast.Call(function) if function is not node:
                return False
            case ast.Call() | ast.BinOp() | ast.BoolOp():
                return self._is_blind(user)
        return isinstance(user, _TESTS)

    def _is_variable_blind(self, name: str) -> bool:
        if name in self._names:
            return True
        self._names.add(name)
        uses = (k for k in self._nodes if isinstance(k, ast.Name) and isinstance(k.ctx, ast.Load))
        return all(self._is_blind(use) for use in uses if use.id == name)

    def sees_an_order(self) -> bool:
        return not all(map(self._is_blind, filter(self._is_set, self._nodes)))


def may_see_set_order(source: Source) -> bool:
    return _Uses(source).sees_an_order()
