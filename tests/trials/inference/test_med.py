"""The MED where controls rarely die, and its agreement with the table by dose."""

import numpy as np
import pytest
from shown_trials import analyse, case, weibull_trial

HARM = {"direction": "decreasing"}
DOSES = np.array([0, 1, 2.2, 4.6, 10, 22])


def toxicity(seed, n=40, control=0.04):
    """A cumulative hazard of control + (dose/6)^2.5 at the end of follow-up."""
    effects = -0.5 * np.log(control + (DOSES / 6) ** 2.5)
    return weibull_trial(effects, n, sigma=0.5, end=24, seed=seed, doses=DOSES)


@pytest.mark.slow
def test_it_covers_the_med_of_an_ordinary_toxicity_curve():
    true_med = 6 * 0.04**0.4
    found = [analyse(toxicity(seed), HARM, permutations=0).conclusion for seed in range(50)]
    covered = [low <= true_med <= high for low, high in (each.med_interval for each in found)]
    assert sum(covered) >= 45  # release 0.3.0 covered it in about 39
    assert np.median([each.med or 0 for each in found]) == pytest.approx(true_med, rel=0.3)


def test_a_control_without_events_leaves_the_med_at_most_the_first_dose_that_is_beyond_it():
    frame = case("control_without_events")
    conclusion = analyse(frame, HARM, columns={"last_seen": "last_seen"}).conclusion
    assert conclusion.estimates.hazard_ratio_lower[0.0001] > 2
    assert conclusion.med_interval == (0, 0.0001)


@pytest.mark.parametrize("seed", range(12))
def test_its_limits_agree_with_the_table(seed):
    rng = np.random.default_rng(seed)
    effects = np.append(0, np.sort(rng.uniform(0, 0.6, 3) ** 2) * 3)
    frame = toxicity(seed) if seed % 3 == 0 else weibull_trial(-effects, n=40, end=30, seed=seed)
    design = HARM | {"model": "weibull"} | ({"delta": {"time_ratio": 0.7}} if seed % 2 else {})
    conclusion = analyse(frame, design, permutations=0).conclusion
    table, (low, high) = conclusion.estimates.iloc[1:], conclusion.med_interval
    beyond = table.time_ratio_upper < 0.7 if seed % 2 else table.hazard_ratio_lower > 2
    short = table.time_ratio_lower > 0.7 if seed % 2 else table.hazard_ratio_upper < 2
    assert (high <= table.index[beyond]).all() and (low >= table.index[short]).all()
    assert low <= (conclusion.med or low) <= high


@pytest.mark.parametrize(("n", "control", "med"), [(40, 1.0, 5.90235), (100, 0.15, 2.89855)])
def test_with_many_events_in_every_arm_the_estimate_is_that_of_release_0_3_0(n, control, med):
    analysis = analyse(toxicity(0, n, control), HARM, permutations=0)
    assert analysis.arms.events.min() >= 10
    assert analysis.conclusion.med == pytest.approx(med, rel=1e-4)
