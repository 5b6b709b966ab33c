"""Tests, comparisons and sums that take no branch. In any other case, the values are made plain."""

from collections.abc import Callable
from functools import partial
from operator import add, ge, gt, le, lt, mul, sub
from typing import Any

from qspcheck.engines.prove.logic.formulas import Formula, equivalent, every, negation, some
from qspcheck.engines.prove.merging.flow import Flow
from qspcheck.engines.prove.merging.guarded import SETS, Guarded
from qspcheck.engines.prove.merging.values import (
    DEFERRED,
    SCALARS,
    TRUTHS,
    Amount,
    Truth,
    Union,
    as_symbol,
    bare,
    equal,
    formula_of,
    is_comparable,
    is_infinite,
    like,
    plain,
    truth_value,
)
from qspcheck.engines.prove.symbolic.matrix import Family, guarded
from qspcheck.engines.prove.symbolic.symbol import Symbol, compare
from qspcheck.predicate.exact.arrays import unwrapped

# The operator as the user wrote it, for plain values. Its name is that of its class in `ast`.
AsWritten = Callable[[Any, Any], Any]

_UNDECIDED = DEFERRED | {Symbol, Family}
_ORDERINGS = {"Lt": lt, "LtE": le, "Gt": gt, "GtE": ge}
_OPPOSITES = {"NotEq": "Eq", "NotIn": "In", "IsNot": "Is"}
_ARITHMETIC = {"add": add, "sub": sub, "mul": mul}
_LOGICAL = {"and_": every, "or_": some}


class Operations(Flow):
    families: dict[int, tuple[Family, Guarded]]

    def as_guarded(self, value: Any) -> Guarded | None:
        """If it is a collection with conditions."""
        if type(value) is Family:
            if id(value) not in self.families:
                self.families[id(value)] = value, Guarded(self, tuple, list(guarded(value)), True)
            return self.families[id(value)][1]
        return value if type(value) is Guarded and value.real is None else None

    def spread(self, function: Callable[..., Any], *values: Any) -> Any:
        """`function(*values)`, for each kind that a Union among them may be of."""
        if Union not in (kinds := [*map(type, values)]):
            return function(*values)
        k = kinds.index(Union)
        before, (union, *after) = values[:k], values[k:]
        sides = (
            partial(self.spread, function, *before, side, *after) for side in (union.yes, union.no)
        )
        return self.either(union.condition, *sides)

    def truth(self, value: Any) -> Formula:
        """The condition under which Python takes the value for true."""
        if (kind := type(value := bare(value))) in TRUTHS:
            return formula_of(value)
        if kind is Union:
            return self.truth(self.spread(self.as_bool, value))
        if kind in (Symbol, Amount):
            return negation(equal(self.path, value, 0))
        held = self.as_guarded(value)
        return bool(plain(value)) if held is None else some(guard for guard, _ in held.items)

    def as_bool(self, value: Any = False, /) -> bool | Truth:
        return truth_value(self.path, self.truth(value))

    def compared(self, name: str, as_written: AsWritten, left: Any, right: Any) -> Any:
        if type(unwrapped(left)) in _UNDECIDED or type(unwrapped(right)) in _UNDECIDED:
            return self.spread(partial(self._operated, name, as_written), left, right)
        return as_written(left, right)

    def calculated(self, name: str, as_written: AsWritten, left: Any, right: Any) -> Any:
        if type(left) in DEFERRED or type(right) in DEFERRED:
            return self.spread(partial(self._operated, name, as_written), left, right)
        result = as_written(left, right)
        is_new_list = type(left) is list and type(right) in (list, int)
        return self.born(result) if is_new_list else result

    def _operated(self, name: str, as_written: AsWritten, *operands: Any) -> Any:
        def work_out() -> Any:
            return as_written(*map(plain, operands))

        sides, rule = [*map(bare, operands)], _OPPOSITES.get(name, name)
        are_numbers = all(type(k) in SCALARS or is_infinite(k) for k in sides)
        result = self._of_numbers(rule, *sides) if are_numbers else self._of_others(rule, *operands)
        if result is None:
            return work_out()
        if type(result) not in (Symbol, Guarded):
            result = truth_value(self.path, negation(result) if name in _OPPOSITES else result)
        return like(operands, result, work_out) if are_numbers else result

    def _of_numbers(self, name: str, left: Any, right: Any) -> Any:
        """A Formula or a Symbol. None if there is no rule."""
        if (kinds := {type(left), type(right)}).isdisjoint(_UNDECIDED):
            return None
        if name == "Eq":
            return equal(self.path, left, right)
        if name in _ORDERINGS:
            return compare(self.path, as_symbol(left), _ORDERINGS[name], as_symbol(right))
        if kinds <= TRUTHS:
            # They are not added, which numpy does otherwise than Python.
            return _LOGICAL[name](map(formula_of, (left, right))) if name in _LOGICAL else None
        # A product of two unknowns would be no linear question.
        if name not in _ARITHMETIC or float in kinds or (name == "mul" and kinds <= _UNDECIDED):
            return None
        return _ARITHMETIC[name](as_symbol(left), as_symbol(right))

    def _of_others(self, name: str, left: Any, right: Any) -> Any:
        """A Formula or a Guarded. None if there is no rule."""
        if name == "Is":
            # Of the deferred values only a Union can be None, and that was spread.
            return left is None if right is None else None
        if name == "In":
            return self._contains(right, left if type(bare(left)) in SCALARS else plain(left))
        if self.as_guarded(left) is None and self.as_guarded(right) is None:
            return None
        if (a := self._comparable(left)) is None or (b := self._comparable(right)) is None:
            return None
        if a.kind in SETS and b.kind in SETS:
            return self._of_sets(name, a, b)
        return a.is_same_sequence(b) if name == "Eq" and a.kind is b.kind else None

    def _comparable(self, value: Any) -> Guarded | None:
        if (held := self.as_guarded(value)) is None:
            if type(value := plain(value)) not in (list, tuple, *SETS):
                return None
            held = Guarded(self, type(value), [(True, item) for item in value])
        return held if held.is_comparable() else None

    def _contains(self, items: Any, item: Any) -> Formula | None:
        if (held := self.as_guarded(items)) is None or not held.is_comparable():
            return None
        if held.points is not None and type(item) is tuple:
            item = tuple(map(bare, item))
        return held.has(item) if is_comparable(item) else None

    def _of_sets(self, name: str, a: Guarded, b: Guarded) -> Any:
        if name in ("LtE", "Eq", "GtE"):
            return every([name == "GtE" or a.is_subset(b), name == "LtE" or b.is_subset(a)])
        # A new set is made only of an unknown A. That is never real, so it needs no order.
        if name not in ("or_", "and_", "sub") or not (a.is_of_A or b.is_of_A):
            return None
        if name == "or_":
            return Guarded(self, a.kind, a.items + b.items, is_of_A=True)
        items = [(every([guard, equivalent(b.has(k), name == "and_")]), k) for guard, k in a.items]
        return Guarded(self, a.kind, items, is_of_A=True)
