"""Random claims and worst cases over costs, solutions and A, and instances to try them on."""

import re
from fractions import Fraction
from math import ceil, floor
from typing import NamedTuple

from tests.generated import oracle

MAKERS = {"cover": "covering", "pack": "packing", "partition": "partitioning"}
NUMBERS = [Fraction(k) for k in ("0", "0", "1", "1", "2", "3", "1/10", "3/10", "1/2", "1/3", "2/3")]
PLAIN = ["optimum"] * 4 + ["best_prime"] * 2 + ["n", "m", "solutions", "primes"]
LINEAR = ["lp", "lp", "lp_first", "lp_last", "lp_dual", "boxed_lp", "own_lp", "linear_optimum"]
LINEAR += ["model_lp", "model_first", "vertices", "boxed_vertices", "facets"]
ALGORITHM = ["steps", "tied", "answer", "answer", "at_start"]
FROM_THE_END = ["ended", "relaxed", "last_two", "last_three"]
WEIGHTS = ("integer", "nonnegative")
FURTHER = ["u_first", "u_last", "u_sum", "u_max"]
BOUNDS = [(None, None), (0, None), (0, 1), (None, Fraction(-1, 2)), (Fraction(1, 10), 3)]


class Further(NamedTuple):
    """The variable u of `forall=`."""

    shape: str
    """A "number"; a vector over the "columns" or the "rows"; or the class of a matrix."""
    low: object = None
    high: object = None
    integer: bool = False

    @property
    def code(self):
        bounds = f"low={self.low!r}, high={self.high!r}" + ", integer=True" * self.integer
        if self.shape in ("columns", "rows"):
            return f'vector("{self.shape}", {bounds})'
        return f"number({bounds})" if self.shape == "number" else f'matrix("{self.shape}")'


class Domain(NamedTuple):
    kind: str
    A: str
    c: str
    D: str
    start: bool
    columns: int
    rows: int
    """0 for no constraints."""
    u: Further | None = None
    b: str = "unit"
    is_knapsack: bool = False

    @property
    def is_weighted(self):
        return self.b != "unit" or self.A in WEIGHTS

    @property
    def code(self):
        """The first arguments of the decorator."""
        maker, given = "unconstrained", f'c="{self.c}", D="{self.D}", max_columns={self.columns}'
        if self.is_knapsack:
            maker, given = "knapsack", f"{given}, integer={self.b == 'integer'}"
        elif self.rows:
            maker, A = MAKERS[self.kind], self.A if self.A in oracle.TESTS_OF_A else f'"{self.A}"'
            given += f", max_rows={self.rows}, A={A}, start={self.start}"
            given += "" if self.b == "unit" else f', b="{self.b}"'
        return f"{maker}({given})" + (f', forall={{"u": {self.u.code}}}' if self.u else "")


class Statement(NamedTuple):
    domain: Domain
    premise: tuple | None
    body: tuple
    sense: str | None = None
    """Set for a worst case, whose body is a number."""

    def of(self, p):
        """The body's value, or None if the premise is not met."""
        if self.premise and not oracle.evaluate(self.premise, p):
            return None
        return oracle.evaluate(self.body, p)


def random_domain(rng):
    kind = rng.choice(["cover", "cover", "pack", "partition"])
    c = rng.choice(["any", "nonnegative", "nonnegative", "positive", "unit", "zero"])
    definite = "psd" if kind == "cover" else "nsd"
    D = rng.choice(["zero", "zero", "any", "nonnegative", definite, "diagonal", "submodular"])
    A = rng.choice(["any"] * 6 + ["graph", "interval", "disjoint"])
    size = (3, 3) if A == "graph" else rng.choice([(2, 2), (2, 3), (3, 2), (3, 3)])
    start, u = rng.random() < 0.15, None
    if rng.random() < 0.25:
        shape = rng.choice(["number", "columns", "rows"] * 2 + ["any", "submodular", "psd"])
        u = Further(shape, *rng.choice(BOUNDS))
    if kind == "cover" and not (start or (u and u.shape == "rows")) and rng.random() < 0.2:
        A, size = "any", (size[0], 0)
    return Domain(kind, A, c, D, start, *((2, 2) if start and D != "zero" else size), u)


