"""The simulation path: against the public functions, and in what it promises of its streams."""

from dataclasses import replace

import numpy as np
import pytest
from helpers import (
    CANDIDATES,
    CONFIG,
    DELTA,
    DOSES,
    STRATEGIES,
    dose_entry,
    find_entry,
    measures,
    one_hot,
)
from numpy.testing import assert_allclose, assert_array_equal

from mcpmod import EstimationError, fit_weibull, mcp_mod, replay_trial
from mcpmod.methods.dose.mcp_step import adjusted_p, significant
from mcpmod.studies.calibration import calibrate
from mcpmod.studies.cell_files import load, save
from mcpmod.studies.chunks import split
from mcpmod.studies.pooled_limit import pooled_limit
from mcpmod.studies.regression.measures import regression_measures
from mcpmod.studies.tally import BIN_EDGES, pool


@pytest.mark.slow
@pytest.mark.parametrize(
    ("scenario", "n", "censoring"),
    [("logistic", 5, 0.5), ("emax", 5, 0.1), ("beta", 15, 0.25), ("exponential", 50, 0.5),
     ("emax", 8, {"event_share": 0.6}), ("beta", 8, {"time": 7, "events": 24})],
)  # fmt: skip
def test_each_trial_equals_the_public_functions(scenario, n, censoring):
    cell = dose_entry(scenario, n, censoring).cells[0]
    (batch,) = cell.trials(0, 20)
    fits = cell.procedure.first_stage.fit(batch)
    decisions = cell.procedure.decide(cell.procedure.contrast(fits))
    x, limits = one_hot(np.repeat(DOSES, n)), np.broadcast_to(batch.limits.log_time, (20, 1))
    for i, s in np.ndindex(20, 5):
        rule = {"censor_time": np.exp(limits[i, 0]), "stop_after": batch.limits.stop_after or None}
        try:
            fit = fit_weibull(
                x, np.exp(batch.log_time[i]), batch.event[i], strategy=STRATEGIES[s], **rule
            )
        except EstimationError:
            assert fits.failure[i, s] or (s == 0 and np.isinf(fits.mean[i, s]).any())
            continue
        assert_allclose(fits.mean[i, s], fit.coef, atol=1e-7)
        result = mcp_mod(DOSES, fit.coef, fit.cov, CANDIDATES, delta=DELTA)
        assert_array_equal(decisions.significant[i, s], result.table.significant)
        assert [*result.table.index, None][decisions.selected[i, s]] == result.selected
        assert_allclose(decisions.med[i, s], np.minimum(result.med or np.nan, 100), rtol=1e-3)


def test_an_arm_without_events_is_the_limit_of_a_huge_variance():
    cell = dose_entry("emax", 5, 0.5).cells[0]
    fits = cell.procedure.first_stage.fit(next(cell.trials(0, 60)))
    contrasts = cell.procedure.contrast(fits)
    empty = np.flatnonzero((fits.events == 0).sum(axis=1) == 1)
    assert (
        len(empty) > 5
        and not fits.failure[empty][:, [0, 4]].any()
        and fits.failure[empty][:, 1:4].all()
    )
    for i in empty:
        cov = np.linalg.inv(fits.precision[i, 0] + np.diag(1e-10 * (fits.events[i] == 0)))
        result = mcp_mod(DOSES, np.nan_to_num(fits.mean[i, 0], posinf=10), cov, CANDIDATES)
        assert_allclose(contrasts.t[5 * i], result.table.t, atol=1e-5)


@pytest.mark.slow
def test_fast_decisions_are_those_of_the_exact_p_values():
    cell = dose_entry("emax", 5, 0.1).cells[0]
    procedure, differing, close = cell.procedure, 0, 0
    for batch in cell.trials(0, 4000):
        contrasts = procedure.contrast(procedure.first_stage.fit(batch))
        fast = significant(contrasts, procedure.effects, 0.05)
        assert not fast[contrasts.t < 2].any() and fast[contrasts.t > 2.15].all()
        for row, m in np.argwhere(np.abs(contrasts.t - 2.07) < 0.02):
            (p,) = adjusted_p(contrasts.projection[row], procedure.effects, contrasts.t[row, [m]])
            differing, close = differing + (fast[row, m] != (p < 0.05)), close + 1
    assert close > 500 and differing < 4000 / 2000


