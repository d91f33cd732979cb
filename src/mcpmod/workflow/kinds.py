"""The kinds of cell: the code that simulates each, its kernels, and what a replicate costs.

The costs are rough seconds on one core. They weight the progress display and balance the batches
for a cluster, and no result depends on them.
"""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from mcpmod.sources import code_digest
from mcpmod.studies.dose.cell import DoseCell
from mcpmod.studies.parts import Part
from mcpmod.studies.regression.cell import RegressionCell
from mcpmod.studies.settings.config import AddedSection

_PER_SUBJECT = {"LogLogistic": 6e-7, "LogNormal": 4e-7, "Cox": 4e-7, "LogRankTrend": 1e-7}


class Kind(NamedTuple):
    """What the workflow must know about the cells whose `kind` is its key in KINDS."""

    modules: tuple[str, ...]  # that simulate it, with all that they import
    kernels: tuple[str, ...]  # groups of `steps.compile_kernels`
    seconds: Callable[[Any], float]  # of one replicate of a cell

    @property
    def code(self) -> str:
        """The digest of that code, which names the folder of the cells."""
        return code_digest("studies.chunks", *self.modules)


def _trial_seconds(cell: DoseCell) -> float:
    subjects, strategy = sum(cell.population.sizes), cell.procedure.strategies[0]
    built_in = 2e-6 + _PER_SUBJECT.get(strategy, 6e-8) * subjects
    fit = 2e-3 if cell.code else built_in
    if cell.calibration:
        return fit
    curves = 1.5e-6 if cell.true_med is None else 8e-6  # fitted only after a signal
    return fit * (1 + cell.permutations) + curves


def _regression_seconds(cell: RegressionCell) -> float:
    fit = 1.2e-7 * cell.n * len(cell.beta)
    if cell.sigma_method == "jackknife":
        return 2.5 * fit
    return fit


KINDS = {
    "mcpmod": Kind(("studies.dose.cell",), ("dose", "arms"), _trial_seconds),
    "comparators": Kind(
        ("studies.dose.cell", "methods.comparators"), ("dose", "arms"), _trial_seconds
    ),
    "custom": Kind(
        ("studies.dose.cell", "methods.custom.strategy"), ("dose", "arms"), _trial_seconds
    ),
    "regression": Kind(("studies.regression.cell",), ("regressions",), _regression_seconds),
}


class Extension(NamedTuple):
    """Studies that other code adds to the workflow, through a file called extension.smk."""

    section: AddedSection  # their place in the config, which is also the name of their `Kind`
    kind: Kind
    parts: Callable[[Any, int], Iterator[Part]]  # from one of the studies and the seed
