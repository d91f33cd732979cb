"""How far a run is: by stage in jobs, and as a whole in work."""

from collections import Counter
from collections.abc import Mapping

_LEAST_SHARE = 0.02  # of the work, before its pace says anything about the rest


class Progress:
    """The jobs of a run, each with its stage and its expected seconds. Times are in seconds."""

    def __init__(self, jobs: Mapping[int, tuple[str, float]], start: float) -> None:
        self._waiting = dict(jobs)
        self._totals = Counter(stage for stage, _ in jobs.values())
        self._done: Counter[str] = Counter()
        self._work = sum(seconds for _, seconds in jobs.values())
        self._work_done = 0.0
        self._start = start
        self._last_finish = start

    def finish(self, job: int, now: float) -> bool:
        """Count a job as done. Returns whether it was the last of its stage."""
        if job not in self._waiting:
            return False
        stage, seconds = self._waiting.pop(job)
        self._done[stage] += 1
        self._work_done += seconds
        self._last_finish = now
        return self._done[stage] == self._totals[stage]

    @property
    def share(self) -> float:
        """The share of the work that is done."""
        if not self._waiting:
            return 1.0
        return self._work_done / self._work

    def seconds_left(self, now: float) -> float | None:
        """At the pace so far, or None while that is unknown."""
        if self.share < _LEAST_SHARE:
            return None
        whole_run = (self._last_finish - self._start) / self.share
        return max(self._start + whole_run - now, 0.0)

    def describe(self, now: float) -> str:
        """The share, the time left, and the jobs of each stage."""
        left = self.seconds_left(now)
        if not self._waiting:
            timing = f"took {duration(now - self._start)}"
        elif left is None:
            timing = f"{duration(now - self._start)} so far"
        else:
            timing = f"about {duration(left)} left"
        stages = [f"{stage} {self._done[stage]}/{total}" for stage, total in self._totals.items()]
        return f"{int(100 * self.share):3}%  {timing:<18} {', '.join(stages)}"


def duration(seconds: float) -> str:
    """A time, no more precise than an estimate can be."""
    if seconds < 100:
        return f"{max(seconds, 1):.0f} s"
    if seconds < 100 * 60:
        return f"{seconds / 60:.0f} min"
    return f"{seconds / 3600:.1f} h"
