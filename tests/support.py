"""Slow, obvious reference code and seeded instances that the tests share."""

import random
from fractions import Fraction
from itertools import combinations, product

from qspcheck import Instance

KINDS = ["cover", "pack", "partition"]


def meets(kind, A, x, b=None):
    gaps = [inner(row, x) - bound for row, bound in zip(A, b or [1] * len(A))]
    test = {"cover": lambda s: s >= 0, "pack": lambda s: s <= 0, "partition": lambda s: s == 0}
    return min(x) >= 0 and all(map(test[kind], gaps))


def naive_solutions(p):
    return [x for x in product((0, 1), repeat=p.n) if meets(p.kind, p.A, x, p.b)]


def naive_value(p, x):
    pairs = product(range(p.n), repeat=2)
    return inner(p.c, x) + sum(p.D[i][j] * x[i] * x[j] for i, j in pairs)


def inner(u, v):
    return sum(a * b for a, b in zip(u, v, strict=True))


def solve_square(rows):
    """The solution of an augmented square system, or None if it is singular."""
    rows = [[Fraction(a) for a in row] for row in rows]
    for k in range(len(rows)):
        i = next((i for i in range(k, len(rows)) if rows[i][k]), None)
        if i is None:
            return None
        rows[i], rows[k] = rows[k], rows[i]
        top = [a / rows[k][k] for a in rows[k]]
        rows = [[a - row[k] * b for a, b in zip(row, top)] for row in rows]
        rows[k] = top
    return tuple(row[-1] for row in rows)


def naive_vertices(kind, A, b=None):
    n = len(A[0])
    planes = {(*row, bound) for row, bound in zip(A, b or [1] * len(A))}
    planes |= {tuple(int(i == j) for j in range(n + 1)) for i in range(n)}
    corners = {solve_square(chosen) for chosen in combinations(planes, n)}
    return sorted(x for x in corners if x is not None and meets(kind, A, x, b))


def random_matrix(rng, n, m):
    density = rng.choice([0.35, 0.5, 0.7])
    return [[int(rng.random() < density) for _ in range(n)] for _ in range(m)]


def random_gram(rng, n, sign=1):
    B = [[rng.randint(-2, 2) for _ in range(n)] for _ in range(rng.randint(0, n))]
    return [[sign * sum(b[i] * b[j] for b in B) for j in range(n)] for i in range(n)]


def random_instances(count, kind, convex=False, columns=5, seed=0):
    """Any instances at all: zero rows, zero columns and infeasible ones included."""
    rng = random.Random(seed)
    for _ in range(count):
        n = rng.randint(1, columns)
        unit = Fraction(1, rng.choice([1, 1, 2, 6]))
        if convex:
            D = random_gram(rng, n, 1 if kind == "cover" else -1)
        else:
            D = [[rng.randint(-3, 3) for _ in range(n)] for _ in range(n)]
        yield Instance(
            kind,
            random_matrix(rng, n, rng.randint(1, 5)),
            [rng.randint(-3, 3) * unit for _ in range(n)],
            [[entry * unit for entry in row] for row in D],
        )


def weighted_instances(count, kind, **options):
    """The same with weights and b. Most rows are met exactly by one 0-1 vector."""
    rng = random.Random(1)
    for p in random_instances(count, kind, **options):
        weights = rng.choice([[1], [1, 2, 3], [1, 2, Fraction(1, 2), Fraction(5, 3)]])
        A = [[a * rng.choice(weights) for a in row] for row in p.A]
        planted = [rng.random() < 0.6 for _ in range(p.n)]
        nudges = [0] * 8 + [1, Fraction(1, 2)]
        yield p.replace(A=A, b=[inner(row, planted) + rng.choice(nudges) or 2 for row in A])
