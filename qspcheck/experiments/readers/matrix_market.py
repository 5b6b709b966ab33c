"""D in the Matrix Market format, read exactly."""

import re
from collections.abc import Iterator

import numpy as np

from qspcheck.errors import InputError
from qspcheck.experiments.problem import Scaled, require_shape
from qspcheck.experiments.readers.parsing import decimal, lines_of
from qspcheck.problem.numbers import Number

BANNER = re.compile(
    r"^[^\S\n]*+%++[^\S\n]*+MatrixMarket[^\S\n]++((?:matrix|vector)\b.*)", re.I | re.M
)
# What an entry is multiplied by across the diagonal.
_MIRRORS = {"general": 0, "symmetric": 1, "skew-symmetric": -1, "hermitian": 1}
_WORDS = (
    ("matrix",),
    ("coordinate", "array"),
    ("integer", "real", "double", "pattern", "unsigned-integer"),
    _MIRRORS,
)


def _whole(word: str) -> int:
    if not (word.isdecimal() and len(word) < 19):
        raise InputError(f"expected a size or an index, not {word!r:.40}")
    return int(word)


def _index(word: str, n: int) -> int:
    if not 1 <= (index := _whole(word)) <= n:
        raise InputError(f"the index {word!r} is not one of 1 to {n}")
    return index - 1


def _array_places(mirror: int, n: int) -> Iterator[tuple[int, int]]:
    """Column by column, and of a matrix with a symmetry only the lower triangle."""
    for j in range(n):
        for i in range({0: 0, 1: j, -1: j + 1}[mirror], n):
            yield i, j


def parse_matrix_market(text: str, banner: str, n: int) -> Scaled:
    header = banner.lower().split()
    for word, known in zip([*header, "", "", ""], _WORDS):
        if word not in known:
            raise InputError(
                f"the Matrix Market header has {word!r:.40} where D needs {' or '.join(known)}"
            )
    is_list, field, mirror = header[1] == "coordinate", header[2], _MIRRORS[header[3]]
    if len(header) > len(_WORDS) or (field == "pattern" and not is_list):
        raise InputError(f"{banner.strip()!r:.60} is no Matrix Market header")
    width = (2 if is_list else 0) + (field != "pattern")
    # An entry has the code k for `numbers[k]`, or -k for its negative.
    numbers: list[Number] = [0]
    code_of: dict[str, int] = {}
    codes, places, count = np.zeros((n, n), dtype=np.int32), _array_places(mirror, n), 0
    with lines_of(text) as lines:
        filled = filter(None, map(str.split, lines))
        sizes = list(map(_whole, next(filled, [])))
        if len(sizes) != (3 if is_list else 2):
            raise InputError("expected the numbers of rows and columns, and of a list's entries")
        require_shape(tuple(sizes[:2]), n)
        promised = sizes[2] if is_list else n * (n + mirror) // 2 if mirror else n * n
        for count, words in enumerate(filled, 1):
            if len(words) != width or count > promised:
                wanted = "the end of the file" if count > promised else f"{width} numbers"
                raise InputError(f"expected {wanted}, not {' '.join(words)!r:.40}")
            if (entry := "1" if field == "pattern" else words[-1]) not in code_of:
                code_of[entry] = len(numbers)
                numbers.append(decimal(entry))
                if "integer" in field and numbers[-1].denominator != 1:
                    raise InputError(f"{entry!r:.40} is no integer, as the header promises")
            i, j = (_index(words[0], n), _index(words[1], n)) if is_list else next(places)
            if codes[i, j]:
                raise InputError(
                    f"the entry ({i + 1}, {j + 1}) is given twice; "
                    "list each once, and only one triangle of a symmetric matrix"
                )
            if mirror < 0 and i == j:
                raise InputError("a skew-symmetric matrix lists no entry on its diagonal")
            if mirror:
                codes[j, i] = mirror * code_of[entry]
            codes[i, j] = code_of[entry]
    if count < promised:
        raise InputError(f"the file is cut off after {count:,} entries")
    return Scaled.of([*numbers, *(-number for number in numbers[:0:-1])]).at(codes)
