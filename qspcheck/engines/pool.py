"""The promising cases that all ways of looking share: the best one in each niche."""

from collections import defaultdict
from collections.abc import Hashable
from dataclasses import dataclass
from math import inf
from random import Random

from qspcheck.predicate.run import FAR
from qspcheck.problem.instance import Case

GAIN = 0.005
"""A smaller gain is only creeping towards a limit."""
TIGHT = -0.001
"""A margin above this is taken to be at its limit, which is 0."""
NO_GUIDE = (FAR, -1)
"""Margins that say nothing. A comparison with 0 gives -1, however near it was."""
_MOST_RIVALS = 24


@dataclass
class Lead:
    score: float
    case: Case
    picks: int = 0
    """How often it was started from, since it last gained."""


class Pool:
    """A niche lies within one width. It keeps its lead however good those of others are."""

    def __init__(self) -> None:
        self.leads: defaultdict[int, dict[Hashable, Lead]] = defaultdict(dict)

    def offer(self, niche: Hashable, score: float, case: Case) -> None:
        """A case that beats the niche's lead takes its place, and so does one that ties."""
        leads = self.leads[case.p.n]
        gain = score - leads[niche].score if niche in leads else inf
        if gain >= 0:
            leads[niche] = Lead(score, case, 0 if gain > GAIN else leads[niche].picks)

    @property
    def is_tight(self) -> bool:
        """Whether the best margin is nearly 0, or there is none to go by."""
        scores = (lead.score for leads in self.leads.values() for lead in leads.values())
        return (best := max(scores, default=FAR)) in NO_GUIDE or best > TIGHT

    def pick(self, n: int, rng: Random) -> Lead | None:
        """A tournament, which heeds no scale of scores. Those seldom picked enter it most."""
        if not (leads := list(self.leads[n].values())):
            return None
        count = int(min(len(leads), _MOST_RIVALS) ** rng.random())
        rivals = rng.choices(leads, [1 / (1 + lead.picks) for lead in leads], k=count)
        winner = max(rivals, key=lambda lead: lead.score)
        winner.picks += 1
        return winner
