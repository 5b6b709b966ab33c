"""Holds generated claims and worst cases against the oracle, and against `recheck`."""

import linecache
import re
from fractions import Fraction
from random import Random

from qspcheck import Case, Instance
from qspcheck.engines.driver import examine
from qspcheck.engines.explain import describe
from qspcheck.evidence.verdict import merge
from qspcheck.predicate.judge import BrokenClaim, Judge, Outcome
from qspcheck.settings import Settings
from tests.generated import grammar, oracle, styles
from tests.generated.second_prover import rechecked

STYLES = 2
OUTCOMES = {True: Outcome.HOLDS, False: Outcome.FAILS, None: Outcome.UNMET}


class Wrong(Exception):
    """A verdict that the oracle contradicts, or an error on a claim that has none."""


def require(condition, complaint, text):
    if not condition:
        raise Wrong(f"{complaint}\n\n{text.removeprefix(styles.HEADER)}")


def loaded(text, name):
    filename = f"<generated {name}>"
    linecache.cache[filename] = (len(text), None, text.splitlines(keepends=True), filename)
    space = {"__name__": "generated"}
    exec(compile(text, filename, "exec"), space)
    return space["generated"]


def problem_of(data, t=None):
    def entry(value):
        if isinstance(value, list):
            return tuple(map(entry, value))
        return value if isinstance(value, int) else formula(value, t)

    data = data | data.get("forall", {})
    parts = {k: entry(data[k]) for k in ("A", "b", "c", "D", "start", "u") if k in data}
    return oracle.Problem(data["kind"], **parts)


def formula(text, t):
    return eval(re.sub(r"\d+", r"F(\g<0>)", text), {"F": Fraction, "t": t and Fraction(t)})


def case_of(p):
    forall = None if p.u is None else {"u": p.u}
    return Case(Instance(p.kind, p.A, p.c, p.D, p.b), p.start, forall)


def verdict_of(made, settings, text):
    verdict = merge(describe(made), [examine(made, settings)], 1)
    require(verdict.verdict != "error", f"a needless error: {verdict.error}", text)
    return verdict


def second_opinions(statement, texts, failures):
    """What `recheck` says. Its witnesses join the failures, and it must prove no size of those."""
    domain = statement.domain
    results = [rechecked(text, domain.columns, domain.rows) for text in texts]
    for text, result in zip(texts, results):
        if result["counterexample"]:
            p = problem_of(result["counterexample"])
            is_member = case_of(p) in loaded(text, "domain").domain
            require(is_member and statement.of(p) is False, "recheck has a false witness", text)
            failures.append(p)
    for text, result in zip(texts, results):
        for p in failures:
            require((p.n, p.m) not in result["finished"], f"recheck covers {case_of(p)}", text)
    return results


def try_claim(seed, features=frozenset(), domains=grammar.random_domain):
    """One word for the verdict of each style, and one for `recheck`'s. Raises Wrong."""
    rng = Random(seed)
    statement = grammar.random_claim(rng, domains=domains)
    domain = statement.domain
    # Some have more rows than the domain's limit, which a proof for any rows covers too.
    problems = grammar.random_problems(domain, rng, 60) + grammar.random_problems(
        domain, rng, 15, rows=5
    )
    runs = []
    for style in range(STYLES):
        text = styles.module(statement, rng, styles.random_features(rng) | features)
        made = loaded(text, f"{seed}/{style}")
        # With the prover alone, no other engine can hide its mistake.
        settings = Settings("quick", ("prove",) if style else ("prove", "sweep"), examples=30)
        runs.append((text, made, verdict_of(made, settings, text)))
    witnesses = [problem_of(verdict.witness.instance) for *_, verdict in runs if verdict.witness]
    failures = witnesses + [p for p in problems if statement.of(p) is False]
    plainer = styles.module(
        statement, rng, (styles.random_features(rng) | features) & styles.FOLLOWED
    )
    second, _ = second_opinions(statement, [plainer, runs[-1][0]], failures)
    for text, made, verdict in runs:
        require(all(statement.of(p) is False for p in witnesses), "a false witness", text)
        for p in failures:
            require(not verdict.proof.covers((p.n, p.m)), f"a proof covers {case_of(p)}", text)
            is_smaller = (
                verdict.smallest and p.m <= domain.rows and (p.n, p.m) < verdict.witness.case.size
            )
            require(not is_smaller, f"{case_of(p)} is smaller than the smallest", text)
        judge, tried = Judge(made, 10), witnesses + problems[:10]
        try:
            outcomes = judge.session(lambda: [judge.run(case_of(p)).outcome for p in tried])  # noqa: B023
        except BrokenClaim as broken:
            require(False, f"a needless error: {broken}", text)
        require(outcomes == [OUTCOMES[statement.of(p)] for p in tried], "the styles differ", text)
    words = ["proved" if verdict.proof else verdict.verdict for *_, verdict in runs]
    return [*words, f"recheck: {second['verdict']}"]


