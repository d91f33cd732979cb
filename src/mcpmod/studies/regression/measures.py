"""The measures of a regression cell, also those for the audit. docs/results.md defines each."""

from collections.abc import Iterator, Sequence

import numpy as np

from mcpmod.arrays import Floats
from mcpmod.strategies import PAPER_STRATEGIES, SECOND_ORDER, STRATEGIES, Failure
from mcpmod.studies.calibration import calibrate
from mcpmod.studies.estimates import (
    Measures,
    MonteCarloEstimate,
    failure_measures,
    mean,
    rate,
    rate_difference,
    root_mean_square,
)
from mcpmod.studies.regression.cell import BATCHES, FAILED, MOMENTS, REJECTED, RegressionCell
from mcpmod.studies.tally import Tally, pairs

_AUDITED = "bias", "rmse", "d1", "d2", "d3", "size", "power"
# Row 0 is every batch once; the others are bootstrap samples of the batches.
_RESAMPLES = np.vstack(
    [np.arange(BATCHES), np.random.default_rng(0).integers(BATCHES, size=(200, BATCHES))]
)


def regression_measures(
    cells: Sequence[RegressionCell], tallies: Sequence[Tally], test: str, average: str
) -> Measures:
    """Every measure of one cell. `test` names its rejection rates: size or power."""
    (cell,), (tally,) = cells, tallies
    for s, name in enumerate(PAPER_STRATEGIES):
        label: dict[str, object] = {"strategy": name}
        for measure, value in failure_measures(tally["causes"][s]):
            yield label, measure, value
        for null, count in zip(cell.nulls, tally["rejections"][:, s], strict=True):
            yield label | {"q": len(null)}, test, rate(count, tally["causes"][s, Failure.NONE])
        if not cell.with_moments:
            continue
        if STRATEGIES[name].covariance != SECOND_ORDER:  # the others share one of these estimates
            numbers = [*range(1, len(cell.beta) + 1), 0]  # 0 is the intercept, if there is one
            for index, sums in zip(numbers, tally["errors"].sum(axis=0)[s], strict=False):
                yield label | {"coefficient": index}, "bias", mean(sums)
                yield label | {"coefficient": index}, "rmse", root_mean_square(sums)
        for measure, value in _covariance_measures(tally, s, average):
            yield label, measure, value


def _covariance_measures(
    tally: Tally, s: int, average: str
) -> Iterator[tuple[str, MonteCarloEstimate]]:
    """Distances from the empirical covariance, and how far one replicate dominates each side.

    Each is computed for every row of `_RESAMPLES`, whose variability gives its standard error.
    """
    by_batch = {name: tally[name][:, :, s].sum(axis=0) for name in MOMENTS[:-1]}
    n, total, products, summed_cov = (sums[_RESAMPLES].sum(axis=1) for sums in by_batch.values())
    largest_error, largest_cov = tally["largest"][:, :, s].max(axis=0)[_RESAMPLES].max(axis=1).T
    n = n[:, None, None]
    with np.errstate(all="ignore"):  # a resample can be empty when replicates are very few
        empirical = (products - total[:, :, None] * total[:, None] / n) / (n - 1)
        estimated = summed_cov / n
        if average == "median_of_means":
            batch_means = by_batch["covariance"] / by_batch["count"][:, None, None]
            estimated = np.median(batch_means[_RESAMPLES], axis=1)
        gap = np.abs(empirical - estimated)
        all_errors, all_cov = np.einsum("rii->r", products), np.einsum("rii->r", summed_cov)
        values = {
            "d1": np.diagonal(gap, axis1=1, axis2=2).max(axis=1),
            "d2": np.linalg.norm(gap, axis=(1, 2)),
            "d3": gap.sum(axis=(1, 2)),
            "largest_error_share": largest_error / all_errors,
            "largest_covariance_share": np.minimum(largest_cov / np.abs(all_cov), 1),
        }
    used = int(by_batch["count"].sum())
    for measure, resampled in values.items():
        yield measure, MonteCarloEstimate(resampled[0], _standard_error(resampled[1:]), used)


def _standard_error(resampled: Floats) -> float:
    finite = resampled[np.isfinite(resampled)]
    return float(finite.std(ddof=1)) if len(finite) > 1 else np.nan


def power_against_mle(cells: Sequence[RegressionCell], tallies: Sequence[Tally]) -> Measures:
    """Each corrected strategy's power less that of MLE, in a cell with one test."""
    (tally,), names = tallies, PAPER_STRATEGIES
    codes = np.arange(REJECTED + 1)
    for (s, t), table in zip(pairs(len(names)), tally["pairs"][0], strict=True):
        if names[t] == "MLE":
            difference = rate_difference(table, codes == REJECTED, codes != FAILED)
            yield {"strategy": names[s], "versus": "MLE"}, "power", difference


def power_at_equal_size(cells: Sequence[RegressionCell], tallies: Sequence[Tally]) -> Measures:
    """A cell's power at the critical values from a second cell, in which all effects are zero."""
    alternative, null = (tally["histogram"][0] for tally in tallies)
    for s, name in enumerate(PAPER_STRATEGIES):
        _, power = calibrate(alternative[s], null[s], cells[0].alpha)
        yield {"strategy": name}, "calibrated_power", power


def audited_measures(
    cells: Sequence[RegressionCell], tallies: Sequence[Tally], test: str, average: str
) -> Measures:
    """Those measures of a cell about which the paper makes a claim, and the convergence."""
    for labels, measure, value in regression_measures(cells, tallies, test, average):
        if measure == "convergence" or measure in _AUDITED:
            yield labels, measure, value