def weighted_domain(rng):
    """One with a right-hand side, weights, or a whole variable."""
    domain, way = random_domain(rng), rng.choice(["b", "b", "weights", "knapsack", "whole"])
    if way == "whole" or rng.random() < 0.15:
        shape = rng.choice(["number", "number", "columns", "rows" if domain.rows else "number"])
        domain = domain._replace(u=Further(shape, *rng.choice(BOUNDS), integer=True))
    if way == "whole":
        return domain
    if way == "knapsack":
        A, b = rng.choice([("integer", "integer"), ("nonnegative", "positive")])
        D = "nsd" if domain.D == "psd" else domain.D
        return Domain("pack", A, domain.c, D, False, rng.choice([2, 3, 3]), 1, domain.u, b, True)
    domain = domain._replace(rows=domain.rows or 2, b=rng.choice(["integer"] * 2 + ["positive"]))
    if way == "weights":
        b = rng.choice(["unit", "integer", "positive"])
        domain = domain._replace(A=rng.choice(WEIGHTS), b=b, rows=2)
    return domain


def tested_domain(rng):
    """Mostly one whose matrices are those that a function accepts."""
    domain = random_domain(rng)
    if domain.rows and rng.random() < 0.6:
        return domain._replace(A=rng.choice(list(oracle.TESTS_OF_A)), columns=3, rows=3)
    return domain


def random_A(domain, rng, n, m):
    """None if this draw missed the class."""
    A = [tuple(rng.randint(0, 1) for _ in range(n)) for _ in range(m)]
    if domain.A == "graph":
        pairs = [tuple(int(k in (i, j)) for k in range(n)) for i in range(n) for j in range(i)]
        A = rng.sample(pairs, min(m, len(pairs)))
    if domain.A == "disjoint":
        homes = [rng.randrange(m) for _ in range(n)]
        A = [tuple(int(home == i) for home in homes) for i in range(m)]
    has_gap = domain.A == "interval" and any(re.search("10+1", "".join(map(str, r))) for r in A)
    if has_gap or len(A) < m or not all(map(any, [*A, *zip(*A)])):
        return None
    return A if domain.A not in oracle.TESTS_OF_A or oracle.TESTS_OF_A[domain.A](A) else None


def random_limits(domain, rng, pattern):
    """Weights and b. Each bound is met exactly, or just missed, by one 0-1 point."""
    reach, unit = rng.choice([2, 3, 5, 30]), rng.choice([1, 1, Fraction(1, 2), Fraction(1, 10)])
    A, x = pattern, [rng.randint(0, 1) for _ in pattern[0]]
    if domain.A in WEIGHTS:
        step = 1 if domain.A == "integer" else unit
        A = [[a * rng.randint(1, reach) * step for a in row] for row in pattern]
    misses = [0] if domain.kind == "partition" else [0, 0, -unit, unit, reach]
    b = [max(unit, oracle.dot(row, x) + rng.choice(misses)) for row in A]
    if domain.A == "nonnegative" and domain.b == "unit":
        A = [[Fraction(a) / bound for a in row] for row, bound in zip(A, b)]
    return A, {"unit": None, "integer": list(map(ceil, b)), "positive": b}[domain.b]


def random_square(name, n, entry):
    B = [[entry() for _ in range(n)] for _ in range(n)]
    shapes = {
        "zero": lambda i, j: 0,
        "any": lambda i, j: B[i][j],
        "nonnegative": lambda i, j: abs(B[i][j]),
        "diagonal": lambda i, j: B[i][j] * (i == j),
        "submodular": lambda i, j: B[i][j] if i == j else -abs(B[i][j]),
        "psd": lambda i, j: oracle.dot(B[i], B[j]),
        "nsd": lambda i, j: -oracle.dot(B[i], B[j]),
    }
    return tuple(tuple(shapes[name](i, j) for j in range(n)) for i in range(n))


