"""What a user sees while the work goes on."""

import os
from shutil import get_terminal_size
from time import monotonic
from typing import TextIO

PIPE_SECONDS = 60.0
# Make room for a line below the cursor, write there, and come back to the very same column.
_BELOW = "\x1bD\x1b[A\x1b7\x1b[B\r{}\x1b[K\x1b8"
_ERASE = "\x1b[J"


class StatusLine:
    """On a terminal, one line that is drawn again and again. Elsewhere, a line a minute."""

    def __init__(self) -> None:
        self.is_drawn = False
        self._printed_at = monotonic()

    def show(self, text: str, stream: TextIO) -> None:
        """An empty text takes the line away, as must be done before anything else is written."""
        if stream.isatty() and os.environ.get("TERM", "dumb") != "dumb":
            stream.write(_BELOW.format(text[: get_terminal_size().columns - 1]) if text else _ERASE)
            self.is_drawn = bool(text)
        elif text and monotonic() - self._printed_at >= PIPE_SECONDS:
            stream.write(f"\n{text}\n")  # pytest may have left a row of dots unfinished.
            self._printed_at = monotonic()
        stream.flush()
