"""A copy for runs on stand-ins, which must leave none where a plain run could find it."""

from collections.abc import Sequence
from operator import is_
from typing import Any

from qspcheck.predicate.copying.exact_copy import ExactCopy
from qspcheck.predicate.holders import contents


def _is_same(first: Sequence[Any], second: Sequence[Any]) -> bool:
    return len(first) == len(second) and all(map(is_, first, second))


class PrivateCopy(ExactCopy):
    """It has lists and dicts of its own. It shares a set, as a new one could have another order."""

    shared = (tuple, frozenset, set)
    _state: Sequence[Any] = ()
    _has_changed = False

    def _contents(self) -> list[Any]:
        return [value for holder in self._holders for value in contents(holder)]

    def _take_in(self, value: Any) -> Any:
        self._has_changed |= not _is_same(self._contents(), self._state)
        made = super()._take_in(value)
        self._state = self._contents()
        self._sets = [held for _, held in self._copies.values() if isinstance(held, set)]
        return made

    def save_sets(self) -> None:
        self._saved = [(shared, list(shared)) for shared in self._sets]

    def undo_changes(self) -> bool:
        """Whether a call has kept anything. No stand-in is left in a set."""
        has_changed = self._has_changed or not _is_same(self._contents(), self._state)
        for shared, before in self._saved:
            if not _is_same(list(shared), before):
                shared.clear()
                shared.update(before)
                has_changed = True
        return has_changed
