"""From the statistics of a trial to the conclusions and fits that users get."""

from dataclasses import replace

import numpy as np
import pandas as pd

from mcpmod.arrays import Floats
from mcpmod.methods.dose.analysis import analyse
from mcpmod.methods.procedure import Procedure
from mcpmod.progress import progress_bar
from mcpmod.studies.streams import stream
from mcpmod.trials.analyze.data import Trial
from mcpmod.trials.analyze.deferred import later
from mcpmod.trials.analyze.result import (
    Conclusion,
    Recommendation,
    StrategyFit,
)
from mcpmod.trials.analyze.tables import (
    COVARIATE_COLUMNS,
    ESTIMATE_COLUMNS,
    candidate_curve_table,
    covariate_table,
    estimate_table,
    response_table,
)
from mcpmod.trials.inference.conclusion import Analysis
from mcpmod.trials.inference.inference import Inference, Med, Test, log_medians, med_limits
from mcpmod.trials.settings.doses import is_wide


def _grid(doses: Floats) -> Floats:
    """Enough doses to draw a candidate on a plain or a log axis."""
    grid = np.union1d(np.linspace(doses[0], doses[-1], 121), doses)
    if is_wide(doses.tolist()):
        lowest = doses[0] or doses[1] / 100
        grid = np.union1d(grid, np.geomspace(lowest, doses[-1], 121)[1:-1])
    return grid


def recommendation(
    trial: Trial, procedure: Procedure, inference: Inference, model: str
) -> Recommendation:
    """The recommended conclusion, whose estimates are from the family `model`."""
    arms, response = inference.arms, inference.response
    return Recommendation(
        **vars(_conclusion(inference, inference.test.name, inference.med)),
        model=model,
        sigma=arms.fit.sigma,
        estimates=estimate_table(trial.doses, arms),
        covariates=covariate_table(trial.terms, arms),
        curve=None if response is None else response_table(response, procedure.sign),
    )


def without_estimates(trial: Trial, procedure: Procedure, test: Test) -> Recommendation:
    """The conclusion of a trial that no model can fit. Its tables have their usual columns."""
    return Recommendation(
        **vars(_of_test(procedure, test, test.name)),
        model=None,
        sigma=np.nan,
        estimates=pd.DataFrame(np.nan, pd.Index(trial.doses, name="dose"), ESTIMATE_COLUMNS),
        covariates=pd.DataFrame(columns=COVARIATE_COLUMNS),
        curve=None,
    )


def strategy_fits(
    trial: Trial, analysis: Analysis, inferences: dict[str, Inference], seed: int
) -> dict[str, StrategyFit]:
    """Each strategy's analysis, with the paper's procedure."""
    with progress_bar("Fitting the candidate models"):
        return {name: _fit(trial, analysis, each, seed) for name, each in inferences.items()}


def _fit(trial: Trial, analysis: Analysis, inference: Inference, seed: int) -> StrategyFit:
    procedure, arms = analysis.procedure, inference.arms
    test = "permutation" if analysis.permutations else "nominal"
    conclusion = _conclusion(inference, test, inference.candidate_med)
    delta = analysis.delta_on_log_time(arms)
    nominal = analyse(
        procedure.candidates,
        arms.mean,
        arms.precision,
        alpha=procedure.alpha,
        delta=delta,
        direction=procedure.direction,
        selection=procedure.selection,
    )
    med_interval = curve = None
    if nominal.selected is not None:
        response = inference.response or analysis.response(arms)
        med_interval = med_limits(trial.doses, response, nominal.med or np.inf)
    if inference.curve is not None:
        grid = _grid(trial.doses)
        resampled = analysis.refit_candidates(arms, grid, stream(seed, 0, "bootstrap"))
        log_median = log_medians(procedure, arms, inference.curve, grid)
        curve = candidate_curve_table(log_median, resampled)
    return StrategyFit(
        conclusion=conclusion,
        sigma=arms.fit.sigma,
        estimates=estimate_table(trial.doses, arms),
        covariates=covariate_table(trial.terms, arms),
        curve=curve,
        mcp_mod=nominal,
        delta=delta,
        past_top_dose=nominal.med is not None and bool(nominal.med > trial.doses[-1]),
        med_interval=med_interval,
        permutation_p=conclusion.p if analysis.permutations else None,
        permutations_used=inference.test.used,
        degrees_of_freedom=arms.df,
        design_effect=arms.design_effect,
    )


def _conclusion(inference: Inference, name: str, med: Med | None) -> Conclusion:
    conclusion = _of_test(inference.procedure, inference.test, name)
    if med is None:
        return conclusion
    return replace(
        conclusion,
        selected=later(_selected, inference),
        parameters=later(_parameters, inference),
        med=med.dose,
        med_place=med.place,
        med_interval=med.interval,
    )


def _selected(inference: Inference) -> str | None:
    curve = inference.curve
    return None if curve is None else inference.procedure.candidates[curve.selected].name


def _parameters(inference: Inference) -> dict[str, float] | None:
    if (curve := inference.curve) is None:
        return None
    candidate = inference.procedure.candidates[curve.selected]
    return candidate.name_parameters(inference.arms.mean.tolist(), *curve.coef.tolist())


def _of_test(procedure: Procedure, test: Test, name: str) -> Conclusion:
    names = pd.Index([candidate.name for candidate in procedure.candidates], name="candidate")
    table = pd.DataFrame({"t": test.t, "p": test.p, "significant": test.significant}, names)
    return Conclusion(name, test.exact, float(test.p.min()), bool(test.significant.any()), table)
