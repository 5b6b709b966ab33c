"""Prints one statement as a claim module, in the many ways in which people write Python."""

import re

from tests.generated import statements

FEATURES = (
    *("helpers", "closures", "classes", "caches", "numpy", "asserts", "decimals", "tables"),
    *("dead code", "floats"),
)
# Only the trials of `habits` have these.
HABITS = ("arrays", "constants", "sets")
# The features that `recheck` follows.
FOLLOWED = {*FEATURES, *HABITS, "loops", "branches"} - {"classes", "numpy", "floats", "arrays"}
HEADER = """\
import functools
import math
from fractions import Fraction

import numpy as np
from hypothesis import assume, note

from qspcheck import Instance, Model, claim, facets, is_psd, saxena_arora, solve_lp, worst_case
from qspcheck.strategies import covering, packing, partitioning, unconstrained
from qspcheck.strategies import matrix, number, vector


def own_lp(p):
    sign = 1 if p.kind == "cover" else -1
    rows, rights = [[-sign * a for a in row] for row in p.A], [-sign * b for b in p.b]
    system = [None, None] * (p.kind == "partition") + [rows, rights]
    return sign * solve_lp([sign * a for a in p.c], *system, bounds=(0, 1)).value


def modelled(p, high):
    lp = Model()
    x = lp.variables(range(p.n), high=high)
    sums = [sum(a * x[j] for j, a in enumerate(row)) for row in p.A]
    senses = [{"cover": s >= b, "pack": s <= b, "partition": s == b} for s, b in zip(sums, p.b)]
    rows = [lp.add(sense[p.kind]) for sense in senses]
    solve = lp.minimise if p.kind == "cover" else lp.maximise
    return solve(sum(c * x[j] for j, c in enumerate(p.c))), x, rows


def model_first(p):
    result, x, _ = modelled(p, 1)
    return result[x[0]]


def model_dual(p):
    result, _, rows = modelled(p, None)
    return times_b(p, map(result.multiplier, rows)) if result.status == "optimal" else 0


def times_b(p, multipliers):
    return sum(b * y for b, y in zip(p.b, multipliers))


def units(n):
    return [tuple(int(i == j) for i in range(n)) for j in range(n)]


def or_zero(value):
    return 0 if value is None else value


def answer(p, start):
    x = saxena_arora(p, start).x
    return -1 if x is None else p.value(x)


def relaxed(p, start):
    x = saxena_arora(p, start).relaxed
    return -1 if x is None else p.value(x)


def last_iterates(p, start, count):
    run = saxena_arora(p, start)
    if run.ended == "unbounded":
        return -1
    entries = [a for x in run.iterates[-count:] for a in x]
    return sum(k * a for k, a in enumerate(entries, 1))
"""
DEAD_CODE = """
def unfinished(p):
    assert False, "not written yet"
    return all(v > 0 for v in p.c)


def decoy(p, start=None, u=None):
    return True
    return [lambda: k for k in p.c]
"""
# In floats, each would put some matrix of three columns or rows on the wrong side.
TESTS_OF_A = {
    "is_dense": """
def is_dense(A):
    return all(sum(row) / len(row) >= 1 - 1 / 3 for row in A)
""",
    "has_a_light_column": """
LIGHT = 0.7 - 1.1 / 3


def has_a_light_column(A, light=LIGHT):
    return any(sum(column) / len(A) <= light for column in zip(*A))
""",
    "starts_heavy": """
def starts_heavy(A):
    return max({sum(0.1 * a for a in row) for row in A}) == sum(A[0]) / 10
""",
}
TESTS_OF_A_IN_NUMPY = {
    "is_dense": "def is_dense(A):\n    return (np.array(A).mean(axis=1) >= 1 - 1 / 3).all()",
    "starts_heavy": "def starts_heavy(A):\n    return np.argmax(np.sum(A, axis=1)) == 0",
}
# Ways to hold a number that is worked out on import as {rest}, and to read it.
CONSTANTS = [
    ("NAME_VALUE = {rest}\n\ndef NAME(rate=NAME_VALUE):\n    return rate", "{}()"),
    ("NAME_VALUE = {rest}\n\ndef NAME(*, rate=NAME_VALUE):\n    return rate", "{}()"),
    ("NAME = []\nNAME.append({rest})", "{}[0]"),
    ("NAME = {{}}\nfor NAME_KEY in (1, 2):\n    NAME[NAME_KEY] = NAME_KEY * ({rest})", "{}[1]"),
    ("NAME = int(0.3 / 0.1) * ({rest}) / 3", "{}"),
    ("NAME = (lambda rate: lambda: rate)({rest})", "{}()"),
    ("NAME = functools.partial(max, {rest})", "{}(-1)"),
]
# Each is about a list {items} of the body's values.
ARRAY_FOLDS = {
    "min": [
        "np.min({items})",
        "np.sort({items})[0]",
        "(lambda a: a[np.argmin(a)])({items})",
        "(lambda a: np.array(a)[np.flatnonzero(a == np.min(a))][0])({items})",
    ],
    "max": [
        "np.array({items}).max()",
        "(-np.min(-np.array({items})))",
        "(lambda a: a[np.argsort(a)[-1]])({items})",
        "(lambda a: np.array(a)[a >= np.mean(a)].max())({items})",
    ],
    "sum": [
        "np.sum({items})",
        "np.cumsum({items})[-1]",
        "(lambda a: np.ones(len(a)) @ a)({items})",
        "(lambda a: np.maximum(a, 0).sum() + np.minimum(a, 0).sum())({items})",
    ],
    "all": [
        "bool(np.all({items}))",
        "bool(np.array({items}).min())",
        "(np.count_nonzero(~np.maximum(False, {items})) == 0)",
        "(lambda a: bool((np.array(a) / 2 + 0.5).astype(int).all()))({items})",
    ],
    "any": [
        "bool(np.any({items}))",
        "(len(np.flatnonzero({items})) > 0)",
        "bool(np.where({items}, 0.1, 0).sum() > 0)",
        "(lambda a: bool(np.array(a) @ np.array(a) == True))({items})",
    ],
}
POINTS = "NAME = {tuple(k >> j & 1 for j in range(n)) for n in range(1, 7) for k in range(2**n)}"
LINEAR = "Instance(p.kind, p.A, p.c, b=p.b)"
OF_PROBLEM = {
    "ended": ["['unbounded', 'binary', 'cuts'].index(saxena_arora(p, start).ended)"],
    "relaxed": ["relaxed(p, start)"],
    "last_two": ["last_iterates(p, start, 2)"],
    "last_three": ["last_iterates(p, start, 3)"],
    "n": ["p.n", "len(p.c)"],
    "m": ["p.m", "len(p.A)"],
    "optimum": ["p.optimum()", "p.best(p.solutions())"],
    "best_prime": ["p.best(p.primes())", "p.best([y for y in p.solutions() if y in p.primes()])"],
    "solutions": ["len(p.solutions())"],
    "primes": ["len(p.primes())"],
    "ones": ["sum(map(sum, p.A))"],
    "vertices": ["len(p.vertices())"],
    "linear_optimum": [f"{LINEAR}.optimum()", "p.replace(D=[[0] * p.n] * p.n).optimum()"],
    "lp": [f"or_zero({LINEAR}.relaxation().value)"],
    "lp_dual": [f"times_b(p, {LINEAR}.relaxation().multipliers or ())", "model_dual(p)"],
    "model_lp": ["modelled(p, 1)[0].value"],
    "model_first": ["model_first(p)"],
    "boxed_vertices": ["len(p.vertices(box=True))"],
    "facets": ["len(facets(p.solutions()).inequalities)"],
    "is_psd": ["int(is_psd(p.D))"],
    "u_first": ["ENTRIES[0]"],
    "u_last": ["ENTRIES[-1]"],
    "u_sum": ["sum(ENTRIES)"],
    "u_max": ["max(ENTRIES)"],
    "u_parity": ["(ENTRIES[0] % 2)", "(ENTRIES[0] - 2 * (ENTRIES[0] // 2))"],
    "u_steps": ["len(range(min(ENTRIES[-1], 2)))", "sum(k < ENTRIES[-1] for k in (0, 1))"],
    "b_sum": ["sum(p.b)"],
    "lp_first": [f"({LINEAR}.relaxation().x or [-1])[0]"],
    "lp_last": [f"({LINEAR}.relaxation().x or [-1])[-1]"],
    "boxed_lp": [f"{LINEAR}.relaxation(box=True).value"],
    "own_lp": ["own_lp(p)"],
    "convex": ["p.relaxation().value"],
    "steps": ["len(saxena_arora(p, start).steps)"],
    "tied": ["int(saxena_arora(p, start).tied)"],
    "answer": ["answer(p, start)"],
    "at_start": ["p.value(start)"],
}
OF_X = {
    "value": ("p.value(x)", "(np.dot(p.c, x) + np.array(x) @ np.array(p.D) @ x)"),
    "linear": ("sum(a * b for a, b in zip(p.c, x))", "np.array(p.c)[np.array(x) == 1].sum()"),
    "weight": ("sum(a * b for a, b in zip(ENTRIES, x))",) * 2,
    "slack": (
        "(p.b[-1] - sum(a * b for a, b in zip(p.A[-1], x)))",
        "(p.b - np.array(p.A) @ x)[-1]",
    ),
    "size": ("sum(x)", "np.count_nonzero(x)"),
    "slope": ("p.gradient(x)[0]", "(p.c + (np.array(p.D) + np.transpose(p.D)) @ x)[0]"),
}
# The entries of u in one row, if it is no matrix.
ENTRIES = {"number": "[u]", "columns": "u", "rows": "u"}
AMONG = {"solutions": "p.solutions()", "primes": "p.primes()", "units": "units(p.n)"}
ARGUMENTS = "p, start, u, x, y"


