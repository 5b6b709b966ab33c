"""Twelve claims from the literature, six true and six overstated.

They were written by a model, with sources from memory. Each false one overstates a theorem or drops
one of its premises, so its source is that of the true result. textbook_claims.json has a
counterexample to each of those, found without the engines. It is not always a smallest one.
"""

from collections.abc import Sequence
from fractions import Fraction
from itertools import combinations

import numpy as np
from hypothesis import assume

from qspcheck import Instance, Model, claim, facets
from qspcheck.problem.numbers import Number, Vector
from qspcheck.strategies import covering, number, packing, partitioning, unconstrained, vector


def flipped(x: Sequence[int], j: int) -> list[int]:
    return [1 - v if k == j else v for k, v in enumerate(x)]


def minimisers(p: Instance) -> list[tuple[int, ...]]:
    best = p.optimum()
    return [x for x in p.solutions() if p.value(x) == best]


def largest_column(p: Instance) -> Number:
    return max(sum(column) for column in zip(*p.A))


@claim(
    covering(c="nonnegative", D="zero"),
    source="Bar-Yehuda and Even (1981), A linear-time approximation algorithm for the weighted "
    "vertex cover problem",
)
def primal_dual_cover_is_within_frequency(p: Instance) -> bool:
    """Raising each row's price in turn, the columns paid in full cost at most f optima."""
    unpaid = list(p.c)
    for row in p.A:
        price = min(cost for cost, a in zip(unpaid, row) if a)
        unpaid = [cost - price * a for cost, a in zip(unpaid, row)]
    x = tuple(1 if cost == 0 else 0 for cost in unpaid)
    f = max(sum(row) for row in p.A)
    return x in p.solutions() and p.value(x) <= f * p.optimum()


@claim(
    packing(c="nonnegative", D="zero"),
    source="Füredi, Kahn and Seymour (1993), On the fractional matching polytope of a hypergraph",
)
def set_packing_gap_is_bounded_by_column_size(p: Instance) -> bool:
    """With at most k ones in a column, the LP is worth at most k - 1 + 1/k times the best pack."""
    k, bound = largest_column(p), p.relaxation().value
    return bound is not None and bound <= (k - 1 + Fraction(1, k)) * p.optimum()


@claim(covering(D="zero"), source="Edmonds and Fulkerson (1970), Bottleneck extrema")
def bottleneck_cover_equals_bottleneck_row(p: Instance) -> bool:
    """The least top cost in a prime cover is the greatest bottom cost in a row."""
    over_covers = min(max(cost for cost, v in zip(p.c, x) if v) for x in p.primes())
    over_rows = max(min(cost for cost, a in zip(p.c, row) if a) for row in p.A)
    return over_covers == over_rows


@claim(
    unconstrained(D="submodular"),
    forall={"discount": vector("columns", low=0)},
    source="Topkis (1978), Minimizing a submodular function on a lattice",
)
def discounts_only_enlarge_submodular_minimisers(p: Instance, discount: Vector) -> bool:
    """The union of a minimiser before a discount and one after it is a minimiser after it."""
    cheaper = p.replace(c=[cost - off for cost, off in zip(p.c, discount)])
    after = minimisers(cheaper)
    return all(tuple(map(max, x, y)) in after for x in minimisers(p) for y in after)


@claim(
    unconstrained(D="nonnegative"),
    source="Buchbinder, Feldman, Naor and Schwartz (2012), A tight linear time "
    "(1/2)-approximation for unconstrained submodular maximization",
)
def double_greedy_gets_a_third(p: Instance) -> bool:
    """If the gain -value is submodular and nonnegative, double greedy gets 1/3 of its maximum."""

    def gain(x: Sequence[int]) -> Number:
        return -p.value(x)

    low, high = [0] * p.n, [1] * p.n
    assume(all(gain(x) >= 0 for x in p.solutions()))
    for j in range(p.n):
        if gain(flipped(low, j)) - gain(low) >= gain(flipped(high, j)) - gain(high):
            low = flipped(low, j)
        else:
            high = flipped(high, j)
    return 3 * gain(low) >= -p.optimum()


@claim(
    covering(A="graph", c="positive", D="zero"),
    source="Clarkson (1983), A modification of the greedy algorithm for vertex cover",
)
def clarkson_greedy_is_within_two(p: Instance) -> bool:
    """Greedy by weight over degree is within 2, if each pick charges that ratio to neighbours."""
    edges = [{j for j in range(p.n) if row[j]} for row in p.A]
    weight, x = list(p.c), [0] * p.n
    while edges:
        degree = [sum(j in edge for edge in edges) for j in range(p.n)]
        ratio = {j: weight[j] * Fraction(1, degree[j]) for j in range(p.n) if degree[j]}
        pick = min(ratio, key=lambda j: ratio[j])
        for edge in edges:
            if pick in edge:
                for j in edge:
                    weight[j] -= ratio[pick]
        x[pick] = 1
        edges = [edge for edge in edges if pick not in edge]
    return p.value(x) <= 2 * p.optimum()


