"""Loops, and the functions that are loops: `all`, `sum`, `min`, `list`, `map` and their like.

Such a method has the parameters of the function. It gives NotImplemented if it merges nothing.
"""

from collections.abc import Callable, Iterable
from functools import partial, reduce
from itertools import product
from typing import Any, NamedTuple

from qspcheck.engines import work
from qspcheck.engines.prove.logic.forms import scaled
from qspcheck.engines.prove.logic.formulas import Formula, every, negation, some
from qspcheck.engines.prove.merging.flow import SEES_SOLUTIONS, Block
from qspcheck.engines.prove.merging.guarded import (
    FRESH,
    SETS,
    Guarded,
    GuardedDict,
    Items,
    Routine,
    Stream,
    Take,
    consumed,
    is_point,
    stored,
)
from qspcheck.engines.prove.merging.operations import Operations
from qspcheck.engines.prove.merging.values import (
    DEFERRED,
    NUMBERS,
    SCALARS,
    Amount,
    as_symbol,
    bare,
    joined,
    like,
    opened,
    plain,
    truth_value,
)
from qspcheck.engines.prove.symbolic.instance import SymbolicInstance
from qspcheck.engines.prove.symbolic.linear import first_least
from qspcheck.engines.prove.symbolic.symbol import Symbol, quotient_of
from qspcheck.predicate.exact.border import entering

_NO_ITEMS = ()


class _Candidate(NamedTuple):
    guard: Formula
    item: Any
    size: Any


def _add(total: Any, item: Any) -> Any:
    return entering(sum([item], total))


