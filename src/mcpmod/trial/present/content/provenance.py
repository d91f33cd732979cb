"""What it takes to repeat an analysis, or to tell that two had the same input."""

import hashlib
import platform
from importlib.metadata import version

import pandas as pd

from mcpmod import __version__
from mcpmod.presentation.document import Table
from mcpmod.reader.subjects import Subjects
from mcpmod.trial.result import TrialResult

_PACKAGES = "numpy", "scipy", "pandas", "numba", "matplotlib", "typst"


def provenance(result: TrialResult) -> Table:
    """The input, the resampling and the versions."""
    subjects, resampling = result.trial.subjects, result.resampling
    rows = [["Input", "a DataFrame"]]
    if subjects.source is not None:
        rows = [["Input", subjects.source.name], ["SHA-256 of the file", subjects.source.sha256]]
    counts = f"{resampling.permutations:,} permutations and {resampling.draws:,} bootstrap draws"
    versions = [f"mcpmod {__version__}", f"Python {platform.python_version()}"]
    versions += [f"{package} {version(package)}" for package in _PACKAGES]
    rows.append(["SHA-256 of the subjects", _digest(subjects)])
    rows.append(["Seed", f"{resampling.seed}, for {counts}"])
    rows.append(["Versions", ", ".join(versions)])
    return Table([], rows)


def _digest(subjects: Subjects) -> str:
    """Of the values that were analysed, whatever the order of their rows."""
    columns = [subjects.dose, subjects.time, subjects.event, subjects.censor_time]
    columns += [subjects.last_seen, subjects.block, subjects.cluster]
    columns += [values for _, values in subjects.covariates.items()]
    table = pd.DataFrame(dict(enumerate(columns)))
    lines = table.to_csv(index=False, header=False, lineterminator="\n").splitlines()
    return hashlib.sha256("\n".join(sorted(lines)).encode(errors="replace")).hexdigest()
