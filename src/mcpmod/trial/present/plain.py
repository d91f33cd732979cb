"""The result of an analysis as plain values for programs."""

from dataclasses import asdict, fields
from typing import Any

import pandas as pd

from mcpmod.presentation.numbers import finite
from mcpmod.trial.present.conclusion import assumption
from mcpmod.trial.result import Conclusion, StrategyFit, TrialResult

_FORMAT = 1


def as_plain(result: TrialResult) -> dict[str, Any]:
    """docs/analyze.md describes the keys. What does not exist or is infinite is None."""
    subjects = result.trial.subjects
    return finite(
        {
            "format": _FORMAT,
            "source": None if subjects.source is None else asdict(subjects.source),
            "columns": subjects.columns,
            "units": {"dose": subjects.dose_unit or None, "time": subjects.time_unit or None},
            "censoring": result.trial.censoring,
            "design": result.describe_design(),
            "defaults": result.design.defaults,
            "arms": _records(result.arms),
            "lead_strategy": result.lead,
            "covariates": _covariates(result, result.lead_fit),
            "strategies": {name: _plain_fit(result, fit) for name, fit in result.fits.items()},
            "failures": result.failures,
            "notes": result.notes,
            "warnings": result.warnings,
        }
    )


def _plain_fit(result: TrialResult, fit: StrategyFit) -> dict[str, Any]:
    paper = fit.mcp_mod
    conclusion = {field.name: getattr(fit.conclusion, field.name) for field in fields(Conclusion)}
    return {
        "conclusion": conclusion | {"candidates": _records(fit.conclusion.candidates)},
        "sigma": fit.sigma,
        "estimates": _records(fit.estimates),
        "covariates": _covariates(result, fit),
        "design_effect": fit.design_effect,
        "degrees_of_freedom": fit.degrees_of_freedom,
        "candidates": _records(paper.table.assign(parameters=list(paper.parameters.values()))),
        "critical_value": paper.critical_value,
        "selected": paper.selected,
        "delta_log_time": fit.delta,
        "med": paper.med,
        "med_interval": fit.med_interval,
        "med_past_top_dose": fit.past_top_dose,
        "permutation": {
            "p": fit.permutation_p,
            "used": fit.permutations_used,
            "assumption": assumption(result, fit),
        },
    }


def _covariates(result: TrialResult, fit: StrategyFit) -> list[dict[str, Any]]:
    effects = zip(fit.covariates.to_dict("records"), result.trial.terms, strict=True)
    return [effect | {"medians_at": term.medians_at} for effect, term in effects]


def _records(frame: pd.DataFrame) -> list[dict[str, Any]]:
    return frame.reset_index().to_dict("records")
