"""An alarm is never raised where Python would swallow it."""

import time

import pytest

from qspcheck.watchdog import Hang, watching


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