def indented(text):
    return "".join(f"    {line}\n" for line in text.split("\n"))


class Printer:
    def __init__(self, rng, features):
        self.rng, self.features, self.definitions = rng, features, []

    def uses(self, feature, chance=0.7):
        return feature in self.features and self.rng.random() < chance

    def define(self, template):
        """Adds a definition, in which NAME stands for a new name."""
        name = f"part_{len(self.definitions)}"
        self.definitions.append(template.replace("NAME", name))
        return name

    def function(self, body, decorator=""):
        name = self.define(f"{decorator}def NAME({ARGUMENTS}):\n{indented(body)}")
        return f"{name}({ARGUMENTS})"

    def number(self, value):
        if self.uses("constants"):
            template, use = self.rng.choice(CONSTANTS)
            rest = f"1 - {(1 - value).numerator} / {value.denominator}"
            return use.format(self.define(template.format(rest=rest)))
        if not (self.uses("decimals", 1) or self.uses("tables", 1)):
            return str(value) if value.denominator == 1 else repr(value)
        is_decimal = 10 % value.denominator == 0
        text = str(float(value)) if is_decimal else f"({value.numerator} / {value.denominator})"
        if not self.uses("tables"):
            return text
        rest = 1 - value
        template, use = self.rng.choice(
            [
                (f"NAME = {text}", "{}"),
                (f"NAME = 1 - {rest.numerator} / {rest.denominator}", "{}"),
                (f"NAME = [0.7, ({text}, 1)]", "{}[1][0]"),
                (f"NAME = {{'rate': {text}}}", "sum({}.values())"),
                (f"def NAME(rate={text}):\n    return rate", "{}()"),
            ]
        )
        return use.format(self.define(template))

    def written_out(self, templates, **parts):
        return self.function(self.rng.choice(templates).format(**parts))

    def fold(self, fold, among, x, body):
        xs = AMONG[among]
        if self.uses("sets"):
            # No fold depends on the order of its items.
            known = f"[z for z in {self.define(POINTS)} if z in {xs}]"
            xs = self.rng.choice([f"set({xs})", f"frozenset({xs})", known])
        if self.uses("arrays"):
            return self.rng.choice(ARRAY_FOLDS[fold]).format(items=f"[{body} for {x} in {xs}]")
        if self.uses("loops"):
            return self.written_out(statements.FOLDS[fold], x=x, xs=xs, test=body, term=body)
        forms = [f"{body} for {x} in {xs}", f"[{body} for {x} in {xs}]"]
        forms.append(f"map(lambda {x}: {body}, {xs})")
        return f"{fold}({self.rng.choice(forms)})"

    def selection(self, how, **parts):
        expression, *loops = statements.SELECTIONS[how]
        if self.uses("loops"):
            return self.written_out(loops, **parts)
        return f"({expression.removeprefix('return ').format(**parts)})"

    def ending(self, body, is_claim):
        """The last statements of the function itself."""
        is_asserted = is_claim and self.uses("asserts", 1)
        if is_claim and body[0] == "fold" and self.uses("loops"):
            _, fold, among, x, test = body
            templates = (statements.ASSERTED if is_asserted else statements.FOLDS)[fold]
            return self.rng.choice(templates).format(x=x, xs=AMONG[among], test=self.code(test))
        text = self.code(body)
        endings = [f"assert {text}", f"assert {text}, 'no'\nreturn True"]
        endings.append(f"if not {text}:\n    return False\nreturn True")
        return self.rng.choice(endings) if is_asserted else f"return {text}"

    def plainly(self, node):
        code, with_numpy = self.code, self.uses("numpy")
        match node:
            case ("code", text):
                return text
            case ("number", value):
                return self.number(value)
            case ("of_problem", "ones") if with_numpy:
                return "np.array(p.A, dtype=float).sum()"
            case ("of_problem", name):
                return self.rng.choice(OF_PROBLEM[name])
            case ("c" | "b" as letter, j):
                vector = f"np.array(p.{letter}, dtype=float)" if with_numpy else f"p.{letter}"
                return f"{vector}[{j}]"
            case ("A" | "D" as letter, i, j):
                return f"np.array(p.{letter})[{i}, {j}]" if with_numpy else f"p.{letter}[{i}][{j}]"
            case ("of_x", name, x):
                return re.sub(r"\bx\b", x, OF_X[name][with_numpy])
            case ("of_c", fold) if with_numpy:
                return self.rng.choice([f"np.{fold}(p.c)", f"np.array(p.c).{fold}()"])
            case ("of_c", fold):
                return "(sum(p.c) / p.n)" if fold == "mean" else f"{fold}(p.c)"
            case ("/", a, b) if self.uses("loops"):
                return self.function(f"held = [{code(a)}]\nheld[0] /= {code(b)}\nreturn held[0]")
            case ("and" | "or" as way, a, b) | ("pick", way, a, b) if self.uses("branches"):
                return self.written_out(statements.BRANCHES[way], a=code(a), b=code(b))
            case ("abs", a) if self.uses("branches"):
                return self.written_out(statements.BRANCHES["abs"], a=code(a))
            case ("if", test, a, b) if self.uses("branches"):
                parts = {"test": code(test), "a": code(a), "b": code(b)}
                return self.written_out(statements.BRANCHES["if"], **parts)
            case ("if", test, a, b):
                return f"({code(a)} if {code(test)} else {code(b)})"
            case ("+" | "-" | "*" | "/" | "and" | "or" as sign, a, b) | ("compare", sign, a, b):
                return f"({code(a)} {sign} {code(b)})"
            case ("abs", a):
                return f"math.sqrt({code(a)} ** 2)" if self.uses("floats") else f"abs({code(a)})"
            case ("pick", fold, a, b):
                return f"{f'np.{fold}imum' if with_numpy else fold}({code(a)}, {code(b)})"
            case ("fold", fold, among, x, body):
                return self.fold(fold, among, x, code(body))
            case ("select", how, among, x, test, term):
                return self.selection(how, x=x, xs=AMONG[among], test=code(test), term=code(term))
            case ("not", a):
                return f"(not {code(a)})"

    def code(self, node):
        text = self.plainly(node)
        if node[0] in ("c", "of_x", "+") and self.uses("floats", 0.4):
            return f"float({text})"
        if self.uses("helpers", 0.3):
            return self.function(f"return {text}")
        if self.uses("caches", 0.2):
            return self.function(f"return {text}", "@functools.cache\n")
        if self.uses("closures", 0.3):
            pair = f"NAME, decoy_of_NAME = (lambda {ARGUMENTS}: {text}), (lambda {ARGUMENTS}: 7)"
            made = f"NAME = (lambda f: lambda *given: f(*given))(lambda {ARGUMENTS}: {text})"
            return f"{self.define(self.rng.choice([pair, made]))}({ARGUMENTS})"
        if self.uses("classes", 0.2):
            members = (
                f"def __init__(self, {ARGUMENTS}):\n    self.given = {ARGUMENTS}\n\n"
                f"@functools.cached_property\ndef result(self):\n    {ARGUMENTS} = self.given\n"
                f"    return {text}"
            )
            return f"{self.define(f'class NAME:{chr(10)}{indented(members)}')}({ARGUMENTS}).result"
        return text


