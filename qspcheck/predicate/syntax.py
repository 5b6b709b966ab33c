"""What the syntax tree of one function says: the names that it uses, and what it does."""

import ast
import sys
from collections.abc import Iterable, Iterator
from fractions import Fraction

from qspcheck.predicate.exact import precise
from qspcheck.predicate.source import Source, nested

_COMPREHENSIONS = (ast.ListComp, ast.SetComp, ast.DictComp, ast.GeneratorExp)
_SCOPES = (ast.FunctionDef, ast.AsyncFunctionDef, ast.Lambda, ast.ClassDef, *_COMPREHENSIONS)
_WITH_VERSIONS = precise.VERSIONS.keys() - {min, max, Fraction}
_PUBLIC = ("_asdict", "_fields", "_make", "_replace", "__init__")
_ARITHMETIC = ("add", "sub", "mul", "matmul", "truediv", "floordiv", "mod", "pow", "and", "or")
# Python calls these where the code shows it, and passes on what they raise, unlike `__del__`.
_SPECIAL_METHODS = {
    *(side + name for name in _ARITHMETIC for side in ("", "r", "i")),
    *("eq", "ne", "lt", "le", "gt", "ge", "neg", "pos", "abs", "bool", "hash", "repr", "str"),
    *("len", "iter", "next", "reversed", "contains", "getitem", "setitem", "delitem"),
    *("call", "init", "post_init"),
}
_KNOWN = """Assert AnnAssign Assign AugAssign Break ClassDef Continue Delete Expr For FunctionDef If
    Import ImportFrom Match Nonlocal Pass Raise Return While Attribute BinOp BoolOp Call Compare
    Constant Dict DictComp FormattedValue GeneratorExp IfExp JoinedStr Lambda List ListComp Name
    NamedExpr Set SetComp Slice Starred Subscript Tuple UnaryOp Yield YieldFrom""".split()  # noqa: SIM905
_UNFOLLOWED = {
    ast.Try: "`try` or `with`",
    ast.With: "`try` or `with`",
    ast.Global: "`global`",
    ast.MatchClass: "a pattern that asks for a class",
}


# These stop a proof, but cannot bring in a float.
HARMLESS = {"`is`", *_UNFOLLOWED.values()}


def in_scope(nodes: Iterable[ast.AST]) -> Iterator[ast.AST]:
    for node in nodes:
        yield node
        if not isinstance(node, _SCOPES):
            yield from in_scope(ast.iter_child_nodes(node))


def bound_names(nodes: Iterable[ast.AST]) -> list[str]:
    """The names that these statements bind, each as often as it is bound."""
    names = []
    for node in in_scope(nodes):
        if isinstance(node, ast.Name) and not isinstance(node.ctx, ast.Load):
            names.append(node.id)
        elif isinstance(node, ast.FunctionDef | ast.ClassDef):
            names.append(node.name)
    return names


def _evaluated(node: ast.AST) -> Iterator[ast.AST]:
    """The node and all inside it, but for annotations."""
    yield node
    annotations = getattr(node, "annotation", None), getattr(node, "returns", None)
    for part in ast.iter_child_nodes(node):
        if part not in annotations:
            yield from _evaluated(part)


def body_nodes(source: Source) -> Iterator[ast.AST]:
    body = source.node.body
    return (k for part in (body if isinstance(body, list) else [body]) for k in _evaluated(part))


def exact_calls(definition: ast.AST, source: Source) -> list[ast.Call]:
    """Those such as `float(x)` and `math.log(x)`, which name a function with an exact version."""
    calls = (node for node in ast.walk(definition) if isinstance(node, ast.Call))
    return [call for call in calls if source.means(call.func, *_WITH_VERSIONS)]


def _is_infinity(call: ast.Call) -> bool:
    return [getattr(k, "value", None) for k in call.args] in (["inf"], ["-inf"])


def _is_singleton(node: ast.expr) -> bool:
    return isinstance(node, ast.Constant) and (node.value is None or type(node.value) is bool)


def is_unfollowed_method(name: str) -> bool:
    return name[:2] == name[-2:] == "__" and name[2:-2] not in _SPECIAL_METHODS


def _obstacle(node: ast.AST) -> str | None:
    """What could tell a symbol from a number, and cannot be noticed at run time."""
    if isinstance(node, ast.Attribute) and node.attr[0] == "_" and node.attr not in _PUBLIC:
        return f"the attribute {node.attr}"
    if isinstance(node, ast.Name) and node.id.startswith("__"):
        return f"the name {node.id}"
    if isinstance(node, ast.FunctionDef) and is_unfollowed_method(node.name):
        return f"the method {node.name}"
    if isinstance(node, ast.Compare):
        for left, operator, right in zip(
            [node.left, *node.comparators], node.ops, node.comparators
        ):
            is_identity = isinstance(operator, ast.Is | ast.IsNot)
            if is_identity and not (_is_singleton(left) or _is_singleton(right)):
                return "`is`"
    match node:
        case ast.DictComp(value=None) | ast.expr(elt=ast.Starred()):  # type: ignore[misc]
            return "unpacking in a comprehension"
        case ast.stmt() | ast.expr() if type(node).__name__ not in _KNOWN:
            return _UNFOLLOWED.get(type(node), f"Python's {type(node).__name__}")
    return _UNFOLLOWED.get(type(node))


class Syntax:
    def __init__(self, source: Source) -> None:
        calls = exact_calls(source.node, source)
        self.has_exact_calls = not all(map(_is_infinity, calls))
        # Such a call has a hook of its own, so the function that it names need not be reached.
        called = {call.func for call in calls}
        nodes = [node for node in body_nodes(source) if node not in called]
        names = {node.id for node in nodes if isinstance(node, ast.Name)}
        # The compiler knows which are local. Under -O it has not seen those in an assert.
        if not sys.flags.optimize:
            names &= {name for code in nested(source.code) for name in code.co_names}
        self.outer_names = sorted(names.difference(source.code.co_freevars))
        """Where in doubt, a name is counted in."""
        self.attributes = [node.attr for node in nodes if isinstance(node, ast.Attribute)]
        self.constants = [node.value for node in nodes if isinstance(node, ast.Constant)]
        self.constants += filter(None, map(_whole_power, nodes))
        self.asserts = any(isinstance(node, ast.Assert) for node in nodes)
        self.obstacles = list(filter(None, map(_obstacle, nodes)))
        self.imports = any(isinstance(node, ast.Import | ast.ImportFrom) for node in nodes)


def _whole_power(node: ast.AST) -> int | None:
    """The value of an expression such as `10**6`."""
    match node:
        case ast.BinOp(ast.Constant(int(base)), ast.Pow(), ast.Constant(int(k))) if k < 200:
            return int(base**k)
    return None
