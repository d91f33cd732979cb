"""The true survival times: each has the distribution that the manual states."""

import numpy as np
import pytest
from helpers import CONFIG, dose_entry, measures
from numpy.testing import assert_allclose
from scipy import stats

from mcpmod import InputError, plan_trial
from mcpmod.studies.dose.generator import draw_trials
from mcpmod.studies.settings.config import load_config
from mcpmod.trials.features import Features
from mcpmod.trials.samples import draw_samples

ENDLESS = {"time": 1e12}
MEDIANS = 4 * 2 ** np.array([0, 0.05, 0.25, 0.5, 1])  # of the linear curve
SIGMAS = [0.3, 0.4, 0.5, 0.6, 0.9]
WEIBULL_SD = np.pi / 6**0.5


def entry(scenario=None, censoring=ENDLESS, **settings):
    scenarios = {"mine": {"candidate": "linear"} | (scenario or {})}
    return dose_entry("mine", 100, censoring, scenarios=scenarios, **settings)


def times(scenario=None, **settings):
    """As (arms, 40,000). Survivors have the time of the end."""
    batches = draw_trials(entry(scenario, **settings).cells[0].population, 0, "test", 0, 400)
    log_time = np.concatenate([batch.log_time for batch in batches])
    return np.exp(log_time).reshape(400, 5, 100).transpose(1, 0, 2).reshape(5, -1)


@pytest.mark.parametrize("distribution", ["weibull", "lognormal", "loglogistic", "gompertz"])
@pytest.mark.parametrize("sigmas", [None, SIGMAS])
def test_each_arm_has_the_stated_median_and_sigma(distribution, sigmas):
    time = times({"sigma_by_arm": sigmas}, distribution=distribution)
    assert_allclose(np.median(time, axis=1), MEDIANS, rtol=0.025)
    assert_allclose(np.log(time).std(axis=1) / WEIBULL_SD, sigmas or 0.5, rtol=0.025)


@pytest.mark.parametrize("sigma", [0.1, 0.5, 0.8])
def test_gompertz_times_are_scipys(sigma):
    control = times(distribution="gompertz", sigma=sigma)[0]
    fitted = stats.gompertz.fit(control, 0.1, floc=0, scale=2)
    assert stats.kstest(control, "gompertz", fitted).pvalue > 0.01
    assert (
        stats.kstest(control, "weibull_min", stats.weibull_min.fit(control, floc=0)).pvalue < 0.01
    )


def test_after_a_lag_the_times_are_weibull_and_the_medians_stay():
    time = times(lag=3)
    assert time.min() > 3
    for arm, median in zip(time, MEDIANS, strict=True):
        scale = (median - 3) / np.sqrt(np.log(2))
        assert stats.kstest(arm - 3, "weibull_min", (2, 0, scale)).pvalue > 0.001


@pytest.mark.parametrize(
    ("scenario", "settings", "expected"),
    [
        ({}, {"survivors": 0.2}, 0.2),
        ({"survivors": 0}, {"survivors": 0.2}, 0),
        ({"survivors_by_arm": [0, 0, 0.1, 0.2, 0.5]}, {"survivors": 0.3}, [0, 0, 0.1, 0.2, 0.5]),
    ],
)
def test_survivors_leave_the_median_of_the_others(scenario, settings, expected):
    time = times(scenario, **settings)
    assert_allclose((time > 1e11).mean(axis=1), expected, atol=0.008)
    assert_allclose([np.median(arm[arm < 1e11]) for arm in time], MEDIANS, rtol=0.025)


def test_validation_draws_the_same_times_also_in_cages():
    population = entry(distribution="gompertz", lag=2, survivors=0.1).cells[0].population
    features = Features(cage_size=5, cage_correlation=0.3)
    samples = list(draw_samples(population, features, 0, "test", 0, 400))
    first_of_each_cage = np.exp([sample.log_time[:100:5] for sample in samples]).ravel()
    control = times(distribution="gompertz", lag=2, survivors=0.1)[0]
    assert stats.ks_2samp(first_of_each_cage.round(6), control.round(6)).pvalue > 0.01


def test_a_setting_that_changes_nothing_keeps_the_trials():
    unchanged = entry({"sigma_by_arm": [0.5] * 5}, lag=0, survivors=0)
    assert unchanged.cells[0].describe() == entry().cells[0].describe()


def test_a_measure_without_a_meaning_is_left_out():
    def names(scenario):
        return {name for _, name in measures(entry(scenario, {"time": 12}), 20)}

    assert names({}) - names({"lag": 1}) == {"control_bias", "top_dose_bias"}
    cured = names({"survivors_by_arm": [0, 0, 0, 0, 0.3]})
    assert names({"lag": 1}) - cured == {"selection", "med_found", "med_relative_bias", "med_rmse"}


def test_null_trials_have_the_survivors_of_the_control():
    _, null = entry({"survivors_by_arm": [0.1, 0, 0, 0, 0.3]}, calibrated=True).cells
    assert null.population.departures.survivors == (0.1,) * 5


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"lag": 4}, "below the median of every arm. The lowest is 4"),
        ({"lag": 3, "direction": "decreasing"}, "The lowest is 2"),
        ({"survivors": 0.1}, "might never end"),
        ({"survivors": 10}, "such as 0.1 for 10%"),
        ({"distribution": "gompertz", "sigma": 1.5}, "sigma of at most 1"),
        ({"scenarios": {"emax": {"candidate": "emax", "sigma_by_arm": [1, 2]}}}, "of the 5 doses"),
    ],
)
def test_times_that_cannot_be_are_refused(change, message):
    with pytest.raises(InputError, match=message):
        load_config([CONFIG], {"studies": {"paper": change}})


@pytest.mark.slow
def test_a_plan_states_its_truths_and_gives_no_med_where_there_is_none():
    cure = {"shape": "constant", "survivors_by_arm": [0, 0.5]}
    unequal = {"shape": "constant", "sigma_by_arm": [0.2, 0.6]}
    design = {"doses": [0, 1], "censoring": {"time": 60}, "sigma": 0.3, "control_median": 24}
    design |= {"max_effect": {"time_ratio": 1.5}, "distribution": "gompertz", "lag": 10}
    plan = plan_trial(design | {"scenarios": {"cure": cure, "unequal": unequal}}, n_per_dose=6)
    assert list(plan.power) == ["cure"] and plan.to_dict()["scenarios"]["cure"]["med"] is None
    for words in ("Gompertz", "no event before time 10", "0% and 50% long-term survivors"):
        assert words in plan.protocol
    assert "maximum effect is" not in plan.protocol  # no scenario uses it
    assert "test is exact," not in str(plan)
