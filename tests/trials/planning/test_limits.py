"""A plan says what its trial cannot show, and `analyze` agrees."""

import numpy as np
import pytest
from plan_promise import BASE, CAGES, END, SEXES, filled

from mcpmod import InputError, analyze_trial, plan_trial

pytestmark = pytest.mark.usefixtures("rough_plans")

QUICK = {"permutations": 1999, "draws": 100}


def notes_by_code(plan):
    return {getattr(note, "code", None): note for note in plan.notes}


@pytest.mark.parametrize(
    ("doses", "n", "words"),
    [
        ([0, 100], 10, ["in only 6 ways", "at least 3 cages per dose (--n-per-dose 15)"]),
        ([0, 10, 30, 100], 5, ["with one to each dose", "at least 2 cages per dose"]),
    ],
)
def test_too_few_cages_have_no_power_a_reason_and_the_number_that_it_takes(doses, n, words):
    design = BASE | CAGES | {"doses": doses, "max_effect": {"time_ratio": 2}}
    plan = plan_trial(design, n_per_dose=n)
    warning = notes_by_code(plan)["no_signal"]
    assert plan.power == {"truth": 0} and plan.size == 0
    assert all(each in warning for each in words) and words[0] in plan.protocol
    assert warning.endswith(f"(--n-per-dose {plan_trial(design).n_per_dose}).")
    assert str(plan).splitlines()[1].startswith("Warning")


def test_tanks_with_hardly_any_deaths_give_no_numpy_warning(recwarn):
    design = BASE | CAGES | {"control_median": 100, "censoring": {"time": 4}, "inspect_every": 1}
    design |= {"direction": "decreasing", "cage_size": 10, "covariates": ["weight"]}
    plan = plan_trial(design | {"allocation": [2, 1, 1, 1]}, n_per_dose=10)
    assert plan.power["truth"] < 0.3 and not recwarn


@pytest.mark.parametrize(
    ("change", "n", "smallest_p", "enough"),
    [
        (END, 2, [1 / 6] * 3, 3),
        (END | {"allocation": [1, 1, 1, 3]}, 2, [1 / 6, 1 / 6, 1 / 28], 3),
        (CAGES, 10, [1 / 6] * 3, 15),
        (CAGES | SEXES, 10, [1 / 4] * 3, 20),
        (END | {"litter_sd": 0.2}, 4, [1 / 16] * 3, 5),
    ],
)
def test_comparisons_that_cannot_reach_alpha_are_those_of_analyze(change, n, smallest_p, enough):
    design = BASE | change
    plan = plan_trial(design, n_per_dose=n)
    warning = notes_by_code(plan)["no_comparison"]
    assert f"at least {smallest_p[0]:.2g}." in warning and "cannot be significant" in plan.protocol
    assert warning.startswith("No comparison") == (min(smallest_p) > 0.05)
    assert f"{enough} subjects" in warning or f"--n-per-dose {enough})" in warning
    assert "no_comparison" not in notes_by_code(plan_trial(design, n_per_dose=enough))

    allocation = plan.allocation_list(1)
    time = (1 + allocation.dose) * np.random.default_rng(0).uniform(1, 1.3, len(allocation))
    analysis = analyze_trial(allocation.assign(time=time, event=1), design, **QUICK)
    assert analysis.comparisons.p.tolist() == pytest.approx(smallest_p, abs=0.01)


@pytest.mark.parametrize(
    ("at", "code"),
    [(14, None), (17, None), (20, None), (15, "at_between_inspections"), (25, "at_after_end")],
)
def test_a_time_that_analyze_will_refuse_is_told_beforehand(at, code):
    design = BASE | {"censoring": {"time": 20}, "inspect_every": [3, 4], "at": at}
    plan = plan_trial(design, n_per_dose=8)
    assert set(notes_by_code(plan)) - {None} == {code} - {None}
    trial, days = filled(plan.allocation_list(1)), np.array([3, 7, 10, 14, 17, 20])
    trial["time"] = days[np.searchsorted(days, trial.time)]
    if code is None:
        assert analyze_trial(trial, design, permutations=19, draws=100).survival_at.time == at
    else:
        with pytest.raises(InputError, match="Survival is wanted"):
            analyze_trial(trial, design)