def random_value(u, n, m, entry):
    def within():
        value = entry() if u.low is None else max(entry(), u.low)
        value = ceil(value) if u.integer else value
        return value if u.high is None else min(value, floor(u.high) if u.integer else u.high)

    if u.shape in ("columns", "rows"):
        return tuple(within() for _ in range(m if u.shape == "rows" else n))
    return within() if u.shape == "number" else random_square(u.shape, n, entry)


def random_problem(domain, rng, columns, rows, at_least=(1, 1)):
    """Small entries, so that ties abound. None if this draw missed the domain."""
    n, m = rng.randint(at_least[0], columns), domain.rows and rng.randint(at_least[1], rows)
    if domain.is_knapsack:
        A, m = [(1,) * n], 1
    elif (A := random_A(domain, rng, n, m)) is None:
        return None
    A, b = random_limits(domain, rng, A) if domain.is_weighted else (A, None)
    reach, unit = rng.choice([1, 1, 2, 3, 30]), rng.choice([1, 1, 1, Fraction(1, 10)])

    def entry(low=-reach, high=reach):
        return rng.randint(low, high) * unit

    low = {"any": -reach, "nonnegative": 0, "positive": 1}.get(domain.c)
    c = [int(domain.c == "unit") if low is None else entry(low) for _ in range(n)]
    u = domain.u and random_value(domain.u, n, m, entry)
    p = oracle.Problem(domain.kind, A, c, random_square(domain.D, n, entry), u=u, b=b)
    if domain.start and p.solutions:
        ends = rng.choices(oracle.vertices(p.kind, p.system, n) + p.solutions, k=2)
        p.start = tuple(Fraction(a + b, 2) for a, b in zip(*ends))
    return p if p.solutions else None


def random_problems(domain, rng, count, columns=None, rows=None):
    limits = columns or domain.columns, rows or domain.rows
    drawn = (random_problem(domain, rng, *limits) for _ in range(6 * count))
    return [p for p, _ in zip(filter(None, drawn), range(count))]


