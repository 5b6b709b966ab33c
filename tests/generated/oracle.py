"""What a generated expression means, by brute force in Fractions. It imports none of qspcheck."""

import operator
from fractions import Fraction
from functools import cache, cached_property, lru_cache
from itertools import combinations, compress, count, product

RELATIONS = {
    "<": operator.lt,
    "<=": operator.le,
    "==": operator.eq,
    "!=": operator.ne,
    ">=": operator.ge,
    ">": operator.gt,
}
FOLDS = {"min": min, "max": max, "sum": sum, "all": all, "any": any}
# Each is given which items pass a test, and the terms of those that do.
SELECTIONS = {
    "count": lambda passes, terms: len(terms),
    "before": lambda passes, terms: [*passes, True].index(True),
    "first": lambda passes, terms: [*terms, -1][0],
    "last": lambda passes, terms: [-1, *terms][-1],
    "least": lambda passes, terms: min(terms, default=-1),
    "mean": lambda passes, terms: Fraction(sum(terms), len(terms) or 1),
}
SENSES = {"cover": operator.ge, "pack": operator.le, "partition": operator.eq}


def dot(u, v):
    return sum(a * b for a, b in zip(u, v))


def flattened(u):
    return [a for part in u for a in flattened(part)] if isinstance(u, tuple) else [u]


def solve(rows):
    """The one solution of a square system whose last column is its right side, or None."""
    rows = [[Fraction(a) for a in row] for row in rows]
    for j in range(len(rows)):
        k = next((k for k in range(j, len(rows)) if rows[k][j]), None)
        if k is None:
            return None
        rows[j], rows[k] = rows[k], rows[j]
        top = [a / rows[j][j] for a in rows[j]]
        rows = [[a - row[j] * b for a, b in zip(row, top)] for row in rows]
        rows[j] = top
    return tuple(row[-1] for row in rows)


# What each of the `A=` functions in styles.TESTS_OF_A means.
TESTS_OF_A = {
    "is_dense": lambda A: all(3 * sum(row) >= 2 * len(row) for row in A),
    "has_a_light_column": lambda A: any(3 * sum(column) <= len(A) for column in zip(*A)),
    "starts_heavy": lambda A: all(sum(A[0]) >= sum(row) for row in A),
}


def is_feasible(kind, system, x, box=False):
    """Each row of the system ends with its right side."""
    meets_rows = all(SENSES[kind](dot(row[:-1], x), row[-1]) for row in system)
    return meets_rows and min(x) >= 0 and (not box or max(x) <= 1)


def determinant(M):
    minors = ([row[:j] + row[j + 1 :] for row in M[1:]] for j in range(len(M)))
    return sum((-1) ** j * M[0][j] * determinant(N) for j, N in enumerate(minors)) if M else 1


def is_psd(D):
    subsets = (s for k in range(len(D)) for s in combinations(range(len(D)), k + 1))
    return all(determinant([[D[i][j] + D[j][i] for j in s] for i in s]) >= 0 for s in subsets)


@cache
def count_facets(points):
    """The largest proper faces. Up to four columns, no facet needs a coefficient above 2."""
    faces = set()
    for a in product(range(-2, 3), repeat=len(points[0])):
        top = max(dot(a, x) for x in points)
        faces.add(frozenset(x for x in points if dot(a, x) == top))
    faces.remove(frozenset(points))
    return sum(not any(face < other for other in faces) for face in faces)


def sides(system, n, box=False):
    axes = [[int(i == j) for i in range(n)] for j in range(n)]
    return [*system, *([*axis, k] for axis in axes for k in range(1 + box))]


@cache
def vertices(kind, system, n, box=False):
    corners = map(solve, combinations(sides(system, n, box), n))
    return sorted({x for x in corners if x and is_feasible(kind, system, x, box)})


class Problem:
    def __init__(self, kind, A, c, D, start=None, u=None, b=None):
        self.kind, self.A, self.c, self.D, self.start = kind, tuple(map(tuple, A)), c, D, start
        self.n, self.m, self.sign = len(c), len(A), 1 if kind == "cover" else -1
        self.u, self.b = u, tuple(b or [1] * self.m)
        self.system = tuple((*row, bound) for row, bound in zip(self.A, self.b))

    def value(self, x):
        return dot(self.c, x) + dot(x, [dot(row, x) for row in self.D])

    def gradient(self, x):
        return [c + dot(r, x) + dot(k, x) for c, r, k in zip(self.c, self.D, zip(*self.D))]

    @cached_property
    def solutions(self):
        points = product((0, 1), repeat=self.n)
        return [x for x in points if is_feasible(self.kind, self.system, x)]

    @cached_property
    def primes(self):
        beyond = operator.le if self.kind == "cover" else operator.ge
        xs = self.solutions
        return [x for x in xs if not any(y != x and all(map(beyond, y, x)) for y in xs)]

    @cached_property
    def units(self):
        return [tuple(int(i == j) for i in range(self.n)) for j in range(self.n)]

    def best(self, xs):
        return self.sign * min(self.sign * self.value(x) for x in xs)

    def lp(self, g, box=False):
        """The lexicographically least optimal vertex, and whether it ties. None if unbounded."""
        is_open = self.kind == "cover" and not box
        if is_open and min(g) < 0:
            return None, False
        ranked = sorted(
            (self.sign * dot(g, x), x) for x in vertices(self.kind, self.system, self.n, box)
        )
        is_tied = len(ranked) > 1 and ranked[0][0] == ranked[1][0]
        return ranked[0][1], is_tied or (is_open and min(g) == 0)

    def convex_value(self):
        """The best of the points that are stationary on some face. The problem must be bounded."""
        Q = [[a + b for a, b in zip(r, k)] for r, k in zip(self.D, zip(*self.D))]
        points = []
        for k in range(self.n + 1):
            for tight in combinations(sides(self.system, self.n), k):
                system = [[*Q[j], *(row[j] for row in tight), -self.c[j]] for j in range(self.n)]
                system += [[*row[:-1], *[0] * k, row[-1]] for row in tight]
                if (z := solve(system)) and is_feasible(self.kind, self.system, z[: self.n]):
                    points.append(z[: self.n])
        return self.best(points)

    @cached_property
    def run(self):
        """The answers of the algorithm's LPs, whether one tied, and its final answer."""
        answers, tied, x = [], False, self.start
        while x is not None and x not in answers[:-1]:
            g = self.gradient(x)
            x, ties = self.lp(g)
            answers, tied = [*answers, x], tied or ties
        if x is not None and not set(x) <= {0, 1}:
            x, spare = min(self.solutions, key=lambda y: self.sign * dot(g, y)), self.sign > 0
            for j in range(self.n):
                moved = (*x[:j], 1 - spare, *x[j + 1 :])
                x = moved if x[j] == spare and moved in self.solutions else x
        return answers, tied, x