def module(statement, rng, features):
    printer, domain = Printer(rng, features), statement.domain
    taken = ["p", *["start"] * domain.start, *["u"] * bool(domain.u)]
    lines = [" = ".join([*(k for k in ARGUMENTS.split(", ") if k not in taken), "None"])]
    if statement.premise:
        lines.append(f"assume({printer.code(statement.premise)})")
    if printer.uses("dead code", 1):
        lines.append("if 0:\n    return all(v > 0 for v in p.c)")
    if printer.uses("decimals", 0.3):
        lines.append('note(f"{1 / p.n:.2f}")')
    lines.append(printer.ending(statement.body, is_claim=not statement.sense))
    decorator = f'worst_case({domain.code}, sense="{statement.sense}")'
    function = (
        f"@{decorator if statement.sense else f'claim({domain.code})'}\n"
        f"def generated({', '.join(taken)}):\n{indented(chr(10).join(lines))}"
    )
    tests = TESTS_OF_A | (TESTS_OF_A_IN_NUMPY if "arrays" in features else {})
    function = f"{tests[domain.A]}\n\n{function}" if domain.A in tests else function
    if domain.is_knapsack:
        function = f"from qspcheck.strategies import knapsack\n\n{function}"
    parts = [HEADER, *[DEAD_CODE] * ("dead code" in features), *printer.definitions, function]
    entries = ENTRIES.get(domain.u and domain.u.shape, "[a for row in u for a in row]")
    text = "\n\n".join(parts).replace("ENTRIES", entries)
    # numpy's bool is no index for a list.
    return (
        text.replace("[pair[0] < pair[1]]", "[bool(pair[0] < pair[1])]")
        if "numpy" in features
        else text
    )


def random_features(rng):
    written_out = [feature for feature in ("loops", "branches") if rng.random() < 0.5]
    return frozenset(written_out + rng.sample(FEATURES, rng.choice([0, 1, 2, 3])))


def random_habits(rng):
    habits = set(rng.sample(HABITS, rng.choice([1, 2, 2])))
    return frozenset(habits | {"numpy"} if "arrays" in habits else habits)
