"""`fit_weibull` against R, exact moments and the dense formulas."""

import tracemalloc

import numpy as np
import pandas as pd
import pytest
from helpers import STRATEGIES, as_data, one_hot, r_values, weibull_sample
from numpy.testing import assert_allclose
from scipy import stats

from mcpmod import EstimationError, InputError, fit_weibull
from mcpmod.reference import paper


@pytest.mark.parametrize("case", r_values("regressions"))
def test_regressions_agree_with_r(case):
    data = case["x"], case["time"], case["event"]
    joint = fit_weibull(*data, strategy="MLE", sigma="mle")
    assert joint.sigma == pytest.approx(case["sigma_mle"], abs=1e-6)
    assert_allclose(joint.cov, case["observed_cov"], rtol=0, atol=1e-6)
    for method, sigma in ("known", case["known"]["sigma"]), ("jackknife", "jackknife"):
        for strategy in STRATEGIES:
            options = {"strategy": strategy, "sigma": sigma, "information": "expected"}
            fit = fit_weibull(*data, censor_time=case["censor_time"], **options)
            assert fit.sigma == pytest.approx(case[method]["sigma"], abs=1e-6)
            assert_allclose(fit.coef, case[method][strategy]["beta"], rtol=0, atol=1e-6)
            assert_allclose(fit.cov, case[method][strategy]["cov"], rtol=0, atol=1e-6)


@pytest.mark.parametrize("case", r_values("dose_trials"))
def test_dose_trials_agree_with_r(case):
    for strategy in STRATEGIES:
        fit = fit_weibull(
            one_hot(case["dose"]),
            case["time"],
            case["event"],
            censor_time=case["censor_time"],
            strategy=strategy,
        )
        assert fit.sigma == pytest.approx(case["sigma_jackknife"], abs=1e-6)
        assert_allclose(fit.coef, case[strategy]["mu"], rtol=0, atol=1e-6)
        assert_allclose(fit.cov, case[strategy]["cov"], rtol=0, atol=1e-6)


@pytest.mark.parametrize(
    ("censored", "bias", "variance_mle", "variance_bce"),
    [
        (0, -0.5, 0.5, 0.5),
        (0.1, -0.271, 1.020, 0.190),
        (0.25, -0.051, 1.402, 0.070),
        (0.5, 0.386, 3.590, 0.377),
    ],
)
def test_one_arm_has_the_exact_moments(censored, bias, variance_mle, variance_bce):
    n, limit = 20_000, -np.log(censored) if censored else np.inf
    event = np.arange(n) >= censored * n
    at_risk = n * censored * limit if censored else 0  # these times put the MLE at 0
    time = np.where(event, 1 - at_risk / event.sum(), limit)
    fits = {
        s: fit_weibull(
            np.ones(n), time, event, censor_time=limit, strategy=s, sigma=1, information="expected"
        )
        for s in STRATEGIES
    }
    assert n * (fits["MLE"].coef - fits["BCE"].coef) == pytest.approx(bias, abs=6e-4)
    assert n**2 * (fits["MLE2"].cov - fits["MLE"].cov).item() == pytest.approx(
        variance_mle, abs=6e-4
    )
    assert n**2 * (fits["BCE2"].cov - fits["BCE"].cov).item() == pytest.approx(
        variance_bce, abs=6e-4
    )


@pytest.mark.parametrize("scheme", ["none", "one limit", "by subject", "type II", "hybrid"])
@pytest.mark.parametrize("seed", range(3))
def test_every_censoring_scheme_follows_the_dense_formulas(scheme, seed):
    x, time, _, _ = weibull_sample(seed, censored=0)
    ends = np.median(time) * np.random.default_rng(seed).uniform(1, 4, len(time))
    limit = {"none": np.inf, "by subject": ends, "type II": np.inf}.get(
        scheme, np.quantile(time, 0.7)
    )
    r = 28 if scheme in ("type II", "hybrid") else None
    end = np.minimum(limit, np.sort(time)[r - 1] if r else np.inf)
    time, event = np.minimum(time, end), time <= end
    options = {"censor_time": limit, "stop_after": r, "information": "expected"}
    mle = fit_weibull(x, time, event, strategy="MLE", **options)
    data = as_data(x, time, event, limit)
    q = 0.0 if scheme == "type II" else 1.0
    if scheme == "hybrid":
        q = stats.poisson_binom(paper.weights(data, mle.coef, mle.sigma)[0]).cdf(r - 1)
        assert 0.1 < q < 0.9
    for strategy in STRATEGIES:
        fit = fit_weibull(x, time, event, strategy=strategy, **options)
        coef, cov = paper.fit_strategy(strategy, data._replace(q=q, r=28), mle.coef, mle.sigma)
        assert_allclose(fit.coef, coef, atol=1e-8)
        assert_allclose(fit.cov, cov, atol=1e-8)


