"""The 0-1 solutions of an unknown A, as yes-or-no unknowns. See docs/internals/proofs.md."""

from qspcheck.engines import work
from qspcheck.engines.prove.budget import Meter
from qspcheck.engines.prove.logic.forms import Model
from qspcheck.engines.prove.logic.formulas import (
    Flag,
    Formula,
    equivalent,
    every,
    holds,
    implies,
    negation,
    some,
)
from qspcheck.problem.constraints import Constraints, points
from qspcheck.problem.instance import Instance
from qspcheck.problem.numbers import Matrix, Point, Vector, axes, dot

# For each 0-1 vector, in lexicographic order, the condition under which it belongs.
Members = dict[Point, Formula]


def _flag(letter: str, x: Vector) -> Flag:
    return Flag("?" + letter + "".join(map(str, x)))


def _neighbours(x: Point, entry: int) -> list[Point]:
    """x with one such entry flipped."""
    return [(*x[:j], 1 - entry, *x[j + 1 :]) for j in range(len(x)) if x[j] == entry]


class Families:
    """Every A of this width gives a model of `conditions`, and `matrix` leads back to one."""

    def __init__(self, kind: str, n: int, meter: Meter) -> None:
        meter.afford(work.ARITHMETIC * 2**n * (2**n if kind == "partition" else n * n))
        self.kind, self.n = kind, n
        self.solutions: Members = {x: _flag("s", x) for x in points(n)}
        self._rows: Members = {}
        self.conditions: list[Formula] = getattr(self, f"_of_{kind}s")()
        self.primes: Members = {}
        for x, is_solution in self.solutions.items():
            others = [self.solutions[y] for y in _neighbours(x, int(kind == "cover"))]
            self.primes[x] = every([is_solution, *map(negation, others)])

    def _of_covers(self) -> list[Formula]:
        """A cover stays one when a column is added. A row is what some non-cover leaves out."""
        s, (nothing, *_, everything) = self.solutions, points(self.n)
        for x in s:
            largest = every([negation(s[x]), *(s[y] for y in _neighbours(x, 0))])
            self._rows[tuple(1 - entry for entry in x)] = largest
        closed = [implies(s[x], s[y]) for x in s for y in _neighbours(x, 0)]
        return [negation(s[nothing]), s[everything], *closed]

    def _of_packs(self) -> list[Formula]:
        """A pack is a set of columns in which every two are one. Two that are not share a row."""
        s = self.solutions
        self._rows = {x: negation(s[x]) for x in s if sum(x) == 2}
        return self._defined_by_rows(overlaps=(0, 1))

    def _defined_by_rows(self, overlaps: tuple[int, ...]) -> list[Formula]:
        """A solution has that many columns in each row that is there."""
        rows = self._rows
        return [
            equivalent(is_one, every(negation(rows[r]) for r in rows if dot(r, x) not in overlaps))
            for x, is_one in self.solutions.items()
        ]

    def _of_partitions(self) -> list[Formula]:
        """One unknown for each possible row. A partition meets each row that is there just once."""
        rows = self._rows = {row: _flag("r", row) for row in points(self.n)[1:]}
        used = [some(rows[row] for row in rows if row[j]) for j in range(self.n)]
        return [*self._defined_by_rows(overlaps=(1,)), *used, some(self.solutions.values())]

    def matrix(self, model: Model) -> Constraints:
        """An A with the model's solutions, and with no zero row or column."""
        rows = [row for row, is_there in self._rows.items() if holds(is_there, model)]
        unused = [j for j in range(self.n) if not any(row[j] for row in rows)]
        # These rows fill the empty columns, and rule out no solution.
        if self.kind == "pack":
            rows += [axes(self.n)[j] for j in unused]
        elif unused:
            rows.append((1,) * self.n)
        return Constraints(self.kind, tuple(sorted(rows, reverse=True)))

    def model(self, p: Instance) -> Model:
        """The values of the unknowns for a real matrix."""
        present: dict[str, Matrix] = {"s": p.solutions(), "r": p.A}
        return {_flag(letter, x).name: 1 for letter, xs in present.items() for x in xs}
