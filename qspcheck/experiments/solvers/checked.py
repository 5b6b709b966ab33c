"""Choosing a solver, and checking what it returns."""

from collections.abc import Callable
from dataclasses import dataclass, field
from fractions import Fraction
from importlib.util import find_spec
from math import ceil, inf, isfinite, nextafter
from time import perf_counter

from qspcheck.errors import InputError
from qspcheck.experiments.problem import Floats, Objective, Problem
from qspcheck.experiments.progress import Progress
from qspcheck.experiments.solvers import cplex, highs, scip
from qspcheck.problem.numbers import Number, plain

SEARCHES = {"highs": highs.search, "scip": scip.search, "cplex": cplex.search}
_PACKAGES = {"scip": "pyscipopt", "cplex": "cplex"}
# Where costs were rounded, values may differ by less than the solvers can tell apart.
_SOLVER_TOLERANCE = 0.01
# Solvers give more than this in place of infinity.
_NO_BOUND = 1e19
# Building a model may use up the whole limit, and a small one should still be solved.
_LEAST_SECONDS = 0.5
REFUSAL = "CPLEX's community edition refuses this model, which is past its size limit"


@dataclass
class Answer(Progress):
    """Its status is an `Ending`'s, or "feasible" where the bound does not bear out "optimal"."""

    KEYS = "solver", "seconds", "build_seconds"

    solver: str
    history: list[tuple[float, Number | None]] = field(default_factory=list)
    """The best value after so many seconds of search."""

    @property
    def seconds(self) -> float:
        return self.seconds_since(self.search_began)

    @property
    def build_seconds(self) -> float:
        return self.seconds_since(self.began) - self.seconds

    def value_at(self, seconds: float) -> Number | None:
        return next((value for time, value in reversed(self.history) if time <= seconds), None)

    def take_bound(self, objective: Objective, bound: float) -> None:
        """The solver's bound and status stand only as far as the best exact value allows."""
        if not objective.whole:
            bound -= _SOLVER_TOLERANCE + 1e-7 * abs(bound)
        self.bound = bound if self.status != "failed" and abs(bound) < _NO_BOUND else -inf
        if self.value is None:
            return
        best = float(self.value / objective.unit)
        tolerance = max(0.5, 1e-12 * abs(best)) if objective.whole else 1e-6 * abs(best)
        if self.status == "infeasible":
            self.fail("the solver calls the instance infeasible, but it has a solution")
        if self.bound > best + tolerance:
            self.bound = -inf
            self.note("a bound of the solver's was past a known solution, and is ignored")
        if self.status == "optimal" and best - self.bound > tolerance:
            self.status = "feasible"
            self.note("the solver finished, but its bound does not meet the exact value")
        self.bound = min(self.bound, best)


def true_bound(problem: Problem, bound: float) -> Number | float | None:
    """A lower bound on the objective, as a bound on the file's own value, constant included."""
    if not isfinite(bound):
        return None
    unit, bound = problem.objective.unit, bound - 1e-6 - 1e-14 * abs(bound)  # For rounding noise.
    if problem.objective.whole:
        return plain(ceil(bound) * unit + problem.offset)
    total = Fraction(bound - 1e-12 * abs(bound)) * unit + problem.offset
    return nextafter(float(total), -inf if problem.minimises else inf)


def solvers_for(problem: Problem, choice: str) -> list[str]:
    if problem.D is None and choice in ("auto", "highs"):
        return ["highs"]
    return quadratic_solvers(choice)


def quadratic_solvers(choice: str) -> list[str]:
    """The solvers to try in turn. "auto" is CPLEX where it is installed, and then SCIP."""
    if choice == "highs":
        raise InputError("HiGHS solves no 0-1 problem with quadratic costs; use SCIP or CPLEX")
    wanted = ["cplex", "scip"] if choice == "auto" else [choice]
    if not (installed := [name for name in wanted if find_spec(_PACKAGES[name])]):
        raise InputError(
            "the solver that these costs need is not installed; "
            f"add it with: pip install 'qspcheck[{wanted[-1]}]'"
        )
    return installed


def solve(
    problem: Problem,
    choice: str,
    time_limit: float,
    start: Floats | None = None,
    total_limit: float = inf,
    on_news: Callable[[Answer], None] = lambda answer: None,
) -> Answer:
    """Solve with "highs", "scip", "cplex" or "auto". SCIP takes over where "auto" is refused.

    `time_limit` is for the search alone, and `total_limit` for building the model too. `on_news`
    hears whenever there is a better answer, for a caller that may have to stop this from outside.
    """
    deadline = perf_counter() + total_limit

    def begin() -> float:
        answer.search_began = perf_counter()
        on_news(answer)
        return min(time_limit, max(deadline - answer.search_began, _LEAST_SECONDS))

    def found(point: Floats, bound: float) -> None:
        seconds = answer.seconds
        answer.offer(problem, point)
        answer.history.append((seconds, answer.value))
        answer.take_bound(problem.objective, bound)
        on_news(answer)

    notes: list[str] = []
    for solver in solvers_for(problem, choice):
        answer = Answer(solver, notes=notes)
        answer.offer(problem, start)
        on_news(answer)
        status, detail, bound = SEARCHES[solver](problem, start, begin, found)
        answer.stopped = perf_counter()
        if status == "failed" or (status == "optimal" and answer.x is None):
            answer.fail(f"{solver} stopped without an answer: {detail}")
        if answer.status != "failed":
            answer.status = status
        if status != "refused":
            answer.take_bound(problem.objective, bound)
            return answer
        notes.append(REFUSAL)
    notes.append("SCIP has no such limit: pip install 'qspcheck[scip]', then --solver scip")
    return answer
