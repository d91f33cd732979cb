"""How the follow-up of one trial ended."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from mcpmod.arrays import Flags, Floats, Ints
from mcpmod.methods.survival.follow_up import censored_together, is_later
from mcpmod.trials.inference.nonparametric import logrank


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
