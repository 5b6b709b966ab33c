"""Short ways to run the prover alone, with no minimiser or probe to come to its aid."""

from qspcheck.engines.prove.budget import Meter, finish
from qspcheck.engines.prove.paths import PathJudge
from qspcheck.engines.refutation import Refutation
from qspcheck.evidence.proof import Proof, decided_by, join
from qspcheck.problem.instance import constraints_of
from qspcheck.settings import Share
from tests.claiming import goal_of, judge_of, settings_of, simplified


def bare_proof(predicate, domain, share=(0, 1), **settings):
    goal = Refutation(judge_of(predicate, domain), settings_of(**settings), Share(*share))
    goal.judge.session(lambda: list(goal.prover.prove()))
    return goal.prover, goal.witness


def decided_sizes(prover):
    return sorted(decided_by([prover.proof]).sizes)


def proved(true, domain, **settings):
    prover, witness = bare_proof(true, domain, **settings)
    assert witness is None
    return join([prover.proof])


def assert_proved(true, domain, effort="default"):
    result = proved(true, domain, effort=effort)
    assert result.size == (domain.max_columns, domain.max_rows), result.words


def witness_size(false, domain, effort="default"):
    """The size at which the prover refutes it, having decided no such size."""
    prover, witness = bare_proof(false, domain, effort=effort)
    assert witness is not None, prover.proof
    assert domain.why_not(witness) is None
    # With A unknown, the witness may come with rows that it does not need.
    witness = simplified(judge_of(false, domain), witness, "smaller")
    assert not decided_by([prover.proof]).covers(witness.size)
    return witness.size


def gap_on(p, predicate, domain):
    """Why the claim is not proved on the matrix of p; None if it is."""
    goal = goal_of(predicate, domain)
    paths = PathJudge(goal, Meter(10**4), Proof())
    return goal.judge.session(lambda: finish(paths.explore(constraints_of(p))).gap)
