"""The comparators of a study, against R's survival, multcomp and DoseFinding."""

import numpy as np
import pandas as pd
import pytest
from helpers import dose_entry, measures, r_values, whole_config
from numpy.testing import assert_allclose, assert_array_equal
from scipy.optimize import linprog

from mcpmod import InputError, analyze_trial
from mcpmod.methods.dose.mcp_step import adjusted_p
from mcpmod.methods.survival.families import FAMILIES
from mcpmod.methods.survival.trials import Trials, common_limit
from mcpmod.strategies import COMPARATORS, Failure
from mcpmod.trials.inference.likelihood import maximise_likelihood

CANDIDATES = [
    {"shape": "linear"},
    {"shape": "emax", "ed50": 50},
    {"shape": "exponential", "delta": 23},
    {"shape": "beta", "delta1": 0.75, "delta2": 1.05},
]
SCENARIOS = {"logistic": None}


def cell_of(name, n=5, censoring=0.5, scenario="emax", **settings):
    settings = {"strategies": [name], "candidates": CANDIDATES, "scenarios": SCENARIOS} | settings
    return dose_entry(scenario, n, censoring, **settings).cells[0]


def batch_of(data):
    frame = pd.DataFrame(data)
    log_time, event = np.log(frame.time.to_numpy())[None], frame.event.to_numpy(bool)[None]
    sizes = frame.groupby("dose").size().to_numpy()
    return Trials(log_time, event, sizes, common_limit(np.full((1, 1), np.inf), 5, 0))


@pytest.mark.parametrize("name", COMPARATORS)
@pytest.mark.parametrize("case", r_values("comparators"))
def test_each_equals_r(name, case):
    procedure, r = cell_of(name).procedure, case[name]
    contrasts = procedure.contrast(procedure.first_stage.fit(batch_of(case["data"])))
    assert_allclose(contrasts.t[0], r["t"], atol=1e-6)
    p = adjusted_p(contrasts.projection[0], procedure.effects, contrasts.t[0])
    assert_allclose(p, r["p"], atol=1e-4)
    decisions, significant = procedure.decide(contrasts), np.array(r["p"]) < 0.05
    assert_array_equal(decisions.significant[0, 0], significant)
    if procedure.has_mod_step and significant.any():
        selected = np.where(significant, r["aic"], np.inf).argmin()
        assert decisions.selected[0, 0] == selected
        assert_allclose(decisions.med[0, 0], min(r["med"][selected], 100), rtol=2e-3)


@pytest.mark.parametrize("name", ["LogLogistic", "LogNormal"])
def test_a_batch_of_sparse_trials_gets_the_fit_of_each_trial_alone(name):
    cell = cell_of(name, n=2, censoring=0.6)
    trials = next(cell.trials(0, 150))
    fits = cell.procedure.first_stage.fit(trials)
    for log_time, event, mean, failure, events in zip(
        trials.log_time, trials.event, fits.mean[:, 0], fits.failure[:, 0], fits.events, strict=True
    ):
        used = np.repeat(events > 0, 2)
        x = np.repeat(np.eye(5), 2, axis=0)[used][:, events > 0]
        bounds = log_time[used], np.where(event, log_time, np.inf)[used]
        alone = maximise_likelihood(FAMILIES[name.lower()], x, *bounds, None)
        assert failure == alone.failure
        if failure == Failure.NONE:
            assert_allclose(mean[events > 0], alone.coef, atol=1e-6)
            assert np.isinf(mean[events == 0]).all()


def test_cox_fails_exactly_where_a_direction_raises_its_likelihood_for_ever():
    cell = cell_of("Cox", n=3, censoring=0.1, max_effect={"hazard_ratio": 30})
    trials = next(cell.trials(0, 100))
    fits, arm = cell.procedure.first_stage.fit(trials), np.repeat(np.eye(5), 3, axis=0)
    for time, event, failure, events in zip(
        trials.log_time, trials.event, fits.failure[:, 0], fits.events, strict=True
    ):
        died, at_risk = np.nonzero(event[:, None] & (time >= time[:, None]) & (arm @ events > 0))
        gaps = arm[at_risk] - arm[died]
        best = linprog(gaps.sum(axis=0), gaps, np.zeros(len(gaps)), bounds=(-1, 1))
        assert failure == (Failure.NO_FINITE_ESTIMATE if best.fun < -1e-6 else Failure.NONE)
    assert 5 < np.count_nonzero(fits.failure) < 95


@pytest.mark.parametrize("name", COMPARATORS)
@pytest.mark.parametrize("censoring", [0.9, {"time": 0.5}, {"dropout": 0.9}, {"events": 3}])
def test_every_awkward_trial_is_analysed_or_counted_under_a_cause(name, censoring):
    cell = cell_of(name, n=3, censoring=censoring)
    trials = next(cell.trials(0, 300))
    fits = cell.procedure.first_stage.fit(trials)
    assert Failure.NO_CONVERGENCE not in fits.failure
    t = cell.procedure.contrast(fits).t
    assert not np.isnan(t).any() and (t[fits.failure[:, 0] != Failure.NONE] == -np.inf).all()
    alone = cell.procedure.test_statistic(trials.take(np.array([7])))
    assert_allclose(alone[0, 0], t[7].max())


@pytest.mark.slow
@pytest.mark.parametrize("name", COMPARATORS)
@pytest.mark.parametrize("direction", ["increasing", "decreasing"])
def test_in_large_trials_each_has_its_type_i_error_rate_and_finds_the_effect(name, direction):
    family = name.lower() if name.lower() in FAMILIES else "weibull"
    settings = {"strategies": [name], "direction": direction, "distribution": family}
    flat = measures(dose_entry("constant", 60, 0.25, **settings), 3000)
    assert flat[name, "rejection"].estimate == pytest.approx(0.052, abs=0.012)
    settings["candidates"] = [{"shape": "linear"}]
    settings["scenarios"] = dict.fromkeys(["emax", "exponential", "logistic", "beta"])
    settings["scenarios"]["line"] = {"shape": "linear"}
    line = measures(dose_entry("line", 100, 0.25, **settings), 200)
    assert line[name, "rejection"].estimate > 0.98
    if name in ("LogRankTrend", "Dunnett"):
        assert not any(measure.startswith(("select", "med")) for _, measure in line)
    else:
        assert abs(line[name, "med_relative_bias"].estimate) < 0.06


def test_dunnett_takes_the_most_doses():
    line = {"doses": list(range(30)), "allocation": None, "candidates": [{"shape": "linear"}]}
    only_flat = dict.fromkeys(["emax", "exponential", "logistic", "beta"])
    entry = dose_entry("constant", 30, 0.1, strategies=["Dunnett"], scenarios=only_flat, **line)
    assert 0 < measures(entry, 100)["Dunnett", "rejection"].estimate < 0.15


def test_a_comparator_leaves_the_cells_of_the_papers_strategies_as_they_are():
    alone = cell_of("Firth")
    beside = cell_of("Firth", strategies=["Cox", "Firth"])
    assert beside.describe() == alone.describe()
    assert cell_of("Cox").population == alone.population


def test_a_real_trial_cannot_name_one():
    with pytest.raises(InputError, match="only for the studies"):
        analyze_trial(pd.DataFrame(), {"strategies": ["Cox"]})
    with pytest.raises(InputError, match="only for the studies"):
        whole_config({"validation": {"paper": {"strategies": ["Cox"]}}})
