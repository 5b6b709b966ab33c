"""Twelve claims from the literature, written after the engines.

They were written by a model that had not read the engines, with sources from memory, and were fixed
before their first run. Six are theorems. The other six overstate a theorem or drop one of its
premises, so their source is that of the true result. fresh_claims.json has a counterexample to each
of those, found without the engines. It is not always a smallest one.
"""

from collections import deque
from collections.abc import Sequence
from fractions import Fraction
from itertools import combinations

import numpy as np

from qspcheck import Instance, Model, claim
from qspcheck.problem.numbers import Number, Vector
from qspcheck.strategies import covering, packing, partitioning, unconstrained, vector


def ones(row: Sequence[Number]) -> list[int]:
    return [j for j, a in enumerate(row) if a]


def adjacency(p: Instance) -> list[set[int]]:
    return [{k for row in p.A if row[j] for k in ones(row)} - {j} for j in range(p.n)]


def is_greedy_form(A: Sequence[Sequence[Number]]) -> bool:
    """Whether no two rows and two columns, in their order, read [[1, 1], [1, 0]]."""
    return not any(
        upper[j] and upper[k] and lower[j] and not lower[k]
        for upper, lower in combinations(A, 2)
        for j, k in combinations(range(len(upper)), 2)
    )


@claim(
    packing(A="graph", c="positive", D="zero"),
    source="Sakai, Togasaki and Yamazaki (2003), A note on greedy algorithms for the maximum "
    "weighted independent set problem",
)
def greedy_stable_set_reaches_the_caro_wei_bound(p: Instance) -> bool:
    """Greedy by weight / (degree + 1) in what is left earns that ratio's sum over the graph."""
    around, left = adjacency(p), set(range(p.n))

    def share(j: int) -> Number:
        return p.c[j] * Fraction(1, len(around[j] & left) + 1)

    promised = sum(share(j) for j in range(p.n))
    earned: Number = 0
    while left:
        pick = max(sorted(left), key=share)
        earned += p.c[pick]
        left -= around[pick] | {pick}
    return earned >= promised


@claim(
    unconstrained(D="submodular"),
    source="Picard and Ratliff (1975), Minimum cuts and related problems",
)
def maximum_flow_minimises_a_submodular_quadratic(p: Instance) -> bool:
    """After a maximum flow in the cost's network, what the source still reaches is a minimiser."""
    D, source, sink = np.array(p.D, dtype=object), p.n, p.n + 1
    linear = np.array(p.c, dtype=object) + D.sum(axis=1)
    room = np.zeros((p.n + 2, p.n + 2), dtype=object)
    room[: p.n, : p.n] = np.diag(np.diag(D)) - D
    room[source, : p.n] = np.maximum(-linear, 0)
    room[: p.n, sink] = np.maximum(linear, 0)
    while True:
        paths: dict[int, list[tuple[int, int]]] = {source: []}
        queue = deque([source])
        while queue and sink not in paths:
            u = queue.popleft()
            for v in range(p.n + 2):
                if v not in paths and room[u, v] > 0:
                    paths[v] = [*paths[u], (u, v)]
                    queue.append(v)
        if sink not in paths:
            return p.value([int(j in paths) for j in range(p.n)]) == p.optimum()
        push = min(room[arc] for arc in paths[sink])
        for u, v in paths[sink]:
            room[u, v] -= push
            room[v, u] += push


@claim(
    covering(A=is_greedy_form, c="nonnegative", D="zero"),
    source="Hoffman, Kolen and Sakarovitch (1985), Totally-balanced and greedy matrices",
)
def dual_ascent_is_exact_in_greedy_form(p: Instance) -> bool:
    """In standard greedy form, prices raised row by row add up to the cost of the best cover."""
    prices: list[Number] = []
    for row in p.A:
        slack = [p.c[j] - sum(y * above[j] for y, above in zip(prices, p.A)) for j in ones(row)]
        prices.append(min(slack))
    return sum(prices) == p.optimum()


