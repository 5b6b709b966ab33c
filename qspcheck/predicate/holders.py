"""What an object holds: its items, its attributes, or a function's defaults and closure."""

from collections import deque
from contextlib import suppress
from functools import cache, partial
from itertools import chain
from types import CellType, FunctionType, MemberDescriptorType, MethodType
from typing import Any

import numpy as np

ABSENT = object()
CACHE = type(cache(len))
CONTAINERS: tuple[Any, ...] = (tuple, frozenset, list, set, deque, dict)


def attributes(owner: object) -> list[tuple[str, Any]]:
    # A generator's steps count as work, so a run would hang on how many names its module has.
    found = [*getattr(owner, "__dict__", {}).items()]
    for base in type(owner).__mro__:
        for name, slot in vars(base).items() if "__slots__" in vars(base) else ():
            with suppress(AttributeError):
                if isinstance(slot, MemberDescriptorType):
                    found.append((name, slot.__get__(owner)))
    return found


def items(holder: Any) -> list[Any]:
    """All but its attributes."""
    match holder:
        case CellType():
            with suppress(ValueError):
                return [holder.cell_contents]
            return [ABSENT]
        case FunctionType():
            return [holder.__defaults__, holder.__kwdefaults__, *(holder.__closure__ or ())]
        case partial():
            return [holder.func, holder.args, holder.keywords]
        case MethodType():
            return [holder.__func__, holder.__self__]
        case property():
            return [holder.fget, holder.fset, holder.fdel]
        case np.ndarray():
            return list(getattr(holder, "entries", holder).ravel().tolist())  # Or one of ours.
        case dict():
            return list(chain(*dict.items(holder)))
        case CACHE() | classmethod() | staticmethod():
            return [holder.__wrapped__]
    # By the base's own method, since a class of the user's may have another.
    return next(([*base.__iter__(holder)] for base in CONTAINERS if isinstance(holder, base)), [])


def contents(holder: Any) -> list[Any]:
    return items(holder) + [value for _, value in attributes(holder)]


def nested_items(value: Any) -> list[Any]:
    """The value and its items at every depth, each once."""
    found = {id(value): value}
    for holder in (pending := [value]):
        new = {id(k): k for k in items(holder) if id(k) not in found}
        found |= new
        pending += new.values()
    return pending
