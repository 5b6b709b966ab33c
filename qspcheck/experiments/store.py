"""The saved rows of an experiment: one file each, so that an interruption loses one at most."""

import json
from dataclasses import asdict
from hashlib import sha256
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


def _row(fields: dict[str, Any]) -> Row:
    for name, kind in get_type_hints(Row).items():
        if not isinstance(fields[name], int | float if kind is float else kind):
            raise ValueError(f"{name} is {fields[name]!r:.40}")
    return Row(**fields)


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
        try:
            saved = json.loads(text)
            if saved["format"] != FORMAT:
                raise InputError(
                    f"{path} has format {saved['format']!r:.20}, but this version reads format "
                    f"{FORMAT}; give another --out"
                )
            for name, wanted in self._conditions(published.name).items():
                if (found := saved["settings"][name]) != wanted:
                    raise InputError(
                        f"{path} was measured with {name.replace('_', ' ')} {found}, not "
                        f"{wanted}; resume with the same options, or give another --out"
                    )
            if self._path(row := _row(saved["row"])) != path:
                raise ValueError("it holds another row")
        except InputError:
            raise
        except (ValueError, KeyError, TypeError, RecursionError) as error:
            raise InputError(
                f"{path} is damaged ({error!r}); delete it to measure that row again"
            ) from None
        return row

    def load(self) -> dict[Published, Row]:
        """Every saved row, in the paper's order."""
        return {row: self._load(row) for row in ROWS if self._path(row).exists()}

    def save(self, row: Row) -> None:
        # Another run may have begun to use the folder since this one looked.
        if row.published not in self.load():
            saved = {"format": FORMAT, "settings": self._conditions(row.name), "row": asdict(row)}
            write_atomically(self._path(row), json.dumps(saved, indent=1) + "\n")
