"""The closed table of numpy's operations that are exact, with the arguments that each may take.

It only says how the values are worked out, on arrays of Python's own numbers. Real numpy decides
all else about a result: see `numpy_calls`.
"""

import math
import operator
from fractions import Fraction
from functools import cache, cached_property, partial
from operator import attrgetter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qspcheck.predicate.exact import precise
from qspcheck.predicate.exact.ranges import is_infinite, is_rational
from qspcheck.predicate.exact.rounding import ROUNDING
from qspcheck.predicate.exact.stand_in import ARITHMETIC, RELATIONS, SIGNS, Operation
from qspcheck.predicate.vouched import home_of
from qspcheck.problem.definite import eliminated
from qspcheck.problem.numbers import whole_rows

Entries = NDArray[Any]

# The parameters that are allowed, in numpy's order; after `*`, by keyword only. A name that begins
# with a dot is a method.
SIGNATURES = {
    # Making
    "value dtype": "array asarray .astype",
    "value": "float64 int64 bool",
    "shape dtype": "zeros ones empty",
    "shape fill_value dtype": "full",
    "a dtype": "zeros_like ones_like empty_like",
    "a fill_value dtype": "full_like",
    "N M k dtype": "eye tri",
    "n dtype": "identity",
    "start stop step dtype": "arange",
    "start stop num endpoint": "linspace",
    "n k": "triu_indices tril_indices",
    "indices shape": "unravel_index",
    "indices indices": "ix_",
    "indices * minlength": "bincount",
    # Entry by entry
    "x out": """negative positive absolute sign square invert logical_not floor ceil trunc rint fabs
        sqrt exp log log2 log10 log1p isfinite isinf isnan""",
    "x y out": """add subtract multiply divide floor_divide remainder power maximum minimum hypot
        gcd lcm equal not_equal less less_equal greater greater_equal logical_and logical_or
        logical_xor bitwise_and bitwise_or bitwise_xor left_shift right_shift matmul""",
    "a decimals out": "round around .round",
    "a a_min a_max out": "clip .clip",
    "condition x y": "where",
    "a b rtol atol": "isclose allclose",
    "a b rtol atol * err_msg": "testing.assert_allclose",
    "a b * err_msg": "testing.assert_array_equal",
    # Sums and products
    "value axis dtype * keepdims": "sum .sum prod .prod add.reduce multiply.reduce",
    "value axis dtype": "cumsum .cumsum cumprod .cumprod",
    "a axis * keepdims initial": "min .min amin max .max amax minimum.reduce maximum.reduce",
    "a axis * keepdims": """all .all any .any count_nonzero argmin .argmin argmax .argmax mean .mean
        ptp logical_and.reduce logical_or.reduce""",
    "a axis * ddof keepdims": "var .var std .std",
    "a axis weights": "average",
    "a * axis": "diff",
    "a b": """dot .dot vdot inner outer kron convolve array_equal isin union1d intersect1d setdiff1d
        add.outer subtract.outer multiply.outer divide.outer minimum.outer maximum.outer""",
    "a b axes": "tensordot",
    "subscripts a b c d": "einsum",
    "a n": "linalg.matrix_power",
    "x ord axis": "linalg.norm",
    # Sorting and searching
    "a axis kind * stable": "sort .sort argsort .argsort",
    "a * return_index return_inverse return_counts": "unique",
    "a v side": "searchsorted",
    "a": """linalg.det linalg.matrix_rank lexsort nonzero .nonzero flatnonzero argwhere shape ndim
        size copy .copy ravel .ravel .flatten fliplr flipud atleast_1d atleast_2d""",
    # Moving entries
    "a axis": """median flip squeeze .squeeze expand_dims add.accumulate minimum.accumulate
        maximum.accumulate""",
    "a axes": "transpose",
    "a axis axis": "swapaxes .swapaxes",
    "a axes axes axes": ".transpose",
    "a shape": "reshape broadcast_to",
    "a shape shape shape": ".reshape",
    "a k": "diag tril triu",
    "a offset": "trace .trace diagonal .diagonal",
    "a reps": "tile",
    "a repeats axis": "repeat .repeat",
    "a shift axis": "roll",
    "a indices axis": "take .take delete",
    "array indices axis": "take_along_axis",
    "a values axis": "append",
    "arrays axis": "concatenate stack",
    "arrays": "hstack vstack column_stack",
    "array val": "fill_diagonal .fill",
}
_OPTIONS = """axes axis ddof decimals dtype endpoint err_msg indices k keepdims kind M minlength n N
    num offset ord repeats reps return_counts return_index return_inverse shape shift side stable
    subscripts"""
