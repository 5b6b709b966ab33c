"""Which comparisons decide a predicate: those it returns or asserts, or that guard a refusal."""

import ast
from collections.abc import Iterator, Sequence

import hypothesis

from qspcheck.predicate.rewriting.compiling import Transformer, hook
from qspcheck.predicate.rewriting.rewriter import RELATIONS, checked_side
from qspcheck.predicate.source import Source

Wanted = Iterator[tuple[ast.Compare, bool]]


def is_refusal(statement: ast.stmt) -> bool:
    value = getattr(statement, "value", None) or getattr(statement, "test", None)
    return isinstance(statement, ast.Raise) or getattr(value, "value", None) is False


def _within(node: ast.AST, wanted: bool) -> Wanted:
    match node:
        case ast.Compare(_, operators) if all(type(k) in RELATIONS for k in operators):
            yield node, wanted
        case ast.UnaryOp(ast.Not(), operand):
            yield from _within(operand, not wanted)
        case (
            ast.BoolOp()
            | ast.IfExp()
            | ast.GeneratorExp()
            | ast.ListComp()
            | ast.Call(ast.Name("all" | "any" | "bool"))
        ):
            for part in ast.iter_child_nodes(node):
                yield from _within(part, wanted)


def _deciding(definition: ast.AST) -> Wanted:
    """Each, with the truth that lets the predicate hold."""
    for node in ast.walk(definition):
        match node:
            case ast.Return(ast.expr() as value) | ast.Assign(_, value):
                if not isinstance(value, ast.GeneratorExp | ast.ListComp):
                    yield from _within(value, True)
            case ast.Lambda(_, test) | ast.Assert(test):
                yield from _within(test, True)
            case ast.If(test, [*_, last]) if is_refusal(last):
                yield from _within(test, False)


def _asides(node: ast.AST, source: Source) -> Sequence[ast.expr]:
    """Its parts that are a premise, steer the computation, or give a number to compare."""
    match node:
        case ast.Call(function, [premise]) if source.means(function, hypothesis.assume):
            return [] if isinstance(premise, ast.Starred) else [premise]
        case ast.If(_, [*_, ast.Raise() | ast.Assert() | ast.Return(ast.Constant())]):
            return []
        case ast.If(test) | ast.While(test) | ast.IfExp(test):
            return [test]
        case ast.comprehension(ifs=tests):
            return tests
        case ast.Compare(left, [ast.Lt() | ast.LtE() | ast.Gt() | ast.GtE(), *_], others):
            return [left, *others]
    return []


class Observing(Transformer):
    """Makes each deciding comparison report its sides."""

    def __init__(self, definition: ast.AST, source: Source) -> None:
        self._wanted = dict(_deciding(definition))
        self._asides = {part for node in ast.walk(definition) for part in _asides(node, source)}

    def visit(self, node: ast.AST) -> ast.AST:
        if node in self._asides:
            # What is compared while it is worked out, even in a helper, decides nothing.
            is_calling = any(isinstance(part, ast.Call) for part in ast.walk(node))
            return hook("@aside", node, hook("@so_far", node), node) if is_calling else node
        self.generic_visit(node)
        if not isinstance(node, ast.Compare) or node not in self._wanted:
            return node
        sides = node.left, *node.comparators
        node.left, *node.comparators = (hook("@side", k, checked_side(k)) for k in sides)
        return hook("@observed", node, self._wanted[node], hook("@sides", node), node)
