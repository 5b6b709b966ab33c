"""One measured pytest process, on our code or on a checkout of a release.

If QSPCHECK_KEEP_RESULTS names a folder, the JSON results of each run are kept there.
"""

import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any, NamedTuple

ROOT = Path(__file__).parents[1]

Result = dict[str, Any]


class Run(NamedTuple):
    results: dict[str, Result]
    """Of the claims and the worst cases, by name."""
    cpu_seconds: float
    seconds: float
    megabytes: float


def results_in(path: Path) -> dict[str, Result]:
    written = json.loads(path.read_text())
    return {k["name"]: k for k in (*written["claims"], *written.get("worst_cases", ()))}


def pytest_run(*arguments: object, root: Path = ROOT, store: Path | None = None) -> Run:
    """With the code of the checkout at `root`. Without a `store`, it has an empty one."""
    print("running pytest", *arguments, "in", root, file=sys.stderr)
    with tempfile.TemporaryDirectory() as folder:
        results = Path(folder) / "results.json"
        command = [sys.executable, "-m", "pytest", "-pno:cacheprovider", *map(str, arguments)]
        command += [f"--claims-store={store or Path(folder, 'store')}", f"--claims-json={results}"]
        environment = {**os.environ, "PYTHONPATH": str(root)}
        environment.pop("PYTHONDONTWRITEBYTECODE", None)
        began = time.perf_counter()
        process = subprocess.Popen(command, cwd=root, env=environment, stdout=subprocess.DEVNULL)
        _, _, usage = os.wait4(process.pid, 0)
        seconds, cpu_seconds = time.perf_counter() - began, usage.ru_utime + usage.ru_stime
        if kept := os.environ.get("QSPCHECK_KEEP_RESULTS"):
            shutil.copy(results, Path(kept, f"{time.time():.0f}-{root.name}.json"))
        return Run(results_in(results), cpu_seconds, seconds, usage.ru_maxrss / 1024)


def claims_run(
    module: Path,
    names: list[str],
    root: Path = ROOT,
    store: Path | None = None,
    flags: tuple[str, ...] = (),
) -> Run:
    """Some claims of one of our modules. It is copied, as its folder would bring our code along."""
    with tempfile.TemporaryDirectory() as folder:
        copy = shutil.copy(module, folder)
        return pytest_run(*(f"{copy}::{name}" for name in names), *flags, root=root, store=store)
