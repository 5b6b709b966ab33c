"""Where each release's fixtures are. They are never regenerated; see docs/releases.md."""

import json
from pathlib import Path

import pytest

FIXTURES = Path(__file__).parent / "fixtures"
RELEASES = {"771ff40": FIXTURES, "18437ac": FIXTURES / "18437ac", "66372bd": FIXTURES / "66372bd"}


def read(path):
    return json.loads(path.read_bytes())


def files(pattern):
    return sorted(path for folder in RELEASES.values() for path in folder.glob(pattern))


def name_of(path):
    return path.relative_to(FIXTURES).with_suffix("").as_posix()


def entries(file, label):
    """Parameters `released` and an entry of the list, or an item of the dict, in its `file`."""
    return [
        pytest.param(folder, entry, id=f"{commit}-{label(entry)}")
        for commit, folder in RELEASES.items()
        if (folder / file).exists()
        for data in [read(folder / file)]
        for entry in (data.items() if isinstance(data, dict) else data)
    ]
