"""A linear program with named variables: a thin layer over `solve_lp`."""

from collections.abc import Callable, Hashable, Iterable, Mapping
from fractions import Fraction
from operator import add, sub
from typing import Any, NoReturn, TypeVar, overload

import numpy as np

from qspcheck.errors import InputError
from qspcheck.problem.general_lp import Program, read_bound, solve_program
from qspcheck.problem.numbers import exact

Key = TypeVar("Key", bound=Hashable)

_CONSTANT = -1
"""The number of the constant term. In a dense row it stands last."""

_PRODUCT = (
    "a Model is linear, so {}. Give the product a variable of its own, as in y = lp.variable(), "
    "and tie it to its factors with lp.add(y <= x[i]) and the like"
)


def _refused(reason: str) -> Callable[..., NoReturn]:
    def method(*_operands: object) -> NoReturn:
        raise InputError(reason)

    return method


def _require_same(owner: "Model", other: "Model") -> None:
    if owner is not other:
        raise InputError(
            "this uses a variable of another Model. Make each model's variables with its own "
            ".variable() or .variables(), and carry a value over as result[x]"
        )


def _expression(owner: "Model", value: object, place: str) -> "Expression":
    """A number is one with no terms."""
    if type(value) is Expression:
        _require_same(owner, value._owner)
        return value
    if type(value) is Constraint:
        raise InputError(f"{place} is a constraint; write an expression, and give this to add")
    return Expression(owner, {_CONSTANT: owner._read(value, place)})


class Expression:
    """Immutable. A variable is one with a single term."""

    __slots__ = ("_owner", "_terms")

    def __init__(self, owner: "Model", terms: dict[int, Any]) -> None:
        """`terms` has the weight of each variable, by its number, and perhaps a _CONSTANT."""
        self._owner, self._terms = owner, terms

    def _plus(self, other: Any, operation: Callable[[Any, Any], Any] = add) -> Any:
        if hasattr(type(other), "__array_ufunc__"):
            return NotImplemented
        terms = dict(self._terms)
        for k, weight in _expression(self._owner, other, "a term")._terms.items():
            terms[k] = operation(terms.get(k, 0), weight)
        return Expression(self._owner, terms)

    def __add__(self, other: Any) -> "Expression":
        return self._plus(other)  # type: ignore[no-any-return]

    def __sub__(self, other: Any) -> "Expression":
        return self._plus(other, sub)  # type: ignore[no-any-return]

    def __rsub__(self, other: Any) -> "Expression":
        return -self + other  # type: ignore[no-any-return]

    def __mul__(self, other: Any) -> "Expression":
        if hasattr(type(other), "__array_ufunc__"):
            return NotImplemented
        if type(other) is Expression:
            raise InputError(_PRODUCT.format("it takes no product of variables"))
        factor = _expression(self._owner, other, "a coefficient")._terms[_CONSTANT]
        return Expression(self._owner, {k: factor * weight for k, weight in self._terms.items()})

    __radd__, __rmul__ = __add__, __mul__

    def __truediv__(self, other: Any) -> "Expression":
        if type(other) is Expression:
            other.__rtruediv__(self)
        return self * (Fraction(1) / self._owner._read(other, "a divisor"))  # type: ignore[no-any-return]

    __rtruediv__ = _refused(
        "a Model is linear, so nothing is divided by a variable; multiply it out"
    )
    __pow__ = _refused(_PRODUCT.format("it takes no power, which is a product of variables"))
    __abs__ = _refused(
        "a Model is linear, so it takes no abs(x); write a variable t with t >= x and t >= -x"
    )

    def __neg__(self) -> "Expression":
        return self * -1

    def __pos__(self) -> "Expression":
        return self

    def _compared(self, relation: str, other: Any) -> "Constraint":
        if type(excess := self - other) is not Expression:
            raise InputError("a constraint has one number on each side; add one for each entry")
        return Constraint(excess, relation)

    def __le__(self, other: Any) -> "Constraint":
        return self._compared("<=", other)

    def __ge__(self, other: Any) -> "Constraint":
        return self._compared(">=", other)

    def __eq__(self, other: Any) -> "Constraint":  # type: ignore[override]
        return self._compared("=", other)

    __lt__ = __gt__ = _refused(
        "a Model has no strict inequality, and no max() or min() of variables; write <= or >=. "
        "To compare values, solve it first and use result[x]"
    )
    __ne__ = _refused("a Model has no !=; write <=, >= or ==")
    __bool__ = _refused("a variable has no value until its Model is solved; then use result[x]")

    def __repr__(self) -> str:
        terms = (f"{weight}*v{k + 1}" for k, weight in self._terms.items())
        return " + ".join(terms).replace("*v0", "")


