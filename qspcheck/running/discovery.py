"""Which files hold claims, told without importing them, and which claims a module defines."""

import ast
import traceback
import warnings
from collections.abc import Iterable, Mapping
from pathlib import Path
from types import FunctionType
from typing import TYPE_CHECKING, Any

from qspcheck.inputs.names import MADE_HERE
from qspcheck.inputs.neighbours import imported_neighbours

if TYPE_CHECKING:
    from qspcheck.statement import Claim

_DECORATORS = ("claim", "worst_case")


def _uses_claim(node: ast.AST) -> bool:
    if isinstance(node, ast.ImportFrom):
        return node.module == "qspcheck" and any(a.name in (*_DECORATORS, "*") for a in node.names)
    return isinstance(node, ast.Attribute) and ast.unparse(node) in [
        f"qspcheck.{name}" for name in _DECORATORS
    ]


def is_claim_module(path: Path, follow_imports: bool = True) -> bool:
    """Whether the file is ours to import. Importing a stranger's script would run it."""
    try:
        source = path.read_bytes()
    except OSError:
        return False
    # Without its zero bytes, a file saved as UTF-16 is recognised too, and then fails aloud.
    text = source.replace(b"\0", b"")
    is_likely = b"qspcheck" in text and any(name.encode() in text for name in _DECORATORS)
    # In a folder of claims, a module may make its claims through a neighbour.
    follow_imports = follow_imports and "claims" in path.parts
    if not is_likely and not follow_imports:
        return False
    try:
        # The import warns of the same things, and names the file.
        with warnings.catch_warnings(action="ignore"):
            nodes = list(ast.walk(ast.parse(source)))
    except (SyntaxError, ValueError):
        # A claim module with a typo must not vanish from the run.
        return is_likely
    neighbours = (file for node in nodes for file in imported_neighbours(path, node))
    return any(map(_uses_claim, nodes)) or (
        follow_imports and any(is_claim_module(file, False) for file in neighbours)
    )


def _is_undone(claim: "Claim", names: Mapping[str, Any]) -> bool:
    """Whether its name was since deleted, or given to a function that is no claim."""
    predicate: Any = claim.predicate
    name = predicate.__qualname__.partition(".")[0]
    if predicate.__globals__ is not names or "<" in predicate.__qualname__:
        return False
    now = names.get(name)
    is_plain = isinstance(now, FunctionType) and now is not predicate and now.__qualname__ == name
    return name not in names or (is_plain and not hasattr(now, "__wrapped__"))


def claims_in(names: Mapping[str, Any]) -> list["Claim"]:
    """The claims that a module has made. In a notebook, the last of each name counts."""
    claims: list[Claim] = list(names.get(MADE_HERE, []))
    if "get_ipython" not in names:
        return claims
    latest = {claim.name: claim for claim in claims}
    return [claim for claim in latest.values() if not _is_undone(claim, names)]


def place_of(error: BaseException, path: Path) -> str:
    """The line of `path` at which importing it raised the error."""
    frames = traceback.extract_tb(error.__traceback__)
    lines = [frame.lineno for frame in frames if Path(frame.filename) == path]
    return f"{path}:{lines[-1]}" if lines else str(path)


def name_clashes(claims: Iterable["Claim"]) -> dict["Claim", str]:
    """A complaint for each whose name is taken twice. Case is ignored, as some disks ignore it."""
    first, clashes = dict[str, "Claim"](), {}
    for claim in claims:
        if (rival := first.setdefault(claim.name.casefold(), claim)) is not claim:
            clashes[rival] = clashes[claim] = (
                "two claims are named {}, at {}:{} and {}:{}; rename one, as each needs a file"
            ).format(claim.name, *rival.location, *claim.location)
    return clashes
