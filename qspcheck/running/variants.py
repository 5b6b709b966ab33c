"""The claims that classes and `parametrize` marks make of one, told without running pytest.

The ids are pytest's own, so that a command finds the file that a run has stored.
"""

import inspect
from collections.abc import Iterable, Iterator, Mapping
from itertools import islice, product
from typing import Any, NamedTuple

from qspcheck.errors import InputError
from qspcheck.predicate.exact.border import mapped
from qspcheck.pytest_internals import is_autouse_fixture, parameter_ids
from qspcheck.running.parameters import as_typed, bound, how_to_quantify, renamed, safe_names
from qspcheck.statement import Claim

_SET_UPS = {"setup_module", "setUpModule", "setup_function", "setup_class", "setup_method"}


class Variant(NamedTuple):
    claim: Claim
    obstacle: str | None = None
    """Why only pytest can run it."""
    remark: str | None = None
    """What a run without pytest leaves out."""


class Home(NamedTuple):
    """The classes around a claim, outermost first. A claim at the top of a module has none."""

    classes: tuple[type, ...] = ()
    is_heir: bool = False
    """Whether the last class only inherits the claim."""

    def id(self, parts: list[str]) -> str:
        return "-".join([self.classes[-1].__name__, *parts] if self.is_heir else parts)


def _classes(
    names: Mapping[str, Any], module: object, outer: tuple[type, ...] = ()
) -> Iterator[tuple[type, ...]]:
    for name, cls in list(names.items()):
        # Under its own name only, so that an alias is no second home.
        is_here = inspect.isclass(cls) and (cls.__name__, cls.__module__) == (name, module)
        if is_here and cls not in outer:
            yield (*outer, cls)
            yield from _classes(vars(cls), module, (*outer, cls))


def _members(cls: type) -> dict[str, Any]:
    """With those that it inherits."""
    return dict(inspect.getmembers_static(cls))


def _holds(members: Mapping[str, Any], claim: Claim) -> bool:
    return any((k.__func__ if type(k) is staticmethod else k) is claim for k in members.values())


def homes(claim: Claim, names: Mapping[str, Any]) -> list[Home]:
    """Where the claim is defined, and then each class that inherits it."""
    own, heirs = [], []
    for chain in _classes(names, names.get("__name__")):
        if _holds(vars(chain[-1]), claim):
            own.append(Home(chain))
        elif _holds(_members(chain[-1]), claim):
            heirs.append(Home(chain, is_heir=True))
    return [own[0] if own else Home(), *heirs]


def _listed(names: Mapping[str, Any]) -> list[Any]:
    marks = names.get("pytestmark", [])
    return [getattr(m, "mark", m) for m in (marks if isinstance(marks, list) else [marks])]


def marks_on(claim: Claim, classes: tuple[type, ...]) -> list[Any]:
    """Those below `@claim`, those above it, and those of the classes: closest first."""
    bases = [base for cls in reversed(classes) for base in reversed(cls.__mro__)]
    return [mark for holder in (claim.predicate, claim, *bases) for mark in _listed(vars(holder))]


def _names(argnames: Any) -> list[str]:
    return argnames.replace(",", " ").split() if isinstance(argnames, str) else list(argnames)


def parameter_names(mark: Any) -> list[str]:
    return _names(mark.args[0] if mark.args else mark.kwargs.get("argnames", ()))


class _Row(NamedTuple):
    id: str
    values: dict[str, Any]
    marks: Iterable[Any]


def _rows(
    argnames: Any, argvalues: Any, indirect: Any = False, ids: Any = None, **_: Any
) -> list[_Row]:
    """The arguments are those of `pytest.mark.parametrize`. Values for fixtures are left out."""
    from pytest import param  # Whoever wrote the mark has imported it.

    names = _names(argnames)
    is_bare = isinstance(argnames, str) and "," not in argnames
    rows = [
        row if type(row) is type(param()) else param(row) if is_bare else param(*row)
        for row in argvalues
    ]
    if isinstance(ids, Iterable):
        ids = list(islice(ids, len(rows)))
    for_fixtures = names if indirect is True else indirect or ()
    return [
        _Row(
            id if isinstance(id, str) else "",  # As for pytest.HIDDEN_PARAM.
            {k: v for k, v in zip(names, row.values, strict=True) if k not in for_fixtures},
            row.marks,
        )
        for id, row in zip(parameter_ids(names, rows, ids), rows)
    ]


def _variants(claim: Claim, home: Home, names: Mapping[str, Any]) -> Iterator[Variant]:
    marks = marks_on(claim, home.classes) + _listed(names)
    parametrizing = [mark for mark in marks if mark.name == "parametrize"]
    try:
        choices = list(product(*(_rows(*mark.args, **mark.kwargs) for mark in parametrizing)))
    except (TypeError, ValueError) as error:
        raise InputError(f"{claim.name}: its parametrize mark is malformed: {error}") from None
    # Those of the claim's own module and classes. Only pytest knows what a conftest.py adds.
    autouse = ", ".join(
        name
        for space in (dict(names), *map(_members, home.classes))
        for name, member in space.items()
        if name in _SET_UPS or is_autouse_fixture(member)
    )
    remark = f"It was run without {autouse}, which only pytest sets up." if autouse else None
    wanted = [name for name, has_default in claim.parameters.items() if not has_default]
    wanted += [name for mark in parametrizing for name in parameter_names(mark)]
    ids = [home.id([row.id for row in rows]) for rows in choices]
    for name, rows in zip(safe_names(claim.name, ids), choices):
        values = {k: v for row in rows for k, v in row.values.items() if k in claim.parameters}
        reaching = marks + [mark for row in rows for mark in row.marks]
        used = [k for mark in reaching if mark.name == "usefixtures" for k in mark.args]
        variant = renamed(claim, name, values)
        if needs := [k for k in dict.fromkeys(wanted + used) if k not in values]:
            obstacle = f"only pytest can run it, as it needs a fixture for {', '.join(needs)}"
            yield Variant(variant, f"{obstacle}. Or {how_to_quantify(needs[0])}", remark)
        else:
            yield Variant(bound(variant, mapped(values, as_typed)), None, remark)


def variants(claim: Claim, names: Mapping[str, Any] | None = None) -> list[Variant]:
    """`names` are those of the module that made the claim: by default, its function's."""
    if claim.origin:
        return [Variant(claim)]
    names = names or claim.function.__globals__
    return [variant for home in homes(claim, names) for variant in _variants(claim, home, names)]


def variant_named(claim: Claim, name: str) -> Claim:
    """Exported scripts import this."""
    for variant in variants(claim):
        if variant.claim.name == name:
            return variant.claim
    raise InputError(f"{claim.name} has no variant that is named {name}")
