"""Tables 1 and 2 of Pandey and Punnen (arXiv:1509.06305), as printed, slips included."""

import json
from pathlib import Path
from typing import NamedTuple

C_RANGE = (3, 5)
B_RANGES = {1: (-10, 10), 2: (0, 20)}
"""The entries of B in D = BB', by category. Table k reports category k."""


class Published(NamedTuple):
    """A line of tables.json."""

    table: int
    name: str
    """The paper's name, less its leading Q."""
    m: int
    n: int
    bound: float
    """A lower bound in Table 1, and the optimum in Table 2."""
    t1: int
    """The algorithm's time, headed "sec"."""
    algorithm: int
    cplex_t1: int
    cplex_2t1: int
    negative_percent: float | None = None

    @property
    def shape(self) -> tuple[int, int]:
        """The instance's rows and columns. The paper swaps them for OR-Library's files."""
        return (self.n, self.m) if self.name.startswith("scp") else (self.m, self.n)

    @property
    def best(self) -> int:
        """The least value printed for a cover."""
        return min(self.algorithm, self.cplex_t1, self.cplex_2t1)


ROWS = tuple(
    Published(*cells) for cells in json.loads(Path(__file__).with_name("tables.json").read_bytes())
)
TABLE_1, TABLE_2 = (tuple(row for row in ROWS if row.table == table) for table in (1, 2))
