"""The end of a pytest run: what the claims printed, their table, and the command to try next."""

import os
import re
import shlex
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import pytest

from qspcheck.evidence.verdict import Verdict
from qspcheck.report.account import place
from qspcheck.report.table import group_of, write_table
from qspcheck.running.shares import Shares
from qspcheck.running.shipped import RUN_PLUGIN, SETTINGS_FILE, shipped_folder

_HARDER = {"quick": "default", "default": "deep"}


def _quoted(word: str) -> str:
    """In double quotes where those will do, since the shells of Windows know no others."""
    if re.fullmatch(r"[\w./:=\\-]+", word):
        return word
    return shlex.quote(word) if re.search('["$`!]', word) else f'"{word}"'


def _is_broken(verdict: Verdict) -> bool:
    return bool(verdict.error or (verdict.cut_short and not verdict.witness))


def _interest(claim: Shares) -> tuple[object, ...]:
    verdict = claim.verdict
    is_open = not verdict.passed or group_of(verdict) == "searched"
    is_stored, is_claim = bool(verdict.file), not verdict.claim.sense
    return verdict.is_surprise, _is_broken(verdict), is_stored, is_claim, is_open


def _next_step(config: pytest.Config, claims: Sequence[Shares]) -> str:
    here, chosen = config.invocation_params.dir, max(claims, key=_interest)
    verdict, harder = chosen.verdict, _HARDER.get(config.option.claims_effort)

    def home(some: Sequence[Shares]) -> Path:
        # The id of a test outside pytest's root does not have its whole path.
        paths = [os.path.normpath(config.rootpath / k.first.location[0]) for k in some]
        return Path(os.path.commonpath(paths))

    def shown(path: Path) -> str:
        return (path.relative_to(here) if path.is_relative_to(here) else path).as_posix()

    def where(path: Path) -> str:
        """The option without which a command would not find the claims there."""
        is_seen = any(path.is_relative_to(top / "claims") for top in (here, shipped_folder()))
        return "" if is_seen else f" --claims {_quoted(shown(path))}"

    test = _quoted(f"{shown(home([chosen]))}::{chosen.first.nodeid.partition('::')[2]}")
    if config.inipath == SETTINGS_FILE:
        again = f"qspcheck run -k {verdict.claim.name}"
    elif config.pluginmanager.has_plugin(RUN_PLUGIN):
        again = f"qspcheck run --no-shipped {test}"  # There may be no `pytest` on the path.
    else:
        again = f"pytest {test}"
    if _is_broken(verdict):
        return f"{again} --pdb" if verdict.error_instance else again
    if verdict.file:
        return f"qspcheck show {_quoted(verdict.file)}{where(home([chosen]))}"
    if harder and _interest(chosen)[-1]:
        return f"{again} --claims-effort={harder}"
    return f"qspcheck report{where(home(claims))}"


def write_summary(terminal: Any, claims: Iterable[Shares]) -> None:
    # Workers finish in any order.
    claims = sorted(claims, key=lambda k: (place(k.verdict.claim.name), k.first.location))
    for claim in claims:
        if claim.printed:
            terminal.write_sep("-", f"{claim.verdict.claim.name} printed, on its final witness")
            terminal.write_line(claim.printed.removesuffix("\n"))
    config = terminal.config
    write_table(terminal, [claim.verdict for claim in claims], config.get_verbosity() > 0)
    if not config.option.claims_scratch:
        terminal.write_line(f"Next: {_next_step(config, claims)}")