OPTIONS = frozenset(_OPTIONS.split())
"""These say what to do, and go to numpy as they are. Every other parameter holds numbers."""
STORED = ("fill_value", "initial", "val", "value")
"""These are first cast to the kind of the result, or of the array that is changed."""
TAKING_NAN = ("array", "asarray", "where", "isnan", "isfinite")
"""The others may have rules for nan that arrays of objects lack."""
SORTS_A_TIE = 'sorts a tie, whose order only kind="stable" promises'


def divided(left: Any, right: Any) -> Any:
    """numpy divides by zero without raising, and `where` may then pass over the result."""
    if right == 0:
        return math.inf if left > 0 else -math.inf if left < 0 else math.nan
    return precise.quotient(left, right)


def each(function: Operation, operands: int = 1) -> np.ufunc:
    return np.frompyfunc(function, operands, 1, identity=None)


def as_real(number: Any) -> Any:
    return Fraction(number) if type(number) in (int, bool) else number


as_reals = each(as_real)


def _dividing(function: Operation) -> Operation:
    """For one that would divide an int by an int, and so round."""
    return lambda a, *rest, **named: function(as_reals(a), *rest, **named)


def _rounded(a: Entries, decimals: int = 0) -> Any:
    return each(lambda entry: round(entry, decimals))(a)


def _is_close(
    a: Any, b: Any, rtol: Any = Fraction(1, 10**5), atol: Any = Fraction(1, 10**8)
) -> Any:
    def is_close(a: Any, b: Any, rtol: Any, atol: Any) -> Any:
        is_finite = not (is_infinite(a) or is_infinite(b))
        return (is_finite and abs(a - b) <= atol + rtol * abs(b)) or a == b

    return each(is_close, 4)(a, b, rtol, atol)


def _assert_close(
    a: Any, b: Any, rtol: Any = Fraction(1, 10**7), atol: Any = 0, err_msg: str = ""
) -> None:
    np.testing.assert_(np.all(_is_close(a, b, rtol, atol)), err_msg)


def _norm(x: Entries, ord: Any = None, axis: int | None = None) -> Any:
    is_of_vectors = x.ndim == 1 or isinstance(axis, int | np.integer)
    if ord is None or ord == (2 if is_of_vectors else "fro"):
        return each(precise.sqrt)(np.sum(abs(x) ** 2, axis))
    if ord not in (1, math.inf):
        raise TypeError("this norm is left to numpy")
    return np.linalg.norm(as_reals(x), ord, axis)


def _eliminated(a: Entries) -> tuple[int, Fraction]:
    if a.ndim != 2 or not a.size or not all(map(is_rational, a.astype(object).flat)):
        raise TypeError("this matrix is left to numpy")
    rows, scale = whole_rows(a.tolist())
    rank, determinant = eliminated(rows)
    return rank, Fraction(determinant, scale ** len(rows))


def _argsort(a: Entries, axis: int | None = -1, kind: Any = None, stable: Any = None) -> Any:
    """Ties stay in their order. numpy promises that only of a stable sort."""
    order = np.argsort(a, axis, kind="stable")
    if kind not in ("stable", "mergesort") and not stable:
        ranked = np.moveaxis(np.take_along_axis(a, order, axis), axis or 0, 0)
        if (ranked[1:] == ranked[:-1]).any():
            ROUNDING.note_obstacle(SORTS_A_TIE)
    return order


def _arange(start: Any, stop: Any = None, step: Any = 1, dtype: Any = None) -> Any:
    start, stop = (0, start) if stop is None else (start, stop)
    count = math.ceil(each(precise.quotient, 2)(stop - start, step))
    return start + np.arange(count, dtype=dtype) * step


