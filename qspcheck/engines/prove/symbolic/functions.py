"""The functions that need plain numbers, and what a symbolic run calls in their place."""

from collections.abc import Iterable
from fractions import Fraction
from functools import partial
from itertools import chain
from operator import mul
from typing import Any

from qspcheck.engines import work
from qspcheck.engines.prove.symbolic import algorithm, convex, general_lp
from qspcheck.engines.prove.symbolic.instance import build
from qspcheck.engines.prove.symbolic.path import Path
from qspcheck.engines.prove.symbolic.symbol import Symbol, exact_or_symbol, plain_or_symbol
from qspcheck.predicate.exact.arrays import unwrapped
from qspcheck.problem.algorithm import saxena_arora
from qspcheck.problem.definite import is_psd
from qspcheck.problem.general_lp import Program, solve_lp
from qspcheck.problem.instance import Instance
from qspcheck.problem.model import Model
from qspcheck.problem.numbers import dot, listed
from qspcheck.problem.polyhedra import HullTooLarge, facets


class _Model(Model):
    def __init__(self, path: Path, name: str | None = None) -> None:
        super().__init__(name)
        self._path = path

    def _read(self, entry: object, place: str) -> Any:
        return exact_or_symbol(entry, place)

    def _solve_program(self, program: Program) -> Any:
        return general_lp.solved(self._path, program)


def _facets(path: Path, points: object) -> Any:
    rows = [listed(x, "a point", "a list") for x in listed(points, "points", "a list of points")]
    if Symbol in map(type, map(unwrapped, chain(*rows))):
        path.abandon("the predicate asks for the facets of unknown points")
    path.spend(work.REGION * len(rows))
    try:
        return facets(rows)
    except HullTooLarge:
        # The prover may be past the domain's limits, where that is no fault of the claim's.
        path.abandon("the predicate asks for a hull that is too large")


def _fraction(*parts: Any, **named: Any) -> Any:
    parts = tuple(map(unwrapped, parts))
    if Symbol not in map(type, parts) or named or len(parts) > 2:
        return Fraction(*parts, **named)
    return parts[0] if len(parts) == 1 else parts[0] / parts[1]


def _dot(u: Iterable[Any], v: Iterable[Any]) -> Any:
    return plain_or_symbol(unwrapped(sum(map(mul, u, v))))


_ON_A_PATH: dict[int, Any] = {
    id(Instance): build,
    id(Model): _Model,
    id(facets): _facets,
    id(is_psd): convex.is_psd,
    id(solve_lp): general_lp.solve_lp,
}


def symbolic_version(path: Path, function: Any) -> Any:
    """If one is called in some other way, a Symbol refuses it, and the path is abandoned."""
    if id(function) in _ON_A_PATH:
        return partial(_ON_A_PATH[id(function)], path)
    if function is saxena_arora:
        return algorithm.saxena_arora
    return _fraction if function is Fraction else _dot if function is dot else function
