"""Questions to z3, on a budget that counts work and not seconds."""

from collections.abc import Iterable, Sequence, Set
from time import monotonic
from typing import NamedTuple

from qspcheck.engines import work
from qspcheck.engines.prove.budget import Meter
from qspcheck.engines.prove.logic.forms import Model, factors, is_nonnegative, is_whole
from qspcheck.engines.prove.logic.smt import SAT, UNKNOWN, UNSAT, Context, Handle
from qspcheck.engines.prove.logic.theory import Query

# In z3's own count of steps, of which an easy call takes some thousands.
_NONLINEAR_STEPS = 60_000
# The clock is only a backstop, for a check that stalls between two steps.
_NONLINEAR_SECONDS = 1
_LINEAR_SECONDS = 10
_LINEAR_SECONDS_PER_UNIT = 0.01
# z3's plain simplex method, with nothing around it that serves other theories.
_SIMPLEX = {"arith.solver": 2, "arith.propagate_eqs": False, "arith.propagation_mode": 0}
_STEPS = "rlimit-count"
_MAX_ANSWERS = 5_000


class Answer(NamedTuple):
    """With no model and no proof of impossibility, the question is open."""

    model: Model | None = None
    impossible: bool = False


class UnsatCores:
    """Conditions that z3 has shown to contradict each other. Whatever holds them all is impossible.

    They are kept as text, and z3 was told no more than their names say. So it does not matter on
    which path or matrix they were met.
    """

    def __init__(self) -> None:
        self._by_last: dict[str, dict[frozenset[str], None]] = {}

    def add(self, core: frozenset[str], path: Sequence[str]) -> None:
        """It is filed under the condition that completed it on this path."""
        last = next(text for text in reversed(path) if text in core)
        self._by_last.setdefault(last, {})[core] = None

    def find(self, latest: Iterable[str], conditions: Set[str]) -> frozenset[str] | None:
        """One within the conditions, of those that are filed under any of `latest`."""
        for text in latest:
            for core in self._by_last.get(text, ()):
                if core <= conditions:
                    return core
        return None


class Solver:
    def __init__(self, meter: Meter) -> None:
        self.meter, self.cores = meter, UnsatCores()
        self.spent = 0.0
        """The work of z3 itself."""
        self._start_afresh()

    def _start_afresh(self) -> None:
        self._z3 = Context()
        self._for_numbers = self._z3.new_solver(True, {**_SIMPLEX, "relevancy": 0})
        self._for_flags = self._z3.new_solver(True, _SIMPLEX)
        self._answers: dict[tuple[frozenset[str], bool], Answer] = {}

    def solve(self, query: Query, exactly: bool = False) -> Answer:
        """Unless `exactly`, each product of unknowns counts as one more unknown.

        That is a linear question about a larger class, so its "impossible" is always true.
        """
        self.meter.spend(work.QUESTION + work.LETTER * query.letters)
        if (answer := self._answers.get((query.key, exactly))) is not None:
            return answer
        if core := self.cores.find(query.texts, query.key):
            self.cores.add(core, query.texts)
            return Answer(impossible=True)
        if len(self._answers) > _MAX_ANSWERS:
            self._start_afresh()
        self.meter.spend(work.Z3_CALL)
        signs = [f"(>= {name} 0.0)" for name in query.names if is_nonnegative(name)]
        answer = self._nonlinear(query, signs) if exactly else self._linear(query, signs)
        model = answer.model or {}
        wholes = [name for name in model if is_whole(name)]
        # Whole numbers are harder for z3, so it is told of them only if that matters.
        if not exactly and any(model[name].denominator > 1 for name in wholes):
            answer = self._linear(query, signs + [f"(is_int {name})" for name in wholes])
        self._answers[query.key, exactly] = answer
        return answer

    def _charge(self, units: float) -> None:
        self.meter.charge(units)
        self.spent += units

    def _terms(self, query: Query, texts: list[str]) -> list[Handle]:
        """z3 reads each condition once, for many questions."""
        if new := [text for text in texts if text not in self._z3.terms]:
            self._z3.read(new, query.names)
            self._charge(work.Z3_LETTER * sum(map(len, new)))
        return [self._z3.terms[text] for text in texts]

    def _linear(self, query: Query, ranges: list[str]) -> Answer:
        """`ranges` are what the names say of the unknowns, so an unsat core can leave them out."""
        z3, left = self._z3, max(1, self.meter.left)
        # A core names only what was assumed, but on flags z3 is much faster with what is asserted.
        on_flags = [text for text in query.texts if "?" in text]
        on_numbers = [text for text in query.texts if "?" not in text]
        solver = self._for_flags if on_flags else self._for_numbers
        z3.call("solver_pop", solver, z3.call("solver_get_num_scopes", solver))
        z3.call("solver_push", solver)
        for term in self._terms(query, ranges + on_flags):
            z3.call("solver_assert", solver, term)
        assumed = dict(zip(self._terms(query, on_numbers), on_numbers))
        # z3's steps leave out most of its work on flags, which grows with the text.
        clause_cost = work.Z3_CLAUSE + work.Z3_CLAUSE_LETTER * query.letters
        if on_flags:
            z3.configure(solver, {"max_conflicts": int(min(left / clause_cost + 1, 2**31))})
        seconds = _LINEAR_SECONDS + left * _LINEAR_SECONDS_PER_UNIT
        status = z3.check(solver, list(assumed), left / work.Z3_STEP, seconds)
        self._charge(work.Z3_STEP * z3.growth(solver, _STEPS))
        if on_flags:
            self._charge(clause_cost * z3.growth(solver, "conflicts"))
        if status == SAT:
            return Answer(z3.model(solver, query.names))
        if status == UNSAT:
            core = on_flags + [assumed[term] for term in z3.unsat_core(solver)]
            self.cores.add(frozenset(core), query.texts)
            return Answer(impossible=True)
        # Only a limit leaves it open. This raises, so that it is not remembered as the answer.
        self.meter.afford(self.meter.left)
        return Answer()

    def _nonlinear(self, query: Query, ranges: list[str]) -> Answer:
        z3, began = self._z3, monotonic()
        products = " ".join(f"({k} (* {' '.join(factors(k))}))" for k in query.products)
        whole = f"(let ({products}) (and true {' '.join(ranges + query.texts)}))"
        solver = z3.new_solver(False, {})
        z3.call("solver_assert", solver, *self._terms(query, [whole]))
        status = z3.check(solver, [], _NONLINEAR_STEPS, _NONLINEAR_SECONDS)
        self._charge(work.Z3_NONLINEAR_STEP * z3.growth(solver, _STEPS))
        plain = [name for name in query.names if name not in query.products]
        model = z3.model(solver, plain) if status == SAT else None
        z3.call("solver_dec_ref", solver)
        if status == UNKNOWN:
            self.meter.spend(0)
            self._charge(work.Z3_STALL * (monotonic() - began > _NONLINEAR_SECONDS))
        return Answer(model, status == UNSAT)
