"""D in the Matrix Market format, read exactly."""

import re
from functools import cache

import numpy as np

from qspcheck.errors import InputError
from qspcheck.experiments.problem import Scaled, require_shape
from qspcheck.experiments.readers.parsing import LINE, decimal, tracking, whole
from qspcheck.problem.numbers import Number

BANNER = re.compile(r"(?im)\A\s*+%+ ?MatrixMarket|^\s*+%++\s*+MatrixMarket\s++(?:matrix|vector)\b")
_HEADER = re.compile(
    r"(?m)matrixmarket matrix (coordinate|array(?! pattern)) "
    r"((?:unsigned-)?integer|real|double|pattern) (general|symmetric|skew-symmetric|hermitian) ?$"
)
# What an entry is multiplied by across the diagonal.
_MIRRORS = {"general": 0, "symmetric": 1, "skew-symmetric": -1, "hermitian": 1}
_MAX_SIZE = 10**15


def parse_matrix_market(text: str, comments: str, n: int) -> Scaled:
    if not (header := _HEADER.search(re.sub(r"[^\S\n]+", " ", comments.lower()))):
        raise InputError(
            "a Matrix Market file for D begins with %%MatrixMarket matrix, then coordinate or "
            "array, then integer or real or pattern, then general or symmetric or skew-symmetric"
        )
    form, field, mirror = header[1], header[2], _MIRRORS[header[3]]
    numbers: list[Number] = [0]

    @cache
    def code(entry: str) -> int:
        """k stands for `numbers[k]`, and -k for its negative."""
        numbers.append(decimal(entry))
        if "integer" in field and numbers[-1] % 1:
            raise InputError(f"{entry!r:.40} is no integer, as the header promises")
        return len(numbers) - 1

    # An array goes column by column, and with a symmetry has only the lower triangle.
    places = ((i, j) for j in range(n) for i in range(j + (mirror < 0) if mirror else 0, n))
    # Single entries are faster to reach in a memoryview than in an array.
    codes = np.zeros((n, n), dtype=np.int32).data
    with tracking(text) as track:
        lines = filter(None, (line[0].split() for line in track(LINE.finditer(text))))
        match form, [whole(word, _MAX_SIZE, "the size", 0) for word in next(lines, [])]:
            case "coordinate", [rows, columns, promised]:
                pass
            case "array", [rows, columns]:
                promised = n * (n + mirror) // 2 if mirror else n * n
            case _:
                raise InputError("expected the numbers of rows, columns and a list's entries")
        require_shape((rows, columns), n)
        for count in range(promised):
            match form, next(lines, None):
                case _, None:
                    raise InputError(f"the file is cut off after {count:,} entries")
                case "array", [entry]:
                    i, j = next(places)
                case "coordinate", [row, column, *rest] if len(rest) == (field != "pattern"):
                    i, j = whole(row, n, "the row") - 1, whole(column, n, "the column") - 1
                    entry = "".join(rest) or "1"
                case _:
                    raise InputError(
                        f"this line has too many or too few numbers for {form} {field}"
                    )
            if codes[i, j] or (mirror < 0 and i == j):
                raise InputError(
                    "this entry is given twice; list each once: of a symmetric matrix only one "
                    "triangle, and of a skew-symmetric one no entry on its diagonal"
                )
            codes[i, j] = code(entry)
            if mirror:
                codes[j, i] = mirror * codes[i, j]
        if any(lines):
            raise InputError(f"expected the end of the file, after {promised:,} entries")
    return Scaled.of([*numbers, *(-number for number in numbers[:0:-1])]).at(np.asarray(codes))
