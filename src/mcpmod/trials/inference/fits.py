"""The fit of one trial by a strategy or a family, whatever its features."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from mcpmod.arrays import Flags, Floats
from mcpmod.kernels.weibull import fit_arms, fit_regression
from mcpmod.methods.survival.families import WEIBULL, Family
from mcpmod.strategies import FIRTH, OBSERVED, STRATEGIES, Failure, Sigma
from mcpmod.trials.inference.likelihood import information, likelihood_terms, maximise_likelihood
from mcpmod.trials.inference.sample import TrialSample


@dataclass(frozen=True, eq=False)
class SurvivalFit:
    """A fit to the subjects that a strategy can use.

    Only Firth has a finite estimate for an arm or a block whose times are bounded from one side
    alone. The others give those subjects no weight, which is the limit of their fit.
    """

    strategy: str
    sigma: float
    used: Flags  # by subject
    kept: Flags  # the arms and covariates that have a finite estimate
    x: Floats  # the model matrix of the used subjects, without the columns of other arms
    coef: Floats
    cov: Floats  # of `coef`, as the strategy defines it
    family: Family = WEIBULL
    loglik: float = np.nan  # of the times, as survreg reports it; from `maximum_likelihood` only

    @property
    def is_survreg(self) -> bool:
        """Whether it is the plain maximum likelihood fit."""
        return STRATEGIES[self.strategy].covariance == OBSERVED


def estimate(
    sample: TrialSample, strategies: Sequence[str], sigma: Sigma
) -> list[SurvivalFit | Failure]:
    """Each strategy's fit, or why it has none. Inspection times need the strategy MLE."""
    if sample.log_last_seen is not None:
        known = None if isinstance(sigma, str) else sigma
        return [maximum_likelihood(sample, WEIBULL, known) for _ in strategies]
    if not sample.is_adjusted:
        return _by_arm(sample, strategies, sigma)
    return [_adjusted(sample, name, sigma) for name in strategies]


def default_strategy(sample: TrialSample) -> str:
    """The strategy that can fit the most trials of this kind."""
    return "Firth" if sample.log_last_seen is None else "MLE"


def why_no_model(sample: TrialSample, sigma: Sigma) -> Failure | None:
    """The failure of the default strategy, which leaves only the rank test; None if it fits."""
    (fit,) = estimate(sample, [default_strategy(sample)], sigma)
    return fit if isinstance(fit, Failure) else None


def _by_arm(
    sample: TrialSample, strategies: Sequence[str], sigma: Sigma
) -> list[SurvivalFit | Failure]:
    fits = fit_arms(*sample.stack.trials, strategies, sigma)
    estimates: list[SurvivalFit | Failure] = []
    for s, name in enumerate(strategies):
        if fits.failure[0, s] != Failure.NONE:
            estimates.append(Failure(fits.failure[0, s]))
            continue
        usable = estimable(sample, name)
        assert usable is not None  # or the fit would have failed
        used, kept = usable.used, usable.kept
        x = np.asfortranarray(usable.x)  # the order in memory decides the last bit of later sums
        cov = np.linalg.inv(fits.precision[0, s][np.ix_(kept, kept)])
        fitted_sigma = float(fits.sigma[0, s])
        estimates.append(SurvivalFit(name, fitted_sigma, used, kept, x, fits.mean[0, s, kept], cov))
    return estimates


class Estimable(NamedTuple):
    """The part of a trial that has a finite estimate, with the fields of a `SurvivalFit`."""

    used: Flags
    kept: Flags
    x: Floats


