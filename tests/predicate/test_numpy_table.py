"""The table of exact numpy operations, held against real numpy and against the manual."""

import copy
import math
import operator
import re
from functools import partial

import numpy as np
import pytest

from qspcheck.predicate.exact import arrays, numpy_calls, numpy_table, operators
from qspcheck.predicate.exact.arrays import INT, Array
from qspcheck.predicate.exact.numpy_table import OPTIONS, TABLE, each
from qspcheck.predicate.exact.stand_in import ARITHMETIC, RELATIONS
from tests.claiming import ROOT
from tests.predicate.against_numpy import CHOICES, Differs, Trial, try_row, try_step

PYTHONS = [abs, operator.neg, operator.pos, operator.invert, operator.index, bool, int, float]
PYTHONS += [round, len, list, sum, max, sorted, math.floor, math.fsum, copy.copy, copy.deepcopy]


def test_each_operation_with_each_argument_gives_what_numpy_gives():
    trials = [try_row(row) for row in TABLE.values()]
    trials += [try_step(Trial.operate, name) for name in ARITHMETIC + RELATIONS]
    trials += [try_step(Trial.update, name) for name in ARITHMETIC]
    trials += [try_step(Trial.apply, function) for function in PYTHONS]
    trials += [try_step(step, least=400) for step in (Trial.index, Trial.store)]
    assert max(trial.deepest for trial in trials) >= 5


def test_each_option_has_values_to_try():
    assert set(CHOICES) == OPTIONS


def turns_masks_into_ints(patch):
    kind_like = numpy_calls._kind_like
    patch(numpy_calls, "_kind_like", lambda *results: kind_like(*results) or INT)
    return try_row, TABLE["maximum"]


def leaves_out_unwritten(patch):
    def result(call, result=numpy_calls._Call.result):
        call._arguments = list(map(copy.copy, call._arguments))
        return result(call)

    patch(numpy_calls._Call, "result", result)
    return try_row, TABLE["minimum"], 0, 200


def cuts_off_after_the_sum(patch):
    patch(numpy_calls, "STORED", ())
    checked = arrays.checked
    patch(numpy_calls, "checked", lambda a, kind: checked(each(int)(a) if kind is INT else a, kind))
    return try_row, TABLE["cumsum"], 0, 400


def rounds_down_in_a_cast(patch):
    patch(arrays, "each", lambda function: each(math.floor if function is math.trunc else function))
    return try_row, TABLE[".astype"], 0, 200


def compares_a_list_whole(patch):
    def operate(operation, left, right, operate=operators.operate):
        return False if list in (type(left), type(right)) else operate(operation, left, right)

    patch(operators, "operate", operate)
    return partial(try_step, least=400), Trial.operate, "eq"


def gives_pythons_own_scalars(patch):
    part = Array.part
    patch(Array, "part", lambda array, entry: arrays.unwrapped(part(array, entry)))
    return try_step, Trial.apply, list


def copies_a_slice(patch):
    patch(Array, "__getitem__", lambda a, k, part=Array.__getitem__: copy.copy(part(a, k)))
    return try_step, Trial.index


def updates_a_copy(patch):
    patch(Array, "__iadd__", operator.add)
    return try_step, Trial.update, "add"


def adds_truths_as_numbers(patch):
    def operate(operation, left, right, operate=operators.operate):
        return operate(operation, int(left) if type(left) is np.bool_ else left, right)

    patch(operators, "operate", operate)
    return try_step, Trial.operate, "add"


def ignores_an_option(patch):
    patch(TABLE["round"], "on_objects", lambda a, decimals=0: numpy_table._rounded(a))
    return try_row, TABLE["round"], 0, 200


@pytest.mark.parametrize(
    "plant",
    [
        turns_masks_into_ints,
        leaves_out_unwritten,
        cuts_off_after_the_sum,
        rounds_down_in_a_cast,
        compares_a_list_whole,
        gives_pythons_own_scalars,
        copies_a_slice,
        updates_a_copy,
        adds_truths_as_numbers,
        ignores_an_option,
    ],
)
def test_a_planted_fault_is_caught(plant, monkeypatch):
    trial, *arguments = plant(monkeypatch.setattr)
    monkeypatch.setattr(numpy_calls, "_kind_of_result", numpy_calls._kind_of_result.__wrapped__)
    with pytest.raises(Differs):
        trial(*arguments)


def test_the_manual_lists_the_table():
    text = (ROOT / "docs" / "predicates.md").read_text(encoding="utf-8")
    section = text.partition("\n## numpy\n")[2].partition("\n## ")[0]
    listed = {
        name: arguments.replace(",", "").split()
        for names, arguments in re.findall(r"^\| (`.*`) \| `\((.*)\)` \|$", section, re.MULTILINE)
        for name in re.findall("`(.*?)`", names)
    }
    assert listed == {name: row.parameters for name, row in TABLE.items()}
