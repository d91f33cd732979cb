"""The cells of the validation studies, and their measures. docs/validation.md defines each."""

from collections.abc import Iterator, Sequence
from itertools import product

from mcpmod.settings.study import Study
from mcpmod.study.estimates import Measures, failure_measures, mean
from mcpmod.study.parts import Entry, Part
from mcpmod.study.tally import Tally
from mcpmod.study.trials import cell_labels, population_of
from mcpmod.study.validation_cell import OUTCOMES, ValidationCell

_OF_THE_CURVE = "_band", "_med", "med_placed"


def validation_parts(study: Study, seed: int) -> Iterator[Part]:
    """One part, with a cell for each scenario, censoring rule and size."""
    entries = []
    for scenario, rule, n in product(study.scenarios, study.censoring, study.n_per_dose):
        cell = ValidationCell(
            seed=seed,
            replicates=study.replicates,
            population=population_of(study, scenario, rule, n),
            features=study.features,
            procedure=study.procedure,
            delta=study.survival.delta,
            permutations=study.permutations,
            draws=study.draws,
            true_med=scenario.truth.med,
        )
        labels = cell_labels(study, scenario, rule, n)
        entries.append(Entry(labels, (cell,), validation_measures, {}))
    yield Part(f"validation/{study.name}", {"table": "validation"}, entries)


def validation_measures(cells: Sequence[ValidationCell], tallies: Sequence[Tally]) -> Measures:
    """Intervals are judged under Weibull times alone, where the model's parameters exist."""
    (cell,), (tally,) = cells, tallies
    flat = cell.true_med is None
    for s, strategy in enumerate(cell.procedure.strategies):
        label: dict[str, object] = {"strategy": strategy}
        for measure, value in failure_measures(tally["causes"][s]):
            yield label, measure, value
        for name, sums in zip(OUTCOMES, tally["outcomes"].sum(axis=0)[s], strict=True):
            if name == "signal":
                yield label, "size" if flat else "power", mean(sums)
            elif name == "assumption_warning":
                yield label, name, mean(sums)
            elif cell.population.distribution != "weibull":
                continue
            elif not (flat and name.endswith(_OF_THE_CURVE)):
                yield label, name, mean(sums)
