"""What a user has asked of Hypothesis. A seed is obeyed; all else gets a note with our options."""

from dataclasses import replace

import hypothesis
from hypothesis import Phase, Verbosity
from hypothesis.database import ExampleDatabase

from qspcheck.running.options import seed_of
from qspcheck.settings import Settings
from qspcheck.statement import Claim

_OPTIONS = (
    "has no effect on a claim: use --claims-effort, --claims-examples, --claims-engines, "
    "--claims-timeout, --claims-store or --claims-json."
)
_EXAMPLE = "has no effect on a claim: give the instance as @claim(..., example=Case(p))."
# By what each decorator leaves on a function.
_UNHEEDED = {
    "_hypothesis_internal_settings_applied": f"@settings {_OPTIONS}",
    "hypothesis_explicit_examples": f"@example {_EXAMPLE}",
    "_hypothesis_internal_use_reproduce_failure": f"@reproduce_failure {_EXAMPLE}",
}


def _is_unusual(profile: hypothesis.settings) -> bool:
    """Whether it asks for something else than the default, or than we do."""
    default = hypothesis.settings.get_profile("default")
    # Not at once by the property, which would make the default database.
    has_database = isinstance(vars(profile).get("_database"), ExampleDatabase)
    return (
        profile.max_examples != default.max_examples
        or profile.deadline not in (None, default.deadline)
        or profile.backend != default.backend
        or set(Phase) != {Phase.explain, *profile.phases}
        or profile.verbosity in (Verbosity.verbose, Verbosity.debug)
        or (has_database and profile.database != default.database)
    )


def heed_hypothesis(claim: Claim, settings: Settings) -> tuple[Settings, list[str]]:
    """The settings for this claim, and the notes that its verdict must carry."""
    # A decorator may stand above `@claim` or below it.
    left = vars(claim.predicate) | vars(claim.origin or claim)
    notes = [f"{claim.name}: {note}" for key, note in _UNHEEDED.items() if key in left]
    if _is_unusual(hypothesis.settings()):
        notes.append(f"The loaded Hypothesis profile {_OPTIONS}")
    if (seed := left.get("_hypothesis_internal_use_seed")) is not None:
        settings = replace(settings, seed=seed_of(seed))
        notes.append(
            f"{claim.name}: @seed set the seed to {settings.seed}, whatever --hypothesis-seed says."
        )
    return settings, notes
