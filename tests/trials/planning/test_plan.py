"""`plan_trial` and `mcpmod plan`: the design, the search, the pilot and what is shown."""

import json
import math
import pickle
import re
from statistics import NormalDist
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
import yaml
from helpers import ROOT
from scipy.stats import CensoredData, weibull_min

from mcpmod import EstimationError, InputError, plan_trial
from mcpmod.cli import main
from mcpmod.trials.planning.pilot import fit_pilot
from mcpmod.trials.planning.planner import Search
from mcpmod.trials.reader.subjects import ReadingOptions, read_subjects
from mcpmod.trials.settings.planning import read_assumptions

DESIGN = {
    "doses": [0, 1, 4],
    "sigma": 0.5,
    "control_median": 10,
    "censoring": {"time": 25},
    "max_effect": {"hazard_ratio": 8},
    "candidates": [{"shape": "linear"}],
}


def controls(n, seed=0, end=np.inf):
    death = 10 * (np.random.default_rng(seed).exponential(size=n) / np.log(2)) ** 0.5
    return pd.DataFrame({"time": np.minimum(death, end), "event": (death <= end).astype(int)})


def pilot_of(frame):
    return fit_pilot(read_subjects(frame, ReadingOptions(fewest_doses=1)))


@pytest.fixture(scope="module", autouse=True)
def few_trials_for_the_med():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("mcpmod.trials.planning.power._MED_TRIALS", 40)
        yield


@pytest.fixture(scope="module")
def plan():
    return plan_trial(DESIGN, cores=1)


@pytest.mark.slow
def test_the_sample_size_reaches_the_target_and_the_one_below_does_not(plan):
    result = plan.to_dict()
    assert result["below"]["overall_power"] < 0.8 <= plan.power["linear"]
    assert (result["below"]["n_per_dose"], plan.subjects) == (
        plan.n_per_dose - 1,
        3 * plan.n_per_dose,
    )
    assert max(result["overall_power_error"], result["below"]["overall_power_error"]) <= 0.005
    assert plan.size == pytest.approx(0.05, abs=3.5 * result["size_error"])


@pytest.mark.slow
def test_events_and_empty_arms_have_their_exact_values(plan):
    died = 1 - 0.5 ** (2.5**2 / 8 ** np.array([0, 1 / 4, 1]))
    scenario = plan.to_dict()["scenarios"]["linear"]
    assert scenario["events_by_arm"] == pytest.approx(plan.n_per_dose * died, abs=0.04)
    some_empty = 1 - np.prod(1 - (1 - died) ** plan.n_per_dose)
    assert scenario["arm_without_events"] == pytest.approx(some_empty, abs=0.005)
    assert scenario["med"]["true"] == pytest.approx(4 / 3)
    low, high = scenario["med"]["interval"]
    assert low < 4 / 3 < (high or math.inf)


@pytest.mark.slow
def test_larger_sigma_or_smaller_effect_needs_more_subjects_also_for_a_hazard_ratio(plan):
    for variation in plan.to_dict()["variations"].values():
        assert (
            variation["n_per_dose"] > plan.n_per_dose and variation["power"] < plan.power["linear"]
        )


@pytest.mark.slow
def test_the_command_gives_the_same_plan_on_three_threads(plan, tmp_path, capsys):
    (tmp_path / "d.yaml").write_text(yaml.safe_dump(DESIGN))
    assert main(["plan", str(tmp_path / "d.yaml"), "--json", "--cores", "3"]) == 0
    assert json.loads(capsys.readouterr().out) == plan.to_dict()


@pytest.mark.slow
def test_the_text_opens_with_the_sample_size_and_ends_with_the_protocol(plan):
    assert str(plan).splitlines()[1].startswith(f"{plan.n_per_dose} per dose, {plan.subjects} ")
    assert " ".join(str(plan).split()).endswith(plan.protocol)
    for fact in ("will end at time 25", "hazard ratio 0.125", f"{plan.power['linear']:.1%}"):
        assert fact in plan.protocol


@pytest.mark.slow
def test_the_manual_names_every_key_of_the_json(plan):
    page, result = (ROOT / "docs/plan.md").read_text(encoding="utf-8"), plan.to_dict()
    keys = [*result, *result["scenarios"]["linear"], *result["variations"]]
    assert [key for key in keys if f"`{key}`" not in page] == []


@pytest.mark.slow
def test_a_given_n_with_unequal_arms_a_harmful_dose_and_the_mean_power():
    weak = {"candidate": "linear", "max_effect": {"hazard_ratio": 3}}
    scenarios = {"none": {"shape": "constant"}, "strong": {"candidate": "linear"}, "weak": weak}
    more = {"allocation": [2, 1, 1], "direction": "decreasing", "power_over": "mean"}
    plan = plan_trial(DESIGN | more | {"scenarios": scenarios}, n_per_dose=4)
    result = plan.to_dict()
    assert [arm["subjects"] for arm in result["arms"]] == [8, 4, 4] and result["below"] is None
    assert (
        list(plan.power) == ["strong", "weak"] and plan.power["strong"] > plan.power["weak"] > 0.2
    )
    assert result["overall_power"] == pytest.approx(np.mean(list(plan.power.values())))
    assert "in the scenario weak, a time ratio of 0.577" in plan.protocol
    assert "shorter survival" in plan.protocol and "below the target of 80%" in plan.protocol


def test_a_trial_too_small_for_any_signal_has_no_power():
    plan = plan_trial(DESIGN | {"doses": [0, 1], "censoring": 0}, n_per_dose=2)
    assert plan.power == {"linear": 0} and "only 6 ways" in plan.notes[0]


