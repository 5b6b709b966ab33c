"""Work in a process of its own, since only that can be stopped on time whatever a solver does."""

import ctypes
import os
import signal
import sys
from collections.abc import Callable, Sequence
from functools import partial
from importlib import import_module
from multiprocessing import get_context, parent_process
from multiprocessing.connection import Connection
from threading import Thread
from time import monotonic
from typing import Any, Generic, Self, TypeVar

T = TypeVar("T")
Job = Callable[[Callable[[T], None]], T]
"""Returns its result. Until then it may hand the best that it has to the function that it gets."""

# A fork starts at once and copies nothing, but Windows has none and macOS has no safe one.
START_METHOD = "fork" if sys.platform == "linux" else "spawn"
GRACE_SECONDS = 1.0
"""How long past its limit a job has to stop by itself, and so to say more than it has reported."""
_STARTUP_SECONDS = 120.0
_PR_SET_PDEATHSIG = 1


def _ask_to_be_killed_with_the_parent() -> None:
    """Only Linux offers this. It works even while a library holds the interpreter's lock."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, ctypes.c_ulong(signal.SIGKILL))


def _end_with(parent: Any) -> None:
    """For other systems, and for a parent that ended before the request."""
    parent.join()
    os._exit(1)


def _work(job: Job[T], modules: Sequence[str], pipe: Connection) -> None:
    # Ctrl-C reaches the parent too, which ends this process.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    _ask_to_be_killed_with_the_parent()
    Thread(target=_end_with, args=[parent_process()], daemon=True).start()

    def send(news: str, content: object = None) -> None:
        pipe.send((monotonic(), news, content))

    try:
        for module in modules:
            import_module(module)
        send("began")
        send("finished", job(partial(send, "best")))
    except BaseException as error:
        send("died", repr(error))


class Supervised(Generic[T]):
    """A job that starts at once. Its `seconds` count from when `modules` have been imported."""

    def __init__(self, job: Job[T], seconds: float, best: T, *modules: str) -> None:
        self.best = best
        """The job's result, or the last that it reported, or the one given here."""
        self.cause = ""
        """Why it died, if it did."""
        self._seconds = seconds
        context: Any = get_context(START_METHOD)
        self._pipe, theirs = context.Pipe(duplex=False)
        self._process = context.Process(target=_work, args=(job, modules, theirs), daemon=True)
        self._process.start()
        theirs.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self._process.kill()
        self._process.join()
        self._pipe.close()

    def wait(self) -> bool:
        """Whether the job finished. What it sent in time is read even when the time is up."""
        sent, deadline, news = 0.0, monotonic() + _STARTUP_SECONDS, ""
        while sent < deadline and news not in ("finished", "died"):
            # In short waits, as the system's timers cannot count to every limit.
            if not self._pipe.poll(min(max(deadline - monotonic(), 0), 60)):
                sent = monotonic()
                continue
            try:
                sent, news, content = self._pipe.recv()
            except (EOFError, OSError):
                self._process.join(GRACE_SECONDS)
                news, content = "died", f"its process ended with code {self._process.exitcode}"
            if news == "began":
                deadline = sent + self._seconds + GRACE_SECONDS
            elif news == "died":
                self.cause = content
            else:
                self.best = content
        return news == "finished"
