"""What each hook of `predicate/rewriting/merging.py` does."""

import sys
from collections.abc import Callable
from functools import partial
from types import CodeType, FunctionType
from typing import Any

from qspcheck.engines import work
from qspcheck.engines.prove.logic.formulas import negation
from qspcheck.engines.prove.merging.bags import Bag, Fresh, Stream, Table, Take, consumed, stored
from qspcheck.engines.prove.merging.calls import Appender, Calls, Viewer, is_merged
from qspcheck.engines.prove.merging.flow import Block
from qspcheck.engines.prove.merging.operations import SCALARS, AsWritten
from qspcheck.engines.prove.merging.values import (
    DEFERRED,
    UNBOUND,
    Mixed,
    OfNumpy,
    Truth,
    bare,
    opened,
    plain,
    truth_value,
)
from qspcheck.engines.prove.symbolic.path import Path
from qspcheck.predicate.exact import arrays

Thunk = Callable[[], Any]

_HOOKS = """again as_bool asserting attribute born branch call calculated chain changing compared
    each fresh function gathered indexed junction leave loop method negated read repeat
    stop_merging stream tabled unpacked updated"""
_STEPS_A_PASS = 8
_ADDING = {"append": list, "add": set}
_UNCHANGING = {*SCALARS, *arrays.SCALARS, OfNumpy, tuple, str, float, frozenset}


def _nothing(_: object = None) -> None:
    return None


class Merger(Calls):
    def __init__(self) -> None:
        hooks = {name: getattr(self, name) for name in _HOOKS.split()}
        hooks |= {"plain": plain, "stored": stored, "consumed": consumed, "unbound": UNBOUND}
        self.hooks = {f"@merge_{name}": hook for name, hook in hooks.items()}

    def begin(self, path: Path) -> None:
        super().begin(path)
        self._running: list[CodeType] = []

    def run(self, predicate: Callable[..., Any], /, *arguments: Any, **named: Any) -> Any:
        """In the place of the predicate."""
        if self.path.ending is not None:
            return self.path.end_with(self.path.ending)
        return self.whole_run(lambda: self._answer(predicate, arguments, named))

    def _answer(self, predicate: Callable[..., Any], arguments: Any, named: Any) -> Any:
        if not is_merged(predicate):
            return predicate(*arguments, **named)
        result = bare(opened(self.call_merged(predicate, arguments, named)))
        if type(result) is not Truth:
            return plain(result)
        self.decide_endings()
        return not self.path.ends_if(negation(result.formula), False)

    def function(self, body: FunctionType, variables: FunctionType | None = None) -> Any:
        """The body of a function. The closure of `variables` has the cells of those it sets."""
        is_awaited, self.awaited = self.awaited is sys._getframe(1).f_code, None
        if any(code is body.__code__ for code in self._running):
            self.again()
        cells = len(self._cells)
        self._cells += (variables and variables.__closure__) or ()
        self._running.append(body.__code__)
        try:
            result = self.block(body)
        finally:
            self._running.pop()
            del self._cells[cells:]
        return result if is_awaited else plain(result)

    def again(self) -> bool:
        """Before recursion, or a pass of `while`. Code that no real run reaches may never end."""
        self.path.spend(work.JUMP)
        self.before_branching()
        self.path.go_on(_STEPS_A_PASS)
        return True

    def read(self, value: Any) -> Any:
        """A variable, for code that can take a deferred value."""
        if type(value) not in DEFERRED:
            return value
        if (value := opened(value)) is UNBOUND:
            value.plain()
        if type(value) is Mixed and "unbound" in value.parts:
            parts = dict(value.parts)
            self.either(parts.pop("unbound")[0], UNBOUND.plain, _nothing)
            return Mixed(self.path, parts) if len(parts) > 1 else parts.popitem()[1][1]
        return value.real if type(value) is Bag and value.real is not None else value

    def attribute(self, value: Any) -> Any:
        """It may be an iterator that no call has made, as an array's `flat` is."""
        return self.stop_merging(value) if hasattr(type(value), "__next__") else value

    def indexed(self, value: Any) -> Any:
        """A variable that stands before brackets."""
        return table if type(table := opened(value)) is Table else plain(value)

    def branch(self, test: Any, yes: Thunk, no: Thunk = _nothing) -> Any:
        if test is True:
            return yes()
        return no() if test is False else self.either(self.truth(test), yes, no)

    def asserting(self, test: Any, fail: Thunk) -> None:
        self.path.at_asserts.append(self._here())
        self.branch(test, _nothing, fail)

    def junction(self, is_and: bool, first: Any, rest: Thunk) -> Any:
        own = not is_and if type(first := opened(first)) is Truth else first
        sides = (rest, lambda: own) if is_and else (lambda: own, rest)
        changes, truth = self.changes, self.truth(first)
        if self.changes != changes:
            # In `(a and b) or c`, some Pythons ask `a` once and others twice.
            self.path.doubt = "the predicate changes something by asking whether an object is true"
        return self.either(truth, *sides)

    def negated(self, value: Any) -> Any:
        return truth_value(self.path, negation(self.truth(value)))

    def chain(self, left: Any, *links: tuple[str, AsWritten, Thunk]) -> Any:
        (name, as_written, operand), *rest = links
        result = self.compared(name, as_written, left, right := operand())
        return self.junction(True, result, lambda: self.chain(right, *rest)) if rest else result

    def loop(self, items: Any, body: Callable[..., None], otherwise: Thunk = _nothing) -> None:
        """`body` takes the blocks that `continue` and `break` leave, and the item."""

        def passes(whole: Block) -> None:
            self.each(items, partial(self.block, body, whole))
            otherwise()

        self.block(passes)

    def repeat(self, test: Thunk, body: Callable[..., None], otherwise: Thunk = _nothing) -> None:
        def passes(whole: Block) -> None:
            while self.again() and self.path.decide(self.truth(test())):
                self.block(body, whole)
            otherwise()

        self.block(passes)

    def stream(self, items: Any, run: Callable[[Any, Take], None], as_written: Any) -> Stream:
        return Stream(self, lambda: as_written(consumed(items)), partial(run, items))

    def gathered(self, is_set: bool, items: Any) -> Any:
        return self.collected(set if is_set else list, items)

    def fresh(self, value: Any) -> Fresh:
        return Fresh(self, lambda: value)

    def method(self, owner: Any, name: str, as_written: Callable[[Any], Any]) -> Any:
        bag = self.bag_of(owner := opened(owner))
        if bag is not None and bag.kind is _ADDING.get(name):
            return Appender(bag, name)
        if type(owner) is Table and name not in _ADDING:
            return Viewer(owner, name)
        return as_written(plain(owner))

    def updated(self, name: str, as_written: AsWritten, target: Any, value: Any) -> Any:
        """`target += value`, and the like."""

        def update(target: Any, value: Any) -> Any:
            if type(target) in _UNCHANGING:
                return self.calculated(name, as_written, target, value)
            bag = self.bag_of(target)
            if name == "Add" and bag is not None and bag.kind is list and type(value) is list:
                self.each(value, partial(self.add_to, bag))
                return bag
            target, value = plain(target), plain(value)
            return as_written(
                target if type(target) in _UNCHANGING else self.changing(target), value
            )

        return self.spread(update, target, value)
