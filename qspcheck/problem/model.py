"""A linear program with named variables: a thin layer over `solve_lp`."""

from collections.abc import Hashable, Iterable, Mapping
from typing import Any, TypeVar, overload

import numpy as np

from qspcheck.errors import InputError
from qspcheck.problem.expressions import Constraint, Expression, expression_of, require_same
from qspcheck.problem.general_lp import Program, read_bound, solve_program
from qspcheck.problem.numbers import exact, plain, to_integers

Key = TypeVar("Key", bound=Hashable)


class Model:
    """Make variables, `add` constraints, and `minimise` or `maximise`, as often as you like.

    `name`, here and for variables, is what `qspcheck show` calls them. Without one, they get the
    names that the claim's own code holds them under.
    """

    def __init__(self, name: str | None = None) -> None:
        self._name = name
        self._bounds: list[tuple[Any, Any]] = []
        self._variables: list[tuple[Expression, str | None]] = []
        self._rows: list[Constraint] = []

    # The prover puts its own in the place of these two.

    def _read(self, entry: object, place: str) -> Any:
        return exact(entry, place)

    def _solve_program(self, program: Program) -> Any:
        return solve_program(program, to_integers, plain)

    def variable(
        self, low: object = 0, high: object = None, name: str | None = None, integer: bool = False
    ) -> Expression:
        """A real variable between the bounds. None is no bound."""
        if integer:
            raise InputError(
                "integer=True is not offered, as a Model is a linear program. For a 0-1 optimum "
                "write p.optimum(), or min(... for x in p.solutions()). For a claim about every "
                'whole number write forall={"k": number(low, high, integer=True)}'
            )
        self._bounds.append(
            (read_bound(low, -1, "low", self._read), read_bound(high, 1, "high", self._read))
        )
        self._variables.append((made := Expression(self, {len(self._variables): 1}), name))
        return made

    def variables(
        self,
        keys: Iterable[Key],
        low: object = 0,
        high: object = None,
        name: str | None = None,
        integer: bool = False,
    ) -> dict[Key, Expression]:
        """One for each key."""
        if not isinstance(keys, Iterable):
            raise InputError(f"variables takes keys, as in variables(range(3)), not {keys!r:.40}")
        return {
            k: self.variable(low, high, name and indexed(name, k), integer)
            for k in dict.fromkeys(keys)
        }

    @overload
    def add(self, constraint: Constraint | bool) -> Constraint: ...
    @overload
    def add(self, constraint: Iterable[Constraint | bool]) -> tuple[Constraint, ...]: ...

    def add(self, constraint: Any) -> Any:
        """One constraint, or each of many. They are returned, for `multiplier`."""
        if isinstance(constraint, Iterable) and not isinstance(constraint, str | np.ndarray):
            return tuple([self._add(each) for each in constraint])
        return self._add(constraint)

    def _add(self, constraint: Any) -> Constraint:
        if type(constraint) in (bool, np.bool_):
            # What is left of a comparison in which each sum was empty.
            constraint = Constraint(Expression(self, {}, 0 if constraint else 1), "<=")
        if type(constraint) is not Constraint:
            what = "an expression" if type(constraint) is Expression else f"{constraint!r:.40}"
            raise InputError(f"add takes comparisons, as in lp.add(x + y >= 1), not {what}")
        require_same(self, constraint._excess._owner)
        self._rows.append(constraint)
        return constraint

    def minimise(self, objective: object) -> "Solution":
        return Solution(self, expression_of(self, objective, "the objective"), 1)

    def maximise(self, objective: object) -> "Solution":
        return Solution(self, expression_of(self, objective, "the objective"), -1)

    minimize, maximize = minimise, maximise

    def __repr__(self) -> str:
        return f"Model(variables={len(self._bounds)}, constraints={len(self._rows)})"


def indexed(name: str, key: object) -> str:
    return f"{name}[{', '.join(map(str, key if isinstance(key, tuple) else [key]))}]"


class Solution:
    """The answer for the model as it stood. Of equal optima it has the lexicographically least."""

    def __init__(self, model: Model, objective: Expression, sign: int) -> None:
        self._model, self._objective, self._sign = model, objective, sign
        # In the order of `solve_lp`'s multipliers.
        self._rows = sorted(model._rows, key=lambda row: row._relation == "=")
        self._width = len(model._bounds)
        bounds = list(model._bounds) or [(0, 0)]

        def dense(expression: Expression, factor: int) -> list[Any]:
            row: list[Any] = [0] * len(bounds)
            for k, weight in expression._terms.items():
                row[k] = model._read(factor * weight, "a coefficient")
            return [*row, model._read(-factor * expression._constant, "a term")]

        rows = [dense(row._excess, -1 if row._relation == ">=" else 1) for row in self._rows]
        first = sum(row._relation != "=" for row in self._rows)
        self._program = Program(dense(objective, sign)[:-1], rows[:first], rows[first:], bounds)
        self._solved = model._solve_program(self._program)

    @property
    def status(self) -> str:
        """One of "optimal", "unbounded" and "infeasible"."""
        status: str = self._solved.status
        return status

    @property
    def value(self) -> Any:
        """Of the objective. None unless the status is "optimal"."""
        if self.status != "optimal":
            return None
        return self._model._read(self._sign * self._solved.value + self._objective._constant, "")

    def _require_optimum(self, what: str) -> None:
        if self.status != "optimal":
            raise InputError(f"the LP is {self.status}, so it has no {what}; look at .status first")

    def __getitem__(self, asked: Any) -> Any:
        """The value of a variable or an expression, or of each in a dict, a list or a tuple."""
        if isinstance(asked, Mapping):
            return {key: self[part] for key, part in asked.items()}
        if isinstance(asked, list | tuple):
            return tuple([self[part] for part in asked])
        expression = expression_of(self._model, asked, "what the result is asked for")
        if max(expression._terms, default=-1) >= self._width:
            raise InputError("this variable was made after the Model was solved; solve it again")
        self._require_optimum("optimal point")
        x = self._solved.x
        terms = (weight * x[k] for k, weight in expression._terms.items())
        return self._model._read(sum(terms, expression._constant), "")

    # A number is an expression too, so Python would iterate over `result[0]`, `result[1]`, ...
    __iter__ = None

    def multiplier(self, row: Constraint) -> Any:
        """The constraint's part in an optimal dual solution.

        For an inequality it is nonnegative: how fast the value worsens as that is tightened. For an
        equation it is how fast the value grows with the right side.
        """
        if not (places := [k for k, known in enumerate(self._rows) if known is row]):
            raise InputError("multiplier takes what add returned, before this Model was solved")
        self._require_optimum("multipliers")
        total = sum(self._solved.multipliers[k] for k in places)
        return self._model._read(-self._sign * total if row._relation == "=" else total, "")

    def __repr__(self) -> str:
        return f"Solution(status={self.status!r}, value={self.value})"
