"""The rows of regression_audit.csv: paired differences, and the measures of the experiments."""

from collections.abc import Sequence

import numpy as np

from mcpmod.strategies import STRATEGIES
from mcpmod.study.calibration import calibrate
from mcpmod.study.estimates import Measures
from mcpmod.study.paired import pairs, rate_difference
from mcpmod.study.regression_cell import FAILED, REJECTED, RegressionCell
from mcpmod.study.regression_measures import regression_measures
from mcpmod.study.tally import Tally

_AUDITED = "bias", "rmse", "d1", "d2", "d3", "size", "power"


def power_against_mle(cells: Sequence[RegressionCell], tallies: Sequence[Tally]) -> Measures:
    """Each corrected strategy's power less that of MLE, in a cell with one test."""
    (tally,), names = tallies, list(STRATEGIES)
    codes = np.arange(REJECTED + 1)
    for (s, t), table in zip(pairs(len(names)), tally["pairs"][0], strict=True):
        if names[t] == "MLE":
            difference = rate_difference(table, codes == REJECTED, codes != FAILED)
            yield {"strategy": names[s], "versus": "MLE"}, "power", difference


def power_at_equal_size(cells: Sequence[RegressionCell], tallies: Sequence[Tally]) -> Measures:
    """A cell's power at the critical values from a second cell, in which all effects are zero."""
    own, null = (tally["histogram"][0] for tally in tallies)
    for s, name in enumerate(STRATEGIES):
        _, power = calibrate(own[s], null[s], cells[0].alpha)
        yield {"strategy": name}, "calibrated_power", power


def audited_measures(
    cells: Sequence[RegressionCell], tallies: Sequence[Tally], test: str, average: str
) -> Measures:
    """Those measures of a cell about which the paper makes a claim, and the share analysed."""
    for labels, measure, value in regression_measures(cells, tallies, test, average):
        if measure == "convergence" or measure in _AUDITED:
            yield labels, measure, value
