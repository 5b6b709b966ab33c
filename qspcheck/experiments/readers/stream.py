"""A file that is all numbers, as one array."""

import re
from itertools import islice

import numpy as np

from qspcheck.experiments.problem import Integers
from qspcheck.experiments.readers.parsing import UnknownLayout, on_line

# Fifteen digits are what a float holds exactly.
_NOT_A_NUMBER = re.compile(
    r"(?<!\S)(?![-+]?(?:[0-9]{1,15}|(?=\S{2,16}(?!\S))[0-9]*\.[0-9]*)(?!\S))\S+"
)
_DIGITS_AS_ZEROS = bytes.maketrans(b"123456789", b"000000000")
# Stands for the end of a line, as it is too long to be a number of the file.
_BREAK = 10**15
# The text is taken in pieces, since the work on one needs many times its size in memory.
_PIECE = re.compile(r"(?s).{1,32768}\S*")


def _spaced_numbers(piece: re.Match[str]) -> str:
    """Only a piece with more than short whole numbers needs the slow check."""
    shape = piece[0].encode().translate(_DIGITS_AS_ZEROS)
    if b"0000000000000000" not in shape and not shape.translate(None, b"0 \t\n"):
        return piece[0]
    if bad := _NOT_A_NUMBER.search(piece.string, *piece.span()):
        message = f"{bad[0]!r:.40} is not a number of at most 15 digits"
        raise UnknownLayout(on_line(piece.string, bad.start(), message))
    return re.sub(r"[^\S \n]", " ", piece[0])


class Misfit(UnknownLayout):
    place: int
    """That of the number which does not fit."""


class Stream:
    """The numbers of `text` from the place `start` on, and the lines that they stand on."""

    def __init__(self, text: str, start: int = 0) -> None:
        self._text, self._start = text, start
        # Room for as many as there can be. The pages that stay unused cost no memory.
        room = len(text) // 2 + 2
        numbers: Integers = np.empty(room, dtype=np.int32)
        opens_line = np.zeros(room, dtype=bool)
        count = 0
        for piece in _PIECE.finditer(text, start):
            # numpy finds a number even in a text of spaces, so each piece is given one.
            words = f"{_spaced_numbers(piece)} 0".replace("\n", f" {_BREAK} ")
            # Whole numbers are parsed several times as fast.
            parsed = np.fromstring(words, float if "." in words else np.int64, sep=" ")[:-1]
            breaks, part = np.flatnonzero(parsed == _BREAK), parsed[parsed != _BREAK]
            opens_line[count + breaks - np.arange(len(breaks))] = True
            if (part != part.astype(np.int64).astype(np.int32)).any():
                numbers = numbers.astype(float, copy=False)
            numbers[count : count + len(part)] = part
            count += len(part)
        opens_line[[0, count]] = True
        self.numbers = numbers[:count]
        """int32, which spares memory, unless some number needs a float."""
        self.opens_line = opens_line[: count + 1]
        """Whether each number is the first on its line, and True for the end of the file."""

    def fault(self, place: int, message: str) -> Misfit:
        """An error that names the line of the number at `place`."""
        lines = re.compile(r"\S.*").finditer(self._text, self._start)
        line = next(islice(lines, self.opens_line[1 : place + 1].sum(), None))
        misfit = Misfit(on_line(self._text, line.start(), message))
        misfit.place = place
        return misfit

    def indices(self, is_index: Integers, what: str, limit: int) -> Integers:
        """The marked numbers, counted from 0. In the file they must be of 1 to `limit`."""
        marked = self.numbers[is_index]
        indices = marked.clip(1, limit).astype(np.int32, copy=False)
        if (is_stray := marked != indices).any():
            k = is_stray.argmax()
            raise self.fault(
                np.flatnonzero(is_index)[k],
                f"{what} {marked[k]:.15g} is out of range; the header allows 1 to {limit}",
            )
        indices -= 1
        return indices
