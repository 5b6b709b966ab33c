from itertools import product

import numpy as np
import pytest
from scipy.sparse import csr_array

from qspcheck import Instance
from qspcheck.errors import InputError
from qspcheck.experiments import audit
from qspcheck.experiments.audit import data_folder
from qspcheck.experiments.costs import with_drawn_costs
from qspcheck.experiments.instances import SHAPES, generated, hypercube, load, missing_files
from qspcheck.paper.tables import TABLE_1, TABLE_2
from tests.support import random_instances


def test_every_row_has_an_instance_of_its_size():
    assert (len(TABLE_1), len(TABLE_2)) == (21, 16)
    for name, shape in SHAPES.items():
        A, source = generated(name)
        assert A.shape == shape
        assert source == ("rebuilt" if "cyc" in name else "stand-in")
        assert A.sum(axis=0).min() >= 1 and A.sum(axis=1).min() >= 2
        assert len({tuple(row) for row in np.split(A.indices, A.indptr[1:-1])}) == shape[0]


def test_the_cube_has_six_faces_and_each_edge_is_on_two():
    A = hypercube(3)
    assert (list(A.sum(axis=1)), list(A.sum(axis=0))) == ([4] * 6, [2] * 12)


@pytest.mark.parametrize("name", ["scpcyc06", "scpcyc07"])
def test_the_rebuilt_hypercubes_are_the_files(data, name):
    real = load(name, data)
    assert real.source == "file" and (real.A != generated(name).A).nnz == 0


def test_a_data_folder_is_checked(tmp_path, write):
    with pytest.raises(InputError, match="no folder with any of the benchmark files"):
        missing_files(tmp_path)
    write("1 1\n1\n1 1\n", "scp41.txt")
    assert len(missing_files(tmp_path)) == 10
    with pytest.raises(InputError, match=r"scp41, which has 200 rows, .* and 1000 columns"):
        load("scp41", tmp_path)


@pytest.mark.parametrize(("category", "low", "high"), [(1, -10, 10), (2, 0, 20)])
def test_costs_are_drawn_as_the_paper_says(category, low, high):
    problem = with_drawn_costs("cover", hypercube(4), category, seed=7)
    random = np.random.RandomState(7)
    c, B = random.randint(3, 6, 32), random.randint(low, high + 1, (32, 32))
    assert (set(c), B.min(), B.max()) == ({3, 4, 5}, low, high)
    assert (problem.c.numerators == c).all() and (problem.D.numerators == B @ B.T).all()


def test_no_cover_has_fewer_than_the_fewest_columns():
    reached = 0
    for p in filter(Instance.solutions, random_instances(40, "cover")):
        fewest, bound = min(map(sum, p.solutions())), audit.fewest_columns(csr_array(np.array(p.A)))
        assert bound <= fewest
        reached += bound == fewest
    assert reached > 15
    assert [audit.fewest_vertices(edges, 4) for edges in (3, 4, 5, 6)] == [1, 2, 2, 3]


@pytest.mark.parametrize("value", [1, 4, 9])
def test_the_chance_bounds_hold_over_every_2_by_2_B(value):
    for category, entries in ((1, range(-10, 11)), (2, range(21))):
        B = np.array(list(product(entries, repeat=4))).reshape(-1, 2, 2)
        least = np.min([((x @ B) ** 2).sum(axis=1) for x in ([0, 1], [1, 0], [1, 1])], axis=0)
        if category == 1:
            bound = audit.log10_chance_in_category_1(2, value)
        else:
            bound = audit.log10_chance_in_category_2(2, 1, value)
        assert np.mean(least <= value) <= 10**bound <= 1


def test_only_the_variable_says_where_the_benchmark_files_are(write, tmp_path, monkeypatch):
    write("", "scp41.txt")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("QSPCHECK_DATA", str(tmp_path))
    assert (data_folder() / "scp41.txt").is_file()
    monkeypatch.delenv("QSPCHECK_DATA")
    assert not data_folder().is_dir() and not (data_folder() / "scp41.txt").is_file()
