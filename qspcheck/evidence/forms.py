"""What is read from a file is brought into the form that we write, on which all later code counts.

The checker asks only whether a file is true. It lets "2/1" pass for 2, and passes over extra keys.
"""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from qspcheck.errors import InputError
from qspcheck.evidence.checker import FORMATS, Wrong
from qspcheck.evidence.family import Family
from qspcheck.evidence.worst import UNBOUNDED, Entry
from qspcheck.inputs.json_text import parse_json
from qspcheck.problem.constraints import MAX_ENUMERATED_COLUMNS, require_enumerable
from qspcheck.problem.instance import Case
from qspcheck.problem.numbers import exact, from_json, to_json

_WHOLE, _POWER = "[1-9][0-9]*", r"t(?:\*\*[1-9][0-9]*)?"
_TERM = rf"(?:{_WHOLE}(?:/{_WHOLE})?(?:\*{_POWER})?|{_POWER})"
_SUM = rf"-?{_TERM}(?: [-+] {_TERM})*"
_QUOTIENT = re.compile(rf"(?:0|{_SUM}|\({_SUM}\))(?:/(?:{_WHOLE}|t|\({_SUM}\)))?")


@contextmanager
def or_else(complaint: str) -> Iterator[None]:
    """For code that walks through parsed JSON, which may not be as it expects."""
    try:
        yield
    except KeyError as error:
        raise InputError(f"{complaint} (it lacks the key {error!s:.40})") from None
    except (ValueError, Wrong) as error:
        raise InputError(f"{complaint} ({error!s:.200})") from None
    except Exception:
        raise InputError(f"{complaint} (a value is missing, or of the wrong kind)") from None


def require(condition: object, complaint: str) -> None:
    if not condition:
        raise InputError(complaint)


def is_count(number: object, least: int = 0, most: float = 10**18) -> bool:
    return type(number) is int and least <= number <= most


def parse_document(text: str) -> dict[str, Any]:
    """A file of ours, in a format that we know."""
    data: dict[str, Any] = parse_json(text)
    version = data.get("format") if isinstance(data, dict) else None
    require(is_count(version, 1), 'it lacks "format": 1, written just so')
    newer = f"it has format {version}, from a newer qspcheck; this one knows 1 and 2"
    require(version in FORMATS, newer)
    return data


def tidy(part: Any) -> Any:
    """Its numbers in lowest terms. The names in an LP may look like numbers."""
    if isinstance(part, dict):
        return {k: item if k in ("name", "variables") else tidy(item) for k, item in part.items()}
    return list(map(tidy, part)) if isinstance(part, list) else to_json(from_json(part))


def tidy_instance(instance: dict[str, Any]) -> dict[str, Any]:
    case = Case.from_json(instance)
    require_enumerable(case.p.n)
    return case.to_json()


def tidy_case(entry: Entry) -> Entry:
    """One case of a worst case. Whether it is true is the checker's business."""
    case: Entry = tidy(entry) | {"instance": tidy_instance(entry["instance"])}
    if case["value"] != UNBOUNDED:
        case["value"] = to_json(exact(from_json(case["value"]), "a value"))
    require(is_count(case["columns"], 1, MAX_ENUMERATED_COLUMNS), '"columns" is out of range')
    require(case["attained"] is ("family" not in case), "a value is attained, or has a family")
    if "family" in case:
        given = entry["family"]
        family, formula, t = Family.from_json(given), given["value"], given["t"]
        require(_QUOTIENT.fullmatch(formula), f"{formula!r:.40} is no quotient of polynomials in t")
        require(is_count(given["from"], 1, t), "a family's member is out of its range")
        require(family.at(t).to_json() == case["instance"], "a family misses its instance")
        case["family"] = given | family.to_json()
    return case
