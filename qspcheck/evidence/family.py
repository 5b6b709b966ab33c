"""Instances in one parameter t, along which a worst case is approached as t grows."""

import re
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from qspcheck.problem.instance import Case
from qspcheck.problem.layout import entries_of, with_entries
from qspcheck.problem.numbers import Number, Vector, from_numeral, numeral, to_json

_TERM = re.compile(r"(-?)(?:(\d+(?:/[1-9]\d*)?)\*?)?(t|/t)?")


def written_sum(terms: Sequence[tuple[Number, str]]) -> str:
    """Weights with their units, such as "", "t", "t**2" and "/t", as Python would read them."""
    words = (numeral(a) + (f"*{unit}" if unit.startswith("t") else unit) for a, unit in terms if a)
    return re.sub(r"\b1\*t", "t", " + ".join(words)).replace("+ -", "- ") or "0"


def _parsed(entry: Any) -> dict[str, Number]:
    terms: dict[str, Number] = {}
    for word in str(entry).replace(" - ", " + -").split(" + "):
        if not word or not (term := _TERM.fullmatch(word)):
            raise ValueError(f"{entry!r:.40} is not of the form a + b*t or a + b/t")
        terms[term[3] or ""] = from_numeral(term[1] + (term[2] or "1"))
    return terms


class Family(NamedTuple):
    """Each entry is that of `base`, plus its `step` times t, or over t if `is_reciprocal`."""

    base: Case
    step: Vector
    is_reciprocal: bool = False

    def at(self, t: Number) -> Case:
        factor = 1 / Fraction(t) if self.is_reciprocal else t
        moved = [a + factor * b for a, b in zip(entries_of(self.base), self.step)]
        return with_entries(self.base, moved)

    def to_json(self) -> dict[str, Any]:
        """An instance whose entries may be strings in t, such as "1 + 2*t"."""
        unit, ones = "/t" if self.is_reciprocal else "t", [1] * self.base.p.m
        entries = (
            written_sum([(a, ""), (b, unit)]) if b else to_json(a)
            for a, b in zip(entries_of(self.base), self.step)
        )
        data = _with_entries(self.base.to_json(), lambda _: next(entries))
        return {key: part for key, part in data.items() if key != "b" or part != ones}

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> "Family":
        terms: list[dict[str, Number]] = []

        def read(entry: Any) -> int:
            terms.append(_parsed(entry))
            return 1

        # Neither the base nor the step need be an instance, so ones stand in for the shape.
        shape = Case.from_json(_with_entries(data, read))
        base, *steps = (tuple(k.get(unit, 0) for k in terms) for unit in ("", "t", "/t"))
        if any(steps[0]) == (is_reciprocal := any(steps[1])):
            raise ValueError("a family has entries in t or in 1/t, and the shape of an instance")
        return cls(with_entries(shape, base), steps[is_reciprocal], is_reciprocal)


def _with_entries(data: dict[str, Any], change: Callable[[Any], Any]) -> dict[str, Any]:
    """An instance's data with each entry changed, in the order of `entries_of`."""

    def changed(part: Any) -> Any:
        if isinstance(part, dict):
            return {name: changed(part[name]) for name in sorted(part)}
        return [changed(item) for item in part] if isinstance(part, list) else change(part)

    data = {**data, "b": data.get("b", [1] * len(data["A"]))}
    keys = ("c", "D", "start", "forall", "A", "b")
    return data | {key: changed(data[key]) for key in keys if key in data}
