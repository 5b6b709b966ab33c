"""D in the Matrix Market format, read exactly."""

import re

import numpy as np

from qspcheck.errors import InputError
from qspcheck.experiments.problem import Scaled, require_shape
from qspcheck.experiments.readers.parsing import LINE, decimal, misfit, tracking, whole
from qspcheck.problem.numbers import Number

BANNER = re.compile(
    r"^[^\S\n]*+%++[^\S\n]*+MatrixMarket[^\S\n]++((?:matrix|vector)\b.*)", re.I | re.M
)
_HEADER = re.compile(
    r"matrix (coordinate|array(?! pattern)) ((?:unsigned-)?integer|real|double|pattern) "
    r"(general|symmetric|skew-symmetric|hermitian)"
)
# What an entry is multiplied by across the diagonal.
_MIRRORS = {"general": 0, "symmetric": 1, "skew-symmetric": -1, "hermitian": 1}
_MAX_SIZE = 10**15


def parse_matrix_market(text: str, banner: str, n: int) -> Scaled:
    if not (header := _HEADER.fullmatch(" ".join(banner.lower().split()))):
        raise InputError(
            f"the Matrix Market header has {banner!r:.60} where D needs matrix, then coordinate or "
            "array, then integer or real or pattern, then general or symmetric or skew-symmetric"
        )
    is_list, field, mirror = header[1] == "coordinate", header[2], _MIRRORS[header[3]]
    width = (2 if is_list else 0) + (field != "pattern")
    # An array goes column by column, and with a symmetry has only the lower triangle.
    places = ((i, j) for j in range(n) for i in range(j + (mirror < 0) if mirror else 0, n))
    # An entry has the code k for `numbers[k]`, or -k for its negative.
    numbers: list[Number] = [0]
    code_of: dict[str, int] = {}
    # Single entries are faster to reach in a memoryview than in an array.
    codes, count = np.zeros((n, n), dtype=np.int32).data, 0
    with tracking(text) as track:
        lines = (words for line in track(LINE.finditer(text)) if (words := line[0].split()))
        sizes = [whole(word, 0, _MAX_SIZE, "the size") for word in next(lines, [])]
        if len(sizes) != (3 if is_list else 2):
            raise InputError("expected the numbers of rows and columns, and of a list's entries")
        require_shape(tuple(sizes[:2]), n)
        promised = sizes[2] if is_list else n * (n + mirror) // 2 if mirror else n * n
        for count, words in enumerate(lines, 1):
            if count > promised:
                raise InputError(misfit(words, "the end of the file"))
            if len(words) != width:
                raise InputError(misfit(words, f"{width} numbers"))
            if (entry := "1" if field == "pattern" else words[-1]) not in code_of:
                code_of[entry] = len(numbers)
                numbers.append(decimal(entry))
                if "integer" in field and numbers[-1].denominator != 1:
                    raise InputError(f"{entry!r:.40} is no integer, as the header promises")
            i, j = [whole(k, 1, n, "the index") - 1 for k in words[:2]] if is_list else next(places)
            if codes[i, j] or (mirror < 0 and i == j):
                raise InputError(
                    f"the entry ({i + 1}, {j + 1}) is given twice; list each once: of a symmetric "
                    "matrix only one triangle, and of a skew-symmetric one no entry on its diagonal"
                )
            codes[i, j] = code_of[entry]
            if mirror:
                codes[j, i] = mirror * code_of[entry]
    if count < promised:
        raise InputError(f"the file is cut off after {count:,} entries")
    return Scaled.of([*numbers, *(-number for number in numbers[:0:-1])]).at(np.asarray(codes))
