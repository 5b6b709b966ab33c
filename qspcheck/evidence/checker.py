"""Check qspcheck counterexample files: python checker.py FILE...

This file stands alone. It needs only the standard library, shares no code with the engines, solves
nothing and executes nothing from a file. The format is specified in docs/certificates.md.
Exit code: 0 if every certificate is right, 1 if one is wrong, 2 if a file cannot be read.
"""

import json
import re
import sys
from collections.abc import Callable, Iterator, Sequence
from decimal import Decimal
from fractions import Fraction
from itertools import product
from typing import Any

FORMATS = (1, 2)
MAX_BYTES = 16_000_000
MAX_COLUMNS = 16
NOT_CHECKED = (
    "Not checked here: the claim's predicate, which pytest replays on this instance; "
    "a worst case's values, and a class of A that a function defines, which it replays too; "
    "the words in the file; which optimum an LP picks when it has several."
)
MALFORMED = (ArithmeticError, AttributeError, LookupError, RecursionError, TypeError, ValueError)
Vector = Sequence[Fraction]


class Wrong(Exception):
    """The file states something false, or not in the specified form."""


class Unreadable(Exception):
    """The file is not a counterexample in a format that this checker knows."""


def require(condition: object, complaint: str) -> None:
    if not condition:
        raise Wrong(complaint)


def number(entry: Any) -> Fraction:
    is_fraction = isinstance(entry, str) and re.fullmatch(r"-?[0-9]+(/[1-9][0-9]*)?", entry)
    require(type(entry) is int or is_fraction, f"{entry!r:.40} is not an integer or a fraction")
    if not is_fraction:
        return Fraction(entry)
    # Here and below by way of Decimal, since `int` and `str` stop at 4,300 digits.
    top, _, bottom = entry.partition("/")
    return Fraction(int(Decimal(top)), int(Decimal(bottom or 1)))


def text(value: Fraction) -> str:
    return f"{Decimal(value.numerator)}/{Decimal(value.denominator)}".removesuffix("/1")


def vector(entries: Any, length: int) -> Vector:
    require(isinstance(entries, list) and len(entries) == length, "a vector has the wrong length")
    return tuple(map(number, entries))


def matrix(rows: Any, height: int, width: int) -> list[Vector]:
    require(isinstance(rows, list) and len(rows) == height, "a matrix has the wrong height")
    return [vector(row, width) for row in rows]


def dot(u: Sequence[Any], v: Sequence[Any]) -> Fraction:
    return Fraction(sum(a * b for a, b in zip(u, v, strict=True) if a and b))


def format_of(data: Any) -> int:
    """2 if some instance inside the data has a b, or an A that is not 0-1; otherwise 1."""
    if isinstance(data, dict):
        if isinstance(data.get("kind"), str) and "A" in data:
            weights, b = (
                {str(a) for row in data["A"] for a in row},
                set(map(str, data.get("b", ()))),
            )
            return 1 if weights <= {"0", "1"} and b <= {"1"} else 2
        data = list(data.values())
    return max(map(format_of, data), default=1) if isinstance(data, list | tuple) else 1


class Problem:
    def __init__(self, data: Any) -> None:
        self.kind, self.m, self.n = data["kind"], len(data["A"]), len(data["c"])
        require(self.kind in ("cover", "pack", "partition"), "the kind is unknown")
        require(1 <= self.n <= MAX_COLUMNS, f"A must have 1 to {MAX_COLUMNS} columns")
        self.A, self.c = matrix(data["A"], self.m, self.n), vector(data["c"], self.n)
        self.columns = [tuple(row[j] for row in self.A) for j in range(self.n)]
        self.D = D = matrix(data["D"], self.n, self.n)
        self.Q = [[a + b for a, b in zip(row, column)] for row, column in zip(D, zip(*D))]
        self.sense = 1 if self.kind == "cover" else -1  # sense * objective is minimised
        self.b = vector(data.get("b", [1] * self.m), self.m)
        self.weights = {a for row in self.A for a in row}
        require(all(a >= 0 for a in self.weights), "A has a negative entry")
        require(all(bound > 0 for bound in self.b), "b is not positive")
        require(not self.A or all(map(any, self.A + self.columns)), "A has a zero row or column")

    def feasible(self, x: Sequence[Any], right: int = 1) -> bool:
        gaps = (self.sense * (dot(row, x) - right * b) for row, b in zip(self.A, self.b))
        return min(x) >= 0 and all(g == 0 if self.kind == "partition" else g >= 0 for g in gaps)

    def value(self, x: Sequence[Any]) -> Fraction:
        return dot(self.c, x) + dot(x, [dot(row, x) for row in self.D])

    def gradient(self, x: Vector) -> Vector:
        return tuple(c + dot(row, x) for c, row in zip(self.c, self.Q))

    def optimal(self, g: Vector, x: Vector, dual: Any, cuts: Sequence[Any] = ()) -> bool:
        """Weak duality: no feasible point that meets the cuts is better than x for objective g."""
        both = vector(dual, self.m + len(cuts))
        y, z = both[: self.m], both[self.m :]
        reduced = [
            self.sense * (g[j] - dot(self.columns[j], y)) - dot([a[j] for a, _ in cuts], z)
            for j in range(self.n)
        ]
        return (
            self.feasible(x)
            and all(dot(a, x) >= b for a, b in cuts)
            and min([*reduced, *(z if self.kind == "partition" else both)]) >= 0
            and self.sense * (dot(g, x) - dot(self.b, y)) == dot([b for _, b in cuts], z)
        )

    def endless(self, g: Vector, ray: Vector) -> bool:
        return self.feasible(ray, right=0) and self.sense * dot(g, ray) < 0


