"""Interrupts a thread when an alarm is due, at no cost to the code that is watched."""

import _thread
import ctypes
import math
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from types import CodeType, FunctionType

# The exception to raise in the watched thread, if one is due. It is asked in both threads.
Alarm = Callable[[], type[BaseException] | None]

_POLL_SECONDS = 0.05
# Windows cannot signal a thread, but Python can act as if SIGTERM had come.
_SIGNAL = getattr(signal, "SIGUSR2", signal.SIGTERM)
# The functions in which pdb and its heirs, and the debuggers of editors, wait for their user.
_WAITS = {("pdb", "interaction"), ("pydevd", "do_wait_suspend")}
_CALLER = "qspcheck.predicate.run"


class Hang(BaseException):
    """Raised inside the predicate. Not an Exception, which the predicate might swallow."""


def _running(thread: int) -> Iterator[CodeType]:
    """Innermost first, and only as far as the call: a check may be run from a debugger's prompt."""
    frame = sys._current_frames().get(thread)
    while frame and frame.f_globals.get("__name__") != _CALLER:
        yield frame.f_code
        frame = frame.f_back


class CallTimer:
    """An alarm. Set `call` to a new object as each call begins, and to None as it ends."""

    def __init__(self, limit: float) -> None:
        self.limit = limit
        self.call: object | None = None
        self._thread = threading.get_ident()
        self._seen: tuple[object, float] = None, 0.0

    @contextmanager
    def paused(self) -> Iterator[None]:
        """For work of our own in the middle of a call. Its time then starts again."""
        running, self.call = self.call, None
        try:
            yield
        finally:
            self.call = running and object()

    def __call__(self) -> type[BaseException] | None:
        call, (seen, since) = self.call, self._seen
        if call is None or call is not seen:
            self._seen = call, time.monotonic()
        elif time.monotonic() - since > self.limit:
            running = ((Path(k.co_filename).stem, k.co_name) for k in _running(self._thread))
            if _WAITS.isdisjoint(running):
                return Hang
            self._seen = call, math.inf  # As at a breakpoint that an editor has set.
        return None


@contextmanager
def watching(alarm: Alarm) -> Iterator[None]:
    watched, done = threading.get_ident(), threading.Event()
    # A signal also ends a sleep or a blocked read, but only the main thread can take one.
    by_signal = watched == threading.main_thread().ident

    def due() -> type[BaseException] | None:
        error = None if done.is_set() else alarm()
        # A finaliser would swallow it and be left half done, which in z3 later crashes Python.
        return None if error and any(k.co_name == "__del__" for k in _running(watched)) else error

    def on_signal(*_: object) -> None:
        if isinstance(outer, FunctionType) and outer.__code__ is on_signal.__code__:
            outer()  # It is that of an alarm around this one.
        if error := due():
            raise error

    def watch() -> None:
        # It goes off again and again, since a bare `except` can swallow it.
        while not done.wait(_POLL_SECONDS):
            if (error := due()) is None:
                continue
            if not by_signal:
                interrupt = ctypes.pythonapi.PyThreadState_SetAsyncExc
                interrupt(ctypes.c_ulong(watched), ctypes.py_object(error))
            elif hasattr(signal, "pthread_kill"):
                signal.pthread_kill(watched, _SIGNAL)
            else:
                _thread.interrupt_main(_SIGNAL)
            done.wait(4 * _POLL_SECONDS)

    outer, thread = signal.getsignal(_SIGNAL), threading.Thread(target=watch, daemon=True)
    if by_signal:
        signal.signal(_SIGNAL, on_signal)
    try:
        thread.start()
        yield
    finally:
        done.set()
        if thread.is_alive():  # Ctrl-C may have come before it began.
            thread.join()
        if by_signal:
            signal.signal(_SIGNAL, outer or signal.SIG_DFL)
