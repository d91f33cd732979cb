"""A seeded sample from every cell of the main study, `attribution` and the supplement."""

from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from typing import NamedTuple

import pandas as pd

from mcpmod.errors import InputError
from mcpmod.reference import paper
from mcpmod.studies.dose.cell import DoseCell
from mcpmod.studies.grid import parts
from mcpmod.studies.regression.cell import RegressionCell
from mcpmod.studies.settings.config import Config
from mcpmod.studies.settings.study import Study
from mcpmod.studies.streams import stream
from mcpmod.workflow.crosscheck.differences import Difference, tabulate
from mcpmod.workflow.crosscheck.replicates import dose_trial, regression_replicate

_NOMINAL = {"table": "mcpmod", "calibrated": False}
_UNSHOWN = "study", "censoring_rule"


class Case(NamedTuple):
    """One replicate of a cell."""

    study: str
    label: str
    cell: DoseCell | RegressionCell
    number: int


def crosscheck(config: Config, subjects_per_cell: int, processes: int = 1) -> pd.DataFrame:
    """The table of differences. Each cell gives about so many subjects, and at least one trial.

    That takes most trials from the small cells, where the hard cases are.
    """
    if "paper" in config.studies:
        _require_papers_method(config.studies["paper"])
    cases = list(_sample(config, subjects_per_cell))
    if not cases:
        raise InputError("The crosscheck needs the study 'paper' or the section 'regression'.")
    if processes == 1:
        return tabulate(map(_check, cases))
    with ProcessPoolExecutor(processes) as pool:
        return tabulate(pool.map(_check, cases, chunksize=8))


def _sample(config: Config, subjects_per_cell: int) -> Iterator[Case]:
    """The cases. Comparators are left out, since the reference does not have them."""
    studies = {
        label: replace(study, comparators=())
        for label, study in config.studies.items()
        if study.name == "paper" or (study.name == "attribution" and not _beyond_the_paper(study))
    }
    for part in parts(replace(config, studies=studies, regressions={}, robustness={})):
        if _NOMINAL.items() <= part.tags.items():
            name = "main" if part.tags["study"] == "paper" else part.tags["study"]
        elif part.tags["table"] == "regression":
            name = "supplement"
        else:
            continue
        for entry in part.entries:
            (cell,) = entry.cells
            assert isinstance(cell, DoseCell | RegressionCell)
            subjects = sum(cell.population.sizes) if isinstance(cell, DoseCell) else cell.n
            count = min(max(subjects_per_cell // subjects, 1), cell.replicates)
            rng = stream(config.seed, 0, cell.describe(), "crosscheck")
            words = [f"{k}={v}" for k, v in entry.labels.items() if k not in _UNSHOWN]
            label = " ".join([*entry.labels.get("study", "").split()[1:], *words])  # with any sweep
            for number in rng.choice(cell.replicates, count, replace=False).tolist():
                yield Case(name, label, cell, number)


def _check(case: Case) -> tuple[str, str, list[Difference]]:
    if isinstance(case.cell, DoseCell):
        differences = dose_trial(case.cell, case.number)
    else:
        differences = regression_replicate(case.cell, case.number)
    return case.study, f"{case.label} trial={case.number}", list(differences)


def _require_papers_method(study: Study) -> None:
    if others := _beyond_the_paper(study):
        raise InputError(
            f"The reference implements the paper's method only, and so cannot check the study "
            f"'paper' with {', '.join(others)}. Move those settings to a study with another name."
        )


def _beyond_the_paper(study: Study) -> list[str]:
    """The settings that the reference does not have."""
    candidates = study.procedure.candidates
    others = [c.name for c in candidates if c.shape.name not in paper.MODELS or c.origin]
    others += [
        rule.label for rule in study.censoring if rule.stated().keys() - {"quantile", "time"}
    ]
    if study.procedure.selection != "aic":
        others.append(f"selection: {study.procedure.selection}")
    return others