def check_definite(p: Problem, claim: Any) -> str:
    sign, L, d = number(claim["sign"]), matrix(claim["L"], p.n, p.n), vector(claim["d"], p.n)
    require(sign in (1, -1) and min(d) >= 0, "a factorisation has a bad sign or a negative d")
    for i, j in product(range(p.n), repeat=2):
        require(j < i or L[i][j] == (i == j), "L is not unit lower triangular")
        entry = dot(d, [a * b for a, b in zip(L[i], L[j])])
        require(2 * entry == sign * p.Q[i][j], "L diag(d) L' does not multiply out to D")
    return (
        f"(D + D')/2 is {'positive' if sign > 0 else 'negative'} semidefinite, by its LDL' factors"
    )


def check_table(p: Problem, certificate: Any) -> dict[Vector, bool]:
    """Every 0-1 solution, and whether it is prime."""
    solutions: list[Any] = [x for x in product((0, 1), repeat=p.n) if p.feasible(x)]
    rows, known, spare = certificate["solutions"], set(solutions), int(p.kind == "cover")
    table = {vector(row["x"], p.n): row["prime"] for row in rows}
    require(solutions, "the instance has no 0-1 solution")
    require(len(rows) == len(table) and list(table) == solutions, "the table is not the solutions")
    for x, row in zip(solutions, rows):
        moves = [(*x[:j], 1 - spare, *x[j + 1 :]) for j in range(p.n) if x[j] == spare]
        require(row["prime"] is known.isdisjoint(moves), f"the prime mark of {x} is wrong")
        require(number(row["value"]) == p.value(x), f"the value of {x} is wrong")
    for name, among in (("optimum", rows), ("best_prime", [row for row in rows if row["prime"]])):
        best = min(p.sense * number(row["value"]) for row in among)
        require(p.sense * number(certificate[name]) == best, f"{name} is wrong")
    return table


def check_relaxation(p: Problem, claim: Any, convex: bool) -> str:
    if claim["status"] == "unbounded":
        ray = vector(claim["ray"], p.n)
        flat = not any(dot(row, ray) for row in p.Q)
        require(flat and p.endless(p.c, ray), "the relaxation's ray does not improve without end")
        return "the relaxation is unbounded, by a ray"
    require(claim["status"] == "optimal", "the relaxation's status is unknown")
    require(convex, "the relaxation is not shown to be convex")
    x = vector(claim["x"], p.n)
    require(p.optimal(p.gradient(x), x, claim["multipliers"]), "the relaxed optimum is not proved")
    require(number(claim["value"]) == p.value(x), "the relaxation's value is wrong")
    return f"the relaxation's optimum is {text(p.value(x))}, by convexity and its multipliers"


