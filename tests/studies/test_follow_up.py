"""The censoring rules with staggered entry and with follow-up by arm."""

import numpy as np
import pytest
import yaml
from helpers import CONFIG, dose_entry

from mcpmod import InputError, analyze_trial, replay_trial
from mcpmod.studies.dose.generator import draw_trials
from mcpmod.studies.population import Population
from mcpmod.studies.settings.censoring import read_rule

HAZARDS = np.array([0.6, 0.3])


def censored_by_arm(rule):
    means = tuple(-np.log(HAZARDS))
    population = Population((50, 50), means, 1.0, "weibull", read_rule(rule))
    event = np.concatenate([batch.event for batch in draw_trials(population, 1, "test", 0, 2000)])
    return 1 - event.reshape(-1, 2, 50).mean(axis=(0, 2))


def outliving(hazard, shortest, longest):
    """The probability that an exponential time outlasts a uniform one."""
    return (np.exp(-hazard * shortest) - np.exp(-hazard * longest)) / (
        hazard * (longest - shortest)
    )


def test_staggered_entry_censors_the_exact_share():
    exact = outliving(HAZARDS, 2, 4)
    assert censored_by_arm({"accrual": 2, "time": 4}) == pytest.approx(exact, abs=0.005)


def test_staggered_entry_with_dropout_censors_the_exact_share():
    either = HAZARDS - np.log(0.8) / (np.log(2) / 0.6)
    exact = 1 - HAZARDS / either * (1 - outliving(either, 2, 4))
    rule = {"accrual": 2, "time": 4, "dropout": 0.2}
    assert censored_by_arm(rule) == pytest.approx(exact, abs=0.005)


def test_follow_up_by_arm_censors_the_exact_share():
    assert censored_by_arm({"time": [1, 3]}) == pytest.approx(np.exp(-HAZARDS * [1, 3]), abs=0.005)
    leaving = np.array([0, 0.6])  # half have left by the control median
    exact = leaving / (leaving + HAZARDS)
    assert censored_by_arm({"dropout": [0, 0.5]}) == pytest.approx(exact, abs=0.005)


def test_a_trial_is_the_same_however_many_are_drawn():
    rule = read_rule({"accrual": 2, "time": 4, "dropout": 0.2})
    population = Population((5, 5), (0.0, 1.0), 1.0, "weibull", rule)
    few, many = (next(draw_trials(population, 1, "test", 0, count)) for count in (3, 50))
    assert np.array_equal(few.log_time, many.log_time[:3])


@pytest.mark.parametrize(
    ("rule", "label"),
    [
        ({"accrual": 2, "time": 8}, "accrual=2 time=8"),
        ({"time": [8, 8, 8, 6, 4]}, "time=8/8/8/6/4"),
    ],
)
def test_a_trial_of_a_config_with_the_rule_is_replayed(rule, label, tmp_path):
    entry = dose_entry("emax", 5, rule)
    assert entry.labels["censoring_rule"] == label
    paper = yaml.safe_load(CONFIG.read_text())["studies"]["paper"] | {"censoring": [rule]}
    config = {"seed": entry.cells[0].seed, "studies": {"paper": paper}}
    (tmp_path / "config.yaml").write_text(yaml.safe_dump(config))
    (batch,) = entry.cells[0].trials(0, 20)
    for censoring in (rule, label):
        cell = {"scenario": "emax", "censoring": censoring, "n_per_dose": 5}
        trial = replay_trial(tmp_path / "config.yaml", **cell, trial=7)
        assert np.array_equal(trial.time, np.exp(batch.log_time[7]))
    assert trial.censor_time.nunique() > 1
    assert np.array_equal(trial.time < trial.censor_time, trial.event == 1)
    assert analyze_trial(trial, permutations=0).arms.events.sum() == batch.event[7].sum()


@pytest.mark.parametrize(
    ("rule", "message"),
    [
        ({"accrual": 2}, "later than accrual"),
        ({"accrual": 4, "time": 4}, "later than accrual"),
        ({"accrual": 2, "events": 10}, "Give one key"),
        ({"time": [8, 4]}, "each of the 5 doses"),
        ({"time": [8, 8, 8, 8, 4], "events": 10}, "one time for all arms"),
    ],
)
def test_the_config_refuses_a_rule_that_cannot_be_applied(rule, message):
    with pytest.raises(InputError, match=message):
        dose_entry("emax", 5, rule)
