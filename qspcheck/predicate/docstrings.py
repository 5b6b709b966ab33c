"""A warning for maths in a docstring that is not raw, where Python has garbled it."""

import ast
import re

from qspcheck.predicate.source import source_of
from qspcheck.statement import Claim

_ESCAPE = re.compile(r"\\(?:([abfnrtv][A-Za-z]+)|.)", re.DOTALL)
# `\n` and `\t` before a word are often meant, unless they are in maths or spell one of these.
_COMMANDS = r"nabla|ne[gq]?|not(in)?|nu|tau|text\w*|tfrac|theta|tilde|times|to|top"


def _is_a_command(escape: re.Match[str]) -> bool:
    word, is_in_maths = escape[1], escape.string.count("$", 0, escape.start()) % 2
    return bool(word and (word[0] not in "nt" or is_in_maths or re.fullmatch(_COMMANDS, word)))


def docstring_warnings(claim: Claim) -> list[str]:
    source, typed = source_of(claim.function), ""
    if source and not isinstance(source.node, ast.Lambda) and ast.get_docstring(source.node):
        typed = ast.get_source_segment(source.text, source.node.body[0]) or ""
    garbled = [escape[0] for escape in _ESCAPE.finditer(typed) if _is_a_command(escape)]
    if not garbled or re.match(r"[(\s]*[rR]", typed):
        return []
    commands, name = ", ".join(dict.fromkeys(garbled)), (claim.origin or claim).name
    return [
        f"warning: the docstring of {name} is garbled, as Python reads the backslash of {commands} "
        'as an escape. Make it a raw string: r"""...""".'
    ]