def check_run(p: Problem, run: Any, table: dict[Vector, bool]) -> str:
    x, seen, steps = vector(run["start"], p.n), list[Vector](), run["steps"]
    require(p.feasible(x) and steps, "a run has an infeasible start or no step")
    for k, step in enumerate(steps, 1):
        g = vector(step["gradient"], p.n)
        require(g == p.gradient(x), f"the gradient of LP {k} is wrong")
        if "ray" in step:
            require(p.endless(g, vector(step["ray"], p.n)), f"the ray of LP {k} is wrong")
            over = k == len(steps) and not run["cuts"] and "x" not in run and "value" not in run
            require(run["ended"] == "unbounded" and over, "a run goes on after an unbounded LP")
            return f"the algorithm's LP {k} is unbounded, by a ray"
        x = vector(step["x"], p.n)
        require(p.optimal(g, x, step["dual"]), f"the optimum of LP {k} is not proved")
        require((x in seen) == (k == len(steps)), "a run does not stop at its first repeat")
        seen.append(x)
    require(run["ended"] == ("binary" if x in table else "cuts"), "a run's ending is wrong")
    cuts = []
    for k, cut in enumerate(run["cuts"], 1):
        a, b = vector(cut["coefficients"], p.n), number(cut["bound"])
        require(dot(a, x) < b <= min(dot(a, y) for y in table), f"cut {k} is idle or not valid")
        cuts.append((a, b))
        x = vector(cut["x"], p.n)
        require(p.optimal(g, x, cut["dual"], cuts), f"the optimum after cut {k} is not proved")
    answer = vector(run["x"], p.n)
    within = x in table and all(p.sense * (a - b) >= 0 for a, b in zip(x, answer))
    require(within and table.get(answer) if cuts else answer == x in table, "the answer is wrong")
    require(number(run["value"]) == p.value(answer), "the value of the answer is wrong")
    return (
        f"the algorithm ends at value {text(p.value(answer))} after {len(steps)} LPs and "
        f"{len(cuts)} cuts; each gradient is right, each LP optimum has a dual solution, "
        "each cut is valid"
    )


def always_splits(A: list[Vector], fair: Callable[[list[int]], bool]) -> bool:
    """Whether each set of columns can be given signs under which every row's ones are `fair`."""
    for chosen in product((0, 1), repeat=len(A[0])):
        rows = {tuple(j for j, a in enumerate(row) if a and chosen[j]) for row in A}
        signings = product(*[(1, -1) if is_chosen else (0,) for is_chosen in chosen])
        if not any(all(fair([signs[j] for j in row]) for row in rows) for signs in signings):
            return False
    return True


def check_classes(p: Problem, definite: Any, domain: str, what: str) -> Iterator[str]:
    """That p is in each class that the domain names. `definite` must have been checked."""
    off = [entry for i, row in enumerate(p.D) for j, entry in enumerate(row) if i != j]
    entries, symmetric = [a for row in p.D for a in row], list(zip(*p.D)) == p.D
    factors = {number(k["sign"]): vector(k["d"], p.n) for k in definite}
    is_graph = {sum(row) for row in p.A} == {2} and len(set(p.A)) == p.m
    sides = product((0, 1), repeat=p.n)
    tests: dict[str, Callable[[], object]] = {
        'A="graph"': lambda: is_graph,
        'A="bipartite"': lambda: is_graph and any(all(dot(r, x) == 1 for r in p.A) for x in sides),
        'A="interval"': lambda: all("0" not in "".join(map(str, r)).strip("0") for r in p.A),
        'A="disjoint"': lambda: {sum(column) for column in p.columns} == {1},
        # Berge's test, and Ghouila-Houri's.
        'A="balanced"': lambda: always_splits(p.A, lambda s: len(s) < 2 or len(set(s)) == 2),
        'A="totally_unimodular"': lambda: always_splits(p.A, lambda s: abs(sum(s)) <= 1),
        'c="nonnegative"': lambda: min(p.c) >= 0,
        'c="positive"': lambda: min(p.c) > 0,
        'c="unit"': lambda: set(p.c) == {1},
        'c="zero"': lambda: not any(p.c),
        'D="zero"': lambda: not any(entries),
        'D="symmetric"': lambda: symmetric,
        'D="diagonal"': lambda: not any(off),
        'D="nonnegative"': lambda: min(entries) >= 0,
        'D="nonpositive"': lambda: max(entries) <= 0,
        'D="submodular"': lambda: max(off, default=0) <= 0,
        'D="psd"': lambda: symmetric and 1 in factors,
        'D="nsd"': lambda: symmetric and -1 in factors,
        'D="nonnegative_psd"': lambda: symmetric and 1 in factors and min(entries) >= 0,
        'D="positive_definite"': lambda: symmetric and min(factors.get(Fraction(1), [0])) > 0,
    }
    if named := [name for name in tests if name in domain]:
        for name in named:
            require(tests[name](), f"{what} is not in its domain's class {name}")
        yield f"{what} is in its domain's classes: {', '.join(named)}"


