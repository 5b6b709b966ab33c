"""Every path of a function on one matrix, or on an unknown one, for all costs of the domain."""

from collections import Counter
from collections.abc import Callable
from functools import cache, partial
from itertools import groupby
from typing import Any, NamedTuple

from qspcheck.engines import work
from qspcheck.engines.prove.arguments import Scope, arguments_on, whole_values
from qspcheck.engines.prove.branches import Branches, Decision
from qspcheck.engines.prove.budget import Meter, OutOfWork, Task
from qspcheck.engines.prove.feasibility import Feasibility
from qspcheck.engines.prove.logic.solver import Answer, Solver
from qspcheck.engines.prove.logic.unknowns import Unknowns
from qspcheck.engines.prove.merging.merger import Merger
from qspcheck.engines.prove.symbolic.path import Abandoned, Path
from qspcheck.predicate.judge import Judge, Run
from qspcheck.predicate.rewriting.compiling import Place
from qspcheck.predicate.rewriting.recipe import Recipe
from qspcheck.problem.instance import Case
from qspcheck.watchdog import Hang

_AFTER_A_HANG = 8
# Fewer paths than this say too little about how many there are.
_SAMPLE = 200
UNCLOSED = "the paths that were closed do not add up to the whole"

# Is given a path and its run, or None if that gave no answer. It says why the path stays open.
Settle = Callable[[Path, Run | None], str | None]


class Exploration(NamedTuple):
    gap: str | None
    """Why the function is not decided in this scope; None if it is."""
    reads: frozenset[str]


class Explorer:
    def __init__(self, judge: Judge, meter: Meter, may_guess: bool = False) -> None:
        self._judge, self._meter, self._may_guess = judge, meter, may_guess
        self.solver, self._merger = Solver(meter), Merger()
        merger, versions = self._merger, {isinstance: self._merger.is_instance}
        self._runner = judge.runner(Recipe(merges=True), merger.hooks, versions, around=merger.run)
        self._unknowns = cache(partial(Unknowns, judge.claim.domain))
        self._feasibility = cache(partial(Feasibility, solver=self.solver))
        self._lists_wholes = False
        self._calls: dict[int, float] = {}
        self.forks = Counter[Place]()
        """How many paths were opened at each line."""

    @property
    def obstacle(self) -> str | None:
        """Why no symbolic run proves anything, even one that is followed to its end."""
        return self._runner.copy.inspection.obstacle

    def run_cost(self, n: int) -> float:
        return work.RUN + self._calls.get(n, 0) * work.PLAIN_CALL

    def weigh(self, case: Case, run: Run) -> None:
        """Count the function's own work at this width. No meter sees it otherwise."""
        self._calls[case.p.n] = self._judge.work(case, run)

    def feasibility(self, path: Path) -> Feasibility:
        return self._feasibility(path.unknowns)

    def explore(self, scope: Scope, settle: Settle, first: Case | None = None) -> Task[Exploration]:
        """Each instance in the scope follows one of the paths to settle. May raise OutOfWork.

        The path of the case `first` is taken before all others.
        """
        done = yield from self._explore(scope, settle, first, self._lists_wholes)
        variables = self._judge.claim.domain.variables
        if done.gap and not self._lists_wholes and any(map(whole_values, variables)):
            # A whole variable may be an index, or a factor. It is a plain int once it is listed.
            done = yield from self._explore(scope, settle, None, lists_wholes=True)
            self._lists_wholes = done.gap is None
        return done

    def _explore(
        self, scope: Scope, settle: Settle, first: Case | None, lists_wholes: bool
    ) -> Task[Exploration]:
        unknowns = self._unknowns(scope.n)
        shared: dict[object, Any] = {}
        gap, reads, given = None, frozenset[str](), (None,) * (1 + len(unknowns.variables))
        meter, cores, branches = self._meter, self.solver.cores, Branches()
        # Each prefix stands for a share of all paths, as in Knuth's estimate of a tree's size.
        prefixes, shares_done, allowed = [(list[Decision](), 1.0)], list[float](), meter.left
        while prefixes:
            if shares_done and len(shares_done) % _SAMPLE == 0:
                meter.give_up_if_hopeless(allowed, 1 / sum(shares_done))
            prefix, share = prefixes.pop()
            path = Path(unknowns, meter, prefix, self._find_example, shared, cores)
            path.ended, path.may_guess, path.lists_wholes = [], self._may_guess, lists_wholes
            path.is_dear = self.run_cost(scope.n) > work.Z3_CALL
            if first is not None and not path.prefix:
                path.find_example = lambda _: Answer(unknowns.model(first))
            run = self.run(path, lambda path: arguments_on(path, scope))
            meter.spend(self.run_cost(scope.n) + work.CONDITION * len(path.conditions))
            waiting = len(prefixes)
            for _, (*sides,) in groupby(path.alternatives, len):
                share /= 1 + len(sides)
                # Early branches go on top: they are the ones that lead past a premise.
                prefixes[waiting:waiting] = [(side, share) for side in reversed(sides)]
            shares_done.append(share)
            reads |= path.reads
            self.forks.update(filter(None, path.forks))
            for decisions in path.dead_ends:
                branches.close(decisions)
            for part in (*path.ended, path):
                part.doubt = path.doubt
                end = run if part is path else self.run(part, lambda _: given)
                if (reason := None if part.impossible else settle(part, end) or path.doubt) is None:
                    branches.close(part.decisions)
                elif path.is_guessing:
                    # The guess may be to blame. Nothing of this exploration is kept.
                    self._may_guess = False
                    return (yield from self._explore(scope, settle, None, lists_wholes))
                gap = gap or reason
            path.close()
            yield 0
        return Exploration(
            self.obstacle or gap or (None if branches.are_all_closed() else UNCLOSED), reads
        )

    def _find_example(self, path: Path) -> Answer:
        # z3's time is not the predicate's.
        with self._judge.timer.paused():
            return self.solver.solve(path.query())

    def run(self, path: Path, arguments: Callable[[Path], tuple[Any, ...]]) -> Run | None:
        """The function's run on the path; or None, with `path.obstacle`."""
        self._merger.begin(path)
        try:
            run = self._runner.run(arguments(path))
        except Abandoned as abandoned:
            run = Run()
            run.error = abandoned
        if isinstance(run.error, OutOfWork):
            raise run.error
        if run.error is not None:
            run.error.__traceback__ = None
        path.doubt = run.doubt or path.doubt
        path.obstacle = path.obstacle or self._trouble(path, run)
        return None if path.obstacle else run

    def _trouble(self, path: Path, run: Run) -> str | None:
        if isinstance(run.error, Hang):
            # Enough is left to see whether a plain run hangs too.
            self._meter.left = min(self._meter.left, _AFTER_A_HANG)
            return "the predicate takes too long on unknown costs"
        if run.floats:
            return run.doubt
        if run.outcome is not None:
            is_cut_short = len(path.decisions) < len(path.prefix)
            return "the predicate does not repeat itself" if is_cut_short else None
        if run.error is None or isinstance(run.error, Abandoned):
            return "the predicate gives no answer that can be followed"
        return f"the predicate raises {type(run.error).__name__} on unknown costs"
