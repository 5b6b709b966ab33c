"""Hill climbing on plain runs: random moves from the pool's cases, kept if they lose nothing."""

from math import inf

from qspcheck.engines import work
from qspcheck.engines.goal import Goal, Stage, Steps
from qspcheck.engines.pool import GAIN, NO_GUIDE
from qspcheck.engines.search.moves import Moves
from qspcheck.predicate.run import TIE
from qspcheck.problem.instance import Case, constraints_of

_PATIENCE = 30
_RESTARTS = 6
_CLIMBED_SHARE = 0.2
_EARNING = 3_000_000


def _restart(goal: Goal, moves: Moves, n: int) -> tuple[float, Case] | None:
    """One of the pool's cases, or the best of a few random costs on its matrix or on a new one."""
    rng = moves.rng
    lead = goal.pool.pick(n, rng) if rng.random() < 0.85 else None
    if lead and rng.random() < 0.15:
        return lead.score, lead.case
    if lead:
        constraints = constraints_of(lead.case.p)
    else:
        goal.work += work.RANDOM_MATRIX
        size = max(rng.choices([size for size in goal.sizes if size[0] == n], k=2))
        if (drawn := next(moves.matrices(*size), None)) is None:
            return None
        constraints = drawn
    scored = [(goal.score(case := moves.on(constraints)), case) for _ in range(_RESTARTS)]
    met = [(score, case) for score, case in scored if score is not None]
    best = max(met, key=lambda pair: (pair[0] != TIE, pair[0]), default=None)
    return best if rng.random() < _CLIMBED_SHARE / 2 else None


def hill_climbing(goal: Goal, stage: Stage) -> Steps:
    """A climb that beats all before it earns more work."""
    moves, highest = Moves(goal.judge, stage.seed), -inf
    while goal.sizes:
        start = _restart(goal, moves, max(moves.rng.choices(goal.sizes, k=2))[0])
        goal.work += work.MOVE
        yield 0
        if start is None:
            continue
        (score, case), patience = start, _PATIENCE
        while patience > 0:
            patience -= 1
            goal.work += work.MOVE + goal.domain.test_cost(*case.size)
            new = goal.score(moved) if (moved := moves(case)) else None
            # Steps that lose nothing are taken too, to cross the plateaus that counts make.
            if moved and new is not None and new >= score:
                patience = _PATIENCE if new > score + GAIN / 5 else patience
                score, case = new, moved
            is_record = score not in (TIE, *NO_GUIDE) and score > highest + GAIN / 5
            highest = score if is_record else highest
            yield _EARNING * stage.effort if is_record else 0
