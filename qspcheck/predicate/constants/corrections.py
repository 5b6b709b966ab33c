"""Holds a module's values against its two reruns, to find what rounding on import has changed.

A value counts only if the run in floats gave it again. The exact run then has what was meant.
"""

import ast
import math
from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction
from types import CellType, FunctionType, ModuleType
from typing import Any

import numpy as np

from qspcheck.inputs.names import MADE_HERE
from qspcheck.predicate.constants.meanings import Meanings
from qspcheck.predicate.constants.rerun import Rerun, Space, is_data, rerun_of
from qspcheck.predicate.exact.arrays import unwrapped
from qspcheck.predicate.exact.border import is_bare_float
from qspcheck.predicate.exact.ranges import range_of
from qspcheck.predicate.holders import CONTAINERS, attributes, items, nested_items
from qspcheck.predicate.source import Source, parsed
from qspcheck.predicate.vouched import home_of, library_of

_NEAR = 1e-6
_EXACT = (int, Fraction, np.integer, np.bool_)
_NO_HOLDERS = (CellType, ModuleType, float, np.generic)
# Their items cannot be paired.
_AS_A_WHOLE = (*_EXACT, str, range, set, frozenset, type(None))


def _may_hang_on_rounding(value: Any) -> bool:
    """A bare float shows that itself, and a library's own object is never exact."""
    is_own = not library_of(home_of(value)[0])
    return is_own or isinstance(value, (*_AS_A_WHOLE, *CONTAINERS, np.ndarray))


def _named(space: Space) -> Space:
    """A claim that a function has made is known by its own name alone."""
    return space | {f"{claim.name} ": claim for claim in space.get(MADE_HERE, ())}


def _shared(*spaces: Space) -> Iterator[tuple[str, list[Any]]]:
    for name, value in spaces[0].items():
        is_data_of_python = name[:2] == "__" and not isinstance(value, FunctionType | staticmethod)
        if not is_data_of_python and name != MADE_HERE and all(name in k for k in spaces):
            yield name, [space[name] for space in spaces]


