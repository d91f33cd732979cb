"""The cells of the validation studies, and their measures.

A measure is among the trials that were analysed. Those of the tests, of survival at a time and of
the median dose also count the trials that get only the rank test.

size, power              The conclusion is a signal, under a flat curve or another.
size_gain, power_gain    That rate less the Weibull test's, on the same trials.
familywise_error         A dose without an effect is found to differ from the control.
comparison_power         The proportion of the active doses that are found to differ.
comparison_power_gain    That less the proportion by Holm's method.
other_model              The estimates are not the Weibull's.
warning_...              There is that warning.
assumption_warning       There is one on survivors, early deaths, follow-up, shape, fit, ties or the
                         pattern of the arms.
coverage_time_ratio, coverage_hazard_ratio, coverage_median
                         Of the highest dose. Only the first is judged if times are not Weibull.
coverage_control_median  Of the control.
coverage_band            Among signals, as the mean over the doses.
coverage_med             Among signals. If times are not Weibull, only if `delta` is a time ratio.
coverage_survival_at     In the arm nearest to 50%.
coverage_median_dose     Of one that is reported.
width_...                log(upper/lower) of two-sided intervals; for the MED, steps between doses.
logit_width_median_dose  The width with the logit link alone.
med_rmse                 Among signals, in those steps.
candidates_...           The same for the selected candidate's MED and its bootstrap interval.
one_sided                The highest dose's ratio has one limit only.
med_placed               The MED lies within the active doses, and its interval ends by the highest.
"""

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
