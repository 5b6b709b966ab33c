"""From a failing case, and a claim, to the plain data that is stored and shown."""

from functools import cache, partial

from qspcheck.evidence import checker
from qspcheck.evidence.certificate import answers, certify
from qspcheck.evidence.phrases import in_words
from qspcheck.evidence.witness import Description, Witness, kind_of
from qspcheck.predicate.judge import FAILS, HOLDS, UNMET, Judge
from qspcheck.predicate.one_instance import completions
from qspcheck.predicate.violation import find_violation
from qspcheck.problem.instance import Case
from qspcheck.problem.numbers import to_json
from qspcheck.problem.variables import PATTERN
from qspcheck.statement import Claim


def describe(claim: Claim) -> Description:
    domain = claim.domain
    *_, A, b = domain.blocks
    if A is PATTERN:
        unknowns = "costs" if b.wanted.unit else "costs and b"
    else:
        unknowns = "costs and weights" if b.wanted.unit else "costs, weights and b"
    return Description(
        claim.name,
        claim.statement,
        claim.source,
        repr(domain),
        claim.expect,
        claim.sense,
        (domain.max_columns, domain.max_rows),
        unknowns,
    )


def graded(witness: Witness, judge: Judge) -> Witness:
    return witness._replace(exact=judge.floats is None, floats=judge.floats)


def with_lps(judge: Judge, witness: Witness) -> Witness:
    """For a worst case: with what its function solves, and the points that its helpers return."""
    observed = cache(partial(find_violation, judge))
    for entry in (*witness.worst["cases"], *witness.worst["sizes"]) if witness.worst else ():
        if points := observed(Case.from_json(entry["instance"])).points:
            entry["points"] = {code: to_json(x) for code, x in points.items()}
    solved = answers(witness.case, observed(witness.case).seen.lps)
    return graded(witness._replace(lps=solved), judge)


def why_no_witness(judge: Judge, case: Case) -> str | None:
    """Why a case from outside the engines does not refute the claim; None if it does."""
    if reason := judge.claim.domain.why_no_case(case):
        return reason
    run = judge.run(judge.admitted(case))
    reasons = {HOLDS: "the statement is true of it", UNMET: "it fails a premise", FAILS: None}
    return run.left_out or (run.outcome and reasons[run.outcome])


def explain(judge: Judge, case: Case, found_by: str | None = None) -> Witness:
    """Confirm the case, certify it, and have the independent checker accept the certificate."""
    case = judge.confirm(case)
    (text, comparisons, values, meanings, _, seen), instance = (
        find_violation(judge, case),
        case.to_json(),
    )
    words = in_words(comparisons, kind_of(instance), values, meanings) or None
    certificate, solved = certify(case, seen.runs, seen.lps), answers(case, seen.lps)
    witness = Witness(instance, certificate, text, found_by, words=words, lps=solved)
    checker.check(witness._asdict())
    return graded(witness, judge)


def published_witness(judge: Judge) -> Case | None:
    """The claim's `example`, if it really violates it. One with no start is given each in turn."""
    example, domain = judge.claim.example, judge.claim.domain
    if example is None or domain.why_not(example):
        return None
    return next((k for k in completions(domain, example) if not why_no_witness(judge, k)), None)