@claim(
    unconstrained(c="zero", D="nonnegative"),
    source="Poljak and Turzík (1986), A polynomial time heuristic for certain subgraph "
    "optimization problems with guaranteed worst case bound",
)
def maximum_cut_beats_half_by_a_quarter_tree(p: Instance) -> bool:
    """With weights D + D', some cut has half of all weight plus a quarter of the lightest tree."""
    weight = {(i, j): p.D[i][j] + p.D[j][i] for i, j in combinations(range(p.n), 2)}
    component = list(range(p.n))
    tree: Number = 0
    for (i, j), w in sorted(weight.items(), key=lambda item: item[1]):
        if component[i] != component[j]:
            component = [component[i] if k == component[j] else k for k in component]
            tree += w
    cut = max(sum(w for (i, j), w in weight.items() if x[i] != x[j]) for x in p.solutions())
    return 4 * cut >= 2 * sum(weight.values()) + tree


@claim(
    partitioning(A="disjoint"),
    source="Goldstein (1994), Efficient rotamer elimination applied to protein side-chains and "
    "related spin glasses",
)
def dead_end_elimination_keeps_every_optimum(p: Instance) -> bool:
    """No optimum uses a column that a rival in its row beats, whatever the other rows still use."""
    alive = [ones(row) for row in p.A]

    def least_gain(old: int, new: int) -> Number:
        gain = p.c[new] + p.D[new][new] - p.c[old] - p.D[old][old]
        for other in alive:
            if old not in other:
                gain += min(p.D[new][k] + p.D[k][new] - p.D[old][k] - p.D[k][old] for k in other)
        return gain

    dead: list[int] = []
    while ends := [j for row in alive for j in row if any(least_gain(j, k) > 0 for k in row)]:
        dead += ends
        alive = [[j for j in row if j not in ends] for row in alive]
    best = p.optimum()
    return all(p.value(x) < best for x in p.solutions() if any(x[j] for j in dead))


@claim(
    covering(c="positive", D="zero"),
    source="Balas and Carrera (1996), A dynamic subgradient-based branch-and-bound procedure for "
    "set covering",
)
def reduced_cost_fixing_keeps_every_optimum(p: Instance) -> bool:
    """No best cover has a column whose reduced cost exceeds the gap from the LP to its support."""
    lp = Model()
    x = lp.variables(range(p.n))
    rows = lp.add(sum(x[j] for j in ones(row)) >= 1 for row in p.A)
    result = lp.minimise(sum(p.c[j] * x[j] for j in x))
    prices = [result.multiplier(row) for row in rows]
    gap = p.value([int(result[x[j]] > 0) for j in x]) - sum(prices)
    fixed = [j for j in x if p.c[j] - sum(y * row[j] for y, row in zip(prices, p.A)) > gap]
    best = p.optimum()
    return not any(cover[j] for cover in p.solutions() if p.value(cover) == best for j in fixed)


@claim(
    packing(c="positive", D="zero"),
    expect="refuted",
    source="Lehmann, O'Callaghan and Shoham (2002), Truth revelation in approximately efficient "
    "combinatorial auctions, which ranks by price over the square root of the size",
)
def bids_by_price_per_item_are_within_root_m(p: Instance) -> bool:
    """Granting bids for m items in order of price per item is within the square root of m."""
    bundles = [set(ones(column)) for column in zip(*p.A)]
    sold: set[int] = set()
    revenue: Number = 0
    for j in sorted(range(p.n), key=lambda j: p.c[j] / len(bundles[j]), reverse=True):
        if sold.isdisjoint(bundles[j]):
            sold |= bundles[j]
            revenue += p.c[j]
    return p.optimum() ** 2 <= p.m * revenue**2


