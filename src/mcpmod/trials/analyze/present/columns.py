"""The columns of the tables by dose, as text."""

import math

import pandas as pd

from mcpmod.methods.survival.families import WEIBULL
from mcpmod.trials.analyze.data import Trial
from mcpmod.trials.analyze.result import TrialResult
from mcpmod.trials.presentation.numbers import SPACE, labelled, rounded, with_limits

RATIOS = {"time_ratio": "time ratio", "hazard_ratio": "hazard ratio"}


def ratios_of(result: TrialResult) -> dict[str, str]:
    """The ratios that the conclusion's model has, with their titles."""
    if result.family is None:
        return {}
    return RATIOS if result.family is WEIBULL else {"time_ratio": RATIOS["time_ratio"]}


def ratio_columns(result: TrialResult) -> dict[str, list[str]]:
    """The conclusion's ratios to the control, by title."""
    return {
        title: ["reference", *cells(result.conclusion.estimates, key)[1:]]
        for key, title in ratios_of(result).items()
    }


def dose_column(trial: Trial) -> dict[str, list[str]]:
    """The first column of a table by dose."""
    return {labelled("dose", trial.subjects.dose_unit): [f"{dose:g}" for dose in trial.doses]}


def event_counts(trial: Trial) -> list[str]:
    """Such as "7 of 8", by arm."""
    counts = zip(trial.sample.events, trial.sample.sizes, strict=True)
    return [f"{events} of {subjects}" for events, subjects in counts]


def cells(table: pd.DataFrame, key: str) -> list[str]:
    """A column of estimates with their confidence limits."""
    return list(map(with_limits, table[key], table[f"{key}_lower"], table[f"{key}_upper"]))


def kaplan_meier_cells(result: TrialResult) -> list[str]:
    def shown(column: str, if_missing: str) -> list[str]:
        values = result.kaplan_meier[column]
        return [if_missing if math.isnan(value) else rounded(value) for value in values]

    if result.trial.sample.cluster is not None:
        return shown("median", "NR")
    rows = zip(
        shown("median", "NR"), shown("median_lower", "NE"), shown("median_upper", "NE"), strict=True
    )
    return [f"{median} [{lower},{SPACE}{upper}]" for median, lower, upper in rows]
