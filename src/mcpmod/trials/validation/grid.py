"""The cells of the validation studies, and their measures. docs/validation.md defines each."""

from collections.abc import Iterator, Sequence
from itertools import product

from mcpmod.studies.estimates import Measures, failure_measures, mean, root_mean_square
from mcpmod.studies.parts import Entry, Part
from mcpmod.studies.tally import Tally
from mcpmod.trials.settings.study import TrialStudy
from mcpmod.trials.validation.cell import OUTCOMES, ValidationCell

_OF_THE_MED = "_med", "med_placed", "med_rmse"


def validation_parts(study: TrialStudy, seed: int) -> Iterator[Part]:
    """One part, with a cell for each scenario, censoring rule and sample size."""
    entries = []
    for scenario, rule, n in product(study.scenarios, study.censoring, study.n_per_dose):
        cell = ValidationCell(
            seed=seed,
            replicates=study.replicates,
            population=study.population(scenario, rule, n),
            features=study.features,
            analysis=study.analysis,
            comparisons=study.comparisons,
            true_med=scenario.truth.med,
            true_median_dose=study.true_median_dose,
        )
        labels = study.cell_labels(scenario, rule, n)
        entries.append(Entry(labels, (cell,), validation_measures, {"flat": scenario.flat}))
    yield Part(f"validation/{study.name}", {"table": "validation"}, entries)


def validation_measures(
    cells: Sequence[ValidationCell], tallies: Sequence[Tally], flat: bool
) -> Measures:
    """Every measure that has a meaning under the cell's truth."""
    (cell,), (tally,) = cells, tallies
    for s, strategy in enumerate(cell.analysis.procedure.strategies):
        label: dict[str, object] = {"strategy": strategy}
        for measure, value in failure_measures(tally["causes"][s]):
            yield label, measure, value
        rate = "size" if flat else "power"
        for name, sums in zip(OUTCOMES, tally["outcomes"].sum(axis=0)[s], strict=True):
            if _has_meaning(cell, name):
                value = root_mean_square(sums) if name.endswith("rmse") else mean(sums)
                yield label, name.replace("signal", rate), value


def _has_meaning(cell: ValidationCell, name: str) -> bool:
    """A ratio of medians exists for any times. The model's other parameters need Weibull ones."""
    population = cell.population
    if name == "familywise_error":
        inactive = not cell.active_doses.all()
        return cell.comparisons and inactive and not population.departures.survivors_differ
    if name.endswith("_median_dose"):
        return cell.true_median_dose is not None
    if name.endswith("_survival_at"):
        return cell.analysis.at is not None and not cell.features.shifts_survival
    if name.startswith("comparison"):
        return cell.comparisons and bool(cell.active_doses.any())
    if name.startswith(("signal", "assumption", "warning", "other_model")):
        return True
    if name.endswith("time_ratio"):
        return not population.departures.survivors_differ
    if cell.true_med is None and name.endswith(("_band", *_OF_THE_MED)):
        return False
    if name.endswith(_OF_THE_MED) and cell.analysis.delta.scale != "hazard_ratio":
        return True
    return population.is_weibull and not cell.features.control_survivors
