"""Asks the prover for anything worse than the record, on one matrix, until there is nothing."""

from collections import defaultdict
from functools import partial
from itertools import islice, permutations

from qspcheck.engines import work
from qspcheck.engines.prove.arguments import Scope, case_at
from qspcheck.engines.prove.budget import Task
from qspcheck.engines.prove.cross_check import Sampler, disagreement, true_model
from qspcheck.engines.prove.explorer import Exploration
from qspcheck.engines.prove.feasibility import narrowed, pinned
from qspcheck.engines.prove.logic.forms import Model, combine, evaluate, scaled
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
from qspcheck.problem.numbers import Number

_ROUNDS = 24
_LONGEST = 10**100
_ORDERS_TRIED = 120


class _Unbounded(Exception):
    """Nothing is worse, so the other paths need no look."""


class Bounder:
    def __init__(self, record: Record) -> None:
        self._record, self._explorer, self._meter = record, record.explorer, record.meter
        self._samplers: defaultdict[int, Sampler] = defaultdict(Sampler)

    def explore(self, A: Scope, first: Case | None = None) -> Task[Exploration]:
        """With no gap, no costs on this matrix score above the record as it then stands."""
        try:
            return (yield from self._explorer.explore(A, partial(self._settle, A), first))
        except _Unbounded:
            return Exploration(None, frozenset())

    def _settle(self, A: Scope, path: Path, run: Run | None) -> str | None:
        if run and run.outcome is UNMET:
            return None
        if (value := value_on(path, run)) is None:
            reason = self._explorer.feasibility(path).rule_out(path, partial(self._try, A, path))
        else:
            score = scaled(self._record.sign, value[0]), value[1]
            if not (self._explorer.obstacle or path.doubt) and self._samplers[A.n].picks():
                self._cross_check(A, path, score)
            reason = self._bound(A, path, score)
        if self._record.is_unbounded(A.n):
            raise _Unbounded
        return reason

    def _try(self, A: Scope, path: Path, model: Model) -> bool:
        self._meter.spend(work.TEST)
        return self._record.offer(self._record.confirmed(case_at(path, A, model)))

    def _cross_check(self, A: Scope, path: Path, score: Quotient) -> None:
        if (example := self._explorer.feasibility(path).example(path)) is None:
            return
        case = case_at(path, A, example)
        if self._record.domain.why_not(case) or (model := true_model(path, A, case)) is None:
            return
        real, (top, bottom) = self._record.score(case), (evaluate(form, model) for form in score)
        if real is None or real * bottom != top:
            raise disagreement(case, "it expected another value")
        self._record.consider(case, real)
        self._explorer.weigh(case, self._record.judge.run(case))

    def _bound(self, A: Scope, path: Path, score: Quotient) -> str | None:
        feasibility = self._explorer.feasibility(path)
        for _ in range(_ROUNDS):
            before = self._record.worst(A.n)
            if before is not None and isinstance(before.score, float):
                return None
            # Along a curve, each round can double the number of digits.
            if before is not None and max(map(abs, before.score.as_integer_ratio())) > _LONGEST:
                break
            worse = narrowed(path, [*path.conditions, _beyond(score, before and before.score, "<")])
            reason = feasibility.rule_out(worse, partial(self._improve, A, worse, score))
            if reason is None and before is not None and before.family is not None:
                # A supremum that was only approached may be attained here.
                level = narrowed(path, [*path.conditions, _beyond(score, before.score, "<=")])
                if (model := feasibility.example(level)) is not None:
                    self._try(A, path, model)
            if reason is None or self._record.worst(A.n) is before:
                return reason
        return "worse cases kept turning up"

    def _improve(self, A: Scope, path: Path, score: Quotient, model: Model) -> bool:
        """Go from the model to the worst of its own linear piece. True if that is a record."""
        record, before = self._record, self._record.worst(A.n)
        is_record = self._try(A, path, model)
        if (piece := self._piece(path, model)) is not None:
            self._optimise(A, path, score, *piece)
        if is_record:
            try_directions(record, case_at(path, A, model))
        return record.worst(A.n) is not before

    def _piece(self, path: Path, model: Model) -> tuple[list[Comparison], Model] | None:
        """A polyhedron within the path, around the model if that can be, and a point of it."""
        conditions = list(path.conditions)
        if path.theory.query(conditions).products:
            conditions += pinned(path, conditions, model)
        conditions += self._explorer.feasibility(path).inner_cone(path, model)
        inside = self._explorer.feasibility(path).roughly(narrowed(path, conditions)).model
        if inside is None or not holds(every(conditions), inside := path.theory.completed(inside)):
            return None
        return list(path.theory.convex_piece(conditions, inside)), inside

    def _optimise(
        self, A: Scope, path: Path, score: Quotient, sides: list[Comparison], inside: Model
    ) -> None:
        if (best := supremum(*score, sides, self._meter)) is None:
            return
        if best.value is not None:
            attaining = narrowed(path, [*sides, _beyond(score, best.value, "<=")])
            if (model := self._explorer.feasibility(path).roughly(attaining).model) is not None:
                self._try(A, path, model)
                return
        near, far = (case_at(path, A, point) for point in (inside, best.towards))
        if best.is_direction:
            origin = entries_of(case_at(path, A, {}))
            family = Family(near, tuple(a - b for a, b in zip(entries_of(far), origin)))
        else:
            step = tuple(a - b for a, b in zip(entries_of(near), entries_of(far)))
            family = Family(far, step, is_reciprocal=True)
        if self._record.offer(self._record.followed(family)) and best.value is not None:
            self._try_other_orders(far)

    def _try_other_orders(self, limit: Case) -> None:
        """A limit that a tie rule keeps out of reach may be attained with the columns reordered."""
        (n, m), blocks = limit.size, self._record.domain.blocks
        for order in islice(permutations(range(n)), _ORDERS_TRIED):
            self._meter.spend(work.TEST / 4)
            case = restricted(limit, range(m), order, blocks)
            if self._record.offer(self._record.confirmed(case)):
                return


def _beyond(score: Quotient, bound: Number | float | None, relation: str) -> Formula:
    """That the score is above the bound, or for "<=" not below it."""
    if bound is None or isinstance(bound, float):
        return bound is None
    return comparison(combine([(bound, score[1]), (-1, score[0])]), relation)
