"""The record of a release's results, and what counts as weaker than it."""

import pytest

from benchmarks.record import recorded, weaker
from tests.claiming import ROOT

HOLDS = {
    "verdict": "holds",
    "exact": True,
    "proved": [3, 3],
    "proved_up_to_order": [4, 4],
    "proved_any_rows": 2,
}
REFUTED = {"verdict": "refuted", "exact": True, "witness": [4, 2], "smallest": True}
MEASURED = {"verdict": "measured", "exact": True, "sense": "min", "values": {"2": ["1/2", "all"]}}


@pytest.mark.parametrize(
    ("then", "change", "loss"),
    [
        (HOLDS, {"exact": False}, "no longer exact"),
        (HOLDS, {"proved": [3, 2]}, "was 3x3, and is 3x2"),
        (HOLDS, {"proved_up_to_order": None}, "was 4x4, and is 0x0"),
        (HOLDS, {"proved_any_rows": None}, "2 columns with any rows"),
        (REFUTED, {"verdict": "holds"}, "was refuted, and is holds"),
        (REFUTED, {"witness": [4, 3]}, "was 4x2, and is 4x3"),
        (REFUTED, {"smallest": False}, "smallest"),
        (MEASURED, {"values": {"2": ["2/3", "all"]}}, "was 1/2, and is 2/3"),
        (MEASURED, {"values": {"2": ["1/2", "up to order"]}}, "was all, and is up to order"),
        (MEASURED, {"values": {}}, "was 1/2, and is None"),
    ],
)
def test_each_loss_is_named(then, change, loss):
    [named] = weaker(then, then | change)
    assert loss in named


@pytest.mark.parametrize(
    ("then", "change"),
    [
        (HOLDS, {"proved": [4, 6], "proved_up_to_order": [4, 6], "proved_any_rows": 4}),
        (HOLDS, REFUTED),
        (REFUTED, {"witness": [3, 6]}),
        (MEASURED, {"values": {"2": ["unbounded", "all"]}}),
    ],
)
def test_a_gain_is_no_loss(then, change):
    assert not list(weaker(then, then | change))


def test_every_recorded_module_still_exists():
    assert recorded() and all((ROOT / module).exists() for module in recorded())
