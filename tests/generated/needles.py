"""Makes a proved statement fail on one shape of matrix, down one path, at one rare cost.

The engines' prover must then find that, or not claim the size. A needle changes what the function
reads, and so how far it is proved. So it is first planted blunt, to learn the sizes to aim at.
"""

import re
from fractions import Fraction
from functools import partial
from itertools import product
from math import ceil, floor
from random import Random
from typing import NamedTuple

from qspcheck.engines.refutation import Refutation
from qspcheck.evidence.proof import join
from qspcheck.predicate.judge import BrokenClaim, Judge
from qspcheck.settings import Settings, Share
from tests.generated import grammar, styles
from tests.generated.second_prover import rechecked
from tests.generated.trial import case_of, loaded, require, verdict_of

WORKERS = (1, 2, 3, 5)
WAYS = ("unknown", "listed", "up to order")
PROVER = Settings("quick", ("prove",))
HIT = 100
TRIES = 8
"""To find a statement that is proved with a blunt needle in it."""
HELPERS = """
def all_at_most(values, bound):
    return all(value <= bound for value in values)


def left_after_a_dear_one(p, bound):
    costs = iter(sorted(p.c))
    has_one = any(cost > bound for cost in costs)
    return sum(costs) if has_one else 0
"""
# Each is an expression in p. The needle holds it against its value on one instance.
SHAPES = {
    "listed": [
        *("p.A", "p.A", "(p.n, [sum(row) for row in p.A], p.A[-1:])"),
        *("(p.m, p.solutions())", "(p.m, p.vertices())", "p.vertices()"),
    ],
    "up to order": ["(sorted(map(sum, p.A)), sorted(map(sum, zip(*p.A))))"],
}
WEIGHTED_SHAPES = ["(p.A, p.b)", "(p.m, p.b)", "(p.m, p.solutions())", "p.vertices(box=True)"]
COSTS = ["sum(p.c)", "max(p.c)", "p.optimum()", "p.best(p.primes())"]
COSTS_OF_A = [
    "sum(min(c for c, a in zip(p.c, row) if a) for row in p.A)",
    "p.replace(D=[[0] * p.n] * p.n).relaxation(box=True).value",
    "left_after_a_dear_one(p, 0)",
]
TESTS = ["all_at_most(p.c, {})", "all_at_most((2 * c for c in p.c), 2 * {})", "min(p.c) <= {}"]
# The prover merges the sides of each test, unless an iterator has a name. Then it branches.
OPENINGS = ["pass", "rest = iter(p.c)"]
TESTS_OF_ORDER = ["p.c[0] <= {}", "p.c[-1] - p.c[0] > {}"]
# A narrow peak is a record that only the prover meets, in the middle of its work.
PEAK = "max(0, 1 - 10**6 * abs(17 * p.c[-1] - 13))"


class Needle(NamedTuple):
    text: str
    """Defines `needle(p)`: HIT at the rare cost, at most 3 on other paths, 0 on other shapes."""
    p: object


def rare_problem(domain, rng, n, m):
    """One of just this size, with costs that no search would draw. None if none turns up."""
    for _ in range(2_000):
        p = grammar.random_problem(domain, rng, n, m, at_least=(n, m))
        if p is not None:
            p.c = [cost + Fraction(rng.randint(1, 1008), 1009) for cost in p.c]
            return p
    return None


def has_family(p):
    """Code that tests for the solutions of this instance, and works while A is unknown."""
    solutions = f"all(z in p.solutions() for z in {p.primes})"
    return f"{solutions} and all(z in {p.primes} for z in p.primes())"


def shape_of(way, rng, value, p, is_weighted):
    if way != "unknown":
        shape = rng.choice(WEIGHTED_SHAPES if is_weighted else SHAPES[way])
        return f"p.n == {p.n} and {shape} == {value(shape)!r}"
    return f"p.n == {p.n} and {has_family(p)}"