@claim(
    covering(A="graph", c="positive", D="zero"),
    expect="refuted",
    source="Savage (1982), Depth-first search and the vertex cover problem, for unit weights",
)
def best_depth_first_cover_is_within_two(p: Instance) -> bool:
    """In a connected graph, some root's depth-first tree has inner vertices within 2 by weight."""

    def search(j: int, seen: set[int], inner: list[int]) -> list[int]:
        seen.add(j)
        for k in range(p.n):
            if k not in seen and any(row[j] and row[k] for row in p.A):
                inner[j] = 1
                search(k, seen, inner)
        return inner

    reached: set[int] = set()
    search(0, reached, [0] * p.n)
    assume(len(reached) == p.n)
    return p.best([search(root, set(), [0] * p.n) for root in range(p.n)]) <= 2 * p.optimum()


@claim(
    packing(c="nonnegative", D="nonpositive"),
    expect="refuted",
    source="Fisher, Nemhauser and Wolsey (1978), An analysis of approximations for maximizing "
    "submodular set functions II, which has 1/3",
)
def greedy_submodular_matching_gets_half(p: Instance) -> bool:
    """With at most two ones in a column and a monotone profit, greedy gets half the optimum."""
    assume(largest_column(p) <= 2)
    everything = [1] * p.n
    assume(all(p.value(flipped(everything, j)) <= p.value(everything) for j in range(p.n)))
    packs, x = set(p.solutions()), [0] * p.n
    while larger := [flipped(x, j) for j in range(p.n) if not x[j] and (*flipped(x, j),) in packs]:
        x = max(larger, key=p.value)
    return 2 * p.value(x) >= p.optimum()


@claim(
    partitioning(c="positive", D="zero"),
    forall={"penalty": number(low=0)},
    expect="refuted",
    source="Lucas (2014), Ising formulations of many NP problems, where a penalty above the "
    "largest profit serves for set packing",
)
def twice_the_largest_profit_is_penalty_enough(p: Instance, penalty: Number) -> bool:
    """With a penalty above twice each profit, cx - penalty |Ax - 1|^2 peaks at the optimum."""
    assume(penalty > 2 * max(p.c))
    A, c = np.array(p.A), np.array(p.c)
    points = [np.array(x) for x in np.ndindex(*[2] * p.n)]
    peak = max(c @ x - penalty * np.sum((A @ x - 1) ** 2) for x in points)
    return bool(peak == p.optimum())


@claim(
    covering(c="zero", D="zero"),
    expect="refuted",
    source="Balas and Ng (1989), On the set covering polytope I, which describes the facets with "
    "coefficients in {0, 1, 2}",
)
def covering_facets_have_coefficients_up_to_two(p: Instance) -> bool:
    """If the hull of the covers is full, no facet's left side needs a coefficient above 2."""
    hull = facets(p.solutions())
    assume(hull.dimension == p.n)
    return all(abs(entry) <= 2 for a, _ in hull.inequalities for entry in a)


@claim(
    unconstrained(max_columns=5),
    expect="refuted",
    source="Padberg (1989), The boolean quadric polytope, for graphs with no K4 minor",
)
def triangle_inequalities_suffice_without_k4(p: Instance) -> bool:
    """If no four variables all interact, the linearisation with triangle inequalities is exact."""
    q = {(i, j): p.D[i][j] + p.D[j][i] for i, j in combinations(range(p.n), 2)}
    for four in combinations(range(p.n), 4):
        assume(any(q[pair] == 0 for pair in combinations(four, 2)))
    lp = Model()
    x, y = lp.variables(range(p.n), high=1), lp.variables(q)
    for i, j in q:
        lp.add([y[i, j] <= x[i], y[i, j] <= x[j], x[i] + x[j] - y[i, j] <= 1])
    for i, j, k in combinations(range(p.n), 3):
        lp.add(x[i] + x[j] + x[k] - y[i, j] - y[i, k] - y[j, k] <= 1)
        lp.add(y[i, j] + y[i, k] - y[j, k] <= x[i])
        lp.add(y[i, j] + y[j, k] - y[i, k] <= x[j])
        lp.add(y[i, k] + y[j, k] - y[i, j] <= x[k])
    linear = sum((p.c[j] + p.D[j][j]) * x[j] for j in x)
    bound = lp.minimise(linear + sum(q[pair] * y[pair] for pair in q)).value
    return bool(bound == p.optimum())


@claim(
    unconstrained(),
    expect="refuted",
    source="Kaznatcheev, Cohen and Jeavons (2020), Representing fitness landscapes by valued "
    "constraints to understand the complexity of local search, for interactions that form a tree",
)
def improving_flips_end_within_a_triangular_number(p: Instance) -> bool:
    """From zero, flipping the first variable that lowers the cost stops in n(n + 1)/2 flips."""
    x, flips = [0] * p.n, 0
    while better := [j for j in range(p.n) if p.value(flipped(x, j)) < p.value(x)]:
        x, flips = flipped(x, better[0]), flips + 1
    return 2 * flips <= p.n * (p.n + 1)
