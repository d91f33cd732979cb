"""What is known about when follow-up ends, for a batch of trials with one mean per arm."""

from typing import NamedTuple

import numpy as np

from mcpmod.arrays import Flags, Floats, Ints


class Limits(NamedTuple):
    """A discrete law of log time limits, over which each arm's weights are averaged.

    Arm j uses the columns spans[j, 0] to spans[j, 1]. A single row serves every trial.
    """

    log_time: Floats  # (trials or 1, atoms)
    mass: Floats  # (trials or 1, atoms); sums to 1 over each span
    spans: Ints  # (arms, 2)
    random: bool  # a subject's limit is a draw from the law, and not a known constant
    stop_after: int  # follow-up also ends at this event; 0 if it does not

    @property
    def by_subject(self) -> bool:
        """Whether each column belongs to one subject, and so moves with them."""
        return not self.random and bool(self.spans[-1, 0] > 0)


def common_limit(log_time: Floats, arms: int, stop_after: int = 0) -> Limits:
    """One limit for all the subjects of a trial: one number per trial, or one for all."""
    column = np.array(log_time, dtype=float).reshape(-1, 1)
    return Limits(column, np.ones((1, 1)), np.tile([0, 1], (arms, 1)), False, stop_after)


def subject_limits(log_time: Floats, sizes: Ints) -> Limits:
    """A planned limit for each subject, as (trials, subjects) in the order of the arms."""
    return Limits(log_time, np.repeat(1 / sizes, sizes)[None], _arm_spans(sizes), False, 0)


def dropout_limits(log_time: Floats, event: Flags, arms: int) -> Limits:
    """The Kaplan–Meier estimate of the censoring law, pooled over the arms of each trial.

    Events precede censoring at a tie. The mass that is left goes to the last time observed,
    since nobody was followed for longer.
    """
    times, mass = _censoring_law(log_time, event, np.lexsort((~event, log_time)))
    return Limits(times, mass, np.tile([0, log_time.shape[1]], (arms, 1)), True, 0)


def arm_limits(log_time: Floats, event: Flags, sizes: Ints, longest: float) -> Limits:
    """The same estimate within each arm.

    An arm whose last subject had an event may have been meant to go on, so the mass that is left
    there goes to the log time `longest`.
    """
    times, mass = np.empty((2, *log_time.shape))
    events_first = np.where(event, log_time, np.nextafter(log_time, np.inf))
    spans, rows = _arm_spans(sizes), np.arange(len(log_time))
    for first, last in spans:
        arm = np.s_[:, first:last]
        order = np.argsort(events_first[arm])
        times[arm], mass[arm] = _censoring_law(log_time[arm], event[arm], order)
        times[event[rows, first + order[:, -1]], last - 1] = longest
    return Limits(times, mass, spans, True, 0)


def _censoring_law(log_time: Floats, event: Flags, order: Ints) -> tuple[Floats, Floats]:
    """The times in their `order`, and the mass of the censoring law at each."""
    censored = ~np.take_along_axis(event, order, axis=1)
    still_followed = np.cumprod(1 - censored / np.arange(order.shape[1], 0, -1), axis=1)
    still_followed[:, -1] = 0
    mass = -np.diff(still_followed, prepend=1, axis=1)
    return np.take_along_axis(log_time, order, axis=1), mass


def _arm_spans(sizes: Ints) -> Ints:
    ends = np.cumsum(sizes)
    return np.column_stack([ends - sizes, ends])