def needle_at(p, way, style, is_weighted=False):
    """The same `style` gives the same code at any instance, but for its numbers."""
    rng, space = Random(style), {"p": case_of(p).p, "Fraction": Fraction}
    exec(HELPERS, space)
    tests = TESTS + TESTS_OF_ORDER * (way != "up to order")
    cost = rng.choice(COSTS + COSTS_OF_A * (way != "unknown"))

    def value(code):
        return eval(code, space)

    def test():
        return rng.choice(tests).format(rng.choice([floor, ceil])(rng.choice(p.c[:1] + p.c[-1:])))

    levels = f"({HIT} if {cost} == {value(cost)!r} else 0)"
    for _ in range(rng.randint(2, 3)):
        fork, decoy = test(), rng.choice(["2", f"(2 if {test()} else 3)"])
        yes, no = (levels, decoy) if value(fork) else (PEAK, levels)
        levels = f"({yes} if {fork} else {no})"
    shape = shape_of(way, rng, value, p, is_weighted)
    body = f"{rng.choice(OPENINGS)}\nreturn {levels} if {shape} else 0"
    text = f"{HELPERS}\n\ndef needle(p):\n{styles.indented(body)}"
    exec(text, space)
    require(value("needle(p)") == HIT, "the needle misses its own instance", text)
    return Needle(text, p)


def planted(text, needle, lines):
    """The lines go first in the function, so that no premise can hide the needle."""
    head = re.search(r"^def generated\(.*\n", text, re.MULTILINE)
    return text[: head.end()] + styles.indented(lines) + text[head.end() :] + needle.text


def needs_A(domain, nodes):
    """Whether it reads what ends a proof with A unknown."""
    is_told = domain.start or not domain.rows or (domain.u and domain.u.shape == "rows")
    reads = "'(m|A|b|b_sum|slack|ones|convex|facets)'|vertices|lp|model|linear_"
    return is_told or re.search(reads, repr(nodes))


def likely_true(way, rng, limits, domains):
    """A statement that suits the way, on a domain with room for the prover to run out of work."""
    while True:
        domain = domains(rng)
        if domain.c in ("unit", "zero") or (domain.start and domain.D != "zero"):
            continue
        statement = grammar.random_claim(rng, domain)
        if way == "unknown" and needs_A(domain, statement[1:]):
            continue
        sample = grammar.random_problems(domain, rng, 25, columns=4, rows=4)
        if all(statement.of(p) is not False for p in sample):
            rows = 1 if domain.is_knapsack else domain.rows and limits[1]
            wide = domain._replace(columns=limits[0], rows=rows)
            return statement._replace(domain=wide)


def proof_of(text, workers=1, effort="quick", may_raise=False):
    """Whether a share found a failure, and what the shares claim together even so.

    Only the prover runs, so that no other engine can hide its mistake.
    """
    made, proofs, is_found = loaded(text, f"needle {hash(text)}"), [], False
    for k in range(workers):
        goal = Refutation(Judge(made, 60), Settings(effort), Share(k, workers))
        proofs.append(goal.prover.proof)
        try:
            goal.judge.session(lambda goal=goal: list(goal.prover.prove()))
            is_found |= goal.witness is not None
        except BrokenClaim as broken:
            require(may_raise and "IndexError" in str(broken), f"a needless error: {broken}", text)
            is_found = True
    return is_found, join(proofs, [(1, min(1, made.domain.max_rows))])


def claims_size(proved, way, size):
    corner = (way == "up to order" and proved.up_to_order) or (0, 0)
    return proved.covers(size) or (size[0] <= corner[0] and size[1] <= corner[1])


def sizes_to_aim_at(proved, way):
    """The largest that is claimed, and the first that only some shares finished in every order."""
    if way == "unknown" and proved.any_rows:
        return [(proved.any_rows, m) for m in (2, 4)]
    if way != "up to order":
        return [proved.size] * 2 * bool(proved.size)
    sizes = sorted(product(range(2, 7), range(1, 7)), key=lambda size: (max(size), size))
    weak = [size for size in sizes if claims_size(proved, way, size) and not proved.covers(size)]
    return weak and [weak[0], proved.up_to_order]


