"""Importing claim modules outside pytest, in the way that pytest would."""

import importlib
import importlib.util
import re
import sys
from collections.abc import Sequence
from contextlib import redirect_stdout
from itertools import takewhile
from pathlib import Path
from types import ModuleType

from qspcheck.errors import InputError
from qspcheck.running.discovery import claims_in, is_claim_module, name_clashes, place_of
from qspcheck.running.variants import Variant, variants


def claim_modules(paths: Sequence[Path]) -> list[Path]:
    """The files that are named, and the claim modules in the folders that are named."""
    files: list[Path] = []
    for path in paths:
        if not path.exists():
            raise InputError(f"{path}: there is no such file or folder")
        files += filter(is_claim_module, sorted(path.rglob("*.py"))) if path.is_dir() else [path]
    return list(dict.fromkeys(file.resolve() for file in files))


def stems(name: str) -> list[str]:
    """The names that its function may have, as a variant's name begins with its function's."""
    return [name, *(name[: match.start()] for match in re.finditer("(?=__)", name))]


def modules_defining(name: str) -> list[Path]:
    """A module near the current folder that defines the name. No other script is imported."""
    nearby = filter(is_claim_module, [*sorted(Path().glob("*.py")), *sorted(Path().glob("*/*.py"))])
    heads = [f"def {stem}(".encode() for stem in stems(name)]
    return [path.resolve() for path in nearby if any(h in path.read_bytes() for h in heads)][:1]


def _extend_path(home: Path) -> None:
    """pytest puts a module's folder first, and that of each conftest.py above it.

    So a user's own strategies.py is found before ours. The folders stay on the path, since a
    predicate may import a neighbour only when it is called.
    """
    above = [folder for folder in reversed(home.parents) if folder.is_relative_to(Path.cwd())]
    for folder in [*(folder for folder in above if (folder / "conftest.py").is_file()), home]:
        if str(folder) not in sys.path:
            sys.path.insert(0, str(folder))
    if str(Path.cwd()) not in sys.path:
        sys.path.append(str(Path.cwd()))


def _import(path: Path, with_neighbours: bool) -> ModuleType:
    packages = list(takewhile(lambda folder: (folder / "__init__.py").exists(), path.parents))
    if with_neighbours:
        _extend_path(path.parents[len(packages)])
    if packages:
        return importlib.import_module(".".join([*(p.name for p in reversed(packages)), path.stem]))
    name = f"claim_module_{len(sys.modules)}_{path.stem}"
    spec = importlib.util.spec_from_file_location(name, path)
    if spec is None or spec.loader is None:
        raise InputError("this is not a Python file")
    sys.modules[name] = module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def load(
    modules: Sequence[Path], errors: list[InputError], shipped: bool = False
) -> dict[str, Variant]:
    """The claims by name. If a module cannot be imported, the cause is added to `errors`."""
    found = []
    for path in modules:
        # No bytecode goes into the installed package, and no print into a command's output.
        before, sys.dont_write_bytecode = sys.dont_write_bytecode, True
        try:
            with redirect_stdout(sys.stderr):
                names = vars(_import(path, with_neighbours=not shipped))
                found += [k for claim in claims_in(names) for k in variants(claim, names)]
        except KeyboardInterrupt:
            raise
        except BaseException as error:
            if (kind := type(error).__name__) != "Skipped":  # As from pytest.importorskip.
                cause = error if isinstance(error, InputError) else f"{kind}: {error}"
                errors.append(InputError(f"{place_of(error, path)}: {cause}"))
        finally:
            sys.dont_write_bytecode = before
    for clash in name_clashes([variant.claim for variant in found]).values():
        raise InputError(clash)
    return {variant.claim.name: variant for variant in found}
