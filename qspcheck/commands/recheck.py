"""`qspcheck recheck`: a front door to the stand-alone second prover."""

import argparse
from pathlib import Path

from qspcheck.commands.common import add_claims, add_print_checker, has_printed
from qspcheck.errors import InputError
from qspcheck.evidence import recheck


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "names", metavar="NAME", nargs="*", help="a claim, its file or a module (default: all)"
    )
    recheck.add_size_options(parser)
    add_claims(parser)
    add_print_checker(parser)


def _modules(paths: list[Path], names: list[str]) -> list[Path]:
    """The user's come last, and so hide shipped claims of the same name. None is imported."""
    from qspcheck.running.loading import claim_modules, modules_defining
    from qspcheck.running.shipped import shipped_folder

    own = claim_modules(paths or list(Path().glob("claims")))
    shipped = claim_modules([shipped_folder() / "claims"]) if names or not paths else []
    modules = [path for path in shipped if path not in own] + own
    homes: dict[str, Path] = {}
    for path in own:
        for name in recheck.Loader(path).claims:
            if homes.setdefault(name, path) != path:
                raise InputError(f"two claims are named {name}, in {homes[name]} and {path}")
    if names and not paths:
        known = {name for path in modules for name in recheck.Loader(path).claims}
        modules[:0] = [
            path for name in names if name not in known for path in modules_defining(name)
        ]
    here = Path.cwd()
    return [path.relative_to(here) if path.is_relative_to(here) else path for path in modules]


def _function(name: str, modules: list[Path]) -> str:
    """The second prover knows a parametrized claim only as a whole, and leaves it undecided."""
    from qspcheck.running.loading import stems

    known = {k: claim for path in modules for k, claim in recheck.Loader(path).claims.items()}
    return next((k for k in stems(name) if k in known and (k == name or known[k].obstacle)), name)


def run(arguments: argparse.Namespace) -> int:
    if has_printed(recheck.__file__, arguments):
        return 0
    from qspcheck.running.locating import locate

    located, size = list(map(locate, arguments.names)), (arguments.columns, arguments.rows)
    names = [given.name for given in located if given.name]
    paths = [*arguments.claims, *(given.module for given in located if given.module)]
    try:
        modules = _modules(paths, names)
        names = [_function(name, modules) if "__" in name else name for name in names]
        return recheck.report(modules, names, *size, arguments.json)
    except recheck.BadInput as error:
        raise InputError(str(error)) from None
