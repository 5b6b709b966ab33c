"""One predicate over every pair of classes of c and D, to see which premises it needs."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial

from qspcheck.domain import Domain
from qspcheck.engines.driver import examine
from qspcheck.engines.explain import describe
from qspcheck.evidence.order import simplicity
from qspcheck.evidence.verdict import Verdict, merge
from qspcheck.evidence.witness import Witness
from qspcheck.predicate.one_instance import try_instance
from qspcheck.settings import Settings
from qspcheck.statement import Claim

Cell = tuple[str, str]


def _is_subdomain(inner: Domain, outer: Domain) -> bool:
    return inner.c_class.is_within(outer.c_class) and inner.D_class.is_within(outer.D_class)


def premise_map(
    claim: Claim,
    cells: Sequence[Cell],
    settings: Settings,
    known: list[Witness],
    show_progress: Callable[[Cell, str], None],
) -> Iterator[tuple[Cell, Verdict]]:
    """Each cell as it ends. A witness, new or `known`, serves in every cell that it fits.

    So a cell that has passed comes a second time if a later witness refutes it.
    """
    grid = claim.domain.grid()
    claims = {cell: replace(claim, domain=grid[cell], example=None) for cell in cells}
    waiting, passed = list(cells), set[Cell]()

    def refutes(witness: Witness, cell: Cell) -> bool:
        return try_instance(claims[cell], witness.case, settings.timeout).result == "violated"

    while waiting:
        cell = waiting.pop()  # The narrowest classes stand last, and their witnesses fit the most.
        known = sorted(known, key=lambda witness: simplicity(witness.case))
        stored = next(({claim.name: k} for k in known if refutes(k, cell)), {})
        finding = examine(
            claims[cell], settings, stored=stored, show_progress=partial(show_progress, cell)
        )
        yield cell, merge(describe(claims[cell]), [finding], shares=1)
        if witness := finding.witness:
            known.append(witness)
            again = {k for k in passed if refutes(witness, k)}
            waiting += sorted(again)
            passed -= again
        elif not finding.error:
            passed.add(cell)


def widest(claim: Claim, verdicts: dict[Cell, Verdict]) -> list[Cell]:
    """The cells in which the claim holds, and that lie within no other such cell."""
    grid = claim.domain.grid()
    holding = [cell for cell, verdict in verdicts.items() if verdict.verdict == "holds"]
    return [
        a for a in holding if not any(a != b and _is_subdomain(grid[a], grid[b]) for b in holding)
    ]
