"""`replay_trial`: the data of any one simulated trial."""

import warnings
from collections.abc import Mapping
from numbers import Integral
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from mcpmod.errors import InputError, list_some, suggest
from mcpmod.studies.dose.generator import one_trial
from mcpmod.studies.settings.censoring import read_rule
from mcpmod.studies.settings.config import Config, load_config, read_config
from mcpmod.studies.settings.study import Study
from mcpmod.workflow.numpy_streams import draws_as
from mcpmod.workflow.report.catalogue import read_provenance

Choice = TypeVar("Choice")


def replay_trial(
    config: str | Path,
    *,
    study: str = "paper",
    scenario: str,
    censoring: float | str | Mapping[str, float],
    n_per_dose: int,
    trial: int,
    calibration: bool = False,
) -> pd.DataFrame:
    """Generate again one trial of a simulated cell, ready for `analyze_trial`.

    Args:
        config: A run's provenance.json, or a whole config.yaml.
        study: The study, as in results/mcpmod.csv or results/robustness.csv. In a sweep, that
            label also names the combination.
        scenario: Its scenario.
        censoring: An item of its `censoring`, or that item's `censoring_rule` in the table.
        n_per_dose: One of its sample sizes.
        trial: The number of the trial, counting from 0.
        calibration: Whether it is one of the cell's separate null trials.

    Returns:
        One row per subject: dose, time, event and, unless there is dropout, censor_time.
        Its `attrs` are the further arguments that `analyze_trial` needs for the censoring rule.

    Warns:
        UserWarning: The installed NumPy may draw other numbers than the one that made the run.
    """
    settings = _read(config)
    chosen = _find_study(settings, study)
    label = censoring if isinstance(censoring, str) else read_rule(censoring).label
    population = chosen.population(
        _pick("scenario", scenario, {each.name: each for each in chosen.scenarios}),
        _pick("censoring_rule", label, {rule.label: rule for rule in chosen.censoring}),
        _pick("n_per_dose", n_per_dose, {n: n for n in chosen.n_per_dose}),
    )
    if not isinstance(trial, Integral) or not 0 <= trial < chosen.replicates:
        raise InputError(f"trial is {trial!r}, but must be from 0 to {chosen.replicates - 1}.")
    if calibration:
        population = population.without_effect()
    drawn = one_trial(
        population, settings.seed, int(trial), "calibration" if calibration else "study"
    )
    frame = pd.DataFrame({"dose": np.repeat(chosen.doses, drawn.sizes)})
    frame["time"] = np.exp(drawn.log_time[0])
    frame["event"] = drawn.event[0].astype(int)
    if drawn.limits.random:
        frame.attrs["censor_time"] = "dropout"
        return frame
    if drawn.limits.stop_after:
        frame.attrs["stop_after"] = drawn.limits.stop_after
    return frame.assign(censor_time=np.exp(np.broadcast_to(drawn.limits.log_time[0], len(frame))))


def _read(path: str | Path) -> Config:
    if Path(path).suffix == ".json":
        provenance = read_provenance(path)
        if not draws_as(recorded := provenance["versions"]["numpy"]):
            warnings.warn(
                f"The run was made with NumPy {recorded}, and NumPy {np.__version__} is not known "
                "to draw the same random numbers, so this may be another trial. To be sure, "
                f'replay it after: pip install "numpy=={recorded}"',
                stacklevel=3,
            )
        return read_config(provenance["config"])
    return load_config([path])


def _find_study(config: Config, label: str) -> Study:
    studies = {**config.robustness, **config.studies}
    if label in studies:
        return studies[label]
    if labels := [repr(each.label) for each in studies.values() if each.name == label]:
        raise InputError(f"The study {label!r} is a sweep. Choose from: {list_some(labels)}.")
    raise InputError(f"There is no study {label!r}. {suggest(label, studies)}")


def _pick(key: str, value: object, choices: Mapping[Any, Choice]) -> Choice:
    if value not in choices:
        listed = ", ".join(map(str, choices))
        raise InputError(f"The study has no {key} {value!r}. Choose from: {listed}.")
    return choices[value]
