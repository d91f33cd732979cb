"""How the follow-up of one trial ended, and what would have been seen had it gone on."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.special import chdtrc

from mcpmod.arrays import Flags, Floats, Ints
from mcpmod.weibull.follow_up import censored_together, is_later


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


def later_donors(time: Floats, seen: Flags, order: Ints, chances: Floats) -> Ints:
    """Complete censored values from their Kaplan–Meier estimate.

    A subject whose value was seen is its own donor. Any other gets the subject at whom the
    estimate, given that it has passed this one, falls to `chances` (draws, subjects). Where it
    never falls so far, the donor is len(time). `order` sorts the times and settles their ties.
    """
    n = len(time)
    survival = np.cumprod(1 - seen[order] / np.arange(n, 0, -1))
    rank = np.argsort(order)[~seen]
    donors = np.tile(np.arange(n), (len(chances), 1))
    falls = np.searchsorted(-survival, -survival[rank] * chances[:, ~seen], side="right")
    donors[:, ~seen] = np.append(order, n)[falls]
    return donors


def survival_donors(time: Floats, event: Flags, chances: Floats) -> Ints:
    """For each censored subject, one who died later. Deaths precede censoring at a tie."""
    return later_donors(time, event, np.lexsort((~event, time)), chances)


def completed_follow_up(
    log_time: Floats, event: Flags, sizes: Ints, follow_up: FollowUp, chances: Floats
) -> Floats:
    """When each subject's follow-up would have ended, by the censoring law of its own arm."""
    ends = np.tile(follow_up.log_end, (len(chances), 1))
    if follow_up.kind != "estimated":
        return ends
    for last, size in zip(np.cumsum(sizes), sizes, strict=True):
        arm = slice(last - size, last)
        order = np.lexsort((~event[arm], log_time[arm]))
        donors = later_donors(log_time[arm], ~event[arm], order, chances[:, arm])
        ends[:, arm] = np.append(log_time[arm], follow_up.log_end[0])[donors]
    return ends


def equal_follow_up(log_time: Floats, event: Flags, arm: Ints, follow_up: FollowUp) -> float:
    """The p-value of the log-rank test that follow-up ends alike in all arms."""
    if follow_up.kind == "common":
        return 1.0
    time, ended, sizes = log_time, ~event, np.bincount(arm)
    if follow_up.kind == "planned":
        time, ended = follow_up.log_end, np.ones(len(time), dtype=bool)
    ends, counts = np.unique(time[ended], return_counts=True)
    arms = range(len(sizes))
    # Deaths precede censoring at a tie, so they are not at risk of it.
    leaves = np.where(ended, time, np.nextafter(time, -np.inf))
    gone = np.array([np.searchsorted(np.sort(leaves[arm == j]), ends) for j in arms])
    at_risk = sizes[:, None] - gone
    total = at_risk.sum(axis=0)
    share = at_risk / total
    excess = np.bincount(arm[ended], minlength=len(arms)) - share @ counts
    weight = counts * (total - counts) / np.maximum(total - 1, 1)
    cov = np.diag(share @ weight) - (share * weight) @ share.T
    rank = int(np.linalg.matrix_rank(cov, tol=1e-9))
    if rank == 0:
        return 1.0
    return float(chdtrc(rank, excess @ np.linalg.pinv(cov, rcond=1e-9) @ excess))
