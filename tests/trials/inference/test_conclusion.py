"""The conclusion about a real trial, its intervals and its warnings."""

import json
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from helpers import CANDIDATES, ROOT, one_hot
from numpy.testing import assert_allclose
from scipy import stats
from shown_trials import codes

from mcpmod import analyze_trial, fit_weibull, mcp_mod, replay_trial
from mcpmod.cli import main
from mcpmod.methods.survival.trials import arm_limits
from mcpmod.trials.inference.completion import Completion
from mcpmod.trials.inference.follow_up import equal_follow_up, settle_follow_up

CASES = ROOT / "tests/data/cases"
DOSES = [0, 25, 50, 100]


def make_trial(means=(0, 0, 0, 0), n=20, end=np.inf, sigma=0.5, doses=DOSES, seed=0):
    rng = np.random.default_rng(seed)
    mean, end, sigma = (np.repeat(np.broadcast_to(v, len(doses)), n) for v in (means, end, sigma))
    time = np.exp(mean) * rng.exponential(size=len(mean)) ** sigma
    columns = {"time": np.minimum(time, end), "event": time <= end}
    return pd.DataFrame({"dose": np.repeat(doses, n)} | columns)


def analyze(frame, design=None, **options):
    return analyze_trial(frame, design, **({"permutations": 199, "draws": 200} | options))


def test_each_candidate_gets_the_p_value_of_full_enumeration():
    time = np.array([2.1, 3.3, 4.0, 6.5, 3.9, 5.2, 7.7])
    shapes = [{"shape": "linear"}, {"shape": "emax", "ed50": 0.2}]

    def statistics(arm):
        fit = fit_weibull(one_hot(arm), time, np.ones(7), sigma=0.4)
        cov, effects = np.diag(fit.cov), np.array([[0, 1, 2], [0, 1 / 1.2, 2 / 2.2]])
        contrasts = (effects - np.average(effects, 1, 1 / cov)[:, None]) / cov
        return contrasts @ fit.coef / np.sqrt(contrasts**2 @ cov)

    largest = [
        statistics(np.isin(range(7), treated) * 1 + np.isin(range(7), top)).max()
        for treated in combinations(range(7), 4)
        for top in combinations(treated, 2)
    ]
    dose = np.array([0, 0, 0, 1, 1, 2, 2])
    exact = [np.mean(np.array(largest) >= t - 1e-9) for t in statistics(dose)]
    design = {"candidates": shapes, "sigma_estimator": "known", "sigma": 0.4}
    frame = pd.DataFrame({"dose": dose, "time": time, "event": 1})
    conclusion = analyze(frame, design, permutations=100_000).fits["Firth"].conclusion
    assert len(largest) == 210 and exact[0] != exact[1] and conclusion.exact
    assert_allclose(conclusion.candidates.p, exact, atol=0.003)


def test_a_p_value_of_exactly_alpha_does_not_turn_on_the_seed():
    frame = pd.DataFrame({"dose": [0, 0, 0, 1, 1, 1], "time": [1, 2, 3, 7, 9, 12], "event": 1})
    for seed in range(4):
        conclusion = analyze_trial(frame, seed=seed, draws=100).fits["Firth"].conclusion
        assert (conclusion.p, conclusion.signal) == (0.05, True)


def test_it_follows_the_permutation_test_and_without_one_the_nominal_test():
    cell = {"scenario": "logistic", "censoring": 0.5, "n_per_dose": 5}
    design = {"candidates": CANDIDATES}
    for number in range(40):
        trial = replay_trial(ROOT / "config.yaml", trial=number, **cell)
        fit = analyze(trial, design).fits["Firth"]
        if fit.conclusion.signal and fit.mcp_mod.selected is None:
            break
    assert fit.mcp_mod.selected is None and fit.conclusion.test == "permutation"
    assert fit.conclusion.candidates.significant[fit.conclusion.selected]
    nominal = analyze(trial, design, permutations=0).fits["Firth"].conclusion
    assert (nominal.test, nominal.signal, nominal.exact) == ("nominal", False, False)
    assert nominal.p == fit.mcp_mod.table.p.min()


def test_follow_up_is_estimated_in_each_arm_by_kaplan_meier():
    rng, sizes = np.random.default_rng(0), np.array([9, 14])
    time, event = rng.integers(1, 8, (1, 23)) * 1.0, rng.random((1, 23)) < 0.5
    limits = arm_limits(np.log(time), event, sizes, np.log(20))
    for arm in (slice(0, 9), slice(9, 23)):
        later = time[0, arm] + 0.1 * ~event[0, arm]  # deaths precede censoring at a tie
        uncertainty = stats.ecdf(stats.CensoredData.right_censored(later, event[0, arm])).sf
        for day in range(1, 9):
            ours = limits.mass[0, arm][np.exp(limits.log_time[0, arm]) > day + 0.5].sum()
            assert ours == pytest.approx(uncertainty.evaluate(day + 0.5))


