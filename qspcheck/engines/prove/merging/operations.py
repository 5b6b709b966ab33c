"""Tests, comparisons and sums that take no branch. In any other case, the values are made plain."""

import operator
from collections.abc import Callable
from functools import partial
from math import isinf
from operator import eq, ge, gt, le, lt
from typing import Any

from qspcheck.engines.prove.logic.forms import UNIT
from qspcheck.engines.prove.logic.formulas import (
    Formula,
    equivalent,
    every,
    implies,
    negation,
    some,
)
from qspcheck.engines.prove.merging.bags import Bag, is_point
from qspcheck.engines.prove.merging.flow import Flow
from qspcheck.engines.prove.merging.values import (
    DEFERRED,
    NUMBERS,
    TRUTHS,
    Amount,
    Either,
    Mixed,
    Truth,
    bare,
    formula_of,
    like,
    opened,
    plain,
    quotient,
    truth_value,
)
from qspcheck.engines.prove.symbolic.matrix import Family, guarded
from qspcheck.engines.prove.symbolic.path import Path
from qspcheck.engines.prove.symbolic.symbol import Symbol, compare, quotient_of
from qspcheck.predicate.exact.arrays import unwrapped
from qspcheck.predicate.exact.border import entering

# The operator as the user wrote it, for plain values.
AsWritten = Callable[[Any, Any], Any]

SCALARS = NUMBERS | TRUTHS
SETS = (set, frozenset)
_UNDECIDED = DEFERRED | {Symbol, Family}
_ORDERINGS = {"Lt": lt, "LtE": le, "Eq": eq, "Gt": gt, "GtE": ge}
_OPPOSITES = {"NotEq": "Eq", "NotIn": "In", "IsNot": "Is"}
_ARITHMETIC = {"Add": operator.add, "Sub": operator.sub, "Mult": operator.mul}
_LOGICAL = {"BitAnd": every, "BitOr": some}


def _is_ordered(value: Any) -> bool:
    return type(value) in SCALARS or (type(value) is float and isinf(value))


def is_comparable(value: Any) -> bool:
    """A number, or a tuple of such: it never changes, and equals only its like."""
    return type(value) in SCALARS or (type(value) is tuple and all(map(is_comparable, value)))


