"""Generating dose-finding trials: survival times, then censoring."""

import math
from collections.abc import Iterator

import numpy as np

from mcpmod.arrays import Floats, Ints
from mcpmod.procedure.trials import Trials
from mcpmod.streams import batch_sizes, stream
from mcpmod.study.population import Population
from mcpmod.weibull.limits import common_limit, dropout_limits

_MEDIAN, _SPREAD = math.log(math.log(2)), math.pi / math.sqrt(6)  # of log E


def draw_trials(
    population: Population, seed: int, purpose: str, segment: int, count: int
) -> Iterator[Trials]:
    """The first `count` trials of a segment, in batches."""
    times = stream(seed, segment, population.describe(), purpose, "times")
    dropouts = stream(seed, segment, population.describe(), purpose, "dropouts")
    sizes = np.array(population.sizes)
    means = np.repeat(population.means, sizes)
    for rows in batch_sizes(count, max(len(means), 5 * len(sizes) ** 2)):
        log_time = draw_errors(times, population.distribution, (rows, len(means)))
        log_time *= population.sigma
        log_time += means
        yield _censor(log_time, sizes, population, dropouts)


def draw_errors(rng: np.random.Generator, distribution: str, shape: tuple[int, int]) -> Floats:
    """log E for Weibull times. The other laws are given its median and standard deviation."""
    if distribution == "lognormal":
        return rng.normal(_MEDIAN, _SPREAD, shape)
    if distribution == "loglogistic":
        return rng.logistic(_MEDIAN, _SPREAD * math.sqrt(3) / math.pi, shape)
    draws = rng.standard_exponential(shape)
    return np.log(draws, out=draws)


def pooled_limit(log_time: Floats, censored_share: float) -> Floats:
    """The log of each row's quantile of time, interpolated linearly in time as R does."""
    if censored_share == 0:
        return np.full(len(log_time), np.inf)
    position = round((log_time.shape[1] - 1) * (1 - censored_share), 9)
    rank = min(math.floor(position), log_time.shape[1] - 2)
    split = np.partition(log_time, rank, axis=1)
    below, above = split[:, rank], split[:, rank + 1 :].min(axis=1)
    return below + np.log1p((position - rank) * np.expm1(above - below))


def _censor(
    log_time: Floats, sizes: Ints, population: Population, dropouts: np.random.Generator
) -> Trials:
    rule = population.censoring
    planned = np.log([rule.time or np.inf])
    if rule.quantile is not None:
        planned = pooled_limit(log_time, rule.quantile)
    stop_after = rule.events or 0
    if rule.event_share is not None:
        stop_after = max(math.floor(rule.event_share * log_time.shape[1] + 0.5), 1)
    end = planned[:, None]
    if stop_after:
        end = np.minimum(end, np.partition(log_time, stop_after - 1)[:, [stop_after - 1]])
    if rule.dropout is not None:
        log_median = population.means[0] + population.sigma * _MEDIAN
        log_mean = log_median - math.log(-math.log1p(-rule.dropout))
        end = np.minimum(end, log_mean + np.log(dropouts.standard_exponential(log_time.shape)))
    event = log_time <= end
    np.minimum(log_time, end, out=log_time)
    if rule.dropout is not None:
        return Trials(log_time, event, sizes, dropout_limits(log_time, event, len(sizes)))
    return Trials(log_time, event, sizes, common_limit(planned, len(sizes), stop_after))
