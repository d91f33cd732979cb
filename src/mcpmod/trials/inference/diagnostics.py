"""Checks of what the analysis of one trial assumes.

Each test is at a level so low that under 15% of the trials that meet the assumptions fail any.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy.special import chdtrc, gammaincc, ndtr

from mcpmod.arrays import Flags, Floats, Ints
from mcpmod.methods.procedure import Procedure
from mcpmod.methods.survival.families import WEIBULL
from mcpmod.strategies import Failure
from mcpmod.trials.inference.arm_estimates import ArmEstimates
from mcpmod.trials.inference.conclusion import Models, best_rival
from mcpmod.trials.inference.early_deaths import find_early_deaths
from mcpmod.trials.inference.findings import LEVEL, Diagnostic
from mcpmod.trials.inference.fits import SurvivalFit, maximum_likelihood
from mcpmod.trials.inference.inference import Inference
from mcpmod.trials.inference.nonparametric import logrank
from mcpmod.trials.inference.patterns import check_pattern
from mcpmod.trials.inference.sample import TrialSample

_CONFOUNDER_LEVEL = 0.1  # of each of its two tests; a randomised trial fails both only rarely
_HEAVY_TIES = 0.1  # the probability that two events share their time
_SHAPE_GRID = np.exp(np.linspace(-3, 3, 121))  # an arm's Weibull shape over the common one


def check_assumptions(
    procedure: Procedure,
    weibull: ArmEstimates,
    conclusion: Inference,
    models: Models,
    comparisons: Callable[[], Floats],
    rng: np.random.Generator,
) -> list[Diagnostic]:
    """All that speaks against the assumptions. `weibull` is the lead strategy's fit.

    `comparisons` gives the adjusted p-values against the control, if a check needs them.
    """
    sample, fit, design_effect = weibull.sample, weibull.fit, weibull.design_effect
    residual, event = residuals(sample, fit, rng), sample.event[fit.used]
    bends = _hazard_bends(residual, event, fit.x, design_effect)
    # Under the Weibull, the signed root of the likelihood ratio is at worst standard normal.
    rival_is_better = ndtr(-np.sqrt(2 * max(best_rival(models)[1], 0) / design_effect))
    p_values = {
        "long_term_survivors": _plateau(sample, models["weibull"], design_effect),
        "shape_differs": _equal_shapes(residual, event, sample.arm[fit.used], design_effect),
        "poor_weibull_fit": min(bends, float(rival_is_better)),
    }
    diagnostics = [Diagnostic(code, p) for code, p in p_values.items() if p < LEVEL]
    diagnostics += check_follow_up(sample)
    if (tied := _tie_probability(sample)) >= _HEAVY_TIES:
        diagnostics.append(Diagnostic("heavy_ties", tied))
    if (early := find_early_deaths(sample, weibull)) is not None:
        diagnostics.append(early)
    return diagnostics + check_pattern(procedure, conclusion, comparisons)


def check_follow_up(sample: TrialSample) -> list[Diagnostic]:
    """The one check that needs no model."""
    p = sample.follow_up_p
    return [Diagnostic("follow_up_differs", p)] if p < LEVEL else []


def _plateau(sample: TrialSample, weibull: SurvivalFit | Failure, design_effect: float) -> float:
    """The test that too much time passes without an event after the last one of an arm.

    Under the model, the hazard that an arm accrues after its last event is at most standard
    exponential. So is the log-likelihood that is gained if its follow-up is cut off there.
    """
    if isinstance(weibull, Failure):
        return 1.0
    last_event = np.full(len(sample.sizes), -np.inf)
    np.maximum.at(last_event, sample.arm[sample.event], sample.log_time[sample.event])
    beyond = weibull.used & (sample.log_time > last_event[sample.arm])
    if not beyond.any():
        return 1.0
    cut = np.where(beyond, last_event[sample.arm], sample.log_time)
    last_seen = None if sample.log_last_seen is None else np.minimum(sample.lower, cut)
    refit = maximum_likelihood(replace(sample, log_time=cut, log_last_seen=last_seen), WEIBULL)
    if isinstance(refit, Failure):
        return 1.0
    gain = max(refit.loglik - weibull.loglik, 0) / design_effect
    return float(gammaincc(len(np.unique(sample.arm[beyond])), gain))


def is_confounder(sample: TrialSample, group: Ints) -> bool:
    """Whether groups 0, 1, ... differ both in their doses and in their survival.

    Survival is compared overall, and within arms, where an effect of dose cannot hide a difference.
    Several groups to each dose are compared within arms only, since dose alone would part them.
    """
    observed = np.zeros((group.max() + 1, len(sample.sizes)))
    np.add.at(observed, (group, sample.arm), 1)
    expected = np.outer(observed.sum(axis=1), sample.sizes) / len(group)
    chi2, df = np.sum((observed - expected) ** 2 / expected), group.max() * (len(sample.sizes) - 1)
    if chdtrc(df, chi2) >= _CONFOUNDER_LEVEL:
        return False
    nested = np.count_nonzero(observed) == len(observed) > len(sample.sizes)
    strata = [sample.arm] if nested else [sample.arm, None]
    tests = (logrank(sample.log_time, sample.event, group, by) for by in strata)
    return any(each.test()[2] < _CONFOUNDER_LEVEL for each in tests)


def residuals(sample: TrialSample, fit: SurvivalFit, rng: np.random.Generator) -> Floats:
    """(log time − μ)/σ of the subjects in the fit. A death between inspections is drawn there."""
    mean = fit.x @ fit.coef
    upper = (sample.log_time[fit.used] - mean) / fit.sigma
    if sample.log_last_seen is None:
        return upper
    lower = (sample.lower[fit.used] - mean) / fit.sigma
    start, end = np.exp(np.minimum(lower, 50)), np.exp(np.minimum(upper, 50))
    hazard = start - np.log1p(rng.random(len(mean)) * np.expm1(start - end))
    return np.log(np.maximum(hazard, 1e-300))


def _equal_shapes(residual: Floats, event: Flags, arm: Ints, design_effect: float) -> float:
    """The likelihood ratio test of one σ for all arms with three or more distinct event times.

    An arm's profile likelihood counts one event less for its mean, as Bartlett's test does.
    """
    profiles = []
    for members in (arm == j for j in np.unique(arm)):
        z, died = residual[members] - residual[members].max(), event[members]
        if len(np.unique(z[died])) >= 3:
            deaths, exposure = died.sum(), np.exp(np.outer(_SHAPE_GRID, z)).sum(axis=1)
            rise = (deaths - 1) * np.log(_SHAPE_GRID) + _SHAPE_GRID * z[died].sum()
            profiles.append(rise - deaths * np.log(exposure))
    if len(profiles) < 2:
        return 1.0
    ratio = 2 * (sum(map(_peak, profiles)) - _peak(np.sum(profiles, axis=0)))
    return float(chdtrc(len(profiles) - 1, max(ratio, 0) / design_effect))


def _peak(values: Floats) -> float:
    """The maximum of the parabola through the largest value on a grid and its neighbours."""
    best = int(np.argmax(values))
    if best in (0, len(values) - 1):
        return float(values[best])
    left, middle, right = values[best - 1 : best + 2]
    return float(middle + (right - left) ** 2 / (8 * (2 * middle - left - right)))


def _hazard_bends(residual: Floats, event: Flags, x: Floats, design_effect: float) -> float:
    """The score test that the log hazard is straight in log time, against a parabola.

    The covariates are x, z and z², and a subject's exposure to z^m is ∫ u^m·eᵘ du up to its z.
    """
    # Each fitted mean biases the score, which would matter once their number nears √events.
    if event.sum() < max(4 * x.shape[1], x.shape[1] ** 2 / 1.5):
        return 1.0
    z = np.minimum(residual, 20)
    exposure = [np.exp(z)]
    for power in range(1, 5):
        exposure.append(z**power * exposure[0] - power * exposure[-1])
    scores = [event * z**power - exposure[power] for power in range(3)]
    score = np.array([*(x.T @ scores[0]), scores[1].sum(), scores[2].sum()])
    cross = x.T @ np.column_stack(exposure[1:3])
    corner = np.array([[exposure[a + b].sum() for a in (1, 2)] for b in (1, 2)])
    information = np.block([[x.T @ (x * exposure[0][:, None]), cross], [cross.T, corner]])
    last_row = np.linalg.solve(information, np.eye(len(score))[-1])
    return float(chdtrc(1, (last_row @ score) ** 2 / last_row[-1] / design_effect))


def _tie_probability(sample: TrialSample) -> float:
    """Among the events whose times are taken as exact."""
    exact = sample.log_time[sample.event & (sample.lower == sample.log_time)]
    if len(exact) < 8:
        return 0.0
    counts = np.unique(exact, return_counts=True)[1]
    return float(counts @ (counts - 1) / (len(exact) * (len(exact) - 1)))
