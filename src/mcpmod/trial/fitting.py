"""From a checked trial to its result."""

from dataclasses import replace

import numpy as np
import pandas as pd

from mcpmod.arrays import Floats
from mcpmod.dose.analysis import analyse
from mcpmod.errors import EstimationError, list_some
from mcpmod.procedure.intervals import bootstrap, estimate_table
from mcpmod.procedure.permutation import permutation_p
from mcpmod.procedure.procedure import Procedure
from mcpmod.settings.design import Design
from mcpmod.settings.resampling import Resampling
from mcpmod.streams import stream
from mcpmod.trial.data import Trial
from mcpmod.trial.result import StrategyFit, TrialResult
from mcpmod.weibull.strategies import EXPLANATIONS, Cause


def fit_trial(trial: Trial, design: Design, resampling: Resampling) -> TrialResult:
    """Run the procedure with every strategy of the design."""
    procedure = design.procedure(trial.doses.tolist())
    fits, sizes = procedure.estimate(trial.batch), trial.batch.sizes
    events = fits.events[0].astype(int)
    empty = list_some([f"{dose:g}" for dose in trial.doses[events == 0]])
    failures = {}
    for name, cause in zip(procedure.strategies, fits.cause[0].tolist(), strict=True):
        if cause != Cause.NONE:
            failures[name] = EXPLANATIONS[Cause(cause)]
        if cause == Cause.NO_FINITE_ESTIMATE:
            failures[name] += f" (no events at dose {empty})"
    if len(failures) == len(procedure.strategies):
        raise EstimationError(
            "\n".join(f"{name} cannot analyse this trial: {why}." for name, why in failures.items())
        )
    largest = procedure.largest_t(procedure.contrast(fits))
    shuffles = stream(resampling.seed, 0, "permutations")
    p, used = permutation_p(procedure, trial.batch, largest, resampling.permutations, shuffles)
    results, notes = {}, list(trial.notes)
    for s, name in enumerate(procedure.strategies):
        if name not in failures:
            estimate = fits.mean[0, s], fits.precision[0, s], float(fits.sigma[0, s])
            test = float(p[0, s]) if resampling.permutations else None, int(used[0, s])
            results[name] = _strategy_fit(procedure, design, resampling, *estimate, *test)
            if np.isinf(fits.mean[0, s]).any():
                notes.append(f"{name} gives no weight to the arms without events, at dose {empty}.")
    counts = {"subjects": sizes, "events": events, "censored": sizes - events}
    arms = pd.DataFrame(counts, pd.Index(trial.doses, name="dose"))
    return TrialResult(arms, results, failures, notes, trial, design, procedure, resampling)


def _strategy_fit(
    procedure: Procedure,
    design: Design,
    resampling: Resampling,
    mean: Floats,
    precision: Floats,
    sigma: float,
    p: float | None,
    used: int,
) -> StrategyFit:
    """A Δ given as a hazard ratio becomes a log time through this strategy's σ."""
    delta, doses = design.delta.log_time(sigma), procedure.models.doses
    result = analyse(
        procedure.candidates,
        mean,
        precision,
        alpha=procedure.alpha,
        delta=delta,
        direction=procedure.direction,
        selection=procedure.selection,
    )
    resampled = None
    if result.selected is not None:
        rng = stream(resampling.seed, 0, "bootstrap")
        own = replace(procedure, delta=delta)
        resampled = bootstrap(own, mean, precision, resampling.draws, rng)
    beyond = result.med is not None and bool(result.med > doses[-1])
    estimates = estimate_table(doses, mean, precision, sigma)
    return StrategyFit(sigma, estimates, result, delta, beyond, p, used, resampled)
