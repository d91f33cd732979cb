"""The audit's tallies, against direct computation from the trials."""

import numpy as np
import pytest
from helpers import STRATEGIES, find_entry

from mcpmod.methods.survival.wald import wald_statistic


def audit_rows(entry, count):
    tallies = [cell.simulate(0, count) for cell in entry.cells]
    rows = entry.measures(entry.cells, tallies, **entry.options)
    return {(*labels.values(), measure): value for labels, measure, value in rows}


def test_differences_and_their_errors_equal_a_bootstrap_of_the_trials():
    entry = find_entry(None, {"table": "mcpmod_audit"}, scenario="emax", censoring=0.5)
    (cell,) = entry.cells
    found, procedure, batches = audit_rows(entry, 3000), cell.procedure, []
    for trials in cell.trials(0, 3000):
        fits = procedure.first_stage.fit(trials)
        decisions = procedure.decide(procedure.contrast(fits))
        batches.append((fits.failure == 0, decisions.selected, decisions.med - cell.true_med))
    analysed, selected, error = map(np.concatenate, zip(*batches, strict=True))

    def measures(rows):
        signal = selected[rows] >= 0
        return {
            "convergence": analysed[rows].mean(axis=0),
            "rejection": signal.sum(axis=0) / analysed[rows].sum(axis=0),
            "selection": (selected[rows] == 1).sum(axis=0) / signal.sum(axis=0),
            "med_relative_bias": np.nanmean(error[rows], axis=0) / cell.true_med,
            "med_rmse": np.sqrt(np.nanmean(error[rows] ** 2, axis=0)),
        }

    rng = np.random.default_rng(0)
    all_reject = np.flatnonzero(selected.min(axis=1) >= 0)
    subsets = {"all_trials": np.arange(3000), "all_reject": all_reject}
    checked = 0
    for experiment, rows in subsets.items():
        resampled = [measures(rng.choice(rows, len(rows))) for _ in range(600)]
        for measure, direct in measures(rows).items():
            if experiment == "all_reject" and measure in ("convergence", "rejection"):
                continue
            value = found[experiment, "Firth", "BCE", measure]
            bootstrap_error = np.std(
                [values[measure][4] - values[measure][2] for values in resampled]
            )
            assert value.estimate == pytest.approx(direct[4] - direct[2])
            assert value.mcse == pytest.approx(bootstrap_error, rel=0.12)
            if experiment == "all_reject":
                assert found[experiment, "MLE2", measure].estimate == pytest.approx(direct[1])
            checked += 1
    assert checked == 8


def test_regression_power_paired_and_at_equal_size():
    labels = {"p": 5, "q": 4, "psi": 0.5, "sigma": 1}
    tags = {"table": "regression_audit"}
    equal = find_entry(None, tags, experiment="equal_size", **labels)

    def statistics(cell):
        fits = [cell.fit(samples) for samples in cell.samples(0, 3999)]
        coef, cov = (np.concatenate([fit[k] for fit in fits]) for k in (0, 1))
        return {
            name: wald_statistic(coef[:, s, :4], cov[:, s, :4, :4])
            for s, name in enumerate(STRATEGIES)
            if name in ("MLE", "Firth")
        }

    values, null = map(statistics, equal.cells)
    assert not any(equal.cells[1].beta)
    calibrated = audit_rows(equal, 3999)
    for name in values:
        direct = np.mean(values[name] > np.sort(null[name])[-200])  # 200 of 4000 is 5%
        assert calibrated[name, "calibrated_power"].estimate == pytest.approx(direct, abs=0.003)
    gain = (values["Firth"] > 9.487729).astype(int) - (values["MLE"] > 9.487729)
    paired = audit_rows(find_entry(None, tags, experiment="all_trials", **labels), 3999)
    assert paired["Firth", "MLE", "power"][:2] == pytest.approx(
        (gain.mean(), gain.std() / np.sqrt(3999))
    )
