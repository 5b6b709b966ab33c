"""One status line on a terminal, and a line a minute in a pipe."""

import io

import pytest

from qspcheck.running import items, progress
from qspcheck.running.progress import StatusLine
from tests.claiming import HEADER, TRUE_CLAIM, run_claims


class Terminal(io.StringIO):
    def isatty(self):
        return True


@pytest.fixture
def clock(monkeypatch):
    now = [0]
    monkeypatch.setattr(progress, "monotonic", lambda: now[0])
    return now


def test_a_terminal_gets_each_text_at_once_in_one_line_that_fits(monkeypatch):
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setenv("COLUMNS", "20")
    status, screen = StatusLine(), Terminal()
    status.show("proved to 3x3", screen)
    status.show("refuted at 5x4, making it smaller", screen)
    shown = screen.getvalue()
    assert "proved to 3x3" in shown and "refuted at 5x4, mak\x1b" in shown and "\n" not in shown
    status.show("", screen)
    assert screen.getvalue() == shown + "\x1b[J" and not status.is_drawn


def test_pytest_in_a_pipe_prints_a_line_a_minute(pytester, monkeypatch, clock):
    examine = items.examine

    def slowly(*arguments, show_progress, **options):
        for second in range(150):
            clock[0] = second
            show_progress(f"at second {second}")
        return examine(*arguments, **options)

    monkeypatch.setattr(items, "examine", slowly)
    path = pytester.makepyfile(mine=HEADER + TRUE_CLAIM)
    result, _ = run_claims(pytester, path, "--claims-engines=prove")
    assert [line for line in result.outlines if "at second" in line] == [
        "never_negative: at second 60",
        "never_negative: at second 120",
    ]
    assert "\x1b" not in result.stdout.str()
