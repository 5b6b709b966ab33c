"""A warning for maths in a docstring that is not raw, where Python has garbled it."""

import ast
import inspect
import re

from qspcheck.predicate.source import source_of
from qspcheck.statement import Claim

_AS_TYPED = str.maketrans({"\a": r"\a", "\b": r"\b", "\f": r"\f", "\r": r"\r", "\v": r"\v"})
_ESCAPE = re.compile(r"\\(?:([abfnrtv][A-Za-z]+)|.)", re.DOTALL)
# `\n` and `\t` before a word are often meant, unless they are in maths or spell one of these.
_COMMANDS = r"nabla|ne[gq]?|not(in)?|nu|tau|text\w*|tfrac|theta|tilde|times|to|top"


def _as_typed(claim: Claim) -> str:
    """The docstring's literal. Without the source, only control characters tell of an escape."""
    source = source_of(function := inspect.unwrap(claim.predicate))
    if source and not isinstance(source.node, ast.Lambda) and ast.get_docstring(source.node):
        return ast.get_source_segment(source.text, source.node.body[0]) or ""
    return '"' + (function.__doc__ or "").replace("\\", "").translate(_AS_TYPED)


def _garbled(claim: Claim) -> list[str]:
    typed = _as_typed(claim)
    if re.match(r"[(\s]*[rR]", typed):
        return []
    words = [(k[1], typed.count("$", 0, k.start()) % 2) for k in _ESCAPE.finditer(typed) if k[1]]
    return [
        word
        for word, is_in_maths in words
        if word[0] not in "nt" or is_in_maths or re.fullmatch(_COMMANDS, word)
    ]


def docstring_warnings(claim: Claim) -> list[str]:
    if not (words := dict.fromkeys(_garbled(claim))):
        return []
    commands, name = ", ".join(f"\\{word}" for word in words), (claim.origin or claim).name
    return [
        f"warning: the docstring of {name} is garbled, as Python reads the backslash of {commands} "
        'as an escape. Make it a raw string: r"""...""".'
    ]
