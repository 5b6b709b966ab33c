"""A solved LP or QP as the predicate sees it, whichever way the prover solves it."""

from typing import Any

from qspcheck.engines.prove.symbolic.path import Path
from qspcheck.engines.prove.symbolic.replay import for_predicate
from qspcheck.engines.prove.symbolic.stand_in import StandIn


def answer(name: str, status: str = "optimal") -> property:
    """The solver's attribute, which is None under any other status."""

    def read(self: "Solved") -> Any:
        if self.status != status:
            return None
        found = getattr(self._solver, name, None)
        return self._refuse() if found is None else for_predicate(found)

    return property(read)


class Solved(StandIn):
    """The solver is asked only for what applies. What it does not give is not followed."""

    x, ray = answer("x"), answer("ray", "unbounded")

    def __init__(self, path: Path, solver: Any) -> None:
        self._path, self._solver = path, solver

    @property
    def status(self) -> Any:
        return self._solver.status


class SolvedRelaxation(Solved):
    _stands_for = "a solved LP or relaxation"
    value, multipliers = answer("value"), answer("multipliers")
