"""What one worker learnt about one claim."""

from dataclasses import dataclass, field
from typing import Any

from qspcheck.evidence.proof import Proof
from qspcheck.evidence.tally import Tally
from qspcheck.evidence.witness import Witness


@dataclass(kw_only=True)
class Learnt:
    """What is said in the same way of one share of the work, and of all shares together."""

    witness: Witness | None = None
    example: Witness | None = None
    """The published counterexample, where the claim has one."""
    smallest: bool = False
    stale: str | None = None
    """Why the stored witness no longer refutes the claim."""
    error: str | None = None
    error_instance: dict[str, Any] | None = None
    exact: bool = True
    """False if a float from code that we do not vouch for took part."""
    cut_short: str | None = None
    """Why some of the work was not done, if that is known."""
    caveats: list[str] = field(default_factory=list)
    """What the evidence must add, whatever the verdict."""
    notes: list[str] = field(default_factory=list)
    seconds: float = 0.0

    @property
    def instance(self) -> dict[str, Any] | None:
        """The witness's, or else the one on which the function is broken."""
        return self.witness.instance if self.witness else self.error_instance


@dataclass
class Finding(Learnt):
    complete: bool = False
    """False while the share is unfinished."""
    proof: Proof = field(default_factory=Proof)
    tally: Tally | None = None
