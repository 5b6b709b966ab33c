"""Collections in which each item has a guard, and iterators that must not be kept.

A guard is the condition under which the item is there.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import islice
from operator import itemgetter
from typing import Any, NoReturn

from more_itertools import map_reduce

from qspcheck.engines import work
from qspcheck.engines.prove.logic.formulas import Formula, equivalent, every, implies, some
from qspcheck.engines.prove.merging.flow import SEES_SOLUTIONS, Flow
from qspcheck.engines.prove.merging.values import Deferred, equal, is_comparable, plain
from qspcheck.predicate.exact.rounding import ROUNDING

Items = list[tuple[Formula, Any]]
Take = Callable[[Any], object]

SETS = (set, frozenset)


def is_point(item: Any) -> bool:
    """A whole number, or a tuple of them."""
    return type(item) is int or (type(item) is tuple and {int}.issuperset(map(type, item)))


class Guarded(Deferred):
    """A list, tuple or set. Once it has been made `real`, it is only another name for that.

    One that depends on an unknown A is never made real, so it never changes unseen.
    """

    real: Any = None
    _readers = 0
    """How many loops are going through it."""

    def __init__(self, flow: Flow, kind: type, items: Items, is_of_A: bool = False) -> None:
        self._flow, self._path, self._birth = flow, flow.path, flow.time
        self.kind, self.items, self.is_of_A = kind, items, is_of_A

    def plain(self) -> Any:
        if self.is_of_A:
            self._path.abandon(SEES_SOLUTIONS)
        if self.real is None:
            present = [
                plain(k) for guard, k in self.items if guard is True or self._path.decide(guard)
            ]
            self.real = self._flow.born(self.kind(present), self._birth)
        return self.real

    def add(self, item: Any, /) -> None:
        """`append`, or a set's `add`."""
        flow, is_list, item = self._flow, self.kind is list, stored(item)
        is_kept = is_list or is_comparable(item) or is_comparable(item := plain(item))
        if is_kept and self.real is None and not self._readers:
            self._path.spend(work.ITEM)
            flow.changes += 1
            self.items.append((guard := flow.since(self._birth), item))
            self.is_of_A |= guard is not True and flow.is_of_A(self._birth)
            vars(self).pop("points", None)
        else:
            item, real = plain(item), flow.changing(self.plain())
            real.append(item) if is_list else real.add(item)

    def each(self, take: Take) -> None:
        if self.is_of_A and not self._flow.merges:
            self.plain()
        self._readers, done = self._readers + 1, 0
        try:
            while self.real is None and done < len(self.items):
                (guard, item), done = self.items[done], done + 1
                self._flow.only_if(guard, partial(take, item), self.is_of_A)
        finally:
            self._readers -= 1
        if self.real is not None:
            # The loop itself has made the list real, and may be changing it.
            done = sum(self._path.decide(guard) for guard, _ in self.items[:done])
            for item in islice(self.real, done, None):
                take(item)

    def streamed(self) -> "Stream":
        """As an iterator, if it depends on an unknown A."""
        return Stream(self._flow, self.plain, self.each)

    @cached_property
    def points(self) -> dict[Any, Formula] | None:
        """When each item is there, if all are points."""
        if not all(is_point(item) for _, item in self.items):
            return None
        return map_reduce(self.items, itemgetter(1), itemgetter(0), some)

    def is_comparable(self) -> bool:
        """The methods below are only for such collections and items."""
        return self.points is not None or all(is_comparable(item) for _, item in self.items)

    def has(self, item: Any, before: int | None = None) -> Formula:
        if self.points is not None and is_point(item) and before is None:
            return self.points.get(item, False)
        return some(every([guard, equal(self._path, item, k)]) for guard, k in self.items[:before])

    def is_subset(self, other: "Guarded") -> Formula:
        return every(implies(guard, other.has(item)) for guard, item in self.items)

    def is_certain(self) -> bool:
        return all(guard is True for guard, _ in self.items)

    def is_same_sequence(self, other: "Guarded") -> Formula | None:
        """None if there is no short way to say so."""
        ours, theirs = self.points, other.points
        is_distinct = ours and len(ours) == len(self.items) == len(other.items)
        if ours and theirs and is_distinct and list(ours) == list(theirs):
            return every(map(equivalent, ours.values(), theirs.values()))
        if not other.is_certain():
            return other.is_same_sequence(self) if self.is_certain() else None
        # For each k: that our items so far are just the first k of theirs.
        matched: list[Formula] = [True, *[False] * len(other.items)]
        for guard, item in self.items:
            pairs = zip(matched, other.items)
            longer = (every([k, equal(self._path, item, wanted)]) for k, (_, wanted) in pairs)
            matched = [self._path.theory.either(guard, *k) for k in zip([False, *longer], matched)]
        return matched[-1]


@dataclass(eq=False)
class GuardedDict(Deferred):
    """A dict whose keys are points, each there under a condition on an unknown A."""

    flow: Flow
    entries: dict[Any, Any]
    guards: dict[Any, Formula]

    def plain(self) -> NoReturn:
        self.flow.path.abandon(SEES_SOLUTIONS)

    def view(self, name: str) -> "Stream":
        """Of its "keys", "values" or "items"."""
        items = zip(self.guards.values(), getattr(self.entries, name)())
        return Guarded(self.flow, tuple, list(items), is_of_A=True).streamed()

    def __getitem__(self, key: Any) -> Any:
        guard = self.guards.get(key, False) if is_point(key) else self.plain()
        return self.flow.either(guard, lambda: self.entries[key], lambda: {}[key])


@dataclass(eq=False)
class Fresh(Deferred):
    """An iterator, or the like, that no variable holds yet. Merely reading one changes it.

    So it may go straight to what uses it up. If it goes anywhere else, merging is over.
    """

    flow: Flow
    make: Callable[[], Any]

    def plain(self) -> Any:
        return self.flow.stop_merging(self.make())


@dataclass(eq=False)
class Stream(Fresh):
    """A generator expression, which can also hand its items to a function under conditions."""

    each: Callable[[Take], object]


@dataclass(eq=False)
class Routine(Deferred):
    """A function that takes and gives deferred values."""

    call: Callable[..., Any]

    def plain(self) -> Any:
        return lambda *given: plain(self.call(*given))


FRESH = (Fresh, Stream)


def stored(value: Any) -> Any:
    """As a variable may hold it."""
    return value.plain() if type(value) in FRESH else value


def lent(value: Any) -> Any:
    """For code that uses it up, and keeps nothing of it but its items."""
    return value.make() if type(value) in FRESH else plain(value)


def consumed(value: Any) -> Any:
    """As `lent`, for code that may see the order of the items."""
    if type(value) is not tuple:
        ROUNDING.note_order(value := lent(value))
    return value