def check_weights(p: Problem, domain: str) -> Iterator[str]:
    """That A is 0-1 and b is all ones, but for what the domain allows."""
    terms = domain.partition("forall=")[0]
    if terms.startswith("knapsack("):
        require(p.kind == "pack" and p.m == 1, "the instance is not a knapsack")
        is_whole = "integer=True" in terms
        terms = 'A="integer" b="integer"' if is_whole else 'A="nonnegative" b="positive"'
    for name, entries, usual, widest in (
        ("A", p.weights, {0, 1}, "nonnegative"),
        ("b", set(p.b), {1}, "positive"),
    ):
        if f'{name}="integer"' in terms:
            require(all(a.denominator == 1 for a in entries), f"{name} is not whole")
            yield f"{name} is whole, as its domain asks"
        elif f'{name}="{widest}"' not in terms:
            require(entries <= usual, f"{name} has an entry that its domain does not allow")


def check_variables(p: Problem, document: Any, domain: str) -> Iterator[str]:
    """That the further variables are those of the domain, each in its shape and its range."""
    values = document["instance"].get("forall", {})
    declared = re.findall(r'"([^"]+)": (number|vector|matrix)\(([^)]*)\)', domain)
    require({name for name, *_ in declared} == set(values), "the variables are not the domain's")
    for name, shape, terms in declared:
        if shape == "matrix":
            as_D = Problem({**document["instance"], "D": values[name]})
            definite = document["certificate"]["forall"][name]["definite"]
            yield from (
                check_definite(as_D, k).replace("D + D", f"{name} + {name}") for k in definite
            )
            list(check_classes(as_D, definite, f"D={terms}", name))
            yield f"{name} is in its domain's matrix({terms})"
            continue
        length = p.m if '"rows"' in terms else p.n
        entries = vector(values[name], length) if shape == "vector" else [number(values[name])]
        for side, end in re.findall(r"(low|high)=([-0-9/]+)", terms):
            gaps = [(a - number(end)) * (1 if side == "low" else -1) for a in entries]
            require(min(gaps) >= 0, f"{name} is out of its bounds")
        if "integer=True" in terms:
            require(all(a.denominator == 1 for a in entries), f"{name} is not whole")
        yield f"{name} is in its domain's {shape}({terms})"


def check_lp(lp: Any) -> str:
    """Weak duality, for an LP that the claim solved. Each row (a, b) says that ax <= b."""
    n, sign, status = len(lp["variables"]), {"min": 1, "max": -1}[lp["sense"]], lp["status"]
    rows, c = matrix(lp["rows"], len(lp["rows"]), n + 1), [sign * a for a in vector(lp["c"], n)]

    def feasible(key: str, right: int) -> bool:
        return all(dot(row, [*vector(lp[key], n), -right]) <= 0 for row in rows)

    if status == "unbounded":
        is_proved = feasible("x", 1) and feasible("ray", 0) and dot(c, vector(lp["ray"], n)) < 0
    else:
        y = vector(lp["multipliers"], len(rows))
        *slope, floor = [-dot([row[j] for row in rows], y) for j in range(n + 1)]
        require(
            all(a >= 0 for a in y) and status in ("optimal", "infeasible"), "an LP is malformed"
        )
        is_proved = not any(slope) and floor > 0
        if status == "optimal":
            least = sign * (number(lp["value"]) - number(lp["constant"]))
            is_proved = (
                feasible("x", 1) and slope == c and floor == least == dot(c, vector(lp["x"], n))
            )
    require(is_proved, f"the answer of the LP {lp['name']!a:.60} is not proved")
    return f"the LP {lp['name']!a:.60} has the answer that is stated: it is {status}"


def member(entry: Any, t: int) -> Any:
    """A family's entries, such as "1 + 2*t" or "3/t", at one value of t."""
    if isinstance(entry, dict):
        return {name: member(item, t) for name, item in entry.items()}
    if isinstance(entry, list):
        return [member(item, t) for item in entry]
    total = Fraction(0)
    for term in str(entry).replace(" - ", " + -").split(" + "):
        weight = re.sub(r"[*/]?t$", "", term)
        factor = Fraction(1, t) if term.endswith("/t") else t if term.endswith("t") else 1
        total += number(weight + "1" if weight in ("", "-") else weight) * factor
    return total


def check_worst_case(document: Any) -> Iterator[str]:
    cases = document["worst_case"]["cases"]
    require(document["instance"] in [k["instance"] for k in cases], "the instance is not a case")
    for case in cases:
        instance, family = case["instance"], case.get("family")
        list(facts({**case, "domain": document.get("domain")}))
        require(case["attained"] is (family is None), "a case is attained and has a family")
        if family:
            require(family["t"] >= family["from"] > 0, "a family's member is out of its range")
            ones = {"b": [1] * len(instance["A"])}
            for part in sorted((ones | instance).keys() - {"kind"}):
                same = member((ones | family)[part], family["t"]) == member(
                    (ones | instance)[part], 1
                )
                require(same and family["kind"] == instance["kind"], "a family misses its instance")
    yield f"all that holds of each of the {len(cases)} stored cases; a family has its instance"


