"""Signs that a library has rounded or overflowed out of our sight. A failure is then no witness."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from numbers import Number, Rational
from typing import Any

import numpy as np

from qspcheck.predicate.exact.rounding import ROUNDING

# Costs that are given to floating point are multiples of 1/GRAIN, which floats hold exactly.
GRAIN = 4
_DUST = 1e-12
LARGEST_WHOLE = 2**53


def is_rounded(value: Any) -> bool:
    return isinstance(value, Number) and not isinstance(value, Rational)


def _held(value: Any) -> Any:
    """The numbers in a library's own object, where it can compare them or cut them off unseen."""
    kind = type(value)
    if hasattr(kind, "toarray"):
        return value.toarray()
    if kind is np.ndarray or issubclass(kind, np.generic | float):  # Their floats are watched.
        return np.asarray(value if np.asarray(value).dtype.kind == "i" else [])
    return np.asarray(value if is_rounded(value) or hasattr(kind, "__array__") else [])


def look_at(value: Any) -> None:
    with suppress(TypeError, ValueError, ArithmeticError):
        held = _held(value)
        for entry in held.ravel().tolist() if held.dtype.kind in "Ofi" else ():
            if held.dtype.kind == "i" and abs(entry) > LARGEST_WHOLE:
                ROUNDING.note_close_call(f"{entry} may have wrapped at 64 bits", is_lost=True)
            if not is_rounded(entry):
                continue
            nearest = round(float(entry) * GRAIN, 0) / GRAIN
            if entry != nearest and abs(float(entry) - nearest) < _DUST * max(1, abs(nearest)):
                what = f"a library holds {entry!r}, which only rounding may part from {nearest}"
                ROUNDING.note_close_call(what, is_lost=True)


def factor_again(
    function: Callable[..., Any], arguments: Sequence[Any], named: Mapping[str, Any]
) -> None:
    """Rounding may let a factorisation through that should have failed. It then only just did."""
    try:
        matrix = np.array(arguments[0], dtype=float)
        np.fill_diagonal(matrix, matrix.diagonal() * (1 - _DUST))
        function(matrix, *arguments[1:], **named)
    except np.linalg.LinAlgError:
        ROUNDING.note_close_call(f"a diagonal less by {_DUST} of itself does not factor", True)
    except (TypeError, ValueError):
        pass  # It was given no matrix.
