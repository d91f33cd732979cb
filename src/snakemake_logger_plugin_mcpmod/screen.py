"""Where progress is shown: as a bar on a terminal, and as a few lines anywhere else."""

import os
import time
from typing import TextIO

from snakemake_logger_plugin_mcpmod.progress import Progress

CLEAR_LINE = "\r\033[K"

_STEP = 0.05  # of the work, between two lines in a pipe
_LEAST_PAUSE = 2.0  # seconds between such lines
_LONGEST_PAUSE = 900.0
_BAR_WIDTHS = 10, 30


class Lines:
    """A line for each twentieth of the work and for each finished stage."""

    def __init__(self, stream: TextIO) -> None:
        self.stream = stream
        self._share = 0.0
        self._time = time.time()

    def say(self, text: str) -> None:
        """Print text that stays."""
        print(text, file=self.stream, flush=True)

    def show(self, progress: Progress, milestone: bool = False) -> None:
        """Print the progress, if there is enough news."""
        now = time.time()
        pause = now - self._time
        advanced = progress.share >= self._share + _STEP and pause >= _LEAST_PAUSE
        if milestone or advanced or pause >= _LONGEST_PAUSE:
            self._share = progress.share
            self._time = now
            self.say(progress.describe(now))


class Bar(Lines):
    """One line that is drawn again and again."""

    def say(self, text: str) -> None:
        """Print text that stays, above the bar."""
        super().say(CLEAR_LINE + text)

    def show(self, progress: Progress, milestone: bool = False) -> None:
        """Draw the bar, which stays once it is full."""
        text = progress.describe(time.time())
        columns = (os.get_terminal_size(self.stream.fileno()).columns or 80) - 1
        narrowest, widest = _BAR_WIDTHS
        width = min(max(columns - len(text) - 3, narrowest), widest)
        bar = "#" * int(width * progress.share)
        line = f"[{bar:.<{width}}] {text}"
        if progress.share == 1:
            self.say(line)
        else:
            print(CLEAR_LINE + line[:columns], end="", file=self.stream, flush=True)


def open_screen(stream: TextIO) -> Lines:
    """The kind of display that suits a stream."""
    if stream.isatty() and os.getenv("TERM") != "dumb":
        return Bar(stream)
    return Lines(stream)
