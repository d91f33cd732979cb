"""From the tally of a dose-finding cell to its measures. docs/results.md defines each."""

from collections.abc import Iterator, Sequence

from mcpmod.strategies import COMPARATORS, Failure
from mcpmod.studies.calibration import calibrate
from mcpmod.studies.dose.cell import DoseCell
from mcpmod.studies.estimates import (
    Measures,
    MonteCarloEstimate,
    failure_measures,
    mean,
    rate,
    root_mean_square,
)
from mcpmod.studies.tally import Tally


def dose_measures(
    cells: Sequence[DoseCell], tallies: Sequence[Tally], true_shape: str, names: list[str]
) -> Measures:
    """Every measure of one cell that needs no other, and that has a meaning in it."""
    (cell,), (tally,) = cells, tallies
    for s, strategy in enumerate(cell.procedure.strategies):
        for measure, value in _of_strategy(cell, tally, s, true_shape, names):
            yield {"strategy": strategy}, measure, value


def _of_strategy(
    cell: DoseCell, tally: Tally, s: int, true_shape: str, names: list[str]
) -> Iterator[tuple[str, MonteCarloEstimate]]:
    """The measures of the strategy at position `s`. `names` are those of the candidates."""
    failures, selected = tally["causes"][s], tally["selected"][s]
    analysed, rejections = failures[Failure.NONE], selected.sum()
    yield from failure_measures(failures)
    yield "empty_arm", rate(int(tally["empty_arm"]), failures.sum())
    yield "censored_share", mean(tally["censored"].sum(axis=0))
    if cell.population.is_location_scale and cell.procedure.strategies[s] not in COMPARATORS:
        control, highest = tally["end_errors"].sum(axis=0)[s]
        yield "control_bias", mean(control)
        yield "top_dose_bias", mean(highest)
    yield "rejection", rate(rejections, analysed)
    if cell.permutations:
        yield "permutation_rejection", rate(tally["permuted"][s], analysed)
    if true_shape == "constant" or not cell.procedure.has_mod_step:
        return
    is_true_shape = [candidate.shape.name == true_shape for candidate in cell.procedure.candidates]
    if any(is_true_shape):
        yield "selection", rate(selected[is_true_shape].sum(), rejections)
    for name, count in zip(names, selected, strict=True):
        yield f"selected_{name}", rate(count, rejections)
    if cell.true_med is None:
        return
    errors = tally["med_error"].sum(axis=0)[s]  # n, Σe, Σe² and Σe⁴
    yield "med_found", rate(errors[0], rejections)
    yield "med_relative_bias", mean(errors).scaled(1 / cell.true_med)
    yield "med_rmse", root_mean_square(errors)


def calibrated_measures(
    cells: Sequence[DoseCell], tallies: Sequence[Tally], alpha: float
) -> Measures:
    """A cell's rejection rate at the critical value from a second cell, of separate null trials."""
    tally, null = tallies
    for s, strategy in enumerate(cells[0].procedure.strategies):
        critical, rejection = calibrate(tally["histogram"][s], null["histogram"][s], alpha)
        yield {"strategy": strategy}, "calibrated_critical_value", critical
        yield {"strategy": strategy}, "calibrated_rejection", rejection
