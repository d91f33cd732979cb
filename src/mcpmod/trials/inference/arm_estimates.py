"""The joint uncertainty of a fit's coefficients and its σ, from which every interval follows.

The corrections give the covariance V of the coefficients at a known σ. The observed information
adds the variance v of log σ̂, and the slope b of the coefficients on log σ. The joint covariance
is then V + bbᵀv, with bv beside it. As in a linear model, an estimate with v = 1/(2·df) is worth
df degrees of freedom, so intervals take the quantile of Student's t.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import stdtrit

from mcpmod.arrays import Flags, Floats, Ints
from mcpmod.kernels.dose import Contrasts, contrast_statistics
from mcpmod.methods.curves.roots import crossing
from mcpmod.methods.procedure import Procedure
from mcpmod.methods.survival.families import WEIBULL, Family
from mcpmod.trials.inference.clusters import cluster_effects
from mcpmod.trials.inference.fits import SurvivalFit
from mcpmod.trials.inference.likelihood import information, likelihood_terms
from mcpmod.trials.inference.sample import TrialSample

LEVEL = 0.95
TAIL = (1 - LEVEL) / 2

# Maximum likelihood underestimates σ². With D events and p means, a normal model would correct that
# by the factor (D + 1)/(D + 1 − p). The Weibull needs about this power of it. The value is
# empirical: simulated without censoring it is near 1.5 for three to five means, and censoring only
# lowers it, so the intervals err on the wide side. test_arm_estimates.py has that simulation, and
# the validation studies `inspections` and `combined` measure the coverage.
BIAS_EXPONENT = 1.5


@dataclass(frozen=True, eq=False)
class ArmEstimates:
    """A fit with all its uncertainty, as MCP-Mod and the confidence intervals take it.

    The parameters are the arm means, then the coefficients of the covariates, and last log σ.

    An arm with a one-sided limit stands at the mean under which its data have a probability of
    one half. Its standard error leads to the mean under which they have a probability of `TAIL`.
    """

    sample: TrialSample
    fit: SurvivalFit
    estimate: Floats
    cov: Floats
    df: float
    open_above: Flags  # by arm: nobody died, so survival could be any longer
    open_below: Flags  # by arm: all died before the first inspection
    design_effect: float  # by which clusters multiply the variance of a typical arm
    fit_cov: Floats  # the strategy's covariance, with what clusters add
    median_floor: Floats  # by arm, on the log scale: a lower limit that needs no model, or −inf

    @cached_property
    def mean(self) -> Floats:
        """By arm. It is infinite where the fit gives an arm no weight."""
        mean = np.where(self.open_below, -np.inf, np.inf)
        mean[self._weighted] = self.fit.coef[: len(self._weighted)]
        return mean

    @cached_property
    def precision(self) -> Floats:
        """The inverse of the strategy's covariance of `mean`; zero for an arm without weight."""
        arms, weighted = len(self.open_above), self._weighted
        inverse = np.linalg.inv(self.fit_cov[: len(weighted), : len(weighted)])
        precision = np.zeros((arms, arms))
        precision[np.ix_(weighted, weighted)] = (inverse + inverse.T) / 2
        return precision

    @property
    def _weighted(self) -> Ints:
        return np.flatnonzero(self.fit.kept[: len(self.open_above)])

    def with_one_sided_arms(self) -> tuple[Floats, Floats]:
        """An arm without a finite estimate still says much about a curve; its bound stands in."""
        lost = np.flatnonzero(np.isinf(self.mean))
        mean, precision = self.mean.copy(), self.precision.copy()
        mean[lost] = self.estimate[lost]
        precision[lost, lost] = 1 / self.cov[lost, lost]
        return mean, precision

    def contrasts(self, procedure: Procedure) -> Contrasts:
        """The contrast statistics of the means that curves are fitted to."""
        return contrast_statistics(*self.with_one_sided_arms(), procedure.effects, procedure.sign)

    @cached_property
    def quantile(self) -> float:
        """The multiple of a standard error that reaches a limit of an interval."""
        return float(stdtrit(self.df, 1 - TAIL))

    def as_counts(self) -> tuple[Floats, Floats]:
        """By arm: the observed and the expected count of a Poisson likelihood like the arm's.

        That likelihood has the same slope and curvature at the estimate. For right-censored Weibull
        times it is exact, and the counts are the events and the summed cumulative hazards.
        """
        sample, fit = self.sample, self.fit
        mean = self.estimate[sample.arm] + _offsets(sample, fit)
        bounds = (sample.lower - mean) / fit.sigma, (sample.upper - mean) / fit.sigma
        terms = likelihood_terms(fit.family, *bounds)
        counted = True if sample.block is None else np.isin(sample.block, sample.block[fit.used])
        expected = np.bincount(sample.arm, terms.eta_eta * counted)
        observed = expected - np.bincount(sample.arm, terms.eta * counted)
        return np.where(self.open_above, 0, np.maximum(observed, 0)), np.maximum(expected, 1e-12)

    def draw(self, draws: int, rng: np.random.Generator) -> Floats:
        """Values from the multivariate t distribution, as (draws, parameters)."""
        variances, axes = np.linalg.eigh(self.cov)
        root = axes * np.sqrt(np.maximum(variances, 0)) @ axes.T
        errors = rng.standard_normal((draws, len(self.estimate))) @ root
        if math.isfinite(self.df):
            errors *= np.sqrt(self.df / rng.chisquare(self.df, (draws, 1)))
        # The exact distribution, of −log E for an exponential E, is twice as long on the open side.
        arms = errors[:, : len(self.open_above)]
        arms[np.where(arms > 0, self.open_above, self.open_below)] *= 2
        return self.estimate + errors


