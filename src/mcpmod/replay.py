"""`replay_trial`: the data of any one simulated trial."""

from collections.abc import Mapping
from numbers import Integral
from pathlib import Path

import numpy as np
import pandas as pd

from mcpmod.errors import InputError, suggest
from mcpmod.report.catalogue import read_provenance
from mcpmod.settings.config import load_config
from mcpmod.settings.meaning import censoring_label, censoring_rule
from mcpmod.study.dose_cell import DoseCell
from mcpmod.study.grid import dose_parts
from mcpmod.study.streams import SEGMENT


def replay_trial(
    config: str | Path,
    *,
    study: str = "paper",
    scenario: str,
    censoring: float | str | Mapping[str, float],
    n_per_dose: int,
    trial: int,
) -> pd.DataFrame:
    """Generate again one trial of a simulated cell, ready for `analyze_trial`.

    Args:
        config: A run's provenance.json, or a whole config.yaml.
        study: The study, as in results/mcpmod.csv.
        scenario: Its scenario.
        censoring: An item of its `censoring`, or that item's `censoring_rule` in the table.
        n_per_dose: One of its sample sizes.
        trial: The number of the trial, counting from 0.

    Returns:
        One row per subject: dose, time, event and, unless there is dropout, censor_time.
        Its `attrs` are the further arguments that `analyze_trial` needs for the censoring rule.
    """
    is_record = Path(config).suffix == ".json"
    settings = read_provenance(config)["config"] if is_record else load_config([config])
    if study not in settings["studies"]:
        raise InputError(f"There is no study {study!r}. {suggest(study, settings['studies'])}")
    rule = censoring if isinstance(censoring, str) else censoring_label(censoring_rule(censoring))
    entries = [entry for part in dose_parts(settings, study) for entry in part.entries]
    for key, value in {
        "scenario": scenario,
        "censoring_rule": rule,
        "n_per_dose": n_per_dose,
    }.items():
        choices = dict.fromkeys(str(entry.labels[key]) for entry in entries)
        if not (entries := [entry for entry in entries if entry.labels[key] == value]):
            raise InputError(
                f"The study has no {key} {value!r}. Choose from: {', '.join(choices)}."
            )
    cell = entries[0].cells[0]
    assert isinstance(cell, DoseCell)
    if not isinstance(trial, Integral) or not 0 <= trial < cell.replicates:
        raise InputError(f"trial is {trial!r}, but must be from 0 to {cell.replicates - 1}.")
    for batch in cell.trials(trial // SEGMENT, trial % SEGMENT + 1):
        last = batch
    frame = pd.DataFrame({
        "dose": np.repeat(settings["studies"][study]["doses"], last.sizes),
        "time": np.exp(last.log_time[-1]),
        "event": last.event[-1].astype(int),
    })  # fmt: skip
    if last.limits.random:
        frame.attrs["censor_time"] = "dropout"
        return frame
    if last.limits.stop_after:
        frame.attrs["stop_after"] = last.limits.stop_after
    return frame.assign(censor_time=np.exp(last.limits.log_time[-1, 0]))