@pytest.mark.parametrize("method", ["known", "jackknife"])
def test_each_regression_equals_fit_weibull(method):
    cell = find_entry(p=7, n=20, censoring=0.5, sigma=1, sigma_method=method).cells[0]
    samples = next(cell.samples(0, 100))
    fits = cell.fit(samples)
    for i, s in np.ndindex(100, 5):
        data = samples.x[i], np.exp(samples.log_time[i]), samples.event[i]
        options = {
            "strategy": STRATEGIES[s],
            "sigma": 1 if method == "known" else method,
            "information": "expected",
        }
        if fits.failure[i, s]:
            with pytest.raises(EstimationError):
                fit_weibull(*data, **options)
        else:
            fit = fit_weibull(*data, **options)
            assert_allclose(fits.coef[i, s], fit.coef, atol=1e-7)
            assert_allclose(fits.cov[i, s], fit.cov, rtol=1e-6, atol=1e-7)


@pytest.mark.parametrize("rule", ["pooled", "fixed"])
def test_an_intercept_is_fitted_last_and_leaves_the_censoring_rate(rule):
    def fitted(intercept):
        mine = {"intercept": intercept, "censoring_rule": rule}
        labels = {"p": 3, "n": 20, "censoring": 0.25, "sigma": 1, "sigma_method": "jackknife"}
        (cell,) = find_entry({"regressions": {"mine": mine}}, {"study": "mine"}, **labels).cells
        return cell, next(cell.samples(0, 2000))

    cell, samples = fitted(5)
    assert cell.coefficients == (-2, 1.5, -1, 5) and (samples.x[..., -1] == 1).all()
    assert 1 - samples.event.mean() == pytest.approx(0.25, abs=0.01)
    coef = cell.fit(samples).coef
    firth = fit_weibull(samples.x[0], np.exp(samples.log_time[0]), samples.event[0])
    assert_allclose(coef[0, STRATEGIES.index("Firth")], firth.coef, atol=1e-7)
    assert np.median(coef[:, -1, -1]) == pytest.approx(5, abs=0.1)
    assert fitted(True)[0].coefficients[-1] == 0 and fitted(False)[0].intercept is None


def test_regression_measures_equal_direct_computation():
    cell = find_entry(p=5, n=20, censoring=0.25, sigma=1).cells[0]
    found = measures(find_entry(p=5, n=20, censoring=0.25, sigma=1), 2345)
    fits = [cell.fit(samples) for samples in cell.samples(0, 2345)]
    coef, cov = (np.concatenate([fit[k][:, 2] for fit in fits]) for k in (0, 1))
    gap, error = np.abs(np.cov(coef.T) - cov.mean(axis=0)), coef - cell.beta
    direct = np.diag(gap).max(), np.linalg.norm(gap), gap.sum()
    assert_allclose([found["BCE", d].estimate for d in ("d1", "d2", "d3")], direct)
    assert_allclose(
        found["BCE", "bias", 2][:2], [error[:, 1].mean(), error[:, 1].std(ddof=1) / 2345**0.5]
    )
    assert found["BCE", "rmse", 5].estimate == pytest.approx(np.sqrt(np.mean(error[:, 4] ** 2)))
    assert found["BCE", "size", 1].estimate == np.mean(
        error[:, 0] ** 2 / cov[:, 0, 0] > 3.841458821
    )
    traces = np.trace(cov, axis1=1, axis2=2)
    assert found["BCE", "largest_covariance_share"].estimate == pytest.approx(
        traces.max() / traces.sum()
    )


def test_second_order_covariance_is_nearer_the_empirical_one_in_a_fixed_design():
    fixed = {"regression": {"covariates": "fixed", "censoring_rule": "fixed"}}
    entry = find_entry(fixed, p=3, n=30, censoring=0.25, sigma=1)
    (cell,) = entry.cells
    assert 1 - next(cell.samples(0, 1000)).event.mean() == pytest.approx(0.25, abs=0.01)
    tally = pool(cell.simulate(segment, 10_000) for segment in range(4))
    for average in ("mean", "median_of_means"):
        rows = regression_measures([cell], [tally], "size", average)
        d2 = {labels["strategy"]: value.estimate for labels, name, value in rows if name == "d2"}
        assert d2["MLE2"] < d2["MLE"] / 2 and d2["BCE2"] < d2["BCE"] / 2