def _linspace(start: Entries, stop: Entries, num: int = 50, endpoint: bool = True) -> Any:
    steps = np.multiply.outer(np.arange(num, dtype=object), stop - start)
    return start + steps * Fraction(1, max(1, int(num) - bool(endpoint)))


def _over_all(pick: np.ufunc) -> Operation:
    return lambda a, axis=None, **named: pick.reduce(a, axis, **named)


# Of rounded numbers that may tie, these do not ask which is the greater.
_LEAST, _GREATEST = each(precise.least, 2), each(precise.greatest, 2)
# Whatever is not here is numpy's own, which is right on objects too.
_ON_OBJECTS: dict[str, Operation] = {
    **{
        name: each(precise.VERSIONS[getattr(math, name)])
        for name in "exp fabs isfinite isinf isnan log log1p log2 log10 sqrt".split()  # noqa: SIM905
    },
    **{name: _dividing(getattr(np, name)) for name in ("average", "mean", "median", "var")},
    **dict.fromkeys(["float64", "int64"], np.asarray),
    **dict.fromkeys(["around", "round"], _rounded),
    **dict.fromkeys(["amin", "min"], _over_all(_LEAST)),
    **dict.fromkeys(["amax", "max"], _over_all(_GREATEST)),
    "minimum": _LEAST,
    "maximum": _GREATEST,
    "divide": each(divided, 2),
    "divide.outer": each(divided, 2).outer,
    "lcm": each(math.lcm, 2),
    "rint": each(round),
    "power": each(precise.power, 2),
    "hypot": each(precise.hypot, 2),
    "logical_xor": each(lambda a, b: bool(a) != bool(b), 2),
    "isclose": _is_close,
    "allclose": lambda *given, **named: np.all(_is_close(*given, **named)),
    "testing.assert_allclose": _assert_close,
    "testing.assert_array_equal": partial(_assert_close, rtol=0),
    "std": _dividing(lambda *given, **named: each(precise.sqrt)(np.var(*given, **named))),
    "argsort": _argsort,
    "arange": _arange,
    "linspace": _linspace,
    "empty": np.zeros,  # What numpy leaves to chance is zero.
    "empty_like": np.zeros_like,
    "linalg.norm": _norm,
    "linalg.det": lambda a: _eliminated(a)[1],
    "linalg.matrix_rank": lambda a: _eliminated(a)[0],
}


def method(name: str) -> Operation:
    """A method of arrays and of numpy's scalars alike."""
    return lambda owner, *given, **named: getattr(owner, name)(*given, **named)


def _numpys(name: str) -> Operation:
    return method(name[1:]) if name[0] == "." else attrgetter(name)(np)


class Row:
    def __init__(self, name: str, signature: str, real: Operation | None = None) -> None:
        """`real` is for an operator, which is not quite the function of that name."""
        self.name, self.parameters = name, signature.split()
        self.positional = signature.partition("*")[0].split()
        if real:
            self.real = real

    @cached_property
    def real(self) -> Operation:
        """It is looked up late, since `numpy.testing` is slow to import."""
        return _numpys(self.name)

    @cached_property
    def on_objects(self) -> Operation:
        return _ON_OBJECTS.get(self.name.lstrip("."), _numpys(self.name))


TABLE = {name: Row(name, key) for key, names in SIGNATURES.items() for name in names.split()}

_UFUNCS = """add subtract multiply divide floor_divide remainder power matmul bitwise_and bitwise_or
    bitwise_xor left_shift right_shift less less_equal greater greater_equal equal not_equal
    negative positive invert absolute"""
OPERATORS = {
    name: Row(ufunc, "x y", getattr(operator, name))
    for name, ufunc in zip([*ARITHMETIC, *RELATIONS, *SIGNS], _UFUNCS.split(), strict=True)
}
"""What each of Python's operators is on arrays."""


@cache
def _rows_named(name: str) -> list[Row]:
    return [row for row in TABLE.values() if row.name.rpartition(".")[2] == name]


def row_of(function: object) -> Row | None:
    is_numpys = home_of(function)[0].startswith("numpy")
    rows = _rows_named(getattr(function, "__name__", "")) if is_numpys else []
    return next((row for row in rows if row.real == function), None)
