"""Random expressions, each worked out by real numpy and as the exact copy does it."""

import copy
import math
import operator
import random
import re
import warnings
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from qspcheck.predicate.exact import operators
from qspcheck.predicate.exact.arrays import Array, Scalar, held
from qspcheck.predicate.exact.border import entering, leaves
from qspcheck.predicate.exact.calls import Calls
from qspcheck.predicate.exact.numpy_table import OPTIONS, SORTS_A_TIE, TABLE
from qspcheck.predicate.exact.ranges import middle_of
from qspcheck.predicate.exact.rounding import ROUNDING, Notes
from qspcheck.predicate.exact.stand_in import ARITHMETIC, RELATIONS

BOTH = [True, False]
SMALL = [0, 1, 2, 3]
# The values to try for each option. Some are left to real numpy, and some it refuses.
CHOICES = {
    "axes": [None, 0, 1, 2, (1, 0), (0,)],
    "axis": [None, 0, 0, 1, -1, (0, 1)],
    "dtype": [None, int, float, bool, object, np.int64, "float64", np.int8],
    "err_msg": ["no"],
    "indices": [0, 1, -1, [0, 1], [1, 1, 0], np.array([1, 0]), np.array([[0], [1]]), [True, False]],
    "kind": [None, "stable", "quicksort"],
    "ord": [None, 1, 2, np.inf, "fro", 0, 3],
    "shape": [1, 2, 3, -1, (2, 2), (2, 1), (1, -1), (), [2, 3], 0],
    "side": ["left", "right"],
    "subscripts": ["i,i", "ij,j->i", "i,ij,j", "ii", "ij->ji", "i->", "...,...,...,..."],
    **dict.fromkeys(["decimals", "k", "n", "offset", "shift"], (-1, 0, 1, 2)),
    **dict.fromkeys(["repeats", "reps"], (0, 1, 2, (2, 1))),
    **dict.fromkeys(["ddof", "M", "minlength", "N", "num"], SMALL),
    **dict.fromkeys(["endpoint", "keepdims", "stable"], BOTH),
    **dict.fromkeys(["return_counts", "return_index", "return_inverse"], BOTH),
}
ENTRIES = [BOTH, [-2, -1, 0, 1, 1, 2, 3], [-1.5, 0.0, 0.25, 0.5, 1.0, 2.0, 2.5]]
SHAPES = [(2,), (2,), (2,), (2, 2), (2, 2), (3,), (2, 3), (1,), (2, 1), (0,), ()]
INDICES = [0, -1, slice(1, None), slice(None, None, -1), (0, 1), (..., 0), None, [1, 0], (), ...]
# These leave some ordinary arguments to real numpy: a zero divisor, or a norm's other orders.
PARTLY_EXACT = re.compile(
    "arange|argsort|average|linalg|setitem|square|shift|floor_?div|mod|remainder|vdot|linspace"
)
CALLEE = Calls(lambda function: function, {}).callee


class Differs(AssertionError):
    pass


class Twins(NamedTuple):
    real: Any
    ours: Any
    text: str
    depth: int = 0


def _ours(value):
    if isinstance(value, np.ndarray | np.int64 | np.float64):
        return held(value, lambda k: _ours(float(k) if type(k) is np.float64 else k))
    if type(value) in (list, tuple):
        return type(value)(map(_ours, value))
    return Fraction(value) if type(value) is float and math.isfinite(value) else value


def twins(real):
    return Twins(copy.deepcopy(real), _ours(real), repr(real))


def sort_of(value):
    """All that a claim could see of a value but its numbers."""
    if type(value) in (list, tuple):
        return type(value), [*map(sort_of, value)]
    if isinstance(value, np.ndarray | np.generic | Scalar):
        return isinstance(value, np.ndarray), value.shape, value.dtype.kind
    return type(value) if type(value) in (bool, int, type(None)) else float


def floats_in(value):
    entries = leaves([*value] if type(value) is range else value)
    numbers = map(middle_of, entries)
    return [math.nan if k is None else float(k) for k in numbers]


def are_close(a, b):
    return math.isclose(a, b, rel_tol=1e-9, abs_tol=1e-12) or (math.isnan(a) and math.isnan(b))


def is_of_objects(value):
    return getattr(value, "dtype", None) is np.dtype(object)


def is_beyond_us(number):
    """Our integers do not wrap, and a complex number stays numpy's."""
    return isinstance(number, complex) or (type(number) in (int, Fraction) and abs(number) > 2**53)


def is_short(value):
    """We widen the short floats that real numpy gives."""
    return getattr(value, "dtype", None) in (np.float16, np.float32)


def is_writable(array):
    """A view that real numpy made, and that we cannot make again, is refused any change."""
    return array.entries.flags.writeable


