"""One run of a predicate on symbols, and the conditions under which it goes that way."""

from collections.abc import Callable, Hashable, Sequence
from copy import copy
from typing import Any, NoReturn, TypeVar

from qspcheck.engines import work
from qspcheck.engines.prove.branches import Decision
from qspcheck.engines.prove.budget import Meter
from qspcheck.engines.prove.logic.forms import Model, constant
from qspcheck.engines.prove.logic.formulas import (
    Formula,
    comparison,
    conjuncts,
    demands,
    every,
    holds,
    negation,
    text_of,
)
from qspcheck.engines.prove.logic.lemmas import Region, Square
from qspcheck.engines.prove.logic.solver import Answer, UnsatCores
from qspcheck.engines.prove.logic.theory import Query, Theory
from qspcheck.engines.prove.logic.unknowns import Unknowns
from qspcheck.predicate.rewriting.compiling import Place, users_place
from qspcheck.problem.constraints import Constraints

T = TypeVar("T")

MAX_BRANCHES = 400
_UNCHECKED = 64


class Abandoned(BaseException):
    """Ends a run early. Not an Exception, which the predicate might swallow."""


def region_key(constraints: Constraints) -> object:
    """Equal only for equal regions, and quick to hash."""
    return frozenset(zip(*constraints.inequalities))


