"""A few deaths long before all others, as after an error in dosing.

Early in a trial nearly all subjects are at risk. Under the Weibull model, the gap in log time after
the k-th death is then exponential with the mean σ/k, whatever the doses and covariates do. The
other families have shorter gaps. A gap that is far too long sets the first k deaths apart.
"""

from dataclasses import replace

import numpy as np

from mcpmod.arrays import Flags, Floats
from mcpmod.methods.survival.families import WEIBULL
from mcpmod.strategies import Failure
from mcpmod.trials.inference.arm_estimates import BIAS_EXPONENT, ArmEstimates
from mcpmod.trials.inference.findings import EarlyDeaths
from mcpmod.trials.inference.fits import maximum_likelihood
from mcpmod.trials.inference.sample import TrialSample

_LEVEL = 0.01  # over all the gaps that are examined
_FEW = 0.2  # the largest proportion of the deaths that can be early
_FEW_OF_AN_ARM = 0.4  # and of an arm's subjects; more would be the effect of its dose
_LONG_BEFORE = 0.75  # the largest ratio of the last early time to the next
_WORTH_A_FIT = 2.5  # a gap over its mean, at the σ that the early deaths inflate


def find_early_deaths(sample: TrialSample, weibull: ArmEstimates) -> EarlyDeaths | None:
    """The largest number of first deaths that a significant gap follows."""
    deaths = np.flatnonzero(sample.event)
    deaths = deaths[np.argsort(sample.log_time[deaths], kind="stable")]
    most = int(_FEW * len(deaths))
    # With inspections, a death may have come right after the one before it was found.
    earliest_from = np.minimum.accumulate(sample.lower[deaths][::-1])[::-1]
    before_rounding = _before_rounding(sample.log_time[deaths])
    for count in range(most, 0, -1):
        next_time = min(earliest_from[count], before_rounding[count])
        gap = next_time - sample.log_time[deaths[count - 1]]
        if gap < -np.log(_LONG_BEFORE) or count * gap < _WORTH_A_FIT * weibull.fit.sigma:
            continue
        early = np.isin(np.arange(len(sample.event)), deaths[:count])
        if (np.bincount(sample.arm, early) > _FEW_OF_AN_ARM * sample.sizes).any():
            continue
        # Bonferroni's bound, with the weights 1/k: the first gaps matter most.
        tests = count * np.sum(1 / np.arange(1, most + 1))
        p = tests * _gap_p(sample, early, next_time, count * gap / weibull.design_effect)
        if p < _LEVEL:
            return EarlyDeaths("early_deaths", float(p), early)
    return None


def _before_rounding(log_times: Floats) -> Floats:
    """The earliest that each of these sorted times can stand for, if it was rounded up.

    The step of the rounding is the smallest gap, or for a time that several deaths share, the gap
    to the next.
    """
    times, position, deaths = np.unique(np.exp(log_times), return_inverse=True, return_counts=True)
    gaps = np.diff(times, append=np.inf)
    steps = np.where((deaths > 1) & (gaps < np.inf), gaps, gaps.min())
    with np.errstate(divide="ignore"):
        return np.log(np.maximum(times - steps, 0))[position]


def _gap_p(sample: TrialSample, early: Flags, next_time: float, spacing: float) -> float:
    """σ comes from a fit that knows of the early deaths only that they precede the next one."""
    hidden = replace(
        sample,
        log_time=np.where(early, next_time, sample.log_time),
        log_last_seen=np.where(early, -np.inf, sample.lower),
    )
    fit = maximum_likelihood(hidden, WEIBULL)
    if isinstance(fit, Failure):
        return 1.0
    events = int(np.sum(sample.event & ~early))
    df = events - len(fit.coef)
    if df < 1:
        return 1.0
    sigma = fit.sigma * (events / df) ** (BIAS_EXPONENT / 2)
    return float((1 + spacing / sigma / df) ** -df)  # the F distribution with 2 and 2·df degrees
