"""Questions to z3, on a budget that counts work and not seconds."""

from collections.abc import Iterable, Sequence, Set
from typing import NamedTuple

from qspcheck.engines import work
from qspcheck.engines.prove.budget import Meter
from qspcheck.engines.prove.logic.forms import Model, factors, is_nonnegative, is_whole
from qspcheck.engines.prove.logic.smt import SAT, UNKNOWN, UNSAT, Context, Handle
from qspcheck.engines.prove.logic.theory import Query

# In z3's own count of steps, of which an easy call takes some thousands.
_NONLINEAR_STEPS = 60_000
_NONLINEAR_SECONDS = 1
# A linear question may use up the whole budget, so its backstop is far beyond that.
_LINEAR_SECONDS = 10
_LINEAR_SECONDS_PER_UNIT = 0.01
_MAX_ANSWERS = 5_000
# z3 is slowed by conditions that are switched off, and keeps something even of cleared ones.
_MAX_IDLE_LETTERS = 4_000
_CLEARINGS_A_SOLVER = 20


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
        self._z3, self._solver = Context(), 0
        self._steps = self._clearings = 0
        self._answers: dict[tuple[frozenset[str], bool], Answer] = {}
        self._clear()

    def solve(self, query: Query, exactly: bool = False) -> Answer:
        """Unless `exactly`, each product of unknowns counts as one more unknown.

        That is a linear question about a larger class, so its "impossible" is always true.
        """
        key, size = query.key, sum(map(len, query.texts))
        self.meter.spend(work.QUESTION + work.LETTER * size)
        if (answer := self._answers.get((key, exactly))) is not None:
            return answer
        if core := self.cores.find(query.texts, key):
            self.cores.add(core, query.texts)
            return Answer(impossible=True)
        if len(self._answers) > _MAX_ANSWERS:
            self._answers.clear()
        self.meter.spend(work.Z3_CALL)
        answer = self._nonlinear(query) if exactly else self._linear(query, query.texts, size)
        model = answer.model or {}
        wholes = [name for name in model if is_whole(name)]
        # Whole numbers are harder for z3, so it is told of them only if that matters.
        if not exactly and any(model[name].denominator > 1 for name in wholes):
            answer = self._linear(query, query.texts + [f"(is_int {k})" for k in wholes], size)
        self._answers[key, exactly] = answer
        return answer

    def _charge(self, units: float) -> None:
        self.meter.charge(units)
        self.spent += units

    def _tell(self, solver: Handle, lines: list[str]) -> None:
        if text := "".join(lines):
            self._z3.call("solver_from_string", solver, text.encode())
            self._charge(work.Z3_LETTER * len(text))

    def _clear(self) -> None:
        if self._clearings % _CLEARINGS_A_SOLVER:
            self._z3.call("solver_pop", self._solver, 1)
        else:
            old, self._solver = self._solver, self._z3.new_solver(is_linear=True)
            if old:
                self._z3.call("solver_dec_ref", old)
            # No other theory is there to be told of equalities.
            self._z3.configure(self._solver, {"arith.propagate_eqs": False})
            self._allowed = self._learnt = 0
            self._declared: set[str] = set()
        self._z3.call("solver_push", self._solver)
        self._clearings += 1
        self._switches: dict[str, Handle] = {}
        """Of each condition that z3 has been told."""
        self._signed: set[str] = set()
        self._told_letters = 0

    def _switches_for(self, query: Query, texts: list[str]) -> list[Handle]:
        """z3 keeps each condition under a switch, so that it is read once for many questions."""
        in_use = sum([len(text) for text in texts if text in self._switches])
        if self._told_letters - in_use > _MAX_IDLE_LETTERS:
            self._clear()
        names, lines = [], []
        for text in texts:
            if text not in self._switches:
                names.append(name := f"!{len(self._switches)}")
                self._switches[text], _ = self._z3.constant(name, "bool")
                self._told_letters += len(text)
                lines.append(f"(assert (=> {name} {text}))")
        declarations = _declarations(query.numbers, query.flags + names, self._declared)
        self._tell(self._solver, declarations + _signs(query, self._signed) + lines)
        return [self._switches[text] for text in texts]

    def _linear(self, query: Query, texts: list[str], size: int) -> Answer:
        switches, left = self._switches_for(query, texts), max(1, self.meter.left)
        # z3's steps leave out most of its work on yes-or-no unknowns, which grows with the text.
        clause_cost = work.Z3_CLAUSE + work.Z3_CLAUSE_LETTER * size
        # Setting the limits takes as long as a call, so they are renewed only when far off.
        if query.flags or not left <= self._allowed <= 2 * left:
            self._allowed = int(1.25 * left) + 1
            limits = {"rlimit": work.Z3_STEP, "max_conflicts": clause_cost}
            self._z3.configure(
                self._solver, {k: int(min(self._allowed / v + 1, 2**31)) for k, v in limits.items()}
            )
        status = self._z3.check(
            self._solver, switches, _LINEAR_SECONDS + left * _LINEAR_SECONDS_PER_UNIT
        )
        before, self._learnt = self._learnt, self._pay(self._solver, work.Z3_STEP)
        if query.flags:
            self._charge((self._learnt - before) * clause_cost)
        if status == SAT:
            return Answer(self._z3.model(self._solver, query.numbers, query.flags))
        if status == UNSAT:
            core = self._z3.unsat_core(self._solver)
            needed = frozenset([text for text, switch in zip(texts, switches) if switch in core])
            # The names say which are whole, so a core need not.
            self.cores.add(needed & query.key, query.texts)
            return Answer(impossible=True)
        # If the budget was the cause, this raises, so that it is not remembered as the answer.
        self.meter.afford(self.meter.left if self._z3.was_cut_off else 0)
        return Answer()

    def _nonlinear(self, query: Query) -> Answer:
        solver = self._z3.new_solver(is_linear=False)
        self._z3.configure(solver, {"rlimit": _NONLINEAR_STEPS})
        plain = [name for name in query.numbers if "*" not in name]
        lines = _declarations(plain, query.flags, set())
        for name in query.numbers:
            if "*" in name:
                lines.append(f"(define-fun {name} () Real (* {' '.join(factors(name))}))")
        lines += _signs(query, set()) + [f"(assert {text})" for text in query.texts]
        self._tell(solver, lines)
        status = self._z3.check(solver, [], _NONLINEAR_SECONDS)
        self._pay(solver, work.Z3_NONLINEAR_STEP)
        model = self._z3.model(solver, plain, query.flags) if status == SAT else None
        self._z3.call("solver_dec_ref", solver)
        if status == UNKNOWN:
            self.meter.spend(0)
            self._charge(work.Z3_STALL * self._z3.was_cut_off)
        return Answer(model, status == UNSAT)

    def _pay(self, solver: Handle, step_cost: float) -> int:
        """For its steps. Gives the number of clauses that it has learnt."""
        counts = self._z3.counts(solver)
        # The count of steps is kept in 32 bits.
        self._charge((counts["rlimit-count"] - self._steps) % 2**32 * step_cost)
        self._steps = counts["rlimit-count"]
        return counts.get("conflicts", 0)


def _declarations(numbers: list[str], flags: list[str], declared: set[str]) -> list[str]:
    """Of the unknowns that are new to `declared`, which then has them."""
    sorts = ("Real", numbers), ("Bool", flags)
    lines = [f"(declare-const {k} {s})" for s, names in sorts for k in names if k not in declared]
    declared.update(numbers, flags)
    return lines


def _signs(query: Query, told: set[str]) -> list[str]:
    """Of the monomials that are new to `told`, which then has them."""
    new = [name for name in query.numbers if name not in told]
    told.update(new)
    return [f"(assert (>= {name} 0.0))" for name in new if is_nonnegative(name)]
