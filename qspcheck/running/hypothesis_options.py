"""What a user has asked of Hypothesis. A seed is obeyed; all else gets a note with our option."""

from dataclasses import replace

import hypothesis
from hypothesis import Phase, Verbosity
from hypothesis.database import ExampleDatabase

from qspcheck.running.options import seed_of
from qspcheck.settings import Settings
from qspcheck.statement import Claim

_EFFORT = "--claims-effort and --claims-examples say how hard to look"
_ENGINES = "--claims-engines chooses among search, sweep and prove"
_EXAMPLE = "give the instance as @claim(..., example=Case(p))"


def _advice(asked: hypothesis.settings) -> str:
    """Our options for the settings that ask for something else than the default, or than we do."""
    advice = []
    if asked.max_examples != 100:
        advice.append(_EFFORT)
    if asked.deadline and asked.deadline.total_seconds() != 0.2:
        advice.append("--claims-timeout limits one call")
    if asked.backend != "hypothesis" or set(Phase) - {Phase.explain, *asked.phases}:
        advice.append(_ENGINES)
    # Not at once by the property, which would make the default database.
    has_database = isinstance(vars(asked).get("_database"), ExampleDatabase)
    if has_database and asked.database != hypothesis.settings.get_profile("default").database:
        advice.append("--claims-store says where counterexamples are kept")
    if asked.verbosity in (Verbosity.verbose, Verbosity.debug):
        advice.append("--claims-json writes all that a run has learnt")
    return "; ".join(advice)


def heed_hypothesis(claim: Claim, settings: Settings) -> tuple[Settings, list[str]]:
    """The settings for this claim, and the notes that its verdict must carry."""
    # A decorator may stand above `@claim` or below it.
    left = vars(claim.predicate) | vars(claim.origin or claim)
    unheeded = {"The loaded Hypothesis profile": _advice(hypothesis.settings())}
    if "_hypothesis_internal_settings_applied" in left:
        advice = _advice(left["_hypothesis_internal_use_settings"])
        unheeded[f"{claim.name}: @settings"] = advice or _EFFORT
    if "hypothesis_explicit_examples" in left:
        unheeded[f"{claim.name}: @example"] = _EXAMPLE
    if "_hypothesis_internal_use_reproduce_failure" in left:
        unheeded[f"{claim.name}: @reproduce_failure"] = _EXAMPLE
    notes = [f"{what} has no effect on a claim: {ours}." for what, ours in unheeded.items() if ours]
    if (seed := left.get("_hypothesis_internal_use_seed")) is not None:
        settings = replace(settings, seed=seed_of(seed))
        notes.append(
            f"{claim.name}: @seed set the seed to {settings.seed}, whatever --hypothesis-seed says."
        )
    return settings, notes