@pytest.mark.parametrize("needed", [2, 3, 17, 260, 400, 401])
@pytest.mark.parametrize("exponent", [0.05, 0.5, 2])  # 0.5 is what the search expects
def test_the_search_finds_the_smallest_sample_size_in_few_looks(needed, exponent):
    normal, looks = NormalDist(), []

    def power_at(n):
        looks.append(n)
        return normal.cdf((n / (needed - 0.5)) ** exponent * 2.486475 - 1.644854)

    result = Search(range(2, 401), 0.8, 0.05).smallest(power_at, 10)
    assert result == (needed if needed <= 400 else None)
    assert len(set(looks)) == len(looks) <= (6 if exponent == 0.5 else 24)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"sigma": None}, "sigma is missing. Give control_sd"),
        ({"censoring": None}, "censoring is missing. Give the rule"),
        ({"max_effect": None}, "max_effect is missing. Give the effect on one named scale"),
        ({"doses": None}, "doses is missing. Give the doses"),
        ({"doses": [4, 1, 0]}, "increasing order"),
        ({"censoring": [0.1, 0.5]}, "A trial has one rule"),
        ({"censoring": {"events": 5000}}, "at most 2,000 subjects"),
        ({"censoring": {"accrual": 5, "time": 4}}, "later than accrual"),
        ({"allocation": [1, 1]}, "one number per dose"),
        ({"target_power": 80}, "such as 0.8 for 80%"),
        ({"target_power": 0.3, "alpha": 0.4}, "larger than alpha"),
        ({"power_over": "best"}, "worst, mean"),
        ({"target_pwer": 0.9}, "Did you mean 'target_power'"),
        ({"scenarios": {"none": {"shape": "constant"}}}, "all flat"),
        ({"delta": {"hazard_ratio": 9}}, "never reaches delta"),
        ({"candidates": [{"shape": "emux"}]}, "Did you mean 'emax'"),
        pytest.param(
            {"max_effect": {"time_ratio": 1.01}},
            "No sample size up to the limit of 666 per dose",
            marks=pytest.mark.slow,
        ),
        ({"censoring": {"time": 0.01}}, "follow the subjects for longer"),
    ],
)
def test_a_design_that_cannot_be_planned_gets_its_fix(change, message):
    with pytest.raises(InputError, match=re.escape(message)):
        plan_trial(DESIGN | change)


@pytest.mark.parametrize("argument", [{"n_per_dose": 1}, {"n_per_dose": 2.5}, {"seed": -1}])
def test_a_bad_argument_is_refused(argument):
    with pytest.raises(InputError, match="must be a whole number"):
        plan_trial(DESIGN, **argument)


def test_the_keys_of_a_study_are_allowed_and_accounted_for():
    study = {"n_per_dose": [5, 10], "replicates": 100, "strategies": ["MLE", "Firth"]}
    weak = {"max_effect": {"hazard_ratio": 1.5}, "censoring": [{"events": 20}]}
    assumed = read_assumptions(DESIGN | study | weak)
    assert assumed.study.procedure.strategies == ("Firth",)
    assert assumed.sizes == range(7, 667) and not assumed.has_med
    for word, note in zip(["n_per_dose, replicates", "Firth", "delta"], assumed.notes, strict=True):
        assert word in note


def test_a_large_pilot_of_controls_agrees_with_scipy():
    frame = controls(400, end=14)
    data = CensoredData.right_censored(frame.time, frame.event == 0)
    shape, _, scale = weibull_min.fit(data, floc=0)
    pilot = pilot_of(frame)
    assert pilot.sigma == pytest.approx(1 / shape, rel=0.01)
    assert pilot.control_median == pytest.approx(scale * np.log(2) ** (1 / shape), rel=0.01)


@pytest.mark.slow
def test_the_interval_of_a_small_pilot_covers_sigma():
    pilots = [pilot_of(controls(15, seed, 16)) for seed in range(150)]
    covered = np.mean([each.sigma_interval[0] < 0.5 < each.sigma_interval[1] for each in pilots])
    assert covered == pytest.approx(0.95, abs=0.05)


@pytest.mark.slow
def test_a_pilot_supplies_sigma_and_shows_what_its_uncertainty_does_to_n():
    design = DESIGN | {"sigma": None, "control_median": 99, "censoring": 0}
    result = plan_trial(design, pilot=controls(20)).to_dict()
    assert result["design"]["sigma"] == result["pilot"]["sigma"]
    assert result["design"]["control_median"] == result["pilot"]["control_median"]
    lower, upper = (result["variations"][f"pilot_sigma_{end}"] for end in ("lower", "upper"))
    assert lower["n_per_dose"] < result["n_per_dose"] < upper["n_per_dose"]
    assert "The pilot replaces the design's control_median." in result["notes"]


def test_a_pilot_that_cannot_serve_says_why():
    with pytest.raises(InputError, match="lowest dose is 50, but the control is 0"):
        plan_trial(DESIGN | {"control_median": None}, pilot=controls(20).assign(dose=50))
    with pytest.raises(EstimationError, match="The pilot gives no estimate of sigma"):
        plan_trial(DESIGN, pilot=pd.DataFrame({"time": [5, 5, 5], "event": [1, 1, 1]}))


@pytest.mark.slow
def test_in_a_notebook_a_plan_is_tables_and_can_be_pickled():
    design = DESIGN | {"time_unit": "days"}
    plan = plan_trial(design | {"at": 20}, n_per_dose=4)
    page = ElementTree.fromstring(plan._repr_html_())
    assert [cell.text for cell in page.find("table/tbody").iterfind("tr/td[1]")] == [
        "linear",
        "flat",
    ]
    again = pickle.loads(pickle.dumps(plan))
    assert (str(again), again.to_dict()) == (str(plan), plan.to_dict())
    assert again.allocation_list(1).equals(plan.allocation_list(1))
