"""The base of each object that takes the place of a real one, and must not be told from it."""

from collections.abc import Sequence
from typing import Any, NoReturn

from qspcheck.engines.prove.symbolic.path import Path


class StandIn:
    """Whatever a subclass does not offer ends the run, and so the proof."""

    _path: Path
    _stands_for: str

    def _refuse(self, *_: object) -> NoReturn:
        self._path.abandon(f"the predicate uses {self._stands_for} in a way that is not followed")

    __repr__ = __str__ = __format__ = __reduce_ex__ = __hash__ = __eq__ = _refuse

    @property  # type: ignore[misc]
    def __class__(self) -> type:
        self._refuse()

    def __setattr__(self, name: str, value: object) -> None:
        # What it stands for is frozen.
        if name[0] != "_":
            self._refuse()
        object.__setattr__(self, name, value)

    def __getattr__(self, name: str) -> Any:
        self._path.abandon(f"the predicate uses .{name} of {self._stands_for}")


# Registered so that a `match` on a sequence asks for its length, and does not just pass it over.
@Sequence.register
class SequenceStandIn(StandIn):
    """In place of a tuple."""

    def __getitem__(self, index: Any) -> Any:
        self._refuse()

    __contains__ = __iter__ = __reversed__ = __len__ = StandIn._refuse
    __add__ = __radd__ = __mul__ = __rmul__ = __lt__ = __le__ = __gt__ = __ge__ = StandIn._refuse
