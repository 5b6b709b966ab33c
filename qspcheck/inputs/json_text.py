"""JSON read without rounding, and within stated limits."""

import json
import re
from collections.abc import Callable, Iterable
from typing import Any

from qspcheck.errors import InputError
from qspcheck.inputs.text import line_at

MAX_NESTING = 16
_CONFLICT = re.compile(r"^(?:<{7}|={7}|>{7})(?: |$)", re.MULTILINE)
_STRING_OR_BRACKET = re.compile(r'"(?:[^"\\]|\\.)*+"?|[\[\]{}]')


def _check_nesting(text: str) -> None:
    depth = 0
    for token in _STRING_OR_BRACKET.finditer(text):
        depth += (token[0] in "[{") - (token[0] in "]}")
        if depth > MAX_NESTING:
            raise InputError(f"brackets are nested past the limit of {MAX_NESTING} levels")


def without_repeats(pairs: Iterable[tuple[str, Any]]) -> dict[str, Any]:
    fields = {}
    for key, value in pairs:
        if key in fields:
            raise InputError(f"the key {key!r:.40} is given twice")
        fields[key] = value
    return fields


def parse_json(text: str, parse_int: Callable[[str], object] = int) -> Any:
    """Decimals, NaN and Infinity stay strings, for `exact` to read or to refuse by place."""
    if not text.strip():
        raise InputError("the file is empty")
    if marker := _CONFLICT.search(text):
        raise InputError(
            f"{line_at(text, marker.start())} has a merge-conflict marker; "
            "resolve the conflict by keeping one side"
        )
    _check_nesting(text)
    try:
        return json.loads(
            text,
            parse_int=parse_int,
            parse_float=str,
            parse_constant=str,
            object_pairs_hook=without_repeats,
        )
    except json.JSONDecodeError as error:
        near = text[max(0, error.pos - 12) : error.pos + 12].strip()
        advice = (
            "JSON has no comments; remove this one"
            if text.startswith(("//", "/*", "#"), error.pos)
            else 'Keys and fractions need straight double quotes, as in "3/4", and a list or an '
            "object cannot end with a comma"
        )
        raise InputError(
            f"line {error.lineno}, column {error.colno}, near {near!r}: not JSON ({error.msg}). "
            f"{advice}"
        ) from None
    except ValueError as error:
        raise InputError(str(error)) from None
