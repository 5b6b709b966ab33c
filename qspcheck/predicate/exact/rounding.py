"""What rounding has had to do with the run that is under way in this thread."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from enum import Enum
from fractions import Fraction
from functools import wraps
from pathlib import PureWindowsPath
from typing import Any, NamedTuple, TypeVar

from qspcheck.predicate.rewriting.compiling import Place, users_place

T = TypeVar("T")

_FINDINGS = ("is_touched", "floats", "is_lost", "obstacle", "has_sorted_a_tie")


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
    if isinstance(item, tuple | frozenset):
        return type(item) in (tuple, frozenset) and all(map(_hashes_alike, item))
    return type(item) in (int, bool, Fraction)


class FloatsRefused(BaseException):
    """Ends a run that may not use floats. Not an Exception, which the predicate might swallow."""


class Notes:
    """How one run reads its floats, and what it has met."""

    def __init__(self) -> None:
        self.begin()

    def begin(
        self,
        size: float | None = None,
        reading: Reading = Reading.AS_WRITTEN,
        script: list[bool] | None = None,
    ) -> None:
        """`size` is that of the instance's numbers. Without it, the run may not use floats.

        `script` says which close calls go against their first answer. The run makes it longer.
        """
        self.size, self.reading = size, reading
        self.is_touched = False
        """Whether any of the following is set."""
        self.floats: Note | None = None
        """The first code that we do not vouch for."""
        self.close_calls: list[Note] = []
        self.is_lost = False
        """Whether there was a close call that cannot be tried both ways."""
        self.obstacle: str | None = None
        """What the function did that numpy or Python does not promise to do in the same way."""
        self.has_sorted_a_tie = False
        self._script, self._decided = [] if script is None else script, 0
        self._shift: tuple[bool, bool] | None = None

    @property
    def has_followed_script(self) -> bool:
        return not self.is_lost and self._decided == len(self._script)

    def last_turned(self) -> Note | None:
        """The close call that this run was the first to turn, or else its last."""
        turned = [note for note, is_turned in zip(self.close_calls, self._script) if is_turned]
        return next(reversed(turned if turned and not self.is_lost else self.close_calls), None)


class Rounding(Notes, threading.local):
    """The notes of the run that is under way. Between runs they are blank."""

    def end(self) -> Notes:
        notes = object.__new__(Notes)
        vars(notes).update(vars(self))
        self.begin()
        return notes

    @contextmanager
    def apart(self) -> Iterator[None]:
        """For work of our own in the middle of a run."""
        run = dict(vars(self))
        self.begin()
        try:
            yield
        finally:
            vars(self).update(run)

    def carried(self, function: Callable[..., T]) -> Callable[..., T | None]:
        """The function as a part of this thread's run, in whichever thread it is called."""
        run = vars(self)

        @wraps(function)
        def called(*arguments: Any, **named: Any) -> T | None:
            if vars(self) is run:
                return function(*arguments, **named)
            with self.apart():
                self.begin(run["size"], run["reading"])
                try:
                    return function(*arguments, **named)
                except Exception:
                    raise
                except BaseException:
                    # It was meant to end the whole run, which only the run's own thread can.
                    self.note_close_call("a thread was cut short")
                    return None
                finally:
                    # Threads keep no order, so their close calls cannot be tried both ways.
                    self.is_lost |= bool(self.close_calls)
                    run["close_calls"].extend(self.close_calls)
                    for name in _FINDINGS:
                        if found := getattr(self, name):
                            run[name] = run[name] or found

        return called

    def leave_exact(self, library: str) -> None:
        if self.floats is None:
            self.is_touched, self.floats = True, Note(library, users_place())
        if self.size is None:
            raise FloatsRefused

    def note_close_call(self, what: str, is_lost: bool = False) -> None:
        self.is_touched = True
        self.is_lost |= is_lost
        self.close_calls.append(Note(what, users_place()))

    def note_obstacle(self, what: str) -> None:
        self.is_touched, self.obstacle = True, self.obstacle or what

    def note_order(self, items: Any) -> None:
        """The run goes through these items, which may be a set."""
        is_set = type(items) in (set, frozenset)
        if is_set and len(items) > 1 and not all(map(_hashes_alike, items)):
            self.note_obstacle("goes through a set whose order may differ in another run")

    def turns(self, what: str) -> bool:
        """Whether, in this run, a close call goes against its first answer."""
        self.note_close_call(what)
        if self._decided == len(self._script):
            self._script.append(False)
        self._decided += 1
        return self._script[self._decided - 1]

    def shift(self, what: str) -> tuple[bool, bool]:
        """One of four choices, which is made once in a run."""
        if self._shift is None:
            self._shift = self.turns(what), self.turns(what)
        return self._shift


ROUNDING = Rounding()
