"""The facts about a witness, each with its proof, as specified in docs/certificates.md."""

from collections.abc import Sequence
from typing import Any

from qspcheck.errors import NotConvexError
from qspcheck.problem.algorithm import Run, saxena_arora
from qspcheck.problem.definite import ldl, negated
from qspcheck.problem.general_lp import OWN_RELAXATION, Program, Solved, inequalities, proof_of
from qspcheck.problem.instance import Case, Instance, constraints_of
from qspcheck.problem.numbers import Matrix, to_json


def _facts(**facts: object) -> dict[str, Any]:
    return {name: to_json(fact) for name, fact in facts.items() if fact is not None}


def _relaxation(p: Instance) -> dict[str, Any] | None:
    try:
        r = p.relaxation()
    except NotConvexError:
        return None
    return _facts(status=r.status, value=r.value, x=r.x, multipliers=r.multipliers, ray=r.ray)


def _run(p: Instance, run: Run) -> dict[str, Any]:
    return _facts(
        start=run.start,
        steps=[_facts(gradient=s.gradient, x=s.x, dual=s.dual, ray=s.ray) for s in run.steps],
        ended=run.ended,
        cuts=[
            _facts(coefficients=k.coefficients, bound=k.bound, x=k.x, dual=k.dual) for k in run.cuts
        ],
        x=run.x,
        value=None if run.x is None else p.value(run.x),
    )


def _definite(D: Matrix) -> list[dict[str, Any]]:
    factorisations = {1: ldl(D), -1: ldl(negated(D))}
    return [_facts(sign=sign, L=f[0], d=f[1]) for sign, f in factorisations.items() if f]


def _answer(lp: Solved) -> dict[str, Any]:
    sense, answer = "min" if lp.sign > 0 else "max", lp.answer
    about = _facts(name=lp.name, sense=sense, variables=lp.variables, status=answer.status)
    return about | _facts(value=lp.value, x=answer.x, ray=answer.ray)


def answers(case: Case, lps: Sequence[Solved]) -> list[dict[str, Any]]:
    """What is shown of them. The relaxation alone is shown from the certificate, if A has rows."""
    is_usual = case.p.m and all(lp.name == OWN_RELAXATION for lp in lps)
    return [] if is_usual else list(map(_answer, lps))


def _lp(lp: Solved, program: Program) -> dict[str, Any]:
    c, proof = [lp.sign * cost for cost in program.c], proof_of(program, lp.answer)
    return _answer(lp) | _facts(c=c, constant=lp.constant, rows=inequalities(program), **proof)


def certify(case: Case, runs: Sequence[Run] = (), lps: Sequence[Solved] = ()) -> dict[str, Any]:
    """The certificate of a feasible instance, with the run from its start and any other `runs`.

    Of the `lps`, it holds those of a Model.
    """
    p, is_unit = case.p, constraints_of(case.p).is_unit
    own = [] if case.start is None or not is_unit else [saxena_arora(p, case.start)]
    matrices = {k: v for k, v in case.forall.items() if type(v) is tuple and type(v[0]) is tuple}
    primes, optimum = set(p.primes()), p.optimum()
    return _facts(
        # A capacity can often be changed a little without changing any other fact.
        b=None if is_unit else p.b,
        definite=_definite(p.D),
        solutions=[_facts(x=x, value=p.value(x), prime=x in primes) for x in p.solutions()],
        optimum=optimum,
        best_prime=p.best(p.primes()),
        relaxation=_relaxation(p),
        runs=[_run(p, run) for run in {run.start: run for run in [*own, *runs]}.values()],
        forall={name: {"definite": _definite(Q)} for name, Q in matrices.items()} or None,
        lps=[_lp(lp, lp.program) for lp in lps if lp.program and lp.variables] or None,
    )
