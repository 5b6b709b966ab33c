"""A short seeded batch of needles, and two planted faults that they must catch."""

from collections import Counter
from fractions import Fraction

import pytest

from qspcheck.engines.prove import listing
from qspcheck.engines.prove.branches import Branches
from qspcheck.engines.prove.budget import OutOfWork
from qspcheck.engines.prove.explorer import Explorer
from qspcheck.engines.prove.prover import Prover
from qspcheck.evidence import proof
from tests.generated.grammar import Domain, Statement
from tests.generated.needles import (
    WAYS,
    WORKERS,
    try_needles,
    try_weighted_needles,
    try_worst_needles,
)
from tests.generated.trial import Wrong

# Hosts that cost next to nothing, for the tests that need several seeds.
LINEAR = Domain("cover", "any", "nonnegative", "zero", False, 3, 2)
ZERO, ONE = ("number", Fraction(0)), ("number", Fraction(1))
TRUE = Statement(LINEAR, None, ("compare", ">=", ("of_problem", "optimum"), ZERO))
FLAT = Statement(LINEAR, None, ("/", ONE, ONE), "max")


@pytest.mark.parametrize(("workers", "way"), list(zip(WORKERS, [*WAYS, "listed"])))
def test_a_needle_is_found_or_its_size_is_not_claimed(way, workers):
    assert f"{way}: nothing claimed" not in try_needles(0, way=way, workers=workers)


def test_a_needle_in_a_worst_case_is_found_or_its_size_is_not_claimed():
    assert "found" in try_worst_needles(1) + try_worst_needles(0, host=FLAT)


def test_a_needle_with_weights_is_found_or_its_size_is_not_claimed():
    assert "listed: found" in try_weighted_needles(1)


def first_caught(trial):
    for seed in range(25):
        try:
            trial(seed)
        except Wrong as wrong:
            return seed, str(wrong)
    pytest.fail("the fault was not caught")


def test_the_lost_share_is_caught(monkeypatch):
    """A share that does its part of a size in every order leaves out its part of the list up to
    order. That list is dealt in another way, so some matrices go to nobody."""

    def trial(seed):
        return try_needles(seed, way="up to order", workers=2, host=TRUE)

    def is_owned_up_to_order(A, share):
        return share.owns(A.solution_set.bit_count())

    def decide(self, size, share, up_to_order=False, along=(), decide=listing.Listing.decide):
        # Left to chance, one share seldom runs out of work a size before the other.
        if size[0] == 3 and share.number == 0 and not up_to_order:
            raise OutOfWork
        with monkeypatch.context() as dealing:
            if up_to_order:
                dealing.setattr(listing, "_is_owned", is_owned_up_to_order)
            return (yield from decide(self, size, share, up_to_order))

    def is_decided(self, size, up_to_order=False, along=(), is_decided=Prover.decide):
        if up_to_order and size[0] == 3 and self.share.number == 1:
            return True
        return (yield from is_decided(self, size, up_to_order, along))

    def every_share_is_done(rolls, add_up=proof.add_up):
        rolls = list(rolls)
        sizes = Counter(roll[:2] for roll in rolls)
        return add_up(rolls) | {(*size, True) for size, count in sizes.items() if count >= 2}

    monkeypatch.setattr(listing.Listing, "decide", decide)
    monkeypatch.setattr(Prover, "decide", is_decided)
    with monkeypatch.context() as unchecked:
        unchecked.setattr(proof, "add_up", every_share_is_done)
        seed, complaint = first_caught(trial)
    assert "with 2 workers, a proof covers" in complaint
    # The roll call alone is enough to keep the fault from the verdict.
    assert "up to order: nothing claimed" in trial(seed)


def test_the_lost_subtree_is_caught(monkeypatch):
    """A path that is waiting comes to stand for another, and is never run."""

    def trial(seed):
        return try_worst_needles(seed, host=FLAT)

    def forgetful(explorer, path, *given, run=Explorer.run):
        result = run(explorer, path, *given)
        del path.alternatives[: not path.prefix]
        return result

    monkeypatch.setattr(Explorer, "run", forgetful)
    with monkeypatch.context() as unchecked:
        unchecked.setattr(Branches, "are_all_closed", lambda _: True)
        seed, complaint = first_caught(trial)
    assert "beats a proved value" in complaint
    # The check of the branches alone is enough to keep the fault from the verdict.
    assert "not claimed" in trial(seed)
