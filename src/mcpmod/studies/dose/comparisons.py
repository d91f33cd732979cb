"""The rows of mcpmod_audit.csv: paired differences, and the measures of the experiments."""

from collections.abc import Iterator, Sequence

import numpy as np

from mcpmod.arrays import Flags, Floats
from mcpmod.studies.dose.cell import DoseCell
from mcpmod.studies.dose.experiments import FAILED, SIGNAL
from mcpmod.studies.estimates import (
    Measures,
    MonteCarloEstimate,
    mean,
    rate,
    rate_difference,
    ratio_difference,
    root_mean_square,
)
from mcpmod.studies.tally import Tally, pairs

Rates = dict[str, tuple[Flags, Flags]]  # by measure, the outcomes that are a hit and that count


def dose_comparisons(
    cells: Sequence[DoseCell], tallies: Sequence[Tally], true_shape: str
) -> Measures:
    """Every row of one cell. The levels in all trials are left out, since mcpmod.csv has them."""
    (cell,), (tally,) = cells, tallies
    rates = _rates(cell, true_shape)
    yield from _differences(cell, tally, "all_trials", rates)
    # Under a flat curve, compare the rejections in the trials that all strategies analyse.
    # Under any other, compare the selections in the trials in which all find a signal.
    if cell.true_med is None:
        experiment, measure = "all_analyse", "rejection"
    else:
        experiment, measure = "all_reject", "selection"
    wanted = {name: outcomes for name, outcomes in rates.items() if name == measure}
    yield from _levels(cell, tally, experiment, wanted)
    yield from _differences(cell, tally, experiment, wanted)
    if cell.population.censoring.quantile is not None:  # R has no other rule
        probabilities = tally["analysed_in_r"].sum(axis=0)
        for strategy, sums in zip(cell.procedure.strategies, probabilities, strict=True):
            yield {"experiment": "r_empty_arm", "strategy": strategy}, "convergence", mean(sums)


def _rates(cell: DoseCell, true_shape: str) -> Rates:
    """Each rate, as flags over the codes of a trial's outcome."""
    is_true_shape = [candidate.shape.name == true_shape for candidate in cell.procedure.candidates]
    codes = np.arange(SIGNAL + len(is_true_shape))
    analysed, signal = codes != FAILED, codes >= SIGNAL
    rates = {"convergence": (analysed, np.ones_like(analysed)), "rejection": (signal, analysed)}
    if any(is_true_shape):
        rates["selection"] = np.isin(codes, SIGNAL + np.flatnonzero(is_true_shape)), signal
    return rates


def _levels(cell: DoseCell, tally: Tally, experiment: str, rates: Rates) -> Measures:
    """Each strategy's measures among the trials of an experiment."""
    for s, strategy in enumerate(cell.procedure.strategies):
        labels: dict[str, object] = {"experiment": experiment, "strategy": strategy}
        counts = tally[f"{experiment}_codes"][s]
        for measure, (hit, counted) in rates.items():
            yield labels, measure, rate(counts[hit].sum(), counts[counted].sum())
        if cell.true_med is not None:
            products = tally[f"{experiment}_med"].sum(axis=0)[s, :, s]
            sums = np.array([*products[0], products[2, 2]])  # n, Σe, Σe² and Σe⁴
            yield labels, "med_relative_bias", mean(sums).scaled(1 / cell.true_med)
            yield labels, "med_rmse", root_mean_square(sums)


def _differences(cell: DoseCell, tally: Tally, experiment: str, rates: Rates) -> Measures:
    """The same for each pair of strategies, with errors that allow for their shared trials."""
    names = cell.procedure.strategies
    for (s, t), table in zip(pairs(len(names)), tally[f"{experiment}_pairs"], strict=True):
        labels: dict[str, object] = {"experiment": experiment}
        labels |= {"strategy": names[s], "versus": names[t]}
        for measure, (hit, counted) in rates.items():
            yield labels, measure, rate_difference(table, hit, counted)
        if cell.true_med is not None:
            products = tally[f"{experiment}_med"].sum(axis=0)
            for measure, value in _med_differences(products, s, t, cell.true_med):
                yield labels, measure, value


def _med_differences(
    products: Floats, s: int, t: int, true_med: float
) -> Iterator[tuple[str, MonteCarloEstimate]]:
    """Strategy s less strategy t, from the sums of products of their MEDs' errors."""

    def of_power(power: int) -> Floats:
        """The products of (eₛ^power, 1ₛ, eₜ^power, 1ₜ), where 1 marks a trial with an MED."""
        strategies, powers = [s, s, t, t], [power, 0, power, 0]
        return products[strategies, powers][:, strategies, powers]

    yield "med_relative_bias", ratio_difference(of_power(1)).scaled(1 / true_med)
    yield "med_rmse", ratio_difference(of_power(2), root=True)