def is_ordinary(*values):
    dtypes = {k.dtype.name for k in values if isinstance(k, np.ndarray | np.generic)}
    is_finite = all(math.isfinite(k) for k in leaves(values) if isinstance(k, float))
    return is_finite and dtypes <= {"bool", "int64", "float64"}


def require_same(real, ours, text, has_sort=True):
    a, b = floats_in(real), floats_in(ours)
    is_same = len(a) == len(b) and all(map(are_close, a, b))
    if not is_same or (has_sort and sort_of(real) != sort_of(ours)):
        raise Differs(f"{text} is {real!r}, but we give {ours!r}, a {sort_of(ours)}")


def is_unrounded(pair):
    """Only then can it be an operand, since floats and Fractions would break a tie differently."""
    return type(pair.real) is range or all(
        type(ours) in (bool, int, Fraction, float)
        and (abs(real) < 1000 or not math.isfinite(real))
        and (real == ours or math.isnan(real))
        for real, ours in zip(floats_in(pair.real), leaves(pair.ours))
    )


def outcome(function, given, named):
    try:
        return function(*given, **named), None
    except Exception as error:
        return None, error


class Trial:
    """A few values, to which each operation adds its result."""

    def __init__(self, seed):
        self.rng, self.deepest = random.Random(seed), 0
        self.begin()

    def begin(self):
        self.values = [twins(self._fresh()) for _ in range(6)]

    def _fresh(self):
        rng = self.rng
        entries, shape = rng.choice(ENTRIES), rng.choice(SHAPES)
        if type(entries[0]) is float and rng.random() < 0.2:
            entries = [*entries, math.inf, -math.inf, math.nan]
        array = np.array(rng.choices(entries, k=math.prod(shape)), type(entries[0])).reshape(shape)
        one = rng.choice(entries)
        if rng.random() < 0.05:
            return rng.choice([array.astype(object), range(2), [1, True], (np.int64(2), 0.5)])
        return rng.choice([array, array, array, array, array.tolist(), one, np.array(one)[()]])

    def operand(self, is_wanted=lambda value: True):
        while not (wanted := [k for k in self.values if is_wanted(k.real)]):
            self.values.append(twins(self._fresh()))
        return max(self.rng.choices(wanted, k=self.rng.choice([1, 1, 2])), key=lambda k: k.depth)

    def array(self):
        return self.operand(lambda value: type(value) is np.ndarray)

    def numpys(self):
        return self.operand(lambda value: isinstance(value, np.ndarray | np.generic))

    def argument(self, name):
        if name in OPTIONS:
            return twins(self.rng.choice(CHOICES[name]))
        if name == "arrays":
            real, ours, texts, depths = zip(
                *self.rng.choices([self.operand(), self.operand()], k=2)
            )
            return Twins(list(real), list(ours), f"[{', '.join(texts)}]", max(depths))
        if name in ("array", "out"):
            return self.array()
        is_often_single = name in ("start", "stop", "step", "rtol", "atol")
        if name in ("initial", "val") or (is_often_single and self.rng.random() < 0.8):
            return self.operand(np.isscalar)
        return self.operand()

    def attempt(self, name, real, ours, given, named={}):  # noqa: B006
        """Whether it gave an exact result. Raises unless that, or the error, is numpy's."""
        operands = [*given, *named.values()]
        texts = [k.text for k in given] + [f"{key}={k.text}" for key, k in named.items()]
        text = f"{name}({', '.join(texts)})"
        is_plain = is_ordinary(*(k.real for k in operands))
        with warnings.catch_warnings(action="ignore"):
            a, error = outcome(real, [k.real for k in given], {k: named[k].real for k in named})
            with ROUNDING.taking(Notes()) as notes:
                notes.size = 1
                b, ours = outcome(ours, [k.ours for k in given], {k: named[k].ours for k in named})
                b = entering(b)
        # Among objects, what floats would refuse or make of another sort is Python's own affair.
        has_objects = any(map(is_of_objects, (a, *(k.real for k in operands))))
        has_objects |= any(k.real is object for k in operands)
        is_refused = ours and "read-only" in str(error)
        if type(error) is not type(ours) and not (has_objects or is_refused):
            raise Differs(f"{text} gives {error or a!r}, but we give {ours or b!r}")
        if error or ours:
            return self._end_if_changed(operands)
        if SORTS_A_TIE in notes.obstacles or any(map(is_beyond_us, leaves(b))):
            self.begin()
            return False
        is_out = name in TABLE and any(a is k.real for k in operands)
        is_plain = is_plain and is_ordinary(a) and not (has_objects or is_out)
        if notes.floats and is_plain and not PARTLY_EXACT.search(name) and np.size(a):
            raise Differs(f"{text} is left to real numpy")
        if "empty" in name:
            a[...] = 0
            if notes.floats:
                return False
        is_of_no_kind = name.endswith(("dot", "inner")) and any(k.text == "[]" for k in operands)
        require_same(a, b, text, not is_of_no_kind and (not has_objects or type(a) is np.ndarray))
        for k in filter(self._holds, operands):
            require_same(k.real, k.ours, f"after {text}, {k.text}")
            if (
                type(a) is np.ndarray
                and type(b) is type(k.ours) is Array
                and a.size
                and is_writable(b)
            ):
                is_view = np.shares_memory(b.entries, k.ours.entries)
                if is_view != np.shares_memory(a, k.real):
                    raise Differs(f"{text} is {'no' if is_view else 'a'} view of {k.text}")
        self._keep(
            Twins(a, b, text, 1 + max((k.depth for k in operands), default=0)),
            has_objects or is_of_no_kind,
        )
        self._end_if_changed(operands)
        return notes.floats is None

    def _keep(self, result, has_objects):
        if (
            result.real is not None
            and not has_objects
            and is_unrounded(result)
            and not is_short(result.real)
        ):
            if isinstance(result.real, float):
                result = result._replace(real=result.real + 0.0)
            self.values.append(result)
            self.deepest = max(self.deepest, result.depth)

    def _end_if_changed(self, operands):
        for real, *_ in self.values:
            # An exact zero has no sign.
            if type(real) is np.ndarray and real.dtype == float and real.flags.writeable:
                real += 0.0
        if len(self.values) > 14 or not all(map(is_unrounded, filter(self._holds, operands))):
            self.begin()
        return False

    def _holds(self, pair):
        return any(pair is k for k in self.values)

    def call(self, row):
        """The parameters that it was given, if the result was exact."""
        names = row.positional[: self.rng.randint(1, len(row.positional))]
        others = [k for k in row.parameters[len(names) :] if k != "*" and k not in names]
        keywords = [k for k in dict.fromkeys(others) if self.rng.random() < 0.3]
        keywords = [k for k in keywords if k in OPTIONS or k not in row.positional or k == "out"]
        given, named = [*map(self.argument, names)], {k: self.argument(k) for k in keywords}
        if row.name[0] == ".":
            given[0] = self.array() if row.name in (".fill", ".sort") else self.numpys()

            def ours(owner, *rest, **named):
                return CALLEE(operators.attribute(owner, row.name[1:]))(*rest, **named)
        else:
            ours = CALLEE(row.real)
        return [*names, *keywords] if self.attempt(row.name, row.real, ours, given, named) else []

    def operate(self, name):
        pair = [self.numpys(), self.operand()]
        if name != "matmul" and self.rng.random() < 0.4:
            pair = [self.operand(lambda k: isinstance(k, np.generic)), self.operand(np.isscalar)]
        self.rng.shuffle(pair)
        hook = operators.compare if name in RELATIONS else operators.calculate
        return self.attempt(name, getattr(operator, name), partial(hook, name), pair)

    def update(self, name):
        real, pair = getattr(operator, f"i{name.rstrip('_')}"), [self.numpys(), self.operand()]
        return self.attempt(f"i{name}", real, partial(operators.updated, name), pair)

    def apply(self, function):
        return self.attempt(function.__name__, function, CALLEE(function), [self.numpys()])

    def _index(self):
        return twins(self.rng.choice(INDICES)) if self.rng.random() < 0.6 else self.operand()

    def index(self):
        def ours(owner, index):
            return operators.Indexed(owner)[index]

        return self.attempt("getitem", operator.getitem, ours, [self.array(), self._index()])

    def store(self):
        def ours(owner, index, value):
            operators.Indexed(owner)[index] = value

        given = [self.array(), self._index(), self.operand()]
        return self.attempt("setitem", operator.setitem, ours, given)

    def any_step(self):
        self.rng.choice(
            [
                partial(self.call, self.rng.choice([*TABLE.values()])),
                partial(self.operate, self.rng.choice(ARITHMETIC[:7] + RELATIONS)),
                self.index,
            ]
        )()


def try_row(row, seed=0, least=20):
    """Calls it among other operations, until each of its parameters has been in an exact call."""
    trial, untried = Trial(f"{row.name} {seed}"), set(row.parameters) - {"*"}
    for count in range(2000):
        if count >= least and not untried:
            return trial
        if count % 2:
            trial.any_step()
        untried -= {*trial.call(row)}
    raise AssertionError(f"no exact call of {row.name} had {untried}")


def try_step(step, *arguments, seed=0, least=60):
    trial, exact = Trial(f"{step.__name__} {arguments} {seed}"), 0
    for count in range(2000):
        if count >= least and exact >= 5:
            return trial
        if count % 2:
            trial.any_step()
        exact += step(trial, *arguments)
    raise AssertionError(f"{step.__name__}{arguments} was seldom exact")
