"""The `@claim` and `@worst_case` decorators."""

import inspect
import sys
import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import update_wrapper
from traceback import walk_stack
from types import FunctionType
from typing import Any, SupportsIndex

from hypothesis.errors import HypothesisDeprecationWarning

from qspcheck.domain import Domain
from qspcheck.errors import InputError
from qspcheck.inputs.names import MADE_HERE, check_name
from qspcheck.problem.instance import Case
from qspcheck.problem.variables import Variable, mismatch


def signature_of(function: Callable[..., Any], **options: Any) -> inspect.Signature:
    """From Python 3.14 on, it would evaluate annotations, which may name what is never imported."""
    if sys.version_info >= (3, 14):
        from annotationlib import Format

        options["annotation_format"] = Format.STRING
    return inspect.signature(function, **options)


@dataclass(eq=False)
class Claim:
    """A predicate and the domain over which it is claimed. Call it like the predicate."""

    predicate: Callable[..., Any]
    domain: Domain
    expect: str = "holds"
    source: str | None = None
    example: Case | None = None
    name: str = ""
    statement: str = ""
    origin: "Claim | None" = None
    """The claim as it was written, if this one stands for some values of its parameters."""
    sense: str | None = None
    """Of a worst case, whose function gives a number: "max" or "min". None for a claim."""

    def __post_init__(self) -> None:
        update_wrapper(self, self.predicate, updated=())
        self.name = self.name or self.predicate.__name__
        self.statement = self.statement or inspect.cleandoc(self.predicate.__doc__ or "")

    @property
    def sign(self) -> int:
        """A worst case's value, times this, is to be made large."""
        return -1 if self.sense == "min" else 1

    @property
    def function(self) -> Any:
        """The predicate without its decorators."""
        return inspect.unwrap(self.predicate)

    @property
    def location(self) -> tuple[str, int]:
        """The file and line of the definition."""
        code = self.function.__code__
        return code.co_filename, code.co_firstlineno

    @property
    def parameters(self) -> dict[str, bool]:
        """Those that no engine gives a value, each with whether it has a default."""
        given = list(signature_of(self.predicate).parameters.values())
        quantified = {variable.name for variable in self.domain.variables}
        further = [p for p in given[1 + self.domain.start :] if p.name not in quantified]
        named = (p for p in further if p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD))
        return {p.name: p.default is not p.empty for p in named}

    def __reduce_ex__(self, protocol: SupportsIndex) -> str | tuple[Any, ...]:
        """By its name, as a function is. That name is the claim's, and no longer the function's."""
        found: Any = sys.modules.get(self.__module__)
        for name in self.predicate.__qualname__.split("."):
            found = getattr(found, name, None)
        return self.predicate.__qualname__ if found is self else super().__reduce_ex__(protocol)

    def __call__(self, *arguments: Any, **named: Any) -> Any:
        # Hypothesis warns of an `assume` outside its own tests.
        with warnings.catch_warnings(action="ignore", category=HypothesisDeprecationWarning):
            return self.predicate(*arguments, **named)


def _check_signature(predicate: FunctionType, domain: Domain) -> None:
    """Any other parameter may yet get its values from `parametrize`, or be a fixture."""
    names, signature = ["p", *(k.name for k in domain.variables)], signature_of(predicate)
    must = f"{predicate.__name__} must take ({', '.join(names)}), since its domain has "
    must += f"start={domain.start}"
    placed = 1 + domain.start
    try:
        given = signature.bind_partial(*names[:placed], **dict.fromkeys(names[placed:])).arguments
    except TypeError as error:
        raise InputError(f"{must}, and forall= gives any others by name: {error}") from None
    start = signature.parameters.get("start")
    if start and "start" not in given and start.default is start.empty:
        raise InputError(must)


def _module_being_run() -> dict[str, Any]:
    frames = (frame for frame, _ in walk_stack(sys._getframe()))
    return next((frame.f_globals for frame in frames if frame.f_code.co_name == "<module>"), {})


def _quantified(domain: Domain, forall: object) -> Domain:
    like = 'as in forall={"u": vector("rows", low=0)}'
    if not isinstance(forall, Mapping):
        raise InputError(f"forall is {forall!r:.60}; it must map names to variables, {like}")
    for name, variable in forall.items():
        if not (isinstance(name, str) and name.isidentifier()):
            raise InputError(f"forall has the key {name!r:.40}; it must name an argument, {like}")
        if name == "start":
            raise InputError('forall has the key "start"; give the domain start=True, or rename it')
        if not isinstance(variable, Variable):
            raise InputError(
                f'forall["{name}"] is {variable!r:.60}; it must be a number(), a vector() or a '
                f"matrix() of qspcheck.strategies, {like}"
            )
        if "rows" in variable.axes and not domain.max_rows:
            raise InputError(
                f'forall["{name}"] has an entry for each row, but {domain} has no rows'
            )
    return domain.quantified(forall)


def _check_example(example: object, domain: Domain) -> None:
    if not isinstance(example, Case):
        raise InputError(f"example is {example!r}; it must be a Case(p) or a Case(p, start)")
    further, given = domain.variables[domain.start :], example.forall
    misfits = (variable.misshapen(given[variable.name], *example.size) for variable in further)
    if reason := mismatch(further, given) or next(filter(None, misfits), None):
        raise InputError(f"example does not fit, since {reason}")


def _decorator(
    name: str,
    domain: object,
    forall: object,
    source: object,
    example: Case | None,
    expect: str,
    sense: str | None = None,
) -> Callable[[Callable[..., Any]], Claim]:
    if not isinstance(domain, Domain):
        raise InputError(f"{name} needs a domain, as in {name}(covering(c='nonnegative'))")
    if not isinstance(source, str | None):
        raise InputError(f"source is {source!r}; it must be a string")
    whole = domain if forall is None else _quantified(domain, forall)
    if example is not None:
        _check_example(example, whole)

    def register(function: object) -> Claim:
        if not isinstance(function, FunctionType):
            raise InputError(f"{name} goes on a plain function, written with def")
        check_name(function.__name__)
        _check_signature(function, whole)
        made = Claim(function, whole, expect, source, example, sense=sense)
        _module_being_run().setdefault(MADE_HERE, []).append(made)
        return made

    return register


def claim(
    domain: Domain,
    *,
    forall: Mapping[str, Variable] | None = None,
    expect: str = "holds",
    source: str | None = None,
    example: Case | None = None,
) -> Callable[[Callable[..., Any]], Claim]:
    """Claim that the decorated predicate is true of every instance of `domain`.

    The function's name is the claim's name, and its docstring is the statement. `forall` has
    further variables, which the function gets by name. `example` is a published counterexample to
    show beside ours.
    """
    if expect not in ("holds", "refuted"):
        raise InputError(f'expect is {expect!r}; it must be "holds" or "refuted"')
    return _decorator("@claim", domain, forall, source, example, expect)


def worst_case(
    domain: Domain,
    *,
    forall: Mapping[str, Variable] | None = None,
    sense: str = "max",
    source: str | None = None,
    example: Case | None = None,
) -> Callable[[Callable[..., Any]], Claim]:
    """Ask for the supremum over `domain` of the number that the decorated function returns.

    With `sense="min"` it is the infimum. `assume` states premises and `forall` further variables,
    as in a claim. `example` is a published instance to start from.
    """
    if sense not in ("max", "min"):
        raise InputError(f'sense is {sense!r}; it must be "max" or "min"')
    return _decorator("@worst_case", domain, forall, source, example, "measured", sense)
