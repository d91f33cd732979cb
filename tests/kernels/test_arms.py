"""The kernels for one mean per arm, against R and the reference."""

import numpy as np
import pytest
from helpers import STRATEGIES, as_data, dose_entry, measures, one_hot, r_values
from numpy.testing import assert_allclose
from scipy import stats

from mcpmod import fit_weibull
from mcpmod.kernels.weibull import fit_arms
from mcpmod.methods.survival.trials import common_limit, dropout_limits, subject_limits
from mcpmod.reference import paper


def fit_one(time, event, sizes, limits, sigma="jackknife"):
    data = np.log([time]), np.array([event], dtype=bool), np.array(sizes)
    return fit_arms(*data, limits, STRATEGIES, sigma)


def test_dose_trials_agree_with_r():
    for case in r_values("dose_trials"):
        limits = common_limit(np.log(case["censor_time"]), 5)
        fits = fit_one(case["time"], case["event"], [len(case["time"]) // 5] * 5, limits)
        for s, strategy in enumerate(STRATEGIES):
            assert_allclose(fits.mean[0, s], case[strategy]["mu"], rtol=0, atol=1e-6)
            assert_allclose(
                np.linalg.inv(fits.precision[0, s]), case[strategy]["cov"], rtol=0, atol=1e-6
            )


@pytest.mark.parametrize("seed", range(30))
def test_the_series_jackknife_equals_refitting(seed):
    """Arms of one, arms without events, ties and outliers all come up."""
    rng = np.random.default_rng(seed)
    sizes = rng.integers(1, 60 if seed % 5 == 0 else 9, size=rng.integers(4, 7))
    arm = np.repeat(range(len(sizes)), sizes)
    time = np.exp(rng.normal(size=len(sizes))[arm] + rng.standard_t(4, len(arm)))
    time = np.ceil(time * 10) if seed % 2 else time
    limit = np.quantile(time, rng.uniform(0.6, 1))
    time, event = np.minimum(time, limit), time <= limit
    fits = fit_one(time, event, sizes, common_limit(np.log(limit), len(sizes)))
    data = as_data(one_hot(arm), time, event)
    assert fits.sigma[0, 0] == pytest.approx(paper.maximum_likelihood(data)[1], rel=1e-10)
    assert fits.sigma[0, -1] == pytest.approx(paper.jackknife_sigma(data), rel=1e-8)


def test_limits_by_subject_agree_with_the_general_fit():
    rng, sizes = np.random.default_rng(1), np.array([7, 12, 9])
    limit, time = rng.uniform(0.8, 3, 28), rng.exponential(size=28)
    time, event = np.minimum(time, limit), time <= limit
    fits = fit_one(time, event, sizes, subject_limits(np.log([limit]), sizes))
    for s, strategy in enumerate(STRATEGIES):
        x = one_hot(np.repeat(range(3), sizes))
        fit = fit_weibull(x, time, event, censor_time=limit, strategy=strategy)
        assert_allclose(fits.mean[0, s], fit.coef, atol=1e-8)
        assert_allclose(np.linalg.inv(fits.precision[0, s]), fit.cov, atol=1e-8)


def test_dropout_averages_the_weights_over_kaplan_meier(monkeypatch):
    rng, x = np.random.default_rng(2), one_hot(np.repeat(range(3), 10))
    time, leaves = rng.exponential(size=(2, 30)) * [[1], [2]]
    time, event = np.minimum(time, leaves), time <= leaves
    followed = stats.ecdf(stats.CensoredData.right_censored(time, event)).sf
    mass = -np.diff([1, *followed.probabilities[:-1], 0])

    under_limit = paper.weights

    def averaged(data, beta, sigma):
        limits = np.log(followed.quantiles)
        each = [under_limit(data._replace(log_limit=limit), beta, sigma) for limit in limits]
        return np.average(each, axis=0, weights=mass)

    monkeypatch.setattr(paper, "weights", averaged)
    fits = fit_one(time, event, [10] * 3, dropout_limits(np.log([time]), event[None], 3), 0.9)
    for s, strategy in list(enumerate(STRATEGIES))[1:]:
        coef, cov = paper.fit_strategy(strategy, as_data(x, time, event), fits.mean[0, 0], 0.9)
        assert_allclose(fits.mean[0, s], coef, atol=1e-8)
        assert_allclose(np.linalg.inv(fits.precision[0, s]), cov, atol=1e-8)


@pytest.mark.parametrize("estimator", ["known", "jackknife"])
def test_the_bias_correction_works_under_dropout(estimator):
    found = measures(
        dose_entry("constant", 8, {"dropout": 0.15}, sigma_estimator=estimator), 10_000
    )
    plain = found["MLE", "control_bias"]
    assert plain.estimate < -5 * plain.mcse
    for strategy in ("BCE", "Firth"):
        corrected = found[strategy, "control_bias"]
        assert abs(corrected.estimate) < abs(plain.estimate) / 4 + 3 * corrected.mcse


@pytest.mark.parametrize("sigma", ["jackknife", "mle", 0.5])
def test_mle1_agrees_with_the_reference_in_both_kernels(sigma):
    case = r_values("dose_trials")[0]
    time, event, limit = np.array(case["time"]), np.array(case["event"], bool), case["censor_time"]
    x, sizes = one_hot(np.arange(len(time)) * 5 // len(time)), np.full(5, len(time) // 5)
    data = np.log([time]), event[None], sizes, common_limit(np.log(limit), 5)
    by_arm = fit_arms(*data, ["Firth", "MLE1"], sigma)
    general = fit_weibull(x, time, event, censor_time=limit, strategy="MLE1", sigma=sigma)
    _, mu, cov = paper.fit_arms("MLE1", as_data(x, time, event, limit), general.sigma, sigma == 0.5)
    for found in (
        (by_arm.mean[0, 1], np.linalg.inv(by_arm.precision[0, 1])),
        (general.coef, general.cov),
    ):
        assert_allclose(found[0], mu, atol=1e-7)
        assert_allclose(found[1], cov, atol=1e-8)
