"""Property-based verification of claims about quadratic set covering, packing and partitioning."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from qspcheck.problem.algorithm import saxena_arora as saxena_arora
    from qspcheck.problem.definite import is_psd as is_psd
    from qspcheck.problem.general_lp import solve_lp as solve_lp
    from qspcheck.problem.instance import Case as Case
    from qspcheck.problem.instance import Instance as Instance
    from qspcheck.problem.model import Model as Model
    from qspcheck.problem.polyhedra import facets as facets
    from qspcheck.running.direct import check as check
    from qspcheck.running.direct import replay as replay
    from qspcheck.statement import claim as claim
    from qspcheck.statement import worst_case as worst_case

__version__ = "0.4.0"
_HOMES = {
    "Case": "problem.instance",
    "Instance": "problem.instance",
    "Model": "problem.model",
    "check": "running.direct",
    "claim": "statement",
    "facets": "problem.polyhedra",
    "is_psd": "problem.definite",
    "replay": "running.direct",
    "saxena_arora": "problem.algorithm",
    "solve_lp": "problem.general_lp",
    "worst_case": "statement",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    # Every pytest run loads our plugin, and must not pay for numpy and Hypothesis.
    if name not in _HOMES:
        raise AttributeError(f"module 'qspcheck' has no attribute {name!r}")
    globals()[name] = getattr(import_module(f"qspcheck.{_HOMES[name]}"), name)
    return globals()[name]
