"""The plain reference, against R's values and exact results. No fast code takes part."""

import ast
import inspect

import numpy as np
import pytest
from helpers import STRATEGIES, one_hot, r_values
from numpy.testing import assert_allclose
from scipy import stats

from mcpmod.reference import paper


def data_of(case, x):
    event = np.array(case["event"], dtype=bool)
    return paper.Data(np.array(x), np.log(case["time"]), event, np.log(case["censor_time"]))


def test_it_imports_nothing_of_mcpmod():
    nodes = list(ast.walk(ast.parse(inspect.getsource(paper))))
    modules = [node.module for node in nodes if isinstance(node, ast.ImportFrom)]
    modules += [name.name for node in nodes if isinstance(node, ast.Import) for name in node.names]
    packages = {module.split(".")[0] for module in modules}
    assert packages == {"collections", "functools", "itertools", "typing", "numpy", "scipy"}


@pytest.mark.parametrize("case", r_values("regressions"))
def test_regressions_agree_with_r(case):
    data = data_of(case, case["x"])
    joint, sigma = paper.maximum_likelihood(data)
    assert sigma == pytest.approx(case["sigma_mle"], abs=1e-6)
    observed = paper.observed_covariance(data, joint, sigma, sigma_is_known=False)
    assert_allclose(observed, case["observed_cov"], atol=1e-6)
    assert paper.jackknife_sigma(data) == pytest.approx(case["jackknife"]["sigma"], abs=1e-6)
    known, _ = paper.maximum_likelihood(data, case["known"]["sigma"])
    for mle, expected in (known, case["known"]), (joint, case["jackknife"]):
        for strategy in STRATEGIES:
            beta, cov = paper.fit_strategy(strategy, data, mle, expected["sigma"])
            assert_allclose(beta, expected[strategy]["beta"], rtol=0, atol=1e-6)
            assert_allclose(cov, expected[strategy]["cov"], rtol=0, atol=1e-6)


@pytest.mark.parametrize("case", r_values("dose_trials")[::4])
def test_dose_trials_agree_with_r(case):
    data, models = data_of(case, one_hot(case["dose"])), list(paper.MODELS.values())
    sigma = paper.jackknife_sigma(data)
    for strategy in STRATEGIES:
        expected = case[strategy]
        used, mu, cov = paper.fit_arms(strategy, data, sigma)
        assert_allclose(mu, expected["mu"], rtol=0, atol=1e-6)
        assert_allclose(cov, expected["cov"], rtol=0, atol=1e-6)
        outcome = paper.mcp_mod(models, paper.DOSES, used, mu, cov, paper.ALPHA, paper.DELTA)
        assert_allclose(outcome.t, list(expected["t"].values()), atol=1e-4)  # rounded guesses
        assert_allclose(outcome.p, list(expected["p"].values()), atol=1e-3)
        for fit in outcome.fits:
            assert paper.gaic(fit, paper.DOSES, mu, cov) < expected["aic"][fit.model.shape] + 1e-4
        assert (outcome.selected and outcome.selected.model.shape) == expected["selected"]
        if expected["selected"] not in (None, "logistic"):  # whose fit is often not unique
            med = min(expected["med"][expected["selected"]] or np.nan, 100)
            assert outcome.med == pytest.approx(med, rel=0.005, nan_ok=True)


@pytest.mark.parametrize(
    ("shape", "med"),
    [("linear", 50), ("emax", 25), ("exponential", 84.506), ("logistic", 40.369), ("beta", 10.607)],
)
def test_the_true_curves_are_recovered_with_the_papers_meds(shape, med):
    model = paper.MODELS[shape]
    mu = paper.true_effects(model, paper.DOSES, paper.MAX_EFFECT)
    fit = paper.gls_fit(model, paper.DOSES, mu, np.eye(5) / 1e4)
    assert paper.minimum_effective_dose(fit, paper.DELTA, 0, 100) == pytest.approx(med, abs=2e-3)


def test_an_med_beyond_the_doses_is_the_highest_and_one_never_reached_is_missing():
    fit = paper.Fit(paper.MODELS["emax"], 1.0, 0.5, (100,))
    assert paper.minimum_effective_dose(fit, 0.499, 0, 100) == 100
    assert np.isnan(paper.minimum_effective_dose(fit, 0.501, 0, 100))


@pytest.mark.parametrize("t", [-1.0, 0.0, 1.0, 2.5])
def test_the_max_t_p_value_of_independent_and_of_identical_statistics(t):
    assert paper.max_t_p_value(t, np.eye(3)) == pytest.approx(1 - stats.norm.cdf(t) ** 3, abs=1e-3)
    assert paper.max_t_p_value(t, np.ones((3, 3))) == pytest.approx(stats.norm.sf(t), abs=1e-4)


def test_a_wald_test_of_one_coefficient_is_the_z_test():
    statistic, p = paper.wald_test(np.array([3.0, 9]), np.diag([4.0, 1]), np.eye(2)[:1], np.ones(2))
    assert (statistic, p) == pytest.approx((1, 2 * stats.norm.sf(1)))


def test_only_mle_and_firth_analyse_an_arm_without_events():
    time = np.array([1, 2, 2.5, 4, 7, 3, 5, 6, 9, 9, 9, 9, 9, 9, 9])
    data = paper.Data(one_hot(np.repeat(range(3), 5)), np.log(time), time < 9, np.log(9))
    assert paper.fit_arms("MLE", data, 0.5)[0].tolist() == [True, True, False]
    h = np.exp((np.log(9) - paper.fit_arms("Firth", data, 0.5)[1][2]) / 0.5)
    assert 5 * h + 0.5 - h / np.expm1(h) == pytest.approx(0, abs=1e-9)
    for strategy in "MLE2", "BCE", "BCE2":
        with pytest.raises(paper.NotAnalysed, match="infinite"):
            paper.fit_arms(strategy, data, 0.5)


def test_a_large_trial_selects_its_true_model_and_finds_its_med():
    outcome = paper.simulate_trial(np.random.default_rng(1), "exponential", 4000, 0.25, "MLE")
    assert outcome.selected.model.shape == "exponential"
    assert outcome.med == pytest.approx(84.506, abs=2)


def test_mle1_is_the_mle_with_the_exact_variance_of_an_uncensored_arm():
    time = np.random.default_rng(0).exponential(size=12)
    data = paper.Data(one_hot(np.repeat(range(3), 4)), np.log(time), time > 0, np.inf)
    _, mu, cov = paper.fit_arms("MLE1", data, 0.7)
    assert_allclose(mu, paper.fit_arms("MLE", data, 0.7)[1])
    assert_allclose(cov, 0.7**2 / 4 * np.eye(3))


@pytest.mark.parametrize("jackknife", [False, True])
def test_a_large_replicate_of_the_supplement_finds_its_coefficients(jackknife):
    rng = np.random.default_rng(2)
    beta, cov, p = paper.simulate_regression(rng, 300, 3, 0.5, 0.25, "BCE2", 1, jackknife)
    z = (beta - [-2, 1.5, -1]) / np.sqrt(np.diag(cov))
    assert np.abs(z).max() < 3 and p == pytest.approx(2 * stats.norm.sf(abs(z[0])))
