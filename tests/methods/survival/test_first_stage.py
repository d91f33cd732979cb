"""Any first stage gets both steps of MCP-Mod, the permutation test and the measures."""

from dataclasses import replace

import numpy as np
import pytest
from helpers import dose_entry, measures

from mcpmod.kernels.weibull import ArmFits


class MeanLogTime:
    """Without censoring, the mean log time of each arm, whose variance is σ²π²/(6n)."""

    strategies, sigma = ("Mean",), 0.5

    def fit(self, trials):
        count, arms = len(trials.event), len(trials.sizes)
        precision = np.diag(6 * trials.sizes / (np.pi * self.sigma) ** 2)
        return ArmFits(
            mean=trials.log_time.reshape(count, 1, arms, -1).mean(axis=-1),
            precision=np.tile(precision, (count, 1, 1, 1)),
            failure=np.zeros((count, 1), dtype=int),
            sigma=np.full((count, 1), self.sigma),
            events=trials.event.reshape(count, arms, -1).sum(axis=-1),
        )


def measured(scenario, n, trials, **settings):
    entry = dose_entry(scenario, n, 0, **settings)
    (cell,) = entry.cells
    cell = replace(cell, procedure=replace(cell.procedure, first_stage=MeanLogTime()))
    return measures(replace(entry, cells=(cell,)), trials)


def test_another_first_stage_keeps_the_type_i_error_rate():
    rates = measured("constant", 30, 4000, permutations=19)
    for name in "rejection", "permutation_rejection":
        assert rates["Mean", name].estimate == pytest.approx(0.05, abs=0.012)


def test_another_first_stage_finds_the_med():
    rates = measured("emax", 2000, 50)
    assert rates["Mean", "rejection"].estimate == 1
    assert rates["Mean", "med_relative_bias"].estimate == pytest.approx(0, abs=0.05)
