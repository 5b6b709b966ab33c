"""A Python script that reproduces a violation."""

import ast
import linecache
from itertools import pairwise
from os.path import relpath
from pathlib import Path
from pprint import pformat
from textwrap import indent

from qspcheck.errors import InputError
from qspcheck.evidence.witness import Witness
from qspcheck.inputs.neighbours import imported_neighbours
from qspcheck.statement import Claim

_SCRIPT = """\
{remarks}
# This script exits 0 if the {what} is {wanted} on it.

{source}

if __name__ == "__main__":
    import sys

    from qspcheck.engines.single import try_instance
    from qspcheck.problem.instance import Case
    from qspcheck.problem.numbers import numeral, written
{variant}
    if hasattr(sys.stdout, "reconfigure"):  # A redirected stream may lack some letters.
        sys.stdout.reconfigure(errors="backslashreplace")
    case = Case.from_json(
{instance}
    )
    print(case.p, *(f"{{k}} = {{written(v)}}" for k, v in case.forall.items()), sep="\\n")
    for x in case.p.solutions():
        print(x, "has value", numeral(case.p.value(x)), "(prime)" if x in case.p.primes() else "")
    result, reason = try_instance({name}, case)
    print(f"The {what} is {{result}} on this instance. {{reason}}")
    raise SystemExit(result != "{wanted}")
"""


def _is_needed(node: ast.stmt, used: set[str]) -> bool:
    match node:
        case ast.FunctionDef(name):
            return name in used
        case ast.If(test):
            return "__name__" not in ast.unparse(test)
        case ast.Expr(ast.Constant()) | ast.ImportFrom("__future__"):
            return False
    return True


def _from_here(folder: Path) -> str:
    try:
        return Path(relpath(folder)).as_posix()
    except ValueError:  # On Windows, no relative path leads to another drive.
        return folder.as_posix()


def _module_source(home: Path, lines: list[str], name: str, package: str | None) -> str:
    """The claim's module without the functions that the claim does not use."""
    tree, used, kept = ast.parse("".join(lines)), {name}, list[ast.stmt]()
    while kept != (kept := [node for node in tree.body if _is_needed(node, used)]):
        used |= {n.id for node in kept for n in ast.walk(node) if isinstance(n, ast.Name)}
    # Nothing may come before these, not even the line that finds the user's other modules.
    futures = (node for node in tree.body if getattr(node, "module", None) == "__future__")
    top = "".join(ast.unparse(node) + "\n" for node in futures)
    if any(file.exists() for node in ast.walk(tree) for file in imported_neighbours(home, node)):
        folders = [_from_here(folder) for folder in home.parents[:2]]
        top += f"import sys\n\nsys.path += {folders!r}\n__package__ = {package!r}\n\n"
    # Each statement takes along the lines above it, which hold its decorators and comments.
    spans = pairwise([0, *(node.end_lineno for node in tree.body)])
    texts = ("".join(lines[a:b]) for node, (a, b) in zip(tree.body, spans) if node in kept)
    return top + "".join(texts).strip() + "\n"


def reproduction(claim: Claim, witness: Witness, remarks: str) -> str:
    """It holds the claim's own code, so that a reader sees all that is being tested."""
    space, home = claim.function.__globals__, claim.location[0]
    name = next((k for k, value in space.items() if value is (claim.origin or claim)), None)
    if not (name and (lines := linecache.getlines(home))):
        raise InputError(
            f"{claim.name} is not at the top level of a module, so it cannot be copied"
        )
    what, wanted = ("function", "measured") if witness.worst else ("claim", "violated")
    return _SCRIPT.format(
        remarks=indent(remarks, "# "),
        source=_module_source(Path(home), lines, name, space.get("__package__") or None),
        instance=indent(pformat(witness.instance, sort_dicts=False), "        "),
        name=f"variant_named({name}, {claim.name!r})" if claim.origin else name,
        variant="    from qspcheck.running.variants import variant_named\n" if claim.origin else "",
        what=what,
        wanted=wanted,
    )