@pytest.mark.parametrize("kind", ["dose", "regression"])
def test_chunks_add_up_to_the_whole_cell_exactly(kind, tmp_path):
    entry = dose_entry("constant", 5, 0.25) if kind == "dose" else find_entry(p=3, n=20)
    cell = replace(entry.cells[0], replicates=20_500)
    (whole,) = (chunk.simulate() for chunk in split(cell, 10**6))
    files = [tmp_path / f"{chunk.key}.npz" for chunk in split(cell, 7_000)]
    for file, chunk in zip(files, split(cell, 7_000), strict=True):
        save(file, chunk.simulate(), chunk.description)
    joined = pool(map(load, files))
    assert len(files) == 3 and joined.keys() == whole.keys()
    for name in whole:
        assert_array_equal(joined[name], whole[name])


def test_streams_follow_the_cell_and_not_its_place_name_or_analysis():
    def first(entry, position=0):
        return next(entry.cells[position].trials(0, 3)).log_time

    usual = first(find_entry(scenario="emax", censoring=0.25, n_per_dose=10))
    renamed = dose_entry(
        "other", 10, 0.25, scenarios={"other": {"shape": "emax", "ed50": 50.0}}, alpha=0.1
    )
    assert_array_equal(first(renamed), usual)
    assert not np.isin(
        first(find_entry({"seed": 1}, scenario="emax", censoring=0.25, n_per_dose=10)), usual
    ).any()
    null = dose_entry("constant", 10, 0.25, calibrated=True)
    assert not np.isin(first(null), first(null, 1)).any()


def test_any_trial_can_be_replayed():
    *_, batch = find_entry(scenario="beta", censoring=0.5, n_per_dose=20).cells[0].trials(3, 10_000)
    trial = replay_trial(CONFIG, scenario="beta", censoring=0.5, n_per_dose=20, trial=39_998)
    assert_array_equal(trial.time, np.exp(batch.log_time[-2]))
    assert trial.event.sum() == 50


@pytest.mark.parametrize("censored", [0.1, 0.25, 0.5, 0.9])
def test_the_pooled_limit_is_the_quantile_of_time(censored):
    log_time = np.random.default_rng(0).normal(size=(50, 25))
    assert_allclose(
        np.exp(pooled_limit(log_time, censored)),
        np.quantile(np.exp(log_time), 1 - censored, axis=1),
    )


@pytest.mark.parametrize(
    ("rule", "censored"),
    [
        ({"time": 4}, 0.5),  # the control median
        ({"events": 20}, 1 - 20 / 60),
        ({"event_share": 0.75, "time": 100}, 0.25),
        ({"dropout": 0.5}, 0.5),  # at σ = 1, dropout then has the distribution of death
        (0, 0),
    ],
)
def test_censoring_rules_censor_what_they_say(rule, censored):
    entry = dose_entry("constant", 10, rule, sigma=1, allocation=[2, 1, 1, 1, 1])
    assert measures(entry, 1000)["Firth", "censored_share"].estimate == pytest.approx(
        censored, abs=0.008
    )


def test_a_decreasing_direction_finds_a_falling_curve():
    found = measures(dose_entry("emax", 100, 0.1, direction="decreasing"), 500)
    assert found["Firth", "rejection"].estimate == 1
    assert abs(found["Firth", "med_relative_bias"].estimate) < 0.1


def test_the_error_of_a_calibrated_rate_matches_its_spread_over_runs():
    rng = np.random.default_rng(0)
    runs = [
        calibrate(
            *(np.histogram(rng.normal(mean, size=2000), BIN_EDGES)[0] for mean in (1.5, 0)), 0.05
        )[1]
        for _ in range(400)
    ]
    estimates, errors, _ = np.array(runs).T
    assert estimates.mean() == pytest.approx(0.4424, abs=0.004)  # P(Z > 1.645 − 1.5)
    assert errors.mean() == pytest.approx(estimates.std(), rel=0.12)
    assert errors.mean() > 1.5 * np.sqrt(0.25 / 2000)


def test_the_permutation_test_keeps_its_size_under_dropout_and_the_wrong_law():
    settings = {"permutations": 19, "distribution": "loglogistic", "strategies": ["MLE", "Firth"]}
    found = measures(dose_entry("constant", 4, {"dropout": 0.2}, **settings), 4000)
    for strategy in settings["strategies"]:
        size = found[strategy, "permutation_rejection"]
        assert size.estimate == pytest.approx(0.05, abs=3 * size.mcse)
