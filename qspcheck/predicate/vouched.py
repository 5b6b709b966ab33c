"""The short list of code that we vouch for, and the shorter one of what the prover follows.

Whatever is not named here, and is not the user's own source, makes a verdict one of floating point.
"""

import builtins
import sys
import sysconfig
from functools import cache
from pathlib import Path
from types import (
    BuiltinFunctionType,
    FunctionType,
    MethodDescriptorType,
    ModuleType,
    WrapperDescriptorType,
)

from qspcheck.inputs.names import MADE_HERE


def _whole(modules: str) -> dict[str, str | None]:
    """Any other module has the names that it is trusted with."""
    return dict.fromkeys(modules.split())


# These keep exact numbers exact, and cannot tell a symbol from a number unnoticed.
_FOLLOWED = _whole(
    """abc bisect collections dataclasses fractions heapq itertools numbers reprlib typing
    strategies qspcheck.domain qspcheck.strategies
    qspcheck.paper qspcheck.problem qspcheck.running.parameters qspcheck.statement"""
) | {
    "builtins": """abs all any bool classmethod dict divmod enumerate filter frozenset int
        isinstance iter len list map max min next object pow print property range repr reversed
        round set slice sorted staticmethod str sum super tuple zip""",
    "functools": "cache cmp_to_key lru_cache partial reduce total_ordering wraps",
    "hypothesis": "assume event note reject target",
    "math": "ceil comb factorial floor gcd isqrt lcm perm prod sumprod trunc",
    "numpy": "ndindex",
    "operator": """abs add and_ concat contains countOf eq floordiv ge getitem gt iadd ifloordiv
        imod index indexOf invert ipow itemgetter itruediv le lt matmul mod mul ne neg not_ or_ pos
        pow sub truediv truth xor""",
}
# These compute nothing in floats from a number that they are given. Floats of their own are seen.
_KEEPING = _whole(
    """attr attrs concurrent.futures._base concurrent.futures.thread contextlib copy enum functools
    genericpath io json logging networkx.classes nt ntpath numpy.dtypes numpy.random os pathlib
    pickle posix posixpath pprint qspcheck.engines qspcheck.predicate queue random re
    sortedcontainers string sys textwrap thread threading time types warnings"""
) | {
    "builtins": """ascii bin breakpoint bytearray bytes callable chr delattr dir getattr globals
        hasattr hash hex id issubclass locals oct ord setattr type vars""",
    "statistics": "median_high median_low mode",
    "operator": "attrgetter is_ is_not",
    "numpy": "bool dtype errstate iinfo",
}

_OUR_STRATEGIES = Path(__file__).resolve().parents[2] / "strategies"
_STANDARD = {Path(sysconfig.get_path(k)).resolve() for k in ("stdlib", "platstdlib")}
_NEVER_THE_USERS = ("hypothesis", "numpy", "qspcheck")
_MADE_AT_RUN_TIME = 1 << 9
_COMPILED = (MethodDescriptorType, WrapperDescriptorType)
EXTENSION = "an extension"


@cache
def _is_installed(file: str) -> bool:
    path = Path(file).resolve()
    is_in_site = not {"site-packages", "dist-packages"}.isdisjoint(path.parts)
    return is_in_site or not {*_STANDARD, _OUR_STRATEGIES}.isdisjoint(path.parents)


def library_of(module: str | None) -> str | None:
    """The library that a module's name belongs to, or None for a user's own module."""
    top, space = (
        (module or "").partition(".")[0],
        getattr(sys.modules.get(module or ""), "__dict__", {}),
    )
    if MADE_HERE in space or top == "__main__":
        return None
    if top in _NEVER_THE_USERS:
        return top
    file = space.get("__file__") or getattr(sys.modules.get(top), "__file__", None)
    if file is None:
        return top if top in sys.stdlib_module_names else None
    return top if not file.endswith((".py", ".pyc")) or _is_installed(file) else None


def is_users(function: FunctionType) -> bool:
    space = function.__globals__
    return MADE_HERE in space or not library_of(space.get("__name__"))


def _is_stray(kind: type) -> bool:
    """A class of an extension may name no module, or one that looks like the user's."""
    if kind.__module__ == "builtins":
        return bool(kind.__flags__ & _MADE_AT_RUN_TIME)
    return not library_of(str(kind.__module__)) and any(
        isinstance(member, _COMPILED) and member.__objclass__ is kind
        for member in vars(kind).values()
    )


def home_of(thing: object) -> tuple[str, str]:
    """The module and the name of a function or a class. Of other objects, those of their class."""
    kind = type(thing)
    if isinstance(thing, FunctionType):
        home = str(thing.__globals__.get("__name__")), thing.__code__.co_qualname.partition(".")[0]
        inner = home_of(thing.__wrapped__) if hasattr(thing, "__wrapped__") else home
        return inner if library_of(inner[0]) == library_of(home[0]) is not None else home
    owner = getattr(thing, "__self__", None) if kind is BuiltinFunctionType else None
    if isinstance(owner, ModuleType):
        return owner.__name__, getattr(thing, "__name__", "")
    if isinstance(thing, type):
        return EXTENSION if _is_stray(thing) else str(thing.__module__), thing.__name__
    if kind is BuiltinFunctionType:
        if owner is None or not hasattr(owner, getattr(thing, "__name__", "")):
            return str(getattr(thing, "__module__", None) or EXTENSION), ""
        return home_of(owner if isinstance(owner, type) else type(owner))
    if kind.__module__ == "builtins" and hasattr(thing, "__objclass__"):
        return home_of(thing.__objclass__)
    module, name = home_of(kind)
    # A compiled function, or one in its library's own wrapper, says where it was written.
    if callable(thing) and isinstance(written := getattr(thing, "__module__", None), str):
        library = library_of(written)
        if library and module.partition(".")[0] in (library, EXTENSION):
            return written, str(getattr(thing, "__name__", name))
    return module, name


def library_behind(thing: object) -> str | None:
    """That of its `home_of`."""
    return library_of(home_of(thing)[0])


def _is_listed(table: dict[str, str | None], module: str, name: str) -> bool:
    parts = module.lstrip("_").split(".")
    homes = [".".join(parts[:k]) for k in range(1, len(parts) + 1)]
    entries = [table[home] for home in homes if home in table]
    is_named = any(entry is None or name in entry.split() for entry in entries)
    return is_named and library_of(module) is not None


def is_followed(thing: object) -> bool:
    is_error = isinstance(thing, type) and issubclass(thing, Exception)
    return is_error or _is_listed(_FOLLOWED, *home_of(thing))


def is_vouched(thing: object) -> bool:
    module, name = home_of(thing)
    if module == "builtins" and not hasattr(builtins, name):
        return True  # Python's own iterators, views and the like.
    is_error = isinstance(thing, type) and issubclass(thing, BaseException)
    return is_error or is_followed(thing) or _is_listed(_KEEPING, module, name)


def is_generated(function: FunctionType) -> bool:
    """A method that `dataclass`, `NamedTuple` or attrs wrote. It only stores and compares."""
    code, module = function.__code__, str(function.__globals__.get("__name__"))
    is_standard = code.co_qualname.startswith("__create_fn__.") or module.startswith("namedtuple_")
    is_of_attrs = code.co_filename.startswith("<attrs generated")
    return is_of_attrs or (is_standard and code.co_filename == "<string>")
