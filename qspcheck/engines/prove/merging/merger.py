"""What each hook of `predicate/rewriting/merging.py` does."""

from collections.abc import Callable, Iterator
from functools import partial
from inspect import CO_GENERATOR
from types import CodeType, FunctionType
from typing import Any

from qspcheck.engines import work
from qspcheck.engines.prove.logic.formulas import negation
from qspcheck.engines.prove.merging.calls import Calls, is_merged
from qspcheck.engines.prove.merging.flow import Block
from qspcheck.engines.prove.merging.guarded import (
    Guarded,
    GuardedDict,
    Routine,
    Stream,
    consumed,
    stored,
)
from qspcheck.engines.prove.merging.operations import AsWritten
from qspcheck.engines.prove.merging.values import (
    DEFERRED,
    SCALARS,
    UNBOUND,
    OfNumpy,
    Truth,
    Union,
    bare,
    opened,
    plain,
    truth_value,
)
from qspcheck.engines.prove.symbolic.path import Path
from qspcheck.predicate.exact import arrays, operators

Thunk = Callable[[], Any]

_HOOKS = """again as_bool asserting attribute branch calculated call chain changing compared declare
    display each fresh function indexed junction leave loop loops method negated passes read
    stop_merging unpacked updated"""
_STEPS_A_PASS = 8
_ADDING = {"append": list, "add": set}
_UNCHANGING = {*SCALARS, *arrays.SCALARS, OfNumpy, tuple, str, float, frozenset}


class Merger(Calls):
    def __init__(self) -> None:
        super().__init__()
        hooks = {name: getattr(self, name) for name in _HOOKS.split()}
        hooks |= {"plain": plain, "stored": stored, "consumed": consumed, "unbound": UNBOUND}
        self.hooks = {f"@merge_{name}": hook for name, hook in hooks.items()}

    def begin(self, path: Path) -> None:
        super().begin(path)
        self.families = {}
        self._running: list[CodeType] = []

    def run(self, predicate: Callable[..., Any], /, *arguments: Any, **named: Any) -> Any:
        """In the place of the predicate."""

        def answer() -> Any:
            if not is_merged(predicate):
                return predicate(*arguments, **named)
            result = bare(self.call_merged(predicate, arguments, named))
            if type(result) is not Truth:
                return plain(result)
            self.decide_endings()
            return not self.path.ends_if(negation(result.formula), False)

        return self.whole_run(answer)

    def function(self, body: FunctionType, *arguments: Any) -> Any:
        """`body` takes the arguments, and the block that `return` leaves."""
        is_awaited, self.is_awaited = self.is_awaited, False
        code, cells = body.__code__, len(self.cells)
        if code in self._running:
            self.again()
        self._running.append(code)
        try:
            result = self.block(body, *arguments)
        finally:
            self._running.pop()
            del self.cells[cells:]
        if code.co_flags & CO_GENERATOR:
            result = self.fresh(result)
        return result if is_awaited else plain(result)

    def declare(self, block: Block, variables: FunctionType) -> None:
        """The closure of `variables` has the cells of those that a function sets."""
        self.cells += variables.__closure__ or ()
        block.cells = len(self.cells)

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
        if type(value := opened(value)) is Union and "unbound" in value.parts:
            return self.spread(self.read, value)
        is_plain = value is UNBOUND or (type(value) is Guarded and value.real is not None)
        return value.plain() if is_plain else value

    def attribute(self, value: Any) -> Any:
        """It may be an iterator that no call has made, as an array's `flat` is."""
        return self.stop_merging(value) if hasattr(type(value), "__next__") else value

    def indexed(self, value: Any) -> Any:
        """What stands before brackets."""
        return value if type(value) is GuardedDict else plain(value)

    def unpacked(self, value: Any) -> Any:
        """For `a, b = value`, where each of the variables may hold a deferred value."""
        if type(value) is Guarded and value.kind is tuple and value.is_certain():
            return [part for _, part in value.items]
        return consumed(value)

    def branch(self, test: Any, yes: Thunk, no: Thunk | None = None) -> Any:
        truth = self.truth(test)
        return self.only_if(truth, yes) if no is None else self.either(truth, yes, no)

    def asserting(self, test: Any, fail: Thunk) -> None:
        self.path.at_asserts.append(self.since())
        self.only_if(negation(self.truth(test)), fail)

    def junction(self, is_and: bool, first: Any, rest: Thunk) -> Any:
        own = not is_and if type(first) is Truth else first
        sides = (rest, lambda: own) if is_and else (lambda: own, rest)
        changes, truth = self.changes, self.truth(first)
        if self.changes != changes:
            # In `(a and b) or c`, some Pythons ask `a` once and others twice.
            self.path.doubt = "the predicate changes something by asking whether an object is true"
        return self.either(truth, *sides)

    def negated(self, value: Any) -> Any:
        return truth_value(self.path, negation(self.truth(value)))

    def chain(self, rest: Callable[[Any], Any], *link: Any) -> Any:
        """`link` is the first comparison, as `compared` takes it. `rest` begins at its right."""
        return self.junction(True, self.compared(*link), partial(rest, link[-1]))

    def loop(self, items: Any, body: Callable[..., None], otherwise: Thunk) -> None:
        """`body` takes the block that `break` leaves, the item, and the block of `continue`."""

        def passes(whole: Block) -> None:
            self.each(items, partial(self.block, body, whole))
            otherwise()

        self.block(passes)

    def passes(self, test: Thunk) -> Iterator[None]:
        """Of a `while`."""
        while self.again() and self.path.decide(self.truth(test())):
            yield

    def loops(self, kind: str, items: Any, loops: FunctionType, generator: Any) -> Any:
        """A comprehension, by the name of its class in `ast`."""
        each = partial(self.function, loops, items)
        stream = Stream(self, lambda: generator(iter(consumed(items)), None, None), each)
        if kind == "DictComp":
            return self.tabled(stream)
        return stream if generator else self.collected(set if kind == "SetComp" else list, stream)

    def display(self, made: Any) -> Any:
        """A list, a set or a dict that is written out."""
        return Guarded(self, list, []) if type(made) is list and not made else self.born(made)

    def method(self, owner: Any, name: str) -> Any:
        if type(owner) is Guarded and owner.kind is _ADDING.get(name):
            return Routine(owner.add)
        if type(owner) is GuardedDict and name not in _ADDING:
            return Routine(partial(owner.view, name))
        return getattr(plain(owner), name)

    def updated(self, name: str, as_written: AsWritten, target: Any, value: Any) -> Any:
        """`target += value`, and the like."""

        def update(target: Any, value: Any) -> Any:
            if name == "add" and type(target) is Guarded and target.kind is type(value) is list:
                self.each(value[:], target.add)
                return target
            if type(target) in _UNCHANGING or type(target := plain(target)) in _UNCHANGING:
                return self.calculated(name, as_written, target, value)
            value = consumed(value) if name == "add" else plain(value)
            return operators.updated(name, self.changing(target), value)

        return self.spread(update, target, value)