def arm_estimates(sample: TrialSample, fit: SurvivalFit, sigma_is_known: bool) -> ArmEstimates:
    """Widen a strategy's covariance by what σ, small blocks and clusters add to it."""
    p, mean = len(fit.coef), fit.x @ fit.coef
    lower, upper = sample.lower[fit.used], sample.upper[fit.used]
    terms = likelihood_terms(fit.family, (lower - mean) / fit.sigma, (upper - mean) / fit.sigma)
    observed = information(fit.x, terms)
    inverse = np.linalg.inv(observed[:p, :p])
    slope = inverse @ observed[:p, p]
    variance = 0.0 if sigma_is_known else 1 / (observed[p, p] - observed[p, :p] @ slope)
    # Unlike K, the observed information allows for what is spent on the effects of small blocks.
    given_sigma = fit.sigma**2 * inverse if fit.is_survreg or sample.block is not None else fit.cov
    df = math.inf
    if not sigma_is_known and not _is_textbook(sample, fit):
        events = int(sample.event[fit.used].sum())
        means = p - _without_events(sample, fit)  # each uses up an event
        inflation = (events + 1) / max(events + 1 - means, events / 4)
        variance *= inflation
        df = max(1 / (2 * variance), 1.0)
        if fit.is_survreg:  # no jackknife has corrected the downward bias of σ̂
            given_sigma = given_sigma * inflation**BIAS_EXPONENT
    design_effect, between = 1.0, np.zeros((p, p))
    if sample.cluster is not None:
        groups = sample.arm[fit.used], sample.cluster[fit.used]
        added = cluster_effects(fit.x, *groups, terms, slope)
        design_effect, df = added.design_effect, min(df, added.df)
        between = fit.sigma**2 * inverse @ added.score_cov @ inverse
        variance *= added.for_sigma
    size, kept, count = sample.reported + 1, np.flatnonzero(fit.kept), int(fit.kept.sum())
    estimate, slopes, cov = np.zeros(size), np.zeros(size), np.zeros((size, size))
    estimate[kept], slopes[kept] = fit.coef[:count], fit.sigma * slope[:count]
    estimate[-1], slopes[-1] = math.log(fit.sigma), 1.0
    cov[np.ix_(kept, kept)] = (given_sigma + between)[:count, :count]
    above, below = sample.one_sided(sample.arm)
    for arm in np.flatnonzero(above | below | ~fit.kept[: len(sample.sizes)]).tolist():
        estimate[arm], distance, slopes[arm] = _bound(sample, fit, arm, bool(below[arm]))
        cov[arm], cov[:, arm] = 0.0, 0.0
        cov[arm, arm] = design_effect * (distance / stdtrit(df, 1 - TAIL)) ** 2
    cov += np.outer(slopes, slopes) * variance
    floor = _median_floor(sample, above)
    return ArmEstimates(
        sample, fit, estimate, cov, df, above, below, design_effect, fit.cov + between, floor
    )


