"""Covariates, blocks, clusters and inspection times, against R and exact results."""

from itertools import permutations

import numpy as np
import pandas as pd
import pytest
from helpers import STRATEGIES, one_hot, r_values
from numpy.testing import assert_allclose
from shown_trials import codes

from mcpmod import EstimationError, InputError, analyze_trial, fit_weibull

R = r_values("as_run")
TRIAL = pd.DataFrame(R["data"])
DESIGN = {"candidates": [{"shape": "linear"}, {"shape": "emax", "ed50": 2}]}
ADJUSTED = DESIGN | {"covariates": ["weight", "sex"]}
INSPECTED = {"time": "found", "last_seen": "seen"}


def analyze(frame=TRIAL, design=DESIGN, **options):
    return analyze_trial(frame, design, **({"permutations": 99, "draws": 100} | options))


def caged(cages, doses=(0, 1, 3, 10), size=5, cage_sd=0.6, effect=0.0, seed=0):
    rng = np.random.default_rng(seed)
    cage = np.repeat(range(cages * len(doses)), size)
    dose = np.repeat(doses, cages * size)
    mean = effect * dose / max(doses) + rng.normal(scale=cage_sd, size=cage[-1] + 1)[cage]
    time = np.exp(mean) * rng.exponential(size=len(cage)) ** 0.3
    return pd.DataFrame({"dose": dose, "time": time, "event": 1, "cage": cage})


@pytest.mark.parametrize(
    ("name", "design", "columns"),
    [
        ("plain", DESIGN, {}),
        ("covariates", ADJUSTED, {}),
        ("litters", ADJUSTED, {"block": "litter"}),
        ("inspected", DESIGN, INSPECTED),
        ("all", ADJUSTED, INSPECTED | {"block": "litter"}),
    ],
)
def test_mle_equals_survreg_and_dosefinding(name, design, columns):
    r, fit = R[name], analyze(design=design, columns=columns, strategies=["MLE"]).fits["MLE"]
    coef = [*fit.estimates.log_scale, *fit.covariates.coef]
    assert_allclose(coef, r["coef"][: len(coef)], atol=1e-6)
    assert_allclose(fit.estimates.se, r["se"][:4], atol=1e-6)
    assert_allclose([fit.sigma, *fit.mcp_mod.table.t], r["sigma"] + r["t"], atol=1e-6)
    top = fit.estimates.iloc[-1]
    low, middle, high = r["top_hazard_ratio"]
    if columns:  # there we allow for a small sample, and R does not
        assert top.hazard_ratio_lower < low < top.hazard_ratio < high < top.hazard_ratio_upper
    else:
        assert_allclose([top.hazard_ratio_lower, top.hazard_ratio_upper], [low, high], rtol=1e-6)
        assert_allclose(fit.covariates.se, r["se"][4:], atol=1e-6)
    assert top.hazard_ratio == pytest.approx(middle, rel=1e-6)


def test_every_strategy_adjusts_as_fit_weibull_does():
    litters = one_hot(TRIAL.litter)
    extra = [TRIAL.weight - TRIAL.weight.mean(), TRIAL.sex == "M", litters[:, 1:] - litters[:, :1]]
    x = np.column_stack([one_hot(TRIAL.dose), *extra])
    analysis = analyze(design=ADJUSTED, columns={"block": "litter"}, strategies=STRATEGIES)
    assert list(analysis.fits) == STRATEGIES
    for name, fit in analysis.fits.items():
        direct = fit_weibull(x, TRIAL.time, TRIAL.event, strategy=name)
        assert_allclose(
            [*fit.estimates.log_scale, *fit.covariates.coef], direct.coef[:6], atol=1e-6
        )
        assert_allclose(fit.estimates.se, np.sqrt(np.diag(direct.cov))[:4], atol=1e-6)


def test_the_order_of_rows_and_the_unit_of_a_covariate_do_not_matter():
    other = TRIAL.sample(frac=1, random_state=1).assign(weight=lambda rows: 1e3 * rows.weight + 7)
    first, second = (
        analyze(frame, ADJUSTED, columns={"block": "litter"}).fits["Firth"]
        for frame in (TRIAL, other)
    )
    assert_allclose(second.estimates, first.estimates, rtol=1e-6)
    assert_allclose(second.conclusion.candidates.p, first.conclusion.candidates.p)
    assert second.covariates.coef[0] == pytest.approx(first.covariates.coef[0] / 1e3)


