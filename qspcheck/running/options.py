"""The options of a run, as pytest and `qspcheck.check` take them.

An error begins with the option's name, so that pytest's can be told with `--claims-` before it.
"""

import json
import os
import zlib
from argparse import SUPPRESS
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from qspcheck.errors import InputError
from qspcheck.settings import EFFORTS, ENGINES, Settings

if TYPE_CHECKING:
    import pytest


def add_options(parser: "pytest.Parser") -> None:
    add = parser.getgroup("qspcheck", "claims about quadratic set problems").addoption
    add(
        "--claims-store",
        metavar="DIR",
        help="where counterexamples are kept (ROOT/counterexamples)",
    )
    # For `qspcheck report`, whose store is thrown away: its files are then not worth naming.
    add("--claims-scratch", action="store_true", help=SUPPRESS)
    add("--claims-json", metavar="FILE", help="write the verdicts to this file")
    add("--claims-effort", choices=list(EFFORTS), default="default", help="how hard to look")
    add("--claims-engines", metavar="LIST", default=",".join(ENGINES), help="some of %(default)s")
    add(
        "--claims-examples",
        metavar="N",
        type=int,
        help="instances that the sweep checks for a claim",
    )
    add(
        "--claims-timeout",
        metavar="SECONDS",
        type=float,
        default=Settings.timeout,
        help="when one call of a claim's function counts as hanging (%(default)s)",
    )


def seed_of(text: object) -> int:
    """Hypothesis takes any text as a seed, but numpy only a natural number."""
    return int(str(text)) if str(text).isdecimal() else zlib.crc32(str(text).encode())


def check_timeout(timeout: object) -> None:
    if not (isinstance(timeout, int | float) and timeout > 0):
        raise InputError(f"timeout is {timeout!r}; it must be a positive number of seconds")


def checked_settings(
    effort: str, engines: str | Sequence[str], examples: int | None, seed: object, timeout: float
) -> Settings:
    names = [name.strip() for name in engines.split(",")] if isinstance(engines, str) else engines
    if effort not in EFFORTS:
        raise InputError(f"effort is {effort!r}; it must be one of {', '.join(EFFORTS)}")
    if not names or not set(names) <= set(ENGINES):
        raise InputError(f"engines is {engines!r}; it must name some of {', '.join(ENGINES)}")
    if examples is not None and not (isinstance(examples, int) and examples > 0):
        raise InputError(f"examples is {examples!r}; it must be a positive integer")
    check_timeout(timeout)
    return Settings(effort, tuple(names), examples, seed_of(seed), timeout)


def settings_of(config: "pytest.Config") -> Settings:
    option = config.option
    return checked_settings(
        option.claims_effort,
        option.claims_engines,
        option.claims_examples,
        config.getoption("hypothesis_seed", None) or 0,
        option.claims_timeout,
    )


def store_folder(config: "pytest.Config") -> Path:
    given: str | None = config.option.claims_store
    return config.invocation_params.dir / given if given else config.rootpath / "counterexamples"


def results_file(config: "pytest.Config") -> Path | None:
    given: str | None = config.option.claims_json
    return config.invocation_params.dir / given if given else None


def check_store(folder: str | os.PathLike[str]) -> None:
    # Not by `Path.exists`, which raises inside a folder that cannot be entered.
    if os.path.exists(folder) and not os.path.isdir(folder):
        raise InputError(f"store: {folder} is not a folder")


def _holds_results(path: Path) -> bool:
    """An empty file counts, as it has nothing to lose."""
    try:
        return path.is_file() and "claims" in dict(json.loads(path.read_bytes() or '{"claims": 0}'))
    except (OSError, RecursionError, TypeError, ValueError):
        return False


def check_paths(config: "pytest.Config") -> None:
    """Refuse now what would otherwise fail only after all the work."""
    if config.option.claims_store:
        check_store(store_folder(config))
    if (path := results_file(config)) and os.path.exists(path) and not _holds_results(path):
        raise InputError(f"json: {path} exists and is not a file of results")