def test_a_censored_subject_takes_a_later_death_by_kaplan_meier():
    time, event = np.array([1.0, 2, 2, 3, 4, 5]), np.array([1, 0, 1, 0, 1, 0], dtype=bool)
    chances = np.tile((np.arange(600)[:, None] + 0.5) / 600, (1, 6))
    donors = Completion(time[None], event[None], event[None], [6]).donors(
        np.zeros(600, int), chances
    )
    assert (donors[:, event] == [0, 2, 4]).all() and (donors[:, 5] == 6).all()
    assert np.bincount(donors[:, 1]).tolist() == [0, 0, 0, 0, 300, 0, 300]


def test_the_check_of_follow_up_is_the_log_rank_test():
    rng, arm = np.random.default_rng(1), np.repeat([0, 1], 15)
    time, event = rng.exponential(1 + arm), rng.random(30) < 0.5
    groups = [stats.CensoredData.right_censored(time[arm == j], event[arm == j]) for j in (0, 1)]
    p = equal_follow_up(np.log(time), event, arm, settle_follow_up(time, event, None))
    assert p == pytest.approx(stats.logrank(*groups).pvalue)


@pytest.mark.parametrize("planned", [False, True])
def test_an_arm_that_ended_early_keeps_its_follow_up(planned):
    end = [1.5, 1.5, 1.5, 0.5]
    trial = make_trial(n=200, end=end)
    if planned:
        trial["censor_time"] = np.repeat(end, 200)
    analysis = analyze(trial, strategies=["MLE", "Firth"])
    mle, firth = analysis.fits.values()
    assert_allclose(firth.estimates.se, mle.estimates.se, rtol=0.25)  # pooled, it is half
    assert "follow_up_differs" in codes(analysis) and not firth.conclusion.exact
    assert "is exact" not in " ".join(str(analysis).split()).replace("no test is exact", "")


def test_full_protection_places_neither_the_med_nor_the_medians():
    analysis = analyze(pd.read_csv(CASES / "full_protection.csv"))
    fit = analysis.fits["Firth"]
    assert (fit.conclusion.med, fit.conclusion.med_interval) == (None, (0, 1))
    treated = fit.estimates.iloc[1:]
    assert (treated.median_upper == np.inf).all() and (treated.hazard_ratio_lower == 0).all()
    assert (treated.median_lower > 20.99).all() and (treated.hazard_ratio_upper < 1).all()
    assert {"arm_without_events", "med_below_lowest_dose"} <= set(codes(analysis))


def test_the_bound_of_an_arm_without_events_is_poissons():
    """At σ = 1, no event in an exposure of 4 × 10 leaves a mean of at least 40/3.689."""
    frame = pd.concat([make_trial([0, 0], 5, doses=[0, 1]), make_trial([9], 4, 10, doses=[2])])
    design = {"sigma_estimator": "known", "sigma": 1}
    for fit in analyze(frame, design, strategies=["MLE", "Firth"]).fits.values():
        least = 40 / stats.gamma.ppf(0.975, 1) * np.log(2)
        assert fit.estimates.median_lower[2] == pytest.approx(least)


def test_an_med_past_the_top_dose_gets_a_lower_limit_only():
    analysis = analyze(make_trial([0, 0.1, 0.2, 0.4], n=100), {"delta": {"time_ratio": 3}})
    conclusion = analysis.fits["Firth"].conclusion
    assert (conclusion.med, conclusion.med_interval) == (None, (100, np.inf))
    assert "med_past_top_dose" in codes(analysis)


def test_doses_over_five_powers_of_ten():
    trial = pd.read_csv(CASES / "decades.csv")
    assert analyze(trial).fits["Firth"].conclusion.signal
    emax = {"shape": "emax", "ed50": 0.1}
    suited = analyze(trial, {"candidates": [emax]}, strategies=["MLE"])
    assert suited.fits["MLE"].conclusion.med == pytest.approx(0.0499, abs=5e-5)  # DoseFinding's
    stated = {"candidates": [emax | {"bounds": {"ed50": [1, 1500]}}]}
    bounded = analyze(trial, stated, strategies=["MLE"])
    assert bounded.fits["MLE"].conclusion.med == pytest.approx(1.075, abs=5e-4)
    assert "at_bound" in codes(bounded)