def _without_events(sample: TrialSample, fit: SurvivalFit) -> int:
    """How many of the fitted arms and blocks have no events."""
    groups = [group for group in (sample.arm, sample.block) if group is not None]
    return sum(len(set(group[fit.used]) - set(group[sample.event])) for group in groups)


def _is_textbook(sample: TrialSample, fit: SurvivalFit) -> bool:
    """Whether the strategy MLE keeps survreg's intervals, with no allowance for a small sample."""
    simple = sample.log_last_seen is None and sample.block is None and sample.cluster is None
    return simple and fit.is_survreg and fit.family is WEIBULL


def _bound(
    sample: TrialSample, fit: SurvivalFit, arm: int, all_dead: bool
) -> tuple[float, float, float]:
    """A one-sided arm's central mean, the distance to its limit, and its slope on log σ."""
    scaled = (sample.log_time - _offsets(sample, fit))[sample.arm == arm] / fit.sigma
    middle, limit = (
        _eta_at_probability(fit.family, scaled, probability, all_dead)
        for probability in (0.5, TAIL)
    )
    hazard = -fit.family.log_survival(np.minimum(scaled - middle, 30))[1]
    typical = float(np.average(scaled, weights=hazard))
    return fit.sigma * middle, fit.sigma * (limit - middle), fit.sigma * (middle - typical)


def _median_floor(sample: TrialSample, open_above: Flags) -> Floats:
    """Six independent subjects all outlive the median with probability 1/64, under `TAIL`."""
    floor, needed = np.full(len(open_above), -np.inf), math.ceil(-math.log2(TAIL))
    if sample.covariates is None and sample.block is None and sample.cluster is None:
        for arm in np.flatnonzero(open_above & (sample.sizes >= needed)):
            floor[arm] = np.sort(sample.log_time[sample.arm == arm])[-needed]
    return floor


def _offsets(sample: TrialSample, fit: SurvivalFit) -> Floats:
    """What covariates and blocks add to each subject's mean; 0 for a block without a fit."""
    arms, count = int(fit.kept[: len(sample.sizes)].sum()), int(fit.kept.sum())
    offsets = np.zeros(len(sample.arm))
    if sample.covariates is not None:
        offsets += sample.covariates @ fit.coef[arms:count]
    if sample.block is not None:
        effects = np.zeros(sample.block.max() + 1)
        effects[sample.block[fit.used]] = fit.x[:, count:] @ fit.coef[count:]
        offsets += effects[sample.block]
    return offsets


def _eta_at_probability(
    family: Family, scaled_time: Floats, probability: float, all_dead: bool
) -> float:
    """The μ/σ at which all of an arm would outlive their times, or all be dead by them."""

    def is_past(eta: float) -> bool:
        log_survival = family.log_survival(np.clip(scaled_time - eta, -30, 30))[0]
        if all_dead:
            return bool(np.log(-np.expm1(log_survival)).sum() < math.log(probability))
        return bool(log_survival.sum() > math.log(probability))

    return crossing(is_past, scaled_time.min() - 20, scaled_time.max() + 20, width=1e-10)
