"""What rounding has had to do with the run that is under way in this thread."""

import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from enum import Enum
from fractions import Fraction
from functools import wraps
from pathlib import PureWindowsPath
from typing import Any, NamedTuple, TypeVar, cast

from qspcheck.predicate.rewriting.compiling import Place, users_place

T = TypeVar("T")


class Reading(Enum):
    """How a comparison of floats is answered."""

    AS_WRITTEN = "as Python answers it"
    TIED = "as a tie, if only rounding parts its sides"
    CAUTIOUS = "each way in turn, if a solver's tolerance could part its sides"


class Note(NamedTuple):
    what: str
    place: Place | None

    def __str__(self) -> str:
        if self.place is None:
            return self.what
        return f"{self.what}, at {PureWindowsPath(self.place[0]).name}:{self.place[1]}"


def _hashes_alike(item: Any) -> bool:
    """Whether its hash is the same in every process."""
    item = item.item() if hasattr(type(item), "item") else item  # One of numpy's scalars.
    if type(item) in (tuple, frozenset):
        return all(map(_hashes_alike, item))
    return type(item) in (int, bool, Fraction)


class FloatsRefused(BaseException):
    """Ends a run that may not use floats. Not an Exception, which the predicate might swallow."""


class Notes:
    """How one run reads its floats, and what it has met."""

    size: float | None = None
    """That of the instance's numbers. Without it, the run may not use floats."""
    reading = Reading.AS_WRITTEN
    turned: tuple[int, ...] = ()
    """The close calls that go against their first answer, counted from 1."""
    floats: Note | None = None
    """The first code to run that we do not vouch for."""
    close_calls: Sequence[Note] = ()
    is_lost = False
    """Whether there was a close call that cannot be tried both ways."""
    decided = 0
    """The number of close calls that can."""
    shift: tuple[bool, bool] | None = None
    """How estimates are moved as they go into a library. It is decided once in a run."""
    obstacles: frozenset[str] = frozenset()
    """What the function did that numpy or Python does not promise to do in the same way."""


class Rounding(threading.local):
    def __init__(self) -> None:
        self.notes = Notes()
        """Those of the run that is under way."""

    @property
    def is_cautious(self) -> bool:
        return self.notes.reading is Reading.CAUTIOUS

    @contextmanager
    def taking(self, notes: Notes) -> Iterator[Notes]:
        outer, self.notes = self.notes, notes
        try:
            yield notes
        finally:
            self.notes = outer

    @contextmanager
    def aside(self) -> Iterator[None]:
        """For work whose close calls cannot be tried both ways."""
        before = len(self.notes.close_calls)
        try:
            yield
        finally:
            self.notes.is_lost |= len(self.notes.close_calls) > before

    def carried(self, function: Callable[..., T]) -> Callable[..., T | None]:
        """The function as a part of this thread's run, in whichever thread it is called."""
        home = vars(self)

        @wraps(function)
        def called(*arguments: Any, **named: Any) -> T | None:
            if vars(self) is home:
                return function(*arguments, **named)
            with self.taking(home["notes"]), self.aside():  # Threads keep no order.
                try:
                    return function(*arguments, **named)
                except Exception:
                    raise
                except BaseException:
                    # It was meant to end the whole run, which only the run's own thread can.
                    self.note_close_call("a thread was cut short")
                    return None

        return called

    def leave_exact(self, library: str) -> None:
        notes = self.notes
        notes.floats = notes.floats or Note(library, users_place())
        if notes.size is None:
            raise FloatsRefused

    def note_close_call(self, what: str, is_lost: bool = False) -> None:
        notes = self.notes
        notes.is_lost |= is_lost
        # Most runs have none, so the list is made late.
        notes.close_calls = close_calls = cast(list[Note], notes.close_calls or [])
        close_calls.append(Note(what, users_place()))

    def note_obstacle(self, what: str) -> None:
        self.notes.obstacles |= {what}

    def note_order(self, items: Any) -> None:
        """The run goes through these items, which may be a set."""
        is_set = type(items) in (set, frozenset)
        if is_set and len(items) > 1 and not all(map(_hashes_alike, items)):
            self.note_obstacle("goes through a set whose order may differ in another run")

    def turns(self, what: str) -> bool:
        """Whether, in this run, a close call goes against its first answer."""
        self.note_close_call(what)
        self.notes.decided += 1
        return self.notes.decided in self.notes.turned


ROUNDING = Rounding()