class Constraint:
    """That `_excess` stands to zero as `_relation` says."""

    __slots__ = ("_excess", "_relation")

    def __init__(self, excess: Expression, relation: str) -> None:
        self._excess, self._relation = excess, relation

    __bool__ = _refused(
        "a constraint is neither true nor false, so it cannot be part of a chained comparison, "
        "an `and` or an `if`. For a <= x <= b write lp.add(a <= x) and then lp.add(x <= b). "
        "For an array write lp.add(entry >= 1 for entry in A @ x). "
        "To compare values, solve the Model first and use result[x]"
    )

    def __repr__(self) -> str:
        return f"{self._excess} {self._relation} 0"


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
        return solve_program(program)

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
            constraint = Constraint(Expression(self, {_CONSTANT: 0 if constraint else 1}), "<=")
        if type(constraint) is not Constraint:
            what = "an expression" if type(constraint) is Expression else f"{constraint!r:.40}"
            raise InputError(f"add takes comparisons, as in lp.add(x + y >= 1), not {what}")
        _require_same(self, constraint._excess._owner)
        self._rows.append(constraint)
        return constraint

    def minimise(self, objective: object) -> "Solution":
        return Solution(self, _expression(self, objective, "the objective"), 1)

    def maximise(self, objective: object) -> "Solution":
        return Solution(self, _expression(self, objective, "the objective"), -1)

    minimize, maximize = minimise, maximise

    def __repr__(self) -> str:
        return f"Model(variables={len(self._bounds)}, constraints={len(self._rows)})"


def indexed(name: str, key: object) -> str:
    return f"{name}[{', '.join(map(str, key if isinstance(key, tuple) else [key]))}]"


class Solution:
    """The answer for the model as it stood. Of equal optima it has the lexicographically least."""

    def __init__(self, model: Model, objective: Expression, sign: int) -> None:
        self._model, self._sign, self._constant = model, sign, objective._terms.get(_CONSTANT, 0)
        # In the order of `solve_lp`'s multipliers.
        self._rows = sorted(model._rows, key=lambda row: row._relation == "=")
        self._width = len(model._bounds)
        bounds = list(model._bounds) or [(0, 0)]

        def dense(expression: Expression, factor: int) -> list[Any]:
            row: list[Any] = [0] * (len(bounds) + 1)
            for k, weight in expression._terms.items():
                row[k] = model._read(factor * weight, "a coefficient")
            return [*row[:-1], -row[-1]]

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
        return self._model._read(self._sign * self._solved.value + self._constant, "")

    def _require_optimum(self, what: str) -> None:
        if self.status != "optimal":
            raise InputError(f"the LP is {self.status}, so it has no {what}; look at .status first")

    def __getitem__(self, asked: Any) -> Any:
        """The value of a variable or an expression, or of each in a dict, a list or a tuple."""
        if isinstance(asked, Mapping):
            return {key: self[part] for key, part in asked.items()}
        if isinstance(asked, list | tuple):
            return tuple([self[part] for part in asked])
        expression = _expression(self._model, asked, "what the result is asked for")
        if max(expression._terms) >= self._width:
            raise InputError("this variable was made after the Model was solved; solve it again")
        self._require_optimum("optimal point")
        x = *self._solved.x, 1
        return self._model._read(sum(weight * x[k] for k, weight in expression._terms.items()), "")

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
