"""The one command that is most worth trying after a run."""

import os
import re
import shlex
from collections.abc import Mapping, Sequence
from pathlib import Path

import pytest

from qspcheck.report.table import Row, group_of, in_order
from qspcheck.running.shipped import RUN_PLUGIN, SETTINGS_FILE, shipped_folder

_HARDER = {"quick": "default", "default": "deep"}


def _quoted(word: str) -> str:
    """In double quotes where those will do, since the shells of Windows know no others."""
    if re.fullmatch(r"[\w./:=\\-]+", word):
        return word
    return shlex.quote(word) if re.search('["$`!]', word) else f'"{word}"'


def next_step(
    config: pytest.Config, rows: Sequence[Row], reports: Mapping[str, pytest.TestReport]
) -> str | None:
    """`reports` has one for each claim's name."""
    if config.option.claims_scratch:
        return None
    here, is_shipped = config.invocation_params.dir, config.inipath == SETTINGS_FILE

    def module(name: str) -> Path:
        # The id of a test outside pytest's root does not have its whole path.
        return Path(os.path.normpath(config.rootpath / reports[name].location[0]))

    def shown(path: Path) -> str:
        return (path.relative_to(here) if path.is_relative_to(here) else path).as_posix()

    def run_again(name: str) -> str:
        if is_shipped:
            return f"qspcheck run -k {name}"
        # Whoever ran `qspcheck run` may have no `pytest` on their path.
        is_ours = config.pluginmanager.has_plugin(RUN_PLUGIN)
        test = f"{shown(module(name))}::{reports[name].nodeid.partition('::')[2]}"
        return f"{'qspcheck run --no-shipped' if is_ours else 'pytest'} {_quoted(test)}"

    def where(*names: str) -> str:
        """The options without which a command would not find these claims."""
        paths, seen = set(map(module, names)), {here / "claims", shipped_folder() / "claims"}
        if all(seen.intersection(path.parents) for path in paths):
            return ""
        if len(paths) > 1:
            paths = {path.parent for path in paths}
        return "".join(f" --claims {_quoted(shown(path))}" for path in sorted(paths))

    rows = in_order(rows)
    surprises = [row for row in rows if row.is_surprise]
    verdicts = [row.verdict for row in surprises[:1] or rows]
    for verdict in verdicts:
        if verdict.error or (verdict.cut_short and not verdict.witness):
            return run_again(verdict.claim.name) + (" --pdb" if verdict.error_instance else "")
    for verdict in sorted(verdicts, key=lambda verdict: bool(verdict.claim.sense)):
        if verdict.file:
            return f"qspcheck show {_quoted(verdict.file)}{where(verdict.claim.name)}"
    if harder := _HARDER.get(config.option.claims_effort):
        for verdict in verdicts:
            if not verdict.passed or group_of(verdict) == "searched":
                return f"{run_again(verdict.claim.name)} --claims-effort={harder}"
    return f"qspcheck report{where(*reports)}"
