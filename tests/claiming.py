"""Short ways for tests to run a predicate through the machinery."""

import importlib.util
import json
from pathlib import Path
from types import FunctionType

from qspcheck import Case, claim, worst_case
from qspcheck.domain import sizes_of
from qspcheck.engines.driver import examine
from qspcheck.engines.explain import describe, explain
from qspcheck.engines.goal import Stage
from qspcheck.engines.refutation import Refutation
from qspcheck.engines.scheduler import Way, schedule
from qspcheck.engines.simplifier import Simplifier
from qspcheck.evidence.verdict import merge
from qspcheck.predicate.judge import FAILS, Judge
from qspcheck.running.discovery import claims_in
from qspcheck.settings import ENGINES, Settings, Share
from strategies import covering

ROOT = Path(__file__).parents[1]
CASES = ROOT / "tests" / "cases"
_FILES = sorted((ROOT / "counterexamples").glob("*.json"))
STORED = [path for path in _FILES if b'"worst_case"' not in path.read_bytes()]
STORED_WORST = [path for path in _FILES if path not in STORED]

HEADER = """\
from hypothesis import assume
from qspcheck import claim, saxena_arora
from strategies import covering, packing, partitioning

small = covering(c="nonnegative", D="psd", max_rows=2, max_columns=3)
"""
FALSE_CLAIM = """
@claim(small, expect="refuted", source="a test")
def primes_suffice(p):
    "Some prime cover is optimal."
    return p.best(p.primes()) == p.optimum()
"""
TRUE_CLAIM = """
@claim(small)
def never_negative(p):
    assert p.optimum() >= 0
"""


def claim_of(predicate, domain, decorator=claim):
    # A copy under a valid name, which a lambda lacks.
    parts = (predicate.__code__, predicate.__globals__, "tested", predicate.__defaults__)
    copy = FunctionType(*parts, predicate.__closure__)
    copy.__kwdefaults__ = predicate.__kwdefaults__
    return decorator(domain)(copy)


def settings_of(engines=ENGINES, effort="quick", **settings):
    return Settings(effort, tuple(engines), **settings)


def judge_of(predicate, domain):
    return Judge(claim_of(predicate, domain), 10)


def goal_of(predicate, domain, **settings):
    return Refutation(judge_of(predicate, domain), settings_of(**settings))


def looked(goal, look, sizes=None, seed=0, budget=float("inf"), ceiling=float("inf")):
    """The witness that one way of looking finds alone, and whether it was cut off."""
    goal.sizes = sizes or sizes_of(goal.domain)
    stage, way = Stage(["alone"], str(seed), 1, is_first=True), Way("alone", look, budget, ceiling)
    is_cut_off = goal.judge.session(lambda: schedule(goal, stage, [way]))
    return goal.witness and goal.judge.session(lambda: goal.judge.confirm(goal.witness)), is_cut_off


def simplified(judge, case, how="simpler"):
    domain = judge.claim.domain
    simplifier = Simplifier(domain, lambda k: judge.run(k).outcome is FAILS, case)
    return judge.session(getattr(simplifier, how))


def imported(path):
    spec = importlib.util.spec_from_file_location(path.stem, path)
    spec.loader.exec_module(module := importlib.util.module_from_spec(spec))
    return module


def claims_of(path):
    return {made.name: made for made in claims_in(vars(imported(path)))}


def verdict_of(predicate, domain, *arguments, **settings):
    return verdict_on(claim_of(predicate, domain), *arguments, **settings)


def verdict_on(made, engines=ENGINES, stored=None, shares=1, **settings):
    settings = settings_of(engines, **settings)
    by_name = {made.name: stored} if stored else {}
    findings = [examine(made, settings, Share(k, shares), by_name) for k in range(shares)]
    return merge(describe(made), findings, shares)


def value_of(function, p):
    judge = Judge(claim_of(function, covering(), worst_case), 10)
    return judge.session(lambda: judge.run(Case(p)).value)


def witness_of(predicate, domain, case):
    judge = Judge(claim_of(predicate, domain), 10)
    return judge.session(lambda: explain(judge, case))


def run_claims(pytester, *arguments, subprocess=False):
    """pytest's result, and the JSON results by claim name."""
    results = pytester.path / "results.json"
    results.unlink(missing_ok=True)
    run = pytester.runpytest_subprocess if subprocess else pytester.runpytest_inprocess
    outcome = run("--claims-effort=quick", f"--claims-json={results}", *arguments)
    claims = json.loads(results.read_text())["claims"] if results.exists() else []
    return outcome, {entry["name"]: entry for entry in claims}
