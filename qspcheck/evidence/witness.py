"""A counterexample with all that is said about it, as plain data."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from qspcheck.domain import DEFAULT_LIMIT, Size
from qspcheck.evidence.phrases import stored_in_words
from qspcheck.problem.instance import Case


def kind_of(instance: Mapping[str, Any]) -> str:
    """What one of its solutions is called."""
    return str(instance["kind"]) if instance["A"] else "point"


def grade_in_words(exact: bool | None, floats: str | None = None) -> str:
    if exact is None:
        return "not known, as the function was not run again. The certificate is exact."
    if exact:
        return "exact. Every number was rational, or lay in a range that is certain to hold it."
    return (
        f"floating point{f' ({floats})' if floats else ''}. Floats that qspcheck cannot follow "
        "took part, so nothing is proved, and no witness is known to be smallest."
    )


class Witness(NamedTuple):
    instance: dict[str, Any]
    certificate: dict[str, Any]
    violation: str
    found_by: str | None = None
    """The engine that refuted the claim in the first place."""
    worst: dict[str, Any] | None = None
    """For a worst case, of which this is the worst instance: all that is known at each width."""
    words: str | None = None
    """The violation in words, where the predicate's source was at hand."""
    lps: list[dict[str, Any]] | None = None
    """What the function solved on it, if that was more than its own relaxation."""
    exact: bool | None = None
    """The grade of the run that found or replayed it. None if it was only read from a file."""
    floats: str | None = None
    """Where floating point came in, if it did."""

    @property
    def case(self) -> Case:
        return Case.from_json(self.instance)

    @property
    def worst_case(self) -> dict[str, Any]:
        """The case of `worst` whose instance this is."""
        cases: list[dict[str, Any]] = self.worst["cases"] if self.worst else []
        return next(case for case in cases if case["instance"] == self.instance)

    def to_json(self) -> dict[str, Any]:
        return {k: value for k, value in self._asdict().items() if k not in ("worst", "floats")}

    @property
    def grade(self) -> str:
        return grade_in_words(self.exact, self.floats)

    @property
    def optima(self) -> list[list[int]]:
        optimum = self.certificate["optimum"]
        return [row["x"] for row in self.certificate["solutions"] if row["value"] == optimum]

    @property
    def solved(self) -> list[dict[str, Any]]:
        return list(self.certificate.get("lps", ()) if self.lps is None else self.lps)

    @property
    def in_words(self) -> str | None:
        return self.words or stored_in_words(self.violation, kind_of(self.instance)) or None

    @property
    def told(self) -> str:
        """The violation, in words where there are any."""
        return self.in_words or self.violation


class Description(NamedTuple):
    """A claim without its code."""

    name: str
    statement: str = ""
    source: str | None = None
    domain: str | None = None
    expect: str = "refuted"
    sense: str | None = None
    """Either "max" or "min" for a worst case, and None for a claim."""
    limits: Size = (DEFAULT_LIMIT, DEFAULT_LIMIT)
    unknowns: str = "costs"
    """The numbers of an instance that a proof on its domain leaves open."""

    def to_json(self) -> dict[str, Any]:
        return {
            key: getattr(self, key) for key in ("name", "expect", "statement", "source", "domain")
        }
