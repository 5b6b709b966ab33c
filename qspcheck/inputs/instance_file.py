"""An instance file that a user wrote, or the instance of a stored counterexample."""

from pathlib import Path
from typing import Any

from qspcheck.errors import InputError
from qspcheck.inputs.json_text import parse_json, without_repeats
from qspcheck.inputs.text import read_text, reading, require_at_most
from qspcheck.problem.constraints import MAX_ENUMERATED_COLUMNS
from qspcheck.problem.instance import Case, Instance, constraints_of
from qspcheck.problem.numbers import MAX_DIGITS, exact_matrix, exact_vector

MAX_BYTES = 1_000_000
MAX_ROWS = 100
MAX_PARSED_COLUMNS = 2000

_KEYS = ("kind", "a", "b", "c", "d", "start", "forall")
_KIND_SPELLINGS = {"covering": "cover", "packing": "pack", "partitioning": "partition"}


def _fields(data: Any) -> dict[str, Any]:
    if not isinstance(data, dict):
        raise InputError('expected one object, such as {"kind": "cover", "A": [[1, 1]]}')
    return without_repeats((key.strip().lower(), value) for key, value in data.items())


def _whole_number(digits: str) -> int | str:
    return int(digits) if len(digits) <= MAX_DIGITS else digits


def parse_instance(text: str, max_columns: int = MAX_PARSED_COLUMNS) -> Case:
    fields = _fields(parse_json(text, _whole_number))
    if "instance" in fields and "format" in fields:
        fields = _fields(fields["instance"])
    # A remark is harmless, but a list under a misspelt key would silently become zero costs.
    for name, value in fields.items():
        if name not in _KEYS and (isinstance(value, list | dict) or str(value).startswith("[")):
            raise InputError(
                f"unknown key {name!r:.40}; the keys are kind, A, b, c, D, start and forall"
            )
    kind = str(fields.get("kind")).strip().lower()
    if kind == "unconstrained":
        if fields.get("a"):
            raise InputError('an instance of the kind "unconstrained" has no rows in A')
        kind, fields["a"] = "cover", []
    for name in ("kind", "A"):
        if fields.get(name.lower()) is None:
            raise InputError(f'the key "{name}" is missing')
    A = exact_matrix(fields["a"], "A")
    c, D, start = fields.get("c"), fields.get("d"), fields.get("start")
    # With no rows, the costs say how many columns there are.
    n = len(A[0] if A else next((part for part in (c, D) if isinstance(part, list)), ()))
    require_at_most(n, max_columns, "columns")
    p = Instance(
        _KIND_SPELLINGS.get(kind, kind), A, [0] * n if c is None else c, D, fields.get("b")
    )
    return Case(p, None if start is None else exact_vector(start, "start", n), fields.get("forall"))


def require_feasible_start(case: Case) -> None:
    if case.start is not None and (violation := constraints_of(case.p).violation(case.start)):
        raise InputError(f"start is not a feasible point of the relaxation: {violation}")


def read_instance(path: Path) -> Case:
    """A feasible instance that is small enough for exact work."""
    with reading(path):
        case = parse_instance(read_text(path, MAX_BYTES), MAX_ENUMERATED_COLUMNS)
        p, constraints = case.p, constraints_of(case.p)
        require_at_most(p.m, MAX_ROWS, "rows")
        if not constraints.solution_set:
            empty = [i for i, row in enumerate(p.A, 1) if not any(row)]
            cause = (
                f"row {empty[0]} of A is all zero" if empty else f"no 0-1 vector has {constraints}"
            )
            raise InputError(f"the instance is infeasible: {cause}")
        require_feasible_start(case)
    return case