@claim(
    packing(A="graph", c="positive", D="zero"),
    expect="refuted",
    source="Lamm, Schulz, Strash, Williger and Zhang (2019), Exactly solving the maximum weight "
    "independent set problem on large real-world graphs, where the vertex outweighs each neighbour",
)
def folding_a_vertex_of_degree_two_keeps_the_optimum(p: Instance) -> bool:
    """A vertex folds with its two nonadjacent neighbours if it weighs between one and both."""
    around = adjacency(p)
    for v in range(p.n):
        if len(around[v]) != 2:
            continue
        a, b = sorted(around[v])
        if b in around[a] or not min(p.c[a], p.c[b]) <= p.c[v] < p.c[a] + p.c[b]:
            continue
        # Column v becomes the merged vertex, and a and b stay behind at no profit.
        c = list(p.c)
        c[v], c[a], c[b] = p.c[a] + p.c[b] - p.c[v], 0, 0
        edges = [{v if j in (a, b) else j for j in ones(row)} for row in p.A]
        A = [[int(j in edge) for j in range(p.n)] for edge in [*edges, {a}, {b}]]
        if p.c[v] + p.replace(A=A, c=c).optimum() != p.optimum():
            return False
    return True


@claim(
    unconstrained(),
    expect="refuted",
    source="Grover (1992), Local search and the local structure of NP-complete problems, for "
    "costs that satisfy its difference equation",
)
def two_flip_optima_are_no_worse_than_average(p: Instance) -> bool:
    """A point that no flip of one or two variables improves costs at most the mean of them all."""
    points = np.array(p.solutions())
    costs = points @ np.array(p.c) + ((points @ np.array(p.D)) * points).sum(axis=1)
    for x, cost in zip(points, costs):
        near = np.abs(points - x).sum(axis=1) <= 2
        if cost == costs[near].min() and cost * len(points) > costs.sum():
            return False
    return True


@claim(
    covering(A="graph", c="unit", D="zero"),
    expect="refuted",
    source="Avis and Imamura (2007), A list heuristic for vertex cover, which has 3/2 plus half "
    "the square root of the largest degree",
)
def list_heuristic_is_within_three_halves(p: Instance) -> bool:
    """Scanning by falling first degree, the vertices met with an uncovered edge are within 3/2."""
    around = adjacency(p)
    cover: set[int] = set()
    for j in sorted(range(p.n), key=lambda j: -len(around[j])):
        if not around[j] <= cover:
            cover.add(j)
    return len(cover) <= 1.5 * p.optimum()


@claim(
    covering(A="graph", c="positive", D="zero"),
    expect="refuted",
    source="Jain (2001), A factor 2 approximation algorithm for the generalized Steiner network "
    "problem, whose iterated rounding gives 2 for vertex cover too",
)
def iterated_rounding_is_within_eight_fifths(p: Instance) -> bool:
    """Taking the LP's first largest variable and solving again for the rest is within 8/5."""
    uncovered, taken = [ones(row) for row in p.A], [0] * p.n
    while uncovered:
        lp = Model()
        x = lp.variables(sorted({j for edge in uncovered for j in edge}))
        lp.add(x[i] + x[j] >= 1 for i, j in uncovered)
        point = lp.minimise(sum(p.c[j] * x[j] for j in x))[x]
        pick = max(point, key=point.__getitem__)
        taken[pick] = 1
        uncovered = [edge for edge in uncovered if pick not in edge]
    return 5 * p.value(taken) <= 8 * p.optimum()


@claim(
    unconstrained(c="zero", D="symmetric", max_columns=5),
    forall={"x": vector("columns", low=0, high=1)},
    expect="refuted",
    source="Luedtke, Namazifar and Linderoth (2012), Some results on the strength of relaxations "
    "of multilinear functions, for positive coefficients",
)
def mccormick_gap_is_within_twice_the_hull_gap(p: Instance, x: Vector) -> bool:
    """At x, McCormick's bounds on a bilinear form are at most twice as far apart as its hull's."""
    pairs = list(combinations(range(p.n), 2))
    mccormick: Number = 0
    for i, j in pairs:
        width: Number = min(x[i], x[j]) - max(0, x[i] + x[j] - 1)
        mccormick += max(p.D[i][j], -p.D[i][j]) * width
    hull = Model()
    share = hull.variables(p.solutions())
    hull.add(sum(share.values()) == 1)
    hull.add(sum(z[j] * share[z] for z in share) == x[j] for j in range(p.n))
    height = sum(sum(p.D[i][j] * z[i] * z[j] for i, j in pairs) * share[z] for z in share)
    top, bottom = hull.maximise(height).value, hull.minimise(height).value
    return top is not None and bottom is not None and mccormick <= 2 * (top - bottom)
