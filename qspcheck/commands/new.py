"""`qspcheck new`: a claim module to start from."""

import argparse
import sys
from importlib.machinery import PathFinder
from pathlib import Path

from qspcheck.commands.common import export, print_json
from qspcheck.errors import InputError
from qspcheck.inputs.names import check_name, is_device
from qspcheck.running.shipped import shipped_folder

_TEMPLATE = '''\
"""A claim of your own. Edit the domain, the docstring and the last line, then run it."""

from hypothesis import assume

from qspcheck import Instance, claim
from qspcheck.strategies import covering


# The domain: covering, packing, partitioning or unconstrained.
#   A: "any", "graph", "bipartite", "interval", "disjoint", "balanced", "totally_unimodular",
#      or a function
#   c: "any", "nonnegative", "positive", "unit", "zero"
#   D: "any", "symmetric", "diagonal", "nonnegative", "nonpositive", "submodular", "psd", "nsd",
#      "nonnegative_psd", "positive_definite", "zero"
# For a further number, vector or matrix, write forall={{"u": vector("rows", low=0)}}.
# Once the claim is known to be false, write expect="refuted".
@claim(covering(c="nonnegative", D="nonnegative"), expect="holds")
def {name}(p: Instance) -> bool:
    """With two columns or more, some prime cover is optimal."""
    # A further premise, if you have one.
    assume(p.n >= 2)
    # Also at hand: p.A, p.c, p.D, p.m, p.value(x), p.gradient(x), p.solutions(), p.relaxation().
    return p.best(p.primes()) == p.optimum()
'''
_WORST_CASE = '''\
"""A worst case of your own. Edit the domain, the docstring and the last line, then run it."""

from fractions import Fraction

from hypothesis import assume

from qspcheck import Instance, worst_case
from qspcheck.strategies import covering


# With sense="min" the infimum is sought. docs/claims.md lists the domains.
@worst_case(covering(c="nonnegative", D="zero", max_columns=4), sense="max")
def {name}(p: Instance) -> Fraction:
    """The optimum over the value of the linear relaxation."""
    # A premise keeps the quotient defined.
    assume(p.optimum() > 0)
    return p.optimum() / p.relaxation().value
'''
# As a function these would hide what the template uses, and as a file what pytest imports.
_TAKEN = {
    "assume", "bool", "claim", "covering", "Fraction", "Instance", "worst_case",
    "conftest", "qspcheck", "strategies", "__init__",
}  # fmt: skip


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("name", metavar="NAME", help="the claim's name, or its file's path")
    parser.add_argument(
        "--dir", type=Path, default=Path("claims"), help="where to write NAME.py (default: claims)"
    )
    parser.add_argument(
        "--worst-case", action="store_true", help="start from a worst case, and not from a claim"
    )


def run(arguments: argparse.Namespace) -> int:
    given = Path(arguments.name)
    name = given.name.removesuffix(".py")
    check_name(name)
    if is_device(name):
        raise InputError(f"{name}.py cannot be the name of a file on Windows; choose another name")
    libraries = [folder for folder in sys.path if "-packages" in folder]
    if name in _TAKEN | sys.stdlib_module_names or PathFinder.find_spec(name, libraries):
        raise InputError(f"{name} would hide a module or a name that claims need; choose another")
    path = (arguments.dir if given.name == arguments.name else given.parent) / f"{name}.py"
    sources = map(Path.read_bytes, shipped_folder().glob("claims/*.py"))
    if not path.exists() and f"def {name}(".encode() in b"".join(sources):
        raise InputError(f"a claim is named {name} already; choose another name")
    path.parent.mkdir(parents=True, exist_ok=True)
    export((_WORST_CASE if arguments.worst_case else _TEMPLATE).format(name=name), path)
    if arguments.json:
        print_json({"file": str(path)})
    else:
        print(f"Wrote {path}. Run it with: qspcheck run --no-shipped {path}")
    return 0