def try_weighted_claim(seed):
    return try_claim(seed, domains=grammar.weighted_domain)


def try_habits_in_a_claim(seed):
    """With arrays, constants that are worked out on import, sets, and a function for A."""
    return try_claim(seed, styles.random_habits(Random(seed)), grammar.tested_domain)


def check_entry(statement, entry, problems, text):
    sign, is_unbounded = 1 if statement.sense == "max" else -1, entry["value"] == "unbounded"
    value = None if is_unbounded else Fraction(entry["value"])
    reached = statement.of(problem_of(entry["instance"]))
    require(reached is not None, "an instance fails the premise", text)
    if entry["attained"]:
        require(reached == value, "an instance has another value", text)
    else:
        is_near = sign * reached > 10**6 if is_unbounded else abs(reached - value) * 10**6 < 1
        require(is_near, "an instance is not near the limit", text)
        family = entry["family"]
        for t in (family["from"], family["from"] + Fraction(7, 3), 10**15 * family["from"]):
            along = statement.of(problem_of(family, t))
            require(along == formula(family["value"], t), f"a family is wrong at {t}", text)
    for p in problems if entry["proof"] == "all" and not is_unbounded else ():
        if p.n <= entry["columns"] and (found := statement.of(p)) is not None:
            require(sign * found <= sign * value, f"{case_of(p)} beats a proved value", text)


def recheck_entry(statement, entry, rng, text):
    """That nothing is worse than a proved value is a claim, which `recheck` must not refute."""
    (_, top, bottom), relation = statement.body, "<=" if statement.sense == "max" else ">="
    bound = ("compare", relation, top, ("*", ("number", Fraction(entry["value"])), bottom))
    claimed = styles.module(statement._replace(body=bound, sense=None), rng, frozenset())
    second = rechecked(claimed, entry["columns"], statement.domain.rows)
    require(not second["counterexample"], f"{second['counterexample']} beats a proved value", text)
    return f"recheck: {second['verdict']}"


def try_worst_case(seed, domains=grammar.random_domain):
    rng = Random(seed)
    statement = grammar.random_worst_case(rng, domains)
    text = styles.module(statement, rng, styles.random_features(rng))
    # Mostly the prover alone, which must then find the worst by itself.
    settings = Settings("quick", ("prove",) if seed % 4 else ("prove", "search"))
    entries = verdict_of(loaded(text, f"worst {seed}"), settings, text).entries
    problems = grammar.random_problems(statement.domain, rng, 80)
    for entry in entries:
        check_entry(statement, entry, problems, text)
    proved = [k for k in entries if k["proof"] == "all" and k["value"] != "unbounded"]
    words = [recheck_entry(statement, entry, rng, text) for entry in proved[-1:]]
    last = entries[-1] if entries else {"value": None, "proof": None}
    word = {"all": "proved", "up to order": "proved up to order"}.get(last["proof"], "not proved")
    return ["unbounded" if last["value"] == "unbounded" else word, *words]


def try_weighted_worst_case(seed):
    return try_worst_case(seed, grammar.weighted_domain)