@lru_cache(maxsize=10_000)
def of_problem(name, p):
    match name:
        case "n" | "m":
            return getattr(p, name)
        case "optimum" | "best_prime":
            return p.best(p.solutions if name == "optimum" else p.primes)
        case "solutions" | "primes":
            return len(getattr(p, name))
        case "ones":
            return sum(map(sum, p.A))
        case "vertices" | "boxed_vertices":
            return len(vertices(p.kind, p.system, p.n, name != "vertices"))
        case "facets":
            return count_facets(tuple(p.solutions))
        case "is_psd":
            return int(is_psd(p.D))
        case "model_first":
            return p.lp(p.c, box=True)[0][0]
        case "u_first" | "u_last" | "u_sum" | "u_max":
            u = flattened(p.u)
            return {"u_first": u[0], "u_last": u[-1], "u_sum": sum(u), "u_max": max(u)}[name]
        case "u_parity":
            return flattened(p.u)[0] % 2
        case "u_steps":
            return max(0, min(flattened(p.u)[-1], 2))
        case "b_sum":
            return sum(p.b)
        case "linear_optimum":
            return p.sign * min(p.sign * dot(p.c, x) for x in p.solutions)
        case "lp" | "lp_dual" | "boxed_lp" | "own_lp" | "model_lp":
            return dot(p.c, p.lp(p.c, box=name not in ("lp", "lp_dual"))[0] or ())
        case "lp_first" | "lp_last":
            return (p.lp(p.c)[0] or [-1])[0 if name == "lp_first" else -1]
        case "convex":
            return p.convex_value()
        case "steps":
            return len(p.run[0])
        case "tied":
            return int(p.run[1])
        case "answer":
            return -1 if p.run[2] is None else p.value(p.run[2])
        case "ended":
            return 0 if (x := p.run[0][-1]) is None else 1 if set(x) <= {0, 1} else 2
        case "relaxed":
            return -1 if (x := p.run[0][-1]) is None else p.value(x)
        case "last_two" | "last_three":
            xs = p.run[0][-2 if name == "last_two" else -3 :]
            return -1 if xs[-1] is None else dot(count(1), [a for x in xs for a in x])
        case "at_start":
            return p.value(p.start)


@lru_cache(maxsize=10_000)
def of_x(name, p, x):
    weights = {"linear": p.c, "size": [1] * p.n, "weight": flattened(p.u or 0)}
    if name == "slack":
        return p.b[-1] - dot(p.A[-1], x)
    if name in weights:
        return dot(weights[name], x)
    return p.value(x) if name == "value" else p.gradient(x)[0]


def evaluate(node, p, **bound):
    def of(part, **more):
        return evaluate(part, p, **bound, **more)

    match node:
        case ("number", value):
            return value
        case ("of_problem", name):
            return of_problem(name, p)
        case ("c" | "b" as letter, j):
            return getattr(p, letter)[j]
        case ("A" | "D" as letter, i, j):
            return getattr(p, letter)[i][j]
        case ("of_x", name, variable):
            return of_x(name, p, bound[variable])
        case ("of_c", fold):
            return Fraction(sum(p.c), p.n) if fold == "mean" else FOLDS[fold](p.c)
        case ("+" | "-" | "*" as sign, a, b):
            return {"+": operator.add, "-": operator.sub, "*": operator.mul}[sign](of(a), of(b))
        case ("/", a, b):
            return Fraction(of(a)) / of(b)
        case ("abs", a):
            return abs(of(a))
        case ("pick", fold, a, b):
            return FOLDS[fold](of(a), of(b))
        case ("fold", fold, among, x, body):
            return FOLDS[fold](of(body, **{x: item}) for item in getattr(p, among))
        case ("select", how, among, x, test, term):
            items = [{x: item} for item in getattr(p, among)]
            passes = [of(test, **item) for item in items]
            return SELECTIONS[how](passes, [of(term, **item) for item in compress(items, passes)])
        case ("if", test, a, b):
            return of(a) if of(test) else of(b)
        case ("compare", relation, a, b):
            return RELATIONS[relation](of(a), of(b))
        case ("and" | "or" as word, a, b):
            return (of(a) and of(b)) if word == "and" else (of(a) or of(b))
        case ("not", a):
            return not of(a)
    raise ValueError(node)
