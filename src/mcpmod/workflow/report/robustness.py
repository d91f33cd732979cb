"""robustness.csv by truth, for its figure and for the report."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from mcpmod.workflow.report.catalogue import values
from mcpmod.workflow.report.results import Results, power_over_all_trials, rule_title
from mcpmod.workflow.report.sweeps import Sweep

ADVISED = "Firth"
MOST_EXCESS = 1.2  # the largest type I error rate that counts as held, as a multiple of α

_BY = ["n_per_dose", "strategy"]


def by_truth(results: Results) -> pd.DataFrame:
    """Rows of `type_i_error`, `power` and `med_rmse`, with the title and `key` of their `truth`.

    A truth is a scenario with an effect, in one combination of a sweep and under one censoring
    rule. Its type I error rates are those of its study's first flat scenario.
    """
    return pd.concat(_truths(results), ignore_index=True)


def _truths(results: Results) -> Iterator[pd.DataFrame]:
    usual_rule = results.tables["robustness"].censoring_rule.iloc[0]
    for name in results.config["robustness"]:
        sweep = Sweep(results.provenance, name, "robustness")
        curves = [c for c in results.provenance["robustness"][name]["curves"] if c["scenario"]]
        flat = [curve["name"] for curve in curves if curve["flat"]][:1]
        effective = [curve["name"] for curve in curves if not curve["flat"]]
        rows = results.rows("robustness", study=sweep.labels)
        for (label, rule), cell in rows.groupby(["study", "censoring_rule"], sort=False):
            for scenario in effective or flat:
                words = [sweep.title(str(label)), scenario if len(effective) > 1 else ""]
                words = list(filter(None, words)) or [name.replace("_", " ")]
                if rule != usual_rule:
                    words.append(rule_title(str(rule)))
                measures = _measures(cell, flat, [scenario] if effective else [])
                key = f"{label}/{rule}/{scenario}"
                alpha = sweep.setting(str(label), "alpha")
                where = {"study": label, "censoring_rule": rule, "scenario": scenario}
                yield measures.assign(truth=", ".join(words), key=key, alpha=alpha, **where)


def _measures(cell: pd.DataFrame, flat: list[str], effective: list[str]) -> pd.DataFrame:
    null, rows = cell[cell.scenario.isin(flat)], cell[cell.scenario.isin(effective)]
    parts = [
        null[null.measure == "rejection"].assign(measure="type_i_error"),
        power_over_all_trials(rows, _BY).assign(measure="power"),
        rows[rows.measure == "med_rmse"],
    ]
    return pd.concat(parts)[[*_BY, "measure", "estimate", "mcse"]]


def fewest_replicates(results: Results) -> int:
    """Of any cell of the study."""
    return min(min(values(study, "replicates")) for study in results.config["robustness"].values())


def is_liberal(rates: pd.DataFrame) -> pd.Series:
    """Whether each type I error rate passes `MOST_EXCESS` by over two Monte Carlo errors."""
    return rates.estimate - 2 * rates.mcse > MOST_EXCESS * rates.alpha


def against_advised(rows: pd.DataFrame) -> pd.DataFrame:
    """One truth's powers less Firth's. Taking them as independent overstates the errors."""
    power = rows[rows.measure == "power"]
    advised = power[power.strategy == ADVISED].set_index("n_per_dose").reindex(power.n_per_dose)
    error = np.hypot(power.mcse, advised.mcse.to_numpy()).where(power.strategy != ADVISED, 0.0)
    return power.assign(estimate=power.estimate - advised.estimate.to_numpy(), mcse=error)
