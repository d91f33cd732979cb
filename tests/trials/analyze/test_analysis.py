"""`analyze_trial` on made-up trials with the features of real ones."""

import dataclasses
import json
import pickle
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from helpers import CANDIDATES, DELTA, STRATEGIES, one_hot, r_values
from numpy.testing import assert_allclose
from scipy import stats

from mcpmod import EstimationError, InputError, analyze_trial, fit_weibull, mcp_mod

LINE = {"candidates": [{"shape": "linear"}], "delta": {"log_time": 0.2}}


def make_trial(slope, limit=np.inf, n=15, seed=0):
    rng = np.random.default_rng(seed)
    dose = np.repeat([0, 37, 75, 150], n)
    time = np.exp(3 + slope * dose / 150) * rng.exponential(size=len(dose)) ** 0.3
    return pd.DataFrame({"dose": dose, "time": np.minimum(time, limit), "event": time <= limit})


def test_it_gives_the_values_of_r():
    case = next(case for case in r_values("dose_trials") if case["Firth"]["selected"] == "emax")
    frame = pd.DataFrame({key: case[key] for key in ("dose", "time", "event")}).astype(
        {"dose": str}
    )
    design = {"candidates": CANDIDATES, "delta": {"log_time": DELTA}}
    analysis = analyze_trial(frame, design, strategies=STRATEGIES, permutations=0)
    for name, fit in analysis.fits.items():
        mu, cov = np.array(case[name]["mu"]), np.array(case[name]["cov"])
        assert_allclose(fit.mcp_mod.table.t, list(case[name]["t"].values()), atol=1e-6)
        assert fit.mcp_mod.med == pytest.approx(
            case[name]["med"][case[name]["selected"]], rel=0.005
        )
        assert_allclose(fit.estimates.se, np.sqrt(np.diag(cov)), atol=1e-6)
        assert fit.estimates.time_ratio.iloc[-1] == pytest.approx(np.exp(mu[4] - mu[0]), rel=1e-5)


def test_the_permutation_p_value_approaches_full_enumeration():
    time, dose = np.array([2.1, 3.3, 4.0, 6.5, 3.9, 5.2, 7.7, 9.0]), np.repeat([0, 1], 4)
    limit = np.array([9, 4, 8, 6.5, 9, 6, 8, 9.0])
    event = time < limit

    def statistic(treated):
        fit = fit_weibull(one_hot(np.isin(range(8), treated)), time, event, censor_time=limit)
        return mcp_mod([0, 1], fit.coef, fit.cov, LINE["candidates"]).table.t.max()

    t = np.array([statistic(treated) for treated in combinations(range(8), 4)])
    exact = np.mean(t >= t[-1] - 1e-9)
    frame = pd.DataFrame({"dose": dose, "time": time, "event": event, "censor_time": limit})
    first, again, other = (
        analyze_trial(frame, LINE, permutations=40_000, seed=seed).fits["Firth"]
        for seed in (1, 1, 2)
    )
    assert first.permutation_p == pytest.approx(exact, abs=3 * np.sqrt(exact / 40_000))
    assert first.permutation_p == again.permutation_p != other.permutation_p


def test_the_med_interval_holds_that_of_a_line_which_fits():
    fit = analyze_trial(make_trial(1), LINE, permutations=0).fits["Firth"]
    t, reach = fit.mcp_mod.table.t.iloc[0], stats.t.ppf(0.975, fit.degrees_of_freedom)
    lower, upper = (fit.mcp_mod.med * t / (t + z) for z in (reach, -reach))
    assert fit.med_interval[0] < lower < upper < fit.med_interval[1] < np.inf


@pytest.mark.slow
def test_a_harmful_dose_needs_its_direction_and_a_far_dose_is_flagged(tmp_path):
    trial = make_trial(-0.6)
    wrong_way = analyze_trial(trial, LINE, permutations=99)
    assert wrong_way.fits["Firth"].mcp_mod.med is None
    assert wrong_way.warnings[0].code == "other_direction"
    far = analyze_trial(
        trial, LINE | {"direction": "decreasing", "delta": {"log_time": 2}}, permutations=99
    )
    assert far.fits["Firth"].past_top_dose and far.conclusion.med_place == "past"
    assert far.fits["Firth"].permutation_p == 0.01
    for index, analysis in enumerate([wrong_way, far]):
        analysis.plot(tmp_path / f"{index}.svg")
    assert "No dose-response signal" in (tmp_path / "0.svg").read_text()


def test_arms_without_events():
    trial = make_trial(2.5, limit=30)
    analysis = analyze_trial(trial, strategies=STRATEGIES, permutations=99)
    assert list(analysis.fits) == ["MLE", "Firth"]
    assert "no events at doses 75 and 150" in analysis.failures["BCE"]
    assert [note.code for note in analysis.notes] == ["arms_without_weight"]
    plain = json.loads(json.dumps(analysis.to_dict(), allow_nan=False))
    assert plain["strategies"]["MLE"]["estimates"][3]["time_ratio"] is None
    with pytest.raises(EstimationError, match="BCE cannot analyse"):
        analyze_trial(trial, strategies=["BCE"])


def test_the_output_says_where_the_limit_comes_from():
    def source(frame, **options):
        return tuple(
            analyze_trial(frame, LINE, permutations=0, **options).to_dict()["censoring"].values()
        )

    trial, ends = make_trial(0.5, limit=25), np.linspace(15, 45, 60)
    assert source(trial) == ("data", "follow-up ends at 25")
    assert source(trial, censor_time=30) == ("option", "follow-up ends at 30")
    assert source(make_trial(0.5)) == ("data", "follow-up has no time limit")
    assert source(make_trial(0.5, ends).assign(censor_time=ends)) == (
        "column",
        "follow-up ends at 15 to 45, by subject",
    )
    assert "Kaplan–Meier" in source(make_trial(0.5, ends))[1]
    stopped = make_trial(0.5, limit=np.sort(make_trial(0.5).time)[39])
    assert "stops at event 40" in source(stopped, stop_after=40)[1]
    with pytest.raises(InputError, match="cannot have stopped"):
        source(stopped, stop_after=30)


@pytest.mark.parametrize(
    ("design", "message"),
    [
        ({"detla": {"log_time": 1}}, "Did you mean 'delta'"),
        ({"doses": [0, 37, 75]}, "the data have"),
        ({"sigma_estimator": "known"}, "sigma is missing"),
    ],
)
def test_a_bad_design_is_refused(design, message):
    with pytest.raises(InputError, match=message):
        analyze_trial(make_trial(1), design)


def test_the_first_screen_needs_no_fit_of_a_candidate(monkeypatch):
    """Their code takes most of the time of a first run to compile."""
    with monkeypatch.context() as without:
        without.setattr("mcpmod.kernels.dose.fitting._fit_wanted", None)
        without.setattr("mcpmod.kernels.dose.maxt._integrate", None)
        analysis = analyze_trial(make_trial(1.0), LINE, permutations=99)
        assert analysis.conclusion.signal and analysis.summary()
    for each in pickle.loads(pickle.dumps(analysis)), analysis:
        assert dataclasses.asdict(each.conclusion)["selected"] == "linear"
        assert each.fits["Firth"].mcp_mod.selected == "linear"
        assert each.fits is each.fits
