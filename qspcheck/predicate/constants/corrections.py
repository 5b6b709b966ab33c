"""Holds a module's two reruns against each other, to find what rounding on import has changed."""

import gc
import math
from collections.abc import Iterable
from fractions import Fraction
from types import CellType, FunctionType, ModuleType
from typing import Any

import numpy as np

from qspcheck.inputs.names import MADE_HERE
from qspcheck.predicate.constants.meanings import Meanings
from qspcheck.predicate.constants.rerun import MARKED, Rerun, Space, is_data, own_contents, rerun_of
from qspcheck.predicate.exact import calls
from qspcheck.predicate.exact.arrays import unwrapped
from qspcheck.predicate.exact.border import is_bare_float
from qspcheck.predicate.exact.ranges import ends_of, is_estimate
from qspcheck.predicate.holders import ABSENT, attributes, items, nested_items
from qspcheck.predicate.vouched import library_behind
from qspcheck.statement import Claim

_NEAR = 1e-6
_MAX_DEPTH = 12
_ATOMS = (int, Fraction, np.integer, np.bool_, str, range, type(None))


def _claims_too(space: Space) -> Space:
    """A claim that a function has made may be bound to no name."""
    return {claim.name: claim for claim in space.get(MADE_HERE, ())} | space


def _is_repeated(live: Any, plain: Any) -> bool:
    """Whether the run in floats gave this value again. Of an object, only the size is compared."""
    if not is_data(live):
        return len(items(live)) == len(items(plain))
    try:
        return repr(live) == repr(plain)
    except ValueError:  # Python refuses to write out a very long number.
        return bool(live == plain)


def _public_data(owner: object) -> dict[str, str]:
    return {name: repr(k) for name, k in attributes(owner) if name[0] != "_" and is_data(k)}


def _parts(value: Any) -> list[Any]:
    """What it holds, and of a function or a class also which one it is."""
    parts = own_contents(value)
    if isinstance(value, FunctionType):
        return [value.__name__, value.__code__.co_firstlineno, *parts]
    if callable(value) and hasattr(value, "__name__"):
        return [value.__name__, getattr(value, "__self__", None), *parts]
    # A slice or an itemgetter shows its numbers only to the collector.
    is_opaque = not (parts or is_data(value)) and library_behind(value)
    return gc.get_referents(value) if is_opaque else parts


def _may_hold_a_number(value: object) -> bool:
    """A float need not count, as all its holders agree."""
    return not (callable(value) or isinstance(value, float | str | ModuleType | CellType | None))


class Constants:
    """A float gets its meaning by value. Other data is corrected under each name that it has.

    A copy is not exact if it meets a name that cannot be corrected, such as that of a class, or
    both a corrected name and a value that no rerun accounts for.
    """

    def __init__(self) -> None:
        self.meanings = Meanings()
        self.inexact: str | None = None
        """Names a constant that a copy has met, and that may have two values."""
        self._read: set[Rerun] = set()
        self._meant: dict[tuple[int, str], Any] = {}
        """By the id of a module's names and a name. ABSENT if it cannot be told."""
        self._changed: list[str] = []
        self.has_corrected = self._has_met_unknown = False

    def _agree(self, plain: Any, exact: Any, depth: int = 0) -> bool:
        """Whether they differ only in their floats, whose meanings are learnt."""
        exact = unwrapped(exact)
        if is_bare_float(plain):
            ends = () if is_estimate(exact) else ends_of(exact)
            if is_near := bool(ends and math.isclose(ends[0], plain, rel_tol=_NEAR, abs_tol=_NEAR)):
                self.meanings.learn(float(plain), exact)
            return is_near or is_bare_float(exact)
        if isinstance(plain, _ATOMS) or (isinstance(plain, set | frozenset) and is_data(plain)):
            return bool(np.all(plain == exact))
        if plain is exact or depth > _MAX_DEPTH or isinstance(plain, ModuleType):
            return True
        if isinstance(exact, FunctionType) and exact.__globals__ is vars(calls):
            return True  # The exact run gives a library such a function in the place of any other.
        first, second = _parts(plain), _parts(exact)
        if len(first) != len(second) or isinstance(plain, set | frozenset):
            return len(first) == len(second)
        return False not in [self._agree(a, b, depth + 1) for a, b in zip(first, second)]

    def _meanings_in(self, rerun: Rerun) -> Space:
        """The value that each name was meant to have, as far as the reruns tell."""
        live, plain, exact = map(_claims_too, (rerun.space, *map(vars, rerun.modules)))
        meant = {k: ABSENT for k in rerun.rounded & live.keys() if not is_bare_float(live[k])}
        for name in filter(live.__contains__, plain):
            if name.startswith(("__", MADE_HERE)) or name not in exact:
                continue
            value, is_touched = live[name], name in rerun.touched
            is_repeated = _is_repeated(value, plain[name])
            is_repeated &= not is_touched or _public_data(value) == _public_data(plain[name])
            if not self._agree(plain[name], exact[name]):
                self._changed.append(name)
                meant[name] = exact[name] if is_repeated and is_data(exact[name]) else ABSENT
            elif is_repeated:
                meant[name] = value
            elif is_bare_float(plain[name]):
                meant.pop(name, None)  # It was set anew, as a record is.
            elif is_touched:
                meant[name] = ABSENT
        # A parameter of pytest's has no name to be corrected under, but its floats get a meaning.
        self._agree(*(getattr(module, MARKED) for module in rerun.modules))
        return meant

    def read(self, space: Space, text: str | None = None) -> None:
        """A module's names, before any of them is copied."""
        if (rerun := rerun_of(space, text)).may_round and rerun not in self._read:
            self._read.add(rerun)
            self._meant |= {(id(space), k): v for k, v in self._meanings_in(rerun).items()}

    def meant(self, space: Space, name: str, value: Any) -> Any:
        """The value of a module's name as it was meant, but for its floats."""
        key = id(space), name
        # These can reach a constant whose name no code mentions.
        is_reflection = any(value is k for k in (getattr, globals, vars))
        if self._meant.get(key) is ABSENT or (is_reflection and self._changed):
            self._doubt(name)
        elif key in self._meant and name in self._changed and not self.inexact:
            self.has_corrected, value = True, self._meant[key]
        self._meet([] if key in self._meant or value is ABSENT else [value])
        return value

    def meet_function(self, function: object) -> None:
        """What it holds itself, such as a parameter's value, is reached under no name."""
        self._meet(k for k in nested_items(function) if type(k) not in (tuple, list, dict))

    def _meet(self, unknown: Iterable[object]) -> None:
        self._has_met_unknown |= any(map(_may_hold_a_number, unknown))
        if self.has_corrected and self._has_met_unknown:
            self._doubt(self._changed[0])

    def meet_claim(self, claim: Claim) -> None:
        """Its defaults, its closure or its domain may hold a constant."""
        if claim.name in self._changed:
            self._doubt(claim.name)

    def _doubt(self, name: str) -> None:
        names = ", ".join(dict.fromkeys([name, *self._changed[:3]]))
        self.inexact = self.inexact or f"a constant that was worked out in floats ({names})"
