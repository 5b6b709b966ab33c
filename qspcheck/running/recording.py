"""What a run takes from the store, and what it puts there."""

from contextlib import suppress

from qspcheck.errors import InputError
from qspcheck.evidence.store import Store
from qspcheck.evidence.verdict import Verdict
from qspcheck.evidence.witness import Witness
from qspcheck.report.pages import write_pages
from qspcheck.statement import Claim, WorstCase


def stored_witnesses(store: Store, claim: Claim | None = None) -> dict[str, Witness]:
    """A claim starts from its own witness, and a worst case from all of them.

    What cannot be read is passed over here, and named when its verdict is recorded.
    """
    with suppress(InputError, OSError):
        if claim is None or isinstance(claim, WorstCase):
            return {name: stored.witness for name, stored in store.readable().items()}
        if own := store.read(claim.name):
            return {claim.name: own.witness}
    return {}


def record(store: Store, verdict: Verdict) -> None:
    """The verdict learns where its witness is kept, and gets a note of what was changed."""
    if store.update(verdict):
        verdict.file = str(store.path(verdict.claim.name))
    write_pages(store, verdict)
