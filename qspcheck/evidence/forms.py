"""What is read from a file is brought into the form that we write, on which all later code counts.

The checker asks only whether a file is true. It lets "2/1" pass for 2, and passes over extra keys.
"""

import re
from typing import Any

from qspcheck.errors import InputError
from qspcheck.evidence.checker import FORMATS
from qspcheck.evidence.family import Family
from qspcheck.evidence.worst import UNBOUNDED, Entry
from qspcheck.problem.constraints import MAX_ENUMERATED_COLUMNS, require_enumerable
from qspcheck.problem.instance import Case
from qspcheck.problem.numbers import exact, from_json, to_json

# What code that walks through parsed JSON raises, when the JSON is not as it expects.
MALFORMED = (ArithmeticError, AttributeError, LookupError, TypeError, ValueError)

_WHOLE, _POWER = "[1-9][0-9]*", r"t(?:\*\*[1-9][0-9]*)?"
_TERM = rf"(?:{_WHOLE}(?:/{_WHOLE})?(?:\*{_POWER})?|{_POWER})"
_SUM = rf"-?{_TERM}(?: [-+] {_TERM})*"
_QUOTIENT = re.compile(rf"(?:0|{_SUM}|\({_SUM}\))(?:/(?:{_WHOLE}|t|\({_SUM}\)))?")
_PARTS = ("A", "c", "D", "start", "forall", "kind")


def require(condition: object, complaint: str) -> None:
    if not condition:
        raise ValueError(complaint)


def is_count(number: object, least: int = 0, most: float = 10**18) -> bool:
    return type(number) is int and least <= number <= most


def check_format(data: Any) -> None:
    version = data.get("format") if isinstance(data, dict) else None
    if is_count(version, max(FORMATS) + 1):
        raise InputError(f"it has format {version}, from a newer qspcheck; this one knows 1 and 2")
    if not is_count(version, 1):
        raise InputError('it lacks "format": 1' + ("" if version is None else ", written just so"))


def tidy(part: Any) -> Any:
    """An instance or a certificate with its numbers in lowest terms, and no point beside a ray."""
    if isinstance(part, list):
        return list(map(tidy, part))
    if not isinstance(part, dict):
        return to_json(from_json(part))
    is_endless = "gradient" in part and "ray" in part
    is_endless |= UNBOUNDED in (part.get("status"), part.get("ended")) and "name" not in part
    names = ("name", "variables") if "status" in part else ()
    kept = {key: item for key, item in part.items() if not (is_endless and key == "x")}
    return {key: item if key in names else tidy(item) for key, item in kept.items()}


def tidy_instance(instance: dict[str, Any]) -> dict[str, Any]:
    case = Case.from_json(instance)
    require_enumerable(case.p.n)
    return case.to_json()


def _shape(part: Any) -> Any:
    if isinstance(part, dict):
        return {name: _shape(item) for name, item in part.items()}
    return list(map(_shape, part)) if isinstance(part, list) else part is None


def _tidy_family(family: dict[str, Any], instance: dict[str, Any]) -> dict[str, Any]:
    tidied = family | Family.from_json(family).to_json()
    formula, first, t = family["value"], family["from"], family["t"]
    require(_QUOTIENT.fullmatch(formula), f"{formula!r:.40} is not a quotient of polynomials in t")
    require(is_count(first, 1, t) and type(t) is int, "a family's member is out of its range")
    for part in _PARTS:
        is_alike = _shape(family.get(part)) == _shape(instance.get(part))
        require(is_alike, f'a family and its instance differ in the shape of "{part}"')
    return tidied


def tidy_case(entry: Entry) -> Entry:
    """One case of a worst case. Raises one of MALFORMED if it cannot be one of ours.

    Whether it is true is the checker's business.
    """
    case = {key: tidy(part) for key, part in entry.items()}
    case["instance"], value = tidy_instance(entry["instance"]), entry["value"]
    if value != UNBOUNDED:
        require(re.fullmatch("-?[0-9/]+", str(value)), f"the value {value!r:.40} is no fraction")
        exact(from_json(value), "a value")
    require(is_count(entry["columns"], 1, MAX_ENUMERATED_COLUMNS), '"columns" is out of range')
    require(entry["attained"] is ("family" not in entry), "a value is attained, or has a family")
    if "family" in entry:
        case["family"] = _tidy_family(entry["family"], entry["instance"])
    require(all(type(x) is list for x in case.get("points", {}).values()), "a point is no list")
    return case


def told(error: Exception) -> str:
    """One of MALFORMED, for a message."""
    if isinstance(error, KeyError):
        return f"it lacks the key {error.args[0]!r:.40}"
    return f"{error!s:.200}" if isinstance(error, ValueError) else "a value is of the wrong kind"
