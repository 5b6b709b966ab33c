"""An alarm is never raised where Python would swallow it."""

import signal
import threading
import time

import pytest

from qspcheck.watchdog import _SIGNAL, Hang, watching


def test_an_alarm_waits_until_a_finalizer_has_ended():
    steps = []

    class Slow:
        def __del__(self):
            steps.append("begun")
            time.sleep(0.3)
            steps.append("ended")

    with pytest.raises(Hang), watching(lambda: Hang if steps else None):
        Slow()
        time.sleep(60)
    assert steps == ["begun", "ended"]


def test_an_alarm_goes_off_inside_another_and_leaves_the_signal_as_it_was():
    before, steps = signal.getsignal(_SIGNAL), []
    with pytest.raises(Hang), watching(lambda: Hang if steps else None), watching(lambda: None):
        steps.append("begun")
        time.sleep(60)
    assert signal.getsignal(_SIGNAL) is before


def test_ctrl_c_as_the_watch_begins_is_raised_as_itself(monkeypatch):
    def interrupted(_):
        raise KeyboardInterrupt

    before = signal.getsignal(_SIGNAL)
    monkeypatch.setattr(threading.Thread, "start", interrupted)
    with pytest.raises(KeyboardInterrupt), watching(lambda: None):
        pass
    assert signal.getsignal(_SIGNAL) is before
