"""Claims that fail on one instance alone, and there only if the prover gets a value right.

Most slips in a symbolic run leave the verdict of a random claim as it was. Here each one shows: the
claim says that some expression does not have, on that instance, the value that it has.
"""

import re
from fractions import Fraction
from random import Random

from tests.generated import grammar, oracle, styles
from tests.generated.needles import claims_size, has_family, needs_A, proof_of
from tests.generated.second_prover import rechecked
from tests.generated.trial import case_of, require


def has_numbers(p, domain):
    """Code that tests for the costs of this instance, and for its other variables."""
    tests = [f"p.c[{j}] == {cost!r}" for j, cost in enumerate(p.c)]
    for i, row in enumerate(p.D if domain.D != "zero" else ()):
        tests += [f"p.D[{i}][{j}] == {cost!r}" for j, cost in enumerate(row)]
    tests += [f"start[{j}] == {entry!r}" for j, entry in enumerate(p.start or ())]
    entries = oracle.flattened(p.u) if domain.u else ()
    tests += [f"ENTRIES[{k}] == {entry!r}" for k, entry in enumerate(entries)]
    return " and ".join(tests)


def is_it(p, domain, is_listed):
    """Two tests that together single it out. The second is for after the code under trial."""
    if is_listed and domain.is_weighted:
        return f"(p.n, p.A, p.b) == {p.n, p.A, p.b}", has_numbers(p, domain)
    if is_listed:
        return f"(p.n, p.A) == {p.n, p.A}", has_numbers(p, domain)
    return f"p.n == {p.n}", f"{has_numbers(p, domain)} and {has_family(p)}"


def hunt(text, p, may_raise=False):
    """One word for the engines' prover, and one for `recheck`. Neither may claim the size of p."""
    is_found, proved = proof_of(text, may_raise=may_raise)
    complaint = f"a proof covers {case_of(p)}: {proved.words}"
    require(not claims_size(proved, "listed", (p.n, p.m)), complaint, text)
    second = rechecked(text, p.n, p.m, steps=300)
    require((p.n, p.m) not in second["finished"], f"recheck covers {case_of(p)}", text)
    return ["found" if is_found else "size not claimed", f"recheck: {second['verdict']}"]


def try_value(seed, features=frozenset(), having="", domains=grammar.random_domain):
    """Pins a term and a condition that, after the domain, match `having`. Raises Wrong."""
    rng, p = Random(f"value {seed}"), None
    while p is None:
        words = grammar.Grammar(domain := domains(rng), rng)
        term, test = words.term(2), words.condition(1)
        if re.search(having, repr((domain, term, test))):
            p = grammar.random_problem(domain, rng, domain.columns, domain.rows, at_least=(2, 1))
    values = (
        "and",
        ("compare", "==", term, ("code", repr(Fraction(oracle.evaluate(term, p))))),
        test if oracle.evaluate(test, p) else ("not", test),
    )
    is_listed = needs_A(domain, values) or rng.random() < 0.2
    before, after = (("code", f"({code})") for code in is_it(p, domain, is_listed))
    body = ("not", ("and", before, ("and", values, after)))
    statement = grammar.Statement(domain._replace(columns=p.n, rows=p.m), None, body)
    features |= styles.random_features(rng) - {"classes", "floats"}
    return hunt(styles.module(statement, rng, features), p)


def try_weighted_value(seed):
    return try_value(seed, domains=grammar.weighted_domain)


def try_habits_in_a_value(seed):
    habits = styles.random_habits(Random(seed))
    return try_value(seed, habits, "'fold'", grammar.tested_domain)


# Ways to make a set S of the {points}, in the module and then in the function.
SETS = [
    ("S = {{{points}}}", "pass"),
    ("S = set([{points}])", "pass"),
    ("S = frozenset([{points}])", "pass"),
    (
        "S = set()\nfor point in [(2, 2, 2), {points}]:\n    S.add(point)\nS.discard((2, 2, 2))",
        "pass",
    ),
    ("HELD = {{'points': {{{points}}}}}", "S = HELD['points']"),
    ("ALL = {{{points}}}", "S = {{z for z in p.solutions() if z in ALL}}"),
    ("ALL = {{{points}}}", "S = ALL & set(p.solutions())"),
    ("", "S = {{{points}}}"),
    ("", "S = {{z for z in [{points}] if p.value(z) <= 0}}"),
]
FIRSTS = [
    "min(S, key=p.value)",
    "sorted(S, key=p.value)[0]",
    "next(z for z in S if p.value(z) == p.best(S))",
    "[z for z in S if p.value(z) == p.best(S)][-1]",
]


def try_tie(seed):
    """Pins which of several best points of a set plain Python meets first."""
    rng = Random(f"tie {seed}")
    c = rng.sample([-1013, 0, 0], 3)
    p = oracle.Problem("cover", [], c, [[0] * 3] * 3)
    points = ", ".join(map(str, rng.sample(p.solutions, rng.randint(6, 8))))
    outside, inside = (part.format(points=points) for part in rng.choice(SETS))
    body = f"if p.n != 3:\n    return None\n{inside}\nreturn {rng.choice(FIRSTS)}"
    if "<= 0" in inside:
        body = body.replace("\nreturn ", "\nreturn S and ")
    exec(helper := f"{outside}\n\ndef first(p):\n{styles.indented(body)}", space := {})
    domain = grammar.Domain("cover", "any", "any", "zero", False, 3, 0)
    hit = f"first(p) == {space['first'](case_of(p).p)} and {has_numbers(p, domain)}"
    claim = f"@claim({domain.code})\ndef generated(p):\n    return not ({hit})\n"
    return hunt(f"{styles.HEADER}\n{helper}\n\n{claim}", p)


def try_ending(seed):
    """Pins how a run of the algorithm ends, which the prover guesses without the way there."""
    rng, p = Random(f"ending {seed}"), None
    while p is None:
        kind, (n, m) = rng.choice(list(grammar.MAKERS)), rng.choice([(2, 2), (3, 2), (3, 3)])
        c, D = rng.choice(["any", "nonnegative"]), rng.choice(["any", "nonnegative", "psd", "nsd"])
        domain = grammar.Domain(kind, "any", c, D, True, n, m)
        # A long run has the most to get wrong.
        problems = grammar.random_problems(domain, rng, 8)
        p = max(problems, key=lambda p: len(p.run[0]), default=None)
    term = ("of_problem", rng.choice(grammar.FROM_THE_END))
    value = ("compare", "==", term, ("code", repr(Fraction(oracle.evaluate(term, p)))))
    before, after = (("code", f"({code})") for code in is_it(p, domain, is_listed=True))
    body = ("not", ("and", before, ("and", value, after)))
    statement = grammar.Statement(domain._replace(columns=p.n, rows=p.m), None, body)
    return hunt(styles.module(statement, rng, frozenset()), p)
