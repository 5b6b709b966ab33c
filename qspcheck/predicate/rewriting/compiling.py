"""Compiles one rewritten definition alone, and knows such code again."""

import ast
import sys
from collections.abc import Sequence
from itertools import count
from types import CodeType, FrameType
from typing import Any

from qspcheck.predicate.source import Source, compiled, copied, future_flags, nested

_MARK = object()
_NAME = "@function"
_NUMBERS = count()

# A file and a line.
Place = tuple[str, int]


def load(name: str) -> ast.expr:
    return ast.Name(name, ast.Load())


def assignment(target: str | ast.expr, value: ast.expr) -> ast.stmt:
    place = ast.Name(target, ast.Store()) if isinstance(target, str) else target
    return ast.copy_location(ast.Assign([place], value), value)


def parameters(*names: str) -> ast.arguments:
    return ast.arguments([], [*map(ast.arg, names)], None, [], [], None, [])


def new_name() -> str:
    return f"@{next(_NUMBERS)}"


def definition(at: ast.AST, body: list[ast.stmt], *given: str) -> ast.FunctionDef:
    """Of a function with a new name."""
    node = ast.FunctionDef(new_name(), parameters(*given), body, decorator_list=[])
    return ast.copy_location(node, at)


def hook(name: str, at: ast.AST, *arguments: Any) -> ast.expr:
    nodes = [k if isinstance(k, ast.expr) else ast.Constant(k) for k in arguments]
    return ast.copy_location(ast.Call(load(name), nodes, []), at)


def is_hook(node: ast.AST) -> bool:
    return isinstance(node, ast.Call) and getattr(node.func, "id", "").startswith("@")


class Transformer(ast.NodeTransformer):
    """It leaves patterns and annotations alone, where a call would change the meaning."""

    def generic_visit(self, node: ast.AST) -> ast.AST:
        kept = {
            k: vars(node).pop(k) for k in vars(node).keys() & {"pattern", "annotation", "returns"}
        }
        super().generic_visit(node)
        vars(node).update(kept)
        return node


def is_rewritten(code: CodeType) -> bool:
    return bool(code.co_consts) and code.co_consts[-1] is _MARK


def users_place() -> Place | None:
    """The innermost line of rewritten code that is running."""
    frame: FrameType | None = sys._getframe(1)
    while frame is not None and not is_rewritten(frame.f_code):
        frame = frame.f_back
    return frame and (frame.f_code.co_filename, frame.f_lineno)


def marked(code: CodeType, old: str = "", new: str = "", sets: Sequence[Any] = ()) -> CodeType:
    """As rewritten, and with `new` for `old` in its qualified names.

    It takes its constant sets from `sets`, since a .pyc file may have given them another order.
    """

    def kept(constant: Any) -> Any:
        if type(constant) is frozenset:
            return next((k for k in sets if {*map(repr, k)} == {*map(repr, constant)}), constant)
        return marked(constant, old, new, sets) if type(constant) is CodeType else constant

    constants = (*map(kept, code.co_consts), _MARK)
    return code.replace(co_consts=constants, co_qualname=code.co_qualname.replace(old, new))


def bare_definition(source: Source) -> Any:
    """A copy of the definition, without the parts that ran when the function was made."""
    node: Any = copied(source.node)
    node.decorator_list, node.type_params, node.returns = [], [], None
    node.args.defaults, node.args.kw_defaults = [], [None] * len(node.args.kwonlyargs)
    for part in ast.walk(node.args):
        if isinstance(part, ast.arg):
            part.annotation = None
    return node


def code_of(node: Any, source: Source) -> CodeType:
    """It is compiled alone, in a scope that has just the function's free variables. So there is no
    other function for which it could be mistaken.
    """
    code = source.code
    if isinstance(node, ast.Lambda):
        node = ast.Expr(node)
    else:
        node.name = _NAME  # Or a call of itself would look for a local variable.
    scope: ast.stmt = definition(node, [node], *code.co_freevars)
    if source.owner:
        scope = ast.ClassDef(source.owner, [], [], [scope], [])
    module = compiled([ast.fix_missing_locations(scope)], code.co_filename, future_flags(code), 0)
    made = next(k for k in nested(module) if k.co_name in (_NAME, "<lambda>"))
    sets = [k for part in nested(code) for k in part.co_consts if type(k) is frozenset]
    return marked(made, made.co_qualname, code.co_qualname, sets).replace(co_name=code.co_name)