def test_permutations_stay_within_blocks():
    """Dose wins in each of five pairs, so the exact p-value is 1/32 however the pairs differ."""
    level = np.repeat([1, 10, 100, 1e3, 1e4], 2)
    time = level * [1, 1.3, 1, 1.5, 1, 1.2, 1, 1.9, 1, 1.4]
    frame = pd.DataFrame({"dose": [0, 1] * 5, "time": time, "event": 1, "pair": level})
    blocked = analyze(frame, None, columns={"block": "pair"}, permutations=30_000)
    assert blocked.fits["Firth"].conclusion.p == 1 / 32
    assert analyze(frame, None).fits["Firth"].conclusion.p > 0.2


@pytest.mark.slow
def test_many_small_litters_work_also_where_some_have_no_events():
    rng, litter = np.random.default_rng(0), np.repeat(range(150), 3)
    dose = np.tile([0, 1, 2], 150)
    time = np.exp(0.2 * dose + rng.normal(size=150)[litter]) * rng.exponential(size=450) ** 0.4
    frame = pd.DataFrame({"dose": dose, "time": np.minimum(time, 2), "event": time < 2})
    analysis = analyze(frame.assign(dam=litter), columns={"block": "dam"}, strategies=STRATEGIES)
    assert (
        list(analysis.fits) == ["MLE", "BCE", "Firth"] and "100 blocks" in analysis.failures["BCE2"]
    )
    assert "blocks_without_weight" in [note.code for note in analysis.notes]
    fit = analysis.fits["Firth"]
    assert "blocks_without_events" in codes(analysis)
    assert fit.conclusion.signal and fit.sigma == pytest.approx(0.4, rel=0.2)
    assert fit.estimates.time_ratio_lower[2] < np.exp(0.4) < fit.estimates.time_ratio_upper[2]


def test_whole_clusters_are_permuted():
    """Cages far apart and in the order of dose: 1 of the 90 assignments is as extreme."""
    frame = caged(2, doses=(0, 1, 2), cage_sd=0)
    frame["time"] *= np.exp(2 * frame.cage)
    design = {"candidates": [{"shape": "linear"}]}
    fit = analyze(frame, design, columns={"cluster": "cage"}, permutations=20_000).fits["Firth"]
    assert len(set(permutations([0, 0, 1, 1, 2, 2]))) == 90
    assert fit.conclusion.p == pytest.approx(1 / 90, abs=0.003)


@pytest.mark.slow
def test_clusters_keep_the_type_i_error_rate_and_widen_the_intervals():
    """The cage effects are normal and additive, unlike those of `validation`."""
    signals, covered = {"alone": [], "caged": []}, {"alone": [], "caged": []}
    for seed in range(40):
        for name, columns in ("alone", {}), ("caged", {"cluster": "cage"}):
            fit = analyze(
                caged(3, seed=seed), {"candidates": [{"shape": "linear"}]}, columns=columns
            )
            top = fit.fits["Firth"].estimates.iloc[-1]
            signals[name].append(fit.fits["Firth"].conclusion.signal)
            covered[name].append(top.time_ratio_lower < 1 < top.time_ratio_upper)
    assert (
        sum(signals["caged"]) <= 6 < sum(signals["alone"])
    )  # 6 is the 99.7% point at a rate of 0.05
    assert sum(covered["alone"]) < 34 <= sum(covered["caged"])


def test_too_few_clusters_are_named():
    few = analyze(caged(2, doses=(0, 1), effect=5), None, columns={"cluster": "cage"})
    assert "too_few_clusters" in codes(few) and not few.fits["Firth"].conclusion.signal
    with pytest.raises(InputError, match="too few clusters in 'cage'"):
        analyze(caged(1), columns={"cluster": "cage"})


def test_cage_numbers_may_start_again_at_each_dose():
    frame = caged(3, effect=2)
    first, again = (
        analyze(rows, columns={"cluster": "cage"})
        for rows in (frame, frame.assign(cage=frame.cage % 3))
    )
    assert first.to_dict()["strategies"] == again.to_dict()["strategies"]
    assert [note.code for note in again.notes] == ["cluster_labels_repeat"]


