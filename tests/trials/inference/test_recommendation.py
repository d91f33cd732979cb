"""The recommended conclusion: its combined test, its model, its MED, and the comparisons."""

import json
from functools import partial
from itertools import permutations

import numpy as np
import pandas as pd
import pytest
from helpers import ROOT
from numpy.testing import assert_allclose
from scipy import optimize, stats
from shown_trials import codes, weibull_trial

from mcpmod import InputError, analyze_trial
from mcpmod.cli import main
from mcpmod.methods.survival.effect import Effect
from mcpmod.methods.survival.families import FAMILIES
from mcpmod.trials.inference.dose_response import isotonic, unimodal
from mcpmod.trials.inference.p_values import Permutations, Statistic

ONE_SURVIVOR = ROOT / "tests/data/cases/one_survivor.csv"


trial = partial(weibull_trial, end=60)


def analyze(frame, design=None, **options):
    return analyze_trial(frame, design, **{"permutations": 999, "draws": 100} | options)


def test_one_survivor_no_longer_hides_a_clear_effect():
    analysis = analyze(pd.read_csv(ONE_SURVIVOR))
    conclusion = analysis.conclusion
    assert (conclusion.test, conclusion.model) == ("combined", "loglogistic")
    assert conclusion.p < 0.02 and (conclusion.estimates.time_ratio[1:] > 1.2).all()
    assert analysis.fits["Firth"].conclusion.p > 0.4
    assert analysis.kaplan_meier["median"].tolist() == [22, 28.5, 33, 35]
    assert codes(analysis)[0] == "long_term_survivors"


def test_the_weibull_test_and_model_give_the_lead_strategys_analysis(capsys):
    assert (
        main(["analyze", str(ONE_SURVIVOR), "--test", "weibull", "--model", "weibull", "--json"])
        == 0
    )
    values = json.loads(capsys.readouterr().out)
    conclusion, firth = values["conclusion"], values["strategies"]["Firth"]
    assert (conclusion["test"], conclusion["model"]) == ("weibull", "weibull")
    assert conclusion["candidates"] == firth["conclusion"]["candidates"]
    assert conclusion["estimates"] == firth["estimates"]


def test_without_censoring_the_rank_test_of_two_arms_is_wilcoxons():
    frame = trial([0, 0.25], n=7, end=np.inf, doses=[0, 1], seed=3)
    expected = stats.mannwhitneyu(frame.time[7:], frame.time[:7], alternative="greater").pvalue
    analysis = analyze(frame, {"test": "rank"}, permutations=100_000)
    assert analysis.conclusion.p == pytest.approx(expected, abs=0.003)
    assert analysis.comparisons.p.item() == pytest.approx(expected, abs=0.003)


@pytest.mark.parametrize("test", ["combined", "weibull", "rank"])
def test_over_all_assignments_a_p_value_is_at_most_alpha_that_often(test):
    rng = np.random.default_rng(0)
    weibull = rng.normal(size=(120, 3))
    rank = np.round(weibull + rng.normal(size=weibull.shape))  # with ties
    p = []
    for observed in range(120):
        both = (Statistic(t[observed], np.delete(t.max(axis=1), observed)) for t in (weibull, rank))
        p.append(Permutations(*both, 120, True).p(test).min())
    for alpha in 0.05, 0.1, 0.25:
        assert np.mean(np.array(p) <= alpha) <= alpha
    if test == "combined":
        assert np.mean(np.array(p) <= 0.25) > 0.2


def test_the_med_does_not_depend_on_monotone_candidates():
    frame, meds = trial([0, 0.1, 0.4, 0.6], n=20), set()
    for candidate in {"shape": "linear"}, {"shape": "emax", "ed50": 3}:
        conclusion = analyze(frame, {"candidates": [candidate]}).conclusion
        meds.add((conclusion.med, conclusion.med_interval))
    assert len(meds) == 1


def test_a_threshold_curve_gets_its_med_and_a_band_that_agrees():
    analysis = analyze(trial([0, 0, 0, -0.83], n=200), {"direction": "decreasing"})
    conclusion, true_med = analysis.conclusion, 30 + 70 * 0.3 * np.log(2) / 0.83
    low, high = conclusion.med_interval
    assert 30 < low < true_med < high and conclusion.med == pytest.approx(true_med, abs=8)
    assert "med_below_lowest_dose" not in codes(analysis)
    curve = np.log(conclusion.curve)
    for column, dose in ("upper", low), ("hazard_ratio", conclusion.med), ("lower", high):
        assert np.interp(dose, curve.index, curve[column]) == pytest.approx(np.log(2))
    firth = analysis.fits["Firth"]
    for interval in firth.med_interval, firth.conclusion.med_interval:
        assert interval[0] < true_med < interval[1]


def test_a_curve_that_falls_again_keeps_its_med():
    conclusion = analyze(trial([0, 0.1, 0.7, 0.1], n=60, end=90)).conclusion
    assert conclusion.signal and 10 < conclusion.med < 20
    assert conclusion.med_interval[1] <= 30