class Grammar:
    def __init__(self, domain, rng):
        self.rng, self.letters = rng, "DDA" if domain.rows else "D"
        self.names = PLAIN + ["ones"] * bool(domain.rows) + ["is_psd"] * (domain.D == "any")
        self.names += LINEAR * (rng.random() < 0.4)
        of_start = ["at_start"] if domain.is_weighted else ALGORITHM + FROM_THE_END
        self.names += of_start * 2 * domain.start
        self.names += FURTHER * 3 * bool(domain.u)
        self.of_x = ["value", "value", "linear", "size", "slope"] + ["weight"] * 2 * bool(domain.u)
        if domain.u and domain.u.integer:
            self.names += ["u_parity", "u_steps"]
        # Half of them see only solutions and primes, as those are proved furthest.
        self.reads_b = domain.is_weighted and rng.random() < 0.5
        if self.reads_b:
            self.names.append("b_sum")
            self.of_x.append("slack")
        elif domain.is_weighted:
            self.letters, self.names = "D", [k for k in self.names if k != "ones"]
        is_bounded = domain.kind != "cover" or domain.c != "any"
        self.names += (
            ["convex"] * 4 * (domain.D in ("psd", "nsd") and is_bounded and not domain.start)
        )

    def leaf(self, bound):
        """`bound` has the variables of the loops around it: "", "x" or "xy"."""
        rng, place = self.rng, lambda: self.rng.choice([0, -1])
        if bound and rng.random() < 0.7:
            return ("of_x", rng.choice(self.of_x), rng.choice(bound))
        others = [
            ("number", rng.choice(NUMBERS)),
            ("number", rng.choice(NUMBERS)),
            ("c", place()),
            (rng.choice(self.letters), place(), place()),
            ("of_c", rng.choice(["min", "max", "sum", "mean"])),
        ]
        if self.reads_b:
            others.append(("b", place()))
        return rng.choice(others) if rng.random() < 0.45 else ("of_problem", rng.choice(self.names))

    def loop(self, bound):
        """What a new loop goes over, and its variable."""
        return self.rng.choice(["solutions", "primes"] * 2 + ["units"]), "xy"[len(bound)]

    def term(self, depth, bound=""):
        rng, way = self.rng, self.rng.randrange(10)
        if depth == 0 or way < 2:
            return self.leaf(bound)
        if way < 4 and len(bound) < 2:
            among, x = self.loop(bound)
            term = self.term(depth - 1, bound + x)
            if way == 2:
                return ("fold", rng.choice(["min", "max", "sum"]), among, x, term)
            test = self.comparison(bound + x, depth=0)
            return ("select", rng.choice(list(oracle.SELECTIONS)), among, x, test, term)
        a, b = self.term(depth - 1, bound), self.term(depth - 1, bound)
        divisor = rng.choice([("number", Fraction(3)), ("of_problem", "n")])
        scaled = ("*", ("number", rng.choice(NUMBERS[4:])), a)
        picked = ("pick", rng.choice(["min", "max"]), a, b)
        either = ("if", self.comparison(bound, depth=0), a, b)
        sums = [("+", a, b), ("-", a, b), ("/", a, divisor), scaled, scaled]
        return rng.choice([*sums, ("abs", a), picked, either])

    def comparison(self, bound, depth=2):
        a, relation = self.term(depth, bound), self.rng.choice(list(oracle.RELATIONS))
        if depth and self.rng.random() < 0.15:
            # Two sides that are equal, unless something rounds.
            u, v = self.rng.sample(NUMBERS[6:], 2)
            parts = ("+", ("*", ("number", u), a), ("*", ("number", v), a))
            return ("compare", relation, parts, ("*", ("number", u + v), a))
        return ("compare", relation, a, self.term(depth // 2, bound))

    def condition(self, depth, bound=""):
        rng, way = self.rng, self.rng.randrange(8)
        if depth == 0 or way < 3:
            return self.comparison(bound, 2 - len(bound))
        if way < 6:
            among, x = self.loop(bound)
            test = self.condition(depth - 1, bound + x)
            return ("fold", rng.choice(["all", "any"]), among, x, test)
        a, b = self.condition(depth - 1, bound), self.condition(0, bound)
        return rng.choice([("and", a, b), ("or", a, b), ("or", ("not", a), b), ("not", a)])


def random_claim(rng, domain=None, domains=random_domain):
    """Most random statements fail at once, so those that are true or nearly so are preferred.

    With a `domain`, it is one that was not seen to fail.
    """
    failures_allowed, chance = (0, 1) if domain else (rng.choice([0, 1, 1, 2, 12]), 0.3)
    domain = domain or domains(rng)
    grammar, sample = Grammar(domain, rng), random_problems(domain, rng, 12)
    while True:
        premise = grammar.condition(0) if rng.random() < 0.3 else None
        statement = Statement(domain, premise, grammar.condition(2))
        outcomes = [statement.of(p) for p in sample]
        failures = outcomes.count(False)
        is_wanted = failures <= failures_allowed and (failures or rng.random() < chance)
        if not sample or (True in outcomes and is_wanted):
            return statement


def random_worst_case(rng, domains=random_domain):
    domain = domains(rng)
    grammar, sample = Grammar(domain, rng), random_problems(domain, rng, 8)
    while True:
        top, bottom = grammar.term(1), grammar.term(1)
        premise = ("compare", ">", bottom, ("number", Fraction(0)))
        if rng.random() < 0.5:
            premise = ("and", premise, ("compare", rng.choice(["<", "<="]), top, grammar.term(1)))
        statement = Statement(domain, premise, ("/", top, bottom), rng.choice(["max", "min"]))
        if not sample or len({statement.of(p) for p in sample} - {None}) > 1:
            return statement
