"""The tidy tables as text."""

import csv
import io
import math
from collections.abc import Iterable

from mcpmod.studies.estimates import MonteCarloEstimate
from mcpmod.studies.parts import Part
from mcpmod.studies.tally import Tally

_VALUES = "strategy", "measure", *MonteCarloEstimate._fields
_DOSE = "study", "scenario", "censoring", "n_per_dose", *_VALUES, "censoring_rule"
_REGRESSION = "p", "sigma", "sigma_method", "censoring", "n", "q", "psi", "coefficient", *_VALUES
COLUMNS = {
    "mcpmod": _DOSE,
    "regression": _REGRESSION,
    "mcpmod_audit": (*_DOSE, "experiment", "versus"),
    "regression_audit": (*_REGRESSION, "experiment", "versus"),
    "validation": _DOSE,
    "robustness": _DOSE,
    "regressions": _REGRESSION,  # each of these studies has a file of its own
}


def tidy_csv(part: Part, tallies: Iterable[list[Tally]]) -> str:
    """The rows of a part, given the tallies of each entry's cells."""
    text = io.StringIO()
    writer = csv.DictWriter(text, COLUMNS[part.tags["table"]], lineterminator="\n")
    writer.writeheader()
    for entry, of_cells in zip(part.entries, tallies, strict=True):
        for labels, measure, value in entry.measures(entry.cells, of_cells, **entry.options):
            numbers = {"estimate": _number(value.estimate, 8), "mcse": _number(value.mcse, 4)}
            writer.writerow(
                entry.labels | labels | numbers | {"measure": measure, "n_used": value.n_used}
            )
    return text.getvalue()


def _number(value: float, digits: int) -> str:
    return f"{value:.{digits}g}" if math.isfinite(value) else ""