@pytest.mark.parametrize("strategy", STRATEGIES)
@pytest.mark.parametrize("unit", [1e-9, 86_400.0])
def test_units_and_shifts_do_not_matter(strategy, unit):
    x, time, event, limit = weibull_sample(5)
    change = np.array([[1, 2e4, -3], [0, 1e-2, 0], [0, 0, 1e7]])
    plain = fit_weibull(x, time, event, censor_time=limit, strategy=strategy)
    moved = fit_weibull(x @ change, time * unit, event, censor_time=limit * unit, strategy=strategy)
    assert_allclose(change @ moved.coef - [np.log(unit), 0, 0], plain.coef, atol=1e-7)
    assert moved.sigma == pytest.approx(plain.sigma, rel=1e-7)
    assert moved.wald(np.eye(3)[1:]).statistic == pytest.approx(
        plain.wald(np.eye(3)[1:]).statistic, rel=1e-6
    )


@pytest.mark.parametrize("sigma", [0.01, 30])
def test_a_known_sigma_far_from_the_truth_still_solves_the_score(sigma):
    x, time, event, _ = weibull_sample(2)
    fit = fit_weibull(x, time, event, strategy="MLE", sigma=sigma)
    assert_allclose(x.T @ (np.exp((np.log(time) - x @ fit.coef) / sigma) - event), 0, atol=1e-6)


def test_second_order_covariance_needs_memory_linear_in_n():
    x, time, event, limit = weibull_sample(0, n=100_000, p=7)
    fit_weibull(x[:100], time[:100], event[:100])
    tracemalloc.start()  # kernels cannot allocate, so NumPy's arrays are all there is
    fit = fit_weibull(x, time, event, censor_time=limit, strategy="BCE2", sigma="mle")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 12 * x.nbytes
    assert fit.sigma == pytest.approx(0.7, abs=0.01)


def test_wald_tests():
    fit = fit_weibull(*weibull_sample(1)[:3])
    assert fit.wald([0, 1, 0]).p == pytest.approx(fit.summary().p.iloc[1])
    gap = fit.coef[1:] - [0.1, 0.2]
    test = fit.wald([[0, 1, 0], [0, 0, 1], [0, 1, 1]], [0.1, 0.2, 0.3])
    assert (test.df, test.statistic) == (
        2,
        pytest.approx(gap @ np.linalg.inv(fit.cov[1:, 1:]) @ gap),
    )
    assert test.p == pytest.approx(stats.chi2.sf(test.statistic, 2))
    with pytest.raises(InputError, match="contradict"):
        fit.wald([[0, 1, 0], [0, 2, 0]], [1, 1])


def test_a_group_without_events_has_only_a_firth_estimate():
    x = pd.get_dummies(np.repeat(["cool", "warm", "hot"], 5))
    time = np.array([9, 9, 9, 9, 9, 3, 5, 6, 9, 9, 1, 2, 2.5, 4, 7])
    for strategy in STRATEGIES[:4]:
        with pytest.raises(EstimationError, match=r"no events.*do not determine cool\."):
            fit_weibull(x, time, time < 9, strategy=strategy)
    fit = fit_weibull(x, time, time < 9)
    h = np.exp((np.log(9) - fit.summary().coef["cool"]) / fit.sigma)
    assert 5 * h + 0.5 - h / np.expm1(h) == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize(
    ("time", "event", "message"),
    [
        ([5, 5, 5, 5], [0, 0, 0, 0], "no events"),
        ([5, 5, 5, 5], [1, 1, 1, 1], "sigma cannot be estimated"),
        ([1, 5, 5, 5], [1, 0, 0, 0], "jackknife"),
    ],
)
def test_an_estimate_that_does_not_exist_says_why(time, event, message):
    with pytest.raises(EstimationError, match=message):
        fit_weibull(np.ones(4), time, event)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"time": [1, 0, 3, 4, 5]}, "zero or negative in rows 1"),
        ({"time": [1, np.nan, 3, 4, 5]}, "time has missing"),
        ({"time": [1, 2]}, "shapes"),
        ({"event": [1, 2, 2, 1, 1]}, "rows 1, 2"),
        ({"x": np.ones((5, 2))}, "collinear"),
        ({"x": list("abcde")}, "numbers only"),
        ({"censor_time": 4.5}, "later than censor_time in rows 4"),
        ({"event": [0, 1, 1, 1, 1]}, "censor_time must give"),
        ({"stop_after": 2}, "the data hold 4 events"),
        ({"strategy": "firth"}, "Did you mean 'Firth'"),
        ({"sigma": -1}, "positive number"),
    ],
)
def test_bad_input_names_its_cause(change, message):
    good = {"x": np.ones(5), "time": [1, 2, 3, 4, 5], "event": [1, 1, 1, 1, 0]}
    with pytest.raises(InputError, match=message):
        fit_weibull(**(good | change))
