"""Fits the prover's weights in `qspcheck/engines/work.py` to the time that claims take.

python -m benchmarks.weights [MODULE ...]

Each claim is proved twice: once timed, and once to see how much of its work each weight accounts
for. The fit then scales the weights so that a unit is the same time for every claim. A weight that
the claims say little about stays near where it was.
"""

import sys
import time
from collections import Counter
from contextlib import ExitStack
from pathlib import Path
from runpy import run_path
from typing import Any
from unittest.mock import patch

import numpy as np
from scipy.optimize import least_squares

from qspcheck.engines import work
from qspcheck.engines.prove.budget import Meter
from qspcheck.engines.refutation import Refutation
from qspcheck.predicate.judge import Judge
from qspcheck.report.markdown import table
from qspcheck.running.discovery import claims_in
from qspcheck.settings import Settings
from qspcheck.statement import Claim

ROOT = Path(__file__).parents[1]
MODULES = [
    ROOT / "tests/cases/short_proofs.py",
    *ROOT.glob("claims/[!t]*.py"),
    *ROOT.glob("examples/*.py"),
]
_LEAST_SECONDS = 0.5
_INERTIA = 0.4


class Work(float):
    """An amount of work that knows which weights it came from."""

    parts: dict[str, float]

    def __new__(cls, parts: dict[str, float]) -> "Work":
        made = super().__new__(cls, sum(parts.values()))
        made.parts = parts
        return made

    def __add__(self, other: float) -> "Work":
        parts = dict(self.parts)
        for name, amount in getattr(other, "parts", {}).items():
            parts[name] = parts.get(name, 0) + amount
        return Work(parts)

    def __mul__(self, factor: float) -> "Work":
        return Work({name: amount * factor for name, amount in self.parts.items()})

    def __truediv__(self, divisor: float) -> "Work":
        return self * (1 / divisor)

    __radd__, __rmul__ = __add__, __mul__


def seconds_to_prove(claim: Claim) -> float:
    judge, began = Judge(claim, 60), time.process_time()
    judge.session(lambda: list(Refutation(judge, Settings()).prover.prove()))
    return time.process_time() - began


def work_to_prove(claim: Claim) -> Counter[str]:
    spent, charge = Counter[str](), Meter.charge

    def noted(meter: Meter, units: Any) -> None:
        spent.update(getattr(units, "parts", {}))
        charge(meter, float(units))

    with ExitStack() as patches:
        patches.enter_context(patch.object(Meter, "charge", noted))
        for name in filter(str.isupper, vars(work)):
            patches.enter_context(patch.object(work, name, Work({name: getattr(work, name)})))
        seconds_to_prove(claim)
    return spent


def main(modules: list[Path]) -> None:
    claims = [claim for module in modules for claim in claims_in(run_path(str(module)))]
    timed = {k: seconds_to_prove(k) for k in claims if type(k) is Claim and k.expect == "holds"}
    timed = {claim: seconds for claim, seconds in timed.items() if seconds > _LEAST_SECONDS}
    spent = list(map(work_to_prove, timed))
    names = sorted(set[str]().union(*spent))
    # Units for each millisecond, by claim and weight. Each row should add up to the same.
    rates = np.array(
        [[k[name] / (1000 * s) for name in names] for k, s in zip(spent, timed.values())]
    )
    rates /= (typical := np.median(rates.sum(axis=1)))

    def misfit(logs: Any) -> Any:
        return np.concatenate([np.log(rates @ np.exp(logs)), _INERTIA * logs])

    factors = np.exp(least_squares(misfit, np.zeros(len(names))).x)
    rows = [
        [f"`{claim.name}`", f"{seconds:.1f}", f"{1 / row.sum():.2f}", f"{1 / (row @ factors):.2f}"]
        for (claim, seconds), row in zip(timed.items(), rates)
    ]
    print(f"The median claim takes {1 / typical:.2f} ms for a unit.\n")
    print(table(["claim", "seconds", "time for a unit, to the median", "once fitted"], rows), "\n")
    now = [getattr(work, name) for name in names]
    rows = [[f"`{name}`", f"{a:.2g}", f"{a * k:.2g}"] for name, a, k in zip(names, now, factors)]
    print(table(["weight", "now", "fitted"], rows))


if __name__ == "__main__":
    main(list(map(Path, sys.argv[1:])) or MODULES)
