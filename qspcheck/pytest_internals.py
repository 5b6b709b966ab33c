"""All that we use of pytest and xdist beyond their public API.

Every pytest run loads our plugin, so each part is looked up only when a claim needs it. If pytest
has moved one, that claim fails with a message, and other tests are not touched.
"""

import ast
import inspect
from importlib import import_module
from operator import attrgetter
from types import SimpleNamespace
from typing import Any


class UnsupportedPytest(RuntimeError):
    """A private part of pytest is not where, or what, it was."""


def _member(holder: object, name: str, *arguments: object) -> Any:
    """Of an object, or of the module that a string names. Given arguments, it is called on them."""
    try:
        member = attrgetter(name)(import_module(holder) if isinstance(holder, str) else holder)
        if arguments:
            inspect.signature(member).bind(*arguments)
    except (ImportError, AttributeError, TypeError):
        raise UnsupportedPytest(
            f"qspcheck needs {name}, which this version of pytest has moved or changed. "
            "Upgrade qspcheck, or install an earlier pytest."
        ) from None
    return member(*arguments) if arguments else member


def tests_of(collector: object, name: str, function: object) -> list[Any]:
    """The items that pytest makes of a test function: one for each set of parameters."""
    return list(_member(collector, "_genfunctions", name, function))


def set_up_like(test: Any) -> dict[str, Any]:
    """The keywords that give a new item the parameters and fixtures of `test`."""
    fixtures = _member(test, "_fixtureinfo")
    return {"callspec": getattr(test, "callspec", None), "fixtureinfo": fixtures}


def parameter_ids(names: list[str], rows: list[Any], ids: Any) -> list[str]:
    """What pytest writes in brackets after a test's name, for each `pytest.param` of a mark."""
    maker = _member("_pytest.python", "IdMaker")
    given = {"argnames": names, "parametersets": rows, "idfn" if callable(ids) else "ids": ids}
    # Its other fields differ between versions of pytest, and each may be None.
    fields = dict.fromkeys(inspect.signature(maker).parameters) | given
    return list(_member(maker(**fields), "make_unique_parameterset_ids")())


def rewrite_asserts(tree: ast.Module, text: str, filename: str, pass_hook: bool) -> None:
    """Change the tree as pytest does when it imports a test module."""
    config = SimpleNamespace(getini=lambda _: pass_hook)
    _member("_pytest.assertion.rewrite", "rewrite_asserts", tree, text.encode(), filename, config)


def open_pdb() -> Any:
    """A debugger of the class that `--pdbcls` names, with pytest's capturing turned off."""
    return _member("_pytest.debugging", "pytestPDB._init_pdb", "on the witness")


def is_autouse_fixture(member: object) -> bool:
    # Where a fixture keeps its options, from pytest 8.4 on and before that.
    return any(
        getattr(inspect.getattr_static(member, name, None), "autouse", False)
        for name in ("_fixture_function_marker", "_pytestfixturefunction")
    )


def unread_reports(config: Any) -> list[Any]:
    """What xdist's workers sent after Ctrl-C had made the controller stop listening."""
    try:
        events = list(config.pluginmanager.get_plugin("dsession").queue.queue)
    except AttributeError:
        return []
    return [details["rep"] for event, details in events if event == "testreport"]
