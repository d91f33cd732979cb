"""The cells of a dose-finding study, grouped into the parts of its tidy table."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import product
from typing import Any

from mcpmod.studies.dose.cell import DoseCell
from mcpmod.studies.dose.comparisons import dose_comparisons
from mcpmod.studies.dose.measures import calibrated_measures, dose_measures
from mcpmod.studies.parts import Entry, Part
from mcpmod.studies.settings.study import Scenario, Study


def dose_parts(table: str, studies: Sequence[Study], seed: int) -> Iterator[Part]:
    """For each scenario of a study: its measures, calibrated ones, and any for the audit.

    `studies` are the combinations of its sweep, or it alone. `table` names their tidy table.
    """
    first = studies[0]
    for position, scenario in enumerate(first.scenarios):
        nominal, calibrated, audited = [], [], []
        for study in studies:
            shape = {"true_shape": _true_shape(study.scenarios[position])}
            for labels, cell in _cells(study, study.scenarios[position], seed):
                names = [candidate.name for candidate in cell.procedure.candidates]
                nominal.append(Entry(labels, (cell,), dose_measures, shape | {"names": names}))
                if study.calibrate:
                    both, level = (cell, _null(cell)), {"alpha": cell.procedure.alpha}
                    calibrated.append(Entry(labels, both, calibrated_measures, level))
                if cell.procedure is study.procedure:  # and not a comparator
                    audited.append(Entry(labels, (cell,), dose_comparisons, shape))
        tags = {"table": table, "study": first.name, "flat": scenario.flat}
        place = f"{first.name}/{scenario.name}"
        yield Part(f"{table}/{place}", tags | {"calibrated": False}, nominal)
        if calibrated:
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
    """The cell of separate trials without an effect, which gives a cell its critical values."""
    population = cell.population.without_effect()
    return replace(cell, population=population, true_med=None, permutations=0, calibration=True)


def _true_shape(scenario: Scenario) -> str:
    """Empty if no curve describes the effect of dose."""
    return "" if scenario.departures.survivors_differ else scenario.truth.shape
