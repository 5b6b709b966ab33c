"""pytest-timeout's limit, as an orderly end to the work on a claim.

Its own timer raises a failure in whatever code is running, or ends the whole process. Neither says
anything about the claim. So ours goes off in its place, and its own follows as a last resort.
"""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from time import monotonic
from typing import Any

from qspcheck.watchdog import watching

LAST_RESORT_SECONDS = 10.0


class CutShort(KeyboardInterrupt):
    """It passes through the predicate and the engines as Ctrl-C does."""


def _is_being_handled() -> bool:
    error = sys.exception()
    while error is not None and not isinstance(error, CutShort):
        error = error.__context__
    return error is not None


class Timer:
    def __init__(self, item: object, settings: Any) -> None:
        """It starts now, and so does the last resort. The `settings` are pytest-timeout's."""
        import pytest_timeout

        later = settings._replace(timeout=settings.timeout + LAST_RESORT_SECONDS)
        pytest_timeout.pytest_timeout_set_timer(item, later)
        self.cause: str | None = None
        """Set once it has gone off."""
        self._settings = settings
        self._deadline = monotonic() + settings.timeout

    def _alarm(self) -> type[CutShort] | None:
        import pytest_timeout

        heeds_debugger = not self._settings.disable_debugger_detection
        if monotonic() < self._deadline or (heeds_debugger and pytest_timeout.is_debugging()):
            return None
        self.cause = f"pytest-timeout stopped it after {self._settings.timeout:g} s"
        return None if _is_being_handled() else CutShort

    @contextmanager
    def watching(self) -> Iterator[None]:
        """Ends the block when the time is up."""
        try:
            with watching(self._alarm):
                yield
        except BaseException as error:
            # A library may have turned the interruption into an error of its own.
            if self.cause is None or type(error) is KeyboardInterrupt:
                raise
