"""Sweeps: a list for one value runs every combination."""

import json

import numpy as np
import pytest
import yaml
from helpers import CONFIG, measures

from mcpmod import InputError, plan_trial, replay_trial
from mcpmod.studies.settings.config import load_config
from mcpmod.studies.settings.reading import merge, read_yaml
from mcpmod.studies.settings.schema import SCHEMA_FILE, read_schemas
from mcpmod.studies.settings.sweeps import SWEPT_KEYS
from mcpmod.workflow.plan import RunPlan
from mcpmod.workflow.report.sweeps import Sweep

SMALL = {"based_on": "paper", "n_per_dose": [5], "censoring": [{"time": 12}], "replicates": 50}
ALONE = {"regression": None, "validation": None, "robustness": None}


def overrides(**settings):
    return ALONE | {
        "studies": {
            "table1": None,
            "permutation": None,
            "attribution": None,
            "mine": SMALL | settings,
        }
    }


def plan_of(**settings):
    return RunPlan(load_config([CONFIG], overrides(**settings)))


def test_every_combination_has_a_label_and_the_cells_of_the_study_without_a_sweep():
    swept = plan_of(sigma=[0.3, 0.5], survivors=["0", 0.1], distribution=["Gompertz"])
    sweep = Sweep(swept.provenance, "mine")
    assert sweep.keys == ["sigma", "survivors", "distribution"] and len(sweep.labels) == 4
    assert sweep.labels[1] == "mine sigma=0.3 survivors=0.1 distribution=gompertz"
    assert sweep.title(sweep.labels[1]) == "σ = 0.3, 10% survivors, Gompertz"
    single = plan_of(sigma=0.3, survivors=0.1, distribution="gompertz")
    assert single.jobs.keys() < swept.jobs.keys()


OTHERS = {
    "lag": [0, 1],
    "delta": {"time_ratio": [1.2, 1.5]},
    "alpha": [0.025, 0.05],
    "sigma_estimator": ["known", "mle"],
    "selection": ["aic", "max_t"],
    "direction": ["increasing", "decreasing"],
    "permutations": [0, 19],
    "replicates": [20, 50],
    "calibrate": [False, True],
    "target_power": [0.8, 0.9],
}


def test_every_key_that_takes_one_value_can_be_swept():
    keys = read_schemas(SCHEMA_FILE)["study"]["properties"]
    scalar = {key for key, schema in keys.items() if schema.get("type") not in ("array", "object")}
    assert scalar == set(SWEPT_KEYS) >= OTHERS.keys()


@pytest.mark.parametrize("key", OTHERS)
def test_each_value_of_a_sweep_has_its_column_and_the_cells_of_a_study_with_that_value(key):
    swept = plan_of(**{key: OTHERS[key]})
    sweep = Sweep(swept.provenance, "mine")
    values = OTHERS[key]["time_ratio"] if key == "delta" else OTHERS[key]
    assert [sweep.value(label, key) for label in sweep.labels] == values
    assert len({sweep.tick(label, key) for label in sweep.labels}) == 2 and sweep.axis_title(key)
    singles = [plan_of(**{key: {"time_ratio": v} if key == "delta" else v}) for v in values]
    assert swept.jobs.keys() == singles[0].jobs.keys() | singles[1].jobs.keys()


def test_a_further_value_keeps_the_cells_and_the_labels_of_the_others():
    before, after = plan_of(control_median=[5, 6]), plan_of(control_median=[7, 5, 6])
    assert before.jobs.keys() < after.jobs.keys()
    assert before.config.studies.keys() < after.config.studies.keys()


def test_effects_may_be_listed_in_either_way_and_on_several_scales():
    short = plan_of(max_effect={"hazard_ratio": [2, 4]})
    long = plan_of(max_effect=[{"hazard_ratio": 2}, {"hazard_ratio": 4}])
    assert short.provenance == long.provenance
    for plan, values in (
        (short, [2, 4]),
        (plan_of(max_effect=[{"time_ratio": 2}, {"log_time": 2}]), ["time_ratio=2", "log_time=2"]),
    ):
        sweep = Sweep(plan.provenance, "mine")
        assert [sweep.value(label, "max_effect") for label in sweep.labels] == values


def test_an_effect_below_delta_has_power_but_no_med():
    plan = plan_of(max_effect={"hazard_ratio": [1, 1.5, 4]})
    none, small, large = (
        {name for _, name in measures(entry, 20)}
        for entry in plan.parts["mcpmod/mine/emax"].entries
    )
    assert large - small == {"med_found", "med_relative_bias", "med_rmse"}
    assert "rejection" in none and "selection" in small - none
    assert (
        "figures/mine/med.pdf"
        not in plan_of(max_effect={"hazard_ratio": [1.5]}).targets()["study_mine"].files
    )
    with pytest.raises(InputError, match="never reaches delta"):
        plan_of(max_effect={"hazard_ratio": 1.5})


def test_replay_trial_finds_each_combination(tmp_path):
    settings = overrides(control_median=[1, 100], censoring=[0])
    (tmp_path / "config.yaml").write_text(
        yaml.dump(merge(read_yaml(CONFIG), settings | {"include": None}))
    )
    record = RunPlan(load_config([CONFIG], settings)).provenance
    (tmp_path / "provenance.json").write_text(json.dumps(record))
    cell = {"scenario": "constant", "censoring": 0, "n_per_dose": 5, "trial": 3}
    for source in tmp_path.iterdir():
        for median in 1, 100:
            trial = replay_trial(source, study=f"mine control_median={median}", **cell)
            assert np.log(trial.time.median() / median) == pytest.approx(0, abs=0.5)
        with pytest.raises(InputError, match="Choose from: 'mine control_median=1', 'mine"):
            replay_trial(source, study="mine", **cell)


def test_the_jobs_are_counted_before_any_study_is_built(monkeypatch):
    monkeypatch.setattr("mcpmod.studies.settings.config.read_study", None)
    many = [(value + 1) / 100 for value in range(50)]
    with pytest.raises(InputError, match="mine takes 625,000 jobs"):
        plan_of(sigma=many, control_median=many, survivors=many)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"sigma": []}, "Give 1 to 50 items"),
        ({"sigma": [0.5, 0.5]}, "Give each value once"),
        ({"sigma": [0.5, 50]}, r"sigma\[2\] is 50. Give a number from 0.01 to 10"),
        ({"distribution": ["weibull", "gomperz"]}, "Did you mean 'gompertz'"),
        ({"max_effect": [2, 3]}, "Give the effect on one named scale"),
        ({"max_effect": {"time_ratio": [0.5, 2]}}, "That shortens survival"),
        ({"alpha": [0.05, 5]}, "Give a level"),
    ],
)
def test_a_bad_sweep_is_refused(settings, message):
    with pytest.raises(InputError, match=message):
        plan_of(**settings)


def test_what_needs_one_value_refuses_a_list():
    with pytest.raises(InputError, match="another name and 'based_on: paper'") as error:
        load_config([CONFIG], {"studies": {"paper": {"sigma": [0.3, 0.5]}}})
    assert str(error.value).count("is a list") == 1
    with pytest.raises(InputError, match="sigma is"):
        plan_trial({"sigma": [0.3, 0.5]})
