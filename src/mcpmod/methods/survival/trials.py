"""A batch of trials with one mean per arm, and what is known about when their follow-up ends."""

from typing import NamedTuple

import numpy as np

from mcpmod.arrays import Flags, Floats, Ints
from mcpmod.kernels.weibull import Limits
from mcpmod.methods.survival.kaplan_meier import events_first, kaplan_meier


class Trials(NamedTuple):
    """A batch of trials, as (trials, subjects) with the subjects sorted by arm."""

    log_time: Floats
    event: Flags
    sizes: Ints
    limits: Limits

    def arm_sums(self, values: Floats | Flags) -> Floats:
        """From (trials, subjects) to (trials, arms)."""
        return np.add.reduceat(values, np.cumsum(self.sizes) - self.sizes, axis=1, dtype=float)

    def take(self, rows: Ints, order: Ints | None = None) -> "Trials":
        """The trials `rows`, the i-th with its subjects permuted by order[i] if that is given.

        A subject's planned end of follow-up moves with it.
        """
        limits, (count, subjects) = self.limits, self.log_time.shape
        ends = np.broadcast_to(limits.log_time, (count, limits.log_time.shape[1]))[rows]
        if order is None:
            order = np.arange(subjects)[None]
        elif limits.by_subject:
            ends = np.take_along_axis(ends, order, axis=1)
        mass = limits.mass[rows] if limits.random else limits.mass
        limits = limits._replace(log_time=np.ascontiguousarray(ends), mass=mass)
        positions = np.ascontiguousarray(rows[:, None] * subjects + order)  # in the flat arrays
        return Trials(self.log_time.take(positions), self.event.take(positions), self.sizes, limits)


def common_limit(log_time: Floats, arms: int, stop_after: int = 0) -> Limits:
    """One limit for all the subjects of a trial: one number per trial, or one for all."""
    column = np.array(log_time, dtype=float).reshape(-1, 1)
    spans = np.tile([0, 1], (arms, 1))  # every arm takes that one column
    return Limits(column, np.ones((1, 1)), spans, random=False, stop_after=stop_after)


def subject_limits(log_time: Floats, sizes: Ints) -> Limits:
    """A planned limit for each subject, as (trials, subjects) in the order of the arms."""
    mass = np.repeat(1 / sizes, sizes)[None]  # an arm's limits have equal weights
    return Limits(log_time, mass, _arm_spans(sizes), random=False, stop_after=0)


def dropout_limits(log_time: Floats, event: Flags, arms: int) -> Limits:
    """The Kaplan–Meier estimate of the censoring distribution, pooled over the arms of each trial.

    Events precede censoring at a tie. The mass that is left goes to the last time observed,
    since nobody was followed for longer.
    """
    whole = np.array([[0, log_time.shape[1]]])
    times, mass, _ = _censoring_distribution(log_time, event, events_first(log_time, event), whole)
    return Limits(times, mass, np.tile(whole, (arms, 1)), random=True, stop_after=0)


def arm_limits(log_time: Floats, event: Flags, sizes: Ints, longest: Floats | float) -> Limits:
    """The same estimate within each arm.

    An arm whose last subject had an event may have been meant to go on, so the mass that is left
    there goes to the log time `longest`, which is one number or a column.
    """
    spans = _arm_spans(sizes)
    # Censored times move up by a rounding error, so events come first. lexsort is slower.
    # Subjects that still tie are alike, so their order does not matter.
    sort_key = log_time + np.where(event, 0.0, (np.abs(log_time) + 1) * 2.0**-52)
    order = np.hstack([first + np.argsort(sort_key[:, first:last]) for first, last in spans])
    times, mass, censored = _censoring_distribution(log_time, event, order, spans)
    lasts = spans[:, 1] - 1
    times[:, lasts] = np.where(censored[:, lasts], times[:, lasts], longest)
    return Limits(times, mass, spans, random=True, stop_after=0)


def _censoring_distribution(
    log_time: Floats, event: Flags, order: Ints, spans: Ints
) -> tuple[Floats, Floats, Flags]:
    """In their `order`: the times, the mass that each has within its span, and who is censored."""
    positions = order + np.arange(0, order.size, order.shape[1])[:, None]
    censored, mass = ~event.take(positions), np.empty(order.shape)
    for first, last in spans:
        still_followed = kaplan_meier(censored[:, first:last])
        still_followed[:, -1] = 0  # so that the last time takes the mass that is left
        mass[:, first] = 1 - still_followed[:, 0]
        mass[:, first + 1 : last] = still_followed[:, :-1] - still_followed[:, 1:]
    return log_time.take(positions), mass, censored


def _arm_spans(sizes: Ints) -> Ints:
    """Each arm's first subject, and the one after its last."""
    ends = np.cumsum(sizes)
    return np.column_stack([ends - sizes, ends])
