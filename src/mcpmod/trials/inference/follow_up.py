"""How the follow-up of one trial ended."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from mcpmod.arrays import Flags, Floats, Ints
from mcpmod.trials.inference.nonparametric import logrank

_SAME_TIME = 1e-9  # relative; times that differ by less are equal


def is_later(time: Floats, other: Floats) -> Flags:
    """Whether a time is past another by more than rounding."""
    return time > other * (1 + _SAME_TIME)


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


@dataclass(frozen=True, eq=False)
class FollowUp:
    """Follow-up has one `common` end, a `planned` end for each subject, or must be `estimated`."""

    kind: Literal["common", "planned", "estimated"]
    log_end: Floats  # by subject; under `estimated`, the longest that anybody could be followed
    stop_after: int = 0  # a common end also comes at this event


def settle_follow_up(
    time: Floats, event: Flags, planned: Floats | None, stop_after: int = 0
) -> FollowUp:
    """What the data and the planned ends, if there are any, say about follow-up."""
    together = bool(event.all()) or censored_together(time, event)
    if planned is None:
        unlimited = event.all() or stop_after
        planned = np.full(len(time), np.inf if unlimited else time.max())
    if (planned == planned[0]).all() and together:
        return FollowUp("common", np.log(planned), stop_after)
    if not is_later(planned, time)[~event].any():
        return FollowUp("planned", np.log(planned))
    return FollowUp("estimated", np.full(len(time), np.log(planned.max())))


def equal_follow_up(log_time: Floats, event: Flags, arm: Ints, follow_up: FollowUp) -> float:
    """The p-value of the log-rank test that follow-up ends alike in all arms."""
    if follow_up.kind == "common":
        return 1.0
    if follow_up.kind == "planned":
        return logrank(follow_up.log_end, np.ones_like(event), arm).test()[2]
    # Events precede censoring at a tie, so those subjects are not at risk of it.
    leaves = np.where(event, np.nextafter(log_time, -np.inf), log_time)
    return logrank(leaves, ~event, arm).test()[2]
