"""The cells of a dose-finding study, and their measures. docs/results.md defines each."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import product

from mcpmod.settings.study import Study
from mcpmod.strategies import Failure
from mcpmod.study.calibration import calibrate
from mcpmod.study.dose_cell import DoseCell
from mcpmod.study.dose_comparisons import dose_comparisons
from mcpmod.study.estimates import (
    Estimate,
    Measures,
    failure_measures,
    mean,
    rate,
    root_mean_square,
)
from mcpmod.study.parts import Entry, Part
from mcpmod.study.tally import Tally
from mcpmod.study.trials import cell_labels, population_of


def dose_parts(study: Study, seed: int) -> Iterator[Part]:
    """For each scenario of a study: its measures, calibrated ones, and any for the audit."""
    procedure = study.procedure
    names = [candidate.name for candidate in procedure.candidates]
    for scenario in study.scenarios:
        truth, entries, calibrated, audited = scenario.truth, [], [], []
        for rule, n in product(study.censoring, study.n_per_dose):
            population = population_of(study, scenario, rule, n)
            flat = replace(population, means=(truth.control,) * len(study.doses))
            common = seed, study.replicates
            cell = DoseCell(*common, population, procedure, truth.med, study.permutations)
            null = DoseCell(*common, flat, procedure, calibration=True)
            labels = cell_labels(study, scenario, rule, n)
            options = {"true_shape": truth.shape, "names": names}
            entries.append(Entry(labels, (cell,), dose_measures, options))
            audited.append(Entry(labels, (cell,), dose_comparisons, {"true_shape": truth.shape}))
            level = {"alpha": procedure.alpha}
            calibrated.append(Entry(labels, (cell, null), calibrated_measures, level))
        tags = {"table": "mcpmod", "study": study.name, "flat": truth.curve is None}
        place = f"{study.name}/{scenario.name}"
        yield Part(f"mcpmod/{place}", tags | {"calibrated": False}, entries)
        if study.calibrate:
            yield Part(f"calibrated/{place}", tags | {"calibrated": True}, calibrated)
        if study.name == "paper":
            yield Part(f"mcpmod_audit/{place}", {"table": "mcpmod_audit"}, audited)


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
    failures, selected = tally["causes"][s], tally["selected"][s]
    analysed, rejections = failures[Failure.NONE], selected.sum()
    yield from failure_measures(failures)
    yield "empty_arm", rate(int(tally["empty_arm"]), failures.sum())
    yield "censored_share", mean(tally["censored"].sum(axis=0))
    control, highest = tally["end_errors"].sum(axis=0)[s]
    yield "control_bias", mean(control)
    yield "top_dose_bias", mean(highest)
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
    tally, null = tallies
    for s, strategy in enumerate(cells[0].procedure.strategies):
        critical, rejection = calibrate(tally["histogram"][s], null["histogram"][s], alpha)
        yield {"strategy": strategy}, "calibrated_critical_value", critical
        yield {"strategy": strategy}, "calibrated_rejection", rejection