class Folds(Operations):
    def each(self, items: Any, take: Take) -> None:
        """`for item in items: take(item)`."""
        if type(items) is GuardedDict:
            items = items.view("keys")
        if type(items) is Stream:
            items.each(take)
        elif (held := self.as_guarded(items)) is not None and held.kind not in SETS:
            held.each(take)
        else:
            for item in consumed(items):
                take(item)

    def collected(self, kind: type, items: Any) -> Any:
        """A list, a tuple or a set of the items."""
        # A set must hash each item as it comes, since the next may be the same object, changed.
        held = Guarded(self, set if kind is set else list, [])
        self.each(items, held.add)
        held.kind = kind
        if kind in SETS:
            is_kept = held.is_comparable()
        else:
            is_kept = any(guard is not True or type(item) in DEFERRED for guard, item in held.items)
        return held if held.real is None and (is_kept or not held.items) else held.plain()

    def converted(self, kind: type, items: Any = _NO_ITEMS, /) -> Any:
        """`list`, `tuple`, `set` and `frozenset`."""
        source = type(items) if (held := self.as_guarded(items)) is None else held.kind
        if kind in SETS:
            # The order of a set depends on whether it was made from another.
            is_merged = source in (list, tuple) or (kind is set and source in FRESH)
        else:
            is_merged = held is not None or source is Stream or items is _NO_ITEMS
        return self.collected(kind, items) if is_merged else NotImplemented

    def tabled(self, pairs: Stream) -> Any:
        """The comprehension of a dict."""
        birth, table = self.time, GuardedDict(self, {}, {})

        def note(pair: tuple[Any, Any]) -> None:
            key, value = pair
            if self.is_of_A(birth) and is_point(key) and key not in table.entries:
                table.guards[key] = self.since(birth)
            elif table.guards:
                self.path.abandon(SEES_SOLUTIONS)
            else:
                self.commit(birth)
            table.entries[key] = value

        pairs.each(note)
        if not table.guards:
            return self.born(table.entries)
        return table if len(table.guards) == len(table.entries) else table.plain()

    def _plus(self, total: Any, item: Any) -> Any:
        return self.calculated("add", _add, total, item)

    def length(self, items: Any, /) -> Any:
        if (held := self.as_guarded(items)) is None:
            return NotImplemented
        present: Iterable[Formula]
        if held.kind not in SETS:
            present = (guard for guard, _ in held.items)
        elif held.points is not None:
            present = held.points.values()
        else:
            numbered = enumerate(held.items)
            present = (every([guard, negation(held.has(item, k))]) for k, (guard, item) in numbered)
        return reduce(self._plus, [truth_value(self.path, self.known(k)) for k in present], 0)

    def total(self, items: Any, /, start: Any = 0) -> Any:
        if type(items) not in DEFERRED:
            return NotImplemented
        birth, total = self.time, stored(start)

        def add(item: Any) -> None:
            nonlocal total
            if type(bare(item)) not in SCALARS or type(bare(total)) not in NUMBERS:
                self.commit(birth)
                item, total = plain(item), plain(total)
            elif (guard := self.since(birth)) is not True:
                item = opened(joined(self.path, guard, self._plus(0, item), 0))
            total = self._plus(total, item)

        self.each(items, add)
        return total

    def quantified(self, is_all: bool, items: Any, /) -> Any:
        def test(whole: Block, item: Any) -> None:
            truth = self.truth(item)
            self.leave(whole, not is_all, negation(truth) if is_all else truth)

        def loop(whole: Block) -> bool:
            self.each(items, partial(test, whole))
            return is_all

        return self.block(loop)

    def first(self, items: Any, /, *default: Any) -> Any:
        """`next`, of an iterator that nothing else holds."""

        def loop(default: list[Any], whole: Block) -> Any:
            items.each(partial(self.leave, whole))
            return next(iter(()), *default)

        return (
            self.block(loop, [*map(stored, default)]) if type(items) is Stream else NotImplemented
        )

    def extreme(
        self, builtin: Any, /, *given: Any, key: Routine | None = None, **named: Any
    ) -> Any:
        """`builtin` is min or max."""
        builtin(*[[0]] * len(given), **named)  # Python's own check of the form of the call.
        if len(given) > 1:
            return self.spread(
                lambda *items: self.extreme(builtin, items, key=key), *map(stored, given)
            )
        named = {name: stored(value) for name, value in named.items()}
        birth, found = self.time, list[_Candidate]()

        def note(item: Any) -> None:
            size = item if key is None else key.call(item)
            if type(bare(size)) in NUMBERS and (not found or type(bare(found[0].size)) in NUMBERS):
                found.append(_Candidate(self.since(birth), item, size))
            else:
                # What is no number may yet change, so it is compared when Python would do so.
                self.commit(birth)
                found[:] = [self._by_branching(builtin, [*found, _Candidate(True, item, size)])]

        self.each(given[0], note)
        # Even of the solutions there may be none: `key` may have raised, where no real run was.
        is_any = some(k.guard for k in found)
        pick = partial(self._least, builtin, found, is_any, key is not None)
        if key is not None:
            is_any = self.path.decide(is_any)
        return self.either(is_any, pick, lambda: builtin((), **named))

    def _by_branching(self, builtin: Any, found: list[_Candidate]) -> Any:
        present = [
            _Candidate(True, k.item, plain(k.size)) for k in found if self.path.decide(k.guard)
        ]
        return builtin(present, key=lambda k: k.size)

    def _least(self, builtin: Any, found: list[_Candidate], is_any: Formula, is_keyed: bool) -> Any:
        guards, items, sizes = zip(*found)
        bared = [*map(bare, sizes)]
        is_known = {Symbol, Amount}.isdisjoint(map(type, bared)) and all(k is True for k in guards)
        if is_known or len(found) == 1:
            return items[builtin(range(len(found)), key=bared.__getitem__)]
        tops, bottoms = zip(*[quotient_of(self.path, as_symbol(size)) for size in bared])
        if any(bottom != bottoms[0] for bottom in bottoms):
            return self._by_branching(builtin, found).item
        sign = 1 if builtin is min else -1
        options = [(guard, scaled(sign, top)) for guard, top in zip(guards, tops)]
        if is_keyed:
            return items[first_least(self.path, options)]
        # A least must have a value even in the runs that do not ask for it.
        form = scaled(sign, self.path.theory.least([*options, (negation(is_any), {})]))
        least = Symbol(self.path, form, bottoms[0])
        return like(sizes, least, lambda: self._by_branching(builtin, found).size)

    def best(self, p: SymbolicInstance, xs: Any) -> Any:
        if type(xs) not in DEFERRED:
            return NotImplemented
        values = self.mapped(Routine(lambda x: p.value(plain(x))), xs)
        return self.extreme(min if p.kind == "cover" else max, values)

    def mapped(self, function: Routine, items: Any, /, *others: Any, **named: Any) -> Any:
        def each(take: Take) -> None:
            self.each(items, lambda item: take(function.call(item)))

        if others or named:
            return NotImplemented
        return Stream(self, lambda: map(plain(function), consumed(items)), each)

    def filtered(self, test: Routine | None, items: Any, /) -> Any:
        def offer(take: Take, item: Any) -> None:
            self.only_if(self.truth(item if test is None else test.call(item)), partial(take, item))

        return Stream(
            self,
            lambda: filter(plain(test), consumed(items)),
            lambda take: self.each(items, partial(offer, take)),
        )

    def _tuple(self, *parts: Any) -> Any:
        is_plain = DEFERRED.isdisjoint(map(type, parts))
        return parts if is_plain else Guarded(self, tuple, [(True, part) for part in parts])

    def _of_A(self, value: Any) -> Guarded | None:
        """If it is a list or a tuple that depends on an unknown A."""
        held = self.as_guarded(value)
        return held if held is not None and held.is_of_A and held.kind not in SETS else None

    def numbered(self, iterable: Any, start: Any = 0) -> Any:
        """`enumerate`."""
        if (held := self._of_A(iterable)) is None or type(start) is not int:
            return NotImplemented

        def each(take: Take) -> None:
            birth, count = self.time, start

            def note(item: Any) -> None:
                nonlocal count
                place, count = count, self._plus(count, truth_value(self.path, self.since(birth)))
                take(self._tuple(place, item))

            held.each(note)

        return Stream(self, held.plain, each)

    def combined(self, function: Callable[..., Any], /, *arguments: Any, **named: Any) -> Any:
        """`product`, `combinations` and their like, which keep the order of the items."""
        count = len(arguments) if function is product else 1
        pools, sizes = arguments[:count], [*arguments[count:], *named.values()]
        if all(self._of_A(k) is None for k in pools) or {*map(type, sizes)} - {int}:
            return NotImplemented
        if not sizes and function is not product:
            return NotImplemented

        def listed(pool: Any) -> Items:
            held = self._of_A(pool)
            return [(True, k) for k in consumed(pool)] if held is None else held.items[:]

        made = Items()
        for choice in function(*map(listed, pools), *arguments[count:], **named):
            self.path.spend(work.ITEM)
            made.append((every(guard for guard, _ in choice), self._tuple(*(k for _, k in choice))))
        return Guarded(self, tuple, made, is_of_A=True).streamed()