def facts(document: Any) -> Iterator[str]:
    p, certificate = Problem(document["instance"]), document["certificate"]
    domain, size = str(document.get("domain") or ""), f"{p.n}x{p.m} (columns x rows)"
    require(not domain or domain.startswith("unconstrained(") != bool(p.A), "A is not its domain's")
    yield f"A is a {p.kind} matrix, {size}, with no zero row or column" if p.A else "A has no rows"
    require(vector(certificate.get("b", [1] * p.m), p.m) == p.b, "the certificate is of another b")
    if min(p.c) >= 0:
        yield "c is nonnegative"
    if min(map(min, p.D)) >= 0:
        yield "D is nonnegative"
    if list(zip(*p.D)) == p.D:
        yield "D is symmetric"
    yield from (check_definite(p, claim) for claim in certificate["definite"])
    yield from check_classes(p, certificate["definite"], domain, "the instance")
    if domain:
        yield from check_weights(p, domain)
        yield from check_variables(p, document, domain)
    yield from map(check_lp, certificate.get("lps", ()))
    table = check_table(p, certificate)
    yield f"the table has all {len(table)} solutions, with their values and the prime ones marked"
    yield f"the optimum is {certificate['optimum']}; the best prime has {certificate['best_prime']}"
    if "relaxation" in certificate:
        convex = any(number(claim["sign"]) == p.sense for claim in certificate["definite"])
        yield check_relaxation(p, certificate["relaxation"], convex)
    is_unit = format_of(document["instance"]) == 1
    require(is_unit or not certificate["runs"], "the algorithm is not defined for weights or b")
    if "start" in document["instance"]:
        start = vector(document["instance"]["start"], p.n)
        require(p.feasible(start), "the start is not feasible")
        require(
            not is_unit or start == vector(certificate["runs"][0]["start"], p.n),
            "the run has another start",
        )
    yield from (check_run(p, run, table) for run in certificate["runs"])
    if "worst_case" in document:
        yield from check_worst_case(document)


def check(document: Any) -> list[str]:
    """The facts that were checked. Raises Wrong at the first that is false."""
    try:
        needed = format_of(document)
        require(document.get("format", needed) == needed, f"its instance calls for format {needed}")
        return list(facts(document))
    except MALFORMED as error:
        raise Wrong(f"a part is missing or malformed ({error!r:.80})") from None


def load(path: str) -> Any:
    try:
        with open(path, "rb") as file:
            data = file.read(MAX_BYTES + 1)
        if len(data) > MAX_BYTES:
            raise Unreadable(f"{path}: the file is past the limit of {MAX_BYTES:,} bytes")
        if re.search(rb"(?m)^<{7}[ \r\n]", data):
            raise Unreadable(f"{path}: it has a merge-conflict marker; keep one side of it")
        document = json.loads(data)
    except UnicodeDecodeError:
        raise Unreadable(f"{path}: this is not Unicode text; save the file as UTF-8") from None
    except (OSError, ValueError, RecursionError) as error:
        raise Unreadable(f"{path}: cannot be read as JSON: {error}") from None
    if not isinstance(document, dict) or "format" not in document:
        raise Unreadable(f'{path}: not a stored counterexample, as it has no "format"')
    if document["format"] not in FORMATS:
        raise Unreadable(f"{path}: format {document['format']!r:.20}; this checker knows 1 and 2")
    return document


def verify(path: str) -> dict[str, Any]:
    try:
        return {"file": path, "status": "verified", "facts": check(load(path))}
    except Wrong as error:
        return {"file": path, "status": "wrong", "problem": str(error)}
    except Unreadable as error:
        return {"file": path, "status": "unreadable", "problem": str(error)}


def exit_code(results: list[dict[str, Any]]) -> int:
    statuses = {result["status"] for result in results}
    return 1 if "wrong" in statuses else 2 if "unreadable" in statuses else 0


def main(paths: Sequence[str]) -> int:
    if not paths:
        print(__doc__, file=sys.stderr)
        return 2
    results = [verify(path) for path in paths]
    for result in results:
        if result["status"] == "verified":
            print(f"{result['file']}: verified", *result["facts"], sep="\n  - ")
        elif result["status"] == "wrong":
            print(f"{result['file']}: WRONG: {result['problem']}")
        else:
            print(result["problem"], file=sys.stderr)
    if any(result["status"] == "verified" for result in results):
        print(NOT_CHECKED)
    return exit_code(results)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
