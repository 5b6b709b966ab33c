import sys

import hypothesis.core
import pytest
from _pytest.pytester import SysModulesSnapshot

from qspcheck.cli import main


@pytest.fixture(autouse=True)
def libraries_stay_imported(monkeypatch):
    """pytester forgets what an inner run imports. That is slow, and numpy cannot load twice."""
    restore = SysModulesSnapshot.restore

    def is_library(name):
        top = name.partition(".")[0]
        file = getattr(sys.modules.get(top), "__file__", None) or ""
        return top in ("qspcheck", "strategies") or file.startswith((sys.prefix, sys.base_prefix))

    def restore_the_rest(snapshot):
        libraries = {
            name: module for name, module in sys.modules.copy().items() if is_library(name)
        }
        restore(snapshot)
        sys.modules.update(libraries)

    monkeypatch.setattr(SysModulesSnapshot, "restore", restore_the_rest)


@pytest.fixture(autouse=True)
def own_seed(monkeypatch):
    """An inner run's seed or profile would otherwise stay set for the tests that follow."""
    monkeypatch.setattr(hypothesis.core, "global_force_seed", hypothesis.core.global_force_seed)
    yield
    hypothesis.settings.load_profile("qspcheck")


@pytest.fixture
def cli(tmp_path, monkeypatch, capsys):
    """Runs a `qspcheck` command in an empty folder: its exit code, output and error output."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))

    def run(*arguments):
        return main([str(argument) for argument in arguments]), *capsys.readouterr()

    return run
