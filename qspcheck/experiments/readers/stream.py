"""A file that is all numbers, as one array."""

import re
from itertools import islice

import numpy as np

from qspcheck.errors import InputError
from qspcheck.experiments.problem import Integers
from qspcheck.experiments.readers.parsing import on_line

# Fifteen digits are what a float holds exactly.
_NOT_A_NUMBER = re.compile(
    r"(?<!\S)(?![-+]?(?:[0-9]{1,15}|(?=\S{2,16}(?!\S))[0-9]*\.[0-9]*)(?!\S))\S+"
)
_DIGITS_AS_ZEROS = bytes.maketrans(b"123456789", b"000000000")
# Stands for the end of a line, as it is too long to be a number of the file.
_BREAK = 10**15
# The text is taken in pieces, since the work on one needs many times its size in memory.
_PIECE = re.compile(r"(?s).{0,32768}\S*\s*")


def _parsed(piece: re.Match[str]) -> tuple[Integers, Integers]:
    """Its numbers, and whether each is the last on its line."""
    words = piece[0]
    shape = words.encode().translate(_DIGITS_AS_ZEROS)
    # Only a piece with more than short whole numbers needs the slow check.
    if b"0000000000000000" in shape or shape.translate(None, b"0 \t\n"):
        if bad := _NOT_A_NUMBER.search(piece.string, *piece.span()):
            message = f"{bad[0]!r:.40} is not a number of at most 15 digits"
            raise InputError(on_line(piece.string, bad.start(), message))
        words = re.sub(r"[^\S \n]", " ", words)
    # The 0 gives each number a successor. Whole numbers are parsed several times as fast.
    words = words.replace("\n", f" {_BREAK} ") + " 0"
    parsed = np.fromstring(words, float if "." in words else np.int64, sep=" ")
    places = np.flatnonzero(parsed[:-1] != _BREAK)
    numbers = parsed[places]
    short = numbers.astype(np.int64).astype(np.int32)  # Where that will do, to spare memory.
    return short if (short == numbers).all() else numbers, parsed[places + 1] == _BREAK


class Stream:
    """The numbers of `text` from the place `start` on, and the lines that they stand on."""

    def __init__(self, text: str, start: int = 0) -> None:
        self._text, self._start = text, start
        numbers, closes_line = zip(*map(_parsed, _PIECE.finditer(text, start)))
        self.numbers = np.concatenate(numbers)
        self.opens_line = np.concatenate([[True], *closes_line])
        """Whether each number is the first on its line, and True for the end of the file."""
        self.opens_line[-1] = True

    def fault(self, place: int, message: str) -> InputError:
        """An error that names the line of the number at `place`."""
        lines = re.compile(r"\S.*").finditer(self._text, self._start)
        line = next(islice(lines, self.opens_line[1 : place + 1].sum(), None))
        return InputError(on_line(self._text, line.start(), message))

    def indices(self, is_index: Integers, what: str, limit: int) -> Integers:
        """The marked numbers, counted from 0. In the file they must be of 1 to `limit`."""
        marked = self.numbers[is_index]
        indices = marked.clip(1, limit).astype(np.int32, copy=False)
        if (is_stray := marked != indices).any():
            place = np.flatnonzero(is_index)[is_stray][0]
            number = f"{what} {self.numbers[place]:.15g}"
            raise self.fault(place, f"{number} is out of range; the header allows 1 to {limit}")
        return indices - 1
