"""Where the shipped claims are, and how a command runs pytest from any folder."""

import argparse
import json
import os
import sys
import tempfile
from collections.abc import Sequence
from contextlib import redirect_stdout
from pathlib import Path
from typing import Any

from qspcheck.errors import InputError

SETTINGS_FILE = Path(__file__).with_name("alone.ini")
RUN_PLUGIN = "qspcheck-run"
CTRL_C = 130


def shipped_folder() -> Path:
    """The folder that holds claims/ and counterexamples/: in a wheel, or else in a checkout."""
    package = Path(__file__).resolve().parents[1]
    return package / "shipped" if (package / "shipped").is_dir() else package.parent


class _CtrlC:
    """pytest's own exit code is the same for Ctrl-C as for a module that does not load."""

    __name__ = RUN_PLUGIN
    was_pressed = False

    def pytest_keyboard_interrupt(self, excinfo: Any) -> None:
        self.was_pressed = excinfo.type is KeyboardInterrupt


def run_pytest(arguments: Sequence[str], with_shipped: bool = True) -> int:
    """With the shipped claims, the current folder is the root. Without them it is plain pytest."""
    import pytest

    if with_shipped:
        # Nothing is written into the package, by this process or by xdist's workers.
        sys.dont_write_bytecode = True
        os.environ["PYTHONDONTWRITEBYTECODE"] = "1"
        claims = shipped_folder() / "claims"
        # A virtual environment often lies inside a project whose settings are not meant for us.
        alone = ["-c", str(SETTINGS_FILE), f"--rootdir={Path.cwd()}", f"--confcutdir={claims}"]
        arguments = [*alone, "--import-mode=importlib", str(claims), *arguments]
    # We have imported some plugins already, which is of no concern to a user. The last -W wins.
    quiet, ctrl_c = "-Wignore::pytest.PytestAssertRewriteWarning", _CtrlC()
    code = pytest.main([*arguments, quiet], [ctrl_c])
    if ctrl_c.was_pressed:
        return CTRL_C
    return 2 if code == pytest.ExitCode.USAGE_ERROR else int(code)


def shipped_results(
    arguments: Sequence[str], with_shipped: bool = True
) -> tuple[int, dict[str, Any]]:
    """The exit code and the results of such a run, whose own output goes to standard error."""
    with tempfile.TemporaryDirectory() as folder, redirect_stdout(sys.stderr):
        given = argparse.ArgumentParser(add_help=False, allow_abbrev=False)
        given.add_argument("--claims-json", type=Path, default=Path(folder) / "results.json")
        path = given.parse_known_args(arguments)[0].claims_json
        code = run_pytest([*arguments, f"--claims-json={path}"], with_shipped)
        if not path.exists():
            if code == CTRL_C:
                raise KeyboardInterrupt
            raise InputError("pytest did not run the claims; its message is above")
        return code, json.loads(path.read_text(encoding="utf-8"))
