"""Greedy stays within 1 + 1/2 + ... + 1/d of the optimum when row i must be covered b[i] times.

Here d is the most ones in a column, and a column may be taken once. Greedy keeps taking the unused
column that costs least for each of its rows that is still short.

G. Dobson, "Worst-case analysis of greedy heuristics for integer programming with nonnegative data",
Mathematics of Operations Research 7 (1982), 515-531.
"""

from fractions import Fraction

from qspcheck import Instance, claim
from qspcheck.problem.numbers import dot
from qspcheck.strategies import covering


@claim(covering(c="positive", D="zero", b="integer"), source="Dobson (1982)")
def greedy_multicover_is_within_harmonic(p: Instance) -> bool:
    """Greedy costs at most H(d) times the optimum, where the largest column has d ones."""
    x = [0] * p.n
    while short := [row for row, demand in zip(p.A, p.b) if dot(row, x) < demand]:
        gain = [sum(column) for column in zip(*short)]
        useful = [j for j in range(p.n) if gain[j] and not x[j]]
        x[min(useful, key=lambda j: Fraction(p.c[j], gain[j]))] = 1
    d = max(sum(column) for column in zip(*p.A))
    return p.value(x) <= sum(Fraction(1, k) for k in range(1, int(d) + 1)) * p.optimum()
