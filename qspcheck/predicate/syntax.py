"""What the syntax tree of one function says: the names that it uses, and what it does."""

import ast
from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction

from qspcheck.predicate.exact import precise
from qspcheck.predicate.exact.ranges import CONSTANTS
from qspcheck.predicate.source import Source

SCOPES = (ast.Lambda, ast.ListComp, ast.SetComp, ast.DictComp, ast.GeneratorExp)
"""The expressions that have variables of their own."""
_SCOPES = (ast.FunctionDef, ast.AsyncFunctionDef, ast.ClassDef, *SCOPES)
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
_BLIND_TO_ORDER = (all, any, bool, len, max, min, sorted, sum)
_UNFOLLOWED = {
    ast.Try: "`try` or `with`",
    ast.With: "`try` or `with`",
    ast.Global: "`global`",
    ast.MatchClass: "a pattern that asks for a class",
}
# These stop a proof, but cannot bring in a float.
HARMLESS = {"`is`", *_UNFOLLOWED.values()}


def walk(nodes: Iterable[ast.AST], enters: Callable[[ast.AST, ast.AST], bool]) -> Iterator[ast.AST]:
    """As `ast.walk`, but only into those parts of a node that it `enters`."""
    for node in nodes:
        yield node
        yield from walk((k for k in ast.iter_child_nodes(node) if enters(node, k)), enters)


def in_scope(nodes: Iterable[ast.AST]) -> Iterator[ast.AST]:
    return walk(nodes, lambda node, _: not isinstance(node, _SCOPES))


def bound_names(nodes: Iterable[ast.AST]) -> Iterator[str]:
    for node in in_scope(nodes):
        match node:
            case (
                ast.Name(name, ast.Store() | ast.Del()) | ast.FunctionDef(name) | ast.ClassDef(name)
            ):
                yield name


def _is_evaluated(node: ast.AST, part: ast.AST) -> bool:
    return part not in (getattr(node, "annotation", None), getattr(node, "returns", None))


def body_nodes(source: Source) -> Iterator[ast.AST]:
    body = source.node.body
    return walk(body if isinstance(body, list) else [body], _is_evaluated)


def exact_calls(definition: ast.AST, source: Source) -> list[ast.expr]:
    """Those such as `float(x)` and `math.log(x)`, which have an exact version. Also `math.e`."""
    return [
        node
        for node in ast.walk(definition)
        if (isinstance(node, ast.Call) and source.means(node.func, *_WITH_VERSIONS))
        or (isinstance(node, ast.Attribute) and source.means(node, *CONSTANTS))
    ]


def may_see_set_order(source: Source) -> bool:
    """False if each set that it makes goes straight into a comparison, `len` or the like."""
    blind: set[ast.AST] = set()
    for node in ast.walk(source.node):  # Each comes before its parts.
        match node:
            case ast.Compare():
                blind.update(ast.iter_child_nodes(node))
            case ast.Call(function, parts, []) if source.means(function, *_BLIND_TO_ORDER):
                blind.update(parts)
            case ast.BinOp(left, _, right) if node in blind:
                blind |= {left, right}
            case ast.Call(function) if node in blind:
                blind.add(function)
            case ast.BinOp(ast.Call(ast.Attribute(_, "keys" | "items"))):
                return True
        is_set = isinstance(node, ast.Set | ast.SetComp) or source.means(node, set, frozenset)
        if is_set and node not in blind:
            return True
    return False


def _is_singleton(node: ast.expr) -> bool:
    return isinstance(node, ast.Constant) and isinstance(node.value, bool | None)


def is_unfollowed_method(name: str) -> bool:
    return name[:2] == name[-2:] == "__" and name[2:-2] not in _SPECIAL_METHODS


def obstacle_in(node: ast.AST) -> str | None:
    """What could tell a symbol from a number, and cannot be noticed at run time."""
    match node:
        case ast.Attribute(_, name) if name[0] == "_" and name not in _PUBLIC:
            return f"the attribute {name}"
        case ast.Name(name) if name.startswith("__"):
            return f"the name {name}"
        case ast.FunctionDef(name) if is_unfollowed_method(name):
            return f"the method {name}"
        case ast.Compare(left, operators, rights):
            for operator, *sides in zip(operators, [left, *rights], rights):
                if isinstance(operator, ast.Is | ast.IsNot) and not any(map(_is_singleton, sides)):
                    return "`is`"
        case ast.DictComp(value=None) | ast.expr(elt=ast.Starred()):  # type: ignore[misc]
            return "unpacking in a comprehension"
        case ast.stmt() | ast.expr() | ast.MatchClass() if type(node).__name__ not in _KNOWN:
            return _UNFOLLOWED.get(type(node), f"Python's {type(node).__name__}")
    return None
