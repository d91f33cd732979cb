"""The analysis as plain values that JSON can hold. docs/analyze.md describes the keys."""

from dataclasses import asdict, fields
from typing import Any

import pandas as pd

from mcpmod.trials.analyze.present.account import Account
from mcpmod.trials.analyze.result import Conclusion, StrategyFit, SurvivalAt, TrialResult
from mcpmod.trials.presentation.numbers import finite, map_values

_FORMAT = 1


def as_plain(account: Account) -> dict[str, Any]:
    """What does not exist or is infinite is None."""
    result, subjects = account.result, account.result.trial.subjects
    lead = result.conclusion if result.lead is None else result.fits[result.lead]
    values = {
        "format": _FORMAT,
        "conclusion": _plain_recommendation(account),
        "kaplan_meier": _records(result.kaplan_meier),
        "logrank": None if result.logrank is None else asdict(result.logrank),
        "comparisons": _records(result.comparisons),
        "survival_at": None if result.survival_at is None else _plain_at(result.survival_at),
        "models": result.models.to_dict("index"),
        "source": None if subjects.source is None else asdict(subjects.source),
        "columns": subjects.columns,
        "units": {"dose": subjects.dose_unit or None, "time": subjects.time_unit or None},
        "censoring": result.trial.censoring,
        "design": result.design,
        "defaults": result.settings.defaults,
        "arms": _records(result.arms),
        "lead_strategy": result.lead,
        "covariates": _covariates(result, lead.covariates),
        "strategies": {name: _plain_fit(account, fit) for name, fit in result.fits.items()},
        "failures": result.failures,
        "assumptions": result.assumptions,
        "notes": [str(note) for note in result.notes],
        "note_codes": [note.code for note in result.notes],
        "warnings": account.warnings,
        "covered_by": {each.code: each.covered_by for each in account.warnings if each.covered_by},
    }
    return map_values(finite, values)


def _plain_conclusion(conclusion: Conclusion) -> dict[str, Any]:
    values = {field.name: getattr(conclusion, field.name) for field in fields(Conclusion)}
    return values | {"candidates": _records(conclusion.candidates)}


def _plain_recommendation(account: Account) -> dict[str, Any]:
    result, conclusion = account.result, account.result.conclusion
    return _plain_conclusion(conclusion) | {
        "model": conclusion.model,
        "model_reason": account.say("details.model_reason"),
        "sigma": conclusion.sigma,
        "estimates": _records(conclusion.estimates),
        "covariates": _covariates(result, conclusion.covariates),
        "curve": None if conclusion.curve is None else _records(conclusion.curve),
    }


def _plain_at(at: SurvivalAt) -> dict[str, Any]:
    return {
        "time": at.time,
        "arms": _records(at.arms),
        "median_dose": at.median_dose,
        "median_dose_interval": at.median_dose_interval,
        "place": at.place,
    }


def _plain_fit(account: Account, fit: StrategyFit) -> dict[str, Any]:
    paper = fit.mcp_mod
    return {
        "conclusion": _plain_conclusion(fit.conclusion),
        "sigma": fit.sigma,
        "estimates": _records(fit.estimates),
        "covariates": _covariates(account.result, fit.covariates),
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
            "assumption": account.say("details.assumption"),
        },
    }


def _covariates(result: TrialResult, table: pd.DataFrame) -> list[dict[str, Any]]:
    effects = zip(table.to_dict("records"), result.trial.terms, strict=False)  # none without a fit
    return [effect | {"medians_at": term.medians_at} for effect, term in effects]


def _records(frame: pd.DataFrame) -> list[dict[str, Any]]:
    return frame.reset_index().to_dict("records")
