"""From a failing case, and a claim, to the plain data that is stored and shown."""

from dataclasses import replace

from qspcheck.evidence import checker
from qspcheck.evidence.certificate import answers, certify
from qspcheck.evidence.finding import Finding
from qspcheck.evidence.phrases import in_words
from qspcheck.evidence.witness import Description, Witness, kind_of
from qspcheck.predicate.judge import TOO_LARGE, Judge, Outcome
from qspcheck.predicate.one_instance import completions
from qspcheck.predicate.violation import find_violation
from qspcheck.problem.instance import Case
from qspcheck.problem.numbers import to_json
from qspcheck.problem.variables import mismatch
from qspcheck.statement import Claim


def describe(claim: Claim) -> Description:
    domain = claim.domain
    return Description(
        claim.name,
        claim.statement,
        claim.source,
        repr(domain),
        claim.expect,
        domain.max_rows,
        max_columns=domain.max_columns,
    )


def _graded(witness: Witness, judge: Judge) -> Witness:
    return witness._replace(exact=judge.floats is None, floats=judge.floats)


def graded(finding: Finding, judge: Judge) -> Finding:
    witness = finding.witness and _graded(finding.witness, judge)
    return replace(finding, witness=witness, exact=judge.floats is None, caveats=judge.caveats)


def with_lps(judge: Judge, witness: Witness) -> Witness:
    """For a worst case: with what its function solves, and the points that its helpers return."""
    for entry in (*witness.worst["cases"], *witness.worst["sizes"]) if witness.worst else ():
        if points := find_violation(judge, Case.from_json(entry["instance"])).points:
            entry["points"] = {code: to_json(x) for code, x in points.items()}
    return witness._replace(lps=answers(witness.case, find_violation(judge, witness.case).seen.lps))


def why_no_witness(judge: Judge, case: Case) -> str | None:
    """Why a case from outside the engines does not refute the claim; None if it does."""
    domain = judge.claim.domain
    if reason := mismatch(domain.variables, case.variables) or domain.why_not(case):
        return reason
    doubt, outcome = judge.doubt, judge(judge.admitted(case))
    if judge.was_too_large or judge.doubt is not doubt:
        return TOO_LARGE if judge.was_too_large else "it is too close to call"
    outcomes = {Outcome.HOLDS: "the statement is true of it", Outcome.UNMET: "it fails a premise"}
    return outcomes.get(outcome)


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
    return _graded(witness, judge)


def published_witness(judge: Judge) -> Case | None:
    """The claim's `example`, if it really violates it. One with no start is given each in turn."""
    example, domain = judge.claim.example, judge.claim.domain
    if example is None or domain.why_not(example):
        return None
    return next((k for k in completions(domain, example) if not why_no_witness(judge, k)), None)
