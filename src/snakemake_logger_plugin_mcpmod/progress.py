"""How far a run is: by stage in jobs, and as a whole in expected work."""

import io
import os
from collections import Counter
from collections.abc import Mapping
from typing import TextIO

from tqdm import tqdm

_LINE = "{percentage:3.0f}%  {elapsed} so far, {remaining} left  {desc}"
_BAR = "{percentage:3.0f}%|{bar:10}| {remaining} left  {desc}"
_STEP = 0.05  # of the work, between two lines in a pipe
_SHORTEST_PAUSE, _LONGEST_PAUSE = 2.0, 900.0  # seconds between such lines


class Progress:
    """A bar on a terminal. Elsewhere, a line for every 5% of the work and every finished stage."""

    def __init__(self, jobs: Mapping[int, tuple[str, float]], stream: TextIO) -> None:
        """`jobs` gives the stage and the expected seconds of each job."""
        self.waiting = dict(jobs)
        self._totals = Counter(stage for stage, _ in jobs.values())
        self._done: Counter[str] = Counter()
        self._stream = stream
        self._on_terminal = stream.isatty() and os.getenv("TERM") != "dumb"
        self._last_line = 0.0, 0.0  # the work done and the seconds elapsed
        self._meter = tqdm(
            desc=self._stages(),
            total=sum(seconds for _, seconds in jobs.values()),
            bar_format=_BAR if self._on_terminal else _LINE,
            file=stream if self._on_terminal else io.StringIO(),
            ncols=79 if self._on_terminal else None,
            nrows=2,  # tqdm would hide the bar on a terminal that reports no size
        )
        self.show(milestone=True)

    def finish(self, job: int) -> None:
        """Count a job as done."""
        if job not in self.waiting:
            return
        stage, seconds = self.waiting.pop(job)
        self._done[stage] += 1
        self._meter.n = min(self._meter.n + seconds, self._meter.total)
        self._meter.desc = self._stages()
        self.show(milestone=self._done[stage] == self._totals[stage])
        if not self.waiting:
            self.close()

    def show(self, milestone: bool = False) -> None:
        """Draw the bar again, or print a line if there is enough news."""
        if self._on_terminal:
            self._meter.ncols = (os.get_terminal_size(self._stream.fileno()).columns or 80) - 1
            self._meter.refresh()
            return
        work, elapsed = self._meter.n, self._meter.format_dict["elapsed"]
        gain, pause = work - self._last_line[0], elapsed - self._last_line[1]
        advanced = gain >= _STEP * self._meter.total and pause >= _SHORTEST_PAUSE
        if milestone or advanced or pause >= _LONGEST_PAUSE:
            self._last_line = work, elapsed
            print(self._meter, file=self._stream, flush=True)

    def close(self) -> None:
        """Leave the bar as it stands, and count no more jobs."""
        self.waiting.clear()
        self._meter.close()

    def _stages(self) -> str:
        return ", ".join(f"{name} {self._done[name]}/{n}" for name, n in self._totals.items())
