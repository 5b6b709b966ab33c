"""The items of a module's claims. pytest itself works out their parameters and fixtures."""

import inspect
import sys
from collections.abc import Iterable, Iterator
from types import FunctionType
from typing import Any

import pytest

from qspcheck.pytest_internals import set_up_like, tests_of
from qspcheck.running.discovery import claims_in
from qspcheck.running.items import ClaimItem
from qspcheck.running.parameters import renamed, safe_names
from qspcheck.running.variants import Home, homes, marks_on, parameter_names
from qspcheck.settings import Share
from qspcheck.statement import Claim

Collector = pytest.Module | pytest.Class


class ClaimClass(pytest.Class):
    """A class with claims in it. Its other members are tests only if they would be anyway."""

    def _is_test_class(self) -> bool:
        parent = self.parent
        return isinstance(parent, Collector) and parent.istestclass(self.obj, self.name)

    def istestfunction(self, obj: object, name: str) -> bool:
        return self._is_test_class() and super().istestfunction(obj, name)

    def istestclass(self, obj: object, name: str) -> bool:
        return self._is_test_class() and super().istestclass(obj, name)

    def collect(self) -> Iterable[pytest.Item | pytest.Collector]:
        return [*super().collect(), *claim_items(self)]


def _chain(collector: Collector) -> tuple[type, ...]:
    return tuple(node.obj for node in collector.listchain() if isinstance(node, pytest.Class))


def _collectable(classes: tuple[Any, ...]) -> bool:
    """pytest passes over a class that it cannot make an instance of, and no claim may be lost."""
    return all(
        (cls.__init__, cls.__new__) == (object.__init__, object.__new__)
        and getattr(cls, "__test__", True)
        and not inspect.isabstract(cls)
        for cls in classes
    )


def _placed(collector: Collector) -> Iterator[tuple[Claim, Home, tuple[type, ...]]]:
    """Each claim of the module, its home, and the classes under whose nodes it is collected."""
    module = collector.getparent(pytest.Module)
    names = vars(module.obj) if module else {}
    for claim in claims_in(names):
        for home in homes(claim, names):
            yield claim, home, home.classes if _collectable(home.classes) else ()


def claim_class(collector: Collector, name: str, member: object) -> ClaimClass | None:
    """The node of a class that has claims, in itself or in a class within it."""
    if inspect.isclass(member) and name == member.__name__:
        chain = (*_chain(collector), member)
        if any(at[: len(chain)] == chain for *_, at in _placed(collector)):
            return ClaimClass.from_parent(collector, name=name, obj=member)
    return None


def _stand_in(claim: Claim, marks: list[Any], collector: Collector) -> Any:
    """The claim as pytest is to see it: its marks, and only the arguments that pytest gives."""
    # It is never called. The claim's globals are those of a condition such as skipif("not DATA").
    stand_in = FunctionType((lambda: None).__code__, claim.function.__globals__)
    reaching = [*marks, *collector.iter_markers()]
    given = {n for mark in reaching if mark.name == "parametrize" for n in parameter_names(mark)}
    asked = [k for k, has_default in claim.parameters.items() if k in given or not has_default]
    signature = inspect.Signature(
        [inspect.Parameter(k, inspect.Parameter.KEYWORD_ONLY) for k in asked]
    )
    stand_in.__name__, stand_in.__doc__ = claim.name, claim.statement
    vars(stand_in).update(pytestmark=marks, __signature__=signature, __wrapped__=claim.predicate)
    return stand_in


def _items(claim: Claim, home: Home, collector: Collector) -> Iterator[ClaimItem]:
    is_in_class = isinstance(collector, pytest.Class)
    stand_in = _stand_in(claim, marks_on(claim, () if is_in_class else home.classes), collector)
    own_name = claim.name if is_in_class else safe_names(claim.name, [home.id([])])[0]
    workers = getattr(collector.config, "workerinput", {}).get("claim_shares", 1)
    with pytest.MonkeyPatch.context() as patch:
        # pytest looks a test's function up by name as it makes the item.
        member = staticmethod(stand_in) if is_in_class else stand_in
        patch.setattr(collector.obj, own_name, member, raising=False)
        tests = tests_of(collector, own_name, stand_in)
        calls = [getattr(test, "callspec", None) for test in tests]
        names = safe_names(claim.name, [home.id([call.id] if call else []) for call in calls])
        for test, call, name in zip(tests, calls, names):
            variant = renamed(claim, name, call.params if call else {})
            # pytest judges an xfail mark on the worker, which must then have the whole verdict.
            is_whole = claim.sense or test.get_closest_marker("xfail")
            total = 1 if is_whole else workers
            # The shares have one id, so that -k and --lf keep them all.
            for k in range(total):
                yield ClaimItem.from_parent(
                    collector,
                    name=test.name,
                    originalname=own_name,
                    keywords={name: True},
                    claim=variant,
                    share=Share(k, total),
                    **set_up_like(test),
                )


def claim_items(collector: Collector) -> list[ClaimItem]:
    """The items of the claims that stand directly in this module or class."""
    if not collector.config.pluginmanager.has_plugin(name := ClaimItem.__module__):
        collector.config.pluginmanager.register(sys.modules[name])
    here = [(claim, home) for claim, home, at in _placed(collector) if at == _chain(collector)]
    return [item for claim, home in here for item in _items(claim, home, collector)]
