"""What a command's NAME may be: a name, or any path that a run prints for a claim."""

import re
from pathlib import Path
from typing import NamedTuple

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


def locate(given: str) -> Located:
    head, _, test = given.partition("::")
    if head.endswith(".py"):
        return Located(_name_of_test(test), module=Path(head))
    if not re.search(r"[/\\.]", given.partition("[")[0]):
        return Located(_name_of_test(given))
    path = Path(given)
    # The page beside a stored file, or the part that the two have in common.
    if path.name and path.suffix in ("", ".md") and path.with_suffix(".json").is_file():
        path = path.with_suffix(".json")
    return Located(read_stored(path).claim.name, file=path)