@pytest.mark.parametrize("seed", range(5))
def test_isotonic_regression_is_scipys_and_unimodal_regression_is_the_best(seed):
    values, weights = np.random.default_rng(seed).uniform(0.1, 1, (2, 5))
    assert_allclose(
        isotonic(values, weights), optimize.isotonic_regression(values, weights=weights).x
    )

    def loss(fitted):
        return weights @ (values - fitted) ** 2

    orders = [np.array(order) for order in permutations(range(5))]
    orders = [
        order for order in orders if np.all(np.diff(np.sign(np.diff(np.argsort(order)))) <= 0)
    ]
    best = min(loss(isotonic(values[o], weights[o])[np.argsort(o)]) for o in orders)
    assert loss(unimodal(values, weights)) == pytest.approx(best)


@pytest.mark.parametrize(("sign", "survival"), [(1, 0.5**0.5), (-1, 0.25)])
@pytest.mark.parametrize("name", FAMILIES)
def test_a_hazard_ratio_changes_survival_at_the_median_alike_in_every_family(name, sign, survival):
    family = FAMILIES[name]
    shift = sign * Effect("hazard_ratio", 2).in_family(family, 0.4, sign) / 0.4
    assert np.exp(family.log_survival(np.array(family.median - shift))[0]) == pytest.approx(
        survival
    )


@pytest.mark.parametrize("feature", ["covariates", "block", "cluster", "last_seen", "dropout"])
def test_a_survivor_does_not_hide_the_effect_in_a_trial_as_it_is_run(feature):
    frame = trial([0, 0.25, 0.35, 0.45], n=16, sigma=0.15, end=91, seed=1)
    frame.loc[0, ["time", "event"]] = 91, False
    design, columns = {}, {}
    if feature == "covariates":
        frame["weight"], design["covariates"] = np.arange(64) % 5, ["weight"]
    elif feature == "dropout":
        frame.loc[[50, 55, 60], ["time", "event"]] = 20, False
    else:
        columns[feature] = "extra"
        frame["extra"] = np.arange(64) % 4 if feature == "block" else np.arange(64) // 2
    if feature == "last_seen":
        frame["time"] = np.ceil(frame.time / 7) * 7
        frame["extra"] = frame.time - 7 * frame.event
    analysis = analyze(frame, design, columns=columns)
    conclusion = analysis.conclusion
    assert conclusion.p < 0.01 and conclusion.model != "weibull"
    highest = conclusion.estimates.iloc[-1]
    assert 1 < highest.time_ratio_lower < np.exp(0.45) < highest.time_ratio_upper
    assert "long_term_survivors" in codes(analysis)


@pytest.mark.parametrize("heading", ["experiment", "Exp. no", "batch", "run"])
def test_pooled_experiments_get_a_warning_and_no_note(heading):
    first, second = trial([0, 0], doses=[0, 10]), trial([0.5] * 3, doses=[0, 30, 100], seed=1)
    frame = pd.concat([first.assign(**{heading: "A"}), second.assign(**{heading: "B"})])
    analysis = analyze(frame.reset_index(drop=True))
    assert codes(analysis)[0] == "unused_batch" and heading in analysis.warnings[0].text
    assert "may_be_block" not in [note.code for note in analysis.notes]
    blocked = analyze(frame.reset_index(drop=True), columns={"block": heading})
    assert "unused_batch" not in codes(blocked) and not blocked.conclusion.signal


def test_one_batch_for_each_dose_gets_no_advice_that_would_be_refused():
    frame = trial([0, 0.3, 0.6, 0.9])
    analysis = analyze(frame.assign(replicate=frame.dose.factorize()[0]))
    assert codes(analysis)[0] == "one_batch_per_dose"
    assert "-column" not in analysis.warnings[0].text


def test_replicates_within_doses_are_not_blamed_for_the_effect_of_dose():
    frame = trial([0, 0.3, 0.6, 0.9]).sort_values(["dose", "time"])
    tank = 2 * frame.dose.factorize()[0]
    alike = analyze(frame.assign(replicate=tank + np.tile([0, 1, 1, 0], 10)))
    unlike = analyze(frame.assign(replicate=tank + np.tile(np.repeat([0, 1], 5), 4)))
    assert "unused_batch" not in codes(alike) and "unused_batch" in codes(unlike)


def test_balanced_batches_get_only_a_note():
    frame = trial([0, 0, 0, 0]).assign(batch=[1, 2] * 20)
    frame.loc[frame.batch == 2, "time"] /= 3
    analysis = analyze(frame.assign(event=True))
    assert "unused_batch" not in codes(analysis)
    assert "may_be_block" in [note.code for note in analysis.notes]


@pytest.mark.parametrize(
    ("design", "options", "message"),
    [
        ({"test": "wilcoxon"}, {}, "test is"),
        ({"model": "log-logistic"}, {}, "Did you mean 'loglogistic'"),
        ({"test": "rank"}, {"permutations": 0}, "needs permutations"),
        ({"model": "lognormal", "sigma_estimator": "known", "sigma": 1}, {}, "known sigma"),
    ],
)
def test_a_choice_that_cannot_work_is_refused(design, options, message):
    with pytest.raises(InputError, match=message):
        analyze(trial([0, 0, 0, 0]), design, **options)
