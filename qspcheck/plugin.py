"""The pytest plugin. Every pytest run loads it, so nothing heavy is imported until needed."""

from collections.abc import Iterable
from fnmatch import fnmatch
from pathlib import Path

import pytest

from qspcheck.errors import InputError
from qspcheck.inputs.names import MADE_HERE
from qspcheck.pytest_internals import UnsupportedPytest
from qspcheck.running.discovery import is_claim_module, place_of
from qspcheck.running.ledger import Ledger
from qspcheck.running.options import add_options, check_paths, settings_of
from qspcheck.running.shipped import LEDGER

Node = pytest.Item | pytest.Collector


class ClaimModule(pytest.Module):
    def collect(self) -> Iterable[Node]:
        try:
            return super().collect()
        except (InputError, UnsupportedPytest) as error:
            message = f"{place_of(error, self.path)}: {error}"
        raise self.CollectError(message)


def pytest_addoption(parser: pytest.Parser) -> None:
    add_options(parser)


def pytest_configure(config: pytest.Config) -> None:
    try:
        settings_of(config)
        if not hasattr(config, "workerinput") and not config.getoption("setuponly", False):
            check_paths(config)
            config.pluginmanager.register(Ledger(config), LEDGER)
    except InputError as error:
        raise pytest.UsageError(f"--claims-{error}") from None


def pytest_collect_file(file_path: Path, parent: pytest.Collector) -> pytest.Module | None:
    # pytest takes a file that is named to it, or that is named like a test, through the next hook.
    is_taken = parent.session.isinitpath(file_path) or any(
        fnmatch(file_path.name, pattern) for pattern in parent.config.getini("python_files")
    )
    if file_path.suffix != ".py" or is_taken:
        return None
    return pytest_pycollect_makemodule(file_path, parent)


def pytest_pycollect_makemodule(
    module_path: Path, parent: pytest.Collector
) -> pytest.Module | None:
    return (
        ClaimModule.from_parent(parent, path=module_path) if is_claim_module(module_path) else None
    )


@pytest.hookimpl(tryfirst=True)
def pytest_pycollect_makeitem(
    collector: pytest.Module | pytest.Class, name: str, obj: object
) -> Iterable[Node] | Node | None:
    if type(obj).__module__ == "qspcheck.statement":
        return []  # A claim whose name begins with "test" is not a test function as well.
    module = collector.getparent(pytest.Module)
    if module is None or MADE_HERE not in vars(module.obj):
        return None
    from qspcheck.running.collecting import claim_class, claim_items

    return claim_items(collector) if name == MADE_HERE else claim_class(collector, name, obj)