class Path:
    """Replays the `prefix` of decisions, then goes the way that one example of it would go.

    `find_example` is called only when a decision past the prefix is needed, so a path that ends
    well costs no call of the solver. An example only picks which way is taken first: every other
    way is noted in `alternatives`, or in `dead_ends`.
    """

    follows_pivots = False
    """Whether a convex relaxation is solved pivot by pivot, as is cheap in one unknown."""
    lists_wholes = False
    """Whether it branches on the value of each whole variable that has few."""
    weights: frozenset[str] = frozenset()
    """The unknowns of A and b, if A has any."""
    is_dear = False
    """Whether a run costs so much that z3 is asked about each other way before it is noted."""
    may_guess = False
    is_guessing = False
    """If so, the path may stand for more than real runs, and its failure need not be real."""

    def __init__(
        self,
        unknowns: Unknowns,
        meter: Meter,
        prefix: Sequence[Decision],
        find_example: Callable[["Path"], Answer],
        shared: dict[object, Any],
        cores: UnsatCores,
    ) -> None:
        self.unknowns, self.spend, self.prefix = unknowns, meter.spend, prefix
        self.theory = Theory()
        self.conditions: list[Formula] = [*unknowns.conditions]
        self.chosen: set[str] = set()
        """The text of each condition that is a branch. All others hold of every instance."""
        self.decisions: list[Decision] = []
        self.alternatives: list[list[Decision]] = []
        self.dead_ends: list[list[Decision]] = []
        """The other ways that are known to be impossible. They need no run."""
        self.forks: list[Place | None] = []
        """Where the user's code was as each of `alternatives` was noted."""
        self.impossible = False
        self.obstacle: str | None = None
        """Why the run could not be followed to its end."""
        self.doubt: str | None = None
        """Why a run that was followed may still differ from a real one."""
        self.reads: set[str] = set()
        """Which of "A", "m" and the relaxation's "region" the predicate looked at."""
        self.at_asserts: list[Formula] = []
        """For each assert that was merged, when a real run reaches it."""
        self.convex: list[Square] = [*unknowns.convex]
        """Matrices that are known to be PSD."""
        self.regions: dict[object, Region] = {}
        self.points: list[str] = []
        """The unknowns that are no costs: the entries of the start, of optima and of rays."""
        self.solvers: list[Callable[[Model], None]] = []
        """Each sets the unknowns that stand for one answer of the concrete solver."""
        self.vertices: dict[object, int] = {}
        """The one that each LP has ended at."""
        self._shared = shared
        self.find_example = find_example
        self.before_branching: Callable[[], None] = lambda: None
        self.ended: list[Path] | None = None
        """If a list, it gets the paths that part from this one only to end. They need no run."""
        self.ending: BaseException | bool | None = None
        """What such a path raises or returns."""
        self._example: Model | None = None
        self._cores = cores
        self._known = {part.text for part in conjuncts(self.conditions)}
        self._unchecked = 0

    def abandon(self, reason: str) -> NoReturn:
        # Recorded as well as raised, since library code in between may drop the exception.
        self.obstacle = self.obstacle or reason
        raise Abandoned

    def shared(self, key: Hashable, make: Callable[[], T]) -> T:
        """What does not depend on the path is made once, for all paths of a scope."""
        if (made := self._shared.get(key)) is None:
            made = self._shared[key] = make()
        return made

    def region(self, constraints: Constraints) -> Region:
        return self.regions.setdefault(region_key(constraints), Region(constraints))

    def add_facts(self, facts: Sequence[Formula]) -> None:
        """Conditions that say what new unknowns stand for. They must rule out no instance."""
        self._note(every(facts))
        self._example = None

    def _note(self, condition: Formula) -> None:
        for part in demands(condition):
            if part.text not in self._known:
                self._known.add(part.text)
                self.conditions.append(part)

    def known(self, condition: Formula) -> Formula:
        """Its truth, if that is among the path's conditions."""
        if isinstance(condition, bool):
            return condition
        if self._known.issuperset(condition.texts):
            return True
        return False if self._known.issuperset(condition.opposite.texts) else condition

    def _is_ruled_out(self, condition: Formula) -> bool:
        if isinstance(condition, bool):
            return not condition
        self.spend(work.LOOK_UP * len(condition.texts))
        return self._cores.find(condition.texts, self._known.union(condition.texts)) is not None

    def go_on(self, steps: int = 1) -> None:
        """Ends a long run if it is impossible, as a loop on it may never need a new decision."""
        self._unchecked += steps
        if self._unchecked >= _UNCHECKED and len(self.decisions) >= max(len(self.prefix), 1):
            self._unchecked = 0
            self._current_example()

    def decide(self, condition: Formula) -> bool:
        if isinstance(condition, bool):
            return condition
        self.go_on()
        if not isinstance(known := self.known(condition), bool):
            self.before_branching()
            known = self.known(condition)
        if isinstance(known, bool):
            return known
        return not self.choose(2, [condition, negation(condition)].__getitem__)

    def ends_if(self, condition: Formula, ending: BaseException | bool) -> bool:
        """As `decide`, for a condition under which nothing is left to run."""
        if self.ended is None or isinstance(condition := self.known(condition), bool):
            return self.decide(condition)
        if len(self.decisions) < len(self.prefix):
            pass  # The run that first came here has noted it.
        elif self._is_ruled_out(condition):
            self.dead_ends.append([*self.decisions, Decision(condition.text, 2, 0)])
        else:
            self.ended.append(part := self._copy())
            part.ending = ending
            part._take(Decision(condition.text, 2, 0), condition)
        self._keep_example_if(condition.opposite)
        self._take(Decision(condition.text, 2, 1), condition.opposite)
        return False

    def end_with(self, ending: BaseException | bool) -> bool:
        self.ending = ending
        if isinstance(ending, Abandoned):
            self.abandon(ending.args[0])
        if isinstance(ending, BaseException):
            raise ending
        return ending

    def close(self) -> None:
        """Breaks its cycles. The collector would take a fifth of a proof's time to free them."""
        for part in (self, *(self.ended or ())):
            if isinstance(part.ending, BaseException):
                part.ending.__traceback__ = None
        self.ended, self.solvers = [], []

    def _copy(self) -> "Path":
        """As it stands. What is learnt later need not hold of the copy."""
        part = copy(self)
        for name in ("conditions", "chosen", "decisions", "convex", "points", "solvers", "_known"):
            setattr(part, name, copy(getattr(self, name)))
        part.regions = {key: region.copy() for key, region in self.regions.items()}
        part.alternatives, part.ended, part._example = [], None, None
        return part

    def choose(self, count: int, option: Callable[[int], Formula], is_steered: bool = True) -> int:
        """Branch on options of which, for every instance on the path, just one holds."""
        if count == 1:
            return 0
        self.before_branching()
        question = text_of(first := option(0))
        if len(self.decisions) >= len(self.prefix):
            options = [first, *map(option, range(1, count))]
            condition = options[taken := self._first_way(question, options, is_steered)]
        elif (taken := self.prefix[len(self.decisions)].taken) < count:
            condition = option(taken) if taken else first
        else:
            self.abandon("the predicate does not repeat itself")
        self._take(Decision(question, count, taken), condition)
        return taken

    def guess(self, needs: Sequence[Formula], real: Callable[[Model], int]) -> int:
        """Branch on which of some things is so, knowing only what each of them needs."""
        name = f"g{len(self.solvers)}"
        self.solvers.append(lambda model: model.update({name: real(model)}))

        def option(k: int) -> Formula:
            return self.shared(
                (name, k, needs[k]),
                lambda: every([comparison({name: 1}, "=", constant(k)), needs[k]]),
            )

        return self.choose(len(needs), option, is_steered=False)

    def _first_way(self, question: Hashable, options: list[Formula], is_steered: bool) -> int:
        """The option that this run takes. The others are noted."""
        if len(self.decisions) >= MAX_BRANCHES:
            self.abandon(f"the predicate branches on the costs more than {MAX_BRANCHES} times")
        live = [k for k, option in enumerate(options) if not self._is_ruled_out(option)]
        if not live:
            self._end_as_impossible()
        taken = live[0]
        if len(live) > 1 and is_steered:
            # z3 takes products for free unknowns, so its example may meet no option.
            example = self._current_example()
            met = next((k for k in live if holds(options[k], example)), None)
            taken, self._example = (taken, None) if met is None else (met, example)
            if self.is_dear:
                live = [k for k in live if k == taken or self._may_be_met(options[k])]
        else:
            self._keep_example_if(options[taken])
        for k in range(len(options)):
            if k != taken:
                way = [*self.decisions, Decision(question, len(options), k)]
                (self.alternatives if k in live else self.dead_ends).append(way)
        self.forks += [users_place() for _ in live[1:]]
        return taken

    def _may_be_met(self, option: Formula) -> bool:
        return not self.find_example(self.under([*self.conditions, option])).impossible

    def query(self, *further: Formula) -> Query:
        return self.theory.query([*self.conditions, *further])

    def under(self, conditions: list[Formula]) -> "Path":
        """The path under other conditions, to be asked about and not to be run."""
        part = copy(self)
        part.conditions = conditions
        return part

    def _keep_example_if(self, condition: Formula) -> None:
        if self._example is not None:
            self.theory.complete(self._example)
            self._example = self._example if holds(condition, self._example) else None

    def _take(self, decision: Decision, condition: Formula) -> None:
        self.decisions.append(decision)
        self._note(condition)
        if condition is False:
            self._end_as_impossible()
        if condition is not True:
            self.chosen.update(condition.texts)

    def _end_as_impossible(self) -> NoReturn:
        self.impossible = True
        raise Abandoned

    def _current_example(self) -> Model:
        if self._example is None:
            answer = self.find_example(self)
            if answer.impossible:
                self._end_as_impossible()
            if answer.model is None:
                self.abandon("z3 could not decide a branch")
            self._example = self.theory.completed(answer.model)
        self.theory.complete(self._example)
        return self._example
