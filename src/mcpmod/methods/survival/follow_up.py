"""Whether the observed times agree with a rule by which follow-up ends."""

import numpy as np

from mcpmod.arrays import Flags, Floats

_SAME_TIME = 1e-9  # relative; times that differ by less are equal


def is_later(time: Floats | float, other: Floats | float) -> Flags:
    """Whether a time is past another by more than rounding."""
    return np.greater(time, other * (1 + _SAME_TIME))


def censored_together(time: Floats, event: Flags) -> bool:
    """Whether some subjects are censored, and all of those at the last time."""
    return not event.all() and not is_later(time.max(), time[~event].min())


def events_before_end(time: Floats, event: Flags) -> int:
    """How many events precede the last time."""
    return int(np.sum(event & (time < time.max())))


def could_stop_at(count: int, time: Floats, event: Flags, limit: Floats | None) -> bool:
    """Whether the data fit a stop at this event or at a limit. None is a limit that is unknown."""
    falls_short = limit is not None and np.isinf(limit).all() and event.sum() < count
    return events_before_end(time, event) < count <= len(time) and not falls_short
