from itertools import product

import pytest

from qspcheck import Instance
from qspcheck.errors import InputError
from qspcheck.problem.classes import C_CLASSES, D_CLASSES, outside_class
from strategies import covering, packing, partitioning


@pytest.mark.parametrize(
    ("D", "classes"),
    [
        ([[0, 0], [0, 0]], set(D_CLASSES) - {"positive_definite"}),
        ([[1, 1], [1, 1]], {"any", "symmetric", "nonnegative", "psd", "nonnegative_psd"}),
        ([[1, -1], [-1, 1]], {"any", "symmetric", "psd", "submodular"}),
        ([[2, -1], [-1, 1]], {"any", "symmetric", "psd", "submodular", "positive_definite"}),
        ([[-1, 1], [1, -1]], {"any", "symmetric", "nsd"}),
        ([[0, 1], [1, 0]], {"any", "symmetric", "nonnegative"}),
        ([[1, 1], [0, 1]], {"any", "nonnegative"}),
        ([[1, 0], [0, -1]], {"any", "symmetric", "diagonal", "submodular"}),
        ([[0, -1], [0, -1]], {"any", "nonpositive", "submodular"}),
        ([[-1, 0], [1, -1]], {"any"}),
    ],
)
def test_membership_by_d(D, classes):
    p = Instance("cover", [[1, 1]], [0, 0], D)
    assert {name for name in D_CLASSES if p in covering(D=name)} == classes


def test_one_class_is_within_another_just_when_its_members_are():
    squares = [((a, b), (c, d)) for a, b, c, d in product((-1, 0, 1, 2), repeat=4)]
    rows = [(row,) for row in product((-1, 0, 1, 2), repeat=2)]
    for classes, samples in ((D_CLASSES, squares), (C_CLASSES, rows)):
        members = {k: {s for s in samples if not outside_class("", s, k)} for k in classes.values()}
        for a, b in product(members, repeat=2):
            assert a.is_within(b) == (members[a] <= members[b])


def test_membership_by_c_kind_and_a():
    def make(kind, A, c=(0, 0, 0)):
        return Instance(kind, A, c, [[0] * 3] * 3)

    p = make("pack", [[1, 1, 1]], (0, "1/2", 0))
    assert p in packing(c="nonnegative", max_columns=1)
    assert p not in packing(c="zero") and p not in covering() and "p" not in packing()
    assert make("pack", [[1, 1, 1]], (0, -1, 0)) not in packing(c="nonnegative")
    assert make("pack", [[1, 1, 0]]) not in packing()
    assert make("pack", [[1, 1, 1], [0, 0, 0]]) not in packing()
    assert make("partition", [[1, 1, 0], [1, 0, 1], [0, 1, 1]]) not in partitioning()
    assert (p, ["1/2", "1/2", 0]) in packing(start=True)
    assert (p, ["1/2", "1/2", 1]) not in packing(start=True)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"D": "PDS"}, 'Did you mean "psd"'),
        ({"c": "psd"}, "any, nonnegative, zero"),
        ({"D": ["psd"]}, "is not a class"),
        ({"max_rows": 0}, "max_rows is 0"),
        ({"max_columns": 13}, "from 1 to 12"),
        ({"start": (1, 0)}, "True or False"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(InputError, match=message):
        covering(**arguments)