class Operations(Flow):
    def begin(self, path: Path) -> None:
        super().begin(path)
        self._families: dict[int, tuple[Family, Bag]] = {}

    def bag_of(self, value: Any) -> Bag | None:
        """If it is a collection with conditions."""
        if type(value) is Family:
            if id(value) not in self._families:
                self._families[id(value)] = value, Bag(self, tuple, list(guarded(value)), True)
            return self._families[id(value)][1]
        return value if type(value) is Bag and value.real is None else None

    def spread(self, function: Callable[..., Any], *values: Any) -> Any:
        """`function(*values)`, for each kind that a Mixed one among them may be of."""
        values = tuple(map(opened, values))
        k = next((k for k, value in enumerate(values) if type(value) is Mixed), None)
        if k is None:
            return function(*values)

        def from_part(parts: list[tuple[Formula, Any]]) -> Any:
            (when, value), *others = parts
            with_it = partial(self.spread, function, *values[:k], value, *values[k + 1 :])
            return self.either(when, with_it, lambda: from_part(others)) if others else with_it()

        return from_part(list(values[k].parts.values()))

    def truth(self, value: Any) -> Formula:
        """The condition under which Python takes the value for true."""
        if type(value) in TRUTHS:
            return formula_of(value)
        if type(value := bare(opened(value))) is Mixed:
            return self.truth(self.spread(self.as_bool, value))
        if type(value) in (Symbol, Amount):
            return negation(self._ordering("Eq", value, 0))
        if (bag := self.bag_of(value)) is not None:
            return some(when for when, _ in bag.items)
        return formula_of(value) if type(value) in TRUTHS else bool(plain(value))

    def as_bool(self, value: Any) -> bool | Truth:
        return truth_value(self.path, self.truth(value))

    def _symbol(self, value: Any) -> Any:
        is_deferred = type(value) in DEFERRED
        return Symbol(self.path, *quotient(self.path, value)) if is_deferred else value

    def _ordering(self, name: str, left: Any, right: Any) -> Formula:
        if name == "Eq" and type(left) in TRUTHS and type(right) in TRUTHS:
            other = formula_of(right)
            return self.path.theory.either(formula_of(left), other, negation(other))
        return compare(self.path, self._symbol(left), _ORDERINGS[name], self._symbol(right))

    def equal(self, left: Any, right: Any) -> Formula:
        """Of two comparable values."""
        if type(left) is tuple and type(right) is tuple:
            return len(left) == len(right) and every(map(self.equal, left, right))
        if type(left) is tuple or type(right) is tuple:
            return False
        return (
            left == right if type(left) is type(right) is int else self._ordering("Eq", left, right)
        )

    def compared(self, name: str, as_written: AsWritten, left: Any, right: Any) -> Any:
        """`name` is that of the operator's class in `ast`."""
        if type(unwrapped(left)) not in _UNDECIDED and type(unwrapped(right)) not in _UNDECIDED:
            return as_written(left, right)
        return self.spread(lambda a, b: self._compared(name, as_written, a, b), left, right)

    def _compared(self, name: str, as_written: AsWritten, left: Any, right: Any) -> Any:
        def work_out() -> Any:
            return as_written(plain(left), plain(right))

        are_numbers = _is_ordered(bare(left)) and _is_ordered(bare(right))
        sides = map(bare, (left, right)) if are_numbers else (left, right)
        if (formula := self._relation(_OPPOSITES.get(name, name), *sides)) is None:
            return work_out()
        formula = negation(formula) if name in _OPPOSITES else formula
        truth = truth_value(self.path, formula if self.merges else self.known(formula))
        return like((left, right), truth, work_out) if are_numbers else truth

    def _relation(self, name: str, left: Any, right: Any) -> Formula | None:
        if name == "Is":
            # Only a Mixed value can be None, and this one is of one kind.
            return False if right is None and type(left) in DEFERRED else None
        if name == "In":
            bag = self.bag_of(right)
            return None if bag is None else self._contains(bag, left)
        if _is_ordered(left) and _is_ordered(right):
            is_known = type(left) not in _UNDECIDED and type(right) not in _UNDECIDED
            return None if is_known else self._ordering(name, left, right)
        if self.bag_of(left) is None and self.bag_of(right) is None:
            return None
        a, b = self._collection(left), self._collection(right)
        if a is None or b is None:
            return None
        if a.kind in SETS and b.kind in SETS:
            sides = {"Eq": [(a, b), (b, a)], "LtE": [(a, b)], "GtE": [(b, a)]}.get(name)
            return sides and every(self._is_subset(*pair) for pair in sides)  # type: ignore[return-value]
        return self._same_sequence(a, b) if name == "Eq" and a.kind is b.kind else None

    def _collection(self, value: Any) -> Bag | None:
        """If all of its items are comparable."""
        if (bag := self.bag_of(value)) is None:
            if type(value := plain(value)) not in (list, tuple, *SETS):
                return None
            bag = Bag(self, type(value), [(True, item) for item in value])
        is_fit = bag.points is not None or all(is_comparable(item) for _, item in bag.items)
        return bag if is_fit else None

    def _contains(self, bag: Bag, item: Any) -> Formula | None:
        item = plain(item) if type(item) in (Bag, Either) else item
        if bag.points is not None and type(item) is tuple:
            item = tuple(map(bare, item))
        if self._collection(bag) is None or bag.real is not None or not is_comparable(item):
            return None
        return self._has(bag, item)

    def _has(self, bag: Bag, item: Any) -> Formula:
        if bag.points is not None and is_point(item):
            return bag.points.get(item, False)
        return some(every([when, self.equal(item, other)]) for when, other in bag.items)

    def _is_subset(self, part: Bag, whole: Bag) -> Formula:
        return every(implies(when, self._has(whole, item)) for when, item in part.items)

    def _same_sequence(self, a: Bag, b: Bag) -> Formula | None:
        if a.points is not None and b.points is not None:
            is_distinct = len(a.points) == len(a.items) == len(b.items)
            if is_distinct and list(a.points) == list(b.points):
                return every(map(equivalent, a.points.values(), b.points.values()))
        a, b = (a, b) if all(when is True for when, _ in b.items) else (b, a)
        if any(when is not True for when, _ in b.items):
            return None
        # For each k: that the items of `a` so far are just the first k of `b`.
        matched: list[Formula] = [True, *[False] * len(b.items)]
        for when, item in a.items:
            longer = (
                every([k, self.equal(item, other)]) for k, (_, other) in zip(matched, b.items)
            )
            matched = [self.path.theory.either(when, *k) for k in zip([False, *longer], matched)]
        return matched[-1]

    def calculated(self, name: str, as_written: AsWritten, left: Any, right: Any) -> Any:
        if type(left) not in DEFERRED and type(right) not in DEFERRED:
            result = as_written(left, right)
            is_new_list = type(left) is list and type(right) in (list, int) and result is not left
            return self.born(result) if is_new_list else result
        return self.spread(lambda a, b: self._calculated(name, as_written, a, b), left, right)

    def _calculated(self, name: str, as_written: AsWritten, left: Any, right: Any) -> Any:
        def work_out() -> Any:
            return as_written(plain(left), plain(right))

        kinds = {type(bare(left)), type(bare(right))}
        if name in _LOGICAL and kinds <= TRUTHS:
            formula = _LOGICAL[name](formula_of(bare(k)) for k in (left, right))
            return like((left, right), truth_value(self.path, formula), work_out)
        if (made := self._of_sets(name, left, right)) is not None:
            return made
        # A product of two unknowns would be no linear question, and numpy adds truths otherwise.
        is_product = name == "Mult" and kinds <= _UNDECIDED
        if name not in _ARITHMETIC or not kinds <= SCALARS or kinds <= TRUTHS or is_product:
            return work_out()
        return self.arithmetic(name, left, right)

    def _of_sets(self, name: str, left: Any, right: Any) -> Bag | None:
        """Only where one depends on an unknown A. The result is never real, so it has no order."""
        if not any(type(k) is Bag and k.is_of_A and k.kind in SETS for k in (left, right)):
            return None
        a, b = self._collection(left), self._collection(right)
        if a is None or b is None or not {a.kind, b.kind}.issubset(SETS):
            return None
        if name == "BitOr":
            return Bag(self, a.kind, a.items + b.items, is_of_A=True)
        if (keeps := {"BitAnd": True, "Sub": False}.get(name)) is None:
            return None
        items = [(every([when, equivalent(self._has(b, k), keeps)]), k) for when, k in a.items]
        return Bag(self, a.kind, items, is_of_A=True)

    def arithmetic(self, name: str, left: Any, right: Any) -> Any:
        """Of two values that are SCALARS when they are bare."""
        operation, a, b = _ARITHMETIC[name], bare(left), bare(right)

        def work_out() -> Any:
            return entering(operation(plain(left), plain(right)))

        if type(left) not in DEFERRED and type(right) not in DEFERRED:
            return work_out()
        result = operation(self._symbol(a), self._symbol(b))
        if type(result) is Symbol and Symbol not in (type(a), type(b)):
            top, bottom = quotient_of(self.path, result)
            assert bottom == UNIT
            result = Amount(top, work_out)
        return like((left, right), result, work_out)
