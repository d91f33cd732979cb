"""The cells of a dose-finding study."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product

from mcpmod.settings.study import Study
from mcpmod.study.dose_cell import DoseCell
from mcpmod.study.dose_comparisons import dose_comparisons
from mcpmod.study.dose_measures import calibrated_measures, dose_measures
from mcpmod.study.parts import Entry, Part
from mcpmod.study.population import cell_labels, population_of


def dose_parts(study: Study, seed: int) -> Iterator[Part]:
    """For each scenario of a study: its own measures, calibrated ones, and any for the audit."""
    procedure = study.procedure
    names = [candidate.name for candidate in procedure.candidates]
    for scenario in study.scenarios:
        truth, own, calibrated, audited = scenario.truth, [], [], []
        for rule, n in product(study.censoring, study.n_per_dose):
            population = population_of(study, scenario, rule, n)
            flat = replace(population, means=(truth.control,) * len(study.doses))
            common = seed, study.replicates
            cell = DoseCell(*common, population, procedure, truth.med, study.permutations)
            null = DoseCell(*common, flat, procedure, calibration=True)
            labels = cell_labels(study, scenario, rule, n)
            options = {"true_shape": truth.shape, "names": names}
            own.append(Entry(labels, (cell,), dose_measures, options))
            audited.append(Entry(labels, (cell,), dose_comparisons, {"true_shape": truth.shape}))
            level = {"alpha": procedure.alpha}
            calibrated.append(Entry(labels, (cell, null), calibrated_measures, level))
        tags = {"table": "mcpmod", "study": study.name, "flat": truth.curve is None}
        place = f"{study.name}/{scenario.name}"
        yield Part(f"mcpmod/{place}", tags | {"calibrated": False}, own)
        if study.calibrate:
            yield Part(f"calibrated/{place}", tags | {"calibrated": True}, calibrated)
        if study.name == "paper":
            yield Part(f"mcpmod_audit/{place}", {"table": "mcpmod_audit"}, audited)
