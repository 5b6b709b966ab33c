"""Where the shipped claims are, and how a command runs pytest from any folder."""

import os
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from qspcheck.errors import InputError

if TYPE_CHECKING:
    import pytest

    from qspcheck.running.ledger import Ledger

SETTINGS_FILE = Path(__file__).with_name("alone.ini")
RUN_PLUGIN = "qspcheck-run"
LEDGER = "qspcheck-ledger"


def shipped_folder() -> Path:
    """The folder that holds claims/ and counterexamples/: in a wheel, or else in a checkout."""
    package = Path(__file__).resolve().parents[1]
    return package / "shipped" if (package / "shipped").is_dir() else package.parent


class PytestRun:
    """One run of pytest. It is a plugin of that run, and so learns how it has ended."""

    __name__ = RUN_PLUGIN
    was_interrupted = False
    _ledger: "Ledger | None" = None

    def __init__(self, arguments: Sequence[str], with_shipped: bool = True) -> None:
        """With the shipped claims, the current folder is the root. Without, it is plain pytest."""
        import pytest

        if with_shipped:
            # Nothing is written into the package, by this process or by xdist's workers.
            sys.dont_write_bytecode = True
            os.environ["PYTHONDONTWRITEBYTECODE"] = "1"
            claims = shipped_folder() / "claims"
            # A virtual environment often lies in a project whose settings are not meant for us.
            alone = [f"-c{SETTINGS_FILE}", f"--rootdir={Path.cwd()}", f"--confcutdir={claims}"]
            arguments = [*alone, "--import-mode=importlib", str(claims), *arguments]
        # We have imported some plugins already, which is of no concern to a user. The last -W wins.
        code = pytest.main([*arguments, "-Wignore::pytest.PytestAssertRewriteWarning"], [self])
        self.code = 2 if code == pytest.ExitCode.USAGE_ERROR else int(code)

    def pytest_keyboard_interrupt(self, excinfo: "pytest.ExceptionInfo[BaseException]") -> None:
        # pytest's exit code is the same for Ctrl-C as for a module that does not load.
        self.was_interrupted = excinfo.type is KeyboardInterrupt

    def pytest_sessionfinish(self, session: "pytest.Session") -> None:
        self._ledger = session.config.pluginmanager.get_plugin(LEDGER)

    def results(self) -> str:
        """As `--claims-json` writes them."""
        if self._ledger is None:
            raise InputError("pytest did not run the claims; its message is above")
        return self._ledger.results()
