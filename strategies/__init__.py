"""Domains: which instances a claim ranges over, and how to draw and list them."""

import sys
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

# `qspcheck.strategies` may have loaded this package first. Both names give the same objects.
_loaded = sys.modules.get("qspcheck._strategies")
if TYPE_CHECKING or _loaded is None or __name__ == _loaded.__name__:
    from .domains import Domain, covering, knapsack, packing, partitioning, unconstrained
    from .variables import matrix, number, vector
else:
    globals().update({name: getattr(_loaded, name) for name in __all__})
