"""What the readers share: their result, comments, lines and numbers."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from qspcheck.errors import InputError
from qspcheck.experiments.problem import Problem
from qspcheck.inputs.text import as_utf8, line_at
from qspcheck.problem.numbers import Number, Vector, exact

UNSIGNED = r"(?:[0-9]++\.?+[0-9]*+|\.[0-9]++)(?:[eE][-+]?[0-9]++)?+"
LINE = re.compile(".+")
Track = Callable[[Iterable[re.Match[str]]], Iterator[re.Match[str]]]
_DIGITS_THAT_A_FLOAT_KEEPS = 15
# The opening comments of other formats, whose numbers might fit one of ours.
ENTRY_LISTS = {
    "an edge list from SNAP": r"#\s*Nodes:\s*\d+\s+Edges:",
    "an edge list from KONECT": r"%\s*(?:a?sym|bip)\s+\w*(?:weighted|positive|signed)",
    "a list of entries from dimod": r"#\s*vartype\s*[=:]",
    "a sparse or complex matrix from Octave": r"#\s*type:.*(?:sparse|diagonal|permutation|complex)",
}


class InstanceFile(NamedTuple):
    problem: Problem
    format: str
    """A key of `FORMATS`."""
    notes: Sequence[str] = ()
    """What the user should know of how the file was read."""
    names: Sequence[str] = ()
    """Those of the columns, where the format has any."""
    start: Vector | None = None


def opening_comments(text: str, mark: str) -> str:
    """`mark` is the pattern with which a comment begins."""
    comments = re.match(rf"(?:\s|(?:{mark}).*)*+", text)
    return comments[0] if comments else ""


def refuse_headers(comments: str, headers: dict[str, str], advice: str = "") -> None:
    for what, header in headers.items():
        if re.search(header, comments, re.IGNORECASE):
            raise InputError(f"its header is that of {what}{advice}")


def without(comment: str, text: str) -> str:
    """Line ends stay, so that errors name the right line."""
    return as_utf8(re.sub(comment, lambda found: " " + "\n" * found[0].count("\n"), text))


def on_line(text: str, place: int, message: object) -> str:
    hint = "; the file ends here, and may be cut off" if text.find("\n", place) < 0 else ""
    return f"{line_at(text, place)}: {message}{hint}"


@contextmanager
def tracking(text: str) -> Iterator[Track]:
    """Gives a function to go through matches with. An error then names the line of the latest."""
    place = 0

    def track(matches: Iterable[re.Match[str]]) -> Iterator[re.Match[str]]:
        nonlocal place
        for match in matches:
            place = match.end()
            yield match

    try:
        yield track
    except InputError as error:
        raise type(error)(on_line(text, place, error)) from None


def whole(word: str, limit: int, what: str, least: int = 1) -> int:
    if not (word.removeprefix("+").isdecimal() and least <= float(word) <= limit):
        raise InputError(f"{what} is {word:.20}, but must be from {least} to {limit:,}")
    return int(float(word))


@lru_cache(maxsize=4096)
def decimal(word: str) -> Number:
    """The number as written, but a float that was printed in full stands for its shortest decimal.

    Programs write 0.1 as 0.10000000000000001, so that it reads back as the same float.
    """
    text = word.lower().replace("d", "e")  # Fortran's exponent.
    if not re.fullmatch(rf"[-+]?{UNSIGNED}", text):
        raise InputError(f"{word!r:.40} is not a number such as 2, -0.5 or 1e3")
    number = exact(text, "a number")
    if number.denominator != 1 and len(text) > _DIGITS_THAT_A_FLOAT_KEEPS:
        digits = len(Decimal(text).as_tuple().digits)
        if Decimal(f"{float(text):.{digits}g}") == Decimal(text):
            return exact(repr(float(text)), "a number")
    return number
