"""The measures of a dose-finding cell. docs/results.md defines each one."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from mcpmod.arrays import Ints
from mcpmod.study.dose_cell import BIN_EDGES, DoseCell
from mcpmod.study.estimates import Estimate, Measures, failures, mean, rate, root_mean_square
from mcpmod.study.tally import Tally
from mcpmod.weibull.strategies import Cause


def dose_measures(
    cells: Sequence[DoseCell], tallies: Sequence[Tally], true_shape: str, names: list[str]
) -> Measures:
    """Every measure of one cell that needs no other."""
    (cell,), (tally,) = cells, tallies
    for s, strategy in enumerate(cell.procedure.strategies):
        for measure, value in _of_strategy(cell, tally, s, true_shape, names):
            yield {"strategy": strategy}, measure, value


def _of_strategy(
    cell: DoseCell, tally: Tally, s: int, true_shape: str, names: list[str]
) -> Iterator[tuple[str, Estimate]]:
    causes, selected = tally["causes"][s], tally["selected"][s]
    analysed, rejections = causes[Cause.NONE], selected.sum()
    yield from failures(causes)
    yield "empty_arm", rate(int(tally["empty_arm"]), causes.sum())
    yield "censored_share", mean(tally["censored"].sum(axis=0))
    control, top = tally["end_errors"].sum(axis=0)[s]
    yield "control_bias", mean(control)
    yield "top_dose_bias", mean(top)
    yield "rejection", rate(rejections, analysed)
    if cell.permutations:
        yield "permutation_rejection", rate(tally["permuted"][s], analysed)
    if cell.true_med is None:
        return
    right = [candidate.shape.name == true_shape for candidate in cell.procedure.candidates]
    if any(right):
        yield "selection", rate(selected[right].sum(), rejections)
    for name, count in zip(names, selected, strict=True):
        yield f"selected_{name}", rate(count, rejections)
    errors = tally["med_error"].sum(axis=0)[s]
    yield "med_found", rate(errors[0], rejections)
    yield "med_relative_bias", mean(errors).scaled(1 / cell.true_med)
    yield "med_rmse", root_mean_square(errors)


def calibrated_measures(
    cells: Sequence[DoseCell], tallies: Sequence[Tally], alpha: float
) -> Measures:
    """A cell's rejection rate at the critical value from a second cell, of separate null trials."""
    own, null = tallies
    for s, strategy in enumerate(cells[0].procedure.strategies):
        critical, rejection = calibrate(own["histogram"][s], null["histogram"][s], alpha)
        yield {"strategy": strategy}, "calibrated_critical_value", critical
        yield {"strategy": strategy}, "calibrated_rejection", rejection


def calibrate(histogram: Ints, null_histogram: Ints, alpha: float) -> tuple[Estimate, Estimate]:
    """The critical value, and the share of `histogram` above it.

    The error of the critical value is that of a quantile. It is carried into the share by moving
    the level two binomial standard errors either way (Woodruff's method).
    """
    n, n_null = int(histogram.sum()), int(null_histogram.sum())
    if n_null == 0:
        return rate(0, 0), rate(0, 0)
    levels = alpha + np.array([0, -2, 2]) * math.sqrt(alpha * (1 - alpha) / n_null)
    # The k-th largest null statistic is exceeded with chance k/(n + 1), and has rank n − k + ½.
    ranks = np.clip(n_null - levels * (n_null + 1) + 0.5, 0.5, n_null - 0.5)
    critical = np.interp(ranks, np.cumsum(np.append(0, null_histogram)), BIN_EDGES)
    above = n - np.interp(critical, BIN_EDGES, np.cumsum(np.append(0, histogram)))
    share = rate(above[0], n)
    mcse = math.hypot(share.mcse, (above[2] - above[1]) / (4 * max(n, 1)))
    return Estimate(critical[0], (critical[1] - critical[2]) / 4, n_null), share._replace(mcse=mcse)
