"""One given instance, tried on one claim."""

from itertools import cycle
from typing import NamedTuple

import numpy as np

from qspcheck.domain import Domain
from qspcheck.predicate.judge import FAILS, HOLDS, BrokenClaim, Judge
from qspcheck.predicate.violation import find_violation
from qspcheck.problem.instance import Case
from qspcheck.problem.numbers import written
from qspcheck.settings import Settings
from qspcheck.statement import Claim
from qspcheck.watchdog import Hang

MAX_TRIES = 64


class Attempt(NamedTuple):
    result: str
    """One of "violated", "satisfied", "not applicable", "not decided" and "error".

    A worst case's function is "measured", where a claim would be violated or satisfied.
    """
    reason: str = ""


def completions(domain: Domain, case: Case) -> list[Case]:
    """The case with just the domain's variables. Each that it lacks gets a few values in turn.

    A start gets the 0-1 solutions, and any other its plainest value and then seeded random ones.
    """
    (n, m), p = case.size, case.p
    given = {v.name: case.variables.get(v.name) for v in domain.variables}
    lacking = [v for v in domain.variables if given[v.name] is None and not v.is_start]
    is_start_lacking = domain.start and case.start is None
    starts = p.solutions()[:MAX_TRIES] if is_start_lacking else [case.start]
    draw, cases = domain.random_values(np.random.default_rng(0), ()), list[Case]()
    for k, start in zip(range(MAX_TRIES if lacking else len(starts)), cycle(starts)):
        drawn = {v.name: draw(v, p) if k >= len(starts) else v.plainest(n, m) for v in lacking}
        cases.append(Case.of(p, given | drawn | {"start": start}))
    return list(dict.fromkeys(cases))


def _attempt(judge: Judge, case: Case) -> Attempt:
    domain, is_measured = judge.claim.domain, judge.claim.sense
    lacking = [k.name for k in domain.variables if k.name not in case.variables]
    if lacking and is_measured:
        return Attempt("not applicable", f'the function takes "{lacking[0]}", and none is given')
    cases, is_met = completions(domain, case), False
    for tried in cases:
        run = judge.run(judge.admitted(tried))
        if run.outcome is FAILS:
            text = find_violation(judge, judge.confirm(tried)).text
            chosen = " and ".join(f"{k} = {written(tried.variables[k])}" for k in lacking)
            return Attempt("violated", f"With {chosen}, {text}" if lacking else text)
        is_met |= run.outcome is HOLDS
    if judge.doubt:
        raise judge.doubt
    names = " or ".join(f'"{name}"' for name in lacking)
    scope = names and f"with no {names} given, qspcheck tried {len(cases)} of its own"
    if is_met and is_measured:
        return Attempt("measured", f"Its value is {written(run.value)}.")
    if is_met:
        return Attempt("satisfied", scope)
    if run.left_out:
        return Attempt("not decided", run.left_out)
    premise = f"it fails the premise `{run.why_unmet}`"
    return Attempt("not applicable", f"{premise}; {scope}" if scope else premise)


def try_instance(claim: Claim, case: Case, timeout: float = Settings.timeout) -> Attempt:
    names = {variable.name for variable in claim.domain.variables}
    case = Case.of(case.p, {name: value for name, value in case.variables.items() if name in names})
    if reason := claim.domain.why_not(case):
        return Attempt("not applicable", reason)
    judge = Judge(claim, timeout)
    try:
        result, reason = judge.session(lambda: _attempt(judge, case))
    except BrokenClaim as broken:
        if isinstance(broken.__cause__, Hang):
            return Attempt("not decided", f"there was no answer within {timeout:g} s")
        return Attempt("error", str(broken))
    grade = f"(This is in floating point: {judge.floats}.)" if judge.floats else ""
    return Attempt(result, f"{reason} {grade}".strip())