@pytest.mark.parametrize("seed", range(4))
def test_rounding_does_not_decide_whether_eight_degrees_of_freedom_are_few(seed):
    four, eight = (analyze(caged(n, seed=seed), columns={"cluster": "cage"}) for n in (2, 3))
    assert "few_clusters" in set(codes(four)) - set(codes(eight))


@pytest.mark.parametrize(
    ("change", "columns", "message"),
    [
        ({"weight": TRIAL.dose * 2.0}, {}, "'weight' is confounded with dose"),
        ({"sex": np.where(TRIAL.dose > 2, "M", "F")}, {}, "'sex' is confounded with dose"),
        ({"weight": TRIAL.litter * 1.5}, {"block": "litter"}, "'weight' is confounded with the bl"),
        ({"weight": (TRIAL.sex == "F") * 1.0}, {}, "'sex' is confounded with the covariates"),
        ({"weight": 20.0}, {}, "'weight' is the same for all"),
        ({"weight": TRIAL.weight.mask(TRIAL.index == 3)}, {}, "'weight' is missing"),
        ({"litter": TRIAL.dose}, {"block": "litter"}, "'litter' are confounded with dose"),
        ({}, {"cluster": "litter"}, r"name the column with columns\['block'\]"),
        (
            {"cage": TRIAL.index // 4},
            {"block": "litter", "cluster": "cage"},
            "lie in several blocks",
        ),
    ],
)
def test_what_cannot_be_analysed_is_refused_by_name(change, columns, message):
    with pytest.raises(InputError, match=message):
        analyze(TRIAL.assign(**change), ADJUSTED, columns=columns)


def test_a_level_without_events_is_named_and_has_a_one_sided_limit():
    frame = TRIAL.assign(
        sex=np.where(TRIAL.index.isin(TRIAL.index[TRIAL.event == 0][:2]), "F", "M")
    )
    analysis = analyze(frame, ADJUSTED, strategies=["MLE", "Firth"])
    assert "sex = F" in analysis.failures["MLE"] and "level_without_events" in codes(analysis)
    female = analysis.fits["Firth"].covariates.iloc[-1]
    assert (female.level, female.time_ratio_upper) == ("F", np.inf)


def test_inspection_times_take_mle_and_refuse_the_corrections_by_name():
    analysis = analyze(columns=INSPECTED)
    assert list(analysis.fits) == analysis.design["strategies"] == ["MLE"]
    assert analysis.fits["MLE"].conclusion.exact and "heavy_ties" not in codes(analysis)
    assert "heavy_ties" in codes(analyze(columns={"time": "found"}))
    with pytest.raises(EstimationError, match=r"Firth cannot.*between inspections"):
        analyze(columns=INSPECTED, strategies=["Firth"])


def test_one_sided_arms_still_count_under_inspection():
    """No control dies, and the highest-dose arm is dead by the first day. MLE has neither mean."""
    rows = [(0, 4, 4, 0)] * 10 + [(9, 0, 1, 1)] * 10
    rows += [(3, day - 1, day, 1) for day in (1, 2, 2, 3, 3, 3, 4, 4)] + [(3, 4, 4, 0)] * 2
    frame = pd.DataFrame(rows, columns=["dose", "seen", "found", "event"])
    analysis = analyze(frame, {"direction": "decreasing"}, columns=INSPECTED)
    fit = analysis.fits["MLE"]
    assert fit.conclusion.signal and fit.conclusion.med_interval[0] == 0
    assert {"arm_without_events", "arm_dead_at_first_inspection"} <= set(codes(analysis))
    assert fit.estimates.median_upper[0] == np.inf and fit.estimates.median_lower[0] >= 4
    assert fit.estimates.median_lower[9] == 0 and fit.estimates.median_upper[9] < 1.2
    assert "Conclusion" in str(analysis)


def test_inspections_that_differ_by_arm_make_the_test_approximate():
    rare = (TRIAL.dose == 0) & (TRIAL.event == 1)
    frame = TRIAL.assign(seen=TRIAL.seen.mask(rare & (TRIAL.found == 14), 0))
    analysis = analyze(frame, columns=INSPECTED)
    assert "inspections_differ" in codes(analysis) and not analysis.fits["MLE"].conclusion.exact
