"""Where the copy only imitates the user's numbers, it is held against the function as written."""

from collections.abc import Callable
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from qspcheck.predicate.copying.private import PrivateCopy
from qspcheck.predicate.exact import operators
from qspcheck.predicate.exact.arrays import BOOL, Array, Scalar
from qspcheck.predicate.exact.numpy_table import SORTS_A_TIE, each
from qspcheck.predicate.exact.ranges import Range, is_estimate, middle_of
from qspcheck.predicate.exact.rounding import Reading
from qspcheck.predicate.exact.suspicion import LARGEST_WHOLE
from qspcheck.predicate.rewriting.compiling import bare_definition, code_of
from qspcheck.predicate.rewriting.recipe import Recipe
from qspcheck.predicate.run import FAILS, Run, Runner
from qspcheck.problem.instance import Case


def _as_a_float(number: Any) -> Any:
    if type(number) is int and abs(number) > LARGEST_WHOLE:
        raise OverflowError
    if type(number) not in (Fraction, Range) or is_estimate(number):
        return number
    # Far less than a solver's error, and far more than that of a few operations.
    value = float(middle_of(number))
    error = max(1, abs(value)) * 1e-9
    return Range(value - error, value + error, value)


def _blurring(hook: Callable[..., Any]) -> Callable[..., Any]:
    def blurred(*arguments: Any) -> Any:
        if type(result := hook(*arguments)) is Scalar:
            return Scalar(_as_a_float(result.tolist()), result.kind)
        is_changeable = type(result) is Array and result.entries.flags.writeable
        if is_changeable and result.kind is not BOOL and result.size:
            result.entries[...] = each(_as_a_float)(np.array(result.tolist(), object))
        return _as_a_float(result)

    return blurred


class _WrittenCopy(PrivateCopy):
    """It keeps its floats, its arrays and its code."""

    def _entry(self, value: Any) -> Any:
        return value

    _array = _entry

    def _compile(self) -> None:
        for function, source in self._functions:
            function.__code__ = code_of(bare_definition(source), source)


class AsWritten:
    def __init__(self, new_runner: Callable[..., Runner]) -> None:
        self._new_runner = new_runner

    @cached_property
    def _written(self) -> Runner:
        return self._new_runner(Recipe(), kind=_WrittenCopy)

    @cached_property
    def _blurred(self) -> Runner:
        hooks = operators.HOOKS
        names = ("@decimal", "@calculate", "@updated", "@attribute", "@entering")
        return self._new_runner(Recipe(), {k: _blurring(hooks[k]) for k in names})

    def _rounding_explains(self, case: Case) -> bool:
        """Whether the copy meets a close call, when each number that Python rounds is a float."""
        run = self._blurred.run(case.arguments, 1, Reading.CAUTIOUS)
        is_close = run.close_calls or SORTS_A_TIE in run.obstacles
        return bool(is_close or (run.error and not run.outcome)) or is_estimate(run.value)

    def disagreement(self, case: Case, exact: Run) -> str | None:
        """None if the two agree, or rounding explains why they do not."""
        with np.errstate(all="ignore"):
            written = self._written.run(case.arguments)
        if written.error and not written.outcome:
            return None  # Much that we make exact, such as `p.value([0.5])`, is refused as written.
        if written.error is None and written.value is None:
            # Code as it was written does not tell us whether it reached an assert.
            agrees = exact.outcome is not FAILS
        else:
            agrees = self._written.agree(written, exact)
        if agrees or self._rounding_explains(case):
            return None
        return f"as written it gives {written}, but as qspcheck runs it, {exact}"