class Constants:
    """Floats get their meanings by value. Any other number or data is corrected in each holder.

    Where that cannot be done, a copy that meets the holder is not exact. A key below is the id of a
    holder, or a pair: the id of a class, a cell or a module's names, and a name in it.
    """

    def __init__(self) -> None:
        self.meanings = Meanings()
        self.inexact: str | None = None
        """Names a constant that a copy has met, and that may have two values."""
        self._read: set[object] = set()
        self._compared: dict[int, tuple[Any, bool]] = {}
        self._checked: set[object] = set()
        self._exact: dict[object, tuple[str, Any]] = {}
        self._unsure: dict[object, str] = {}
        self._changed: list[str] = []
        self._corrected: str | None = None
        self._has_met_unchecked = False

    def read_module(self, space: Space, text: str | None = None) -> None:
        if (rerun := rerun_of(space, text)).may_round and rerun not in self._read:
            self._read.add(rerun)
            self._hold_against(rerun, {name: (id(space), name) for name in _named(space)})

    def read(self, source: Source) -> None:
        """The body of a function that made this one after the import is read as a module is."""
        function, line = source.function, source.node.lineno
        self.read_module(function.__globals__, source.text)
        if "<locals>" not in source.code.co_qualname or id(function) in self._compared:
            return
        nodes = (k for k in ast.walk(parsed(source.text)) if isinstance(k, ast.FunctionDef))
        makers = [k for k in nodes if k.lineno < line <= (k.end_lineno or 0)]
        cells = dict(zip(source.code.co_freevars, function.__closure__ or ()))
        own = {name: items(cell)[0] for name, cell in cells.items()} | {function.__name__: function}
        if makers and (cells or function.__defaults__ or function.__kwdefaults__):
            rerun = Rerun(function.__globals__ | own, source.text, makers[-1].body)
            rerun.suspects.update(self._changed)
            rerun.begin()
            keys = {name: (id(k), "") for name, k in cells.items() if id(k) not in self._compared}
            if rerun.may_round:
                self._hold_against(rerun, keys | {function.__name__: id(function)})

    def _hold_against(self, rerun: Rerun, keys: dict[str, Any]) -> None:
        spaces = [_named(space) for space in (rerun.space, *map(vars, rerun.modules))]
        for name, values in _shared(*spaces):
            with suppress(RecursionError):
                if name not in keys or self._settle(name, keys[name], *values):
                    continue
            self._unsure[keys[name]] = name
        for name in rerun.suspects & keys.keys():
            if _may_hang_on_rounding(rerun.space[name]):
                self._unsure[keys[name]] = name

    def _settle(self, name: str, key: object, live: Any, plain: Any, exact: Any) -> bool:
        """False if the value differs from what was meant, and cannot be replaced by that."""
        if isinstance(live, _EXACT) and type(live) is type(plain) and live == plain:
            self._checked.add(key)
        if not self._differs(name, live, plain, exact):
            return True
        self._changed.append(name.strip())
        return self._replace(name, key, exact)

    def _replace(self, name: str, key: object, exact: Any) -> bool:
        if not is_data(exact):
            return False
        self._exact[key] = name, exact
        self._checked.update(map(id, nested_items(exact)))
        return True

    def _differs(self, name: str, live: Any, plain: Any, exact: Any) -> bool:
        """In more than its floats."""
        is_shared = live is plain and (plain is exact or callable(live))
        if is_shared or isinstance(live, ModuleType) or type(live).__name__ != type(plain).__name__:
            return False
        if is_bare_float(live) and live == plain:
            ends = range_of(exact := unwrapped(exact))
            if is_near := bool(ends and math.isclose(ends[0], live, rel_tol=_NEAR, abs_tol=_NEAR)):
                self.meanings.learn(float(live), exact)
            return not (is_near or is_bare_float(exact))
        if isinstance(live, _AS_A_WHOLE):
            self._checked.add(id(live))
            return bool(live == plain and np.any(plain != exact))
        if id(live) not in self._compared and len(items(live)) == len(items(plain)):
            self._compared[id(live)] = live, False  # It may hold itself.
            self._compared[id(live)] = live, self._holder_differs(name, live, plain, exact)
        return id(live) in self._compared and self._compared[id(live)][1]

    def _holder_differs(self, name: str, *holders: Any) -> bool:
        live, plain, exact = holders
        parts = list(map(items, holders))
        self._checked.add(id(live))
        if len(parts[0]) != len(parts[2]):
            differs = not is_data(live) or repr(live) == repr(plain)
        elif isinstance(live, CellType):
            differs = not self._settle(name, (id(live), ""), *(k[0] for k in parts))
        elif isinstance(live, FunctionType):
            differs = False in [self._settle(name, id(k[0]), *k) for k in zip(*parts)]
        else:
            differs = True in [self._differs(name, *k) for k in zip(*parts)]
        if not (isinstance(live, type | FunctionType) and library_of(home_of(live)[0])):
            for member, values in _shared(*(dict(attributes(k)) for k in holders)):
                if isinstance(live, type):
                    differs |= not self._settle(f"{name}.{member}", (id(live), member), *values)
                else:
                    differs |= self._differs(name, *values)
        # All empty tuples are one object, so whatever holds this one is replaced in its stead.
        is_shared = type(live) is tuple and not live
        if differs and not is_shared and not self._replace(name, id(live), exact):
            self._unsure[id(live)] = name
        return differs

    def meant(self, value: Any, key: object) -> Any:
        """The value that is held under this key, as it was meant but for its floats."""
        if key in self._exact and not self.inexact:
            self._corrected, value = self._exact[key]
        elif key in self._unsure:
            self._doubt(self._unsure[key])
        elif key not in self._checked and key == id(value):
            self._has_met_unchecked |= not (callable(value) or isinstance(value, _NO_HOLDERS))
        elif key not in self._checked:
            self._has_met_unchecked |= isinstance(value, _EXACT)
        # What no rerun has accounted for may have come from the constant.
        if self._corrected and self._has_met_unchecked:
            self._doubt(self._corrected)
        return value

    def _doubt(self, name: str) -> None:
        names = ", ".join(dict.fromkeys([name.strip(), *self._changed[:3]]))
        self.inexact = self.inexact or f"a constant that was worked out in floats ({names})"
