"""True survival times, before censoring. Studies, `validation` and `plan` all draw them here.

Whatever the distribution, an arm has the median and the standard deviation of log time of the
Weibull with its λ and σ. A lag then keeps that median, and survivors are taken from all alike.
"""

from functools import cache

import numpy as np

from mcpmod.arrays import Floats
from mcpmod.methods.curves.roots import crossing
from mcpmod.methods.survival.families import LOG_MEDIAN, WEIBULL, Family
from mcpmod.studies.population import Population


def log_times(population: Population, errors: Floats, rng: np.random.Generator) -> Floats:
    """From errors of the population's family, as (trials, subjects). `rng` picks the survivors."""
    sizes, departures = population.sizes, population.departures
    errors, means = _like_weibull(population.family, errors), np.repeat(population.means, sizes)
    if population.is_location_scale:
        errors *= population.sigma  # in place, since most of a run passes through here
        errors += means
        return errors
    # Otherwise, each log time is its arm's log median plus a deviation whose median is zero.
    sigmas = departures.sigma_by_arm or (population.sigma,) * len(sizes)
    if population.distribution == "gompertz":
        ageing = np.repeat([_gompertz_ageing(sigma) for sigma in sigmas], sizes)
        deviation = _log_gompertz(errors, ageing) - _log_gompertz(LOG_MEDIAN, ageing)
    else:
        deviation = np.repeat(sigmas, sizes) * (errors - LOG_MEDIAN)
    log_median = means + population.sigma * LOG_MEDIAN
    log_time = log_median + deviation
    if departures.lag is not None:
        log_time_after_lag = np.log(np.exp(log_median) - departures.lag) + deviation
        log_time = np.logaddexp(np.log(departures.lag), log_time_after_lag)
    if departures.survivors is not None:
        log_time[rng.random(log_time.shape) < np.repeat(departures.survivors, sizes)] = np.inf
    return log_time


def _like_weibull(family: Family, errors: Floats) -> Floats:
    """Give a family's errors the median and the standard deviation of the Weibull's."""
    if family is WEIBULL:
        return errors
    return WEIBULL.median + WEIBULL.sd / family.sd * (errors - family.median)


def _log_gompertz(log_cumulative_hazard: Floats | float, ageing: Floats | float) -> Floats:
    """The log of the time t at which the hazard exp(t − ageing) has accumulated so far."""
    return np.log(np.logaddexp(0, log_cumulative_hazard + ageing))


@cache
def _gompertz_ageing(sigma: float) -> float:
    """The ageing at which log time varies as the Weibull's does. At σ = 1 both are exponential."""
    z = np.linspace(-50, 4, 2701)  # a grid over the Weibull's errors, to integrate on
    density = np.exp(WEIBULL.log_density(z)[0])

    def varies_less(ageing: float) -> bool:
        variance = np.cov(_log_gompertz(z, ageing), aweights=density, bias=True)
        return bool(np.sqrt(variance) < sigma * WEIBULL.sd)

    return crossing(varies_less, -30.0, 200.0)
