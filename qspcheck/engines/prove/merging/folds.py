"""Loops, and the builtins that are loops: `all`, `sum`, `min`, `list` and their like."""

from collections.abc import Callable
from functools import partial, reduce
from typing import Any

from qspcheck.engines import work
from qspcheck.engines.prove.logic.forms import scaled
from qspcheck.engines.prove.logic.formulas import Formula, every, negation, some
from qspcheck.engines.prove.merging.bags import Bag, Items, Stream, Table, Take, consumed
from qspcheck.engines.prove.merging.flow import Block
from qspcheck.engines.prove.merging.operations import SCALARS, SETS, Operations, is_comparable
from qspcheck.engines.prove.merging.values import (
    DEFERRED,
    NUMBERS,
    Amount,
    bare,
    joined,
    like,
    opened,
    plain,
    quotient,
    truth_value,
)
from qspcheck.engines.prove.symbolic.instance import SymbolicInstance, best_among, exact_entries
from qspcheck.engines.prove.symbolic.linear import first_least
from qspcheck.engines.prove.symbolic.symbol import Symbol

# An item, under the condition that it is one, with what it is compared by.
_Candidate = tuple[Formula, Any, Any]


class Folds(Operations):
    def each(self, items: Any, take: Take) -> None:
        """`for item in items: take(item)`."""
        if type(items := opened(items)) is Stream:
            items.run(take)
        elif type(items) is Table:
            self._each_in(items.view("keys"), take)
        elif (bag := self.bag_of(items)) is not None and bag.kind not in SETS:
            self._each_in(bag, take)
        else:
            for item in consumed(items):
                take(item)

    def _each_in(self, bag: Bag, take: Take) -> None:
        def if_there(block: Block, when: Formula, item: Any) -> None:
            block.is_of_A = bag.is_of_A
            self.leave(block, None, negation(when))
            take(item)

        if bag.is_of_A and not self.merges:
            bag.plain()
        bag.readers, done = bag.readers + 1, 0
        try:
            while bag.real is None and done < len(bag.items):
                (when, item), done = bag.items[done], done + 1
                take(item) if when is True else self.block(if_there, when, item)
        finally:
            bag.readers -= 1
        if bag.real is not None:
            # The loop itself has made the list real, and may be changing it.
            done = sum(self.path.decide(when) for when, _ in bag.items[:done])
            while done < len(bag.real):
                take(bag.real[done])
                done += 1

    def add_to(self, bag: Bag, item: Any) -> None:
        """`append`, or a set's `add`."""
        item = opened(item)
        if bag.kind in SETS and not is_comparable(item):
            item = plain(item)
        if bag.real is None and not bag.readers and (bag.kind not in SETS or is_comparable(item)):
            self.path.spend(work.ITEM)
            bag.add(item)
        else:
            item, real = plain(item), self.changing(bag.plain())
            real.add(item) if bag.kind is set else real.append(item)

    def collected(self, kind: type, items: Any) -> Any:
        """`list(items)`, or a tuple or a set of them."""
        # A set must hash each item as it comes, since the next may be the same object, changed.
        bag = Bag(self, set if kind is set else list, [])
        self.each(items, partial(self.add_to, bag))
        bag.kind = kind
        if kind in SETS:
            is_kept = all(is_comparable(item) for _, item in bag.items)
        else:
            is_kept = any(when is not True or type(item) in DEFERRED for when, item in bag.items)
        return bag if bag.real is None and (is_kept or not bag.items) else bag.plain()

    def length(self, bag: Bag) -> Any:
        present = [when for when, _ in bag.items]
        if bag.kind in SETS and bag.points is not None:
            present = list(bag.points.values())
        elif bag.kind in SETS:
            repeats = (
                some(every([when, self.equal(item, other)]) for when, other in bag.items[:k])
                for k, (_, item) in enumerate(bag.items)
            )
            present = [every([when, negation(k)]) for when, k in zip(present, repeats)]
        ones = (truth_value(self.path, self.known(when)) for when in present)
        return reduce(partial(self.arithmetic, "Add"), ones, 0)

    def quantified(self, is_all: bool, items: Any) -> Any:
        def test(whole: Block, item: Any) -> None:
            truth = self.truth(item)
            self.leave(whole, not is_all, negation(truth) if is_all else truth)

        def loop(whole: Block) -> bool:
            self.each(items, partial(test, whole))
            return is_all

        return self.block(loop)

    def total(self, as_written: Callable[..., Any], items: Any, start: Any = 0) -> Any:
        birth, total = self.time, opened(start)

        def add(item: Any) -> None:
            nonlocal total
            if type(bare(item := opened(item))) in SCALARS and type(bare(total)) in NUMBERS:
                if (when := self.since(birth)) is not True:
                    item = opened(joined(self.path, when, self.arithmetic("Add", 0, item), 0))
                if type(bare(item)) in SCALARS:
                    total = self.arithmetic("Add", total, item)
                    return
            self.commit(birth)
            total = as_written([plain(item)], plain(total))

        self.each(items, add)
        return total

    def extreme(self, builtin: Any, items: Any, key: Take | None, default: dict[str, Any]) -> Any:
        """`builtin` is min or max."""
        birth, found = self.time, list[_Candidate]()

        def note(item: Any) -> None:
            item = opened(item)
            size = item if key is None else opened(key(item))
            if type(bare(size)) in NUMBERS and (not found or type(bare(found[0][2])) in NUMBERS):
                found.append((self.since(birth), item, size))
            else:
                # What is no number may yet change, so it is compared when Python would do so.
                self.commit(birth)
                found[:] = [self._by_branching(builtin, [*found, (True, item, size)])]

        self.each(items, note)
        # Even of the solutions there may be none: `key` may have raised, where no real run was.
        is_any = some(when for when, *_ in found)
        pick = partial(self._least, builtin, found, is_any, key is not None)
        if key is not None:
            is_any = self.path.decide(is_any)
        return self.either(is_any, pick, lambda: builtin((), **default))

    def _by_branching(self, builtin: Any, found: list[_Candidate]) -> _Candidate:
        present = [(True, item, plain(k)) for when, item, k in found if self.path.decide(when)]
        best: _Candidate = builtin(present, key=lambda candidate: candidate[2])
        return best

    def _least(self, builtin: Any, found: list[_Candidate], is_any: Formula, is_keyed: bool) -> Any:
        sizes = [bare(size) for *_, size in found]
        kinds = set(map(type, sizes))
        is_known = kinds.isdisjoint({Symbol, Amount}) and all(k is True for k, *_ in found)
        if is_known or len(found) == 1:
            return builtin(found, key=lambda candidate: bare(candidate[2]))[1]
        tops, bottoms = zip(*[quotient(self.path, size) for size in sizes])
        if any(bottom != bottoms[0] for bottom in bottoms):
            return self._by_branching(builtin, found)[1]
        sign = {min: 1, max: -1}[builtin]
        options = [(when, scaled(sign, top)) for (when, *_), top in zip(found, tops)]
        if is_keyed:
            return found[first_least(self.path, options)][1]
        # A least must have a value even in the runs that do not ask for it.
        form = scaled(sign, self.path.theory.least([*options, (negation(is_any), {})]))

        def work_out() -> Any:
            return plain(self._by_branching(builtin, found)[1])

        least = Symbol(self.path, form, bottoms[0]) if Symbol in kinds else Amount(form, work_out)
        return like([size for *_, size in found], least, work_out)

    def best(self, p: SymbolicInstance, items: Any) -> Any:
        birth, points = self.time, Items()

        def note(item: Any) -> None:
            x = exact_entries(plain(item), "x", p.n)
            points.append((self.since(birth), x))

        self.each(items, note)
        is_any = some(when for when, _ in points)
        points.append((negation(is_any), (0,) * p.n))
        return self.either(is_any, lambda: best_among(p, points, True), lambda: p.best(()))
