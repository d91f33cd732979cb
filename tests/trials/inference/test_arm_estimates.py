"""The evidence for the one empirical constant of the confidence intervals."""

import numpy as np
import pytest

from mcpmod.kernels.weibull import fit_arms
from mcpmod.methods.survival.trials import common_limit
from mcpmod.trials.inference.arm_estimates import BIAS_EXPONENT


def exponent_needed(arms, censored, n=10):
    """The power of (D + 1)/(D + 1 − p) that removes the bias of log σ̂²."""
    log_time = np.log(np.random.default_rng(0).exponential(size=(20_000, arms * n)))
    end = np.log(-np.log(censored)) if censored else np.inf
    data = np.minimum(log_time, end), log_time <= end, np.full(arms, n), common_limit(end, arms)
    sigma = fit_arms(*data, ["MLE"], "mle").sigma
    events = (1 - censored) * arms * n
    return -2 * np.log(sigma).mean() / np.log((events + 1) / (events + 1 - arms))


@pytest.mark.parametrize("arms", [3, 4, 5])
def test_the_exponent_is_right_without_censoring_and_conservative_with_it(arms):
    assert exponent_needed(arms, 0) == pytest.approx(BIAS_EXPONENT, abs=0.15)
    assert 0 < exponent_needed(arms, 0.5) < exponent_needed(arms, 0.1) < BIAS_EXPONENT