def try_needles(
    seed, effort="quick", way=None, workers=None, host=None, domains=grammar.random_domain
):
    """A word for each needle. The seed picks whatever is not given. Raises Wrong."""
    way, workers = way or WAYS[seed % 3], workers or WORKERS[seed % 4]
    rng = Random(f"needle {seed} {way} {workers}")
    aims, lines = [], f"if needle(p) == {HIT}:\n    return False"
    limits = (5, 4) if effort == "quick" else (8 if way == "unknown" else 6, 6)
    for _ in range(TRIES):
        statement, style = host or likely_true(way, rng, limits, domains), rng.random()
        needle = partial(needle_at, way=way, style=style, is_weighted=statement.domain.is_weighted)
        if p := rare_problem(statement.domain, rng, 3, 2):
            features = styles.random_features(rng) & (styles.FOLLOWED - {"caches"})
            text = styles.module(statement, rng, features)
            blunt = planted(text, needle(p), lines.replace("==", ">"))
            is_false, proved = proof_of(blunt, workers, effort)
            sizes = [size for size in sizes_to_aim_at(proved, way) if size[0] > 1 and not is_false]
            aims = list(filter(None, (rare_problem(statement.domain, rng, *k) for k in sizes)))
        if aims:
            break
    words = []
    for p in aims:
        sharp = planted(text, needle(p), lines)
        is_found, proved = proof_of(sharp, workers, effort)
        complaint = f"with {workers} workers, a proof covers {case_of(p)}: {proved.words}"
        require(not claims_size(proved, way, (p.n, p.m)), complaint, sharp)
        second = rechecked(sharp, p.n, p.m)
        require((p.n, p.m) not in second["finished"], f"recheck covers {case_of(p)}", sharp)
        words.append(f"{way}: {'found' if is_found else 'size not claimed'}")
    return words or [f"{way}: nothing claimed"]


def try_weighted_needles(seed):
    return try_needles(seed, way=WAYS[seed % 2], domains=grammar.weighted_domain)


def try_wide_needles(seed):
    """As far as the prover goes at the effort that users get."""
    return try_needles(seed, "default")


def try_worst_needles(seed, host=None):
    """The same for a worst case, whose work is never split. Its needle beats the proved value."""
    rng, way, entry = Random(f"worst needle {seed}"), WAYS[seed % 3], None
    proofs = ("all", "up to order") if way == "up to order" else ("all",)

    def entries_of(text):
        return verdict_of(loaded(text, f"needle {hash(text)}"), PROVER, text).entries

    def last_proved(text):
        bounded = [k for k in entries_of(text) if k["value"] != "unbounded"]
        return next((k for k in bounded[::-1] if k["proof"] in proofs and k["columns"] > 1), None)

    while not entry:
        statement = host or grammar.random_worst_case(rng)
        if statement.domain.c not in ("unit", "zero"):
            domain = statement.domain._replace(columns=rng.choice([2, 3, 4]))
            features = styles.random_features(rng) & styles.FOLLOWED
            text = styles.module(statement._replace(domain=domain), rng, features)
            entry = last_proved(text)
    worst, sign = Fraction(entry["value"]), 1 if statement.sense == "max" else -1
    lines, words = f"if level := needle(p):\n    return {worst!r} + {sign} * level", []
    for n in (entry["columns"], entry["columns"], 2):
        if p := rare_problem(domain, rng, n, domain.rows):
            sharp = planted(text, needle_at(p, way, rng.random()), lines)
            wide = [k for k in entries_of(sharp) if k["columns"] >= n]
            missed = [k for k in wide if k["value"] != "unbounded"]
            missed = [k for k in missed if sign * (Fraction(k["value"]) - worst) < HIT]
            complaint = f"{case_of(p)} beats a proved value"
            require(not any(k["proof"] in proofs for k in missed), complaint, sharp)
            words.append("found" if wide and not missed else "not claimed")
    return words
