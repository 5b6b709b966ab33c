"""Gupta and Saxena's algorithm for packing and partitioning is not exact either.

Pandey and Punnen (arXiv:1509.06305, Section 3) say so, but give no example and do not restate the
algorithm. What is refuted here is our reconstruction: the Saxena-Arora steps, maximising, with D
NSD. Runs with a tie in some LP are left out, so no witness depends on our rule for ties.
"""

from hypothesis import assume

from qspcheck import Instance, claim, saxena_arora
from qspcheck.problem.numbers import Vector
from qspcheck.strategies import packing, partitioning


def untied_answer(p: Instance, start: Vector) -> Vector | None:
    assume(any(p.gradient(start)))
    run = saxena_arora(p, start)
    assume(not run.tied)
    return run.x


@claim(packing(D="nsd", start=True), expect="refuted", source="Gupta and Saxena, reconstructed")
def packing_algorithm_is_optimal(p: Instance, start: Vector) -> bool:
    """The algorithm ends at an optimal pack."""
    x = untied_answer(p, start)
    return x is not None and p.value(x) == p.optimum()


@claim(
    partitioning(D="nsd", start=True), expect="refuted", source="Gupta and Saxena, reconstructed"
)
def partitioning_algorithm_is_optimal(p: Instance, start: Vector) -> bool:
    """The algorithm ends at an optimal partition."""
    x = untied_answer(p, start)
    return x is not None and p.value(x) == p.optimum()
