"""Which comparisons decide a predicate: those it returns or asserts, or that guard a refusal."""

import ast
from collections.abc import Iterator
from typing import NamedTuple

import hypothesis

from qspcheck.predicate.source import Source

_LOGICAL = ("all", "any", "bool")
_ORDERINGS = (ast.Lt, ast.LtE, ast.Gt, ast.GtE, ast.Eq, ast.NotEq)

Wanted = Iterator[tuple[ast.Compare, bool]]


def _is_refusal(statement: ast.stmt) -> bool:
    value = getattr(statement, "value", None) or getattr(statement, "test", None)
    return isinstance(statement, ast.Raise) or getattr(value, "value", None) is False


def _within(node: ast.expr, wanted: bool) -> Wanted:
    match node:
        case ast.Compare(_, operators) if all(isinstance(k, _ORDERINGS) for k in operators):
            yield node, wanted
        case ast.BoolOp(_, parts):
            for part in parts:
                yield from _within(part, wanted)
        case ast.UnaryOp(ast.Not(), operand):
            yield from _within(operand, not wanted)
        case ast.IfExp(_, body, orelse):
            yield from (*_within(body, wanted), *_within(orelse, wanted))
        case ast.GeneratorExp(element) | ast.ListComp(element):
            yield from _within(element, wanted)
        case ast.Call(ast.Name(name), [argument]) if name in _LOGICAL:
            yield from _within(argument, wanted)


def _deciding(definition: ast.AST) -> Wanted:
    """Each, with the truth that lets the predicate hold."""
    for node in ast.walk(definition):
        match node:
            case ast.Return(ast.expr() as value) | ast.Assign(_, value):
                if not isinstance(value, ast.GeneratorExp | ast.ListComp):
                    yield from _within(value, True)
            case ast.Lambda(_, test) | ast.Assert(test):
                yield from _within(test, True)
            case ast.If(test, [*_, last]) if _is_refusal(last):
                yield from _within(test, False)


class Observed(NamedTuple):
    comparisons: dict[ast.AST, bool]
    premises: list[ast.Call]
    """The calls of `assume`. What is compared for them decides nothing."""


def observed(definition: ast.AST, source: Source) -> Observed:
    calls = (node for node in ast.walk(definition) if isinstance(node, ast.Call))
    premises = [call for call in calls if source.means(call.func, hypothesis.assume)]
    inside = {part for call in premises for part in ast.walk(call)}
    return Observed({k: wanted for k, wanted in _deciding(definition) if k not in inside}, premises)
