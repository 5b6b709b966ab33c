"""The domains, under a name that a user's own `strategies` module cannot hide.

Their code is the `strategies` package that lies beside this one. It is loaded from there.
"""

import sys
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path
from types import ModuleType
from typing import TYPE_CHECKING

__all__ = [
    "Domain",
    "covering",
    "knapsack",
    "matrix",
    "number",
    "packing",
    "partitioning",
    "unconstrained",
    "vector",
]

_HOME = Path(__file__).resolve().parents[1] / "strategies" / "__init__.py"
_PRIVATE_NAME = "qspcheck._strategies"


def _package() -> ModuleType:
    for name in (_PRIVATE_NAME, "strategies"):
        origin = getattr(sys.modules.get(name), "__file__", None)
        if origin is not None and Path(origin).resolve() == _HOME:
            return sys.modules[name]
    # Not under its own name, which a module of the user's may yet want.
    spec = spec_from_file_location(_PRIVATE_NAME, _HOME)
    if spec is None or spec.loader is None or not _HOME.exists():
        raise ImportError(f"qspcheck's domains are missing from {_HOME.parent}; install it again")
    sys.modules[_PRIVATE_NAME] = package = module_from_spec(spec)
    spec.loader.exec_module(package)
    return package


if TYPE_CHECKING:
    from strategies import (
        Domain,
        covering,
        knapsack,
        matrix,
        number,
        packing,
        partitioning,
        unconstrained,
        vector,
    )
else:
    globals().update({name: getattr(_package(), name) for name in __all__})
