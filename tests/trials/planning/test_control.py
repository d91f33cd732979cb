"""A plan from what people know: the control's standard deviation, or its survival."""

import math

import numpy as np
import pytest
from helpers import dose_entry
from scipy.stats import lognorm, weibull_min

from mcpmod import InputError, plan_trial
from mcpmod.trials.features import Features
from mcpmod.trials.planning.control import find_control
from mcpmod.trials.samples import draw_batches
from mcpmod.trials.settings.known import read_known

WEIBULL = weibull_min(1 / 0.3, scale=24 / math.log(2) ** 0.3)


def control(**keys):
    return find_control(read_known(keys))


def alive(*times):
    return {time: WEIBULL.sf(time) for time in times}


@pytest.mark.parametrize(
    "keys",
    [
        {"control_median": 24, "control_sd": WEIBULL.std()},
        {"control_survival": alive(35, 15)},
        {"control_survival": {"24": 0.5} | alive(35)},
        {"control_survival": alive(15), "sigma": 0.3},
        {"control_survival": alive(35), "control_median": 24},
        {"control_survival": alive(15), "control_sd": WEIBULL.std()},
        {"control_survival": {24: 0.5}, "control_median": 24, "control_sd": WEIBULL.std()},
        {"sigma": 0.3, "control_median": 24, "control_sd": WEIBULL.std()},
    ],
)
def test_any_two_facts_give_the_weibull_that_has_them(keys):
    found = control(**keys)
    assert (found.sigma, found.median) == pytest.approx((0.3, 24), rel=1e-4)
    assert (found.sd, found.survival(30)) == pytest.approx(
        (WEIBULL.std(), WEIBULL.sf(30)), rel=1e-4
    )


def test_the_standard_deviation_is_that_of_the_stated_distribution():
    found = control(control_median=24, control_sd=10, distribution="lognormal")
    assert lognorm(found.sigma * math.pi / 6**0.5, scale=24).std() == pytest.approx(10, rel=1e-4)


@pytest.mark.parametrize("distribution", ["weibull", "loglogistic", "gompertz"])
def test_simulated_controls_have_the_stated_survival_whatever_else_the_design_has(distribution):
    others = {"distribution": distribution, "lag": 8, "survivors": 0.1}
    found = control(control_survival={20: 0.7, 45: 0.2}, litter_sd=0.15, **others)
    settings = {"sigma": found.sigma, "control_median": found.median} | others
    population = dose_entry("constant", 500, {"time": 1e9}, **settings).cells[0].population
    batches = draw_batches(population, Features(litter_sd=0.15), 0, "test", 0, 60)
    time = np.exp(np.concatenate([batch.log_time for batch in batches]))
    assert [(time > 20).mean(), (time > 45).mean()] == pytest.approx([0.7, 0.2], abs=0.006)
    assert time[time < 1e8].std() == pytest.approx(found.sd, rel=0.1)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"sigma": 0.3, "control_median": 24, "control_sd": 3}, "sigma 0.3, .*control_sd 3"),
        ({"sigma": 0.3, "control_survival": {30: 0.5, 45: 0.1}}, "sigma 0.3, control_survival"),
        ({"control_median": 24, "control_survival": {30: 0.5, 45: 0.1}}, "control_median 24, con"),
        ({"control_median": 24, "control_survival": {30: 0.5}}, "control_median 24, control_surv"),
        ({"control_median": 24, "control_survival": {30: 0.7}}, "control_median 24, control_surv"),
        ({"control_sd": 2, "control_survival": {30: 0.5, 45: 0.1}}, "control_sd 2, control_surv"),
        ({"control_survival": {30: 0.5, 45: 0.6}}, "lower at the later time"),
        ({"control_survival": {30: 50}}, "such as 0.25 for 25%"),
        ({"control_survival": {"day 30": 0.5}}, "one or two times"),
        ({"control_survival": {-1: 0.5}}, "one or two times"),
        ({"control_survival": [30, 0.5]}, "one or two times"),
        ({"control_survival": {30: 0.5}}, "sigma is missing. Give control_sd"),
        ({"control_survival": {30: 0.1}, "survivors": 0.2, "sigma": 1}, "survivors says"),
        ({"control_survival": {30: 0.5}, "lag": 30, "sigma": 1}, "lag"),
        ({"control_sd": 8}, "control_median is missing"),
        ({"control_median": 24, "control_sd": 2, "litter_sd": 0.5}, "with litter_sd 0.5"),
        ({"control_median": 24, "sigma": 12}, "write 'control_sd: 12'"),
    ],
)
def test_what_cannot_all_be_true_is_refused_by_name(keys, message):
    with pytest.raises(InputError, match=message):
        control(**keys)


def test_only_a_stated_and_implausible_sigma_is_questioned():
    assert "'control_sd: 9'" in control(sigma=9, control_median=24).question()
    assert not control(sigma=1, control_median=24).question()
    assert not control(control_sd=500, control_median=24).question()


@pytest.mark.slow
def test_the_question_opens_the_plan_or_its_refusal():
    design = {"doses": [0, 1], "sigma": 9, "control_median": 24, "censoring": {"time": 60}}
    plan = plan_trial(design | {"max_effect": {"hazard_ratio": 20}}, n_per_dose=20)
    assert str(plan).splitlines()[1].startswith("Warning: Is sigma = 9 really meant?")
    assert "control_sd" in plan.notes[0]
    with pytest.raises(InputError, match=r"\AIs sigma = 9 really meant"):
        plan_trial(design | {"max_effect": {"time_ratio": 1.6}, "delta": {"hazard_ratio": 2}})
