"""Collections whose items are there only under a condition, and iterators that must not be kept."""

from collections.abc import Callable, Iterable
from functools import cached_property
from typing import Any, NoReturn

from qspcheck.engines.prove.logic.formulas import Formula, some
from qspcheck.engines.prove.merging.flow import SEES_SOLUTIONS, Flow
from qspcheck.engines.prove.merging.values import Deferred, plain
from qspcheck.predicate.exact.rounding import ROUNDING

Items = list[tuple[Formula, Any]]
Take = Callable[[Any], object]


def is_point(item: Any) -> bool:
    """A whole number, or a tuple of them."""
    return type(item) is int or (type(item) is tuple and {int}.issuperset(map(type, item)))


class Bag(Deferred):
    """A list, tuple or set. Once it has been made `real`, it is only another name for that."""

    def __init__(self, flow: Flow, kind: type, items: Items, is_of_A: bool = False) -> None:
        self._flow, self.kind, self.items, self.birth = flow, kind, items, flow.time
        self.is_of_A = is_of_A
        self.real: Any = None
        self.readers = 0
        """How many loops are going through it."""

    def add(self, item: Any) -> None:
        self._flow.changes += 1
        when = self._flow.since(self.birth)
        self.items.append((when, item))
        if when is not True:
            self.is_of_A |= self._flow.is_of_A(self.birth)
        vars(self).pop("points", None)

    def plain(self) -> Any:
        if self.real is None:
            path = self._flow.path
            if self.is_of_A:
                path.abandon(SEES_SOLUTIONS)
            made = self.kind([plain(item) for when, item in self.items if path.decide(when)])
            self.real = self._flow.born(made, self.birth)
        return self.real

    @cached_property
    def points(self) -> dict[Any, Formula] | None:
        """When each item is there, if all are points."""
        found: dict[Any, list[Formula]] = {}
        for when, item in self.items:
            if not is_point(item):
                return None
            found.setdefault(item, []).append(when)
        return {item: some(conditions) for item, conditions in found.items()}


class Table(Deferred):
    """A dict whose keys are points, each there under a condition on an unknown A."""

    def __init__(self, flow: Flow, entries: dict[Any, Any], when: dict[Any, Formula]) -> None:
        self._flow, self._entries, self._when = flow, entries, when

    def plain(self) -> NoReturn:
        self._flow.path.abandon(SEES_SOLUTIONS)

    def view(self, name: str) -> Bag:
        """Of its "keys", "values" or "items"."""
        items = zip(self._when.values(), getattr(self._entries, name)())
        return Bag(self._flow, tuple, list(items), is_of_A=True)

    def __getitem__(self, key: Any) -> Any:
        when = self._when.get(key, False) if is_point(key) else self.plain()
        return self._flow.either(when, lambda: self._entries[key], lambda: {}[key])


class Fresh(Deferred):
    """An iterator, or the like, that no variable holds yet. Merely reading one changes it.

    So it may go straight to what uses it up. If it goes anywhere else, merging is over.
    """

    def __init__(self, flow: Flow, make: Callable[[], Any]) -> None:
        self._flow, self.make = flow, make

    def plain(self) -> Any:
        return self._flow.stop_merging(self.make())


class Stream(Fresh):
    """A generator expression, which can also hand its items to a function under conditions."""

    def __init__(
        self, flow: Flow, make: Callable[[], Iterable[Any]], run: Callable[[Take], object]
    ) -> None:
        self._flow, self.make, self.run = flow, make, run


def stored(value: Any) -> Any:
    """As a variable may hold it."""
    return value.plain() if type(value) in (Fresh, Stream) else value


def lent(value: Any) -> Any:
    """For code that uses it up, and keeps nothing of it but its items."""
    return value.make() if type(value) in (Fresh, Stream) else plain(value)


def consumed(value: Any) -> Any:
    """As `lent`, for code that may see the order of the items."""
    ROUNDING.note_order(value := lent(value))
    return value