def estimable(sample: TrialSample, strategy: str) -> Estimable | None:
    """The subjects and coefficients that a strategy can fit; None if it has no finite estimate."""
    arms = len(sample.sizes)
    used = np.ones(len(sample.arm), dtype=bool)
    if STRATEGIES[strategy].estimator != FIRTH:
        for group in (sample.arm, sample.block):
            if group is not None:
                nobody_died, nobody_seen_alive = sample.one_sided(group)
                used &= ~(nobody_died | nobody_seen_alive)[group]
    kept = np.ones(sample.reported, dtype=bool)
    kept[:arms] = np.bincount(sample.arm[used], minlength=arms) > 0
    needs_every_arm = STRATEGIES[strategy].covariance != OBSERVED  # as the corrections do
    if not used.any() or (needs_every_arm and not kept.all()):
        return None
    x = np.delete(sample.matrix(used), np.flatnonzero(~kept), axis=1)
    if not used.all() and np.linalg.matrix_rank(x) < x.shape[1]:
        return None
    return Estimable(used, kept, x)


def _adjusted(sample: TrialSample, strategy: str, sigma: Sigma) -> SurvivalFit | Failure:
    """With covariates or blocks. The corrections then need one limit for each subject.

    Where follow-up is estimated, a subject who died takes the median of its arm's censoring
    distribution, given that it was followed for so long.
    """
    usable = estimable(sample, strategy)
    if usable is None:
        return Failure.NO_FINITE_ESTIMATE
    used, kept, x = usable
    limits = sample.stack.ends.draw(np.array([0]), np.full((1, len(used)), 0.5))
    observed = STRATEGIES[strategy].covariance == OBSERVED
    indicators, to_coef = _blocks_as_indicators(
        x, int(kept.sum()), int(kept[: len(sample.sizes)].sum())
    )
    fits = fit_regression(
        indicators,
        sample.log_time[used],
        sample.event[used],
        limits[0, used],
        strategies=[strategy],
        sigma="mle" if observed and isinstance(sigma, str) else sigma,
        information="observed",
        stop_after=sample.follow_up.stop_after,
    )
    if fits.failure[0] != Failure.NONE:
        return Failure(fits.failure[0])
    coef, cov = to_coef @ fits.coef[0], to_coef @ fits.cov[0] @ to_coef.T
    return SurvivalFit(strategy, float(fits.sigma), used, kept, x, coef, cov)


def _blocks_as_indicators(x: Floats, first: int, arms: int) -> tuple[Floats, Floats]:
    """The same model with 0 and 1 for the blocks, which is much faster to fit, and the map back.

    The blocks' columns start at `first`. Their mean effect moves into the arms.
    """
    indicators, to_coef = x.copy(), np.eye(x.shape[1])
    indicators[:, first:] = x[:, first:] > 0
    fraction = 1 / (x.shape[1] - first + 1)
    to_coef[:arms, first:] += fraction
    to_coef[first:, first:] -= fraction
    return indicators, to_coef


def maximum_likelihood(
    sample: TrialSample, family: Family, sigma: float | None = None
) -> SurvivalFit | Failure:
    """The fit of R's survreg, for any family and any kind of censoring."""
    usable = estimable(sample, "MLE")
    if usable is None:
        return Failure.NO_FINITE_ESTIMATE
    used, kept, x = usable
    lower, upper = sample.lower[used], sample.upper[used]
    fit = maximise_likelihood(family, x, lower, upper, sigma)
    if fit.failure != Failure.NONE:
        return fit.failure
    mean, p = x @ fit.coef, x.shape[1]
    terms = likelihood_terms(family, (lower - mean) / fit.sigma, (upper - mean) / fit.sigma)
    free = p if sigma else p + 1
    curvature = information(x, terms)[:free, :free]
    if np.linalg.cond(curvature) > 1e10:  # a ridge: any σ fits as well as any other
        return Failure.NO_SIGMA
    cov = fit.sigma**2 * np.linalg.inv(curvature)[:p, :p]
    exact = lower[lower == upper]
    loglik = terms.value.sum() - np.sum(exact + np.log(fit.sigma))
    return SurvivalFit("MLE", fit.sigma, used, kept, x, fit.coef, cov, family, float(loglik))
