"""What the prover decided, and the words for it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import count, product
from typing import Any, NamedTuple

from qspcheck.domain import Size
from qspcheck.evidence.phrases import counted, size_in_words
from qspcheck.evidence.roll import ANY_ROWS, Roll, add_up


@dataclass
class Proof:
    """What one share of the prover's work covered."""

    with_unknown_A: list[Size] = field(default_factory=list)
    """Sizes that are decided whole, without a list. One of ANY_ROWS stands for its whole width."""
    rolls: list[Roll] = field(default_factory=list)
    unseen: list[Size] = field(default_factory=list)
    """Those of `with_unknown_A` at which no matrix of the domain turned up."""
    premises_met: list[Size] = field(default_factory=list)
    """Sizes at which the proof is known not to be vacuous."""
    stopped: str | None = None
    """Why the proof goes no further."""


class Decided(NamedTuple):
    """What all shares together have decided, whether or not any instance meets the premises."""

    sizes: set[Size]
    up_to_order: set[Size]
    any_rows: int

    def covers(self, size: Size) -> bool:
        return size in self.sizes or size[0] <= self.any_rows


def decided_by(proofs: Sequence[Proof]) -> Decided:
    lists = add_up(roll for proof in proofs for roll in proof.rolls)
    sizes = {size for proof in proofs for size in proof.with_unknown_A}
    sizes |= {(n, m) for n, m, up_to_order in lists if not up_to_order}
    any_rows = next(n for n in count() if (n + 1, ANY_ROWS) not in sizes)
    ordered = sizes | {(n, m) for n, m, _ in lists}
    widths = {size for size in sizes if size[1] == ANY_ROWS}
    return Decided(sizes - widths, ordered - widths, any_rows)


def size_json(size: Size | None) -> dict[str, int] | None:
    return size and {"columns": size[0], "rows": size[1]}


class Proved(NamedTuple):
    """What all shares together proved."""

    size: Size | None = None
    any_rows: int | None = None
    up_to_order: Size | None = None
    stopped: str | None = None
    """Why the proof goes no further."""
    is_full: bool = False
    """Whether it covers all that the domain's limits ask for. Only then is a claim "proved"."""
    unknowns: str = "costs"

    def __bool__(self) -> bool:
        return bool(self.size or self.any_rows or self.up_to_order)

    def covers(self, size: Size) -> bool:
        return _is_within(size, self.size) or size[0] <= (self.any_rows or 0)

    @property
    def scope(self) -> str:
        scopes = []
        if self.size and self.size[0] > (self.any_rows or 0):
            scopes.append(size_in_words(self.size))
        if self.any_rows:
            scopes.append(f"{counted(self.any_rows, 'column')} with any number of rows")
        if self.up_to_order and not self.covers(self.up_to_order):
            size = size_in_words(self.up_to_order)
            scopes.append(f"{size} if the order of rows and columns does not matter")
        return ", and ".join(f"up to {scope}" for scope in scopes)

    @property
    def words(self) -> str:
        if not self:
            return f"no proof: {self.stopped}" if self.stopped else ""
        ending = f"; no further: {self.stopped}" if self.stopped else ""
        return f"proved for all {self.unknowns} {self.scope}{ending}"

    def to_json(self) -> dict[str, Any]:
        return {
            "proved": size_json(self.size),
            "proved_any_rows": self.any_rows,
            "proved_up_to_order": size_json(self.up_to_order),
            "proved_in_full": self.is_full,
        }


def _is_within(size: Size, corner: Size | None) -> bool:
    return corner is not None and size[0] <= corner[0] and size[1] <= corner[1]


def _sizes_within(corner: Size) -> set[Size]:
    n, m = corner
    return set(product(range(1, n + 1), range(min(1, m), m + 1)))


def empty_sizes(proofs: Sequence[Proof]) -> set[Size]:
    """Decided sizes at which the domain is not known to have an instance."""
    listed = {(k.columns, k.rows) for proof in proofs for k in proof.rolls if not k.listed}
    return listed.union(*(proof.unseen for proof in proofs))


def corner_of(decided: set[Size], met: Sequence[Size], empty: set[Size]) -> Size | None:
    """The best rectangle of decided sizes with instances at its corner, unless it is vacuous."""
    corners = [
        corner
        for corner in decided - empty.difference(met)
        if _sizes_within(corner) <= decided and any(_is_within(size, corner) for size in met)
    ]
    return max(corners, key=lambda size: (min(size), size), default=None)


def join(proofs: Sequence[Proof], met: Iterable[Size] = (), limits: Size | None = None) -> Proved:
    """`proofs` has one for each share. At the sizes in `met`, an instance met the premises."""
    met = [*met, *(size for proof in proofs for size in proof.premises_met)]
    sizes, ordered, columns = decided = decided_by(proofs)
    empty = empty_sizes(proofs)
    while (columns, ANY_ROWS) in empty and all(n != columns for n, _ in met):
        columns -= 1
    any_rows = columns if any(n <= columns for n, _ in met) else None
    proved = Proved(corner_of(sizes, met, empty), any_rows, corner_of(ordered, met, empty))
    vacuous = "no instance of a decided size was seen to meet the premises"
    stops = (proof.stopped for proof in proofs if proof.stopped)
    return proved._replace(
        stopped=next(stops, vacuous if sizes and not proved else None),
        is_full=bool(proved and limits and all(map(decided.covers, _sizes_within(limits)))),
    )
