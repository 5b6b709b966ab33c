"""Asks the prover for anything worse than the record, on one matrix, until there is nothing."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import islice, permutations
from operator import sub
from typing import Any

from qspcheck.engines import work
from qspcheck.engines.prove.arguments import Scope, case_at
from qspcheck.engines.prove.budget import Task
from qspcheck.engines.prove.cross_check import disagreement, spot_checks, true_model
from qspcheck.engines.prove.explorer import Exploration
from qspcheck.engines.prove.feasibility import pinned
from qspcheck.engines.prove.logic.forms import Model, scaled, vector_at
from qspcheck.engines.prove.logic.formulas import Comparison, Formula, comparison, every, holds
from qspcheck.engines.prove.symbolic.path import Path
from qspcheck.engines.prove.symbolic.symbol import Quotient
from qspcheck.engines.worst.directions import try_directions
from qspcheck.engines.worst.fractional import supremum
from qspcheck.engines.worst.limits import value_on
from qspcheck.engines.worst.record import Record
from qspcheck.evidence.family import Family
from qspcheck.predicate.judge import UNMET, Run
from qspcheck.problem.instance import Case
from qspcheck.problem.layout import entries_of, restricted
from qspcheck.problem.numbers import Vector

_ROUNDS = 24
_LONGEST = 10**100
_ORDERS_TRIED = 120


class _Unbounded(Exception):
    """Nothing is worse, so the other paths need no look."""


class Bounder:
    def __init__(self, record: Record) -> None:
        self._record = record
        self._is_due: defaultdict[int, Iterator[bool]] = defaultdict(spot_checks)

    def explore(self, A: Scope, first: Case | None = None) -> Task[Exploration]:
        """With no gap, no costs on this matrix score above the record as it then stands."""
        try:
            return (yield from self._record.explorer.explore(A, partial(self._settle, A), first))
        except _Unbounded:
            return Exploration(None, frozenset())

    def _settle(self, A: Scope, path: Path, run: Run | None) -> str | None:
        if run and run.outcome is UNMET:
            return None
        reason = _OnPath(self._record, A, path).settle(run, self._is_due[A.n])
        if self._record.is_unbounded(A.n):
            raise _Unbounded
        return reason


class _OnPath:
    """The instances on one path, where the score is one quotient of forms."""

    _score: Quotient

    def __init__(self, record: Record, A: Scope, path: Path) -> None:
        self._record, self._A, self._path = record, A, path
        self._feasibility, self._case = record.explorer.feasibility(path), partial(case_at, path, A)

    def settle(self, run: Run | None, is_due: Iterator[bool]) -> str | None:
        """Why something on it may be worse than the record; None if nothing is."""
        record, path = self._record, self._path
        if (value := value_on(path, run)) is None:
            return self._feasibility.rule_out(path, self._try)
        self._score = scaled(record.sign, value[0]), value[1]
        if not (record.explorer.obstacle or path.doubt) and next(is_due):
            self._cross_check()
        for _ in range(_ROUNDS):
            before = record.worst(self._A.n)
            if before and isinstance(before.score, float):
                return None
            # Along a curve, each round can double the number of digits.
            if before and max(map(abs, before.score.as_integer_ratio())) > _LONGEST:
                break
            worse = self._beyond(before.score, "<", path.conditions) if before else path
            reason = self._feasibility.rule_out(worse, partial(self._improve, worse))
            if reason is None and before and before.family:
                # A supremum that was only approached may be attained here.
                level = self._beyond(before.score, "<=", path.conditions)
                if (model := self._feasibility.example(level)) is not None:
                    self._try(model)
            if reason is None or record.worst(self._A.n) is before:
                return reason
        return "worse cases kept turning up"

    def _beyond(self, bound: Any, relation: str, conditions: Sequence[Formula]) -> Path:
        """Where these hold, and the score is above the finite bound, or for "<=" not below it."""
        top, bottom = self._score
        return self._path.under([*conditions, comparison(scaled(bound, bottom), relation, top)])

    def _try(self, model: Model) -> bool:
        self._record.meter.spend(work.TEST)
        return self._record.offer(self._record.confirmed(self._case(model)))

    def _cross_check(self) -> None:
        record, path = self._record, self._path
        if (example := self._feasibility.example(path)) is None:
            return
        case = self._case(example)
        if record.domain.why_not(case) or (model := true_model(path, self._A, case)) is None:
            return
        real, (top, bottom) = record.score(case), vector_at(self._score, model)
        if real is None or real * bottom != top:
            raise disagreement(case, "it expected another value")
        record.consider(case, real)
        record.explorer.weigh(case, record.judge.run(case))

    def _improve(self, worse: Path, model: Model) -> bool:
        """Go from the model to the worst of its own linear piece. True if that is a record."""
        before, is_record = self._record.worst(self._A.n), self._try(model)
        linear, theory = pinned(worse, model) if worse.query().products else worse, worse.theory
        conditions = linear.conditions + self._feasibility.cone.inner(model)
        inside = self._record.explorer.solver.solve(theory.query(conditions)).model
        if inside is not None and holds(every(conditions), inside := theory.completed(inside)):
            self._optimise(list(theory.convex_piece(conditions, inside)), self._case(inside))
        if is_record:
            try_directions(self._record, self._case(model))
        return self._record.worst(self._A.n) is not before

    def _optimise(self, sides: list[Comparison], near: Case) -> None:
        """Over a polyhedron within the path, of which `near` is a point."""
        record = self._record
        if (best := supremum(*self._score, sides, record.meter)) is None:
            return
        if best.value is not None:
            attaining = self._beyond(best.value, "<=", sides)
            if (model := record.explorer.solver.solve(attaining.query()).model) is not None:
                self._try(model)
                return
        far = self._case(best.towards)
        if best.is_direction:
            family = Family(near, _difference(far, self._case({})))
        else:
            family = Family(far, _difference(near, far), is_reciprocal=True)
        if record.offer(record.followed(family)) and best.value is not None:
            # A limit that a tie rule keeps out of reach may be attained with the columns reordered.
            for order in islice(permutations(range(far.p.n)), _ORDERS_TRIED):
                record.meter.spend(work.TEST / 4)
                case = restricted(far, range(far.p.m), order, record.domain.blocks)
                if record.offer(record.confirmed(case)):
                    return


def _difference(left: Case, right: Case) -> Vector:
    return tuple(map(sub, entries_of(left), entries_of(right)))
