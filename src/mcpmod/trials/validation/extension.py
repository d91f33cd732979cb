"""What the workflow must know to run the validation studies. trials/extension.smk tells it."""

from mcpmod.studies.settings.config import AddedSection
from mcpmod.trials.settings.schema import schema_of
from mcpmod.trials.settings.study import read_trial_study
from mcpmod.trials.validation.cell import ValidationCell
from mcpmod.trials.validation.grid import validation_parts
from mcpmod.workflow.kinds import Extension, Kind


def _seconds(cell: ValidationCell) -> float:
    """Roughly what one trial takes."""
    test = cell.analysis.permutations * (3e-6 + 8e-8 * sum(cell.population.sizes))
    if cell.comparisons or cell.true_median_dose:
        test += 0.02
    if cell.true_med is None:
        return 6e-3 + test
    return 8e-3 + test + 8e-6 * cell.analysis.draws


VALIDATION = Extension(
    section=AddedSection("validation", schema_of("validation"), read_trial_study),
    kind=Kind(("trials.validation.cell",), ("dose", "arms", "regression"), _seconds),
    parts=validation_parts,
)
