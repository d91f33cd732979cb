"""The result of an analysis as plain values for programs."""

import math
from collections.abc import Mapping
from dataclasses import fields
from typing import Any

import pandas as pd

from mcpmod.trial.result import Conclusion, StrategyFit, TrialResult

_FORMAT = 1
ASSUMPTION = (
    "The permutation p-value is exact for any distribution of survival times, provided that "
    "doses were assigned at random and censoring does not depend on dose."
)


def as_plain(analysis: TrialResult) -> dict[str, Any]:
    """docs/analyze.md describes the keys. What does not exist or is infinite is None."""
    return _finite(
        {
            "format": _FORMAT,
            "columns": analysis.trial.subjects.columns,
            "censoring": analysis.trial.censoring,
            "design": analysis.describe_design(),
            "defaults": analysis.design.defaults,
            "arms": _records(analysis.arms),
            "strategies": {name: _plain_fit(fit) for name, fit in analysis.fits.items()},
            "failures": analysis.failures,
            "notes": analysis.notes,
            "warnings": analysis.warnings,
        }
    )


def _plain_fit(fit: StrategyFit) -> dict[str, Any]:
    result = fit.mcp_mod
    conclusion = {field.name: getattr(fit.conclusion, field.name) for field in fields(Conclusion)}
    return {
        "conclusion": conclusion | {"candidates": _records(fit.conclusion.candidates)},
        "covariates": fit.covariates.to_dict("records"),
        "sigma": fit.sigma,
        "estimates": _records(fit.estimates),
        "candidates": _records(result.table.assign(parameters=list(result.parameters.values()))),
        "critical_value": result.critical_value,
        "selected": result.selected,
        "delta_log_time": fit.delta,
        "med": result.med,
        "med_interval": fit.med_interval,
        "med_past_top_dose": fit.past_top_dose,
        "permutation": {
            "p": fit.permutation_p,
            "used": fit.permutations_used,
            "assumption": ASSUMPTION,
        },
    }


def _records(frame: pd.DataFrame) -> list[dict[str, Any]]:
    return frame.reset_index().to_dict("records")


def _finite(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {key: _finite(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
