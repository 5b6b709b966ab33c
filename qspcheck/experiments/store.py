"""The saved rows of an experiment: one file each, so that an interruption loses one at most."""

import json
from hashlib import sha256
from numbers import Real
from pathlib import Path
from typing import Any, NamedTuple, get_type_hints

import numpy as np

from qspcheck.errors import InputError
from qspcheck.experiments.instances import Benchmark
from qspcheck.experiments.rows import Row, Settings
from qspcheck.inputs.atomic import write_atomically
from qspcheck.inputs.text import read_text
from qspcheck.paper.tables import ROWS, Published

FORMAT = 1
_MAX_BYTES = 100_000
_FIELD_TYPES = [Real if kind is float else kind for kind in get_type_hints(Row).values()]


class Store(NamedTuple):
    """A folder whose rows all come from the same settings and the same matrices."""

    folder: Path
    settings: Settings
    benchmarks: dict[str, Benchmark]

    def _path(self, row: Published | Row) -> Path:
        return self.folder / f"table{row.table}-{row.name}.json"

    def _conditions(self, name: str) -> dict[str, Any]:
        A, source = self.benchmarks[name]
        digest = sha256(np.concatenate([A.indptr, A.indices]).astype("<i8").data)
        return self.settings._asdict() | {"matrix": f"{source} {digest.hexdigest():.16}"}

    def _load(self, published: Published) -> Row:
        text = read_text(path := self._path(published), _MAX_BYTES)
        wanted = {"format": FORMAT} | self._conditions(published.name)
        try:
            saved = json.loads(text)
            found = saved | saved.get("settings", {})
            if not (other := next((key for key in wanted if found[key] != wanted[key]), None)):
                row = Row(**saved["row"])
                if self._path(row) != path or not all(map(isinstance, row, _FIELD_TYPES)):
                    raise ValueError("it holds another row, or a value of the wrong type")
                return row
        except (ValueError, KeyError, TypeError, AttributeError, RecursionError) as error:
            raise InputError(
                f"{path} is damaged ({error!r}); delete it to measure that row again"
            ) from None
        raise InputError(
            f"{path} was saved with {other} {found[other]!s:.40}, not {wanted[other]}; "
            "resume with the same options and version, or give another --out"
        )

    def load(self) -> dict[Published, Row]:
        """Every saved row, in the paper's order."""
        return {row: self._load(row) for row in ROWS if self._path(row).exists()}

    def save(self, row: Row) -> None:
        # Another run may have begun to use the folder since this one looked.
        if row.published not in self.load():
            saved = {"format": FORMAT, "settings": self._conditions(row.name), "row": row._asdict()}
            write_atomically(self._path(row), json.dumps(saved, indent=1) + "\n")