@pytest.mark.parametrize("start", [26, 1000])
def test_a_narrow_range_far_from_zero_is_analysed_like_the_same_range_from_zero(start):
    trial = make_trial([0, 0.1, 0.8, 0.9], doses=[0, 3, 6, 12])
    near, far = (analyze(trial.assign(dose=trial.dose + s)) for s in (0, start))
    near_fit, far_fit = near.fits["Firth"].conclusion, far.fits["Firth"].conclusion
    assert_allclose(far_fit.candidates.t, near_fit.candidates.t, atol=1e-8)
    assert far_fit.med == pytest.approx(near_fit.med + start, abs=1e-4)
    estimates = far.fits["Firth"].estimates
    again = mcp_mod(
        estimates.index, estimates.log_scale, np.diag(estimates.se**2), far.design["candidates"]
    )
    assert_allclose(again.table.t, far_fit.candidates.t)


def test_nearly_tied_times_name_the_key_that_helps():
    trial = pd.read_csv(CASES / "nearly_tied.csv")
    (warning,) = analyze(trial).warnings
    assert warning.code == "no_model" and "sigma_estimator: mle" in warning.text
    assert "heavy_ties" in codes(analyze(trial, {"sigma_estimator": "mle"}))


def skewed():
    trial = make_trial(n=100)
    return trial.assign(time=np.random.default_rng(0).lognormal(size=400))


@pytest.mark.parametrize(
    ("code", "trial"),
    [
        ("shape_differs", make_trial(sigma=[0.3, 0.3, 0.3, 0.9])),
        ("poor_weibull_fit", skewed()),
        ("poor_curve_fit", make_trial([0, 1.2, 0.3, 1.2])),
        ("other_pattern", make_trial([0, 0.6, -0.6, 0.2], n=30)),
        ("other_direction", make_trial([0, -0.2, -0.4, -0.8])),
        ("heavy_ties", make_trial([1.5] * 4).assign(time=lambda rows: np.ceil(rows.time))),
        ("few_doses", make_trial([0, 1], doses=[0, 1])),
        ("median_past_follow_up", make_trial([0, 0.3, 0.6, 0.9], end=1.2)),
        ("too_few_subjects", make_trial([0, 3], n=[2, 3], doses=[0, 1])),
    ],
)
def test_each_warning_comes_with_its_cause(code, trial):
    assert code in codes(analyze(trial))


def test_a_sound_trial_gets_no_warning():
    assert analyze(make_trial([0, 0.15, 0.3, 0.6], n=40, end=3)).warnings == []


def test_direction_and_effect_need_no_design_file(tmp_path, capsys):
    trial = make_trial([0, -0.2, -0.4, -0.8])
    trial.to_csv(tmp_path / "t.csv", index=False)
    flags = "--direction decreasing --hazard-ratio 3 --permutations 199 --draws 200 --json"
    assert main(["analyze", str(tmp_path / "t.csv"), *flags.split()]) == 0
    printed = json.loads(capsys.readouterr().out)["strategies"]["Firth"]["conclusion"]
    design = {"direction": "decreasing", "delta": {"hazard_ratio": 3}}
    assert printed["med"] == pytest.approx(analyze(trial, design).fits["Firth"].conclusion.med)


@pytest.mark.parametrize("doses", [[0, 1, 10, 100], [10, 20, 40, 80], [0.2, 1, 2, 5]])
def test_ordinary_doses_keep_dosefindings_bounds(doses):
    top = doses[-1]
    _, emax, exponential, sigmoid = analyze(make_trial(doses=doses)).design["candidates"]
    assert emax == {
        "name": "emax",
        "shape": "emax",
        "ed50": top / 5,
        "bounds": {"ed50": [0.001 * top, 1.5 * top]},
    }
    assert exponential["bounds"] == {"delta": [0.1 * top, 2 * top]}
    assert sigmoid["bounds"]["hill"] == [0.5, 10]


@pytest.mark.parametrize("options", [{"censor_time": np.inf}, {"stop_after": 80}])
@pytest.mark.parametrize("design", [{}, {"covariates": ["weight"]}])
def test_dropouts_from_a_trial_without_a_time_limit(options, design):
    trial = make_trial([0, 0.2, 0.4, 0.8], n=21).assign(weight=np.sin(range(84)))
    trial.loc[[3, 30, 50, 70], "event"] = False
    stated, found = (analyze(trial, design, **own).fits["Firth"] for own in (options, {}))
    assert stated.conclusion.signal and not stated.conclusion.exact
    assert_allclose(stated.estimates.se, found.estimates.se, rtol=0.03)
