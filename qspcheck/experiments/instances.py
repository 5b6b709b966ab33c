"""The constraints behind the paper's rows: from the real files, rebuilt, or stood in for."""

from itertools import combinations
from pathlib import Path
from typing import NamedTuple
from zlib import crc32

import numpy as np
from scipy.sparse import csr_array

from qspcheck.errors import InputError
from qspcheck.experiments.problem import Integers, row_incidence
from qspcheck.experiments.readers.instance import read_problem
from qspcheck.paper.tables import TABLE_1

SHAPES = {row.name: row.shape for row in TABLE_1}
_HYPERCUBES = {"scpcyc06": 6, "scpcyc07": 7}
_RB_CLIQUE = 15


class Benchmark(NamedTuple):
    A: csr_array
    source: str
    """One of "file", "rebuilt" (the file's own matrix, from its definition) and "stand-in"."""


def hypercube(dimension: int) -> csr_array:
    """A column for each edge and a row for each 4-cycle, numbered as in OR-Library's files."""
    vertices = range(2**dimension)
    edges = np.array([(u, v) for u in vertices for v in range(u) if (u ^ v).bit_count() == 1])
    # The vertices of a 4-cycle are its least one, but for two free bits.
    pairs = [free for free in vertices if free.bit_count() == 2]
    cycles = [(edges & ~free == v).all(axis=1) for v in vertices for free in pairs if not v & free]
    return csr_array(np.array(cycles), dtype=float)


def _random_cover(m: int, n: int, density: float, random: np.random.RandomState) -> csr_array:
    """As in OR-Library's random sets, each column has a row and each row has two columns."""
    ones = np.zeros((m, n), dtype=bool)
    ones[random.randint(m, size=n), np.arange(n)] = True
    for row in ones:
        row[random.choice(n, 2, replace=False)] = True
    ones.flat[random.permutation(np.flatnonzero(~ones))[: round(density * m * n) - ones.sum()]] = 1
    return csr_array(ones, dtype=float)


def _random_graph(m: int, n: int, random: np.random.RandomState) -> Integers:
    pairs = np.array(list(combinations(range(n), 2)))
    return pairs[np.sort(random.choice(len(pairs), m, replace=False))]


def _model_rb(m: int, n: int, random: np.random.RandomState) -> Integers:
    """Cliques, and random edges between pairs of them that spare one vertex of each clique.

    So the least vertex cover leaves out exactly one vertex a clique, as in the frb files.
    """
    cliques = np.arange(n).reshape(-1, _RB_CLIQUE).tolist()
    spared = {clique[random.randint(_RB_CLIQUE)] for clique in cliques}
    edges = {edge for clique in cliques for edge in combinations(clique, 2)}
    while len(edges) < m:
        first, second = sorted(random.choice(len(cliques), 2, replace=False))
        allowed = [(u, v) for u in cliques[first] for v in cliques[second] if not {u, v} <= spared]
        count = min(_RB_CLIQUE**2 // 4, m - len(edges))
        edges.update(allowed[k] for k in random.choice(len(allowed), count, replace=False))
    return np.array(sorted(edges))


def generated(name: str) -> Benchmark:
    if name in _HYPERCUBES:
        return Benchmark(hypercube(_HYPERCUBES[name]), "rebuilt")
    (m, n), random = SHAPES[name], np.random.RandomState(crc32(name.encode()))
    if name.startswith("scp"):
        return Benchmark(_random_cover(m, n, 0.02 if name == "scp41" else 0.2, random), "stand-in")
    graph = _model_rb if name.startswith("frb") else _random_graph
    return Benchmark(row_incidence(graph(m, n, random), n), "stand-in")


def file_name(name: str) -> str | None:
    """None for the graph50 instances, which are not to be had."""
    if name.startswith("graph50"):
        return None
    return f"{name}.mis" if name.startswith("frb") else f"{name}.txt"


def load(name: str, data: Path | None) -> Benchmark:
    """The real file if `data` has it."""
    if not (data and (file := file_name(name)) and (path := data / file).exists()):
        return generated(name)
    problem, shape = read_problem(path).problem, SHAPES[name]
    if problem.A.shape != shape or problem.has_empty_row:
        raise InputError(
            f"{path} is not the benchmark {name}, which has {shape[0]} rows, none of them empty, "
            f"and {shape[1]} columns"
        )
    return Benchmark(problem.A, "file")


def missing_files(data: Path) -> list[str]:
    """The benchmark files that `data` lacks. It is an error to lack them all."""
    files = list(filter(None, map(file_name, SHAPES)))
    if files == (missing := [file for file in files if not (data / file).exists()]):
        raise InputError(f"{data} is no folder with any of the benchmark files: {', '.join(files)}")
    return missing
