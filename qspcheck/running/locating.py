"""What a command's NAME may be: a name, or any path that a run prints for a claim."""

from pathlib import Path
from typing import NamedTuple

from qspcheck.errors import InputError
from qspcheck.evidence.store import read_stored
from qspcheck.running.parameters import safe_names


class Located(NamedTuple):
    name: str
    """Empty for a module as a whole."""
    file: Path | None = None
    """Its stored witness."""
    module: Path | None = None


def _name_of_test(test: str) -> str:
    """`floor__0_1` for pytest's `Class::floor[0.1]`."""
    function, _, id = test.removesuffix("]").partition("[")
    return safe_names(function.rpartition("::")[2], [id])[0]


def _existing(path: Path) -> Path:
    if not path.is_file():
        what = "a folder, and one claim is needed" if path.is_dir() else "no such file"
        raise InputError(f"{path}: {what}. `qspcheck list` has the names.")
    return path


def locate(given: str) -> Located:
    head, _, test = given.partition("::")
    if head.endswith(".py"):
        return Located(_name_of_test(test), module=_existing(Path(head)))
    if given.partition("[")[0].isidentifier():
        return Located(_name_of_test(given))
    if not ({*"/\\."} & {*given}):
        return Located(given)
    path = Path(given)
    # The page beside a stored file, or the part that the two have in common.
    if path.name and path.suffix in ("", ".md") and path.with_suffix(".json").is_file():
        path = path.with_suffix(".json")
    return Located(read_stored(_existing(path)).claim.name, file=path)
