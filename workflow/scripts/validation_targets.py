"""The targets for the answers of `mcpmod analyze`, and how validation.csv meets them."""

import numpy as np
import pandas as pd

from mcpmod.workflow.report.results import quick_run

_ENOUGH = 1000  # replicates, at which the standard error of a type I error rate is 0.007

ERROR_RATE_TARGET = 0.035, 0.06
INTERVALS = {
    "time_ratio": "Time ratio",
    "hazard_ratio": "Hazard ratio",
    "median": "Median",
    "control_median": "Control median",
    "band": "Curve",
    "med": "MED",
}
TITLES = {
    "size": "Type I error rate",
    "familywise_error": "Familywise error rate",
    "power_gain": "Power less the Weibull test's",
    "comparison_power_gain": "Power by dose less Holm's",
    **{f"coverage_{name}": f"Coverage: {title}" for name, title in INTERVALS.items()},
    "coverage_survival_at": "Coverage: Survival at a time",
    "coverage_median_dose": "Coverage: LD50 or ED50",
}
_CELL = ["study", "scenario", "censoring_rule", "n_per_dose"]


def coverage_target(interval: str, n_per_dose: int, weibull: bool = True) -> float:
    """The minimum coverage that a 95% confidence interval should have."""
    if interval in ("survival_at", "median_dose"):
        return 0.92
    if interval == "med" or not weibull:
        return 0.90
    return 0.92 if n_per_dose < 10 else 0.935


def _target(measure: str, n_per_dose: int, weibull: bool) -> tuple[float, float]:
    if measure == "size":
        return ERROR_RATE_TARGET
    if measure == "familywise_error":
        return -np.inf, ERROR_RATE_TARGET[1]
    if measure == "power_gain":
        return -0.015, np.inf
    if measure == "comparison_power_gain":
        return -0.02, np.inf
    return coverage_target(measure.removeprefix("coverage_"), n_per_dose, weibull), np.inf


def against_targets(table: pd.DataFrame) -> pd.DataFrame:
    """The rows that have a target. One is `missed` by more than two standard errors, or not."""
    # The table has the coverage of a median only for cells whose times are Weibull.
    cells = [table[column] for column in _CELL if column in table]
    weibull = (table.measure == "coverage_median").groupby(cells, dropna=False).transform("any")
    rows = table.assign(weibull=weibull)[table.measure.isin(TITLES)].dropna(subset="estimate")
    targets = list(map(_target, rows.measure, rows.n_per_dose, rows.weibull))
    low, high = np.reshape(targets, (-1, 2)).T
    error = 2 * rows.mcse.fillna(0)
    too_high, too_low = rows.estimate > high + error, rows.estimate < low - error
    return rows.assign(low=low, high=high, too_high=too_high, missed=too_high | too_low)


def short_run_warning(table: pd.DataFrame) -> str:
    """What a reader must be told if the validation ran at few replicates."""
    return quick_run(int(table.n_used.max()), _ENOUGH)
