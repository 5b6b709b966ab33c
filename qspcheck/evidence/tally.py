"""The count of distinct instances that met a claim's premises, across engines and workers."""

from array import array
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from functools import partial
from itertools import chain

from qspcheck.domain import Size
from qspcheck.problem.definite import rank
from qspcheck.problem.instance import Case, Instance
from qspcheck.problem.numbers import Matrix, Number

# An exact rank costs more than most checks, so a sample is ranked, and thinned as it grows.
_MAX_RANKED = 600


def key_of(entries: Iterable[Number]) -> int:
    """They are doubled, as Python hashes -1 and -2 alike."""
    return hash(tuple([2 * entry for entry in entries]))


def key_but_for_costs(case: Case) -> int:
    return hash((case.p.A, case.p.b, key_of(case.further)))


def fingerprint(case: Case) -> int:
    """The same in every process. Two instances that collide are counted once, never twice."""
    return key_but_for_costs(case) ^ key_of(chain(case.p.c, *case.p.D))


class Tally:
    def __init__(self) -> None:
        self.fingerprints: defaultdict[Size, array[int]] = defaultdict(partial(array, "q"))
        self.matrices: set[int] = set()
        self.listed: set[Size] = set()
        """The sizes at which every matrix was tried, up to order."""
        self.unmet = 0
        """Calls, not all distinct, on which the premises were not met."""
        self.ranks: Counter[int] = Counter()
        self._sample: dict[int, Matrix] = {}
        self._sample_every = 1

    def add(self, cases: Mapping[int, Case], p: Instance) -> None:
        """By fingerprint. All have the constraints of `p`."""
        self.fingerprints[p.n, p.m].extend(cases)
        self.matrices.add(hash((p.A, p.b)))
        every = self._sample_every
        self._sample |= {key: cases[key].p.D for key in cases if not key % every}
        if len(self._sample) > _MAX_RANKED:
            self._sample_every *= 4
            self._sample = {k: D for k, D in self._sample.items() if k % self._sample_every == 0}

    def pack(self) -> "Tally":
        """Ends the count. The sample gives way to its ranks, which are less to send."""
        self.ranks, self._sample = Counter(map(rank, self._sample.values())), {}
        return self

    def absorb(self, other: "Tally") -> None:
        for size, keys in other.fingerprints.items():
            self.fingerprints[size] += keys
        self.matrices |= other.matrices
        self.listed |= other.listed
        self.unmet += other.unmet
        self.ranks += other.ranks

    def sizes(self) -> dict[Size, int]:
        """The number of distinct instances of each size."""
        return {size: len(set(keys)) for size, keys in sorted(self.fingerprints.items())}
