"""The cells of a dose-finding study, and their measures. docs/results.md defines each."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import product
from typing import Any

from mcpmod.strategies import COMPARATORS, Failure
from mcpmod.studies.calibration import calibrate
from mcpmod.studies.dose.cell import DoseCell
from mcpmod.studies.dose.comparisons import dose_comparisons
from mcpmod.studies.estimates import (
    Measures,
    MonteCarloEstimate,
    failure_measures,
    mean,
    rate,
    root_mean_square,
)
from mcpmod.studies.parts import Entry, Part
from mcpmod.studies.settings.study import Scenario, Study
from mcpmod.studies.tally import Tally


def dose_parts(table: str, studies: Sequence[Study], seed: int) -> Iterator[Part]:
    """For each scenario of a study: its measures, calibrated ones, and any for the audit.

    `studies` are the combinations of its sweep, or it alone.
    """
    first = studies[0]
    for position, scenario in enumerate(first.scenarios):
        entries, calibrated, audited = [], [], []
        for study in studies:
            shape = _true_shape(study.scenarios[position])
            for labels, cell in _cells(study, study.scenarios[position], seed):
                names = [candidate.name for candidate in cell.procedure.candidates]
                entries.append(
                    Entry(labels, (cell,), dose_measures, {"true_shape": shape, "names": names})
                )
                level = {"alpha": cell.procedure.alpha}
                calibrated.append(Entry(labels, (cell, _null(cell)), calibrated_measures, level))
                if cell.procedure is study.procedure:
                    audited.append(Entry(labels, (cell,), dose_comparisons, {"true_shape": shape}))
        tags = {"table": table, "study": first.name, "flat": scenario.flat}
        place = f"{first.name}/{scenario.name}"
        yield Part(f"{table}/{place}", tags | {"calibrated": False}, entries)
        if first.calibrate:
            folder = "calibrated" if table == "mcpmod" else f"{table}_calibrated"
            yield Part(f"{folder}/{place}", tags | {"calibrated": True}, calibrated)
        if (table, first.name) == ("mcpmod", "paper"):
            yield Part(f"mcpmod_audit/{place}", {"table": "mcpmod_audit"}, audited)


def _cells(
    study: Study, scenario: Scenario, seed: int
) -> Iterator[tuple[dict[str, Any], DoseCell]]:
    """Each procedure has a cell of its own. They draw the same trials."""
    for rule, n, procedure in product(study.censoring, study.n_per_dose, study.procedures):
        function = study.custom.get(procedure.strategies[0])
        cell = DoseCell(
            seed=seed,
            replicates=study.replicates,
            population=study.population(scenario, rule, n),
            procedure=procedure,
            true_med=scenario.truth.med,
            permutations=study.permutations,
            code="" if function is None else function.digest,
        )
        yield study.cell_labels(scenario, rule, n), cell


def _null(cell: DoseCell) -> DoseCell:
    population = cell.population.without_effect()
    return replace(cell, population=population, true_med=None, permutations=0, calibration=True)


def _true_shape(scenario: Scenario) -> str:
    """Empty if no curve describes the effect of dose."""
    return "" if scenario.departures.survivors_differ else scenario.truth.shape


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
    right = [candidate.shape.name == true_shape for candidate in cell.procedure.candidates]
    if any(right):
        yield "selection", rate(selected[right].sum(), rejections)
    for name, count in zip(names, selected, strict=True):
        yield f"selected_{name}", rate(count, rejections)
    if cell.true_med is None:
        return
    errors = tally["med_error"].sum(axis=0)[s]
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
