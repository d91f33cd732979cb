"""Generating dose-finding trials: the survival times, then censoring."""

from collections.abc import Iterator

import numpy as np

from mcpmod.arrays import Floats, batch_sizes
from mcpmod.methods.survival.families import LOG_MEDIAN
from mcpmod.methods.survival.trials import (
    Trials,
    arm_limits,
    common_limit,
    dropout_limits,
    subject_limits,
)
from mcpmod.studies.dose.event_times import log_times
from mcpmod.studies.pooled_limit import pooled_limit
from mcpmod.studies.population import ByArm, CensoringRule, Population
from mcpmod.studies.streams import SEGMENT, stream

_BATCH = 400_000  # numbers; in smaller batches, calling the kernels takes a tenth of the time


def draw_trials(
    population: Population, seed: int, purpose: str, segment: int, count: int
) -> Iterator[Trials]:
    """The first `count` trials of a segment, in batches. Each `purpose` has trials of its own."""
    times, survivors, dropouts = (
        stream(seed, segment, population.describe(), purpose, use)
        for use in ("times", "survivors", "dropouts")
    )
    subjects, arms = sum(population.sizes), len(population.sizes)
    width = max(subjects, 5 * arms**2)  # of the data, or of five strategies' precision matrices
    for rows in batch_sizes(count, width, _BATCH):
        errors = population.family.draw(times, (rows, subjects))
        yield censor(log_times(population, errors, survivors), population, dropouts)


def one_trial(population: Population, seed: int, number: int, purpose: str = "study") -> Trials:
    """A study's trial with this number, counting from 0, as a batch of one."""
    segment, position = divmod(number, SEGMENT)
    for batch in draw_trials(population, seed, purpose, segment, position + 1):
        last = batch
    return last.take(np.array([len(last.event) - 1]))


def censor(log_time: Floats, population: Population, rng: np.random.Generator) -> Trials:
    """End the follow-up of (trials, subjects) by the population's rule. It overwrites `log_time`.

    Follow-up ends at the first of three times: the planned end, the event at which the trial
    stops, and the subject's dropout.
    """
    rule, sizes = population.censoring, np.array(population.sizes)
    exponentials = _follow_up_draws(log_time.shape, rule, rng)
    end = planned = _planned_end(log_time, population, exponentials)
    if stop_after := rule.stopping_event(log_time.shape[1]):
        last_event = np.partition(log_time, stop_after - 1)[:, [stop_after - 1]]
        end = np.minimum(end, last_event)
    if rule.dropout is not None:
        dropout = _log_mean_stay(population) + np.log(exponentials[:, -1])
        end = np.minimum(end, dropout)
    event = log_time <= end
    np.minimum(log_time, end, out=log_time)

    # The corrections need the distribution of the ends. With dropout it has to be estimated.
    if rule.dropout is not None and rule.by_arm:
        limits = arm_limits(log_time, event, sizes, planned.max())
    elif rule.dropout is not None:
        limits = dropout_limits(log_time, event, len(sizes))
    elif planned.shape[1] > 1:  # the planned end differs between subjects
        limits = subject_limits(planned, sizes)
    else:
        limits = common_limit(planned, len(sizes), stop_after)
    return Trials(log_time, event, sizes, limits)


def _follow_up_draws(
    shape: tuple[int, ...], rule: CensoringRule, rng: np.random.Generator
) -> Floats:
    """Standard exponentials as (trials, uses, subjects): for entry first, for dropout last.

    A trial's numbers come together in the stream, so they do not depend on the size of a batch.
    """
    uses = [use for use in (rule.accrual, rule.dropout) if use is not None]
    return rng.standard_exponential((shape[0], len(uses), shape[1]))


def _planned_end(log_time: Floats, population: Population, exponentials: Floats) -> Floats:
    """The log time limit, with a row per trial and a column per subject where those differ."""
    rule = population.censoring
    if rule.quantile is not None:
        return pooled_limit(log_time, rule.quantile)[:, None]
    time = _by_subject(rule.time or np.inf, population)[None]
    if rule.accrual is not None:
        time = time - rule.accrual * np.exp(-exponentials[:, 0])  # exp(−E) is uniform
    return np.log(time)


def _log_mean_stay(population: Population) -> Floats:
    """Of the exponential time to dropout. The stated proportion has left by the control median."""
    log_median = population.means[0] + population.sigma * LOG_MEDIAN
    proportions = _by_subject(population.censoring.dropout or 0.0, population)
    with np.errstate(divide="ignore"):
        return log_median - np.log(-np.log1p(-proportions))


def _by_subject(value: ByArm, population: Population) -> Floats:
    """One number for all the subjects, or each arm's number for its subjects."""
    if isinstance(value, tuple):
        return np.repeat(np.array(value, dtype=float), population.sizes)
    return np.array([value], dtype=float)
